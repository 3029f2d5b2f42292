"""One named value as a sheet lists it, and the way in which a sheet writes numbers."""

import math
from typing import NamedTuple

import xarray as xr

from ...schema.result import units_of
from ...util.text import format_number
from ..tables.printed import MINUS
from ..wording import one_line, short_text, unit_sign, with_unit

_DIGITS = 5
# A size beyond these is written with an exponent.
_SMALLEST_PLAIN = 1e-4
_LARGEST_PLAIN = 1e12


class Entry(NamedTuple):
    """One line of a list of inputs or results."""

    name: str
    meaning: str
    value: str
    unit: str
    # Where an input came from.
    origin: str = ""


def entry_of(name: str, variable: xr.Variable, value: str, origin: str = "") -> Entry:
    """The entry of a variable, with its long name and its unit."""
    meaning = one_line(str(variable.attrs.get("long_name", name)))
    return Entry(name, "" if meaning == name else meaning, value, unit_of(variable), origin)


def unit_of(variable: xr.Variable) -> str:
    """A variable's unit as it is printed."""
    return one_line(unit_sign(units_of(variable)))


def computed_text(value: float) -> str:
    """A computed number to five digits, or to its units if it is longer."""
    if math.isnan(value):
        return "none"
    if value and not _SMALLEST_PLAIN <= abs(value) < _LARGEST_PLAIN:
        text = f"{value:.{_DIGITS}g}"
    else:
        text = format_number(value, max(_DIGITS, len(f"{abs(value):.0f}")))
    return text.replace("-", MINUS)


def value_text(variable: xr.Variable) -> str:
    """One value: as it was typed, unless it was computed."""
    if variable.attrs.get("origin") in ("formula", "solved"):
        return computed_text(float(variable.values))
    text = one_line(short_text(variable.values))
    return text.replace("-", MINUS) if variable.dtype.kind in "fi" else text


def setting_of(name: str, variable: xr.Variable) -> str:
    """An input as a setting, such as 'H = 5 m'."""
    return f"{name} = {with_unit(value_text(variable), one_line(units_of(variable)))}"
