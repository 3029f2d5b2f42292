"""Checking a borehole table's properties: against the study, for empty cells, and for range."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..models.model import Model
from ..schema.quantities import GIVEN_COEFFICIENTS, PARAMETERS
from ..util.arrays import Mask
from .account import record
from .column_values import BLANK_ADVICE, checked_array
from .layer_depths import LogColumns
from .numbers import refuse_gaps
from .sources import Source

# The properties that logs give for only some layers, and what a blank then is.
_OF_SOME_LAYERS = {
    "gamma_sat": "gamma",
    "gamma_sub": "taken from gamma_sat, or else gamma",
    **dict.fromkeys(GIVEN_COEFFICIENTS, "the method's, from phi"),
}
# The properties that a layer may do without, if it has one of these. The model checks that it may:
# that the layer is under water, or that the coefficient is the one for its side.
_STAND_INS = {"gamma": ("gamma_sub",), "phi": (*GIVEN_COEFFICIENTS, "K0")}


def check_property(
    columns: LogColumns, name: str, model: Model, in_study: Collection[str], source: Source
) -> None:
    """Check a property's column against the study, for empty cells, and for its range."""
    table = columns.table
    column = columns.positions[name]
    gaps = np.isnan(columns.numbers[name])
    rivals = [x for x in in_study if x in PARAMETERS and name in (x, PARAMETERS[x].instead_of)]
    if rivals and not gaps.any():
        problem = f"{rivals[0]} is also given in the study, where it would have no effect."
        raise table.error_at(column, f"{problem} To replace one layer's, give {name}_1 and so on.")

    # A layer without its own phi would take the study's, which its user must ask for.
    stand_ins = () if name == "phi" and rivals else _STAND_INS.get(name, ())
    needed = gaps & ~_has_any(columns, stand_ins)
    if name not in _OF_SOME_LAYERS and source.blank != "default":
        refuse_gaps(table, column, needed, BLANK_ADVICE)
    if needed.any():
        fallback = "the study's, or the default"
        if name in _OF_SOME_LAYERS and not rivals:
            fallback = _OF_SOME_LAYERS[name]
        record(f"Note: in {table.name}, where {name} is blank it is {fallback}.")
    if name in GIVEN_COEFFICIENTS and (~gaps & _has_any(columns, ["phi"])).any():
        record(f"Note: in {table.name}, a layer with both phi and {name} takes that {name}.")
    # The range is that of the first layer, but a message should not name a layer.
    parameter = replace(model.parameters[f"{name}_1"], name=name)
    owner = replace(model, parameters={name: parameter})
    checked_array(table, column, parameter, columns.numbers[name], [owner])


def _has_any(columns: LogColumns, names: Collection[str]) -> Mask:
    """Which layers have a value for any of these properties."""
    found = np.zeros(len(columns.table.rows), bool)
    for name in names:
        if name in columns.numbers:
            found |= ~np.isnan(columns.numbers[name])
    return found


def require_phi(columns: LogColumns, in_study: Collection[str]) -> None:
    """Refuse a layer that gets no phi from anywhere, as release 0.2.0 did.

    That refusal is what lets a title such as Ka give its parameter: see `newer_columns.py`.
    """
    if "phi" in columns.numbers and not any(x.partition("_")[0] == "phi" for x in in_study):
        refuse_gaps(columns.table, columns.positions["phi"], np.isnan(columns.numbers["phi"]))
