import re
import sys
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import numpy as np

from powerspec.api import powercal
from powerspec.cli.batch import say
from powerspec.errors import Place
from powerspec.output.exports import csv_text
from powerspec.output.files import atomic
from powerspec.spec.expressions import Expression, ExpressionError, parse
from powerspec.spec.tables import Table, Wanted, is_missing, read_table
from powerspec.spec.tables.cells import is_number, label_of
from powerspec.spec.tables.layout import are_row_numbers

_QUANTITIES = ("nunit", "power", "alpha", "delta", "sdinf")


def _parse(option: str, text: str) -> Expression:
    try:
        return parse(text)
    except ExpressionError as error:
        raise Place(f"--{option}").error(str(error)) from None


def _read(data: Path, sheet: str | None, expressions: dict[str, Expression]) -> Table:
    names = {name for each in expressions.values() for name in each.names | each.text_names} - {"_n", "_N"}
    wanted = replace(Wanted.columns(names), sheet=sheet, sheet_place=Place("--sheet"), advice='`--sheet "{}"`'.format)
    return read_table(data, wanted)


def _evaluate(option: str, expression: Expression, table: Table | None, count: int) -> np.ndarray:
    place = Place(f"--{option}")
    names: dict[str, Any] = {"_n": np.arange(1.0, count + 1), "_N": np.float64(count)}
    for name in (expression.names - set(names)) | expression.text_names:
        if table is None:
            raise place.error(f"`{name}` is not known. Give a file that has this column, with --data.")
        column = table.require(name, place)
        if name in expression.names & expression.text_names:
            raise place.error(f"`{name}` is used as both text and a number. Use it one way.")
        names[name] = table.texts(column) if name in expression.text_names else table.numbers(column)
    with np.errstate(all="ignore"):
        return np.broadcast_to(expression.evaluate(names), count)


def _in_range(text: str, count: int) -> np.ndarray:
    """Stata's `in`: 5, 2/10, f/l, or −3/l counting from the end."""
    ends = [{"f": "1", "l": "-1"}.get(end.strip().lower(), end.strip()) for end in text.split("/")]
    if len(ends) <= 2 and all(re.fullmatch(r"-?[0-9]{1,12}", end) for end in ends):
        first, last = (int(end) if int(end) >= 0 else count + 1 + int(end) for end in (ends[0], ends[-1]))
        if 1 <= first <= last <= count:
            return (np.arange(1, count + 1) >= first) & (np.arange(1, count + 1) <= last)
    raise Place("--in").error(
        f"`{text}` is not a range within the {count} rows. Write A/B, as in 1/{count}, or use f and l."
    )


def _written(value: Any) -> str:
    return "" if np.isnan(value) else str(value).removesuffix(".0")


def _echoed(table: Table, column: int) -> list[str]:
    """Numbers come out with a decimal point, however they were saved."""
    cells = table.cells(column)
    labels = {label_of(cell) for cell in cells if cell}
    # Labels stand in for codes only where no number is lost or changed by it.
    if all(labels) and not any(map(is_number, labels)) and len(labels) == len(set(cells) - {""}):
        return list(map(csv_text, table.texts(column)))
    try:
        numbers = table.parsed(column)
    except ValueError:
        numbers = np.full(len(cells), np.nan)
    has_words = any(np.isnan(number) and not is_missing(cell) for cell, number in zip(cells, numbers, strict=True))
    return [
        cell if re.fullmatch(r"-?[0-9]+", cell) else csv_text(cell) if has_words else _written(number)
        for cell, number in zip(cells, numbers, strict=True)
    ]


def _echoed_columns(table: Table) -> range:
    """R and pandas write row numbers in a first column without a name."""
    has_row_numbers = not table.header[0] and are_row_numbers(table.cells(0))
    return range(has_row_numbers, len(table.header))


@click.command("powercal")
@click.argument("newvar")
@click.option(
    "--data",
    type=click.Path(path_type=Path, readable=False),
    help="CSV, TSV, a workbook, or a Stata, SPSS or SAS data set. Default: one row.",
)
@click.option("--sheet", metavar="NAME", help="The workbook's sheet. Default: the one with the columns used.")
@click.option("--obs", type=click.IntRange(1, 1_000_000), help="Without --data: this many rows, as Stata's `set obs`.")
@click.option("--if", "condition", metavar="EXPR", help="Compute only where this is true.")
@click.option("--in", "rows", metavar="A/B", help="Compute only in these rows.")
@click.option("-n", "--nunit", metavar="EXPR", help="The number of sampling units.")
@click.option("-p", "--power", metavar="EXPR", help="The power in the true direction.")
@click.option("-a", "--alpha", metavar="EXPR", help="The two-sided significance level.")
@click.option("-d", "--delta", metavar="EXPR", help="The difference to detect, above 0.")
@click.option("-s", "--sdinf", metavar="EXPR", help="The SD of the influence function.")
@click.option("-t", "--tdf", metavar="EXPR", help="Degrees of freedom, for a t distribution in place of the normal.")
@click.option("--noceiling", is_flag=True, help="Do not round the number of units up.")
@click.option("--float", "single", is_flag=True, help="Give the result in single precision.")
@click.option("-o", "--output", type=click.Path(path_type=Path, dir_okay=False), help="Write to this file.")
def command(
    newvar: str,
    data: Path | None,
    sheet: str | None,
    obs: int | None,
    condition: str | None,
    rows: str | None,
    noceiling: bool,
    single: bool,
    output: Path | None,
    **options: str | None,
) -> None:
    """Compute NEWVAR, the one of five quantities that is left out, and print the data as CSV with it added.

    Each option is an expression over the file's columns, _n and _N.
    """
    missing = [name for name in _QUANTITIES if options[name] is None]
    if len(missing) != 1:
        raise click.UsageError("Give exactly four of --nunit, --power, --alpha, --delta and --sdinf.")
    if data and obs:
        raise click.UsageError("--data and --obs both set the rows. Give one.")
    if sheet is not None and not data:
        raise click.UsageError("--sheet names a sheet of the workbook in --data. Give both.")
    texts = options | {"if": condition or None}
    expressions = {name: _parse(name, text) for name, text in texts.items() if text is not None}
    table = _read(data, sheet, expressions) if data else None
    if table and newvar.casefold() in map(str.casefold, table.header):
        raise Place(table.file).error(f"There is a column `{newvar}` already. Choose another name for the result.")
    count = len(table.rows) if table else obs or 1
    values = {name: _evaluate(name, expression, table, count) for name, expression in expressions.items()}
    chosen = np.abs(values.pop("if")) > 0 if condition else np.ones(count, dtype=bool)
    if rows:
        chosen &= _in_range(rows, count)
    result = np.where(chosen, powercal(**values, ceiling=not noceiling), np.nan)
    if single and (missing != ["nunit"] or noceiling):
        result = np.where(result < np.finfo(np.float32).max, result, np.nan).astype(np.float32)
    header = [table.header[column] for column in _echoed_columns(table)] if table else []
    columns = [_echoed(table, column) for column in _echoed_columns(table)] if table else []
    columns.append(list(map(_written, result)))
    # A lone blank cell is quoted, since readers skip an empty line.
    lines = [",".join(map(csv_text, [*header, newvar])), *(",".join(row) or '""' for row in zip(*columns, strict=True))]
    with atomic(output) if output else nullcontext(sys.stdout.buffer) as file:
        file.write(("\n".join(lines) + "\n").encode())
    say(dict.fromkeys(table.cautions if table else ()), "warning: ")
    if blank := int((chosen & np.isnan(result)).sum()):
        cause = "an input is missing or out of range (power and alpha lie between 0 and 1), or no value is a bound"
        click.echo(f"{missing[0]} is missing in {blank} of {count} rows: {cause}.", err=True)
