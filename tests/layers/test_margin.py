import numpy as np
import pytest
from scipy import stats

import powerspec
from tests.specs import changed, distance_from_null, plan_of, solved, spec_of, two

Z = stats.norm.isf(0.025) + stats.norm.ppf(0.8)
MEANS = spec_of({"family": "normal", "sd": 2}, effect=-0.4, test="wald")

FIGURES = """
Margins:
  - what: Non-inferiority of a mean
    source: R rpact 3.3.4 `getSampleSizeMeans`
    spec: {design: {family: normal, sd: 6}, hypothesis: noninferiority, better: higher, margin: 2, effect: 0.5,
           alpha: 0.025, power: 0.9, round: false, solve: n}
    figures: {n_total: 244.028}
  - what: Farrington–Manning, risk difference
    source: R rpact 3.3.4 `getSampleSizeRates`
    spec: {design: {family: bernoulli, link: identity, groups: {a: {mean: 0.7}, b: {mean: 0.72}}}, test: score,
           hypothesis: noninferiority, better: higher, margin: 0.1, alpha: 0.025, power: 0.9, round: false, solve: n}
    figures: {n_total: 1348.623}
  - what: Farrington–Manning, risk ratio, 2:1
    source: R rpact 3.3.4 `getSampleSizeRates`
    spec: {design: {family: bernoulli, link: log, allocation: "2:1", groups: {a: {mean: 0.2}, b: {mean: 0.2}}},
           test: score, hypothesis: noninferiority, better: lower, margin: 1.5, alpha: 0.025, power: 0.9, round: false,
           solve: n}
    figures: {n_total: 1254.902}
  - what: Superiority by a margin
    source: PASS, as recorded by the PyStatPower project
    spec: {design: {family: normal, sd: 40, groups: {a: {n: 85}, b: {n: 170}}}, hypothesis: superiority,
           better: higher, margin: 15, effect: 30, alpha: 0.025, solve: power}
    figures: {power: 0.8029}
"""


def added_to(spec):
    is_ratio, is_above, size = distance_from_null(spec)
    margin = size ** (-0.2 if is_above else 0.2) if is_ratio else 0.2 * size
    return changed(spec, hypothesis="noninferiority", better="higher" if is_above else "lower", margin=margin)


def test_the_distance_to_a_margin_keeps_its_sign():
    spec = changed(
        MEANS,
        hypothesis="noninferiority",
        better="higher",
        margin=1,
        alpha=0.025,
        grid={"effect": [0.5, -0.5, -1, -1.5]},
    )
    columns = solved(spec).columns
    assert columns["n_exact"][:2] == pytest.approx(8 * (Z / np.array([1.5, 0.5])) ** 2)
    assert list(columns["status"][2:]) == ["unreachable"] * 2
    assert plan_of(changed(spec, sides=2, alpha=0.05, margin=-1))["n"] == plan_of(spec)["n"]


@pytest.mark.parametrize("test", ["wald", "t"])
def test_no_alpha_rescues_an_effect_on_the_wrong_side(test):
    spec = changed(MEANS, test=test, hypothesis="noninferiority", better="higher", margin=0.1, n=50)
    assert "wrong side" in plan_of(changed(spec, alpha=None, solve="alpha"))["note"]


@pytest.mark.parametrize(("spec", "margin"), [(spec_of(two("bernoulli", "log", 0.4), effect=0.87), 0.8), (MEANS, -1)])
def test_a_margin_on_the_wrong_side_is_refused(spec, margin):
    with pytest.raises(powerspec.SpecError, match="wrong side"):
        powerspec.run(changed(added_to(spec), margin=margin))
