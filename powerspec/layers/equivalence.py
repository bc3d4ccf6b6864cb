"""Equivalence: two limits, and a one-sided test at each (Schuirmann 1987)."""

import math
from dataclasses import dataclass

import numpy as np

from powerspec.layers.effects import effect_of, require_possible, scale_of, shifted_null
from powerspec.layers.margins import printed_limit
from powerspec.model import working as w
from powerspec.model.declarations import Outward
from powerspec.model.facts import Plan, Shown
from powerspec.model.kind import Layer
from powerspec.model.model import Model
from powerspec.model.quantities import Quantity, Role
from powerspec.model.rules import Names
from powerspec.stats import Mask, Values
from powerspec.stats.ranges import NOT_NEGATIVE, POSITIVE


def add(model: Model) -> None:
    about = Quantity(effect_of(model).margin_unit, Role.TARGET)
    if model.has("margin.lower", "margin.upper"):
        _add_own_limits(model, about)
    else:
        _add_symmetric_limits(model, about)
    # The nearer limit decides the size, and stands for the null hypothesis in a simulation.
    model.define(w.SIDE, lambda s: np.where(2 * s[w.CONTRAST] > s[w.LOWER] + s[w.UPPER], -1.0, 1.0))
    model.define(w.BOUNDARY, lambda s: np.where(s[w.SIDE] > 0, s[w.LOWER], s[w.UPPER]))


def _leave_room(s: Names) -> Mask:
    return (s[w.LOWER] < s[w.UPPER]) & np.isfinite(s[w.UPPER] - s[w.LOWER])


def _add_own_limits(model: Model, about: Quantity) -> None:
    scale = scale_of(model)
    for name in ("margin.lower", "margin.upper"):
        model.take(name, scale.domain, missing="Give both limits, or a single `margin`.", about=about)
    model.define(w.LOWER, lambda s: shifted_null(model, s, s["margin.lower"]))
    model.define(w.UPPER, lambda s: shifted_null(model, s, s["margin.upper"]))
    model.require(_leave_room, "margin.lower must be below margin.upper", "margin")
    require_possible(model, "margin.lower", w.LOWER)
    require_possible(model, "margin.upper", w.UPPER)
    if model.unknown in ("margin.lower", "margin.upper"):
        way = 1 if model.unknown == "margin.upper" else -1
        model.outward = Outward(lambda s, distance: scale.invert(s["delta"] + way * distance))


def _change(margin: Values, side: int, is_ratio: bool) -> Values:
    return np.maximum(margin, 1 / margin) ** side if is_ratio else side * margin


def _add_symmetric_limits(model: Model, about: Quantity) -> None:
    is_ratio, missing = effect_of(model).is_ratio, "`hypothesis: equivalence` needs one."
    model.take("margin", POSITIVE if is_ratio else NOT_NEGATIVE, missing=missing, about=about)
    model.define(w.LOWER, lambda s: shifted_null(model, s, _change(s["margin"], -1, is_ratio)))
    model.define(w.UPPER, lambda s: shifted_null(model, s, _change(s["margin"], 1, is_ratio)))
    model.require(_leave_room, "the margin must leave room between the limits, within the effect's range", "margin")
    require_possible(model, "margin", w.LOWER, w.UPPER)
    if model.unknown == "margin":
        model.outward = Outward(lambda s, distance: np.exp(distance) if is_ratio else distance)


@dataclass(frozen=True)
class Facts:
    lower: Shown
    upper: Shown
    is_80_to_125: bool  # the limits that bioequivalence uses


def _facts(plan: Plan) -> Facts:
    is_ratio = effect_of(plan.model).is_ratio
    if "margin" in plan.model.inputs:
        changes = [float(_change(np.float64(plan.shown("margin").printed), side, is_ratio)) for side in (-1, 1)]
    else:
        changes = [plan.shown(name).printed for name in ("margin.lower", "margin.upper")]
    lower, upper = (printed_limit(plan, change) for change in changes)
    return Facts(lower, upper, is_ratio and math.isclose(lower.value, 0.8) and math.isclose(upper.value, 1.25))


LAYER = Layer(
    "equivalence",
    "`hypothesis: equivalence`",
    "hypothesis",
    lambda model: model.choices.get("hypothesis") == "equivalence",
    facts=_facts,
)
