"""Interim looks at numbers of events: when each is expected, and what has been seen by then."""

from functools import partial

import numpy as np

from powerspec.kinds.survival.cohort import Cohort, rising_root_over, stacked
from powerspec.kinds.survival.course import EVENT_COUNT
from powerspec.kinds.survival.log_rank import SCORE, Score, has_weights, mean_statistic, score_at, score_terms
from powerspec.kinds.survival.names import COHORT, DURATION, ENTRY, EVENT_CHANCE
from powerspec.layers.looks import FRACTION, MEAN, NO_ESTIMATE, expected, look_count
from powerspec.model.declarations import RunsUntil
from powerspec.model.model import Model
from powerspec.model.quantities import TIME
from powerspec.model.rules import BLANK, Names, Rule, Working, alias, constant
from powerspec.stats import Array, Values
from powerspec.stats.rounding import round_up

# For each interim look. All are found in one search, since with few rows a search costs the same for any number.
_DATES: Working[tuple[Values, ...]] = Working("@information_dates")  # when its fraction is expected
_MEANS: Working[tuple[Values, ...]] = Working("@interim_means")


def add_looks(model: Model) -> None:
    last = look_count(model)
    for number in range(1, last + 1):
        events: Rule = alias("events") if number == last else partial(_events, model, number)
        model.define(f"look{number}.events", events, count=True, about=EVENT_COUNT)
        if COHORT in model.rules:
            time: Rule = partial(_final_date, model) if number == last else partial(_date, number)
            model.define(f"look{number}.time", time, show=True, about=TIME)
        if model.groups:
            model.define(f"look{number}.n_total", partial(_entered, model, number) if COHORT in model.rules else BLANK)
        if SCORE in model.rules:
            model.define(MEAN.of(number), partial(_mean, model, number))
    if "follow_up" in model.inputs and model.size == "n":
        model.runs_until = RunsUntil("events", "follow_up", f"look{last}.time")
    if SCORE in model.rules:
        model.define(_DATES, partial(_information_dates, model))
        model.define(_MEANS, partial(_interim_means, model))
    if has_weights(model):
        model.define(NO_ESTIMATE, constant(True))
    if _is_free(model, "expected_events"):
        model.define("expected_events", lambda s: expected(model, s, "events"), show=True, about=EVENT_COUNT)
        model.also_shown.append("expected_events")
    if COHORT in model.rules and _is_free(model, "expected_duration"):
        model.define("expected_duration", lambda s: expected(model, s, "time"), show=True, about=TIME)
        model.also_shown.append("expected_duration")


def _is_free(model: Model, name: str) -> bool:
    """A released spec may have its own parameter or derived column of this name."""
    return not model.has(name) and name not in model.calculation.derive


def _events(model: Model, number: int, s: Names) -> Values:
    if has_weights(model):
        return round_up(s["events"] * s[COHORT].event_chance(s[_DATES][number - 1]) / s[EVENT_CHANCE])
    return round_up(s["events"] * s[FRACTION.of(number)])


def _date(number: int, s: Names) -> Values:
    return s[COHORT].date_of(s[f"look{number}.events"] / s["n_total"], before=s[DURATION])


def _final_date(model: Model, s: Names) -> Values:
    """The end of follow-up, unless the events have stopped coming before then, as after a cure."""
    if "follow_up" not in model.inputs:
        return s[DURATION]
    nearly_all = s[COHORT].nearly_eventual_chance()
    has_stopped = s[EVENT_CHANCE] > nearly_all
    if not np.any(has_stopped):
        return s[DURATION]
    date = s[COHORT].date_of(np.minimum(s["events"] / s["n_total"], nearly_all), before=s[DURATION])
    return np.where(has_stopped, date, s[DURATION])


def _entered(model: Model, number: int, s: Names) -> Values:
    """Information is counted in events, so a look's size is the number who have entered by then."""
    count = s["n_total"] * s[ENTRY].entered(s[f"look{number}.time"])
    return np.minimum(round_up(count), s["n_total"]) if model.choices["round"] else count


def _information_dates(model: Model, s: Names) -> tuple[Values, ...]:
    """Unrounded, so that the power is smooth in the size. A weighted test's information is its score's variance."""
    terms = score_terms(model, s)
    fractions = stacked([s[FRACTION.of(number)] for number in range(1, look_count(model))], terms, s[DURATION])
    if not has_weights(model):
        return tuple(s[COHORT].date_of(fractions * s[EVENT_CHANCE], before=s[DURATION]))

    def excess(date: Array, terms: tuple[Cohort, Values, tuple[Values, ...]], variance: Values) -> Values:
        return score_at(date, *terms).variance / variance - 1

    return tuple(rising_root_over(excess, 0, s[DURATION], terms, fractions * s[SCORE].variance))


def _interim_means(model: Model, s: Names) -> tuple[Values, ...]:
    score = score_at(np.array(s[_DATES]), *score_terms(model, s))
    return tuple(mean_statistic(s, Score(*at_one)) for at_one in zip(*map(np.asarray, score), strict=True))


def _mean(model: Model, number: int, s: Names) -> Values:
    return mean_statistic(s, s[SCORE]) if number == look_count(model) else s[_MEANS][number - 1]
