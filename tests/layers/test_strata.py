from copy import deepcopy

import numpy as np
import pytest
from scipy import optimize, stats

import powerspec
from tests.specs import plan_of, spec_of, two, with_design

Z = stats.norm.isf(0.025) + stats.norm.ppf(0.8)

FIGURES = """
Strata:
  - what: Two strata pooled by inverse variance
    source: Woolf's variances, worked out in R
    spec: {design: {family: bernoulli, link: logit, allocation: "1:2",
           strata: {young: {share: 0.6, control.mean: 0.1}, old: {share: 0.4, control.mean: 0.4}}}, effect: 2,
           power: 0.9, solve: n}
    figures: {sdinf: 2.96521}
"""


def added_to(spec):
    return with_design(spec, strata={"x": {"share": 0.4}, "y": {"share": 0.6}})


def in_full(spec):
    """The first stratum gives its own value for every group's key."""
    spec = deepcopy(spec)
    design, plan = spec["design"], plan_of(spec)
    groups = design.get("groups", {"treatment": {}, "control": {}})
    for group, own in groups.items():
        for key in ("sd", "cv", "sd_log", "dispersion", "overdispersion", "exposure"):
            if key in plan:
                design["strata"]["x"][f"{group}.{key}"] = plan[key] * (1.4 if key == "exposure" else 1.2)
        if "mean" in own and "effect" in spec:
            design["strata"]["x"][f"{group}.mean"] = own["mean"] * 1.1
    return spec


def test_a_stratum_may_set_a_parameter():
    def design(key, low, high, mean=None):
        groups = {"a": {}, "b": {} if mean is None else {"mean": mean}}
        strata = {"x": {"share": 0.5, key: low}, "y": {"share": 0.5, key: high}}
        return spec_of({"family": "bernoulli", "link": "logit", "groups": groups, "strata": strata}, effect=2)

    direct = plan_of(design("b.mean", 0.1, 0.4))
    assert plan_of(design("p", 0.05, 0.2, mean="2*p"))["n_exact"] == pytest.approx(direct["n_exact"])
    with pytest.raises(powerspec.SpecError, match=r"strata.y.b.mean.* is 1.2"):
        powerspec.run(design("p", 0.05, 0.6, mean="2*p"))


def test_strata_with_an_input_that_depends_on_the_size():
    strata = {"x": {"share": 0.5, "b.mean": 0.2}, "y": {"share": 0.5, "b.mean": 0.8}}
    plan = plan_of(spec_of(two("poisson", "log", 0.5, exposure="1 + n_total/400", strata=strata), effect=0.75))
    information = sum(0.5 / (1 / rate + 1 / (0.75 * rate)) for rate in (0.2, 0.8))
    size = optimize.brentq(lambda n: n * (1 + n / 200) * information - (Z / np.log(0.75)) ** 2, 1, 1000)
    assert plan["n_exact"] == pytest.approx(size)


@pytest.mark.parametrize(
    ("design", "key", "value", "variances"),
    [
        ({"family": "normal", "sd": 1}, "treatment.sd", 10, (101, 2)),
        ({"family": "lognormal", "cv": 1}, "control.cv", 2, (np.log(10), np.log(4))),
        (two("poisson", "identity", 1), "b.exposure", 0.25, (5.5, 2.5)),
    ],
)
def test_a_groups_key_in_one_stratum_counts_in_formula_and_simulation(design, key, value, variances):
    strata = {"x": {"share": 0.5, key: value}, "y": {"share": 0.5}}
    plan = plan_of(spec_of(design | {"strata": strata}, test="wald", delta=0.5, simulate={"seed": 1}))
    assert plan["n_exact"] == pytest.approx((Z / 0.5) ** 2 / sum(0.5 / variance for variance in variances))
    assert plan["simulated_power"] == pytest.approx(0.8, abs=0.025)
