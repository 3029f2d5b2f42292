"""Which statistics a table of a sampled study lists, and along what."""

import xarray as xr

from ...schema.result import find_statistic, is_of_input, statistic_name, statistic_of, subject_of
from ...schema.sections import TableSpec
from ..select import find_variables
from ..uncertain import (
    OTHER_PARAMETER,
    PARAMETER,
    along_pairs,
    at_largest_size,
    has_pairs,
    in_one_triangle,
    is_second_order,
    names_of,
    select_parameters,
    statistics_in,
    subjects_named,
    with_named_pairs,
)
from ..view import SERIES

# What a printed table lists of an output, from left to right.
_LISTED = ("S1", "ST", "S2", "mu_star", "sigma", "mean", "sd", "beta", "quantile")
_QUANTILE = "quantile"


def asks_for_samples(result: xr.Dataset, spec: TableSpec) -> bool:
    """Whether the user placed or selected the samples, or something that varies along them."""
    named = names_of(result, (*spec.rows, *spec.columns, *spec.select, *spec.envelope))
    return any("sample" in result[name].dims for name in named)


def for_print(result: xr.Dataset, spec: TableSpec) -> tuple[xr.Dataset, TableSpec]:
    """The result and the options of a printed table that lists statistics in place of samples."""
    placed = (*spec.rows, *spec.columns)
    result = at_largest_size(result, (*placed, *spec.select, *spec.envelope))
    dims = names_of(result, placed)
    typed = spec.value or (["K"] if placed else _default_subjects(result, spec))
    names = []
    is_expanded = False
    for name in typed:
        subjects = subjects_named(result, name)
        is_expanded |= bool(subjects)
        for subject in subjects:
            names += _statistics_of(result, subject, dims if placed else None)
        if not subjects:
            names += _variables_named(result, name)
    names = _without_half_widths(result, list(dict.fromkeys(names)))
    if is_expanded and _QUANTILE not in dims and not spec.envelope:
        result, names = _with_quantiles_apart(result, spec, names)
    spec = spec.model_copy(update={"value": names})
    if placed and is_expanded:
        spec = _with_statistics_placed(result, spec, dims)
    return result, spec


def _variables_named(result: xr.Dataset, name: str) -> list[str]:
    """The statistics that a name stands for. A view finds anything else by itself."""
    if "governing" in name.casefold():
        return [name]
    return find_variables(result, name)


def _default_subjects(result: xr.Dataset, spec: TableSpec) -> list[str]:
    """Every output with statistics. Profiles stand only alone, and inputs have no worst case."""
    statistics = [x for x in statistics_in(result) if not (spec.envelope and is_of_input(x))]
    statistics = [x for x in statistics if "depth_ratio" not in x.dims] or statistics
    return list(dict.fromkeys(map(subject_of, sorted(statistics, key=is_of_input))))


def _statistics_of(result: xr.Dataset, subject: str, placed: set[str] | None) -> list[str]:
    """An output's statistics: all in a tidy table, and otherwise those that suit its layout."""
    found = (find_statistic(result, subject, statistic) for statistic in _LISTED)
    variables = [result[name] for name in found if name is not None]
    if placed is not None:
        for dim in (OTHER_PARAMETER, _QUANTILE):
            if dim in placed:
                variables = [x for x in variables if dim in x.dims] or variables
        if OTHER_PARAMETER not in placed:
            variables = [x for x in variables if not is_second_order(x)]
        variables = [x for x in variables if PARAMETER in x.dims] or variables
    return [str(variable.name) for variable in variables]


def _without_half_widths(result: xr.Dataset, names: list[str]) -> list[str]:
    """The names, less the half-widths that are printed beside their own statistics."""
    shown = [result[name] for name in names if name in result.data_vars]
    beside = {find_statistic(result, subject_of(x), f"{statistic_of(x)}_conf") for x in shown}
    return [name for name in names if name not in beside]


def _with_quantiles_apart(
    result: xr.Dataset, spec: TableSpec, names: list[str]
) -> tuple[xr.Dataset, list[str]]:
    """Give each quantile a variable, so that it has a column beside the mean."""
    if _QUANTILE not in result.dims or _QUANTILE in names_of(result, spec.select):
        return result, names
    apart = []
    for name in names:
        if name not in result.data_vars or statistic_of(result[name]) != _QUANTILE:
            apart.append(name)
            continue
        for index, level in enumerate(result[_QUANTILE].to_numpy()):
            percent = f"{100 * level:.10g}%"
            own = result[name].isel({_QUANTILE: index}, drop=True)
            apart.append(statistic_name(subject_of(own), percent))
            long_name = f"{percent} {own.attrs.get('long_name', _QUANTILE)}"
            result = result.assign(
                {apart[-1]: own.assign_attrs(statistic=percent, long_name=long_name)}
            )
    return result, apart


def _with_statistics_placed(result: xr.Dataset, spec: TableSpec, placed: set[str]) -> TableSpec:
    """The options with parameters down the page and statistics across, unless they are placed."""
    rows, columns = list(spec.rows), list(spec.columns)
    has_parameters = any(PARAMETER in result[x].dims for x in spec.value if x in result.data_vars)
    if has_parameters and PARAMETER not in placed | names_of(result, spec.select):
        rows.append(PARAMETER)
    if len(spec.value) > 1 and SERIES not in (name.casefold() for name in (*rows, *columns)):
        columns.append(SERIES)
    return spec.model_copy(update={"rows": rows, "columns": columns})


def with_pairs_once(
    result: xr.Dataset, spec: TableSpec, is_printed: bool
) -> tuple[xr.Dataset, TableSpec]:
    """The result and the options of a table in which each pair of parameters is given once."""
    if OTHER_PARAMETER not in result.dims:
        return result, spec
    found = (key for name in spec.value for key in _variables_named(result, name))
    names = [name for name in found if name in result.data_vars]
    if not has_pairs(result, names):
        return result, spec
    result, others = select_parameters(result, spec.select)
    spec = spec.model_copy(update={"select": others})
    rows, columns = (names_of(result, side) for side in (spec.rows, spec.columns))
    both = {PARAMETER, OTHER_PARAMETER}
    if OTHER_PARAMETER in rows | columns and not (both <= rows or both <= columns):
        return in_one_triangle(result), spec
    has_singles = any(PARAMETER in result[x].dims and not is_second_order(result[x]) for x in names)
    if not is_printed and has_singles:
        return in_one_triangle(result), spec
    if not is_printed and not spec.rows and not spec.columns:
        return along_pairs(result), spec
    sides = {
        key: [name for name in side if OTHER_PARAMETER not in names_of(result, [name])]
        for key, side in (("rows", spec.rows), ("columns", spec.columns))
    }
    return with_named_pairs(result, has_singles), spec.model_copy(update=sides)
