"""The Model: named rules, ranges and columns, which a design and its layers add to in turn."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, NoReturn, Protocol

import numpy as np

from powerspec.designs.sampling import Sampler
from powerspec.errors import Problem
from powerspec.spec.expressions import Expression
from powerspec.spec.study import Calculation, Levels
from powerspec.stats import Values
from powerspec.stats.ranges import Range

# Positions on an axis that are not a row's.
PLAN, PROBE = -1, -2


class Names(Protocol):
    def __getitem__(self, name: str) -> Any: ...


# A rule reads the same names whatever their values, so that one trial run shows what depends on what.
# Names that start with @ are working values, which users never see.
Rule = Callable[[Names], Any]


class Refused(Exception):
    """The design cannot be built; the reason is in the model's problems."""


@dataclass(frozen=True)
class Check:
    name: str  # whose value is tested
    range: Range | None  # None if the value is itself true or false
    message: str
    blame: tuple[str, ...]  # the inputs to point at
    about_shares: bool = False  # so that a failure may be a percentage without its sign


@dataclass(frozen=True)
class Outward:
    """An unknown that is sought from a natural origin outwards: its value at a distance on the link scale."""

    value: Callable[[Names, Values], Values]
    from_boundary: bool = False  # the distance is the test's own, so Newson's formula gives it


def constant(value: Any) -> Rule:
    fixed = np.asarray(value, dtype=bool if isinstance(value, bool) else float)[()]
    return lambda s: fixed


def alias(name: str) -> Rule:
    return lambda s: s[name]


BLANK = constant(np.nan)


class Model:
    def __init__(self, calculation: Calculation) -> None:
        self.calculation = calculation
        self.unknown = "n" if calculation.solve == "n_total" else calculation.solve
        self.supplied = dict.fromkeys([*calculation.inputs, *calculation.varied])
        self.rules: dict[str, Rule] = {name: self._input_rule(name) for name in self.supplied}
        self.as_written = set(self.supplied)  # the rules that are the user's own expressions, or copies of them
        self.from_plan: dict[str, str] = {}  # a name in the rows → the name whose value it takes from the plan
        self.inputs: dict[str, Range] = {}  # those that the design takes
        self.defaults: dict[str, float] = {}
        self.choices: dict[str, Any] = {}  # those that the design consults, with their defaults
        self.checks: list[Check] = []
        self.columns: list[str] = []
        self.counts: set[str] = set()  # columns that count people or events
        self.problems: list[Problem] = []
        self.groups: tuple[str, ...] = ()
        self.descriptive: set[str] = set()  # inputs that no formula need read
        self.superseded: set[str] = set()  # inputs that every stratum replaces
        self.per_stratum: set[str] = set()  # inputs that every stratum gives, and the design itself does not
        self.outward: Outward | None = None
        self.at_root: dict[str, str] = {}  # column → the name whose value it keeps from before rounding
        self.solves_size = False
        self.fixed = ""  # the prefix of the equivalent design without interim looks
        self.sampler: Sampler | None = None
        self.no_sampler = ""  # why not
        self.has_formula = True
        self.has_pivot = False
        self.is_wald = False

    def _input_rule(self, name: str) -> Rule:
        written = self.calculation.inputs.get(name)

        def plan(s: Names) -> Values:
            return written.evaluate(s) if written else np.float64(self.defaults.get(name, np.nan))

        for number, axis in enumerate(self.calculation.axes):
            if name in axis.levels:
                return _varied(f"@axis.{number}", axis.levels[name], plan)
        return plan

    def has(self, *names: str) -> bool:
        return any(name in self.supplied or name == self.unknown or name in self.per_stratum for name in names)

    def written(self, name: str) -> bool:
        """Whether the design has this key, rather than a parameter of the same name."""
        return self.has(name) and name not in self.calculation.parameters

    def report(self, message: str, *names: str) -> None:
        self.problems.append(self.calculation.place_of(*names).problem(message))

    def refuse(self, message: str, *names: str) -> NoReturn:
        self.report(message, *names)
        raise Refused

    def choose(self, key: str, default: Any = None) -> Any:
        value = self.calculation.choices.get(key, default)
        if value is not None:
            self.choices[key] = value
        return value

    def take(self, name: str, range: Range, default: float | None = None, missing: str = "") -> None:
        """Accept a numeric input. Without a default it is required."""
        self._check_not_parameter(name)
        if default is not None:
            self.defaults[name] = default
        elif not self.has(name):
            self.report(
                f"`{name}` is missing. {missing or 'Add it under `design`.'}", name, *["design"] * (not missing)
            )
        self.rules.setdefault(name, BLANK if default is None else constant(default))
        self.inputs[name] = range
        self.show(name)
        if self.has(name) and not (name == self.unknown == "power"):  # a computed power may round to 0 or 1
            self.limit(name, range)

    def define(self, name: str, rule: Rule, show: bool = False, count: bool = False) -> None:
        self._check_not_parameter(name)
        if name in self.supplied and name not in self.calculation.parameters:
            self.report(f"`{name}` follows from the other inputs in this design. Remove it.", name)
            self.inputs[name] = Range()
        self.rules[name] = rule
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

    def require(self, holds: Rule, message: str, *blame: str, about_shares: bool = False) -> None:
        name = f"@holds.{len(self.rules)}"
        self.rules[name] = holds
        self.checks.append(Check(name, None, message, blame, about_shares))

    def branch(self, prefix: str, shared: Collection[str]) -> None:
        """Repeat the rules so far under a prefix, where rules that already have the prefix replace their namesakes."""

        def copy(rule: Rule) -> Rule:
            return lambda s: rule(_Prefixed(s, prefix, self.rules))

        for name, rule in list(self.rules.items()):
            if name not in shared and name != self.unknown and not name.startswith(prefix):
                self.rules.setdefault(prefix + name, copy(rule))
                if name in self.as_written:
                    self.as_written.add(prefix + name)


@dataclass(frozen=True)
class _Prefixed:
    names: Names
    prefix: str
    rules: Mapping[str, Rule]

    def __getitem__(self, name: str) -> Any:
        return self.names[self.prefix + name if self.prefix + name in self.rules else name]


def _varied(axis: str, levels: Levels, plan: Rule) -> Rule:
    positions: dict[Expression | None, list[int]] = {}
    for position, expression in levels.others.items():
        positions.setdefault(expression, []).append(position)

    def rule(s: Names) -> Values:
        index = s[axis]
        if np.ndim(index) == 0 and index == PLAN:
            return plan(s)
        probing = np.ndim(index) == 0 and index == PROBE
        values = plan(s) * np.nan if probing else levels.numbers[index]
        for expression, where in positions.items():
            values = np.where(np.isin(index, where), expression.evaluate(s) if expression else plan(s), values)
        return values

    return rule
