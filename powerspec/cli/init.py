from pathlib import Path

import click

from powerspec.errors import Place, did_you_mean, listing
from powerspec.output.commands import command_line
from powerspec.output.files import write_atomically
from powerspec.resources import resource
from powerspec.spec.editor import editor_text

_STARTERS = {path.stem: path for path in sorted((resource("templates") / "starters").glob("*.yaml"))}
_OTHER_NAMES = {"parallel": "means", "normal": "means", "bernoulli": "proportions", "poisson": "rates"}
_SCHEMA_COPY = "powerspec.schema.json"


@click.command("init", epilog=f"Designs: {', '.join(_STARTERS)}.")
@click.argument("design", default="means")
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), help=f"Write this new file, with {_SCHEMA_COPY} beside it."
)
def command(design: str, output: Path | None) -> None:
    """Print a commented starter spec for DESIGN (default: means).

    Its first line points editors at a local copy of the schema, so that they complete and explain keys.
    """
    name = design.lower().replace("-", "_")
    if (name := _OTHER_NAMES.get(name, name)) not in _STARTERS:
        hint = did_you_mean(name, _STARTERS, f"Use {listing(_STARTERS)}; to name the file, use -o.")
        raise click.UsageError(f"There is no starter `{design}`. {hint}")
    schema = resource("schemas") / "spec.schema.json"
    text = f"# yaml-language-server: $schema={_SCHEMA_COPY if output else schema.as_uri()}\n"
    text += _STARTERS[name].read_text(encoding="utf-8")
    if output is None:
        click.echo(text, nl=False)
        return
    if output.exists():
        raise Place(str(output)).error("This file exists already. Choose another name.")
    write_atomically(output.with_name(_SCHEMA_COPY), editor_text().encode())
    write_atomically(output, text.encode())
    click.echo(f"Wrote {output}. Edit it, then run: {command_line('run', output)}")
