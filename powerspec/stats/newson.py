"""The relation between power, alpha, effect, size and the SD of the influence function (Newson 2004, eq. 12 and 13).

`tail` is the significance level in one tail. A result is NaN where Newson's R is not positive.
"""

import numpy as np

from powerspec.stats import Values
from powerspec.stats.distributions import cdf, upper_quantile


def _positive(x: Values) -> Values:
    return np.where(x > 0, x, np.nan)


def standard_errors_needed(power: Values, tail: Values, df: Values | None = None) -> Values:
    """Newson's R."""
    return _positive(upper_quantile(tail, df) - upper_quantile(power, df))


def power(tail: Values, delta: Values, se: Values, df: Values | None = None) -> Values:
    return cdf(delta / se - upper_quantile(tail, df), df)


def smallest_tail(power: Values, delta: Values, se: Values, df: Values | None = None, null_ratio: Values = 1) -> Values:
    """G(−S). A score test scales its critical value by `null_ratio`, its null standard error over `se`."""
    return cdf(-(delta / se + upper_quantile(power, df)) / null_ratio, df)


def size(delta: Values, reach: Values, correction: Values = 0) -> Values:
    """The n at which delta − correction/n = reach/√n, where `reach` is sdinf·R."""
    if not np.any(correction):
        return (reach / delta) ** 2
    return ((reach + np.sqrt(reach**2 + 4 * delta * correction)) / (2 * delta)) ** 2
