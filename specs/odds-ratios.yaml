# yaml-language-server: $schema=../schemas/spec.schema.json
# Example 2 of Newson (2004), with its Figures 3 and 4.
powerspec: 1
title: An unmatched case-control study with two controls for each case
outcome: carrying the genetic variant
design:
  family: bernoulli
  link: logit
  groups:
    cases: {allocation: 1}
    controls: {allocation: 2, mean: 25%}
effect: 2
power: 0.9
calculations:
  size:
    title: Cases needed
    alpha: 0.01
    solve: n
    grid:
      effect: {from: 1.25, to: 5, step: 0.05}
      alpha: [0.01, 0.001]
    where: n <= 2000
    expect: {cases.n: 212}
    report:
      figures:
        - {x: n, y: effect, series: alpha, y_scale: log}
  significance:
    title: The significance level within reach of 100 cases
    effect: 3
    n: 100
    solve: alpha
    grid:
      effect: {from: 1.25, to: 5, step: 0.05}
      power: [0.5, 0.9]
    report:
      figures:
        - {x: effect, y: alpha, series: power, x_scale: log, y_scale: reverse_log, lines: [0.05, 0.01, 0.001]}
