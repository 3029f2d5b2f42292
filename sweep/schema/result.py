"""What each variable and coordinate of a result is, read from its attributes.

Nothing else in the package decides that. A name's spelling serves only where a dataset has lost
its attributes, or was stored before the attribute ``role`` existed.
"""

import re
from collections.abc import Hashable, Mapping
from enum import StrEnum
from typing import Any

import xarray as xr

from earthsweep.kernels.status import CODE_TYPE

from .quantities import OUTPUTS, PARAMETERS
from .reserved import ALL_PARAMETERS, NEVER_LABELS

# The layout of a stored result. A change to it needs a migration, and a snapshot in tests/stored.
FORMAT_VERSION = 3
# The global attribute that says how the study's tables were read.
TABLES_READ = "tables_read"
# The global attribute that has, as JSON, the source, version and fingerprint of each user's model.
OWN_MODELS = "own_models"
# The attribute of a variable that rests on a user's own model.
FINGERPRINT = "fingerprint"
# Only in a study of named models. The global attribute has each one's method, as JSON.
NAMED_MODELS = "named_models"
# Of a variable: the method of each model in its attribute ``model``, and if it is one model's, the
# inputs that give that model's parameters, as in "phi q=front_q".
COMPUTED_BY = "computed_by"
INPUTS_TAKEN = "inputs_taken"
# Of a named model's own value: that model, and the study's inputs that the value replaces there.
OF_MODEL = "of_model"
REPLACES = "replaces"

# An attribute may hold anything that its user put there.
Attributes = Mapping[Hashable, Any]
Labelled = xr.DataArray | xr.Variable


class Role(StrEnum):
    """The values of the attribute ``role``."""

    # Of coordinates: a parameter or a defined name, and anything else.
    INPUT = "input"
    LABEL = "label"
    # Of variables.
    OUTPUT = "output"
    FORMULA = "formula"
    STATUS = "status"
    # The codes behind a status, to which its ``ancillary_variables`` points.
    REASON = "reason"
    STATISTIC = "statistic"
    FAILURES = "failures"
    # A variable that its user added to a result.
    ADDED = "added"


# What a sampled result says about its samples without a solution.
FAILED_SHARE = "failed_share"
FAILED_LOW = "failed_low"
FAILED_HIGH = "failed_high"
_FAILURES = (FAILED_SHARE, FAILED_LOW, FAILED_HIGH)
# The attribute of a statistic that is newer than release 0.2.0, and so is listed last.
LATER_STATISTIC = "listed_last"
ANALYSIS_STATUS = "analysis_status"
_STATUSES = (ANALYSIS_STATUS, "status")
# The statistics that have a worst case, and so must be known even by their names alone.
_MOMENTS = ("quantile", "mean", "sd", "mean_conf")
_TIME_UNITS = ("days", "hours", "minutes", "seconds", "milliseconds", "microseconds", "nanoseconds")
# Attributes that say what a variable is, and that arithmetic must not pass on to another.
_IDENTITY = ("output", "statistic", "of_input", "origin", "formula", "missing", "distribution")
_FLAGS = ("flag_values", "flag_meanings")


def role_of(variable: xr.DataArray) -> Role:
    """The role of a variable, in a dataset that is fresh or has been through `with_roles`."""
    return Role(variable.attrs["role"])


def is_status(variable: xr.DataArray) -> bool:
    """Whether the variable holds status codes."""
    return role_of(variable) == Role.STATUS


def is_input(name: Hashable, coordinate: Labelled) -> bool:
    """Whether a coordinate is a parameter or a defined name, and not a label."""
    if coordinate.attrs.get("role") in (Role.INPUT, Role.LABEL):
        return bool(coordinate.attrs["role"] == Role.INPUT)
    if coordinate.attrs.get("origin") in ("defined", "formula"):
        return True
    if name not in ALL_PARAMETERS:
        return False
    if name in NEVER_LABELS:
        return True
    # A label could have this name, but not a parameter's description too.
    parameter = PARAMETERS[str(name)]
    is_described = coordinate.attrs.get("long_name") == parameter.long_name
    return is_described and (bool(parameter.words) or "units" in coordinate.attrs)


def is_computed_input(coordinate: Labelled) -> bool:
    """Whether a coordinate is a formula of other inputs."""
    return "formula" in coordinate.attrs


def is_users_own(variable: xr.DataArray) -> bool:
    """Whether the variable is a formula, a root or an added one, or a statistic of such."""
    return "origin" in variable.attrs or role_of(variable) == Role.ADDED


def is_of_own_model(variable: xr.DataArray) -> bool:
    """Whether the variable rests on a model that a user made of a function."""
    return FINGERPRINT in variable.attrs


def is_of_input(variable: xr.DataArray) -> bool:
    """Whether the variable is a statistic of a formula that uses no output."""
    return "of_input" in variable.attrs


def output_of(variable: xr.DataArray) -> str:
    """What the variable is of, without its model or statistic: 'K' for slip_line_K_mean."""
    return str(variable.attrs.get("output", variable.name))


def statistic_of(variable: xr.DataArray) -> str:
    """Which statistic the variable is, such as 'mean', or "" if it is none."""
    return str(variable.attrs.get("statistic", ""))


def short_name(variable: xr.DataArray) -> str:
    """The name that the variable would have in a study of its model alone."""
    short = statistic_name(output_of(variable), statistic_of(variable))
    if variable.name == f"{variable.attrs.get('model')}_{short}":
        return short
    return str(variable.name)


def statistic_name(subject: str, statistic: str) -> str:
    """The name of a statistic of this variable, or with no statistic the variable's own."""
    return f"{subject}_{statistic}" if statistic else subject


def subject_of(variable: xr.DataArray) -> str:
    """The name of the variable that a statistic sums up, whether or not its samples are kept."""
    if not statistic_of(variable):
        return str(variable.name)
    return str(variable.name).removesuffix(f"_{statistic_of(variable)}")


def find_statistic(result: xr.Dataset, subject: str, statistic: str) -> str | None:
    """The name of that statistic, if the result has it."""
    name = statistic_name(subject, statistic)
    if name in result.data_vars and statistic_of(result[name]) == statistic:
        return name
    return None


def failure_range(result: xr.Dataset, share: xr.DataArray) -> tuple[xr.DataArray, xr.DataArray]:
    """The least and the greatest inputs of the samples that a share of failures counts."""
    prefix = str(share.name).removesuffix(FAILED_SHARE)
    return result[prefix + FAILED_LOW], result[prefix + FAILED_HIGH]


def status_name(result: xr.Dataset, name: str) -> str | None:
    """The variable that flags this one, if the dataset still has it. A status is its own."""
    variable = result[name]
    if is_status(variable):
        return name
    linked = variable.attrs.get("ancillary_variables")
    if linked in result.data_vars and set(result[linked].dims) <= set(variable.dims):
        return str(linked)
    return None


def reason_name(result: xr.Dataset, name: str) -> str | None:
    """The variable of reasons behind this one's status, if the dataset has it.

    Reasons that were interpolated, masked or averaged are no longer codes, and do not count.
    """
    status = status_name(result, name)
    if status is None:
        return None
    for key, other in result.data_vars.items():
        is_linked = other.attrs.get("ancillary_variables") == status
        if is_linked and other.attrs.get("role") == Role.REASON:
            is_intact = other.dtype == CODE_TYPE and set(other.dims) == set(result[status].dims)
            return str(key) if is_intact else None
    return None


def inputs_read(variable: xr.DataArray) -> list[str] | None:
    """The inputs that the variable's models and formulas take, or None if it does not say."""
    if "parameters" not in variable.attrs:
        return None
    return str(variable.attrs["parameters"]).split()


def inputs_taken(variable: xr.DataArray) -> dict[str, str]:
    """By parameter of the variable's model, the name of the input that gives it.

    The two differ only for a named model's own value, such as front_q. Without such a model, this
    has every name of `inputs_read`.
    """
    if INPUTS_TAKEN not in variable.attrs:
        return {name: name for name in inputs_read(variable) or []}
    pairs = (word.partition("=") for word in str(variable.attrs[INPUTS_TAKEN]).split())
    return {parameter: name or parameter for parameter, _, name in pairs}


def methods_of(variable: xr.DataArray) -> dict[str, str]:
    """The models that a variable rests on, by their names in the study, each with its method."""
    names = [name for name in str(variable.attrs.get("model", "")).split(" and ") if name]
    methods = str(variable.attrs.get(COMPUTED_BY, "")).split(" and ")
    if COMPUTED_BY not in variable.attrs or len(methods) != len(names):
        methods = names
    return dict(zip(names, methods, strict=True))


def inputs_without_effect(variable: xr.DataArray) -> list[str]:
    """Those of `inputs_read` that played no part in any of its values."""
    return str(variable.attrs.get("without_effect", "")).split()


def warnings_of(result: xr.Dataset) -> list[str]:
    """The warnings that the result was computed with."""
    return str(result.attrs.get("warnings", "")).splitlines()


def unit_attributes(units: str) -> dict[str, str]:
    """The attributes that state a unit, such that xarray never takes the values for times.

    xarray decodes "days" and anything with "since", but only in small letters.
    """
    safe = units.capitalize() if units in _TIME_UNITS else units.replace("since", "Since")
    if safe == units:
        return {"units": units}
    return {"units": safe, "stated_units": units}


def units_of(variable: Labelled) -> str:
    """The units as their user wrote them, or nothing for a pure number."""
    units = str(variable.attrs.get("units", ""))
    stated = str(variable.attrs.get("stated_units", ""))
    if stated.casefold() == units.casefold():
        return stated
    return "" if units == "1" else units


def with_roles(result: xr.Dataset) -> xr.Dataset:
    """The dataset with a true ``role`` on every variable, and each linked to its status.

    It may be of any format, and its user may have added variables or dropped attributes.
    """
    found = {str(name): result.variables[name] for name in result.data_vars}
    is_bare = not any({"output", "role"} & x.attrs.keys() for x in found.values())
    attributes = {}
    for name, variable in found.items():
        if _holds_reasons(name, found):
            link = {"output": "reason", "ancillary_variables": _status_explained_by(name)}
            attributes[name] = variable.attrs | link | {"role": Role.REASON.value}
        elif is_bare:
            attributes[name] = _by_spelling(name, variable)
        else:
            attributes[name] = _by_attributes(result, name, variable)
    statuses = [name for name, own in attributes.items() if own["role"] == Role.STATUS]
    described = {}
    for name, variable in found.items():
        own = attributes[name]
        if _needs_link(own, statuses):
            fitting = [key for key in statuses if set(found[key].dims) <= set(variable.dims)]
            own.update(_link_by_spelling(name, fitting))
        described[name] = variable.copy(deep=False)
        described[name].attrs = own
    return result.assign(described)


def _by_attributes(result: xr.Dataset, name: str, variable: xr.Variable) -> dict[Hashable, Any]:
    """A variable's attributes with its role, in a dataset that describes its variables."""
    own = dict(variable.attrs)
    if own.get("role") == Role.ADDED:
        return own
    others = (result.variables[key].attrs for key in result.data_vars)
    is_linked = any(other.get("ancillary_variables") == name for other in others)
    if is_linked or _holds_flags(name, variable):
        return {"output": _ending(name, _STATUSES) or "status"} | own | {"role": Role.STATUS.value}
    # Before format 3, these alone had a model and no output.
    if "model" in own and "role" not in own and "output" not in own and _ending(name, _FAILURES):
        own |= {"output": _ending(name, _FAILURES), "role": Role.FAILURES.value}
    if own.get("role") == Role.FAILURES and _ending(name, [own.get("output", "")]):
        return own
    if _has_its_own_name(result, name, own):
        return own | {"role": _computed_role(own).value}
    return _without_borrowed(result, name, own) | {"role": Role.ADDED.value}


def _holds_flags(name: str, variable: xr.Variable) -> bool:
    """Whether this is a status itself, and not a test of one that kept its attributes."""
    is_flagged = "flag_meanings" in variable.attrs or variable.attrs.get("role") == Role.STATUS
    return is_flagged and variable.dtype != bool and bool(_ending(name, _STATUSES))


def _holds_reasons(name: str, variables: Mapping[str, xr.Variable]) -> bool:
    """Whether this variable is the reasons themselves, and not something computed from them."""
    variable = variables[name]
    if not _ending(name, ["reason"]) or variable.dtype == bool:
        return False
    status = _status_explained_by(name)
    if "role" not in variable.attrs:
        return variable.dtype == CODE_TYPE and status in variables
    is_linked = variable.attrs.get("ancillary_variables") == status
    return is_linked and variable.attrs["role"] == Role.REASON


def _status_explained_by(reason: str) -> str:
    """The status that goes with this name of reasons, as `study.reasons` gives it."""
    return re.sub("(?<![^_])(status_)*reason$", "status", reason)


def _computed_role(attributes: Attributes) -> Role:
    """The role of a variable that the package computed."""
    if "statistic" in attributes:
        return Role.STATISTIC
    return Role.FORMULA if "origin" in attributes else Role.OUTPUT


def _has_its_own_name(result: xr.Dataset, name: str, attributes: Attributes) -> bool:
    """Whether the name is the one that goes with these attributes. Arithmetic copies them."""
    if "output" not in attributes or "flag_meanings" in attributes:
        return False
    short = statistic_name(attributes["output"], attributes.get("statistic", ""))
    if name == short:
        return True
    if "origin" in attributes or name != f"{attributes.get('model')}_{short}":
        return False
    # Beside the same model's variable of the short name, this one is the copy.
    original = result.variables.get(short) if short in result.data_vars else None
    return original is None or original.attrs.get("model") != attributes["model"]


def _without_borrowed(result: xr.Dataset, name: str, own: Attributes) -> dict[Hashable, Any]:
    """An added variable's attributes, less those that it took from the one it was made of.

    Otherwise 300/thrust would pass for a thrust.
    """
    borrowed = [*_IDENTITY, *_FLAGS]
    source = _source_of(result, name, own)
    if source is None:
        return {key: value for key, value in own.items() if key not in borrowed}
    is_described = own.get("long_name") != source.get("long_name")
    for key in ("units", "symbol"):
        # Only by identity can a unit that was typed again be told from one that was left.
        if not is_described or own.get(key) is source.get(key):
            borrowed.append(key)
    if not is_described:
        borrowed.append("long_name")
        if own.get("worst") == source.get("worst"):
            borrowed.append("worst")
    return {key: value for key, value in own.items() if key not in borrowed}


def _source_of(result: xr.Dataset, name: str, own: Attributes) -> Attributes | None:
    """The attributes of the variable or coordinate that these were copied from, if any."""
    if "output" not in own:
        inputs = (x.attrs for key, x in result.coords.variables.items() if is_input(key, x))
        return next((x for x in inputs if x.get("long_name") == own.get("long_name", "")), None)
    for key in result.data_vars:
        other = result.variables[key].attrs
        is_alike = all(other.get(x) == own.get(x) for x in ("output", "statistic"))
        if key != name and is_alike and _has_its_own_name(result, str(key), other):
            return other
    # The source is no longer in the dataset.
    if "origin" in own or "statistic" in own or own["output"] not in OUTPUTS:
        return own
    return {"long_name": OUTPUTS[own["output"]].long_name}


def _by_spelling(name: str, variable: xr.Variable) -> dict[Hashable, Any]:
    """A variable's attributes with its role, in a dataset whose own were dropped."""
    own = dict(variable.attrs)
    if kind := _ending(name, _STATUSES):
        return own | {"role": Role.STATUS.value, "output": kind}
    if kind := _ending(name, _FAILURES):
        return own | {"role": Role.FAILURES.value, "output": kind}
    if name in OUTPUTS:
        return own | {"role": Role.OUTPUT.value, "output": name}
    statistic = _ending(name, _MOMENTS)
    subject = name.removesuffix(f"_{statistic}")
    if subject in OUTPUTS:
        return own | {"role": Role.STATISTIC.value, "output": subject, "statistic": statistic}
    return own | {"role": Role.ADDED.value}


def _needs_link(attributes: Attributes, statuses: list[str]) -> bool:
    """Whether a variable should have a status, and names none that the dataset has."""
    if attributes["role"] in (Role.STATUS, Role.REASON, Role.FAILURES):
        return False
    if "ancillary_variables" in attributes:
        return attributes["ancillary_variables"] not in statuses
    # A formula of inputs alone rests on no model.
    return "origin" not in attributes


def _link_by_spelling(name: str, statuses: list[str]) -> dict[str, str]:
    """The link to the status whose prefix fits the name best, if any does."""
    prefixes = {key: key.removesuffix(_ending(key, _STATUSES)) for key in statuses}
    fitting = [key for key in statuses if name.startswith(prefixes[key])]
    if not fitting:
        return {}
    best = max(fitting, key=lambda key: (len(prefixes[key]), -len(key)))
    return {"ancillary_variables": best}


def _ending(name: str, words: tuple[str, ...] | list[str]) -> str:
    """The first of these words that the name is, or ends in after an underscore."""
    return next((word for word in words if name == word or name.endswith(f"_{word}")), "")
