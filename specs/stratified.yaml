# yaml-language-server: $schema=../schemas/spec.schema.json
powerspec: 1
title: A case-control study stratified by age
outcome: smoking
design:
  family: bernoulli
  link: logit
  groups:
    cases: {allocation: 1}
    controls: {allocation: 2}
  strata:
    younger: {share: 60%, controls.mean: 10%}
    older: {share: 40%, controls.mean: 40%}
effect: 2
alpha: 0.05
power: 0.9
solve: n
simulate: {runs: 10000, seed: 5}
