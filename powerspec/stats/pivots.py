"""Power of the tests whose statistic is an estimate's distance from a boundary, over a standard error."""

from typing import NamedTuple

import numpy as np

from powerspec.stats import Values
from powerspec.stats.distributions import both_t_tests_reject, cdf, noncentral_t_above


class Pivot(NamedTuple):
    distance: Values  # the true value less the boundary, with its sign
    se: Values
    null_se: Values  # scales the critical value; differs from `se` in a score test
    correction: Values = 0.0

    def towards(self, side: Values) -> "Pivot":
        return self._replace(distance=side * self.distance)


def beyond_critical(pivot: Pivot, critical: Values) -> Values:
    """By how many standard errors the true value lies beyond the critical one."""
    if pivot.null_se is pivot.se and not np.any(pivot.correction):
        return pivot.distance / pivot.se - critical  # Newson 2004, eq. 13
    return (pivot.distance - pivot.correction - critical * pivot.null_se) / pivot.se


def one_tail(pivot: Pivot, critical: Values, df: Values | None, noncentral: bool) -> Values:
    if noncentral:
        assert df is not None
        return noncentral_t_above(critical, df, pivot.distance / pivot.se)
    return cdf(beyond_critical(pivot, critical), df)


def both_reject(lower: Pivot, upper: Pivot, critical: Values, df: Values | None, noncentral: bool) -> Values:
    """Two one-sided tests (Schuirmann 1987). Each pivot points into the equivalence region."""
    if noncentral:
        assert df is not None
        return both_t_tests_reject(critical, df, lower.distance / lower.se, upper.distance / upper.se)
    return np.maximum(one_tail(lower, critical, df, False) + one_tail(upper, critical, df, False) - 1, 0)
