import pytest

from tests.specs import plan_of, spec_of, with_design

DESIGNS = {
    "trend, cohort": spec_of({"kind": "dose_response", "exposure_sd": 4, "per": 2}, effect=1.1, test="wald"),
    "trend, controls": spec_of({"kind": "dose_response", "exposure_sd": 4, "controls": 2}, effect=0.96, test="wald"),
}

FIGURES = """
Dose-response studies:
  - what: Trend in a cohort
    source: Clayton and Hills's score variance, worked out in R
    spec: {design: {kind: dose_response, exposure_sd: 440, per: 500}, effect: 0.56, power: 0.9, solve: n}
    figures: {n_exact: 40.35959}
"""


def test_controls_multiply_the_cases_that_a_cohort_needs():
    cohort = DESIGNS["trend, cohort"]
    sampled = plan_of(with_design(cohort, controls=4))
    assert sampled["n_exact"] == pytest.approx(1.25 * plan_of(cohort)["n_exact"])
    assert sampled["controls.n"] == 4 * sampled["cases.n"]
