"""Estimates the work of an exact test over all rows, so that too much is refused before any is begun."""

import math
from collections.abc import Mapping

import numpy as np

from powerspec import limits
from powerspec.engine.closed_forms import closed_form
from powerspec.engine.program import Program
from powerspec.engine.solve import failed_checks
from powerspec.engine.statuses import Code
from powerspec.stats import Values

_SAMPLED_ROWS = 500
_SEARCH_STEPS = 40
_ONE_GROUP_SCAN = 200_000  # about as costly as this many tables


def check_enumeration(program: Program, references: Mapping[str, float]) -> None:
    model = program.model
    if model.choices["test"] != "exact" or (len(model.groups) == 1 and not model.solves_size):
        return
    shape = tuple(axis.size for axis in model.calculation.axes) or (1,)
    count = math.prod(shape)
    sample = np.linspace(0, count - 1, min(count, _SAMPLED_ROWS)).astype(int)
    scope = program.scope(np.unravel_index(sample, shape), references, sample.shape)
    work: Values = _ONE_GROUP_SCAN
    codes = failed_checks(scope, moving=False)
    if len(model.groups) == 2:
        if model.unknown == "n" and (start := closed_form(scope)):
            codes = codes + start.codes + (start.value > limits.LARGEST_SIZE)
            scope = scope.vary({"n": start.value})
        sizes = [scope.flat(f"{group}.n") for group in model.groups]
        sizes = [np.nan_to_num(np.where(np.isnan(size), np.fmax(*sizes), size), nan=100) for size in sizes]
        risks = [np.nan_to_num(scope.flat(f"{group}.mean"), nan=0.5) for group in model.groups]
        largest = np.max(np.where(codes == Code.OK, sizes[0] + sizes[1], 0))
        limits.enforce("participants in Fisher's exact test", largest, limits.FISHER_TOTAL, limits.USE_A_FORMULA)
        tables = 5000 + 100 * sum(size * risk * (1 - risk) for size, risk in zip(sizes, risks, strict=True))
        searched = _SEARCH_STEPS + 4 * np.sqrt(sizes[0]) * model.solves_size
        work = tables * (1 if model.unknown == "power" else searched)
    total = count * np.mean(np.where(codes == Code.OK, work, 0))
    limits.enforce("tables to enumerate", total, limits.ENUMERATED_TABLES, f"Use fewer rows. {limits.USE_A_FORMULA}")
