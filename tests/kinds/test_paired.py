import numpy as np
import pytest

from tests.specs import one, plan_of, spec_of

DESIGNS = {
    "paired": spec_of({"kind": "paired", "family": "normal", "sd": 2, "correlation": 0.4}, effect=0.4, test="t"),
}

FIGURES = """
Pairs:
  - what: Paired t test
    source: R 4.2.2 `power.t.test`
    spec: {design: {kind: paired, family: normal, sd: 4, correlation: 0.6}, effect: 1.5, power: 0.9, solve: n}
    figures: {n_exact: 61.72839}
"""


def test_pairs_are_one_sample_of_differences():
    differences = spec_of(one("normal", "identity", sd=2 * np.sqrt(2 * 0.6)), effect=0.4)
    assert plan_of(DESIGNS["paired"])["n_exact"] == pytest.approx(plan_of(differences)["n_exact"])
