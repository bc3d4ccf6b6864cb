"""Compares two locks: which assumptions changed, and which answers."""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from powerspec.errors import shorten
from powerspec.output.lock import ASSUMPTIONS, Lock
from powerspec.output.numbers import significant

RELATIVE_TOLERANCE = 1e-7
_ABSOLUTE_TOLERANCE = 1e-12

# (column, one value, the other) → whether they agree
Agree = Callable[[str, Any, Any], bool]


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


def _same_assumption(old: Any, new: Any) -> bool:
    if _are_numbers(old, new):
        # The slack is for values that are computed, such as a pilot's se or the points of a range.
        return old == new if isinstance(old, int) and isinstance(new, int) else math.isclose(old, new, rel_tol=1e-13)
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(_same_assumption, old, new))
    if isinstance(old, dict) and isinstance(new, dict):
        return old.keys() == new.keys() and all(_same_assumption(old[key], new[key]) for key in old)
    return bool(old == new)


def changed_assumptions(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[Change]:
    return [
        Change(section, name, old[section].get(name), new[section].get(name))
        for section in ASSUMPTIONS
        for name in sorted({*old[section], *new[section]})
        if not _same_assumption(old[section].get(name), new[section].get(name))
    ]


def agree_closely(column: str, old: Any, new: Any) -> bool:
    """Whole numbers and text must be equal; real numbers, within the tolerance."""
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(agree_closely(column, a, b) for a, b in zip(old, new, strict=True))
    if not _are_numbers(old, new) or (isinstance(old, int) and isinstance(new, int)):
        return bool(old == new)
    floor = 0 if column.endswith("alpha") else _ABSOLUTE_TOLERANCE
    return math.isclose(old, new, rel_tol=RELATIVE_TOLERANCE, abs_tol=floor)


def agree_by_chance(random_columns: frozenset[str], runs: int) -> Agree:
    """For simulations under different versions of NumPy, whose random streams may differ."""

    def agree(column: str, old: Any, new: Any) -> bool:
        if column in random_columns and not _are_numbers(old, new):
            return type(old) is type(new)  # a large grid's summary; its sampled rows are compared
        if column not in random_columns:
            return agree_closely(column, old, new)
        if column.endswith(("power", "simulated_alpha", "simulated_undefined", "simulated_coverage")):
            share = min(max((old + new) / 2, 0), 1)
            return bool(abs(old - new) <= 4 * math.sqrt(2 * share * (1 - share) / runs) + 2 / runs)
        slack = 2 if isinstance(old, int) else 4 / runs
        return bool(abs(old - new) <= abs(old) * 10 / math.sqrt(runs) + slack)

    return agree


def changed_plan(old: Mapping[str, Any], new: Mapping[str, Any], agree: Agree) -> list[Change]:
    """A column that only the newer side has is no change, so that a release may add columns."""
    before, after = old["plan"] or {}, new["plan"] or {}
    names = before or after
    return [Change("plan", n, before.get(n), after.get(n)) for n in names if not agree(n, before.get(n), after.get(n))]


def changed_rows(
    old: Mapping[str, Any], new: Mapping[str, Any], agree: Agree, only: set[str] | None = None
) -> str | None:
    if old["row_count"] != new["row_count"]:
        return f"rows {old['row_count']:,} → {new['row_count']:,}"
    changed = []
    for before, after in zip(old["rows"], new["rows"], strict=False):
        row, other = dict(zip(old["columns"], before, strict=True)), dict(zip(new["columns"], after, strict=True))
        if names := [n for n in row if (only is None or n in only) and not agree(n, row[n], other.get(n))]:
            changed.append((row, Change("row", names[0], row[names[0]], other.get(names[0]))))
    if changed:
        row, change = changed[0]
        where = ", ".join(f"{name} {_shown(row[name], 6, '')}" for name in ("scenario", *old["grid"]) if name in row)
        rows = "sampled rows" if "summary" in old else "rows"
        return f"{len(changed):,} of {len(old['rows']):,} {rows}, first at {where}: {change}"
    summary = old.get("summary", {})
    if names := [name for name in summary if not agree(name, summary[name], new.get("summary", {}).get(name))]:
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
