"""A study's record: what the user asked for, as the tables of a study file.

A result embeds it as text, so the order of its keys is part of the result.
"""

from collections.abc import Mapping

import numpy as np

from ..inputs.shadowing import newer_parameters
from ..models.shared.named import input_name, named_among
from ..schema.labels import IN_COORDINATES
from ..schema.quantities import TABLES
from ..schema.spelling import as_name_list
from ..schema.units import SI
from .checked_inputs import CheckedInputs
from .study import Study

_MOST_RECORDED = 1000


def record_of(inputs: CheckedInputs, study: Study, is_pointwise: bool) -> dict[str, object]:
    """The tables of a study file that asks for this study, with its defaults written out."""
    record: dict[str, object] = {
        "models": _models(inputs, study, is_pointwise),
        "parameters": _parameters(inputs, study, is_pointwise),
    }
    if study.system != SI:
        record["units"] = study.system
    if inputs.outputs is not None:
        record["outputs"] = [str(name) for name in as_name_list(inputs.outputs) or ()]
    if inputs.solve is not None:
        record["solve"] = inputs.solve.record
    if inputs.tables.sizes and not is_pointwise:
        is_short = inputs.tables.sizes["case"] <= _MOST_RECORDED
        record["cases"] = inputs.tables.columns() if is_short else IN_COORDINATES
    if inputs.sampling_record is not None:
        record["sampling"] = inputs.sampling_record
    if inputs.own_names:
        record["define"] = {
            name: _definition(name, inputs, study, is_pointwise) for name in inputs.own_names
        }
    return record


def _models(inputs: CheckedInputs, study: Study, is_pointwise: bool) -> object:
    """The list of models, or the table of named ones with their own values."""
    tables = {}
    for model in named_among(study.models):
        table: dict[str, object] = {"model": model.method.name}
        for parameter in model.entries:
            name = input_name(model, parameter)
            if parameter in model.linked:
                table[parameter] = {"formula": name}
            elif name in study.definitions:
                table[parameter] = _definition(name, inputs, study, is_pointwise)
            else:
                table[parameter] = _entry(name, inputs, study, is_pointwise)
        tables[model.name] = table
    return tables or [model.name for model in study.models]


def _parameters(inputs: CheckedInputs, study: Study, is_pointwise: bool) -> dict[str, object]:
    """The table [parameters]: what was given, the layers of a single borehole, and the defaults."""
    table: dict[str, object] = {}
    solve = study.solve
    if solve is not None and solve.parameter in newer_parameters(study.models):
        # With a value in the record it stays ours, and not the formulas', in a later run.
        table[solve.parameter] = solve.low
    layers = [name for name, values in inputs.tables.values.items() if not values.dims]
    for name in (*inputs.given, *layers, *sorted(study.defaults)):
        if name in study.definitions:
            table[name] = _definition(name, inputs, study, is_pointwise)
        else:
            table[name] = _entry(name, inputs, study, is_pointwise)
    return table


def _definition(
    name: str, inputs: CheckedInputs, study: Study, is_pointwise: bool
) -> dict[str, object]:
    """The table of a defined name: its value or formula, and the keys that describe it."""
    definition = study.definitions[name]
    table: dict[str, object] = {}
    if definition.formula is not None:
        table["formula"] = definition.formula.text
    elif name in inputs.entries:
        entry = _entry(name, inputs, study, is_pointwise)
        table = entry if isinstance(entry, dict) else {"value": entry}
    table.update(definition.notes)
    if name in inputs.own_names:
        table["units"] = definition.quantity.units
    return table


def _entry(name: str, inputs: CheckedInputs, study: Study, is_pointwise: bool) -> object:
    """A name's value, list, range or distribution, or `IN_COORDINATES`."""
    # A distribution has no values.
    data = study.values[name].data if name in study.values else np.empty(0)
    if name == "deflection":
        depths, movements = data
        return {"depth": depths.tolist(), "movement": movements.tolist()}
    if is_pointwise and data.ndim and name not in TABLES:
        return IN_COORDINATES
    entry = inputs.entries.get(name)
    if isinstance(entry, Mapping):
        return {key: _plain(value) for key, value in entry.items()}
    return data.tolist() if data.size <= _MOST_RECORDED else IN_COORDINATES


def _plain(value: object) -> object:
    """A number of a range or a distribution in Python's own type. A list is in that already."""
    return value if isinstance(value, list) else np.asarray(value).item()
