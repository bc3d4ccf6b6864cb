# yaml-language-server: $schema=../schemas/spec.schema.json
powerspec: 1
title: A survey of vaccine coverage
outcome: completed vaccination
participants: children
design:
  family: bernoulli
  link: identity
  groups:
    survey: {mean: 50%}
hypothesis: precision
half_width: 5%
alpha: 0.05
solve: n
grid:
  survey.mean: {from: 0.5, to: 0.9, step: 0.1}
  half_width: [3%, 5%]
expect: {n: 385}
