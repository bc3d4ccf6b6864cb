"""Draws entry, event and loss times, and runs the log-rank test."""

import numpy as np

from powerspec.kinds.survival.curves import DURATION, LOSS
from powerspec.model.model import Model
from powerspec.model.sampling import Observed, Trial
from powerspec.stats import Values, ranks


def draw(model: Model, trial: Trial) -> list[Observed]:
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
    loss = rng.standard_exponential(shape) / np.repeat([row[LOSS.of(group)] for group in groups], sizes)
    seen_on = np.where(event < loss, entry + event, np.inf)
    dates: list[Values] = [row[DURATION]]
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
