"""Cuts the rows into blocks, solves each, and assembles the columns."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from powerspec import limits
from powerspec.engine.program import Program, Scope
from powerspec.engine.simulated_rows import solve_by_simulation, with_simulation
from powerspec.engine.solve import Solution, solve
from powerspec.engine.statuses import status_table
from powerspec.engine.workers import Workers
from powerspec.model import working as w
from powerspec.model.rules import Working
from powerspec.stats import Array, Values

_CODES: Working[Values] = Working("@codes")  # travels with a block's columns


@dataclass(frozen=True)
class Rows:
    columns: dict[str, Array]
    shape: tuple[int, ...]  # of the whole grid
    kept: Array | None = None  # positions in it of the rows that `where` keeps

    def __len__(self) -> int:
        return len(self.columns["status"])

    def positions(self) -> Array:
        return np.arange(len(self)) if self.kept is None else self.kept


@dataclass(frozen=True)
class _Block:
    start: int
    ranges: tuple[range, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.ranges))


def _blocks(shape: tuple[int, ...], most: int) -> Iterator[_Block]:
    """Runs of consecutive rows that are themselves grids."""
    cut = next(axis for axis in range(len(shape)) if math.prod(shape[axis + 1 :]) <= most)
    inner = math.prod(shape[cut + 1 :])
    step = math.ceil(shape[cut] / math.ceil(shape[cut] / (most // inner)))
    for count, outer in enumerate(np.ndindex(shape[:cut])):
        for first in range(0, shape[cut], step):
            ranges = (*(range(i, i + 1) for i in outer), range(first, min(first + step, shape[cut])))
            yield _Block((count * shape[cut] + first) * inner, ranges + tuple(map(range, shape[cut + 1 :])))


def solve_scope(scope: Scope, simulated: bool, workers: Workers) -> Solution:
    """Solve, simulate if asked, and make the status known to `derive` and `where`."""
    model, calculation = scope.program.model, scope.program.model.calculation
    solution = solve(scope) if model.has_formula else solve_by_simulation(scope, workers)
    if simulated and model.has_formula:
        solution = with_simulation(solution, workers)
    if any(e.text_names for _, e in calculation.outputs):
        words = np.array(status_table(model), dtype=object)
        codes = np.asarray(solution.codes)
        texts = {"status": words[codes, 0], "note": words[codes, 1]}
        if scope.shape and calculation.axes[0].labels:
            texts["scenario"] = np.array(calculation.axes[0].labels, dtype=object)[scope[w.AXIS.of(0)]]
        return Solution(solution.root, solution.final.vary(texts), solution.codes)
    return solution


def finite_or_blank(value: Values) -> Values:
    infinite = np.isinf(value)
    return np.where(infinite, np.nan, value) if infinite.any() else value


def _solve_block(
    program: Program, references: Mapping[str, float], names: list[str], workers: Workers | None, block: _Block
) -> dict[str, Values]:
    axes = np.ix_(*(np.arange(part.start, part.stop) for part in block.ranges))
    scope = program.scope(axes, references, block.shape)
    solution = solve_scope(scope, workers is not None, workers or Workers())
    # The solver has already found the model's own columns finite in every row that has an answer.
    unchecked = names if np.any(solution.codes) else program.model.calculation.derive
    values = {name: solution.final[name] for name in names}
    values |= {name: finite_or_blank(values[name]) for name in unchecked}
    if program.model.calculation.where:
        values[w.WHERE] = np.abs(solution.final[w.WHERE]) > 0
    return values | {_CODES: solution.codes}


class _Column:
    """Filled block by block. A column that is one value throughout takes no memory."""

    def __init__(self, count: int, dtype: type) -> None:
        self.count, self.dtype = count, dtype
        self.constant: float | None = None
        self.array: Array | None = None

    def put(self, block: _Block, value: Values) -> None:
        if self.array is None:
            if np.size(value) == 1 and (self.constant is None or np.ravel(value)[0] == self.constant):
                self.constant = np.ravel(value)[0]
                return
            self.array = np.empty(self.count, self.dtype)
            self.array[: block.start] = self.constant or 0
        self.array[block.start : block.start + math.prod(block.shape)].reshape(block.shape)[...] = value

    def finished(self) -> Array:
        return np.broadcast_to(self.dtype(self.constant), self.count) if self.array is None else self.array


def _words(words: Array, codes: Array) -> Array:
    same = codes.size and codes.strides == (0,)
    return np.broadcast_to(words[codes[:1]], codes.shape) if same else words[codes]


def _block_size(program: Program) -> int:
    """Small enough to stay in the cache and share among workers. It never depends on their number."""
    model = program.model
    if model.enumeration:
        return model.enumeration.rows_per_block
    return 2048 if model.fixed else 16384 if "df" in model.rules else 65536


def solve_rows(program: Program, references: Mapping[str, float], workers: Workers) -> Rows:
    model, axes = program.model, program.model.calculation.axes
    shape = tuple(axis.size for axis in axes)
    count, simulated = math.prod(shape), model.choices.get("simulate.rows") == "all"
    names = [name for name in program.columns if simulated or name not in program.simulated]
    if simulated:
        limits.enforce(
            "simulated rows", count, limits.SIMULATED_ROWS, "Use fewer rows, or simulate the plan alone.", "simulate"
        )
    # A simulation shares out its own chunks, and one block lets it count them all before it starts.
    blocks = list(_blocks(shape, count if simulated else _block_size(program)))
    work = partial(_solve_block, program, references, names, workers if simulated else None)
    columns = {name: _Column(count, np.float64) for name in names}
    columns |= {_CODES: _Column(count, np.int32), w.WHERE: _Column(count, np.bool_)}
    twins: dict[str, str] = {}
    for block, values in zip(
        blocks, map(work, blocks) if simulated else workers.map("Solving", work, blocks), strict=True
    ):
        if block.start == 0:
            twins = _twins(values)
        for name, value in values.items():
            if name in twins and value is not values[twins[name]]:
                columns[name].array = np.array(columns[twins.pop(name)].finished())
            if name not in twins:
                columns[name].put(block, value)
    kept = np.flatnonzero(columns[w.WHERE].finished()) if model.calculation.where else None

    def finished(name: str) -> Array:
        whole = columns.pop(name).finished()
        if kept is None:
            return whole
        return np.broadcast_to(whole[0], kept.size) if whole.strides == (0,) else whole[kept]

    numbers = {name: finished(name) for name in names if name not in twins}
    table = {name: numbers[twins.get(name, name)] for name in names}
    if axes[0].labels:
        scenario = (np.arange(count) if kept is None else kept) // math.prod(shape[1:])
        table = {"scenario": np.array(axes[0].labels, dtype=object)[scenario], **table}
    words, codes = np.array(status_table(model), dtype=object), finished(_CODES)
    table |= {"status": _words(words[:, 0], codes), "note": _words(words[:, 1], codes)}
    for column in table.values():
        column.flags.writeable = False  # some share their memory
    return Rows(table, shape, kept)


def _twins(values: Mapping[str, Values]) -> dict[str, str]:
    """Columns that are the very same array as an earlier one, such as `n` and a group's `n`."""
    first: dict[int, str] = {}
    twins = {name: first.setdefault(id(value), name) for name, value in values.items() if np.size(value) > 1}
    return {name: other for name, other in twins.items() if name != other}
