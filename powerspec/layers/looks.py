"""Interim looks: one layer over any design with a z or t statistic.

The design has the power of the fixed design whose sizes are smaller by `inflation` (Jennison and Turnbull 2000).
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import special

from powerspec import limits
from powerspec.layers.effects import scale_of
from powerspec.model import working as w
from powerspec.model.facts import Plan, Shown
from powerspec.model.kind import Layer
from powerspec.model.model import Model
from powerspec.model.quantities import PEOPLE
from powerspec.model.rules import Names, Rule, Working, alias, constant, each, total
from powerspec.stats import Array, Values, sequential
from powerspec.stats.distributions import probit, upper_quantile
from powerspec.stats.ranges import Range
from powerspec.stats.rounding import round_up

_FIXED = "@fixed."
_BOUNDS: Working[sequential.Boundaries] = Working("@bounds")
# At each look, the chances of first crossing the upper bound and the lower, if the effect is as planned.
_STOPS: Working[tuple[Array, Array]] = Working("@stops")
_SHAPES = {"hwang_shih_decani": ("gamma", Range(-40, 40, True, True)), "kim_demets": ("rho", Range(0, 20, False, True))}


def look_times(model: Model) -> tuple[float, ...]:
    """The information fraction at each analysis. Without interim looks there is one."""
    return (*model.calculation.choices.get("interim.at", ()), 1.0)


def expected(model: Model, s: Names, key: str) -> Values:
    """The mean of `look<k>.<key>` at the look where the study stops, if the effect is as planned."""
    *early, final = (s[f"look{number}.{key}"] for number in range(1, len(look_times(model)) + 1))
    upper, lower = s[_STOPS]
    return final - sum((upper + lower)[..., index] * (final - value) for index, value in enumerate(early))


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


def _add(model: Model) -> None:
    assert model.question
    times = _read_times(model)
    if model.question.both_tails:
        model.refuse("`both_tails` cannot be combined with `interim`. Remove it.", "both_tails")
    shape, futility_shape = _shape(model, "interim"), _shape(model, "interim.futility")
    futility = model.choices.get("interim.futility.spending")
    binding = bool(futility) and model.choose("interim.futility.binding", False)
    two_sided = model.question.sides == 2
    schedule = sequential.Schedule(times, model.choices["interim.spending"], two_sided, futility, binding)
    model.require(lambda s: s[w.TAIL] < 0.5, "interim looks need a one-sided level below 0.5", "alpha")
    model.require(lambda s: s["power"] > s[w.TAIL], "interim looks need power above the one-sided level", "power")

    def stops(s: Names) -> tuple[Array, Array]:
        drift = np.sqrt(s["inflation"]) * (probit(s[w.POWER.under(_FIXED)]) - probit(s[w.TAIL]))
        return sequential.stopping_chances(times, s[_BOUNDS].upper, s[_BOUNDS].lower, drift)

    _add_fixed_design(model)
    model.define(_BOUNDS, lambda s: sequential.boundaries(schedule, s[w.TAIL], s["power"], shape(s), futility_shape(s)))
    model.define("inflation", lambda s: (s[_BOUNDS].drift / (probit(s["power"]) - probit(s[w.TAIL]))) ** 2, show=True)
    model.define(_STOPS, stops)
    model.define(w.ACHIEVED, lambda s: np.minimum(s[_STOPS][0].sum(-1), 1))
    model.define(w.EXCESS, alias(w.EXCESS.under(_FIXED)))
    model.also_shown.append("inflation")
    for number in range(1, len(times) + 1):
        _add_look(model, schedule, number)
    if model.groups:
        model.define("expected_n_total", lambda s: expected(model, s, "n_total"), show=True, about=PEOPLE)
        model.also_shown.append("expected_n_total")


def _add_fixed_design(model: Model) -> None:
    """Only the sizes shrink. An input written in terms of them, such as `accrual: n_total/20`, keeps its value.

    `df` is the exception, since it is itself a measure of size; it may read the sizes through parameters.
    """

    def shrunk(name: str) -> Rule:
        return lambda s: s[name] / s["inflation"]

    for name in model.sizes:
        model.rules[_FIXED + name] = shrunk(name)
    behind_df = {"df", *(name for name in model.supplied if name not in model.inputs)}
    shared = {"alpha", "power", w.TAIL, w.ROUNDED, *each(model.groups, "allocation"), *model.from_plan}
    # A kind may have defined each look's own figures, and the fixed design has no looks.
    shared |= {name for name in model.rules if name.startswith("look") and name not in model.as_written}
    model.repeat(_FIXED, shared | (model.as_written - behind_df))
    model.fixed = _FIXED
    model.formulas |= {name for name in model.rules if name.startswith(_FIXED)}


def _add_look(model: Model, schedule: sequential.Schedule, number: int) -> None:
    look, index, time = f"look{number}", number - 1, schedule.times[number - 1]
    sides = model.choices["sides"]
    model.sections[f"Look {number}"] = f"{look}."
    model.define(f"{look}.z", lambda s: s[_BOUNDS].upper[..., index], show=True)
    model.define(f"{look}.alpha", lambda s: sides * special.ndtr(-s[f"{look}.z"]), show=True)
    if schedule.futility and time < 1:
        model.define(f"{look}.futility_z", lambda s: s[_BOUNDS].lower[..., index], show=True)

    def size(s: Names) -> Values:
        if time == 1 or not model.choices["round"]:
            return s["n_total"] * time
        units = each(model.groups, w.UNITS)
        so_far = sum(round_up(s[name] * time) for name in units)
        return round_up(so_far * s["n_total"] / total(s, units))

    if model.groups:
        # A design whose information is not its size has set this already.
        model.define(f"{look}.n_total", model.rules.get(f"{look}.n_total", size), count=True, about=PEOPLE)


@dataclass(frozen=True)
class Bound:
    z: float
    effect: Shown  # roughly the estimate that would lie on it
    chance_under_null: float  # of stopping here by crossing it
    chance_if_planned: float


@dataclass(frozen=True)
class Look:
    """A template reads its columns as attributes: `look.n_total`."""

    fraction: float
    nominal_p: float
    alpha_spent: float
    efficacy: Bound
    futility: Bound | None
    columns: Mapping[str, Shown]

    def __getitem__(self, key: str) -> Shown:
        return self.columns[key]


@dataclass(frozen=True)
class Spending:
    name: str
    shape: Shown  # its γ or ρ
    error: float  # to spend in all


@dataclass(frozen=True)
class Facts:
    fractions: tuple[float, ...]  # of the interim looks
    efficacy: Spending
    futility: Spending | None
    is_binding: bool
    looks: list[Look]  # none without a solved plan


def _spending(plan: Plan, section: str, error: float) -> Spending:
    name = plan.model.choices[f"{section}.spending"]
    return Spending(name, plan.shown(f"{section}.{_SHAPES[name][0]}") if name in _SHAPES else Shown(), error)


def _facts(plan: Plan) -> Facts:
    model, s = plan.model, plan.final
    efficacy, futility = _spending(plan, "interim", float(s[w.TAIL])), None
    if "interim.futility.spending" in model.choices:
        futility = _spending(plan, "interim.futility", 1 - float(s["power"]))
    looks = _looks(plan, efficacy) if plan.is_solved else []
    return Facts(
        look_times(model)[:-1], efficacy, futility, model.choices.get("interim.futility.binding", False), looks
    )


def _looks(plan: Plan, spending: Spending) -> list[Look]:
    model, s, times = plan.model, plan.final, look_times(plan.model)
    under_null = sequential.stopping_chances(times, s[_BOUNDS].upper, s[_BOUNDS].lower, 0.0)

    def bound(index: int, key: str, which: int) -> Bound | None:
        if (name := f"look{index + 1}.{key}") not in model.rules:
            return None
        effect = plan.spell("effect", float(_effect_at_bound(model, s, s[name], times[index])))
        return Bound(float(s[name]), effect, float(under_null[which][index]), float(s[_STOPS][which][index]))

    looks = []
    for index, time in enumerate(times):
        name, efficacy = f"look{index + 1}", bound(index, "z", 0)
        assert efficacy
        spent = model.choices["sides"] * sequential.SPENDING[spending.name](spending.error, time, spending.shape.value)
        columns = {key.removeprefix(f"{name}."): plan.shown(key) for key in model.columns if key.startswith(f"{name}.")}
        futility = bound(index, "futility_z", 1)
        looks.append(Look(time, float(s[f"{name}.alpha"]), float(spent), efficacy, futility, columns))
    return looks


def _effect_at_bound(model: Model, s: Names, z: Values, time: float) -> Values:
    """By the planned standard error."""
    if model.by_t:
        still_to_come = total(s, each(model.groups, w.UNITS)) * (1 - time)
        z = upper_quantile(special.ndtr(-z), s["df"] - still_to_come)
    return scale_of(model).invert(s[w.BOUNDARY] + s[w.SIDE] * z * s["se"] / np.sqrt(time))


LAYER = Layer(
    "interim",
    "`interim`",
    "interim",
    lambda model: "interim.at" in model.calculation.choices,
    _add,
    excludes=dict.fromkeys(("equivalence", "precision"), "it needs a single z or t statistic"),
    facts=_facts,
)
