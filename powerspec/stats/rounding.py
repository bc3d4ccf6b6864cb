"""Rounding that float noise cannot move."""

import numpy as np

from powerspec.stats import Mask, Values


def _noise(x: Values) -> Values:
    return np.minimum(np.abs(x) * 1e-10, 1e-3)


def round_up(x: Values) -> Values:
    """The ceiling, except that 21/0.7 is 30."""
    return np.ceil(x - _noise(x))


def round_down(x: Values) -> Values:
    return np.floor(x + _noise(x))


def is_whole(x: Values) -> Mask:
    return np.abs(x - np.rint(x)) <= _noise(x)
