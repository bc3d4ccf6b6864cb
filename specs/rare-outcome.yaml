# yaml-language-server: $schema=../schemas/spec.schema.json
# With few events, a Wald formula promises more power than the test has. The simulation shows it.
powerspec: 1
title: A rare adverse event
outcome: a serious bleed within a year
design:
  family: bernoulli
  link: log
  groups:
    exposed: {allocation: 1}
    unexposed: {allocation: 4, mean: 2%}
effect: 3
alpha: 0.05
power: 0.9
solve: n
simulate: {runs: 40000, seed: 1}
