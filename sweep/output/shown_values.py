"""The variables that a chart's or a table's names stand for, governing cases among them."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from ..schema.result import COMPUTED_BY, INPUTS_TAKEN
from ..schema.spelling import match_name, normalised_name
from ..util.messages import InputError
from .design_envelope import has_worst_case, main_loads
from .governing import (
    GOVERNS,
    case_levels,
    governing_attributes,
    governing_name,
    governing_names,
    no_case,
    prefix_of,
)
from .select import find_variables, is_reason

# What the notes of a governing case take from the variable that it holds for.
_PROVENANCE = (
    COMPUTED_BY,
    INPUTS_TAKEN,
    "source",
    "comment",
    "side",
    "parameters",
    "without_effect",
    "formulas",
    "ancillary_variables",
)

StandIns = dict[str, xr.Variable]


def find_values(
    result: xr.Dataset, names: Sequence[str], over: Sequence[str]
) -> tuple[list[str], StandIns]:
    """The full names of the variables to show, and a stand-in for each governing case among them.

    A stand-in has the case's dimensions and attributes, and no values. ``over`` are the dimensions
    of an envelope that is still to be taken: its cases are those of the first value that is shown.
    """
    found = {name: find_variables(result, name) for name in names if not _is_case(result, name)}
    shown = [key for keys in found.values() for key in keys]
    stand_ins: StandIns = {}
    for name in names:
        if name not in found:
            offered = _stored(result, over) | _to_come(result, over, shown)
            found[name] = _cases_named(result, name, offered, shown)
            stand_ins |= {key: offered[key] for key in found[name]}
    return list(dict.fromkeys(key for name in names for key in found[name])), stand_ins


def check_drawable(result: xr.Dataset, names: Sequence[str], stand_ins: StandIns) -> None:
    """Refuse to draw words as if they were amounts."""
    for name in names:
        if name in stand_ins:
            raise InputError(f"{name} names cases, which a chart cannot draw. Show it in a table.")
        if is_reason(result[name]):
            raise InputError(
                f"{name} is in words, which a chart cannot draw. Show it in a table, or draw "
                "the status."
            )


def _is_case(result: xr.Dataset, name: str) -> bool:
    """Whether a name asks for a governing case. A name that the user has taken stays theirs."""
    spelling = normalised_name(name)
    if normalised_name("governing") not in spelling:
        return False
    own = set(result.variables) - set(governing_names(result))
    return not any(normalised_name(str(key)) == spelling for key in own)


def _cases_named(
    result: xr.Dataset, name: str, offered: Mapping[str, xr.Variable], shown: Sequence[str]
) -> list[str]:
    """The governing case of this name, or that of each model that is shown."""
    if not offered:
        raise InputError(
            f"The result has no variable '{name}'. A governing case needs an envelope over a "
            "dimension along which the values vary."
        )
    short_names = {key: case.attrs["output"] for key, case in offered.items()}
    chosen = match_name("governing case", name, dict.fromkeys([*short_names.values(), *offered]))
    if chosen not in short_names.values():
        return [chosen]
    fitting = [key for key, short in short_names.items() if short == chosen]
    of_shown = {prefix_of(result[key]) + chosen for key in shown}
    return [key for key in fitting if key in of_shown] or fitting


def _stored(result: xr.Dataset, over: Sequence[str]) -> StandIns:
    """The stand-ins for the cases of an earlier envelope."""
    stand_ins = {}
    for name in governing_names(result):
        case = result.variables[name]
        # Only its own variable can tell which of them governs in a second envelope.
        if case.attrs[GOVERNS] in result.data_vars or not over:
            stand_ins[name] = _stand_in(result, case, case.attrs, no_case(case))
    return stand_ins


def _to_come(result: xr.Dataset, over: Sequence[str], shown: Sequence[str]) -> StandIns:
    """The stand-ins for the cases of an envelope that is still to be taken."""
    dims = [match_name("dimension for the envelope", name, map(str, result.dims)) for name in over]
    values = [name for name in shown if has_worst_case(result[name])]
    stand_ins: StandIns = {}
    for subject in (*values, *main_loads(result, dims)):
        variable = result[subject]
        for dim in dims:
            name = governing_name(variable, dim)
            if dim in variable.dims and name not in stand_ins and name not in result.variables:
                attributes = governing_attributes(result, subject, dim)
                empty = no_case(case_levels(result, dim))
                stand_ins[name] = _stand_in(result, variable.variable, attributes, empty)
    return stand_ins


def _stand_in(
    result: xr.Dataset, like: xr.Variable, attributes: Mapping[str, str], empty: float | str
) -> xr.Variable:
    """A variable of this shape that holds no memory."""
    subject = attributes[GOVERNS]
    given = result[subject].attrs if subject in result.data_vars else {}
    provenance = {key: given[key] for key in _PROVENANCE if key in given}
    return xr.Variable(like.dims, np.broadcast_to(empty, like.shape), {**attributes, **provenance})
