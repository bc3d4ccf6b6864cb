"""The message for a plan that fails one of the model's checks."""

import math

import numpy as np

from powerspec.engine.program import Scope
from powerspec.errors import Problem, listing
from powerspec.model.quantities import Unit
from powerspec.model.rules import Check
from powerspec.spec.slips import slip


def out_of_range(check: Check, scope: Scope) -> Problem:
    calculation = scope.program.model.calculation
    place, fix = calculation.place_of(*check.blame, "design"), _fix(check, scope)
    if check.range is None:
        first, _, rest = check.message.partition(" ")
        start = f"`{first}`" if first in (*calculation.inputs, *check.blame) else first[0].upper() + first[1:]
        return place.problem(f"{start} {rest}. {fix}".strip())
    value = float(scope[check.name])
    found = f"is {value:g}" if math.isfinite(value) else "has no finite value"
    if check.name not in calculation.inputs:
        sources = sorted(scope.program.upstream(check.name) & {*calculation.inputs})
        found, fix = f"follows from {listing(sources, 'and')}, and {found}", fix or "Change one of them."
    return place.problem(f"`{check.name}` {found}, but it must be {check.range}. {fix}".strip())


def _fix(check: Check, scope: Scope) -> str:
    model = scope.program.model
    for name in check.blame:
        if (written := model.calculation.inputs.get(name)) is None or (value := written.constant) is None:
            continue
        if doubt := slip(name, written):
            return doubt
        if model.quantity(name).unit is Unit.RATIO:
            return _as_a_ratio(name, value, written.text.endswith("%"))
        plain = written.is_number and "%" not in written.text and 1 <= abs(value) <= 100
        if check.about_shares and plain and scope.vary({name: np.float64(value / 100)}).holds(check):
            return f"If you mean {value:g}%, write {value:g}% or {value / 100:g}."
    return check.advice(scope) if check.advice else ""


def _as_a_ratio(name: str, value: float, in_percent: bool) -> str:
    start, share = f"With this link `{name}` is a ratio", abs(value)
    if not (in_percent or value < 0) or not 0 < share < 1:
        return f"{start}."
    if name == "half_width":
        relative = f"for limits within {100 * share:g}% of the estimate's own size, write {1 + share:g}"
        return f"{start}. For a difference or for percentage points, use `link: identity`; {relative}."
    relative = f"{100 * share:g}% lower is {1 - share:g}, and {100 * share:g}% higher is {1 + share:g}"
    return f"{start}: {relative}. For a difference or for percentage points, use `link: identity`."
