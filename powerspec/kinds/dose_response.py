"""A log-linear trend in a graded exposure (Clayton and Hills 1993, chapters 20 and 21). `n` counts cases."""

from functools import partial

import numpy as np

from powerspec.layers.effects import add_effect, effect_on
from powerspec.layers.optional import OVER_A_PIVOT, choose_test
from powerspec.layers.sizes import add_se_from_sdinf, add_sizes
from powerspec.model.declarations import Method, Test
from powerspec.model.draws import Population, Summary, sufficient_summaries
from powerspec.model.kind import Kind, Statistic
from powerspec.model.model import Model
from powerspec.model.quantities import SPREAD, Quantity, Unit
from powerspec.model.rules import Names, alias, constant
from powerspec.model.sampling import Observed, Sampler, Trial
from powerspec.stats import Values
from powerspec.stats.ranges import POSITIVE

_TESTS = {"wald": Test(Method.NORMAL, OVER_A_PIVOT)}


def _build(model: Model) -> Statistic:
    choose_test(model, _TESTS, "wald")
    model.take("exposure_sd", POSITIVE, about=SPREAD)
    model.take("per", POSITIVE, 1, about=Quantity(Unit.OUTCOME))
    allocation = {"cases": constant(1)}
    if has_controls := model.written("controls"):
        model.take("controls", POSITIVE)
        allocation["controls"] = alias("controls")
    add_effect(model, effect_on("logit" if has_controls else "log"))
    add_sizes(model, list(allocation), allocation)

    def sdinf(s: Names) -> Values:
        sampling = 1 + 1 / s["controls"] if has_controls else 1
        return s["per"] * np.sqrt(sampling) / s["exposure_sd"]

    model.define("sdinf", sdinf, show=True)
    add_se_from_sdinf(model)
    model.sampler = Sampler(partial(_draw, model), lambda row: 4)
    return Statistic()


def _draw(model: Model, trial: Trial) -> list[Observed]:
    """A log-linear effect shifts a normal exposure among cases by slope × variance. Exposure is in units of `per`."""
    sd = trial.row["exposure_sd"] / trial.row["per"]

    def exposures(group: str, mean: float) -> list[Summary]:
        return sufficient_summaries(trial, Population("normal", mean, {"sd": sd}), trial.row[f"{group}.n"])

    cases = exposures("cases", trial.contrast * sd**2)
    if "controls" not in model.inputs:
        # The cohort is taken to be large, so that its mean and variance are known.
        return [Observed.wald(look.mean / sd**2, np.full(trial.runs, 1 / (sd * np.sqrt(look.units)))) for look in cases]
    return [_trend_test(*look) for look in zip(cases, exposures("controls", 0.0), strict=True)]


def _trend_test(cases: Summary, controls: Summary) -> Observed:
    """The slope is the difference in mean exposure over the pooled variance, whose own error counts off the null."""
    df = np.float64(cases.units + controls.units - 2)
    variance = (cases.squares + controls.squares) / df
    slope = (cases.mean - controls.mean) / variance
    base = (1 / cases.units + 1 / controls.units) / variance
    return Observed(
        lambda boundary: (slope - boundary) / np.sqrt(base + 2 * boundary**2 / df), se=np.sqrt(base + 2 * slope**2 / df)
    )


KIND = Kind("dose_response", _build, _TESTS, n_counts="cases")
