"""Numbers and users' text, as they are shown to a reader."""

import math
import re
import unicodedata

import numpy as np

from ..util.text import format_number

CAUTION_MEANING = "the value is outside the method's range"
_UNITS = {"degree": "°", "kN/m3": "kN/m³"}
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]+")
# A number with up to so many digits was typed. One with more is rounded to the second count.
_TYPED_DIGITS = 10
_ROUNDED_DIGITS = 6


def level_text(level: object) -> str:
    """A coordinate's value as a person would type it."""
    array = np.asarray(level)
    if array.dtype.kind in "Mm":
        return str(array)
    value = array.item()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return "not given" if math.isnan(value) else format_number(value, _TYPED_DIGITS)
    return str(value)


def short_text(level: object) -> str:
    """As `level_text`, but a number whose digits never end is rounded, or is so many thirds."""
    text = level_text(level)
    array = np.asarray(level)
    if array.dtype.kind != "f" or not np.isfinite(array):
        return text
    value = array.item()
    if float(text) == float(format_number(value, _TYPED_DIGITS + 4)):
        return text
    if text.lstrip("-") in ("0.3333333333", "0.6666666667"):
        return f"{round(3 * value)}/3"
    return format_number(value, _ROUNDED_DIGITS)


def unit_sign(units: str) -> str:
    """A unit as it is printed, such as ° for degree."""
    return _UNITS.get(units, units)


def with_unit(number: str, units: str) -> str:
    """A number followed by its unit, as in '30°' or '5 m'."""
    if units in ("", "degree"):
        return number + unit_sign(units)
    return f"{number} {unit_sign(units)}"


def typeset(note: str) -> str:
    """A note with signs for the names of units, and with no line break inside a setting."""
    note = re.sub(r"(?<=\d) degree\b", "°", note).replace("kN/m3", unit_sign("kN/m3"))
    note = note.replace("gamma H^2/2", "γH²/2")
    return re.sub(r"(?<=\d) (?=m\b|kPa|kN|ft|p[sc]f|lb)", "\xa0", note.replace(" = ", "\xa0=\xa0"))


def one_line(text: str) -> str:
    """The text with a space for line breaks and control characters, which XML cannot hold."""
    return _UNPRINTABLE.sub(" ", text)


def width_of(text: str) -> int:
    """The width of a text in letters. A Chinese one counts twice."""
    if text.isascii():
        return len(text)
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def letters_in(width: float, text: str) -> int:
    """How many of this text's letters fit a width."""
    return max(1, int(width * len(text) / max(width_of(text), 1)))


def shortened(text: str, width: int) -> str:
    """The text cut to a width. It loses its middle, because names mostly differ at their ends."""
    if width_of(text) <= width:
        return text
    kept = letters_in(width - 1, text)
    return f"{text[: kept - kept // 3].rstrip()}…{text[len(text) - kept // 3 :].lstrip()}"
