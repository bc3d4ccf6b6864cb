"""The model: the curves, the study's course, and the test that suits them."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from powerspec.kinds.survival.course import add_course, has_absolute_rates, has_dates
from powerspec.kinds.survival.curves import ONE_CURVE, add_curves, has_finite_ratio, have_own_shapes, stated_terms
from powerspec.kinds.survival.draws import sampler
from powerspec.kinds.survival.exact import exact_test
from powerspec.kinds.survival.log_rank import FORMULAS, average_hazard_ratio, contrast_as_tested, has_weights
from powerspec.kinds.survival.looks import add_looks
from powerspec.kinds.survival.names import DURATION
from powerspec.kinds.survival.reach import warn_of_too_few
from powerspec.layers import inflation
from powerspec.layers.effects import effect_on
from powerspec.layers.group_order import check_order_of_groups
from powerspec.layers.looks import look_count
from powerspec.layers.optional import OVER_A_PIVOT, choose_test, layers_of
from powerspec.layers.small_counts import few_events
from powerspec.layers.terms import add_ratio_or_reduction
from powerspec.model.declarations import Caution, Columns, Method, Test
from powerspec.model.kind import Statistic
from powerspec.model.model import Model
from powerspec.model.quantities import Quantity, Unit
from powerspec.model.rules import each
from powerspec.spec.calculation import DEFAULT_GROUPS

_LOG_RANK = frozenset({"interim", "design_effect", "nonadherence"})
TESTS = {
    "schoenfeld": Test(Method.NORMAL, _LOG_RANK | OVER_A_PIVOT),
    "freedman": Test(Method.NORMAL, _LOG_RANK),
    "lachin_foulkes": Test(Method.NORMAL, _LOG_RANK | {"margin"}),
    "lakatos": Test(Method.NORMAL, _LOG_RANK | {"margin"}),
    "wu": Test(Method.NORMAL, frozenset({"margin"})),
    "exact": Test(Method.ENUMERATION, frozenset({"margin"})),
}
_FROM_EVENTS_ALONE = ("schoenfeld", "freedman", "exact")
_LARGE_RATIO = 2  # of the hazards, either way
_RARE = 0.1  # of the participants have the event


def build(model: Model) -> Statistic:
    groups = model.choose("groups", DEFAULT_GROUPS)
    if len(groups) > 2:
        share = f"`alpha: 0.05/{len(groups) - 1}`"
        fix = f"Size one arm against the control at its share of the level, as in {share}; each arm needs as many."
        model.refuse(f"`kind: survival` compares two groups, and there are {len(groups)}. {fix}", "groups")
    if len(groups) < 2:
        model.refuse(
            "`kind: survival` compares two groups. For one arm against a historical control, give both curves, "
            "as in `groups: {treatment: {median: 18}, control: {median: 12, historical: true}}`.",
            "groups",
        )
    model.choices["first_group"] = groups[0]  # a lock sorts the groups
    test = _choose_test(model, groups)
    if has_dates(model) or any(stated_terms(model, group) for group in groups):
        add_curves(model, groups, partial(contrast_as_tested, model))
    else:
        add_ratio_or_reduction(model, effect_on("log"))
    check_order_of_groups(model, groups)
    add_course(model, groups[:1] if test == "wu" else groups)
    inflation.add(model)
    statistic = exact_test(model, groups) if test == "exact" else FORMULAS[test](model, groups)
    # Otherwise a larger study is also a longer one.
    if model.size == "n":
        model.se_falls_as_root_size = not has_absolute_rates(model)
    else:
        model.se_falls_as_root_size = test in _FROM_EVENTS_ALONE or "follow_up" in model.inputs
    if look_count(model) > 1:
        add_looks(model)
    if has_dates(model) and (model.size == "events" or look_count(model) > 1):
        warn_of_too_few(model)
    if _changing_ratio(model, groups) and has_finite_ratio(model, groups):
        _add_average_ratios(model, groups)
    model.sampler = sampler(model)
    inflation.check_sampler(model)
    model.rules_of_thumb.append(partial(_rules_of_thumb, test, groups))
    _check_for_slips(model, groups)
    return statistic


def _check_for_slips(model: Model, groups: tuple[str, ...]) -> None:
    calculation = model.calculation
    if "time_unit" not in calculation.prose and (has_dates(model) or stated_terms(model, groups[1])):
        model.gaps.append(Caution("kinds/survival.no_time_unit", "design"))
        if "unit" in calculation.prose:
            model.warn("kinds/survival.unit_for_time", "unit")
    is_sought = model.unknown in ("effect", "delta") and model.seeks == "increase"
    if is_sought and not {"direction", "better", "between"} & calculation.choices.keys():
        model.warn("kinds/survival.seeks_a_harm", "solve")
    margin = calculation.inputs["margin"].constant if "margin" in calculation.inputs else None
    is_higher = (model.choices["hypothesis"], calculation.choices.get("better")) == ("superiority", "higher")
    if model.states("reduction") and is_higher and margin and 0 < margin < 1:
        fix = f"For a reduction above {100 * margin:g}%, write `better: lower` and `margin: {1 - margin:g}`."
        model.refuse(f"`margin` and `better` are about the hazard ratio, not the reduction. {fix}", "margin")
    is_free = calculation.choices.get("sides") == 1 and not {"direction", "better"} & calculation.choices.keys()
    if is_free and have_own_shapes(model, groups):
        model.doubts.append(_shows_a_harm)
    if model.states("delay"):
        model.require(lambda s: s["delay"] < s[DURATION], "delay must be over before the study ends", "delay")


def _shows_a_harm(columns: Columns) -> Iterator[Caution]:
    """The spec has no effect whose sign its author could see."""
    yield Caution("kinds/survival.shows_a_harm", "groups", {}, columns["delta"] > 0)


def _changing_ratio(model: Model, groups: tuple[str, ...]) -> str:
    """What keeps the hazards from being proportional, if anything."""
    if model.states("delay"):
        return "`delay`"
    return "hazards that are not proportional" if have_own_shapes(model, groups) else ""


def _is_historical(model: Model, groups: tuple[str, ...]) -> bool:
    if model.choose(f"{groups[0]}.historical"):
        fix = "List the study's own arm first, and the historical control second."
        model.refuse(f"The first group cannot be `historical`. {fix}", f"{groups[0]}.historical")
    if not model.choose(f"{groups[1]}.historical"):
        return False
    for name in (f"{groups[1]}.{key}" for key in ("n", "allocation", "loss_hazard", "loss.share", "dropout")):
        if model.has(name):
            fix = "Its curve is taken as known. Remove it."
            model.refuse(f"A historical control has no members, so `{name}` does not apply. {fix}", name)
    return True


def _choose_test(model: Model, groups: tuple[str, ...]) -> str:
    is_historical, written = _is_historical(model, groups), model.calculation.choices.get("test")
    reason = "`fleming_harrington`" if has_weights(model) else _changing_ratio(model, groups)
    only = "wu" if is_historical else "lakatos" if reason else ""
    reason = "a historical control" if is_historical else reason
    if is_historical and has_weights(model):
        model.refuse(
            "`fleming_harrington` cannot be combined with a historical control. Remove it.", "fleming_harrington"
        )
    if only and written in TESTS and written != only:
        model.refuse(f"`test: {written}` cannot be combined with {reason}. Use `test: {only}`, the default.", "test")
    if only:
        _refuse_layers_beyond(model, only, reason)
    test = choose_test(model, TESTS, only or "schoenfeld")
    if test == "wu" and not is_historical:
        model.refuse("`test: wu` is for one arm. Write `historical: true` in the second group.", "test")
    if test == "freedman" and model.has("null_effect"):
        model.refuse("`test: freedman` cannot be combined with `null_effect`. Use `test: schoenfeld`.", "null_effect")
    if has_weights(model) and "interim.events" in model.calculation.choices:
        fix = "A weighted test's information does not grow as its events do. Give shares of it, in `interim.at`."
        model.refuse(f"`fleming_harrington` cannot be combined with `interim.events`. {fix}", "interim.events")
    if test not in _FROM_EVENTS_ALONE and not has_dates(model):
        needs = f"a group's {ONE_CURVE}, and `accrual` and `follow_up`"
        cause = f"A design with {reason}" if reason else f"`test: {test}`"
        model.refuse(f"{cause} depends on when the events occur. Give {needs}.", "test", "design")
    if test == "exact" and not model.has("events"):
        fix = "Write `solve: events`, or give `events`. A size follows from `event_probability`, or a curve and dates."
        model.refuse(f"`test: exact` is run at a fixed number of events. {fix}", "solve")
    return test


def _refuse_layers_beyond(model: Model, test: str, reason: str) -> None:
    """No other test could take the layer either, so the message names the design."""
    for layer in layers_of(model):
        if layer.name not in TESTS[test].layers:
            model.refuse(f"A design with {reason} cannot be combined with {layer.words}. Remove one.", layer.key)


def _add_average_ratios(model: Model, groups: tuple[str, ...]) -> None:
    def add(name: str, date: str) -> None:
        model.define(name, lambda s: average_hazard_ratio(groups, s, s[date]), show=True, about=Quantity(Unit.RATIO))

    add("average_hazard_ratio", DURATION)
    model.also_shown.append("average_hazard_ratio")
    for number in range(1, look_count(model) + 1) if look_count(model) > 1 else ():
        add(f"look{number}.average_hazard_ratio", f"look{number}.time")


def _rules_of_thumb(test: str, groups: tuple[str, ...], columns: Columns) -> Iterator[Caution]:
    if test == "exact":
        share = columns["events"] / columns["n_total"]
        yield Caution("kinds/survival.events_are_common", "test", {"share": share}, share > _RARE)
    elif test == "wu":
        yield few_events(columns["events"])
    else:
        yield few_events(columns["events"] / 2)
        if test == "schoenfeld":
            is_large = np.abs(np.log(columns["effect"])) > np.log(_LARGE_RATIO) + 1e-9
            yield Caution("kinds/survival.large_effect", "design", {"ratio": columns["effect"]}, is_large)
        first, second = (columns[name] for name in each(groups, "allocation"))
        yield Caution("kinds/survival.unequal_allocation", "design", {}, np.abs(np.log(first / second)) > np.log(1.2))
