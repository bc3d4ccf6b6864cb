"""Interval arithmetic: the values that an expression can take when its names are known only within bounds."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from powerspec.spec.expressions import Expression, Tree
from powerspec.stats import Mask, Values

# Between these, every function but the sine is monotonic and its domain has no edge. 1/x needs both zeros.
_TURNS = (-1.0, -0.0, 0.0, 1.0)


@dataclass(frozen=True)
class Span:
    """One value a row. The bounds are NaN where the value can only be blank."""

    low: Values
    high: Values
    may_be_blank: Mask

    @staticmethod
    def around(value: Values, distance: Values = 0.0) -> "Span":
        return Span(value - distance, value + distance, np.isnan(value))

    @property
    def may_be_true(self) -> Mask:
        return (self.low < 0) | (self.high > 0)

    @property
    def may_be_false(self) -> Mask:
        return self.may_be_blank | ((self.low <= 0) & (self.high >= 0))

    def telling_points(self, *others: Values) -> list[Values]:
        """Those of its values at which a function can be least, greatest or blank."""
        inside = [np.where((self.low <= x) & (x <= self.high), x, self.low) for x in (*_TURNS, *others)]
        return [self.low, self.high, *inside, np.where(self.may_be_blank, np.nan, self.low)]


def span_of(tree: Tree, names: Callable[[str], Span], is_text: Callable[[str, str], Span]) -> Span:
    operation, *operands = tree
    if operation == "number":
        return Span.around(np.float64(operands[0]))
    if operation == "name":
        return names(operands[0])
    if operation == "is":
        return is_text(*operands)
    spans = [span_of(operand, names, is_text) for operand in operands]
    apply = partial(_apply, operation)
    return reduce(apply, spans) if operation in ("min", "max") else apply(*spans)


def _apply(operation: str, *spans: Span) -> Span:
    others: list[Values] = []
    if operation in ("==", "!="):
        others = [span.low for span in spans]  # if two spans overlap, one of these is in both
    elif operation == "sin":
        peak = (np.ceil(spans[0].low / np.pi - 0.5) + 0.5) * np.pi
        others = [peak, peak + np.pi]
    # Each operand's points lie along an axis of their own, and the rows along the last.
    operands = {}
    for axis, span in enumerate(spans):
        points = np.stack(np.broadcast_arrays(*map(np.atleast_1d, span.telling_points(*others))))
        operands[str(axis)] = np.expand_dims(points, [k for k in range(len(spans)) if k != axis])
    values = Expression("", (operation, *(("name", name) for name in operands))).evaluate(operands)
    axes = tuple(range(len(spans)))
    may_be_blank = np.asarray(np.isnan(values).any(axes))
    return Span(np.fmin.reduce(values, axes), np.fmax.reduce(values, axes), may_be_blank)
