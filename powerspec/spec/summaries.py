"""Total, Mean and SD rows in a pilot's table, which are not participants."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from powerspec.spec.tables import Table, is_missing
from powerspec.spec.tables.cells import is_number

# How a row is labelled → what its value would be.
_STATISTICS: dict[str, Callable[[np.ndarray], Any]] = {
    r"(grand |sub-? ?)?totals?|sums?|gesamt|summe|somme|suma|totale|totaal|合計|合计|总计|小計|итого": np.sum,
    r"means?|average|avg|overall|summary|mittelwert|moyenne|media|promedio|gemiddelde|平均値?|среднее": np.mean,
    r"s\.?d\.?|std?\.? ?dev(iation)?\.?|std|standard deviation": lambda x: np.std(x, ddof=1),
    r"sem?|std?\.? ?err(or)?\.?|standard error": lambda x: np.std(x, ddof=1) / np.sqrt(x.size),
    r"variance|var": lambda x: np.var(x, ddof=1),
    r"median": np.median,
    r"min(imum)?": np.min,
    r"max(imum)?": np.max,
    r"n|count": np.size,
}
# The word may have a group's name on either side: `Mean (placebo)`, `Arm A total`.
_LABELS = {
    re.compile(rf"({words})([ :(,/±].{{0,30}})?|.{{1,30}} \(?({words})[:)]?", re.IGNORECASE): statistic
    for words, statistic in _STATISTICS.items()
}
_ANY_WORD = re.compile(rf"(?<!\w)({'|'.join(_STATISTICS)})(?!\w)", re.IGNORECASE)
# These are also initials, names and answers: SD is stable disease, and N is no.
_COMMON = re.compile(r"(.* )?(n|s\.?d\.?|sem?|var|min|max|media)( .*)?", re.IGNORECASE)
# With more labelled rows than this, the word is one of a column's answers.
_MOST_SUMMARIES = 200
BUT_COUNTED = "but is counted as a participant. If it is a total, a mean or another summary, delete the row."


def without_summaries(table: Table, outcome: int, group: int) -> Table:
    """Leaves out the rows that are surely summaries, and warns of those and of any that may be."""
    labelled = {column: _labelled(table, column) for column in range(len(table.header)) if column != outcome}
    search = _Search(table, outcome, group)
    dropped: dict[int, int] = {}
    doubtful: dict[int, int] = {}
    for column, labels in labelled.items():
        if 0 < len(labels) <= _MOST_SUMMARIES:
            sure, unsure = search.judge(column, labels)
            dropped = dict.fromkeys(sure, column) | dropped
            doubtful = dict.fromkeys(unsure, column) | doubtful
    if dropped:
        cause = f"labels a summary, not a participant. {rows_are(table, dropped)} left out."
        table.warn(min(dropped), dropped[min(dropped)], cause)
    if rows := doubtful.keys() - dropped.keys():
        table.warn(min(rows), doubtful[min(rows)], f"may label a summary, {BUT_COUNTED}")
    elif (row := search.unlabelled(dropped)) is not None:
        table.warn(row, outcome, f"stands apart from the rows above it, {BUT_COUNTED}")
    return table.without(dropped) if dropped else table


def rows_are(table: Table, rows: Collection[int]) -> str:
    lines = [str(table.lines[row]) for row in sorted(rows)]
    return f"Row {lines[0]} is" if len(lines) == 1 else f"Rows {', '.join(lines[:12])}{'…' * (len(lines) > 12)} are"


def decimals(value: float) -> int:
    return max(-int(Decimal(repr(float(value))).normalize().as_tuple().exponent), 0)


def is_rounded_from(value: float, statistic: float) -> bool:
    """To the value's own decimals, and at least one."""
    return bool(abs(statistic - value) <= 0.5 * 10.0 ** -max(decimals(value), 1) + 1e-9 * abs(value))


def _labelled(table: Table, column: int) -> dict[int, str]:
    cells = [row[column] for row in table.rows]
    texts = {cell for cell in cells if type(cell) is str and cell.strip("0123456789.,-/: ")}
    # `5 min` and `n/a` are values.
    words = [text for text in texts if not text[0].isdigit() and _ANY_WORD.search(text) and not is_missing(text)]
    labels = {word for word in words if any(pattern.fullmatch(word) for pattern in _LABELS)}
    return {row: cell for row, cell in enumerate(cells) if cell in labels} if labels else {}


class _Search:
    def __init__(self, table: Table, outcome: int, group: int) -> None:
        self.table, self.outcome, self.group = table, outcome, group

    # Most tables have no row that calls for these.
    @cached_property
    def values(self) -> np.ndarray:
        return self.table.parsed(self.outcome)

    @cached_property
    def groups(self) -> np.ndarray:
        return np.array([row[self.group].casefold() for row in self.table.rows], dtype=object)

    def judge(self, column: int, labels: dict[int, str]) -> tuple[list[int], list[int]]:
        """The rows that are summaries, and those that may be."""
        rows = self.table.rows
        others = [row[column] for index, row in enumerate(rows) if index not in labels and not is_missing(row[column])]
        if column == self.group:
            # `Total` may be a level itself, as against `Partial`.
            levels = {row[column].casefold() for i, row in enumerate(rows) if i not in labels and row[self.outcome]}
            is_extra = len({level for level in levels if not is_missing(level)}) > 1
            return list(labels) if is_extra and max(Counter(labels.values()).values()) <= 2 else [], []
        is_full = 2 * len(others) > len(rows) - len(labels)
        labels = self._carried_down(column, labels) if is_full else labels
        is_first = all(not any(rows[row][:column]) for row in labels)
        is_key = len(set(others)) == len(others) and not re.search(r"\d", "".join(labels.values()))
        holds_ids = is_full and (is_first or is_key) and all(re.search(r"\d", cell) for cell in others)
        agree = {row for row, label in labels.items() if self._agrees(row, _statistic(label), labels)}
        is_last = min(labels) == len(rows) - len(labels)
        is_apart = is_last and self._follows_gap(min(labels))
        is_plain = not all(_COMMON.fullmatch(label) for label in labels.values())
        # Where a column holds other words too, one value that agrees could be chance.
        all_agree = len(agree) == len(labels) and (is_plain or is_apart) and (len(agree) > 1 or is_apart or is_first)
        if all_agree or (holds_ids and (is_plain or is_apart or len(agree) == len(labels))):
            return list(labels), []
        if is_apart or (holds_ids and is_first) or (is_last and (is_plain or agree)):
            return [], list(labels)
        is_answer = is_full and 2 * len(set(others)) <= len(others)
        rare = [
            row for row, label in labels.items() if not _COMMON.fullmatch(label) and (row in agree or not is_answer)
        ]
        return [], rare

    def unlabelled(self, dropped: dict[int, int]) -> int | None:
        """A row near the end that is set apart, and follows a summary or is the sum or the mean of its group."""
        rows = self.table.rows
        end = range(max(len(rows) - 6, 1), len(rows))
        has_ids = all(row[0] for row in rows[: max(end.start, 3)])
        for row in end:
            if row in dropped or not is_number(rows[row][self.outcome]) or is_missing(rows[row][self.group]):
                continue
            if row - 1 in dropped and not rows[row - 1][self.outcome]:
                return row
            later = dict.fromkeys([*dropped, *range(row, len(rows))], "")
            is_apart = self._follows_gap(row) or (has_ids and not rows[row][0])
            if is_apart and any(self._agrees(row, statistic, later) for statistic in (np.sum, np.mean)):
                return row
        return None

    def _follows_gap(self, row: int) -> bool:
        lines = self.table.lines
        return row > 1 and lines[row] > lines[row - 1] + 1 and lines[1] == lines[0] + 1

    def _carried_down(self, column: int, labels: dict[int, str]) -> dict[int, str]:
        """A label is often written once for the rows of both groups."""
        rows, carried = self.table.rows, dict(labels)
        for row, label in labels.items():
            if row + 1 < len(rows) and not rows[row + 1][column] and self.groups[row + 1] != self.groups[row]:
                carried[row + 1] = label
        return carried

    def _agrees(self, row: int, statistic: Callable[[np.ndarray], Any], summaries: dict[int, str]) -> bool:
        """Whether the value is, to its digits, that of the row's group, of all rows, or of the block above it."""
        value = float(self.values[row])
        if np.isnan(value):
            return is_missing(self.table.rows[row][self.group])
        is_data = ~np.isnan(self.values)
        is_data[list(summaries)] = False
        last = int(np.flatnonzero(is_data[:row]).max(initial=0))
        in_block = np.zeros_like(is_data)
        in_block[max((other + 1 for other in summaries if other < last), default=0) : row] = True
        in_group = self.groups == self.groups[row]
        samples = (self.values[is_data & chosen] for chosen in (in_group, is_data, in_block, in_block & in_group))
        with np.errstate(all="ignore"):
            return any(sample.size > 1 and is_rounded_from(value, statistic(sample)) for sample in samples)


def _statistic(label: str) -> Callable[[np.ndarray], Any]:
    return next(statistic for pattern, statistic in _LABELS.items() if pattern.fullmatch(label))
