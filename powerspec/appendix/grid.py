"""A calculation's rows, as the cells and levels of a table."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from powerspec.appendix.spelling import Speller, whole_size
from powerspec.engine.study import Solved
from powerspec.model.facts import Shown
from powerspec.wording.markdown import escape

View = dict[str, Any]


def as_text(text: str) -> Shown:
    return Shown(0, escape(text))


def footnote(notes: list[str], text: str) -> int:
    """Its number among a table's notes, to which it is added if it is new."""
    if (note := escape(text)) not in notes:
        notes.append(note)
    return notes.index(note) + 1


class Grid:
    """The rows, addressed by their position on each axis."""

    def __init__(self, solved: Solved, speller: Speller) -> None:
        self.speller = speller
        self.solved, self.axes, self.rows = solved, solved.calculation.axes, solved.rows
        self.names = [axis.name for axis in self.axes]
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
            return {"name": name, "value": as_text(axis.labels[index])}
        if expression := axis.levels[name].others.get(index):
            return {"name": name, "value": as_text(expression.text)}
        return {"name": name, "value": self.speller.spell(name, float(axis.levels[name].numbers[index]), exact=True)}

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
            return {"name": name, "value": Shown(), "note": None, "plan": False, "dropped": True}
        self.shown.add(row)
        value = whole_size(self.solved.model, lambda column: float(self.rows.columns[column][row]), name)
        note = self.rows.columns["note"][row]
        mark = footnote(self.notes, note) if note and math.isnan(value) else None
        is_plan = all(at[k] == planned for k, planned in enumerate(self.planned))
        shown = self.speller.spell(name, value, exact=name in self.solved.model.supplied, in_column=True)
        return {"name": name, "value": shown, "note": mark, "plan": is_plan, "dropped": False}
