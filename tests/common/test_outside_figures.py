from decimal import Decimal

import pytest

from tests import validation


@pytest.mark.parametrize("case", validation.CASES, ids=lambda case: case["what"])
def test_outside_figure(case):
    plan = validation.solved_plan(case)
    for column, value, tolerance, _ in validation.figures_of(case):
        assert abs(Decimal(plan[column]) - value) <= tolerance, f"{column} is {plan[column]}, not {value}"
