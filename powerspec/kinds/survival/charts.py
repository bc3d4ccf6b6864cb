"""The appendix's two figures: the curves assumed, and the expected course of the study."""

from dataclasses import dataclass, field

import numpy as np

from powerspec.kinds.survival.names import COHORT, CURVE, DURATION
from powerspec.layers.looks import look_count
from powerspec.model.charts import Chart, Curve
from powerspec.model.facts import Plan, Shown

_POINTS = 121
_RARE = 0.1  # below this share, the events would be lost at the foot of a figure of the participants


@dataclass(frozen=True)
class Charts:
    curves: Chart | None = None
    shows_risk: bool = False  # the share with the event, in place of the share free of it
    ends: tuple[Shown, ...] = ()  # each curve's last value
    horizon: Shown = field(default_factory=Shown)
    do_cross: bool = False
    course: Chart | None = None  # recruits, then events; it marks each analysis


def charts(plan: Plan) -> Charts:
    s = plan.final
    if not plan.is_solved or COHORT not in plan.model.rules:
        return Charts()
    curves = [s[CURVE.of(group.name)] for group in plan.named_groups]
    horizon = float(s[DURATION])
    times = np.linspace(0, horizon, _POINTS)
    times = np.union1d(times, [start for curve in curves for start in curve.starts if start < horizon])
    shares = np.array([curve.survival(times) for curve in curves])
    shows_risk = bool(np.min(shares) > 1 - 2 * _RARE)
    lines = [Curve(times.tolist(), (1 - share if shows_risk else share).tolist()) for share in shares]
    ends = tuple(plan.spell("curve.share", line.y[-1]) for line in lines)
    do_cross = bool(np.any(shares[0] > shares[1] + 1e-9) and np.any(shares[0] < shares[1] - 1e-9))
    return Charts(
        Chart(lines, y_is_share=True), shows_risk, ends, plan.spell("curve.time", horizon), do_cross, _course(plan)
    )


def _course(plan: Plan) -> Chart:
    s, looks = plan.final, look_count(plan.model)
    cohort, end = s[COHORT], float(s[DURATION])
    corners = [float(period.start + period.length) for period in cohort.entry.periods]
    dates = np.union1d(np.linspace(0, end, _POINTS), np.minimum(corners, end))
    entered, chance = np.asarray(cohort.entry.entered(dates)), np.asarray(cohort.event_chance(dates))
    as_shares = bool(chance[-1] < _RARE)
    counts = (entered, chance / chance[-1]) if as_shares else (entered * s["recruit_total"], chance * s["n_total"])
    marks = [float(s[f"look{number}.time"]) for number in range(1, looks + 1)] if looks > 1 else [end]
    return Chart([Curve(dates.tolist(), count.tolist()) for count in counts], marks, as_shares)
