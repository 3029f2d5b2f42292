"""Which walls get a sheet, checked against a result's form. No values are read."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import xarray as xr

from ...schema.result import Role, inputs_read, is_status, role_of
from ...schema.sections import SheetSpec
from ...util.messages import InputError, silently
from ..claims import is_certain
from ..differences import foreign_variables
from ..recorded_study import RecordedStudy, recorded_study
from ..reshaped import check_dataset, restored
from ..select import select

MOST_SHEETS = 500
# The dimensions that lie within one wall.
_OF_ONE_WALL = ("depth_ratio", "reading")
_USE_SELECT = "Make the sheets from the result as it was computed, and choose walls with select."


class PlannedSheets(NamedTuple):
    """The sheets of one file, checked and ready to write."""

    # The selected points.
    points: xr.Dataset
    spec: SheetSpec
    study: RecordedStudy
    # The dimensions that tell the sheets apart.
    sizes: dict[str, int]
    # The dimensions before the selection, whose values are part of a wall's name.
    axes: list[str]
    # The variable that holds each model's status.
    statuses: list[str]

    @property
    def title(self) -> str:
        """The title that was given, or else the study's."""
        return str(self.points.attrs["title"]) if self.spec.title is None else self.spec.title

    @property
    def total(self) -> int:
        """How many sheets there are."""
        return math.prod(self.sizes.values())

    def each_point(self) -> Iterator[xr.Dataset]:
        """The point of each sheet, in memory."""
        points = self.points.compute()
        for index in itertools.product(*map(range, self.sizes.values())):
            yield points.isel(dict(zip(self.sizes, index, strict=True)))


def plan_sheets(result: xr.Dataset, spec: SheetSpec) -> PlannedSheets:
    """Check that the result's points are whole walls, and that the selection keeps few enough."""
    check_dataset(result)
    if "envelope" in result.attrs:
        raise InputError(
            "An envelope has lost the inputs of its walls, so it has no calculation sheets. Make "
            "them from the result that it was taken from, and select the case that governs."
        )
    # What this would warn of is refused below.
    with silently():
        result = restored(result, (), is_shown=False)
    study = _study_of(result)
    statuses = _statuses_of_models(result)
    points = select(result, spec.select)
    sizes = {dim: points.sizes[dim] for dim in _dimensions_of_walls(points)}
    planned = PlannedSheets(points, spec, study, sizes, _dimensions_of_walls(result), statuses)
    if planned.total == 0:
        raise InputError("The result has no points, so there is no wall for a sheet.")
    if planned.total > MOST_SHEETS:
        choices = ", ".join(f"{dim} ({size:,} values)" for dim, size in sizes.items() if size > 1)
        raise InputError(
            f"There would be {planned.total:,} sheets, and the limit is {MOST_SHEETS}. "
            f"Keep fewer with select, by any of: {choices}."
        )
    return planned


def _study_of(result: xr.Dataset) -> RecordedStudy:
    """The result's study. A result whose points may not be that study's walls is refused."""
    study = recorded_study(result)
    if study is None or not is_certain(result) or foreign_variables(result, study):
        raise InputError(
            "This dataset is not as its study made it, so the inputs of its walls are not known. "
            + _USE_SELECT
        )
    if study.sampling:
        raise InputError(
            "A sampled study has statistics, and no one wall that a sheet could work through. "
            "Give each distribution a single value, in another study or with calc --sheet."
        )
    if any("blended" in variable.attrs for variable in result.data_vars.values()):
        raise InputError(
            "This dataset was interpolated, masked or averaged, so its values may be no wall's. "
            + _USE_SELECT
        )
    return study


def _statuses_of_models(result: xr.Dataset) -> list[str]:
    """The status of each model. That of a formula, which rests on several, is not among them."""
    statuses = [
        str(name)
        for name, variable in result.data_vars.items()
        if is_status(variable) and " and " not in variable.attrs.get("model", " and ")
    ]
    flagged = {result[name].attrs["model"] for name in statuses}
    outputs = (x for x in result.data_vars.values() if role_of(x) == Role.OUTPUT)
    if not statuses or any(x.attrs.get("model") not in flagged for x in outputs):
        raise InputError(f"This dataset has lost a model's status. {_USE_SELECT}")
    for name in statuses:
        if inputs_read(result[name]) is None:
            raise InputError(
                "This result is of an early format, which does not say what each model read. "
                "Compute it again with: earthsweep run RESULT --out FOLDER"
            )
    return statuses


def _dimensions_of_walls(result: xr.Dataset) -> list[str]:
    """The dimensions of the computed variables, less those that lie within one wall."""
    computed = (x for x in result.data_vars.values() if role_of(x) != Role.ADDED)
    dims = dict.fromkeys(str(dim) for variable in computed for dim in variable.dims)
    return [dim for dim in dims if dim not in _OF_ONE_WALL]
