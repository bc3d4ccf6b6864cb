"""A file's cells as they were saved, before any row is taken for the header."""

from dataclasses import dataclass, field

from powerspec import limits
from powerspec.errors import Place

# A line, from 1, and a position in it, from 0.
Address = tuple[int, int]


@dataclass(frozen=True)
class Sheet:
    file: str
    rows: list[tuple[int, list[str]]]  # each with its line
    delimiter: str = ""
    name: str = ""  # given only in a workbook of several sheets
    merged: list[tuple[Address, Address]] = field(default_factory=list)  # first and last cell


def check_cells(count: int, file: str) -> None:
    if count > limits.DATA_CELLS:
        raise Place(file).error(limits.past("cells in a data file", count, limits.DATA_CELLS, "Drop unused columns."))
