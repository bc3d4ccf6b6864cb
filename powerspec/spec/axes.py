"""Reads a calculation's `scenarios` and `grid` into the axes of its rows."""

import math
import re

import numpy as np

from powerspec.errors import SpecError
from powerspec.spec import rows
from powerspec.spec.checking import Broken, Path
from powerspec.spec.expressions import Expression
from powerspec.spec.scenarios import Vocabulary, scenarios_from_file
from powerspec.spec.schema import group_names, input_words
from powerspec.spec.study import Axis, Levels, find_file
from powerspec.spec.tables import Wanted
from powerspec.spec.values import UNREADABLE, ValueReader


def read_axes(reader: ValueReader) -> tuple[Axis, ...]:
    axes = []
    if "scenarios" in reader.sources:
        with reader.collecting():
            axes.append(_scenarios(reader, reader.sources["scenarios"]))
    for key, path in reader.entries(reader.sources.get("grid")):
        name = reader.name(key)
        if any(name in axis.levels for axis in axes):
            reader.report(path, f"`{name}` is varied twice, in the grid or the scenarios. Keep one.")
            continue
        reader.places[f"grid.{name}"] = reader.document.place(path, key=True)
        with reader.collecting():
            levels = _levels(reader, name, path)
            axes.append(Axis(len(levels.numbers), {name: levels}))
            if (count := math.prod(axis.size for axis in axes)) > axes[-1].size:
                try:
                    rows.check_rows(count, reader.places["grid"])
                except SpecError as error:
                    reader.problems += error.errors
                    reader.damaged = True
                    break
    return tuple(axes)


def _levels(reader: ValueReader, name: str, path: Path) -> Levels:
    value, place = reader.at(path), reader.document.place(path, key=True)
    if isinstance(value, np.ndarray):
        rows.check_rows(value.size, place)
        return Levels(value)
    if isinstance(value, list):
        return rows.levels_of([reader.value_of(name, item) for _, item in reader.entries(path)])
    if isinstance(value, Broken) or any(isinstance(item, Broken) for item in value.values()):
        return rows.levels_of([UNREADABLE])
    start, stop = reader.constant((*path, "from")), reader.constant((*path, "to"))
    reader.value_of(name, (*path, "from"))
    if ("step" in value) == ("points" in value) or ("step" in value and value.get("spacing") == "log"):
        raise place.error("A range is `{from, to, step}`, or `{from, to, points}` with an optional `spacing`.")
    with np.errstate(all="ignore"):
        if "step" in value:
            return Levels(rows.stepped(start, stop, reader.constant((*path, "step")), place))
        return Levels(rows.spaced(start, stop, value["points"], value.get("spacing", "linear"), place))


def _scenarios(reader: ValueReader, path: Path) -> Axis:
    value = reader.at(path)
    if isinstance(value, Broken):
        raise SpecError([])
    if isinstance(value, str):
        return _scenarios_in_file(reader, path, None)
    # A scenario may be labelled `file` too, but it holds names and not a text.
    if texts := {key.lower(): at for key, at in reader.entries(path) if type(reader.at(at)) is str}:
        if "file" not in texts or len(texts) < len(value):
            raise reader.document.place(path, key=True).error(
                "`scenarios` is either labels with their values, or `{file, sheet}` with no other key."
            )
        return _scenarios_in_file(reader, texts["file"], texts.get("sheet"))
    columns: dict[str, list[Expression | None]] = {}
    for index, (label, scenario) in enumerate(reader.entries(path)):
        for key, item in reader.entries(scenario):
            name = reader.name(key)
            reader.places.setdefault(f"scenarios.{name}", reader.document.place(item, key=True))
            column = columns.setdefault(name, [None] * len(value))
            if column[index] is not None:
                reader.report(item, f"`{name}` is given twice in this scenario. Keep one.")
            reader.places[f"scenarios.{label}.{name}"] = reader.document.place(item)
            column[index] = reader.value_of(name, item)
    return Axis(len(value), {name: rows.levels_of(values) for name, values in columns.items()}, tuple(value))


def _scenarios_in_file(reader: ValueReader, file: Path, sheet: Path | None) -> Axis:
    written = reader.at(file)
    wanted = Wanted(advice=lambda name: f'`scenarios: {{file: {written!r}, sheet: "{name}"}}`')
    if sheet:
        wanted = Wanted(sheet=reader.at(sheet), sheet_place=reader.document.place(sheet))
    used = {*reader.parameters, *(name for expression in reader.inputs.values() for name in expression.names)}
    # These sections are parsed later, so their words stand in for the names that they use.
    later = [reader.at(reader.sources[key]) for key in ("grid", "derive", "where") if key in reader.sources]
    used |= set(re.findall(r"[^\W\d]\w*", str(later)))
    inputs = input_words() | {"clusters", "events"}
    groups = reader.choices.get("groups", tuple(group_names()))
    words = Vocabulary(
        reader.name,
        lambda name: name in used or name.rpartition(".")[2] in inputs,
        groups,
        reader.note_typing,
        reader.choices.get("kind", ""),
    )
    path = find_file(written, reader.locate, reader.document.place(file))
    axis, places, reader.hashes["scenarios"] = scenarios_from_file(path, wanted, words, reader.cautions)
    reader.places |= places
    return axis
