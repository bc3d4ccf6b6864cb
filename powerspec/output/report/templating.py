"""Jinja2's sandbox, with the filters that the report's templates use."""

import itertools
import re
import traceback
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from typing import Any

from jinja2 import FileSystemLoader, StrictUndefined, TemplateNotFound, TemplateSyntaxError
from jinja2.sandbox import ImmutableSandboxedEnvironment

from powerspec import limits
from powerspec.errors import Place
from powerspec.output import numbers
from powerspec.output.report.budget import LimitedEnvironment, OverBudget, budget, check_size
from powerspec.output.report.dollars import with_github_maths
from powerspec.resources import resource
from powerspec.spec.study import Study
from powerspec.spec.text import decode, read_bytes

_SMALL_COUNTS = dict(enumerate(("one", "two", "three", "four", "five", "six", "seven", "eight", "nine"), 1))
_IRREGULAR = {"people": "person", "women": "woman", "men": "man", "children": "child", "mice": "mouse"}


def _or_dash(write: Callable[..., str]) -> Callable[..., str]:
    return lambda value, *rest, **named: (
        "—" if numbers.is_blank(value) else write(value, *rest, **named).replace("-", "−")
    )


def _percent(share: float, decimals: int | None = None, direction: int = 0) -> str:
    if decimals is None:
        return numbers.typeset(100 * share) + "%"
    if share and abs(100 * share) < 10.0 ** (1 - decimals):
        return numbers.typeset(100 * share, 2, direction) + "%"
    # No finite study has certain success.
    return (
        numbers.fixed(min(100 * share, 100 - 10.0**-decimals) if direction < 0 else 100 * share, decimals, direction)
        + "%"
    )


def _tex(value: float, digits: int = 6) -> str:
    if numbers.is_blank(value):
        return r"\infty"
    mantissa, _, exponent = numbers.significant(value, digits).replace(",", "").partition("e")
    mantissa = f"{{{mantissa}}}" if value < 0 else mantissa  # a sign, not a subtraction
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa


def _factor(value: float, digits: int = 6) -> str:
    """In brackets where a sign or an exponent would mislead."""
    text = _tex(value, digits)
    return f"({text})" if "-" in text or "times" in text else text


def _prose(text: str) -> str:
    """A template may break a sentence over lines."""
    text = re.sub(r"(?<![ \n])(?:[ ]*+\n\s*+|[ ]{2,}+)(?=[,.;:)](?:\s|$))", "", text)
    return re.sub(r"[ \n]+", " ", text).strip()


def _series(items: Any, last: str = "and") -> str:
    *others, final = [str(item) for item in items] or [""]
    return f"{', '.join(others)} {last} {final}" if others else final


def _singular(noun: str) -> str:
    first, space, rest = noun.partition(" ")
    if first in _IRREGULAR or rest.startswith(("of ", "with ", "in ")):
        return _IRREGULAR.get(first, first.removesuffix("s")) + space + rest
    start, space, last = noun.rpartition(" ")
    return start + space + _IRREGULAR.get(last, re.sub("s$", "", re.sub("ies$", "y", last)))


class _Templates(FileSystemLoader):
    def get_source(self, environment: Any, template: str) -> tuple[str, str, Callable[[], bool]]:
        """`trim_blocks` would glue a line of prose that ends in a tag to the next; a space after the tag stops that."""
        source, file, is_current = super().get_source(environment, template)
        return re.sub(r"(?m)^( +\S.*\S\{% end(?:if|for) %\})$", r"\1 ", source), file, is_current


@cache
def _environment(kind: type[ImmutableSandboxedEnvironment] = ImmutableSandboxedEnvironment) -> Any:
    environment = kind(
        loader=_Templates(resource("templates")), undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "number": _or_dash(numbers.typeset),
        "fixed": _or_dash(numbers.fixed),
        "percent": _or_dash(_percent),
        "unrounded": lambda value: numbers.before_rounding(value).replace(",", ""),
        "tex": _tex,
        "factor": _factor,
        "prose": _prose,
        "paragraph": lambda text: f"\n\n{_prose(text)}\n\n",
        "math": lambda text: f"\n\n```math\n{' '.join(text.split())}\n```\n\n",
        "row": lambda text: f"| {_prose(text)} |\n",
        "in_words": lambda count: _SMALL_COUNTS.get(count) or numbers.typeset(count),
        "series": _series,
        "singular": _singular,
        "sentence_case": lambda text: text if re.match("[tz] test", text) else text[:1].upper() + text[1:],
        "with_article": lambda noun: f"{'an' if re.match('[aeio]', noun, re.IGNORECASE) else 'a'} {noun}",
    }
    environment.tests["blank"] = numbers.is_blank
    if isinstance(environment, LimitedEnvironment):
        environment.limit_filters()
    return environment


def _tidy(markdown: str) -> str:
    """One blank line between blocks, and formulas in GitHub's notation. The listing of the spec is left as it is."""
    parts = re.split(r"(?ms)(^(`{3,})yaml\n.*?^\2$)", markdown)
    return with_github_maths(
        "".join(
            part if index % 3 else re.sub(r"\n\s*\n", "\n\n", part) for index, part in enumerate(parts) if index % 3 < 2
        ).strip()
        + "\n"
    )


def render(name: str, **variables: Any) -> str:
    return _tidy(_environment().get_template(name).render(variables))


def render_appendix(source: Study, /, **variables: Any) -> str:
    counters: dict[str, Any] = defaultdict(lambda: itertools.count(1))
    variables["next_number"] = lambda what: next(counters[what])
    if (path := source.report_file("template")) is None:
        return render("appendix.md.j2", **variables)
    text = decode(read_bytes(path, limits.SPEC_BYTES), str(path))
    try:
        with budget():
            markdown = _environment(LimitedEnvironment).limited_template(text).render(variables)
        check_size(len(markdown))
        return _tidy(markdown)
    except Exception as error:  # a user's template can raise anything
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == "<template>"]
        line = error.lineno if isinstance(error, TemplateSyntaxError) else lines[-1] if lines else None
        raise Place(str(path), line, 1 if line else None).error(_failure(error)) from None


def _failure(error: Exception) -> str:
    if isinstance(error, OverBudget):
        return str(error)
    if isinstance(error, MemoryError):
        return "The template failed: it ran out of memory. Shorten its loops, repeats or padding."
    if isinstance(error, RecursionError):
        return "The template failed: it passed the limit on nesting. Look for a macro or a block that calls itself."
    if isinstance(error, TemplateNotFound):
        return f'The template failed: there is no template {error.name}. Ours is "appendix.md.j2".'
    cause = str(error).rstrip(".") or type(error).__name__
    return f"The template failed: {cause}. docs/reports.md lists its variables."
