# yaml-language-server: $schema=../schemas/spec.schema.json
# Exercise 21.7 of Clayton and Hills (1993), then the number of controls that would give 80% power.
powerspec: 1
title: A case-control study with 100 cases
outcome: a risk factor found in a quarter of the population
effect: 2
alpha: 0.05
calculations:
  proposed:
    title: With 200 controls
    design:
      family: bernoulli
      link: logit
      groups:
        cases: {n: 100}
        controls: {n: 200, mean: 25%}
    solve: power
    expect: {se: 0.261, power: 0.76}
  more_controls:
    title: Controls needed for 80% power
    design:
      family: bernoulli
      link: logit
      groups:
        cases: {n: 100}
        controls: {mean: 25%}
    power: 0.8
    solve: controls.n
    grid:
      power: [0.7, 0.75, 0.8, 0.85, 0.9, 0.95]
