"""Compares two locks: which assumptions changed, and which answers."""

import json
import math
import statistics
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from powerspec.errors import shorten
from powerspec.locks.lock import ASSUMPTIONS, Lock
from powerspec.wording.numbers import significant

# No answer rests on it, the data's hash covers the rows used, and older locks count a table's footnotes in it.
_NOT_COMPARED = "pilot.excluded"
RELATIVE_TOLERANCE = 1e-7
_ABSOLUTE_TOLERANCE = 1e-12
# For assumptions that are computed, such as the points of a range.
_ASSUMPTION_TOLERANCE = 1e-13
# For the mean of values of both signs, as a share of the largest of them.
_CANCELLING_TOLERANCE = 1e-10


@dataclass(frozen=True)
class Change:
    section: str
    name: str
    old: Any
    new: Any

    @property
    def label(self) -> str:
        if self.section == "data":
            return f"the {self.name} file's data"
        return f"{self.section}.{self.name}" if self.section in ("grid", "scenarios", "derive") else self.name

    def sides(self) -> tuple[str, str]:
        """With just enough digits to tell them apart."""
        if self.section == "data":
            return str(self.old)[:8], str(self.new)[:8]
        absent = "none" if self.section in ASSUMPTIONS else "blank"
        for digits in (9,) if self.section in ASSUMPTIONS else (5, 7, 9):
            old, new = (_shown(value, digits, absent) for value in (self.old, self.new))
            if old != new:
                return old, new
        return shorten(json.dumps(self.old), 2000), shorten(json.dumps(self.new), 2000)

    def __str__(self) -> str:
        return "{} {} → {}".format(self.label, *self.sides())


def _shown(value: Any, digits: int, absent: str) -> str:
    if value is None or isinstance(value, str):
        return absent if value is None else value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return significant(value, digits).replace(",", "")
    return shorten(json.dumps(value, ensure_ascii=False).replace('"', ""), 100)


def _are_numbers(*values: Any) -> bool:
    return all(isinstance(value, int | float) and not isinstance(value, bool) for value in values)


def _same(old: Any, new: Any, slack: float = 0) -> bool:
    if _are_numbers(old, new):
        if isinstance(old, int) and isinstance(new, int):
            return old == new
        return math.isclose(old, new, rel_tol=_ASSUMPTION_TOLERANCE, abs_tol=slack)
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(_same(a, b, slack) for a, b in zip(old, new, strict=True))
    if isinstance(old, dict) and isinstance(new, dict):
        return old.keys() == new.keys() and all(_same(old[key], new[key], slack) for key in old)
    return bool(old == new)


def _size_across_zero(values: Any) -> float:
    """The largest magnitude if there are both signs, when a result near 0 carries the rounding error of that size."""
    numbers = [value for value in values if _are_numbers(value)] if isinstance(values, list) else []
    return max(map(abs, numbers)) if numbers and min(numbers) < 0 < max(numbers) else 0


def _same_assumption(section: str, name: str, old: Mapping[str, Any], new: Mapping[str, Any]) -> bool:
    before, after = old[section].get(name), new[section].get(name)
    if section == "grid":
        levels = after.get("summary") if isinstance(after, dict) else after
        return _same(before, after, _ASSUMPTION_TOLERANCE * _size_across_zero(levels))
    if name in ("pilot.estimate", "pilot.se") and "pilot" in old["data"] and old["data"] == new["data"]:
        return agree_closely(name, before, after)  # results of the same data, and an estimate may be 0
    return name == _NOT_COMPARED or _same(before, after)


def changed_assumptions(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[Change]:
    return [
        Change(section, name, old[section].get(name), new[section].get(name))
        for section in ASSUMPTIONS
        for name in sorted({*old[section], *new[section]})
        if not _same_assumption(section, name, old, new)
    ]


def agree_closely(column: str, old: Any, new: Any, floor: float = 0) -> bool:
    """Whole numbers and text must be equal; real numbers, within the tolerance or the floor."""
    if not _are_numbers(old, new) or (isinstance(old, int) and isinstance(new, int)):
        return bool(old == new)
    is_alpha = column.endswith("alpha") and min(old, new) >= 0  # however small, its digits count
    return math.isclose(
        old, new, rel_tol=RELATIVE_TOLERANCE, abs_tol=0 if is_alpha else max(floor, _ABSOLUTE_TOLERANCE)
    )


def _floors(locked: Mapping[str, Any]) -> dict[str, float]:
    """Column → what is 0 but for rounding. By the median, since a size can be huge in a few rows."""
    floors = {}
    for index, name in enumerate(locked["columns"]):
        sizes = [abs(row[index]) for row in locked["rows"] if _are_numbers(row[index])]
        floors[name] = _ABSOLUTE_TOLERANCE * statistics.median_low(sizes or [0])
    return floors


def _same_summary(column: str, old: Any, new: Any, floor: float) -> bool:
    if not (isinstance(old, list) and isinstance(new, list) and len(old) == len(new) == 4):
        return bool(old == new)
    of_means = max(floor, _CANCELLING_TOLERANCE * _size_across_zero(new))
    return all(map(agree_closely, [column] * 4, old, new, [floor, floor, of_means, of_means]))


def changed_plan(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[Change]:
    """A column that only the newer side has is no change, so that a release may add columns."""
    before, after, floors = old["plan"] or {}, new["plan"] or {}, _floors(new)
    changes = [
        Change("plan", name, before.get(name), after.get(name)) for name in before or after if name != _NOT_COMPARED
    ]
    return [each for each in changes if not agree_closely(each.name, each.old, each.new, floors.get(each.name, 0))]


def changed_rows(old: Mapping[str, Any], new: Mapping[str, Any], only: set[str] | None = None) -> str | None:
    if old["row_count"] != new["row_count"]:
        return f"rows {old['row_count']:,} → {new['row_count']:,}"
    changed, floors = [], _floors(old)
    compared = [name for name in old["columns"] if (only is None or name in only) and name != _NOT_COMPARED]
    for before, after in zip(old["rows"], new["rows"], strict=False):
        row, other = dict(zip(old["columns"], before, strict=True)), dict(zip(new["columns"], after, strict=True))
        if names := [n for n in compared if not agree_closely(n, row[n], other.get(n), floors[n])]:
            changed.append((row, Change("row", names[0], row[names[0]], other.get(names[0]))))
    if changed:
        row, change = changed[0]
        where = ", ".join(f"{name} {_shown(row[name], 6, '')}" for name in ("scenario", *old["grid"]) if name in row)
        rows = "sampled rows" if "summary" in old else "rows"
        return f"{len(changed):,} of {len(old['rows']):,} {rows}, first at {where}: {change}"
    was, now = old.get("summary", {}), new.get("summary", {})
    was = {name: figures for name, figures in was.items() if name != _NOT_COMPARED}
    if names := [name for name in was if not _same_summary(name, was[name], now.get(name), floors.get(name, 0))]:
        return f"some of the {old['row_count']:,} rows, in {', '.join(names[:6])}"
    return None


def key_changes(changes: list[Change], new: Mapping[str, Any]) -> list[Change]:
    """The answers that a reader looks for, in that order."""
    sizes = [change.name for change in changes if change.name.endswith(".n")]
    wanted = ["status", new["settings"]["solve"], "n_total", *sizes, "recruit_total", "events", "n_stable", "power"]
    wanted += ["achieved_power", "achieved_half_width", "simulated_power", "simulated_alpha", *new["derive"]]
    by_name = {change.name: change for change in changes if not _are_numbers(new["inputs"].get(change.name))}
    return [by_name[name] for name in dict.fromkeys(wanted) if name in by_name]


def versions_note(old: Lock, new: Lock) -> str:
    moved = [
        f"{name} {was} → {now}" for name, was in old["versions"].items() if (now := new["versions"].get(name)) != was
    ]
    return ", ".join(moved)
