powerspec: 1
design: {kind: toy_prediction, predictors: 8, chance: 0.3}
dropout: 10%
solve: n
grid: {predictors: [2, 8, 20]}
