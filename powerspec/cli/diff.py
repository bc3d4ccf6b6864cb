import os
import posixpath
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path

import click

from powerspec.engine.study import prepare, solve_study
from powerspec.engine.workers import Workers
from powerspec.errors import Place, SpecError
from powerspec.output import diff
from powerspec.output.lock import SUFFIX, Lock, make_lock, read_lock
from powerspec.spec.study import Locate


def _from_git(revision: str, path: str) -> bytes | None:
    try:
        done = subprocess.run(
            ["git", "cat-file", "blob", "--end-of-options", f"{revision}:{path}"], capture_output=True
        )
    except OSError:
        raise Place(f"{revision}:{path}").error("Reading a revision needs git, which is not installed.") from None
    return None if done.returncode else done.stdout


def _snapshot(path: Path, locate: Locate | None = None) -> Lock:
    if path.name.endswith(SUFFIX) or (
        path.suffix == ".json" and path.is_file() and b'"powerspec_lock"' in path.read_bytes()
    ):
        return read_lock(path)
    return make_lock(solve_study(*prepare(path, locate=locate), Workers()))


def _load(source: str) -> Lock:
    revision, colon, written = source.partition(":")
    if os.path.exists(source) or not colon:
        return _snapshot(Path(source))
    # Git reads a path from the top of the repository; people also write it from where they stand.
    found = [
        (path, content) for path in (written, f"./{written}") if (content := _from_git(revision, path)) is not None
    ]
    if not found:
        raise Place(source).error(
            "This is neither a file nor a REV:path that git knows. Check the revision and the path."
        )
    path, content = found[0]
    with tempfile.TemporaryDirectory() as folder:

        def locate(name: str) -> Path:
            """The data file as it was in the same revision."""
            inside = posixpath.normpath(posixpath.join(posixpath.dirname(path), name))
            copy = Path(tempfile.mkdtemp(dir=folder), posixpath.basename(name))
            if (data := _from_git(revision, f"./{inside}" if path.startswith(".") else inside)) is not None:
                copy.write_bytes(data)
            return copy

        spec = Path(folder, posixpath.basename(path))
        spec.write_bytes(content)
        try:
            return _snapshot(spec, locate)
        except SpecError as error:
            names = {problem.file: f"{revision}:{Path(problem.file).name}" for problem in error.errors}
            raise SpecError(replace(problem, file=names[problem.file]) for problem in error.errors) from None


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
