"""What the parts of one document share: the numbers of its captions, and its figures."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any
from urllib.parse import quote

from powerspec.report.figures import Figure
from powerspec.wording.markdown import unescape


class Pages:
    def __init__(self, stem: str) -> None:
        self._stem = stem
        self._counters: dict[str, Iterator[int]] = defaultdict(lambda: itertools.count(1))
        self.figures: dict[str, Figure] = {}  # by address

    def next_number(self, what: str) -> int:
        return next(self._counters[what])

    def add_figure(
        self, data: Mapping[str, Any], x_label: str, y_label: str, legend: Sequence[str], title: str, plan: str
    ) -> str:
        """Takes the figure's words as Markdown, and gives the address of its picture."""
        address = quote(f"{self._stem}.figure-{len(self.figures) + 1}.svg")
        words = (unescape(str(text)) for text in (x_label, y_label, title, plan))
        self.figures[address] = Figure(dict(data), data["units"], [unescape(text) for text in legend], *words)
        return address
