"""The outside figures, from each kind's and each layer's test file.

Its FIGURES is YAML: a heading for docs/validation.md → a list of `what`, `source`, `spec` and `figures`. A figure is
met to the digits written, unless it is [value, tolerance]. alpha is 0.05 unless it is stated, or the kind has no tests.
"""

from decimal import Decimal

import yaml

from powerspec.kinds import kind_named
from tests.catalogue import KIND_FILES, LAYER_FILES
from tests.specs import kind_of, plan_of


class _Loader(yaml.SafeLoader):
    """Keeps the digits of a figure as written."""


_Loader.add_constructor("tag:yaml.org,2002:float", lambda loader, node: Decimal(node.value))


def sections_in(file):
    return list(yaml.load(getattr(file, "FIGURES", "{}"), _Loader).items())


SECTIONS = [section for file in (*KIND_FILES.values(), *LAYER_FILES.values()) for section in sections_in(file)]
CASES = [case for _, cases in SECTIONS for case in cases]


def solved_plan(case):
    spec = case["spec"]
    has_alpha = spec["solve"] != "alpha" and kind_named(kind_of(spec)).tests
    return plan_of({"powerspec": 1, **({"alpha": 0.05} if has_alpha else {}), **spec})


def figures_of(case):
    """(column, the source's value, the tolerance, whether that was stated)."""
    for column, figure in case["figures"].items():
        if isinstance(figure, list):
            yield column, Decimal(figure[0]), figure[1], True
        else:
            yield column, Decimal(figure), Decimal(5).scaleb(Decimal(figure).as_tuple().exponent - 1), False
