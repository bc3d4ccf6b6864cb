# yaml-language-server: $schema=../schemas/spec.schema.json
powerspec: 1
title: Overall survival, with two interim analyses
outcome: overall survival
participants: patients
time_unit: month
design:
  kind: survival
  allocation: "2:1"
  groups:
    experimental:
    control: {median: 18}
  accrual: 24
  follow_up: 18
  loss_hazard: 0.004
effect: 0.7
alpha: 0.025
sides: 1
power: 0.9
dropout: 2%
solve: n
interim:
  at: [0.5, 0.75]
  spending: obrien_fleming
  futility: {spending: obrien_fleming, binding: false}
grid:
  effect: [0.65, 0.7, 0.75]
  control.median: [15, 18, 21]
simulate: {runs: 5000, seed: 29}
rationale:
  effect: A gain of about eight months in median survival would change practice.
  control.median: As in recent trials of the standard regimen.
  loss_hazard: About 5% a year, who are censored when last seen.
  dropout: Patients found to be ineligible, who give no data.
