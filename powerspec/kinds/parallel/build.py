"""Puts a parallel design together: its family, means, layers, sizes and test."""

import re

from powerspec.kinds.parallel import means, tests
from powerspec.kinds.parallel.analysis import add_sampler
from powerspec.kinds.parallel.cautions import add_cautions
from powerspec.kinds.parallel.variance import add_standard_error
from powerspec.layers import adjustment, clusters, strata
from powerspec.layers.effects import has_effect
from powerspec.layers.optional import choose_test
from powerspec.layers.sizes import add_sizes
from powerspec.layers.spreads import add_spread, choose_family, differs_by_group
from powerspec.model import working as w
from powerspec.model.kind import Statistic
from powerspec.model.model import Model
from powerspec.spec.calculation import DEFAULT_GROUPS
from powerspec.stats.families import FAMILIES
from powerspec.stats.ranges import REAL

_USUAL_LINKS = {"bernoulli": "`identity` for a risk difference, `log` for a risk ratio or `logit` for an odds ratio"}
# Such as person-years, or expected deaths.
_NOT_PEOPLE = re.compile(r"\b(years|months|weeks|days|hours|time|expected)\b", re.IGNORECASE)


def build(model: Model) -> Statistic:
    family = choose_family(model, list(FAMILIES))
    link = _choose_link(model, family)
    groups = model.choose("groups", DEFAULT_GROUPS)
    strata.declare(model)
    default = "wald"
    if family == "lognormal" or (family, link) == ("normal", "identity"):
        default = "welch" if differs_by_group(model, groups) else "t"
    test = choose_test(model, tests.TESTS, default)
    for group in groups:
        add_spread(model, group)
    _add_variance_factor(model, family)
    if tests.TESTS[test].is_omnibus and not (test == "kruskal_wallis" and len(groups) == 2 and has_effect(model)):
        means.add_every_mean(model, groups)
    else:
        means.add_weights(model, groups)
        means.add_means(model, groups)
        means.add_contrast_range(model, groups)
    if family == "poisson" and _NOT_PEOPLE.search(model.calculation.prose.get("participants") or ""):
        model.counts_people = False
    add_sizes(model, groups)
    if model.effect:
        add_standard_error(model)
    add_sampler(model)
    add_cautions(model)
    return tests.statistic(model)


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


def _add_variance_factor(model: Model, family: str) -> None:
    if adjustment.is_present(model) and family not in ("normal", "lognormal"):
        model.refuse(f"`r_squared` cannot be combined with the {family} family: use normal or lognormal.", "r_squared")
    clusters.add(model)
    adjustment.add(model)
    model.define(w.FACTOR, lambda s: clusters.variance_factor(model, s) * adjustment.variance_factor(model, s))
