# yaml-language-server: $schema=../schemas/spec.schema.json
# The pilot's data are made up for this example.
powerspec: 1
title: A trial sized from its pilot's data
outcome: the pain score at six weeks
design:
  kind: influence
  link: atanh
  pilot: {file: data/pilot.csv, outcome: pain, group: arm, first: exercise, statistic: somers_d}
test: shifted_t
df: n - 1
effect: -0.25
alpha: 0.05
power: 0.9
dropout: 15%
solve: n
