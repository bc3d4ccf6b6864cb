"""Adjustment for baseline by analysis of covariance (Borm, Fransen and Lemmens 2007)."""

from collections.abc import Iterator
from functools import partial

from powerspec import limits
from powerspec.model import working as w
from powerspec.model.declarations import Caution, Columns
from powerspec.model.kind import Layer
from powerspec.model.model import Model
from powerspec.model.quantities import Quantity, Role, Unit, by_ten_points
from powerspec.model.rules import Names, alias, constant, each
from powerspec.stats import Values
from powerspec.stats.ranges import SHARE_LOST, Range

_NOTABLE_EXTRA_VARIANCE = 0.03  # costs about a point of power at 80% to 90%


def is_present(model: Model) -> bool:
    return model.written("r_squared")


def add(model: Model) -> None:
    if not is_present(model):
        model.define(w.COVARIATES, constant(0))
        return
    model.take("r_squared", SHARE_LOST, about=Quantity(Unit.SHARE, Role.NUISANCE, by_ten_points))
    model.take("covariates", Range(1, limits.COVARIATES, True, True, whole=True), 1)
    model.define(w.COVARIATES, alias("covariates"))
    model.rules_of_thumb.append(partial(_chance_imbalance, model))
    if "simulate.seed" in model.calculation.choices:
        model.descriptive.add("covariates")


def variance_factor(model: Model, s: Names) -> Values:
    return 1 - s["r_squared"] if is_present(model) else 1.0


def _chance_imbalance(model: Model, columns: Columns) -> Iterator[Caution]:
    """With k normal covariates and ν residual degrees of freedom, it adds k/(ν − 1) to the variance, on average."""
    units = sum(columns[name] for name in each(model.groups, "clusters" if model.people_in_unit else "n"))
    room = units - len(model.groups) - columns["covariates"] - 1
    count = columns["covariates"]
    is_notable = count > _NOTABLE_EXTRA_VARIANCE * room
    yield Caution("layers/r_squared.chance_imbalance", "r_squared", {"count": count}, is_notable)


LAYER = Layer("r_squared", "`r_squared`", "r_squared", is_present)
