import numpy as np
import pytest

from tests.specs import plan_of, spec_of

DESIGNS = {
    "crossover": spec_of({"kind": "crossover", "family": "lognormal", "cv": 0.3}, effect=1.08, test="t"),
}

FIGURES = """
Crossover trials:
  - what: Bioequivalence, 2×2 crossover
    source: R PowerTOST
    spec: {design: {kind: crossover, family: lognormal, cv: 0.2}, hypothesis: equivalence, margin: 1.25, effect: 0.95,
           power: 0.8, solve: n}
    figures: {n_total: 20, achieved_power: 0.834680}
  - what: Bioequivalence at low power
    source: R PowerTOST
    spec: {design: {kind: crossover, family: lognormal, cv: 0.3}, hypothesis: equivalence, margin: 1.25, effect: 0.95,
           n_total: 12, solve: power}
    figures: {power: 0.148470}
"""


def test_the_sequences_are_two_samples_of_half_differences():
    halves = spec_of({"family": "normal", "sd": np.sqrt(np.log(1 + 0.3**2) / 2)}, effect=np.log(1.08))
    assert plan_of(DESIGNS["crossover"])["n_exact"] == pytest.approx(plan_of(halves)["n_exact"])
