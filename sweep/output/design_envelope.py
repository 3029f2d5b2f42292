"""The design envelope: the worst case over a dimension."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from earthsweep.kernels import status

from ..schema.result import (
    FAILED_LOW,
    Role,
    inputs_taken,
    is_of_input,
    is_status,
    is_users_own,
    output_of,
    role_of,
    statistic_of,
    status_name,
)
from ..schema.spelling import match_name
from ..util.messages import InputError
from .governing import (
    GOVERNS,
    case_levels,
    first_level,
    governing_attributes,
    governing_name,
    governing_names,
    in_first_case,
    prefix_of,
)
from .reshaped import restored, restored_part
from .select import is_reason, status_of
from .worst_case import LOADS, WORSE_WHEN_HIGH, governing_variable, siblings_of, worst_sign

_MOST_LISTED = 8


def envelope(result: xr.Dataset, over: str | Sequence[str]) -> xr.Dataset:
    """The worst value over one or more dimensions, such as both signs of kv.

    The worst is the largest on the active side and the smallest on the passive side. In
    ``zhang_song``, R above 1 is passive. Each coefficient, thrust, moment and profile takes its own
    worst value, a height goes with its force, and ``K_code`` with K. ``gap`` is the widest. Other
    outputs, ``thrust_vertical`` among them, come from the case that governs the thrust, or else K.
    A wall at rest counts as active. A formula, or a variable of your own, needs ``worst``: "low" or
    "high".

    If any case has no solution, the envelope there is NaN with that case's status. A ``caution`` in
    any case is kept too. A lazy result stays lazy.

    The coordinate ``governing_<dimension>`` holds the case that governs the thrust, or else K: its
    attribute ``governs`` names the variable. Of equal cases it is the first, and without a
    solution it is NaN or empty. With several models it is ``<model>_governing_<dimension>``.

    Parameters
    ----------
    result
        What `sweep`, `evaluate`, `run` or `open` returned. Values keep its units.
    over
        The dimension, or a list of them, that the envelope removes.

    Raises
    ------
    InputError
        If the cases mix active and passive, or a variable's worse direction is unknown.
    """
    is_list = isinstance(over, Iterable) and not isinstance(over, str)
    names: list[Any] = list(over) if is_list else [over]
    return envelope_for(restored(result, names, is_shown=False), names, None)


def envelope_for(
    result: xr.Dataset, over: Sequence[str], subjects: Sequence[str] | None
) -> xr.Dataset:
    """As `envelope`, with the cases that govern these variables, or by default each main load.

    The dataset, or the one that it was cut from, has been through `restored`.
    """
    result = restored_part(result, over)
    dims = [match_name("dimension for the envelope", name, map(str, result.dims)) for name in over]
    if subjects is None:
        subjects = main_loads(result, dims)
    recovered = _recovered_coefficients(result)
    result = result.assign(recovered)
    for name in over:
        dim = match_name("dimension for the envelope", name, map(str, result.dims))
        result = _over_one(result, dim, subjects)
    return result.drop_vars(recovered)


def _over_one(result: xr.Dataset, dim: str, subjects: Sequence[str]) -> xr.Dataset:
    """The envelope over one dimension."""
    is_of_sampling = dim in result.coords and "sampling" in result[dim].attrs
    if is_of_sampling or dim in ("side", "depth_ratio", "parameter", "quantile"):
        raise InputError(f"An envelope over {dim} would compare unlike things: select one.")
    earlier = {name: result.variables[name] for name in governing_names(result)}
    # Arithmetic compares coordinates, and so might compute these.
    result = result.drop_vars(earlier)
    worst = {
        str(key): _worst(result, str(key), dim)
        for key, variable in result.data_vars.items()
        if dim in variable.dims and not _only_describes_inputs(variable)
    }
    cases = {}
    for name, own in earlier.items():
        if dim not in own.dims:
            cases[name] = own
        elif own.attrs[GOVERNS] in worst:
            cases[name] = in_first_case(worst_cases(result, own.attrs[GOVERNS], dim), own, dim)
            cases[name].attrs = own.attrs
    for subject in subjects:
        name = governing_name(result[subject], dim)
        # A name that the user has taken stays theirs.
        if subject in worst and name not in result.variables and name not in result.dims:
            levels = case_levels(result, dim)
            cases[name] = first_level(worst_cases(result, subject, dim), levels, dim)
            cases[name].attrs = governing_attributes(result, subject, dim)
    note = _cases_text(result, dim)
    if result.attrs.get("envelope"):
        note = f"{result.attrs['envelope']}; {note}"
    return result.drop_dims(dim).assign(worst).assign_coords(cases).assign_attrs(envelope=note)


def worst_cases(result: xr.Dataset, name: str, dim: str) -> xr.Variable:
    """Whether each case is this variable's worst. Several may be, and none without a solution."""
    governing = governing_variable(result, result[name])
    load = worst_sign(result, governing, dim) * governing
    is_worst = (load == load.max(dim, skipna=False)) & _all_solved(result, name, dim)
    return is_worst.variable.transpose(*(d for d in result[name].dims if d in is_worst.dims), ...)


def main_loads(result: xr.Dataset, dims: Sequence[str]) -> list[str]:
    """For each model, the variable whose governing case an envelope over these dimensions names.

    A variable of the user's own is taken only where no model has a load.
    """
    preferred = (*LOADS, *WORSE_WHEN_HIGH, "K_code")
    statistics = ("", "mean", "quantile")
    candidates = [
        variable
        for variable in result.data_vars.values()
        if has_worst_case(variable) and set(dims).intersection(variable.dims)
    ]
    loads = [
        variable
        for variable in candidates
        if not is_users_own(variable)
        and output_of(variable) in preferred
        and statistic_of(variable) in statistics
    ]
    chosen: dict[str, str] = {}
    for load in sorted(
        loads, key=lambda x: (statistics.index(statistic_of(x)), preferred.index(output_of(x)))
    ):
        chosen.setdefault(prefix_of(load), str(load.name))
    if not chosen:
        return [str(variable.name) for variable in candidates[:1]]
    return [str(name) for name in result.data_vars if name in chosen.values()]


def has_worst_case(variable: xr.DataArray) -> bool:
    """Whether the variable's envelope is its value in one case, as that of a status is not."""
    is_value = role_of(variable) in (Role.OUTPUT, Role.FORMULA, Role.STATISTIC, Role.ADDED)
    return is_value and "parameter" not in variable.dims and not _only_describes_inputs(variable)


def governed_by(result: xr.Dataset, name: str) -> str:
    """The variable whose worst case this one is taken from, or itself if the result lacks it."""
    try:
        return str(governing_variable(result, result[name]).name)
    except InputError:
        return name


def _only_describes_inputs(variable: xr.DataArray) -> bool:
    """Whether this is a statistic of an input with no worst case. It goes as that input does."""
    has_direction = "worst" in variable.attrs and "parameter" not in variable.dims
    return is_of_input(variable) and not has_direction


def _recovered_coefficients(result: xr.Dataset) -> dict[str, xr.DataArray]:
    """K for each K_code that the result holds without it, under a name that no variable has."""
    recovered = {}
    for name, variable in result.data_vars.items():
        statistic = statistic_of(variable)
        is_value = statistic in ("", "mean", "quantile")
        if is_users_own(variable) or output_of(variable) != "K_code" or not is_value:
            continue
        weight = _share_of_weight(result, variable)
        if weight is not None and ("K", statistic) not in siblings_of(result, variable):
            coefficient = (variable * weight).transpose(*variable.dims)
            coefficient.attrs = variable.attrs | {"output": "K"}
            recovered[f"K of {name}"] = coefficient
    return recovered


def _share_of_weight(result: xr.Dataset, variable: xr.DataArray) -> xr.DataArray | None:
    """1 - kv at each of the variable's points, or None where the result does not tell."""
    taken = inputs_taken(variable) or {name: name for name in ("kv", "kv_ratio", "kh")}
    held = {parameter: name for parameter, name in taken.items() if name in result.variables}
    if "kv" in held:
        kv = result[held["kv"]]
    elif "kv_ratio" in held and "kh" in held:
        kv = result[held["kv_ratio"]] * result[held["kh"]]
    else:
        return None
    return 1 - kv if set(kv.dims) <= set(variable.dims) else None


def _cases_text(result: xr.Dataset, dim: str) -> str:
    """The cases along a dimension in words, such as 'kv = -0.1, 0.1'."""
    levels = result[dim].to_numpy()
    if len(levels) > _MOST_LISTED:
        return f"{len(levels):,} values of {dim}"
    texts = (f"{level:g}" if isinstance(level, float) else str(level) for level in levels.tolist())
    return f"{dim} = {', '.join(texts)}"


def _worst(result: xr.Dataset, name: str, dim: str) -> xr.DataArray:
    """One variable's envelope over a dimension."""
    variable = result[name]
    if is_status(variable):
        return _worst_status(variable, dim).assign_attrs(variable.attrs)
    if is_reason(variable):
        statuses = status_of(result, name)
        is_worst = statuses == _worst_status(statuses, dim)
        # Any of these cases will do, and the highest code is not the bare status.
        reasons = variable.where(is_worst, 0).max(dim).astype(variable.dtype)
        return reasons.drop_attrs(deep=False).assign_attrs(variable.attrs)
    if role_of(variable) == Role.FAILURES:
        widest = variable.min(dim) if output_of(variable) == FAILED_LOW else variable.max(dim)
        return widest.assign_attrs(variable.attrs)
    if "parameter" in variable.dims:
        raise InputError(
            f"{name} has no worst case. Take the envelope of the other variables only."
        )

    governing = governing_variable(result, variable)
    sign = worst_sign(result, governing, dim)
    if governing.name == name:
        worst = sign * (sign * variable).max(dim, skipna=False)
    else:
        load = sign * governing
        governs = load == load.max(dim, skipna=False)
        # Of cases that tie, the first governs.
        first = governs & (governs.cumsum(dim) == 1)
        worst = variable.where(first, 0).sum(dim, skipna=False)
    solved = _all_solved(result, name, dim)
    worst = worst.where(solved).transpose(*(d for d in variable.dims if d != dim), ...)
    # Arithmetic may have brought in the attributes of other variables.
    return worst.astype(variable.dtype).drop_attrs(deep=False).assign_attrs(variable.attrs)


def _all_solved(result: xr.Dataset, name: str, dim: str) -> xr.DataArray:
    """Whether a variable has a solution in every case along a dimension."""
    statuses = status_of(result, name)
    # A formula has its model's status, which lacks any axis that only the formula takes.
    if dim in statuses.dims:
        statuses = statuses.max(dim)
    return statuses < status.NO_SOLUTION


def _worst_status(statuses: xr.DataArray, dim: str) -> xr.DataArray:
    """The gravest status along a dimension."""
    worst = statuses.max(dim)
    # Only the active side can support itself, and there any thrust is worse than none.
    return worst.where(worst != status.SELF_SUPPORTING, statuses.min(dim)).astype(np.uint8)


def needed_for_envelope(result: xr.Dataset, name: str) -> list[str]:
    """The variables that the envelope of this one reads, besides itself."""
    variable = result[name]
    is_flag = role_of(variable) in (Role.STATUS, Role.FAILURES) or is_reason(variable)
    if is_flag or "parameter" in variable.dims:
        return []
    recovered = _recovered_coefficients(result)
    result = result.assign(recovered)
    needed = [name, str(governing_variable(result, variable).name)]
    strain = siblings_of(result, variable).get(("R", ""))
    if strain is not None:
        needed += [str(strain.name), str(governing_variable(result, strain).name)]
    if recovered:
        taken = inputs_taken(variable)
        shaking = (taken.get(key, key) for key in ("kh", "kv", "kv_ratio"))
        needed += [key for key in shaking if key in result.data_vars]
    statuses = [status_name(result, key) for key in needed]
    return [key for key in (*needed, *statuses) if key and key not in recovered]
