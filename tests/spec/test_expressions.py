import numpy as np
import pytest

from powerspec.spec.expressions import ExpressionError, parse


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2^2", -4),
        ("2**-1", 0.5),
        ("2^3^2", 512),
        ("1 - 2 - 3", -4),
        ("12/2/3 + 7%", 2.07),
        ("not 1 > 2 and (0 | 1)", 1),
        ("!(1 == 1) or 2 != 2", 0),
        ("cond(x > 2, min(x, 1, 4), max(x, 5))", 1),
        ("ceil(21/0.7) + floor(0.3/0.1) + round(2.5)", 36),
        ("invnorm(0.975) - qnorm(pnorm(1))", 0.959964),
        ("LN(exp(2)) + log10(1000) + invlogit(logit(0.25))", 5.25),
        ("tanh(atanh(0.5)) * sin(asin(1)) * pi", np.pi / 2),
        ("somers_d(1, 0, 0.6, 0.8)", 0.682689),
    ],
)
def test_value(text, value):
    expression = parse(text)
    assert expression.evaluate({"x": 3.0}) == pytest.approx(value)
    assert parse(str(expression.canonical())).tree == expression.tree


def test_a_blank_stays_blank_unless_logic_settles_it():
    names = {"x": np.nan}
    assert np.isnan(parse("not x > 1").evaluate(names))
    assert (parse("x > 1 or 1").evaluate(names), parse("x > 1 and 0").evaluate(names)) == (1, 0)


@pytest.mark.parametrize(
    "text", ["", "1 +", "(1", "1 2", "1 < x < 2", "x = 1", "log(1, 2)", "(1).__class__", "x[0]", "'a' + 1", "1e999"]
)
def test_refused(text):
    with pytest.raises(ExpressionError):
        parse(text)
