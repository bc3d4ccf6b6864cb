"""Numbers as people read them."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal

_ROUNDING = {1: ROUND_CEILING, -1: ROUND_FLOOR, 0: ROUND_HALF_UP}


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, float) and not math.isfinite(value))


def _decimal(value: float) -> Decimal:
    """Without float noise, so that 0.9 less a rounding error is not floored to 0.899."""
    return Decimal(int(value)) if float(value).is_integer() and abs(value) < 1e15 else Decimal(f"{value:.10g}")


def fixed(value: float, decimals: int, direction: int = 0) -> str:
    """`direction` is +1 to round up, −1 down, and 0 to the nearest."""
    rounded = _decimal(value).quantize(Decimal(1).scaleb(-decimals), _ROUNDING[direction], Context(prec=700))
    return f"{rounded or abs(rounded):,f}"


def significant(value: float, digits: int = 4, direction: int = 0, smallest_plain: int = -5) -> str:
    """Whole digits are always kept, and trailing zeros dropped."""
    exact = _decimal(value)
    if exact and not smallest_plain <= exact.adjusted() < 15:
        return f"{Context(prec=digits, rounding=_ROUNDING[direction]).create_decimal(exact).normalize():e}"
    text = fixed(value, max(digits - 1 - exact.adjusted(), 0), direction)
    return text.rstrip("0").rstrip(".") if "." in text else text


def typeset(value: float, digits: int = 6, direction: int = 0, smallest_plain: int = -5) -> str:
    """With a real minus sign, and powers of ten raised."""
    mantissa, _, exponent = significant(value, digits, direction, smallest_plain).partition("e")
    raised = exponent.translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "+"))
    return mantissa.replace("-", "−") + f" × 10{raised}" * bool(exponent)


def before_rounding(value: float) -> str:
    """With enough decimals to show whether the ceiling adds one."""
    decimals = next((d for d in range(2, 9) if round(value, d) != round(value)), 0)
    return fixed(value, decimals)
