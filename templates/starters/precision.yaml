powerspec: 1
title: Estimating a prevalence
outcome: the condition
design:
  family: bernoulli
  link: identity
  groups:
    sample: {mean: 20%}
hypothesis: precision
half_width: 4%         # of the confidence interval
alpha: 0.05            # a 95% interval
solve: n               # or half_width, with n given
