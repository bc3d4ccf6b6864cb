# yaml-language-server: $schema=../schemas/spec.schema.json
# A secondary outcome reads its size from the primary calculation.
powerspec: 1
title: Two doses and placebo in hypertension
unit: mmHg
alpha: 0.05
calculations:
  primary:
    title: Any difference in systolic pressure
    outcome: the fall in systolic pressure
    design:
      family: normal
      sd: 14
      r_squared: 30%
      groups:
        placebo: {mean: 2}
        low: {label: low-dose, mean: 6}
        high: {label: high-dose, mean: 9}
    test: anova
    power: 0.9
    dropout: 10%
    solve: n
    simulate: {runs: 5000, seed: 13}
  secondary:
    title: Both doses against placebo in diastolic pressure
    outcome: the fall in diastolic pressure
    design:
      family: normal
      sd: 9
      groups:
        placebo: {mean: 1, weight: -1}
        low: {label: low-dose, mean: 4, weight: 0.5}
        high: {label: high-dose, mean: 5, weight: 0.5}
    n: primary.n
    solve: power
