"""Each group's hazard, from the terms in which its curve was given, and the chance that an event is observed."""

import numpy as np
from scipy import special

from powerspec.errors import listing
from powerspec.layers.effects import add_effect, effect_on, has_effect
from powerspec.layers.spreads import take_for_group
from powerspec.model.model import Model
from powerspec.model.quantities import TIME, Quantity, Role, Unit, by_a_fifth, by_a_fifth_of_the_rarer_outcome
from powerspec.model.rules import Working
from powerspec.stats import Values
from powerspec.stats.ranges import POSITIVE, PROBABILITY

DURATION: Working[Values] = Working("@duration")  # of the whole study
LOSS: Working[Values] = Working("@loss")  # .of(group): its hazard of loss to follow-up
EVENT_CHANCE: Working[Values] = Working("@event_chance")  # .of(group): that a member's event is observed
EVENTS: Working[Values] = Working("@events")  # expected, at the current sizes

CURVE_KEYS = {"median": POSITIVE, "hazard": POSITIVE, "survival": PROBABILITY}
_ABOUT = {
    "median": Quantity(Unit.TIME, Role.LEVEL, by_a_fifth),
    "hazard": Quantity(Unit.PER_TIME, Role.LEVEL, by_a_fifth),
    "survival": Quantity(Unit.SHARE, Role.LEVEL, by_a_fifth_of_the_rarer_outcome),
}


def add_hazards(model: Model, groups: tuple[str, ...]) -> None:
    stated = {group: [f"{group}.{key}" for key in CURVE_KEYS if model.has(f"{group}.{key}")] for group in groups}
    known = [group for group in groups if stated[group]]
    if len(known) == 2 and not has_effect(model) and "between" not in model.calculation.choices:
        # A detectable median or hazard is sought as the detectable effect is.
        moving = [group for group in groups if model.unknown in stated[group] and model.unknown != f"{group}.survival"]
        if moving:
            known.remove(moving[0])
            model.unknown = "delta"
    if len(known) + has_effect(model) != 2:
        fix = (
            "Give `effect` and one group's `median`, `hazard`, or `survival` with `at`; or both groups' and no effect."
        )
        cause = "is fixed twice" if len(known) == 2 else "and the groups' hazards are incomplete"
        model.refuse(f"The effect {cause}. {fix}", "effect", "groups", "design")
    for group in known:
        if len(stated[group]) > 1:
            model.refuse(f"{listing(stated[group], 'and')} each set the hazard. Keep one.", *stated[group][1:])
        _add_stated_hazard(model, group, stated[group][0])
    first, second = (f"{group}.hazard" for group in groups)
    if len(known) == 2:
        own_time = [name for name in [f"{groups[0]}.at"] if name in model.inputs]
        effect = effect_on("log", implied_by=[*stated[groups[0]], *own_time])
        add_effect(model, effect, lambda s: np.log(s[first] / s[second]))
    else:
        add_effect(model, effect_on("log"))
    if groups[0] not in known:
        model.define(first, lambda s: s[second] * s["effect"], show=True, about=_ABOUT["hazard"])
    if groups[1] not in known:
        model.define(second, lambda s: s[first] / s["effect"], show=True, about=_ABOUT["hazard"])
    for group in groups:
        if f"{group}.median" not in model.inputs:
            _add_median(model, group)


def _add_median(model: Model, group: str) -> None:
    model.define(f"{group}.median", lambda s: np.log(2) / s[f"{group}.hazard"], show=True, about=_ABOUT["median"])
    model.also_shown.append(f"{group}.median")


def _add_stated_hazard(model: Model, group: str, name: str) -> None:
    key = name.rpartition(".")[2]
    model.take(name, CURVE_KEYS[key], about=_ABOUT[key])
    if key == "median":
        model.define(f"{group}.hazard", lambda s: np.log(2) / s[name], show=True, about=_ABOUT["hazard"])
    elif key == "survival":
        at = take_for_group(model, group, "at", POSITIVE, about=TIME)
        model.define(f"{group}.hazard", lambda s: -np.log(s[name]) / s[at], show=True, about=_ABOUT["hazard"])


def enrolled(accrual: Values, time: Values) -> Values:
    return np.where(accrual > time, time / accrual, 1 + 0 * time)


def event_chance(hazard: Values, loss: Values, accrual: Values, time: Values) -> Values:
    """That one of the planned participants has had an observed event by this calendar time."""
    leaving, entered = hazard + loss, np.minimum(time, accrual)
    still_followed = np.exp(-leaving * (time - entered)) * special.exprel(-leaving * entered)
    return hazard / leaving * enrolled(accrual, time) * (1 - still_followed)
