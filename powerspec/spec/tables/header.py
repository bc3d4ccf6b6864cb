"""Which row holds the column names."""

from collections import Counter
from collections.abc import Callable

from powerspec.spec.tables.cells import is_missing, is_number

SEARCHED_ROWS = 60


def find_header(rows: list[list[str]], lines: list[int], is_name: Callable[[str], bool]) -> int:
    """The row with most of the names that are looked for; among equals, the one that the table's shape points to."""
    start = _by_shape(rows, lines)
    known = [len({cell.casefold() for cell in row if cell and is_name(cell)}) for row in rows]
    if max(known) > known[start]:
        return known.index(max(known))
    while not known[start] and _is_title(rows, lines, start):
        start += 1
    return start


def _by_shape(rows: list[list[str]], lines: list[int]) -> int:
    filled = [sum(map(bool, row)) for row in rows]
    usual = Counter(filled).most_common()
    # Titles and notes above the header fill fewer cells than it does.
    needed = max(count for count, times in usual if times == usual[0][1])
    start = next(index for index, count in enumerate(filled) if count >= min(max(needed, 2), max(filled)))
    worded = [index for index in range(start) if filled[index] > 1 and not any(map(is_number, rows[index]))]
    if worded and any(map(is_number, rows[start])):
        start = worded[-1]
    while max(filled) == 1 and start + 2 < len(rows) and not is_number(max(rows[start + 1])) and start < 10:
        if lines[start + 1] == lines[start] + 1 and " " not in max(rows[start]):
            break
        start += 1
    return start


def _is_title(rows: list[list[str]], lines: list[int], index: int) -> bool:
    """A title as wide as the table is set off by a blank row or a colon, from words that have numbers below them."""
    if index + 2 >= len(rows):
        return False
    set_off = lines[index + 1] > lines[index] + 1 or any(cell.endswith(":") for cell in rows[index])
    words = [cell for cell in rows[index + 1] if cell]
    are_names = len(words) > 1 and not any(is_number(cell) or is_missing(cell) for cell in words)
    return set_off and are_names and any(map(is_number, rows[index + 2]))
