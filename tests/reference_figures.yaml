# Outside figures that powerspec must reproduce. docs/validation.md is generated from this file.
# A figure is met to the digits written, unless it is [value, tolerance]. alpha is 0.05 unless stated.
Means:
  - what: Known variance, difference 15, SD 25, 90% power
    source: Couper 2018
    spec: {design: {family: normal, sd: 25}, test: wald, effect: 15, power: 0.9, solve: n}
    figures: {n: 59, n_total: 118}
  - what: t test, 59 a group
    source: Couper 2018, from R
    spec: {design: {family: normal, sd: 25}, effect: 15, n: 59, solve: power}
    figures: {power: 0.8982732}
  - what: t test, difference 15, SD 30
    source: Couper 2018, from R and SAS
    spec: {design: {family: normal, sd: 30}, effect: 15, power: 0.9, solve: n}
    figures: {n_exact: [85.03129, 0.0001], n_total: 172, achieved_power: 0.9032299}
  - what: t test, size at alpha 0.01
    source: R 4.2.2 `power.t.test`
    spec: {design: {family: normal, sd: 7}, effect: 3, alpha: 0.01, power: 0.85, solve: n}
    figures: {n_exact: 143.75094}
  - what: t test, detectable difference
    source: R 4.2.2 `power.t.test`
    spec: {design: {family: normal, sd: 7}, n: 12, power: 0.8, solve: effect}
    figures: {effect: 8.377693}
  - what: One-sided t test, largest SD
    source: R 4.2.2 `power.t.test`
    spec: {design: {family: normal}, effect: 3, n: 40, sides: 1, power: 0.9, solve: sd}
    figures: {sd: 4.544600}
  - what: t test, smallest alpha
    source: R 4.2.2 `power.t.test`
    spec: {design: {family: normal, sd: 7}, effect: 5, n: 40, power: 0.8, solve: alpha}
    figures: {alpha: 0.02153702}
  - what: One-sample t test, both tails
    source: R 4.2.2 `power.t.test(strict = TRUE)`
    spec: {design: {family: normal, sd: 7, groups: {all: }}, effect: 1, n: 5, both_tails: true, solve: power}
    figures: {power: 0.05726474}
  - what: t test, 30 against 75
    source: R pwr 1.3.0 `pwr.t2n.test`
    spec: {design: {family: normal, sd: 1, groups: {a: {n: 30}, b: {n: 75}}}, effect: 0.6, both_tails: true, solve: power}
    figures: {power: 0.7856788}
  - what: Welch test, SDs 40 and 30
    source: PASS, as recorded by the PyStatPower project
    spec: {design: {family: normal, groups: {a: {n: 38, sd: 40}, b: {n: 76, sd: 30}}}, effect: 21, both_tails: true, solve: power}
    figures: {power: 0.8029}
  - what: One-way analysis of variance, three groups
    source: R 4.2.2 `power.anova.test`
    spec: {design: {family: normal, sd: 14, groups: {a: {mean: 2}, b: {mean: 6}, c: {mean: 9}}}, test: anova, power: 0.9, solve: n}
    figures: {n_exact: 101.553}
  - what: Baseline adjustment, R² 0.36, 40 a group
    source: The noncentral t on 77 degrees of freedom, worked out in R
    spec: {design: {family: normal, sd: 10, r_squared: 0.36}, effect: 5, n: 40, solve: power}
    figures: {power: 0.7881744}
Geometric means and ranks:
  - what: Ratio detectable with 80% power
    source: Newson 2004, Example 1
    spec: {design: {family: lognormal, cv: 0.5}, test: shifted_t, alpha: 0.01, n: 50, power: 0.8, solve: effect}
    figures: {effect: 1.39}
  - what: Ratio detectable with 90% power, from the tail ratio
    source: Newson 2004, Example 1
    spec: {design: {family: lognormal, tail_ratio: 2.2147318, tail: 0.2}, test: shifted_t, alpha: 0.01, n: 50, power: 0.9,
           solve: effect, derive: {sd_of_logs: sdinf/sqrt(2)}}
    figures: {effect: 1.45, sd_of_logs: 0.4723807}
  - what: Somers' D from a pilot's standard error
    source: Newson 2004, Example 3
    spec: {design: {kind: influence, link: atanh, pilot: {se: 0.11078202, n: 120}}, effect: 0.29916667, n: 120, solve: power}
    figures: {sdinf: 1.213556, delta: 0.3086041}
  - what: Kruskal–Wallis test, three groups of 30
    source: 200,000 runs of SciPy's `kruskal`
    spec: {design: {family: normal, sd: 1, groups: {a: {mean: 0}, b: {mean: 0.3}, c: {mean: 0.6}}}, test: kruskal_wallis, n: 30,
           solve: power, simulate: {runs: 20000, seed: 1}}
    figures: {power: [0.495, 0.013]}
  - what: Mann–Whitney test, lognormal data
    source: 100,000 runs of SciPy's `mannwhitneyu`
    spec: {design: {family: lognormal, cv: 0.5}, effect: 1.4, test: mann_whitney, n: 40, solve: power, simulate: {runs: 20000, seed: 1}}
    figures: {power: [0.864, 0.009]}
Proportions:
  - what: Pearson's chi-square, 27.27% against 20%
    source: Couper 2018, from R and SAS
    spec: {design: {family: bernoulli, link: identity, groups: {a: {mean: 0.2727}, b: {mean: 0.2}}}, test: score, power: 0.9, solve: n}
    figures: {n_exact: 715.5618, n_total: 1432}
  - what: Pearson's chi-square, 25% against 15%
    source: R 4.2.2 `power.prop.test`
    spec: {design: {family: bernoulli, link: identity, groups: {a: {mean: 0.25}, b: {mean: 0.15}}}, test: score, power: 0.9, solve: n}
    figures: {n_exact: 334.15551}
  - what: Detectable proportion
    source: R 4.2.2 `power.prop.test`
    spec: {design: {family: bernoulli, link: logit, groups: {a: , b: {mean: 0.15}}}, test: score, n: 200, power: 0.8, solve: a.mean}
    figures: {a.mean: 0.2630806}
  - what: With the continuity correction
    source: PASS, as recorded by the PyStatPower project
    spec: {design: {family: bernoulli, link: identity, groups: {a: {n: 597, mean: 0.98}, b: {n: 299, mean: 0.94}}}, test: score_cc,
           alpha: 0.025, sides: 1, solve: power}
    figures: {power: 0.8006}
  - what: Arcsine link
    source: R pwr 1.3.0 `pwr.2p.test`
    spec: {design: {family: bernoulli, link: arcsine, groups: {a: {mean: 0.25}, b: {mean: 0.15}}}, n: 200, both_tails: true, solve: power}
    figures: {power: 0.7115895}
  - what: One proportion, score test
    source: R rpact 3.3.4 `getSampleSizeRates`
    spec: {design: {family: bernoulli, link: identity, groups: {a: {mean: 0.4}}}, null_effect: 0.25, test: score, power: 0.9, solve: n}
    figures: {n_exact: 96.89368}
  - what: Unmatched case-control study
    source: Clayton and Hills 1993, Exercise 21.7
    spec: {design: {family: bernoulli, link: logit, groups: {cases: {n: 100}, controls: {n: 200, mean: 0.25}}}, effect: 2, solve: power}
    figures: {se: 0.261, power: 0.755}
  - what: Two strata pooled by inverse variance
    source: Woolf's variances, worked out in R
    spec: {design: {family: bernoulli, link: logit, allocation: "1:2", strata: {young: {share: 0.6, control.mean: 0.1},
           old: {share: 0.4, control.mean: 0.4}}}, effect: 2, power: 0.9, solve: n}
    figures: {sdinf: 2.96521}
Rates:
  - what: SMR of 1.7 with 12.5 expected deaths
    source: Clayton and Hills 1993, Exercises 21.1 and 21.3
    spec: {design: {family: poisson, link: log, groups: {all: }}, effect: 1.7, n: 12.5, solve: power}
    figures: {se: 0.217, power: 0.69}
  - what: The same study, enlarged to 90% power
    source: Clayton and Hills 1993, Exercises 21.4 and 21.5, from rounded figures
    spec: {design: {family: poisson, link: log, groups: {all: }}, effect: 1.7, power: 0.9, round: false, solve: n, derive: {factor: n/12.5}}
    figures: {se: 0.164, factor: [1.75, 0.01]}
  - what: Cohort with 10% exposed
    source: Clayton and Hills 1993, Exercise 21.6, from rounded figures
    spec: {design: {family: poisson, link: log, exposure: 5, overall_mean: 0.01, allocation: "1:9"}, effect: 1.5, n_total: 10000, solve: power}
    figures: {se: 0.128, power: [0.885, 0.003]}
  - what: Negative binomial rates
    source: statsmodels
    spec: {design: {family: negative_binomial, link: log, overdispersion: 0.8, exposure: 1.5, groups: {a: {mean: 0.9}, b: {mean: 1.3}}},
           n: 200, both_tails: true, solve: power}
    figures: {power: 0.868339}
Exact tests:
  - what: Fisher's test, two-sided
    source: R 4.2.2 `fisher.test`, over every table
    spec: {design: {family: bernoulli, link: identity, groups: {a: {n: 25, mean: 0.6}, b: {n: 40, mean: 0.25}}}, test: exact,
           both_tails: true, solve: power}
    figures: {power: 0.76810605}
  - what: Fisher's test, one-sided
    source: R 4.2.2 `fisher.test`, over every table
    spec: {design: {family: bernoulli, link: identity, groups: {a: {mean: 0.2}, b: {mean: 0.5}}}, test: exact, n: 30, sides: 1, solve: power}
    figures: {power: 0.71240106}
  - what: Binomial test
    source: R 4.2.2 `binom.test`, over every count
    spec: {design: {family: bernoulli, link: identity, groups: {a: {mean: 0.38}}}, null_effect: 0.2, test: exact, n: 50, solve: power}
    figures: {power: 0.76492365}
  - what: Poisson test
    source: R 4.2.2 `poisson.test`, over every count
    spec: {design: {family: poisson, link: log, groups: {a: }}, effect: 0.6, test: exact, n: 30, sides: 1, solve: power}
    figures: {power: 0.73072016}
Matched and dose-response studies:
  - what: Two controls a case, Ury's rule
    source: Couper 2018
    spec: {design: {kind: matched, exposed: 0.2, controls: 2}, test: ury, effect: 1.5, power: 0.9, solve: n}
    figures: {cases.n: 537, controls.n: 1074}
  - what: Four controls a case
    source: R epiR 2.0.57 `epi.sscc`
    spec: {design: {kind: matched, exposed: 0.25, controls: 4}, effect: 2.2, power: 0.9, solve: n}
    figures: {n_exact: 93.56586}
  - what: McNemar's test, 30% discordant
    source: Connor's formula, worked out in R
    spec: {design: {kind: matched, discordant: 0.3}, effect: 2, power: 0.9, solve: n}
    figures: {n_exact: 311.0472}
  - what: Trend in a cohort
    source: Clayton and Hills's score variance, worked out in R
    spec: {design: {kind: dose_response, exposure_sd: 440, per: 500}, effect: 0.56, power: 0.9, solve: n}
    figures: {n_exact: 40.35959}
Margins, equivalence, precision and clusters:
  - what: Non-inferiority of a mean
    source: R rpact 3.3.4 `getSampleSizeMeans`
    spec: {design: {family: normal, sd: 6}, hypothesis: noninferiority, better: higher, margin: 2, effect: 0.5, alpha: 0.025, power: 0.9,
           round: false, solve: n}
    figures: {n_total: 244.028}
  - what: Farrington–Manning, risk difference
    source: R rpact 3.3.4 `getSampleSizeRates`
    spec: {design: {family: bernoulli, link: identity, groups: {a: {mean: 0.7}, b: {mean: 0.72}}}, test: score, hypothesis: noninferiority,
           better: higher, margin: 0.1, alpha: 0.025, power: 0.9, round: false, solve: n}
    figures: {n_total: 1348.623}
  - what: Farrington–Manning, risk ratio, 2:1
    source: R rpact 3.3.4 `getSampleSizeRates`
    spec: {design: {family: bernoulli, link: log, allocation: "2:1", groups: {a: {mean: 0.2}, b: {mean: 0.2}}}, test: score,
           hypothesis: noninferiority, better: lower, margin: 1.5, alpha: 0.025, power: 0.9, round: false, solve: n}
    figures: {n_total: 1254.902}
  - what: Superiority by a margin
    source: PASS, as recorded by the PyStatPower project
    spec: {design: {family: normal, sd: 40, groups: {a: {n: 85}, b: {n: 170}}}, hypothesis: superiority, better: higher, margin: 15,
           effect: 30, alpha: 0.025, solve: power}
    figures: {power: 0.8029}
  - what: Paired t test
    source: R 4.2.2 `power.t.test`
    spec: {design: {kind: paired, family: normal, sd: 4, correlation: 0.6}, effect: 1.5, power: 0.9, solve: n}
    figures: {n_exact: 61.72839}
  - what: Bioequivalence, 2×2 crossover
    source: R PowerTOST
    spec: {design: {kind: crossover, family: lognormal, cv: 0.2}, hypothesis: equivalence, margin: 1.25, effect: 0.95, power: 0.8, solve: n}
    figures: {n_total: 20, achieved_power: 0.834680}
  - what: Bioequivalence at low power
    source: R PowerTOST
    spec: {design: {kind: crossover, family: lognormal, cv: 0.3}, hypothesis: equivalence, margin: 1.25, effect: 0.95, n_total: 12, solve: power}
    figures: {power: 0.148470}
  - what: A prevalence to within 5 points
    source: R epiR 2.0.57 `epi.sssimpleestb`
    spec: {design: {family: bernoulli, link: identity, groups: {a: {mean: 0.3}}}, hypothesis: precision, half_width: 0.05, solve: n}
    figures: {n_exact: 322.6825}
  - what: The same, in clusters of 20
    source: R epiR 2.0.57 `epi.ssclus1estb`
    spec: {design: {family: bernoulli, link: identity, cluster: {size: 20, icc: 0.05}, groups: {a: {mean: 0.3}}}, hypothesis: precision,
           half_width: 0.05, round: false, solve: n}
    figures: {n_total: 629.2310}
Survival and interim analyses:
  - what: Schoenfeld, 2:1, with loss to follow-up
    source: R rpact 3.3.4 `getSampleSizeSurvival`
    spec: &trial {design: {kind: survival, allocation: "2:1", groups: {a: , b: {median: 18}}, accrual: 24, follow_up: 18, loss_hazard: 0.004},
           effect: 0.7, alpha: 0.025, sides: 1, power: 0.9, round: false, solve: n}
    figures: {events_exact: 371.6752, n_total: 663.9881}
  - what: The same, by Freedman
    source: R rpact 3.3.4 `getSampleSizeSurvival`
    spec: {<<: *trial, test: freedman}
    figures: {events_exact: 336.2375, n_total: 600.6797}
  - what: The same, non-inferiority at 1.3
    source: R rpact 3.3.4 `getSampleSizeSurvival`
    spec: {<<: *trial, effect: 1, hypothesis: noninferiority, better: lower, margin: 1.3}
    figures: {events_exact: 686.9093, n_total: 1070.440}
  - what: The same, O'Brien–Fleming with non-binding futility
    source: R rpact 3.3.4, whose looks are at fractional events
    spec: {<<: *trial, interim: {at: [0.5, 0.75], spending: obrien_fleming, futility: {spending: obrien_fleming}}}
    figures: {look1.z: 2.96259, look3.z: 2.01408, look2.futility_z: 1.29166, inflation: 1.08282, events_exact: 402.458, look2.time: [31.48, 0.12]}
  - what: Pocock, four looks, two-sided
    source: R rpact 3.3.4 `getDesignGroupSequential`
    spec: {design: {kind: influence, sdinf: 1}, effect: 0.1, power: 0.8, round: false, solve: n, interim: {at: [0.25, 0.5, 0.75], spending: pocock},
           derive: {expected_share: expected_n_total*inflation/n_total}}
    figures: {look2.z: 2.36752, look4.z: 2.35003, inflation: 1.1963, expected_share: 0.8041}
  - what: Kim–DeMets with binding futility
    source: R rpact 3.3.4 `getDesignGroupSequential`
    spec: {design: {kind: influence, sdinf: 1}, effect: 0.1, alpha: 0.025, sides: 1, power: 0.8, round: false, solve: n,
           interim: {at: [0.3, 0.6], spending: kim_demets, rho: 2, futility: {spending: kim_demets, rho: 1.5, binding: true}},
           derive: {expected_share: expected_n_total*inflation/n_total}}
    figures: {look3.z: 1.99956, look1.futility_z: -0.24452, inflation: 1.08146, expected_share: 0.80513}
  - what: Hwang–Shih–DeCani with futility
    source: R rpact 3.3.4 `getDesignGroupSequential`
    spec: {design: {kind: influence, sdinf: 1}, effect: 0.1, alpha: 0.01, sides: 1, power: 0.9, solve: n,
           interim: {at: [0.2, 0.9], spending: hwang_shih_decani, gamma: -2, futility: {spending: hwang_shih_decani, gamma: 1}}}
    figures: {look3.z: 2.47668, look2.futility_z: 2.30025, inflation: 1.19172}
