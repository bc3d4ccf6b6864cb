powerspec: 1
alpha: 0.05
power: 0.8
effect: 0.5
calculations:
  main:
    design: {kind: toy_repeated, sd: 2, times: [1, 2, 3, 4], correlation: 0.5}
    solve: n
    grid: {correlation: [0.2, 0.5, 0.8], sd: [1, 2]}
  largest:
    design: {kind: toy_repeated, sd: 2, times: [1, 2, 3, 4]}
    n: 150
    solve: correlation
    grid: {n: [100, 150]}
  written:
    design: {kind: toy_repeated, sd: 2, matrix: [[1, 0.6, 0.6], [0.6, 1, 0.6], [0.6, 0.6, 1]]}
    solve: n
    interim: {at: [0.25, 0.5, 0.75], spending: pocock}
