"""What one cell holds: a number, a mark for a missing value, a date or a word."""

import math
import re
from collections.abc import Iterable
from string import ascii_lowercase
from typing import SupportsFloat

from powerspec.spec.expressions import read_number
from powerspec.spec.text import PLAIN_SIGNS

# SPSS exports `#NULL!`; Stata and SAS have `.a` to `.z`.
MISSING = {"", ".", "na", "n/a", "nan", "null", "#n/a", "-", "#null!", "._", *(f".{x}" for x in ascii_lowercase)}
EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}%?", re.ASCII)
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?%?", re.ASCII)
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?%?", re.ASCII),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}([. ']\d{3})+(,\d*)?%?", re.ASCII),
}

_DAY, _MONTH, _YEAR = r"(0?[1-9]|[12]\d|3[01])", r"(0?[1-9]|1[0-2])", r"(19|20)\d\d"
_NAMED = (
    r"(jan(uary?|v)?|feb(ruary?)?|f[eé]vr?|mar(ch|s|z)?|m[aä]rz?|mrz|apr(il)?|a[bv]r|ma[yigj]|mei|jun[ei]?|juin|jul[yi]?"
    r"|juil|aug(ust)?|ago|ao[uû]t|sep(t|tember)?|o[ck]t(ober)?|nov(ember)?|d[eé][cz](ember)?|dic|ene)\.?"
)
_TIME = r"\d{1,3}:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?(z| ?[-+]\d\d:?\d\d)?"
_DATES = (
    rf"{_DAY} ?[-/.] ?{_DAY} ?[-/.] ?({_YEAR}|\d\d)",
    rf"({_YEAR}|\d\d)[-/.]{_MONTH}[-/.]{_DAY}",
    rf"{_DAY}[-/. ]*{_NAMED}([-/ ]*({_YEAR}|\d\d))?",
    rf"{_NAMED}[-/ ]+({_YEAR}|\d\d?)(,? {_YEAR})?",
    rf"{_YEAR}[-/ ]{_NAMED}([-/ ]{_DAY})?",
    # Of two numbers, only a leading zero or a year tells a date from a fraction such as 1/3.
    rf"0[1-9][-/]({_YEAR}|\d\d?)|({_YEAR}|{_DAY})[-/]0[1-9]|{_YEAR}-{_MONTH}|{_MONTH}-{_YEAR}",
    r"(\d{4}年)?\d\d?月(\d\d?日)?",
)
_DATE_OR_TIME = re.compile(rf"({'|'.join(_DATES)})([ t]{_TIME})?|(\d+ days?, )?{_TIME}", re.IGNORECASE)


class Labelled(str):
    """A code that may have a value label, as in Stata and SPSS."""

    label = ""


class Stored(Labelled):
    """A number that the file stored as one, so that no decimal mark is in doubt."""

    doubt = ""  # why it may not be the number that was meant
    is_percent = False  # a spreadsheet shows 0.05 as 5%


class Unsaved(str):
    """A formula whose result the file does not hold."""


def stored(number: SupportsFloat) -> str:
    return Stored(str(number).removesuffix(".0")) if math.isfinite(number) else ""


def label_of(cell: str) -> str:
    return cell.label if isinstance(cell, Labelled) else ""


def is_missing(cell: str) -> bool:
    return plain(label_of(cell) or cell).lower() in MISSING


def is_number(cell: str) -> bool:
    return any(read(plain(cell), mark) is not None for mark in ".,")


def is_date(cell: str) -> bool:
    return bool(_DATE_OR_TIME.fullmatch(plain(cell)))


def plain(cell: str) -> str:
    return (cell if cell.isascii() else cell.translate(PLAIN_SIGNS)).replace(" %", "%")


def read(cell: str, mark: str) -> float | None:
    """The number, if the text is one when `mark` is the decimal mark."""
    if mark == "." and _NUMBER.fullmatch(cell):
        return read_number(cell)
    if _GROUPED[mark].fullmatch(cell):
        cell = re.sub(r"[, ']" if mark == "." else r"[. ']", "", cell)
    elif mark == "," and "." in cell:
        return None
    cell = cell.replace(mark, ".")
    return read_number(cell) if _NUMBER.fullmatch(cell) else None


def marks_shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells leave in no doubt."""
    texts = {plain(cell) for cell in cells if type(cell) is str and ("," in cell or "." in cell)}
    return {m for m in ".," if any(not EITHER_WAY.fullmatch(t) and read(t, m) is not None for t in texts)}
