"""Notes that people type under a table, and headings merged across it."""

import re
from collections.abc import Collection

from powerspec.spec.tables.cells import is_missing, is_number

_OPENING = re.compile(r"(foot)?notes?|sources?|comments?|abbreviations|legend|n\.?b\.?", re.IGNORECASE)
_SIGN = re.compile(r"[*†‡※]|#\s|//")


def is_prose(cell: str) -> bool:
    """Three words or more, of which two stand side by side as they do not in an expression."""
    return cell.count(" ") > 1 and bool(re.search(r"[^\W\d_][,:]? \(?[^\W_]", cell))


def _is_marked(row: list[str]) -> bool:
    first, *others = filter(None, row)
    opening, colon, _ = first.partition(":")
    has_numbers = any(map(is_number, others))
    if _OPENING.fullmatch(opening.strip()):
        return not has_numbers or (first.endswith(colon or ":") and len(others) == 1)
    return bool(_SIGN.match(first)) and not has_numbers


def is_plainly_a_note(row: list[str]) -> bool:
    """So plainly that leaving it out needs no warning."""
    first, *others = filter(None, row)
    return _is_marked(row) and (":" in first or not others)


def find_notes(rows: list[list[str]], lines: list[int], spanning: Collection[int]) -> set[int]:
    """`spanning` has the lines that lack the table's columns, since they are short or merged across it."""
    start = len(rows)
    while start > 1 and (_is_marked(rows[start - 1]) or _lone_text(rows[start - 1])):
        start -= 1
    for index in range(start, len(rows)):
        text = _lone_text(rows[index])
        signs = (is_prose(text), lines[index] > lines[index - 1] + 1, lines[index] in spanning)
        # Any one sign alone could also be that of a row with only a label.
        if _is_marked(rows[index]) or sum(signs) > 1:
            return set(range(index, len(rows)))
    return set()


def _lone_text(row: list[str]) -> str:
    first, *others = filter(None, row)
    return "" if others or is_number(first) or is_missing(first) else first
