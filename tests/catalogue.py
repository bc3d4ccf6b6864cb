"""Every design and layer, as small specs that the common checks run through.

They are gathered from tests/kinds/test_<kind>.py, which defines:

- DESIGNS: name → a spec that names its test. Keep effects small, so that counts are large and every formula holds.
- FIGURES: outside figures, in the form that tests/validation.py describes.

and, only if it needs them, where a name is "<design>" or "<design> + <layer>":

- BY_SIMULATION: name → spec, for a test with no formula.
- REFUSED: name → words of the refusal, where a design cannot take a layer that its test does.
- STACKED: a list of "<design> + <layer> + <layer>", to check that every input counts in those too.
- CONSERVATIVE: a test → the least type I error that it may have, at a nominal 0.05.
- ROUGH: name → how far its formula may be from its simulated power, if more than 0.01.
- NO_ONE_SOLUTION: design → the inputs that solving cannot give back, since other values have the same power.
- IDLE: name → the inputs that rightly change nothing.

tests/layers/test_<layer>.py defines `added_to(spec)`, which keeps the study about as large. It may have FIGURES, and
`in_full(spec)`, which adds the layer's optional inputs.
"""

from functools import cache
from importlib import import_module

from powerspec.kinds import KINDS, kind_named
from powerspec.layers.optional import LAYERS
from tests.specs import changed, kind_of, model_of, one, plan_of, solved, spec_of, two, without

__all__ = ["changed", "kind_of", "one", "plan_of", "solved", "spec_of", "two", "without"]

KIND_FILES = {kind: import_module(f"tests.kinds.test_{kind}") for kind in KINDS}
LAYER_FILES = {layer.name: import_module(f"tests.layers.test_{layer.name}") for layer in LAYERS}


def gathered(name):
    """One of those mappings, from every kind."""
    entries = [entry for file in KIND_FILES.values() for entry in getattr(file, name, {}).items()]
    assert len(entries) == len(dict(entries)), f"Two kinds use one name in {name}."
    return dict(entries)


DESIGNS, RANK_TESTS, REFUSED = gathered("DESIGNS"), gathered("BY_SIMULATION"), gathered("REFUSED")


def with_feature(spec, layer):
    return LAYER_FILES[layer].added_to(spec)


def designs_of(kind):
    return {name: spec for name, spec in (DESIGNS | RANK_TESTS).items() if kind_of(spec) == kind}


def layers_taken(spec):
    test = kind_named(kind_of(spec)).tests.get(spec.get("test"))
    return [layer for layer in LAYER_FILES if test and layer in test.layers]


# Every design alone, and with each layer that it takes.
COMBINATIONS = DESIGNS | {
    f"{name} + {layer}": with_feature(spec, layer)
    for name, spec in DESIGNS.items()
    for layer in layers_taken(spec)
    if f"{name} + {layer}" not in REFUSED
}


@cache
def _model(design):
    return model_of(DESIGNS[design])


def is_searched(name):
    """Whether its size is the root of a smooth function."""
    model = _model(name.partition(" + ")[0])
    return not (model.direct or model.enumeration)


def _sample():
    """Every design alone; and with each layer, a kind's first design with a Wald statistic and its first without."""
    first = {}
    for name, spec in COMBINATIONS.items():
        design, _, layer = name.partition(" + ")
        first.setdefault((kind_of(spec), layer, _model(design).is_wald) if layer else name, name)
    return list(first.values())


SAMPLE = _sample()  # for checks that are too slow to run over every combination
