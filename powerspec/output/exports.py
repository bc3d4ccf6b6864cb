"""Results as CSV, JSON and Excel. CSV and JSON are written a chunk of rows at a time."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, BinaryIO

import numpy as np

from powerspec import limits
from powerspec.advice.doubts import doubts
from powerspec.engine.study import Solved, SolvedStudy
from powerspec.errors import Place, Problem

_CHUNK = 20_000
_SHEET_ROWS = 1_048_575


@dataclass(frozen=True)
class Outcome:
    """What became of one spec in a batch."""

    file: str
    solved: SolvedStudy | None = None
    errors: Sequence[Problem] = field(default_factory=list)


def csv_text(text: str) -> str:
    """A spreadsheet would run text that starts like a formula, so it gets the apostrophe that marks text."""
    if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\n\r]', text) else text


def _number(value: float, blank: str, as_count: bool) -> str:
    if value != value:
        return blank
    return repr(value).removesuffix(".0") if as_count else repr(value)


def _cells(column: np.ndarray, text: Callable[[str], str], blank: str, as_count: bool) -> list[str]:
    """Each distinct value is formatted once."""
    if column.dtype == object:
        values = column.tolist()
        return list(map({value: text(value) for value in set(values)}.__getitem__, values))
    distinct, which = np.unique(column, return_inverse=True)
    return np.array([_number(x, blank, as_count) for x in distinct.tolist()], dtype=object)[which].tolist()


def _chunks(count: int) -> Iterator[slice]:
    return (slice(start, min(start + _CHUNK, count)) for start in range(0, count, _CHUNK))


def csv_chunks(tables: Sequence[Mapping[str, np.ndarray]]) -> Iterator[bytes]:
    names = list(dict.fromkeys(name for table in tables for name in table))
    yield (",".join(map(csv_text, names)) + "\n").encode()
    for table in tables:
        for part in _chunks(len(table["status"])):
            empty = [""] * (part.stop - part.start)
            columns = [_cells(table[name][part], csv_text, "", True) if name in table else empty for name in names]
            yield ("\n".join(map(",".join, zip(*columns, strict=True))) + "\n").encode()


def _calculations(outcomes: Iterable[Outcome]) -> list[tuple[str, str, Solved]]:
    return [(o.file, name, each) for o in outcomes if o.solved for name, each in o.solved.calculations.items()]


def write_csv(outcomes: Sequence[Outcome], file: BinaryIO) -> None:
    """With several specs or calculations, the first columns say which each row belongs to."""
    found = _calculations(outcomes)
    tables = []
    for path, name, solved in found:
        labels = {"file": path, "calculation": name} if len(outcomes) > 1 or len(found) > 1 else {}
        if clash := set(labels) & set(solved.rows.columns):
            raise Place(path).error(f"The CSV of a batch has its own column `{clash.pop()}`. Rename yours.")
        origin = {key: np.broadcast_to(np.array(x, dtype=object), len(solved.rows)) for key, x in labels.items()}
        tables.append(origin | solved.rows.columns)
    if tables:
        file.writelines(csv_chunks(tables))


def _located(problems: Iterable[Problem]) -> list[dict[str, Any]]:
    return [{"file": p.file, "line": p.line, "column": p.column, "message": p.message} for p in problems]


def write_json(outcomes: Sequence[Outcome], file: BinaryIO) -> None:
    def opened(mapping: Mapping[str, Any]) -> bytes:
        return json.dumps(mapping, allow_nan=False)[:-1].encode()

    file.write(b'{"powerspec": 1, "studies": [')
    for number, outcome in enumerate(outcomes):
        file.write(b",\n" if number else b"\n")
        file.write(opened({"file": outcome.file, "errors": _located(outcome.errors)}) + b', "calculations": {')
        for index, (_, name, solved) in enumerate(_calculations([outcome])):
            head: dict[str, Any] = {"solve": solved.calculation.solve, "plan": solved.plan}
            head |= {"warnings": _located(doubts(solved)), "failures": _located(solved.failures)}
            file.write(b"," * bool(index) + f"\n {json.dumps(name)}: ".encode() + opened(head) + b', "rows": [')
            file.writelines(_json_rows(solved))
            file.write(b"]}")
        file.write(b"}}")
    file.write(b"\n]}\n")


def _json_rows(solved: Solved) -> Iterator[bytes]:
    table = solved.rows.columns
    form = "\n  {" + ", ".join(json.dumps(name).replace("%", "%%") + ": %s" for name in table) + "}"
    for part in _chunks(len(solved.rows)):
        columns = [_cells(table[name][part], json.dumps, "null", name in solved.model.counts) for name in table]
        yield ("," * bool(part.start) + ",".join(form % row for row in zip(*columns, strict=True))).encode()


def write_xlsx(outcomes: Sequence[Outcome], file: BinaryIO) -> None:
    """A sheet of rows for each calculation, then one of the plans."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    found = _calculations(outcomes)
    for path, _, solved in found:
        if len(solved.rows) > _SHEET_ROWS:
            raise Place(path).error(limits.past("rows in a worksheet", len(solved.rows), _SHEET_ROWS, "Use CSV."))
    book = Workbook(write_only=True)

    def add_sheet(title: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        sheet = book.create_sheet(title)

        def cell(value: Any, bold: bool = False) -> Any:
            if not isinstance(value, str):
                return None if value != value else value
            text = WriteOnlyCell(sheet, value)
            text.data_type, text.quotePrefix = "s", value.startswith(("=", "+", "-", "@"))  # never a formula
            if bold:
                text.font = Font(bold=True)
            return text

        sheet.freeze_panes = "A2"
        for number, name in enumerate(header, 1):
            sheet.column_dimensions[get_column_letter(number)].width = max(len(name) + 3, 11)
        sheet.append([cell(name, bold=True) for name in header])
        for row in rows:
            sheet.append([cell(value) for value in row])

    plans = []
    for number, (path, name, solved) in enumerate(found, 1):
        stem = re.split(r"[/\\]", path)[-1].rpartition(".")[0]
        title = name if len(outcomes) == 1 else f"{number} {stem}" + f" {name}" * (name != "main")
        title = re.sub(r"[\[\]:*?/\\']", "_", title)[:28]
        table = solved.rows.columns
        chunks = (zip(*(x[part].tolist() for x in table.values()), strict=True) for part in _chunks(len(solved.rows)))
        add_sheet(title, list(table), (row for chunk in chunks for row in chunk))
        plans += [(path, name, column, value) for column, value in (solved.plan or {}).items()]
    add_sheet("plans", ["file", "calculation", "column", "value"], plans)
    book.save(file)
