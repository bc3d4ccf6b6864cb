"""Builds a calculation's Model: the kind of design, then the layers, then a check that nothing given was ignored."""

from collections.abc import Callable
from contextlib import suppress

from powerspec import limits
from powerspec.designs import dose_response, influence, matched, parallel, survival, within
from powerspec.designs.hypotheses import Test, add_hypothesis, add_question
from powerspec.designs.interim import add_interim
from powerspec.designs.model import BLANK, Model, Refused
from powerspec.errors import closest, did_you_mean
from powerspec.spec.calculation import own_words
from powerspec.spec.expressions import Expression
from powerspec.spec.hints import why_unused
from powerspec.spec.reader import same_quantity
from powerspec.spec.study import Calculation
from powerspec.stats.ranges import PROBABILITY, REAL, SHARE_LOST

KINDS: dict[str, Callable[[Model], Test]] = {
    "parallel": parallel.build,
    "influence": influence.build,
    "paired": within.build_paired,
    "crossover": within.build_crossover,
    "matched": matched.build,
    "dose_response": dose_response.build,
    "survival": survival.build,
}


def build_model(calculation: Calculation) -> tuple[Model, bool]:
    """The model, and whether it is whole. If not, it can still check the inputs that it has taken."""
    model = Model(calculation)
    with suppress(Refused):
        _check_unknown_is_not_given(model)
        if not calculation.damaged:
            add_question(model)
            add_hypothesis(model, KINDS[model.choose("kind", "parallel")](model))
            if "interim.at" in calculation.choices:
                add_interim(model)
            _add_search_and_simulation(model)
            _add_parameters(model)
            _check_all_used(model)
            return model, not model.problems
    for name, allowed in (("alpha", PROBABILITY), ("power", PROBABILITY), ("dropout", SHARE_LOST)):
        if name in calculation.inputs and name not in model.inputs:
            model.limit(name, allowed)
    return model, False


def expressions(calculation: Calculation) -> list[tuple[str, Expression]]:
    """Every expression that feeds the inputs, with the key of its place."""
    return [(key, expression) for _, key, expression in calculation.expressions]


def names_used(calculation: Calculation) -> set[str]:
    return {name for _, expression in (*expressions(calculation), *calculation.outputs) for name in expression.names}


def _check_unknown_is_not_given(model: Model) -> None:
    solve = model.calculation.solve
    for name in sorted(same_quantity(solve) & set(model.supplied)):
        model.refuse(f"`{name}` is given, but `solve: {solve}` makes it the unknown. Remove one of them.", name)


def _add_search_and_simulation(model: Model) -> None:
    if between := model.choose("between"):
        if not between[0] < between[1]:
            model.report("`between` is [low, high], with the lower first.", "between")
        if model.unknown in ("power", "half_width"):
            model.report(f"`{model.unknown}` is computed, not searched for. Remove `between`.", "between")
    if model.choose("simulate.seed") is None:
        return
    if model.sampler is None:
        model.refuse(model.no_sampler, "simulate")
    if (runs := model.choose("simulate.runs", 10_000)) > limits.SIMULATED_RUNS:
        model.report(limits.past("simulated runs", runs, limits.SIMULATED_RUNS, "Use fewer."), "simulate.runs")
    if model.choose("simulate.rows", "plan" if model.has_formula else "all") == "plan":
        if not model.has_formula:
            model.report("A test without a formula is simulated in every row. Remove `rows: plan`.", "simulate.rows")
        elif not model.calculation.has_plan:
            model.report("There is no plan to simulate. Add `rows: all`, or give the plan's values.", "simulate")


def _add_parameters(model: Model) -> None:
    calculation, used = model.calculation, names_used(model.calculation)
    for name in dict.fromkeys([*calculation.parameters, *calculation.varied, model.unknown, *model.per_stratum]):
        implicit = (
            name in used and name not in calculation.inputs and (name in model.supplied or name not in model.rules)
        )
        if name not in model.inputs and (name in calculation.parameters or implicit):
            model.rules.setdefault(name, BLANK)
            model.inputs[name] = REAL
            if name not in model.per_stratum:
                model.show(name)
                model.limit(name, REAL)
            if name == model.unknown and "between" not in model.choices:
                model.report(f"Solving for the parameter `{name}` needs `between: [low, high]`.", "solve")


def _check_all_used(model: Model) -> None:
    calculation = model.calculation
    for name in [*model.supplied, *calculation.choices]:
        if name not in model.inputs and name not in model.choices:
            model.report(_unused(model, name), name)
    if model.unknown not in model.inputs:
        name = model.unknown
        if name in model.rules:
            fix = (
                "Solve for the spread, or use `kind: influence`."
                if name == "sdinf"
                else "Solve for an input, such as `n`."
            )
            model.report(f"`{name}` is a result in this design, so it cannot be the unknown. {fix}", "solve")
        else:
            hint = did_you_mean(name, model.inputs, "Use `n`, `power`, `alpha`, `effect` or another input.")
            model.report(f"`{name}` is not an input of this design, and no expression uses it. {hint}", "solve")
    used = names_used(calculation)
    for axis in calculation.axes:
        for name, levels in axis.levels.items():
            if name in calculation.parameters and name not in used:
                model.report(
                    f"`{name}` is varied, but no expression uses it. Use it, or remove it.", f"grid.{name}", name
                )
            gaps = [index for index, expression in levels.others.items() if expression is None]
            if gaps and axis.labels and name in model.inputs and name not in {*calculation.inputs, *model.defaults}:
                fix = "Give it there, or in the plan."
                model.report(f"The scenario `{axis.labels[gaps[0]]}` has no value for `{name}`. {fix}", name)


def _unused(model: Model, name: str) -> str:
    last = name.rpartition(".")[2]
    if name in model.calculation.choices or name in model.calculation.inputs or last in own_words():
        own = [f"{group}.{name}" for group in model.groups]
        if own and all(other in model.inputs for other in own):
            return f"`{name}` is not used, because every group has its own. Remove it, or name the group: `{own[0]}`."
        written = model.calculation.inputs.get(name)
        hint = why_unused(name, written.text if written else "", model.choices["kind"])
        stated = ", ".join(f"{key}: {model.choices[key]}" for key in ("kind", "family", "test") if key in model.choices)
        meant = closest(
            name, [other for other in model.inputs if not model.has(other)] if "." not in name else model.inputs
        )
        return f"`{name}` is not used by this design ({stated}). " + (
            hint
            or (f"Did you mean `{meant}`?" if meant else "If the study has it, the design is not yet the right one.")
        )
    hint = why_unused(name, "", model.choices["kind"])
    hint = hint or did_you_mean(name, model.inputs, "Use it in an expression, or remove it.")
    return f"`{name}` is not an input of this design, and no expression uses it. {hint}"
