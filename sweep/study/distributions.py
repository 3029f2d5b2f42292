"""The tables of uncertain quantities, checked and made into distributions."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..inputs.number_text import unit_in_text
from ..inputs.unit_objects import PURE_KEYS
from ..inputs.values import check_range, number_from_text
from ..models.model import Model
from ..models.shared.named import is_replaced
from ..sampling.distribution import OPEN_KINDS, Distribution, Table, distribution_of
from ..sampling.moving import MovingDistribution
from ..schema.quantities import Parameter
from ..schema.sections import DistributionSpec, validate_section
from ..schema.spelling import match_name
from ..schema.units import GRADES, normalised_unit
from ..util.messages import InputError, warn
from .definitions import is_name, names_in_distribution


class _Keys(NamedTuple):
    """The keys of one kind of distribution. Wherever sd is needed, cov may take its place."""

    needed: tuple[str, ...]
    optional: tuple[str, ...] = ()


_KEYS = {
    "uniform": _Keys(("low", "high")),
    "normal": _Keys(("mean", "sd"), ("low", "high")),
    "lognormal": _Keys(("mean", "sd"), ("low", "high")),
    "gumbel": _Keys(("mean", "sd"), ("low", "high")),
    "triangular": _Keys(("low", "mode", "high")),
    "beta": _Keys(("mean", "sd", "low", "high")),
    "discrete": _Keys(("values",), ("weights",)),
}
# A coefficient of variation above this is more likely a percentage that lacks its sign.
_GREATEST_LIKELY_COV = 3.0
# Every key takes this number, so it stands in for a name while a table's form is checked.
_STAND_IN = 1.0


class Distributions(NamedTuple):
    """A study's distributions by name, and the table of each that the study's record keeps."""

    by_name: dict[str, Distribution | MovingDistribution]
    tables: dict[str, Table]


def read_distributions(
    quantities: Sequence[Parameter], tables: Mapping[str, Any], models: Sequence[Model]
) -> Distributions:
    """Check the ``tables`` of the uncertain ``quantities``, and make their distributions.

    The numbers of one that has names among them are left for `named_numbers` to check.
    """
    distributions = Distributions({}, {})
    for quantity in quantities:
        name = quantity.name
        table = _read_table(quantity, tables[name])
        distributions.tables[name] = table
        if names_in_distribution(table):
            distributions.by_name[name] = MovingDistribution(table, quantity.whole)
        else:
            distributions.by_name[name] = checked_distribution(quantity, table, models)
        if isinstance(table.get("cov"), float):
            warn_of_large_cov(name, table["cov"])
    return distributions


def warn_of_large_cov(name: str, cov: float) -> None:
    """Warn of a coefficient of variation that looks like a percentage."""
    if cov > _GREATEST_LIKELY_COV:
        warn(
            f"cov of {name} = {cov:g} makes its sd {cov:g} times its mean. For a percentage, "
            f'write "{cov:g}%" or {cov / 100:g}.'
        )


def _read_table(quantity: Parameter, typed: Mapping[str, object]) -> Table:
    """A table with the right keys and types. Numbers with units are converted, and names stay."""
    if not quantity.is_number:
        raise InputError(f"{quantity.name} is {quantity.allowed}, so it has no distribution.")
    where = f"the distribution of {quantity.name}"
    numbers = {}
    as_typed = {}
    for spelling, entry in typed.items():
        key = match_name(f"key of {where}:", spelling, DistributionSpec.model_fields)
        as_typed[key] = entry
        numbers[spelling] = entry if key == "distribution" else _as_numbers(quantity, key, entry)
    table = validate_section(DistributionSpec, numbers, where).model_dump(exclude_none=True)
    _check_keys(quantity.name, table)

    for key in table.keys() - {"distribution"}:
        entry = as_typed[key]
        if is_name(entry):
            table[key] = entry
        elif isinstance(entry, list | tuple):
            pairs = zip(entry, table[key], strict=True)
            table[key] = [item if is_name(item) else number for item, number in pairs]
    return table


def _as_numbers(quantity: Parameter, key: str, entry: object) -> object:
    """A key's entry, with text as numbers in the key's unit, and a stand-in for each name."""
    where = f"{key} of {quantity.name}"
    if isinstance(entry, str) and key in ("values", "weights"):
        raise InputError(f"{where} = {entry!r} must be a list, of numbers or of names.")

    def as_number(item: object) -> object:
        if not isinstance(item, str):
            return item
        if is_name(item):
            return _STAND_IN
        # An sd of "10%" may mean a grade, or a share of the mean.
        if key == "sd" and normalised_unit(unit_in_text(item)) in GRADES:
            raise InputError(
                f"{where} = {item!r} is ambiguous: give it as a plain number, or give cov for a "
                "share of the mean."
            )
        return number_from_text(Parameter(key, key) if key in PURE_KEYS else quantity, item, where)

    if isinstance(entry, list | tuple):
        return [as_number(item) for item in entry]
    return as_number(entry)


def _check_keys(name: str, table: Table) -> None:
    """Refuse missing or stray keys."""
    where = _subject(name, table)
    needed, optional = _KEYS[table["distribution"]]
    given = [key for key in table if key != "distribution"]
    if "cov" in given and "sd" in needed:
        if "sd" in given:
            raise InputError(f"{where} takes sd or cov, not both.")
        given[given.index("cov")] = "sd"
    missing = [key for key in needed if key not in given]
    if missing:
        instead = " cov may take the place of sd." if "sd" in missing else ""
        raise InputError(f"{where} needs {' and '.join(missing)}.{instead}")
    stray = [key for key in given if key not in (*needed, *optional)]
    if stray:
        raise InputError(f"{where} takes no {stray[0]}; it takes {', '.join(needed + optional)}.")
    if "weights" in table and len(table["weights"]) != len(table["values"]):
        raise InputError(
            f"{where} needs as many weights as values, but has {len(table['weights'])} for "
            f"{len(table['values'])}."
        )


def _subject(name: str, table: Table) -> str:
    """The words with which a message about this distribution starts."""
    return f"The {table['distribution']} distribution of {name}"


def checked_distribution(
    quantity: Parameter, table: Table, models: Sequence[Model]
) -> Distribution:
    """The distribution of a table of plain numbers, if those agree and suit the models."""
    name = quantity.name
    where = _subject(name, table)
    if "weights" in table and not 0 < sum(table["weights"]) < math.inf:
        raise InputError(f"{where} needs weights whose sum is finite and above 0.")
    distribution = distribution_of(table, quantity.whole)
    if distribution.kind != "discrete":
        _check_shape(where, table, distribution)
    for model in models:
        if name in model.parameters and not is_replaced(model, name):
            _check_support(model.parameters[name], table, distribution, model.name)
    if distribution.kind in OPEN_KINDS and sum(distribution.tails()) > 1 - 1e-6:
        raise InputError(f"low and high leave next to nothing of the distribution of {name}.")
    return distribution


def _check_shape(where: str, table: Table, distribution: Distribution) -> None:
    """Refuse numbers that no continuous distribution of this kind has."""
    low = distribution.low
    high = distribution.high
    if not low < high:
        raise InputError(f"{where} needs low below high.")
    if not low <= table.get("mode", low) <= high:
        raise InputError(f"{where} needs mode between low and high.")
    if distribution.kind == "lognormal" and distribution.mean <= 0:
        raise InputError(f"{where} needs a mean above 0.")
    if "cov" in table and not 0 < distribution.sd < math.inf:
        raise InputError(
            f"{where} has a mean of {distribution.mean:g}, so cov gives it an sd of "
            f"{distribution.sd:g}. Give sd instead."
        )
    if distribution.kind == "beta":
        _check_beta(where, table, distribution)


def _check_beta(where: str, table: Table, beta: Distribution) -> None:
    """Refuse moments that nothing between these bounds can have."""
    if not beta.low < beta.mean < beta.high:
        raise InputError(f"{where} needs mean between low and high.")
    key = "cov" if "cov" in table else "sd"
    # The sd of a variable that only ever lies on the two bounds.
    limit = math.sqrt((beta.mean - beta.low) * (beta.high - beta.mean))
    if beta.sd < 1e-6 * limit:
        raise InputError(
            f"{where} has {key} = {table[key]:g}, which is too small to compute with between "
            "these bounds. Give a single value, or a normal distribution."
        )
    if beta.sd >= limit or min(beta.beta_shapes()) <= 0:
        if key == "cov":
            limit /= abs(beta.mean)
        raise InputError(
            f"{where} needs {key} below {limit:.6g}, and has {table[key]:g}: nothing between "
            f"{beta.low:g} and {beta.high:g} with a mean of {beta.mean:g} spreads so widely."
        )


def _check_support(
    parameter: Parameter, table: Table, distribution: Distribution, model: str
) -> None:
    """Refuse a distribution that could draw a value outside the parameter's range."""
    where = _subject(parameter.name, table)
    if distribution.kind == "discrete":
        try:
            check_range(parameter, np.array(table["values"]), model)
        except InputError as error:
            raise InputError(f"{where} cannot have these values: {error}") from None
        return
    low = distribution.low
    high = distribution.high
    # A lognormal comes close to zero but never reaches it.
    least = math.ulp(0) if "low" not in table and low == 0 else low
    if not parameter.allows(least, high):
        raise InputError(
            f"{where} reaches from {low:g} to {high:g}, outside its range for {model} "
            f"({parameter.allowed}). Give it bounds inside that range, with low and high."
        )
