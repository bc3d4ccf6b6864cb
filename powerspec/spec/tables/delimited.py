"""CSV and its relatives."""

import csv
import io
import re
from collections import Counter

from powerspec.errors import Place
from powerspec.spec.tables.sheet import Sheet, check_cells


def parse_delimited(text: str, file: str) -> Sheet:
    if declared := re.match(r"\"?sep=(.)\"?\n", text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = _delimiter(text[:50_000])
    check_cells(text.count(delimiter) + text.count("\n"), file)
    rows: list[tuple[int, list[str]]] = []
    line = 1
    try:
        # Spaces around a quoted cell are common, and strict reading would refuse them.
        text = re.sub(f'" +(?=[{re.escape(delimiter)}\n]|$)', '"', text)
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
        for cells in reader:
            rows.append((line, cells))
            line = reader.line_num + 1
    except (csv.Error, ValueError):
        raise Place(file, line, 1).error(f"Row {line} has an unclosed or stray quotation mark. Mend it.") from None
    return Sheet(file, rows, delimiter)


def _delimiter(sample: str) -> str:
    lines = [re.sub(r'"[^"]*"', "", line) for line in sample.split("\n")[:50] if line.strip()]
    # A comma between digits may be a decimal one, so only lines with a word show that commas separate.
    has_titles = any("," in line and re.search(r"[^\W\deE]", line) for line in lines[:10])
    scores = {}
    for delimiter in "\t;|,":
        counts = Counter(line.count(delimiter) for line in lines if delimiter in line)
        scores[delimiter] = max(counts.values(), default=0) if delimiter != "," or has_titles else 0
    if not any(scores.values()):
        return "," if len(lines) and "," in lines[0] else "\t"
    return max(scores, key=lambda delimiter: scores[delimiter] * (1 if delimiter == "," else 1.5))
