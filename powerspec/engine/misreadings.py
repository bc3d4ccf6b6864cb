"""Values that are possible, but are more often a slip. Each keeps its meaning, and gets a warning that quotes it.

A `rationale` for the name shows that the value is meant, and ends the warning.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from powerspec.designs.model import Model
from powerspec.engine.program import Program
from powerspec.errors import Place
from powerspec.spec.hints import hint_for
from powerspec.spec.study import Typed
from powerspec.stats.links import is_ratio

# (the template's macro, where, its arguments)
Finding = tuple[str, Place, dict[str, Any]]

ON_EFFECT_SCALE = ("effect", "null_effect", "margin", "margin.lower", "margin.upper", "half_width")
_CONTROLS = ("control", "controls", "placebo", "reference", "comparator", "standard", "usual_care", "sham", "unexposed")


def misreadings(program: Program) -> Iterator[Finding]:
    model = program.model
    explained = model.calculation.prose.get("rationale", {})
    said = set()
    for typed in model.calculation.typed:
        if typed.name in explained or typed.name in said or typed.name in model.calculation.parameters:
            continue
        if macro := _doubt(model, typed):
            said.add(typed.name)
            yield macro, typed.place, {"name": typed.name, "text": typed.text, "value": typed.value}
    yield from _about_groups(program)
    yield from _about_strata(model)
    for name in program.idle:
        written = model.calculation.inputs.get(name)
        hint = hint_for(name, written.text if written else "", model.choices["kind"])
        macro = "unused_parameter" if name in model.calculation.parameters else "idle_input"
        yield macro, model.calculation.place_of(name), {"name": name, "hint": hint}


def is_a_ratio(model: Model, name: str) -> bool:
    """With one group and the log link, the effect of a proportion is that proportion."""
    link = model.choices.get("@link", "")
    is_share = len(model.groups) == 1 and link == "log" and model.choices.get("family") == "bernoulli"
    return name in ON_EFFECT_SCALE and is_ratio(link) and not (is_share and name.endswith("effect"))


def _doubt(model: Model, typed: Typed) -> str:
    key, value, in_percent = typed.name.rpartition(".")[2], typed.value, typed.text.endswith("%")
    if in_percent and is_a_ratio(model, typed.name):
        # Bioequivalence is stated as 80% to 125%.
        usual = model.choices["hypothesis"] == "equivalence" and value > 0.5
        return "" if usual or value <= 0 else "ratio_in_percent"
    if in_percent and _is_among_plain_numbers(model, typed.name):
        return "percent_among_units"
    if key in ("cv", "size_cv") and value >= 5 and not in_percent:
        return "percent_without_sign"
    if key == "margin" and is_a_ratio(model, typed.name) and value >= 5:
        return "large_ratio"
    if typed.in_plan:
        return _doubt_about_plan(typed.name, value, in_percent)
    return ""


def _doubt_about_plan(name: str, value: float, in_percent: bool) -> str:
    """A grid may well run to such values."""
    if name == "alpha" and 0.5 < value < 1:
        return "alpha_as_confidence"
    if name == "alpha" and in_percent and round(100 * value, 9) in (0.05, 0.025):
        return "percent_twice"
    if name == "power" and 0 < value <= 0.2:
        return "percent_twice" if in_percent and value < 0.01 else "power_as_beta"
    if name == "dropout" and 0.75 <= value < 1:
        return "dropout_as_retention"
    return ""


def _is_among_plain_numbers(model: Model, name: str) -> bool:
    """Whether this input is in the outcome's unit, and another that is has no percent sign."""
    if model.choices.get("@link") != "identity" or model.choices.get("family", "bernoulli") == "bernoulli":
        return False

    def in_units(other: str) -> bool:
        return other in ON_EFFECT_SCALE or other.rpartition(".")[2] in ("sd", "mean", "overall_mean")

    plain = [each for each in model.calculation.typed if in_units(each.name) and not each.text.endswith("%")]
    return in_units(name) and any(abs(each.value) >= 1 for each in plain)


def _about_groups(program: Program) -> Iterator[Finding]:
    model, calculation = program.model, program.model.calculation
    groups, place = calculation.choices.get("groups", ()), calculation.place_of("groups")
    if "@boundary" not in model.rules or "@link" not in model.choices:
        return
    is_control = [group.casefold().replace(" ", "_") in _CONTROLS for group in groups]
    weighted = model.has(*(f"{group}.weight" for group in groups))
    if len(groups) == 1 and not model.has("null_effect") and (is_control[0] or _null_is_at_an_end(program)):
        yield "one_group", place, {"group": groups[0], "is_control": is_control[0]}
    has_level = model.has(*(f"{g}.{key}" for g in groups for key in ("mean", "median", "hazard", "survival")))
    has_side = "better" in model.choices or "direction" in calculation.choices
    order_matters = has_side or (model.has("effect", "delta") and has_level)
    if (
        is_control == [True, False]
        and order_matters
        and not weighted
        and "effect" not in calculation.prose["rationale"]
    ):
        yield (
            "control_first",
            place,
            {"first": groups[0], "second": groups[1], "ratio": is_ratio(model.choices["@link"])},
        )


def _null_is_at_an_end(program: Program) -> bool:
    """As a risk of 0 or 1 is."""
    if "@contrast_range" not in program.model.rules:
        return False
    scope = program.plan_scope({})
    return bool(np.isin(0.0, scope["@contrast_range"]))


def _about_strata(model: Model) -> Iterator[Finding]:
    inputs = model.calculation.inputs
    for label in model.choices.get("strata", ()):
        prefix = f"strata.{label}."
        for name in (name for name in inputs if name.startswith(prefix)):
            for other in sorted(inputs[name].names - {name.removeprefix(prefix)}):
                if prefix + other in inputs:
                    arguments = {"name": name, "other": other, "own": prefix + other}
                    yield "not_the_stratums", model.calculation.place_of(name), arguments
