"""What each test of a parallel design needs, and the power of those that are not Wald tests."""

import numpy as np

from powerspec.designs import means
from powerspec.designs.hypotheses import Test, has_shifted_null, search_side
from powerspec.designs.model import Model, Names, Outward
from powerspec.designs.sizes import total
from powerspec.designs.support import RANK_TESTS
from powerspec.stats import Values, exact, proportions
from powerspec.stats.distributions import f_critical, noncentral_f_above
from powerspec.stats.families import FAMILIES
from powerspec.stats.pivots import Pivot
from powerspec.stats.rounding import is_whole


def describe(model: Model) -> Test:
    test, groups = model.choices["test"], model.groups

    def residual_df(s: Names) -> Values:
        return total(s, "@units.*", groups) - (len(groups) + s["@covariates"])

    if test == "welch":
        return _welch(model)
    if test in ("score", "score_cc"):
        return _score(model)
    if test == "exact":
        return _exact(model)
    if test == "anova":
        _add_noncentrality(model)
        return Test(df=residual_df, power=lambda s: _anova_power(s, len(groups) - 1))
    if test in RANK_TESTS:
        _check_rank_test(model)
    return Test(df=residual_df)


def _welch(model: Model) -> Test:
    groups = model.groups

    def df(s: Names) -> Values:
        """Satterthwaite 1946."""
        parts = [(s[f"@term.{g}"] / s[f"@units.{g}"] / s["@variance"], s[f"@units.{g}"] - 1) for g in groups]
        return 1 / sum(share**2 / np.where(own > 0, own, np.nan) for share, own in parts) - s["@covariates"]

    return Test(df=df)


def orientation(model: Model, s: Names) -> Values:
    """+1 where the contrast rises with the first group's mean."""
    return np.sign(s[f"{model.groups[0]}.weight"] * means.link_of(model, s).slope(0.5))


def null_mean(model: Model, s: Names, boundary: Values) -> Values:
    """Of a single group."""
    return means.link_of(model, s).invert(boundary / s[f"{model.groups[0]}.weight"])


def _check_counts_design(model: Model) -> None:
    test, groups = model.choices["test"], model.groups
    if f"{groups[0]}.mean" not in model.rules:
        model.refuse(f"`test: {test}` needs the risks themselves. Give a group's `mean`.", "test")
    if len(groups) == 2:
        words = f"test {test} compares two groups directly, so their weights must be equal and opposite"
        model.require(lambda s: total(s, "*.weight", groups) == 0, words, f"{groups[0]}.weight")
        return
    allowed = means.mean_range(model)
    limits = ("@lower", "@upper") if model.choices["hypothesis"] == "equivalence" else ("@boundary",)
    model.define("@null_mean", lambda s: null_mean(model, s, s["@boundary"]))
    model.require(
        lambda s: np.all(np.broadcast_arrays(*(allowed.holds(null_mean(model, s, s[name])) for name in limits)), 0),
        f"the mean under the null hypothesis, which null_effect sets, must be {allowed}",
        "null_effect",
        "test",
        about_shares=True,
    )


def score_pivot(model: Model, s: Names, boundary: Values, risks: list[Values], sizes: list[Values]) -> Pivot:
    """Serves the formula, with true risks, and the simulation, with observed ones."""
    if len(risks) == 1:
        pivot = proportions.one_proportion(risks[0], sizes[0], null_mean(model, s, boundary))
    else:
        ratio = model.choices["link"] == "log" and has_shifted_null(model)
        null = boundary / s[f"{model.groups[0]}.weight"]
        pivot = proportions.two_proportions(*risks, *sizes, np.exp(null) if ratio else null, ratio)  # type: ignore[call-arg]
    return pivot.towards(orientation(model, s))


def _score(model: Model) -> Test:
    test, groups = model.choices["test"], model.groups
    if model.choices["family"] != "bernoulli" or len(groups) > 2:
        model.refuse(f"`test: {test}` is for one or two groups of the bernoulli family. Use `test: wald`.", "test")
    _check_counts_design(model)
    if len(groups) == 2 and has_shifted_null(model):
        link = model.choices["link"]
        if link not in ("identity", "log"):
            fix = "Use the identity or log link, or `test: wald`."
            model.refuse(f"`test: {test}` with a margin or `null_effect` cannot use the {link} link. {fix}", "test")
        if link == "identity":
            words = "a risk difference under the null hypothesis must lie between -1 and 1"
            model.require(
                lambda s: np.abs(s["@boundary"] / s[f"{groups[0]}.weight"]) < 1,
                words,
                "margin",
                "null_effect",
                about_shares=True,
            )

        def null_risks(s: Names) -> tuple[Values, Values]:
            null = s["@boundary"] / s[f"{groups[0]}.weight"]
            p1, p2, n1, n2 = *(s[f"{g}.mean"] for g in groups), *(s[f"@units.{g}"] for g in groups)
            return proportions.null_risks(p1, p2, n1, n2, np.exp(null) if link == "log" else null, link == "log")

        model.define("@null_risks", null_risks)

    def pivot(s: Names, boundary: Values) -> Pivot:
        sizes = [s[f"@units.{group}"] / s["@factor"] for group in groups]
        found = score_pivot(model, s, boundary, [s[f"{group}.mean"] for group in groups], sizes)
        return found._replace(correction=sum(0.5 / s[f"{g}.n"] for g in groups)) if test == "score_cc" else found

    return Test(pivot)


def _exact(model: Model) -> Test:
    family, groups = model.choices["family"], model.groups
    if (family, len(groups)) not in (("bernoulli", 1), ("bernoulli", 2), ("poisson", 1)):
        model.refuse("`test: exact` is for one or two bernoulli groups, or one poisson group.", "test")
    if len(groups) == 2 and has_shifted_null(model):
        fix = "Use `test: score`, which is Farrington and Manning's."
        model.refuse(f"Fisher's `test: exact` cannot be combined with a margin or `null_effect`. {fix}", "test")
    _check_counts_design(model)
    first, binomial = groups[0], family == "bernoulli"
    if binomial:
        if not model.choices["round"]:
            model.refuse("`test: exact` counts whole participants. Remove `round: false`.", "round")
        model.require(
            lambda s: np.all(np.broadcast_arrays(*(is_whole(s[f"{group}.n"]) for group in groups)), 0),
            "an exact test needs a whole number in each group",
            *("n", "n_total", f"{first}.n"),
        )
    else:
        words = "the exact Poisson test needs dispersion 1"
        model.require(lambda s: s[f"@dispersion.{first}"] == 1, words, "dispersion", f"{first}.dispersion")
    if model.solves_size:
        model.define(f"{model.unknown}_stable", lambda s: s[model.unknown] * np.nan, count=True)
    if len(groups) == 1:
        model.define(
            "@trials", lambda s: np.rint(s[f"{first}.n"]) if binomial else s[f"{first}.n"] * s[f"@exposure.{first}"]
        )
        model.define("@counts", lambda s: exact.critical_counts(binomial, s["@trials"], s["@null_mean"], s["@tail"]))
        at_most, at_least = exact.count_tails(binomial)

        def tails(s: Names, mean: Values) -> tuple[Values, Values]:
            return at_most(s["@counts"][0], s["@trials"], mean), at_least(s["@counts"][1], s["@trials"], mean)

        model.define("@tails", lambda s: tails(s, s[f"{first}.mean"]))
        model.define("@null_tails", lambda s: tails(s, s["@null_mean"]))

        def tooth(s: Names) -> Values:
            """The step in size that moves the critical count by one."""
            rate = np.minimum(s["@null_mean"], 1 - s["@null_mean"]) if binomial else s["@null_mean"]
            return 1 / (rate * s[f"{first}.allocation"] * (1 if binomial else s[f"@exposure.{first}"]))

        model.define("@tooth", tooth)
    else:
        names = [f"{group}.{key}" for key in ("n", "mean") for group in groups]
        model.define("@tails", lambda s: exact.fisher_tails(*(s[k] for k in (*names, "alpha")), model.choices["sides"]))  # type: ignore[call-arg]
    model.define("@upwards", lambda s: s["@side"] * orientation(model, s) > 0)

    def power(s: Names) -> Values:
        (below, above), upwards = s["@tails"], s["@upwards"]
        return np.minimum(below + above, 1) if model.choices["@both_tails"] else np.where(upwards, above, below)

    def approximate(s: Names, boundary: Values) -> Pivot:
        """Only to start the search."""
        if binomial:
            return score_pivot(model, s, boundary, [s[f"{g}.mean"] for g in groups], [s[f"{g}.n"] for g in groups])
        rate, null = s[f"{first}.mean"], null_mean(model, s, boundary)
        return Pivot((rate - null) * orientation(model, s), np.sqrt(rate / s["@trials"]), np.sqrt(null / s["@trials"]))

    return Test(approximate, power)


def _add_noncentrality(model: Model) -> None:
    family, groups = model.choices["family"], model.groups
    if family not in ("normal", "lognormal") or model.choices["link"] != FAMILIES[family].default_link:
        model.refuse("`test: anova` is for the normal or lognormal family, with its default link.", "test")
    if len(groups) < 2 or model.choices["@by_group"]:
        model.refuse("`test: anova` needs two or more groups with one common spread, given under `design`.", "test")
    spread = f"@{'sd' if family == 'normal' else 'sd_log'}.{groups[0]}"

    def centre(s: Names, among: list[str]) -> Values:
        link = means.link_of(model, s)
        return sum(s[f"@units.{g}"] * link.apply(s[f"{g}.mean"]) for g in among) / total(s, "@units.*", among)

    def noncentrality(s: Names) -> Values:
        link = means.link_of(model, s)
        squares = sum(s[f"@units.{g}"] * (link.apply(s[f"{g}.mean"]) - s["@centre"]) ** 2 for g in groups)
        return squares / (s[spread] ** 2 * s["@factor"])

    model.define("@centre", lambda s: centre(s, list(groups)))
    model.define("noncentrality", noncentrality, show=True)
    model.define("@f_critical", lambda s: f_critical(s["alpha"], len(groups) - 1, s["df"]))
    others = [group for group in groups if f"{group}.mean" != model.unknown]
    if len(others) < len(groups):
        side = search_side(model)
        model.outward = Outward(lambda s, distance: means.link_of(model, s).invert(centre(s, others) + side * distance))


def _anova_power(s: Names, between: int) -> Values:
    return noncentral_f_above(s["@f_critical"], between, s["df"], s["noncentrality"])


def _check_rank_test(model: Model) -> None:
    test, groups = model.choices["test"], model.groups
    model.has_formula = False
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
    if "@contrast" in model.rules:
        words = "a rank test compares two groups directly, so their weights must be equal and opposite"
        model.require(lambda s: total(s, "*.weight", groups) == 0, words, f"{groups[0]}.weight")
