"""Group-sequential boundaries by error spending (Lan and DeMets 1983) and recursive numerical integration.

The drift is the expected z at the final look. Looks are the last axis; each distinct setting is computed once.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from powerspec.stats import Array, Values
from powerspec.stats.distributions import normal_density, probit, unit_quadrature
from powerspec.stats.roots import rising_root

SMALLEST_GAP = 0.01  # of information between looks; the nodes needed grow as it shrinks
_FAR = 9.0

# (total error, information fraction, shape) → error spent so far
SPENDING: dict[str, Callable[[Values, float, Values], Values]] = {
    "obrien_fleming": lambda total, t, _: 2 * special.ndtr(special.ndtri(total / 2) / np.sqrt(t)),
    "pocock": lambda total, t, _: total * np.log1p((np.e - 1) * t),
    "hwang_shih_decani": lambda total, t, gamma: total * t * special.exprel(-gamma * t) / special.exprel(-gamma),
    "kim_demets": lambda total, t, rho: total * t**rho,
}


@dataclass(frozen=True)
class Schedule:
    times: tuple[float, ...]  # the last is 1
    spending: str
    two_sided: bool
    futility: str | None = None
    binding: bool = False


class Boundaries(NamedTuple):
    upper: Array
    lower: Array  # the futility bound, the mirrored upper bound, or −∞
    drift: Array  # that gives the planned power


@dataclass(frozen=True)
class _Running:
    """The trials that go on after a look: quadrature nodes for z, and weights × P(never stopped | z).

    That chance is a Brownian bridge's, so one state serves every drift.
    """

    time: float
    nodes: Array
    mass: Array

    @staticmethod
    def start(count: int) -> "_Running":
        return _Running(0.0, np.zeros((count, 1)), np.full((count, 1), np.sqrt(2 * np.pi)))

    def beyond(self, side: int, bound: Array, time: float, drift: Array, rows: Array) -> Array:
        nodes, gap, drift = self.nodes[rows], time - self.time, drift[:, None]
        density = self.mass[rows] * normal_density(nodes - drift * np.sqrt(self.time))
        score = (nodes * np.sqrt(self.time) + drift * gap - bound[:, None] * np.sqrt(time)) / np.sqrt(gap)
        return (density * special.ndtr(side * score)).sum(1)

    def bound_spending(self, side: int, error: Array, time: float, drift: Array) -> Array:
        goal = np.asarray(probit(error))

        def excess(bound: Array, rows: Array) -> Array:
            return side * (goal[rows] - probit(self.beyond(side, bound, time, drift[rows], rows)))

        if self.time == 0:
            return drift * np.sqrt(time) - side * goal
        ends = drift * np.sqrt(time) - side * goal, drift * np.sqrt(time) - side * _FAR
        return rising_root(excess, np.minimum(*ends), np.maximum(*ends))

    def advance(self, lower: Array, upper: Array, time: float, points: int) -> "_Running":
        lower = np.clip(lower, np.minimum(-_FAR, upper), upper)
        unit, weights = unit_quadrature(points)
        width = (upper - lower)[:, None]
        nodes = lower[:, None] + width * unit
        sd = np.sqrt(1 - self.time / time)
        bridge = normal_density((self.nodes[:, None, :] - nodes[:, :, None] * np.sqrt(self.time / time)) / sd) / sd
        return _Running(time, nodes, width * weights * (bridge * self.mass[:, None, :]).sum(2))


def _points(times: tuple[float, ...]) -> int:
    narrowest = np.sqrt(np.min(np.diff((0, *times)) / times))
    return int(np.ceil(24 + 16 / narrowest))


def _increments(name: str, total: Array, times: tuple[float, ...], shape: Array) -> Array:
    return np.diff(np.stack([SPENDING[name](total, t, shape) for t in times], 1), axis=1, prepend=0)


def _walk(
    schedule: Schedule, alphas: Array, upper: Array | None, betas: Array | None, drift: Array
) -> tuple[Array, ...]:
    """Go through the looks, setting the bounds not yet known. Gives upper, lower and the type II error."""
    count, times = len(alphas), schedule.times
    rows, null = np.arange(count), np.zeros(count)
    running, missed, uppers, lowers = _Running.start(count), np.zeros(count), [], []
    for look, time in enumerate(times):
        high = running.bound_spending(1, alphas[:, look], time, null) if upper is None else upper[:, look]
        low = -high if schedule.two_sided else np.full(count, -np.inf)
        if time < 1 and betas is not None:
            low = np.clip(running.bound_spending(-1, betas[:, look], time, drift), np.minimum(low, high), high)
        missed += running.beyond(-1, low if time < 1 else high, time, drift, rows)
        uppers.append(high)
        lowers.append(low)
        if time < 1:
            running = running.advance(low, high, time, _points(times))
    return np.stack(uppers, 1), np.stack(lowers, 1), missed


def _design(schedule: Schedule, settings: Array) -> Array:
    tail, power, shape, futility_shape = settings.T
    alphas = _increments(schedule.spending, tail, schedule.times, shape)
    betas = _increments(schedule.futility, 1 - power, schedule.times, futility_shape) if schedule.futility else None
    fixed_drift = special.ndtri(power) - special.ndtri(tail)
    # A non-binding futility bound may be overruled, so the upper bounds ignore it.
    upper = None if schedule.binding else _walk(schedule, alphas, None, None, fixed_drift)[0]

    def walk(drift: Array, rows: Array) -> tuple[Array, ...]:
        known, spent = (x if x is None else x[rows] for x in (upper, betas))
        return _walk(schedule, alphas[rows], known, spent, drift)

    def excess_power(drift: Array, rows: Array) -> Array:
        return -probit(walk(drift, rows)[2]) - special.ndtri(power[rows])

    drift = rising_root(excess_power, fixed_drift, 2 * fixed_drift + 3)
    return np.column_stack([*walk(drift, np.arange(len(settings)))[:2], drift])


def _batches(count: int, cells_each: int) -> list[slice]:
    size = max(1, 1_000_000 // cells_each)
    return [slice(start, start + size) for start in range(0, count, size)]


@lru_cache(maxsize=32)
def _designs(schedule: Schedule, packed: bytes) -> Array:
    """Cached, because block after block of a large grid asks for the same settings."""
    settings = np.frombuffer(packed).reshape(-1, 4)
    batches = _batches(len(settings), _points(schedule.times) ** 2)
    return np.concatenate([_design(schedule, settings[batch]) for batch in batches])


def boundaries(schedule: Schedule, tail: Values, power: Values, shape: Values, futility_shape: Values) -> Boundaries:
    settings = np.stack(np.broadcast_arrays(tail, power, shape, futility_shape), -1)
    usable = np.isfinite(settings).all(-1) & (tail > 0) & (tail < 0.5) & (power > tail) & (power < 1)
    distinct, which = np.unique(settings[usable], axis=0, return_inverse=True)
    looks = len(schedule.times)
    table = np.full((*usable.shape, 2 * looks + 1), np.nan)
    if len(distinct):
        table[usable] = _designs(schedule, distinct.tobytes())[which.ravel()]
    return Boundaries(table[..., :looks], table[..., looks:-1], table[..., -1])


def stopping_chances(times: tuple[float, ...], upper: Array, lower: Array, drift: Values) -> tuple[Array, Array]:
    """The chances of first crossing the upper bound, and the lower, at each look."""
    looks, points = len(times), _points(times)
    bounds = np.nan_to_num(np.concatenate([upper, lower], -1), nan=0.0, neginf=-np.inf)
    distinct, which = np.unique(bounds.reshape(-1, 2 * looks), axis=0, return_inverse=True)
    which, drift = np.broadcast_arrays(which.reshape(bounds.shape[:-1]), drift + 0 * upper[..., 0])
    shape, which, drift = which.shape, which.ravel(), drift.ravel()
    chances = np.empty((2, drift.size, looks))
    for batch in _batches(len(distinct), points**2):
        high, low = distinct[batch, :looks], distinct[batch, looks:]
        members = np.flatnonzero((which >= batch.start) & (which < batch.stop))
        running = _Running.start(len(high))
        for look, time in enumerate(times):
            for part in _batches(members.size, points):
                rows = members[part]
                setting = which[rows] - batch.start
                chances[0, rows, look] = running.beyond(1, high[setting, look], time, drift[rows], setting)
                chances[1, rows, look] = running.beyond(-1, low[setting, look], time, drift[rows], setting)
            if time < 1:
                running = running.advance(low[:, look], high[:, look], time, points)
    return chances[0].reshape(*shape, looks), chances[1].reshape(*shape, looks)
