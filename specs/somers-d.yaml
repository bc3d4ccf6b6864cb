# yaml-language-server: $schema=../schemas/spec.schema.json
# Example 3 of Newson (2004), with its Figures 5 and 6. The pilot's standard error is the one printed there.
powerspec: 1
title: Blood pressure in men and women, by Somers' D
outcome: blood pressure
effect_label: Somers' D
participants: patients
design:
  kind: influence
  link: atanh
  pilot: {se: 0.11078202, n: 120}
test: shifted_t
df: n - 1
n: 200
power: 0.9
calculations:
  detectable:
    title: The Somers' D that can be detected
    alpha: 0.05
    solve: effect
    grid:
      n: {from: 10, to: 1000, step: 10}
      alpha: [0.05, 0.01, 0.001, 0.0001]
    expect: {sdinf: 1.213556}
    report:
      figures:
        - {x: n, y: effect, series: alpha}
  significance:
    title: The significance level within reach
    effect: 0.3
    solve: alpha
    grid:
      n: {from: 10, to: 1000, step: 10}
      effect: [0.1, 0.15, 0.2, 0.3]
    report:
      figures:
        - {x: n, y: alpha, series: effect, y_scale: reverse_log, lines: [0.05]}
