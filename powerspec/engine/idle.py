"""Finds the inputs that are accepted, but on which no result depends."""

from collections.abc import Mapping

from powerspec.engine.program import Program
from powerspec.model import working as w


def _unread(program: Program) -> set[str]:
    model, calculation = program.model, program.model.calculation
    parameters = {name for name in model.supplied if name.rpartition(".")[2] in calculation.parameters}
    results = [name for name in program.columns if name not in model.as_written]
    read = program.upstream(*results, w.EXCESS, w.ACHIEVED, w.WHERE, model.direct, *model.descriptive)
    if not model.has_formula:
        read |= program.upstream(*(set(model.supplied) - parameters))  # the simulation reads them all
    read |= {original for copy, original in model.copies.items() if copy in read}
    return (set(model.supplied) - read - calculation.in_constants) | model.superseded


def mark_idle_inputs(programs: Mapping[str, Program]) -> None:
    """Calculations share the inputs at the top level, and one that any of them uses is not idle."""
    referred_to = {target for program in programs.values() for target in program.references.values()}
    used = set()
    for key, program in programs.items():
        calculation = program.model.calculation
        program.unread = {name for name in _unread(program) if (key, name) not in referred_to}
        used |= {(name, calculation.place_of(name)) for name in program.model.supplied if name not in program.unread}
    for program in programs.values():
        for name in sorted(program.unread):
            if (written := (name, program.model.calculation.place_of(name))) not in used:
                program.idle.append(name)
                used.add(written)
