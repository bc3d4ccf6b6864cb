"""A log-linear trend in a graded exposure (Clayton and Hills 1993, chapters 20 and 21). `n` counts cases."""

from functools import partial

import numpy as np

from powerspec.designs.effects import add_effect
from powerspec.designs.hypotheses import Test
from powerspec.designs.model import Model, alias, constant
from powerspec.designs.parallel_draws import Population, Summary, sufficient_summaries
from powerspec.designs.sampling import Observed, Sampler, Trial
from powerspec.designs.sizes import add_se_from_sdinf, add_sizes
from powerspec.designs.support import choose_test
from powerspec.stats.ranges import POSITIVE


def build(model: Model) -> Test:
    choose_test(model, "wald")
    model.take("exposure_sd", POSITIVE)
    model.take("per", POSITIVE, 1)
    allocation = {"cases": constant(1)}
    if sampled := model.written("controls"):
        model.take("controls", POSITIVE)
        allocation["controls"] = alias("controls")
    add_effect(model, "logit" if sampled else "log")
    add_sizes(model, list(allocation), allocation)
    model.define(
        "sdinf", lambda s: s["per"] * np.sqrt(1 + (1 / s["controls"] if sampled else 0)) / s["exposure_sd"], True
    )
    add_se_from_sdinf(model)
    model.sampler = Sampler(partial(_draw, model), lambda row: 4)
    return Test()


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
