"""Sizes: `n` counts compound units, and each group has its allocation of them in people, or in clusters of people."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from powerspec.errors import listing
from powerspec.layers.losses import add_losses, add_recruitment, recruits_for_one
from powerspec.model import working as w
from powerspec.model.declarations import Caution, Columns
from powerspec.model.model import Model
from powerspec.model.quantities import PEOPLE
from powerspec.model.rules import Names, Rule, Working, alias, constant, each, total
from powerspec.stats import Values
from powerspec.stats.ranges import POSITIVE
from powerspec.stats.rounding import is_whole, round_up

# The one group of a design that has none by name.
WHOLE: Working[Values] = Working("@all")
_ADDED_TO_N: Working[Values] = Working("@added_to_n")


def add_sizes(
    model: Model,
    groups: Sequence[str],
    fixed_allocation: Mapping[str, Rule] | None = None,
    units: Rule | None = None,
    totals: Mapping[str, Rule] | None = None,
) -> None:
    """Without a fixed allocation, the user may give each group's `allocation`, or each group's own `n`.

    With `units`, `n` is a result. `totals` are a kind's own ways to give the size: name → how many in a unit of `n`.
    """
    model.groups = groups = tuple(groups)
    people: Rule = alias(model.people_in_unit) if model.people_in_unit else constant(1)
    own = [] if fixed_allocation else [name for name in each(groups, "n") if model.has(name)]
    totals = totals or {}
    model.totals += totals
    _check_one_way(model, own)
    if model.unknown in totals:
        model.unknown = "n"
    model.define(w.ROUNDED, constant(False))
    if not model.choose("round", True) and model.calculation.prose.get("participants"):
        model.counts_people = False
    add_losses(model)
    if own:
        _from_own_sizes(model, own, people)
    else:
        _add_n(model, people, units, totals)
        _from_units(model, people, fixed_allocation)
    for name in totals:
        if name not in model.inputs:
            model.define(name, partial(_times_n, totals[name]), show=True, about=PEOPLE)
    for group in groups if model.people_in_unit and groups != (WHOLE,) else ():
        model.define(f"{group}.clusters", alias(w.UNITS.of(group)), count=True, about=PEOPLE)
    if "n_total" not in model.inputs:
        model.define("n_total", lambda s: total(s, each(groups, "n")), show=True, about=PEOPLE)
    model.counts |= {"n", "n_total", *totals, *each(groups, "n")}
    model.sizes = ["n", "n_total", *totals, *each(groups, "n"), *each(groups, w.UNITS)]
    if model.unknown in own:
        add_rounding(model, people)
        if "between" not in model.calculation.choices:
            model.never = f"no value of {model.unknown} is enough; the other groups are too small"
    elif model.unknown == "n" or (model.unknown == model.people_in_unit and "n" in model.inputs):
        add_rounding(model)
        if model.choices["round"] == "groups" and model.unknown == "n":
            model.at_root[w.ROUNDED_OFF] = _ADDED_TO_N
            model.define(_ADDED_TO_N, lambda s: s[w.WHOLE_SIZE] - s["n"])
        _check_lowest_terms(model)
    add_recruitment(model)
    model.reviews.append(partial(_fractional_size, model))


def _check_one_way(model: Model, own: list[str]) -> None:
    ways = [name for name in ("n", *model.totals) if model.has(name)] + own[:1]
    if len(ways) > 1:
        given = [name for name in ways if name != model.unknown]
        fix = "Keep one of them."
        if len(given) < len(ways):
            fix = "To find one group's size from the others', use `solve: <group>.n`; otherwise give no size."
        model.refuse(f"{listing(ways, 'and')} both set the size. {fix}", *reversed(given))


def _check_lowest_terms(model: Model) -> None:
    """With 60:40, `n` counts hundreds of people."""
    written = [model.calculation.inputs.get(name) for name in each(model.groups, "allocation")]
    shares = [(share.constant or 0.5) if share else 1.0 for share in written]
    factor = math.gcd(*map(int, shares)) if all(share.is_integer() for share in shares) else 1
    rounds_each_group = model.choices["round"] == "groups"
    if model.choices["round"] and not rounds_each_group and factor >= 5:
        model.warn("warnings.large_allocation", f"{model.groups[0]}.allocation", unit=factor)


def _from_own_sizes(model: Model, own: list[str], people: Rule) -> None:
    if missing := [name for name in each(model.groups, "n") if name not in own]:
        model.refuse(f"With `{own[0]}`, every group needs its own `n`. Add {listing(missing, 'and')}.", own[0])

    def add(group: str) -> None:
        model.take(f"{group}.n", POSITIVE, about=PEOPLE)
        model.define(w.UNITS.of(group), lambda s: s[f"{group}.n"] / people(s))
        model.define(f"{group}.allocation", lambda s: s[w.UNITS.of(group)] / s["n"], show=True)

    def smallest(s: Names) -> Values:
        return np.min(np.broadcast_arrays(*(s[name] for name in each(model.groups, w.UNITS))), 0)

    for group in model.groups:
        add(group)
    # The smallest group is the unit, so that the order of the groups does not matter.
    model.define("n", smallest, show=True, about=PEOPLE)


def _times_n(in_a_unit: Rule, s: Names) -> Values:
    return s["n"] * in_a_unit(s)


def _add_n(model: Model, people: Rule, units: Rule | None, totals: Mapping[str, Rule]) -> None:
    def analysed(s: Names) -> Values:
        return people(s) * total(s, each(model.groups, "allocation"))

    def recruited(s: Names) -> Values:
        return people(s) * sum(s[f"{group}.allocation"] * recruits_for_one(model, s, group) for group in model.groups)

    in_a_unit = {"n_total": analysed, "recruit_total": recruited, **totals}
    if given := next((name for name in in_a_unit if model.has(name)), ""):
        model.take(given, POSITIVE, about=PEOPLE)
        model.define("n", lambda s: s[given] / in_a_unit[given](s), show=True, about=PEOPLE)
    elif units:
        model.define("n", units, show=True, about=PEOPLE)
    else:
        missing = "Give `n`, `n_total` or every group's own `n`, or write `solve: n`."
        model.take("n", POSITIVE, missing=missing, about=PEOPLE)


def _from_units(model: Model, people: Rule, fixed_allocation: Mapping[str, Rule] | None) -> None:
    by_group = model.choices["round"] == "groups"
    if by_group:
        model.define(w.ROUNDED_OFF, constant(0))

    def units(s: Names, group: str) -> Values:
        n, allocation, rounded = s["n"], s[f"{group}.allocation"], s[w.ROUNDED]
        unrounded = n - s[w.ROUNDED_OFF] if by_group else n
        if np.ndim(allocation) == 0 and allocation == 1:
            return n
        return round_up(unrounded * allocation) if rounded else n * allocation

    def members(s: Names, group: str) -> Values:
        count, in_each, rounded = s[w.UNITS.of(group)], people(s), s[w.ROUNDED]
        if not model.people_in_unit:
            return count
        return round_up(count * in_each) if rounded else count * in_each

    def add(group: str) -> None:
        if fixed_allocation:
            model.define(f"{group}.allocation", fixed_allocation[group])
        else:
            model.take(f"{group}.allocation", POSITIVE, 1)
        model.define(w.UNITS.of(group), lambda s: units(s, group))
        model.define(f"{group}.n", lambda s: members(s, group), show=group != WHOLE, about=PEOPLE)

    for group in model.groups:
        add(group)


def add_rounding(model: Model, step: Rule | None = None) -> None:
    """The unknown is a size, which is rounded up to a multiple of `step`."""
    unknown = model.unknown
    model.choose("round", True)
    model.solves_size = True
    model.counts.add(unknown)
    model.at_root[f"{unknown}_exact"] = unknown
    model.define(f"{unknown}_exact", alias(unknown), show=True)
    model.define(w.SIZE_STEP, step or constant(1))
    if step:
        model.define(w.WHOLE_SIZE, lambda s: round_up(s[unknown] / s[w.SIZE_STEP]) * s[w.SIZE_STEP])
    else:
        model.define(w.WHOLE_SIZE, lambda s: round_up(s[unknown]))


def add_se_from_sdinf(model: Model) -> None:
    model.define("se", lambda s: s["sdinf"] / np.sqrt(s["n"]), show=True)
    model.se_falls_as_root_size = True


def _fractional_size(model: Model, plan: Columns, rows: Columns) -> Iterator[Caution]:
    """A size that follows from the unknown is seldom whole, and is no fault of the spec's."""
    written = [model.calculation.inputs[name] for name in model.sizes if name in model.calculation.inputs]
    follows_unknown = model.unknown.endswith(".allocation") or any(model.unknown in size.names for size in written)
    is_expected = "recruit_total" in model.inputs or bool(model.split_by)
    if follows_unknown or is_expected or not (model.choices["round"] and model.counts_people):
        return
    for group in model.groups:
        size = plan.get(f"{group}.clusters" if model.people_in_unit else f"{group}.n")
        if size is not None and np.isfinite(size[0]) and not is_whole(size[0]):
            counts = {"of_clusters": bool(model.people_in_unit), "is_simulated": model.simulation is not None}
            yield Caution("warnings.fractional_size", "n_total", {"group": group, "size": size[0], **counts})
            return
