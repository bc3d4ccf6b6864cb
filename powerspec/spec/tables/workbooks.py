"""Spreadsheets: .xlsx and .ods through calamine, and .xls through xlrd, since calamine gives its errors as blanks."""

import datetime
import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from zipfile import ZipFile

from powerspec import limits
from powerspec.errors import Place, SpecError
from powerspec.spec.tables.cells import Stored, stored
from powerspec.spec.tables.markup import Markup, is_percent_format, ods_markup, xlsx_markup
from powerspec.spec.tables.sheet import Address, Sheet, check_cells

ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_STALE = (
    "is the stored result of a formula, and the workbook says that it needs recalculating. "
    "Open it in a spreadsheet, recalculate it and save it."
)


@contextmanager
def _reading(file: str) -> Iterator[None]:
    try:
        yield
    except (SpecError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # no one exception stands for a damaged file, and a Rust panic is not an Exception
        if "limit exceeded" in str(error):
            cause = f"The sheet spans more than the limit of {limits.DATA_CELLS:,} cells. Delete stray cells."
        else:
            cause = "The workbook cannot be read. Open it and save it again as .xlsx or CSV, with no password."
        raise Place(file).error(cause) from None


class Workbook:
    def __init__(self, content: bytes, file: str) -> None:
        self.file = file
        with _reading(file):
            self._book = _Zipped(content, file) if content.startswith(ZIP) else _Xls(content)
        self.names = list(self._book.is_visible)
        self.visible = [name for name in self.names if self._book.is_visible[name]]

    def sheet(self, name: str) -> Sheet:
        with _reading(self.file):
            rows, markup = self._book.read(name, self.file)
        # A last row or column that holds only errors is not among the values.
        height = max([len(rows), *(line for line, _ in markup.texts)])
        width = max([*map(len, rows[:1]), *(position + 1 for _, position in markup.texts)], default=0)
        check_cells(height * width, self.file)
        rows += [[] for _ in range(height - len(rows))]
        for row in rows:
            row += [""] * (width - len(row))
        for (line, position), text in markup.texts.items():
            rows[line - 1][position] = text
        for cell in _numbers_at(rows, markup.percentages):
            cell.is_percent = True
        for cell in _numbers_at(rows, markup.stale):
            cell.doubt = _STALE
        return Sheet(
            self.file, list(enumerate(rows, 1)), name=name if len(self.names) > 1 else "", merged=markup.merged
        )


def _numbers_at(rows: list[list[str]], addresses: list[Address]) -> Iterator[Stored]:
    for line, position in addresses:
        if line <= len(rows) and position < len(rows[0]) and isinstance(cell := rows[line - 1][position], Stored):
            yield cell


def _cell(value: Any) -> str:
    kind = type(value)
    if kind is float or kind is int:
        return stored(value)
    # A date that labels a scenario is part of a lock's hash, in this form.
    return f"{value} 00:00:00" if kind is datetime.date else str(value)


class _Zipped:
    def __init__(self, content: bytes, file: str) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self.archive = ZipFile(io.BytesIO(content))
        if (unpacked := sum(entry.file_size for entry in self.archive.infolist())) > 2 * limits.DATA_BYTES:
            message = limits.past("unpacked workbook size", unpacked, 2 * limits.DATA_BYTES, "Save it as CSV.")
            raise Place(file).error(message)
        if "xl/workbook.bin" in self.archive.namelist():
            raise Place(file).error("This is a binary Excel workbook (.xlsb). Save it as .xlsx or CSV.")
        self.book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in self.book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.is_visible = {sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in sheets}

    def read(self, name: str, file: str) -> tuple[list[list[str]], Markup]:
        sheet = self.book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        check_cells((last_row + 1) * (last_column + 1), file)
        markup = (ods_markup if "content.xml" in self.archive.namelist() else xlsx_markup)(self.archive, name, file)
        for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
            markup.merged.append(((top + 1, left), (bottom + 1, right)))
        return [list(map(_cell, row)) for row in sheet.to_python(skip_empty_area=False)], markup


class _Xls:
    def __init__(self, content: bytes) -> None:
        import xlrd

        self.book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())
        self.is_visible = {sheet.name: not sheet.visibility for sheet in self.book.sheets()}

    def read(self, name: str, file: str) -> tuple[list[list[str]], Markup]:
        import xlrd

        sheet, markup = self.book.sheet_by_name(name), Markup()
        check_cells(sheet.nrows * sheet.ncols, file)
        markup.merged = [((top + 1, left), (bottom, end - 1)) for top, bottom, left, end in sheet.merged_cells]
        codes = {key: each.format_str or "" for key, each in self.book.format_map.items()}
        is_percent = [is_percent_format(codes.get(style.format_key, "")) for style in self.book.xf_list]
        for line, row in enumerate(sheet.get_rows(), 1):
            for position, cell in enumerate(row):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    markup.texts[line, position] = xlrd.error_text_from_code[cell.value]
                elif cell.ctype == xlrd.XL_CELL_DATE:
                    markup.texts[line, position] = str(xlrd.xldate_as_datetime(cell.value, self.book.datemode))
                elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                    markup.texts[line, position] = str(bool(cell.value))
                elif is_percent[cell.xf_index]:
                    markup.percentages.append((line, position))
        return [list(map(_cell, sheet.row_values(index))) for index in range(sheet.nrows)], markup
