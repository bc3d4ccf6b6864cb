"""Solves a block of rows for the unknown, rounds the sizes, and gives each row its status."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from powerspec import limits
from powerspec.engine.closed_forms import closed_form
from powerspec.engine.program import Scope
from powerspec.engine.sawtooth import first_and_stable
from powerspec.engine.search import excess_at, search
from powerspec.engine.statuses import Code
from powerspec.stats import Values, roots


@dataclass(frozen=True)
class Solution:
    root: Scope  # before rounding
    final: Scope
    codes: Values


def _first_cause(codes: Values, new: Values) -> Values:
    return codes if not np.any(new) else np.where(codes == Code.OK, new, codes)


def failed_checks(scope: Scope, moving: bool, codes: Values = Code.OK) -> Values:
    for number, check in scope.program.checks(moving):
        if not (holds := scope.holds(check)).all():
            codes = _first_cause(codes, np.where(holds, Code.OK, Code.FIRST_CHECK + number))
    return codes


def solve(scope: Scope) -> Solution:
    model, codes = scope.program.model, failed_checks(scope, moving=False)
    if model.unknown not in ("power", "half_width"):
        return settle(scope, *_find(scope, codes))
    if not model.fixed:
        return settle(scope, scope["@achieved"] if np.any(codes == Code.OK) else np.nan, codes)
    solution = settle(scope, _power_with_looks(scope), codes)
    # Equal to the power just found, except beyond the ends of that search. The bounds must not move with it.
    for name in scope.program.model.columns:
        solution.final[name]
    solution.final.values["power"] = solution.final["@achieved"]
    return solution


def _power_with_looks(scope: Scope) -> Values:
    """The inflation, and any futility bounds, depend on the power; find the power that gives itself back."""

    def shortfall(z: Values, rows: Values) -> Values:
        return -scope.vary({"power": special.ndtr(z)}, rows).flat("@excess")

    low = special.ndtri(scope.flat("@tail")) + 0.05
    return special.ndtr(roots.rising_root(shortfall, low, 5.0)).reshape(scope.shape)


def _find(scope: Scope, codes: Values) -> tuple[Values, Values, dict[str, Values]]:
    model, start = scope.program.model, closed_form(scope)
    if model.choices["hypothesis"] not in ("difference", "precision") and not scope.program.moves("@distance"):
        codes = _first_cause(codes, np.where(scope["@distance"] <= 0, Code.WRONG_SIDE, Code.OK))
    if start:
        codes = _first_cause(codes, start.codes)
        if model.unknown == "n":
            codes = _first_cause(codes, (start.value > limits.LARGEST_SIZE) * np.int8(Code.TOO_LARGE))
        if start.is_exact:
            return start.value, codes, {}
    codes = scope.spread(codes).astype(int)
    value, rows = np.full(codes.size, np.nan), np.flatnonzero(codes == Code.OK)
    extras = {}
    if model.solves_size and model.choices["test"] == "exact":
        stable, guesses = value.copy(), scope.spread(start.value if start else np.nan)[rows]
        value[rows], stable[rows], codes[rows] = first_and_stable(scope, rows, guesses)
        extras[f"{model.unknown}_stable"] = stable.reshape(scope.shape)
        rows = rows[:0]
    elif start and (to_value := start.to_value) and rows.size:
        straight, slope = (scope.spread(x)[rows] for x in (start.straight, start.slope))
        value[rows] = to_value(
            roots.secant(lambda x, at: excess_at(scope, to_value(x, at), at), rows, straight, slope), rows
        )
        rows = rows[np.isnan(value[rows])]
    if rows.size:
        value[rows], codes[rows] = search(scope, rows)
    return value.reshape(scope.shape), codes.reshape(scope.shape), extras


def settle(scope: Scope, value: Values, codes: Values, extras: dict[str, Values] | None = None) -> Solution:
    """Round the answer, check what follows from it, and blank it in the rows that fail."""
    model = scope.program.model
    solution = _rounded(scope, value, codes, extras or {})
    checked = failed_checks(solution.final, True, codes)
    for name in model.columns:
        if model.has_formula and not (finite := np.isfinite(solution.final[name])).all():
            checked = _first_cause(checked, np.where(finite, Code.OK, Code.NOT_FINITE))
    return solution if np.all(checked == codes) else _rounded(scope, value, checked, extras or {})


def _rounded(scope: Scope, value: Values, codes: Values, extras: dict[str, Values]) -> Solution:
    model = scope.program.model
    if np.any(codes):
        value = np.where(codes == Code.OK, value, np.nan)
        extras = {name: np.where(codes == Code.OK, extra, np.nan) for name, extra in extras.items()}
    root = scope.vary({model.unknown: np.asarray(value, dtype=float)[()], **extras})
    if not (model.solves_size and model.choices["round"]):
        return Solution(root, root, codes)
    kept = {column: root[name] for column, name in model.at_root.items()}
    return Solution(root, scope.vary({model.unknown: root["@whole_size"], "@rounded": True, **kept, **extras}), codes)
