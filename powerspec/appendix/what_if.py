"""The default sensitivity analysis: each assumption in turn is wrong, by a plausible amount on its own scale."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from powerspec.appendix import variants
from powerspec.engine.program import Scope
from powerspec.engine.study import Solved
from powerspec.model import working as w
from powerspec.model.declarations import JointShift
from powerspec.model.quantities import Role, Unit, by_a_fifth, by_a_fifth_of_the_rarer_outcome
from powerspec.model.rules import each, total
from powerspec.spec.expressions import Expression
from powerspec.spec.rows import levels_of
from powerspec.spec.study import Axis, Calculation
from powerspec.stats.links import effect_scale

_STEPS = (1, 0.5, 0.25)  # a smaller one is tried where the last leaves the range of some input
_MOST_ASSUMPTIONS = 12


@dataclass(frozen=True)
class Case:
    name: str  # of the assumption
    like: str  # the name whose unit it has
    planned: float
    value: float
    inputs: Mapping[str, float]


@dataclass(frozen=True)
class WhatIf:
    cases: list[Case]
    achieved: np.ndarray | None  # by the planned size, in each case, where the design has a goal
    size: Solved | None  # then needed
    answer: Solved | None  # where the plan's question is another
    failures: Mapping[int, str] = field(default_factory=dict)  # case → why the planned study could not be completed
    durations: np.ndarray | None = None  # of the planned study, where it waits for a result


def what_if(solved: Solved) -> WhatIf | None:
    model = solved.model
    if not solved.plan_is_solved or model.has_stages:
        return None
    if not model.goal:
        return _answers_alone(solved)
    at_planned_size = _with_own_effect(solved, _as_it_is_run(solved, variants.asking(solved, model.goal.name)))
    cases = _plausible_cases(solved, at_planned_size)
    scope = _at_planned_size(solved, at_planned_size, cases) if cases else None
    if scope is None or (achieved := _achieved(solved, at_planned_size, cases, scope)) is None:
        return None
    size = variants.asking(solved, model.unknown if model.solves_size else model.size)
    size = size if model.solves_size else variants.in_proportion(solved, size)
    answer = None
    if not (model.solves_size or model.direct):
        answer = _solved(solved, _with_own_effect(solved, variants.stated(solved), not solves_effect(solved)), cases)
    durations = scope.flat(model.runs_until.duration) if model.runs_until else None
    size = _with_own_effect(solved, size)
    if model.waiting_time:  # only the information is sought afresh, and the people are those left
        needed = variants.solved_again(_with_planned_recruits(solved, size, cases), {})
    else:
        needed = _solved(solved, size, cases)
    return WhatIf(cases, achieved, needed, answer, _failures(scope), durations)


def _as_it_is_run(solved: Solved, calculation: Calculation) -> Calculation:
    if not solved.model.runs_until:
        return calculation
    held, replaced = solved.model.runs_until.result, solved.model.runs_until.replaces
    inputs = {name: value for name, value in calculation.inputs.items() if name != replaced}
    return replace(calculation, inputs=inputs | {held: Expression.of((solved.plan or {})[held])})


def _answers_alone(solved: Solved) -> WhatIf | None:
    """A design without a test has no power to report, only its answer in each case."""
    calculation, solves_size = variants.stated(solved), solved.model.solves_size
    tried = [case(way) for case in _assumptions(solved, calculation) for way in (-1, 1)]
    cases = [case for case in tried if case.value != case.planned and (solves_size or not is_dropout(case.name))]
    if not (cases and (again := _solved(solved, calculation, cases))):
        return None
    return WhatIf(cases, None, again, None) if solves_size else WhatIf(cases, None, None, again)


def solves_effect(solved: Solved) -> bool:
    model = solved.model
    if not model.effect:
        return model.quantity(model.unknown).role is Role.TARGET and model.hypothesis == "difference"
    return solved.program.moves(w.CONTRAST) and not model.solves_size


def _with_own_effect(solved: Solved, calculation: Calculation, wanted: bool = True) -> Calculation:
    """With `effect` as an input, so that it and the groups' level can be moved apart from each other."""
    effect = solved.model.effect
    if (
        not (wanted and effect and effect.stated_as)
        or effect.stated_as in calculation.inputs
        or solved.model.hypothesis == "precision"
    ):
        return calculation
    if effect.follows_levels or effect.stated_as in solved.model.without_one_value:
        return calculation
    inputs = {name: x for name, x in calculation.inputs.items() if name not in (*effect.implied_by, "delta")}
    return replace(
        calculation, inputs=inputs | {effect.stated_as: Expression.of((solved.plan or {})[effect.stated_as])}
    )


def is_dropout(name: str) -> bool:
    """The whole, or one stage of it."""
    return name.partition(".")[0] == "dropout"


def _tidy(planned: float, value: float) -> float:
    """To two digits of the change."""
    if value == planned or not math.isfinite(value):
        return value
    return round(value, 1 - math.floor(math.log10(abs(value - planned))))


def _assumptions(solved: Solved, calculation: Calculation) -> Iterator[Callable[[float], Case]]:
    """For each, the case at a step from −1 to 1."""
    assert solved.working
    model, plan = solved.model, solved.working.final

    def single(name: str, shift: Callable[[float, float], float]) -> Callable[[float], Case]:
        def case(step: float) -> Case:
            planned = float(plan[name])
            value = _tidy(planned, float(shift(planned, step)))
            return Case(name, name, planned, value, {name: value})

        return case

    if "effect" in calculation.inputs and not solves_effect(solved):
        yield single("effect", lambda effect, step: _shifted_effect(solved, effect, step))
    for joint in model.joint_shifts if model.solves_size or model.direct else ():
        yield partial(_together, plan, joint)
    for name in sorted(model.inputs, key=is_dropout):
        is_stated = name in calculation.inputs and name in solved.calculation.inputs
        is_stated = is_stated and name not in solved.program.unread
        if is_dropout(name) and not model.has_formula:
            continue  # chance alone would move the number to analyse
        if is_dropout(name) and model.size != "n" and not model.waiting_time:
            continue  # the study waits for its information, however many drop out, and has no dates
        if (shift := model.quantity(name).shift) and is_stated and not solved.program.moves(name):
            yield single(name, shift)


def _together(plan: Scope, joint: JointShift, step: float) -> Case:
    return Case(joint.name, joint.like, joint.shift(plan, 0)[0], *joint.shift(plan, step))


def _shifted_effect(solved: Solved, effect: float, step: float) -> float:
    """By a fifth of its distance from the null hypothesis, which it therefore never crosses."""
    assert solved.working and solved.model.effect
    model, plan, scale = solved.model, solved.working.final, effect_scale(solved.model.effect.link)
    if w.BOUNDARY in model.rules:
        return float(scale.invert(plan[w.CONTRAST] + step * np.abs(plan[w.CONTRAST] - plan[w.BOUNDARY]) / 5))
    is_bounded = "effect" in model.inputs and model.inputs["effect"].high == 1 and effect > 0
    is_share = is_bounded or model.quantity("effect").unit is Unit.SHARE
    return by_a_fifth_of_the_rarer_outcome(effect, step) if is_share else by_a_fifth(effect, step)


def _plausible_cases(solved: Solved, calculation: Calculation) -> list[Case]:
    """Each way, the largest step that is possible. An effect on which the width does not depend is left out."""
    assumptions = list(_assumptions(solved, calculation))[:_MOST_ASSUMPTIONS]
    tried = [case(way * step) for case in assumptions for way in (-1, 1) for step in _STEPS]
    if not tried or (scope := _at_planned_size(solved, calculation, tried)) is None:
        return []
    possible = _are_in_range(scope) & [case.value != case.planned for case in tried]
    if solved.model.hypothesis == "precision":
        assert solved.working
        possible &= ~np.isclose(scope.flat(w.ACHIEVED), solved.working.final[w.ACHIEVED], rtol=1e-12, atol=0)
    rows = [start + int(ok.argmax()) for start, ok in _runs(possible, len(_STEPS)) if ok.any()]
    return [tried[row] for row in rows]


def _are_in_range(scope: Scope) -> np.ndarray:
    """A case that meets one of the design's risks is in range, though what follows from that has no value."""
    program, checks = scope.program, [check for _, check in scope.program.checks(moving=False)]
    in_range = scope.spread(True)
    for check in checks:
        holds = scope.holds(check)
        for risk in checks:
            if risk.is_a_risk and check.name in program.downstream(*program.reads[risk.name]):
                holds = holds | ~scope.holds(risk)
        in_range = in_range & scope.spread(holds)
    return in_range


def _failures(scope: Scope) -> dict[int, str]:
    risks = [check for _, check in scope.program.checks(moving=False) if check.is_a_risk]
    return {int(row): risk.message for risk in risks for row in np.flatnonzero(scope.spread(~scope.holds(risk)))}


def _runs(flags: np.ndarray, length: int) -> Iterator[tuple[int, np.ndarray]]:
    return ((start, flags[start : start + length]) for start in range(0, flags.size, length))


def _over(calculation: Calculation, rows: Sequence[Mapping[str, float]]) -> Calculation:
    names = dict.fromkeys(name for row in rows for name in row)
    levels = {name: levels_of([Expression.of(row[name]) if name in row else None for row in rows]) for name in names}
    return replace(calculation, axes=(Axis(len(rows), levels, tuple(map(str, range(len(rows))))),))


def _solved(solved: Solved, calculation: Calculation, cases: Sequence[Case]) -> Solved | None:
    return variants.solved_again(_over(calculation, [case.inputs for case in cases]), {})


def _left_by_dropout(solved: Solved, case: Case) -> dict[str, float]:
    """With as many recruited as planned, another dropout leaves another number to analyse."""
    model, plan = solved.model, solved.plan or {}
    if not (is_dropout(case.name) and solved.working):
        return {}
    own = [name for name in each(model.groups, "n") if name in model.inputs]
    names = own or [model.people_in_unit or "n"]
    planned, changed = solved.working.final, solved.working.final.vary({case.name: case.value})
    remain = sum(planned[f"{group}.recruit"] * (1 - changed[w.LOST.of(group)]) for group in model.groups)
    staying = float(remain) / plan["n_total"]
    left = {name: plan[name] * staying for name in names}
    if model.enumeration or (model.counts_people and model.choices["round"] and not model.people_in_unit):
        left = {name: math.floor(size + 1e-9) for name, size in left.items()}
    # The same recruitment takes the same time, however many then drop out.
    follow_size = [name for name, x in solved.calculation.inputs.items() if x.names & set(model.sizes) and name != "df"]
    not_held = [*model.sizes, *([model.runs_until.replaces] if model.runs_until else [])]
    return {name: plan[name] for name in follow_size if name not in not_held} | left


def _of_the_planned_total(solved: Solved, case: Case) -> dict[str, float]:
    """Where people fall into the groups by chance, the study keeps its total, and `n` follows from that."""
    if case.name != solved.model.split_by or not solved.working:
        return {}
    planned = solved.working.final
    in_a_unit = total(planned.vary({case.name: case.value}), each(solved.model.groups, "allocation"))
    return {"n": float(planned["n_total"] / in_a_unit)}


def _with_planned_recruits(solved: Solved, calculation: Calculation, cases: Sequence[Case]) -> Calculation:
    return _over(
        calculation,
        [{**case.inputs, **_left_by_dropout(solved, case), **_of_the_planned_total(solved, case)} for case in cases],
    )


def _at_planned_size(solved: Solved, calculation: Calculation, cases: Sequence[Case]) -> Scope | None:
    """The groups are rounded as in the plan, and any interim bounds are the plan's."""
    model = solved.model
    assert solved.working and model.goal
    if (program := variants.program_of(_with_planned_recruits(solved, calculation, cases))) is None:
        return None
    scope = program.scope([np.arange(len(cases))], variants.kept_from_plan(solved), (len(cases),))
    planned = [name for name in (model.goal.name, w.ROUNDED, w.ROUNDED_OFF) if name in model.rules]
    return scope.vary({name: solved.working.final[name] for name in planned})


def _achieved(solved: Solved, calculation: Calculation, cases: Sequence[Case], scope: Scope) -> np.ndarray | None:
    assert solved.model.goal
    if solved.model.has_formula:
        return scope.flat(w.ACHIEVED)
    simulated = variants.solved_again(_with_planned_recruits(solved, calculation, cases), {})
    return simulated.rows.columns[solved.model.goal.name] if simulated else None
