"""The design envelope: the worst case over a dimension."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from earthsweep.kernels import status

from ..messages import InputError
from ..models.common.vocabulary import OUTPUTS
from ..parameters.names import choose
from .reshaped import restored
from .variables import is_status, output_of, status_name, status_of

# The first of these that a result has finds the case that other outputs describe.
_GOVERNING = ("thrust", "force", "K", "thrust_horizontal", "K_horizontal", "Kq", "K_code")
# Each of these takes its own worst value.
LOADS = (
    *_GOVERNING,
    "total_horizontal",
    "water_thrust",
    "seismic_thrust",
    "load_thrust",
    "pressure",
)
# Each of these goes with its own force.
_FORCE_OF = {
    "water_height": "water_thrust",
    "total_height": "total_horizontal",
    "seismic_height": "seismic_thrust",
}


def envelope(result: xr.Dataset, over: str | Sequence[str]) -> xr.Dataset:
    """The worst value over one or more dimensions, such as both signs of kv.

    The worst is the largest on the active side and the smallest on the passive side. In
    ``zhang_song``, R above 1 is passive. Each coefficient, thrust and pressure takes its own worst
    value, and a height goes with its force. Other outputs come from the case that governs the
    thrust, or else K. A wall at rest counts as active. A formula, or a variable of your own, needs
    ``worst``: "low" or "high".

    If any case has no solution, the envelope there is NaN with that case's status. A ``caution`` in
    any case is kept too. A lazy result stays lazy.
    """
    names = [over] if isinstance(over, str) or not isinstance(over, Iterable) else list(over)
    result = restored(result, names)
    for name in names:
        dim = choose("dimension for the envelope", name, map(str, result.dims))
        if dim in ("side", "depth_ratio", "parameter", "quantile"):
            raise InputError(f"An envelope over {dim} would compare unlike things: select one.")
        worst = {
            str(key): _worst(result, str(key), dim)
            for key, variable in result.data_vars.items()
            if dim in variable.dims
        }
        note = [*filter(None, [result.attrs.get("envelope")]), _describe(result, dim)]
        result = result.drop_dims(dim).assign(worst).assign_attrs(envelope="; ".join(note))
    return result


def _describe(result: xr.Dataset, dim: str) -> str:
    levels = result[dim].to_numpy()
    listed = ", ".join(f"{x:g}" if isinstance(x, float) else str(x) for x in levels[:8].tolist())
    return f"{dim} = {listed}" if len(levels) <= 8 else f"{len(levels):,} values of {dim}"


def _worst(result: xr.Dataset, name: str, dim: str) -> xr.DataArray:
    variable = result[name]
    if is_status(variable):
        worst = variable.max(dim)
        stands = worst == status.SELF_SUPPORTING
        # Only the active side can support itself, and there any thrust is worse than none.
        return (
            xr.where(stands, variable.min(dim), worst).astype(np.uint8).assign_attrs(variable.attrs)
        )
    if "parameter" in variable.dims and output_of(variable).startswith("failed_"):
        return getattr(variable, "min" if name.endswith("low") else "max")(dim).assign_attrs(
            variable.attrs
        )
    if "parameter" in variable.dims:
        raise InputError(
            f"{name} has no worst case. Take the envelope of the other variables only."
        )
    if output_of(variable) == "failed_share":
        return variable.max(dim).assign_attrs(variable.attrs)

    governing = _governing(result, variable)
    sign = _sign(result, governing, dim)
    if governing.name == name:
        worst = sign * (sign * variable).max(dim, skipna=False)
    else:
        load = sign * governing
        governs = load == load.max(dim, skipna=False)
        first = governs & (governs.cumsum(dim) == 1)
        worst = variable.where(first, 0).sum(dim, skipna=False)
    solved = status_of(result, name).max(dim) < status.NO_SOLUTION
    worst = worst.where(solved).transpose(*(d for d in variable.dims if d != dim), ...)
    return worst.astype(variable.dtype).assign_attrs(variable.attrs)


def _siblings(result: xr.Dataset, variable: xr.DataArray) -> dict[str, xr.DataArray]:
    """The outputs of the same model, without the user's formulas."""
    model = variable.attrs.get("model")
    own = (result[key] for key in result.data_vars if result[key].attrs.get("model") == model)
    return {output_of(x): x for x in own if "origin" not in x.attrs}


def _governing(result: xr.Dataset, variable: xr.DataArray) -> xr.DataArray:
    """The variable whose worst case this one is taken from: itself, if it has a direction."""
    statistic = variable.attrs.get("statistic") or (
        "quantile" if "quantile" in variable.dims else ""
    )
    output = output_of(variable).removesuffix(f"_{statistic}")
    # A spread goes with its mean.
    suffix = f"_{statistic}" if statistic == "quantile" else "_mean" if statistic else ""
    is_known = output in OUTPUTS and "origin" not in variable.attrs
    if "worst" in variable.attrs or (is_known and output in LOADS):
        own = str(variable.name).removesuffix(f"_{statistic}") + suffix
        if own in result.data_vars:
            return result[own]
        raise InputError(f"The envelope of {variable.name} needs {own}, to find the worst case.")
    if not is_known:
        ways = {"formula": "its definition", "solved": "[solve]"}
        where = ways.get(variable.attrs.get("origin", ""), "its attrs")
        raise InputError(
            f"The envelope cannot know whether {variable.name} is worse when low or when high. "
            f'Put worst = "low" or "high" in {where}, or leave it out.'
        )
    siblings, force = _siblings(result, variable), _FORCE_OF.get(output)
    for load in [force] if force else _GOVERNING:
        if load + suffix in siblings:
            return siblings[load + suffix]
    raise InputError(
        f"The envelope of {variable.name} needs {force or 'K or the thrust'}, "
        "to find the worst case."
    )


def _sign(result: xr.Dataset, variable: xr.DataArray, dim: str) -> Any:
    """+1 where the worst is the largest, and -1 where it is the smallest."""
    if "worst" in variable.attrs:
        way = choose(f"worst of {variable.name}:", variable.attrs["worst"], ("low", "high"))
        return -1 if way == "low" else 1
    if "side" in variable.attrs:
        return -1 if variable.attrs["side"] == "passive" else 1
    taken = variable.attrs.get("parameters", "side R").split()
    if "side" in taken and "side" in result.coords:
        passive = result["side"] == "passive"
    elif "R" in taken and "R" in result.coords:
        passive = result["R"] > 1
    elif "R" in _siblings(result, variable):
        passive = _siblings(result, variable)["R"] > 1
    else:
        raise InputError(
            f"The result does not say which side {variable.name} is on, so its worst case is "
            "unknown. Keep the coordinate side, or the output R."
        )
    if dim in passive.dims:
        if (passive.any(dim) != passive.all(dim)).any():
            raise InputError(
                f"The envelope over {dim} would mix active and passive cases. Select one side."
            )
        passive = passive.any(dim)
    return xr.where(passive, -1, 1).reset_coords(drop=True)


def needed_for_envelope(result: xr.Dataset, name: str) -> list[str]:
    """The variables that the envelope of this one reads, besides itself."""
    variable = result[name]
    siblings = _siblings(result, variable)
    if is_status(variable) or output_of(variable) == "failed_share" or "parameter" in variable.dims:
        return []
    needed: list[Any] = [status_name(result, name), _governing(result, variable).name]
    if "R" in siblings:
        needed += [siblings["R"].name, _governing(result, siblings["R"]).name]
    needed += [status_name(result, str(key)) for key in needed if key]
    return [str(key) for key in needed if key]
