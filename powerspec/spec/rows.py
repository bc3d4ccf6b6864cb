"""Grids and scenarios, as axes."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from powerspec import limits
from powerspec.errors import Place
from powerspec.spec.expressions import Expression
from powerspec.spec.study import Axis, Levels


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
