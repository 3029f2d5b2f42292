"""A result that its user has interpolated, masked, averaged or stacked, made fit to show."""

from collections.abc import Collection
from typing import Any

import numpy as np
import xarray as xr

from earthsweep.kernels import status

from ..messages import InputError
from ..models.common.vocabulary import OUTPUTS
from ..parameters.names import parameter_named
from .variables import FLAG_NAMES, NO_VALUE, is_status, output_of, status_name

BLENDED = (
    "The result was interpolated, masked or averaged after it was computed. A value that may draw "
    "on a flagged point is marked as a caution."
)


def check_dataset(result: object) -> None:
    """A lone variable has lost its status, and flagged values would pass as good."""
    if not isinstance(result, xr.Dataset):
        raise InputError(f"This needs a result Dataset, not a {type(result).__name__}.")


def restored(result: xr.Dataset, placed: Collection[Any]) -> xr.Dataset:
    """The result with plain dimensions and true flags.

    A stacked dimension is unstacked if only its parts are ``placed``, and is else a list of points.
    """
    check_dataset(result)
    named = {parameter_named(name) or name for name in placed if isinstance(name, str)}
    for dim in [dim for dim in result.dims if dim in result.indexes]:
        index = result.indexes[dim]
        if index.nlevels == 1:
            continue
        if dim not in named and named & set(index.names) and index.is_unique:
            result = result.unstack([dim])
        else:
            result = result.reset_index(dim)
    result = result.assign(_added_by_user(result))
    for name, variable in result.data_vars.items():
        # A variable that was reduced by itself is flagged by all the points that went into it.
        own = result.get(variable.attrs.get("ancillary_variables", ""))
        if own is not None and (lost := [dim for dim in own.dims if dim not in variable.dims]):
            worst = own.max(lost).astype(float).assign_attrs(own.attrs)
            linked = variable.assign_attrs(ancillary_variables=f"{name}_status")
            result = result.assign({name: linked, f"{name}_status": worst})
    flags = {
        name: _true_flags(result, str(name))
        for name, variable in result.data_vars.items()
        if is_status(variable) and variable.dtype != np.uint8
    }
    return result.assign(flags)


def with_values(result: xr.Dataset, names: Collection[str]) -> xr.Dataset:
    """The formula of an input is a coordinate, but may be shown like an output."""
    shown = [x for x in names if x in result.coords and "formula" in result[x].attrs]
    return result.reset_coords(shown) if shown else result


def _added_by_user(result: xr.Dataset) -> dict[Any, xr.DataArray]:
    """Arithmetic keeps attributes, so 300/thrust would pass for a thrust. Take those back."""
    added = {}
    for name, variable in result.data_vars.items():
        own = variable.attrs
        source = "_".join(filter(None, (own.get("output"), own.get("statistic"))))
        if "output" not in own or is_status(variable) or output_of(variable) == source:
            continue
        lenders = (x.attrs for x in result.data_vars.values() if output_of(x) == source)
        lender = next(lenders, None) or _as_declared(own)
        is_described = own.get("long_name") != lender.get("long_name")
        # Only by identity can a unit that was typed again be told from one that was left.
        borrowed = [
            x for x in ("units", "symbol") if not is_described or own.get(x) is lender.get(x)
        ]
        borrowed += ["long_name"] * (not is_described) + [
            "output",
            "statistic",
            "origin",
            "formula",
        ]
        borrowed += ["worst"] * (not is_described and own.get("worst") == lender.get("worst"))
        added[name] = variable.copy(deep=False)
        added[name].attrs = {key: x for key, x in own.items() if key not in borrowed}
    return added


def _as_declared(own: dict[Any, Any]) -> dict[Any, Any]:
    """The attributes that a variable had from one that is no longer in the result."""
    if "origin" in own or "statistic" in own or own["output"] not in OUTPUTS:
        return own
    return {"long_name": OUTPUTS[own["output"]].long_name}


def _true_flags(result: xr.Dataset, name: str) -> xr.DataArray:
    """Codes are not amounts: half way from ok to caution is not self-supporting."""
    codes = result[name]
    flagged = (
        variable
        for key, variable in result.data_vars.items()
        if not is_status(variable)
        and status_name(result, str(key)) == name
        and set(variable.dims) == set(codes.dims)
    )
    value = next(flagged, xr.where(codes < status.NO_SOLUTION, codes - 1, np.nan))
    stands = (codes == status.SELF_SUPPORTING) & (value == 0)
    failure = codes.isin(range(status.NO_SOLUTION, len(status.NAMES)))
    solved = xr.where((codes == status.OK) | stands, codes, status.CAUTION)
    flags = xr.where(value.notnull(), solved, xr.where(failure, codes, NO_VALUE))
    meanings = {
        "flag_values": np.arange(len(FLAG_NAMES), dtype=np.uint8),
        "flag_meanings": " ".join(FLAG_NAMES),
    }
    flags = flags.astype(np.uint8).transpose(*codes.dims)
    return flags.assign_attrs(codes.attrs | meanings | {"blended": BLENDED})
