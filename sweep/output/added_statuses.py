"""The status of a variable that a user added to a result: the worst of its point."""

import functools

import numpy as np
import xarray as xr

from earthsweep.kernels import status

from ..schema.quantities import OUTPUTS
from ..schema.result import ANALYSIS_STATUS, Role, is_status, output_of, role_of, status_name

# The attribute of a status that was made for one variable, which it names.
STATUS_OF = "status_of"
_KEPT = ("long_name", "role", "units", "output", "flag_values", "flag_meanings", "blended")
_MOST_AT_ONCE = 1_000_000


def with_statuses_of_added(result: xr.Dataset) -> xr.Dataset:
    """The result with each added variable linked to the worst of the statuses that fit it.

    Arithmetic keeps the link of one operand at most, so any model may stand behind the variable.
    """
    for key, variable in result.data_vars.items():
        name = str(key)
        if role_of(variable) != Role.ADDED or variable.dtype.kind not in "fiub":
            continue
        own = status_name(result, name)
        if own is not None and _is_settled(result, name, own):
            continue
        fitting = _fitting_statuses(result, variable)
        if not fitting or fitting == [own]:
            continue
        link = fitting[0]
        if len(fitting) > 1 or own is not None:
            link = f"{name}_status"
            while link in result.variables:
                link = f"{link.removesuffix('status')}own_status"
            result = result.assign({link: _worst(result, name, fitting, own)})
        result = result.assign({name: variable.assign_attrs(ancillary_variables=link)})
    return result


def _is_settled(result: xr.Dataset, name: str, own: str) -> bool:
    """Whether the status was made for the variable, or that is an output without its attributes."""
    if result[own].attrs.get(STATUS_OF) == name:
        return True
    prefix = own.removesuffix(output_of(result[own]))
    return bool(prefix) and name.startswith(prefix) and name.removeprefix(prefix) in OUTPUTS


def _fitting_statuses(result: xr.Dataset, variable: xr.DataArray) -> list[str]:
    """The statuses that have one code at each of the variable's points."""
    fitting = {
        str(name): output_of(other)
        for name, other in result.data_vars.items()
        if is_status(other)
        and STATUS_OF not in other.attrs
        and set(other.dims) <= set(variable.dims)
    }
    # One failed sample flags the analysis, and says nothing of the other samples.
    of_samples = [name for name, kind in fitting.items() if kind != ANALYSIS_STATUS]
    return of_samples or list(fitting)


def _worst(result: xr.Dataset, name: str, fitting: list[str], own: str | None) -> xr.Variable:
    """The highest of these statuses. A large variable is not read until its values are shown."""
    variable = _lazy(result.variables[name])
    codes = [_lazy(result.variables[key]) for key in fitting]
    worst = functools.reduce(_higher, codes)
    # A value beside a model without a solution does not rest on it, and its envelope must stand.
    worst = worst.where(variable.isnull() | (worst <= status.CAUTION), status.CAUTION)
    if own is not None:
        worst = _higher(worst, _lazy(result.variables[own]))
    worst = worst.astype(np.uint8).transpose(*variable.dims)
    stated = {key: x for flags in codes for key, x in flags.attrs.items() if key in _KEPT}
    worst.attrs = stated | {STATUS_OF: name}
    return worst


def _higher(first: xr.Variable, second: xr.Variable) -> xr.Variable:
    higher: xr.Variable = first.where(first >= second, second)
    return higher


def _lazy(variable: xr.Variable) -> xr.Variable:
    """The variable in dask's chunks if it is large, since arithmetic would otherwise load it."""
    if variable.chunks is None and variable.size > _MOST_AT_ONCE:
        return variable.to_base_variable().chunk("auto")
    return variable
