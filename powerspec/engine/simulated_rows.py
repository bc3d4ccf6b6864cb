"""Adds simulation to a block of rows: as a check on the formula, or in place of one."""

from collections.abc import Callable

import numpy as np

from powerspec import limits
from powerspec.engine.program import Scope
from powerspec.engine.simulate import check_budget, rows_of, simulate
from powerspec.engine.solve import Solution, failed_checks, known_failures, settle
from powerspec.engine.statuses import Code
from powerspec.engine.workers import Workers
from powerspec.model import working as w
from powerspec.model.sampling import CannotDraw
from powerspec.stats import Values
from powerspec.stats.distributions import probit

_ROUGH_RUNS = 400


def with_simulation(solution: Solution, workers: Workers) -> Solution:
    final, model = solution.final, solution.final.program.model
    codes = final.spread(solution.codes).astype(int)
    indices = np.flatnonzero(codes == Code.OK)
    columns = {name: np.full(codes.size, np.nan) for name in final.program.simulated}
    outcomes = simulate(model, rows_of(final, indices), model.choices["simulate.runs"], workers)
    for index, outcome in zip(indices, outcomes, strict=True):
        if isinstance(outcome, CannotDraw):
            if not final.shape:
                raise model.calculation.place_of("simulate").error(f"The plan cannot be simulated: {outcome}.")
            codes[index] = Code.NOT_SIMULATED
        else:
            for name, value in outcome.items():
                columns[name][index] = value
    if not model.has_formula:
        columns["achieved_power" if model.solves_size else "power"] = columns["simulated_power"]
    shaped = {name: column.reshape(final.shape) for name, column in columns.items()}
    return Solution(solution.root, final.vary(shaped), codes.reshape(final.shape))


def solve_by_simulation(scope: Scope, workers: Workers) -> Solution:
    codes = scope.spread(failed_checks(scope, moving=False)).astype(int)
    sizes = np.full(codes.size, np.nan)
    if scope.program.model.solves_size:
        codes = scope.spread(known_failures(scope, codes.reshape(scope.shape))).astype(int)
        rows = np.flatnonzero(codes == Code.OK)
        for row in rows.tolist():
            sizes[row], codes[row] = _find_size(scope, row, rows.size, workers)
    return with_simulation(settle(scope, sizes.reshape(scope.shape), codes.reshape(scope.shape)), workers)


def _find_size(scope: Scope, row: int, row_count: int, workers: Workers) -> tuple[float, Code]:
    """Few runs while far from the target, and all of them near it."""
    model, at = scope.program.model, np.array([row])
    target, all_runs = scope.flat("power")[row], model.choices["simulate.runs"]
    low, high = model.choices.get("between", (1, limits.LARGEST_SIZE))
    low, high = max(int(np.ceil(low)), 2), int(high)
    if target <= scope.flat(w.TAIL)[row]:
        return np.nan, Code.ALWAYS
    if scope.flat(w.NO_EFFECT)[row]:
        return np.nan, Code.NO_EFFECT

    def power(size: int, runs: int) -> float:
        rows = rows_of(scope.vary({model.size: np.array([float(size)]), w.ROUNDED: True}, at), np.array([0]))
        check_budget(model, rows, 4 * all_runs * row_count)  # about what the whole search will cost
        outcome = simulate(model, rows, runs, workers, null_too=False)[0]
        if isinstance(outcome, CannotDraw):
            raise outcome
        return outcome["simulated_power"]

    try:
        guess = _rough_size(power, target, scope.flat(w.TAIL)[row], low, high, min(_ROUGH_RUNS, all_runs))
        size = _first_enough(lambda size: power(size, all_runs) >= target, guess, low, high)
    except CannotDraw:
        return np.nan, Code.NOT_SIMULATED
    return (np.nan, Code.NEVER) if size is None else (size, Code.OK)


def _rough_size(power: Callable[[int, int], float], target: float, tail: float, low: int, high: int, runs: int) -> int:
    """The probit of power is nearly straight in √n, so each rough estimate points to the next size."""
    size, needed = min(max(low, 8), high), probit(target) - probit(tail)
    for _ in range(30):
        reached: Values = probit(np.clip(power(size, runs), 0.5 / runs, 1 - 0.5 / runs)) - probit(tail)
        factor = float(np.clip((needed / max(reached, 0.01)) ** 2, 0.25, 4))
        previous, size = size, int(np.clip(round(size * factor), low, high))
        if 0.8 < factor < 1.25 or size == previous:
            break
    return size


def _first_enough(enough: Callable[[int], bool], guess: int, low: int, high: int) -> int | None:
    """A size that is enough while the one below it is not."""
    step = max(1, guess // 25)
    if enough(guess):
        short, good = guess - step, guess
        while short >= low and enough(short):
            short, good, step = short - 2 * step, short, 2 * step
        short = max(short, low - 1)
    else:
        short, good = guess, min(guess + step, high)
        while not enough(good):
            if good == high:
                return None
            short, good, step = good, min(good + 2 * step, high), 2 * step
    while good - short > 1:
        middle = (short + good) // 2
        short, good = (short, middle) if enough(middle) else (middle, good)
    return good
