"""The two-period, two-sequence crossover (Hills and Armitage 1979). `n` counts participants in each sequence."""

from functools import partial

from powerspec.layers.differences import analyse_differences
from powerspec.layers.effects import add_effect, effect_on
from powerspec.layers.optional import OVER_A_PIVOT, choose_test, z_and_t_tests
from powerspec.layers.sizes import WHOLE, add_se_from_sdinf, add_sizes
from powerspec.layers.spreads import add_gaussian_outcome, gaussian_sd, too_small_for_z
from powerspec.model.kind import Kind, Statistic
from powerspec.model.model import Model
from powerspec.model.rules import alias, constant
from powerspec.model.sampling import Observed, Sampler, Trial

_TESTS = z_and_t_tests(OVER_A_PIVOT)


def _build(model: Model) -> Statistic:
    choose_test(model, _TESTS, "t")
    add_effect(model, effect_on(add_gaussian_outcome(model, WHOLE)))
    add_sizes(model, ["AB", "BA"], {"AB": constant(1), "BA": constant(1)})
    # Half the difference of the sequences' mean period differences, each with variance 2·sd²/n.
    model.define("sdinf", alias(gaussian_sd(model, WHOLE)), show=True)
    add_se_from_sdinf(model)
    model.sampler = Sampler(partial(_draw, model), lambda row: 6 * row["n"])
    model.rules_of_thumb.append(partial(too_small_for_z, model))
    return Statistic(df=lambda s: 2 * s["n"] - 2)


def _draw(model: Model, trial: Trial) -> list[Observed]:
    sd, samples = trial.row[gaussian_sd(model, WHOLE)], []
    for order in (1, -1):
        person, first, second = sd * trial.rng.standard_normal((3, trial.runs, trial.sizes(trial.row["n"])[-1]))
        # The participant's level and a period effect are in the data, and the analysis must remove both.
        periods = person + first + order * trial.contrast / 2, person + second + sd - order * trial.contrast / 2
        samples.append(order * (periods[0] - periods[1]))
    return analyse_differences(model, trial, samples)


KIND = Kind("crossover", _build, _TESTS, n_counts="{people} in each sequence")
