"""The worked specs' statements are kept as text, so that a change of wording shows in a diff.

`python -m tests.report.test_worked_specs` writes them again. Read what changed before you commit it.
"""

import re
import textwrap
from functools import cache
from pathlib import Path

import pytest

from tests.report.arithmetic import check_equalities, evaluated
from tests.report.reading import SPECS, appendix, sections

KEPT = Path(__file__).with_name("statements")
appendix_of = cache(appendix)


def statements(spec):
    text = "\n\n---\n\n".join(sections(appendix_of(spec), "Statement for the protocol")).replace("**", "")
    return "\n\n".join(textwrap.fill(paragraph, 120) for paragraph in text.split("\n\n")) + "\n"


def without_simulated_power(text):
    """It may differ between versions of NumPy."""
    return re.sub(r"(this design, the power was) [\d.]+", r"\1", " ".join(text.split()))


@pytest.mark.parametrize("spec", SPECS, ids=lambda path: path.stem)
def test_the_statement_is_as_kept(spec):
    kept = (KEPT / f"{spec.stem}.txt").read_text(encoding="utf-8")
    assert without_simulated_power(statements(spec)) == without_simulated_power(kept)


@pytest.mark.parametrize("spec", SPECS, ids=lambda path: path.stem)
def test_each_printed_equality_holds(spec):
    assert check_equalities(appendix_of(spec)) or spec.stem in ("exact-tests", "rank-tests")


def test_the_calculator_can_fail():
    assert evaluated(r"\left(\frac{(1 + 2) \times \sqrt{ 4 } } { {-0.5} }\right)^2") == 144
    for wrong in (r"$`n = \frac{1}{3} = 0.3433`$", r"$`\Phi(1.95996) = 0.95`$", "37 + 37 = 75", "740/0.9 gives 822"):
        with pytest.raises(AssertionError):
            check_equalities(wrong)


if __name__ == "__main__":
    for path in SPECS:
        (KEPT / f"{path.stem}.txt").write_text(statements(path), encoding="utf-8")
