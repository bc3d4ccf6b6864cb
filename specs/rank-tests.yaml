# yaml-language-server: $schema=../schemas/spec.schema.json
# Rank tests have no formula, so their power comes from simulation.
powerspec: 1
title: Length of stay, compared by ranks
outcome: the length of the hospital stay
unit: days
alpha: 0.05
simulate: {runs: 4000, seed: 7}
calculations:
  two_groups:
    title: Two pathways of care
    design:
      family: lognormal
      cv: 0.6
      groups:
        enhanced: {mean: 5}
        usual: {mean: 7}
    test: mann_whitney
    power: 0.8
    solve: n
  three_groups:
    title: Three pathways of care
    design:
      family: lognormal
      cv: 0.6
      groups:
        enhanced: {mean: 5}
        partial: {mean: 6}
        usual: {mean: 7}
    test: kruskal_wallis
    n: 60
    solve: power
