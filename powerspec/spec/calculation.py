"""Flattens one calculation's keys into the single namespace."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from functools import cache
from typing import Any

import numpy as np

from powerspec.errors import Place, Problem, SpecError, listing
from powerspec.spec import rows
from powerspec.spec.expressions import Expression, ExpressionError, parse
from powerspec.spec.pilot import read_pilot
from powerspec.spec.scenarios import Vocabulary, scenarios_from_file
from powerspec.spec.schema import Broken, Document, Path, Schema, is_numeric, keys_of, properties
from powerspec.spec.slips import slip
from powerspec.spec.study import Axis, Calculation, Expectation, Levels, Locate, Typed, find_file
from powerspec.spec.tables import Wanted
from powerspec.spec.text import PLAIN_SIGNS

# Stands for a value already reported as wrong.
UNREADABLE = Expression("", ("number", math.nan))
DEFAULT_GROUPS = ("treatment", "control")

_PROSE = ("title", "outcome", "unit", "participants", "time_unit", "effect_label", "rationale", "report")
_RESULTS = (
    "se n_exact n_stable achieved_power achieved_half_width recruit_total recruit clusters events events_exact "
    "inflation expected_n_total simulated_power simulated_se simulated_alpha status note scenario"
)


@cache
def own_words() -> frozenset[str]:
    """The parts of the format's own names, which are read in any letter case."""
    sections = [(), ("design",), ("design", "groups", "*"), ("design", "cluster"), ("design", "pilot"), ("margin",)]
    numeric = [
        key for path in [*sections, ("interim",)] for key, schema in keys_of(*path).items() if is_numeric(schema)
    ]
    return frozenset([*numeric, *_RESULTS.split(), "cluster", "pilot", "strata", "share", "interim", "futility"])


class CalculationReader:
    """`sources` maps each of the calculation's keys to its path in the document, since it may be inherited."""

    def __init__(self, document: Document, sources: Mapping[str, Path], locate: Locate, problems: list[Problem]):
        self.document, self.sources, self.locate, self.problems = document, sources, locate, problems
        self.inputs: dict[str, Expression] = {}
        self.choices: dict[str, Any] = {}
        self.places: dict[str, Place] = {}
        self.prose: dict[str, Any] = {"labels": {}}
        self.hashes: dict[str, str] = {}
        self.parameters: list[str] = []
        self.user_words: list[str] = [*DEFAULT_GROUPS, "cases", "AB", "BA"]
        self.damaged = False
        self.cautions: list[Problem] = []
        self.typed: list[Typed] = []
        self.in_constants: set[str] = set()

    def at(self, path: Path) -> Any:
        value = self.document.data
        for key in path:
            value = value[key]
        return value

    def entries(self, path: Path | None) -> Iterator[tuple[Any, Path]]:
        value = None if path is None else self.at(path)
        self.damaged |= isinstance(value, Broken)
        keys = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
        return ((key, (*(path or ()), key)) for key in keys)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        try:
            yield
        except SpecError as error:
            self.problems += error.errors
            self.damaged = True

    def name(self, written: str) -> str:
        """The name in the spelling that the model uses."""
        written = written.strip()
        if written in self.parameters:
            return written
        for prefix in ("design.", "groups.", "parameters."):
            if written.lower().startswith(prefix) and prefix[:-1] not in self.user_words:
                written = written[len(prefix) :]
        spellings = {word.casefold(): word for word in self.user_words}
        *start, last = written.split(".")
        if not start and last.lower() not in own_words():
            return {name.casefold(): name for name in self.parameters}.get(last.casefold(), last)
        start = [part if part in self.user_words else spellings.get(part.casefold(), _own(part)) for part in start]
        return ".".join([*start, _own(last)])

    def expression(self, path: Path) -> Expression:
        text = self.at(path)
        if isinstance(text, Broken):
            return UNREADABLE
        try:
            return parse(text).renamed(self.name)
        except ExpressionError as error:
            self.problems.append(self.document.place(path).problem(str(error)))
            return UNREADABLE

    def constant(self, path: Path) -> float:
        """A value needed before any row is solved. It may use parameters that are plain numbers."""
        expression = self.expression(path)
        self.in_constants |= expression.names
        known = {name: self.inputs[name].constant for name in self.parameters if name in self.inputs}
        if all(known.get(name) is not None for name in expression.names) and not expression.text_names:
            with np.errstate(all="ignore"):
                value = float(expression.evaluate(known))
            if math.isfinite(value):
                return value
        problem = self.document.place(path).problem(f"`{expression.text}` must be a fixed, finite number here.")
        raise SpecError([] if expression is UNREADABLE else [problem])

    def value_of(self, name: str, path: Path, in_plan: bool = False) -> Expression:
        expression = self.expression(path)
        self.note_typing(name, expression, self.document.place(path), in_plan)
        return expression

    def note_typing(self, name: str, expression: Expression, place: Place, in_plan: bool = False) -> None:
        if doubt := slip(name, expression):
            self.cautions.append(place.problem(doubt))
        if expression.is_number and expression.constant is not None:
            self.typed.append(Typed(name, expression.text, expression.constant, place, in_plan))

    def add_input(self, name: str, path: Path) -> None:
        self.inputs[name] = self.value_of(name, path, in_plan=True)
        self.places[name] = self.document.place(path)

    def read(self, name: str, place: Place, parameters: Mapping[str, Path], others: Iterable[str]) -> Calculation:
        self.parameters = list(parameters)
        self.user_words += [*others, *self._labels("groups"), *self._labels("strata")]
        for parameter, path in parameters.items():
            if not re.fullmatch(r"[^\W\d]\w*", parameter) or parameter.lower() in ("pi", "and", "or", "not"):
                fix = "Use letters, digits and `_`, and none of `pi`, `and`, `or` and `not`."
                self._report(path, f"`{parameter}` cannot name a parameter. {fix}")
            self.add_input(parameter, path)
        schemas = keys_of()
        for key, path in self.sources.items():
            self.places[key] = self.document.place(path, key=True)
            if key in _PROSE:
                self.prose[key] = self.at(path)
            elif key not in ("solve", "grid", "scenarios", "derive", "where", "expect"):
                self._flatten(key, path, schemas[key])
        self._finish_prose()
        with self.collecting():
            self._split_allocation()
        with self.collecting():
            self._read_pilot()
        axes = self._axes()
        derive = {key: self._placed(f"derive.{key}", path) for key, path in self.entries(self.sources.get("derive"))}
        where = self._placed("where", self.sources["where"]) if "where" in self.sources else None
        expect = dict(self._expectations())
        solve = self.at(self.sources["solve"]) if "solve" in self.sources else ""
        for key, example in (("design", "design: {family: normal, sd: 10}"), ("solve", "solve: n")):
            if key not in self.sources:
                self.problems.append(place.problem(f"`{key}` is missing. Add it, as in `{example}`."))
        if not solve.strip() and "solve" in self.sources and not isinstance(solve, Broken):
            self._report(self.sources["solve"], "`solve` has no value. Name the unknown, as in `solve: n`.")
        return Calculation(
            name,
            self.name(solve),
            self.choices,
            self.inputs,
            place,
            self.places,
            tuple(self.parameters),
            axes,
            derive,
            where,
            expect,
            self.prose,
            self.hashes,
            self.damaged or not solve.strip() or "design" not in self.sources,
            tuple(dict.fromkeys(self.cautions)),
            tuple(self.typed),
            frozenset(self.in_constants),
        )

    def _report(self, path: Path, message: str) -> None:
        self.problems.append(self.document.place(path, key=True).problem(message))

    def _labels(self, key: str) -> list[str]:
        design = self.at(self.sources["design"]) if "design" in self.sources else None
        return list(design[key]) if isinstance(design, dict) and isinstance(design.get(key), dict) else []

    def _placed(self, key: str, path: Path) -> Expression:
        self.places[key] = self.document.place(path)
        return self.expression(path)

    def _flatten(self, name: str, path: Path, schema: Schema) -> None:
        value = self.at(path)
        self.places[name] = self.document.place(path, key=isinstance(value, dict))
        if name in self.parameters and not isinstance(value, dict) and is_numeric(schema):
            self._report(path, f"`{name}` is also the name of a parameter. Rename the parameter.")
        elif name == "groups":
            self._groups(path)
        elif name == "strata":
            self.choices["strata"] = tuple(label for label, _ in self.entries(path))
            for label, stratum in self.entries(path):
                self.places[f"strata.{label}"] = self.document.place(stratum, key=True)
                for key, item in self.entries(stratum):
                    self.add_input(f"strata.{label}.{self.name(key)}", item)
        elif isinstance(value, dict):
            schemas = properties(schema)
            for key, item in self.entries(path):
                self._flatten(key if name == "design" else f"{name}.{key}", item, schemas[key])
        elif is_numeric(schema) and name not in ("allocation", "pilot.first", "pilot.outcome", "pilot.group"):
            self.add_input(name, path)
        elif isinstance(value, Broken):
            self.damaged = True
        elif isinstance(value, list):
            with self.collecting():
                self.choices[name] = tuple(self.constant(item) for _, item in self.entries(path))
        else:
            self.choices[name] = "bernoulli" if (name, value) == ("family", "binomial") else value

    def _groups(self, path: Path) -> None:
        self.choices["groups"] = tuple(group for group, _ in self.entries(path))
        for group, keys in self.entries(path):
            self.places.setdefault(group, self.document.place(keys, key=True))
            if group in ("cluster", "pilot", "strata", "margin", "interim") or group.startswith(("@", "strata.")):
                self._report(
                    keys, f"`{group}` is the format's own word. Rename the group; its `label` can be any text."
                )
                self.damaged = True
            for key, item in self.entries(keys):
                if key == "label":
                    self.prose["labels"][group] = self.at(item)
                else:
                    self.add_input(f"{group}.{key}", item)

    def _finish_prose(self) -> None:
        rationale = {}
        for key, path in self.entries(self.sources.get("rationale")):
            rationale[self.name(key)] = self.at(path)
            self.places[f"rationale.{self.name(key)}"] = self.document.place(path, key=True)
        self.prose["rationale"] = rationale
        report: dict[str, Any] = {}
        for section, path in self.entries(self.sources.get("report")):
            if section not in ("tables", "figures"):
                continue
            report[section] = []
            for index, item in self.entries(path):
                self.places[f"report.{section}.{index}"] = self.document.place(item)
                with self.collecting():
                    report[section].append({key: self._report_value(key, at) for key, at in self.entries(item)})
        self.prose["report"] = report

    def _report_value(self, key: str, path: Path) -> Any:
        value = self.at(path)
        if key == "lines":
            return [self.constant(item) for _, item in self.entries(path)]
        if key in ("y", "value"):
            return [self.name(name) for name in (value if isinstance(value, list) else [value])]
        return self.name(value) if key in ("x", "series", "rows", "columns") else value

    def _split_allocation(self) -> None:
        if "allocation" not in self.choices:
            return
        place = self.places["allocation"]
        parts = self.choices.pop("allocation").translate(PLAIN_SIGNS).strip('" ').split(":")
        groups = self.choices.get("groups", DEFAULT_GROUPS)
        if len(parts) != len(groups):
            example = ":".join(["2"] + ["1"] * (len(groups) - 1))
            raise place.error(f"`allocation` needs a number for each of {listing(groups, 'and')}, as in {example}.")
        for group, part in zip(groups, parts, strict=True):
            if (name := f"{group}.allocation") in self.inputs:
                raise self.places[name].error(f"`{name}` is also set by the design's `allocation`. Keep one.")
            try:
                self.inputs[name], self.places[name] = parse(part).renamed(self.name), place
            except ExpressionError as error:
                raise place.error(str(error)) from None

    def _read_pilot(self) -> None:
        wanted = ("file", "outcome", "group", "first", "statistic")
        keys = {key: self.choices[f"pilot.{key}"] for key in (*wanted, "sheet") if f"pilot.{key}" in self.choices}
        if not keys or self.damaged:
            return
        if missing := [key for key in wanted if key not in keys]:
            raise self.places["pilot"].error(f"A pilot's data file needs {listing(missing, 'and')} too.")
        if clash := [name for name in ("pilot.se", "pilot.n") if name in self.inputs]:
            raise self.places[clash[0]].error(f"`{clash[0]}` is computed from the pilot's file. Give one or the other.")
        path = find_file(keys["file"], self.locate, self.places["pilot.file"])
        link = self.choices.get("link", "identity")
        values, self.hashes["pilot"] = read_pilot(path, keys, link, self.places, self.cautions)
        self.inputs |= {name: Expression.of(value) for name, value in values.items()}

    def _axes(self) -> tuple[Axis, ...]:
        axes = []
        if "scenarios" in self.sources:
            with self.collecting():
                axes.append(self._scenarios(self.sources["scenarios"]))
        for key, path in self.entries(self.sources.get("grid")):
            name = self.name(key)
            if any(name in axis.levels for axis in axes):
                self._report(path, f"`{name}` is varied twice, in the grid or the scenarios. Keep one.")
                continue
            self.places[f"grid.{name}"] = self.document.place(path, key=True)
            with self.collecting():
                levels = self._levels(name, path)
                axes.append(Axis(len(levels.numbers), {name: levels}))
                if (count := math.prod(axis.size for axis in axes)) > axes[-1].size:
                    try:
                        rows.check_rows(count, self.places["grid"])
                    except SpecError as error:
                        self.problems += error.errors
                        self.damaged = True
                        break
        return tuple(axes)

    def _levels(self, name: str, path: Path) -> Levels:
        value, place = self.at(path), self.document.place(path, key=True)
        if isinstance(value, np.ndarray):
            rows.check_rows(value.size, place)
            return Levels(value)
        if isinstance(value, list):
            return rows.levels_of([self.value_of(name, item) for _, item in self.entries(path)])
        if isinstance(value, Broken) or any(isinstance(item, Broken) for item in value.values()):
            return rows.levels_of([UNREADABLE])
        start, stop = self.constant((*path, "from")), self.constant((*path, "to"))
        self.value_of(name, (*path, "from"))
        if ("step" in value) == ("points" in value) or ("step" in value and value.get("spacing") == "log"):
            raise place.error("A range is `{from, to, step}`, or `{from, to, points}` with an optional `spacing`.")
        with np.errstate(all="ignore"):
            if "step" in value:
                return Levels(rows.stepped(start, stop, self.constant((*path, "step")), place))
            return Levels(rows.spaced(start, stop, value["points"], value.get("spacing", "linear"), place))

    def _scenarios(self, path: Path) -> Axis:
        value = self.at(path)
        if isinstance(value, Broken):
            raise SpecError([])
        if isinstance(value, str):
            return self._scenarios_in_file(path, None)
        # A scenario may be labelled `file` too, but it holds names and not a text.
        if texts := {key.lower(): at for key, at in self.entries(path) if type(self.at(at)) is str}:
            if "file" not in texts or len(texts) < len(value):
                raise self.document.place(path, key=True).error(
                    "`scenarios` is either labels with their values, or `{file, sheet}` with no other key."
                )
            return self._scenarios_in_file(texts["file"], texts.get("sheet"))
        columns: dict[str, list[Expression | None]] = {}
        for index, (label, scenario) in enumerate(self.entries(path)):
            for key, item in self.entries(scenario):
                name = self.name(key)
                self.places.setdefault(f"scenarios.{name}", self.document.place(item, key=True))
                column = columns.setdefault(name, [None] * len(value))
                if column[index] is not None:
                    self._report(item, f"`{name}` is given twice in this scenario. Keep one.")
                self.places[f"scenarios.{label}.{name}"] = self.document.place(item)
                column[index] = self.value_of(name, item)
        return Axis(len(value), {name: rows.levels_of(values) for name, values in columns.items()}, tuple(value))

    def _scenarios_in_file(self, file: Path, sheet: Path | None) -> Axis:
        written = self.at(file)
        wanted = Wanted(advice=lambda name: f'`scenarios: {{file: {written!r}, sheet: "{name}"}}`')
        if sheet:
            wanted = Wanted(sheet=self.at(sheet), sheet_place=self.document.place(sheet))
        used = {*self.parameters, *(name for expression in self.inputs.values() for name in expression.names)}
        # These sections are parsed later, so their words stand in for the names that they use.
        later = [self.at(self.sources[key]) for key in ("grid", "derive", "where") if key in self.sources]
        used |= set(re.findall(r"[^\W\d]\w*", str(later)))
        inputs = own_words() - set(_RESULTS.split()) | {"se", "clusters", "events"}
        groups = self.choices.get("groups", (*DEFAULT_GROUPS, "cases", "controls"))
        words = Vocabulary(
            self.name, lambda name: name in used or name.rpartition(".")[2] in inputs, groups, self.note_typing
        )
        path = find_file(written, self.locate, self.document.place(file))
        axis, places, self.hashes["scenarios"] = scenarios_from_file(path, wanted, words, self.cautions)
        self.places |= places
        return axis

    def _expectations(self) -> Iterator[tuple[str, Expectation]]:
        for key, path in self.entries(self.sources.get("expect")):
            name, written = self.name(key), self.at(path).translate(PLAIN_SIGNS).strip()
            self.places[f"expect.{name}"] = self.document.place(path)
            if match := re.fullmatch(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?) *(%?)", written, re.ASCII):
                yield name, Expectation(written, Decimal(match[1]).scaleb(-2 if match[2] else 0))
            elif name == "status":
                yield name, Expectation(written.lower(), None)
            elif not isinstance(self.at(path), Broken):
                self._report(path, f"`expect` needs a plain number for `{name}`, with a decimal point if any.")


def _own(word: str) -> str:
    return word.lower() if word.lower() in own_words() else word
