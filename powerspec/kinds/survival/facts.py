"""What the appendix says of a survival study."""

import math
from dataclasses import dataclass

from powerspec.kinds.survival.curves import CURVE_KEYS, EVENT_CHANCE, EVENTS, LOSS
from powerspec.layers.looks import expected
from powerspec.model.facts import Group, Plan, Shown


@dataclass(frozen=True)
class Arm:
    group: Group
    terms: str  # in which its curve is described: "median", "hazard" or "survival"
    curve: Shown
    at: Shown  # the time of a share free of the event
    is_stated: bool  # and does not follow from the effect
    allocation: float
    hazard: float
    loss: float
    event_chance: float


@dataclass(frozen=True)
class Facts:
    arms: list[Arm]
    are_alike: bool
    share_terms: bool  # and any time to which they refer
    duration: Shown
    accrual: float  # this and the next five are before rounding, and without interim looks
    follow_up: float
    events: float
    first_share: float
    allocation_ratio: float
    events_per_unit: float
    expected_events: Shown  # with interim looks, if the effect is as planned
    expected_duration: Shown


def _stated_as(plan: Plan, group: Group) -> str | None:
    return next((key for key in CURVE_KEYS if f"{group.name}.{key}" in plan.model.inputs), None)


def _arm(plan: Plan, group: Group, other: Group) -> Arm:
    """A curve that follows from the effect is described in the terms of the other, never beyond them."""
    model, s, name = plan.model, plan.root, group.name
    source = group if _stated_as(plan, group) else other
    terms = _stated_as(plan, source) or "hazard"
    if model.calculation.solve in (f"{name}.{key}" for key in CURVE_KEYS):
        terms = model.calculation.solve.rpartition(".")[2]
    at, curve = source["at"], group[terms]
    if terms == "survival" and source is other:
        curve = plan.spell(f"{other.name}.survival", math.exp(-plan.final[f"{name}.hazard"] * at.value))
    values = (float(s[key]) for key in (f"{name}.allocation", f"{name}.hazard", LOSS.of(name), EVENT_CHANCE.of(name)))
    return Arm(group, terms, curve, at, source is group, *values)


def facts(plan: Plan) -> Facts:
    model, s, (first, second) = plan.model, plan.root, plan.groups
    arms = [_arm(plan, first, second), _arm(plan, second, first)]
    events = duration = math.nan
    if model.fixed and plan.is_solved:
        events, duration = (float(expected(model, plan.final, key)) for key in ("events", "time"))
    whole_study = plan.shown("accrual").printed + plan.shown("follow_up").printed
    return Facts(
        arms=arms,
        are_alike=plan.shown("effect").value == 1,
        share_terms=arms[0].terms == arms[1].terms and str(arms[0].at) == str(arms[1].at),
        duration=plan.spell("accrual", whole_study, exact=True),
        accrual=float(s["accrual"]),
        follow_up=float(s["follow_up"]),
        events=float(s[EVENTS]),
        first_share=arms[0].allocation / (arms[0].allocation + arms[1].allocation),
        allocation_ratio=arms[0].allocation / arms[1].allocation,
        events_per_unit=sum(arm.allocation * arm.event_chance for arm in arms),
        expected_events=plan.spell("events", events),
        expected_duration=plan.spell("look1.time", duration),
    )
