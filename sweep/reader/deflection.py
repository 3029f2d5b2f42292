"""A measured wall profile: depth, and movement away from the soil."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..messages import InputError, say
from ..parameters.names import plain
from ..parameters.values import has_masked
from . import units
from .frames import is_series
from .sheets import Sheet, load_sheet

_TITLES = {
    "depth": re.compile(r".*(depth|深度).*|z|y"),
    "movement": re.compile(r".*(movement|deflection|displacement|位移).*|disp\.?|u|d|dx"),
}
# No wall is this deep in metres, so a deeper column without a unit is in something else.
_DEEPEST = 200


def read_deflection(source: Any, folder: Path) -> NDArray[np.float64]:
    """Rising depths over their movements, in m, from a file, named columns or arrays."""
    if isinstance(source, list | tuple | np.ndarray):
        source = _named(source)
    sheet = load_sheet(source, folder, lambda title: bool(_roles(title)), "deflection")
    depth, movement = (_column(sheet, role) for role in _TITLES)
    is_file = isinstance(source, str | Path)
    powers = {depth: _power(sheet, depth, False), movement: _power(sheet, movement, is_file)}
    numbers = sheet.numbers(powers)
    depths = numbers[depth]

    for index in np.flatnonzero((depths < 0) | (depths > _DEEPEST)):
        problem = f"depth counts down from the top of the wall, from 0 to {_DEEPEST} m."
        raise sheet.fault(depth, problem, int(index))
    for index in np.flatnonzero(np.isinf(numbers[movement])):
        raise sheet.fault(movement, "the number is too large.", int(index))
    order = np.argsort(depths, kind="stable")
    for index in order[1:][np.diff(depths[order]) == 0]:
        raise sheet.fault(depth, "this depth is listed twice.", int(index))
    if len(depths) < 2:
        raise InputError(f"{sheet.name} needs at least two depths.")
    if others := [title for i, title in enumerate(sheet.header) if title and i not in powers]:
        say(f"Note: in {sheet.name}, not used: {', '.join(map(repr, others))}.")
    return np.array([depths[order], numbers[movement][order]])


def _named(arrays: Any) -> dict[str, Any]:
    """Columns from a pair (depths, movements), or from rows of (depth, movement)."""
    if has_masked(arrays):
        raise InputError("deflection has masked values. Leave those readings out.")
    if not isinstance(arrays, np.ndarray) and len(arrays) == 2 and all(map(is_series, arrays)):
        return dict(zip(_TITLES, arrays, strict=True))
    try:
        table = np.asarray(arrays, float)
    except (ValueError, TypeError):
        table = np.empty(0)
    if table.ndim != 2 or 2 not in table.shape:
        raise InputError("deflection as arrays must be (depths, movements), in m, of equal length.")
    if table.shape == (2, 2) and not isinstance(arrays, tuple):
        raise InputError(
            "deflection of two points could be read by rows or by columns. "
            'Name them: {"depth": [...], "movement": [...]}.'
        )
    return dict(zip(_TITLES, table if len(table) == 2 else table.T, strict=True))


def _roles(title: str) -> list[str]:
    name = plain(units.split_title(title)[0])
    roles = [role for role, pattern in _TITLES.items() if pattern.fullmatch(name)]
    # A heading such as "Deflection against depth" is not a column's title.
    return roles if len(roles) == 1 else []


def _column(sheet: Sheet, role: str) -> int:
    columns = [i for i, title in enumerate(sheet.header) if _roles(title) == [role]]
    if not columns:
        raise InputError(
            f"{sheet.name}, row {sheet.header_row}: no column is titled {role}. "
            "The titles should be like 'depth (m)' and 'movement (mm)'."
        )
    if len(columns) > 1:
        raise sheet.fault(columns[1], f"column {columns[0] + 1} is a {role} too. Keep one.")
    return columns[0]


def _power(sheet: Sheet, column: int, needs_unit: bool) -> int:
    unit = units.split_title(sheet.header[column])[1]
    if not unit and needs_unit:
        raise sheet.fault(
            column, "the title needs a unit, as in 'movement (mm)' or 'movement (m)'."
        )
    power = units.power_of_ten(unit or "m", "m")
    if power is None:
        raise sheet.fault(column, f"the unit '{unit}' is not converted: use {units.readable('m')}.")
    return power
