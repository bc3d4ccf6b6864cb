"""The tests of a parallel design, and the layers that each takes."""

import numpy as np

from powerspec.kinds.parallel.anova import anova_statistic
from powerspec.kinds.parallel.exact import exact_statistic
from powerspec.kinds.parallel.score import score_statistic
from powerspec.kinds.parallel.variance import TERM
from powerspec.layers.optional import EVERY_LAYER, z_and_t_tests
from powerspec.model import working as w
from powerspec.model.declarations import Method, Test
from powerspec.model.kind import Statistic
from powerspec.model.model import Model
from powerspec.model.rules import Names, each, total
from powerspec.stats import Values

_SCORE = Test(Method.NORMAL, frozenset({"margin", "equivalence", "cluster", "interim"}))
TESTS = {
    **z_and_t_tests(EVERY_LAYER),
    "welch": Test(Method.NONCENTRAL_T, EVERY_LAYER - {"strata"}),
    "score": _SCORE,
    "score_cc": _SCORE,
    "exact": Test(Method.ENUMERATION, frozenset({"margin"})),
    "anova": Test(Method.OWN_FORMULA, frozenset({"cluster", "r_squared"}), is_omnibus=True),
    "mann_whitney": Test(Method.SIMULATION),
    "kruskal_wallis": Test(Method.SIMULATION, is_omnibus=True),
}
RANK_TESTS = ("mann_whitney", "kruskal_wallis")


def statistic(model: Model) -> Statistic:
    test, groups = model.choices["test"], model.groups

    def residual_df(s: Names) -> Values:
        return total(s, each(groups, w.UNITS)) - (len(groups) + s[w.COVARIATES])

    if test == "welch":
        return _welch(model)
    if test in ("score", "score_cc"):
        return score_statistic(model)
    if test == "exact":
        return exact_statistic(model)
    if test == "anova":
        return anova_statistic(model, residual_df)
    if test in RANK_TESTS:
        _check_rank_test(model)
    return Statistic(df=residual_df)


def _welch(model: Model) -> Statistic:
    groups = model.groups

    def df(s: Names) -> Values:
        """Satterthwaite 1946."""
        parts = [(s[TERM.of(g)] / s[w.UNITS.of(g)] / s[w.VARIANCE], s[w.UNITS.of(g)] - 1) for g in groups]
        return 1 / sum(share**2 / np.where(own > 0, own, np.nan) for share, own in parts) - s[w.COVARIATES]

    return Statistic(df=df)


def _check_rank_test(model: Model) -> None:
    test, groups = model.choices["test"], model.groups
    if len(groups) < 2 or (test == "mann_whitney" and len(groups) > 2):
        model.refuse("`mann_whitney` compares two groups, and `kruskal_wallis` two or more.", "test")
    if model.has("null_effect"):
        model.refuse(f"`test: {test}` cannot be combined with `null_effect`. Remove it.", "null_effect")
    if "simulate.seed" not in model.calculation.choices:
        model.refuse(f"`test: {test}` has no formula. Add `simulate: {{runs: 10000, seed: 1}}`.", "test")
    if model.unknown not in ("n", "power"):
        model.refuse(
            f"`test: {test}` can solve for `n` or `power`. Put `{model.unknown}` in the grid instead.", "solve"
        )
    if not model.choices["round"]:
        model.refuse(f"`test: {test}` draws whole participants. Remove `round: false`.", "round")
    if model.effect:
        words = "a rank test compares two groups directly, so their weights must be equal and opposite"
        model.require(lambda s: total(s, each(groups, "weight")) == 0, words, f"{groups[0]}.weight")
        model.define(w.NO_EFFECT, lambda s: s["delta"] == 0)
    else:
        first, *others = each(groups, "mean")
        model.define(w.NO_EFFECT, lambda s: sum(np.abs(s[name] - s[first]) for name in others) == 0)
