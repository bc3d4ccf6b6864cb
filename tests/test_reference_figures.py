from decimal import Decimal

import pytest

from tests import validation


@pytest.mark.parametrize("case", validation.CASES, ids=lambda case: case["what"])
def test_outside_figure(case):
    for column, value, ours, tolerance, _ in validation.comparisons(case):
        assert abs(Decimal(ours) - value) <= tolerance, f"{column} is {ours}, not {value}"


def test_the_validation_page_lists_these_figures():
    page = validation.PAGE.read_text(encoding="utf-8").partition(validation.MARK)[2]
    assert validation.without_our_values(page.strip()) == validation.without_our_values(validation.tables().strip())
