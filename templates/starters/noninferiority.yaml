powerspec: 1
title: A non-inferiority trial
outcome: cure at four weeks
design:
  family: bernoulli
  link: identity
  groups:
    treatment: {mean: 85%}
    control: {mean: 85%}
test: score            # Farrington and Manning's
hypothesis: noninferiority
better: higher
margin: 10%            # a size for a difference; the boundary itself for a ratio
alpha: 0.025           # one-sided
power: 0.9
dropout: 10%           # recruited, but not analysed
solve: n               # or power, effect, alpha or another input; then give n and remove that one
