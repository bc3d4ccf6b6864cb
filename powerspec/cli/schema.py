import click

from powerspec.resources import resource
from powerspec.spec.editor import editor_text


@click.command("schema")
@click.option("--lock", is_flag=True, help="The schema of lock files instead.")
def command(lock: bool) -> None:
    """Print the JSON Schema of specs."""
    text = (resource("schemas") / "lock.schema.json").read_text(encoding="utf-8") if lock else editor_text()
    click.echo(text, nl=False)
