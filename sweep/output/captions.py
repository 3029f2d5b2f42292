"""The notes under a chart or a table: its method, the inputs that decided it, and its warnings."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from earthsweep.kernels import status

from ..schema.result import (
    COMPUTED_BY,
    OF_MODEL,
    REPLACES,
    Role,
    inputs_read,
    is_computed_input,
    is_input,
    is_of_own_model,
    methods_of,
    role_of,
    statistic_of,
    units_of,
    warnings_of,
)
from ..util.arrays import contiguous_steps, rectangles
from .claims import is_certain
from .envelope_notes import envelope_notes
from .level_names import amount_text, point_names
from .sampling_notes import sampling_notes
from .view import SERIES, View
from .view_meaning import meaning_notes
from .wording import one_line, short_text

# Walls are listed one by one while their inputs fit in so many letters, and otherwise as ranges.
CHART_LETTERS = 900
TABLE_LETTERS = 8000
_READ_AT_ONCE = 1_000_000
_MOST_PLACES = 40


def notes_of(view: View, placed: Sequence[str], described: Sequence[str], room: int) -> list[str]:
    """Every note that a reader of these values needs.

    ``placed`` are the dimensions that vary. The inputs of walls along one of them are listed, in
    about ``room`` letters, unless it is among those that are ``described`` elsewhere.
    """
    fixed = stated_inputs(view, placed)
    listed = [dim for dim in (*placed, *view.enveloped) if dim not in described]
    # Only a wall's inputs are described elsewhere, and not those that a join has spread.
    is_as_computed = "study" in view.result.attrs and is_certain(view.result)
    return [
        *users_notes(view),
        *general_notes(view),
        *_fixed(fixed),
        *(note for dim in dict.fromkeys(listed) for note in _inputs_along(view, dim, room)),
        *_changing_inputs(view, listed if is_as_computed else [*placed, *view.enveloped]),
        *_formulas(view),
        *_uncertain(view),
        *sampling_notes(view),
        *_measured_movement(view),
        *_replaced(view),
        *_not_taken(view, [*fixed, *placed]),
        *_blended(view),
        *envelope_notes(view),
        *_input_warnings(view),
    ]


def general_notes(view: View) -> list[str]:
    """Those of `notes_of` that a report may state once for all: the meanings and the methods.

    Every other note belongs to its own chart or table.
    """
    return [*meaning_notes(view), *_methods(view)]


def users_notes(view: View) -> list[str]:
    """The user's own ``note``: a note for each of its lines."""
    lines = (one_line(line).strip() for line in view.note.splitlines())
    return [line for line in lines if line]


def warning_notes(view: View) -> list[str]:
    """Those of `notes_of` that are never left out: the warnings, and that values were blended."""
    return [*_blended(view), *_input_warnings(view)]


def _input_warnings(view: View) -> list[str]:
    return [f"Warning: {line}" for line in warnings_of(view.result)]


def _blended(view: View) -> list[str]:
    stated = (x.attrs["blended"] for x in view.result.values() if "blended" in x.attrs)
    return list(dict.fromkeys(stated))


def stated_inputs(view: View, placed: Sequence[str]) -> dict[str, xr.DataArray]:
    """The fixed coordinates that a reader should be told: labels, and inputs that played a part."""
    return {
        name: coordinate
        for name, coordinate in view.fixed(placed).items()
        if view.is_decided_by(name)
    }


def gaps_explained(view: View) -> list[str]:
    """Why a value is missing or infinite although its status shows no failure.

    This reads the values of every variable that can have such a gap.
    """
    notes = []
    for series, name in enumerate(view.names):
        variable = view.result[name]
        role = role_of(variable)
        is_complete = role == Role.OUTPUT and "missing" not in variable.attrs
        if is_complete or role == Role.FAILURES or view.is_worded(name):
            continue
        has_gap, has_infinity = _scan(view, series)
        if has_gap:
            reason = variable.attrs.get("missing", _unknown_gap(role))
            notes.append(f"Where {name} has no value although the soil has a solution: {reason}")
        # The caveat of a reliability index says why it may be infinite.
        if has_infinity and statistic_of(variable) != "beta":
            notes.append(f"{name} is infinite (inf) in places, as after a division by zero.")
    return [note if note.endswith(".") else f"{note}." for note in notes]


def _unknown_gap(role: Role) -> str:
    """The likely cause of a gap in a variable that does not state its own."""
    if role == Role.STATISTIC:
        return "some of its samples have no finite value"
    return "it uses something that has none there, or is undefined, as 0/0 is"


def _scan(view: View, series: int) -> tuple[bool, bool]:
    """Whether a variable has a NaN that its status does not explain, and whether an infinity."""
    dims = [dim for dim in view.sizes if dim != SERIES]
    shape = [view.sizes[dim] for dim in dims]
    has_gap = has_infinity = False
    for piece in rectangles(shape, contiguous_steps(shape, _READ_AT_ONCE)):
        values, flags = view.read({**dict(zip(dims, piece, strict=True)), SERIES: series}, dims)
        has_gap |= bool((np.isnan(values) & (flags < status.NO_SOLUTION)).any())
        has_infinity |= bool(np.isinf(values).any())
    return has_gap, has_infinity


def _variables(view: View) -> list[xr.DataArray]:
    return [view.result[name] for name in view.names]


def _methods(view: View) -> list[str]:
    """A note for each model: its source and its caveat."""
    notes = {}
    # Of named models: by method, each name with its side. One note serves them all.
    uses: dict[str, dict[str, str]] = {}
    for variable in _variables(view):
        given = variable.attrs
        if "model" in given and "source" in given and COMPUTED_BY in given:
            methods = methods_of(variable)
            method = " and ".join(dict.fromkeys(methods.values()))
            names = uses.setdefault(method, {})
            for name in methods:
                if "side" in given or name not in names:
                    names[name] = f"{name} ({given['side']})" if "side" in given else name
            text = f"Method: {method}, as {' and '.join(names.values())}. {given['source']}."
            notes[method] = f"{text} {given.get('comment', '')}".rstrip()
        elif "model" in given and "source" in given:
            side = f" ({given['side']})" if "side" in given else ""
            text = f"Method: {given['model']}{side}. {given['source']}. {given.get('comment', '')}"
            notes[given["model"]] = text.rstrip()
    return list(notes.values())


def _fixed(fixed: dict[str, xr.DataArray]) -> list[str]:
    """The notes that state the fixed inputs. Those that only a part may have stand apart."""
    settings: dict[str, list[str]] = {}
    for name, coordinate in fixed.items():
        heading = "Fixed" if is_certain(coordinate) else "Recorded, but perhaps not true of all"
        amount = amount_text(coordinate.values, units_of(coordinate))
        settings.setdefault(heading, []).append(f"{name} = {amount}")
    return [f"{heading}: {'; '.join(own)}." for heading, own in settings.items()]


def _changing_inputs(view: View, listed: Sequence[str]) -> list[str]:
    """A note for each input that a join left changing along another's axis, or along several."""
    notes = []
    for key, coordinate in view.selected.coords.items():
        name = str(key)
        dims = [str(dim) for dim in coordinate.dims]
        is_given = is_input(name, coordinate) and not is_computed_input(coordinate)
        if not is_given or name in dims or "sample" in dims or not set(dims).intersection(listed):
            continue
        is_of_walls = len(dims) == 1 and name in view.inputs_of_points(dims[0])
        if is_of_walls or not view.is_decided_by(name) or not 1 < coordinate.size <= _READ_AT_ONCE:
            continue
        if coordinate.notnull().any():
            notes.append(_changes_of(view, coordinate))
    return notes


def _changes_of(view: View, coordinate: xr.DataArray) -> str:
    """Where an input has each of its values, or their range if that would take too many words."""
    dims = [str(dim) for dim in coordinate.dims]
    if len(dims) > 1 or coordinate.size > _MOST_PLACES:
        return f"Along {' and '.join(dims)}: {coordinate.name} {_range(coordinate)}."
    places: dict[str, list[str]] = {}
    for value, place in zip(coordinate.to_numpy(), point_names(view, dims[0]), strict=True):
        places.setdefault(amount_text(value, units_of(coordinate)), []).append(place)
    settings = (
        f"{coordinate.name} = {amount} where {dims[0]} is {', '.join(own)}"
        for amount, own in places.items()
    )
    return f"{'; '.join(settings)}."


def _inputs_along(view: View, dim: str, room: int) -> list[str]:
    """The inputs of each wall along a dimension, or their ranges if there are too many."""
    inputs = view.inputs_of_points(dim)
    if not inputs or dim == "sample":
        return []
    notes = []
    shared = {name: x for name, x in inputs.items() if (x == x[0]).all()}
    if shared:
        settings = (
            f"{name} = {amount_text(x.values[0], units_of(x))}" for name, x in shared.items()
        )
        notes.append(f"In every {dim}: {'; '.join(settings)}.")
    varying = {name: x for name, x in inputs.items() if name not in shared}
    if not varying:
        return notes
    lines = _each_point(view, dim, varying, room)
    if lines is None:
        ranges = (f"{name} {_range(x)}" for name, x in varying.items())
        return [*notes, f"From {dim} to {dim}: {'; '.join(ranges)}."]
    return notes + lines


def _each_point(
    view: View, dim: str, inputs: dict[str, xr.DataArray], room: int
) -> list[str] | None:
    """A line for each wall, or None if they would take more than this many letters."""
    count = next(iter(inputs.values())).size
    if 10 * count > room:
        return None
    lines = []
    for index, point in enumerate(point_names(view, dim)):
        settings = [
            f"{name} = {amount_text(x.values[index], units_of(x))}"
            for name, x in inputs.items()
            if not x[index].isnull()
        ]
        lines.append(f"In {dim} {point}: {'; '.join(settings) or 'no inputs of its own'}.")
        room -= len(lines[-1])
        if room < 0:
            return None
    return lines


def _range(coordinate: xr.DataArray) -> str:
    """The values that an input takes, as '3 to 9 m' or as a list of words."""
    values = coordinate.to_numpy()
    if values.dtype.kind not in "fiu":
        return " or ".join(map(short_text, np.unique(values)))
    text = (
        f"{short_text(np.nanmin(values))} to {amount_text(np.nanmax(values), units_of(coordinate))}"
    )
    return f"{text}, or not given" if np.isnan(values).any() else text


def _formulas(view: View) -> list[str]:
    """The note that states the formulas behind the values, if there are any."""
    stated = (x.attrs.get("formulas", "").split("; ") for x in _variables(view))
    formulas = dict.fromkeys(formula for own in stated for formula in own if formula)
    return [f"Formulas: {'; '.join(formulas)}."] if formulas else []


def _uncertain(view: View) -> list[str]:
    """The note that states the distributions, if there are any."""
    coordinates = view.result.coords.variables
    drawn = [x.attrs["distributions"] for x in coordinates.values() if "distributions" in x.attrs]
    if not drawn:
        drawn = [
            f"{name}: {coordinate.attrs['distribution']}"
            for name, coordinate in coordinates.items()
            if "distribution" in coordinate.attrs
        ]
    return [f"Uncertain: {'; '.join(drawn)}."] if drawn else []


def _measured_movement(view: View) -> list[str]:
    is_measured = "deflection_depth" in view.result.coords and view.takes("displacement_active")
    return ["The wall's movement is taken from a deflection table."] if is_measured else []


def _own_values(view: View) -> dict[str, xr.Variable]:
    """The named models' own values that the view's variables rest on."""
    marked = {str(k): x for k, x in view.points.variables.items() if OF_MODEL in x.attrs}
    read = {name for variable in _variables(view) for name in inputs_read(variable) or []}
    return {name: x for name, x in marked.items() if name in read}


def _replaced(view: View) -> list[str]:
    """For each named model, which of the other inputs behind the values it does not take."""
    read = {name for variable in _variables(view) for name in inputs_read(variable) or []}
    clauses: dict[str, list[str]] = {}
    for name, own in _own_values(view).items():
        replaced = [x for x in own.attrs.get(REPLACES, "").split() if x in read]
        if replaced:
            clause = f"{name} replaces {', '.join(replaced)}"
            clauses.setdefault(own.attrs[OF_MODEL], []).append(clause)
    return [f"For {model}, {'; '.join(own)}." for model, own in clauses.items()]


def _not_taken(view: View, stated: Sequence[str]) -> list[str]:
    """Which of the inputs that are stated a model does not take."""
    taken: dict[str, set[str]] = {}
    for variable in _variables(view):
        read = inputs_read(variable)
        if read is not None and "model" in variable.attrs:
            # Each of our models knows its side. A user's may be of either, or of neither.
            known = set() if is_of_own_model(variable) else {"side"}
            taken.setdefault(variable.attrs["model"], known).update(read)
    # Other notes say whose these are, and what they replace.
    for name, value in _own_values(view).items():
        for model, own in taken.items():
            own.add(name)
            if model == value.attrs[OF_MODEL]:
                own.update(value.attrs.get(REPLACES, "").split())
    notes = []
    for model, own in taken.items():
        ignored = [
            name
            for name in view.input_names()
            if name in stated and name not in own and "origin" not in view.result[name].attrs
        ]
        if ignored:
            notes.append(f"{model} does not take {' or '.join(ignored)}.")
    return notes
