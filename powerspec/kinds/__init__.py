"""The kinds of study. Each is a module, or a folder, that defines `KIND`; none imports another."""

from importlib import import_module

from powerspec.model.kind import Kind

# The first is the default.
KINDS = (
    "parallel",
    "influence",
    "paired",
    "crossover",
    "matched",
    "dose_response",
    "survival",
)


def kind_named(name: str) -> Kind:
    """Imported on first use, so that start-up does not grow with the list."""
    kind: Kind = import_module(f"powerspec.kinds.{name}").KIND
    return kind
