import os
import tempfile
from dataclasses import replace
from pathlib import Path

import click

from powerspec.assemble import prepare
from powerspec.cli.batch import say
from powerspec.cli.revision import Revision
from powerspec.engine.study import solve_study
from powerspec.engine.workers import Workers
from powerspec.errors import Place, Problem, SpecError
from powerspec.locks import diff
from powerspec.locks.lock import SUFFIX, Lock, make_lock, read_lock
from powerspec.spec.study import Locate


def _snapshot(path: Path, locate: Locate | None = None) -> Lock:
    if path.name.endswith(SUFFIX) or (
        path.suffix == ".json" and path.is_file() and b'"powerspec_lock"' in path.read_bytes()
    ):
        return read_lock(path)
    return make_lock(solve_study(*prepare(path, locate=locate), Workers()))


def _find(revision: Revision, written: str, place: Place) -> Path:
    """People write a path from where they stand, and git reads it from the top of the repository."""
    here, top = Path.cwd() / written, revision.top / written
    is_explicit = here == top or written.startswith(("./", "../"))
    at_top = not is_explicit and revision.has(revision.resolve(top))
    other = f"{revision.name}:{Path(os.path.relpath(top)).as_posix()}" if at_top else ""
    if revision.has(revision.resolve(here)):
        if at_top and revision.resolve(top) != revision.resolve(here):
            message = f"This folder's file is read. For the one at the top of the repository, write `{other}`."
            say([place.problem(message)], "warning: ")
        return here
    if not at_top:
        raise place.error("This is neither a file nor a REV:path that git knows. Check the revision and the path.")
    if os.path.lexists(here):
        raise place.error(
            f"This folder's file is not in that revision. For the one at the top of the repository, write `{other}`."
        )
    say([place.problem("This folder has no such file, so the path is read from the top of the repository.")], "note: ")
    return top


def _from_revision(name: str, written: str, scratch: Path) -> Lock:
    place = Place(f"{name}:{written}")
    revision = Revision(name, scratch, place)
    spec = _find(revision, written, place)
    labels: dict[str, str] = {}

    def copy_of(path: Path) -> Path:
        target = revision.resolve(path)
        if not revision.covers(target):
            say([place.problem(f"{target} is not kept in git, so it is read as it is now.")], "warning: ")
            return target
        copy = Path(tempfile.mkdtemp(dir=scratch), path.name)
        labels[str(copy)] = revision.label(target)
        if revision.has(target):
            copy.write_bytes(revision.read(target))
        return copy

    def relabelled(problem: Problem) -> Problem:
        for copy, label in labels.items():
            problem = replace(
                problem, file=problem.file.replace(copy, label), message=problem.message.replace(copy, label)
            )
        return problem

    try:
        return _snapshot(copy_of(spec), lambda data: copy_of(spec.parent / data))
    except SpecError as error:
        raise SpecError(map(relabelled, error.errors)) from None


def _load(source: str) -> Lock:
    revision, colon, written = source.partition(":")
    if os.path.exists(source) or not colon:
        return _snapshot(Path(source))
    with tempfile.TemporaryDirectory() as scratch:
        return _from_revision(revision, written, Path(scratch))


@click.command("diff")
@click.argument("old")
@click.argument("new")
@click.option(
    "--format", "form", type=click.Choice(["text", "md"], False), default="text", help="md suits a pull request."
)
def command(old: str, new: str, form: str) -> None:
    """Show what changed in the assumptions, and what that did to the answers.

    OLD and NEW are specs or locks, as files or as REV:path from git.
    """
    before, after = _load(old), _load(new)
    several = len({*before["calculations"], *after["calculations"]}) > 1
    click.echo((diff.as_markdown if form == "md" else diff.as_text)(list(diff.differences(before, after)), several))
