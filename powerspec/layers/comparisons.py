"""Several arms, compared in pairs: which pairs, at what level, and what counts as success."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from powerspec.errors import did_you_mean, listing
from powerspec.layers.effects import scale_of
from powerspec.model import working as w
from powerspec.model.declarations import Caution, Columns, Method
from powerspec.model.facts import Group, Plan, Shown
from powerspec.model.kind import Layer, Statistic
from powerspec.model.model import Model
from powerspec.model.quantities import Quantity, Unit
from powerspec.model.rules import Names, Rule, Working, alias
from powerspec.stats import Array, Values, pivots, several_arms
from powerspec.stats.distributions import probit, upper_quantile
from powerspec.stats.pivots import Pivot

MOST_ARMS, MOST_ARMS_FOR_EVERY_PAIR_AT_ONCE = 20, 8

# From the kind, each .of(the comparison's number).
CONTRAST: Working[Values] = Working("@pair_contrast")
PIVOT: Working[Pivot] = Working("@pair_pivot")  # from the boundary, with the contrast's sign
OWN_SHARE: Working[Values] = Working("@pair_own_share")  # of its variance, that comes from its first arm
NULL_SHARE: Working[Values] = Working("@pair_null_share")  # the same, if its null hypothesis is true
DF: Working[Values] = Working("@pair_df")  # for a t test
# From this layer.
SIDE: Working[Values] = Working("@pair_side")  # +1 if its alternative lies above the boundary
CRITICAL: Working[Values] = Working("@pair_critical")
POWER: Working[Values] = Working("@pair_power")
DECIDING: Working[Values] = Working("@deciding")  # the number of the weakest, or for `any` the strongest; not .of
LEVEL: Working[Values] = Working("@pair_level")  # in one tail of each comparison; not .of


def is_present(model: Model) -> bool:
    return any(key.startswith("comparisons.") for key in model.calculation.choices)


def choose(model: Model, groups: Sequence[str]) -> None:
    if not 2 <= len(groups) <= MOST_ARMS:
        model.refuse(f"`comparisons` needs from 2 to {MOST_ARMS} groups, and there are {len(groups)}.", "comparisons")
    against, success = model.choose("comparisons.against"), model.choose("comparisons.success", "each")
    adjust = model.choose("comparisons.adjust", "none")
    model.adjusts_level = adjust != "none" and len(groups) > 2
    if against is None:
        _check_every_pair(model, len(groups), adjust, success)
    elif against not in groups:
        named = {group.casefold(): group for group in groups}
        if against.casefold() not in named:
            hint = did_you_mean(against, groups, f"Use {listing(groups)}.")
            model.refuse(f"There is no group `{against}`. {hint}", "comparisons.against")
        model.choices["comparisons.against"] = named[against.casefold()]
    if model.adjusts_level:
        _check_divided_alpha(model, len(pairs_of(model, groups)))
    elif len(groups) > 2:
        model.has_unadjusted_tests = True
        is_stated = "comparisons.adjust" in model.calculation.choices
        if success == "any" or not (is_stated or success == "all"):
            model.warn("layers/comparisons.not_controlled", "comparisons", is_stated=is_stated)


def _check_divided_alpha(model: Model, count: int) -> None:
    """With one side, `0.05/2` is the usual way to halve a two-sided level."""
    calculation = model.calculation
    alpha, usual = calculation.inputs.get("alpha"), 2 if model.choices["hypothesis"] == "difference" else 1
    is_halved = count == 2 and calculation.choices.get("sides", usual) == 1
    is_settled = is_halved or "alpha" in calculation.prose.get("rationale", ())
    if alpha and alpha.tree[0] == "/" and alpha.tree[2] == ("number", count) and not is_settled:
        model.warn("layers/comparisons.adjusted_twice", "alpha", count=count)


def without_power(model: Model, plan: Columns, rows: Columns) -> Iterator[Caution]:
    """Names a comparison whose null hypothesis is true in the plan. Where any one may succeed, that can be meant."""
    needs_each, has_control = model.choices["comparisons.success"] != "any", "comparisons.against" in model.choices
    is_side_stated = bool({"better", "direction"} & set(model.calculation.choices))
    for number, (first, second) in enumerate(pairs_of(model) if plan else ()):
        side = plan[SIDE.of(number)][0]
        distance = side * (plan[CONTRAST.of(number)][0] - plan[w.BOUNDARY][0])
        if distance < 0 and model.hypothesis == "difference" and (needs_each or not is_side_stated):
            yield Caution("layers/comparisons.other_side", f"{first}.mean", {"arm": first, "side": side})
            return
        if distance <= 0 and needs_each:
            values: dict[str, Values | str] = {"first": first, "second": second, "has_control": has_control}
            yield Caution("layers/comparisons.no_effect", f"{first}.mean", values)
            return


def _check_every_pair(model: Model, arms: int, adjust: str, success: str) -> None:
    fix = "Name the control with `against`"
    if adjust == "dunnett":
        model.refuse(f"Dunnett's test needs a control. {fix}, or use `adjust: bonferroni`.", "comparisons.adjust")
    if model.choices["hypothesis"] != "difference" or model.has("null_effect"):
        model.refuse(f"A margin or `null_effect` needs a control to be measured from. {fix}.", "comparisons")
    if model.calculation.choices.get("sides") == 1:
        model.refuse(f"Among every pair of arms there is no one direction. {fix}, or remove `sides`.", "sides")
    if success != "each" and arms > MOST_ARMS_FOR_EVERY_PAIR_AT_ONCE:
        limit = f"The limit on arms for `success: {success}` among every pair is {MOST_ARMS_FOR_EVERY_PAIR_AT_ONCE}"
        model.refuse(f"{limit}, and there are {arms}. {fix}, or use `success: each`.", "comparisons.success")
    if success == "all" and model.calculation.choices.get("both_tails"):
        model.refuse("`success: all` among every pair counts the true directions only. Remove it.", "both_tails")


def pairs_of(model: Model, groups: Sequence[str] = ()) -> list[tuple[str, str]]:
    groups, against = groups or model.groups, model.choices.get("comparisons.against")
    if against is None:
        return list(itertools.combinations(groups, 2))
    return [(group, against) for group in groups if group != against]


def is_two_sided(model: Model) -> bool:
    return model.choices["hypothesis"] == "difference" and model.choices["sides"] == 2


def add_power(model: Model, method: Method, shares_df: bool) -> Statistic:
    """Once the kind has defined each comparison. With `shares_df`, all have one estimate of the variance."""
    pairs, by_t = pairs_of(model), method is Method.NONCENTRAL_T
    numbers = range(len(pairs))

    def add(number: int) -> None:
        def df(s: Names) -> Values | None:
            return s[DF.of(number)] if by_t else None

        def side(s: Names) -> Values:
            is_below = s[CONTRAST.of(number)] < s[w.BOUNDARY]
            return np.where(is_below, -1.0, 1.0) if is_two_sided(model) else s[w.SIDE]

        def power(s: Names) -> Values:
            pivot, settings = s[PIVOT.of(number)].towards(s[SIDE.of(number)]), (s[CRITICAL.of(number)], df(s), by_t)
            right = pivots.one_tail(pivot, *settings)
            return np.minimum(right + pivots.one_tail(pivot.towards(-1), *settings), 1) if _both(model) else right

        model.define(SIDE.of(number), side)
        model.define(CRITICAL.of(number), lambda s: upper_quantile(s[LEVEL], df(s)))
        model.define(POWER.of(number), power)

    for number in numbers:
        add(number)
    model.define(LEVEL, _level(model, by_t))
    model.define("adjusted_alpha", lambda s: s[LEVEL] * model.choices["sides"], show=True, about=Quantity(Unit.ALPHA))
    model.also_shown.append("adjusted_alpha")
    pick = np.argmax if model.choices["comparisons.success"] == "any" else np.argmin
    model.define(DECIDING, lambda s: pick(_side_by_side(numbers, partial(_standardised_distance, s)), -1) * 1.0)
    for number, (group, _) in enumerate(pairs if "comparisons.against" in model.choices else ()):
        model.define(f"{group}.power", alias(POWER.of(number)), show=True, about=Quantity(Unit.POWER))
        model.also_shown.append(f"{group}.power")
    if model.unknown == "n" and "between" not in model.calculation.choices:
        model.never = "no size is enough, because a comparison has no effect, or one on the wrong side of its test"
    elif model.never:
        model.never += ", unless a comparison has no effect, or one on the wrong side of its test"
    model.formulas |= {POWER.of(number) for number in numbers}

    def least_df(s: Names) -> Values:
        return _side_by_side(numbers, lambda number: s[DF.of(number)]).min(-1)

    return Statistic(power=partial(_power, model, by_t, shares_df), df=least_df if by_t else None)


def _both(model: Model) -> bool:
    return bool(model.question and model.question.both_tails)


def _side_by_side(numbers: range, value: Callable[[int], Values]) -> Array:
    """With the comparisons along the last axis."""
    return np.stack(np.broadcast_arrays(*map(value, numbers)), -1)


def _standardised_distance(s: Names, number: int) -> Values:
    return pivots.beyond_critical(s[PIVOT.of(number)].towards(s[SIDE.of(number)]), s[CRITICAL.of(number)])


def _as_rows(tables: Sequence[Array], columns: Sequence[Values]) -> tuple[tuple[int, ...], list[Array]]:
    """Their common shape, and each with one row for each study."""
    shape = np.broadcast_shapes(*(table.shape[:-1] for table in tables), *map(np.shape, columns))
    flat = [np.broadcast_to(table, (*shape, table.shape[-1])).reshape(-1, table.shape[-1]) for table in tables]
    return shape, [*flat, *(np.broadcast_to(column, shape).reshape(-1) for column in columns)]


def _level(model: Model, by_t: bool) -> Rule:
    numbers, adjust = range(len(pairs_of(model))), model.choices["comparisons.adjust"]

    def dunnett(s: Names) -> Values:
        tails = 2 if is_two_sided(model) else 1
        loading = np.sqrt(1 - _side_by_side(numbers, lambda number: s[NULL_SHARE.of(number)]))
        shape, (loading, tail, df) = _as_rows([loading], [s[w.TAIL], s["df"] if by_t else 1.0])
        # Rows often differ only in what the level does not depend on.
        distinct, which = np.unique(np.column_stack([tail, df, loading.round(13)]), axis=0, return_inverse=True)
        level = several_arms.dunnett_level(
            tails * distinct[:, 0], distinct[:, 2:], distinct[:, 1] if by_t else None, tails == 2
        )
        return level[which.ravel()].reshape(shape) / tails

    if adjust == "dunnett" and len(numbers) > 1:
        return dunnett
    return lambda s: s[w.TAIL] / (len(numbers) if adjust == "bonferroni" else 1)


def _power(model: Model, by_t: bool, shares_df: bool, s: Names) -> Values:
    pairs, success = pairs_of(model), model.choices["comparisons.success"]
    numbers, has_scale = range(len(pairs)), by_t and shares_df
    if success == "each" or len(pairs) == 1:
        return _side_by_side(numbers, lambda number: s[POWER.of(number)]).min(-1)

    def shift_and_critical(number: int) -> tuple[Values, Values]:
        pivot, critical = s[PIVOT.of(number)].towards(s[SIDE.of(number)]), s[CRITICAL.of(number)]
        if by_t and not has_scale:  # the z test that has the same power
            z = upper_quantile(s[LEVEL])
            return z + probit(pivots.one_tail(pivot, critical, s[DF.of(number)], True)), z
        return pivot.distance / pivot.se, (critical * pivot.null_se + pivot.correction) / pivot.se

    terms = [shift_and_critical(number) for number in numbers]
    values: list[Callable[[int], Values]] = [
        lambda number: terms[number][0],
        lambda number: terms[number][1],
        lambda number: s[SIDE.of(number)],
        lambda number: s[OWN_SHARE.of(number)],
        lambda number: s[PIVOT.of(number)].se,
    ]
    tables = [_side_by_side(numbers, value) for value in values]
    shape, (shift, critical, side, own, se, df) = _as_rows(tables, [s["df"] if has_scale else 1.0])
    if "comparisons.against" in model.choices:
        loading = side * np.sqrt(1 - own)
        found = several_arms.against_one(
            shift, critical, loading, df if has_scale else None, _both(model), success == "all"
        )
        return found.reshape(shape)
    return _among_every_pair(model, side * shift * se, critical * se, own, se, df if has_scale else None).reshape(shape)


def _among_every_pair(model: Model, distance: Array, reach: Array, own: Array, se: Array, df: Array | None) -> Array:
    arms, every = len(model.groups), model.choices["comparisons.success"] == "all"
    pairs = list(itertools.combinations(range(arms), 2))
    # The first pairs set the first arm against each of the others.
    sds = np.column_stack([np.sqrt(own[:, 0]) * se[:, 0], (np.sqrt(1 - own) * se)[:, : arms - 1]])
    chances = np.full(len(se), np.nan)
    for row in np.flatnonzero(np.isfinite(distance + reach).all(1)):
        own_df = None if df is None else df[row]
        chances[row] = several_arms.among_pairs(pairs, sds[row], distance[row], reach[row], own_df, _both(model), every)
    return chances


@dataclass(frozen=True)
class Comparison:
    """At the final sizes."""

    first: Group
    second: Group
    contrast: float
    effect: Shown
    distance: float
    se: float
    null_se: float
    df: float
    critical: float
    loading: float  # its correlation with another is the product of their loadings
    power: Shown

    @property
    def is_null(self) -> bool:
        """As assumed, so that it has no power."""
        return self.distance == 0


@dataclass(frozen=True)
class Facts:
    against: Group | None
    adjust: str
    success: str
    each: list[Comparison]
    level: Shown  # of each comparison, in one tail
    stated_level: Shown  # the same on the scale of `sides`
    nominal: float  # `adjusted_alpha`, unrounded
    are_alike: bool  # all have the same power
    deciding: Comparison | None  # the weakest, or for `any` the strongest, where their effects differ
    side: int  # on which every comparison is tested; 0 if they differ, or it is not known
    confidence: float  # of each comparison's two-sided interval


def _rounded_down(level: float) -> float:
    """To three digits."""
    unit = 10.0 ** (math.floor(math.log10(level)) - 2) if level > 0 else math.nan
    return float(np.floor(level / unit + 1e-6) * unit)


def _facts(plan: Plan) -> Facts:
    model, s, named = plan.model, plan.final, {group.name: group for group in plan.groups}

    def comparison(number: int, first: str, second: str) -> Comparison:
        pivot = s[PIVOT.of(number)].towards(s[SIDE.of(number)])
        df = s[DF.of(number)] if DF.of(number) in model.rules else math.nan
        loading = np.sqrt(1 - s[NULL_SHARE.of(number)])
        figures = s[CONTRAST.of(number)], pivot.distance, pivot.se, pivot.null_se, df, s[CRITICAL.of(number)], loading
        power = plan.spell("achieved_power" if model.solves_size else "power", float(s[POWER.of(number)]))
        contrast, distance, se, null_se, own_df, critical, own_loading = map(float, figures)
        effect = plan.spell("effect", float(scale_of(model).invert(s[CONTRAST.of(number)])))
        return Comparison(
            named[first], named[second], contrast, effect, distance, se, null_se, own_df, critical, own_loading, power
        )

    each = [comparison(number, *pair) for number, pair in enumerate(pairs_of(model))]
    against, adjust, success = (model.choices.get(f"comparisons.{key}", "") for key in ("against", "adjust", "success"))
    levels = [float(s[name]) for name in (LEVEL, "adjusted_alpha")]
    if adjust == "dunnett":  # it will be applied as it is printed
        levels = [_rounded_down(each) for each in levels]
    level, stated = (plan.spell("adjusted_alpha", each, exact=True) for each in levels)
    are_alike = len({str(one.power) for one in each}) == 1
    effects_differ = plan.is_solved and len({one.contrast for one in each}) > 1
    sides = {float(s[SIDE.of(number)]) for number in range(len(each))}
    is_known = all(math.isfinite(one.contrast) for one in each)
    return Facts(
        against=named.get(against),
        adjust=adjust,
        success=success,
        each=each,
        level=level,
        stated_level=stated,
        nominal=float(s["adjusted_alpha"]),
        are_alike=are_alike,
        deciding=each[int(s[DECIDING])] if effects_differ else None,
        side=int(sides.pop()) if len(sides) == 1 and is_known else 0,
        confidence=1 - float(f"{2 * level.value:.3g}"),
    )


_EXCLUDES = {
    "equivalence": "size each pair in a calculation of its own, with `alpha` divided among them",
    "precision": "size each pair in a calculation of its own, with `alpha` divided among them",
    "strata": "powerspec has no method for that",
    "interim": "powerspec has no method for dropping arms at a look",
}
LAYER = Layer("comparisons", "`comparisons`", "comparisons", is_present, excludes=_EXCLUDES, facts=_facts)
