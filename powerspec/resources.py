"""Finds `schemas/` and `templates/`: inside the installed package, or at the top of a checkout."""

from pathlib import Path


def resource(folder: str) -> Path:
    package = Path(__file__).resolve().parent
    return package / folder if (package / folder).is_dir() else package.parent / folder
