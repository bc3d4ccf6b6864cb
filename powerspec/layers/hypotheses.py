"""The hypothesis layer: boundaries, sidedness and power, written once for every design."""

from collections.abc import Iterator

import numpy as np

from powerspec.layers import equivalence, margins, precision
from powerspec.layers.effects import require_possible, scale_of
from powerspec.model import working as w
from powerspec.model.declarations import Caution, Columns, Goal, Method, Outward, Question, Test
from powerspec.model.kind import Statistic
from powerspec.model.model import Model
from powerspec.model.quantities import Quantity, Unit
from powerspec.model.rules import BLANK, Names, Rule, Working, alias, constant, each
from powerspec.stats import Values, pivots
from powerspec.stats.distributions import probit, upper_quantile
from powerspec.stats.pivots import Pivot
from powerspec.stats.ranges import POSITIVE, PROBABILITY

_PLAN_DELTA: Working[Values] = Working("@plan_delta")  # blank in the plan itself, and without one
_POWER = Quantity(Unit.POWER)


def add_question(model: Model) -> None:
    """The inputs of every design with a test. They come first, so that they are checked even if it is refused."""
    missing = "Give the significance level, as in `alpha: 0.05`."
    model.take("alpha", PROBABILITY, missing=missing, about=Quantity(Unit.ALPHA))
    if model.choose("hypothesis", "difference") != "precision":
        missing = "Give the target, as in `power: 0.9`, or write `solve: power`."
        model.take("power", PROBABILITY, missing=missing, about=_POWER)
    elif model.has("power"):
        fix = "Give or solve for `half_width` instead."
        model.refuse(f"`hypothesis: precision` has no `power`. {fix}", "power", "solve")


def has_shifted_null(model: Model) -> bool:
    """Whether the test is against anything other than no difference."""
    return model.has("null_effect") or model.choices["hypothesis"] != "difference"


def search_side(model: Model) -> int:
    return 1 if model.choose("direction", model.seeks) == "increase" else -1


def add_hypothesis(model: Model, test: Test, statistic: Statistic) -> None:
    question = model.question = _question(model, test)
    model.define(w.TAIL, lambda s: s["alpha"] / question.sides)
    _add_df(model, test, statistic)
    model.define(w.CRITICAL, lambda s: upper_quantile(s[w.TAIL], s["df"] if test.by_t else None))
    if question.hypothesis == "precision":
        precision.add(model, statistic)
        return
    _add_null(model, question)
    if model.effect and not test.is_omnibus and model.has_formula:
        if statistic.pivot or "se" in model.rules:
            _add_pivot(model, statistic)
        _add_outward_effect(model)
    model.goal = Goal("power", "power", is_minimum=True)
    if model.has_formula:
        model.define(w.POWER, statistic.power or _pivot_power(question))
        model.define(w.ACHIEVED, alias(w.POWER))
        model.define(w.EXCESS, _excess(question))
        model.formulas |= {w.PIVOT, w.POWER}
    if model.unknown == "power":
        model.direct = w.ACHIEVED
    if model.solves_size:
        achieved: Rule = alias(w.ACHIEVED) if model.has_formula else lambda s: np.nan * s[model.size]
        model.define("achieved_power", achieved, show=True, about=_POWER)


def _question(model: Model, test: Test) -> Question:
    hypothesis = model.choices["hypothesis"]
    usual = 2 if hypothesis in ("difference", "precision") else 1
    sides = model.choose("sides", model.choices.get("sides", usual))  # a kind may have chosen with its own default
    if hypothesis == "equivalence" and sides == 2:
        fix = "Remove `sides`, and write `alpha: 0.025` for a two-sided 95% interval or 0.05 for a 90% one."
        model.refuse(f"Equivalence uses two one-sided tests, each at `alpha`. {fix}", "sides")
    if test.is_omnibus and sides == 1:
        name = model.choices["test"]
        model.refuse(f"`test: {name}` has no direction, so it cannot be one-sided. Remove `sides`.", "sides")
    both_tails = hypothesis != "precision" and model.choose("both_tails", False)
    return Question(hypothesis, sides, both_tails and sides == 2 and hypothesis == "difference", test)


def _add_df(model: Model, test: Test, statistic: Statistic) -> None:
    if test.takes_df and (model.has("df") or statistic.df is None):
        model.take("df", POSITIVE, missing=f"`test: {model.choices['test']}` needs it here, as in `df: n - 1`.")
    elif statistic.df and (test.by_t or test.method is Method.OWN_FORMULA):
        model.define("df", statistic.df, show=True)
        words = "the study is too small to leave any degrees of freedom"
        model.require(lambda s: s["df"] > 0, words, "n", "n_total", *each(model.groups, "n"))


def _add_null(model: Model, question: Question) -> None:
    """Defines the boundary, and the side of it on which the alternative lies."""
    if question.test.is_omnibus or not model.effect:
        model.define(w.SIDE, constant(1))
        model.define(w.BOUNDARY, constant(0))
        return
    if model.has("null_effect"):
        require_possible(model, "null_effect", w.NULL)
    if question.hypothesis == "difference":
        model.define(w.BOUNDARY, alias(w.NULL))
        _add_side(model, question)
        return
    if question.hypothesis == "equivalence":
        equivalence.add(model)
    else:
        margins.add(model)
    if w.WRONG_SIDE not in model.rules:  # a kind has its own where its statistic does not follow the contrast
        model.define(w.WRONG_SIDE, lambda s: s[w.SIDE] * (s[w.CONTRAST] - s[w.BOUNDARY]) <= 0)


def _add_side(model: Model, question: Question) -> None:
    """A two-sided test looks towards the effect. A one-sided test has one direction in all its rows."""

    def towards_effect(s: Names) -> Values:
        return np.where(s["delta"] < 0, -1.0, 1.0)

    def as_in_plan(s: Names) -> Values:
        return np.where(np.abs(s[_PLAN_DELTA]) > 0, np.sign(s[_PLAN_DELTA]), towards_effect(s))

    if question.sides == 2:
        model.define(w.SIDE, towards_effect)
        return
    if w.SIDE in model.rules:  # the kind's test has only one
        model.choose("direction")
    elif "direction" in model.calculation.choices:
        model.define(w.SIDE, constant(search_side(model)))
    else:
        model.define(_PLAN_DELTA, BLANK)
        model.from_plan[_PLAN_DELTA] = "delta"
        model.define(w.SIDE, as_in_plan)
        model.reviews.append(_rows_on_both_sides)
    model.define(w.WRONG_SIDE, lambda s: s[w.SIDE] * s["delta"] < 0)


def _rows_on_both_sides(plan: Columns, rows: Columns) -> Iterator[Caution]:
    has_direction = bool(plan) and abs(plan["delta"][0]) > 0
    if not has_direction and np.any(rows["delta"] > 0) and np.any(rows["delta"] < 0):
        yield Caution("warnings.no_direction", "sides")


def _wald(s: Names, boundary: Values) -> Pivot:
    return Pivot(s[w.CONTRAST] - boundary, s["se"], s["se"])


def _add_pivot(model: Model, statistic: Statistic) -> None:
    pivot = statistic.pivot or _wald
    model.has_pivot, model.is_wald = True, statistic.pivot is None
    model.define(w.PIVOT, lambda s: pivot(s, s[w.BOUNDARY]).towards(s[w.SIDE]))
    model.define(w.DISTANCE, lambda s: s[w.PIVOT].distance)
    model.define(w.SE, alias("se") if model.is_wald else lambda s: s[w.PIVOT].se)
    model.define(w.NULL_SE, alias("se") if model.is_wald else lambda s: s[w.PIVOT].null_se)
    model.define(w.CORRECTION, constant(0) if model.is_wald else lambda s: s[w.PIVOT].correction)
    if model.hypothesis == "equivalence":
        model.define(w.LOWER_PIVOT, lambda s: pivot(s, s[w.LOWER]))
        model.define(w.UPPER_PIVOT, lambda s: pivot(s, s[w.UPPER]).towards(-1))


def _excess(question: Question) -> Rule:
    """The probit of the power, less that of its target."""
    one_tail = question.hypothesis != "equivalence" and not question.both_tails
    if question.test.method is Method.NORMAL and one_tail:
        # Here the probit is at hand, which saves two passes through the normal distribution.
        return lambda s: pivots.beyond_critical(s[w.PIVOT], s[w.CRITICAL]) - probit(s["power"])
    return lambda s: probit(s[w.POWER]) - probit(s["power"])


def _pivot_power(question: Question) -> Rule:
    test = question.test

    def power(s: Names) -> Values:
        settings = s[w.CRITICAL], s["df"] if test.by_t else None, test.method is Method.NONCENTRAL_T
        if question.hypothesis == "equivalence":
            return pivots.both_reject(s[w.LOWER_PIVOT], s[w.UPPER_PIVOT], *settings)
        right = pivots.one_tail(s[w.PIVOT], *settings)
        if not question.both_tails:
            return right
        return np.minimum(right + pivots.one_tail(s[w.PIVOT].towards(-1), *settings), 1)

    return power


def _add_outward_effect(model: Model) -> None:
    hypothesis, scale = model.hypothesis, scale_of(model)
    if model.unknown == "null_effect" and hypothesis == "difference":
        side = search_side(model)
        model.outward = Outward(lambda s, distance: scale.invert(s[w.CONTRAST] - side * distance))
    if model.unknown not in ("effect", "delta"):
        return
    if "better" in model.choices:
        side = 1 if model.choices["better"] == "higher" else -1
        if "direction" in model.calculation.choices and search_side(model) != side:
            model.refuse("`direction` contradicts `better`, which already sets the side. Remove it.", "direction")
    else:
        side = search_side(model)

    def value(s: Names, distance: Values) -> Values:
        origin = (s[w.LOWER] + s[w.UPPER]) / 2 if hypothesis == "equivalence" else s[w.BOUNDARY]
        contrast = origin + side * distance
        return scale.invert(contrast) if model.unknown == "effect" else contrast - s[w.NULL]

    model.outward = Outward(value, from_boundary=hypothesis != "equivalence")
