"""The formulas for the log-rank test's power. The events carry the information."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from powerspec.kinds.survival.cohort import Cohort
from powerspec.kinds.survival.names import COHORT, CURVE, DURATION, EVENT_CHANCE, EVENTS, SHARE
from powerspec.kinds.survival.pieces import Curve
from powerspec.model import working as w
from powerspec.model.declarations import Caution, Columns
from powerspec.model.kind import Statistic
from powerspec.model.model import Model
from powerspec.model.rules import Names, Working, each, total
from powerspec.stats import Array, Values
from powerspec.stats.pivots import Pivot
from powerspec.stats.ranges import Range

WEIGHT_KEYS = ("fleming_harrington.rho", "fleming_harrington.gamma")


class Score(NamedTuple):
    """The weighted log-rank score for each participant. Its mean is the first term less the second."""

    first: Values  # from the first group's hazard
    second: Values  # from the second's, times the null hazard ratio
    variance: Values


class OneSample(NamedTuple):
    """Wu's (2015) integrals."""

    v0: Values  # the events expected on the historical curve
    v1: Values  # and those observed
    v00: Values
    v01: Values

    @property
    def variance(self) -> Values:
        v0, v1, v00, v01 = self
        return v1 - v1**2 + 2 * v00 - v0**2 - 2 * v01 + 2 * v0 * v1


SCORE: Working[Score] = Working("@score")  # at the final analysis
ONE_SAMPLE: Working[OneSample] = Working("@one_sample")
NULL_CHANCE: Working[Values] = Working("@null_chance")  # .of(group): of an observed event, under the null hypothesis


def participants(s: Names) -> Values:
    """Unrounded, where they follow from the events."""
    return s[EVENTS] / s[EVENT_CHANCE]


def _counting(s: Names) -> Values:
    """The participants, less what a design effect and non-adherence take from them."""
    return participants(s) / s[w.SIZE_FACTOR]


def _balance(s: Names, groups: tuple[str, ...]) -> Values:
    return s[SHARE.of(groups[0])] * s[SHARE.of(groups[1])]


def schoenfeld(model: Model, groups: tuple[str, ...], show: bool = True) -> Statistic:
    """Schoenfeld 1981: the log hazard ratio has variance 1/(events·p·(1 − p)), for the share p in one group."""

    def of_one_unit(s: Names) -> Values:
        whole, (first, second) = total(s, each(groups, "allocation")), (s[x] for x in each(groups, "allocation"))
        chances = [s[EVENT_CHANCE.of(group) if COHORT in model.rules else EVENT_CHANCE] for group in groups]
        return whole * np.sqrt(s[w.SIZE_FACTOR] / ((first * chances[0] + second * chances[1]) * first * second))

    if show and model.size == "n":
        model.define("sdinf", of_one_unit, show=True)
    model.define("se", lambda s: np.sqrt(s[w.SIZE_FACTOR] / (s[EVENTS] * _balance(s, groups))), show=show)
    return Statistic()


def freedman(model: Model, groups: tuple[str, ...]) -> Statistic:
    """Freedman 1982."""

    def pivot(s: Names, boundary: Values) -> Pivot:
        ratio = s[SHARE.of(groups[0])] / s[SHARE.of(groups[1])]
        se = np.sqrt(s[w.SIZE_FACTOR] / (ratio * s[EVENTS]))
        return Pivot((s["effect"] - 1) / (1 + ratio * s["effect"]), se, se)

    schoenfeld(model, groups)
    return Statistic(pivot)


def lachin_foulkes(model: Model, groups: tuple[str, ...]) -> Statistic:
    """Lachin and Foulkes 1986. The null hazards are in the boundary's ratio, and keep the allocation-weighted mean."""

    def add_null_chance(index: int) -> None:
        def chance(s: Names) -> Values:
            cohort, null = s[COHORT], np.exp(s[w.BOUNDARY])
            first, second = cohort.shares
            factor = (first * s["effect"] + second) / (first * null + second) * (1 if index else null)
            arm = cohort.arms[index]._replace(curve=cohort.arms[1].curve.times(factor))
            return Cohort(cohort.entry, (arm,), (1.0,)).event_chance(s[DURATION])

        model.define(NULL_CHANCE.of(groups[index]), chance)

    def se(s: Names, chance: Working[Values]) -> Values:
        return np.sqrt(sum(1 / (s[SHARE.of(group)] * s[chance.of(group)]) for group in groups) / _counting(s))

    for index in (0, 1):
        add_null_chance(index)
    model.define("se", lambda s: se(s, EVENT_CHANCE), show=True)
    return Statistic(lambda s, boundary: Pivot(s[w.CONTRAST] - boundary, s["se"], se(s, NULL_CHANCE)))


def has_weights(model: Model) -> bool:
    return model.has(*WEIGHT_KEYS)


def score_terms(model: Model, s: Names) -> tuple[Cohort, Values, tuple[Values, ...]]:
    """All that `score_at` needs but the date: the cohort, the null hazard ratio, and the powers of any weights."""
    return s[COHORT], np.exp(s[w.BOUNDARY]), tuple(s[key] for key in WEIGHT_KEYS) if has_weights(model) else ()


def score_at(date: Values, cohort: Cohort, null: Values, powers: tuple[Values, ...]) -> Score:
    """Lakatos 1988, in continuous time."""

    def integrands(time: Array) -> list[Values]:
        (y1, y2), (h1, h2) = cohort.at_risk(time, date), (arm.curve.hazard(time) for arm in cohort.arms)
        in_second = y2 / np.maximum(null * y1 + y2, 1e-300)
        weight: Values = 1.0
        if powers:
            pooled = sum(share * arm.curve.survival(time) for arm, share in zip(*cohort[1:], strict=True))
            weight = pooled ** powers[0] * np.maximum(1 - pooled, 0) ** powers[1]
        pairs = weight * y1 * in_second
        return [pairs * h1, pairs * null * h2, weight**2 * in_second * (1 - in_second) * (y1 * h1 + y2 * h2)]

    return Score(*cohort.integrals(integrands, date, also=(null, powers)))


def mean_statistic(s: Names, score: Score) -> Values:
    return (score.first - score.second) * np.sqrt(_counting(s) / score.variance)


def lakatos(model: Model, groups: tuple[str, ...]) -> Statistic:
    for key in WEIGHT_KEYS if has_weights(model) else ():
        model.take(key, Range(0, 20, includes_low=True, includes_high=True), 0)

    def pivot(s: Names, boundary: Values) -> Pivot:
        se = np.sqrt(s[SCORE].variance / _counting(s))
        return Pivot(s[SCORE].first - s[SCORE].second, se, se)

    model.define(SCORE, lambda s: score_at(s[DURATION], *score_terms(model, s)))
    if model.states("delay") and model.choices["hypothesis"] != "difference":
        model.define(w.WRONG_SIDE, lambda s: s[w.SIDE] * (s[SCORE].first - s[SCORE].second) <= 0)
        model.warn("kinds/survival.margin_with_delay", "margin")
        model.reviews.append(_effect_past_margin)
    schoenfeld(model, groups, show=False)  # for the scale of a search, and the estimate at a bound
    return Statistic(pivot)


def _effect_past_margin(plan: Columns, rows: Columns) -> Iterator[Caution]:
    if plan and plan["status"][0] == "ok" and plan[w.SIDE][0] * (plan[w.CONTRAST][0] - plan[w.BOUNDARY][0]) <= 1e-12:
        yield Caution("kinds/survival.late_effect_past_margin", "margin", {"power": plan["power"][0]})


def wu(model: Model, groups: tuple[str, ...]) -> Statistic:
    """The one-sample log-rank test (Wu 2015). Under the null hypothesis, the historical hazard times the boundary."""

    def integrals(s: Names) -> OneSample:
        cohort, date = s[COHORT], s[DURATION]
        null: Curve = s[CURVE.of(groups[1])].times(np.exp(s[w.BOUNDARY]))

        def integrands(time: Array) -> list[Values]:
            at_risk, so_far = cohort.at_risk(time, date)[0], null.cumulative(time)
            expected, observed = at_risk * null.hazard(time), at_risk * cohort.arms[0].curve.hazard(time)
            return [expected, observed, so_far * expected, so_far * observed]

        return OneSample(*cohort.integrals(integrands, date, null.starts, also=null))

    def pivot(s: Names, boundary: Values) -> Pivot:
        v, n = s[ONE_SAMPLE], participants(s)
        return Pivot(v.v1 - v.v0, np.sqrt(v.variance / n), np.sqrt(v.v0 / n))

    model.define(ONE_SAMPLE, integrals)
    model.define("se", lambda s: 1 / np.sqrt(s[EVENTS]))  # for the scale of a search
    return Statistic(pivot)


def contrast_as_tested(model: Model, s: Names) -> Values:
    """For curves of their own shapes: the log of a mean hazard ratio, on the side to which the statistic tends."""
    first, second = (s[ONE_SAMPLE].v1, s[ONE_SAMPLE].v0) if ONE_SAMPLE in model.rules else s[SCORE][:2]
    return np.log(first / second) + s[w.BOUNDARY]


def average_hazard_ratio(groups: tuple[str, ...], s: Names, date: Values) -> Values:
    """The geometric mean of the hazard ratio, weighted by the events expected by this date."""
    cohort, curves = s[COHORT], [s[CURVE.of(group)] for group in groups]

    def integrands(time: Array) -> list[Values]:
        hazards = [curve.hazard(time) for curve in curves]
        events = sum(y * hazard for y, hazard in zip(cohort.at_risk(time, date), hazards, strict=False))
        return [np.where(events > 0, events * np.log(hazards[0] / hazards[1]), 0), events]

    weighted, events = cohort.integrals(integrands, date, curves[1].starts, also=curves[1])
    return np.exp(weighted / events)


FORMULAS: dict[str, Callable[[Model, tuple[str, ...]], Statistic]] = {
    "schoenfeld": schoenfeld,
    "freedman": freedman,
    "lachin_foulkes": lachin_foulkes,
    "lakatos": lakatos,
    "wu": wu,
}
