from tests.specs import with_design

FIGURES = """
Baseline adjustment:
  - what: Baseline adjustment, R² 0.36, 40 a group
    source: The noncentral t on 77 degrees of freedom, worked out in R
    spec: {design: {family: normal, sd: 10, r_squared: 0.36}, effect: 5, n: 40, solve: power}
    figures: {power: 0.7881744}
"""


def added_to(spec):
    return with_design(spec, r_squared=0.3, covariates=2)
