"""Interim looks at numbers of events: when each is expected, and how many are enrolled by then."""

import numpy as np

from powerspec.kinds.survival.curves import DURATION, LOSS, enrolled, event_chance
from powerspec.model.model import Model
from powerspec.model.quantities import TIME, Quantity, Unit
from powerspec.model.rules import Names, Rule, alias
from powerspec.stats import Array, Values
from powerspec.stats.roots import rising_root
from powerspec.stats.rounding import round_up


def add_look(model: Model, look: str, fraction: float) -> None:
    """Information is counted in events, so a look's size is the number enrolled by then."""

    def time(s: Names) -> Values:
        names = [name for g in model.groups for name in (f"{g}.n", f"{g}.hazard", LOSS.of(g))]
        values = np.broadcast_arrays(*(s[name] for name in (f"{look}.events", "accrual", DURATION, *names)))
        target, accrual, duration, *arms = (x.ravel() for x in values)

        def excess(t: Array, rows: Array) -> Array:
            parts = (
                arms[i][rows] * event_chance(arms[i + 1][rows], arms[i + 2][rows], accrual[rows], t) for i in (0, 3)
            )
            return sum(parts) / target[rows] - 1

        return rising_root(excess, 0 * duration, duration).reshape(values[0].shape)

    def size(s: Names) -> Values:
        count = s["n_total"] * enrolled(s["accrual"], s[f"{look}.time"])
        return np.minimum(round_up(count), s["n_total"]) if model.choices["round"] else count

    final = fraction == 1
    events: Rule = alias("events") if final else lambda s: round_up(s["events"] * fraction)
    model.define(f"{look}.events", events, count=True, about=Quantity(Unit.EVENTS))
    model.define(f"{look}.time", alias(DURATION) if final else time, show=True, about=TIME)
    model.define(f"{look}.n_total", size)
