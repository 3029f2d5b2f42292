"""Where a dataset differs from the study inside it.

xarray gives a joined dataset the attributes of its first part, so only coordinates, sizes and
the variables of later parts can give it away. Each finding is a clause for a warning.
"""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from ..schema.quantities import OUTPUTS, PARAMETERS
from ..schema.reserved import ALL_PARAMETERS
from ..schema.result import (
    ANALYSIS_STATUS,
    Role,
    is_computed_input,
    is_input,
    is_status,
    methods_of,
    output_of,
    role_of,
    units_of,
)
from ..schema.units import SI, US, conversion_factor, unit_in
from ..util.arrays import Array, Mask
from .meaning import METHODS
from .recorded_study import RecordedStudy

# The dimensions that are no input's axis. xarray's own `quantile` makes one too.
_OF_SAMPLING = ("sample", "parameter", "other_parameter", "uncertain_input", "n")
_OF_ANY_STUDY = ("quantile", "reading")
# What a table of boreholes gives. The study of `evaluate` does not record that table.
_OF_BOREHOLES = re.compile(r".+_\d+|water_depth")
_MOST_READ = 1_000_000


def foreign_points(result: xr.Dataset, study: RecordedStudy | None) -> list[str]:
    """The signs that some points are not the study's, so that any variable may hold another's."""
    repeated = [f"{dim} repeats a value" for dim in repeated_dimensions(result, study)]
    if study is None:
        return [*repeated, *_inputs_along_axes(result), *_shared_names(result, None)]
    return [
        *_other_values(result, study),
        *repeated,
        *_other_walls(result, study),
        *_other_inputs(result, study),
        *_other_dimensions(result, study),
        *_other_samples(result, study),
        *_shared_names(result, study),
    ]


def foreign_variables(result: xr.Dataset, study: RecordedStudy) -> list[str]:
    """The signs that whole variables come from another study, whose inputs may have differed."""
    other_system = US if study.system == SI else SI
    of_models = []
    in_other_units = []
    for name, variable in result.data_vars.items():
        if not methods_of(variable).items() <= set(zip(study.models, study.methods, strict=True)):
            of_models.append(name)
        elif role_of(variable) == Role.OUTPUT and output_of(variable) in OUTPUTS:
            unit = OUTPUTS[output_of(variable)].units
            if unit_in(study.system, unit) != units_of(variable) == unit_in(other_system, unit):
                in_other_units.append(name)
    return [
        *(f"{name} is of a model that the study lacks" for name in of_models[:1]),
        *(f"{name} is not in the study's units" for name in in_other_units[:1]),
    ]


def rival_inputs(result: xr.Dataset) -> list[str]:
    """The inputs that are given in two ways, such as delta and delta_ratio, as by two parts.

    This serves where there is no study to tell that it gave both.
    """
    fixed = [str(name) for name, x in result.coords.items() if is_input(name, x) and not x.ndim]
    return [
        f"it has both {name} and {PARAMETERS[name].instead_of}"
        for name in fixed
        if name in PARAMETERS and _is_input(result, PARAMETERS[name].instead_of or "")
    ]


def names_its_model(variable: xr.DataArray) -> bool:
    """Whether the variable's name begins with its model, as it then did in every joined part."""
    return str(variable.name).startswith(f"{variable.attrs.get('model')}_")


def repeated_dimensions(result: xr.Dataset, study: RecordedStudy | None) -> list[str]:
    """The dimensions that have a value more often than the study has."""
    repeated = []
    for dim, index in result.indexes.items():
        if dim not in result.dims or index.nlevels > 1 or index.is_unique:
            continue
        if not _may_repeat(result, str(dim), study):
            repeated.append(str(dim))
    return repeated


def _may_repeat(result: xr.Dataset, dim: str, study: RecordedStudy | None) -> bool:
    """Whether the study itself may have given the dimension its repeated values."""
    if study is None:
        return False
    if dim in study.values:
        own = Counter(study.values[dim].ravel().tolist())
        return Counter(result[dim].to_numpy().tolist()) <= own
    if dim == "quantile":
        return Counter(result[dim].to_numpy().tolist()) <= Counter(study.sampling.get("quantiles"))
    if dim in study.unlisted:
        return not _repeats_as_a_join(result.indexes[dim])
    # The points of `evaluate` keep whatever index their user gave them.
    return any(dim in result[name].dims for name in study.unlisted if name in result.coords)


def _repeats_as_a_join(index: "pd.Index[float]") -> bool:
    """Whether the repeats of a long axis are those of two parts, and not of measured values.

    Each part then has no repeat of its own, and runs one way.
    """
    first_repeat = int(index.duplicated().argmax())
    parts = (index[:first_repeat], index[first_repeat:])
    runs_one_way = (x.is_monotonic_increasing or x.is_monotonic_decreasing for x in parts)
    return all(runs_one_way) and parts[1].is_unique and len(parts[1]) > 1


def _models_of(variable: xr.DataArray) -> list[str]:
    return str(variable.attrs["model"]).split(" and ") if "model" in variable.attrs else []


def _statuses(result: xr.Dataset) -> list[xr.DataArray]:
    return [variable for variable in result.data_vars.values() if is_status(variable)]


def _is_blended(result: xr.Dataset) -> bool:
    """Whether values were interpolated or averaged. Masking and joining leave smaller types."""
    return any(x.dtype == np.float64 or "blended" in x.attrs for x in _statuses(result))


def _other_values(result: xr.Dataset, study: RecordedStudy) -> Iterator[str]:
    """The fixed inputs, axes and columns of walls that have values which the study lacks."""
    columns = {name: x for name, x in (study.walls or {}).items() if _is_input(result, name)}
    for name, own in (study.values | columns).items():
        if name not in result.coords:
            if result.sizes.get(name, 0) > own.size:
                yield f"{name} has more values than in the study"
            continue
        coordinate = result[name]
        values = _in_study_units(coordinate, study)
        is_other = ~_is_among(values, own) & pd.notna(values)
        are_numbers = values.dtype.kind in "fiu" and own.dtype.kind in "fiu"
        if is_other.any() and are_numbers and _is_blended(result):
            is_other &= (values < np.nanmin(own)) | (values > np.nanmax(own))
        if is_other.any() and not _holds_nothing(result, coordinate, is_other):
            yield f"{name} has values that the study lacks"


def _is_input(result: xr.Dataset, name: str) -> bool:
    return name in result.coords and is_input(name, result.variables[name])


def _in_study_units(coordinate: xr.DataArray, study: RecordedStudy) -> Array:
    """A coordinate's values, converted back if its user has converted them and said so."""
    values = coordinate.to_numpy()
    parameter = PARAMETERS.get(str(coordinate.name))
    units = units_of(coordinate)
    if parameter is None or not units or coordinate.attrs.get("origin") == "defined":
        return values
    # A user's model may give a newer name of ours a meaning and a unit of its own.
    if parameter.name not in ALL_PARAMETERS and not set(study.methods) <= METHODS.keys():
        return values
    factor = conversion_factor(units, unit_in(study.system, parameter.units))
    if factor is None or values.dtype.kind not in "fiu":
        return values
    return np.asarray(values * float(factor))


def _is_among(values: Array, own: Array) -> Mask:
    """Whether each value is one of the study's, to within rounding."""
    if values.dtype.kind not in "fiub" or own.dtype.kind not in "fiub":
        return np.asarray(np.isin(values.astype(str), own.astype(str)))
    tolerance = 1e-6 if values.dtype == np.float32 else 1e-12
    ordered = np.sort(own.astype(float), axis=None)
    above = np.searchsorted(ordered, values).clip(max=ordered.size - 1)
    below = (above - 1).clip(min=0)
    is_near = [np.isclose(values, ordered[side], tolerance, atol=0) for side in (below, above)]
    return np.asarray(is_near[0] | is_near[1])


def _holds_nothing(result: xr.Dataset, coordinate: xr.DataArray, is_other: Mask) -> bool:
    """Whether these positions are empty, as `reindex` and `interp` leave those beyond an axis."""
    statuses = _statuses(result)
    if coordinate.ndim > 1 or not statuses or any(x.dtype.kind != "f" for x in statuses):
        return False
    positions = {dim: np.flatnonzero(is_other) for dim in coordinate.dims}
    parts = [x.variable.isel(positions, missing_dims="ignore") for x in statuses]
    return all(part.size <= _MOST_READ and bool(part.isnull().all()) for part in parts)


def _other_walls(result: xr.Dataset, study: RecordedStudy) -> Iterator[str]:
    """The finding that the study's table lacks a wall, or has it less often."""
    walls = study.walls or {}
    names = [name for name in walls if _is_input(result, name) and result[name].dims == ("case",)]
    if walls and result.sizes.get("case", 0) > len(next(iter(walls.values()))):
        yield "it has more walls than the study"
    elif names and not _is_blended(result):
        shown = _rows([_in_study_units(result[name], study) for name in names])
        if not shown <= _rows([walls[name] for name in names]):
            yield "it has walls that the study lacks"


def _rows(columns: list[Array]) -> Counter[tuple[str, ...]]:
    """How often each row occurs. As text, an empty cell equals another and rounding is lost."""
    texts = [np.char.mod("%.6g" if x.dtype.kind in "fiub" else "%s", x) for x in columns]
    return Counter(zip(*texts, strict=True))


def _other_inputs(result: xr.Dataset, study: RecordedStudy) -> Iterator[str]:
    """The inputs that only another study can have brought."""
    if study.walls is None:
        return
    for key, coordinate in result.coords.variables.items():
        name = str(key)
        if name in study.names or not is_input(name, coordinate):
            continue
        if _OF_BOREHOLES.fullmatch(name) and _may_have_boreholes(result, study):
            continue
        if name in PARAMETERS and coordinate.attrs.get("long_name") == PARAMETERS[name].long_name:
            yield f"{name} is no input of the study"
        elif "origin" in coordinate.attrs and not _lost_inputs(result, study):
            # Otherwise it may be one of the study's under a new name.
            yield f"{name} is no input of the study"


def _may_have_boreholes(result: xr.Dataset, study: RecordedStudy) -> bool:
    """Whether the result has layers that its study does not record, as one of `evaluate` may."""
    layers = (name for name in ("phi_1", "gamma_1", "c_1") if name not in study.names)
    return not study.walls and any(_is_input(result, name) for name in layers)


def _lost_inputs(result: xr.Dataset, study: RecordedStudy) -> set[str]:
    """The study's names that the dataset no longer has."""
    return {name for name in study.names if name and name not in result.variables}


def _other_dimensions(result: xr.Dataset, study: RecordedStudy) -> Iterator[str]:
    """The dimensions of computed variables that no input of the study accounts for."""
    computed = (x for x in result.data_vars.values() if role_of(x) != Role.ADDED)
    known = {*study.names, *_OF_ANY_STUDY}
    if study.sampling:
        known.update(_OF_SAMPLING)
    if study.walls != {} or _may_have_boreholes(result, study):
        known.add("case")
    for dim in dict.fromkeys(str(dim) for variable in computed for dim in variable.dims):
        if dim in known or result.sizes[dim] < 2:
            continue
        if not _lists_own_points(result, dim, study, known) and not _is_renamed(result, dim, study):
            yield f"the study has no dimension {dim}"


def _lists_own_points(result: xr.Dataset, dim: str, study: RecordedStudy, known: set[str]) -> bool:
    """Whether a dimension lists points of the study, as one does that was stacked or picked."""
    along = [str(name) for name, x in result.coords.variables.items() if dim in x.dims]
    if study.unlisted.intersection(along):
        return True
    keys = [x for x in along if x in known and x not in study.uncertain and result[x].ndim == 1]
    if any(_has_repeats(study.values[x]) for x in keys if x in study.values):
        return True
    points = pd.DataFrame({name: result[name].to_numpy() for name in keys})
    return bool(keys) and not points.duplicated().any()


def _has_repeats(values: Array) -> bool:
    return np.unique(values).size < values.size


def _is_renamed(result: xr.Dataset, dim: str, study: RecordedStudy) -> bool:
    """Whether a dimension can be one of the study's under a new name, or in bins."""
    lost = _lost_inputs(result, study) - set(result.dims)
    lost -= set(re.findall(r"\w+", str(result.attrs.get("envelope", ""))))
    if study.unlisted & lost or dim.removesuffix("_bins") in study.names:
        return True
    if "case" not in result.dims and dim in result.coords and study.walls != {}:
        # A label of the walls, by which they were grouped.
        return result[dim].attrs.get("role") == Role.LABEL
    if _is_input(result, dim):
        axes = (study.values[name] for name in lost if name in study.values)
        values = result[dim].to_numpy()
        return _is_blended(result) or any(_is_among(values, axis).all() for axis in axes)
    lengths = [study.values[name].size for name in lost if name in study.values]
    return result.sizes[dim] in lengths and not _is_blended(result)


def _other_samples(result: xr.Dataset, study: RecordedStudy) -> Iterator[str]:
    """The signs that sampled results were joined along a dimension of their analysis."""
    if not study.sampling:
        return
    if result.sizes.get("sample", 0) > _most_samples(study):
        yield "it has more samples than the study"
    for statuses in _statuses(result):
        # Masking spreads a status along these too, and makes it a float.
        if output_of(statuses) == ANALYSIS_STATUS and statuses.dtype.kind != "f":
            for dim in ("sample", "parameter", "quantile"):
                if dim in statuses.dims and dim not in study.names:
                    yield f"its statistics were joined along {dim}"


def _most_samples(study: RecordedStudy) -> int:
    """A bound on the length of ``sample``. Groups of inputs make it shorter."""
    sampling = study.sampling
    inputs = len(study.uncertain)
    runs = {"monte_carlo": 1, "morris": inputs + 1, "sobol": inputs + 2}
    if sampling.get("second_order"):
        runs["sobol"] += inputs
    points = np.max(sampling["n"]) * sampling.get("replicates", 1)
    return int(points * runs[sampling["method"]])


def _shared_names(result: xr.Dataset, study: RecordedStudy | None) -> Iterator[str]:
    """The finding that several models have a claim to the names without a model, such as K."""
    plain = [
        variable
        for variable in result.data_vars.values()
        if role_of(variable) == Role.OUTPUT and not names_its_model(variable)
    ]
    models = {model for variable in plain for model in _models_of(variable)}
    if len(models) > 1:
        yield "its outputs come from several models"
    elif study is not None and not models <= set(study.models):
        yield "its outputs come from a model that the study lacks"


def _inputs_along_axes(result: xr.Dataset) -> Iterator[str]:
    """The inputs that change along the axis of another, as a join leaves fixed ones that differ."""
    for name, coordinate in result.coords.variables.items():
        is_given = is_input(name, coordinate) and not is_computed_input(coordinate)
        if is_given and coordinate.ndim == 1 and name not in coordinate.dims:
            (dim,) = coordinate.dims
            if _is_input(result, str(dim)):
                yield f"{name} changes along {dim}"
