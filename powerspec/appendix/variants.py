"""The plan's study with another question: the same assumptions, and the plan's answer held fixed."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from powerspec.assemble import programs_of
from powerspec.engine.program import Program
from powerspec.engine.study import Solved, solve_calculation
from powerspec.engine.workers import Workers
from powerspec.errors import SpecError
from powerspec.layers.looks import timed_by_fractions
from powerspec.model import working as w
from powerspec.model.model import Model
from powerspec.model.rules import each
from powerspec.spec.expressions import Expression, parse
from powerspec.spec.study import Axis, Calculation, Levels

CLUSTERS_IN_ALL = "clusters_total"
_MOST_RUNS = 2000


def clusters_in_all(model: Model) -> str:
    """As an expression."""
    return "clusters" if "clusters" in model.totals else f"n_total/{model.people_in_unit}"


def stated(solved: Solved) -> Calculation:
    """The plan alone, with what it reads from other calculations written in."""
    calculation, plan = solved.calculation, solved.plan or {}
    inputs = dict(calculation.inputs)
    for name, expression in inputs.items():
        if expression.names & set(solved.references):
            inputs[name] = Expression.of(plan[name])
    choices = dict(calculation.choices)
    if solved.model.has_formula:
        choices = {key: value for key, value in choices.items() if not key.startswith("simulate.")}
    else:
        choices["simulate.runs"] = min(solved.model.choices["simulate.runs"], _MOST_RUNS)
    prose = {"participants": calculation.prose.get("participants")}  # which may not be people
    return replace(calculation, inputs=inputs, choices=choices, axes=(), derive={}, where=None, expect={}, prose=prose)


def asking(solved: Solved, unknown: str) -> Calculation:
    """The size is given as `n`, or as the groups' own."""
    model, plan, calculation = solved.model, solved.plan or {}, stated(solved)
    totals = calculation.inputs.keys() & set(model.totals)
    if unknown == model.unknown and not totals:
        return calculation
    answer = model.effect.stated_as if model.effect and model.effect.stated_as == calculation.solve else model.unknown
    inputs = {**calculation.inputs, answer: Expression.of(plan[answer])}
    for name in totals:
        del inputs[name]
        inputs["n"] = Expression.of(plan["n"])
    inputs.pop(unknown, None)
    choices = {key: value for key, value in calculation.choices.items() if key != "between"}
    if unknown == model.size:
        choices = timed_by_fractions(choices, plan.get(unknown))
    if not (model.hypothesis == "difference" and model.choices["sides"] == 1):
        choices.pop("direction", None)
    is_undeclared = model.unknown not in (*model.quantities, *calculation.parameters)
    parameters = (*calculation.parameters, model.unknown) if is_undeclared else calculation.parameters
    return replace(calculation, solve=unknown, inputs=inputs, choices=choices, parameters=parameters)


def in_proportion(solved: Solved, calculation: Calculation) -> Calculation:
    """With allocations in place of the groups' own sizes, so that one size scales them all."""
    if solved.model.waiting_time:  # the information is scaled, and the people stay as given
        return calculation
    inputs, plan = dict(calculation.inputs), solved.plan or {}
    for size, allocation in zip(*(each(solved.model.groups, key) for key in ("n", "allocation")), strict=True):
        if inputs.pop(size, None):
            inputs[allocation] = Expression.of(plan[allocation])
    return replace(calculation, inputs=inputs)


def program_of(calculation: Calculation) -> Program | None:
    """None where the changes make no valid calculation."""
    try:
        return programs_of({calculation.name: calculation})[calculation.name]
    except SpecError:
        return None


def solved_again(calculation: Calculation, references: Mapping[str, float]) -> Solved | None:
    try:
        program = program_of(calculation)
        return solve_calculation(program, references, Workers()) if program else None
    except SpecError:
        return None


def kept_from_plan(solved: Solved) -> dict[str, float]:
    """Such as a one-sided test's direction."""
    return {name: solved.references[name] for name in solved.model.from_plan}


def curve_by_size(solved: Solved) -> Solved | None:
    """Power, or the interval's half-width, from a third to twice the planned size."""
    model, plan = solved.model, solved.plan
    if not (plan and solved.plan_is_solved and model.goal) or model.has_stages:
        return None
    calculation = in_proportion(solved, asking(solved, model.goal.name))
    points = 101
    if model.enumeration and (len(model.groups) == 1 or model.size != "n"):
        points = 400  # to show its teeth
    elif model.enumeration or model.fixed or not model.has_formula:
        points = 26 if model.has_formula else 11
    sizes = plan[model.size] * np.linspace(1 / 3, 2, points)
    if model.choices.get("round") and (model.counts_people or model.enumeration or plan[model.size] > 100):
        sizes = np.unique(np.ceil(sizes))
    derive = {}
    if model.people_in_unit:
        derive[CLUSTERS_IN_ALL] = parse(clusters_in_all(model))
    inputs = {name: value for name, value in calculation.inputs.items() if name != model.size}
    axes = (Axis(sizes.size, {model.size: Levels(sizes)}),)
    curve = solved_again(replace(calculation, inputs=inputs, axes=axes, derive=derive), kept_from_plan(solved))
    if curve and model.fixed:  # futility bounds can depend on the power, and the study has only the plan's
        scope = curve.program.scope([np.arange(sizes.size)], curve.references, sizes.shape)
        power = scope.vary({"power": np.float64(plan["power"])}).flat(w.ACHIEVED)
        curve.rows.columns["power"] = np.where(curve.rows.columns["status"] == "ok", power, np.nan)
    return curve
