from pathlib import Path

import click

from powerspec.cli.batch import Batch, counted, only_specs_option, paths_argument, work_options
from powerspec.engine.workers import Workers
from powerspec.errors import Problem, SpecError
from powerspec.locks.chance import allowing_for_chance
from powerspec.locks.check import drift
from powerspec.locks.ci import github_annotation, junit_report
from powerspec.locks.lock import lock_path, make_lock, read_lock
from powerspec.output.files import write_atomically


@click.command("check")
@paths_argument
@click.option(
    "--format", "form", type=click.Choice(["text", "github"], False), default="text", help="github adds annotations."
)
@click.option("--junit", type=click.Path(path_type=Path, dir_okay=False), help="Also write a JUnit XML report.")
@only_specs_option
@work_options
def command(
    paths: tuple[Path, ...], form: str, junit: Path | None, only_specs: bool, jobs: int | None, scheduler: str | None
) -> int:
    """Recompute each spec, and compare it with its lock and its `expect`."""
    batch = Batch(paths, only_specs)
    failures: dict[str, list[Problem]] = {}
    for path, study in batch.solve_each(jobs, scheduler):
        with batch.guarding(path):
            try:
                locked = read_lock(lock_path(path), path)
            except SpecError as error:
                found = error.errors
            else:
                current = allowing_for_chance(study, locked, make_lock(study), Workers(jobs))
                found = list(drift(study, locked, current))
            failures[str(path)] = [*found, *study.failures]
            batch.note_failures(failures[str(path)])
    if form == "github":
        for problems in (*failures.values(), *batch.errors.values()):
            for problem in problems:
                click.echo(github_annotation(problem))
    if junit:
        write_atomically(junit, junit_report(failures, batch.errors))
    passed = sum(not problems for problems in failures.values())
    click.echo(f"{passed} of {counted(len(failures) + len(batch.errors), 'spec')} passed.")
    return batch.status
