"""Everything is a named column, and a rule computes one from others."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar, overload

import numpy as np

from powerspec.spec.expressions import Expression
from powerspec.spec.study import Levels
from powerspec.stats import Array, Values
from powerspec.stats.ranges import Range

T = TypeVar("T")

# Positions on an axis that are not a row's.
PLAN, PROBE = -1, -2


class Working(str, Generic[T]):
    """The name of a value that users never see, with its type. It starts with @, so that no spec can write it.

    A value with more to it than one number a row, such as a matrix, is wrapped in a tuple.
    """

    def of(self, owner: object) -> "Working[T]":
        """The name for one group, look or axis."""
        return Working(f"{self}.{owner}")

    def under(self, prefix: str) -> "Working[T]":
        """The name in a repetition of the rules, such as a stratum."""
        return Working(prefix + self)


class Names(Protocol):
    @overload
    def __getitem__(self, name: Working[T]) -> T: ...  # type: ignore[overload-overlap]  # a Working is a str
    @overload
    def __getitem__(self, name: str) -> Values: ...


# A rule reads the same names whatever their values, so that one trial run shows what depends on what.
Rule = Callable[[Names], Values]
AnyRule = Callable[[Names], Any]


@dataclass(frozen=True)
class Check:
    name: str  # whose value is tested
    range: Range | None  # None if the value is itself true or false
    message: str
    blame: tuple[str, ...]  # the inputs to point at
    about_shares: bool = False  # so that a failure may be a percentage without its sign
    advice: Callable[[Names], str] | None = None  # from the plan's own figures
    is_a_risk: bool = False  # plausible inputs can fail it, so a what-if reports that and does not avoid it


@dataclass(frozen=True)
class Prefixed:
    """Reads each name under a prefix, where it has a rule there."""

    names: Names
    prefix: str
    rules: Mapping[str, AnyRule]

    def __getitem__(self, name: str) -> Any:
        return self.names[self.prefix + name if self.prefix + name in self.rules else name]


def constant(value: float) -> Rule:
    fixed = np.asarray(value, dtype=bool if isinstance(value, bool) else float)[()]
    return lambda s: fixed


def alias(name: str) -> Rule:
    return lambda s: s[name]


BLANK = constant(np.nan)


def total(s: Names, names: Sequence[str]) -> Values:
    first, *others = (s[name] for name in names)
    return sum(others, first)


def each(groups: Sequence[str], key: str) -> list[str]:
    """The groups' own names for a key."""
    if isinstance(key, Working):
        return [key.of(group) for group in groups]
    return [f"{group}.{key}" for group in groups]


def varied(axis: Working[Array], levels: Levels, plan: Rule) -> Rule:
    """The rule of an input that the grid or the scenarios vary."""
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
