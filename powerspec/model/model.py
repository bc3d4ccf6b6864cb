"""The Model: named rules, ranges and declarations, which a kind and its layers add to in turn."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, NoReturn, overload

import numpy as np

from powerspec.errors import Problem
from powerspec.model import working as w
from powerspec.model.declarations import Caution, Declarations
from powerspec.model.quantities import PLAIN, Quantity
from powerspec.model.rules import BLANK, AnyRule, Check, Names, Prefixed, Rule, T, Working, constant, varied
from powerspec.spec.hints import whose_key
from powerspec.spec.study import Calculation
from powerspec.stats import Mask, Values
from powerspec.stats.ranges import Range

# Builds the model of another calculation in the spec, from that calculation with these fields replaced.
Siblings = Mapping[str, Callable[..., "Model"]]


class Refused(Exception):
    """The design cannot be built; the reason is in the model's problems."""


class Model(Declarations):
    def __init__(self, calculation: Calculation, siblings: Siblings | None = None) -> None:
        super().__init__()
        self.calculation, self.siblings = calculation, siblings or {}
        self.unknown = "n" if calculation.solve in self.totals else calculation.solve
        self.supplied = dict.fromkeys([*calculation.inputs, *calculation.varied])
        self.rules: dict[str, AnyRule] = {name: self._input_rule(name) for name in self.supplied}
        self.as_written = set(self.supplied)  # the rules that are the user's own expressions, or copies of them
        self.copies: dict[str, str] = {}  # such a copy → the input that it repeats
        self.built_on: set[str] = set()  # the other calculations whose rules it repeats
        self.in_parts: set[str] = set()  # inputs that every part of the study gives, and the design itself does not
        self.inputs: dict[str, Range] = {}  # those that the design takes
        self.defaults: dict[str, float] = {}
        self.choices: dict[str, Any] = {}  # those that the design consults, with their defaults
        self.checks: list[Check] = []
        self.problems: list[Problem] = []
        self.is_whole = False  # if not, it can still check the inputs that it has taken

    def _input_rule(self, name: str) -> Rule:
        written = self.calculation.inputs.get(name)

        def plan(s: Names) -> Values:
            return written.evaluate(s) if written else np.float64(self.defaults.get(name, np.nan))

        for number, axis in enumerate(self.calculation.axes):
            if name in axis.levels:
                return varied(w.AXIS.of(number), axis.levels[name], plan)
        return plan

    def has(self, *names: str) -> bool:
        return any(name in self.supplied or name == self.unknown or name in self.in_parts for name in names)

    def written(self, name: str) -> bool:
        """Whether the design has this key, rather than a parameter of the same name."""
        return self.has(name) and name not in self.calculation.parameters

    def states(self, name: str) -> bool:
        """`written`, for a key that came after the first release, when a spec could make it a parameter by using it."""
        calculation = self.calculation
        is_written = self.written(name) or (name == calculation.solve and name not in calculation.parameters)
        if not is_written or name in calculation.inputs:
            return is_written
        if name == calculation.solve and "between" not in calculation.choices:
            return True
        expressions = [each for _, _, each in calculation.expressions] + [each for _, each in calculation.outputs]
        return not any(name in expression.names for expression in expressions)

    def quantity(self, name: str) -> Quantity:
        return self.quantities.get(name, PLAIN)

    def report(self, message: str, *names: str) -> None:
        self.problems.append(self.calculation.place_of(*names).problem(message))

    def refuse(self, message: str, *names: str) -> NoReturn:
        self.report(message, *names)
        raise Refused

    def warn(self, words: str, key: str, **values: Values | str) -> None:
        self.warnings.append(Caution(words, key, values))

    def choose(self, key: str, default: Any = None) -> Any:
        value = self.calculation.choices.get(key, default)
        if value is not None:
            self.choices[key] = value
        return value

    def take(
        self, name: str, range: Range, default: float | None = None, missing: str = "", about: Quantity = PLAIN
    ) -> None:
        """Accept a numeric input. Without a default it is required, and `missing` says how to give it."""
        self._check_not_parameter(name)
        if default is not None:
            self.defaults[name] = default
        elif not self.has(name) and missing:
            self.report(f"`{name}` is missing. {missing}", name)
        elif not self.has(name):
            self.report(f"`{name}` is missing. Add it under `design`.", name, "design")
        self.rules.setdefault(name, BLANK if default is None else constant(default))
        self.inputs[name], self.quantities[name] = range, about
        self.show(name)
        if self.has(name) and not (name == self.unknown == "power"):  # a computed power may round to 0 or 1
            self.limit(name, range)

    @overload
    def define(self, name: Working[T], rule: Callable[[Names], T]) -> None: ...
    @overload
    def define(self, name: str, rule: Rule, show: bool = ..., count: bool = ..., about: Quantity = ...) -> None: ...
    def define(
        self, name: str, rule: AnyRule, show: bool = False, count: bool = False, about: Quantity = PLAIN
    ) -> None:
        """Add a rule. With `show` it is a column of the results, and with `count` one of whole numbers."""
        self._check_not_parameter(name)
        if name in self.supplied:
            fix = whose_key(name, self.choices["kind"]) or "Remove it."
            self.report(f"`{name}` follows from the other inputs in this design. {fix}", name)
            self.inputs[name] = Range()
        self.rules[name], self.quantities[name] = rule, about
        if show or count:
            self.show(name)
        if count:
            self.counts.add(name)

    def _check_not_parameter(self, name: str) -> None:
        if name in self.calculation.parameters:
            self.refuse(f"`{name}` is a name of this design, so it cannot be a parameter. Move it, or rename it.", name)

    def show(self, name: str) -> None:
        if name not in self.columns:
            self.columns.append(name)

    def limit(self, name: str, range: Range, *blame: str) -> None:
        self.checks.append(Check(name, range, f"{name} must be {range}", (name, *blame), range.high <= 1))

    def require(
        self,
        holds: Callable[[Names], Mask],
        message: str,
        *blame: str,
        about_shares: bool = False,
        advice: Callable[[Names], str] | None = None,
        is_a_risk: bool = False,
    ) -> None:
        name: Working[Mask] = Working(f"@holds.{len(self.rules)}")
        self.rules[name] = holds
        self.checks.append(Check(name, None, message, blame, about_shares, advice, is_a_risk))

    def repeat(self, prefix: str, shared: Collection[str], source: "Model | None" = None) -> None:
        """Repeat the rules so far, or another model's, under a prefix.

        Shared names are read from this model, and rules that already have the prefix replace their namesakes.
        """

        def copy(rule: AnyRule) -> AnyRule:
            return lambda s: rule(Prefixed(s, prefix, self.rules))

        if source:
            self.built_on.add(source.calculation.name)
        source, shared = source or self, shared if source else {*shared, self.unknown}
        for name, rule in list(source.rules.items()):
            if name not in shared and not name.startswith(prefix):
                if name in source.as_written and prefix + name not in self.rules:
                    self.as_written.add(prefix + name)
                    self.copies[prefix + name] = source.copies.get(name, name)
                self.rules.setdefault(prefix + name, copy(rule))
                self.quantities.setdefault(prefix + name, source.quantity(name))
