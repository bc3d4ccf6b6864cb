"""Exact tests by enumeration: binomial, Poisson and Fisher's."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import special

from powerspec import limits
from powerspec.stats import Array, Values

AtLeast = Callable[[Values, Values, Values], Values]
TIE = 1 + 1e-10  # a p-value equal to alpha rejects, whatever its last bit


def binomial_at_least(count: Values, size: Values, risk: Values) -> Values:
    return np.where(count <= 0, 1.0, np.where(count > size, 0.0, special.betainc(count, size - count + 1, risk)))


def binomial_at_most(count: Values, size: Values, risk: Values) -> Values:
    return np.where(count < 0, 0.0, np.where(count >= size, 1.0, special.betaincc(count + 1, size - count, risk)))


def poisson_at_least(count: Values, time: Values, rate: Values) -> Values:
    return np.where(count <= 0, 1.0, special.gammainc(count, time * rate))


def poisson_at_most(count: Values, time: Values, rate: Values) -> Values:
    return np.where(count < 0, 0.0, special.gammaincc(count + 1, time * rate))


def count_tails(binomial: bool) -> tuple[AtLeast, AtLeast]:
    return (binomial_at_most, binomial_at_least) if binomial else (poisson_at_most, poisson_at_least)


def critical_counts(binomial: bool, size: Values, null: Values, tail: Values) -> tuple[Values, Values]:
    """The test rejects at or below the first count, and at or above the second."""
    size, null, tail = np.broadcast_arrays(size, null, tail)
    usable = (size > 0) & (null > 0) & (tail > 0) & (tail < 1) & (null < (1 if binomial else np.inf))
    size, null, tail = size[usable], null[usable], tail[usable]
    mean = size * null
    limits.enforce("the expected count in an exact test", mean.max(initial=0), limits.EXACT_SIZE, limits.USE_A_FORMULA)
    reach = -special.ndtri(tail) * np.sqrt(mean * (1 - null if binomial else 1))
    counts = []
    for side, p_value in zip((-1, 1), count_tails(binomial), strict=True):
        count = np.clip(np.rint(mean + side * reach), -1, size + 1 if binomial else np.inf)
        for step, goes_on in ((side, False), (-side, True)):  # out until it rejects, then in while it still does
            rows = np.arange(count.size)
            while rows.size:
                tried = count[rows] + (step if goes_on else 0)
                rows = rows[
                    (p_value(tried, size[rows], null[rows]) <= np.minimum(tail[rows] * TIE, 1 - 1e-16)) == goes_on
                ]
                count[rows] += step
        counts.append(np.full(usable.shape, np.nan))
        counts[-1][usable] = count
    return counts[0], counts[1]


@lru_cache(maxsize=2)
def _log_factorials(count: int) -> Array:
    return special.gammaln(np.arange(count) + 1.0)


def _log_choose(size: int) -> Array:
    table = _log_factorials(1 << size.bit_length())[: size + 1]
    return table[size] - table - table[::-1]


def _likely_counts(size: int, risk: float) -> tuple[Array, Array]:
    counts = np.arange(size + 1)
    chances = np.exp(_log_choose(size) + counts * np.log(risk) + (size - counts) * np.log1p(-risk))
    return counts[chances > 1e-14], chances[chances > 1e-14]


def fisher_critical_counts(n1: int, n2: int, totals: Array, alpha: float, sides: int) -> tuple[Array, Array]:
    """For each total of events, the first group's counts at or beyond which Fisher's test rejects.

    As in R's fisher.test, the two-sided p-value sums every table no more likely than the one seen.
    """
    size = n1 + n2
    centre = totals * n1 / size
    sd = np.sqrt(np.max(centre * (1 - totals / size)) * n2 / size)
    depth = np.sqrt(2 * (23 - np.log(alpha)))  # tables beyond this many SDs hold under 1e-10 of alpha
    reach = int(min(depth * sd + depth**2 / 6 + 2, min(n1, n2) + 1))
    start = centre.astype(np.int64) - reach
    width = 2 * reach + 1
    pad = np.full(width, -np.inf)
    windows = np.lib.stride_tricks.sliding_window_view
    first = windows(np.concatenate([pad, _log_choose(n1), pad]), width)[start + width]
    second = windows(np.concatenate([pad, _log_choose(n2), pad]), width)[n2 - totals + start + width]
    chances = np.exp(first + second - _log_choose(size)[totals, None])
    level = min(alpha * TIE, 1 - 1e-9)
    if sides == 1:
        low = (chances.cumsum(1) <= level).sum(1)
        high = (chances[:, ::-1].cumsum(1) <= level).sum(1)
    else:
        ordered = np.sort(chances, axis=1)
        least_kept = ordered[np.arange(totals.size), (ordered.cumsum(1) <= level).sum(1)]
        kept = chances * (1 + 1e-7) >= least_kept[:, None]
        low, high = kept.argmax(1), kept[:, ::-1].argmax(1)
    return start + low - 1, start + width - high


def _fisher_tails(n1: float, n2: float, p1: float, p2: float, alpha: float, sides: int) -> tuple[float, float]:
    if not (n1 >= 1 and n2 >= 1 and 0 < p1 < 1 and 0 < p2 < 1 and 0 < alpha < 1):
        return np.nan, np.nan
    limits.enforce("participants in Fisher's exact test", n1 + n2, limits.FISHER_TOTAL, limits.USE_A_FORMULA)
    (x1, chance1), (x2, chance2) = _likely_counts(round(n1), p1), _likely_counts(round(n2), p2)
    totals = np.arange(x1[0] + x2[0], x1[-1] + x2[-1] + 1)
    low, high = fisher_critical_counts(round(n1), round(n2), totals, alpha, sides)
    windows = np.lib.stride_tricks.sliding_window_view
    below = x1[:, None] <= windows(low, x2.size)
    above = x1[:, None] >= windows(high, x2.size)
    return chance1 @ (below * chance2).sum(1), chance1 @ (above * chance2).sum(1)


def fisher_tails(n1: Values, n2: Values, p1: Values, p2: Values, alpha: Values, sides: int) -> tuple[Values, Values]:
    """The chances that Fisher's test rejects with the first group's risk the lower, and the higher."""
    return np.vectorize(_fisher_tails, otypes=[float, float])(n1, n2, p1, p2, alpha, sides)
