# yaml-language-server: $schema=../schemas/spec.schema.json
# The t-test example of Couper's lecture notes (BIOS 662, 2018), with dropout and a grid added.
powerspec: 1
title: Two drugs for lowering LDL cholesterol
outcome: the reduction in LDL cholesterol
unit: mg/dL
design:
  family: normal
  sd: 30
  groups:
    new: {label: new drug}
    standard: {label: standard drug}
effect: 15
alpha: 0.05
power: 0.9
dropout: 10%
solve: n
grid:
  effect: {from: 10, to: 20, step: 2.5}
  sd: [25, 30, 35]
simulate: {runs: 10000, seed: 251}
expect: {n_total: 172, achieved_power: 0.903}
rationale:
  effect: The smallest difference thought to matter clinically.
  sd: Earlier studies found 25 mg/dL; 30 allows for a more varied population.
  dropout: An allowance for missed final visits.
