# yaml-language-server: $schema=../schemas/spec.schema.json
powerspec: 1
title: A matched case-control study of a common exposure
outcome: regular use of the drug
effect: 3
alpha: 0.05
power: 0.8
solve: n
simulate: {runs: 10000, seed: 11}
calculations:
  sets:
    title: Three controls for each case
    design: {kind: matched, exposed: 60%, correlation: 0.2, controls: 3}
    expect: {cases.n: 50}
  pairs:
    title: Pairs, from the share that is discordant
    design: {kind: matched, discordant: 30%}
