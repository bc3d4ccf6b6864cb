# yaml-language-server: $schema=../schemas/spec.schema.json
# Clusters, a margin, dropout and scenarios compose in one spec.
powerspec: 1
title: Nurse-led against doctor-led follow-up
outcome: controlled blood pressure at one year
participants: patients
design:
  family: bernoulli
  link: identity
  cluster: {size: 20, icc: 0.03, size_cv: 0.4}
  groups:
    nurse: {label: nurse-led, mean: 70%}
    doctor: {label: doctor-led, mean: 70%}
test: score
hypothesis: noninferiority
better: higher
margin: 10%
alpha: 0.025
power: 0.9
dropout: 10%
solve: n
scenarios:
  as planned:
  more clustering: {cluster.icc: 0.06}
  slightly worse: {nurse.mean: 68%, dropout: 15%}
simulate: {runs: 10000, seed: 21}
rationale:
  margin: The largest loss of control that would be acceptable for the saving in doctors' time.
