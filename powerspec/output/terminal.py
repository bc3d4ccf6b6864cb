"""A solved study for the terminal: the answer first, then the rows."""

from collections.abc import Iterator, Mapping
from typing import Any, TextIO

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from powerspec.designs.interim import look_times
from powerspec.designs.model import Model
from powerspec.designs.support import OMNIBUS
from powerspec.engine.study import Solved, SolvedStudy
from powerspec.engine.working import cautious_directions
from powerspec.output.headline import answer_columns
from powerspec.output.numbers import before_rounding, is_blank, significant

_MOST_ROWS = 200


def print_study(solved_study: SolvedStudy, file: TextIO) -> None:
    # Off a terminal, nothing is wrapped or cut to fit.
    console = Console(file=file, highlight=False, markup=False, emoji=False, width=None if file.isatty() else 10_000)
    study = solved_study.study
    console.print(Text(f"{study.prose['title']} ({study.file})" if "title" in study.prose else study.file, "dim"))
    for name, solved in solved_study.calculations.items():
        if len(solved_study.calculations) > 1:
            title = solved.calculation.prose.get("title")
            console.print(Text(f"\n{name}: {title}" if title else f"\n{name}", "underline"))
        directions = cautious_directions(solved)
        if solved.plan:
            first, *rest = _plan_lines(solved, solved.plan, directions)
            console.print(Text(first, "bold"))
            for line in rest:
                console.print(f"  {line}")
        else:
            console.print(f"Solving for {solved.calculation.solve} in each row; there is no plan.")
            console.print(f"  {_what_n_counts(solved, {})}")
        if solved.calculation.axes:
            _print_rows(console, solved, directions)
    console.print()


def _shown(name: str, value: Any, directions: Mapping[str, int]) -> str:
    if isinstance(value, str):
        return value
    return (
        ""
        if is_blank(value)
        else significant(value, 4 if name in directions or name.startswith("simulated") else 6, directions.get(name, 0))
    )


def _what_n_counts(solved: Solved, plan: Mapping[str, Any]) -> str:
    model, kind = solved.model, solved.model.choices["kind"]
    people = solved.calculation.prose.get("participants", "participants")
    by_kind = {"paired": "pairs", "crossover": f"{people} in each sequence", "influence": "independent sampling units"}
    if what := (by_kind | {"matched": "cases", "dose_response": "cases"}).get(kind):
        return f"n counts {what}."
    unit = "clusters" if "cluster.size" in model.inputs else people
    allocations = {group: plan.get(f"{group}.allocation") for group in model.groups}
    names = [f"{group}.allocation" for group in model.groups]
    if all(value == 1 for value in allocations.values()) or not model.has(*names, *(f"{g}.n" for g in model.groups)):
        return f"n counts {unit}{' in each group' * (len(model.groups) > 1)}."
    if single := [group for group, value in allocations.items() if value == 1]:
        return f"n counts {unit} in the group {single[0]}; each group has n × its allocation."
    return f"n counts units of allocation: each group has n × its allocation {unit}."


def _plan_lines(solved: Solved, plan: Mapping[str, Any], directions: Mapping[str, int]) -> Iterator[str]:
    model, unknown = solved.model, solved.calculation.solve

    def shown(name: str) -> str:
        return _shown(name, plan[name], directions)

    def by_group(key: str, total: str) -> str:
        parts = [f"{group} {shown(f'{group}.{key}')}" for group in model.groups if f"{group}.{key}" in plan]
        return shown(total) + (f" ({', '.join(parts)})" if len(parts) > 1 else "")

    if plan["status"] != "ok":
        yield f"No solution for {unknown} ({plan['status']}): {plan['note']}."
        return
    in_all = model.solves_size and plan["n_total"] != plan[unknown]
    yield f"{unknown} = {shown(unknown)}" + f"; {shown('n_total')} in total" * in_all
    exact = plan.get(f"{model.unknown}_exact")
    rounded = (
        f" Before rounding, {model.unknown} is {before_rounding(exact)}."
        if exact and exact != plan[model.unknown]
        else ""
    )
    yield _what_n_counts(solved, plan) + rounded
    yield f"Analyse {by_group('n', 'n_total')}." + f" Recruit {by_group('recruit', 'recruit_total')}." * bool(
        plan["dropout"]
    )
    yield _test_line(model) + ", ".join(f"{name} {shown(name)}" for name in _assumed(model, plan)) + "."
    listed = {unknown, "n_total", "recruit_total"}
    results = [
        name
        for name in (*answer_columns(model), "inflation", "expected_n_total")
        if name in plan and name not in listed
    ]
    results += [name for name in model.columns if name.endswith((".mean", ".median")) and name not in model.inputs]
    for names in (results, solved.program.simulated):
        if names := [name for name in names if name != unknown and plan[name] is not None]:
            yield ", ".join(f"{name} {shown(name)}" for name in names) + "."
    for number in range(1, len(look_times(model)) + 1) if model.fixed else ():
        look = f"look{number}."
        yield (
            f"Look {number}: "
            + ", ".join(f"{n.removeprefix(look)} {shown(n)}" for n in plan if n.startswith(look))
            + "."
        )


def _test_line(model: Model) -> str:
    choices = model.choices
    aim = "" if choices["hypothesis"] == "difference" else f", {choices['hypothesis']}"
    sides = "" if choices["test"] in OMNIBUS else f", {'one' if choices['sides'] == 1 else 'two'}-sided"
    return f"Test {choices['test']}{sides}{aim}: "


def _assumed(model: Model, plan: Mapping[str, Any]) -> list[str]:
    sizes = {"n", "n_total", *(f"{group}.{key}" for group in model.groups for key in ("n", "allocation"))}
    names = [name for name in model.inputs if name in model.supplied and name not in sizes]
    return names + ["effect"] * (
        "effect" in plan and "effect" not in model.inputs and model.calculation.solve != "effect"
    )


def _print_rows(console: Console, solved: Solved, directions: Mapping[str, int]) -> None:
    columns, count = solved.rows.columns, len(solved.rows)
    names = ["scenario", *solved.calculation.varied, *answer_columns(solved.model), *solved.program.simulated[:3]]
    names = [name for name in dict.fromkeys(names) if name in columns]
    notes = list(dict.fromkeys(filter(None, columns["note"][:_MOST_ROWS])))
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name in names + ["status"] * bool(notes):
        table.add_column(Text(name), justify="left" if name in ("scenario", "status") else "right", overflow="fold")
    for row in range(min(count, _MOST_ROWS)):
        cells = [_shown(name, columns[name][row], directions) for name in names]
        if notes:
            note = columns["note"][row]
            cells.append(columns["status"][row] + (f" [{notes.index(note) + 1}]" if note else ""))
        table.add_row(*map(Text, cells))
    console.print()
    console.print(table)
    for number, note in enumerate(notes, 1):
        console.print(f"[{number}] {note}")
    if count > _MOST_ROWS:
        console.print(f"The first {_MOST_ROWS} of {count:,} rows. `--format csv` gives them all.")
    elif not count:
        console.print("`where` keeps no rows.")
