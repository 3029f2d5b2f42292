"""The tables of uncertain quantities, checked and made into distributions."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..inputs.number_text import unit_in_text
from ..inputs.values import number_from_text
from ..models.model import Model
from ..sampling.distribution import Distribution
from ..schema.quantities import Parameter
from ..schema.sections import DistributionSpec, validate_section
from ..schema.spelling import normalised_name
from ..schema.units import GRADES, normalised_unit
from ..util.messages import InputError

# The numbers that each kind of distribution needs. Any may also have low and high.
_KEYS = {
    "uniform": ("low", "high"),
    "normal": ("mean", "sd"),
    "lognormal": ("mean", "sd"),
    "triangular": ("low", "mode", "high"),
}


class Distributions(NamedTuple):
    """A study's distributions by name, and the table of each that the study's record keeps."""

    by_name: dict[str, Distribution]
    tables: dict[str, dict[str, Any]]


def read_distributions(
    quantities: Sequence[Parameter], tables: Mapping[str, Any], models: Sequence[Model]
) -> Distributions:
    """Check the ``tables`` of the uncertain ``quantities``, and make their distributions."""
    specs = {x.name: _read_distribution(x, tables[x.name], models) for x in quantities}
    return Distributions(
        {x.name: _distribution(x, specs[x.name]) for x in quantities},
        {name: spec.model_dump(exclude_none=True) for name, spec in specs.items()},
    )


def _read_distribution(
    quantity: Parameter, table: Mapping[str, object], models: Sequence[Model]
) -> DistributionSpec:
    """A distribution's table, checked, with numbers that were typed with units converted."""
    name = quantity.name
    numbers = dict(table)
    for key, value in table.items():
        plain_key = normalised_name(str(key))
        if not isinstance(value, str) or plain_key == "distribution":
            continue
        # An sd of "10%" may mean a grade, or a share of the mean.
        if plain_key == "sd" and normalised_unit(unit_in_text(value)) in GRADES:
            raise InputError(f"sd of {name} = {value!r} is ambiguous: give it as a plain number.")
        numbers[key] = number_from_text(quantity, value, f"{key} of {name}")
    spec = validate_section(DistributionSpec, numbers, f"the distribution of {name}")
    _check_keys(name, spec)
    for model in models:
        if name in model.parameters:
            _check_support(model.parameters[name], spec, model.name)
    return spec


def _distribution(quantity: Parameter, spec: DistributionSpec) -> Distribution:
    """The distribution that a table describes, unless its bounds cut nearly all of it off."""
    low, high = _support(spec)
    shape = spec.model_dump(include={"mean", "sd", "mode"}, exclude_none=True)
    distribution = Distribution(spec.distribution, low, high, **shape, is_whole=quantity.whole)
    if spec.sd is not None and sum(distribution.tails()) > 1 - 1e-6:
        raise InputError(
            f"low and high leave next to nothing of the distribution of {quantity.name}."
        )
    return distribution


def _check_support(parameter: Parameter, spec: DistributionSpec, model: str) -> None:
    """Refuse a distribution that could draw a value outside the parameter's range."""
    if not parameter.is_number:
        raise InputError(f"{parameter.name} is {parameter.allowed}, so it has no distribution.")
    low, high = _support(spec)
    # A lognormal comes close to zero but never reaches it.
    least = math.ulp(0) if spec.low is None and low == 0 else low
    if not parameter.allows(least, high):
        raise InputError(
            f"The {spec.distribution} distribution of {parameter.name} reaches from {low:g} to "
            f"{high:g}, outside its range for {model} ({parameter.allowed}). "
            "Give it bounds inside that range, with low and high."
        )


def _check_keys(name: str, spec: DistributionSpec) -> None:
    """Refuse missing, stray or disordered numbers."""
    where = f"The {spec.distribution} distribution of {name}"
    needed = _KEYS[spec.distribution]
    given = spec.model_dump(exclude_none=True, exclude={"distribution"})
    missing = [key for key in needed if key not in given]
    if missing:
        raise InputError(f"{where} needs {' and '.join(missing)}.")
    stray = [key for key in given if key not in (*needed, "low", "high")]
    if stray:
        raise InputError(f"{where} takes no {stray[0]}; it takes {', '.join(needed)}.")
    low, high = _support(spec)
    if not low < high:
        raise InputError(f"{where} needs low below high.")
    if not low <= given.get("mode", low) <= high:
        raise InputError(f"{where} needs mode between low and high.")
    if spec.distribution == "lognormal" and given["mean"] <= 0:
        raise InputError(f"{where} needs a mean above 0.")


def _support(spec: DistributionSpec) -> tuple[float, float]:
    """The least and the greatest value that a distribution can come near."""
    floor = 0.0 if spec.distribution == "lognormal" else -math.inf
    low = floor if spec.low is None else max(spec.low, floor)
    high = math.inf if spec.high is None else spec.high
    return low, high
