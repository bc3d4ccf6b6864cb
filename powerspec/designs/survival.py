"""Time to an event: exponential times, uniform accrual and the log-rank test. `effect` is the hazard ratio."""

from functools import partial

import numpy as np
from scipy import special

from powerspec.designs.effects import add_effect, has_effect
from powerspec.designs.hypotheses import Test
from powerspec.designs.model import Model, Names, alias
from powerspec.designs.sampling import Observed, Sampler, Trial
from powerspec.designs.sizes import add_sizes, total
from powerspec.designs.spreads import take_for_group
from powerspec.designs.support import choose_test
from powerspec.errors import listing
from powerspec.spec.calculation import DEFAULT_GROUPS
from powerspec.stats import Values, ranks
from powerspec.stats.pivots import Pivot
from powerspec.stats.ranges import NOT_NEGATIVE, POSITIVE, PROBABILITY
from powerspec.stats.roots import rising_root
from powerspec.stats.rounding import round_up

_CURVE_KEYS = {"median": POSITIVE, "hazard": POSITIVE, "survival": PROBABILITY}


def build(model: Model) -> Test:
    groups = model.choose("groups", DEFAULT_GROUPS)
    if len(groups) != 2:
        model.refuse("`kind: survival` compares two groups.", "groups")
    test = choose_test(model, "schoenfeld")
    if test == "freedman" and model.has("null_effect"):
        model.refuse("`test: freedman` cannot be combined with `null_effect`. Use `test: schoenfeld`.", "null_effect")
    model.choices["first_group"] = groups[0]
    _add_hazards(model, groups)
    model.take("accrual", NOT_NEGATIVE)
    model.take("follow_up", NOT_NEGATIVE)
    model.define("@duration", lambda s: s["accrual"] + s["follow_up"])
    model.require(lambda s: s["@duration"] > 0, "accrual and follow_up cannot both be 0", "follow_up")
    add_sizes(model, groups)

    def add(group: str) -> None:
        model.define(f"@loss.{group}", alias(take_for_group(model, group, "loss_hazard", NOT_NEGATIVE, 0)))
        model.define(
            f"@event_chance.{group}",
            lambda s: _event_chance(s[f"{group}.hazard"], s[f"@loss.{group}"], s["accrual"], s["@duration"]),
        )

    for group in groups:
        add(group)
    model.define("@events", lambda s: _events(s, groups, "n"))
    model.define("sdinf", lambda s: _schoenfeld_se(s, groups, "allocation"), show=True)
    model.define("se", lambda s: _schoenfeld_se(s, groups, "n"), show=True)
    if model.unknown == "n":
        model.at_root["events_exact"] = "@events"
        model.define("events_exact", alias("@events"), show=True)
        model.define("events", lambda s: round_up(s["events_exact"]), count=True)
    else:
        model.define("events", alias("@events"), show=True)
    if fractions := model.calculation.choices.get("interim.at"):
        for number, fraction in enumerate((*fractions, 1.0), 1):
            _add_look(model, f"look{number}", fraction)
    model.sampler = Sampler(partial(_draw, model), lambda row: 3 * row["n_total"])
    return Test(partial(_freedman, groups)) if test == "freedman" else Test()


def _add_hazards(model: Model, groups: tuple[str, ...]) -> None:
    stated = {group: [f"{group}.{key}" for key in _CURVE_KEYS if model.has(f"{group}.{key}")] for group in groups}
    known = [group for group in groups if stated[group]]
    if len(known) == 2 and not has_effect(model) and "between" not in model.calculation.choices:
        # A detectable median or hazard is sought as the detectable effect is.
        moving = [group for group in groups if model.unknown in stated[group] and model.unknown != f"{group}.survival"]
        if moving:
            known.remove(moving[0])
            model.unknown = "delta"
    if len(known) + has_effect(model) != 2:
        fix = (
            "Give `effect` and one group's `median`, `hazard`, or `survival` with `at`; or both groups' and no effect."
        )
        cause = "is fixed twice" if len(known) == 2 else "and the groups' hazards are incomplete"
        model.refuse(f"The effect {cause}. {fix}", "effect", "groups", "design")
    for group in known:
        if len(stated[group]) > 1:
            model.refuse(f"{listing(stated[group], 'and')} each set the hazard. Keep one.", *stated[group][1:])
        _add_stated_hazard(model, group, stated[group][0])
    first, second = (f"{group}.hazard" for group in groups)
    add_effect(model, "log", (lambda s: np.log(s[first] / s[second])) if len(known) == 2 else None)
    if groups[0] not in known:
        model.define(first, lambda s: s[second] * s["effect"], show=True)
    if groups[1] not in known:
        model.define(second, lambda s: s[first] / s["effect"], show=True)

    def add_median(group: str) -> None:
        model.define(f"{group}.median", lambda s: np.log(2) / s[f"{group}.hazard"], show=True)

    for group in groups:
        if f"{group}.median" not in model.inputs:
            add_median(group)


def _add_stated_hazard(model: Model, group: str, name: str) -> None:
    key = name.rpartition(".")[2]
    model.take(name, _CURVE_KEYS[key])
    if key == "median":
        model.define(f"{group}.hazard", lambda s: np.log(2) / s[name], show=True)
    elif key == "survival":
        at = take_for_group(model, group, "at", POSITIVE)
        model.define(f"{group}.hazard", lambda s: -np.log(s[name]) / s[at], show=True)


def _enrolled(accrual: Values, time: Values) -> Values:
    return np.where(accrual > time, time / accrual, 1 + 0 * time)


def _event_chance(hazard: Values, loss: Values, accrual: Values, time: Values) -> Values:
    """That one of the planned participants has had an observed event by this calendar time."""
    leaving, entered = hazard + loss, np.minimum(time, accrual)
    still_followed = np.exp(-leaving * (time - entered)) * special.exprel(-leaving * entered)
    return hazard / leaving * _enrolled(accrual, time) * (1 - still_followed)


def _events(s: Names, groups: tuple[str, ...], size: str) -> Values:
    return sum(s[f"{group}.{size}"] * s[f"@event_chance.{group}"] for group in groups)


def _schoenfeld_se(s: Names, groups: tuple[str, ...], size: str) -> Values:
    """Schoenfeld 1981: the log hazard ratio has variance 1/(events·p·(1 − p)), for the share p in one group."""
    share = s[f"{groups[0]}.{size}"] / total(s, f"*.{size}", groups)
    return 1 / np.sqrt(_events(s, groups, size) * share * (1 - share))


def _freedman(groups: tuple[str, ...], s: Names, boundary: Values) -> Pivot:
    """Freedman 1982."""
    ratio = s[f"{groups[0]}.n"] / s[f"{groups[1]}.n"]
    se = 1 / np.sqrt(ratio * s["@events"])
    return Pivot((s["effect"] - 1) / (1 + ratio * s["effect"]), se, se)


def _add_look(model: Model, look: str, fraction: float) -> None:
    """Information is counted in events, so a look's size is the number enrolled by then."""

    def time(s: Names) -> Values:
        names = [name for g in model.groups for name in (f"{g}.n", f"{g}.hazard", f"@loss.{g}")]
        values = np.broadcast_arrays(*(s[name] for name in (f"{look}.events", "accrual", "@duration", *names)))
        target, accrual, duration, *arms = (x.ravel() for x in values)

        def excess(t: Values, rows: Values) -> Values:
            parts = (
                arms[i][rows] * _event_chance(arms[i + 1][rows], arms[i + 2][rows], accrual[rows], t) for i in (0, 3)
            )
            return sum(parts) / target[rows] - 1

        return rising_root(excess, 0 * duration, duration).reshape(values[0].shape)

    def enrolled(s: Names) -> Values:
        count = s["n_total"] * _enrolled(s["accrual"], s[f"{look}.time"])
        return np.minimum(round_up(count), s["n_total"]) if model.choices["round"] else count

    final = fraction == 1
    model.define(f"{look}.events", alias("events") if final else lambda s: round_up(s["events"] * fraction), count=True)
    model.define(f"{look}.time", alias("@duration") if final else time, show=True)
    model.define(f"{look}.n_total", enrolled)


def _draw(model: Model, trial: Trial) -> list[Observed]:
    """A fixed design ends on its planned date. With interim looks, each look waits for its number of events."""
    row, rng, groups = trial.row, trial.rng, sorted(model.groups)
    hazards = {group: row[f"{group}.hazard"] for group in groups}
    if trial.under_null:
        hazards[model.groups[0]] = hazards[model.groups[1]] * np.exp(trial.contrast)
    sizes = [trial.sizes(row[f"{group}.n"])[-1] for group in groups]
    first = np.repeat([group == model.groups[0] for group in groups], sizes)
    shape = (trial.runs, sum(sizes))
    entry = rng.random(shape) * row["accrual"]
    event = rng.standard_exponential(shape) / np.repeat([hazards[group] for group in groups], sizes)
    loss = rng.standard_exponential(shape) / np.repeat([row[f"@loss.{group}"] for group in groups], sizes)
    seen_on = np.where(event < loss, entry + event, np.inf)
    dates: list[Values] = [row["@duration"]]
    if len(trial.fractions) > 1:
        in_order = np.sort(seen_on, axis=1)
        dates = [in_order[:, [min(count, shape[1]) - 1]] for count in trial.sizes(row["events"])]

    def observe(date: Values) -> Observed:
        time, observed = np.minimum(np.minimum(event, loss), date - entry), (seen_on <= date) & (event < loss)

        def statistic(boundary: float) -> Values:
            score, information = ranks.log_rank(time, observed, first, np.exp(boundary))
            return score / np.sqrt(information)

        if model.choices["hypothesis"] != "precision":
            return Observed(statistic)
        return Observed(statistic, se=1 / np.sqrt(ranks.log_rank(time, observed, first, np.exp(trial.contrast))[1]))

    return [observe(date) for date in dates]
