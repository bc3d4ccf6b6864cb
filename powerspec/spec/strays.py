"""Summary rows that no known word labels. Their ids, their values and their places give them away."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from itertools import pairwise

import numpy as np

from powerspec.spec.summaries import BUT_COUNTED, decimals, is_rounded_from, rows_are
from powerspec.spec.tables.cells import is_missing, is_number
from powerspec.spec.tables.table import Table, folded

_ID_TITLE = re.compile(r"(.*[ _.])?(id|no|nr)\.?|(subj(ect)?|participant|patient|record|case|p)(id)?|#", re.IGNORECASE)
_SERIAL = re.compile(r"\d+([-/_]\d+)*[a-z*]?", re.IGNORECASE)
_STATISTICS: dict[str, Callable[[np.ndarray], float]] = {
    "sum": lambda x: float(np.sum(x)),
    "mean": lambda x: float(np.mean(x)),
    "standard deviation": lambda x: float(np.std(x, ddof=1)),
}
# How many of a group's last rows could be summaries with nothing but their values to show it.
_LAST_ROWS = 4
# More rows than this are a habit of the file, and not a block of summaries.
_MOST_ROWS = 24


def without_strays(table: Table, outcome: int, group: int, summary_lines: Collection[int]) -> Table:
    """Leaves out a row with two signs of a summary, and warns of one with a single sign.

    `summary_lines` are those of the summaries that are left out already.
    """
    search = _Search(table, outcome, group, summary_lines)
    sure = search.sure()
    unsure = {row: sign for row, sign in search.signs(sure).items() if row not in sure and search.is_counted[row]}
    # What is said here replaces an earlier doubt about the same row.
    lines = {table.lines[row] for row in (*sure, *unsure)}
    table.cautions[:] = [each for each in table.cautions if each.line not in lines or "is counted" not in each.message]
    if sure:
        cause = f"{sure[min(sure)]}, so it is taken for a summary. {rows_are(table, sure)} left out."
        table.warn(min(sure), outcome, cause)
    if unsure:
        first, *others = sorted(unsure)
        also = f" {rows_are(table, others)} in doubt too." if others else ""
        table.warn(first, outcome, f"{unsure[first]}, {BUT_COUNTED}{also}")
    return table.without(sure) if sure else table


def _odd_ids(table: Table, outcome: int, group: int) -> dict[int, str]:
    """The rows whose cell in the column of ids is blank or unlike the others, each with that cell."""
    columns = [column for column in range(len(table.header)) if column not in (outcome, group)]
    named = [column for column in columns if _ID_TITLE.fullmatch(table.header[column])]
    # Any other column may be a measurement, in which a blank means nothing.
    counting = (c for c in columns if not c or [row[c] for row in table.rows[:3]] == ["1", "2", "3"])
    for column in (*named, *counting):
        cells = [row[column] for row in table.rows]
        usual = _usual_ids(cells)
        # Ids may start again in each group.
        distinct = {(cells[row], table.rows[row][group]) for row in usual}
        if len(usual) > max(len(cells) / 2, 2) and len(distinct) >= 0.9 * len(usual):
            odd = {row: cell for row, cell in enumerate(cells) if row not in usual and not (cell and is_missing(cell))}
            if column in named or not _is_measurement([cells[row] for row in sorted(usual)]):
                return odd
    return {}


def _usual_ids(cells: list[str]) -> set[int]:
    serial = {row for row, cell in enumerate(cells) if _SERIAL.fullmatch(cell)}
    if 2 * len(serial) > len(cells):
        return serial
    coded = {row for row, cell in enumerate(cells) if re.search(r"\d", cell) and "%" not in cell}
    if 2 * len(coded) > len(cells):
        return coded
    # Among names, a label shows by being there once for each group.
    twice = {a for a, b in pairwise(cells) if a == b}
    return {row for row, cell in enumerate(cells) if cell and cell not in twice}


def _is_measurement(cells: list[str]) -> bool:
    """Numbers that are ids are whole, and mostly rise."""
    if not all(map(is_number, cells)):
        return False
    return not all(map(str.isdecimal, cells)) or sum(float(a) < float(b) for a, b in pairwise(cells)) < 0.7 * len(cells)


class _Search:
    def __init__(self, table: Table, outcome: int, group: int, summary_lines: Collection[int]) -> None:
        self.table, self.summary_lines = table, summary_lines
        self.values = table.parsed(outcome)
        self.odd = _odd_ids(table, outcome, group)
        cells = [row[group] for row in table.rows]
        levels = {cell: "" if is_missing(cell) else folded(cell) for cell in set(cells)}
        self.groups = np.array([levels[cell] for cell in cells], dtype=object)
        self.is_counted = ~np.isnan(self.values) & (self.groups != "")
        self.is_usual = self.is_counted.copy()
        self.is_usual[list(self.odd)] = False
        self.levels = set(self.groups[self.is_counted])

    def sure(self) -> dict[int, str]:
        """An odd id alone may be a participant's, and one value may agree by chance."""
        if len(self.odd) > _MOST_ROWS:
            return {}
        found: dict[int, str] = {}
        for name in _STATISTICS:
            rows = [row for row in self.odd if self._is(name, row) and (self.odd[row] or self._is_a_large_sum(row))]
            if len(set(self.groups[rows])) > 1:
                found |= dict.fromkeys(rows, f"is the {name} of its group and has no participant's id")
        last_with_id = max(set(range(len(self.values))) - self.odd.keys(), default=0)
        labels = Counter(self.odd.values())
        for row, cell in self.odd.items():
            # Between two blocks of participants, only a label that each block has can be no one's id.
            is_placed = row > last_with_id or (cell and labels[cell] > 1)
            if is_placed and (row - 1 in found or self._follows_summary(row)):
                found.setdefault(row, "follows a summary and has no participant's id")
        return found

    def signs(self, sure: Collection[int]) -> dict[int, str]:
        found = self._by_value() if len(self.levels) == 2 else {}
        if len(self.odd) <= _MOST_ROWS:
            for row, cell in self.odd.items():
                name = next((name for name in _STATISTICS if self._is(name, row)), "")
                sign = f"has `{cell[:30]}` where the other rows have an id" if cell else "is in a row with no id"
                found[row] = f"{sign} and is the {name} of its group" if name else sign
        last = max([*self.summary_lines, *(self.table.lines[row] for row in sure)], default=None)
        after = [row for row, line in enumerate(self.table.lines) if line > last] if last else []
        # A longer run is the next group, under a subtotal.
        if len(after) <= min(_MOST_ROWS, len(self.values) / 3):
            found = dict.fromkeys(after, "follows a summary") | found
        return found

    def _by_value(self) -> dict[int, str]:
        """The last rows of the groups that are a statistic of the rows above them."""
        members = [np.flatnonzero(self.is_usual & (self.groups == level)) for level in self.levels]
        found: dict[int, str] = {}
        for back in range(1, _LAST_ROWS + 1):
            rows = [int(each[-back]) for each in members if each.size >= back + 3]
            for name in _STATISTICS:
                agree = [row for row in rows if self._is(name, row)]
                # On a coarse scale, the last values of both groups are often their means, but then not new ones.
                in_both = len(agree) > 1 and any(self.values[row] not in self._above(row) for row in agree)
                for row in agree:
                    if in_both or self._is_a_large_sum(row) or self._is_finer(row):
                        found[row] = f"is the {name} of the rows of its group above it"
        return found

    def _above(self, row: int) -> np.ndarray:
        return self.values[:row][self.is_usual[:row] & (self.groups[:row] == self.groups[row])]

    def _is(self, name: str, row: int) -> bool:
        if not self.is_counted[row] or (above := self._above(row)).size < 2:
            return False
        with np.errstate(all="ignore"):
            return is_rounded_from(self.values[row], _STATISTICS[name](above))

    def _is_a_large_sum(self, row: int) -> bool:
        """Small counts often add up to the next one."""
        return self._is("sum", row) and bool(abs(self.values[row]) > 2 * np.abs(self._above(row)).max())

    def _is_finer(self, row: int) -> bool:
        return all(decimals(value) < decimals(self.values[row]) for value in np.unique(self._above(row)))

    def _follows_summary(self, row: int) -> bool:
        return row > 0 and any(self.table.lines[row - 1] < line < self.table.lines[row] for line in self.summary_lines)
