# yaml-language-server: $schema=../schemas/spec.schema.json
powerspec: 1
title: Superiority by a margin in the rate of exacerbations
outcome: the number of exacerbations
time_unit: year
design:
  family: negative_binomial
  link: log
  overdispersion: 0.8
  exposure: 1.5
  groups:
    treatment:
    control: {mean: 1.3}
hypothesis: superiority
better: lower
margin: 0.9
effect: 0.65
alpha: 0.025
power: 0.9
solve: n
interim: {at: [0.6], spending: hwang_shih_decani, gamma: -4}
simulate: {runs: 4000, seed: 17}
