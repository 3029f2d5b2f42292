"""A result that its user has joined, interpolated, masked or stacked, made fit to show."""

from collections.abc import Collection

import numpy as np
import xarray as xr

from earthsweep.kernels import status

from ..schema.result import Role, is_computed_input, is_status, status_name, with_roles
from ..schema.spelling import parameter_named
from ..util.messages import InputError
from .added_statuses import STATUS_OF, with_statuses_of_added
from .claims import held_against_study, is_certain
from .governing import GOVERNS, governing_names, no_case
from .input_formulas import provenance_of
from .select import FLAG_NAMES, NO_VALUE, is_reason

# The dimension along which a view lists its variables.
SERIES = "model"
BLENDED = (
    "The result was interpolated, masked or averaged after it was computed. A value that may draw "
    "on a flagged point is marked as a caution."
)


def check_dataset(result: object) -> None:
    """Refuse anything but a Dataset. A lone variable has no status, so would pass as good."""
    if not isinstance(result, xr.Dataset):
        raise InputError(f"This needs a result Dataset, not a {type(result).__name__}.")


def restored(result: xr.Dataset, placed: Collection[object], is_shown: bool = True) -> xr.Dataset:
    """A user's dataset with plain dimensions, roles, true statuses, and no doubtful claim.

    Every chart, table, page and envelope starts here. ``placed`` are the names that the user gave
    places in a chart or a table. It warns if the dataset differs from the study inside it.
    """
    check_dataset(result)
    if is_shown and SERIES in result.dims:
        raise InputError(f"Charts and tables need the name '{SERIES}': rename that dimension.")
    result = held_against_study(_described(result, placed))
    return with_statuses_of_added(_with_true_statuses(result))


def restored_part(part: xr.Dataset, placed: Collection[object]) -> xr.Dataset:
    """As `restored`, for some of a dataset that has been through it, and needs no second check."""
    return _with_true_statuses(_described(part, placed))


def _described(result: xr.Dataset, placed: Collection[object]) -> xr.Dataset:
    """The result with plain dimensions, and a role on every variable."""
    return with_roles(_without_stacks(result.set_coords(governing_names(result)), placed))


def _with_true_statuses(result: xr.Dataset) -> xr.Dataset:
    """The result with codes in the place of statuses, reasons and cases that were blended."""
    result = _with_statuses_of_reduced(result)
    blended = {
        name: _true_statuses(result, str(name))
        for name, variable in result.data_vars.items()
        if is_status(variable) and variable.dtype != np.uint8
    }
    result = _without_blended_cases(result).assign(blended)
    return _without_blended_reasons(result)


def _without_blended_reasons(result: xr.Dataset) -> xr.Dataset:
    """Put the bare status in place of reasons that were interpolated, masked or averaged.

    Half way between two reasons may lie the code of a third, which is true of neither point.
    """
    for name, reasons in result.data_vars.items():
        if not is_reason(reasons):
            continue
        statuses = result.get(reasons.attrs["ancillary_variables"])
        has_same_points = statuses is None or set(statuses.dims) == set(reasons.dims)
        if reasons.dtype == status.CODE_TYPE and has_same_points:
            continue
        bare = xr.full_like(reasons, NO_VALUE) if statuses is None else statuses
        codes = bare.astype(status.CODE_TYPE).drop_attrs(deep=False)
        result = result.assign({name: codes.assign_attrs(reasons.attrs)})
    return result


def _without_blended_cases(result: xr.Dataset) -> xr.Dataset:
    """Name no governing case where values were interpolated: half way between two cases is none.

    Masking leaves the coordinate true. It makes a status float32, and blending makes it float64.
    """
    for name in governing_names(result):
        cases = result.variables[name]
        subject = cases.attrs[GOVERNS]
        flags = status_name(result, subject) if subject in result.data_vars else None
        if flags is not None and result[flags].dtype == np.float64:
            result = result.assign_coords({name: xr.full_like(cases, no_case(cases))})
    return result


def _without_stacks(result: xr.Dataset, placed: Collection[object]) -> xr.Dataset:
    """Unstack a stacked dimension if only its parts are placed, or else make it a plain list."""
    named = {parameter_named(name) or name for name in placed if isinstance(name, str)}
    for dim in list(result.dims):
        index = result.indexes.get(dim)
        if index is None or index.nlevels == 1:
            continue
        if dim not in named and named.intersection(index.names) and index.is_unique:
            result = result.unstack([dim])
        else:
            result = result.reset_index(dim)
    return result


def _with_statuses_of_reduced(result: xr.Dataset) -> xr.Dataset:
    """Give a variable that was reduced by itself the worst status of the points that made it."""
    for name, variable in result.data_vars.items():
        statuses = result.get(variable.attrs.get("ancillary_variables", ""))
        if statuses is None or is_reason(variable):
            continue
        lost = [dim for dim in statuses.dims if dim not in variable.dims]
        if lost:
            # As floats, so that they count as blended.
            worst = statuses.max(lost).astype(float).assign_attrs(statuses.attrs)
            worst.attrs[STATUS_OF] = name
            linked = variable.assign_attrs(ancillary_variables=f"{name}_status")
            result = result.assign({name: linked, f"{name}_status": worst})
    return result


def with_values(result: xr.Dataset, names: Collection[str]) -> xr.Dataset:
    """The result with these formulas of inputs, which are coordinates, as variables to show."""
    formulas = [x for x in names if x in result.coords and is_computed_input(result[x])]
    if not formulas:
        return result
    shown = result.reset_coords(formulas)
    described = {}
    for name in formulas:
        # In a dataset that is not as its study made it, a formula may hold for only a part.
        provenance = provenance_of(result, name) if is_certain(result) else {}
        described[name] = shown[name].assign_attrs(provenance, role=Role.FORMULA.value, output=name)
    return shown.assign(described)


def _true_statuses(result: xr.Dataset, name: str) -> xr.DataArray:
    """Statuses for codes that were interpolated, masked or averaged as if they were amounts.

    Half way from ok to caution is not self-supporting: any such blend is a caution.
    """
    codes = result[name]
    flagged = (
        variable
        for key, variable in result.data_vars.items()
        if not is_status(variable)
        and status_name(result, str(key)) == name
        and set(variable.dims) == set(codes.dims)
    )
    # With no variable to go by, a point has a value if it has a solution, and zero if it stands.
    value = next(flagged, xr.where(codes < status.NO_SOLUTION, codes - 1, np.nan))
    stands = (codes == status.SELF_SUPPORTING) & (value == 0)
    failure = codes.isin(range(status.NO_SOLUTION, len(status.NAMES)))
    solved = xr.where((codes == status.OK) | stands, codes, status.CAUTION)
    flags: xr.DataArray = xr.where(value.notnull(), solved, xr.where(failure, codes, NO_VALUE))
    meanings = {
        "flag_values": np.arange(len(FLAG_NAMES), dtype=np.uint8),
        "flag_meanings": " ".join(FLAG_NAMES),
    }
    flags = flags.astype(np.uint8).transpose(*codes.dims)
    return flags.assign_attrs(codes.attrs | meanings | {"blended": BLENDED})
