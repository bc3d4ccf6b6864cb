"""Reasons to doubt a spec or its answers, in words."""

from collections.abc import Callable
from dataclasses import replace

from powerspec.advice.misreadings import misreadings
from powerspec.engine.cautions import Raised
from powerspec.engine.program import Program
from powerspec.engine.study import Solved
from powerspec.errors import Problem
from powerspec.model.declarations import Caution
from powerspec.model.model import Model
from powerspec.wording.templates import sentence


def worded(model: Model, caution: Caution) -> Problem:
    return model.calculation.place_of(caution.key).problem(sentence(caution.words, **caution.values))


def about_the_spec(program: Program) -> list[Problem]:
    """Those that need no solving."""
    model = program.model
    return [*model.calculation.cautions, *misreadings(program), *(worded(model, each) for each in model.warnings)]


def _by_names(raised: Raised) -> str:
    return sentence("warnings.in_rows", rows=raised.rows, extent=raised.extent)


def about_the_answers(solved: Solved, name_rows: Callable[[Raised], str] = _by_names) -> list[Problem]:
    """A caution about rows ends by naming them."""
    problems = []
    for raised in solved.cautions:
        problem = worded(solved.model, raised.caution)
        problems.append(replace(problem, message=f"{problem.message} {name_rows(raised)}") if raised.rows else problem)
    return problems


def doubts(solved: Solved) -> list[Problem]:
    return [*about_the_spec(solved.program), *about_the_answers(solved)]
