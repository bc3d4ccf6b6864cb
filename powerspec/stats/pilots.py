"""Two-group estimates from pilot data, each with its delete-one jackknife standard error."""

import numpy as np
from scipy import special

from powerspec.stats import Array, Values


def _jackknife_se(left_out: Array) -> float:
    return float(np.sqrt((left_out.size - 1) * np.var(left_out)))


def mean_difference(first: Array, other: Array) -> tuple[float, float]:
    shifts = np.concatenate([(first.mean() - first) / (first.size - 1), (other - other.mean()) / (other.size - 1)])
    return float(first.mean() - other.mean()), _jackknife_se(shifts)


def somers_d(first: Array, other: Array) -> tuple[float, float]:
    """The ratio of two Kendall's tau-a, each jackknifed, with the delta method for the ratio. O(n log n)."""

    def net_below(values: Array, among: Array) -> Array:
        among = np.sort(among)
        return np.searchsorted(among, values, "left") + np.searchsorted(among, values, "right") - among.size

    concordance = np.concatenate([net_below(first, other), -net_below(other, first)])
    compared = np.concatenate([np.full(first.size, other.size), np.full(other.size, first.size)])
    estimate = concordance.sum() / compared.sum()
    size = concordance.size
    shifts = 2 * (concordance - estimate * compared) / ((size - 1) * (size - 2))
    return float(estimate), float(_jackknife_se(shifts) * size * (size - 1) / compared.sum())


def somers_d_of_normals(mean_a: Values, mean_b: Values, sd_a: Values, sd_b: Values) -> Values:
    """Newson 2004, eq. 25."""
    return np.where((sd_a >= 0) & (sd_b >= 0), 2 * special.ndtr((mean_a - mean_b) / np.hypot(sd_a, sd_b)) - 1, np.nan)
