"""Strata: the design is repeated in each with a common effect, and the estimates are pooled by inverse variance."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from powerspec.layers import inflation
from powerspec.layers.effects import has_effect
from powerspec.model import working as w
from powerspec.model.declarations import Caution, Columns
from powerspec.model.facts import Plan, Shown
from powerspec.model.kind import Layer
from powerspec.model.model import Model
from powerspec.model.quantities import Quantity, Role, Unit
from powerspec.model.rules import BLANK, Check, Names, Rule, each
from powerspec.stats import Mask
from powerspec.stats.ranges import REAL, SHARE

_COMMON = {"effect", "delta", "null_effect", w.CONTRAST, w.NULL, "alpha", "power", "n", "n_total", "dropout", "df"}
_COMMON |= {"cluster.size", "cluster.icc", "cluster.size_cv", "r_squared", "covariates", "exponent", w.ROUNDED}
_COMMON |= {"recruit_total", "cohens_d", "reduction", *inflation.KEYS}
_COMMON_BY_GROUP = ("n", "allocation", "weight", "dropout")
# The hypothesis and the looks are added later, over the pooled estimate.
_ADDED_LATER = ("margin", "half_width", "interim.", "dropout.")
_FEW_IN_A_CELL = 15


def prefixes(model: Model) -> list[str]:
    return [f"strata.{label}." for label in model.choices.get("strata", ())]


def overridden(model: Model, prefix: str) -> list[str]:
    names = [*model.supplied, model.unknown]
    return [name.removeprefix(prefix) for name in names if name.startswith(prefix) and name != prefix + "share"]


def _used(model: Model) -> set[str]:
    return {name for _, _, expression in model.calculation.expressions for name in expression.names}


def declare(model: Model) -> None:
    """Before the design takes its inputs: a name that every stratum gives counts as given."""
    if model.choose("strata"):
        everywhere = set.intersection(*(set(overridden(model, prefix)) for prefix in prefixes(model)))
        model.in_parts = {name for name in everywhere if not model.has(name)}
        model.superseded = (everywhere & set(model.supplied)) - _used(model)


def _with_dependents(model: Model, names: Iterable[str]) -> set[str]:
    """These names, and the inputs whose expressions lead back to them."""
    found = set(names)
    written = [(name, e) for name, _, e in model.calculation.expressions if not name.startswith("strata.")]
    while more := {name for name, expression in written if name not in found and expression.names & found}:
        found |= more
    return found


def _levels(model: Model) -> set[str]:
    """The groups' own means."""
    return {name for name in model.rules if model.quantity(name).role is Role.LEVEL and not name.startswith("strata.")}


def add(model: Model) -> None:
    """Once the design has its variances, which this replaces by their pooled values."""
    if "strata" not in model.choices:
        return
    common = (_COMMON - set(model.calculation.parameters)) | {
        name for key in _COMMON_BY_GROUP for name in each(model.groups, key)
    }
    common |= {name for name in model.supplied if name.startswith(_ADDED_LATER) and model.written(name)}
    computed = set(model.rules) - set(model.inputs) - set(model.supplied)
    levels = _levels(model)
    implied = levels & computed
    model.rules |= dict.fromkeys(model.in_parts, BLANK)
    repeated = {name for name in model.rules if name not in common and not name.startswith("strata.")}
    # What has no value of the design's own to start from exists only within the strata.
    model.in_parts = _with_dependents(model, model.in_parts)
    hidden = model.in_parts | (implied if model.in_parts & levels else set())
    checks, model.checks = model.checks, [check for check in model.checks if check.name not in hidden]
    model.columns = [name for name in model.columns if name not in hidden]
    for prefix in prefixes(model):
        differing = _take_stratum(model, prefix, common, computed)
        model.repeat(prefix, shared=set(model.rules) - repeated)
        _repeat_checks(model, prefix, checks, implied | (differing - set(overridden(model, prefix))))
        inherited = {name for key in differing for name in each(model.groups, key) if name in computed}
        model.without_one_value |= differing | inherited | (implied if differing & levels else set())
    _pool(model)
    model.rules_of_thumb.append(partial(_small_strata, model))


def _take_stratum(model: Model, prefix: str, common: set[str], computed: set[str]) -> set[str]:
    """Gives the names that differ in it."""
    missing = "Each stratum needs its share of the participants."
    model.take(prefix + "share", SHARE, missing=missing, about=Quantity(Unit.SHARE))
    own = overridden(model, prefix)
    differing = _with_dependents(model, own)
    for name in sorted(differing & common):
        model.refuse(f"`{name}` is common to all strata. Give it once, outside `strata`.", prefix + name, name)
    if differing & _levels(model) and model.states("reduction") and model.choices["link"] != "log":
        fix = "Use `link: log`, or give the common `effect` in place of `reduction`."
        model.refuse(f"With means that differ by stratum, one `reduction` is not one effect here. {fix}", "reduction")
    if differing & _levels(model) and not has_effect(model):
        fix = "Give `effect`, and all means but one."
        model.refuse(f"With means that differ by stratum, the common effect must be stated. {fix}", prefix + own[0])
    for name in own:
        twin = name if name in model.inputs else name.rpartition(".")[2]
        if name in model.rules and (twin in model.inputs or name in _used(model) - computed):
            model.take(prefix + name, model.inputs.get(twin, REAL), about=model.quantity(twin))
        written = model.calculation.inputs.get(prefix + name)
        for other in sorted((written.names & set(own)) - {name}) if written else ():
            model.warn("layers/strata.not_its_own", prefix + name, name=prefix + name, other=other, own=prefix + other)
    return differing


def _repeat_checks(model: Model, prefix: str, checks: list[Check], names: set[str]) -> None:
    for check in checks:
        if check.name in names:
            model.checks.append(replace(check, name=prefix + check.name, message=prefix + check.message, advice=None))
            model.show(prefix + check.name)


def _pool(model: Model) -> None:
    def shares_add_up(s: Names) -> Mask:
        return np.abs(sum(s[prefix + "share"] for prefix in prefixes(model)) - 1) < 1e-6

    def pooled(name: str) -> Rule:
        return lambda s: 1 / sum(s[prefix + "share"] / s[prefix + name] for prefix in prefixes(model))

    model.require(shares_add_up, "the strata's shares must add up to 1 (a third can be written 1/3)", "strata")
    for name in (w.UNIT_VARIANCE, w.VARIANCE):
        model.rules[name] = pooled(name)


def _small_strata(model: Model, columns: Columns) -> Iterator[Caution]:
    """Each stratum costs degrees of freedom, and its weight is estimated from its own few members."""
    units = [columns[name] for name in each(model.groups, "clusters" if model.people_in_unit else "n")]
    shares = [columns[prefix + "share"] for prefix in prefixes(model)]
    fewest = np.min(units, 0) * np.min(shares, 0)
    yield Caution(
        "layers/strata.small_strata",
        "strata",
        {"count": fewest, "are_clusters": bool(model.people_in_unit)},
        (fewest < _FEW_IN_A_CELL) & (len(shares) > 1),
    )


@dataclass(frozen=True)
class Stratum:
    label: str
    share: Shown
    values: list[tuple[str, Shown]]  # of the inputs that differ among the strata
    variance: float  # its own σ²


def _facts(plan: Plan) -> list[Stratum]:
    model, strata = plan.model, []
    names = dict.fromkeys(name for prefix in prefixes(model) for name in overridden(model, prefix))
    if names.keys() & set(means := each(model.groups, "mean")):
        names |= dict.fromkeys(means)
    for label, prefix in zip(model.choices["strata"], prefixes(model), strict=True):
        values = [(name, plan.shown(prefix + name)) for name in names]
        variance = float(plan.root[w.UNIT_VARIANCE.under(prefix)])
        strata.append(Stratum(plan.escape(label), plan.shown(prefix + "share"), values, variance))
    return strata


LAYER = Layer("strata", "`strata`", "strata", lambda model: "strata" in model.calculation.choices, facts=_facts)
