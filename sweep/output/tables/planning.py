"""Checking a table's options against a result, and choosing its layout."""

import re

import xarray as xr

from ...schema.result import Role, is_of_input, role_of, statistic_of
from ...schema.sections import TableSpec
from ...util.messages import InputError
from ..reshaped import restored, with_values
from ..view import SERIES, View
from .design import DesignTable
from .tidy import TidyTable

Table = DesignTable | TidyTable


def plan_table(result: xr.Dataset, spec: TableSpec) -> Table:
    """Check a table against a result's form. Without rows and columns it is tidy."""
    if spec.label is not None and not re.fullmatch(r"[A-Za-z0-9:._/+-]+", spec.label):
        raise InputError(
            f"label = {spec.label!r} is not safe in LaTeX. Use only the letters a to z, digits "
            "and : . _ / + -, as in 'tab:seismic'."
        )
    result = restored(result, (*spec.rows, *spec.columns, *spec.select, *spec.envelope))
    result = with_values(result, spec.value)
    if not spec.rows and not spec.columns:
        names = spec.value or _default_variables(result, bool(spec.envelope))
        if not names:
            raise InputError("The result has no values to tabulate.")
        return TidyTable(View(result, names, spec), spec)
    view = View(result, spec.value or ["K"], spec)
    rows = [view.dimension("rows", name) for name in spec.rows]
    columns = [view.dimension("columns", name) for name in spec.columns]
    if not columns and len(view.names) > 1 and SERIES not in rows:
        columns = [SERIES]
    return DesignTable(view, spec, rows, columns, view.remaining(rows + columns))


def _default_variables(result: xr.Dataset, has_envelope: bool) -> list[str]:
    """Every output that is one number a point. Without their samples, their statistics."""
    variables = {str(name): variable for name, variable in result.data_vars.items()}
    statistics = [name for name, variable in variables.items() if statistic_of(variable)]
    if statistics and "sample" not in result.dims:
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
