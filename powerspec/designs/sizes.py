"""Sizes: `n` counts compound units, and group g has `@units.g` of them (people, or clusters of people)."""

from collections.abc import Mapping, Sequence

import numpy as np

from powerspec.designs.model import Model, Names, Rule, alias, constant
from powerspec.errors import listing
from powerspec.stats import Values
from powerspec.stats.ranges import POSITIVE, SHARE_LOST
from powerspec.stats.rounding import round_up

# The one group of a design that has none by name.
WHOLE = "@all"


def total(s: Names, pattern: str, groups: Sequence[str]) -> Values:
    """The sum over groups of a name, with * for the group."""
    start, _, end = pattern.rpartition("*")
    first, *others = (s[start + group + end] for group in groups)
    return sum(others, first)


def add_sizes(model: Model, groups: Sequence[str], fixed_allocation: Mapping[str, Rule] | None = None) -> None:
    """Without a fixed allocation, the user may give each group's `allocation`, or each group's own `n`."""
    model.groups = groups = tuple(groups)
    clustered = "cluster.size" in model.inputs
    people: Rule = alias("cluster.size") if clustered else constant(1)
    own = [] if fixed_allocation else [f"{group}.n" for group in groups if model.has(f"{group}.n")]
    ways = [name for name in ("n", "n_total") if model.has(name)] + own[:1]
    if len(ways) > 1:
        given = [name for name in ways if name != model.unknown]
        fix = "Give `n`, `n_total`, or every group's own `n`."
        if len(given) < len(ways):
            fix = "To find one group's size from the others', use `solve: <group>.n`; otherwise give no size."
        model.refuse(f"{listing(ways, 'and')} both set the size. {fix}", *reversed(given))
    model.define("@rounded", constant(False))
    model.choose("round", True)
    if own:
        _from_own_sizes(model, own, people)
    else:
        _from_units(model, people, fixed_allocation)
    for group in groups:
        if clustered:
            model.define(f"{group}.clusters", alias(f"@units.{group}"), count=True)
    if "n_total" not in model.inputs:
        model.define("n_total", lambda s: total(s, "*.n", groups), show=True)
    model.counts |= {"n", "n_total", *(f"{group}.n" for group in groups)}
    if model.unknown in ("n", *own) or (model.unknown == "cluster.size" and "n" in model.inputs):
        _add_rounding(model, people)
    _add_recruitment(model)


def _from_own_sizes(model: Model, own: list[str], people: Rule) -> None:
    if missing := [f"{group}.n" for group in model.groups if f"{group}.n" not in own]:
        model.refuse(f"With `{own[0]}`, every group needs its own `n`. Add {listing(missing, 'and')}.", own[0])

    def add(group: str) -> None:
        model.take(f"{group}.n", POSITIVE)
        model.define(f"@units.{group}", lambda s: s[f"{group}.n"] / people(s))
        model.define(f"{group}.allocation", lambda s: s[f"@units.{group}"] / s["n"], show=True)

    for group in model.groups:
        add(group)
    # The smallest group is the unit, so that the order of the groups does not matter.
    model.define("n", lambda s: np.min(np.broadcast_arrays(*(s[f"@units.{g}"] for g in model.groups)), 0), show=True)


def _from_units(model: Model, people: Rule, fixed_allocation: Mapping[str, Rule] | None) -> None:
    clustered = "cluster.size" in model.inputs

    def units(s: Names, group: str) -> Values:
        n, allocation, rounded = s["n"], s[f"{group}.allocation"], s["@rounded"]
        if np.ndim(allocation) == 0 and allocation == 1:
            return n
        return round_up(n * allocation) if rounded else n * allocation

    def members(s: Names, group: str) -> Values:
        count, each, rounded = s[f"@units.{group}"], people(s), s["@rounded"]
        return count if not clustered else round_up(count * each) if rounded else count * each

    def add(group: str) -> None:
        if fixed_allocation:
            model.define(f"{group}.allocation", fixed_allocation[group])
        else:
            model.take(f"{group}.allocation", POSITIVE, 1)
        model.define(f"@units.{group}", lambda s: units(s, group))
        model.define(f"{group}.n", lambda s: members(s, group), show=group != WHOLE)

    if model.has("n_total"):
        model.take("n_total", POSITIVE)
        model.define("n", lambda s: s["n_total"] / (people(s) * total(s, "*.allocation", model.groups)), show=True)
    else:
        model.take("n", POSITIVE, missing="Give `n`, `n_total` or every group's own `n`, or write `solve: n`.")
    for group in model.groups:
        add(group)


def _add_rounding(model: Model, people: Rule) -> None:
    unknown = model.unknown
    model.solves_size = True
    model.counts.add(unknown)
    model.at_root[f"{unknown}_exact"] = unknown
    model.define(f"{unknown}_exact", alias(unknown), show=True)
    if unknown.endswith(".n") and "cluster.size" in model.inputs:
        model.define("@whole_size", lambda s: round_up(s[unknown] / people(s)) * people(s))
        model.define("@size_step", people)
    else:
        model.define("@size_step", constant(1))
        model.define("@whole_size", lambda s: round_up(s[unknown]))


def _add_recruitment(model: Model) -> None:
    model.take("dropout", SHARE_LOST, 0)
    # Then the recruitment columns are the size columns, and share their memory.
    all_analysed = model.unknown == "n" and not model.has("dropout")

    def recruit(s: Names, group: str) -> Values:
        size, dropout = s[f"{group}.n"], s["dropout"]
        if all_analysed:
            return size
        return round_up(size / (1 - dropout)) if model.choices["round"] else size / (1 - dropout)

    def add(group: str) -> None:
        model.define(f"{group}.recruit", lambda s: recruit(s, group), count=group != WHOLE)

    for group in model.groups:
        add(group)
    recruited: Rule = alias("n_total") if all_analysed else lambda s: total(s, "*.recruit", model.groups)
    model.define("recruit_total", recruited, count=True)


def add_se_from_sdinf(model: Model) -> None:
    model.define("se", lambda s: s["sdinf"] / np.sqrt(s["n"]), show=True)
