"""The one rule for changed results: where a dataset differs from its study, warn and claim less.

Notes, headings and labels are all made from attributes. So a claim is withdrawn here, by removing
its attribute, and no chart or table needs a rule of its own.
"""

from collections.abc import Collection, Hashable
from typing import Any

import xarray as xr

from ..reader.places import INPUT_ROWS
from ..schema.quantities import PARAMETERS
from ..schema.result import (
    COMPUTED_BY,
    NAMED_MODELS,
    OWN_MODELS,
    TABLES_READ,
    Role,
    inputs_read,
    inputs_taken,
    is_input,
    role_of,
    warnings_of,
)
from ..util.messages import warn
from .differences import (
    foreign_points,
    foreign_variables,
    names_its_model,
    repeated_dimensions,
    rival_inputs,
)
from .recorded_study import RecordedStudy, recorded_study

# Attributes which say that joined parts share some values, and that a part may have another.
_REPEATED = "repeated"
_DOUBTFUL = "doubtful"
_OPENING = "This dataset is not as its study made it"
_MOST_FINDINGS = 6

# What only the study can vouch for, among the attributes of variables, coordinates and the whole.
_OF_METHOD = (COMPUTED_BY, "source", "comment", "missing")
_OF_VARIABLES = ("without_effect", "formulas")
_OF_COORDINATES = ("distribution", "distributions")
_OF_DATASET = (
    "models",
    "source",
    "not_given",
    "charts",
    NAMED_MODELS,
    OWN_MODELS,
    TABLES_READ,
    INPUT_ROWS,
)
_UNITS_OF_BOTH_SYSTEMS = ("1", "degree")


def held_against_study(result: xr.Dataset) -> xr.Dataset:
    """The dataset, less whatever its attributes claim that may be false for a part of it.

    If it differs from its study, an `InputWarning` says how, and joins its attribute ``warnings``.
    Its variables must have their roles.
    """
    study = recorded_study(result)
    points = foreign_points(result, study) if _may_claim_too_much(result, study) else []
    variables = foreign_variables(result, study) if study else rival_inputs(result)
    result = result.copy()
    for dim in repeated_dimensions(result, study):
        result.variables[dim].attrs[_REPEATED] = "true"
    if points:
        _withdraw_from_variables(result)
        _withdraw_from_coordinates(result)
        result.attrs[_DOUBTFUL] = "true"
    if points or variables:
        _withdraw_from_whole(result, study)
        _keep_warning(result, points, variables)
    # An envelope keeps the warning, although it may have removed what gave the dataset away.
    for line in warnings_of(result):
        if line.startswith(_OPENING):
            warn(line)
    return result


def has_repeats(coordinate: xr.DataArray) -> bool:
    """Whether joined parts share values of this dimension, which then name no single point."""
    return _REPEATED in coordinate.attrs


def is_certain(subject: xr.DataArray | xr.Dataset) -> bool:
    """Whether a coordinate's one value, or a dataset's study, is known to hold for every part."""
    return _DOUBTFUL not in subject.attrs


def _may_claim_too_much(result: xr.Dataset, study: RecordedStudy | None) -> bool:
    """Whether the attributes can be those of one part alone.

    A join with ``combine_attrs="drop_conflicts"`` loses the study and keeps the format's version.
    What it leaves is what the parts agree on. A dataset without attributes claims nothing.
    """
    if study is not None:
        return True
    has_method = any("source" in variable.attrs for variable in result.data_vars.values())
    return has_method and "format_version" not in result.attrs


def _withdraw_from_variables(result: xr.Dataset) -> None:
    """Remove methods, formulas and units, and let each variable take the inputs of other parts."""
    inputs = [str(name) for name, x in result.coords.variables.items() if is_input(name, x)]
    for name, variable in result.data_vars.items():
        attributes = result.variables[name].attrs
        read = inputs_read(variable)
        if names_its_model(variable):
            others = [x for x in inputs if x in PARAMETERS and _stands_for_any(x, read or [])]
            if COMPUTED_BY in attributes:
                # Another part may have given this name to another method, or to another side.
                _remove(attributes, _OF_METHOD)
                side = inputs_taken(variable).get("side")
                if side in result.coords and result[side].ndim:
                    _remove(attributes, ["side"])
        else:
            others = inputs
            _remove(attributes, ["model", *_OF_METHOD])
            if "side" in result.coords and result["side"].ndim:
                _remove(attributes, ["side"])
        if read is not None:
            attributes["parameters"] = " ".join(dict.fromkeys([*read, *others]))
        _remove(attributes, _OF_VARIABLES)
        # The unit of an added variable is its user's own statement.
        if role_of(variable) != Role.ADDED:
            _remove_unit(attributes)


def _stands_for_any(name: str, read: list[str]) -> bool:
    """Whether a parameter is another way to give one of these, as delta_ratio is to give delta."""
    others = [PARAMETERS[x].instead_of for x in read if x in PARAMETERS]
    return name in others or PARAMETERS[name].instead_of in read


def _withdraw_from_coordinates(result: xr.Dataset) -> None:
    """Remove units and distributions, and the account of how the samples were drawn."""
    for name, coordinate in result.coords.variables.items():
        if is_input(name, coordinate):
            # Without its unit, an input of an early format would pass for a label.
            coordinate.attrs["role"] = Role.INPUT.value
        _remove(coordinate.attrs, _OF_COORDINATES)
        _remove_unit(coordinate.attrs)
        if name == "parameter":
            _remove(coordinate.attrs, ["sampling"])


def _withdraw_from_whole(result: xr.Dataset, study: RecordedStudy | None) -> None:
    """Remove the study's title and sources, and mark its fixed inputs as doubtful.

    Where fixed inputs differ, xarray may keep those of the first part in silence.
    """
    for name, coordinate in result.coords.variables.items():
        is_fixed = study is None or name not in study.values or not study.values[str(name)].ndim
        if is_input(name, coordinate) and not coordinate.ndim and is_fixed:
            coordinate.attrs[_DOUBTFUL] = "true"
    _remove(result.attrs, _OF_DATASET)
    if study is not None and result.attrs.get("title") in (study.title, ", ".join(study.models)):
        result.attrs["title"] = "Changed result"


def _keep_warning(result: xr.Dataset, points: list[str], variables: list[str]) -> None:
    """Add the warning to the dataset's own, unless an envelope has brought one along."""
    lines = warnings_of(result)
    if any(line.startswith(_OPENING) for line in lines):
        return
    findings = list(dict.fromkeys(points or variables))
    if len(findings) > _MOST_FINDINGS:
        findings[_MOST_FINDINGS:] = ["and more"]
    if points:
        outcome = (
            "Its parts may differ in method, units and fixed inputs, so only what its data shows "
            'is stated. To keep more, see "Using results" in the manual.'
        )
    else:
        outcome = "Its fixed inputs and statuses may not hold for every value."
    lines.append(f"{_OPENING}: {'; '.join(findings)}. {outcome}")
    result.attrs["warnings"] = "\n".join(lines)
    if points and "envelope" in result.attrs:
        result.attrs["envelope"] += " (in the first part)"


def _remove_unit(attributes: dict[Hashable, Any]) -> None:
    """Remove a unit that a part in the other system of units would not share."""
    if attributes.get("units") not in _UNITS_OF_BOTH_SYSTEMS:
        _remove(attributes, ["units", "stated_units"])


def _remove(attributes: dict[Hashable, Any], keys: Collection[str]) -> None:
    for key in keys:
        attributes.pop(key, None)
