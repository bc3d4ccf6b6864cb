"""The data sets of Stata, SPSS and SAS, through pyreadstat. A value label never replaces its number."""

import io
import re
import shlex
import sys
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from powerspec import limits
from powerspec.errors import Place
from powerspec.spec.tables.cells import Labelled, Stored, stored
from powerspec.spec.tables.labels import doubtful_codes
from powerspec.spec.tables.sheet import check_cells
from powerspec.spec.tables.table import Table

# suffix → the program, and pyreadstat's function
_FORMATS = {
    ".dta": ("Stata", "read_dta"),
    ".sav": ("SPSS", "read_sav"),
    ".zsav": ("SPSS", "read_sav"),
    ".por": ("SPSS", "read_por"),
    ".sas7bdat": ("SAS", "read_sas7bdat"),
    ".xpt": ("SAS", "read_xport"),
}
_OPENINGS = {
    b"<stata_dta>": ".dta",
    b"$FL2": ".sav",
    b"$FL3": ".zsav",
    bytes(12) + b"\xc2\xea\x81\x60": ".sas7bdat",
    b"HEADER RECORD*******LIB": ".xpt",
}
_DATE_FORMAT = re.compile(r"%-?(t[cCdwmqh]|d)|[AEJS]?DATE|D?TIME|YYMMDD|DDMMYY|MMDDYY|MONYY|[EB]8601|IS8601")


def dataset_format(path: Path, content: bytes) -> str | None:
    by_suffix = path.suffix.lower() if path.suffix.lower() in _FORMATS else None
    return next((suffix for opening, suffix in _OPENINGS.items() if content.startswith(opening)), by_suffix)


def read_dataset(content: bytes, file: str, suffix: str) -> Table:
    program, function = _FORMATS[suffix]
    try:
        import pyreadstat
    except ImportError:
        # The `python` on the path may not be the one that runs this program.
        python = f'"{sys.executable}"' if " " in sys.executable else shlex.quote(sys.executable.replace("\\", "/"))
        fix = f"Run `{python} -m pip install pyreadstat`, or export the data as CSV."
        raise Place(file).error(
            f"{program} files need pyreadstat, which the `{program.lower()}` extra brings. {fix}"
        ) from None

    def read(**options: Any) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                options |= {"output_format": "dict", "disable_datetime_conversion": True}
                return getattr(pyreadstat, function)(io.BytesIO(content), **options)
        except Exception:  # pyreadstat has no one exception for a damaged file
            raise Place(file).error(f"The {program} file cannot be read. Save it again, or export it as CSV.") from None

    _, about = read(metadataonly=True)
    width = max(len(about.column_names), 1)
    check_cells((about.number_rows or 0) * width, file)
    # Not every format states its number of rows.
    data, about = read(**({} if about.number_rows else {"row_limit": limits.DATA_CELLS // width + 1}))
    columns = [_column(data[name], name, about) for name in about.column_names]
    check_cells(sum(map(len, columns)), file)
    rows = {line: list(row) for line, row in enumerate(zip(*columns, strict=True), 1) if any(row)}
    if not rows:
        raise Place(file).error(f"The {program} file has no rows of data.")
    return Table(file, list(about.column_names), list(rows.values()), list(rows), 0, list(range(width)), [""] * width)


def _column(values: list[Any], name: str, about: Any) -> list[str]:
    labels = about.variable_value_labels.get(name, {})
    is_single = about.readstat_variable_types[name] == "float"
    is_date = bool(_DATE_FORMAT.match(about.original_variable_types.get(name) or ""))
    cells = {value: _cell(value, labels, is_single, is_date) for value in set(values)}
    if labels and not is_date:
        _doubt_codes(cells, labels)
    return [cells.get(value, "") for value in values]


def _doubt_codes(cells: Mapping[Any, str], labels: Mapping[Any, str]) -> None:
    numbers = {value: cell for value, cell in cells.items() if isinstance(cell, Stored)}
    # Stata's `.a` may have a label too.
    codes = {
        code: label.strip() for code, label in labels.items() if isinstance(code, int | float) and np.isfinite(code)
    }
    for code in doubtful_codes(numbers, codes) & numbers.keys():
        cell = numbers[code]
        cell.doubt = f"has the label `{cell.label}`, and is read as a number. If it is not one, recode it as missing."


def _cell(value: Any, labels: Mapping[Any, str], is_single: bool, is_date: bool) -> str:
    label = " ".join(labels.get(value, "").split())
    if value is None:
        return ""
    if isinstance(value, str):
        text = " ".join(value.replace("\u200b", "").split())
        if label and text:
            text = Labelled(text)
            text.label = label
        return text
    # 0.1 in single precision is 0.1, not 0.10000000149.
    cell = stored(np.float32(value) if is_single else value)
    if isinstance(cell, Stored):
        cell.label = label
        if is_date:
            cell.doubt = "is formatted as a date or a time, and is read as the number that stands for it."
    return cell
