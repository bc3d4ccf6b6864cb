"""A discrete search: Simon's optimal design, among those with up to 30 participants."""

from functools import cache

import numpy as np
from scipy import stats

from powerspec.layers.sizes import WHOLE, add_sizes
from powerspec.model.kind import Kind
from powerspec.model.quantities import PEOPLE, Quantity, Role, Unit
from powerspec.model.rules import Working, constant
from powerspec.stats.ranges import PROBABILITY

BEST, NEEDED = Working("@best"), Working("@needed")
INPUTS = {
    "null_effect": Quantity(Unit.SHARE),
    "effect": Quantity(Unit.SHARE, Role.TARGET),
    "alpha": Quantity(Unit.ALPHA),
    "power": Quantity(Unit.POWER),
}
MOST = 30


def successes(rate):
    """Indexed by the two stages' sizes, the responses at which the first stops, and those that the whole must pass."""
    first, second, seen, bar = np.ogrid[:MOST, :MOST, :MOST, :MOST]
    each = stats.binom.pmf(seen, first, rate) * stats.binom.sf(bar - seen, second, rate)
    return each.sum(2, keepdims=True) - each.cumsum(2)


@cache
def search(null, true, alpha, power):
    """(The first stage's size, the responses at which it stops, the whole size), or blanks."""
    first, second, stop = np.ogrid[:MOST, :MOST, :MOST]
    allowed = ((successes(null) <= alpha) & (successes(true) >= power)).any(3) & (first + second <= MOST)
    if not allowed.any():
        return np.nan, np.nan, np.nan
    expected = np.where(allowed, first + second * stats.binom.sf(stop, first, null), np.inf)
    first, second, stop = np.unravel_index(expected.argmin(), expected.shape)
    return first, stop, first + second


def build(model):
    for name, about in INPUTS.items():
        model.take(name, PROBABILITY, about=about)
    add_sizes(model, [WHOLE], {WHOLE: constant(1)})
    model.define(BEST, lambda s: np.vectorize(search, [float] * 3)(*(s[name] for name in INPUTS)))
    model.define("stage1.n", lambda s: s[BEST][0], count=True, about=PEOPLE)
    model.define("stage1.futility", lambda s: s[BEST][1], count=True)
    model.define(NEEDED, lambda s: s[BEST][2])
    model.require(lambda s: np.isfinite(s[NEEDED]), f"no design with up to {MOST} participants is enough", "effect")
    model.direct, model.sections["Stage 1"] = NEEDED, "stage1."


KIND = Kind("toy_two_stage", build)
