"""The height and the water level behind each curve of a chart. A named model may have its own."""

import numpy as np
import xarray as xr

from ...schema.result import Role, inputs_read, inputs_taken, is_input, role_of
from ..view import SERIES, View


def input_behind(view: View, parameter: str) -> xr.Variable | None:
    """A parameter's values in a view, those under an envelope included, or None if it has none.

    Where the variables do not share it, it runs along them too. It is then NaN for one that lacks
    it, and for a formula of two models that differ in it.
    """
    each = [_names_for(view, view.selected[name], parameter) for name in view.names]
    names = list(dict.fromkeys(name for own in each for name in own))
    if not names:
        return None
    first = view.points.variables[names[0]]
    if len(names) == 1 and all(each):
        return first.to_base_variable()
    given = xr.broadcast(*(xr.DataArray(view.points.variables[name]) for name in names))
    arrays = {name: x.to_numpy().astype(float) for name, x in zip(names, given, strict=True)}
    unknown = np.full(given[0].shape, np.nan)
    rows = []
    for own in each:
        values = [arrays[name] for name in own] or [unknown]
        is_agreed = np.isclose(values, values[0], rtol=1e-9, atol=0).all(axis=0)
        rows.append(np.where(is_agreed, values[0], np.nan))
    return xr.Variable((SERIES, *given[0].dims), np.stack(rows), first.attrs)


def _names_for(view: View, variable: xr.DataArray, parameter: str) -> list[str]:
    """The names in the result that hold this parameter for a variable. A formula may have two."""
    known = view.points.variables
    read = inputs_read(variable)
    if read is None:
        is_given = parameter in view.points.coords and is_input(parameter, known[parameter])
        return [parameter] if is_given else []
    if role_of(variable) == Role.OUTPUT:
        read = [name for key, name in inputs_taken(variable).items() if key == parameter]
    owners = {name: known[name].attrs.get("of_model") for name in read if name in known}
    return [name for name, owner in owners.items() if name in (parameter, f"{owner}_{parameter}")]
