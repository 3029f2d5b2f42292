"""The units that a number may be typed in, and the two systems that studies compute in.

Each system is coherent, so a kernel computes in either as it stands.
Sizes are exact fractions, so that 15 ft is the very number that 4.572 m would be.
"""

import functools
import math
import re
import unicodedata
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

from .quantities import Parameter, Quantity

_FOOT = Fraction("0.3048")
_INCH = Fraction("0.0254")
_GRAVITY = Fraction("9.80665")
# Forces are in kN, and a mass stands for its weight.
_KILOGRAM = _GRAVITY / 1000
_POUND = Fraction("0.45359237") * _KILOGRAM
DASHES = ("-", "–", "—")
# How steep a face is. They are no multiples of a degree.
GRADES = ("%", "h:v", "v:h")
# The unit of a moment on each metre of wall.
MOMENT = "kN m/m"

# For each SI unit: groups of spellings, separated by spaces, and the size of each group's unit.
_SPELLINGS: dict[str, dict[str, Fraction | int]] = {
    "degree": {
        "degree degrees deg degs ° o 度": 1,
        "rad radian radians 弧度": Fraction(math.degrees(1)),
    },
    "1": {
        "1 - – — g none dimensionless": 1,
        "% %g": Fraction(1, 100),
        "m/s2": 1 / _GRAVITY,
    },
    "m": {
        "m metre metres meter meters 米": 1,
        "cm centimetres centimeters 厘米": Fraction(1, 100),
        "mm millimetre millimetres millimeter millimeters 毫米": Fraction(1, 1000),
        "km": 1000,
        "ft foot feet ' 英尺": _FOOT,
        "in inch inches \" '' 英寸": _INCH,
        "yd yards": 3 * _FOOT,
    },
    "kPa": {
        "kpa kn/m2 knm-2 千帕": 1,
        "pa n/m2": Fraction(1, 1000),
        "mpa n/mm2 mn/m2 兆帕": 1000,
        "bar": 100,
        "t/m2": _GRAVITY,
        "kg/m2": _KILOGRAM,
        "kg/cm2": 10_000 * _KILOGRAM,
        "psf lb/ft2 lb/sqft lb/sf": _POUND / _FOOT**2,
        "ksf kip/ft2 k/ft2": 1000 * _POUND / _FOOT**2,
        "tsf": 2000 * _POUND / _FOOT**2,
        "psi lb/in2": _POUND / _INCH**2,
    },
    "kN/m3": {
        "kn/m3 knm-3": 1,
        "n/m3": Fraction(1, 1000),
        "kg/m3": _KILOGRAM,
        "t/m3 g/cm3 g/cc": _GRAVITY,
        "pcf lb/ft3 lb/cuft lb/cf": _POUND / _FOOT**3,
        "kcf kip/ft3 k/ft3": 1000 * _POUND / _FOOT**3,
    },
    "kN/m": {
        "kn/m knm-1": 1,
        "n/m": Fraction(1, 1000),
        "t/m": _GRAVITY,
        "lb/ft plf": _POUND / _FOOT,
        "kip/ft k/ft klf": 1000 * _POUND / _FOOT,
    },
    "kN": {"kn": 1, "mn": 1000, "t tonne tonnes": _GRAVITY, "lb": _POUND, "kip": 1000 * _POUND},
}
# Moments convert into one another, but are otherwise units of the user's own, as they were in
# 0.2.0. A study that defines "50 kip ft/ft" must keep its 50.
_MOMENTS = {
    **dict.fromkeys(("knm/m", "kn-m/m"), Fraction(1)),
    **dict.fromkeys(("lbft/ft", "ftlb/ft", "lb-ft/ft", "ft-lb/ft"), _POUND),
    **dict.fromkeys(("kipft/ft", "ftkip/ft", "kip-ft/ft", "ft-kip/ft", "k-ft/ft"), 1000 * _POUND),
}
# Each spelling's SI unit, and its size in that.
_UNITS = {
    spelling: (kind, Fraction(size))
    for kind, sizes in _SPELLINGS.items()
    for spellings, size in sizes.items()
    for spelling in spellings.split()
}
_EXAMPLES = {
    "degree": "degrees or rad",
    "1": "no unit",
    "m": "m, cm, mm, ft or in",
    "kPa": "kPa, MPa, psf, ksf or psi",
    "kN/m3": "kN/m3, t/m3, kg/m3 or pcf",
    "kN/m": "kN/m, lb/ft or kip/ft",
    "kN": "kN, lb or kip",
}


# Titles such as c_kN_m2 lose their slash. Alone, kNm2 is as likely to be a stiffness.
_WITHOUT_SLASH = {"knm2": "kn/m2", "knm3": "kn/m3"}
_PRODUCT_SIGN = re.compile(r"[a-z)] ?[·⋅*] ?[a-z(]", re.IGNORECASE)
# Products and powers that read like another unit without their signs: m N, kip s and (kN/m)2.
_OTHER_PRODUCT = re.compile(
    r"(?<![A-Za-z])(m[ ._]+(m|N|Pa)|(kip|lb|kg)[ ._]+s|t[ ._]*s)(?![A-Za-z])|/[^()]*\)[ ^*]*\d"
)


@functools.lru_cache(maxsize=1024)
def _folded(unit: str) -> str:
    """A unit without case, spaces, product signs or typographic variants."""
    # Only its capital tells a megagram from a milligram.
    folded = unicodedata.normalize("NFKC", unit.replace("Mg/", "t/")).casefold()
    folded = folded.translate(str.maketrans("−’′”", "-''\""))
    folded = re.sub(r"[\s^·⋅*._()\[\]]", "", folded)
    folded = re.sub(r"^(lb|kip|kg|t)[fs]\b", r"\1", folded)
    return re.sub(r"^1?([hv]):1?([hv])$", r"\1:\2", folded)


@functools.lru_cache(maxsize=1024)
def normalised_unit(unit: str) -> str:
    """One text for all the spellings of a unit, which no other unit has."""
    typed = unicodedata.normalize("NFKC", unit)
    # Case is ignored, as in KPA and mpa, except where it is SI's own: mPa is no MPa, and Mm no mm.
    prefixed = re.sub(r"(?<![A-Za-z])m(?=[A-Z])", "milli", typed)
    folded = _folded(re.sub(r"(?<![A-Za-z])M(?=m(?![a-z]))", "mega", prefixed))
    is_product = _PRODUCT_SIGN.search(typed) or _OTHER_PRODUCT.search(typed)
    # Of our own units, only those such as kN·m-2 are products.
    if is_product and folded in _UNITS and not re.search(r"-\d$", folded):
        return f"product {folded}"
    return folded


def is_unit(text: str) -> bool:
    """Whether this looks like a unit, and not like a number or a word. It may not convert."""
    folded = _folded(text)
    return folded != "1" and (folded in _UNITS or folded in _WITHOUT_SLASH or folded in GRADES)


def lacks_slash(unit: str) -> bool:
    """Whether this is kN/m2 or kN/m3 without its slash, if it is a stress or a unit weight."""
    return normalised_unit(unit) in _WITHOUT_SLASH and not _PRODUCT_SIGN.search(unit)


def resembles(unit: str, ours: str) -> bool:
    """Whether this is a unit of the same kind as ours, or would be but for its case and signs."""
    folded = _WITHOUT_SLASH.get(_folded(unit), _folded(unit))
    return folded in _UNITS and _UNITS[folded][0] == si_unit_of(ours)


def conversion_factor(unit: str, ours: str) -> Fraction | None:
    """What turns a number in this unit into one in ours, or None if they measure unlike things."""
    if normalised_unit(unit) in _MOMENTS and normalised_unit(ours) in _MOMENTS:
        return _MOMENTS[normalised_unit(unit)] / _MOMENTS[normalised_unit(ours)]
    if not si_unit_of(ours):
        return Fraction(1) if normalised_unit(unit) == normalised_unit(ours) else None
    spelling = _WITHOUT_SLASH[normalised_unit(unit)] if lacks_slash(unit) else normalised_unit(unit)
    kind, size = _UNITS.get(spelling, ("", 1))
    our_kind, our_size = _UNITS[normalised_unit(ours)]
    return size / our_size if kind == our_kind else None


def si_unit_of(unit: str) -> str:
    """The SI unit that measures the same, or "" for a unit of the user's own."""
    return _UNITS.get(normalised_unit(unit), ("", 1))[0]


def usual_units(ours: str) -> str:
    """The usual units that convert to ours, for a message."""
    return _EXAMPLES.get(si_unit_of(ours), ours)


SI = "si"
US = "us"
_US_SIZES = {"m": "ft", "kPa": "psf", "kN/m3": "pcf", "kN/m": "lb/ft", "kN": "lb"}
_US_UNITS = _US_SIZES | {MOMENT: "lb ft/ft"}
# Metres in the unit of length, for an equation whose units are not coherent.
METRES = {SI: 1.0, US: 0.3048}
SIZE_UNITS = (*_US_SIZES, *_US_SIZES.values())
# Water has its customary weight, which is 0.08% below 9.81 kN/m3.
_US_DEFAULTS = {"gamma_water": 62.4, "strip_width": 1 / METRES[US]}
AnyQuantity = TypeVar("AnyQuantity", bound=Quantity)


def unit_in(system: str, unit: str) -> str:
    """The system's unit in the place of this SI one."""
    return _US_UNITS.get(unit, unit) if system == US else unit


def in_system(system: str, quantity: AnyQuantity) -> AnyQuantity:
    """A quantity of the vocabulary, with the system's unit and default."""
    units = unit_in(system, quantity.units)
    if units == quantity.units:
        return quantity
    if isinstance(quantity, Parameter) and quantity.name in _US_DEFAULTS:
        return replace(quantity, units=units, default=_US_DEFAULTS[quantity.name])
    return replace(quantity, units=units)
