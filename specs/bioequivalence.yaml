# yaml-language-server: $schema=../schemas/spec.schema.json
powerspec: 1
title: Bioequivalence of a generic tablet
outcome: the area under the concentration curve
design: {kind: crossover, family: lognormal, cv: 20%}
hypothesis: equivalence
margin: 1.25
effect: 0.95
alpha: 0.05
power: 0.8
solve: n
