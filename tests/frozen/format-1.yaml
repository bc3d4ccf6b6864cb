# Frozen with its lock at format 1. Every later release must open both and agree. Never edit or lock them again.
powerspec: 1
title: Every part of format 1
study: {id: 1, version: 1.10, date: 2026-12-20, authors: [The trial statistician]}
parameters: {spread: 30}
alpha: 5%
power: 0.9
solve: n
calculations:
  means:
    outcome: the change in cholesterol
    unit: mg/dL
    design: {family: normal, sd: spread, allocation: 2:1, r_squared: 0.2}
    effect: 15
    dropout: 10%
    scenarios: {usual: , wide: {spread: 40}}
    grid:
      effect: {from: 10, to: 20, step: 5}
      alpha: [0.05, 0.05/3]
    derive: {cost: 500*recruit_total}
    where: n_total < 600
    simulate: {runs: 2000, seed: 1}
    expect: {control.n: 52}
    rationale: {effect: The smallest that matters.}
    report:
      tables: [{rows: effect, columns: alpha, value: n_total}]
      figures: [{x: effect, y: n_total, series: scenario, y_scale: log, lines: [200]}]
  linked:
    design: {kind: influence, link: atanh, pilot: {se: 0.11, n: 120}}
    test: shifted_t
    df: n - 1
    n: means.n_total
    direction: decrease
    solve: effect
  clustered:
    design:
      family: bernoulli
      link: log
      cluster: {size: 20, icc: 0.02, size_cv: 0.4}
      groups: {new: {mean: 0.2, label: new drug}, old: {mean: 0.2}}
    test: score
    hypothesis: noninferiority
    better: lower
    margin: 1.4
    scenarios: scenarios.csv
  stratified:
    design:
      family: poisson
      link: log
      exposure: years
      strata: {a: {share: 0.6, control.mean: 0.1}, b: {share: 0.4, control.mean: 0.3}}
    effect: 0.7
    n: 500
    solve: years
    between: [0.1, 20]
  crossover:
    design: {kind: crossover, family: lognormal, cv: 0.25}
    hypothesis: equivalence
    margin: {lower: 0.8, upper: 1.25}
    effect: 0.95
  paired:
    design: {kind: paired, family: normal, sd: 4, correlation: 0.5}
    hypothesis: precision
    half_width: 1
  exact:
    design: {family: bernoulli, link: identity, groups: {arm: {mean: 0.4}}}
    null_effect: 0.2
    test: exact
    both_tails: true
  matched:
    design: {kind: matched, exposed: 0.2, controls: 2, correlation: 0.1}
    effect: 2
  trend:
    design: {kind: dose_response, exposure_sd: 3, per: 5, controls: 2}
    delta: 0.4
    round: false
    grid:
      delta: {from: 0.1, to: 1, points: 1200, spacing: log}
  survival:
    design: {kind: survival, groups: {new: , old: {survival: 0.6, at: 12}}, accrual: 24, follow_up: 12, loss_hazard: 0.004}
    effect: 0.7
    sides: 1
    interim: {at: [0.5], spending: kim_demets, rho: 3, futility: {spending: hwang_shih_decani, gamma: -2, binding: true}}
