"""The one reader of data files, as people save them: delimited text, workbooks, and Stata, SPSS and SAS data sets."""

from dataclasses import replace
from pathlib import Path

from powerspec import limits
from powerspec.errors import Place, SpecError
from powerspec.spec.tables.cells import is_missing
from powerspec.spec.tables.datasets import dataset_format, read_dataset
from powerspec.spec.tables.delimited import parse_delimited
from powerspec.spec.tables.layout import lay_out
from powerspec.spec.tables.search import Wanted, find_table
from powerspec.spec.tables.table import Table
from powerspec.spec.tables.workbooks import COMPOUND, ZIP, Workbook
from powerspec.spec.text import decode, encoding_doubt, read_bytes

__all__ = ["Table", "Wanted", "is_missing", "read_table"]


def read_table(path: Path, wanted: Wanted | None = None) -> Table:
    content, file, wanted = read_bytes(path, limits.DATA_BYTES), str(path), wanted or Wanted()
    if content.startswith((ZIP, COMPOUND)):
        return find_table(Workbook(content, file), wanted)
    if wanted.sheet is not None:
        raise (wanted.sheet_place or Place(file)).error(f"{file} is not a workbook, so it has no sheets. Name none.")
    if suffix := dataset_format(path, content):
        return read_dataset(content, file, suffix)
    text = decode(content, file)
    doubt = encoding_doubt(content, file)
    try:
        table = lay_out(parse_delimited(text, file), wanted.is_name)
    except SpecError as error:
        # The second byte of a Shift-JIS or Big5 character can pass for a separator.
        raise SpecError([doubt] if doubt else error.errors) from None
    return replace(table, cautions=[doubt, *table.cautions], hint=f" {doubt.message}") if doubt else table
