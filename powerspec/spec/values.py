"""Reads single values and names from a checked document, collecting what is wrong with them."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from powerspec.errors import Place, Problem, SpecError
from powerspec.spec.checking import Broken, Document, Path
from powerspec.spec.expressions import Expression, ExpressionError, parse
from powerspec.spec.schema import group_names, own_words
from powerspec.spec.slips import slip
from powerspec.spec.study import Locate, Typed

# Stands for a value already reported as wrong.
UNREADABLE = Expression("", ("number", math.nan))


class ValueReader:
    """`sources` maps each of the calculation's keys to its path in the document, since it may be inherited."""

    def __init__(self, document: Document, sources: Mapping[str, Path], locate: Locate, problems: list[Problem]):
        self.document, self.sources, self.locate, self.problems = document, sources, locate, problems
        self.inputs: dict[str, Expression] = {}
        self.choices: dict[str, Any] = {}
        self.places: dict[str, Place] = {}
        self.prose: dict[str, Any] = {"labels": {}}
        self.hashes: dict[str, str] = {}
        self.parameters: list[str] = []
        # An own word is left out, so that the user's spelling of a group of that name prevails.
        self.user_words = [name for name in group_names() if name not in own_words()]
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
        constants = {name: self.inputs[name].constant for name in self.parameters if name in self.inputs}
        known = {name: constant for name, constant in constants.items() if constant is not None}
        if all(name in known for name in expression.names) and not expression.text_names:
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

    def report(self, path: Path, message: str) -> None:
        self.problems.append(self.document.place(path, key=True).problem(message))


def _own(word: str) -> str:
    return word.lower() if word.lower() in own_words() else word
