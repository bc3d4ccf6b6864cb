powerspec: 1
design: {kind: toy_two_stage}
null_effect: 0.1
effect: 0.3
alpha: 0.05
power: 0.8
solve: n
scenarios:
  rare: {null_effect: 0.05, effect: 0.25}
  planned: {}
  too close: {effect: 0.15}
