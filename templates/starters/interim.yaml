powerspec: 1
title: A trial with interim analyses
outcome: the primary outcome
design: {family: normal, sd: 10}
effect: 3
sides: 1
alpha: 0.025
power: 0.9
dropout: 10%           # recruited, but not analysed
solve: n               # or power, effect, alpha or another input; then give n and remove that one
interim:
  at: [0.5, 0.75]      # information fractions before the final analysis
  spending: obrien_fleming   # or pocock, hwang_shih_decani with gamma, kim_demets with rho
  futility: {spending: obrien_fleming, binding: false}
