"""Units in the titles of users' tables."""

import re
import unicodedata

_DEGREES = ("degree", "degrees", "deg", "°", "o", "度")
_DASHES = ("-", "–", "—")
_PURE = ("1", *_DASHES, "g", "none", "dimensionless")
# For each of our units, the spellings that we read, and the power of ten that converts each.
_POWERS = {
    "degree": dict.fromkeys(_DEGREES, 0),
    "1": dict.fromkeys(_PURE, 0),
    "m": dict.fromkeys(("m", "metre", "metres", "meter", "meters", "米"), 0)
    | {"cm": -2, "mm": -3, "毫米": -3},
    "kPa": dict.fromkeys(("kpa", "kn/m2", "knm2", "knm-2"), 0),
    "kN/m3": dict.fromkeys(("kn/m3", "knm3", "knm-3"), 0),
    "kN/m": dict.fromkeys(("kn/m", "knm-1"), 0),
    "kN": {"kn": 0},
}
_OTHERS = (
    "rad",
    "radians",
    "ft",
    "in",
    "inch",
    "pa",
    "mpa",
    "psf",
    "psi",
    "ksf",
    "pcf",
    "%",
    "kg/m3",
    "t/m3",
    "g/cm3",
    "m/s2",
    "km",
)
_KNOWN = {*_OTHERS, *(unit for spellings in _POWERS.values() for unit in spellings)}


def _plain(unit: str) -> str:
    folded = unicodedata.normalize("NFKC", unit).casefold().replace("−", "-")
    return re.sub(r"[\s^·*._()\[\]]", "", folded)


def is_unit(text: str) -> bool:
    """Whether a cell holds a unit, converted or not, and is not a number."""
    return _plain(text) in _KNOWN - {"1"}


def power_of_ten(unit: str, ours: str) -> int | None:
    """What converts a title's unit to ours, or None if we do not convert it."""
    return _POWERS[ours].get(_plain(unit))


def readable(ours: str) -> str:
    """The units that a column may have, for a message."""
    return {"m": "m, cm or mm", "1": "no unit"}.get(ours, ours)


def split_title(title: str) -> tuple[str, str]:
    """A title's name and unit, from forms like 'phi (°)', 'c [kPa]', 'H_m' or 'depth/m'."""
    title = unicodedata.normalize("NFKC", title).strip()
    if bracketed := re.fullmatch(r"(.+?)\s*[(\[](.*)[)\]]", title):
        return bracketed[1], bracketed[2].strip()
    for gap in re.finditer(r"(?<=.)(?:[\s_,/]+(?:in\s+)?|(?=°))", title):
        if is_unit(title[gap.end() :]):
            return title[: gap.start()], title[gap.end() :]
    return title, ""


def with_unit(title: str, unit: str) -> str:
    """A title joined to its cell of a row of units. Two different units make one that we refuse."""
    name, own = split_title(title)
    if not unit or (own and _plain(unit) in (_plain(own), *_DASHES)):
        return title
    return f"{name} ({' or '.join(filter(None, (own, unit.strip('()[]'))))})"
