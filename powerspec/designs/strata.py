"""Strata: the design is repeated in each with a common effect, and the estimates are pooled by inverse variance."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from powerspec.designs.effects import has_effect
from powerspec.designs.model import BLANK, Model, Names, Rule
from powerspec.stats import Values
from powerspec.stats.ranges import REAL, SHARE

_COMMON = {"effect", "delta", "null_effect", "@contrast", "@null", "alpha", "power", "n", "n_total", "dropout", "df"}
_COMMON |= {"cluster.size", "cluster.icc", "cluster.size_cv", "r_squared", "covariates", "exponent", "@rounded"}
_COMMON_BY_GROUP = ("n", "allocation", "weight")


def prefixes(model: Model) -> list[str]:
    return [f"strata.{label}." for label in model.choices.get("strata", ())]


def overridden(model: Model, prefix: str) -> list[str]:
    names = [*model.supplied, model.unknown]
    return [name.removeprefix(prefix) for name in names if name.startswith(prefix) and name != prefix + "share"]


def declare_strata(model: Model) -> None:
    """Before the design takes its inputs: a name that every stratum gives counts as given."""
    if model.choose("strata"):
        everywhere = set.intersection(*(set(overridden(model, prefix)) for prefix in prefixes(model)))
        model.per_stratum = {name for name in everywhere if not model.has(name)}
        used = {name for _, _, expression in model.calculation.expressions for name in expression.names}
        model.superseded = (everywhere & set(model.supplied)) - used


def _with_dependents(model: Model, names: Iterable[str]) -> set[str]:
    """These names, and the inputs whose expressions lead back to them."""
    found = set(names)
    written = [(name, e) for name, _, e in model.calculation.expressions if not name.startswith("strata.")]
    while more := {name for name, expression in written if name not in found and expression.names & found}:
        found |= more
    return found


def add_strata(model: Model) -> None:
    """Replaces `@unit_variance` and `@variance` by their pooled values."""
    common = _COMMON | {f"{group}.{key}" for group in model.groups for key in _COMMON_BY_GROUP}
    # The hypothesis and the looks are added later, over the pooled estimate.
    common |= {name for name in model.supplied if name.startswith(("margin", "half_width", "interim."))} - set(
        model.calculation.parameters
    )
    used = {name for _, _, expression in model.calculation.expressions for name in expression.names}
    computed = set(model.rules) - set(model.inputs) - set(model.supplied)
    means = {f"{group}.mean" for group in model.groups}
    implied = {name for name in means if name in model.rules and name not in model.inputs}
    model.rules |= dict.fromkeys(model.per_stratum, BLANK)
    repeated = {name for name in model.rules if name not in common and not name.startswith("strata.")}
    # What has no value of the design's own to start from exists only within the strata.
    model.per_stratum = _with_dependents(model, model.per_stratum)
    hidden = model.per_stratum | (implied if model.per_stratum & means else set())
    checks, model.checks = model.checks, [check for check in model.checks if check.name not in hidden]
    model.columns = [name for name in model.columns if name not in hidden]
    for prefix in prefixes(model):
        model.take(prefix + "share", SHARE, missing="Each stratum needs its share of the participants.")
        own = overridden(model, prefix)
        differing = _with_dependents(model, own)
        for name in sorted(differing & common):
            model.refuse(f"`{name}` is common to all strata. Give it once, outside `strata`.", prefix + name, name)
        if differing & means and not has_effect(model):
            fix = "Give `effect`, and all means but one."
            model.refuse(f"With means that differ by stratum, the common effect must be stated. {fix}", prefix + own[0])
        for name in own:
            twin = name if name in model.inputs else name.rpartition(".")[2]
            if name in model.rules and (twin in model.inputs or name in used - computed):
                model.take(prefix + name, model.inputs.get(twin, REAL))
        model.branch(prefix, shared=set(model.rules) - repeated)
        for check in checks:
            if check.name in implied | (differing - set(own)):
                model.checks.append(replace(check, name=prefix + check.name, message=prefix + check.message))
                model.show(prefix + check.name)

    def shares_add_up(s: Names) -> Values:
        return np.abs(sum(s[prefix + "share"] for prefix in prefixes(model)) - 1) < 1e-6

    model.require(shares_add_up, "the strata's shares must add up to 1 (a third can be written 1/3)", "strata")

    def pooled(name: str) -> Rule:
        return lambda s: 1 / sum(s[prefix + "share"] / s[prefix + name] for prefix in prefixes(model))

    for name in ("@unit_variance", "@variance"):
        model.rules[name] = pooled(name)
