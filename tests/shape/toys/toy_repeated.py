"""A covariance matrix: the difference in the mean over several visits, by generalised least squares."""

import numpy as np

from powerspec.layers.effects import add_effect, effect_on
from powerspec.layers.optional import OVER_A_PIVOT, choose_test
from powerspec.layers.sizes import add_se_from_sdinf, add_sizes
from powerspec.model.declarations import Method, Test
from powerspec.model.kind import Kind, Statistic
from powerspec.model.quantities import CORRELATION, SPREAD
from powerspec.model.rules import Working, constant
from powerspec.stats.ranges import POSITIVE, Range

TESTS = {"wald": Test(Method.NORMAL, OVER_A_PIVOT)}
MATRIX = Working("@correlations")


def build(model):
    choose_test(model, TESTS, "wald")
    add_effect(model, effect_on("identity"))
    model.take("sd", POSITIVE, about=SPREAD)
    if written := model.choose("matrix"):
        model.define(MATRIX, lambda s: (np.array(written),))
    else:
        times = np.array(model.choose("times"))
        apart = np.abs(times[:, None] - times)
        model.take("correlation", Range(0, 1), about=CORRELATION)
        model.define(MATRIX, lambda s: (np.asarray(s["correlation"])[..., None, None] ** apart,))
    add_sizes(model, ["treatment", "control"], dict.fromkeys(["treatment", "control"], constant(1)))
    model.define("sdinf", lambda s: s["sd"] * np.sqrt(2 / np.linalg.pinv(known(s)).sum((-2, -1))), show=True)
    add_se_from_sdinf(model)
    return Statistic()


def known(s):
    """LAPACK refuses the blanks of a row that has no answer."""
    return np.nan_to_num(s[MATRIX][0])


KIND = Kind("toy_repeated", build, TESTS)
