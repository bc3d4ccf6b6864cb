"""Sets aside the differences from a lock that another NumPy's random streams can explain."""

import math
from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from graphlib import TopologicalSorter
from typing import Any

import numpy as np

from powerspec.engine.study import Solved, SolvedStudy, solve_calculation
from powerspec.engine.workers import Workers
from powerspec.locks.lock import Lock, canonical_order, lock_calculation, locked_rows
from powerspec.locks.monte_carlo import Reach, random_names

Rows = list[list[Any]]
_ROWS_AT_ONCE = 5000  # bounds the memory that spans take


def allowing_for_chance(study: SolvedStudy, locked: Lock, current: Lock, workers: Workers) -> Lock:
    """The current lock, with the stored value wherever the two differ by no more than Monte Carlo error."""
    if locked["versions"]["numpy"] == current["versions"]["numpy"]:
        return current
    found = dict(current["calculations"])
    reads = {
        name: [other for other, _ in each.program.references.values()] for name, each in study.calculations.items()
    }
    for name in TopologicalSorter(reads).static_order():
        solved, old = study.calculations[name], locked["calculations"].get(name)
        if old is None:
            continue
        # From the values that the lock was made with, what reads a simulation must give the lock's answers.
        moved = {
            reference: math.nan if value is None else value
            for reference, (other, column) in solved.program.references.items()
            if (value := found[other]["plan"][column]) != current["calculations"][other]["plan"][column]
        }
        if moved:
            solved = solve_calculation(solved.program, {**solved.references, **moved}, workers)
            found[name] = lock_calculation(solved)
        if solved.program.simulated:
            with np.errstate(all="ignore"):
                found[name] = found[name] | _plan(solved, old, found[name]) | _grid(solved, old, found[name])
    return current | {"calculations": found}


def _reach(solved: Solved, new: Mapping[str, Any], columns: Sequence[str], rows: Rows) -> Reach:
    return Reach(solved, new["settings"]["simulate.runs"], columns, rows)


def _excused(reach: Reach, columns: Sequence[str], rows: Rows, stored: Mapping[str, list[Any]]) -> Rows:
    """The rows, with each of the stored columns' values that is within reach."""
    rows = [list(row) for row in rows]
    for index, name in enumerate(columns):
        if name in stored:
            values = [None if isinstance(value, str) else value for value in stored[name]]
            for row in np.flatnonzero(reach.allows(name, values)):
                rows[row][index] = values[row]
    return rows


def _plan(solved: Solved, old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    if not (old["plan"] and new["plan"]):
        return {}
    columns, rows = list(new["plan"]), [list(new["plan"].values())]
    stored = {name: [value] for name, value in old["plan"].items() if name in random_names(solved)}
    (row,) = _excused(_reach(solved, new, columns, rows), columns, rows, stored)
    return {"plan": dict(zip(columns, row, strict=True))}


def _grid(solved: Solved, old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    random, columns = random_names(solved), new["columns"]
    if new["settings"]["simulate.rows"] != "all" or not columns or not set(old["columns"]) <= set(columns):
        return {}
    where = solved.calculation.where
    is_filtered_by_chance = where is not None and not random.isdisjoint(where.names)
    rows = new["rows"] if old["row_count"] == new["row_count"] else None
    if is_filtered_by_chance:
        rows = _counterparts(solved, old, new)
    if rows is None or len(rows) != len(old["rows"]):
        return {}
    stored = {name: [row[k] for row in old["rows"]] for k, name in enumerate(old["columns"]) if name in random}
    # A summary cannot be judged once the draws have a part in it; the sampled rows stand for it.
    unjudged = {name: x for name, x in old.get("summary", {}).items() if name in random or is_filtered_by_chance}
    return {
        "row_count": old["row_count"],
        "rows": _excused(_reach(solved, new, columns, rows), columns, rows, stored),
        "summary": new.get("summary", {}) | unjudged,
    }


def _counterparts(solved: Solved, old: Mapping[str, Any], new: Mapping[str, Any]) -> Rows | None:
    """Today's row for each stored one. None if a row came or went that was not on the edge of `where`."""
    columns, random = new["columns"], random_names(solved)
    labels = {"scenario", *solved.calculation.varied} - random
    keys = [index for index, name in enumerate(columns) if name in labels]

    def key(row: list[Any]) -> tuple[Any, ...]:
        return tuple(f"{row[k]:.9g}" if isinstance(row[k], float) else row[k] for k in keys)

    def count_certain(rows: Rows) -> int:
        parts = (rows[start : start + _ROWS_AT_ONCE] for start in range(0, len(rows), _ROWS_AT_ONCE))
        return sum(int((~_reach(solved, new, columns, part).is_borderline()).sum()) for part in parts)

    today = locked_rows(solved, columns, canonical_order(solved))
    unmatched: dict[tuple[Any, ...], deque[list[Any]]] = defaultdict(deque)
    for row in today:
        unmatched[key(row)].append(row)
    found, gone = [], []
    for stored in old["rows"]:
        row = list(map(dict(zip(old["columns"], stored, strict=True)).get, columns))
        if any(isinstance(x, str) and name not in ("scenario", "status") for name, x in zip(columns, row, strict=True)):
            return None  # a damaged lock
        if unmatched[key(row)]:
            found.append(unmatched[key(row)].popleft())
        else:
            found.append(row)
            gone.append(row)
    come = [row for rows in unmatched.values() for row in rows]
    unsampled = old["row_count"] - len(old["rows"])
    return None if count_certain(gone) or count_certain(come) > unsampled else found
