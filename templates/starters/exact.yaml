powerspec: 1
title: A single-arm trial with an exact test
outcome: response
design:
  family: bernoulli
  link: identity
  groups:
    treated: {mean: 40%}   # with a second group and no null_effect, the test is Fisher's
null_effect: 20%
test: exact
sides: 1
alpha: 0.05
power: 0.8
solve: n               # gives n, and n_stable, from which the power stays high enough
