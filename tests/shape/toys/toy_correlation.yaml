powerspec: 1
design: {kind: toy_correlation}
effect: 0.5
null_effect: 0.2
alpha: 0.05
power: 0.9
solve: n
grid: {effect: [0.21, 0.5, 0.9999]}
