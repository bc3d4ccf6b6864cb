"""The command line. Each command's module is imported only when it is called."""

import io
import os
import sys
from typing import Any

import click

from powerspec.cli.signals import Stopped, stopping_cleanly
from powerspec.cli.startup import imported
from powerspec.errors import SpecError
from powerspec.version import __version__

_COMMANDS = {
    "run": "Solve specs and show the answers.",
    "report": "Write the sample-size appendix.",
    "preview": "Show the appendix in a browser as you edit, and ask what if.",
    "validate": "Find every error that needs no solving.",
    "lock": "Record the inputs and results beside each spec.",
    "check": "Recompute, and compare with the lock and with `expect`.",
    "audit": "Say whether a protocol's stated figures follow, and if not, what would give them.",
    "diff": "Show what changed between two versions, and what it did.",
    "init": "Print a commented starter spec, found by name or in plain words.",
    "schema": "Print the JSON Schema.",
    "powercal": "Stata's powercal: one of five quantities from the other four.",
}


def _without_write_errors(unraisable: Any) -> None:
    """After a failed write has been reported, openpyxl's clean-up fails too, and would print a traceback."""
    if not isinstance(unraisable.exc_value, OSError | ValueError):
        sys.__unraisablehook__(unraisable)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        return imported(f"powerspec.cli.{cmd_name}", calculates=cmd_name not in ("init", "schema")).command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
        sys.unraisablehook = _without_write_errors
        try:
            with stopping_cleanly():
                status = super().invoke(ctx)
            sys.stdout.flush()
        except SpecError as error:
            click.echo(str(error), err=True)
            status = 2
        except KeyboardInterrupt:
            click.echo("Interrupted. No file was left half written.", err=True)
            status = 130
        except Stopped as stop:
            status = stop.status  # in silence, since the terminal may be gone
        except OSError as error:
            # Python flushes standard output again at exit, which would fail again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            status = 141 if isinstance(error, BrokenPipeError) else 2
            if status == 2:
                click.echo(f"powerspec: the output cannot be written: {error.strerror or error}.", err=True)
        ctx.exit(status or 0)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="powerspec %(version)s")
def main() -> None:
    """Sample-size calculations as code.

    Exit status: 0 fine; 1 a plan has no solution, or a check failed; 2 a spec or the call is wrong.
    """
