"""A column as a parameter's values: its empty cells, and its range."""

from collections.abc import Sequence

import numpy as np

from ..inputs.values import as_array, check_range
from ..models.model import Model
from ..schema.quantities import GIVEN_COEFFICIENTS, MAY_HAVE_GAPS, PARAMETERS, Parameter
from ..util.arrays import Array, Floats
from ..util.messages import InputError
from ..util.text import count_of
from .account import record
from .numbers import check_computed, refuse_gaps
from .sources import Source
from .table import InputTable
from .titles import parameter_in

BLANK_ADVICE = ' With blank = "default" it would take the default.'


def parameter_values(
    table: InputTable,
    column: int,
    parameter: Parameter,
    numbers: Floats | None,
    models: Sequence[Model],
    source: Source,
) -> Array:
    """A parameter's column, with its empty cells filled and its range checked.

    ``numbers`` is None for a parameter that takes words.
    """
    cells: Array
    if numbers is None:
        cells = np.array(table.text(column), object)
        gaps = cells == ""
        for index in range(len(cells)):
            check_computed(table, column, index)
    else:
        cells = numbers
        gaps = np.isnan(numbers)
    if gaps.any():
        default = _default(parameter, models)
        if default is None:
            refuse_gaps(table, column, gaps, _advice_for_needed(table, parameter.name))
        if source.blank != "default":
            refuse_gaps(table, column, gaps, BLANK_ADVICE)
        cells[gaps] = default
        rows = count_of(int(gaps.sum()), "row")
        meaning = "is left out" if parameter.name in MAY_HAVE_GAPS else f"is {default}"
        record(f"Note: in {table.name}, {parameter.name} {meaning} where it is blank ({rows}).")
    return checked_array(table, column, parameter, cells, models)


def _advice_for_needed(table: InputTable, name: str) -> str:
    """What to do about an empty cell of a parameter that every wall needs, if there is a way."""
    titles = (table.mapped.get(column, title) for column, title in enumerate(table.header))
    if name != "phi" or not any(parameter_in(x).name in GIVEN_COEFFICIENTS for x in titles):
        return ""
    return (
        " If some walls have a given coefficient instead, title this column phi_1, which a wall "
        'may leave out with blank = "default".'
    )


def _default(parameter: Parameter, models: Sequence[Model]) -> float | str | None:
    """What an empty cell stands for, or None if the parameter is needed or the models differ."""
    name = parameter.name
    if name in MAY_HAVE_GAPS:
        return np.nan
    if parameter.ratio_to:
        return PARAMETERS[parameter.instead_of].default
    defaults = {model.parameters[name].default for model in models if name in model.parameters}
    defaults.discard(None)
    if not defaults:
        return models[0].side if name == "side" else parameter.default
    return defaults.pop() if len(defaults) == 1 else None


def checked_array(
    table: InputTable, column: int, parameter: Parameter, cells: Array, models: Sequence[Model]
) -> Array:
    """The column as the parameter's array, or an error at its first cell out of range."""

    def check_first(count: int) -> Array:
        array = as_array(parameter, cells[:count])
        given = array[~np.isnan(array)] if array.dtype.kind == "f" else array
        for model in models:
            if parameter.name in model.parameters:
                check_range(model.parameters[parameter.name], given, model.name)
        return array

    try:
        return check_first(len(cells))
    except InputError as error:
        problem = str(error)
    # The checks name no row, so bisect for the fewest rows that fail them.
    passing = 0
    failing = len(cells)
    while failing - passing > 1:
        middle = (passing + failing) // 2
        try:
            check_first(middle)
            passing = middle
        except InputError as error:
            problem = str(error)
            failing = middle
    raise table.error_at(column, problem, failing - 1)
