"""The hypothesis layer: boundaries, sidedness and power, written once for every design."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from powerspec.designs.model import BLANK, Model, Names, Outward, Rule, alias, constant
from powerspec.designs.support import OMNIBUS
from powerspec.stats import Values, pivots
from powerspec.stats.distributions import probit, upper_quantile
from powerspec.stats.links import effect_scale, is_ratio
from powerspec.stats.pivots import Pivot
from powerspec.stats.ranges import NOT_NEGATIVE, POSITIVE, PROBABILITY, REAL, Range

T_TESTS = ("t", "welch", "shifted_t")


@dataclass(frozen=True)
class Test:
    """What a design says of its test. With none of these, it is a Wald test of `@contrast` with `se`."""

    pivot: Callable[[Names, Values], Pivot] | None = None  # from a boundary on the contrast's scale
    power: Rule | None = None  # for a test whose power does not follow from a pivot
    df: Rule | None = None


def _wald(s: Names, boundary: Values) -> Pivot:
    return Pivot(s["@contrast"] - boundary, s["se"], s["se"])


def add_question(model: Model) -> None:
    """The inputs that every design has. They come first, so that they are checked even if the design is refused."""
    model.take("alpha", PROBABILITY, missing="Give the significance level, as in `alpha: 0.05`.")
    if model.choose("hypothesis", "difference") != "precision":
        model.take("power", PROBABILITY, missing="Give the target, as in `power: 0.9`, or write `solve: power`.")
    elif model.has("power"):
        model.refuse(
            "`hypothesis: precision` has no `power`. Give or solve for `half_width` instead.", "power", "solve"
        )


def add_hypothesis(model: Model, test: Test) -> None:
    """Defines `@achieved`, the power or half-width at the current inputs, and `@excess`, its lead on the target."""
    hypothesis, name = model.choices["hypothesis"], model.choices["test"]
    sides = model.choose("sides", 2 if hypothesis in ("difference", "precision") else 1)
    if hypothesis == "equivalence" and sides == 2:
        fix = "Remove `sides`, and write `alpha: 0.025` for a two-sided 95% interval or 0.05 for a 90% one."
        model.refuse(f"Equivalence uses two one-sided tests, each at `alpha`. {fix}", "sides")
    if name in OMNIBUS and sides == 1:
        model.refuse(f"`test: {name}` has no direction, so it cannot be one-sided. Remove `sides`.", "sides")
    model.define("@tail", lambda s: s["alpha"] / sides)
    _add_df(model, test)
    model.define("@critical", lambda s: upper_quantile(s["@tail"], s["df"] if name in T_TESTS else None))
    if hypothesis == "precision":
        _add_precision(model)
        return
    model.choices["@both_tails"] = model.choose("both_tails", False) and sides == 2 and hypothesis == "difference"
    if name in OMNIBUS:
        model.define("@side", constant(1))
        model.define("@boundary", constant(0))
    elif hypothesis == "difference":
        model.define("@boundary", alias("@null"))
        _add_side(model)
    else:
        (_add_equivalence_limits if hypothesis == "equivalence" else _add_margin)(model)
        model.define("@wrong_side", lambda s: s["@side"] * (s["@contrast"] - s["@boundary"]) <= 0)
    if name not in OMNIBUS and "@contrast_range" in model.rules:
        _require_possible_null(model)
    if name not in OMNIBUS and model.has_formula:
        _add_pivot(model, test)
        _add_outward_effect(model)
    if model.has_formula:
        model.define("@power", test.power or _pivot_power(model, test))
        model.define("@achieved", alias("@power"))
        model.define("@excess", _excess(model, test))
    if model.solves_size:
        model.define("achieved_power", lambda s: s["@achieved"] if model.has_formula else np.nan * s["n"], show=True)


def _require_possible_null(model: Model) -> None:
    def inside(s: Names, name: str) -> Values:
        least, greatest = s["@contrast_range"]
        return (least < s[name]) & (s[name] < greatest)

    def require(holds: Rule, name: str) -> None:
        fix = "; with one group, it is measured from null_effect" if len(model.groups) == 1 and "margin" in name else ""
        model.require(holds, f"{name} lies beyond any value that the effect can take{fix}", name, about_shares=True)

    if model.has("null_effect"):
        require(lambda s: inside(s, "@null") | (s["@null"] == 0), "null_effect")
    if model.has("margin.lower"):
        require(lambda s: inside(s, "@lower"), "margin.lower")
        require(lambda s: inside(s, "@upper"), "margin.upper")
    elif model.choices["hypothesis"] == "equivalence":
        require(lambda s: inside(s, "@lower") | inside(s, "@upper"), "margin")
    elif model.choices["hypothesis"] != "difference":
        require(lambda s: inside(s, "@boundary"), "margin")


def _add_side(model: Model) -> None:
    """A two-sided test looks towards the effect. A one-sided test has one direction in all its rows."""

    def towards_effect(s: Names) -> Values:
        return np.where(s["delta"] < 0, -1.0, 1.0)

    if model.choices["sides"] == 2:
        model.define("@side", towards_effect)
        return
    if "direction" in model.calculation.choices:
        model.define("@side", constant(search_side(model)))
    else:
        model.define("@plan_delta", BLANK)
        model.from_plan["@plan_delta"] = "delta"
        model.define(
            "@side", lambda s: np.where(np.abs(s["@plan_delta"]) > 0, np.sign(s["@plan_delta"]), towards_effect(s))
        )
    model.define("@wrong_side", lambda s: s["@side"] * s["delta"] < 0)


def _add_df(model: Model, test: Test) -> None:
    name = model.choices["test"]
    if name in ("t", "shifted_t") and (model.has("df") or test.df is None):
        model.take("df", POSITIVE, missing=f"`test: {name}` needs it here, as in `df: n - 1`.")
    elif test.df and name in (*T_TESTS, "anova"):
        model.define("df", test.df, show=True)
        words = "the study is too small to leave any degrees of freedom"
        model.require(lambda s: s["df"] > 0, words, "n", "n_total", *(f"{group}.n" for group in model.groups))


def _add_pivot(model: Model, test: Test) -> None:
    pivot = test.pivot or _wald
    model.has_pivot, model.is_wald = True, test.pivot is None
    model.define("@pivot", lambda s: pivot(s, s["@boundary"]).towards(s["@side"]))
    model.define("@distance", lambda s: s["@pivot"].distance)
    model.define("@se", alias("se") if model.is_wald else lambda s: s["@pivot"].se)
    model.define("@null_se", alias("se") if model.is_wald else lambda s: s["@pivot"].null_se)
    model.define("@correction", constant(0) if model.is_wald else lambda s: s["@pivot"].correction)
    if model.choices["hypothesis"] == "equivalence":
        model.define("@lower_pivot", lambda s: pivot(s, s["@lower"]))
        model.define("@upper_pivot", lambda s: pivot(s, s["@upper"]).towards(-1))


def _excess(model: Model, test: Test) -> Rule:
    """The probit of the power, less that of its target."""
    one_tail = model.choices["hypothesis"] != "equivalence" and not model.choices["@both_tails"]
    if test.power or model.choices["test"] in T_TESTS or not one_tail:
        return lambda s: probit(s["@power"]) - probit(s["power"])
    # Here the probit is at hand, which saves two passes through the normal distribution.
    return lambda s: pivots.beyond_critical(s["@pivot"], s["@critical"]) - probit(s["power"])


def _pivot_power(model: Model, test: Test) -> Rule:
    name = model.choices["test"]
    noncentral = name in ("t", "welch")

    def power(s: Names) -> Values:
        settings = s["@critical"], s["df"] if name in T_TESTS else None, noncentral
        if model.choices["hypothesis"] == "equivalence":
            return pivots.both_reject(s["@lower_pivot"], s["@upper_pivot"], *settings)
        right = pivots.one_tail(s["@pivot"], *settings)
        if not model.choices["@both_tails"]:
            return right
        return np.minimum(right + pivots.one_tail(s["@pivot"].towards(-1), *settings), 1)

    return power


def _shifted_null(s: Names, link: str, change: Values) -> Values:
    """The contrast whose effect differs from the null effect by `change`: a factor for a ratio, else a difference."""
    scale = effect_scale(link)
    return s["@null"] + np.log(change) if is_ratio(link) else scale.apply(scale.invert(s["@null"]) + change)


def _add_margin(model: Model) -> None:
    hypothesis, link = model.choices["hypothesis"], model.choices["@link"]
    better = model.choose("better")
    if better is None:
        fix = (
            "" if model.has("margin") else " It also needs a `margin`; to test for any difference, remove `hypothesis`."
        )
        model.refuse(f"`hypothesis: {hypothesis}` needs `better: higher` or `better: lower`.{fix}", "hypothesis")
    if model.has("margin.lower", "margin.upper"):
        model.refuse(f"`hypothesis: {hypothesis}` has one margin. Give a single number.", "margin")
    side = 1 if better == "higher" else -1
    offset = side if hypothesis == "superiority" else -side
    ratio = is_ratio(link)
    model.take("margin", POSITIVE if ratio else REAL, missing=f"`hypothesis: {hypothesis}` needs one.")
    wanted = ("at least 1" if offset > 0 else "at most 1") if ratio else "a size, not a negative number"
    model.require(
        lambda s: offset * (s["margin"] - 1) >= 0 if ratio else (s["margin"] >= 0) | (offset < 0),
        f"the margin is on the wrong side: for {hypothesis} where {better} is better, it must be {wanted}",
        "margin",
    )
    model.define("@side", constant(side))
    model.define("@boundary", lambda s: _shifted_null(s, link, s["margin"] if ratio else offset * np.abs(s["margin"])))
    model.require(
        lambda s: np.isfinite(s["@boundary"]), "the margin lies outside the effect's range", "margin", about_shares=True
    )
    if model.unknown == "margin":
        model.outward = Outward(lambda s, distance: np.exp(offset * distance) if ratio else distance)


def _add_equivalence_limits(model: Model) -> None:
    link = model.choices["@link"]
    ratio = is_ratio(link)
    if model.has("margin.lower", "margin.upper"):
        for key in ("lower", "upper"):
            model.take(f"margin.{key}", effect_scale(link).domain, missing="Give both limits, or a single `margin`.")
        model.define("@lower", lambda s: _shifted_null(s, link, s["margin.lower"]))
        model.define("@upper", lambda s: _shifted_null(s, link, s["margin.upper"]))
        words = "margin.lower must be below margin.upper"
    else:
        model.take("margin", POSITIVE if ratio else NOT_NEGATIVE, missing="`hypothesis: equivalence` needs one.")

        def limit(s: Names, side: int) -> Values:
            margin = s["margin"]
            return _shifted_null(s, link, np.maximum(margin, 1 / margin) ** side if ratio else side * margin)

        model.define("@lower", lambda s: limit(s, -1))
        model.define("@upper", lambda s: limit(s, 1))
        words = "the margin must leave room between the limits, within the effect's range"
        if model.unknown == "margin":
            model.outward = Outward(lambda s, distance: np.exp(distance) if ratio else distance)
    model.require(lambda s: (s["@lower"] < s["@upper"]) & np.isfinite(s["@upper"] - s["@lower"]), words, "margin")
    if model.unknown in ("margin.lower", "margin.upper"):
        way, scale = (1 if model.unknown == "margin.upper" else -1), effect_scale(link)
        model.outward = Outward(lambda s, distance: scale.invert(s["delta"] + way * distance))
    # The nearer limit decides the size, and stands for the null hypothesis in a simulation.
    model.define("@side", lambda s: np.where(2 * s["@contrast"] > s["@lower"] + s["@upper"], -1.0, 1.0))
    model.define("@boundary", lambda s: np.where(s["@side"] > 0, s["@lower"], s["@upper"]))


def has_shifted_null(model: Model) -> bool:
    """Whether the test is against anything other than no difference."""
    return model.has("null_effect") or model.choices["hypothesis"] != "difference"


def search_side(model: Model) -> int:
    return 1 if model.choose("direction", "increase") == "increase" else -1


def _add_outward_effect(model: Model) -> None:
    hypothesis, scale = model.choices["hypothesis"], effect_scale(model.choices["@link"])
    if model.unknown == "null_effect" and hypothesis == "difference":
        side = search_side(model)
        model.outward = Outward(lambda s, distance: scale.invert(s["@contrast"] - side * distance))
    if model.unknown not in ("effect", "delta"):
        return
    if "better" in model.choices:
        side = 1 if model.choices["better"] == "higher" else -1
        if "direction" in model.calculation.choices and search_side(model) != side:
            model.refuse("`direction` contradicts `better`, which already sets the side. Remove it.", "direction")
    else:
        side = search_side(model)

    def value(s: Names, distance: Values) -> Values:
        origin = (s["@lower"] + s["@upper"]) / 2 if hypothesis == "equivalence" else s["@boundary"]
        contrast = origin + side * distance
        return scale.invert(contrast) if model.unknown == "effect" else contrast - s["@null"]

    model.outward = Outward(value, from_boundary=hypothesis != "equivalence")


def _add_precision(model: Model) -> None:
    ratio = is_ratio(model.choices["@link"])
    model.take("half_width", Range(1 if ratio else 0), missing="`hypothesis: precision` needs one, or solve for it.")
    if model.has("null_effect"):
        model.report("`hypothesis: precision` tests nothing, so it has no `null_effect`. Remove it.", "null_effect")
    if "@contrast_range" in model.rules and model.unknown != "half_width":

        def is_informative(s: Names) -> Values:
            least, greatest = s["@contrast_range"]
            return s["@distance"] < np.maximum(greatest, -least)

        words = "half_width is wider than all the values that the estimate can take"
        model.require(is_informative, words, "half_width", about_shares=True)
    model.has_pivot = model.is_wald = True
    model.define("@distance", lambda s: np.log(s["half_width"]) if ratio else s["half_width"])
    model.define("@se", alias("se"))
    model.define("@null_se", alias("se"))
    model.define("@correction", constant(0))
    model.define("@reach", lambda s: s["@critical"] * s["se"])
    model.define("@achieved", lambda s: np.exp(s["@reach"]) if ratio else s["@reach"])
    model.define("@excess", lambda s: s["@distance"] / s["se"] - s["@critical"])
    model.require(lambda s: s["@tail"] < 0.5, "a one-sided interval needs alpha below 0.5", "alpha")
    if model.solves_size:
        model.define("achieved_half_width", alias("@achieved"), show=True)
