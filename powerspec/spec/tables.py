"""The one reader of data files: CSV, TSV, .xlsx and Stata's .dta, as people save them."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from powerspec import limits
from powerspec.errors import Place, SpecError, did_you_mean, listing, shorten
from powerspec.spec.expressions import read_number
from powerspec.spec.text import PLAIN_SIGNS, decode, read_bytes

MISSING = {"", ".", "na", "n/a", "nan", "null", "#n/a", "-"}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?%?", re.ASCII)
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?%?", re.ASCII),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}([. ']\d{3})+(,\d*)?%?", re.ASCII),
}
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}%?", re.ASCII)


class _Stored(str):
    """A number that a spreadsheet or Stata stored as one, so that no decimal mark is in doubt."""


def is_missing(cell: str) -> bool:
    return cell.translate(PLAIN_SIGNS).lower() in MISSING


def _plain(cell: str) -> str:
    return (cell if cell.isascii() else cell.translate(PLAIN_SIGNS)).replace(" %", "%")


def _read(cell: str, mark: str) -> float | None:
    if mark == "." and _NUMBER.fullmatch(cell):
        return read_number(cell)
    if _GROUPED[mark].fullmatch(cell):
        cell = re.sub(r"[, ']" if mark == "." else r"[. ']", "", cell)
    elif mark == "," and "." in cell:
        return None
    cell = cell.replace(mark, ".")
    return read_number(cell) if _NUMBER.fullmatch(cell) else None


def _marks_shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells leave in no doubt."""
    texts = {_plain(cell) for cell in cells if type(cell) is str and ("," in cell or "." in cell)}
    return {m for m in ".," if any(not _EITHER_WAY.fullmatch(t) and _read(t, m) is not None for t in texts)}


@dataclass(frozen=True)
class Table:
    file: str
    header: list[str]
    rows: list[list[str]]
    lines: list[int]
    header_line: int
    delimiter: str = ""

    def place(self, row: int, column: int) -> Place:
        return Place(self.file, self.lines[row], column + 1)

    def find(self, name: str) -> int | None:
        wanted = " ".join(name.split()).casefold()
        matches = [index for index, title in enumerate(self.header) if title.casefold() == wanted]
        return matches[0] if matches else None

    def require(self, name: str, place: Place) -> int:
        column = self.find(name)
        if column is None:
            hint = did_you_mean(name, self.header, f"Its columns are {listing(self.header[:30], 'and')}.")
            raise place.error(f"{self.file} has no column `{name}`. {hint}")
        return column

    def texts(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    @cached_property
    def _marks_in_file(self) -> set[str]:
        return _marks_shown(cell for row in self.rows[:5000] for cell in row)

    def numbers(self, column: int, words_allowed: bool = False) -> np.ndarray:
        """NaN where a value is missing and, if words are allowed, where it is not a number."""
        cells = self.texts(column)
        marks = _marks_shown(cells) or self._marks_in_file
        values = np.full(len(cells), np.nan)
        for row, cell in enumerate(cells):
            if isinstance(cell, _Stored):
                values[row] = float(cell)
                continue
            text, cause = _plain(cell), None
            if _EITHER_WAY.fullmatch(text):
                mark = next(iter(marks)) if len(marks) == 1 else "." if "." in text and self.delimiter != ";" else ""
                number = _read(text, mark) if mark else None
                if not mark:
                    whole, part = re.split("[.,]", text)
                    cause = f"could mean {whole}{part} or {whole}.{part}. Write {whole}{part}, or {whole}.{part}0."
            elif (number := _read(text, ".")) is None:
                number = _read(text, ",")
            if number is not None and np.isfinite(number):
                values[row] = number
            elif cause or not (words_allowed or is_missing(cell)):
                cause = cause or "is not a number. Correct it, or leave it blank if it is missing."
                where = f"Row {self.lines[row]}, column `{self.header[column]}`"
                raise self.place(row, column).error(f"{where}: `{shorten(cell)}` {cause}")
        return values


def read_table(path: Path) -> Table:
    content, file = read_bytes(path, limits.DATA_BYTES), str(path)
    if path.suffix.lower() == ".dta":
        return _tidy(_stata_rows(content, file), file)
    if content.startswith(b"PK\x03\x04"):
        return _tidy(_sheet_rows(content, file), file)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise Place(file).error("This is an old or encrypted Excel file. Save it as .xlsx or CSV, with no password.")
    return parse_table(decode(content, file), file)


def parse_table(text: str, file: str) -> Table:
    if declared := re.match(r"\"?sep=(.)\"?\n", text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = _delimiter(text[:50_000])
    _check_cells(text.count(delimiter) + text.count("\n"), file)
    rows: list[tuple[int, list[str]]] = []
    line = 1
    try:
        # Spaces around a quoted cell are common, and strict reading would refuse them.
        text = re.sub(f'" +(?=[{re.escape(delimiter)}\n]|$)', '"', text)
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
        for cells in reader:
            rows.append((line, cells))
            line = reader.line_num + 1
    except (csv.Error, ValueError):
        raise Place(file, line, 1).error(f"Row {line} has an unclosed or stray quotation mark. Mend it.") from None
    return _tidy(rows, file, delimiter)


def _check_cells(count: int, file: str) -> None:
    if count > limits.DATA_CELLS:
        raise Place(file).error(limits.past("cells in a data file", count, limits.DATA_CELLS, "Drop unused columns."))


def _delimiter(sample: str) -> str:
    lines = [re.sub(r'"[^"]*"', "", line) for line in sample.split("\n")[:50] if line.strip()]
    # A comma between digits may be a decimal one, so only lines with a word show that commas separate.
    has_titles = any("," in line and re.search(r"[^\W\deE]", line) for line in lines[:10])
    scores = {}
    for delimiter in "\t;|,":
        counts = Counter(line.count(delimiter) for line in lines if delimiter in line)
        scores[delimiter] = max(counts.values(), default=0) if delimiter != "," or has_titles else 0
    if not any(scores.values()):
        return "," if len(lines) and "," in lines[0] else "\t"
    return max(scores, key=lambda delimiter: scores[delimiter] * (1 if delimiter == "," else 1.5))


def _tidy(numbered: Iterable[tuple[int, list[str]]], file: str, delimiter: str = "") -> Table:
    rows, lines = [], []
    for line, cells in numbered:
        cells = [cell if isinstance(cell, _Stored) else " ".join(cell.replace("\u200b", "").split()) for cell in cells]
        if any(cells):
            rows.append(cells)
            lines.append(line)
    if len(rows) < 2:
        raise Place(file, 1, 1).error("The file has no data. It needs a row of column names and a row of values.")
    filled = [sum(map(bool, row)) for row in rows[:60]]
    usual = Counter(filled).most_common()
    # Titles and notes above the header fill fewer cells than it does.
    needed = max(count for count, times in usual if times == usual[0][1])
    start = next(index for index, count in enumerate(filled) if count >= min(max(needed, 2), max(filled)))
    worded = [index for index in range(start) if filled[index] > 1 and not any(map(_is_number, rows[index]))]
    if worded and any(map(_is_number, rows[start])):
        start = worded[-1]
    while max(filled) == 1 and start + 2 < len(rows) and not _is_number(max(rows[start + 1])) and start < 10:
        if lines[start + 1] == lines[start] + 1 and " " not in max(rows[start]):
            break
        start += 1
    header, header_line = rows[start], lines[start]
    rows, lines = rows[start + 1 :], lines[start + 1 :]
    kept = [index for index, title in enumerate(header) if title]
    if all(_is_number(header[index]) for index in kept) or not rows:
        raise Place(file, header_line, 1).error("The file needs a row of column names, with rows of values below it.")
    seen: set[str] = set()
    for index in kept:
        if header[index].casefold() in seen:
            raise Place(file, header_line, index + 1).error(f"Two columns are named `{header[index]}`. Rename one.")
        seen.add(header[index].casefold())
    if delimiter:
        _check_widths(rows, lines, kept[-1] + 1, file)
    # R and pandas write row numbers in a first column without a name.
    for index in set(range(1, max(map(len, rows)))) - set(kept):
        for line, row in zip(lines, rows, strict=True):
            if index < len(row) and row[index]:
                raise Place(file, line, index + 1).error(
                    f"Row {line} has a value in column {index + 1}, which has no name. "
                    "Name the column, or put a value that holds a comma in quotes."
                )
    rows = [[row[index] if index < len(row) else "" for index in kept] for row in rows]
    return Table(file, [str(header[index]) for index in kept], rows, lines, header_line, delimiter)


def _check_widths(rows: list[list[str]], lines: list[int], width: int, file: str) -> None:
    """A short row may have lost any of its cells, so its columns are in doubt."""
    for line, row in zip(lines, rows, strict=True):
        if len(row) < width:
            raise Place(file, line, len(row) + 1).error(
                f"Row {line} has {len(row)} of the {width} columns. Add the separators of its blank cells, "
                "or remove the row if it is a note."
            )


def _is_number(cell: str) -> bool:
    return any(_read(_plain(cell), mark) is not None for mark in ".,")


def _cell(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float | np.number):
        return "" if value is None else str(value)
    return _Stored(str(value).removesuffix(".0")) if np.isfinite(float(value)) else ""


def _sheet_rows(content: bytes, file: str) -> list[tuple[int, list[str]]]:
    import openpyxl

    place = Place(file)
    try:
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unpacked > 2 * limits.DATA_BYTES:
            raise place.error(limits.past("unpacked workbook size", unpacked, 2 * limits.DATA_BYTES, "Save it as CSV."))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            books = [openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=x) for x in (True, False)]
            for sheet, formulas in zip(*(book.worksheets for book in books), strict=True):
                if sheet.sheet_state == "visible" and (rows := _read_sheet(sheet, formulas, file)):
                    return rows
    except SpecError:
        raise
    except Exception:  # openpyxl has no one exception for a damaged file
        raise place.error("The workbook cannot be read. Open it and save it again as .xlsx or CSV.") from None
    return []


def _read_sheet(sheet: Any, formulas: Any, file: str) -> list[tuple[int, list[str]]]:
    rows, cells = [], 0
    sheet.reset_dimensions()
    formulas.reset_dimensions()
    for line, (values, written) in enumerate(zip(sheet.rows, formulas.values, strict=True), 1):
        _check_cells(cells := cells + len(values) + 1, file)
        for column, (cell, formula) in enumerate(zip(values, written, strict=True), 1):
            if cell.value is None and cell.data_type == "n" and formula not in (None, ""):
                raise Place(file, line, column).error(
                    f"Row {line}, column {column} holds a formula with no saved value. Open the workbook and save it."
                )
        if any(cell.value is not None for cell in values):
            rows.append((line, [_cell(cell.value) for cell in values]))
    return rows


def _stata_rows(content: bytes, file: str) -> list[tuple[int, list[str]]]:
    try:
        import pandas
    except ImportError:
        fix = 'Install the extra from your checkout with `pip install ".[stata]"`, or export the data as CSV.'
        raise Place(file).error(f"Stata files need the `stata` extra. {fix}") from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            frame = pandas.read_stata(io.BytesIO(content), convert_dates=False)
    except Exception:  # as for workbooks
        raise Place(file).error("The Stata file cannot be read. Save it again, or export it as CSV.") from None
    _check_cells(frame.size, file)
    columns = [[_cell(value) for value in frame[name].to_numpy()] for name in frame.columns]
    return list(enumerate([list(frame.columns), *map(list, zip(*columns, strict=True))]))
