"""What the templates are given: plain data, with users' text already escaped for Markdown."""

from typing import Any

import numpy as np

from powerspec.designs.hypotheses import has_shifted_null
from powerspec.designs.interim import look_times
from powerspec.designs.sizes import WHOLE
from powerspec.engine.advice import doubts, nominal_alpha, simulation_disagrees
from powerspec.engine.study import Solved
from powerspec.engine.working import cautious_directions, working_values
from powerspec.output.markdown import escape
from powerspec.output.report import views
from powerspec.stats.links import is_ratio


def escaped(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: escaped(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [escaped(item) for item in value]
    return escape(value) if isinstance(value, str) else value


def of_calculation(solved: Solved) -> dict[str, Any]:
    model, calculation, prose = solved.model, solved.calculation, solved.calculation.prose
    choices = model.choices
    is_solved = solved.plan_is_solved
    labels = {group: escape(prose["labels"].get(group, group.replace("_", " "))) for group in model.groups}
    names = [*solved.program.columns, *prose["rationale"], *model.inputs, "scenario"]
    sensitivity = views.sensitivity(solved)
    return {
        "name": escape(calculation.name),
        **{
            key: escape(prose.get(key, ""))
            for key in ("title", "outcome", "unit", "time_unit", "participants", "effect_label")
        },
        **{key: choices.get(key) for key in ("kind", "family", "test", "hypothesis", "sides", "better")},
        **({"time_unit": "time unit"} if choices["kind"] == "survival" and "time_unit" not in prose else {}),
        "link": choices.get("@link", choices.get("link")),
        "ratio": is_ratio(choices.get("@link", choices.get("link", ""))),
        "shifted": has_shifted_null(model),
        "both_tails": choices.get("@both_tails", False),
        "choices": {
            key: escaped(value) if key.startswith("pilot.") and "statistic" not in key else value
            for key, value in choices.items()
        },
        "solve": calculation.solve,
        "unknown": model.unknown,
        "solves_size": model.solves_size,
        "has_formula": model.has_formula,
        "groups": [{"name": group, "label": labels[group]} for group in model.groups if group != WHOLE],
        "strata": [{"prefix": f"strata.{label}.", "label": escape(label)} for label in choices.get("strata", ())],
        "looks": list(look_times(model)) if model.fixed else [],
        "names": {name: _parts(name, solved, labels) for name in names},
        "given": list(model.supplied),
        "inputs": list(model.inputs),
        "counts": sorted(model.counts),
        "assumptions": _assumptions(solved),
        "derived": {name: escape(expression.text) for name, expression in calculation.derive.items()},
        "where": escape(calculation.where.text) if calculation.where else "",
        "plan": solved.plan and {name: escape(x) if isinstance(x, str) else x for name, x in solved.plan.items()},
        "is_solved": is_solved,
        **(working_values(solved) if is_solved else {"final": _fixed_values(solved)}),
        "cautious": cautious_directions(solved),
        "nominal_alpha": nominal_alpha(model, solved.plan["alpha"]) if solved.plan and is_solved else None,
        "warnings": [escape(problem.message.replace("`", "")) for problem in (*solved.unmet, *doubts(solved))],
        "row_count": len(solved.rows) if calculation.axes else 0,
        "csv": None,
        "data_hashes": dict(calculation.data_hashes),
        "boundaries": views.boundaries(solved) if model.fixed and is_solved else None,
        "simulation_disagrees": simulation_disagrees(solved),
        **sensitivity,
    }


def _fixed_values(solved: Solved) -> dict[str, float]:
    """Without a solved plan, the values that are the same in every row."""
    if solved.plan:
        return {name: value for name, value in solved.plan.items() if isinstance(value, int | float)}
    columns = {name: column for name, column in solved.rows.columns.items() if column.dtype != object and column.size}
    return {
        name: float(x[0]) for name, x in columns.items() if name not in solved.calculation.varied and np.all(x == x[0])
    }


def _parts(name: str, solved: Solved, labels: dict[str, str]) -> dict[str, Any]:
    """A name taken apart, so that a template can put it in words."""
    key, stratum, group = name, None, None
    for label in solved.model.choices.get("strata", ()):
        if name.startswith(f"strata.{label}."):
            key, stratum = name.removeprefix(f"strata.{label}."), escape(label)
    if (owner := key.rpartition(".")[0]) in labels:
        key, group = key.rpartition(".")[2], {"name": owner, "label": labels[owner]}
    own = name in solved.calculation.parameters or name in solved.calculation.derive
    return {"key": None if own else key, "text": escape(key.replace("_", " ")), "group": group, "stratum": stratum}


def _assumptions(solved: Solved) -> list[dict[str, Any]]:
    model, calculation = solved.model, solved.calculation
    rationale = calculation.prose["rationale"]
    names = [name for name in model.inputs if name in model.supplied and name != "pilot.excluded"]
    names = [name for name in names if name not in solved.program.unread]
    last = ("alpha", "power", "dropout")
    names.sort(key=lambda name: last.index(name) if name in last else -1)
    rows = []
    for name in dict.fromkeys([*names, *rationale]):
        written = calculation.inputs.get(name)
        rows.append(
            {
                "name": name,
                "expression": escape(written.text) if written and not written.is_number else "",
                "varied": name in calculation.varied,
                "rationale": escape(rationale.get(name, "")),
            }
        )
    return rows
