"""How near a plan with no solution comes to its target power."""

import numpy as np

from powerspec import limits
from powerspec.engine.program import Scope
from powerspec.engine.search import excess_at
from powerspec.model import working as w

_POINTS, _ROUNDS = 41, 5


def highest_power(scope: Scope) -> float:
    """Over an unknown that has only a lower limit, such as a size or a time. NaN for any other."""
    model = scope.program.model
    allowed = model.inputs.get(model.unknown)
    is_smooth = model.has_formula and not (model.enumeration or model.direct or model.outward)
    if not (is_smooth and allowed and model.goal and model.goal.is_minimum) or "between" in model.choices:
        return np.nan
    if allowed.whole or np.isfinite(allowed.high) or not np.isfinite(allowed.low):
        return np.nan
    rows, (low, high) = np.zeros(_POINTS, dtype=int), np.log([1e-6, limits.LARGEST_SIZE])
    with np.errstate(all="ignore"):
        # The best value is often the last that is valid, so each round closes in on it.
        for _ in range(_ROUNDS):
            logs = np.linspace(low, high, _POINTS)
            excess = excess_at(scope, allowed.low + np.exp(logs), rows)
            if np.isnan(excess).all():
                return np.nan
            best = int(np.nanargmax(excess))
            low, high = logs[max(best - 1, 0)], logs[min(best + 1, _POINTS - 1)]
        return float(scope.vary({model.unknown: allowed.low + np.exp(logs[best])})[w.ACHIEVED])
