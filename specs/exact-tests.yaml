# yaml-language-server: $schema=../schemas/spec.schema.json
powerspec: 1
title: Tumour response, by exact tests
outcome: objective response
participants: patients
test: exact
alpha: 0.05
power: 0.8
solve: n
calculations:
  single_arm:
    title: One arm against a historical rate
    design:
      family: bernoulli
      link: identity
      groups:
        treated: {mean: 40%}
    null_effect: 20%
    sides: 1
    expect: {n: 35, n_stable: 38}
  randomised:
    title: Two randomised arms
    design:
      family: bernoulli
      link: identity
      groups:
        treatment: {mean: 50%}
        control: {mean: 20%}
