"""Clusters: each unit is a cluster of people, whose outcomes are alike."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from powerspec.model.declarations import Caution, Columns, Method
from powerspec.model.facts import Plan, Shown
from powerspec.model.kind import Layer
from powerspec.model.model import Model
from powerspec.model.quantities import Quantity, Role, Unit, by_a_factor_of_two, by_a_fifth
from powerspec.model.rules import Names, each
from powerspec.stats import Values
from powerspec.stats.ranges import NOT_NEGATIVE, Range
from powerspec.stats.rounding import is_whole

_FEW_CLUSTERS = 30


def is_present(model: Model) -> bool:
    return model.has("cluster.size", "cluster.icc", "cluster.size_cv", "cluster.between_cv")


def has_between_cv(model: Model) -> bool:
    return model.has("cluster.between_cv")


def add(model: Model) -> None:
    """Before the sizes, which then count clusters."""
    if not is_present(model):
        return
    model.take("cluster.size", Range(1, includes_low=True), about=Quantity(shift=_by_a_fifth_in_people))
    if has_between_cv(model):
        if model.has("cluster.icc"):
            model.refuse("`icc` and `between_cv` each say how clusters differ. Keep one.", "cluster.between_cv")
        about = Quantity(Unit.NONE, Role.NUISANCE, by_a_fifth)
        model.take("cluster.between_cv", NOT_NEGATIVE, about=about)  # the kind defines the design effect
    else:
        missing = "Add it under `cluster`, or give `between_cv`."
        about = Quantity(Unit.NONE, Role.NUISANCE, by_a_factor_of_two)
        model.take("cluster.icc", Range(0, 1, True, True), missing=missing, about=about)
        model.define("design_effect", _design_effect, show=True)
    model.take("cluster.size_cv", NOT_NEGATIVE, 0, about=Quantity(Unit.SHARE))
    model.people_in_unit = "cluster.size"
    model.rules_of_thumb.append(partial(_few_clusters, model))
    if model.unknown == "cluster.size" and model.has("n") and "between" not in model.calculation.choices:
        goal = "half-width" if model.choices["hypothesis"] == "precision" else "power"
        model.never = (
            f"no cluster size reaches the target {goal} with this number of clusters; more clusters are needed"
        )


def _by_a_fifth_in_people(size: float, step: float) -> float:
    return round(by_a_fifth(size, step)) if size >= 3 else by_a_fifth(size, step)


def _design_effect(s: Names) -> Values:
    """Eldridge, Ashby and Kerry 2006."""
    return 1 + ((s["cluster.size_cv"] ** 2 + 1) * s["cluster.size"] - 1) * s["cluster.icc"]


def variance_factor(model: Model, s: Names) -> Values:
    """Takes the variance of one person to that of a cluster's mean, less any `between_variance`."""
    if has_between_cv(model):
        return 1 / s["cluster.size"]
    return s["design_effect"] / s["cluster.size"] if model.people_in_unit else 1.0


def between_variance(s: Names, mean: Values) -> Values:
    """Of clusters' true means (Hayes and Bennett 1999). Unequal sizes inflate it as they do the ICC's term."""
    return (s["cluster.size_cv"] ** 2 + 1) * (s["cluster.between_cv"] * mean) ** 2


def _few_clusters(model: Model, columns: Columns) -> Iterator[Caution]:
    if model.question and model.question.test.method is Method.NORMAL:
        count = sum(columns[name] for name in each(model.groups, "clusters"))
        yield Caution("layers/cluster.few_clusters", "test", {"count": count}, count < _FEW_CLUSTERS)


@dataclass(frozen=True)
class Facts:
    total: Shown
    is_rounded: bool  # the people given make no whole number of clusters
    recruited_on_average: float  # in a cluster
    size: float  # this and the rest are before rounding
    size_cv: float
    icc: float  # NaN with `between_cv`
    design_effect: float


def _facts(plan: Plan) -> Facts:
    total = sum(group["clusters"].printed for group in plan.groups)
    share = plan.shown("recruit_total").printed / total
    names = ("cluster.size", "cluster.size_cv", "cluster.icc", "design_effect")
    terms = (float(plan.root[name]) if name in plan.model.rules else math.nan for name in names)
    is_rounded = plan.is_solved and not all(is_whole(group["clusters"].value) for group in plan.groups)
    return Facts(plan.spell("n", total, exact=True), is_rounded, share, *terms)


LAYER = Layer("cluster", "`cluster`", "cluster", is_present, facts=_facts)
