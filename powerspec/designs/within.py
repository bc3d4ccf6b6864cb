"""Designs that measure each participant twice: pairs, and the 2×2 crossover."""

from functools import partial

import numpy as np

from powerspec.designs.effects import add_effect
from powerspec.designs.hypotheses import Test
from powerspec.designs.model import Model, alias, constant
from powerspec.designs.sampling import Observed, Sampler, Trial
from powerspec.designs.sizes import WHOLE, add_se_from_sdinf, add_sizes
from powerspec.designs.spreads import add_spread, choose_family
from powerspec.designs.support import choose_test
from powerspec.stats import Values
from powerspec.stats.families import FAMILIES
from powerspec.stats.ranges import Range


def _add_outcome(model: Model) -> None:
    """Defines `@sd`, on the scale of the analysis."""
    family = choose_family(model, ["normal", "lognormal"])
    link = str(FAMILIES[family].default_link)
    if model.choose("link", link) != link:
        model.refuse(f"`kind: {model.choices['kind']}` analyses the {family} family with the {link} link.", "link")
    choose_test(model, "t")
    add_spread(model, WHOLE)
    model.define("@sd", alias(f"@{'sd' if family == 'normal' else 'sd_log'}.{WHOLE}"))
    add_effect(model, link)


def build_paired(model: Model) -> Test:
    _add_outcome(model)
    model.take("correlation", Range(-1, 1, includes_low=True))
    add_sizes(model, [WHOLE], {WHOLE: constant(1)})
    model.define("sdinf", lambda s: s["@sd"] * np.sqrt(2 * (1 - s["correlation"])), show=True)
    add_se_from_sdinf(model)
    model.sampler = Sampler(partial(_draw_pairs, model), lambda row: 2 * row["n"])
    return Test(df=lambda s: s["n"] - 1)


def build_crossover(model: Model) -> Test:
    _add_outcome(model)
    add_sizes(model, ["AB", "BA"], {"AB": constant(1), "BA": constant(1)})
    # Half the difference of the sequences' mean period differences, each with variance 2·sd²/n.
    model.define("sdinf", alias("@sd"), show=True)
    add_se_from_sdinf(model)
    model.sampler = Sampler(partial(_draw_periods, model), lambda row: 6 * row["n"])
    return Test(df=lambda s: 2 * s["n"] - 2)


def _t_test(model: Model, trial: Trial, samples: list[Values]) -> list[Observed]:
    """Tests the average of the samples' means, with their pooled variance."""
    looks = []
    for size in trial.sizes(trial.row["n"]):
        seen = np.stack([sample[:, :size] for sample in samples])
        df = np.float64(len(samples) * (size - 1))
        se = np.sqrt(seen.var(2).sum(0) * size / df / (len(samples) * size))
        reference = None if model.choices["test"] == "wald" else trial.row["df"] if "df" in model.inputs else df
        looks.append(Observed.wald(seen.mean((0, 2)), se, reference))
    return looks


def _draw_pairs(model: Model, trial: Trial) -> list[Observed]:
    row, correlation = trial.row, trial.row["correlation"]
    first, noise = row["@sd"] * trial.rng.standard_normal((2, trial.runs, trial.sizes(row["n"])[-1]))
    second = trial.contrast + correlation * first + np.sqrt(1 - correlation**2) * noise
    return _t_test(model, trial, [second - first])


def _draw_periods(model: Model, trial: Trial) -> list[Observed]:
    sd, samples = trial.row["@sd"], []
    for order in (1, -1):
        person, first, second = sd * trial.rng.standard_normal((3, trial.runs, trial.sizes(trial.row["n"])[-1]))
        # The participant's level and a period effect are in the data, and the analysis must remove both.
        periods = person + first + order * trial.contrast / 2, person + second + sd - order * trial.contrast / 2
        samples.append(order * (periods[0] - periods[1]))
    return _t_test(model, trial, samples)
