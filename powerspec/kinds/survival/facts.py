"""What the appendix says of a survival study."""

import math
from dataclasses import dataclass

import numpy as np

from powerspec.kinds.survival.charts import Charts, charts
from powerspec.kinds.survival.course import fixed_length, has_absolute_rates, loss_prefix
from powerspec.kinds.survival.curves import CURVE_KEYS, have_own_shapes, is_table, stated_terms
from powerspec.kinds.survival.exact import share_of_events
from powerspec.kinds.survival.log_rank import has_weights
from powerspec.kinds.survival.names import ARM, COHORT, CURVE, DURATION, ENTRY, SHARE
from powerspec.kinds.survival.reach import notable_chance_of_never
from powerspec.kinds.survival.working import Working, working
from powerspec.layers.looks import expected, look_count
from powerspec.model import working as w
from powerspec.model.facts import Group, Plan, Shown


@dataclass(frozen=True)
class Loss:
    share: Shown  # blank if it is given as a hazard
    at: Shown
    hazard: Shown


@dataclass(frozen=True)
class Arm:
    group: Group
    is_stated: bool  # its curve, which otherwise follows from the effect
    table: str  # the name of the table that states it, if one does
    terms: str  # in which one figure describes it: "median", "hazard", "survival" or "risk"
    curve: Shown  # that figure
    at: Shown  # the time of a share
    rates: list[float]  # of its pieces
    loss: Loss | None  # if any is stated


@dataclass(frozen=True)
class Split:
    """The least favourable split of the events that the exact test still counts as a success."""

    is_possible: bool
    first: int
    second: int
    is_most: bool  # the first group may have at most so many; otherwise it needs at least so many
    estimate: Shown  # of the effect, in the spec's terms
    null_share: float  # of the events, in the first group
    share: float
    level: float  # the chance of a success under the null hypothesis


@dataclass(frozen=True)
class Facts:
    groups: list[Group]  # both, with or without members
    allocation: str  # as in 2:1
    is_balanced: bool
    arms: list[Arm]  # none without curves
    are_alike: bool
    share_terms: bool  # and any time to which they refer
    has_own_shapes: bool  # so that there is no one hazard ratio
    has_constant_hazards: bool  # and the calculation needs them to be
    has_tables: bool
    has_delay: bool
    is_weibull: bool
    has_weights: bool
    has_dates: bool
    rates: str  # of recruitment: "relative", "absolute", or none
    has_one_loss: bool  # for all the groups with members
    is_event_driven: bool
    size_is_given: bool
    duration: Shown
    final_date: Shown  # of the last look, which a cure can bring forward
    has_fixed_length: bool  # whatever recruitment takes
    ends_early: bool  # before recruitment does
    chance_of_never: float  # having its events, however long it waits; 0 where that is too small to mention
    entered: Shown  # of those to be analysed, by the end
    implied_rates: list[Shown]  # of recruitment, where they are stated as ratios
    expected_events: Shown  # with interim looks, if the effect is as planned
    expected_duration: Shown
    split: Split | None
    working: Working
    charts: Charts


def facts(plan: Plan) -> Facts:
    model, groups = plan.model, plan.named_groups
    names, has_dates = tuple(group.name for group in groups), COHORT in model.rules
    arms = [_arm(plan, *pair) for pair in (groups, groups[::-1])] if CURVE.of(names[0]) in model.rules else []
    shares = [group["allocation"] for group in groups]
    has_ratio = all(shares) and not any(f"{name}.n" in model.inputs for name in names)
    rates = "absolute" if has_absolute_rates(model) else "relative" if is_table(model, "accrual_rates") else ""
    return Facts(
        groups=groups,
        allocation=":".join(map(str, shares)) if has_ratio else "",
        is_balanced=has_ratio and shares[0].value == shares[1].value,
        arms=arms,
        are_alike=plan.shown("effect").value == 1,
        share_terms=bool(arms) and arms[0].terms == arms[1].terms and str(arms[0].at) == str(arms[1].at),
        has_own_shapes=have_own_shapes(model, names),
        has_constant_hazards=_has_constant_hazards(plan, arms),
        has_tables=any(arm.table for arm in arms),
        has_delay="delay" in model.inputs and model.states("delay"),
        is_weibull="shape" in model.inputs and model.states("shape"),
        has_weights=has_weights(model),
        has_dates=has_dates,
        rates=rates,
        has_one_loss=not any(loss_prefix(model, group) for group in model.groups) or len(model.groups) == 1,
        is_event_driven=model.size == "events",
        size_is_given="n" not in model.sizes,
        duration=_duration(plan),
        final_date=_final_date(plan),
        has_fixed_length=bool(fixed_length(model)),
        ends_early=plan.shown("follow_up").value < 0,
        chance_of_never=notable_chance_of_never(model, plan.final) if plan.is_solved else 0.0,
        entered=plan.spell("n_total", _entered(plan) if has_dates else math.nan),
        implied_rates=_implied_rates(plan) if rates == "relative" and plan.is_solved else [],
        expected_events=plan.spell("events", _at_stop(plan, "events")),
        expected_duration=plan.spell("look1.time", _at_stop(plan, "time") if has_dates else math.nan),
        split=_split(plan) if model.choices["test"] == "exact" and plan.is_solved else None,
        working=working(plan),
        charts=charts(plan),
    )


def _has_constant_hazards(plan: Plan, arms: list[Arm]) -> bool:
    """Without dates, two shares at one time give the hazard ratio whatever the curves' shape."""
    if not arms or not all(f"{arm.group.name}.hazard" in plan.model.rules for arm in arms):
        return False
    at_one_time = all(arm.terms in ("survival", "risk") for arm in arms) and arms[0].at.value == arms[1].at.value
    return COHORT in plan.model.rules or not at_one_time


def _entered(plan: Plan) -> float:
    return float(plan.final["n_total"] * plan.final[ENTRY].entered(plan.final[DURATION]))


def _implied_rates(plan: Plan) -> list[Shown]:
    periods, recruits = plan.final[ENTRY].periods, plan.final["recruit_total"]
    return [plan.spell("curve.rate", float(recruits * each.share / each.length)) for each in periods if each.length]


def _at_stop(plan: Plan, key: str) -> float:
    return float(expected(plan.model, plan.final, key)) if look_count(plan.model) > 1 and plan.is_solved else math.nan


def _final_date(plan: Plan) -> Shown:
    last_look = f"look{look_count(plan.model)}.time"
    if plan.is_solved and last_look in plan.model.rules and plan.final[last_look] < plan.final[DURATION]:
        return plan.shown(last_look)
    return _duration(plan)


def _duration(plan: Plan) -> Shown:
    if length := fixed_length(plan.model):
        return plan.spell("accrual", length, exact=True)
    if "follow_up" not in plan.model.inputs:
        return plan.shown("duration") if DURATION in plan.model.rules else Shown()
    return plan.spell("accrual", plan.shown("accrual").printed + plan.shown("follow_up").printed, exact=True)


def _arm(plan: Plan, group: Group, other: Group) -> Arm:
    """A curve that follows from the effect is described in the terms of the other, never beyond them."""
    model, curve = plan.model, plan.final[CURVE.of(group.name)]
    own, others = (_stated_as(plan, each) for each in (group, other))
    source, name = (group, own) if own else (other, others)
    terms = name.rpartition(".")[2]
    if model.calculation.solve in (f"{group.name}.{key}" for key in CURVE_KEYS):
        terms = model.calculation.solve.rpartition(".")[2]
    if terms == "hazard" and not group["hazard"]:
        terms = "median"  # it has no one hazard
    at, figure = source["at"], group[terms]
    if terms in ("survival", "risk") and is_table(model, name):
        at = plan.spell(f"{name}.time", model.choices[name][-1][0], exact=True)
    if terms in ("survival", "risk") and (not own or is_table(model, name)):
        free = float(curve.survival(at.value))
        figure = plan.spell(name, free if terms == "survival" else 1 - free)
    rates = [float(rate) for rate in plan.root[CURVE.of(group.name)].rates]
    return Arm(group, bool(own), own if is_table(model, own) else "", terms, figure, at, rates, _loss(plan, group))


def _stated_as(plan: Plan, group: Group) -> str:
    names = stated_terms(plan.model, group.name)
    return next((name for name in names if name in plan.model.inputs or is_table(plan.model, name)), "")


def _loss(plan: Plan, group: Group) -> Loss | None:
    model, prefix = plan.model, loss_prefix(plan.model, group.name)
    if ARM.of(group.name) not in model.rules or not model.has(f"{prefix}loss_hazard", f"{prefix}loss.share"):
        return None
    return Loss(*(plan.shown(prefix + key) for key in ("loss.share", "loss.at", "loss_hazard")))


def _split(plan: Plan) -> Split:
    s, first = plan.final, plan.named_groups[0].name
    events, count, name = round(float(s["events"])), round(float(s["critical_events"])), "effect"
    share = s[SHARE.of(first)]
    estimate = float(np.divide(count * (1 - share), (events - count) * share))
    if plan.model.effect and plan.model.effect.stated_as == "reduction":
        name, estimate = "reduction", 1 - estimate
    return Split(
        is_possible=0 <= count <= events,
        first=count,
        second=events - count,
        is_most=bool(s[w.SIDE] < 0),
        estimate=plan.spell(name, estimate),
        null_share=float(share_of_events(s, first, s[w.BOUNDARY])),
        share=float(share_of_events(s, first, s[w.CONTRAST])),
        level=float(s["achieved_alpha"]),
    )
