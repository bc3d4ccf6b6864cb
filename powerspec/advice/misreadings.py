"""Values that are possible, but are more often a slip. Each keeps its meaning, and gets a warning that quotes it.

A `rationale` for the name shows that the value is meant, and ends the warning.
"""

from collections.abc import Iterator
from dataclasses import replace

from powerspec.engine.program import Program
from powerspec.errors import Problem
from powerspec.model.model import Model
from powerspec.model.quantities import Unit
from powerspec.spec.hints import hint_for
from powerspec.spec.study import Typed
from powerspec.wording.templates import sentence

_IN_OUTCOME_UNITS = (Unit.OUTCOME, Unit.RATE)


def misreadings(program: Program) -> Iterator[Problem]:
    model, calculation = program.model, program.model.calculation
    settled = set(calculation.prose.get("rationale", ()))
    for typed in calculation.typed:
        # A parameter is doubted as the input that it stands for.
        name = next((n for n, e in calculation.inputs.items() if e.tree == ("name", typed.name)), typed.name)
        name = name if typed.name in calculation.parameters else typed.name
        if settled.isdisjoint([name, typed.name]) and (macro := _doubt(model, replace(typed, name=name))):
            settled.add(typed.name)
            yield typed.place.problem(sentence(f"slips.{macro}", t=_readings(typed)))
    for name in program.idle:
        if name in calculation.parameters:
            hint = hint_for(name, calculation.inputs[name].text, model.choices["kind"])
            yield calculation.place_of(name).problem(sentence("slips.unused_parameter", name=name, hint=hint))
        else:
            yield calculation.place_of(name).problem(sentence("slips.idle_input", name=name))


def _readings(typed: Typed) -> dict[str, str | float]:
    """What else may have been meant."""
    value = typed.value
    others = {"complement": 1 - value, "increase": 1 + value, "in_hundredths": 100 * value}
    others |= {"as_share": value / 100, "as_increase": 1 + value / 100}
    return {"name": typed.name, "text": typed.text, "value": value, **others}


def _doubt(model: Model, typed: Typed) -> str:
    unit, value, in_percent = model.quantity(typed.name).unit, typed.value, typed.text.endswith("%")
    if in_percent and unit is Unit.RATIO:
        # Bioequivalence is stated as 80% to 125%.
        usual = model.hypothesis == "equivalence" and value > 0.5
        return "" if usual or value <= 0 else "ratio_in_percent"
    if in_percent and unit in _IN_OUTCOME_UNITS and _has_plain_numbers(model):
        return "percent_among_units"
    if unit is Unit.SHARE and value >= 5 and not in_percent and model.inputs[typed.name].holds(value):
        return "percent_without_sign"  # a coefficient of variation can pass 100%
    is_margin = typed.name in ("margin", "margin.lower", "margin.upper")
    if unit is Unit.RATIO and value >= (5 if is_margin else 20) and typed.in_plan:
        return "large_ratio"
    if unit is Unit.RATIO and is_margin and 0 < value <= 0.25:
        return "small_ratio"
    if unit is Unit.POINTS and (is_margin or typed.name == "half_width") and not in_percent and 0.4 <= abs(value) < 1:
        return "many_points"
    if typed.in_plan:
        return _doubt_about_plan(typed.name, value, in_percent)
    return ""


def _doubt_about_plan(name: str, value: float, in_percent: bool) -> str:
    """A grid may well run to such values."""
    if name == "alpha" and 0.5 <= value < 1:
        return "alpha_as_confidence"
    if name == "alpha" and in_percent and round(100 * value, 9) in (0.05, 0.025):
        return "percent_twice"
    if name == "power" and 0 < value <= 0.2:
        return "percent_twice" if in_percent and value < 0.01 else "power_as_beta"
    if name == "dropout" and 0.75 <= value < 1:
        return "dropout_as_retention"
    return ""


def _has_plain_numbers(model: Model) -> bool:
    """Whether some value in the outcome's unit has no percent sign."""
    in_units = [each for each in model.calculation.typed if model.quantity(each.name).unit in _IN_OUTCOME_UNITS]
    return any(abs(each.value) >= 1 and not each.text.endswith("%") for each in in_units)
