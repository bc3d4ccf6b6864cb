"""Lock files: a study's resolved inputs and results, as JSON that reads well in a diff."""

import hashlib
import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from powerspec import limits
from powerspec.engine.study import Solved, SolvedStudy
from powerspec.errors import Place, SpecError, shorten
from powerspec.output.commands import command_line
from powerspec.spec.rows import scenario_values, written_levels
from powerspec.spec.schema import load_schema
from powerspec.spec.study import Levels
from powerspec.spec.text import decode, read_bytes
from powerspec.version import __version__

FORMAT = 1
SUFFIX = ".lock.json"
ASSUMPTIONS = ("settings", "inputs", "parameters", "grid", "scenarios", "derive", "data")
_MOST_ROWS, _SAMPLED_ROWS, _MOST_LEVELS = 1000, 100, 200

Lock = dict[str, Any]


class LaterFormat(SpecError):
    """A lock that a later release wrote, which must not be overwritten."""


def lock_path(spec: Path) -> Path:
    return spec.with_name(spec.stem + SUFFIX)


def make_lock(study: SolvedStudy) -> Lock:
    return {
        "powerspec_lock": FORMAT,
        "versions": {"powerspec": __version__, "numpy": np.__version__, "scipy": scipy.__version__},
        "calculations": {name: lock_calculation(study.calculations[name]) for name in sorted(study.calculations)},
    }


def _sorted(mapping: Mapping[str, Any]) -> dict[str, Any]:
    return dict(sorted(mapping.items()))


def _written(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def _result(value: Any, is_count: bool = False) -> Any:
    """Twelve digits, so that the last bits of another platform seldom show in a diff."""
    if value is None or isinstance(value, str):
        return value
    if not np.isfinite(value):
        return None
    return int(value) if is_count and float(value).is_integer() else float(f"{value:.12g}")


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _levels(levels: Levels) -> Any:
    if levels.numbers.size <= _MOST_LEVELS or levels.others:
        return [_written(value) for value in written_levels(levels)]
    first, last = (_written(float(levels.numbers[end])) for end in (0, -1))
    return {"count": levels.numbers.size, "first": first, "last": last, "summary": _moments(levels.numbers, 15)}


def _moments(values: np.ndarray, digits: int = 12) -> list[float | None]:
    """The second mean is weighted by position, so that it changes if values trade places."""
    known = np.isfinite(values)
    if not known.any():
        return [None] * 4
    weights, values = np.flatnonzero(known) + 1.0, values[known]
    figures = values.min(), values.max(), (values / values.size).sum(), (values * (weights / weights.sum())).sum()
    return [float(f"{figure:.{digits}g}") for figure in figures]


def _as_lists(value: Any) -> Any:
    return [_as_lists(item) for item in value] if isinstance(value, tuple) else value


def lock_calculation(solved: Solved) -> dict[str, Any]:
    model, calculation = solved.model, solved.calculation
    settings = dict(model.choices)
    # The weights, or `first_group`, say which way round the groups are compared.
    settings |= {key: sorted(settings[key]) for key in ("groups", "strata") if key in settings}
    settings = {key: _as_lists(value) for key, value in settings.items()}
    settings |= {"solve": calculation.solve} | ({"where": calculation.where.canonical()} if calculation.where else {})
    values = {name: value for name, value in model.defaults.items() if name != model.unknown}
    values = {
        name: _written(x) for name, x in (values | {n: e.canonical() for n, e in calculation.inputs.items()}).items()
    }
    scenarios: dict[str, Any] = next((scenario_values(axis) for axis in calculation.axes if axis.labels), {})
    if len(scenarios) > _MOST_ROWS:
        scenarios = {"all": {"count": len(scenarios), "sha256": _digest(json.dumps(scenarios).encode())}}
    plan = solved.plan and {name: _result(x, name in model.counts) for name, x in solved.plan.items() if name != "note"}
    return {
        "settings": _sorted(settings),
        "inputs": _sorted({name: x for name, x in values.items() if name not in calculation.parameters}),
        "parameters": _sorted({name: values[name] for name in calculation.parameters}),
        "grid": _sorted(
            {n: _levels(x) for axis in calculation.axes if not axis.labels for n, x in axis.levels.items()}
        ),
        "scenarios": {label: {name: _written(x) for name, x in each.items()} for label, each in scenarios.items()},
        "derive": _sorted({name: expression.canonical() for name, expression in calculation.derive.items()}),
        "data": _sorted(calculation.data_hashes),
        "plan": plan and _sorted(plan),
        **_rows(solved),
    }


def canonical_order(solved: Solved) -> np.ndarray:
    """The order that the rows would have with the scenarios and the grid's names sorted."""
    axes, rows = solved.calculation.axes, solved.rows
    positions, key = rows.positions(), np.zeros(len(rows), dtype=np.int64)
    for number in sorted(range(len(axes)), key=lambda k: "" if axes[k].labels else next(iter(axes[k].levels))):
        index = positions // int(np.prod(rows.shape[number + 1 :])) % rows.shape[number]
        if labels := axes[number].labels:
            index = np.argsort(np.argsort(np.array(labels, dtype=object)))[index]
        key = key * rows.shape[number] + index
    return np.argsort(key, kind="stable")


def _rows(solved: Solved) -> dict[str, Any]:
    calculation, table, counts = solved.calculation, solved.rows.columns, solved.model.counts
    if not calculation.axes:
        return {"row_count": 0, "columns": [], "rows": []}
    first = ["scenario", *sorted(calculation.varied), calculation.solve]
    names = [name for name in dict.fromkeys([*first, *sorted(table)]) if name in table and name != "note"]
    order = shown = canonical_order(solved)
    summary = {}
    if order.size > _MOST_ROWS:
        shown = order[np.linspace(0, order.size - 1, _SAMPLED_ROWS).astype(int)]
        summary["summary"] = {name: _summary(table[name][order], name in counts) for name in names}
    return {"row_count": order.size, "columns": names, "rows": locked_rows(solved, names, shown), **summary}


def locked_rows(solved: Solved, names: Sequence[str], indices: np.ndarray) -> list[list[Any]]:
    table, counts = solved.rows.columns, solved.model.counts
    columns = [[_result(value, name in counts) for value in table[name][indices].tolist()] for name in names]
    return [[column[row] for column in columns] for row in range(indices.size)]


def _summary(column: np.ndarray, is_count: bool) -> Any:
    if column.dtype == object:
        return _digest("\n".join(column.tolist()).encode())
    known = np.nan_to_num(column, nan=-1)
    return _digest(known.astype("<i8").tobytes()) if is_count and np.all(known == np.rint(known)) else _moments(column)


def lock_text(lock: Lock) -> str:
    """One assumption, one column of the plan or one row to a line."""

    def write(value: Any, depth: int, key: str = "") -> str:
        indent = "\n" + " " * (depth + 1)
        if isinstance(value, dict) and value and depth < 4:
            lines = [
                f"{json.dumps(name, ensure_ascii=False)}: {write(x, depth + 1, name)}" for name, x in value.items()
            ]
            return "{" + indent + ("," + indent).join(lines) + indent[:-1] + "}"
        if key == "rows" and depth == 3 and value:
            return "[" + indent + ("," + indent).join(write(row, 4) for row in value) + indent[:-1] + "]"
        return json.dumps(value, ensure_ascii=False)

    return write(lock, 0) + "\n"


def _spec_beside(lock: Path) -> Path | None:
    specs = (lock.with_name(lock.name.removesuffix(SUFFIX) + ending) for ending in (".yaml", ".yml"))
    return next((spec for spec in specs if os.path.isfile(spec)), None)


def read_lock(path: Path, spec: Path | None = None) -> Lock:
    from jsonschema import Draft7Validator

    file, spec = str(path), spec or _spec_beside(path)
    command = f"`{command_line('lock', spec)}`" if spec else None
    if not path.exists():
        fix = f"Write it with {command}, and commit it." if command else "Check the path."
        raise Place(file).error(f"The lock file is missing. {fix}")
    fix = f"Restore it from git, or write it again with {command}." if command else "Use its spec instead."
    try:
        lock = json.loads(decode(read_bytes(path, limits.DATA_BYTES), file), parse_constant=int)
    except (ValueError, RecursionError) as error:
        place = Place(file, getattr(error, "lineno", None), getattr(error, "colno", None))
        raise place.error(f"The lock file is damaged: it is not valid JSON. {fix}") from None
    if isinstance(lock, dict) and isinstance(version := lock.get("powerspec_lock"), int) and version > FORMAT:
        message = f"The lock is in format {version}, and this powerspec reads format {FORMAT}. Upgrade powerspec."
        raise LaterFormat([Place(file).problem(message)])
    if fault := next(Draft7Validator(load_schema("lock")).iter_errors(lock), None):
        where = shorten("/".join(map(str, fault.absolute_path))) or "the top level"
        raise Place(file).error(f"The lock file is damaged at {where}. {fix}")
    for name, each in lock["calculations"].items():
        expected = each["row_count"] if "summary" not in each else _SAMPLED_ROWS
        if len(each["rows"]) != expected or any(len(row) != len(each["columns"]) for row in each["rows"]):
            raise Place(file).error(f"The lock file is damaged: the rows of `{name}` are incomplete. {fix}")
    return lock
