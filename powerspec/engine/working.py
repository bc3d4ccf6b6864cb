"""The intermediate figures that let a reader recompute the plan, and small studies around it."""

from dataclasses import replace
from typing import Any

import numpy as np

from powerspec.designs.hypotheses import T_TESTS
from powerspec.engine.closed_forms import follows_newson, keeps_proportions
from powerspec.engine.compile import compile_study
from powerspec.engine.program import Scope
from powerspec.engine.solve import Solution, solve
from powerspec.engine.study import Solved, solve_calculation
from powerspec.engine.workers import Workers
from powerspec.errors import SpecError
from powerspec.spec.expressions import Expression
from powerspec.spec.reader import same_quantity
from powerspec.spec.rows import levels_of
from powerspec.spec.study import Axis, Calculation, Levels, Study
from powerspec.stats import newson
from powerspec.stats.distributions import upper_quantile
from powerspec.stats.links import effect_scale, is_ratio

_STEP = 0.1
_ASSUMED = {"effect", "delta", "sd", "cv", "sd_log", "sdinf", "se", "mean", "overall_mean", "icc", "r_squared"}
_ASSUMED |= {"median", "hazard", "survival", "correlation", "exposed", "discordant", "exposure_sd"}
_ASSUMED |= {"dispersion", "overdispersion"}


def _plain(value: Any) -> Any:
    return [_plain(item) for item in value] if isinstance(value, tuple) else np.asarray(value).tolist()


def _values(scope: Scope, prefix: str = "") -> dict[str, Any]:
    rules = scope.program.model.rules
    names = [name for name in scope.program.reads if not name.startswith(("@fixed.", "@holds.", "@axis."))]
    return {name: _plain(scope[prefix + name if prefix + name in rules else name]) for name in names}


def working_values(solved: Solved) -> dict[str, Any]:
    """`final` is the plan. `root` is the design without interim looks at the unrounded answer."""
    assert solved.working
    model, root, final = solved.model, solved.working.root, solved.working.final
    with np.errstate(all="ignore"):
        values: dict[str, Any] = {
            "final": _values(final),
            "root": _values(root, model.fixed),
            "closed": False,
            "scales": False,
        }
        if model.has_pivot:
            values["scales"] = model.unknown == "n" and keeps_proportions(solved.program)
            values["closed"] = values["scales"] and follows_newson(solved.program)
            values["per_unit"] = _per_unit(values["root"], values["closed"] and model.choices["test"] in T_TESTS)
        if "@link" in model.choices:
            limits = [name for name in ("@boundary", "@lower", "@upper") if name in model.rules]
            values["effects"] = {
                name: float(effect_scale(model.choices["@link"]).invert(final[name])) for name in limits
            }
        if model.solves_size and model.has_formula and model.choices["round"] and solved.plan:
            step = final["@size_step"]
            fewer = final.vary({model.unknown: np.float64(solved.plan[model.unknown] - step)})
            possible = all(fewer.holds(check) for _, check in solved.program.checks(moving=True))
            values["one_fewer"] = float(fewer["@achieved"]) if possible else np.nan
    return values


def _per_unit(root: dict[str, Any], by_t: bool) -> dict[str, float]:
    """The terms of the formula for n, and the n that they give without any correction."""
    df = root["df"] if by_t else None
    z_alpha, z_power = float(upper_quantile(root["@tail"], df)), float(-upper_quantile(root.get("power", 0.5), df))
    sd, null_sd = (root[name] * root["n"] ** 0.5 for name in ("@se", "@null_se"))
    size = float(newson.size(np.float64(root["@distance"]), z_alpha * null_sd + z_power * sd))
    terms = {"z_alpha": z_alpha, "z_power": z_power, "sd": sd, "null_sd": null_sd, "size": size}
    return terms | {"correction": root["@correction"] * root["n"]}


def cautious_directions(solved: Solved) -> dict[str, int]:
    """Column → the way to round it (+1 up, −1 down) that does not flatter the study."""
    model = solved.model
    directions = dict.fromkeys(("achieved_power", "simulated_power"), -1)
    directions |= dict.fromkeys(("achieved_half_width", "simulated_half_width", "simulated_alpha"), 1)
    if model.unknown in ("power", "half_width") or model.solves_size:
        return directions | {model.unknown: -1 if model.unknown == "power" else 1}
    with np.errstate(all="ignore"):
        if (solution := _any_solution(solved)) is None:
            return directions
        root, value = solution.root, solution.root[model.unknown]
        step = 1 if model.inputs[model.unknown].whole else 1e-6 * (abs(value) or 1)
        up, down = (root.vary({model.unknown: value + way * step}) for way in (1, -1))
        if np.nan_to_num(up["@excess"], nan=-np.inf) < np.nan_to_num(down["@excess"], nan=-np.inf):
            up, down = down, up
        moving = [name for name in model.columns if solved.program.moves(name)]
        return directions | {name: int(np.nan_to_num(np.sign(up[name] - down[name]))) for name in moving}


def _any_solution(solved: Solved) -> Solution | None:
    if solved.plan_is_solved:
        return solved.working
    answered = solved.rows.positions()[solved.rows.columns["status"] == "ok"]
    if not answered.size:
        return None
    return solve(solved.program.scope(np.unravel_index(answered[0], solved.rows.shape), solved.references))


def _solved_variant(solved: Solved, **changes: Any) -> Solved | None:
    """The same calculation with other rows; None where the changes make no valid calculation."""
    original: Calculation = solved.calculation
    choices = dict(changes.pop("choices", original.choices))
    if solved.model.has_formula:
        choices = {key: value for key, value in choices.items() if not key.startswith("simulate.")}
    inputs = dict(changes.pop("inputs", original.inputs))
    for name, expression in inputs.items():
        if expression.names & set(solved.references):
            inputs[name] = Expression.of((solved.plan or {})[name])
    calculation = replace(
        original, choices=choices, inputs=inputs, derive={}, where=None, expect={}, prose={}, **changes
    )
    try:
        program = compile_study(Study("", "", {calculation.name: calculation}), [])[calculation.name]
        return solve_calculation(program, {}, Workers())
    except SpecError:
        return None


def curve_by_size(solved: Solved) -> Solved | None:
    """Power, or the interval's half-width, from a third to twice the planned size."""
    model, plan = solved.model, solved.plan
    if not plan or plan["status"] != "ok":
        return None
    target = "half_width" if model.choices["hypothesis"] == "precision" else "power"
    own_sizes = [f"{group}.n" for group in model.groups if f"{group}.n" in model.inputs]
    inputs = {**solved.calculation.inputs, model.unknown: Expression.of(plan[model.unknown])}
    inputs |= {f"{group}.allocation": Expression.of(plan[f"{group}.allocation"]) for group in model.groups if own_sizes}
    for name in (target, *same_quantity("n"), *own_sizes):
        inputs.pop(name, None)
    slow = not model.has_formula or bool(model.fixed) or model.choices["test"] == "exact"
    sizes = plan["n"] * np.linspace(1 / 3, 2, 11 if not model.has_formula else 26 if slow else 101)
    if model.choices["test"] == "exact" and len(model.groups) == 1:
        sizes = plan["n"] * np.linspace(1 / 3, 2, 400)
    if model.choices["round"] and (model.choices.get("family") != "poisson" or plan["n"] > 100):
        sizes = np.unique(np.ceil(sizes))
    choices = {key: value for key, value in solved.calculation.choices.items() if key not in ("between", "direction")}
    if "direction" in solved.calculation.choices and model.choices["sides"] == 1 and "better" not in choices:
        choices |= {"direction": model.choices["direction"]} if model.choices["hypothesis"] == "difference" else {}
    if not model.has_formula:
        choices["simulate.runs"] = min(model.choices["simulate.runs"], 2000)
    return _solved_variant(
        solved, solve=target, inputs=inputs, choices=choices, axes=(Axis(sizes.size, {"n": Levels(sizes)}),)
    )


def one_at_a_time(solved: Solved) -> tuple[list[str], Solved] | None:
    """Each assumption a tenth lower and a tenth higher, in two rows a name."""
    model, plan = solved.model, solved.plan
    if not plan or plan["status"] != "ok" or not model.has_formula:
        return None
    names = [name for name in solved.calculation.inputs if name in plan and name.rpartition(".")[2] in _ASSUMED]
    means = [plan[name] for name in names if name.endswith(".mean")]
    pairs = {}
    for name in names:
        value = plan[name]
        pair = [value * (1 - _STEP), value * (1 + _STEP)]
        if name == "effect" and is_ratio(model.choices["@link"]):
            pair = [value ** (1 - _STEP), value ** (1 + _STEP)]
        elif name.endswith(".mean") and len(means) == len(model.groups) > 1:
            pair = [value + way * _STEP * (max(means) - min(means)) for way in (-1, 1)]
        if pair[0] != pair[1] and (
            model.choices.get("family") != "normal" or "effect" not in names or "mean" not in name
        ):
            digits = 1 - int(np.floor(np.log10(abs(pair[1] - pair[0]) / 2)))
            pairs[name] = sorted(round(x, digits) for x in pair)
    if not pairs:
        return None
    levels = {
        name: levels_of([Expression.of(x) if other == name else None for other in pairs for x in pairs[other]])
        for name in pairs
    }
    variant = _solved_variant(solved, axes=(Axis(2 * len(pairs), levels, tuple(map(str, range(2 * len(pairs))))),))
    return (list(pairs), variant) if variant else None
