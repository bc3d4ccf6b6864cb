"""Chooses the sensitivity tables and figures, and picks their numbers out of the rows."""

import itertools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from powerspec.designs.interim import look_times
from powerspec.engine.study import Solved
from powerspec.engine.working import curve_by_size, one_at_a_time
from powerspec.output.headline import answer_columns, main_answer
from powerspec.output.markdown import escape

View = dict[str, Any]
_MOST_PANELS, _MOST_CURVES, _MOST_POINTS = 4, 6, 300


class _Grid:
    """The rows, addressed by their position on each axis."""

    def __init__(self, solved: Solved) -> None:
        self.solved, self.axes, self.rows = solved, solved.calculation.axes, solved.rows
        self.names = ["scenario" if axis.labels else next(iter(axis.levels)) for axis in self.axes]
        self.planned = [self._planned(number) for number in range(len(self.axes))]
        self.shown: set[int] = set()
        self.notes: list[str] = []

    def _planned(self, number: int) -> int | None:
        """The position on an axis that repeats the plan's values."""
        plan, calculation = self.solved.plan, self.solved.calculation
        if not plan:
            return None
        same = np.ones(self.axes[number].size, dtype=bool)
        for name, levels in self.axes[number].levels.items():
            close = np.isclose(levels.numbers, np.nan if plan[name] is None else plan[name], rtol=1e-12, atol=0)
            for index, expression in levels.others.items():
                close[index] = expression is None or expression.tree == calculation.inputs[name].tree
            same &= close
        return int(same.argmax()) if same.any() else None

    def axis_of(self, name: str | None) -> int | None:
        return next((k for k, axis in enumerate(self.axes) if name == self.names[k] or name in axis.levels), None)

    def thinned(self, number: int, most: int) -> list[int]:
        """Evenly spaced positions, with the plan's among them."""
        size = self.axes[number].size
        # A stride that divides the range keeps round values.
        least = math.ceil((size - 1) / (most - 1)) or 1
        stride = next((k for k in range(least, 2 * least + 1) if (size - 1) % k == 0), least)
        planned = self.planned[number]
        return sorted({*range(0, size, stride), size - 1, *([] if planned is None else [planned])})

    def held(self, number: int) -> int:
        planned = self.planned[number]
        return (self.axes[number].size - 1) // 2 if planned is None else planned

    def level(self, number: int, index: int) -> View:
        axis, name = self.axes[number], self.names[number]
        if axis.labels:
            return {"name": name, "value": escape(axis.labels[index])}
        expression = axis.levels[name].others.get(index)
        return {
            "name": name,
            "value": escape(expression.text) if expression else float(axis.levels[name].numbers[index]),
        }

    def row(self, at: Mapping[int, int]) -> int | None:
        """None if `where` dropped it."""
        position = int(np.ravel_multi_index([at[k] for k in range(len(self.axes))], self.rows.shape))
        if self.rows.kept is None:
            return position
        row = int(np.searchsorted(self.rows.kept, position))
        return row if row < len(self.rows) and self.rows.kept[row] == position else None

    def cell(self, at: Mapping[int, int], name: str) -> View:
        row = self.row(at)
        if row is None:
            return {"name": name, "value": None, "note": None, "plan": False, "dropped": True}
        self.shown.add(row)
        value, note = float(self.rows.columns[name][row]), escape(self.rows.columns["note"][row])
        if note and math.isnan(value) and note not in self.notes:
            self.notes.append(note)
        is_plan = all(at[k] == planned for k, planned in enumerate(self.planned))
        mark = self.notes.index(note) + 1 if note and math.isnan(value) else None
        return {"name": name, "value": value, "note": mark, "plan": is_plan, "dropped": False}


def sensitivity(solved: Solved) -> View:
    wanted, grid = solved.calculation.prose["report"], _Grid(solved)
    tables: list[View] = []
    figures: list[View] = []
    if grid.axes and len(solved.rows):
        for table in wanted.get("tables", _default_tables(grid)):
            tables += _pivots(grid, table, roomy="tables" in wanted)
        figures = [_figure(grid, figure) for figure in wanted.get("figures", _default_figures(grid))]
    if "figures" not in wanted and not figures and (curve := curve_by_size(solved)):
        y = curve.calculation.solve
        figure = _figure(_Grid(curve), {"x": "n_total", "y": [y], "lines": _target_line(solved)})
        figures = [figure | {"plan": _plan_point(solved, "n_total", f"achieved_{y}", y)}]
    return {
        "tables": tables,
        "figures": [
            figure for figure in figures if any(np.isfinite(np.add(c["x"], c["y"])).any() for c in figure["curves"])
        ],
        "scenarios": _scenarios(grid),
        "one_at_a_time": [] if grid.axes or "tables" in wanted else _one_at_a_time(solved),
        "summarised": bool(grid.axes) and len(grid.shown) < len(solved.rows),
    }


def _target_line(solved: Solved) -> list[float]:
    plan = solved.plan or {}
    return [plan[name] for name in ("power", "half_width") if name in plan and name != solved.model.unknown]


def _by_length(grid: _Grid) -> list[int]:
    return sorted(range(len(grid.axes)), key=lambda k: -grid.axes[k].size)


def _default_tables(grid: _Grid) -> list[View]:
    order = sorted(_by_length(grid), key=lambda k: not grid.axes[k].labels or grid.axes[k].size <= 4)
    return [dict(zip(("rows", "columns"), (grid.names[k] for k in order), strict=False))]


def _default_figures(grid: _Grid) -> list[View]:
    numeric = [k for k in _by_length(grid) if not grid.axes[k].labels and grid.axes[k].size > 2]
    if not numeric:
        return []
    others = [k for k in _by_length(grid) if k != numeric[0]]
    answer = main_answer(grid.solved.model)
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


def _pivots(grid: _Grid, view: View, roomy: bool) -> list[View]:
    model = grid.solved.model
    down, across = grid.axis_of(view["rows"]), grid.axis_of(view.get("columns"))
    assert down is not None
    across = None if across == down else across
    others = [k for k in range(len(grid.axes)) if k not in (down, across)]
    few = math.prod(grid.axes[k].size for k in others) <= _MOST_PANELS
    panels = list(itertools.product(*(range(grid.axes[k].size) if few else [grid.held(k)] for k in others)))
    simulated = [name for name in grid.solved.program.simulated[:1] if name in grid.rows.columns and model.has_formula]
    names = view.get("value") or (
        [main_answer(model), *simulated] if across is not None else [*answer_columns(model)[:6], *simulated]
    )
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


def _figure(grid: _Grid, view: View) -> View:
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
        ends = [[float(x[i]), float(y[i])] for i in known[[0, -1]]] if known.size else []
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
        "joined": not grid.axes[along].labels,
        "curves": [curve for curve in curves if curve["ends"]],
        "plan": _plan_point(grid.solved, view["x"], view["y"][0]) if on_plan else None,
    }


def _plan_point(solved: Solved, x: str, *ys: str) -> list[float] | None:
    plan = solved.plan or {}
    point = [plan.get(x), next((plan[y] for y in ys if y in plan), None)]
    return None if None in point else [float(value or 0) for value in point]


def boundaries(solved: Solved) -> View:
    plan, times = solved.plan or {}, list(look_times(solved.model))
    upper = [plan[f"look{number}.z"] for number in range(1, len(times) + 1)]
    bounds = {"efficacy": upper}
    if "look1.futility_z" in plan:
        bounds["futility"] = [*(plan[f"look{number}.futility_z"] for number in range(1, len(times))), upper[-1]]
    if solved.model.choices["sides"] == 2:
        bounds["opposite"] = [-z for z in upper]
    curves = [{"name": name, "x": times, "y": z, "style": int(name == "futility")} for name, z in bounds.items()]
    shape = {"x": "information", "y": ["z"], "x_scale": "linear", "y_scale": "linear", "joined": True}
    return shape | {"curves": curves, "regions": _regions(times, bounds), "lines": [0], "plan": None}


def _regions(times: list[float], bounds: dict[str, list[float]]) -> list[View]:
    """A point in each region between the bounds, clear of them for the width of a label."""
    lines = {name: np.array(z, dtype=float) for name, z in bounds.items()}
    drawn = np.isfinite(list(lines.values()))
    start = times[int(drawn.any(axis=0).argmax())]
    gap = 0.1 * np.ptp([0, *np.array(list(lines.values()))[drawn]])

    def heights(name: str, x: float) -> Any:
        known = np.isfinite(lines[name])
        near = x + (times[-1] - start) * np.linspace(-0.18, 0.18, 5)
        return np.interp(near, np.array(times)[known], lines[name][known])

    early, middle, late = (start + share * (times[-1] - start) for share in (0.15, 0.5, 0.72))
    floor = heights("futility", early)[2] if "futility" in lines else 0
    points = {
        "efficacy": (middle, heights("efficacy", middle).max() + gap),
        "continue": (early, (heights("efficacy", early)[2] + floor) / 2),
    }
    if "futility" in lines:
        ceiling = heights("futility", late).min()
        bottom = heights("opposite", late).max() if "opposite" in lines else ceiling - 2 * gap
        points["futility"] = (late, (ceiling + bottom) / 2)
    if "opposite" in lines:
        points["opposite"] = (middle, heights("opposite", middle).min() - gap)
    return [{"name": name, "x": float(x), "y": float(y)} for name, (x, y) in points.items()]


def _scenarios(grid: _Grid) -> View | None:
    """What each scenario assumes."""
    if not grid.axes or not grid.axes[0].labels or not grid.axes[0].levels:
        return None
    axis, plan = grid.axes[0], grid.solved.plan or {}

    def value(name: str, index: int) -> Any:
        levels, written = axis.levels[name], grid.solved.calculation.inputs.get(name)
        if index not in levels.others:
            return float(levels.numbers[index])
        expression = levels.others[index] or written
        if expression is None:
            return grid.solved.model.defaults.get(name, plan.get(name))
        return escape(expression.text) if expression.constant is None else expression.constant

    body = [{"level": grid.level(0, i), "cells": [value(name, i) for name in axis.levels]} for i in grid.thinned(0, 21)]
    return {"names": list(axis.levels), "body": body}


def _one_at_a_time(solved: Solved) -> list[View]:
    if (found := one_at_a_time(solved)) is None:
        return []
    names, grid = found[0], _Grid(found[1])
    answer = main_answer(solved.model)
    body = [
        {"name": name, "cells": [grid.cell({0: 2 * i + j}, column) for j in (0, 1) for column in (name, answer)]}
        for i, name in enumerate(names)
    ]
    return [{"answer": answer, "body": body, "notes": grid.notes}]
