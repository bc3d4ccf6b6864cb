"""Estimates the work of a test by enumeration over all rows, so that too much is refused before any is begun."""

import math
from collections.abc import Mapping

import numpy as np

from powerspec import limits
from powerspec.engine.closed_forms import closed_form
from powerspec.engine.program import Program
from powerspec.engine.solve import failed_checks
from powerspec.engine.statuses import Code

_SAMPLED_ROWS = 500


def check_enumeration(program: Program, references: Mapping[str, float]) -> None:
    model = program.model
    if model.enumeration is None:
        return
    shape = tuple(axis.size for axis in model.calculation.axes) or (1,)
    count = math.prod(shape)
    sample = np.linspace(0, count - 1, min(count, _SAMPLED_ROWS)).astype(int)
    scope = program.scope(np.unravel_index(sample, shape), references, sample.shape)
    will_solve = failed_checks(scope, moving=False) == Code.OK
    if model.unknown == model.size and (start := closed_form(scope)):
        will_solve = will_solve & (start.codes == Code.OK) & ~(start.value > limits.LARGEST_SIZE)
        scope = scope.vary({model.size: start.value})
    total = count * np.mean(np.where(will_solve, model.enumeration.work(scope, will_solve), 0))
    limits.enforce("tables to enumerate", total, limits.ENUMERATED_TABLES, f"Use fewer rows. {limits.USE_A_FORMULA}")
