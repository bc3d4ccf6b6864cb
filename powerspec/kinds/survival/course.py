"""Recruitment and loss to follow-up, and how the size, the events and the end of the study follow from each other.

Any two of those three give the third. Without dates, `event_probability` stands for the end of the study.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from powerspec.kinds.survival.cohort import Arm, Cohort, event_chance
from powerspec.kinds.survival.curves import ONE_CURVE, describe_table, is_table, read_rates
from powerspec.kinds.survival.names import ARM, COHORT, CURVE, DURATION, ENTRY, EVENT_CHANCE, EVENTS, SHARE
from powerspec.kinds.survival.pieces import Curve, Entry
from powerspec.kinds.survival.reach import what_can_be_reached
from powerspec.layers.looks import keep_without_looks
from powerspec.layers.sizes import add_rounding, add_sizes
from powerspec.layers.spreads import take_for_group
from powerspec.model import working as w
from powerspec.model.declarations import Caution, Columns
from powerspec.model.model import Model
from powerspec.model.quantities import PEOPLE, TIME, Quantity, Role, Unit, by_a_factor_of_two, by_a_fifth
from powerspec.model.rules import BLANK, Names, Rule, alias, constant, each, total
from powerspec.stats import Values, ranges
from powerspec.stats.ranges import NOT_NEGATIVE, POSITIVE, SHARE_LOST
from powerspec.stats.rounding import round_up

EVENT_COUNT = Quantity(Unit.EVENTS)
_EVENT_SHARE = Quantity(Unit.SHARE, Role.NUISANCE, by_a_fifth)


def has_dates(model: Model) -> bool:
    return model.has("accrual", "follow_up") or is_table(model, "accrual_rates")


def has_absolute_rates(model: Model) -> bool:
    return is_table(model, "accrual_rates") and not model.has("accrual")


def _has_end(model: Model) -> bool:
    return model.has("follow_up") or model.states("event_probability")


def _given_size(model: Model, groups: tuple[str, ...]) -> list[str]:
    return [name for name in ("n", *model.totals, *each(groups, "n")) if model.has(name)]


def add_course(model: Model, groups: tuple[str, ...]) -> None:
    """`groups` are those that have members."""
    end = "follow_up" if has_dates(model) else "event_probability"
    has_size, has_events, has_end = bool(_given_size(model, groups)), model.has("events"), _has_end(model)
    _check_two_of_three(model, groups, end)
    if not has_events:
        add_sizes(model, groups)
    elif has_size or has_end:
        add_sizes(model, groups, units=None if has_size else lambda s: _units_for_events(model, s))
    else:
        _add_no_sizes(model, groups)
    _add_shares(model, groups, "n" if has_size else "allocation")
    if has_dates(model):
        _add_cohort(model, groups)
    if has_events:
        _take_events(model, keeps_size=has_size)
    else:
        _add_expected_events(model)
    if has_dates(model):
        _add_end(model, is_given=has_end or not (has_size and has_events))
    elif has_end:
        model.take("event_probability", ranges.SHARE, about=_EVENT_SHARE)
        model.define(EVENT_CHANCE, alias("event_probability"))
    elif has_size:
        model.define("event_probability", lambda s: s["events"] / s["n_total"], show=True, about=_EVENT_SHARE)
        model.require(lambda s: s["events"] <= s["n_total"], "there are more events than participants", "events")
        model.never = _too_few(model)


def _check_two_of_three(model: Model, groups: tuple[str, ...], end: str) -> None:
    size, has_events = _given_size(model, groups), model.has("events")
    if end == "follow_up" and model.states("event_probability"):
        fix = "Keep either it, or a curve with `accrual` and `follow_up`."
        model.refuse(
            f"`event_probability` cannot be combined with dates, which set that chance. {fix}", "event_probability"
        )
    if has_events and model.unknown in size:
        fix = f"Remove `events`; or, for the size that gives them, give `{end}` and write `solve: power`."
        model.refuse(f"With `events` given, the power does not depend on `{model.unknown}`. {fix}", "events")
    if has_events and size and _has_end(model):
        fix = "Give two of them, and the third is a result."
        model.refuse(f"`events`, `{size[0]}` and `{end}` fix each other. {fix}", end, "events")
    if model.unknown == "accrual" and is_table(model, "accrual_rates") and not (size or has_events):
        fix = "Write `solve: n`: the rates are then participants for each unit of time, and `accrual` is a result."
        model.refuse(f"With `accrual` as the unknown, `accrual_rates` are relative, and need a size. {fix}", "solve")
    if has_events and not size and has_absolute_rates(model):
        fix = "Give `n_total` in place of `follow_up`; or remove `events` and write `solve: n`."
        model.refuse(f"With `events`, `accrual_rates` without `accrual` need a size. {fix}", "accrual_rates")
    if not (has_events or end == "follow_up" or _has_end(model)):
        curve = "" if CURVE.of(groups[0]) in model.rules else f"a group's {ONE_CURVE}, and "
        ways = f"{curve}`accrual` and `follow_up` under `design`; or `event_probability` there"
        fix = "For events alone, write `solve: events`, or give `events` in place of the size."
        model.refuse(f"Nothing says how many participants have the event. Give {ways}. {fix}", "design")


def _units_for_events(model: Model, s: Names) -> Values:
    units = s["events"] / (s[EVENT_CHANCE] * total(s, each(model.groups, "allocation")))
    return round_up(units) if model.choices["round"] else units


def _add_no_sizes(model: Model, groups: tuple[str, ...]) -> None:
    for group in groups:
        model.take(f"{group}.allocation", POSITIVE, 1)
    for name in ("n", "n_total"):
        model.define(name, BLANK, show=True, about=PEOPLE)
    model.define(w.ROUNDED, constant(False))
    model.counts_people = False


def _add_shares(model: Model, groups: tuple[str, ...], key: str) -> None:
    def share(group: str) -> Rule:
        return lambda s: s[f"{group}.{key}"] / total(s, each(groups, key))

    for group in groups:
        model.define(SHARE.of(group), share(group))


def _take_events(model: Model, keeps_size: bool) -> None:
    """The events carry the information. A size that is given does not grow with them."""
    model.take("events", POSITIVE, about=EVENT_COUNT)
    model.define(EVENTS, alias("events"))
    model.counts.add("events")
    model.size, model.sizes = "events", ["events", *([] if keeps_size else model.sizes)]
    if model.unknown == "events":
        add_rounding(model)
    elif model.groups and not keeps_size:
        model.headline.append("n_total")


def _add_expected_events(model: Model) -> None:
    """The number needed where the size is sought, and otherwise the number expected."""
    model.define(EVENTS, lambda s: total(s, each(model.groups, "n")) * s[EVENT_CHANCE])
    model.headline.append("events")
    if model.unknown == "n":
        model.at_root["events_exact"] = EVENTS
        model.define("events_exact", alias(EVENTS), show=True)
        model.define("events", lambda s: round_up(s["events_exact"]), count=True, about=EVENT_COUNT)
    else:
        model.define("events", alias(EVENTS), show=True, about=EVENT_COUNT)


def _add_cohort(model: Model, groups: tuple[str, ...]) -> None:
    _add_entry(model)
    for group in groups:
        _add_arm(model, group)

    def cohort(s: Names) -> Cohort:
        return Cohort(s[ENTRY], tuple(s[ARM.of(g)] for g in groups), tuple(s[SHARE.of(g)] for g in groups))

    model.define(COHORT, cohort)
    model.define(EVENT_CHANCE, lambda s: sum(s[SHARE.of(g)] * s[EVENT_CHANCE.of(g)] for g in groups))


def _add_entry(model: Model) -> None:
    if not is_table(model, "accrual_rates"):
        model.take("accrual", NOT_NEGATIVE, about=TIME)
        model.define(ENTRY, lambda s: Entry.uniform(s["accrual"]))
        return
    unit = Unit.PER_TIME if has_absolute_rates(model) else Unit.NONE
    rates = read_rates(model, "accrual_rates")
    describe_table(model, "accrual_rates", Quantity(unit))
    if has_absolute_rates(model):
        _add_time_to_recruit(model, rates)
    else:
        model.take("accrual", POSITIVE, about=TIME)
        words = "accrual ends before any of the accrual_rates is above 0"
        model.require(lambda s: rates.cumulative(s["accrual"]) > 0, words, "accrual")

    def unused_rates(plan: Columns, rows: Columns) -> Iterator[Caution]:
        if plan and plan["accrual"][0] <= rates.starts[-1]:
            values = {"accrual": plan["accrual"][0], "start": rates.starts[-1]}
            yield Caution("kinds/survival.rate_never_reached", "accrual_rates", values)

    model.reviews.append(unused_rates)
    model.define(ENTRY, lambda s: Entry.at_rates(rates, s["accrual"]))


def _add_time_to_recruit(model: Model, rates: Curve) -> None:
    """Those who will drop out take time to recruit too."""
    if rates.rates[-1] == 0:
        fix = "Remove it: recruitment ends when the size is reached."
        model.refuse(f"The last of the `accrual_rates` is 0. {fix}", f"accrual_rates.{len(rates.rates) - 1}")

    def accrual(s: Names) -> Values:
        smooth, whole = total(s, each(model.groups, w.TO_RECRUIT)), s["recruit_total"]
        return rates.time_at(whole if s[w.ROUNDED] or not model.solves_size or model.size != "n" else smooth)

    model.define("accrual", accrual, show=True, about=TIME)
    model.headline.append("accrual")
    keep_without_looks(model, "accrual")


def _add_arm(model: Model, group: str) -> None:
    loss = _loss_hazard(model, group)
    model.define(ARM.of(group), lambda s: Arm(s[CURVE.of(group)], loss(s)))
    model.define(EVENT_CHANCE.of(group), lambda s: event_chance(s[ARM.of(group)], s[ENTRY], s[DURATION]))


def loss_prefix(model: Model, group: str) -> str:
    """Of the names that give this group's loss to follow-up: its own, or the design's."""
    return f"{group}." if model.has(*(f"{group}.{key}" for key in ("loss_hazard", "loss.share", "loss.at"))) else ""


def _loss_hazard(model: Model, group: str) -> Rule:
    hazard, share, at = (loss_prefix(model, group) + key for key in ("loss_hazard", "loss.share", "loss.at"))
    model.allows_for_loss |= model.has(hazard, share)
    if not model.has(share, at) or "loss" in model.choices["groups"]:
        about = Quantity(Unit.PER_TIME, shift=by_a_factor_of_two)
        return alias(take_for_group(model, group, "loss_hazard", NOT_NEGATIVE, 0, about))
    if model.written(hazard):
        model.refuse(f"`{hazard}` and `loss` both give the loss to follow-up. Keep one.", hazard)
    if share not in model.inputs:
        missing = "For 5% lost by the time 12, write `loss: {share: 5%, at: 12}`."
        model.take(share, SHARE_LOST, missing=missing, about=Quantity(Unit.SHARE, shift=by_a_factor_of_two))
        model.take(at, POSITIVE, missing=missing, about=TIME)
    return lambda s: -np.log1p(-s[share]) / s[at]


def fixed_length(model: Model) -> float | None:
    """The 48 of `follow_up: 48 - accrual`."""
    written = model.calculation.inputs.get("follow_up")
    match written.tree if written and "follow_up" not in model.calculation.varied else None:
        case ("-", ("number", length), ("name", "accrual")):
            return float(length)
    return None


def _add_end(model: Model, is_given: bool) -> None:
    if is_given:
        missing = "Add it under `design`, or give both `events` and a size, to end the study at that many events."
        model.take("follow_up", NOT_NEGATIVE, missing=missing, about=TIME)
        model.define(DURATION, lambda s: s["accrual"] + s["follow_up"])
        if fixed_length(model):
            model.stated_elsewhere.add("follow_up")
        model.require(lambda s: s[DURATION] > 0, "accrual and follow_up cannot both be 0", "follow_up")
        return
    model.define(DURATION, lambda s: s[COHORT].first_date_of(s["events"] / s["n_total"]))
    words = "events can never be reached with the planned participants, however long they are followed"
    advice = partial(what_can_be_reached, model)
    model.require(lambda s: np.isfinite(s[DURATION]), words, "events", advice=advice, is_a_risk=True)
    model.define("follow_up", lambda s: s[DURATION] - s["accrual"], show=True, about=TIME)
    model.define("duration", alias(DURATION), show=True, about=TIME)
    model.headline.append("duration")
    model.waiting_time = "duration"
    model.also_shown.append("follow_up")
    keep_without_looks(model, DURATION)
    model.never = _too_few(model)
    model.doubts.append(_ends_early)


def _too_few(model: Model) -> str:
    is_sought = model.unknown == "events" and "between" not in model.calculation.choices
    return "the events needed can never be reached with so few participants" if is_sought else ""


def _ends_early(columns: Columns) -> Iterator[Caution]:
    values = {"duration": columns["duration"], "accrual": columns["accrual"]}
    yield Caution("kinds/survival.ends_early", "events", values, columns["follow_up"] < 0)
