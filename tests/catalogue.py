"""Every design and layer, as small specs that the property tests run through."""

from copy import deepcopy

import powerspec
from powerspec.designs.support import FEATURES, SUPPORT


def spec_of(design, **keys):
    return {"powerspec": 1, "design": design, "alpha": 0.05, "power": 0.8, "solve": "n", **keys}


def solved(spec, **options):
    return powerspec.run(spec, **options).calculations["main"]


def plan_of(spec):
    return solved(spec).plan


def changed(spec, **keys):
    """A copy with these top-level keys replaced; None removes one."""
    return {key: value for key, value in deepcopy(spec | keys).items() if value is not None}


def two(family, link, mean, **keys):
    return {"family": family, "link": link, "groups": {"a": {}, "b": {"mean": mean}}, **keys}


def one(family, link, **keys):
    return {"family": family, "link": link, "groups": {"a": {}}, **keys}


SURVIVAL = {
    "kind": "survival",
    "groups": {"a": {}, "b": {"median": 12}},
    "accrual": 12,
    "follow_up": 9,
    "loss_hazard": 0.01,
}
THREE = {"a": {"mean": 10}, "b": {"mean": 10.3}, "c": {"mean": 10.6}}
WELCH = {"family": "normal", "groups": {"a": {"sd": 2, "allocation": 2}, "b": {"sd": 1}}}
TREND = {g: {"mean": mean, "weight": w} for g, mean, w in (("a", 0.3, -1), ("b", 0.36, 0.5), ("c", 0.4, 0.5))}

# The effects are small, so that counts are large and every formula should hold.
DESIGNS = {
    "t": spec_of({"family": "normal", "sd": 2}, effect=0.4, test="t"),
    "z": spec_of({"family": "normal", "sd": 2}, effect=-0.4, test="wald"),
    "shifted t": spec_of({"family": "lognormal", "cv": 0.5}, effect=1.1, test="shifted_t"),
    "welch": spec_of(WELCH, effect=0.3, test="welch"),
    "one-sample t": spec_of(one("normal", "identity", sd=2), effect=5.3, null_effect=5, test="t"),
    "normal, log": spec_of(two("normal", "log", 10, sd=2), effect=1.04, test="wald"),
    "lognormal, identity": spec_of(two("lognormal", "identity", 10, sd_log=0.3), effect=0.6, test="wald"),
    "gamma": spec_of({"family": "gamma", "link": "log", "cv": 0.5}, effect=1.12, test="wald"),
    "gamma, inverse": spec_of(two("gamma", "inverse", 2, cv=0.4), effect=0.05, test="wald"),
    "gamma, power": spec_of(two("gamma", "power", 4, cv=0.4, exponent=0.3), effect=0.04, test="wald"),
    "inverse gaussian": spec_of(two("inverse_gaussian", "log", 2, dispersion=0.1), effect=0.9, test="wald"),
    "risk difference": spec_of(two("bernoulli", "identity", 0.4), effect=0.06, test="wald"),
    "risk ratio": spec_of(two("bernoulli", "log", 0.4), effect=0.87, test="wald"),
    "odds ratio": spec_of(two("bernoulli", "logit", 0.4, allocation="1:2"), effect=1.3, test="wald"),
    "probit": spec_of(two("bernoulli", "probit", 0.4), effect=0.15, test="wald"),
    "cloglog": spec_of(two("bernoulli", "cloglog", 0.4), effect=0.2, test="wald"),
    "arcsine": spec_of(two("bernoulli", "arcsine", 0.4), effect=0.12, test="wald"),
    "contrast": spec_of({"family": "bernoulli", "link": "identity", "groups": TREND}, test="wald"),
    "rate ratio": spec_of(two("poisson", "log", 0.5, exposure=2), effect=0.85, test="wald"),
    "quasi-poisson": spec_of(two("poisson", "sqrt", 4, dispersion=2), effect=0.15, test="wald"),
    "negative binomial": spec_of(two("negative_binomial", "log", 2, overdispersion=0.3), effect=1.2, test="wald"),
    "score": spec_of(two("bernoulli", "identity", 0.3), effect=0.06, test="score"),
    "score, ratio": spec_of(two("bernoulli", "log", 0.3, allocation="2:1"), effect=1.2, test="score"),
    "score, corrected": spec_of(two("bernoulli", "identity", 0.3), effect=-0.06, test="score_cc"),
    "score, one group": spec_of(one("bernoulli", "identity"), effect=0.33, null_effect=0.3, test="score"),
    "exact binomial": spec_of(one("bernoulli", "identity"), effect=0.36, null_effect=0.3, test="exact"),
    "exact poisson": spec_of(one("poisson", "log"), effect=0.85, test="exact"),
    "fisher": spec_of(two("bernoulli", "identity", 0.3), effect=0.2, test="exact"),
    "anova": spec_of({"family": "normal", "sd": 2, "groups": THREE}, test="anova"),
    "influence": spec_of({"kind": "influence", "link": "atanh", "sdinf": 1.2}, effect=0.2, test="wald"),
    "paired": spec_of({"kind": "paired", "family": "normal", "sd": 2, "correlation": 0.4}, effect=0.4, test="t"),
    "crossover": spec_of({"kind": "crossover", "family": "lognormal", "cv": 0.3}, effect=1.08, test="t"),
    "dupont": spec_of(
        {"kind": "matched", "exposed": 0.3, "controls": 3, "correlation": 0.2}, effect=1.2, test="dupont"
    ),
    "ury": spec_of({"kind": "matched", "exposed": 0.3, "controls": 2}, effect=1.2, test="ury"),
    "mcnemar": spec_of({"kind": "matched", "discordant": 0.4}, effect=1.25, test="mcnemar"),
    "trend, cohort": spec_of({"kind": "dose_response", "exposure_sd": 4, "per": 2}, effect=1.1, test="wald"),
    "trend, controls": spec_of({"kind": "dose_response", "exposure_sd": 4, "controls": 2}, effect=0.96, test="wald"),
    "schoenfeld": spec_of(SURVIVAL, effect=0.75, test="schoenfeld"),
    "freedman": spec_of(SURVIVAL, effect=1.3, test="freedman"),
}
RANK_TESTS = {
    name: spec_of(design, test=name, simulate={"runs": 400, "seed": 1}, **keys)
    for name, design, keys in (
        ("mann_whitney", {"family": "normal", "sd": 1}, {"effect": 1}),
        ("kruskal_wallis", {"family": "normal", "sd": 0.4, "groups": THREE}, {}),
    )
}


def kind_of(spec):
    return spec["design"].get("kind", "parallel")


def with_feature(spec, feature):
    """The spec with one layer added, sized to stay about as large."""
    spec = deepcopy(spec)
    design = spec["design"]
    if feature in ("margin", "equivalence", "precision"):
        ratio = design.get("link") in ("log", "logit") or kind_of(spec) in ("matched", "dose_response", "survival")
        ratio |= design.get("family") == "lognormal" and "link" not in design
        null = spec.get("null_effect", 1 if ratio else 0)
        effect = spec.get("effect", 0.08)
        up, size = effect > null, max(effect, 1 / effect) if ratio else abs(effect - null)
        if feature == "margin":
            margin = size ** (-0.2 if up else 0.2) if ratio else 0.2 * size
            return spec | {"hypothesis": "noninferiority", "better": "higher" if up else "lower", "margin": margin}
        if feature == "equivalence":
            return spec | {"hypothesis": "equivalence", "margin": size**2 if ratio else 2 * size}
        return changed(
            spec, hypothesis="precision", power=None, null_effect=None, half_width=size**0.7 if ratio else 0.7 * size
        )
    if feature == "interim":
        futility = {"spending": "kim_demets", "rho": 2}
        return spec | {"interim": {"at": [0.4, 0.7], "spending": "obrien_fleming", "futility": futility}}
    design |= {
        "cluster": {"cluster": {"size": 5, "icc": 0.1, "size_cv": 0.3}},
        "r_squared": {"r_squared": 0.3, "covariates": 2},
        "strata": {"strata": {"x": {"share": 0.4}, "y": {"share": 0.6}}},
    }[feature]
    return spec


def combinations():
    """Name → spec, for every design alone and with each layer that it takes."""
    found = dict(DESIGNS)
    for name, spec in DESIGNS.items():
        for feature in FEATURES:
            if feature == "r_squared" and spec["design"].get("family") not in ("normal", "lognormal"):
                continue
            if feature in SUPPORT[kind_of(spec)][spec["test"]] and (name, feature) != ("fisher", "margin"):
                found[f"{name} + {feature}"] = with_feature(spec, feature)
    return found


COMBINATIONS = combinations()


def without(spec, name):
    """The spec with one input, named as in the namespace, taken out."""
    spec = deepcopy(spec)
    design, (owner, _, key) = spec["design"], name.rpartition(".")
    holders = [spec, design] if not owner else [design.get(owner, {}), design.get("groups", {}).get(owner, {})]
    for holder in holders:
        if isinstance(holder, dict):
            holder.pop(key, None)
    return spec
