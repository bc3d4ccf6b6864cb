"""Interim looks: one layer over any design with a z or t statistic.

The design has the power of the fixed design whose sizes are smaller by `inflation` (Jennison and Turnbull 2000).
"""

from itertools import pairwise

import numpy as np
from scipy import special

from powerspec import limits
from powerspec.designs.hypotheses import T_TESTS
from powerspec.designs.model import Model, Names, Rule, alias, constant
from powerspec.designs.sizes import total
from powerspec.stats import Values, sequential
from powerspec.stats.distributions import probit, upper_quantile
from powerspec.stats.links import effect_scale
from powerspec.stats.ranges import Range
from powerspec.stats.rounding import round_up

FIXED = "@fixed."
_SHAPES = {"hwang_shih_decani": ("gamma", Range(-40, 40, True, True)), "kim_demets": ("rho", Range(0, 20, False, True))}


def look_times(model: Model) -> tuple[float, ...]:
    return (*model.choices.get("interim.at", ()), 1.0)


def _read_times(model: Model) -> tuple[float, ...]:
    at = model.choose("interim.at")
    if len(at) >= limits.LOOKS:
        model.refuse(limits.past("looks", len(at) + 1, limits.LOOKS, "Use fewer."), "interim.at")
    if not all(0 < time < 1 for time in at):
        fix = "Leave out the final analysis, and write half as 0.5 or 50%."
        model.refuse(f"Each look in `interim.at` is an information fraction above 0 and below 1. {fix}", "interim.at")
    for before, after in pairwise((0, *at, 1)):
        if after <= before:
            model.refuse("The looks in `interim.at` are out of order. List them once each, rising.", "interim.at")
        if after - before < sequential.SMALLEST_GAP * (1 - 1e-9):
            fix = f"Keep looks at least {sequential.SMALLEST_GAP} apart, and that far from 0 and 1."
            model.refuse(f"The fractions {before:g} and {after:g} are too close to integrate. {fix}", "interim.at")
    return look_times(model)


def _shape(model: Model, section: str) -> Rule:
    spending = model.choose(f"{section}.spending")
    if spending not in _SHAPES:
        return constant(0)
    key, allowed = _SHAPES[spending]
    model.take(f"{section}.{key}", allowed, missing=f"`spending: {spending}` needs `{key}`.")
    return alias(f"{section}.{key}")


def add_interim(model: Model) -> None:
    times = _read_times(model)
    if model.choices["@both_tails"]:
        model.refuse("`both_tails` cannot be combined with `interim`. Remove it.", "both_tails")
    shape, futility_shape = _shape(model, "interim"), _shape(model, "interim.futility")
    futility = model.choices.get("interim.futility.spending")
    binding = bool(futility) and model.choose("interim.futility.binding", False)
    two_sided = model.choices["sides"] == 2
    schedule = sequential.Schedule(times, model.choices["interim.spending"], two_sided, futility, binding)
    model.require(lambda s: s["@tail"] < 0.5, "interim looks need a one-sided level below 0.5", "alpha")
    model.require(lambda s: s["power"] > s["@tail"], "interim looks need power above the one-sided level", "power")

    _add_fixed_design(model)
    model.fixed = FIXED
    model.define(
        "@bounds", lambda s: sequential.boundaries(schedule, s["@tail"], s["power"], shape(s), futility_shape(s))
    )
    model.define(
        "inflation", lambda s: (s["@bounds"].drift / (probit(s["power"]) - probit(s["@tail"]))) ** 2, show=True
    )
    model.define("@drift", lambda s: np.sqrt(s["inflation"]) * (probit(s[FIXED + "@power"]) - probit(s["@tail"])))
    model.define(
        "@stops", lambda s: sequential.stopping_chances(times, s["@bounds"].upper, s["@bounds"].lower, s["@drift"])
    )
    model.define(
        "@null_stops", lambda s: sequential.stopping_chances(times, s["@bounds"].upper, s["@bounds"].lower, 0.0)
    )
    model.define("@achieved", lambda s: np.minimum(s["@stops"][0].sum(-1), 1))
    model.define("@excess", alias(FIXED + "@excess"))
    for number in range(1, len(times) + 1):
        _add_look(model, schedule, number, shape)

    def expected_size(s: Names) -> Values:
        stops, saved = s["@stops"][0] + s["@stops"][1], 0.0
        for index in range(len(times) - 1):
            saved = saved + stops[..., index] * (s["n_total"] - s[f"look{index + 1}.n_total"])
        return s["n_total"] - saved

    model.define("expected_n_total", expected_size, show=True)


def _add_fixed_design(model: Model) -> None:
    """Only the sizes shrink. An input written in terms of them, such as `accrual: n_total/20`, keeps its value.

    `df` is the exception, since it is itself a measure of size; it may read the sizes through parameters.
    """

    def shrunk(name: str) -> Rule:
        return lambda s: s[name] / s["inflation"]

    sizes = {"n", "n_total", *(name for group in model.groups for name in (f"{group}.n", f"@units.{group}"))}
    for name in sorted(sizes):
        model.rules[FIXED + name] = shrunk(name)
    behind_df = {"df", *(name for name in model.supplied if name not in model.inputs)}
    shared = {"alpha", "power", "@tail", "@rounded", *(f"{group}.allocation" for group in model.groups)}
    model.branch(FIXED, shared | (model.as_written - behind_df) | set(model.from_plan))


def _add_look(model: Model, schedule: sequential.Schedule, number: int, shape: Rule) -> None:
    look, index, time = f"look{number}", number - 1, schedule.times[number - 1]
    sides, spend = model.choices["sides"], sequential.SPENDING[schedule.spending]
    model.define(f"{look}.z", lambda s: s["@bounds"].upper[..., index], show=True)
    model.define(f"{look}.alpha", lambda s: sides * special.ndtr(-s[f"{look}.z"]), show=True)
    model.define(f"@{look}.spent", lambda s: sides * spend(s["@tail"], time, shape(s)))
    model.define(f"@{look}.effect", lambda s: _effect_at_bound(model, s, s[f"{look}.z"], time))
    if schedule.futility and time < 1:
        model.define(f"{look}.futility_z", lambda s: s["@bounds"].lower[..., index], show=True)
        model.define(f"@{look}.futility_effect", lambda s: _effect_at_bound(model, s, s[f"{look}.futility_z"], time))

    def stopping(chances: str, bound: int) -> Rule:
        return lambda s: s[chances][bound][..., index]

    for truth, chances in (("alternative", "@stops"), ("null", "@null_stops")):
        model.define(f"@{look}.upper_{truth}", stopping(chances, 0))
        if schedule.futility and time < 1:
            model.define(f"@{look}.futility_{truth}", stopping(chances, 1))

    def size(s: Names) -> Values:
        if time == 1 or not model.choices["round"]:
            return s["n_total"] * time
        units = sum(round_up(s[f"@units.{group}"] * time) for group in model.groups)
        return round_up(units * s["n_total"] / total(s, "@units.*", model.groups))

    # A design whose information is not its size has set this already.
    model.define(f"{look}.n_total", model.rules.get(f"{look}.n_total", size), count=True)


def _effect_at_bound(model: Model, s: Names, z: Values, time: float) -> Values:
    """Roughly the estimate that would lie on the bound, by the planned standard error."""
    if model.choices["test"] in T_TESTS:
        units = total(s, "@units.*", model.groups)
        z = upper_quantile(special.ndtr(-z), s["df"] - units * (1 - time))
    return effect_scale(model.choices["@link"]).invert(s["@boundary"] + s["@side"] * z * s["se"] / np.sqrt(time))
