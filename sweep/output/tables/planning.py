"""Checking a table's options against a result, and choosing its layout."""

import re

import xarray as xr

from ...schema.result import LATER_STATISTIC, Role, is_of_input, role_of, statistic_of
from ...schema.sections import TableSpec
from ...util.messages import InputError
from ..reshaped import check_dataset, restored, with_values
from ..sampled_view import SampledView
from ..uncertain import is_second_order, statistics_in
from ..view import SERIES, View
from .design import DesignTable
from .statistics import asks_for_samples, for_print, with_pairs_once
from .tidy import TidyTable

Table = DesignTable | TidyTable


def plan_formats(result: xr.Dataset, spec: TableSpec) -> dict[str, Table]:
    """The table for each of its formats. Those of a sampled study differ in print."""
    check_dataset(result)
    is_sampled = bool(statistics_in(result))
    planned: dict[bool, Table] = {}
    tables = {}
    for kind in spec.suffixes:
        is_printed = is_sampled and (kind in ("pdf", "tex") or spec.headings == "symbols")
        if is_printed not in planned:
            planned[is_printed] = plan_table(result, spec, is_printed)
        tables[kind] = planned[is_printed]
    return tables


def plan_table(result: xr.Dataset, spec: TableSpec, is_printed: bool = False) -> Table:
    """Check a table against a result's form. Without rows and columns it is tidy.

    If it ``is_printed``, a sampled study's table lists statistics, unless it asks for samples.
    """
    if spec.label is not None and not re.fullmatch(r"[A-Za-z0-9:._/+-]+", spec.label):
        raise InputError(
            f"label = {spec.label!r} is not safe in LaTeX. Use only the letters a to z, digits "
            "and : . _ / + -, as in 'tab:seismic'."
        )
    result = restored(result, (*spec.rows, *spec.columns, *spec.select, *spec.envelope))
    result = with_values(result, spec.value)
    lists_statistics = is_printed and bool(statistics_in(result))
    if lists_statistics and not asks_for_samples(result, spec):
        result, spec = for_print(result, spec)
    result, spec = with_pairs_once(result, spec, lists_statistics)
    view_of = SampledView if lists_statistics else View
    if not spec.rows and not spec.columns:
        names = spec.value or _default_variables(result, bool(spec.envelope))
        if not names:
            raise InputError("The result has no values to tabulate.")
        return TidyTable(view_of(result, names, spec), spec)
    view = view_of(result, spec.value or ["K"], spec)
    rows = [view.dimension("rows", name) for name in spec.rows]
    columns = [view.dimension("columns", name) for name in spec.columns]
    if not columns and len(view.names) > 1 and SERIES not in rows:
        columns = [SERIES]
    return DesignTable(view, spec, rows, columns, view.remaining(rows + columns))


def _waits_to_be_named(statistic: xr.DataArray) -> bool:
    """Whether a tidy table leaves a statistic out by default.

    Pairs would repeat every other value. Programs count on the columns of a Sobol study, which
    had no mean and no deviation in earlier releases.
    """
    is_new_moment = LATER_STATISTIC in statistic.attrs and statistic_of(statistic) != "beta"
    return is_new_moment or is_second_order(statistic)


def _default_variables(result: xr.Dataset, has_envelope: bool) -> list[str]:
    """Every output that is one number a point. Without their samples, their statistics."""
    variables = {str(name): variable for name, variable in result.data_vars.items()}
    statistics = [name for name, variable in variables.items() if statistic_of(variable)]
    if statistics and "sample" not in result.dims:
        statistics = [name for name in statistics if not _waits_to_be_named(variables[name])]
        of_inputs = [name for name in statistics if is_of_input(variables[name])]
        of_outputs = [name for name in statistics if name not in of_inputs]
        # Inputs have no worst case, so an envelope leaves out their statistics.
        return of_outputs if has_envelope else of_outputs + of_inputs
    values = [
        name
        for name, variable in variables.items()
        if role_of(variable) in (Role.OUTPUT, Role.FORMULA, Role.ADDED)
    ]
    # A profile would repeat every other value at each depth, so it stands only alone.
    return [name for name in values if "depth_ratio" not in variables[name].dims] or values
