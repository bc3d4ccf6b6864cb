"""The simulated analysis of any design that reduces each participant to one difference."""

from collections.abc import Sequence

import numpy as np

from powerspec.model.model import Model
from powerspec.model.sampling import Observed, Trial
from powerspec.stats import Array


def analyse_differences(model: Model, trial: Trial, samples: Sequence[Array]) -> list[Observed]:
    """Tests the average of the samples' means, with their pooled variance."""
    looks = []
    for size in trial.sizes(trial.row["n"]):
        seen = np.stack([sample[:, :size] for sample in samples])
        df = np.float64(len(samples) * (size - 1))
        se = np.sqrt(seen.var(2).sum(0) * size / df / (len(samples) * size))
        stated_df = trial.row["df"] if "df" in model.inputs else df
        looks.append(Observed.wald(seen.mean((0, 2)), se, stated_df if model.by_t else None))
    return looks
