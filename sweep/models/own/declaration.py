"""A user's function as the engine sees it: a `Model`, in one system of units."""

import functools
import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace

from ...schema import units
from ...schema.quantities import PARAMETERS, Parameter
from ...util.arrays import Arrays
from ...util.messages import InputError
from ..model import Model
from ..shared.conditions import Matters, given
from .caller import Caller
from .interface import Interface

# Words in a unit that tie it to one system.
_WORDS_OF_SYSTEM = {
    units.SI: re.compile(r"(?<![a-z])([ckm]?m|[kmg]?(n|pa)|knm|kg|t|bar|k?j)(?![a-z])", re.I),
    units.US: re.compile(r"(?<![a-z])(ft|in|yd|lb[fs]?|kips?|[pkt][scl][fi])(?![a-z])", re.I),
}


@dataclass(frozen=True, eq=False)
class Declaration(Model):
    """The declaration of a user's function. It pickles, with the function inside it."""

    interface: Interface = field(kw_only=True)

    def in_system(self, system: str) -> "Declaration":
        """The same model, with the units, ranges and defaults of this system."""
        _check_system(self.interface, system)
        if system == self.system:
            return self
        parameters = self.interface.parameters
        outputs = self.interface.outputs
        return replace(
            self,
            parameters={name: _in_system(system, parameters[name]) for name in self.parameters},
            own_outputs={name: units.in_system(system, x) for name, x in outputs.items()},
            system=system,
        )

    def as_numbers(self, values: Arrays) -> Arrays:
        """The values as the function takes them: ratios multiplied out, and words as they are."""
        numbers = dict(values)
        for name, parameter in self.interface.parameters.items():
            if parameter.ratio_to and name in values:
                numbers[parameter.instead_of] = values[name] * values[parameter.ratio_to]
        return numbers

    def left_out(self, given: Collection[str]) -> list[Parameter]:
        """The optional arguments that get no value."""
        absent = {argument.parameter for argument in self.interface.arguments}.difference(given)
        absent -= {x.instead_of for name, x in self.parameters.items() if name in given}
        return [x for name, x in self.parameters.items() if name in absent and x.if_absent]


def declare(
    caller: Caller, summary: str, source: str, version: str, fingerprint: str
) -> Declaration:
    """The declaration, in SI units, of the function that this caller calls."""
    interface = caller.interface
    return Declaration(
        name=interface.model,
        summary=summary,
        source=source,
        parameters=interface.parameters,
        outputs=tuple(interface.outputs),
        compute=caller,
        mechanism=None,
        seconds_per_point=caller.seconds_per_point,
        order=0,
        matters=_matters(interface),
        check=functools.partial(_check_ratios, interface),
        own_parameters=interface.own_parameters,
        own_outputs=interface.outputs,
        version=version,
        fingerprint=fingerprint,
        interface=interface,
    )


def _matters(interface: Interface) -> Matters:
    """The conditions of the parameters that the function takes only through a ratio."""
    taken = {argument.parameter for argument in interface.arguments}
    ratios = [x for x in interface.parameters.values() if x.ratio_to and x.ratio_to not in taken]
    return {ratio.ratio_to: (given(ratio.name),) for ratio in ratios}


def _check_ratios(interface: Interface, values: Arrays) -> None:
    """Refuse a ratio without the parameter that it multiplies."""
    for name, parameter in interface.parameters.items():
        if parameter.ratio_to and name in values and parameter.ratio_to not in values:
            raise InputError(f"{interface.model} needs {parameter.ratio_to} with {name}.")


def _in_system(system: str, parameter: Parameter) -> Parameter:
    """A parameter with its unit and range converted.

    The function's default is a bare number, such as 18 for gamma, which in other units would be
    another soil. So it is dropped, and a study must give the value, unless it is 0 or is ours.
    """
    converted = units.in_system(system, parameter)
    factor = units.conversion_factor(parameter.units, converted.units)
    if converted.units == parameter.units or factor is None:
        return parameter
    ours = PARAMETERS.get(parameter.name)
    is_ours = ours is not None and ours.default is not None and ours.default == parameter.default
    default = 0.0 if parameter.default == 0 else None
    return replace(
        converted,
        low=parameter.low * float(factor),
        high=parameter.high * float(factor),
        default=converted.default if is_ours else default,
    )


def _check_system(interface: Interface, system: str) -> None:
    """Refuse a system in which some of the function's units would change and others would not."""
    quantities = [*interface.parameters.values(), *interface.outputs.values()]
    following = [x for x in quantities if units.unit_in(units.US, x.units) != x.units]
    other = units.SI if system == units.US else units.US
    for quantity in quantities:
        if (
            following
            and quantity not in following
            and _WORDS_OF_SYSTEM[other].search(quantity.units)
        ):
            raise InputError(
                f"{interface.model} has {quantity.name} in {quantity.units}, but in this study "
                f"{following[0].name} would be in {units.unit_in(system, following[0].units)}. "
                f'Use units = "{other}". Only m, kPa, kN/m3, kN/m and kN follow a study\'s units.'
            )
