"""The values that a quantity may take."""

from dataclasses import dataclass
from math import inf

from powerspec.stats import Mask, Values
from powerspec.stats.rounding import is_whole


@dataclass(frozen=True)
class Range:
    low: float = -inf
    high: float = inf
    includes_low: bool = False
    includes_high: bool = False
    whole: bool = False

    def holds(self, x: Values) -> Mask:
        above = x >= self.low if self.includes_low else x > self.low
        below = x <= self.high if self.includes_high else x < self.high
        return above & below & is_whole(x) if self.whole else above & below

    def narrowed(self, other: "Range") -> "Range":
        """The intersection of two open ranges."""
        return Range(max(self.low, other.low), min(self.high, other.high))

    def __str__(self) -> str:
        parts = []
        if self.low > -inf:
            parts.append(f"{'at least' if self.includes_low else 'above'} {self.low:g}")
        if self.high < inf:
            parts.append(f"{'at most' if self.includes_high else 'below'} {self.high:g}")
        return ("a whole number, " if self.whole else "") + (" and ".join(parts) or "a finite number")


REAL = Range()
POSITIVE = Range(0)
NOT_NEGATIVE = Range(0, includes_low=True)
PROBABILITY = Range(0, 1)
SHARE_LOST = Range(0, 1, includes_low=True)
SHARE = Range(0, 1, includes_high=True)
CORRELATION = Range(-1, 1)
