"""Matched case-control studies with a binary exposure. `effect` is the odds ratio, and `n` counts cases."""

from functools import partial

import numpy as np
from scipy import special

from powerspec import limits
from powerspec.designs.effects import add_effect
from powerspec.designs.hypotheses import Test
from powerspec.designs.model import Model, Names, alias, constant
from powerspec.designs.sampling import CannotDraw, Observed, Sampler, Trial
from powerspec.designs.sizes import add_se_from_sdinf, add_sizes
from powerspec.designs.support import choose_test
from powerspec.stats import Values
from powerspec.stats.pivots import Pivot
from powerspec.stats.proportions import two_proportions
from powerspec.stats.ranges import CORRELATION, PROBABILITY, SHARE, Range


def build(model: Model) -> Test:
    by_pairs = model.written("discordant")
    test = choose_test(model, "mcnemar" if by_pairs else "dupont")
    if by_pairs and (test != "mcnemar" or model.written("exposed")):
        model.refuse("`discordant` goes with `test: mcnemar`, in place of `exposed`. Keep one.", "discordant")
    if test != "dupont" and model.has("null_effect"):
        model.refuse(f"`test: {test}` cannot be combined with `null_effect`. Use `test: dupont`.", "null_effect")
    add_effect(model, "logit")
    model.take("controls", Range(1, limits.MATCHED_CONTROLS, True, True, whole=True), 1)
    if test == "mcnemar":
        model.require(lambda s: s["controls"] == 1, "McNemar's test is for pairs, so controls must be 1", "controls")
    if by_pairs:
        model.take("discordant", SHARE)
    else:
        _add_exposure(model)
    add_sizes(model, ["cases", "controls"], {"cases": constant(1), "controls": alias("controls")})
    # The standard error of the conditional log odds ratio.
    model.define("@moments", lambda s: _moments(model, s, s["effect"]))
    model.define("sdinf", lambda s: 1 / np.sqrt(s["@moments"][1]), show=True)
    add_se_from_sdinf(model)
    model.sampler = Sampler(partial(_draw, model), lambda row: 2 * (row["controls"] + 1))
    return Test(partial(_dupont, model) if test == "dupont" else _ury if test == "ury" else _connor)


def _add_exposure(model: Model) -> None:
    model.take("exposed", PROBABILITY, missing="Give the share of controls who are exposed, or give `discordant`.")
    if model.choices["test"] == "ury":
        model.define("@correlation", constant(0))
    else:
        model.take("correlation", CORRELATION, 0)
        model.define("@correlation", alias("correlation"))
    model.define("@exposure", lambda s: _exposure(s["exposed"], s["effect"], s["@correlation"]))
    model.define("cases.mean", lambda s: s["@exposure"][0], show=True)
    model.define("controls.mean", alias("exposed"), show=True)
    words = "no population has this exposure, odds ratio and correlation; bring the correlation nearer to 0"
    model.require(lambda s: _is_possible(s["@exposure"]), words, "correlation", "effect")
    if model.choices["test"] == "mcnemar":
        model.define("discordant", lambda s: _sets(s["@exposure"], 1, 1), show=True)


def _exposure(p0: Values, ratio: Values, correlation: Values) -> tuple[Values, Values, Values]:
    """The chance that a case is exposed, and that a control is, when its case is and is not (Dupont 1988)."""
    q0 = 1 - p0
    total, spread = ratio * p0 + q0, (ratio - 1) ** 2 * p0 * q0 * correlation**2
    root = (ratio - 1) * p0 * q0 * correlation * np.sqrt((correlation * (ratio - 1)) ** 2 + 4 * ratio)
    p1 = (2 * ratio * p0 * total + spread - root) / (2 * (total**2 + spread))
    covariance = correlation * np.sqrt(p1 * (1 - p1) * p0 * q0)
    return p1, p0 + covariance / p1, p0 - covariance / (1 - p1)


def _is_possible(exposure: tuple[Values, Values, Values]) -> Values:
    return PROBABILITY.holds(exposure[0]) & PROBABILITY.holds(exposure[1]) & PROBABILITY.holds(exposure[2])


def _binomial(count: Values, size: Values, risk: Values) -> Values:
    return special.binom(size, count) * risk**count * (1 - risk) ** (size - count)


def _sets(exposure: tuple[Values, Values, Values], controls: Values, exposed: Values) -> Values:
    """The chance that a matched set has this many exposed members."""
    case, if_exposed, if_not = exposure
    return case * _binomial(exposed - 1, controls, if_exposed) + (1 - case) * _binomial(exposed, controls, if_not)


def _case_chance(exposed: Values, controls: Values, ratio: Values) -> Values:
    """That the case is among a set's exposed members."""
    return exposed * ratio / (exposed * ratio + controls + 1 - exposed)


def _moments(model: Model, s: Names, ratio: Values) -> tuple[Values, Values]:
    """For one set, the mean and variance of the count of exposed cases in discordant sets, at this odds ratio."""
    controls, exposure = s["controls"], s["@exposure"] if "exposed" in model.inputs else None
    most = np.max(np.where(controls <= limits.MATCHED_CONTROLS, controls, 1), initial=1)
    mean: Values = 0.0
    variance: Values = 0.0
    for exposed in range(1, int(most) + 1):
        sets = s["discordant"] if exposure is None else _sets(exposure, controls, exposed)
        chance = _case_chance(exposed, controls, ratio)
        mean = mean + np.where(exposed > controls, 0, sets * chance)
        variance = variance + np.where(exposed > controls, 0, sets * chance * (1 - chance))
    return mean, variance


def _dupont(model: Model, s: Names, boundary: Values) -> Pivot:
    """Dupont 1988."""
    (mean, variance), (null_mean, null_variance) = s["@moments"], _moments(model, s, np.exp(boundary))
    return Pivot(mean - null_mean, np.sqrt(variance / s["n"]), np.sqrt(null_variance / s["n"]))


def _ury(s: Names, boundary: Values) -> Pivot:
    """Ury 1975: k controls a case are as efficient as 2k/(k + 1) times as many pairs."""
    pairs = s["n"] * 2 * s["controls"] / (s["controls"] + 1)
    return two_proportions(s["cases.mean"], s["exposed"], pairs, pairs, 0.0, False)


def _connor(s: Names, boundary: Values) -> Pivot:
    """Connor 1987."""
    difference = s["discordant"] * np.tanh(s["@contrast"] / 2)
    return Pivot(difference, np.sqrt((s["discordant"] - difference**2) / s["n"]), np.sqrt(s["discordant"] / s["n"]))


def _draw(model: Model, trial: Trial) -> list[Observed]:
    """Draws the count of each kind of set, and runs the Mantel–Haenszel test, which for pairs is McNemar's."""
    row, ratio, controls = trial.row, np.exp(trial.contrast), round(trial.row["controls"])
    exposed = np.arange(1, controls + 1)
    if "exposed" in model.inputs:
        exposure = _exposure(row["exposed"], ratio, row["@correlation"])
        if not _is_possible(exposure):
            raise CannotDraw("no population has this correlation under the null hypothesis")
        discordant = _sets(exposure, controls, exposed)
    else:
        discordant = np.array([row["discordant"]])
    # Dupont's model gives each set's number exposed. Which of them is the case then follows from the odds ratio alone,
    # as it does in any matched population; his model has that property only for pairs, or with no correlation.
    case = _case_chance(exposed, controls, ratio)
    chances = np.array([[max(1 - discordant.sum(), 0), *(discordant * (1 - case))], [*(discordant * case), 0]])
    case_exposed, controls_exposed = (index.ravel() for index in np.indices(chances.shape))

    def observe(sets: Values) -> Observed:
        def statistic(boundary: float) -> Values:
            chance = _case_chance(case_exposed + controls_exposed, controls, np.exp(boundary))
            return (sets * (case_exposed - chance)).sum(1) / np.sqrt((sets * chance * (1 - chance)).sum(1))

        return Observed(statistic)

    added = np.diff([0, *trial.sizes(row["n"])])
    stages = [trial.rng.multinomial(count, chances.ravel() / chances.sum(), trial.runs) for count in added]
    return [observe(sets) for sets in np.cumsum(stages, axis=0)]
