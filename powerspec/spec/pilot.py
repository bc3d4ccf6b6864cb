"""A pilot's data file, reduced to its estimate and standard error."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from powerspec.errors import Place, Problem, did_you_mean, listing
from powerspec.spec.strays import without_strays
from powerspec.spec.summaries import without_summaries
from powerspec.spec.tables import Table, Wanted, is_missing, read_table
from powerspec.spec.tables.cells import label_of
from powerspec.stats import pilots

_LINKS = {"somers_d": ("identity", "atanh"), "mean_difference": ("identity",), "geometric_mean_ratio": ("log",)}


def _level(cell: str) -> str:
    """`Male` and `male` are one level, and so are `1` and `1.0`."""
    try:
        return repr(float(cell.replace(",", ".")))
    except ValueError:
        return " ".join(cell.split()).casefold()


def read_pilot(
    path: Path, keys: Mapping[str, Any], link: str, places: Mapping[str, Place], cautions: list[Problem]
) -> tuple[dict[str, float], str]:
    """The inputs `pilot.*`, and a hash of the values used, which no way of saving the file changes."""
    statistic = keys["statistic"]
    if link not in _LINKS[statistic]:
        links = listing(f"link: {name}" for name in _LINKS[statistic])
        raise places["pilot.statistic"].error(f"`{statistic}` is analysed with {links}. Set that under `design`.")
    wanted = Wanted.columns([keys["outcome"], keys["group"]])
    table = read_table(path, replace(wanted, sheet=keys.get("sheet"), sheet_place=places.get("pilot.sheet")))
    column = table.require(keys["outcome"], places["pilot.outcome"])
    group_column = table.require(keys["group"], places["pilot.group"])
    kept = without_summaries(table, column, group_column)
    table = without_strays(kept, column, group_column, set(table.lines) - set(kept.lines))
    groups, outcome = table.cells(group_column), _outcome(table, column)
    level_of = {cell: _level(cell) for cell in dict.fromkeys(groups) if not is_missing(cell)}
    complete = ~np.isnan(outcome) & np.array([cell in level_of for cell in groups], dtype=bool)
    levels = {level_of[groups[row]]: groups[row] for row in np.flatnonzero(complete)}
    if len(levels) != 2:
        found = listing([label_of(cell) or cell for cell in levels.values()][:8], "and")
        raise places["pilot.group"].error(f"`{keys['group']}` must have two levels, but in {path} it has {found}.")
    first_level = _first_level(table, levels, keys, places["pilot.first"])
    cautions += table.cautions
    is_first = np.array([level_of.get(cell) == first_level for cell in groups])
    first, other = np.sort(outcome[complete & is_first]), np.sort(outcome[complete & ~is_first])
    if min(first.size, other.size) < 2:
        raise places["pilot.file"].error(f"The jackknife needs at least two complete rows in each group of {path}.")
    if statistic == "geometric_mean_ratio" and min(first[0], other[0]) <= 0:
        row = int(np.argmax(complete & (outcome <= 0)))
        raise table.place(row, column).error(
            f"{table.where(row, column)}: a geometric mean needs values above 0. Correct it, or use `somers_d`."
        )
    with np.errstate(all="ignore"):
        if statistic == "geometric_mean_ratio":
            estimate, se = pilots.mean_difference(np.log(first), np.log(other))
            estimate = float(np.exp(estimate))
        else:
            estimate, se = (pilots.somers_d if statistic == "somers_d" else pilots.mean_difference)(first, other)
        if link == "atanh":
            se = float(np.divide(se, 1 - estimate**2))
    if not 0 < se < np.inf:
        raise places["pilot.file"].error(
            f"{path} gives no standard error: the outcome does not vary, or the groups do not overlap. Give `sdinf`."
        )
    inputs = {"estimate": estimate, "se": se, "n": complete.sum(), "excluded": (~complete).sum()}
    digest = hashlib.sha256(repr((first.tolist(), other.tolist())).encode()).hexdigest()
    return {f"pilot.{key}": float(value) for key, value in inputs.items()}, digest


def _outcome(table: Table, column: int) -> np.ndarray:
    """A group that is merged over rows is that of each, but an outcome is one measurement."""
    if not table.copies:
        return table.numbers(column)
    copies = {row for row in range(len(table.rows)) if table.is_copy(row, column)}
    if copies:
        fix = "If each row is a participant with this value, unmerge the cells and type it in each."
        table.warn(min(copies), column, f"belongs to the first of the merged cells, and is missing here. {fix}")
    values = np.full(len(table.rows), np.nan)
    values[[row for row in range(len(values)) if row not in copies]] = table.without(copies).numbers(column)
    return values


def _first_level(table: Table, levels: Mapping[str, str], keys: Mapping[str, Any], place: Place) -> str:
    """`first` may be a level's value label or its code."""
    written, wanted = keys["first"], _level(keys["first"])
    labelled = [level for level, cell in levels.items() if label_of(cell) and _level(label_of(cell)) == wanted]
    if len(labelled) > 1:
        raise place.error(f"Both levels have the label `{written}`. Give the code, {listing(levels.values())}.")
    if labelled and wanted in levels and wanted != labelled[0]:
        table.cautions.append(
            place.problem(
                f"`{written}` is the label of one level of `{keys['group']}` and the code of the other. "
                f"It is read as the label, of the code {levels[labelled[0]]}."
            )
        )
    if labelled or wanted in levels:
        return labelled[0] if labelled else wanted
    names = [name for cell in levels.values() for name in (label_of(cell), cell) if name]
    hint = did_you_mean(written, names, f"Use {listing(names)}.")
    raise place.error(f"`{keys['group']}` has no level `{written}`. {hint}{table.hint}")
