"""Root searches over all rows at once. A function takes (x, rows): trial values for the rows with those indices."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from powerspec.stats import Values

RowFunction = Callable[[Values, Values], Values]


def refine(f: RowFunction, rows: Values, a: Values, b: Values, fa: Values, fb: Values) -> Values:
    """The root between a and b (Chandrupatla 1997). At a jump it gives the side where f ≥ 0; NaN counts as negative."""
    a, b, fa, fb = (np.array(np.broadcast_to(x, rows.shape), dtype=float) for x in (a, b, fa, fb))
    root = np.full(rows.shape, np.nan)
    live = np.arange(rows.size)
    step = np.full(rows.shape, 0.5)
    floor = 1e-18 * np.abs(b - a)
    for _ in range(200):
        if not live.size:
            break
        x = a + step * (b - a)
        fx = f(x, rows[live])
        same = (fx >= 0) == (fa >= 0)
        c, fc = np.where(same, a, b), np.where(same, fa, fb)
        b, fb = np.where(same, b, a), np.where(same, fb, fa)
        a, fa = x, fx
        least = (2e-15 * np.abs(a) + floor) / np.abs(b - a)
        found = np.abs(fa) < 1e-13
        root[live] = np.where(found | (fa >= 0), a, b)
        position, rise = (a - b) / (c - b), (fa - fb) / (fc - fb)
        smooth = (rise**2 < position) & ((1 - rise) ** 2 < 1 - position)
        quadratic = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        step = np.clip(np.where(smooth, quadratic, 0.5), least, 1 - least)
        going = ~found & (least < 0.5)
        live, a, b, fa, fb, step, floor = (x[going] for x in (live, a, b, fa, fb, step, floor))
    return root


def rising_root(f: RowFunction, low: Values, high: Values) -> Values:
    """The root of a rising function in each row, or the end nearest to it."""
    low, high = np.broadcast_arrays(low, high)
    rows = np.arange(low.size)
    f_low, f_high = f(low, rows), f(high, rows)
    root = np.where(f_low >= 0, low, np.where(f_high < 0, high, np.nan))
    inside = np.flatnonzero((f_low < 0) & (f_high >= 0))
    root[inside] = refine(f, inside, low[inside], high[inside], f_low[inside], f_high[inside])
    return root


def secant(f: RowFunction, rows: Values, start: Values, slope: Values) -> Values:
    """The positive root of a nearly straight, rising function from a close start; NaN where it does not settle."""
    root = np.full(rows.shape, np.nan)
    live = np.arange(rows.size)
    x, fx = start, f(start, rows)
    last_step = np.zeros(rows.shape)
    for _ in range(8):
        step = -fx / slope
        size = np.abs(step / x)
        # The error after a secant step is about the product of the last two steps.
        settled = (size < 1e-13) | ((size < 1e-8) & (last_step > 0) & (size * last_step < 1e-13))
        root[live[settled]] = (x + step)[settled]
        going = ~settled & (size < 0.7) & (slope > 0)
        if not going.any():
            break
        live, x, previous, step, last_step = live[going], (x + step)[going], fx[going], step[going], size[going]
        fx = f(x, rows[live])
        slope = (fx - previous) / step
    return root


@dataclass
class Crossing:
    root: Values  # NaN where f never changes sign
    first_value: Values  # f at the first point where it is defined; NaN if it is nowhere


def first_crossing(f: RowFunction, rows: Values, rungs: Values, undefined_is_negative: bool = False) -> Crossing:
    """The first sign change of f along a ladder of points. f may be NaN in places, and need not be monotone."""
    count = rows.size
    root, first_value, previous = (np.full(count, np.nan) for _ in range(3))
    best, best_rung = np.full(count, -np.inf), np.zeros(count, dtype=int)
    brackets: list[tuple[Values, ...]] = []
    live = np.arange(count)
    for index, rung in enumerate(rungs):
        value, before = f(np.full(live.size, rung), rows[live]), previous[live]
        first_value[live] = np.where(np.isnan(first_value[live]), value, first_value[live])
        higher = live[value > best[live]]
        best_rung[higher], best[higher] = index, value[value > best[live]]
        previous[live] = value
        if index == 0:
            continue
        a, b = np.full(live.size, rungs[index - 1]), np.full(live.size, rung)
        edge = np.isnan(value) != np.isnan(before)
        crossed = ((value >= 0) != (before >= 0)) & (~edge | undefined_is_negative)
        edge &= ~crossed
        if edge.any():
            entering = np.isnan(before[edge])
            inside, outside = np.where(entering, b[edge], a[edge]), np.where(entering, a[edge], b[edge])
            known = np.where(entering, value[edge], before[edge])
            value, before = value.copy(), before.copy()
            b[edge], value[edge] = _other_sign_before_edge(f, rows[live[edge]], inside, outside, known)
            a[edge], before[edge] = inside, known
            crossed[edge] = ~np.isnan(value[edge])
        brackets.append(tuple(x[crossed] for x in (live, a, b, before, value)))
        live = live[~crossed]
        if not live.size:
            break
    # A peak may rise above zero between two rungs.
    live = live[(best[live] < 0) & (best[live] > -np.inf)]
    if live.size:
        a, b = rungs[np.maximum(best_rung[live] - 1, 0)], rungs[np.minimum(best_rung[live] + 1, len(rungs) - 1)]
        peak, height = _peak(f, rows[live], a, b, rungs[best_rung[live]], best[live])
        brackets.append(tuple(x[height >= 0] for x in (live, a, peak, np.full(live.size, -np.inf), height)))
    found, a, b, fa, fb = (np.concatenate(parts) for parts in zip(*brackets, strict=True))
    root[found] = refine(f, rows[found], a, b, fa, fb)
    return Crossing(root, first_value)


def _other_sign_before_edge(f: RowFunction, rows: Values, inside: Values, outside: Values, known: Values) -> Values:
    """Halve the way to where f ends, for a point whose sign differs from `known`."""
    point, found = np.full(rows.size, np.nan), np.full(rows.size, np.nan)
    live = np.arange(rows.size)
    for _ in range(40):
        middle = (inside + outside) / 2
        value = f(middle, rows[live])
        defined = ~np.isnan(value)
        hit = defined & ((value >= 0) != (known[live] >= 0))
        point[live[hit]], found[live[hit]] = middle[hit], value[hit]
        inside, outside = np.where(defined, middle, inside)[~hit], np.where(defined, outside, middle)[~hit]
        live = live[~hit]
        if not live.size:
            break
    return point, found


def _peak(f: RowFunction, rows: Values, a: Values, b: Values, top: Values, height: Values) -> tuple[Values, Values]:
    """Golden-section search for the maximum between a and b, from the highest point known."""
    for _ in range(30):
        towards_b = np.abs(b - top) > np.abs(top - a)
        x = top + 0.381966 * (np.where(towards_b, b, a) - top)
        value = f(x, rows)
        better = value > height
        end = np.where(better, top, x)
        a, b = np.where(better == towards_b, end, a), np.where(better == towards_b, b, end)
        top, height = np.where(better, x, top), np.where(better, value, height)
    return top, height
