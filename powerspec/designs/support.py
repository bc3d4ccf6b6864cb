"""Which kinds, tests and layers combine. docs/designs.md shows these tables, and a test holds it to them."""

from powerspec.designs.model import Model
from powerspec.errors import listing

# feature → (its name in a message, the key to point at)
FEATURES = {
    "margin": ("a noninferiority or superiority margin", "hypothesis"),
    "equivalence": ("`hypothesis: equivalence`", "hypothesis"),
    "precision": ("`hypothesis: precision`", "hypothesis"),
    "cluster": ("`cluster`", "cluster"),
    "r_squared": ("`r_squared`", "r_squared"),
    "strata": ("`strata`", "strata"),
    "interim": ("`interim`", "interim"),
}
_ALL = frozenset(FEATURES)
_LAYERS = frozenset({"margin", "equivalence", "precision", "interim"})
_SCORE = frozenset({"margin", "equivalence", "cluster", "interim"})
_NONE: frozenset[str] = frozenset()
_BY_T = dict.fromkeys(("t", "wald", "shifted_t"), _LAYERS)

# kind → test → the features it takes
SUPPORT: dict[str, dict[str, frozenset[str]]] = {
    "parallel": {
        "wald": _ALL,
        "t": _ALL,
        "shifted_t": _ALL,
        "welch": _ALL - {"strata"},
        "score": _SCORE,
        "score_cc": _SCORE,
        "exact": frozenset({"margin"}),
        "anova": frozenset({"cluster", "r_squared"}),
        "mann_whitney": _NONE,
        "kruskal_wallis": _NONE,
    },
    "influence": _BY_T,
    "paired": _BY_T,
    "crossover": _BY_T,
    "matched": {"dupont": _LAYERS - {"precision"}, "ury": frozenset({"interim"}), "mcnemar": frozenset({"interim"})},
    "dose_response": {"wald": _LAYERS},
    "survival": {"schoenfeld": _LAYERS, "freedman": frozenset({"interim"})},
}
OMNIBUS = ("anova", "kruskal_wallis")
RANK_TESTS = ("mann_whitney", "kruskal_wallis")


def _features(model: Model) -> list[str]:
    choices, hypothesis = model.calculation.choices, model.choices["hypothesis"]
    present = {
        "margin": hypothesis in ("noninferiority", "superiority"),
        "equivalence": hypothesis == "equivalence",
        "precision": hypothesis == "precision",
        "cluster": model.has("cluster.size", "cluster.icc", "cluster.size_cv"),
        "r_squared": model.written("r_squared"),
        "strata": "strata" in choices,
        "interim": "interim.at" in choices,
    }
    return [feature for feature in FEATURES if present[feature]]


def choose_test(model: Model, default: str) -> str:
    """The test, once it is known to suit the kind and every layer in the spec."""
    kind = model.choices["kind"]
    test, tests = model.choose("test", default), SUPPORT[kind]
    if test not in tests:
        model.refuse(f"`test: {test}` does not apply to `kind: {kind}`. Use {listing(tests)}.", "test")
    features = _features(model)
    for feature in features:
        words, key = FEATURES[feature]
        if feature not in tests[test]:
            able = [other for other in tests if feature in tests[other]]
            if able:
                model.refuse(f"`test: {test}` cannot be combined with {words}. Use the test {listing(able)}.", key)
            caution = f"powerspec has no method for it, and a size without `{key}` would be that of another study."
            model.refuse(f"`kind: {kind}` cannot be combined with {words}: {caution}", key)
        if feature in ("equivalence", "precision") and "interim" in features:
            model.refuse(f"`interim` cannot be combined with {words}: it needs a single z or t statistic.", "interim")
    return test
