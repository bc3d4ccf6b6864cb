"""How far other random draws can move each column of a calculation's results."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from powerspec.engine.study import Solved
from powerspec.locks.spans import Span, span_of
from powerspec.spec.expressions import parse
from powerspec.stats import Array, Values

_SHARES = ("simulated_power", "simulated_alpha", "simulated_undefined", "simulated_coverage")
_STANDARD_ERRORS = 4
_TEXTS = ("scenario", "status")


def _drawn(solved: Solved) -> list[str]:
    """The columns that come straight from the draws."""
    model = solved.model
    return [*solved.program.simulated, *([] if model.has_formula else [model.unknown, "achieved_power"])]


def random_names(solved: Solved) -> frozenset[str]:
    return solved.program.downstream(*_drawn(solved))


class Reach:
    """The span of each name under other draws, for some rows in the form that a lock holds."""

    def __init__(self, solved: Solved, runs: int, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
        self._runs, self._count = runs, len(rows)
        self._drawn, self._random = _drawn(solved), random_names(solved)
        self._size_is_drawn = "n" in self._drawn
        table = {name: [row[index] for row in rows] for index, name in enumerate(columns)}
        self._texts: Mapping[str, Array] = {name: np.array(table.pop(name)) for name in _TEXTS if name in table}
        numbers = {name: np.array(values, dtype=float) for name, values in table.items()}
        # An expression may use a name that is not a column, such as a group's `sd` that the design gives.
        self._values = solved.program.plan_scope(solved.references).vary(numbers)
        calculation = solved.calculation
        self._expressions = {name: e for name, e in calculation.inputs.items() if name not in calculation.varied}
        self._expressions |= calculation.derive
        self._expressions["simulated_se"] = parse(f"sqrt(simulated_power*(1 - simulated_power)/{runs})")
        self._where = calculation.where
        self._spans: dict[str, Span] = {}

    def __getitem__(self, name: str) -> Span:
        if name not in self._spans:
            self._spans[name] = self._span(name)
        return self._spans[name]

    def allows(self, name: str, values: Sequence[Any]) -> Array:
        """Whether each row could have given its value in this list."""
        span, other = self[name], np.array(values, dtype=float)
        rounding = 1e-9 * np.abs(other)
        is_within = (span.low <= other + rounding) & (other - rounding <= span.high)
        return np.where(np.isnan(other), span.may_be_blank | np.isinf(span.low) | np.isinf(span.high), is_within)

    def is_borderline(self) -> Array:
        """Whether `where` could both keep and drop each row."""
        assert self._where
        span = span_of(self._where.tree, self.__getitem__, self._is_text)
        return np.broadcast_to(span.may_be_true & span.may_be_false, self._count)

    def _is_text(self, name: str, text: str) -> Span:
        if name not in self._texts:  # a lock holds no notes
            return Span.around(np.float64(0.5), 0.5)
        return Span.around((self._texts[name] == text).astype(float))

    def _span(self, name: str) -> Span:
        if name in self._random and name in self._expressions:
            return span_of(self._expressions[name].tree, self.__getitem__, self._is_text)
        value = np.asarray(self._values[name], dtype=float)
        if name not in self._random:
            return Span.around(value)
        # Two searches can end a size apart even if their draws barely differ.
        step = 1 / self._values["n"] if self._size_is_drawn else 0.0
        if name in _SHARES or (name in self._drawn and name.endswith("power")):
            return self._share(value, step)
        return Span.around(value, np.abs(value) * (10 / np.sqrt(self._runs) + 2 * step))

    def _share(self, share: Values, slack: Values) -> Span:
        """Solves |a − b| = z·√(2m(1 − m)/runs) for their mean m, which is Wilson's interval."""
        k = _STANDARD_ERRORS**2 / (2 * self._runs)
        centre = (share + k / 2) / (1 + k)
        half = np.sqrt(k * share * (1 - share) + k**2 / 4) / (1 + k)
        other, distance = 2 * centre - share, 2 * half + 2 / self._runs + slack
        return Span(np.maximum(other - distance, 0), np.minimum(other + distance, 1), np.isnan(share))
