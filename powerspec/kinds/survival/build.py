"""The model: the number of events to expect, and the standard error that they give."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from powerspec.kinds.survival.curves import DURATION, EVENT_CHANCE, EVENTS, LOSS, add_hazards, event_chance
from powerspec.kinds.survival.draws import draw
from powerspec.kinds.survival.looks import add_look
from powerspec.layers.effects import check_order_of_groups
from powerspec.layers.looks import look_times
from powerspec.layers.optional import OVER_A_PIVOT, choose_test
from powerspec.layers.sizes import add_sizes
from powerspec.layers.small_counts import few_events
from powerspec.layers.spreads import take_for_group
from powerspec.model.declarations import Caution, Columns, Method, Test
from powerspec.model.kind import Statistic
from powerspec.model.model import Model
from powerspec.model.quantities import TIME, Quantity, Unit, by_a_factor_of_two
from powerspec.model.rules import Names, alias, each, total
from powerspec.model.sampling import Sampler
from powerspec.spec.calculation import DEFAULT_GROUPS
from powerspec.stats import Values
from powerspec.stats.pivots import Pivot
from powerspec.stats.ranges import NOT_NEGATIVE
from powerspec.stats.rounding import round_up

TESTS = {"schoenfeld": Test(Method.NORMAL, OVER_A_PIVOT), "freedman": Test(Method.NORMAL, frozenset({"interim"}))}


def build(model: Model) -> Statistic:
    groups = model.choose("groups", DEFAULT_GROUPS)
    if len(groups) != 2:
        model.refuse("`kind: survival` compares two groups.", "groups")
    test = choose_test(model, TESTS, "schoenfeld")
    if test == "freedman" and model.has("null_effect"):
        model.refuse("`test: freedman` cannot be combined with `null_effect`. Use `test: schoenfeld`.", "null_effect")
    model.choices["first_group"] = groups[0]  # a lock sorts the groups
    add_hazards(model, groups)
    check_order_of_groups(model, groups)
    model.take("accrual", NOT_NEGATIVE, about=TIME)
    model.take("follow_up", NOT_NEGATIVE, about=TIME)
    model.define(DURATION, lambda s: s["accrual"] + s["follow_up"])
    model.require(lambda s: s[DURATION] > 0, "accrual and follow_up cannot both be 0", "follow_up")
    add_sizes(model, groups)
    for group in groups:
        _add_event_chance(model, group)
    model.define("sdinf", lambda s: _schoenfeld_se(s, groups, "allocation"), show=True)
    model.define("se", lambda s: _schoenfeld_se(s, groups, "n"), show=True)
    model.se_falls_as_root_size = True
    _add_events(model)
    if len(fractions := look_times(model)) > 1:
        for number, fraction in enumerate(fractions, 1):
            add_look(model, f"look{number}", fraction)
    model.sampler = Sampler(partial(draw, model), lambda row: 3 * row["n_total"])
    model.rules_of_thumb.append(partial(_rules_of_thumb, groups))
    if "time_unit" not in model.calculation.prose:
        model.gaps.append(Caution("kinds/survival.no_time_unit", "design"))
    return Statistic(partial(_freedman, groups)) if test == "freedman" else Statistic()


def _add_event_chance(model: Model, group: str) -> None:
    about = Quantity(Unit.PER_TIME, shift=by_a_factor_of_two)
    model.define(LOSS.of(group), alias(take_for_group(model, group, "loss_hazard", NOT_NEGATIVE, 0, about)))
    model.allows_for_loss |= model.has("loss_hazard", f"{group}.loss_hazard")

    def chance(s: Names) -> Values:
        return event_chance(s[f"{group}.hazard"], s[LOSS.of(group)], s["accrual"], s[DURATION])

    model.define(EVENT_CHANCE.of(group), chance)


def _add_events(model: Model) -> None:
    """The number needed where the size is sought, and otherwise the number expected."""
    model.define(EVENTS, lambda s: _events(s, model.groups, "n"))
    model.headline.append("events")
    if model.unknown == "n":
        model.at_root["events_exact"] = EVENTS
        model.define("events_exact", alias(EVENTS), show=True)
        model.define("events", lambda s: round_up(s["events_exact"]), count=True, about=Quantity(Unit.EVENTS))
    else:
        model.define("events", alias(EVENTS), show=True, about=Quantity(Unit.EVENTS))


def _events(s: Names, groups: tuple[str, ...], size: str) -> Values:
    return sum(s[f"{group}.{size}"] * s[EVENT_CHANCE.of(group)] for group in groups)


def _schoenfeld_se(s: Names, groups: tuple[str, ...], size: str) -> Values:
    """Schoenfeld 1981: the log hazard ratio has variance 1/(events·p·(1 − p)), for the share p in one group."""
    share = s[f"{groups[0]}.{size}"] / total(s, each(groups, size))
    return 1 / np.sqrt(_events(s, groups, size) * share * (1 - share))


def _freedman(groups: tuple[str, ...], s: Names, boundary: Values) -> Pivot:
    """Freedman 1982."""
    ratio = s[f"{groups[0]}.n"] / s[f"{groups[1]}.n"]
    se = 1 / np.sqrt(ratio * s[EVENTS])
    return Pivot((s["effect"] - 1) / (1 + ratio * s["effect"]), se, se)


def _rules_of_thumb(groups: tuple[str, ...], columns: Columns) -> Iterator[Caution]:
    yield few_events(columns["events"] / 2)
    first, second = (columns[name] for name in each(groups, "allocation"))
    yield Caution("kinds/survival.unequal_allocation", "design", {}, np.abs(np.log(first / second)) > np.log(1.2))
