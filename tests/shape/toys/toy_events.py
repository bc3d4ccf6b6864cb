"""No participants: a hazard ratio from a number of events."""

import numpy as np

from powerspec.layers.effects import add_effect, effect_on
from powerspec.layers.optional import OVER_A_PIVOT, choose_test
from powerspec.layers.sizes import add_rounding
from powerspec.model import working as w
from powerspec.model.declarations import Method, Test
from powerspec.model.kind import Kind, Statistic
from powerspec.model.quantities import Quantity, Unit
from powerspec.model.rules import constant
from powerspec.stats.ranges import POSITIVE

TESTS = {"wald": Test(Method.NORMAL, OVER_A_PIVOT)}


def build(model):
    choose_test(model, TESTS, "wald")
    add_effect(model, effect_on("log"))
    model.take("events", POSITIVE, about=Quantity(Unit.EVENTS))
    model.size, model.sizes, model.counts_people = "events", ["events"], False
    model.define(w.ROUNDED, constant(False))
    if model.unknown == "events":
        add_rounding(model)
    model.define("se", lambda s: 2 / np.sqrt(s["events"]), show=True)
    model.se_falls_as_root_size = True
    return Statistic()


KIND = Kind("toy_events", build, TESTS)
