# yaml-language-server: $schema=../schemas/spec.schema.json
# Exercises 21.1 to 21.5 of Clayton and Hills (1993), and their power curves for two sizes of study.
# With a rate of 1 under the null hypothesis, n counts expected deaths and the effect is the SMR.
powerspec: 1
title: Lung cancer deaths in an industrial cohort
outcome: death from lung cancer
effect_label: standardised mortality ratio
participants: expected deaths
design:
  family: poisson
  link: log
  groups:
    workers:
effect: 1.7
alpha: 0.05
round: false
calculations:
  proposed:
    title: The study as proposed
    n: 12.5
    solve: power
    grid:
      effect: {from: 0.1, to: 3, step: 0.05}
      n: [12.5, 50]
    expect: {power: 0.69, se: 0.217}
    report:
      figures:
        - {x: effect, y: power, series: n, title: Power curves for two sizes of study}
  enlarged:
    title: The study that gives 90% power
    power: 0.9
    solve: n
    derive: {factor: n/proposed.n}
    expect: {se: 0.164, factor: 1.8}
