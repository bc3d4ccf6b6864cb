# yaml-language-server: $schema=../schemas/spec.schema.json
# The case-control example of Couper's lecture notes (BIOS 662, 2018): 716 pairs, or 537 cases with two controls each.
powerspec: 1
title: Dieting in early pregnancy and neural tube defects
outcome: dieting to lose weight in the first trimester
participants: mothers
effect: 1.5
alpha: 0.05
power: 0.9
solve: n
rationale:
  effect: The smallest odds ratio that the investigators wish to detect.
calculations:
  unmatched:
    title: One control for each case
    design:
      family: bernoulli
      link: logit
      groups:
        cases:
        controls: {mean: 20%}
    test: score
    grid:
      effect: [1.25, 1.5, 1.75, 2]
      controls.mean: {from: 0.1, to: 0.3, step: 0.1}
    expect: {cases.n: 716, cases.mean: 0.2727}
  matched:
    title: Two matched controls for each case
    design: {kind: matched, exposed: 20%, controls: 2}
    test: ury
    grid:
      controls: [1, 2, 3, 4, 5]
    expect: {cases.n: 537, controls.n: 1074}
