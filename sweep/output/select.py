"""Finding a result's variables by a user's names, and selecting its points by their values."""

import numbers
from collections.abc import Mapping
from typing import SupportsFloat

import numpy as np
import xarray as xr

from earthsweep.kernels import status

from ..inputs.number_text import is_quantity, unit_in_text
from ..inputs.values import expand_range, expand_typed_range, number_from_text
from ..schema.quantities import Quantity
from ..schema.result import (
    Role,
    output_of,
    role_of,
    short_name,
    statistic_of,
    status_name,
    subject_of,
    units_of,
)
from ..schema.spelling import match_name, normalised_name
from ..util.arrays import Array
from ..util.messages import InputError
from .claims import has_repeats
from .governing import governing_names
from .wording import level_text

# Two statuses that only charts and tables give: a model on the side that it does not cover, and a
# point that the user masked.
NOT_APPLICABLE = len(status.NAMES)
NO_VALUE = NOT_APPLICABLE + 1
FLAG_NAMES = (*status.NAMES, "not_applicable", "no_value")
_MOST_LISTED = 12
# A number matches a level within this share of the largest level.
_CLOSE_ENOUGH = 1e-9


def find_variables(result: xr.Dataset, name: str) -> list[str]:
    """The variable of this name, or this output of every model that has it."""
    if name in governing_names(result):
        raise InputError(f"{name} names cases, which a chart cannot draw. Show it in a table.")
    return _named(name, {str(key): short_name(result[key]) for key in result.data_vars})


def find_analysed(result: xr.Dataset, name: str) -> list[str]:
    """As `find_variables`, for outputs with statistics, even if their samples are not kept."""
    statistics = (variable for variable in result.data_vars.values() if statistic_of(variable))
    analysed = {subject_of(variable): output_of(variable) for variable in statistics}
    if not analysed or name in result.data_vars:
        return find_variables(result, name)
    return _named(name, analysed)


def _named(name: str, short_names: Mapping[str, str]) -> list[str]:
    """The full name that a user's name stands for, or else all that have it as their short name."""
    chosen = match_name("variable", name, dict.fromkeys([*short_names.values(), *short_names]))
    if chosen in short_names:
        return [chosen]
    return [full for full, short in short_names.items() if short == chosen]


def is_reason(variable: xr.DataArray) -> bool:
    """Whether the variable holds the codes behind a status."""
    return role_of(variable) == Role.REASON


def status_of(result: xr.Dataset, name: str) -> xr.DataArray:
    """The variable's statuses. Without a status variable, NaN is only known to have no value."""
    found = status_name(result, name)
    if found is None and is_reason(result[name]):
        return (result[name] & status.STATUS_BITS).astype(np.uint8)
    if found is None:
        return (result[name].isnull() * NO_VALUE).astype(np.uint8)
    return result[found]


def select(result: xr.Dataset, selection: Mapping[str, object]) -> xr.Dataset:
    """The points that a selection keeps. Nothing is read, and nothing is interpolated.

    One value drops its dimension, and a list, a range table or a slice keeps it. A value that
    several walls or joined parts have keeps them all.
    """
    for typed, given in selection.items():
        name, levels = levels_to_select(result, typed)
        wanted = in_numbers(result[name], given)
        is_axis = name in result.dims and not has_repeats(result[name])
        positions = _selected_positions(name, levels, wanted, is_axis)
        if not positions:
            raise InputError(f"The selection of {name} is empty.")
        if result[name].ndim == 0:
            continue
        dim = result[name].dims[0]
        if len(positions) == 1 and not isinstance(wanted, list | Mapping | slice):
            result = result.isel({dim: positions[0]})
        else:
            result = result.isel({dim: positions})
    return result


def _selected_positions(name: str, levels: Array, wanted: object, is_axis: bool) -> list[int]:
    """The positions of a value, a list, a range table or a slice, in the order asked for."""
    if isinstance(wanted, slice):
        return _between(name, levels, wanted)
    if isinstance(wanted, Mapping):
        wanted = list(expand_range(name, wanted))
    positions = []
    for value in wanted if isinstance(wanted, list) else [wanted]:
        found = positions_of(name, levels, value)
        # An axis that repeats a value repeats its points too.
        positions += found[:1] if is_axis else found
    return positions


def in_numbers(coordinate: xr.DataArray, wanted: object) -> object:
    """A selection, with text such as "25 ft" or "2/3" as a number in the coordinate's unit."""
    units = units_of(coordinate) or coordinate.attrs.get("units", "")
    if coordinate.dtype.kind != "f" or not units:
        return wanted
    quantity = Quantity(str(coordinate.name), "", units)
    if isinstance(wanted, Mapping):
        return expand_typed_range(quantity, wanted).tolist()
    if isinstance(wanted, slice):
        start = in_numbers(coordinate, wanted.start)
        return slice(start, in_numbers(coordinate, wanted.stop), wanted.step)
    if isinstance(wanted, list):
        return [in_numbers(coordinate, item) for item in wanted]
    if isinstance(wanted, str) and (is_quantity(wanted) or unit_in_text(wanted) == units):
        return number_from_text(quantity, wanted)
    return wanted


def levels_to_select(result: xr.Dataset, typed: str) -> tuple[str, Array]:
    """The coordinate that a user's name stands for, and its values."""
    flat = [name for name, coordinate in result.coords.items() if coordinate.ndim <= 1]
    selectable = dict.fromkeys(str(name) for name in [*result.dims, *flat])
    name = match_name("dimension to select", typed, selectable)
    return name, np.atleast_1d(result[name].to_numpy())


def matching(levels: Array, wanted: object) -> list[int]:
    """The positions at which a coordinate has this value. Text may differ in case and spaces."""
    if levels.dtype.kind in "fiu":
        return _matching_number(levels, wanted)
    texts = [str(level) for level in levels]
    exact = [index for index, text in enumerate(texts) if text == str(wanted)]
    if exact:
        return exact
    spelling = normalised_name(str(wanted))
    return [index for index, text in enumerate(texts) if normalised_name(text) == spelling]


def _matching_number(levels: Array, wanted: object) -> list[int]:
    """The positions of the nearest level, if it differs from the number only by rounding."""
    if not isinstance(wanted, str | SupportsFloat):
        return []
    try:
        gaps = np.abs(levels - float(wanted))
    except (TypeError, ValueError):
        return []
    is_close = gaps <= _CLOSE_ENOUGH * np.fmax.reduce(np.abs(levels))
    return [int(index) for index in np.flatnonzero(is_close & (gaps == np.fmin.reduce(gaps)))]


def positions_of(name: str, levels: Array, wanted: object) -> list[int]:
    """As `matching`, for a value that must be there."""
    found = matching(levels, wanted)
    if not found:
        listed = [level_text(level) for level in levels[:_MOST_LISTED]]
        if len(levels) > _MOST_LISTED:
            listed.append("...")
        raise InputError(f"The result has no {name} = {wanted}. It has: {', '.join(listed)}.")
    if len({str(levels[index]) for index in found}) > 1:
        raise InputError(f"{name} = {wanted} is not unique in the result, so it selects nothing.")
    return found


def _between(name: str, levels: Array, span: slice) -> list[int]:
    """The positions of the levels from one end of a slice to the other, both included."""
    start = -np.inf if span.start is None else span.start
    stop = np.inf if span.stop is None else span.stop
    are_numbers = all(isinstance(end, numbers.Real) for end in (start, stop))
    if levels.dtype.kind not in "fiu" or not are_numbers or span.step is not None:
        raise InputError(f"A span of {name} needs two numbers as its ends, and no step.")
    is_inside = (levels >= min(start, stop)) & (levels <= max(start, stop))
    return [int(index) for index in np.flatnonzero(is_inside)]
