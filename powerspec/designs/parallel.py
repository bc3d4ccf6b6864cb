"""Independent groups and a contrast of their linked means (Newson 2004, eq. 14 to 19)."""

from collections.abc import Sequence

import numpy as np

from powerspec import limits
from powerspec.designs import means, parallel_tests, strata
from powerspec.designs.effects import has_effect
from powerspec.designs.hypotheses import Test
from powerspec.designs.model import Model, Names, constant
from powerspec.designs.parallel_analysis import add_sampler
from powerspec.designs.sizes import add_sizes
from powerspec.designs.spreads import add_spread, choose_family, differs_by_group, spread_of
from powerspec.designs.support import OMNIBUS, choose_test
from powerspec.spec.calculation import DEFAULT_GROUPS
from powerspec.stats import Values
from powerspec.stats.families import FAMILIES
from powerspec.stats.ranges import NOT_NEGATIVE, REAL, SHARE_LOST, Range

_USUAL_LINKS = {"bernoulli": "`identity` for a risk difference, `log` for a risk ratio or `logit` for an odds ratio"}


def build(model: Model) -> Test:
    family = choose_family(model, list(FAMILIES))
    link = _choose_link(model, family)
    groups = model.choose("groups", DEFAULT_GROUPS)
    strata.declare_strata(model)
    by_t = family == "lognormal" or (family, link) == ("normal", "identity")
    model.choices["@by_group"] = differs_by_group(model, groups)
    test = choose_test(model, "wald" if not by_t else "welch" if model.choices["@by_group"] else "t")
    for group in groups:
        add_spread(model, group)
    _add_variance_factor(model)
    if test in OMNIBUS and not (test == "kruskal_wallis" and len(groups) == 2 and has_effect(model)):
        means.add_every_mean(model, groups)
    else:
        means.add_weights(model, groups)
        means.add_means(model, groups)
        means.add_contrast_range(model, groups)
    add_sizes(model, groups)
    if "@contrast" in model.rules:
        _add_standard_error(model, groups)
    add_sampler(model)
    return parallel_tests.describe(model)


def _choose_link(model: Model, family: str) -> str:
    link = model.choose("link", FAMILIES[family].default_link)
    if link is None:
        fix = _USUAL_LINKS.get(family, "`identity` for a difference or `log` for a ratio")
        model.refuse(f"The {family} family needs a `link` under `design`: {fix}.", "family")
    if link == "atanh":
        model.refuse("`link: atanh` is for `kind: influence`. Choose another link.", "link")
    if link == "power":
        model.take("exponent", REAL)
        model.require(lambda s: s["exponent"] != 0, "exponent must not be 0; that case is the log link", "exponent")
    return link


def _add_variance_factor(model: Model) -> None:
    """`@factor` takes the variance of one person to that of one unit, after any adjustment for baseline."""
    clustered, adjusted = model.has("cluster.size", "cluster.icc", "cluster.size_cv"), model.written("r_squared")
    if clustered:
        model.take("cluster.size", Range(1, includes_low=True))
        model.take("cluster.icc", Range(0, 1, True, True))
        model.take("cluster.size_cv", NOT_NEGATIVE, 0)
        model.define(
            "design_effect",  # Eldridge, Ashby and Kerry 2006
            lambda s: 1 + ((s["cluster.size_cv"] ** 2 + 1) * s["cluster.size"] - 1) * s["cluster.icc"],
            show=True,
        )
    if adjusted:
        if model.choices["family"] not in ("normal", "lognormal"):
            family = model.choices["family"]
            model.refuse(
                f"`r_squared` cannot be combined with the {family} family: use normal or lognormal.", "r_squared"
            )
        model.take("r_squared", SHARE_LOST)
        model.take("covariates", Range(1, limits.COVARIATES, True, True, whole=True), 1)
        if "simulate.seed" in model.calculation.choices or not model.has("covariates"):
            model.descriptive.add("covariates")
    model.define("@covariates", (lambda s: s["covariates"]) if adjusted else constant(0))

    def factor(s: Names) -> Values:
        return (s["design_effect"] / s["cluster.size"] if clustered else 1.0) * (
            1 - s["r_squared"] if adjusted else 1.0
        )

    model.define("@factor", factor)


def _add_standard_error(model: Model, groups: Sequence[str]) -> None:
    family = model.choices["family"]
    is_constant = means.variance_is_constant(model)

    def variance(s: Names, group: str) -> Values:
        mean = np.float64(0.5) if is_constant else s[f"{group}.mean"]
        return means.link_of(model, s).slope(mean) ** 2 * FAMILIES[family].variance(mean, spread_of(s, family, group))

    def add(group: str) -> None:
        model.define(f"@variance.{group}", lambda s: variance(s, group))  # eq. 17, squared
        model.define(f"@term.{group}", lambda s: s[f"{group}.weight"] ** 2 * s["@factor"] * s[f"@variance.{group}"])

    for group in groups:
        add(group)
    model.define("@unit_variance", lambda s: sum(s[f"@term.{g}"] / s[f"{g}.allocation"] for g in groups))  # eq. 19
    model.define("@variance", lambda s: sum(s[f"@term.{g}"] / s[f"@units.{g}"] for g in groups))  # eq. 18
    if "strata" in model.choices:
        strata.add_strata(model)
    model.define("sdinf", lambda s: np.sqrt(s["@unit_variance"]), show=True)
    model.define("se", lambda s: np.sqrt(s["@variance"]), show=True)
