"""Reads `interim`: when the looks are, and how each side's bounds are set."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from powerspec import limits
from powerspec.errors import listing
from powerspec.model.model import Model
from powerspec.model.quantities import Quantity, Unit
from powerspec.model.rules import Names, Working, constant
from powerspec.stats import Array, Values
from powerspec.stats.ranges import PROBABILITY, Range
from powerspec.stats.sequential import SMALLEST_GAP, Schedule, Stopping, are_apart

FRACTION: Working[Values] = Working("@fraction")  # .of(number): of the information at that look; the last is 1
# From a kind whose statistic does not have a mean that grows as the root of the information.
# .of(number), for every look: the mean there, signed as the contrast less the boundary is. Its variance is 1.
MEAN: Working[Values] = Working("@look_mean")

_EFFICACY, _FUTILITY = "interim", "interim.futility"
_SHAPES = {"hwang_shih_decani": ("gamma", Range(-40, 40, True, True)), "kim_demets": ("rho", Range(0, 20, False, True))}
_LARGEST_Z = 8
_SAME_LOOK = 0.4 * SMALLEST_GAP  # so that 0.67 picks the look at 2/3


def is_present(model: Model) -> bool:
    is_written = "interim" in model.calculation.places and "interim" not in model.calculation.parameters
    return is_written or _has_keys(model, _EFFICACY)


def _has_keys(model: Model, section: str) -> bool:
    return any(name.startswith(f"{section}.") for name in (*model.calculation.choices, *model.supplied, model.unknown))


def _timed_by(model: Model) -> str:
    return "interim.events" if "interim.events" in model.calculation.choices else "interim.at"


def look_count(model: Model) -> int:
    """The number of analyses, with the final one."""
    return len(model.calculation.choices.get(_timed_by(model), ())) + 1


def fractions(model: Model, s: Names | Mapping[str, float]) -> Array:
    """Of the information at each analysis, on the last axis."""
    early = (s[FRACTION.of(number)] for number in range(1, look_count(model)))
    return np.stack(np.broadcast_arrays(*early, 1.0), -1)


def timed_by_fractions(choices: dict[str, Any], final: Any) -> dict[str, Any]:
    """With any looks at numbers of events as shares of this final number, so that another can be sought."""
    if "interim.events" not in choices:
        return choices
    counted = ("interim.events", "interim.efficacy_at", "interim.futility.at")
    timed = {
        key: tuple(count / final for count in value) if key in counted else value for key, value in choices.items()
    }
    timed["interim.at"] = timed.pop("interim.events")
    return timed


def _one_of(model: Model, section: str, keys: tuple[str, ...], purpose: str, example: str) -> str:
    given = [key for key in keys if f"{section}.{key}" in model.calculation.choices or model.has(f"{section}.{key}")]
    if not given:
        model.refuse(f"`{section}` needs {listing(keys)} to set {purpose}, as in {example}.", section)
    if len(given) > 1:
        model.refuse(f"{listing(given, 'and')} each set {purpose}. Keep one.", f"{section}.{given[-1]}")
    return given[0]


def add_fractions(model: Model) -> None:
    key = "interim." + _one_of(model, "interim", ("at", "events"), "the times of the looks", "`at: [0.5, 0.75]`")
    looks = model.choose(key)
    if len(looks) >= limits.LOOKS:
        model.refuse(limits.past("looks", len(looks) + 1, limits.LOOKS, "Use fewer."), key)
    if any(after <= before for before, after in pairwise(looks)):
        model.refuse(f"The looks in `{key}` are out of order. List them once each, rising.", key)
    (_at_fractions if key == "interim.at" else _at_events)(model, looks)
    model.define(FRACTION.of(len(looks) + 1), constant(1))


def _at_fractions(model: Model, at: tuple[float, ...]) -> None:
    if not all(0 < time < 1 for time in at):
        fix = "Leave out the final analysis, and write half as 0.5 or 50%."
        if "events" in model.inputs and at[0] > 1:
            fix += " Numbers of events go in `interim.events`."
        model.refuse(f"Each look in `interim.at` is an information fraction above 0 and below 1. {fix}", "interim.at")
    for before, after in pairwise((0, *at, 1)):
        if not are_apart(np.array([after - before])):
            fix = f"Keep looks at least {SMALLEST_GAP} apart, and that far from 0 and 1."
            model.refuse(f"The fractions {before:g} and {after:g} are too close to integrate. {fix}", "interim.at")
    for number, time in enumerate(at, 1):
        model.define(FRACTION.of(number), constant(time))


def _at_events(model: Model, counts: tuple[float, ...]) -> None:
    key = "interim.events"
    if "events" not in model.inputs or model.unknown == "events":
        fix = "Where there is none, or it is solved for, give shares of the information, as in `at: [0.5, 0.75]`."
        model.refuse(f"`{key}` needs the final number of `events` to be given. {fix}", key)
    if not all(count >= 1 and float(count).is_integer() for count in counts):
        model.refuse(f"Each look in `{key}` is a whole number of events. Shares of them go in `interim.at`.", key)

    def add(number: int, count: float) -> None:
        model.define(FRACTION.of(number), lambda s: count / s["events"])

    for number, count in enumerate(counts, 1):
        add(number, count)
    words = "every interim look must come before the final number of events"
    advice = f"List only the looks before it in `{key}`, or raise `events`."
    model.require(lambda s: s["events"] > counts[-1], words, key, "events", advice=lambda s: advice)
    words = (
        f"the looks in {key} must be at least {SMALLEST_GAP:.0%} of the final number apart, and as far from 0 and it"
    )
    model.require(lambda s: are_apart(fractions(model, s)), words, key, "events")


def read_schedule(model: Model) -> Schedule:
    assert model.question
    example = "`spending: obrien_fleming`, or `spending: none` for no early stopping for efficacy"
    by = _one_of(model, _EFFICACY, ("spending", "boundary", "z"), "the efficacy bounds", example)
    efficacy, futility, binding = _stopping(model, _EFFICACY, by, "interim.efficacy_at"), Stopping("none"), False
    if _FUTILITY in model.calculation.places or _has_keys(model, _FUTILITY):
        example = "`z: [0]`, which stops when the estimate is on the wrong side of the null hypothesis"
        by = _one_of(model, _FUTILITY, ("spending", "z", "conditional_power"), "the futility bounds", example)
        futility = _stopping(model, _FUTILITY, by, "interim.futility.at")
        binding = model.choose("interim.futility.binding", False)
    if binding and futility.by == "conditional_power":
        fix = "Remove `binding`, or give the bounds as `z`."
        model.refuse(f"Futility by conditional power is non-binding. {fix}", "interim.futility.binding")
    if efficacy.z and 0 < max(efficacy.z) < 0.1:
        tail = f"{efficacy.z[0]:g}" + ("/2" if model.question.sides == 2 else "")
        fix = f"These look like p-values: write each as in `qnorm(1 - {tail})`."
        model.refuse(f"`interim.z` takes z values. {fix}", "interim.z")
    if efficacy.z and min(efficacy.z) <= 0:
        fix = "A positive z favours the treatment, whichever way the effect goes."
        model.refuse(f"Each bound in `interim.z` is above 0. {fix}", "interim.z")
    return Schedule(efficacy, futility, model.question.sides == 2, binding)


def _stopping(model: Model, section: str, by: str, chosen_by: str) -> Stopping:
    key = f"{section}.{by}"
    if by == "spending" and model.choose(key) == "none":
        if chosen_by in model.calculation.choices:
            model.refuse(f"`spending: none` leaves no bounds for `{chosen_by}` to place. Remove one.", chosen_by)
        return Stopping("none")
    looks = _chosen_looks(model, chosen_by)
    if by == "conditional_power":
        model.take(key, PROBABILITY, about=Quantity(Unit.SHARE))
        return Stopping(by, looks)
    if by == "z":
        return Stopping(by, looks, z=_given_bounds(model, key, len(looks), chosen_by))
    rule = Stopping(by, looks, model.choose(key))
    if by == "spending" and rule.name in _SHAPES:
        shape, allowed = _SHAPES[rule.name]
        model.take(f"{section}.{shape}", allowed, missing=f"`spending: {rule.name}` needs `{shape}`.")
    return rule


def _chosen_looks(model: Model, key: str) -> tuple[int, ...]:
    every = model.choices[_timed_by(model)]
    chosen = model.choose(key) or every
    looks = tuple(index for time in chosen for index, other in enumerate(every) if abs(time - other) < _SAME_LOOK)
    if len(looks) < len(chosen):
        known = listing([f"{time:g}" for time in every], "and")
        model.refuse(f"`{key}` picks from the interim looks, written as in `{_timed_by(model)}`: {known}.", key)
    if any(after <= before for before, after in pairwise(looks)):
        model.refuse(f"The looks in `{key}` are out of order. List them once each, rising.", key)
    return looks


def _given_bounds(model: Model, key: str, wanted: int, chosen_by: str) -> tuple[float, ...]:
    z: tuple[float, ...] = model.choose(key)
    if len(z) != wanted:
        fix = "Leave out the final analysis, whose bound is computed."
        if len(z) < wanted:
            fix = f"Add to it, or say which looks have one in `{chosen_by}`."
        model.refuse(f"`{key}` needs one bound for each of its interim looks: {wanted}, not {len(z)}. {fix}", key)
    if not all(abs(bound) <= _LARGEST_Z for bound in z):
        fix = f"For a look without one, list the others in `{chosen_by}`."
        model.refuse(f"Each bound in `{key}` is a z value between -{_LARGEST_Z} and {_LARGEST_Z}. {fix}", key)
    return z


def shape_names(schedule: Schedule) -> tuple[str, str]:
    """The inputs that tune the efficacy bounds and the futility bounds; empty for a rule that has none."""

    def name(section: str, rule: Stopping) -> str:
        if rule.by == "conditional_power":
            return f"{section}.{rule.by}"
        return f"{section}.{_SHAPES[rule.name][0]}" if rule.name in _SHAPES else ""

    return name(_EFFICACY, schedule.efficacy), name(_FUTILITY, schedule.futility)
