"""Pairs of measurements, analysed by their differences. `n` counts pairs."""

from functools import partial

import numpy as np

from powerspec.layers.differences import analyse_differences
from powerspec.layers.effects import add_effect, effect_on
from powerspec.layers.optional import OVER_A_PIVOT, choose_test, z_and_t_tests
from powerspec.layers.sizes import WHOLE, add_se_from_sdinf, add_sizes
from powerspec.layers.spreads import add_gaussian_outcome, gaussian_sd, too_small_for_z
from powerspec.model.facts import Plan
from powerspec.model.kind import Kind, Statistic
from powerspec.model.model import Model
from powerspec.model.quantities import CORRELATION
from powerspec.model.rules import constant
from powerspec.model.sampling import Observed, Sampler, Trial
from powerspec.stats.ranges import Range

_TESTS = z_and_t_tests(OVER_A_PIVOT)


def _build(model: Model) -> Statistic:
    choose_test(model, _TESTS, "t")
    add_effect(model, effect_on(add_gaussian_outcome(model, WHOLE)))
    model.take("correlation", Range(-1, 1, includes_low=True), about=CORRELATION)
    add_sizes(model, [WHOLE], {WHOLE: constant(1)})
    sd = gaussian_sd(model, WHOLE)
    model.define("sdinf", lambda s: s[sd] * np.sqrt(2 * (1 - s["correlation"])), show=True)
    add_se_from_sdinf(model)
    model.sampler = Sampler(partial(_draw, model), lambda row: 2 * row["n"])
    model.rules_of_thumb.append(partial(too_small_for_z, model))
    return Statistic(df=lambda s: s["n"] - 1)


def _draw(model: Model, trial: Trial) -> list[Observed]:
    sd, correlation = trial.row[gaussian_sd(model, WHOLE)], trial.row["correlation"]
    first, noise = sd * trial.rng.standard_normal((2, trial.runs, trial.sizes(trial.row["n"])[-1]))
    second = trial.contrast + correlation * first + np.sqrt(1 - correlation**2) * noise
    return analyse_differences(model, trial, [second - first])


def _sd_as_analysed(plan: Plan) -> float:
    return float(plan.root[gaussian_sd(plan.model, WHOLE)])


KIND = Kind("paired", _build, _TESTS, n_counts="pairs", facts=_sd_as_analysed)
