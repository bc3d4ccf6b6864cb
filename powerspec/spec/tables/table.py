"""Named columns, read as texts or as numbers. A cell is an error only in a column that is used."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from powerspec.errors import Place, Problem, SpecError, did_you_mean, listing, shorten
from powerspec.spec.tables.cells import (
    EITHER_WAY,
    Stored,
    Unsaved,
    is_date,
    is_missing,
    label_of,
    marks_shown,
    plain,
    read,
)
from powerspec.spec.tables.sheet import Address

DATE = "is a date or a time, not a number. If a spreadsheet changed it, format the cell as a number and type it again."
_MOST_DOUBTS = 5
_UNSAVED = (
    "is a formula with no saved value, or only a placeholder. "
    "Open the workbook in a spreadsheet, recalculate it and save it, or type the value."
)


def folded(name: str) -> str:
    return " ".join(name.split()).casefold()


@dataclass(frozen=True)
class Table:
    file: str
    header: list[str]  # a name may be blank or repeated
    rows: list[list[str]]
    lines: list[int]
    header_line: int
    positions: list[int]  # of the columns in the file
    headings: list[str]  # what a header of two rows has above each name
    delimiter: str = ""
    sheet: str = ""
    copies: Mapping[Address, Address] = field(default_factory=dict)  # a merged cell → the one that holds its value
    cautions: list[Problem] = field(default_factory=list)  # grows as columns are read
    hint: str = ""  # ends a message about a name that is not found

    def place(self, row: int, column: int) -> Place:
        return Place(self.file, self.lines[row], self.positions[column] + 1)

    def header_place(self, column: int) -> Place:
        return Place(self.file, self.header_line, self.positions[column] + 1)

    def where(self, row: int, column: int) -> str:
        line = f"Sheet `{self.sheet}`, row {self.lines[row]}" if self.sheet else f"Row {self.lines[row]}"
        name = f"`{shorten(self.header[column])}`" if self.header[column] else self.positions[column] + 1
        return f"{line}, column {name}{' (a merged cell)' * self.is_copy(row, column)}"

    def problem(self, row: int, column: int, cause: str) -> Problem:
        return self.place(row, column).problem(
            f"{self.where(row, column)}: `{shorten(self.rows[row][column])}` {cause}"
        )

    def error(self, row: int, column: int, cause: str) -> SpecError:
        return SpecError([self.problem(row, column, cause)])

    def warn(self, row: int, column: int, cause: str) -> None:
        self.cautions.append(self.problem(row, column, cause))

    def is_copy(self, row: int, column: int) -> bool:
        return (self.lines[row], self.positions[column]) in self.copies

    def without(self, rows: Collection[int]) -> "Table":
        kept = [row for row in range(len(self.rows)) if row not in rows]
        return replace(self, rows=[self.rows[row] for row in kept], lines=[self.lines[row] for row in kept])

    def matching(self, name: str) -> list[int]:
        wanted = folded(name)
        named = [column for column, title in enumerate(self.header) if title and folded(title) == wanted]
        return named or [
            column
            for column, (heading, title) in enumerate(zip(self.headings, self.header, strict=True))
            if heading and wanted in map(folded, (heading, f"{heading} {title}", f"{heading}.{title}"))
        ]

    def find(self, name: str) -> int | None:
        columns = self.matching(name)
        if len(columns) > 1:
            raise self.named_twice(columns[1], name)
        return columns[0] if columns else None

    def named_twice(self, column: int, name: str) -> SpecError:
        is_merged = self.headings[column] or (self.header_line, self.positions[column]) in self.copies
        fix = "The header has merged cells: give each column a name of its own." if is_merged else "Rename one."
        return self.header_place(column).error(f"Two columns are named `{name}`. {fix}")

    def require(self, name: str, place: Place) -> int:
        column = self.find(name)
        if column is None:
            titles = [title for title in self.header if title]
            hint = did_you_mean(name, titles, f"Its columns are {listing(titles[:30], 'and')}.")
            source = f"The sheet `{self.sheet}` of {self.file}" if self.sheet else self.file
            raise place.error(f"{source} has no column `{name}`. {hint}{self.hint}")
        return column

    def cells(self, column: int) -> list[str]:
        found = [row[column] for row in self.rows]
        if Unsaved in set(map(type, found)):
            raise self.error(list(map(type, found)).index(Unsaved), column, _UNSAVED)
        return found

    def texts(self, column: int) -> list[str]:
        """A number that has a value label gives its label."""
        return [label_of(cell) or cell for cell in self.cells(column)]

    def numbers(self, column: int, words_allowed: bool = False) -> np.ndarray:
        """NaN where a value is missing and, if words are allowed, where it is not a number. Warns of doubtful ones."""
        found, values = self.cells(column), self.parsed(column)
        for row in np.flatnonzero(np.isnan(values)).tolist():
            if not words_allowed and not is_missing(found[row]):
                other = "is not a number. Correct it, or leave it blank if it is missing."
                raise self.error(row, column, DATE if is_date(found[row]) else other)
        doubts: dict[str, int] = {}
        for row, cell in enumerate(found):
            if isinstance(cell, Stored) and cell.doubt:
                doubts.setdefault(cell.doubt, row)
        for doubt, row in list(doubts.items())[:_MOST_DOUBTS]:
            self.warn(row, column, doubt)
        self._check_percentages(column, values)
        return values

    @cached_property
    def _marks_in_file(self) -> set[str]:
        return marks_shown(cell for row in self.rows[:5000] for cell in row)

    def parsed(self, column: int) -> np.ndarray:
        """NaN for whatever is not a number."""
        found = [row[column] for row in self.rows]
        marks = marks_shown(found) or self._marks_in_file
        values = np.full(len(found), np.nan)
        for row, cell in enumerate(found):
            if isinstance(cell, Stored):
                values[row] = np.nan if cell.label and is_missing(cell) else float(cell)
                continue
            text = plain(cell)
            if EITHER_WAY.fullmatch(text):
                mark = next(iter(marks)) if len(marks) == 1 else "." if "." in text and self.delimiter != ";" else ""
                if not mark:
                    whole, part = re.split("[.,]", text)
                    cause = f"could mean {whole}{part} or {whole}.{part}. Write {whole}{part}, or {whole}.{part}0."
                    raise self.error(row, column, cause)
                number = read(text, mark)
            elif (number := read(text, ".")) is None:
                number = read(text, ",")
            if number is not None and np.isfinite(number):
                values[row] = number
        return values

    def _check_percentages(self, column: int, values: np.ndarray) -> None:
        """0.125 beside 10% is a fraction, but 3.5 beside 5% has probably lost its sign."""
        found = (row[column] for row in self.rows)
        signed = np.array([c.is_percent if isinstance(c, Stored) else c.endswith(("%", "％")) for c in found], bool)
        sizes = np.abs(values)
        percentages = np.flatnonzero(signed & (sizes > 0))
        if not percentages.size:
            return
        # Ten times a fraction is halfway, on a log scale, to the same figure as a percentage.
        bare = np.flatnonzero(~signed & (sizes >= min(1, 10 * sizes[percentages].max())))
        if bare.size:
            row, other = int(bare[0]), int(percentages[0])
            self.warn(
                row,
                column,
                f"has no % and is read as {values[row]:g}, while `{100 * values[other]:g}%` in row {self.lines[other]} "
                f"is read as {values[other]:g}. Write % in every cell of the column, or in none.",
            )
