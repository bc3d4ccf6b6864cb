"""A study that waits for its events may never have them, when participants are lost or cured."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from powerspec.kinds.survival.names import COHORT
from powerspec.model.declarations import Caution, Columns
from powerspec.model.model import Model
from powerspec.model.rules import Names, Working
from powerspec.stats import Values, exact
from powerspec.stats.rounding import round_up

_NEVER: Working[Values] = Working("@chance_of_never")
_WORTH_A_WARNING = 0.01


def what_can_be_reached(model: Model, s: Names) -> str:
    """The size is in the spec's own terms, which may count those who drop out."""
    chance = float(s[COHORT].eventual_chance())
    if not chance > 0:
        return ""
    most = s["n_total"] * chance
    key = next((name for name in (*model.totals, "n") if name in model.inputs), "")
    least = np.floor(s[key or "n_total"] * s["events"] / most)
    larger = f"`{key}` well above {least:.0f}" if key else f"the groups' sizes well above {least:.0f} in all"
    return (
        f"The most is about {np.floor(most):.0f}, and the last of them come slowly. "
        f"Lower `events` well below that, or raise {larger}."
    )


def warn_of_too_few(model: Model) -> None:
    model.define(_NEVER, _chance_of_never)
    model.reviews.append(partial(_review, model))


def notable_chance_of_never(model: Model, plan: Names) -> float:
    """Otherwise 0."""
    return float(plan[_NEVER]) if _NEVER in model.rules and plan[_NEVER] > _WORTH_A_WARNING else 0.0


def _chance_of_never(s: Names) -> Values:
    """Pooling the groups overstates the spread a little."""
    return exact.binomial_at_most(s["events"] - 1, s["n_total"], s[COHORT].eventual_chance())


def _review(model: Model, plan: Columns, rows: Columns) -> Iterator[Caution]:
    if plan and plan["status"][0] == "ok" and plan[_NEVER][0] > _WORTH_A_WARNING:
        values = {"chance": plan[_NEVER][0], "events": round_up(plan["events"][0]), "has_end": model.has("follow_up")}
        yield Caution("kinds/survival.may_have_too_few", "events" if model.has("events") else "design", values)
