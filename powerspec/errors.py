"""What is wrong with a user's input, and where."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Place:
    file: str
    line: int | None = None
    column: int | None = None

    def problem(self, message: str) -> "Problem":
        return Problem(self.file, self.line, self.column, message)

    def error(self, message: str) -> "SpecError":
        return SpecError([self.problem(message)])


@dataclass(frozen=True)
class Problem:
    file: str
    line: int | None
    column: int | None
    message: str

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line, self.column) if part is not None)
        return f"{place}: {self.message}"


class SpecError(ValueError):
    """Bad input. `errors` lists every problem found, each with `file`, `line`, `column` and `message`."""

    def __init__(self, errors: Iterable[Problem]) -> None:
        self.errors = sorted(dict.fromkeys(errors), key=lambda e: (e.file, e.line or 0, e.column or 0))
        super().__init__(self.errors)

    def __str__(self) -> str:
        return "\n".join(map(str, self.errors))


def closest(word: str, known: Iterable[str]) -> str | None:
    by_folded = {name.casefold(): name for name in known}
    matches = difflib.get_close_matches(word.casefold()[:100], by_folded, n=1, cutoff=0.7)
    return by_folded[matches[0]] if matches else None


def did_you_mean(word: str, known: Iterable[str], otherwise: str = "") -> str:
    match = closest(word, known)
    return f"Did you mean `{match}`?" if match else otherwise


def listing(words: Iterable[object], last: str = "or") -> str:
    *others, final = [f"`{word}`" for word in words] or ["none"]
    return f"{', '.join(others)} {last} {final}" if others else final


def shorten(text: str, length: int = 60) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"
