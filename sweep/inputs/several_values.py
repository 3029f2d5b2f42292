"""Text that looks like a number but is not one value: 18/20, 20 to 30, <5 or ~30."""

import math
import re

from ..schema import units
from ..schema.quantities import PARAMETERS, Quantity
from .number_text import ascii_digits

_NUMERAL = r"(?:\d+(?:[.,]\d+)?|[.,]\d+)"
# A number, and any unit such as m or kN/m3.
_VALUE = rf"[+-]?{_NUMERAL} ?(?:°|%|[^\W\d_]+(?:/[^\W\d_]+[23]?)?)??"
_FRACTION = re.compile(rf"[+-]?({_NUMERAL}) ?/ ?({_NUMERAL}) ?([^\d/:]\D*\d?)?")
# By pattern: what the text is. The first that fits counts.
_KINDS = {
    rf"{_VALUE} ?(?:±|\+/?-) ?{_VALUE}": "a value with a tolerance",
    rf"(?:from )?{_VALUE} ?(?:[-–—~〜…至到]|--|\.\.\.?| (?:to|bis|a|à|al|tot) |to) ?{_VALUE}"
    rf"|between {_VALUE} and {_VALUE}": "a range",
    rf"(?:[<>≤≥⩽⩾]=?|(?:min|max)\w*\.?|up to|at least|at most|over|under|(?:less|more) than) ?"
    rf"{_VALUE}|{_VALUE} ?(?:\+|\(?(?:min|max)\.?\)?|or (?:more|less)|以上|以下)": "a limit",
    rf"(?:[~≈∼±约]|c\.|ca\.?|circa|about|approx\w*\.?|say|est\.?) ?{_VALUE}"
    rf"|{_VALUE} ?(?:\?|±|\(?(?:approx|est)\.?\)?|左右)": "an estimate",
    rf"{_VALUE}(?:(?: ?[/;&|\\、] ?|, | or | and | ){_VALUE})+|{_VALUE} ?\({_VALUE}\)": "a list",
}
# The units that people halve and quarter. Metric ones take decimals.
_HALVED_UNITS = ("in", "ft", "yd", "tsf", "ksf", "psi", "kip", "klf", "rad")
_USUAL_DENOMINATORS = (2, 3, 4, 8, 16, 32, 64)


def kind_of_several(text: str) -> str:
    """What text that is no one value is instead, such as "a range", or "" if it is none of them."""
    text = " ".join(ascii_digits(text).split())
    if len(text) > 100:
        return ""
    # Feet count as a unit only on the last number too, since 12'-6 is one length.
    if text.endswith("'"):
        text = text.replace("'", " ft")
    for pattern, kind in _KINDS.items():
        if re.fullmatch(pattern, text, re.IGNORECASE):
            return kind
    return ""


def may_be_two_values(text: str, quantity: Quantity, unit: str = "") -> bool:
    """Whether text such as 18/20 is as likely two values of the quantity as a fraction.

    ``unit`` is that of a number without one of its own. 12 1/2 and ½ are always fractions.
    """
    match = _FRACTION.fullmatch(" ".join(ascii_digits(text).split()))
    if match is None or not re.search("[/／]", text.removesuffix(match[3] or "")):
        return False
    first, second = (float(x.replace(",", ".")) for x in (match[1], match[2]))
    unit = match[3] or unit or quantity.units
    kind = units.si_unit_of(quantity.units)
    # A grade such as 2/1V has its own rules, and a unit that we do not know has no usual values.
    if not kind or re.fullmatch("(?i)[hv]", unit):
        return False
    is_simple = _is_simple_fraction(first, second)
    if kind == "1":
        if unit == "%":
            return not is_simple
        parameter = PARAMETERS.get(quantity.name)
        if parameter is None or second == 0:
            return False
        # Nobody divides a share by a share, or by 1. A ratio such as OCR is no fraction at all.
        return (first < 1 and second <= 1) or 1 <= parameter.low <= first
    if kind == "degree" and not match[3]:
        # These may be a grade or a share of phi, which have messages of their own.
        return quantity.name.startswith("phi") or min(first, second) > 4 or first == 0
    if not is_simple or kind == "kN/m3" or quantity.name == "H":
        return True
    is_halved = any(units.conversion_factor(unit, x) == 1 for x in _HALVED_UNITS)
    return not is_halved and first != 1


def _is_simple_fraction(first: float, second: float) -> bool:
    """Whether these make a fraction as people write one: 3/4, but not 4/6 or 5/4."""
    if second not in _USUAL_DENOMINATORS or not first.is_integer() or first >= second:
        return False
    return math.gcd(int(first), int(second)) == 1
