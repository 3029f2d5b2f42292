"""A statistic and the half-width of its interval, with the digits that the interval supports."""

import math

from .cells import ValueCell
from .printed import Entry, number_entry

PLUS_MINUS = " ± "
# A half-width that starts with a smaller digit than this gets a second one.
_LEADING_DIGIT = 2
_MOST_DIGITS = 7
_MOST_INDEX_DECIMALS = 5
# Beside a share of the variance, anything smaller is what rounding left of zero.
_INDEX_NOISE = 1e-12


def interval_entry(
    cell: ValueCell, half_width: float, mark: str, digits: int | None, is_share: bool
) -> Entry:
    """The entry of a value, such as '0.45 ± 0.04'. A Sobol index ``is_share`` of the variance."""
    value = cell.value
    if is_share and max(abs(value), half_width) < _INDEX_NOISE:
        value = half_width = 0.0
    if digits is not None:
        decimals = digits
    elif half_width == 0:
        decimals = cell.decimals if value else 0
    else:
        decimals = _decimals(value, half_width, is_share)
    # An interval that has a width is never printed as if it had none.
    shown = max(half_width, 10.0**-decimals) if half_width else 0.0
    text = f"{value:z.{decimals}f}{PLUS_MINUS}{shown:.{decimals}f}"
    return number_entry(text, mark, cell._replace(decimals=decimals))


def _decimals(value: float, half_width: float, is_share: bool) -> int:
    """The decimal places that show a half-width's first digit, or two if that is a 1."""
    leading, _, exponent = f"{half_width:.1e}".partition("e")
    decimals = -int(exponent) + (1 if float(leading) < _LEADING_DIGIT else 0)
    if is_share:
        most = _MOST_INDEX_DECIMALS
    else:
        most = _MOST_DIGITS - 1 - math.floor(math.log10(max(abs(value), half_width)))
    return max(0, min(decimals, most))
