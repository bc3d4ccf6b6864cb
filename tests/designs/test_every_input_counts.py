"""Two checks over every design and layer: no accepted input is ignored, and an expression is only its value."""

import zlib
from copy import deepcopy

import numpy as np
import pytest

from powerspec.engine.study import prepare
from tests.catalogue import COMBINATIONS, RANK_TESTS, changed, plan_of, solved, with_feature


def with_stratum_keys(spec):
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


SPECS = {name: with_stratum_keys(spec) if "strata" in name else spec for name, spec in COMBINATIONS.items()}
SPECS |= {
    f"{name} + interim": with_feature(SPECS[name], "interim")
    for name in ("t + strata", "rate ratio + strata", "score + cluster", "welch + r_squared", "schoenfeld + margin")
}


ONE_VARIANCE = ("arcsine + strata", "contrast + strata")  # in all their strata, so that shares do not matter


def inputs_of(spec):
    """Name → range, for all that the design takes, written or not."""
    model = prepare(spec)[1]["main"].model
    return {name: allowed for name, allowed in model.inputs.items() if name != model.unknown}


def seeded(name):
    return np.random.default_rng(zlib.crc32(name.encode()))


def moved(name, value, allowed, rng):
    """A scenario with another value for this input."""
    if allowed.whole or name == "n":
        return {name: value + 7}
    other = value * rng.uniform(0.9, 0.97) if value else 0.05
    if name.endswith(".share"):
        return {name: other, name.replace(".x.", ".y.") if ".x." in name else name.replace(".y.", ".x."): 1 - other}
    return {name: other}


@pytest.mark.parametrize("name", [*SPECS, *RANK_TESTS])
def test_changing_any_input_changes_the_answer_or_is_refused(name):
    spec, rng = (SPECS | RANK_TESTS)[name], seeded(name)
    answer = "half_width" if "half_width" in spec else "power"
    spec = changed(spec, n=plan_of(spec)["n"], solve=answer, **{answer: None})
    plan, inputs = plan_of(spec), inputs_of(spec)
    scenarios = {key: moved(key, plan[key], allowed, rng) for key, allowed in inputs.items()}
    scenarios |= {"dropout": {"dropout": 0.3}}
    if spec["test"] == "exact":  # its power moves in steps
        scenarios |= {key: {key: 3 * plan[key]} for key in ("alpha", "margin") if key in plan}
    if name in ONE_VARIANCE:
        scenarios = {key: scenario for key, scenario in scenarios.items() if not key.endswith(".share")}
    result = solved(spec | {"scenarios": scenarios})
    for row, key in enumerate(scenarios):
        results = ["recruit_total"] if key == "dropout" else [answer]
        # Where the variance does not depend on a mean, or scales with it, these move only the implied values.
        if key.endswith((".mean", ".weight")) or (key, answer) == ("effect", "half_width"):
            results += [column for column in plan if column not in inputs and column.endswith(("delta", ".mean"))]
        differs = any(abs(result.columns[column][row] - plan[column]) > 1e-9 for column in results)
        is_named = any(f"No result depends on `{key}`" in warning for warning in result.warnings)
        assert differs or is_named or result.columns["status"][row] == "invalid", key


@pytest.mark.parametrize("name", [name for name, spec in SPECS.items() if spec["test"] != "exact"])
def test_an_expression_of_the_unknown_is_the_same_as_its_value_at_the_answer(name):
    spec, rng = changed(SPECS[name], round=False), seeded(name)
    plan = plan_of(spec)
    power = rng.uniform(0.02, 0.08)
    follows = [key for key, allowed in inputs_of(spec).items() if plan[key] and not allowed.whole]
    follows = [key for key in follows if not key.endswith((".share", ".weight", ".allocation"))]
    if "interim" in spec:  # each of these would need bounds of its own at every step of the search
        follows = [key for key in follows if key not in ("alpha", "power") and not key.startswith("interim.")]
    # A parameter holds the size, as it may in a real spec. The inputs move gently, and less if they are ratios near 1.
    scenarios = {
        key: {key: f"{plan[key]!r}*(1 + {power * min(abs(plan[key] - 1), 1) or 0.01}*tanh(log(size)))"}
        for key in follows
    }
    size = {"size": f"n/{plan['n'] * rng.uniform(0.5, 0.8)}"}
    rows = solved(spec | {"parameters": size, "scenarios": scenarios}).columns
    assert set(rows["status"]) == {"ok"}
    values = {key: {key: rows[key][row]} for row, key in enumerate(follows)}
    assert solved(spec | {"scenarios": values}).columns["n"] == pytest.approx(rows["n"], rel=1e-6)
    alone = follows[row := rng.integers(len(follows))]
    single = solved(spec | {"parameters": size, "scenarios": {alone: scenarios[alone]}}).columns
    assert single["n"][0] == pytest.approx(rows["n"][row], rel=1e-6)
