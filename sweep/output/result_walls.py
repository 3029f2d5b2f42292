"""The wall at a point of a result, as the solved case that drawings take.

A result holds numbers and no geometry, so the wall is solved again. This module therefore imports
the models, and numba with them: import it only where a wall is drawn.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import xarray as xr

from ..models.geometry.mechanisms import Case
from ..models.lookup import find_models
from ..models.model import Model
from ..schema.result import Role, inputs_taken, methods_of, output_of, role_of
from ..util.arrays import Array, Arrays
from ..util.messages import InputError
from .claims import is_certain
from .recorded_study import RecordedStudy, recorded_study
from .solved_case import is_to_scale, solved_case

# How far a stored value may differ from the new one. A root may have been stored as float32.
_AGREEMENT = 1e-4


class SolvedWall(NamedTuple):
    """The wall at one point of a result."""

    model: Model
    case: Case
    is_to_scale: bool
    # The model's name in the study, which for a named model is not that of ``model``.
    name: str = ""


def model_behind(result: xr.Dataset, name: str) -> Model:
    """The model that computed this variable, in the result's units. No values are read.

    The result must have been through `reshaped.restored`.
    """
    system = _study_of(result).system
    variable = result[name]
    if role_of(variable) != Role.OUTPUT or "model" not in variable.attrs:
        raise InputError(f"{name} is not a model's own output, so it names no wall to draw.")
    (model,) = find_models(list(methods_of(variable).values()), system)
    return model


def wall_at(point: xr.Dataset, name: str) -> SolvedWall:
    """The wall behind a variable that has one value, at a point with a solution.

    It is refused unless solving it again gives that value.
    """
    model = model_behind(point, name)
    inputs = _inputs_at(point, name, model)
    case = solved_case(model, inputs)
    stored = float(point[name].to_numpy().item())
    fresh = case[output_of(point[name])]
    if not np.isclose(fresh, stored, rtol=_AGREEMENT, atol=_AGREEMENT, equal_nan=True):
        raise InputError(
            f"The result has {name} = {stored:.6g} for a wall whose inputs give {fresh:.6g}, so "
            "a drawing would not show that result. It was changed, or another release computed "
            "it. Run its study again."
        )
    return SolvedWall(model, case, is_to_scale(model, inputs), point[name].attrs["model"])


def _study_of(result: xr.Dataset) -> RecordedStudy:
    """The result's study. A result whose points may not be that study's walls is refused."""
    if "envelope" in result.attrs:
        raise InputError(
            "An envelope has lost the inputs of its walls, so they cannot be drawn. Draw the "
            "result that it was taken from, and select the case that governs."
        )
    study = recorded_study(result)
    if study is None or not is_certain(result):
        raise InputError(
            "This dataset is not as its study made it, so the inputs of its walls are not known "
            "and they cannot be drawn. Draw from the result as it was computed."
        )
    return study


def implied_by_ratios(model: Model, given: Collection[str]) -> set[str]:
    """The parameters that these ratios stand for, such as the delta of delta_ratio.

    Under [solve] a formula may read one, and it is then listed as an input, but is not stored.
    """
    ratios = (parameter for name, parameter in model.parameters.items() if name in given)
    return {ratio.instead_of for ratio in ratios if ratio.ratio_to}


def _inputs_at(point: xr.Dataset, name: str, model: Model) -> Arrays:
    """The model's own inputs at a point, with those that are formulas or were solved for."""
    # A name of the user's may shadow a newer parameter.
    own = model.parameters.keys() - _study_of(point).defined
    sources = inputs_taken(point[name])
    own -= implied_by_ratios(model, sources)
    inputs: Arrays = {}
    for key, source in sources.items():
        if key == "deflection":
            columns = (_value_of(point, f"deflection_{x}") for x in ("depth", "movement"))
            inputs[key] = np.stack(list(columns))
        elif key in own:
            value = _value_of(point, source).reshape(())
            if value.dtype.kind not in "fiu":
                inputs[key] = value
            # A blank cell in a table of walls leaves the input out.
            elif not np.isnan(value):
                inputs[key] = value.astype(float)
    return inputs


def _value_of(point: xr.Dataset, name: str) -> Array:
    """The values of an input, which the point must still have."""
    if name not in point.variables:
        raise InputError(f"The dataset does not hold {name}, without which no wall can be drawn.")
    return point[name].to_numpy()
