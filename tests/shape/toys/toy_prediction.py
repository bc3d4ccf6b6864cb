"""No alpha and no power: enough events for each predictor, and the overall risk to within 0.05."""

import numpy as np

from powerspec.layers.sizes import WHOLE, add_sizes
from powerspec.model.kind import Kind
from powerspec.model.quantities import NUISANCE_SHARE
from powerspec.model.rules import Working, constant
from powerspec.stats.ranges import POSITIVE, PROBABILITY

NEEDED = Working("@needed")


def build(model):
    model.take("predictors", POSITIVE)
    model.take("chance", PROBABILITY, about=NUISANCE_SHARE)
    add_sizes(model, [WHOLE], {WHOLE: constant(1)})
    model.define("n_events", lambda s: 10 * s["predictors"] / s["chance"], show=True)
    model.define("n_risk", lambda s: (1.96 / 0.05) ** 2 * s["chance"] * (1 - s["chance"]), show=True)
    model.define(NEEDED, lambda s: np.maximum(s["n_events"], s["n_risk"]))
    model.direct = NEEDED


KIND = Kind("toy_prediction", build)
