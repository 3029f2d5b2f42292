"""A `Study` from what a user gives: axes to cross, or arrays to take point by point."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..messages import InputError
from ..models.common.model import Model
from ..models.common.systems import SI
from ..models.common.vocabulary import PARAMETERS, TABLES, Parameter
from ..parameters.names import (
    as_taken,
    canonical,
    find_models,
    listed,
    names_taken,
    parameter_named,
    plain,
)
from ..parameters.plausibility import warn_of_other_units
from ..parameters.quantities import unit_in_text
from ..parameters.units import GRADES, spelt
from ..parameters.values import Values, as_array, check_range, typed_number
from ..reader.deflection import read_deflection
from ..reader.frames import aligned
from .study import Study, Sweep, assemble
from .tables import Tabled, mention_limits, read_tables

# In a result's copy of its study, this stands for values too many to repeat.
IN_COORDINATES = "see the coordinates"
_MOST_RECORDED = 1000


def crossed_study(
    model: Any,
    parameters: Mapping[str, Any],
    *,
    outputs: Any = None,
    cases: Any = None,
    strata: Any = None,
    sampling: Any = None,
    units: Any = SI,
    folder: Path = Path(),
) -> Study:
    """Each sequence is an axis, in the order given. Files are relative to ``folder``."""
    models = find_models(model, units)
    given: dict[str, Any] = canonical(parameters, models)
    values, record = _tables(given, folder, models), _record(models, outputs)
    tabled = read_tables(cases, strata, models, given, folder, record.get("outputs", ()))
    values, sizes = values | tabled.values, tabled.sizes
    if sizes:
        record["cases"] = tabled.columns() if sizes["case"] <= _MOST_RECORDED else IN_COORDINATES

    uncertain = {name: table for name, table in given.items() if _is_distribution(table)}
    for name, entry in given.items():
        if name in TABLES or name in uncertain:
            continue
        array = as_array(as_taken(name, models), entry)
        if array.ndim > 1:
            raise InputError(f"{name} has {array.ndim} dimensions, but an axis is a flat list.")
        values[name] = Values((name,) * array.ndim, array)
        if array.ndim:
            sizes[name] = len(array)

    spec, design = None, ""
    if uncertain or sampling is not None:
        spec, tables, samples, design = _sample(models, uncertain, sampling)
        given |= tables
        values |= {name: Values(("sample",), column) for name, column in samples.items()}
        sizes["sample"] = len(next(iter(samples.values())))
        record["sampling"] = spec.model_dump()
    sweeps, values, defaults = _assembled(models, values, sizes, outputs, given, tabled)
    layers = [name for name, (dims, _) in tabled.values.items() if not dims]
    for name in (*given, *layers, *sorted(defaults)):
        record["parameters"][name] = _recorded(name, given.get(name), values[name].data)
    return Study(sweeps, values, defaults, record, tabled.labels, spec, tuple(uncertain), design)


def _assembled(
    models: Sequence[Model],
    values: Mapping[str, Values],
    sizes: Mapping[str, int],
    outputs: Any,
    given: Mapping[str, Any],
    tabled: Tabled,
) -> tuple[tuple[Sweep, ...], dict[str, Values], frozenset[str]]:
    """As `assemble`, with the notes and warnings about what was given."""
    sweeps, filled, defaults = assemble(models, values, sizes, outputs, tabled.values)
    mention_limits(tabled, filled, defaults, models)
    for name, (_, data) in values.items():
        # A value with its own unit leaves no doubt.
        is_stated = isinstance(given.get(name), str) and unit_in_text(given[name])
        if name in PARAMETERS and not is_stated:
            warn_of_other_units(as_taken(name, models), data)
    return sweeps, filled, defaults


def pointwise_study(
    model: Any,
    parameters: Mapping[str, Any],
    *,
    outputs: Any = None,
    strata: Any = None,
    units: Any = SI,
) -> Study:
    """Arrays broadcast against each other: by name if they are xarray's, else as in NumPy."""
    import xarray as xr

    models = find_models(model, units)
    given, index = _paired(canonical(parameters, models), models)
    tabled = read_tables(None, strata, models, given, Path(), ())
    values = _tables(given, Path(), models) | tabled.values
    for name, entry in given.items():
        if _is_distribution(entry):
            raise InputError(f"{name} is a distribution, which only a sweep or a study can take.")
    arrays = {
        name: as_array(as_taken(name, models), x) for name, x in given.items() if name not in TABLES
    }
    labelled = {
        name: x for name, x in given.items() if isinstance(x, xr.DataArray) and name in arrays
    }
    try:
        named = [xr.DataArray(np.empty(n), dims=dim) for dim, n in tabled.sizes.items()]
        named += labelled.values()
        xr.align(*named, join="exact", copy=False)
        sizes = {str(dim): size for x in named for dim, size in x.sizes.items()}
        bare = [array.shape for name, array in arrays.items() if name not in labelled]
        shape = np.broadcast_shapes(tuple(sizes.values()), *bare)
        if named and shape != tuple(sizes.values()):
            raise ValueError
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items() if array.ndim)
        raise InputError(
            f"These do not line up point by point, by shape or by coordinates: {shapes}. "
            "To cross them, use sweep."
        ) from None
    if not named:
        sizes = {"point" if len(shape) == 1 else f"dim_{i}": size for i, size in enumerate(shape)}

    for name, array in arrays.items():
        if name in labelled:
            values[name] = Values(tuple(map(str, labelled[name].dims)), array)
        else:
            trailing = list(sizes)[len(sizes) - array.ndim :]
            dims = tuple(d for d, n in zip(trailing, array.shape, strict=True) if n == sizes[d])
            values[name] = Values(dims, array.reshape([sizes[dim] for dim in dims]))
    sweeps, values, defaults = _assembled(models, values, sizes, outputs, given, tabled)
    for dim in sizes.keys() & values.keys():
        if values[dim].dims != (dim,):
            raise InputError(f"The dimension '{dim}' does not hold the parameter {dim}: rename it.")
    labels = tabled.labels | {
        str(name): (coordinate.dims, coordinate.to_numpy(), coordinate.attrs)
        for array in labelled.values()
        for name, coordinate in array.coords.items()
        if name not in values and coordinate.ndim
    }
    for name, column in index.items():
        along = [dim for dim, size in sizes.items() if size == len(column)][-1:]
        labels |= {name: (tuple(along), column, {})} if along and name not in values else {}
    variables = {sweep.prefix + name for sweep in sweeps for name in (*sweep.outputs, "status")}
    own_dims = {dim for name in values.keys() & TABLES for dim in values[name].dims}
    for name in (sizes.keys() | labels.keys()) & (variables | own_dims):
        raise InputError(f"The result needs the name '{name}': rename that dimension or index.")
    record = _record(models, outputs)
    for name, (_, data) in values.items():
        is_pointwise = data.ndim and name not in TABLES
        record["parameters"][name] = IN_COORDINATES if is_pointwise else _recorded(name, None, data)
    return Study(sweeps, values, defaults, record, labels)


def _paired(
    given: dict[str, Any], models: Sequence[Model]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Series paired by their index, and that index's labels. An index can be a parameter too."""
    points, index = aligned({name: x for name, x in given.items() if name not in TABLES})
    labels = {}
    for title, column in index.items():
        name = parameter_named(title)
        if name is None or name not in names_taken(models) or name in TABLES:
            labels[title] = column
        elif name not in given:
            points[name] = column
    return given | points, labels


def _is_distribution(entry: Any) -> bool:
    return isinstance(entry, Mapping) and "distribution" in map(plain, map(str, entry))


def _tables(given: Mapping[str, Any], folder: Path, models: Sequence[Model]) -> dict[str, Values]:
    tables = {}
    if "deflection" in given:
        profile = read_deflection(given["deflection"], folder, models[0].system)
        tables["deflection"] = Values(("", "reading"), profile)
    if "depth_ratio" in given:
        depths = as_array(PARAMETERS["depth_ratio"], given["depth_ratio"]).ravel()
        check_range(PARAMETERS["depth_ratio"], depths, "a pressure profile")
        tables["depth_ratio"] = Values(("depth_ratio",), depths)
    return tables


def _sample(
    models: Sequence[Model], uncertain: Mapping[str, Any], sampling: Any
) -> tuple[Any, dict[str, Any], dict[str, Any], str]:
    """The sampling spec, each distribution's table, the samples and their design's hash."""
    from .sampling import check_keys, check_support, draw
    from .specs import DistributionSpec, SamplingSpec, validated

    if sampling is None:
        raise InputError(
            f"{next(iter(uncertain))} is a distribution, so the study needs [sampling], "
            'with method = "sobol", "morris" or "monte_carlo", and n.'
        )
    spec = validated(SamplingSpec, sampling, "[sampling]")
    if not uncertain:
        raise InputError("[sampling] needs at least one parameter that is a distribution.")
    distributions = {}
    for name, table in uncertain.items():
        table = _in_numbers(as_taken(name, models), table)
        distributions[name] = validated(DistributionSpec, table, f"the distribution of {name}")
        check_keys(name, distributions[name])
        for model in models:
            if name in model.parameters:
                check_support(model.parameters[name], distributions[name], model.name)
    samples, design = draw(spec, distributions)
    samples |= {name: samples[name].round() for name in samples if PARAMETERS[name].whole}
    tables = {name: entry.model_dump(exclude_none=True) for name, entry in distributions.items()}
    return spec, tables, samples, design


def _in_numbers(parameter: Parameter, table: Mapping[str, Any]) -> dict[str, Any]:
    """A distribution's table, with any value that has its own unit converted."""
    numbers = dict(table)
    for key, x in table.items():
        if isinstance(x, str) and plain(str(key)) != "distribution":
            where = f"{key} of {parameter.name}"
            if plain(str(key)) == "sd" and spelt(unit_in_text(x)) in GRADES:
                raise InputError(f"{where} = {x!r} is ambiguous: give it as a plain number.")
            numbers[key] = typed_number(parameter, x, where)
    return numbers


def _record(models: Sequence[Model], outputs: Any) -> dict[str, Any]:
    record: dict[str, Any] = {"models": [model.name for model in models], "parameters": {}}
    if models[0].system != SI:
        record["units"] = models[0].system
    if outputs is not None:
        record["outputs"] = [*map(str, listed(outputs) or ())]
    return record


def _recorded(name: str, entry: Any, data: Any) -> Any:
    if name == "deflection":
        return {"depth": data[0].tolist(), "movement": data[1].tolist()}
    if isinstance(entry, Mapping):
        return {key: np.asarray(value).item() for key, value in entry.items()}
    return data.tolist() if data.size <= _MOST_RECORDED else IN_COORDINATES
