powerspec: 1
title: Comparing two proportions
outcome: response at twelve weeks
design:
  family: bernoulli
  link: identity       # a risk difference; log for a risk ratio, logit for an odds ratio
  groups:
    treatment: {mean: 45%}
    control: {mean: 30%}
test: score            # Pearson's chi-square; or score_cc, wald, exact
alpha: 0.05            # two-sided
power: 0.9
dropout: 10%           # recruited, but not analysed
solve: n               # or power, effect, alpha or another input; then give n and remove that one
simulate: {runs: 10000, seed: 1}   # checks the formula
