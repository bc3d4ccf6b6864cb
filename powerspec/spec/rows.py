"""Grids and scenarios, as axes."""

import hashlib
from collections.abc import Callable, Sequence
from decimal import Decimal
from pathlib import Path

import numpy as np

from powerspec import limits
from powerspec.errors import Place
from powerspec.spec.expressions import Expression, ExpressionError, parse
from powerspec.spec.study import Axis, Levels
from powerspec.spec.tables import is_missing, read_table


def levels_of(values: Sequence[Expression | None]) -> Levels:
    constants = [None if value is None else value.constant for value in values]
    return Levels(np.array(constants, dtype=float), {i: values[i] for i, x in enumerate(constants) if x is None})


def check_rows(count: float, place: Place) -> None:
    if count > limits.ROWS:
        raise place.error(limits.past("rows", min(count, 1e30), limits.ROWS, "Use fewer values or wider steps."))


def _tidied(values: np.ndarray, *ends: float) -> np.ndarray:
    """Remove float drift, by rounding to the decimals in which the range was written."""
    decimals = max(-int(Decimal(repr(end)).as_tuple().exponent) for end in ends)
    exact = decimals < 22 and np.abs(values).max() * 10.0 ** max(decimals, 0) < 1e14
    return np.round(values, decimals) + 0.0 if exact else values


def stepped(start: float, stop: float, step: float, place: Place) -> np.ndarray:
    if step == 0 or (step < 0 and stop > start):
        raise place.error("`step` must be above 0.")
    steps = abs((stop - start) / step)
    check_rows(steps + 1, place)
    step = float(np.copysign(step, stop - start))
    if abs(steps - round(steps)) > 1e-9 * max(steps, 1):
        # Both ends are included, so the last step is a short one.
        return np.append(_tidied(start + step * np.arange(int(steps) + 1), start, step), stop)
    values = _tidied(start + step * np.arange(round(steps) + 1), start, step)
    values[-1] = stop
    return values


def spaced(start: float, stop: float, points: int, spacing: str, place: Place) -> np.ndarray:
    check_rows(points, place)
    if spacing == "log" and min(start, stop) <= 0:
        raise place.error("With `spacing: log`, `from` and `to` must be above 0.")
    values = (np.geomspace if spacing == "log" else np.linspace)(start, stop, points)
    # Snap to 13 digits where only float drift separates a point from them: 1, 10, 100.
    size = np.abs(values) if spacing == "log" else np.abs(values).max()
    scale = 10.0 ** np.clip(12 - np.floor(np.log10(np.maximum(size, 1e-300))), 0, 22)
    snapped = np.rint(values * scale) / scale
    values = np.where(np.abs(snapped - values) <= 2e-15 * size, snapped + 0.0, values)
    values[0], values[-1] = start, stop
    return values


def scenarios_from_file(path: Path, rename: Callable[[str], str]) -> tuple[Axis, dict[str, Place], str]:
    """The axis, the place of each name, and a hash of the values. A blank cell keeps the plan's value."""
    table = read_table(path)
    label_column = table.find("scenario")
    labels = [str(row + 1) for row in range(len(table.rows))] if label_column is None else table.texts(label_column)
    seen: set[str] = set()
    for row, label in enumerate(labels):
        if not label or label in seen:
            cause = f"`{label}` is used twice" if label else "the label is blank"
            raise table.place(row, label_column or 0).error(
                f"Row {table.lines[row]}, column `scenario`: {cause}. Give each scenario a label of its own."
            )
        seen.add(label)
    levels, places = {}, {}
    for column, title in enumerate(table.header):
        if column == label_column:
            continue
        numbers = table.numbers(column, words_allowed=True)
        others: dict[int, Expression | None] = {}
        for row in np.flatnonzero(np.isnan(numbers)).tolist():
            cell, where = table.rows[row][column], f"Row {table.lines[row]}, column `{title}`"
            if cell and is_missing(cell):
                fix = "Give a number, or leave the cell blank to keep the plan's value."
                raise table.place(row, column).error(f"{where}: `{cell}` marks a missing value. {fix}")
            try:
                others[row] = parse(cell).renamed(rename) if cell else None
            except ExpressionError as error:
                raise table.place(row, column).error(f"{where}: {error}") from None
            places[f"scenarios.{labels[row]}.{rename(title)}"] = table.place(row, column)
        levels[rename(title)] = Levels(numbers, others)
        places[f"scenarios.{rename(title)}"] = Place(table.file, table.header_line, column + 1)
    axis = Axis(len(labels), levels, tuple(map(str, labels)))
    return axis, places, hashlib.sha256(repr(scenario_values(axis)).encode()).hexdigest()


def written_levels(levels: Levels) -> list[float | str | None]:
    values: list[float | str | None] = levels.numbers.tolist()
    for index, expression in levels.others.items():
        values[index] = expression.canonical() if expression else None
    return values


def scenario_values(axis: Axis) -> dict[str, dict[str, float | str | None]]:
    """Label → name → value, in an order that does not depend on how they were written."""
    columns = {name: written_levels(axis.levels[name]) for name in sorted(axis.levels)}
    return {
        label: {name: values[index] for name, values in columns.items() if values[index] is not None}
        for label, index in sorted((label, index) for index, label in enumerate(axis.labels or ()))
    }
