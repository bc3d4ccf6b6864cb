"""Loads the templates of sentences. Their macros are called from Python, and their white space does not matter."""

import math
from functools import cache
from typing import Any

from powerspec.resources import resource
from powerspec.wording.filters import FILTERS, prose


@cache
def _environment() -> Any:
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    environment = Environment(loader=FileSystemLoader(resource("templates")), undefined=StrictUndefined)
    environment.filters |= FILTERS
    environment.tests["known"] = lambda value: math.isfinite(float(value))
    return environment


@cache
def macros(template: str) -> Any:
    """What a template such as "kinds/paired" defines."""
    return _environment().get_template(f"{template}.j2").module


def sentence(words: str, /, **values: Any) -> str:
    """The text of a macro such as "warnings.few_events"."""
    template, _, macro = words.rpartition(".")
    return prose(getattr(macros(template), macro)(**values))
