"""From a sheet's cells to a table: merged cells filled in, and titles, notes and row numbers left out."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable

from powerspec.errors import Place, Problem, shorten
from powerspec.spec.tables.cells import is_missing, is_number
from powerspec.spec.tables.header import SEARCHED_ROWS, find_header
from powerspec.spec.tables.notes import find_notes, is_plainly_a_note
from powerspec.spec.tables.sheet import Address, Sheet
from powerspec.spec.tables.table import Table


def lay_out(sheet: Sheet, is_name: Callable[[str], bool]) -> Table:
    return _Layout(sheet).table(is_name)


def are_row_numbers(cells: list[str]) -> bool:
    return all(re.fullmatch("[0-9]+", cell) for cell in cells)


class _Layout:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.rows: list[list[str]] = []
        self.lines: list[int] = []
        for line, cells in sheet.rows:
            cells = [" ".join(cell.replace("\u200b", "").split()) if type(cell) is str else cell for cell in cells]
            if any(cells):
                self.rows.append(cells)
                self.lines.append(line)
        self.copies: dict[Address, Address] = {}
        self.cautions: list[Problem] = []

    def table(self, is_name: Callable[[str], bool]) -> Table:
        file, no_names = self.sheet.file, "The file needs a row of column names, with rows of values below it."
        if len(self.rows) < 2:
            raise Place(file, 1, 1).error("The file has no data. It needs a row of column names and a row of values.")
        self._fill_merged()
        top = [self._own(index) for index in range(min(len(self.rows), SEARCHED_ROWS))]
        start = find_header(top, self.lines, is_name)
        start += self._header_goes_on(start)
        header, headings = self._names(start)
        header_line = self.lines[start]
        self.rows, self.lines = self.rows[start + 1 :], self.lines[start + 1 :]
        width = max(index for index, title in enumerate(header) if title) + 1
        self._drop_notes(width)
        if all(is_number(title) for title in header if title) or not self.rows:
            raise Place(file, header_line, 1).error(no_names)
        if self.sheet.delimiter:
            self._check_widths(header, width)
        kept = [index for index, title in enumerate(header) if self._is_column(index, title, header_line)]
        if kept != list(range(len(header))) or any(len(row) != len(header) for row in self.rows):
            self.rows = [[row[index] if index < len(row) else "" for index in kept] for row in self.rows]
        return Table(
            file,
            [str(header[index]) for index in kept],
            self.rows,
            self.lines,
            header_line,
            kept,
            [str(headings[index]) for index in kept],
            self.sheet.delimiter,
            self.sheet.name,
            self.copies,
            self.cautions,
        )

    def _fill_merged(self) -> None:
        """A row with nothing of its own is gone by now, so a record that is two rows high counts once."""
        for (top, left), (bottom, right) in self.sheet.merged:
            first, end = bisect_left(self.lines, top), bisect_right(self.lines, bottom)
            if first == end or self.lines[first] != top or not any(self.rows[first][left : left + 1]):
                continue
            for index in range(first, end):
                for position in range(left, min(right + 1, len(self.rows[index]))):
                    self.rows[index][position] = self.rows[first][left]
                    self.copies[self.lines[index], position] = (top, left)
            del self.copies[top, left]

    def _is_from_left(self, line: int, position: int) -> bool:
        return self.copies.get((line, position), (line, position))[1] < position

    def _own(self, index: int) -> list[str]:
        """The row with each value once, however many columns it is merged across."""
        return ["" if self._is_from_left(self.lines[index], at) else cell for at, cell in enumerate(self.rows[index])]

    def _header_goes_on(self, start: int) -> bool:
        """Whether merged cells make the next row part of the header."""
        if not self.copies or start + 2 >= len(self.rows):
            return False
        line, below = self.lines[start], self._own(start + 1)
        if any(self.copies.get((self.lines[start + 1], at), (0, 0))[0] == line for at in range(len(below))):
            return True
        is_divided = any(cell and self._is_from_left(line, at) for at, cell in enumerate(below))
        return is_divided and not any(map(is_number, below))

    def _names(self, start: int) -> tuple[list[str], list[str]]:
        header = self.rows[start]
        if not start or not self.copies:
            return header, [""] * len(header)
        above, line = self.rows[start - 1], self.lines[start - 1]
        if self._header_goes_on(start - 1) and sum(map(bool, self._own(start - 1))) > 1:
            header = [title or heading for title, heading in zip(header, above, strict=True)]
        elif not any(self._is_from_left(line, at) for at in range(len(above))):
            return header, [""] * len(header)
        return header, [heading if heading != title else "" for title, heading in zip(header, above, strict=True)]

    def _drop_notes(self, width: int) -> None:
        rows = [self._own(index) for index in range(len(self.rows))] if self.copies else self.rows
        merged = {line for line, at in self.copies if self._is_from_left(line, at)}
        short = {line for line, row in zip(self.lines, rows, strict=True) if len(row) < width}
        notes = find_notes(rows, self.lines, merged | short)
        marked = {index for index in notes if is_plainly_a_note(rows[index])}
        for index, line in enumerate(self.lines if merged else ()):
            text = max(rows[index])
            is_heading = line in merged and self.rows[index][width - 1] == text and sum(map(bool, rows[index])) == 1
            if is_heading and not is_number(text) and not is_missing(text):
                notes.add(index)
        if unmarked := notes - marked:
            line, text = self.lines[min(unmarked)], shorten(next(filter(None, rows[min(unmarked)])))
            message = f"Row {line}: `{text}` is taken for a note, and left out. If it is data, give it numbers."
            self.cautions.append(Place(self.sheet.file, line, 1).problem(message))
        if notes:
            self.rows = [row for index, row in enumerate(self.rows) if index not in notes]
            self.lines = [line for index, line in enumerate(self.lines) if index not in notes]

    def _check_widths(self, header: list[str], width: int) -> None:
        """A row with a separator too few or too many may have any of its cells in the wrong column."""
        shortest = min(len(header), *map(len, self.rows))
        for line, row in zip(self.lines, self.rows, strict=True):
            if len(row) < width:
                raise Place(self.sheet.file, line, len(row) + 1).error(
                    f"Row {line} has {len(row)} of the {width} columns. Add the separators of its blank cells, "
                    "or remove the row if it is a note."
                )
            for at in range(width, len(row)) if len(row) > shortest else ():
                if row[at] and (len(row) > len(header) or is_number(row[at])):
                    raise Place(self.sheet.file, line, at + 1).error(
                        f"Row {line} has a value in column {at + 1}, which has no name. "
                        "Name the column, or put a value that holds a comma in quotes."
                    )

    def _is_column(self, position: int, title: str, header_line: int) -> bool:
        if title and not self._is_from_left(header_line, position):
            return True
        return any(
            position < len(row) and row[position] and not self._is_from_left(line, position)
            for line, row in zip(self.lines, self.rows, strict=True)
        )
