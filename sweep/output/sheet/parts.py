"""Each model's part in one sheet: its inputs, its status, and its wall solved again.

A result holds no working, so the wall is solved again, and held against every stored output.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from earthsweep.kernels import status

from ...inputs.values import outside_range
from ...models.geometry.bounded_site import SolvedWall as BoundedWall
from ...models.limit_analysis import wall_of
from ...models.lookup import find_models
from ...models.model import Model
from ...schema.quantities import PROFILES, TABLES
from ...schema.result import (
    Role,
    inputs_taken,
    is_of_own_model,
    methods_of,
    output_of,
    reason_name,
    units_of,
)
from ...util.arrays import Array, Arrays
from ...util.messages import InputError
from ..recorded_study import RecordedStudy
from ..result_walls import SolvedWall, implied_by_ratios
from ..solved_case import is_to_scale, solved_case

# How far a stored value may differ from the new one, as a share and as an amount.
_AGREEMENT = (1e-5, 1e-7)
# A root that was stored as float32 is a slightly different input.
_AGREEMENT_AT_ROUNDED_ROOT = (1e-4, 1e-3)


class Part(NamedTuple):
    """One model at one point."""

    # Its name in the study.
    name: str
    # The variable of its status, whose attributes give its source.
    flags: xr.DataArray
    # None for a user's own model, whose function a result does not hold.
    model: Model | None
    # By parameter: the coordinate or the variable that gave it, and its value unless it has none.
    holders: dict[str, str]
    inputs: Arrays
    # The variable of each stored output.
    outputs: dict[str, str]
    # The reason for its stored status, or the bare status if that is not known.
    code: int
    # None where there is no wall to draw.
    wall: SolvedWall | None = None
    # The reason that this release gives, if its status is not the stored one.
    new_code: int | None = None

    @property
    def is_solved(self) -> bool:
        """Whether its outputs have values."""
        return self.code & status.STATUS_BITS < status.NO_SOLUTION

    @property
    def flag(self) -> str:
        """The name of its status, unless that is ok."""
        if self.code == status.OK:
            return ""
        return status.NAMES[self.code & status.STATUS_BITS].replace("_", " ")

    @property
    def prefix(self) -> str:
        """What the names of its variables start with."""
        return str(self.flags.name).removesuffix("status")


def part_at(point: xr.Dataset, status_name: str, study: RecordedStudy) -> Part:
    """The part of the model that has this status. It is refused unless its inputs give its values.

    A user's own model and a slow one are not solved again.
    """
    flags = point[status_name]
    name = str(flags.attrs["model"])
    outputs = {
        output_of(variable): str(key)
        for key, variable in point.data_vars.items()
        if variable.attrs["role"] == Role.OUTPUT and variable.attrs["model"] == name
    }
    code = int(point[reason_name(point, status_name) or status_name])
    holders = inputs_taken(flags)
    if is_of_own_model(flags):
        return Part(name, flags, None, holders, {}, outputs, code)

    (model,) = find_models(methods_of(flags)[name], study.system)
    # A name of the user's may shadow a newer parameter.
    taken = {*model.parameters, "deflection"} - study.defined
    taken -= implied_by_ratios(model, holders)
    holders = {key: holder for key, holder in holders.items() if key in taken}
    part = Part(name, flags, model, holders, _inputs_at(point, model, holders), outputs, code)
    if not part.is_solved and not _is_whole(point, model, part):
        # A missing root would have the status no_solution, so a formula is at fault.
        is_bare = code == status.INVALID_INPUT
        return part._replace(code=status.FORMULA_OUT_OF_RANGE) if is_bare else part
    if model.is_slow:
        return part._replace(wall=_from_stored_values(point, model, part))
    return _solved_again(point, model, part)


def _inputs_at(point: xr.Dataset, model: Model, holders: Mapping[str, str]) -> Arrays:
    """The model's inputs. A blank cell in a table of walls leaves one out."""
    inputs: Arrays = {}
    for name, holder in holders.items():
        if name == "deflection":
            columns = (_variable(point, f"deflection_{x}").values for x in ("depth", "movement"))
            inputs[name] = np.stack(list(columns))
            continue
        variable = _variable(point, holder)
        parameter = model.parameters[name]
        if variable.ndim or units_of(variable) not in ("", parameter.units):
            raise InputError(f"{holder} was changed after the run, or its unit was.")
        if not parameter.is_number:
            inputs[name] = variable.values
        elif not np.isnan(variable.values):
            inputs[name] = variable.values.astype(float)
    return inputs


def _variable(point: xr.Dataset, name: str) -> xr.Variable:
    """An input, which the point must still have."""
    if name not in point.variables:
        raise InputError(f"The dataset no longer holds {name}, which is one of the wall's inputs.")
    return point.variables[name]


def _is_whole(point: xr.Dataset, model: Model, part: Part) -> bool:
    """Whether every input that is a formula or a root has a value, within its range."""
    for name, holder in part.holders.items():
        if name in TABLES or point.variables[holder].attrs.get("origin") in (None, "default"):
            continue
        if name not in part.inputs:
            return False
        parameter = model.parameters[name]
        if parameter.is_number and outside_range(parameter, part.inputs[name]):
            return False
    return part.code != status.TOO_LARGE_TO_STORE


def _from_stored_values(point: xr.Dataset, model: Model, part: Part) -> SolvedWall:
    """The wall of `limit_analysis` without its mechanism, which would take seconds to find."""
    case = {name: float(value) for name, value in model.as_numbers(part.inputs).items()}
    stored = {output: float(point[name]) for output, name in part.outputs.items()}
    ground = {"solved_wall": BoundedWall(wall_of(case), None)}
    whole = dict.fromkeys(model.outputs, math.nan) | case | stored | ground
    return SolvedWall(model, whole, True, part.name)


def _solved_again(point: xr.Dataset, model: Model, part: Part) -> Part:
    """The part with its wall and its reason, once every stored output has been reproduced."""
    inputs = dict(part.inputs)
    if not part.outputs.keys().isdisjoint(PROFILES):
        inputs["depth_ratio"] = np.atleast_1d(_variable(point, "depth_ratio").values)
    fresh = model.evaluate(inputs, set(part.outputs), {})
    case = solved_case(model, part.inputs)
    holders = (point.variables.get(holder) for holder in part.holders.values())
    has_rounded_root = any(x is not None and x.dtype == np.float32 for x in holders)
    agreement = _AGREEMENT_AT_ROUNDED_ROOT if has_rounded_root else _AGREEMENT
    for output, name in part.outputs.items():
        stored = point.variables[name].values
        _check_agreement(name, stored, fresh[output], agreement)
        # The working is taken from the case, whose profiles are at other depths.
        if output not in PROFILES:
            _check_agreement(name, stored, np.asarray(case[output]), agreement)

    part = part._replace(wall=SolvedWall(model, case, is_to_scale(model, part.inputs), part.name))
    code = int(fresh["status"])
    if code & status.STATUS_BITS != part.code & status.STATUS_BITS:
        return part._replace(new_code=code)
    is_bare = part.code <= status.STATUS_BITS
    return part._replace(code=code) if is_bare else part


def _check_agreement(
    name: str, stored: Array, fresh: Array, agreement: tuple[float, float]
) -> None:
    """Refuse a stored value that is not the one which its inputs give."""
    old, new = (x.ravel() for x in np.broadcast_arrays(stored, fresh))
    differs = ~np.isclose(new, old, *agreement, equal_nan=True)
    if differs.any():
        raise InputError(
            f"The result has {name} = {old[differs][0]:.6g}, but its inputs give "
            f"{new[differs][0]:.6g}, so a sheet would not lead to the stored number. The result "
            "was changed, or another release computed it. Run its study again."
        )
