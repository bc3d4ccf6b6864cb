"""A standard error that is not σ/√n: one correlation, by Fisher's z."""

import numpy as np

from powerspec.layers.effects import add_effect, effect_on
from powerspec.layers.optional import choose_test
from powerspec.layers.sizes import WHOLE, add_sizes
from powerspec.model.declarations import Method, Test
from powerspec.model.kind import Kind, Statistic
from powerspec.model.rules import constant

TESTS = {"wald": Test(Method.NORMAL, frozenset())}


def build(model):
    choose_test(model, TESTS, "wald")
    add_effect(model, effect_on("atanh"))
    add_sizes(model, [WHOLE], {WHOLE: constant(1)})
    model.require(lambda s: s["n"] > 3, "n must be above 3", "n")
    model.define("se", lambda s: 1 / np.sqrt(s["n"] - 3), show=True)
    return Statistic()


KIND = Kind("toy_correlation", build, TESTS)
