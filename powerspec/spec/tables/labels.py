"""Which labelled values are points of a scale, and which may be codes for a missing answer."""

import re
from collections.abc import Collection, Mapping
from itertools import pairwise
from statistics import median_low

from powerspec.spec.tables.cells import is_missing

_NO_ANSWER = re.compile(
    r"missing|refused|unknown|(don.?t|do not) know|not (applicable|known|done|recorded|answered)|no (answer|response)",
    re.IGNORECASE,
)
# 99, 998, -77 and the like, at which no scale ends.
_CUSTOMARY = re.compile(r"-?(9+[5-9]|88+|77+|66+)(\.9+)?")


def doubtful_codes(values: Collection[float], labels: Mapping[float, str]) -> set[float]:
    """Words can be in any language, so it is mainly a value's place among the others that clears it."""
    codes = sorted(code for code, label in labels.items() if not is_missing(label))
    worded = {code for code in codes if _NO_ANSWER.match(labels[code])}
    points = [code for code in codes if code not in worded]
    bare = [value for value in values if value not in labels]
    return set(codes) - (_anchored(points, min(bare), max(bare)) if bare else _categories(points))


def _is_customary(code: float) -> bool:
    return bool(_CUSTOMARY.fullmatch(f"{code:.12g}"))


def _anchored(codes: list[float], least: float, most: float) -> set[float]:
    """The labels from the nearest below the unlabelled values to the nearest above them, if there are both."""
    # A negative end needs negative values beside it, or its mirror image: -3 to 3.
    codes = [c for c in codes if not _is_customary(c) and (c >= 0 or least < 0 or (-c in codes and -c >= most))]
    below, above = [code for code in codes if code < least], [code for code in codes if code > most]
    if not below or not above:
        return set()
    low, high, reach = below[-1], above[0], max(2 * (most - least), 5)
    # A scale may have several labelled steps at an end.
    while low - 1 in codes and low > 0:
        low -= 1
    while high + 1 in codes and high + 1 not in (8, 9):
        high += 1
    scale = {code for code in codes if low <= code <= high}
    if least - below[-1] > reach:
        scale -= set(below)
    # 8 and 9 end some scales, but are the usual codes beside a shorter one.
    if above[0] - most > (2 if above[0] in (8, 9) and high < 10 else reach):
        scale -= set(above)
    return scale


def _categories(codes: list[float]) -> set[float]:
    """Where every value has a label, a code for a missing answer is one that breaks the run of the others."""
    if len(codes) < 3:
        return {code for code in codes if not _is_customary(code)}
    step = median_low(b - a for a, b in pairwise(codes))
    runs = [[codes[0]]]
    for before, code in pairwise(codes):
        if code - before > 1.5 * step:
            runs.append([])
        runs[-1].append(code)
    scale = max(runs, key=lambda run: (run[-1] >= 0 and not _is_customary(run[0]), len(run)))
    return {code for code in codes if code in scale or not (code < 0 or code in (7, 8, 9) or _is_customary(code))}
