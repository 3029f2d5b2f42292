"""What a user's function takes and gives, read from its signature and its descriptions."""

import inspect
import math
import numbers
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...schema import reserved, units
from ...schema.quantities import OUTPUTS, PARAMETERS, Parameter, Quantity
from ...schema.spelling import (
    as_name_list,
    did_you_mean,
    is_listed_spelling,
    parameter_named,
    unknown_name_error,
)
from ...util.messages import InputError, log_note
from .kinds import Function, arguments_of
from .names import check_distinct, check_quantity_name

Description = Mapping[str, Any]
_TEXT_KEYS = ("long_name", "units")
_RANGE_KEYS = ("low", "high")


class Argument(NamedTuple):
    """One argument of the function."""

    name: str
    # The parameter that gives its values. It is "" for one that always keeps its default.
    parameter: str
    is_positional: bool


@dataclass(frozen=True)
class Interface:
    """A function's arguments and outputs, as they are in a study in SI units."""

    model: str
    arguments: tuple[Argument, ...]
    # Those of the arguments, and the ratios that may be given in their place.
    parameters: Mapping[str, Parameter]
    # The parameters that are not the vocabulary's.
    own_parameters: frozenset[str]
    outputs: Mapping[str, Quantity]

    def facts(self) -> list[object]:
        """What the user chose, without the fields that a later release may add to a quantity."""
        facts: list[object] = [self.model, [tuple(argument) for argument in self.arguments]]
        for name, parameter in self.parameters.items():
            facts.append((name, float(parameter.low), float(parameter.high)))
        own = [self.parameters[name] for name in sorted(self.own_parameters)]
        return facts + [(x.name, x.long_name, x.units) for x in (*own, *self.outputs.values())]


def read_interface(
    model: str, function: Function, descriptions: object, outputs: object
) -> tuple[Interface, dict[str, object]]:
    """The function's interface, and the default of each argument that has one."""
    described = _descriptions(model, "parameters", descriptions, _TEXT_KEYS + _RANGE_KEYS)
    declared = arguments_of(model, function, list(described))
    names = [argument.name for argument in declared]
    for name in described:
        if name not in names:
            raise unknown_name_error(f"argument of {model}:", name, names)

    arguments = []
    taken = []
    own = set()
    for argument in declared:
        description = described.get(argument.name)
        ours = _our_parameter(model, argument, description)
        name = ""
        if ours or description is not None or _can_be_swept(argument.default):
            parameter = ours or _own_parameter(model, argument.name, description)
            parameter = _with_range(model, parameter, description or {})
            name = parameter.name
            check_quantity_name(model, "argument", name)
            taken.append(_with_default(model, parameter, argument.default))
            if not ours:
                own.add(name)
        arguments.append(Argument(argument.name, name, argument.kind == argument.POSITIONAL_ONLY))
    if not taken:
        raise InputError(f"{model} has no named argument that a study could give.")

    parameters = [*taken, *_ratio_forms([parameter.name for parameter in taken])]
    quantities = _read_outputs(model, outputs)
    check_distinct(model, [x.name for x in parameters], [x.name for x in quantities])
    interface = Interface(
        model,
        tuple(arguments),
        {parameter.name: parameter for parameter in parameters},
        frozenset(own),
        {quantity.name: quantity for quantity in quantities},
    )
    return interface, {x.name: x.default for x in declared if x.default is not x.empty}


def _descriptions(
    model: str, option: str, given: object, keys: Collection[str]
) -> dict[str, Description]:
    """The checked descriptions of the option ``parameters`` or ``outputs``, by name."""
    if given is None:
        return {}
    example = 'a dict such as {"long_name": "width", "units": "m"}'
    if not isinstance(given, Mapping) or not all(isinstance(name, str) for name in given):
        raise InputError(f"{option} of {model} must be a dict that gives each name {example}.")
    for name, description in given.items():
        if not isinstance(description, Mapping):
            raise InputError(f"{name} in {option} of {model} must be {example}.")
        for key, value in description.items():
            if key not in keys:
                raise unknown_name_error(f"key of {name} in {model}:", key, keys)
            if key in _TEXT_KEYS and not (isinstance(value, str) and value.isprintable()):
                raise InputError(f"{key} = {value!r} of {name} in {model} must be a line of text.")
            if key in _RANGE_KEYS and (not _is_number(value) or math.isnan(value)):
                raise InputError(f"{key} = {value!r} of {name} in {model} must be a number.")
    return {name: dict(description) for name, description in given.items()}


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _can_be_swept(default: object) -> bool:
    """Whether an argument with this default takes a number or a flag, as far as that shows."""
    is_open = default is inspect.Parameter.empty or default is None
    return is_open or isinstance(default, numbers.Real | np.bool_)


def _our_parameter(
    model: str, argument: inspect.Parameter, description: Description | None
) -> Parameter | None:
    """The vocabulary's parameter that this argument is, if it is one."""
    name = parameter_named(argument.name)
    if name is None:
        return None
    ours = PARAMETERS[name]
    if not is_listed_spelling(argument.name, name):
        if description is None and _can_be_swept(argument.default):
            raise InputError(
                f"The argument {argument.name} of {model} resembles our {name}, the "
                f"{ours.long_name}. If it is that, call it {name}. If not, describe it, as in "
                f'parameters={{"{argument.name}": {{"long_name": "...", "units": "..."}}}}.'
            )
        return None
    description = description or {}
    is_renamed = description.get("long_name", ours.long_name) != ours.long_name
    if is_renamed or not _has_units_of(ours, description):
        # A user's own name shadows any of ours that is newer than 0.2.0.
        if name not in reserved.ALL_PARAMETERS:
            return None
        raise InputError(
            f"The argument {argument.name} of {model} is our {ours.long_name}, whose long_name "
            "and units are fixed. Give it only low and high, or rename it if it is something else."
        )
    # To the function it is one plain argument, whatever part it plays in our models.
    return replace(ours, instead_of="", ratio_to="", if_absent="", layer=0)


def _has_units_of(ours: Quantity, description: Description) -> bool:
    """Whether a description leaves the units of one of our quantities as they are."""
    return _units_in(description, ours.units) == ours.units


def _units_in(description: Description, default: str) -> str:
    """The described units, in our own spelling if they are one of our SI units."""
    typed: str = description.get("units", default).strip() or "1"
    si_unit = units.si_unit_of(typed)
    # As a unit of a pure number, g is an acceleration. Here it may as well be a gram.
    if si_unit and typed != "g" and units.conversion_factor(typed, si_unit) == 1:
        return si_unit
    return typed


def _own_parameter(model: str, name: str, description: Description | None) -> Parameter:
    """The parameter of an argument that is not ours."""
    if description is None:
        log_note(
            f"Note: the argument {name} of {model} is not ours and is not described in parameters, "
            f"so it has no unit and no range.{did_you_mean(name, PARAMETERS)}"
        )
        return Parameter(name, name)
    return Parameter(name, description.get("long_name") or name, _units_in(description, "1"))


def _with_range(model: str, parameter: Parameter, description: Description) -> Parameter:
    """The parameter with the described ends of its range, which are themselves allowed."""
    if not parameter.is_number and any(key in description for key in _RANGE_KEYS):
        raise InputError(f"{parameter.name} of {model} is no number, so it has no low or high.")
    if "low" in description:
        parameter = replace(parameter, low=float(description["low"]), above_low=False)
    if "high" in description:
        parameter = replace(parameter, high=float(description["high"]), below_high=False)
    if parameter.low >= parameter.high:
        raise InputError(
            f"{parameter.name} of {model} has low = {parameter.low:g}, which must be below "
            f"high = {parameter.high:g}."
        )
    return parameter


def _with_default(model: str, parameter: Parameter, default: Any) -> Parameter:
    """The parameter with the function's default, in the place of any of ours."""
    if default is inspect.Parameter.empty:
        # Only its default marks a parameter as a flag.
        return parameter if parameter.is_flag else replace(parameter, default=None)
    if default is None and not parameter.is_flag:
        return replace(parameter, default=None, if_absent=f"{model} gets None")
    is_plain = parameter == Parameter(parameter.name, parameter.long_name)
    if isinstance(default, bool | np.bool_) and (parameter.is_flag or is_plain):
        return replace(parameter, default=bool(default))
    if isinstance(default, str) and default in parameter.words:
        return replace(parameter, default=default)
    if parameter.is_number and _is_number(default):
        if not math.isfinite(default):
            # No study can give such a value, so it stands for the argument's absence.
            return replace(parameter, default=None, if_absent=f"{model} gets {default}")
        if parameter.allows(float(default), float(default)):
            return replace(parameter, default=float(default))
    raise InputError(
        f"The default {parameter.name} = {default!r} of {model} is not allowed for the "
        f"{parameter.long_name}: {parameter.allowed}. Change the default or the range, or rename "
        "the argument if it is something else."
    )


def _ratio_forms(taken: Collection[str]) -> list[Parameter]:
    """The ratios that may stand for these parameters, and what else those ratios multiply."""
    forms = []
    for ratio in PARAMETERS.values():
        if ratio.ratio_to and ratio.instead_of in taken and ratio.name not in taken:
            forms.append(ratio)
            if ratio.ratio_to not in taken:
                if_absent = f"needed only with {ratio.name}"
                forms.append(replace(PARAMETERS[ratio.ratio_to], default=None, if_absent=if_absent))
    return forms


def _read_outputs(model: str, outputs: object) -> list[Quantity]:
    """The quantity of each output, in the order in which the function returns them."""
    described: Mapping[str, Description] = {}
    if isinstance(outputs, Mapping):
        described = _descriptions(model, "outputs", outputs, _TEXT_KEYS)
        outputs = list(described)
    names = [str(name) for name in as_name_list(outputs) or ()]
    if not names:
        raise InputError(f"outputs of {model} must be a name, a list of names or a dict of them.")
    for name in names:
        check_quantity_name(model, "output", name)
    return [_output(model, name, described.get(name)) for name in names]


def _output(model: str, name: str, description: Description | None) -> Quantity:
    """The quantity of one output: ours of that name, or else what is described."""
    ours = OUTPUTS.get(name) or PARAMETERS.get(name)
    if ours is None and description is None:
        log_note(
            f"Note: the output {name} of {model} is not ours and is not described in outputs, so "
            f"it has no unit.{did_you_mean(name, OUTPUTS)}"
        )
    description = description or {}
    long_name = description.get("long_name")
    if ours is not None and _has_units_of(ours, description):
        return Quantity(name, long_name or ours.long_name, ours.units, ours.symbol)
    if ours is not None and name in reserved.ALL_OUTPUTS:
        raise InputError(
            f"The output {name} of {model} is our {ours.long_name}, whose units are fixed. Leave "
            "out its units, or rename it if it is something else."
        )
    return Quantity(name, long_name or name, _units_in(description, "1"))
