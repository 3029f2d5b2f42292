"""The file and the row that each input of one wall came from.

A row is found by the wall's number, which its user may have changed. So it is given only if the
wall has the values that the result's study has under that number.
"""

import functools

import numpy as np
import xarray as xr

from ...reader.places import INPUT_ROWS, NO_ROW, Place, from_text
from ...schema.result import is_input
from ...util.arrays import Array
from ..claims import is_certain
from ..recorded_study import RecordedStudy, recorded_study


def input_sources(point: xr.Dataset) -> dict[str, str]:
    """By input: its place as the run read it, such as 'walls.xlsx, sheet Walls, row 7'.

    An input is left out if it came from no file, or if its place is not certain. The point must
    be of a result that has been through `reshaped.restored`.
    """
    study = recorded_study(point)
    if study is None or not is_certain(point) or "envelope" in point.attrs:
        return {}
    wall = _wall_index(point, study)
    sources = {}
    for place in _places(str(point.attrs.get(INPUT_ROWS, ""))):
        text = _place_text(place, wall)
        for name in place.names:
            if text and _is_as_recorded(point, name, study):
                sources[name] = text
    return sources


@functools.lru_cache(maxsize=2)
def _places(text: str) -> list[Place]:
    """The places in a result's attribute. Every wall of a set of sheets asks for them."""
    return from_text(text)


def _value_at(point: xr.Dataset, name: str) -> Array | None:
    """The one value of a coordinate, or None if the point has none or several."""
    variable = point.coords.variables.get(name)
    if variable is None or variable.size != 1:
        return None
    return variable.to_numpy().reshape(())


def _is_same(value: Array, recorded: Array) -> bool:
    """Whether two values are the same, as two that are left out are."""
    if value.dtype.kind == "f" and recorded.dtype.kind == "f":
        return bool(np.array_equal(value, recorded, equal_nan=True))
    return bool(value == recorded)


def _wall_index(point: xr.Dataset, study: RecordedStudy) -> int | None:
    """The wall's position in the study's table, or None unless its values and labels show it."""
    number = _value_at(point, "case")
    if not study.walls or number is None or number.dtype.kind not in "iu":
        return None
    index = int(number) - 1
    # The study has an input under its name, and a label under its title.
    names = {
        name if is_input(name, x) else x.attrs.get("long_name"): str(name)
        for name, x in point.coords.variables.items()
        if name != "case"
    }
    for title, column in study.walls.items():
        if not 0 <= index < len(column):
            return None
        value = _value_at(point, names.get(title, ""))
        if value is not None and not _is_same(value, np.asarray(column[index])):
            return None
    return index


def _is_as_recorded(point: xr.Dataset, name: str, study: RecordedStudy) -> bool:
    """Whether the point has this input, and has not been given another value for it."""
    value = _value_at(point, name)
    if value is None or (value.dtype.kind == "f" and np.isnan(value)):
        return False
    # `_wall_index` has checked the inputs that differ from wall to wall.
    return name not in study.values or _is_same(value, study.values[name])


def _place_text(place: Place, wall: int | None) -> str:
    """The place for this wall, or "" if that needs the wall's position and it is not known."""
    parts = [place.file]
    if place.sheet:
        parts.append(f"sheet {place.sheet}")
    row = place.rows
    if isinstance(row, list):
        if wall is None or wall >= len(row):
            return ""
        row = row[wall]
    if row != NO_ROW:
        parts.append(f"{place.noun} {row}")
    if wall in place.blanks:
        parts.append("blank")
    return ", ".join(parts)
