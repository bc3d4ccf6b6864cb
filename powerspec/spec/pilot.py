"""A pilot's data file, reduced to its estimate and standard error."""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from powerspec.errors import Place, did_you_mean, listing
from powerspec.spec.tables import is_missing, read_table
from powerspec.stats import pilots

_LINKS = {"somers_d": ("identity", "atanh"), "mean_difference": ("identity",), "geometric_mean_ratio": ("log",)}


def _level(cell: str) -> str:
    """`Male` and `male` are one level, and so are `1` and `1.0`."""
    try:
        return repr(float(cell.replace(",", ".")))
    except ValueError:
        return " ".join(cell.split()).casefold()


def read_pilot(
    path: Path, keys: Mapping[str, Any], link: str, places: Mapping[str, Place]
) -> tuple[dict[str, float], str]:
    """The inputs `pilot.*`, and a hash of the values used, which no way of saving the file changes."""
    statistic = keys["statistic"]
    if link not in _LINKS[statistic]:
        links = listing(f"link: {name}" for name in _LINKS[statistic])
        raise places["pilot.statistic"].error(f"`{statistic}` is analysed with {links}. Set that under `design`.")
    table = read_table(path)
    column = table.require(keys["outcome"], places["pilot.outcome"])
    groups = table.texts(table.require(keys["group"], places["pilot.group"]))
    outcome = table.numbers(column)
    level_of = {cell: _level(cell) for cell in dict.fromkeys(groups) if not is_missing(cell)}
    complete = ~np.isnan(outcome) & np.array([cell in level_of for cell in groups])
    names = {level_of[groups[row]]: groups[row] for row in np.flatnonzero(complete)}
    if len(names) != 2:
        found = listing(list(names.values())[:8], "and")
        raise places["pilot.group"].error(f"`{keys['group']}` must have two levels, but in {path} it has {found}.")
    if (first_level := _level(keys["first"])) not in names:
        hint = did_you_mean(keys["first"], names.values(), f"Use {listing(names.values())}.")
        raise places["pilot.first"].error(f"`{keys['group']}` has no level `{keys['first']}`. {hint}")
    is_first = np.array([level_of.get(cell) == first_level for cell in groups])
    first, other = np.sort(outcome[complete & is_first]), np.sort(outcome[complete & ~is_first])
    if min(first.size, other.size) < 2:
        raise places["pilot.file"].error(f"The jackknife needs at least two complete rows in each group of {path}.")
    if statistic == "geometric_mean_ratio" and min(first[0], other[0]) <= 0:
        row = int(np.argmax(complete & (outcome <= 0)))
        raise table.place(row, column).error(
            f"Row {table.lines[row]}, column `{table.header[column]}`: a geometric mean needs values above 0. "
            "Correct it, or use `somers_d`."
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
