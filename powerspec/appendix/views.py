"""Chooses the sensitivity tables and figures, and picks their numbers out of the rows."""

import itertools
import math

import numpy as np

from powerspec.appendix.grid import Grid, View, as_text
from powerspec.appendix.plan import SolvedPlan
from powerspec.appendix.variants import CLUSTERS_IN_ALL, clusters_in_all, curve_by_size
from powerspec.appendix.what_if_table import what_if_table
from powerspec.engine.study import Solved
from powerspec.layers.losses import stages
from powerspec.model.facts import Shown
from powerspec.output.headline import answer_columns, main_answer
from powerspec.spec.expressions import parse
from powerspec.wording.markdown import escape

_MOST_PANELS, _MOST_CURVES, _MOST_POINTS = 4, 6, 300


def sensitivity(solved: Solved, plan: SolvedPlan) -> View:
    wanted, grid = solved.calculation.prose["report"], Grid(solved, plan.speller)
    tables: list[View] = []
    figures: list[View] = []
    if grid.axes and len(solved.rows):
        for table in wanted.get("tables", _default_tables(grid)):
            tables += _pivots(grid, table, roomy="tables" in wanted)
        figures = [_figure(grid, figure) for figure in wanted.get("figures", _default_figures(grid))]
    if "figures" not in wanted and not figures and (curve := curve_by_size(solved)):
        figures = [_curve(solved, Grid(curve, plan.speller))]
    return {
        "tables": tables,
        "figures": [
            figure for figure in figures if any(np.isfinite(np.add(c["x"], c["y"])).any() for c in figure["curves"])
        ],
        "scenarios": _scenarios(grid),
        "what_if": None if grid.axes or "tables" in wanted else what_if_table(solved, plan),
        "summarised": bool(grid.axes) and len(grid.shown) < len(solved.rows),
    }


def _curve(solved: Solved, grid: Grid) -> View:
    """Against the number analysed, or the number of clusters."""
    model, plan, y = solved.model, solved.plan or {}, grid.solved.calculation.solve
    x = CLUSTERS_IN_ALL if model.people_in_unit else "n_total" if model.groups and model.size == "n" else model.size
    size = parse(clusters_in_all(model)).evaluate(plan) if model.people_in_unit else plan[x]
    figure = _figure(grid, {"x": x, "y": [y], "lines": _target_line(solved)})
    return figure | {"plan": [float(size), float(plan.get(f"achieved_{y}", plan[y]))]}


def _with_recruits(solved: Solved, names: list[str]) -> list[str]:
    """With dropout, a table of those analysed gives those to recruit too."""
    sizes = {"n", "n_total", *solved.model.losses, *stages(solved.model)} & {
        *names,
        *(solved.calculation.varied if len(names) > 1 or not solved.plan else ()),
    }
    has_dropout = solved.model.has_dropout(solved.rows.columns)
    written = solved.calculation.inputs.get("recruit_total")
    is_stated = "recruit_total" in names or (written is not None and written.constant is not None)
    return [*names, "recruit_total"] if sizes and has_dropout and not is_stated else names


def _target_line(solved: Solved) -> list[float]:
    plan = solved.plan or {}
    return [plan[name] for name in ("power", "half_width") if name in plan and name != solved.model.unknown]


def _by_length(grid: Grid) -> list[int]:
    return sorted(range(len(grid.axes)), key=lambda k: -grid.axes[k].size)


def _default_tables(grid: Grid) -> list[View]:
    order = sorted(_by_length(grid), key=lambda k: not grid.axes[k].labels or grid.axes[k].size <= 4)
    return [dict(zip(("rows", "columns"), (grid.names[k] for k in order), strict=False))]


def _default_figures(grid: Grid) -> list[View]:
    numeric = [k for k in _by_length(grid) if not grid.axes[k].labels and grid.axes[k].size > 2]
    if not numeric:
        return []
    others = [k for k in _by_length(grid) if k != numeric[0]]
    answer = main_answer(grid.solved.model)
    losses = {*grid.solved.model.losses, *stages(grid.solved.model)}
    if answer == "n_total" and losses & set(grid.solved.calculation.varied):
        answer = "recruit_total"
    view = {"x": grid.names[numeric[0]], "y": [answer], **({"series": grid.names[others[0]]} if others else {})}
    for key, name in (("x_scale", grid.names[numeric[0]]), ("y_scale", answer)):
        values = grid.rows.columns[name][np.isfinite(grid.rows.columns[name])]
        if (
            name != "power"
            and values.size
            and values.min() > 0
            and values.max() > (20 if key == "y_scale" else 200) * values.min()
        ):
            view[key] = "log"
    return [view]


def _pivots(grid: Grid, view: View, roomy: bool) -> list[View]:
    model = grid.solved.model
    down, across = grid.axis_of(view["rows"]), grid.axis_of(view.get("columns"))
    assert down is not None
    across = None if across == down else across
    others = [k for k in range(len(grid.axes)) if k not in (down, across)]
    few = math.prod(grid.axes[k].size for k in others) <= _MOST_PANELS
    panels = list(itertools.product(*(range(grid.axes[k].size) if few else [grid.held(k)] for k in others)))
    simulated = [name for name in grid.solved.program.simulated[:1] if name in grid.rows.columns and model.has_formula]
    ends_at = [model.runs_until.result] if model.runs_until and not model.solves_size else []
    ends_at += [model.waiting_time] if model.waiting_time else []
    names = view.get("value") or (
        [main_answer(model), *simulated, *ends_at] if across is not None else [*answer_columns(model)[:6], *simulated]
    )
    names = _with_recruits(grid.solved, names)
    positions = grid.thinned(down, 41 if roomy else 21)
    tables = []
    for panel, shown in itertools.product(panels, [names] if across is None else [[name] for name in names]):
        grid.notes = []
        at = dict(zip(others, panel, strict=True))
        if across is None:
            columns, headings = [(at, name) for name in shown], []
        else:
            indices = grid.thinned(across, 9 if roomy else 6)
            columns, headings = (
                [(at | {across: i}, shown[0]) for i in indices],
                [grid.level(across, i) for i in indices],
            )
        body: list[View] = [
            {
                "level": grid.level(down, index),
                "cells": [grid.cell(where | {down: index}, name) for where, name in columns],
            }
            for index in positions
        ]
        body = [line for line in body if not all(cell["dropped"] for cell in line["cells"])]
        cells = [cell for line in body for cell in line["cells"]]
        tables.append(
            {
                "title": escape(view.get("title", "")),
                "down": grid.names[down],
                "across": None if across is None else grid.names[across],
                "shown": shown,
                "headings": headings,
                "held": [grid.level(k, index) for k, index in at.items()],
                "body": body,
                "notes": grid.notes,
                "has_plan": any(cell["plan"] for cell in cells),
                "has_dropped": any(cell["dropped"] for cell in cells),
            }
        )
    return [table for table in tables if table["body"]]


def _figure(grid: Grid, view: View) -> View:
    series = grid.axis_of(view.get("series"))
    named = [k for k in map(grid.axis_of, (view["x"], *view["y"])) if k is not None]
    along = next((k for k in (*named, *_by_length(grid)) if k != series), series)
    assert along is not None
    others = [k for k in range(len(grid.axes)) if k not in (along, series)]
    if series is None and len(others) == 1 and grid.axes[others[0]].size <= _MOST_CURVES:
        series, others = others[0], []
    series = None if series == along else series
    at = {k: grid.held(k) for k in others}
    curves = []
    for index, name in itertools.product([None] if series is None else grid.thinned(series, _MOST_CURVES), view["y"]):
        where = at if series is None or index is None else at | {series: index}
        rows = [
            row for point in grid.thinned(along, _MOST_POINTS) if (row := grid.row(where | {along: point})) is not None
        ]
        if (levels := grid.axes[along].levels.get(grid.names[along])) is not None and not levels.others:
            rows.sort(key=grid.rows.columns[grid.names[along]].__getitem__)
        x, y = (grid.rows.columns[column][rows] for column in (view["x"], name))
        x, y = (
            np.where((v > 0) | (view.get(k, "linear") == "linear"), v, np.nan)
            for v, k in ((x, "x_scale"), (y, "y_scale"))
        )
        level = None if series is None or index is None else grid.level(series, index)
        known = np.flatnonzero(np.isfinite(x + y))
        ends = [_end(grid, view["x"], name, x[i], y[i]) for i in known[[0, -1]]] if known.size else []
        curves.append({"name": name, "level": level, "x": x.tolist(), "y": y.tolist(), "ends": ends})
    on_plan = all(grid.planned[k] is not None for k in (*others, *([] if series is None else [series])))
    return {
        **{key: escape(view.get(key, "")) for key in ("title", "x_label", "y_label")},
        **{key: view.get(key, "linear") for key in ("x_scale", "y_scale")},
        "x": view["x"],
        "y": view["y"],
        "series": None if series is None else grid.names[series],
        "held": [grid.level(k, index) for k, index in at.items()],
        "lines": view.get("lines", []),
        "heights": [grid.speller.spell(view["y"][0], height, exact=True) for height in view.get("lines", [])],
        "units": {"x": grid.speller.axis_unit(view["x"]), "y": grid.speller.axis_unit(view["y"][0])},
        "joined": not grid.axes[along].labels,
        "curves": [curve for curve in curves if curve["ends"]],
        "plan": _plan_point(grid.solved, view["x"], view["y"][0]) if on_plan else None,
    }


def _end(grid: Grid, x_name: str, y_name: str, x: float, y: float) -> tuple[Shown, Shown]:
    """A curve's power or half-width is a result, and rounds as one, even where the plan's is given."""
    model = grid.solved.model
    direction = model.goal.cautious_direction if model.goal and y_name == model.unknown == model.goal.name else 0
    return grid.speller.spell(x_name, float(x)), grid.speller.spell(y_name, float(y), direction=direction)


def _plan_point(solved: Solved, x: str, *ys: str) -> list[float] | None:
    plan = solved.plan or {}
    point = [plan.get(x), next((plan[y] for y in ys if y in plan), None)]
    return None if None in point else [float(value or 0) for value in point]


def _scenarios(grid: Grid) -> View | None:
    """What each scenario assumes."""
    if not grid.axes or not grid.axes[0].labels or not grid.axes[0].levels:
        return None
    axis, plan = grid.axes[0], grid.solved.plan or {}

    def value(name: str, index: int) -> Shown:
        levels, written = axis.levels[name], grid.solved.calculation.inputs.get(name)
        if index not in levels.others:
            return grid.speller.spell(name, float(levels.numbers[index]), exact=True)
        expression = levels.others[index] or written
        if expression and expression.constant is None:
            return as_text(expression.text)
        number = expression.constant if expression else grid.solved.model.defaults.get(name, plan.get(name))
        return grid.speller.spell(name, number, exact=True)

    body = [{"level": grid.level(0, i), "cells": [value(name, i) for name in axis.levels]} for i in grid.thinned(0, 21)]
    return {"names": list(axis.levels), "body": body}
