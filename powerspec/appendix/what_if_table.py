"""Lays out the default sensitivity analysis as a table."""

import math

from powerspec.appendix.grid import Grid, View, footnote
from powerspec.appendix.plan import SolvedPlan
from powerspec.appendix.what_if import WhatIf, is_dropout, what_if
from powerspec.engine.study import Solved
from powerspec.model import working as w
from powerspec.model.facts import Shown
from powerspec.model.rules import each


def what_if_table(solved: Solved, plan: SolvedPlan) -> View | None:
    if (found := what_if(solved)) is None:
        return None
    model, speller = solved.model, plan.speller
    notes: list[str] = []

    def cells(variant: Solved | None, names: list[str], row: int) -> list[View]:
        if variant is None:
            return []
        grid = Grid(variant, speller)
        grid.notes = notes
        return [grid.cell({0: row}, name) for name in names]

    def at_planned_size(row: int) -> list[View]:
        note = footnote(notes, found.failures[row]) if row in found.failures else None
        return [{"value": column[1 + row], "note": note, "plan": False, "dropped": False} for column in last_columns]

    answer = [model.calculation.solve] if found.answer else []
    needed = _sizes_needed(solved) if found.size else []
    durations = _durations(plan, found)
    last_columns = [column for column in (durations, _achieved(plan, found)) if column]
    body = [
        {
            "name": case.name,
            "like": case.like,
            "is_first": row == 0 or found.cases[row - 1].name != case.name,
            "planned": speller.spell(case.like, case.planned, exact=case.name in model.supplied),
            "value": speller.spell(case.like, case.value, exact=case.name == case.like),
            "cells": [*cells(found.answer, answer, row), *cells(found.size, needed, row), *at_planned_size(row)],
        }
        for row, case in enumerate(found.cases)
    ]
    planned = [plan.shown(name) for name in (*answer, *needed)]
    return {
        "goal": model.goal.name if model.goal else "",
        "answer": answer,
        "needed": needed,
        "planned": [*planned, *(column[0] for column in last_columns)],
        "duration": durations[0] if durations else None,
        "has_waiting_time": bool(model.waiting_time and needed),
        "body": body,
        "notes": notes,
        "holds_effect": not (model.effect and model.effect.follows_levels),
        "moves_dropout": bool(model.goal) and any(is_dropout(case.name) for case in found.cases),
    }


def _achieved(plan: SolvedPlan, found: WhatIf) -> list[Shown]:
    """By the planned size: as planned, and then in each case."""
    goal = plan.model.goal
    if goal is None or found.achieved is None:
        return []
    name = f"achieved_{goal.name}" if plan.model.solves_size else goal.name
    values = [_achieved_by_plan(plan, name), *map(float, found.achieved)]
    return [plan.speller.spell(name, value, in_column=True, direction=goal.cautious_direction) for value in values]


def _durations(plan: SolvedPlan, found: WhatIf) -> list[Shown]:
    """In the same order."""
    until = plan.model.runs_until
    if until is None or found.durations is None:
        return []
    values = [float(plan.final[until.duration]), *map(float, found.durations)]
    return [plan.speller.spell(until.replaces, value, in_column=True) for value in values]


def _achieved_by_plan(plan: SolvedPlan, name: str) -> float:
    """It passes the target where the answer is a whole number."""
    stated = plan.shown(name).value
    achieved = float(plan.final[w.ACHIEVED]) if plan.model.has_formula else stated
    return stated if math.isclose(achieved, stated, rel_tol=1e-5) else achieved


def _sizes_needed(solved: Solved) -> list[str]:
    model = solved.model
    allocations = each(model.groups, "allocation")
    own_way = model.people_in_unit or (model.solves_size and model.unknown != "n")
    own_way = own_way or not model.groups or model.size != "n"
    names = [model.unknown if model.solves_size else model.size] if own_way else []
    if names == ["n"] and set(model.headline) & set(model.totals):
        names = []  # the kind's own total, such as its clusters, says it
    if names == ["n"] and model.people_in_unit and any((solved.plan or {})[name] != 1 for name in allocations):
        names = each(model.groups, "clusters")
    names += model.headline
    if model.groups and (model.size == "n" or "n" in model.sizes):  # otherwise the people are as given
        names += ["n_total", "recruit_total"] if model.has_dropout(solved.plan or {}) else ["n_total"]
    return list(dict.fromkeys(names))
