"""Newson's general case: any estimate whose standard error is sdinf/√n."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from powerspec.layers.effects import add_effect, effect_on
from powerspec.layers.optional import OVER_A_PIVOT, choose_test, z_and_t_tests
from powerspec.layers.sizes import WHOLE, add_se_from_sdinf, add_sizes
from powerspec.model import working as w
from powerspec.model.declarations import Caution, Columns
from powerspec.model.facts import Plan
from powerspec.model.kind import Kind, Statistic
from powerspec.model.model import Model
from powerspec.model.quantities import UNITLESS_SPREAD, Quantity, by_a_fifth
from powerspec.model.rules import constant
from powerspec.stats.ranges import NOT_NEGATIVE, POSITIVE, REAL

_TESTS = z_and_t_tests(OVER_A_PIVOT)


def _build(model: Model) -> Statistic:
    link = model.choose("link", "identity")
    if link not in ("identity", "log", "logit", "atanh"):
        model.refuse("`kind: influence` takes the link `identity`, `log`, `logit` or `atanh`.", "link")
    choose_test(model, _TESTS, "wald")
    if model.has("pilot.se", "pilot.n"):
        _add_pilot(model, link)
    else:
        model.take("sdinf", POSITIVE, missing="Give it under `design`, or give a `pilot` there.", about=UNITLESS_SPREAD)
    model.scales_se |= {"sdinf", "pilot.se"}
    add_effect(model, effect_on(link))
    add_sizes(model, [WHOLE], {WHOLE: constant(1)})
    add_se_from_sdinf(model)
    model.no_sampler = "`kind: influence` does not say how data arise, so it cannot be simulated. Remove `simulate`."
    return Statistic()


def _add_pilot(model: Model, link: str) -> None:
    if model.has("sdinf"):
        model.refuse("`sdinf` and `pilot` both set the spread. Keep one.", "sdinf", "pilot")
    if statistic := model.choose("pilot.statistic"):
        for key in ("file", "sheet", "outcome", "group", "first"):
            model.choose(f"pilot.{key}")
        model.take("pilot.estimate", REAL)
        model.take("pilot.excluded", NOT_NEGATIVE)
        model.descriptive |= {"pilot.estimate", "pilot.excluded"}
        model.reviews.append(partial(_rows_left_out, model))
        if statistic == "somers_d" and link == "identity":
            model.define(w.CONTRAST_RANGE, lambda s: (-1.0, 1.0))
    model.take("pilot.se", POSITIVE, about=Quantity(shift=by_a_fifth))  # the pilot is its own source
    model.take("pilot.n", POSITIVE)
    model.counts |= {"pilot.n", "pilot.excluded"}
    model.define("sdinf", lambda s: s["pilot.se"] * np.sqrt(s["pilot.n"]), show=True)


def _rows_left_out(model: Model, plan: Columns, rows: Columns) -> Iterator[Caution]:
    if count := model.calculation.inputs["pilot.excluded"].constant:
        yield Caution("kinds/influence.rows_left_out", "pilot.file", {"count": int(count)})


@dataclass(frozen=True)
class PilotData:
    statistic: str
    outcome: str
    group: str
    first: str


def _facts(plan: Plan) -> PilotData | None:
    choices = plan.model.choices
    if "pilot.statistic" not in choices:
        return None
    columns = (plan.escape(choices[f"pilot.{key}"]) for key in ("outcome", "group", "first"))
    return PilotData(choices["pilot.statistic"], *columns)


KIND = Kind("influence", _build, _TESTS, n_counts="independent sampling units", facts=_facts)
