# yaml-language-server: $schema=../schemas/spec.schema.json
powerspec: 1
title: Pressure in treated and untreated eyes
outcome: intraocular pressure
unit: mmHg
design: {kind: paired, family: normal, sd: 4, correlation: 0.6}
effect: -1.5
alpha: 0.05
power: 0.9
dropout: 5%
solve: n
simulate: {runs: 10000, seed: 9}
