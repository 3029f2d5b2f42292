"""What one sheet says, as plain data."""

import json
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from earthsweep.kernels import status

from ...models.model import Model
from ...schema.result import OWN_MODELS, Role, inputs_read, is_input, methods_of, warnings_of
from ...util.messages import InputError, warn
from ..drawings.notes import meaning_notes
from ..report.limits import LIMITS
from ..wording import one_line
from .entries import Entry, computed_text, entry_of, setting_of, unit_of, value_text
from .formulas import Line, formulas_of
from .inputs import Inputs, inputs_of
from .parts import Part, part_at
from .planning import PlannedSheets
from .working import working_of
from .working_steps import Step, Table, decimals_for, fixed

# A bold label, and the text after it.
Note = tuple[str, str]


class Contents(NamedTuple):
    """One sheet, from its top to its foot."""

    name: str
    # The wall's other labels, such as its borehole.
    labels: list[str]
    parts: list[Part]
    methods: list[Note]
    inputs: Inputs
    # By the name of each model that has one.
    workings: dict[str, list[Step]]
    results: list[Entry]
    profiles: list[Table]
    # What the results mean, and why any has no value.
    remarks: list[str]
    formulas: list[Line]
    statuses: list[Note]
    warnings: list[str]


def contents_of(planned: PlannedSheets, point: xr.Dataset) -> Contents:
    """The sheet of one point. An error names its wall."""
    name, labels = _name_and_labels(point, planned.axes)
    try:
        parts = [part_at(point, flags, planned.study) for flags in planned.statuses]
    except InputError as error:
        raise InputError(f"For {name or 'the wall'}: {error}") from None
    formulas = formulas_of(point, parts)
    doubts = [*formulas.doubts, *(_new_status(x) for x in parts if x.new_code is not None)]
    for doubt in doubts:
        warn(f"For {name or 'the wall'}: {doubt}")
    workings = {part.name: working_of(part.wall) for part in parts if part.wall and part.is_solved}
    return Contents(
        name=name,
        labels=labels,
        parts=parts,
        methods=_methods(point, parts),
        inputs=inputs_of(point, parts, formulas.reads),
        workings={model: steps for model, steps in workings.items() if steps},
        results=_results(point, parts, formulas.reads),
        profiles=_profiles(point),
        remarks=_remarks(point, parts),
        formulas=formulas.lines,
        statuses=[_status(point, part, is_alone=len(parts) == 1) for part in parts],
        warnings=[*doubts, *warnings_of(point)],
    )


def _name_and_labels(point: xr.Dataset, axes: Sequence[str]) -> tuple[str, list[str]]:
    """The wall's first label with its place on each axis, and then its other labels."""
    labels = {}
    settings = []
    for key, coordinate in point.coords.variables.items():
        if coordinate.ndim or key == "case":
            continue
        if not is_input(key, coordinate):
            if value_text(coordinate) not in ("", "not given"):
                labels[one_line(str(coordinate.attrs.get("long_name", key)))] = coordinate
        elif key in axes:
            settings.append(setting_of(str(key), coordinate))
    texts = [f"{title}: {value_text(label)}" for title, label in labels.items()]
    name = []
    if "case" in point.coords:
        number = f"case {value_text(point.variables['case'])}"
        if labels:
            name.append(f"{value_text(next(iter(labels.values())))} ({number})")
            del texts[0]
        else:
            name.append(number.capitalize())
    elif axes and not settings:
        return "; ".join(texts), []
    return ", ".join([*name, *settings]), texts


def _methods(point: xr.Dataset, parts: Sequence[Part]) -> list[Note]:
    """Each method once, after the names of the models that it computes."""
    notes = []
    for model in dict.fromkeys(part.model.name for part in parts if part.model):
        own = [part for part in parts if part.model and part.model.name == model]
        names = " and ".join(part.name for part in own)
        assert own[0].model is not None
        notes.append((names if names == model else f"{names} ({model})", _about(own[0].model)))
    return notes + [(x.name, _about_function(point, x)) for x in parts if x.model is None]


def _about(model: Model) -> str:
    """What one of our methods is, its source and its assumptions."""
    sentences = [f"{model.summary}.", f"Source: {model.source}.", model.caveat]
    sentences.append(LIMITS.get(model.name, ""))
    if model.is_slow:
        sentences.append("It is slow, so this sheet gives its stored values without solving again.")
    return " ".join(filter(None, sentences))


def _about_function(point: xr.Dataset, part: Part) -> str:
    """What identifies a user's own model, and that its values are not ours."""
    described = part.flags.attrs
    records = json.loads(point.attrs.get(OWN_MODELS, "{}"))
    record = records.get(part.name) or records.get(methods_of(part.flags)[part.name], {})
    version = record.get("version")
    return (
        f"Source: {described.get('source', 'not stated')}. Supplied by the study's author"
        f"{f', version {version}' if version else ''}, with the fingerprint "
        f"{described['fingerprint']}. It is no part of earthsweep, which gives its stored values, "
        "and has not checked them or their range."
    )


def _results(point: xr.Dataset, parts: Sequence[Part], read: set[str]) -> list[Entry]:
    """The stored outputs that have one value, and any others that a formula reads."""
    entries = []
    for part in parts:
        if not part.is_solved:
            continue
        for name in part.outputs.values():
            variable = point.variables[name]
            if not variable.ndim:
                entries.append(entry_of(name, variable, computed_text(float(variable.values))))
        if part.wall is None or part.wall.model.is_slow:
            continue
        for output in part.wall.model.outputs:
            name = part.prefix + output
            value = part.wall.case[output]
            if name in read and name not in point.variables and not np.ndim(value):
                quantity = part.wall.model.output(output)
                described = {"long_name": quantity.long_name, "units": quantity.units}
                entries.append(
                    entry_of(name, xr.Variable((), value, described), computed_text(value))
                )
    return entries


def _profiles(point: xr.Dataset) -> list[Table]:
    """The table of the stored values down the wall, if there are any."""
    profiles = {
        str(name): point.variables[name]
        for name, variable in point.data_vars.items()
        if variable.dims == ("depth_ratio",) and variable.attrs["role"] != Role.ADDED
    }
    if all(np.isnan(variable.values).all() for variable in profiles.values()):
        return []
    depths = point.variables["depth_ratio"]
    columns = [[value_text(depth) for depth in depths]]
    for variable in profiles.values():
        decimals = decimals_for(variable.values)
        columns.append([fixed(value, decimals) or "none" for value in variable.values])
    units = ["", *map(unit_of, profiles.values())]
    rows = [list(row) for row in zip(*columns, strict=True)]
    return [Table("Down the wall", ["depth_ratio", *profiles], units, rows, word_columns=0)]


def _remarks(point: xr.Dataset, parts: Sequence[Part]) -> list[str]:
    """What K is, which way the inputs act, and what is missing or is not shown."""
    remarks = []
    for part in parts:
        if not part.is_solved:
            remarks.append(f"{part.name} has no solution here, so it gives no values.")
            continue
        if part.wall is not None:
            notes = meaning_notes(part.wall.model.name, part.wall.case)
            remarks += notes if "K" in part.outputs else notes[1:]
        for name in part.outputs.values():
            variable = point.variables[name]
            if "missing" in variable.attrs and not np.isfinite(variable.values).all():
                remarks.append(f"{name} has no value: {variable.attrs['missing']}.")
    if "depth_ratio" in point.variables and not point.variables["depth_ratio"].ndim:
        remarks.append(
            f"Profiles are at {setting_of('depth_ratio', point.variables['depth_ratio'])}."
        )
    added = [str(name) for name, x in point.data_vars.items() if x.attrs["role"] == Role.ADDED]
    if added:
        remarks.append(f"Added to the result after its run, and not shown: {', '.join(added)}.")
    return list(dict.fromkeys(remarks))


def _status(point: xr.Dataset, part: Part, is_alone: bool) -> Note:
    """A model's status, and the reason for it."""
    name = part.flag or "ok"
    # A later release may know more reasons.
    reason = status.REASONS.get(part.code, status.REASONS[part.code & status.STATUS_BITS])
    text = reason.text
    if part.model is None and part.code == status.OK:
        text = "The function gave a value."
    elif part.code == status.NO_SOLUTION and _lacks_root(point, part):
        text = "The search found no root. To learn why, name reason in the study's outputs."
    return f"Status: {name}" if is_alone else f"Status of {part.name}: {name}", text


def _lacks_root(point: xr.Dataset, part: Part) -> bool:
    """Whether the part rests on [solve], and that found no value."""
    read = (point.variables[x] for x in inputs_read(part.flags) or [] if x in point.data_vars)
    return any(x.attrs.get("origin") == "solved" and np.isnan(x.values) for x in read)


def _new_status(part: Part) -> str:
    """The warning for a wall that this release flags otherwise than its result does."""
    assert part.new_code is not None
    name = status.NAMES[part.new_code & status.STATUS_BITS]
    reason = status.REASONS[part.new_code].text
    return f"Solved again, {part.name} has the status {name}, which is not the stored one. {reason}"
