"""Which sheet of a workbook holds the table."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from powerspec.errors import Place, SpecError, did_you_mean, listing
from powerspec.spec.tables.header import SEARCHED_ROWS
from powerspec.spec.tables.layout import lay_out
from powerspec.spec.tables.sheet import Sheet
from powerspec.spec.tables.table import Table, folded
from powerspec.spec.tables.workbooks import Workbook


@dataclass(frozen=True)
class Wanted:
    """What the caller looks for, which shows the header among titles and the data among sheets."""

    is_name: Callable[[str], bool] = lambda cell: False
    fits: Callable[[Table], bool] | None = None
    sheet: str | None = None
    sheet_place: Place | None = None
    advice: Callable[[str], str] = '`sheet: "{}"`'.format  # how to choose the sheet of this name

    @staticmethod
    def columns(names: Iterable[str]) -> "Wanted":
        wanted = set(map(folded, names))
        if not wanted:
            return Wanted()
        return Wanted(lambda cell: folded(cell) in wanted, lambda table: all(map(table.matching, wanted)))


def find_table(book: Workbook, wanted: Wanted) -> Table:
    if wanted.sheet is not None:
        return lay_out(book.sheet(_named(book, wanted.sheet, wanted.sheet_place)), wanted.is_name)
    # Each sheet that is not blank gives a table or an error, with how many of the wanted names it shows.
    found: dict[str, Table | SpecError] = {}
    shown: dict[str, int] = {}
    for name in book.visible:
        shown[name] = 0
        try:
            sheet = book.sheet(name)
            if any(any(row) for _, row in sheet.rows):
                shown[name] = _names_shown(sheet, wanted)
                found[name] = lay_out(sheet, wanted.is_name)
        except SpecError as error:
            found[name] = error
    tables = {name: table for name, table in found.items() if isinstance(table, Table)}
    fitting = [name for name, table in tables.items() if wanted.fits is None or wanted.fits(table)]
    if not found:
        raise Place(book.file, 1, 1).error("The workbook has no data on any visible sheet.")
    name = fitting[0] if fitting else max(found, key=lambda name: shown[name])
    if isinstance(table := found[name], SpecError):
        raise table
    if len(fitting) > 1:
        several = f"The sheets {listing(fitting, 'and')} each have the columns that are needed"
        choose = f"Choose one, as in {wanted.advice(name)}."
        # Only the first sheet can be meant without saying so.
        if name != next(iter(found)):
            raise Place(book.file).error(f"{several}. {choose}")
        table.cautions.append(Place(book.file).problem(f"{several}, and the first is read. {choose}"))
    if not fitting and len(book.names) > 1:
        return replace(table, hint=f" No visible sheet of {listing(book.names, 'and')} has all that is needed.")
    return table


def _names_shown(sheet: Sheet, wanted: Wanted) -> int:
    return max(sum(wanted.is_name(cell) for cell in row if cell) for _, row in sheet.rows[:SEARCHED_ROWS])


def _named(book: Workbook, written: str, place: Place | None) -> str:
    for name in book.names:
        if folded(name) == folded(written):
            return name
    hint = did_you_mean(written, book.names, f"Its sheets are {listing(book.names, 'and')}.")
    raise (place or Place(book.file)).error(f"{book.file} has no sheet `{written}`. {hint}")
