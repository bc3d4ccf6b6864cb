import numpy as np
import pytest

from tests.specs import changed, plan_of, spec_of, without

DESIGNS = {
    "dupont": spec_of(
        {"kind": "matched", "exposed": 0.3, "controls": 3, "correlation": 0.2}, effect=1.2, test="dupont"
    ),
    "ury": spec_of({"kind": "matched", "exposed": 0.3, "controls": 2}, effect=1.2, test="ury"),
    "mcnemar": spec_of({"kind": "matched", "discordant": 0.4}, effect=1.25, test="mcnemar"),
}

FIGURES = """
Matched studies:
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
"""


@pytest.mark.parametrize("correlation", [-0.1, 0.15, 0.5])
def test_a_matched_pair_has_the_odds_ratio_asked_for(correlation):
    plan = plan_of(spec_of({"kind": "matched", "exposed": 0.25, "correlation": correlation}, effect=2.2))
    p1, p0 = plan["cases.mean"], 0.25
    both = p1 * p0 + correlation * np.sqrt(p1 * (1 - p1) * p0 * (1 - p0))
    assert (p1 - both) / (p0 - both) == pytest.approx(2.2)


def test_the_number_of_matched_controls_is_whole():
    size = plan_of(DESIGNS["dupont"])["n"]
    assert plan_of(changed(without(DESIGNS["dupont"], "controls"), n=size, solve="controls"))["controls"] == 3
