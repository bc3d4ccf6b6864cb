# yaml-language-server: $schema=../schemas/spec.schema.json
# Exercise 21.6 of Clayton and Hills (1993).
powerspec: 1
title: A risk factor for ischaemic heart disease
outcome: the incidence of ischaemic heart disease
participants: men
time_unit: year
design:
  family: poisson
  link: log
  exposure: 5
  overall_mean: 0.01
  groups:
    exposed: {allocation: 1}
    unexposed: {allocation: 9}
effect: 1.5
n_total: 10000
alpha: 0.05
solve: power
expect: {se: 0.128, power: 0.89}
rationale:
  overall_mean: Ten events per thousand person-years in middle-aged men.
  effect: The smallest rate ratio of interest.
