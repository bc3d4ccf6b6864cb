"""The expected course of a study: who is at risk, and how many have had the event by each date.

A date counts from the start of recruitment, and a time from a participant's own entry.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from powerspec.kinds.survival.pieces import Curve, Entry, Period
from powerspec.stats import Array, Values
from powerspec.stats.roots import rising_root

# Tanh-sinh nodes on (0, 1) (Takahasi and Mori 1974). They cope with a Weibull hazard that is infinite at time 0.
_STEP = 1 / 6
_POINTS = np.arange(-24, 19) * _STEP
_NODES = special.expit(np.pi * np.sinh(_POINTS))
_WEIGHTS = _STEP * np.pi * np.cosh(_POINTS) * _NODES * (1 - _NODES)
_CUMULATIVE_BREAKS = (1.0, 4.0, 12.0, 40.0)  # so that no stretch of an integral hides a steep fall in those at risk
_CELLS = 2**18  # of an integrand, held at once
_LOG_DATES = (-28.0, 28.0)


class Arm(NamedTuple):
    curve: Curve
    loss: Values  # its hazard of loss to follow-up

    def at_risk(self, time: Values) -> Values:
        """The share neither lost nor with the event, of those who entered this long ago."""
        return np.exp(-self.curve.cumulative(time) - self.loss * time)


class Cohort(NamedTuple):
    entry: Entry
    arms: tuple[Arm, ...]
    shares: tuple[Values, ...]  # of the participants

    def event_chance(self, date: Values) -> Values:
        """That one of the planned participants has had an observed event by this date."""
        return self._event_chances(_shape_of((self, date)))(date)

    def _event_chances(self, rows: tuple[int, ...]) -> Callable[[Values], Values]:
        """The same as a function of the date, with the work that no date changes done once."""
        members = list(zip(self.arms, self.shares, strict=True))
        smooth = [(arm, share) for arm, share in members if arm.curve.shape is not None]
        terms = [term for arm, share in members if arm.curve.shape is None for term in _exponential_terms(arm, share)]
        periods = Period(*_side_by_side(self.entry.periods, len(rows) + 1))
        at_once = max(1, _CELLS // (len(self.entry.periods) * max(1, math.prod(rows))))

        @lru_cache(maxsize=1)  # so that many rows never hold more than one batch
        def batch(first: int) -> list[Array]:
            return _side_by_side(terms[first : first + at_once], len(rows))

        def chance(date: Values) -> Values:
            parts = [share * _chance_by_quadrature(arm, self.entry, date) for arm, share in smooth]
            for weight, time, rate, loss in map(batch, range(0, len(terms), at_once)):
                each = weight * periods.share * _exponential_chance(rate, loss, periods, date - time)
                parts.append(each.sum(axis=(0, 1)))
            return sum(parts)

        return chance

    def at_risk(self, time: Values, date: Values) -> list[Values]:
        """In each arm, the share of all the planned participants still observed this long after entry."""
        entered = self.entry.entered(date - time)
        return [share * entered * arm.at_risk(time) for arm, share in zip(self.arms, self.shares, strict=True)]

    def integrals(
        self, integrands: Callable[[Array], list[Values]], date: Values, jumps: Sequence[Values] = (), also: object = ()
    ) -> list[Values]:
        """Over the times since entry that are seen by this date.

        `jumps` are any further times at which the integrands jump, and `also` any further values that they read.
        """
        breaks = [0.0, *jumps]
        breaks += [
            date - edge for period in self.entry.periods for edge in (period.start, period.start + period.length)
        ]
        for arm in self.arms:
            breaks += [*arm.curve.starts, *map(arm.curve.time_at, _CUMULATIVE_BREAKS)]
            breaks += [np.divide(cumulative, arm.loss) for cumulative in _CUMULATIVE_BREAKS]
        shape = _shape_of((self, date, also))
        parts = [
            [np.where(weights == 0, 0, weights * values).sum(0) for values in integrands(times)]
            for times, weights in _quadrature([np.broadcast_to(np.fmin(np.fmax(x, 0), date), shape) for x in breaks])
        ]
        return [sum(column) + 0 * date for column in zip(*parts, strict=True)]

    def date_of(self, chance: Values, before: Values) -> Array:
        """When this share of the planned participants is expected to have had the event."""
        if math.prod(_shape_of(self)) == 1:  # as for a plan, where every step of the search is of the same cohort
            chance_by = _each_array(np.squeeze, self)._event_chances((1,))
            dates = rising_root_over(lambda x, target: chance_by(x) / target - 1, 0, before, chance)
            return dates.reshape(_shape_of((self, dates)))
        return rising_root_over(lambda x, cohort, target: cohort.event_chance(x) / target - 1, 0, before, self, chance)

    def eventual_chance(self) -> Values:
        """Of an observed event, however long the study lasts."""
        return self.event_chance(np.exp(_LOG_DATES[1]))

    def nearly_eventual_chance(self) -> Values:
        """The most that has a date of its own. The limit may only be approached, or be kept for ever once reached."""
        return self.eventual_chance() * (1 - 1e-9)

    def first_date_of(self, chance: Values) -> Values:
        """As `date_of`, with no date known by which it is reached. NaN if it never is."""

        def excess(log_date: Array, cohort: Cohort, target: Values) -> Values:
            return cohort.event_chance(np.exp(log_date)) / target - 1

        log_date = rising_root_over(excess, *_LOG_DATES, self, chance)
        return np.where(chance < self.nearly_eventual_chance(), np.exp(log_date), np.nan)


def rising_root_over(excess: Callable[..., Values], low: Values, high: Values, *values: Any) -> Array:
    """Of `excess(x, *values)` in each row, where the values are numbers, arrays or nested tuples of them."""
    shape = _shape_of((values, low, high))
    flat = _each_array(lambda x: np.broadcast_to(x, shape).ravel(), values)

    def in_rows(x: Array, rows: Array) -> Array:
        live = flat if rows.size == math.prod(shape) else _each_array(lambda column: column[rows], flat)
        return np.asarray(excess(x, *live))

    return rising_root(in_rows, *(np.broadcast_to(end + 0.0, shape).ravel() for end in (low, high))).reshape(shape)


def stacked(values: Sequence[Values], *others: Any) -> Array:
    """Along a new first axis, ahead of any that the others have."""
    shape = _shape_of((*values, *others))
    return np.array([np.broadcast_to(value, shape) for value in values])


def event_chance(arm: Arm, entry: Entry, date: Values) -> Values:
    """That one of the arm's planned members has had an observed event by this date."""
    return Cohort(entry, (arm,), (1.0,)).event_chance(date)


def _chance_by_quadrature(arm: Arm, entry: Entry, date: Values) -> Values:
    alone = Cohort(entry, (arm,), (1.0,))
    return alone.integrals(lambda time: [alone.at_risk(time, date)[0] * arm.curve.hazard(time)], date)[0]


def _exponential_terms(arm: Arm, share: Values) -> list[tuple[Values, ...]]:
    """The events from each time on, were the hazard to stay at a rate: each change takes one away, and adds another.

    A term is a weight, that time, the rate and the hazard of loss.
    """
    curve, at_risk = arm.curve, share
    terms: list[tuple[Values, ...]] = [(at_risk, 0.0, curve.rates[0], arm.loss)]
    for (start, end, rate), following in zip(curve.pieces(), curve.rates[1:], strict=False):
        at_risk = at_risk * np.exp(-(rate + arm.loss) * (end - start))
        terms += [(-at_risk, end, rate, arm.loss), (at_risk, end, following, arm.loss)]
    return terms


def _side_by_side(items: Sequence[tuple[Values, ...]], later_axes: int) -> list[Array]:
    """Each of their fields, along a new first axis."""
    stacks = []
    for field in zip(*items, strict=True):
        shape = _shape_of(field)
        stack = np.empty((len(field), *[1] * (later_axes - len(shape)), *shape))
        for index, value in enumerate(field):
            stack[index] = value
        stacks.append(stack)
    return stacks


def _exponential_chance(hazard: Values, loss: Values, period: Period, date: Values) -> Values:
    """Lachin and Foulkes 1986, at any date."""
    leaving, since = hazard + loss, np.maximum(date - period.start, 0)
    recruiting = np.minimum(since, period.length)
    still_followed = np.exp(-leaving * (since - recruiting)) * special.exprel(-leaving * recruiting)
    return hazard / np.maximum(leaving, 1e-300) * period.entered(date) * (1 - still_followed)


def _quadrature(breaks: list[Array]) -> Iterator[tuple[Array, Array]]:
    """Nodes and weights for the stretches between these times, a few at once. Their first axis is new."""
    ends = np.sort(breaks, axis=0)
    rows = ends.shape[1:]
    lengths = np.diff(ends, axis=0)
    used = np.flatnonzero((lengths > 0).reshape(len(lengths), -1).any(1))
    nodes, weights = (x.reshape(-1, 1, *[1] * len(rows)) for x in (_NODES, _WEIGHTS))
    batches = max(1, min(used.size, used.size * _NODES.size * lengths[0].size // _CELLS))
    for batch in np.array_split(used, batches):
        flat = (_NODES.size * batch.size, *rows)
        yield (ends[batch] + nodes * lengths[batch]).reshape(flat), (weights * lengths[batch]).reshape(flat)


def _each_array(change: Callable[[Array], Array], tree: Any) -> Any:
    """The same nested tuples, with every value that differs by row changed."""
    if not isinstance(tree, tuple):
        return change(tree) if np.ndim(tree) else tree
    items = (_each_array(change, item) for item in tree)
    return type(tree)(*items) if hasattr(tree, "_fields") else tuple(items)


def _shape_of(tree: Any) -> tuple[int, ...]:
    shapes: set[tuple[int, ...]] = set()
    pending = [tree]
    for item in pending:  # which grows
        if isinstance(item, tuple):
            pending += item
        else:
            shapes.add(getattr(item, "shape", ()))
    shapes.discard(())
    return shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)
