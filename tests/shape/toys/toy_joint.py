"""Built on other calculations: independent endpoints, all of which must succeed at one size."""

import math
from functools import partial

from powerspec.layers.optional import choose_test
from powerspec.layers.sizes import add_sizes
from powerspec.model import working as w
from powerspec.model.declarations import Method, Test
from powerspec.model.kind import Kind, Statistic
from powerspec.model.rules import alias, constant

TESTS = {"all": Test(Method.OWN_FORMULA, is_omnibus=True)}


def build(model):
    choose_test(model, TESTS, "all")
    names = model.choose("of")
    add_sizes(model, ["treatment", "control"], dict.fromkeys(["treatment", "control"], constant(1)))
    for name in names:
        if name not in model.siblings:
            model.refuse(f"There is no other calculation `{name}`.", "of")
        prefix = f"@{name}."
        model.repeat(prefix, {"n", "alpha", "power", w.ROUNDED}, source=model.siblings[name](axes=()))
        model.define(f"{name}.power", alias(w.POWER.under(prefix)), show=True)
    return Statistic(power=partial(all_succeed, names))


def all_succeed(names, s):
    return math.prod(s[f"{name}.power"] for name in names)


KIND = Kind("toy_joint", build, TESTS)
