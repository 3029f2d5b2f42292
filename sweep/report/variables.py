"""Finding variables, coordinates and flags in a Dataset, by its attributes alone."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from earthsweep.kernels import status
from earthsweep.messages import InputError
from earthsweep.study.names import choose, plain


def output_of(variable: xr.DataArray) -> str:
    """The variable's name without its model's prefix."""
    return str(variable.name).removeprefix(f"{variable.attrs.get('model')}_")


def is_status(variable: xr.DataArray) -> bool:
    return "flag_meanings" in variable.attrs or output_of(variable) == "status"


def find_variables(result: xr.Dataset, name: str) -> list[str]:
    """The variable of this name, or this output of every model that has it."""
    outputs = {str(key): output_of(result[key]) for key in result.data_vars}
    chosen = choose("variable", name, dict.fromkeys([*outputs.values(), *outputs]))
    return [chosen] if chosen in outputs else [key for key in outputs if outputs[key] == chosen]


def status_name(result: xr.Dataset, name: str) -> str | None:
    """The variable that flags this one, if the Dataset still has it."""
    attributes = result[name].attrs
    candidates = (attributes.get("ancillary_variables"), f"{attributes.get('model')}_status")
    return next((c for c in (*candidates, "status") if c in result.data_vars), None)


def status_of(result: xr.Dataset, name: str) -> xr.DataArray:
    """The variable's flags. Without a status variable, NaN counts as no solution."""
    found = status_name(result, name)
    if found is None:
        return (result[name].isnull() * status.NO_SOLUTION).astype(np.uint8)
    return result[found]


def select(result: xr.Dataset, selection: Mapping[str, Any]) -> xr.Dataset:
    """A value drops its dimension and a list keeps it. Nothing is read, and nothing is rounded."""
    for typed, wanted in selection.items():
        name = choose("dimension to select", typed, _selectable(result))
        levels = np.atleast_1d(result[name].to_numpy())
        is_list = isinstance(wanted, list | tuple | range | np.ndarray) and np.ndim(wanted) > 0
        positions = [position_of(name, levels, x) for x in (wanted if is_list else [wanted])]
        if not positions:
            raise InputError(f"The selection of {name} is empty.")
        if result[name].ndim:
            result = result.isel({result[name].dims[0]: positions if is_list else positions[0]})
    return result


def position_of(name: str, levels: Any, wanted: Any) -> int:
    """Where a coordinate has this value."""
    if levels.dtype.kind in "fiu":
        try:
            gaps = np.abs(levels - float(wanted))
        except (TypeError, ValueError):
            gaps = np.full(len(levels), np.inf)
        found = np.flatnonzero((gaps == gaps.min()) & (gaps <= 1e-9 * np.abs(levels).max()))
    else:
        texts = [str(level) for level in levels]
        exact = [i for i, text in enumerate(texts) if text == str(wanted)]
        found = np.array(
            exact or [i for i, t in enumerate(texts) if plain(t) == plain(str(wanted))]
        )
        if len(found) > 1:
            raise InputError(
                f"{name} = {wanted} is not unique in the result, so it selects nothing."
            )
    if len(found) == 0:
        shown = ", ".join(map(level_text, levels[:12])) + (", ..." if len(levels) > 12 else "")
        raise InputError(f"The result has no {name} = {wanted}. It has: {shown}.")
    return int(found[0])


def level_text(level: Any) -> str:
    """A coordinate's value as a person would type it."""
    level = np.asarray(level).item()
    if isinstance(level, bool):
        return str(level).lower()
    if isinstance(level, float):
        return np.format_float_positional(level + 0, 10, fractional=False, trim="-")
    return str(level)


def units_of(variable: xr.DataArray) -> str:
    """The units, or nothing for a pure number."""
    units = variable.attrs.get("units", "")
    return "" if units == "1" else units


def _selectable(result: xr.Dataset) -> list[str]:
    flat = [name for name, coordinate in result.coords.items() if coordinate.ndim <= 1]
    return list(map(str, dict.fromkeys([*result.dims, *flat])))
