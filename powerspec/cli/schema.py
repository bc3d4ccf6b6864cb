import click

from powerspec.resources import resource


@click.command("schema")
@click.option("--lock", is_flag=True, help="The schema of lock files instead.")
def command(lock: bool) -> None:
    """Print the JSON Schema of specs."""
    click.echo(
        (resource("schemas") / f"{'lock' if lock else 'spec'}.schema.json").read_text(encoding="utf-8"), nl=False
    )
