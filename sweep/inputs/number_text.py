"""Numbers typed with their own unit or form: 25 ft, 12'-6", 2H:1V, 25%, 2/3."""

import math
import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from ..schema import units
from ..schema.quantities import Quantity
from ..schema.units import SI, unit_in
from ..util.messages import InputError, log_note, warn

_NUMERAL = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,3})?"
# The forms of a value, in the order in which they are tried. The groups are fields of `_Parsed`.
_FORMS = {
    "feet": rf"(?P<first>\d+) ?(?:'|ft)[ -]*(?P<second>{_NUMERAL}) ?(?:\"|''|in)",
    "ratio": rf"(?P<first>{_NUMERAL}) ?(?P<first_side>[hv])? ?(?::|to|/(?= ?[\d.]+ ?[hv])) ?"
    rf"(?P<second>{_NUMERAL}) ?(?P<second_side>[hv])? ?(?P<unit>\(?[hv]:[hv]\)?)?",
    "one_in": rf"(?P<first>1) in (?P<second>{_NUMERAL})",
    "fraction": rf"(?:(?P<whole>\d+) )?(?P<first>{_NUMERAL}) ?/ ?(?P<second>{_NUMERAL})"
    r" ?(?P<unit>\D.*)?",
    "plain": rf"(?P<first>{_NUMERAL}) ?(?P<unit>[^\d.].*)?",
}
_PATTERNS = {
    form: re.compile(rf"(?P<sign>[+-]?){pattern}", re.ASCII | re.IGNORECASE)
    for form, pattern in _FORMS.items()
}
_SIGNS = str.maketrans({"−": "-", "’": "'", "′": "'", "″": '"', "”": '"', "∶": ":", "⁄": "/"})
_LONGEST = 100
# Words with small powers, joined by spaces, product signs or slashes.
_FACTOR = r"\(?(?:°?[^\W\d_]+|[$€£¥‰])\)?(?:(?:\^|\*\*)?[-⁻]?[1-9¹²³⁴⁵⁶])?\)?"
_OWN_UNIT = rf"/?{_FACTOR}(?:(?: ?[·⋅*./-] ?| ){_FACTOR}){{0,5}}"
# The angles that may be given by how steep a face is.
_GRADED_ANGLES = ("slope", "batter")


class NotANumberError(InputError):
    """Text that is no value of its quantity. The message follows the text itself."""


class _Parsed(NamedTuple):
    """A value's form, and its parts as text. A part that it lacks is empty."""

    form: str
    sign: str
    first: str
    # The inches, the other side of a ratio, or the denominator.
    second: str = ""
    unit: str = ""
    # The whole number before a fraction.
    whole: str = ""
    # The H or the V after each side of a ratio.
    first_side: str = ""
    second_side: str = ""


def ascii_digits(text: str) -> str:
    """The text with plain signs for full-width ones. A superscript stays: 10² is not 102."""
    if text.isascii():
        return text
    plain = "".join(map(_plain_character, text))
    return " ".join(plain.translate(_SIGNS).split())


def _plain_character(character: str) -> str:
    """The plain form of a fraction such as ½, or of a full-width character."""
    if "FRACTION" in unicodedata.name(character, "") and character != "⁄":
        # The space keeps 12½ from becoming 121/2.
        return " " + unicodedata.normalize("NFKC", character)
    if character > "\uff00":
        return unicodedata.normalize("NFKC", character)
    return character


def _parse(text: str) -> _Parsed | None:
    """The parts of a value, or None if it has no form that we know."""
    text = " ".join(ascii_digits(text).split())
    if len(text) > _LONGEST:
        return None
    for form, pattern in _PATTERNS.items():
        if match := pattern.fullmatch(text):
            return _Parsed(form, **match.groupdict(""))
    return None


def is_quantity(text: str) -> bool:
    """Whether this is a number, with or without a unit or form that we know."""
    parsed = _parse(text.replace(",", "."))
    return parsed is not None and (not parsed.unit or _is_known_unit(parsed.unit))


def _is_known_unit(unit: str) -> bool:
    return units.is_unit(unit) and unit not in units.DASHES


def unit_in_text(text: str) -> str:
    """The unit or form that a value brings with it, if any."""
    parsed = _parse(text)
    if parsed is None:
        return ""
    implied = {"feet": "ft", "ratio": "H:V", "one_in": "H:V"}
    return implied.get(parsed.form, parsed.unit)


def looks_like_unit(unit: str) -> bool:
    """Whether this has the form of a unit, such as kN·m2 or days, although we may not know it."""
    return re.fullmatch(_OWN_UNIT, unit) is not None


def unit_of_defined(name: str, typed: str, system: str) -> str:
    """The unit of a defined name whose values are typed in this one.

    That is the study's unit of the same kind. An unknown one stays as typed, and so does g, which
    may be grams.
    """
    if units.normalised_unit(typed) == "g":
        return typed
    if kind := units.si_unit_of(typed):
        return unit_in(system, kind)
    kept = f"{name} keeps its numbers and its unit '{typed}', which is not one that we convert."
    of_moment = unit_in(system, units.MOMENT)
    if units.conversion_factor(typed, of_moment) not in (None, 1):
        warn(f"{kept} The output moment is in {of_moment}, so a formula cannot mix the two as is.")
    elif system != SI and units.lacks_slash(typed):
        warn(f"{kept} If it is a stress or a unit weight, write it with its slash.")
    else:
        log_note(f"Note: {kept}")
    return typed


def split_unit(text: str) -> tuple[float, str] | None:
    """The number and the unit, of a value that is just those."""
    parsed = _parse(text)
    if parsed is None or parsed.form != "plain":
        return None
    return float(parsed.sign + parsed.first), parsed.unit


def converts(unit: str, quantity: Quantity) -> bool:
    """Whether the quantity may be given in this unit."""
    is_grade = quantity.name in _GRADED_ANGLES and units.normalised_unit(unit) in units.GRADES
    return is_grade or units.conversion_factor(unit, quantity.units) is not None


def why_not_converted(unit: str, quantity: Quantity) -> str:
    """The message for a unit that the quantity may not be given in."""
    takes = f"{quantity.name} takes {units.usual_units(quantity.units)}"
    if quantity.name in _GRADED_ANGLES:
        takes += ", or a grade as 25% or 2H:1V"
    if quantity.name == "delta":
        takes += ". For a share of phi, give delta_ratio"
    return f"the unit '{unit}' is not converted: {takes}."


def converter(unit: str, quantity: Quantity) -> Callable[[str | Decimal], float]:
    """A function from numerals in a unit that `converts` to numbers in the quantity's own.

    It is `float` itself if there is nothing to convert.
    """
    scale = units.conversion_factor(unit or quantity.units, quantity.units)
    if scale is None:
        return _grade_converter(units.normalised_unit(unit), quantity)
    _warn_of_missing_slash(unit, quantity)
    if scale == 1:
        return float
    numerator = Decimal(scale.numerator)
    denominator = Decimal(scale.denominator)
    return lambda numeral: float(Decimal(numeral) * numerator / denominator)


def _warn_of_missing_slash(unit: str, quantity: Quantity) -> None:
    """Warn of a unit such as kN.m2. One such as kNm2 is how a name has to write it."""
    if not units.lacks_slash(unit) or re.fullmatch(r"[A-Za-z_]+\d", unit, re.ASCII):
        return
    if kind := units.si_unit_of(quantity.units):
        meant = "kN/m2" if kind == "kPa" else kind
        warn(f"The unit '{unit}' of {quantity.name} has no slash, and is read as {meant}.")


def _grade_converter(grade: str, quantity: Quantity) -> Callable[[str | Decimal], float]:
    """A function from numerals in "%", "h:v" or "v:h" to degrees."""

    def angle(numeral: str | Decimal) -> float:
        size = float(numeral)
        if grade == "%":
            return math.degrees(math.atan2(size, 100))
        first_side, second_side = grade.split(":")
        return math.copysign(_face_angle({first_side: abs(size), second_side: 1}, quantity), size)

    return angle


def _face_angle(sides: dict[str, float], quantity: Quantity) -> float:
    """The angle with the sides "h" and "v": a batter from the vertical, a slope from the level."""
    if quantity.name == "batter":
        return math.degrees(math.atan2(sides["h"], sides["v"]))
    return math.degrees(math.atan2(sides["v"], sides["h"]))


def to_number(text: str, quantity: Quantity, unit: str = "") -> float:
    """The value in the quantity's unit. ``unit`` is that of a number without one of its own."""
    parsed = _parse(text)
    if parsed is None:
        raise NotANumberError("is not a number.")
    sign = -1 if parsed.sign == "-" else 1
    unit = parsed.unit or unit
    if parsed.form in ("ratio", "one_in"):
        return sign * _ratio_angle(parsed, quantity, unit)
    size = Decimal(parsed.first)
    if parsed.form == "feet":
        size = 12 * size + Decimal(parsed.second)
        unit = "in"
    # A defined name may have a unit that we do not know.
    is_its_own = not units.si_unit_of(quantity.units) and converts(unit, quantity)
    if parsed.unit and not _is_known_unit(unit) and not is_its_own:
        raise NotANumberError(f"is not a number, or {why_not_converted(unit, quantity)}")
    if unit and not converts(unit, quantity):
        raise NotANumberError(f"cannot be read: {why_not_converted(unit, quantity)}")
    if parsed.form == "fraction":
        size = _fraction(parsed, quantity)
    return converter(unit, quantity)(size.copy_sign(sign))


def _fraction(parsed: _Parsed, quantity: Quantity) -> Decimal:
    """The size of a fraction such as 2/3 or 12 1/2."""
    if quantity.units == "degree" and not parsed.unit:
        meant = "2H:1V" if quantity.name in _GRADED_ANGLES else "delta_ratio for a share of phi"
        raise NotANumberError(f"is ambiguous as an angle: give degrees, or {meant}.")
    if Decimal(parsed.second) == 0:
        raise NotANumberError("divides by zero.")
    return int(parsed.whole or 0) + Decimal(parsed.first) / Decimal(parsed.second)


def _ratio_angle(parsed: _Parsed, quantity: Quantity, unit: str) -> float:
    """The size in degrees of a ratio such as 2H:1V or 1 in 4."""
    if quantity.name not in _GRADED_ANGLES:
        takers = " and ".join(_GRADED_ANGLES)
        raise NotANumberError(f"is a ratio of sides, which only {takers} take.")
    first, second = float(parsed.first), float(parsed.second)
    if first == 0 and second == 0:
        raise NotANumberError("has no direction.")
    if parsed.form == "one_in":
        return math.degrees(math.atan2(first, second))
    order = (parsed.first_side + parsed.second_side).lower()
    if not order:
        order = units.normalised_unit(unit).replace(":", "")
    if order not in ("hv", "vh"):
        raise NotANumberError(
            f"is ambiguous: write {parsed.first}H:{parsed.second}V "
            f"or {parsed.first}V:{parsed.second}H."
        )
    return _face_angle({order[0]: first, order[1]: second}, quantity)
