"""Score statistics for one and two proportions."""

import numpy as np

from powerspec.stats import Values
from powerspec.stats.pivots import Pivot


def one_proportion(risk: Values, size: Values, null: Values) -> Pivot:
    return Pivot(risk - null, np.sqrt(risk * (1 - risk) / size), np.sqrt(null * (1 - null) / size))


def null_risks(p1: Values, p2: Values, n1: Values, n2: Values, null: Values, ratio: bool) -> tuple[Values, Values]:
    """Maximum-likelihood risks under a null difference or ratio (Farrington and Manning 1990).

    With no difference they are the pooled risk, which gives Pearson's chi-square.
    """
    share = n2 / n1
    if ratio:
        b = null * (1 + share * p2) + share + p1
        c = null * (p1 + share * p2)
        first = 2 * c / (b + np.sqrt(np.maximum(b * b - 4 * (1 + share) * c, 0)))
        return first, first / null
    pooled = (p1 + share * p2) / (1 + share)
    if not np.any(null):
        return pooled, pooled
    a = 1 + share
    b = -(a + p1 + share * p2 + null * (share + 2)) / a
    c = (null**2 + null * (2 * p1 + a) + p1 + share * p2) / a
    d = -p1 * null * (1 + null) / a
    v = b**3 / 27 - b * c / 6 + d / 2
    u = np.copysign(np.sqrt(b * b / 9 - c / 3), v)
    first = 2 * u * np.cos((np.pi + np.arccos(np.clip(v / u**3, -1, 1))) / 3) - b / 3
    first = np.where(null == 0, pooled, np.where(np.abs(null) < 1, first, np.nan))
    return first, first - null


def two_proportions(p1: Values, p2: Values, n1: Values, n2: Values, null: Values, ratio: bool) -> Pivot:
    scale = null if ratio else 1.0

    def se(first: Values, second: Values) -> Values:
        return np.sqrt(first * (1 - first) / n1 + scale**2 * second * (1 - second) / n2)

    distance = p1 - null * p2 if ratio else p1 - p2 - null
    return Pivot(distance, se(p1, p2), se(*null_risks(p1, p2, n1, n2, null, ratio)))
