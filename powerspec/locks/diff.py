"""What changed between two versions of a study, and what each change does alone."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from powerspec.assemble import needs_simulation, programs_of
from powerspec.engine.study import solve_study
from powerspec.engine.workers import Workers
from powerspec.errors import Place, SpecError
from powerspec.locks import compare
from powerspec.locks.compare import Change
from powerspec.locks.lock import Lock, make_lock
from powerspec.spec.expressions import Expression, ExpressionError, parse
from powerspec.spec.study import Calculation, Study
from powerspec.wording.markdown import escape

_MOVES_THE_PLAN = ("settings", "inputs", "parameters")


@dataclass
class Difference:
    name: str
    remark: str = ""
    assumptions: list[Change] = field(default_factory=list)
    answers: list[Change] = field(default_factory=list)
    rows: str | None = None
    alone: dict[str, str] = field(default_factory=dict)  # by the change's label


def differences(old: Lock, new: Lock) -> Iterator[Difference]:
    for name in {**old["calculations"], **new["calculations"]}:
        before, after = old["calculations"].get(name), new["calculations"].get(name)
        if before is None or after is None:
            yield Difference(name, "This calculation is new." if before is None else "This calculation is gone.")
            continue
        plan = compare.changed_plan(before, after)
        changes = compare.changed_assumptions(before, after)
        answers = compare.key_changes(plan, after) or ([] if changes else plan[:5])
        only = {after["settings"]["solve"], "n_total", "recruit_total", "status", *after["derive"]} if changes else None
        rows = compare.changed_rows(before, after, only)
        same_grid = not any(change.section == "grid" for change in changes)
        same_rows = same_grid and before["scenarios"].keys() == after["scenarios"].keys()
        if before["row_count"] == after["row_count"] and not same_rows:
            rows = None  # they are no longer the same rows
        found = Difference(name, "", changes, answers, rows)
        moving = [c for c in changes if c.section in _MOVES_THE_PLAN and not c.name.startswith(("simulate.", "where"))]
        if len(moving) > 1 and before["plan"] and after["plan"]:
            found.alone = {change.label: _alone(old, name, change) for change in moving}
        if changes or answers or rows:
            yield found


def _as_tuples(value: Any) -> Any:
    return tuple(map(_as_tuples, value)) if isinstance(value, list) else value


def _rebuilt(name: str, locked: Mapping[str, Any]) -> Calculation:
    """The plan of a locked calculation, as something that can be solved again."""
    choices: dict[str, Any] = {key: _as_tuples(value) for key, value in locked["settings"].items()}
    if first := choices.get("first_group"):
        choices["groups"] = tuple(sorted(choices["groups"], key=lambda group: group != first))
    if not needs_simulation(Calculation(name, "", choices, {}, Place(""))):
        choices = {key: value for key, value in choices.items() if not key.startswith("simulate.")}
    choices.pop("where", None)

    def expressions(*sections: str) -> dict[str, Expression]:
        written = {key: value for section in sections for key, value in locked[section].items()}
        return {key: parse(x) if isinstance(x, str) else Expression.of(x) for key, x in written.items()}

    derive = {key: e for key, e in expressions("derive").items() if not e.text_names and "simulated_" not in e.text}
    inputs = expressions("inputs", "parameters")
    return Calculation(
        name, choices.pop("solve"), choices, inputs, Place(""), {}, tuple(locked["parameters"]), (), derive
    )


def _alone(old: Lock, name: str, change: Change) -> str:
    before = old["calculations"][name]
    section = {
        key: value for key, value in (before[change.section] | {change.name: change.new}).items() if value is not None
    }
    edited = {key: each for key, each in old["calculations"].items() if each["plan"]} | {
        name: before | {change.section: section}
    }
    try:
        study = Study("", "", {key: _rebuilt(key, each) for key, each in edited.items()})
        after = make_lock(solve_study(study, programs_of(study.calculations), Workers()))["calculations"][name]
    except (SpecError, ExpressionError, KeyError):
        return "only valid together with the other changes"
    solve = before["settings"]["solve"]
    wanted = ["n_total" if solve == "n" else solve, "recruit_total"]
    changes = {each.name: each for each in compare.changed_plan(before, after)}
    return next((_answer(changes[column]) for column in wanted if column in changes), "no change to the answer")


def _answer_name(change: Change) -> str:
    return {"n_total": "total", "recruit_total": "total to recruit"}.get(change.name, change.name)


def _answer(change: Change) -> str:
    return "{} {} → {}".format(_answer_name(change), *change.sides())


def as_text(found: list[Difference], several: bool) -> str:
    lines = []
    for each in found:
        lines += [f"{each.name}:"] * several + [each.remark] * bool(each.remark)
        if each.remark:
            continue
        lines += ["Assumptions", *([f"  {change}" for change in each.assumptions] or ["  no change"])]
        lines += ["Answers", *([f"  {_answer(change)}" for change in each.answers] or ["  no change to the plan"])]
        lines += [f"  in the grid: {each.rows}"] * bool(each.rows)
        lines += ["Each change alone"] * bool(each.alone)
        lines += [
            f"  {change}: {each.alone[change.label]}" for change in each.assumptions if change.label in each.alone
        ]
        lines.append("")
    return "\n".join(lines).rstrip() or "No assumption or answer changed."


def as_markdown(found: list[Difference], several: bool) -> str:
    def table(header: list[str], rows: list[list[str]]) -> str:
        lines = [header, ["---"] * len(header), *([escape(cell) for cell in row] for row in rows)]
        return "\n".join(f"| {' | '.join(line)} |" for line in lines)

    parts = ["### Changes to the sample-size calculation"]
    for each in found:
        parts += [f"#### {escape(each.name)}"] * several + [each.remark] * bool(each.remark)
        if each.remark:
            continue
        header = ["Assumption", "Before", "After", *["This change alone"] * bool(each.alone)]
        rows = [[c.label, *c.sides(), each.alone.get(c.label, "")][: len(header)] for c in each.assumptions]
        parts.append(table(header, rows) if rows else "No assumption changed.")
        rows = [[_answer_name(change), *change.sides()] for change in each.answers]
        parts.append(table(["Answer", "Before", "After"], rows) if rows else "The plan's answer is the same.")
        parts += [f"In the grid: {escape(each.rows)}."] * bool(each.rows)
    return "\n\n".join(parts if found else [*parts, "No assumption or answer changed."])
