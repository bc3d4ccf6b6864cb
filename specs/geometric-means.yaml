# yaml-language-server: $schema=../schemas/spec.schema.json
# Example 1 of Newson (2004), with its Figures 1 and 2.
powerspec: 1
title: A ratio of geometric means
outcome: a positive, skewed measurement
design: {family: lognormal, cv: 0.5}
test: shifted_t
alpha: 0.01
n: 50
calculations:
  power_curve:
    title: Power for a given ratio
    effect: 1.45
    solve: power
    grid:
      effect: {from: 1, to: 2, step: 0.01}
    expect: {power: 0.90}
    report:
      figures:
        - {x: effect, y: power, x_scale: log, lines: [0.8, 0.9]}
  detectable:
    title: The ratio that can be detected
    power: 0.9
    solve: effect
    grid:
      n: {from: 5, to: 100, step: 1}
    derive: {ratio_below_1: 1/effect}
    expect: {effect: 1.45}
    report:
      figures:
        - {x: n, y: [effect, ratio_below_1], y_label: Detectable ratio, lines: [1]}
