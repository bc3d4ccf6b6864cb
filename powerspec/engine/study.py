"""Solves a whole study: each calculation's plan and rows, in the order that their references need."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from powerspec import limits
from powerspec.engine.cautions import Raised, raised_by
from powerspec.engine.enumeration import check_enumeration
from powerspec.engine.grid import Rows, finite_or_blank, solve_rows, solve_scope
from powerspec.engine.nearest_miss import highest_power
from powerspec.engine.out_of_range import out_of_range
from powerspec.engine.program import Program
from powerspec.engine.solve import Solution
from powerspec.engine.statuses import Code, status_table
from powerspec.engine.workers import Workers
from powerspec.errors import Problem, SpecError
from powerspec.model import working as w
from powerspec.model.model import Model
from powerspec.spec.study import Calculation, Expectation, Study
from powerspec.stats import Array


@dataclass(frozen=True)
class Solved:
    program: Program
    references: Mapping[str, float]
    plan: dict[str, Any] | None
    working: Solution | None  # every value behind the plan
    rows: Rows
    is_a_part: bool = False  # of another calculation, whose answer is the one that counts

    @property
    def plan_is_solved(self) -> bool:
        return self.plan is not None and self.plan["status"] == "ok"

    @property
    def unsolved(self) -> list[Problem]:
        if not self.plan or self.plan["status"] == "ok" or "status" in self.calculation.expect or self.is_a_part:
            return []
        message = f"The plan has no solution ({self.plan['status']}): {self.plan['note']}."
        return [self.calculation.place_of("solve").problem(message + self._nearest_miss)]

    @cached_property
    def _nearest_miss(self) -> str:
        if not (self.working and self.working.codes == Code.NEVER):
            return ""
        power = highest_power(self.working.root)
        if math.isnan(power) or power >= self.working.root["power"]:
            return ""
        return f" By the formula, the highest power that any value gives is about {math.floor(1000 * power) / 10:g}%."

    @property
    def unmet(self) -> list[Problem]:
        return list(_unmet(self.calculation, self.plan)) if self.plan else []

    @cached_property
    def cautions(self) -> list[Raised]:
        return raised_by(self.model, self.plan, self.rows.columns, self.working.final if self.working else None)

    @property
    def failures(self) -> list[Problem]:
        return [*self.unsolved, *self.unmet]

    @property
    def model(self) -> Model:
        return self.program.model

    @property
    def calculation(self) -> Calculation:
        return self.model.calculation


@dataclass(frozen=True)
class SolvedStudy:
    study: Study
    calculations: dict[str, Solved]

    @property
    def failures(self) -> list[Problem]:
        return [failure for solved in self.calculations.values() for failure in solved.failures]

    def read_by(self, name: str) -> list[str]:
        """The other calculations on which this one depends, directly or not."""
        read = [name]
        for each in read:  # which grows
            solved = self.calculations[each]
            others = solved.model.built_on | {other for other, _ in solved.program.references.values()}
            read += sorted(others.difference(read))
        return read[1:]


def solve_study(study: Study, programs: Mapping[str, Program], workers: Workers) -> SolvedStudy:
    solved: dict[str, Solved] = {}
    for name, program in programs.items():
        plans = {ref: (solved[other].plan or {})[column] for ref, (other, column) in program.references.items()}
        references = {ref: math.nan if value is None else value for ref, value in plans.items()}
        solved[name] = solve_calculation(program, references, workers)
    parts = {part for program in programs.values() for part in program.model.parts}
    return SolvedStudy(study, {name: replace(solved[name], is_a_part=name in parts) for name in study.calculations})


def solve_calculation(program: Program, references: Mapping[str, float], workers: Workers) -> Solved:
    calculation = program.model.calculation
    plan = working = None
    try:
        with np.errstate(all="ignore"):
            check_enumeration(program, references)
            if calculation.has_plan:
                working = solve_scope(program.plan_scope(references), bool(program.simulated), workers)
                plan = _plan(program, working, references)
                from_plan = {name: float(working.final[source]) for name, source in program.model.from_plan.items()}
                references = {**references, **from_plan}
            if calculation.axes:
                rows = solve_rows(program, references, workers)
            else:
                assert plan and working
                keep = calculation.where is None or bool(np.abs(working.final[w.WHERE]) > 0)
                rows = Rows({name: _one_row(value)[: int(keep)] for name, value in plan.items()}, ())
    except limits.LimitError as error:
        raise calculation.place_of(error.key).error(error.message) from None
    return Solved(program, references, plan, working, rows)


def _one_row(value: float | str | None) -> Array:
    return np.array([value], dtype=object if isinstance(value, str) else float)


def plain_number(value: float, is_count: bool) -> float | int | None:
    if not math.isfinite(value):
        return None
    return int(value) if is_count and value.is_integer() else value


def _plan(program: Program, solution: Solution, references: Mapping[str, float]) -> dict[str, Any]:
    model, code = program.model, int(solution.codes)
    status, note = status_table(model)[code]
    if blank := [name for name, value in references.items() if math.isnan(value)]:
        note = f"{blank[0]} has no value" if code else note
    elif code >= Code.FIRST_CHECK:
        check = model.checks[code - Code.FIRST_CHECK]
        if not program.moves(check.name) or model.unknown == "power":
            raise SpecError([out_of_range(check, solution.final)])
    values = {name: float(finite_or_blank(solution.final[name])) for name in program.columns}
    return {name: plain_number(x, name in model.counts) for name, x in values.items()} | {
        "status": status,
        "note": note,
    }


def is_met(expected: Expectation, found: float | str | None) -> bool:
    """Whether the value rounds to the digits written."""
    if expected.number is None or not isinstance(found, int | float):
        return bool(found == expected.written)
    half_digit = Decimal(5).scaleb(int(expected.number.as_tuple().exponent) - 1)
    return abs(Decimal(repr(found)) - expected.number) <= half_digit


def _unmet(calculation: Calculation, plan: Mapping[str, float | str | None]) -> Iterator[Problem]:
    advice = " `powerspec audit` looks for the reason."
    for name, expected in calculation.expect.items():
        if not is_met(expected, found := plan[name]):
            shown = "no value" if found is None else f"{found:.10g}" if isinstance(found, float) else found
            message = f"Expected `{name}` to be {expected.written}, but found {shown}.{advice}"
            yield calculation.place_of(f"expect.{name}").problem(message)
            advice = ""
