powerspec: 1
alpha: 0.05
power: 0.9
solve: n
calculations:
  cognition: {design: {family: normal, sd: 8}, effect: 2.5, grid: {sd: [7, 8]}}
  function: {design: {family: normal, sd: 2.3}, effect: 0.75, test: wald}
  main: {design: {kind: toy_joint, of: [cognition, function]}, grid: {power: [0.8, 0.9], alpha: [0.01, 0.05]}}
