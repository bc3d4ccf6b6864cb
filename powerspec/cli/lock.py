from pathlib import Path

import click

from powerspec.cli.batch import Batch, paths_argument, say, work_options
from powerspec.engine.study import SolvedStudy
from powerspec.errors import Place, SpecError
from powerspec.locks.check import drift
from powerspec.locks.lock import LaterFormat, Lock, lock_path, lock_text, make_lock, read_lock
from powerspec.output.files import write_atomically
from powerspec.spec.reader import looks_like_spec


def _is_current(study: SolvedStudy, lock: Lock, path: Path) -> bool:
    try:
        return next(drift(study, read_lock(path), lock), None) is None
    except LaterFormat:
        raise
    except SpecError:
        return False


@click.command("lock")
@paths_argument
@work_options
def command(paths: tuple[Path, ...], jobs: int | None, scheduler: str | None) -> int:
    """Write <stem>.lock.json beside each spec. A lock that still holds is left untouched."""
    batch = Batch(paths)
    for path, study in batch.solve_each(jobs, scheduler):
        with batch.guarding(path):
            target = lock_path(path)
            for twin in (path.with_suffix(ending) for ending in (".yaml", ".yml") if ending != path.suffix.lower()):
                if twin.exists() and looks_like_spec(twin):
                    raise Place(str(path)).error(f"This spec and {twin.name} would share {target.name}. Rename one.")
            lock = make_lock(study)
            if _is_current(study, lock, target):
                click.echo(f"{target}: unchanged")
            else:
                write_atomically(target, lock_text(lock).encode())
                click.echo(f"{target}: written")
            batch.note_failures([failure for each in study.calculations.values() for failure in each.unsolved])
            say([failure for each in study.calculations.values() for failure in each.unmet], "warning: ")
    return batch.status
