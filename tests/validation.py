"""The outside figures. `python -m tests.validation` rewrites the tables of docs/validation.md from them."""

import re
from decimal import Decimal
from pathlib import Path

import yaml

from tests.catalogue import plan_of

PAGE = Path(__file__).parents[1] / "docs" / "validation.md"
MARK = "<!-- Generated from tests/reference_figures.yaml by `python -m tests.validation`. -->"


class _Loader(yaml.SafeLoader):
    """Keeps the digits of a figure as written."""


_Loader.add_constructor("tag:yaml.org,2002:float", lambda loader, node: Decimal(node.value))
SECTIONS = yaml.load(Path(__file__).with_name("reference_figures.yaml").read_text(encoding="utf-8"), _Loader)
CASES = [case for cases in SECTIONS.values() for case in cases]


def comparisons(case):
    """(column, the source's value, ours, the tolerance, whether that was stated)."""
    plan = plan_of({"powerspec": 1, **({} if case["spec"]["solve"] == "alpha" else {"alpha": 0.05}), **case["spec"]})
    for column, figure in case["figures"].items():
        stated = isinstance(figure, list)
        value = Decimal(figure[0] if stated else figure)
        yield (
            column,
            value,
            plan[column],
            figure[1] if stated else Decimal(5).scaleb(value.as_tuple().exponent - 1),
            stated,
        )


def tables():
    lines = []
    for section, cases in SECTIONS.items():
        lines += [
            f"### {section}",
            "",
            "| Study | Source | Column | Source's value | Ours |",
            "| --- | --- | --- | ---: | ---: |",
        ]
        for case in cases:
            start = f"{case['what']} | {case['source']}"
            for column, value, ours, tolerance, stated in comparisons(case):
                shown = ours if isinstance(ours, int) else f"{ours:.{1 - value.as_tuple().exponent}f}"
                lines.append(f"| {start} | `{column}` | {value}{f' ± {tolerance}' * stated} | {shown} |")
                start = " | "
        lines.append("")
    return "\n".join(lines)


def without_our_values(text):
    """Their last digit, and any simulated figure, may differ between machines."""
    return re.sub(r"(?m) [-\d.]+ \|$", "", text)


if __name__ == "__main__":
    PAGE.write_text(f"{PAGE.read_text(encoding='utf-8').partition(MARK)[0]}{MARK}\n\n{tables()}", encoding="utf-8")
