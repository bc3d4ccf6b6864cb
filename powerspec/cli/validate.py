from pathlib import Path

import click

from powerspec.advice.doubts import about_the_spec
from powerspec.advice.gaps import gaps
from powerspec.assemble import prepare
from powerspec.cli.batch import Batch, counted, only_specs_option, paths_argument, say


@click.command("validate")
@paths_argument
@click.option("--strict", is_flag=True, help="Fail, with status 1, if there is a warning.")
@only_specs_option
def command(paths: tuple[Path, ...], strict: bool, only_specs: bool) -> int:
    """Find every error that needs no solving, and warn of what the DELTA2 reporting guidance asks for."""
    batch = Batch(paths, only_specs)
    for path in batch.specs:
        with batch.guarding(path):
            study, programs = prepare(path)
            for key in ("template", "reference_doc"):
                study.report_file(key)
            found = [(*about_the_spec(program), *gaps(program.model)) for program in programs.values()]
            warnings = list(dict.fromkeys(warning for each in found for warning in each))
            say(warnings, "warning: ")
            click.echo(f"{path}: valid" + f", with {counted(len(warnings), 'warning')}" * bool(warnings))
            batch.status = max(batch.status, int(strict and bool(warnings)))
    return batch.status
