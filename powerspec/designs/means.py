"""In a parallel design, the groups' means and the effect determine each other exactly once."""

from collections.abc import Sequence

import numpy as np

from powerspec.designs.effects import add_effect, has_effect
from powerspec.designs.model import Model, Names, Rule
from powerspec.errors import listing
from powerspec.stats import Values
from powerspec.stats.families import FAMILIES
from powerspec.stats.links import LINKS, Link, power_link
from powerspec.stats.ranges import POSITIVE, REAL, Range
from powerspec.stats.roots import rising_root


def link_of(model: Model, s: Names) -> Link:
    name = model.choices["link"]
    return power_link(s["exponent"]) if name == "power" else LINKS[name]


def mean_range(model: Model) -> Range:
    name = model.choices["link"]
    return FAMILIES[model.choices["family"]].means.narrowed(POSITIVE if name == "power" else LINKS[name].domain)


def variance_is_constant(model: Model) -> bool:
    """Whether the link removes the mean from the variance, as the log does for the gamma family."""
    family, exponent = FAMILIES[model.choices["family"]], model.calculation.inputs.get("exponent")
    known = exponent.constant if exponent and "exponent" not in model.calculation.varied else None
    means = np.array([0.1, 0.3, 0.7])
    slope = link_of(model, {"exponent": np.nan if known is None else known}).slope(means)
    variances = slope**2 * family.variance(means, dict.fromkeys(family.keys, 1.0)) + 0 * means
    return bool(np.allclose(variances, variances[0], rtol=1e-12, atol=0))


def add_weights(model: Model, groups: Sequence[str]) -> None:
    defaults = {1: (1,), 2: (1, -1)}.get(len(groups), ())
    stated = [f"{group}.weight" for group in groups if model.has(f"{group}.weight")]
    if len(stated) < len(groups):
        if not defaults:
            fix = "To compare all their means at once, use `test: anova` or `test: kruskal_wallis`."
            model.refuse(f"With three or more groups, each needs a `weight` in the contrast. {fix}", "groups")
        for group, default in zip(groups, defaults, strict=True):
            written = model.calculation.inputs.get(f"{group}.weight")
            if written and written.constant != default:
                model.refuse("One group has a `weight`, so give the other's too.", *stated)
    for index, group in enumerate(groups):
        model.take(f"{group}.weight", REAL, defaults[index] if defaults else None)
    words = "at least one weight must differ from 0"
    model.require(lambda s: sum(np.abs(s[f"{group}.weight"]) for group in groups) > 0, words, *stated)


def add_every_mean(model: Model, groups: Sequence[str]) -> None:
    """For an omnibus test, which has no contrast."""
    test = model.choices["test"]
    if has_effect(model):
        model.refuse(f"`test: {test}` takes every group's `mean`, and no effect.", "effect", "delta", "solve")
    for group in groups:
        model.take(f"{group}.mean", mean_range(model), missing=f"`test: {test}` needs every group's mean.")


def add_means(model: Model, groups: Sequence[str]) -> None:
    link = model.choices["link"]
    if _unknown_mean_is_the_effect(model, groups):
        model.unknown = "delta"
    given = [group for group in groups if model.has(f"{group}.mean")]
    implied = [group for group in groups if group not in given]
    names = [f"{group}.mean" for group in given]
    for name in names:
        model.take(name, mean_range(model))
    if model.has("overall_mean"):
        if given or len(groups) != 2 or not has_effect(model):
            fix = "It needs two groups and the effect, and replaces the groups' own means."
            model.refuse(f"`overall_mean` does not fit here. {fix}", "overall_mean")
        model.take("overall_mean", mean_range(model))
        add_effect(model, link)
        _add_from_overall_mean(model, groups)
    elif not implied:
        if has_effect(model) and len(groups) == 1:
            model.refuse(
                "There is one group, so its mean is itself the effect. To compare two groups, write the other before "
                f"it: `groups: {{treatment: {{}}, {groups[0]}: {{mean: …}}}}`. To test one group against a known "
                "value, give that as `null_effect`, the true value as the `mean`, and no effect.",
                "groups",
            )
        if has_effect(model):
            fix = "Leave out the mean that should move." if model.unknown in ("effect", "delta") else "Remove one."
            model.refuse(
                f"The effect is fixed twice: by itself, and by {listing(names, 'and')}. {fix}",
                "effect",
                "delta",
                *names,
            )
        add_effect(model, link, lambda s: contrast_of(model, s, groups))
    elif len(implied) == 1 and has_effect(model):
        add_effect(model, link)
        model.choices["@implied"] = implied[0]
        _define_mean(model, implied[0], _implied_mean(model, implied[0], given))
    elif not given and variance_is_constant(model):
        add_effect(model, link)
    else:
        cause = "The means and the effect are incomplete."
        if not given:
            cause = f"With the {model.choices['family']} family and the {link} link, the variance depends on the mean."
        model.refuse(f"{cause} Give every group's `mean`, or the effect and all means but one.", "groups", "design")


def add_contrast_range(model: Model, groups: Sequence[str]) -> None:
    """Where the means are bounded, the contrast may be too: a risk difference lies between −1 and 1."""
    allowed = mean_range(model)

    def ends(s: Names) -> tuple[Values, Values]:
        link = link_of(model, s)
        linked = link.apply(np.float64(allowed.low)), link.apply(np.float64(allowed.high))
        least: Values = 0.0
        greatest: Values = 0.0
        for weight in (s[f"{group}.weight"] for group in groups):
            first, second = (np.where(weight == 0, 0.0, weight * end) for end in linked)
            least, greatest = least + np.minimum(first, second), greatest + np.maximum(first, second)
        return least, greatest

    if allowed != REAL:
        model.define("@contrast_range", ends)


def _unknown_mean_is_the_effect(model: Model, groups: Sequence[str]) -> bool:
    """The detectable mean is then sought as the detectable effect is, from the null outwards."""
    names = [f"{group}.mean" for group in groups]
    free = not has_effect(model) and "between" not in model.calculation.choices
    return model.unknown in names and all(map(model.has, names)) and free and model.choices["hypothesis"] != "precision"


def contrast_of(model: Model, s: Names, groups: Sequence[str]) -> Values:
    link = link_of(model, s)
    return sum(s[f"{group}.weight"] * link.apply(s[f"{group}.mean"]) for group in groups)


def _define_mean(model: Model, group: str, rule: Rule) -> None:
    model.define(f"{group}.mean", rule, show=True)
    model.limit(f"{group}.mean", mean_range(model), "effect", "delta")


def _implied_mean(model: Model, group: str, others: Sequence[str]) -> Rule:
    return lambda s: link_of(model, s).invert((s["@contrast"] - contrast_of(model, s, others)) / s[f"{group}.weight"])


def _add_from_overall_mean(model: Model, groups: Sequence[str]) -> None:
    first, second = groups
    words = "overall_mean needs weights of opposite signs"
    model.require(lambda s: s[f"{first}.weight"] * s[f"{second}.weight"] < 0, words, "overall_mean")
    model.define("@share", lambda s: 1 / (1 + s[f"{second}.allocation"] / s[f"{first}.allocation"]))

    def first_mean(s: Names) -> Values:
        names = ["overall_mean", "@share", "@contrast", f"{first}.weight", f"{second}.weight"]
        exponent = s["exponent"] if model.choices["link"] == "power" else 1.0
        values = np.broadcast_arrays(*(s[name] for name in names), exponent)
        mean, share, contrast, w1, w2, exponent = (x.ravel() for x in values)
        if model.choices["link"] == "identity":
            return ((contrast * (1 - share) - w2 * mean) / (w1 * (1 - share) - w2 * share)).reshape(values[0].shape)

        def excess(mean1: Values, rows: Values) -> Values:
            link = link_of(model, {"exponent": exponent[rows]})
            mean2 = (mean[rows] - share[rows] * mean1) / (1 - share[rows])
            found = w1[rows] * link.apply(mean1) + w2[rows] * link.apply(mean2)
            return (found - contrast[rows]) * np.sign(w1[rows] * link.slope(mean1))

        top = mean_range(model).high
        low, high = np.maximum(0, (mean - (1 - share) * top) / share), np.minimum(top, mean / share)
        low, high = low + 1e-13 * (high - low), high - 1e-13 * (high - low)
        root = rising_root(excess, low, high)
        return np.where((root > low) & (root < high), root, np.nan).reshape(values[0].shape)

    _define_mean(model, first, first_mean)
    _define_mean(model, second, lambda s: (s["overall_mean"] - s["@share"] * s[f"{first}.mean"]) / (1 - s["@share"]))
