"""A checked model, with the graph of which name depends on which, and scopes that evaluate it lazily."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import overload

import numpy as np

from powerspec.model import working as w
from powerspec.model.model import Model
from powerspec.model.rules import PLAN, Check, T, Working
from powerspec.stats import Array, Values


@dataclass
class Program:
    model: Model
    reads: Mapping[str, set[str]]
    references: Mapping[str, tuple[str, str]]  # name → (calculation, column)
    columns: list[str]  # of numbers, in order
    simulated: list[str]
    unread: set[str] = field(default_factory=set)  # inputs on which no result here depends
    idle: list[str] = field(default_factory=list)  # those of them that no other calculation uses either
    _downstream: dict[tuple[str, ...], frozenset[str]] = field(default_factory=dict)

    def upstream(self, *names: str) -> set[str]:
        """These names, and all that they depend on."""
        found, pending = set(names), list(names)
        while pending:
            new = self.reads.get(pending.pop(), set()) - found
            found |= new
            pending += new
        return found

    def downstream(self, *names: str) -> frozenset[str]:
        """These names, and all that depend on them."""
        if names not in self._downstream:
            found = set(names)
            for name, reads in self.reads.items():  # in the order of evaluation
                if not found.isdisjoint(reads):
                    found.add(name)
            self._downstream[names] = frozenset(found)
        return self._downstream[names]

    def moves(self, *names: str) -> bool:
        """Whether any of these depends on the unknown."""
        return not self.downstream(self.model.unknown).isdisjoint(names)

    @property
    def has_moving_input(self) -> bool:
        """Whether the target depends on an input that is written in terms of the unknown, and so may take any shape."""
        return self.moves(*(self.upstream(w.EXCESS) & self.model.as_written))

    def scope(
        self, positions: Sequence[Array | int], references: Mapping[str, float], shape: tuple[int, ...] = ()
    ) -> "Scope":
        """For the rows at these positions on each axis."""
        axes = {w.AXIS.of(number): index for number, index in enumerate(positions)}
        return Scope(self, axes | {name: np.float64(value) for name, value in references.items()}, shape)

    def plan_scope(self, references: Mapping[str, float]) -> "Scope":
        return self.scope([PLAN] * len(self.model.calculation.axes), references)

    def checks(self, moving: bool) -> list[tuple[int, Check]]:
        return [(number, check) for number, check in enumerate(self.model.checks) if self.moves(check.name) == moving]


class Scope:
    """The value of every name over a block of rows. Values keep the smallest shape that broadcasts to the block,
    so a quantile is computed once for each distinct alpha and not once a row.
    """

    def __init__(self, program: Program, values: Mapping[str, Values], shape: tuple[int, ...] = ()) -> None:
        self.program, self.shape = program, shape
        self.values: dict[str, object] = dict(values)
        self._parent: Scope | None = None
        self._rows: Array | None = None
        self._stale: frozenset[str] = frozenset()
        self._flat: dict[str, Array] = {}

    @overload
    def __getitem__(self, name: Working[T]) -> T: ...  # type: ignore[overload-overlap]  # a Working is a str
    @overload
    def __getitem__(self, name: str) -> Values: ...
    def __getitem__(self, name: str) -> object:
        if name not in self.values:
            value = self._inherited(name) if name not in self._stale else None
            self.values[name] = self.program.model.rules[name](self) if value is None else value
        return self.values[name]

    def _inherited(self, name: str) -> object:
        if self._parent is None:
            return None
        value = self._parent[name]
        if self._rows is None or (not isinstance(value, tuple) and np.ndim(value) == 0):
            return value
        return None if isinstance(value, tuple) else self._parent.flat(name)[self._rows]

    def spread(self, value: Values) -> Array:
        """One value a row."""
        return np.broadcast_to(value, self.shape).reshape(-1)

    def flat(self, name: str) -> Array:
        if name not in self._flat:
            self._flat[name] = self.spread(self[name])
        return self._flat[name]

    def vary(self, changes: Mapping[str, Values], rows: Array | None = None) -> "Scope":
        """A scope with some names set, over all rows or those listed. What they do not affect is not recomputed."""
        child = Scope(self.program, changes, self.shape if rows is None else rows.shape)
        child._parent, child._rows, child._stale = self, rows, self.program.downstream(*changes)
        return child

    def holds(self, check: Check) -> Array:
        return np.asarray(self[check.name] if check.range is None else check.range.holds(self[check.name]))
