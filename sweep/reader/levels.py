"""Elevations: the titles that give them, and the key ``top_level``, which makes depths of them."""

import re

import numpy as np

from ..inputs.unit_objects import without_pint
from ..inputs.values import as_array
from ..schema.quantities import Parameter
from ..schema.units import conversion_factor, unit_in
from ..util.arrays import Floats
from ..util.messages import InputError, warn
from .account import record
from .cells import is_number, quoted
from .sources import Source
from .table import InputTable
from .titles import plain_words, split_title

# In the option ``columns``: the elevation of the water table.
WATER_LEVEL = "water_level"
# Logs round their depths, but not by more than this.
DEPTH_TOLERANCE = 1e-6

_DATUMS = (
    "a?od|odn|a?msl|asl|ahd|nap|taw|ngf|nh?n|[uü]nh?n|[uü]m|snm|slm|npm|pd|hkpd|a?cd|rl|el|elev"
    r"|navd\d*|ngvd\d*|datum|above(sealevel|datum)"
)
_LEVEL_WORDS = rf"elevations?|levels?|lvl|reduced|{_DATUMS}"
_LEVEL = re.compile(rf"\bm?({_LEVEL_WORDS})\b|标高|高程")
_SURE_LEVEL = re.compile(rf"\bm?(elevations?|{_DATUMS})\b|标高|高程")
_BELOW_GROUND = r"b(e?g[ls]|elow(ground(level|surface)?|gl|top(ofwall)?))"
_DEPTH = re.compile(r"depth|\bbelow\b|\b(m|ft)?bg[ls]\b|深")
_LENGTH_AND_REST = re.compile(r"(?i)(mm|cm|m|ft|feet)?(.+)")
_WATER = re.compile(
    r"(design )?((ground ?)?water( table)?|gwt?|wt|(?P<level>gwl|wl|wtl|swl)|phreatic( surface)?"
    r"|(地下)?水位?)"
)
# Water that lies deeper than this, in metres, is more likely a depth that was taken for a level.
_DEEP_WATER = 15


def length_named(name: str, system: str) -> Parameter:
    """A length in the study's units, which is no parameter of a model."""
    return Parameter(name, name, unit_in(system, "m"))


def _split_reference(unit: str) -> tuple[str, str]:
    """A unit such as "m AOD" or "ft bgs" as its length and what it counts from, if we know that."""
    packed = re.sub(r"[\s.,+-]", "", unit)
    if re.fullmatch(rf"(?i){_DATUMS}|{_BELOW_GROUND}", packed):
        return "", packed.lower()
    parts = _LENGTH_AND_REST.fullmatch(packed)
    if parts and re.fullmatch(rf"(?i){_DATUMS}|{_BELOW_GROUND}", parts[2]):
        return parts[1], parts[2].lower()
    return unit, ""


def without_reference(unit: str) -> str:
    """The length in a unit such as "m NAP" or "m bgl". Any other unit is returned as it is."""
    return _split_reference(unit)[0]


def _telling_words(title: str) -> str:
    """A title's words, and what its unit counts from."""
    stem, unit = split_title(title)
    reference = _split_reference(unit)[1]
    if re.fullmatch(_BELOW_GROUND, reference):
        reference = "bgl"
    elif reference:
        reference = "datum"
    return f"{plain_words(stem)} {reference}"


def says_depth(title: str) -> bool:
    """Whether a title says that its numbers count down, as "Depth" and "Base (m bgl)" do."""
    words = _telling_words(title)
    return bool(_DEPTH.search(words)) and not words.endswith(" datum")


def says_level(title: str) -> bool:
    """Whether a title speaks of a level or of a datum, as "Top level" and "Base (m OD)" do."""
    return bool(_LEVEL.search(_telling_words(title))) and not says_depth(title)


def says_elevation(title: str) -> bool:
    """Whether a title is that of elevations beyond doubt. A "Water level" is often a depth."""
    return bool(_SURE_LEVEL.search(_telling_words(title))) and not says_depth(title)


def words_beside_level(title: str) -> str:
    """A title's words without those for a level: "top" for "Top elevation (m)"."""
    words = _LEVEL.sub("", plain_words(split_title(title).stem)).split()
    return " ".join(words).removeprefix("of ").removeprefix("at ")


def is_water_level(title: str) -> bool:
    """Whether a title names the level of the groundwater, as "GWL" and "Water table (m OD)" do."""
    water = _WATER.fullmatch(words_beside_level(title))
    return (
        water is not None and not says_depth(title) and (says_level(title) or bool(water["level"]))
    )


def top_level_of(source: Source, study_key: str, system: str) -> float | None:
    """The key ``top_level`` as a number in the study's units, or None if it is not given."""
    if source.top_level is None:
        return None
    quantity = length_named(f"top_level in {study_key}", system)
    given = without_pint(quantity, source.top_level)
    if isinstance(given, str) and is_number(given) and "," not in given:
        given = float(given)
    elif isinstance(given, str) and (parts := re.fullmatch(r"([^A-Za-z]+)(.+)", given)):
        given = f"{parts[1]}{without_reference(parts[2])}"
    is_single = not isinstance(given, bool | list | tuple | dict)
    level = as_array(quantity, given) if is_single else np.array(np.nan)
    if level.ndim or not np.isfinite(level):
        raise InputError(f'{quantity.name} must be one elevation, such as 52.4 or "172 ft".')
    return float(level)


def how_to_give_top_level(table: InputTable) -> str:
    """The advice for a table of elevations without the key ``top_level``."""
    return f"Give the elevation of the top of the wall as top_level, under [{table.study_key}]."


def depths_below(top_level: float | Floats, levels: Floats) -> Floats:
    """The depths of these levels, without the noise of the subtraction."""
    return np.asarray(top_level - levels).round(9) + 0.0


def record_levels(table: InputTable, column: int, top: str) -> None:
    """Say in the account that a column holds elevations, and where the ``top`` of the wall is."""
    title = quoted(table.header[column])
    record(f"Note: in {table.name}, {title} holds elevations, read as depths below {top}.")


def warn_of_idle_top_level(table: InputTable, names: str) -> None:
    """Warn that ``top_level`` is given in vain. ``names`` are the elevations in ``columns``."""
    warn(
        f"top_level in {table.study_key} has no effect: no column of {table.name} is read as "
        f"elevations, and depths count from the top of the wall. If one holds elevations, map it "
        f"to {names} in columns."
    )


def water_depths(
    table: InputTable, column: int, levels: Floats, top_level: float | Floats, system: str
) -> Floats:
    """The depths of a column of water levels, if they are plausible as levels."""
    depths = depths_below(top_level, levels)
    advice = 'If these are depths below the top of the wall, map the column to "water_depth".'
    table.refuse_first(column, depths < 0, f"this level is above the top of the wall. {advice}")
    if column not in table.mapped and not says_elevation(table.header[column]):
        deep = _DEEP_WATER * float(conversion_factor("m", unit_in(system, "m")) or 1)
        problem = (
            f"as a level, this lies far under the wall. {advice} "
            f'If they are elevations, map it to "{WATER_LEVEL}".'
        )
        table.refuse_first(column, (depths > deep) & (abs(levels) < depths), problem)
    return depths
