"""Units that come with Python objects: pint's quantities, and the attribute ``units`` of xarray.

A quantity is converted. An attribute never is, because ``H_ft * 0.3048`` keeps its attribute.
pint is not imported here: whoever holds one of its quantities has imported it. So ``Any``
stands for such a quantity, or for an entry that may hold some.
"""

import math
import sys
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..schema import units
from ..schema.quantities import Parameter, Quantity
from ..schema.spelling import normalised_name
from ..schema.units import unit_in
from ..util.arrays import Floats
from ..util.messages import InputError, warn
from .values import expand_range

# The keys of a distribution that hold pure numbers, whatever the distribution measures.
PURE_KEYS = ("cov", "weights")
# The SI unit of each kind of quantity, as pint spells it.
_IN_PINT = {
    "degree": "degree",
    "1": "dimensionless",
    "m": "m",
    "kPa": "kPa",
    "kN/m3": "kN/m**3",
    "kN/m": "kN/m",
    "kN": "kN",
}
# The words of attributes that pint has written.
_SYMBOLS = {
    "kilonewton": "kN",
    "kilopascal": "kPa",
    "force_pound": "lb",
    "meter": "m",
    "foot": "ft",
}


def pint_quantity(entry: Any) -> Any:
    """The pint quantity that this is, or that this DataArray or Series holds. Otherwise None."""
    pint = sys.modules.get("pint")
    if pint is None or isinstance(entry, np.ndarray | np.generic):
        return None
    if hasattr(entry, "dims"):
        entry = getattr(entry, "data", None)
    elif hasattr(getattr(entry, "dtype", None), "units"):
        # A column of pint-pandas.
        entry = getattr(entry, "array", entry).quantity
    return entry if isinstance(entry, pint.Quantity) else None


def quantities_in(entry: object) -> Iterator[Any]:
    """Each pint quantity in a value, a list, a range or a distribution."""
    if "pint" not in sys.modules:
        return
    found = pint_quantity(entry)
    if found is not None:
        yield found
    for item in _items_in(entry):
        yield from quantities_in(item)


def _items_in(entry: object) -> list[object]:
    """The items of a table or a list, unless they are all plain numbers or text."""
    if isinstance(entry, Mapping):
        return list(entry.values())
    if not isinstance(entry, list | tuple | np.ndarray):
        return []
    if isinstance(entry, np.ndarray) and (entry.dtype != object or entry.ndim == 0):
        return []
    if set(map(type, entry)) <= {int, float, str, np.float64}:
        return []
    return list(entry)


def unit_text(given: Any) -> str:
    """A pint quantity's unit: the SI one of its kind if we know that, or else its own symbol."""
    for kind in _IN_PINT:
        if _scale_to_si(given, kind) is not None:
            return kind
    return symbol_of(given)


def symbol_of(given: Any) -> str:
    """The symbol of a pint quantity's unit. pint's g is a gram, and must not pass for gravity."""
    symbol = f"{given.units:~P}"
    return "gram" if symbol == "g" else symbol


def without_pint(quantity: Quantity, entry: Any) -> Any:
    """The entry, with each pint quantity in it as numbers in the quantity's unit."""
    if isinstance(entry, Iterator) and "pint" in sys.modules:
        return (without_pint(quantity, item) for item in entry)
    if next(quantities_in(entry), None) is None:
        return entry
    if isinstance(entry, Mapping):
        return _table_without_pint(quantity, entry)
    given = pint_quantity(entry)
    if given is None:
        return [without_pint(quantity, item) for item in entry]
    numbers = _scaled(given.magnitude, _scale(given, quantity))
    if hasattr(entry, "dims"):
        return entry.copy(data=numbers).drop_attrs(deep=False)
    if hasattr(entry, "iloc"):
        return type(entry)(numbers, index=entry.index)
    return numbers


def _table_without_pint(quantity: Quantity, table: Mapping[Any, Any]) -> Any:
    """A range or a distribution without its pint quantities.

    A range whose numbers share a unit steps evenly in that unit, and becomes its values.
    """
    given = {key: x for key, x in table.items() if pint_quantity(x) is not None}
    bare = [
        x for key, x in table.items() if key not in given and normalised_name(str(key)) != "count"
    ]
    is_shared = len({str(x.units) for x in given.values()}) == 1
    if is_shared and all(isinstance(x, int | float) and x == 0 for x in bare):
        magnitudes = {key: x.magnitude for key, x in given.items()}
        steps = expand_range(quantity.name, {**table, **magnitudes})
        return _scaled(steps, _scale(next(iter(given.values())), quantity))
    converted = {}
    for key, entry in table.items():
        is_pure = normalised_name(str(key)) in PURE_KEYS
        measure = Parameter(f"{key} of {quantity.name}", key) if is_pure else quantity
        converted[key] = without_pint(measure, entry)
    return converted


def _scaled(magnitude: ArrayLike, scale: float) -> Floats | float:
    """The product. A few numbers are multiplied as decimals, so that 3 ft is 0.9144 m exactly."""
    numbers: Floats = np.asanyarray(magnitude, float)
    if numbers.size > 10_000 or np.ma.isMaskedArray(numbers):
        return numbers * scale
    products = [float(Decimal(repr(x)) * Decimal(repr(scale))) for x in numbers.ravel().tolist()]
    if numbers.ndim == 0:
        return products[0]
    return np.array(products, np.float64).reshape(numbers.shape)


def _scale(given: Any, quantity: Quantity) -> float:
    """What turns a pint quantity's magnitude into the quantity's unit, or an InputError."""
    kind = units.si_unit_of(quantity.units)
    if kind:
        scale = _scale_to_si(given, kind) or _weighed_scale(given, kind)
        if scale is not None:
            scale *= float(units.conversion_factor(kind, quantity.units) or 1)
    else:
        scale = _scale_to_own(given, quantity.units)
    if scale is None:
        raise InputError(
            f"{quantity.name} is given in {given.units}, which cannot be converted: "
            f"{quantity.name} takes {units.usual_units(quantity.units)}."
        )
    # pint's foot is 0.30479999999999996 m.
    rounded = float(f"{scale:.10g}")
    return rounded if math.isclose(rounded, scale, rel_tol=1e-14) else scale


def _scale_to_si(given: Any, kind: str) -> float | None:
    """The factor from a pint quantity's unit to the SI unit ``kind``, or None."""
    one = 1.0 * given.units
    # To pint an angle is a pure number, so it would turn 30 into 1719 degrees.
    is_angle = "radian" in dict(one.to_root_units().unit_items())
    if is_angle != (kind == "degree") or not one.is_compatible_with(_IN_PINT[kind]):
        return None
    return float(one.to(_IN_PINT[kind]).magnitude)


def _weighed_scale(given: Any, kind: str) -> float | None:
    """The factor to ``kind``, with a mass as its weight and an acceleration as its share of g.

    Typed text is read in the same way.
    """
    gravity = type(given)(1.0, "standard_gravity")
    one = 1.0 * given.units
    return _scale_to_si(one / gravity if kind == "1" else one * gravity, kind)


def _scale_to_own(given: Any, unit: str) -> float | None:
    """The factor to a defined name's unit that we do not know, and that pint may, or None."""
    if units.conversion_factor(symbol_of(given), unit) == 1:
        return 1.0
    try:
        return float((1.0 * given.units).to(unit).magnitude)
    # pint's parser raises errors of many classes for text that is no unit.
    except Exception:
        return None


def unit_attribute(entry: object) -> str:
    """The attribute ``units`` of a DataArray or a Series, or "" if it has none."""
    attributes = getattr(entry, "attrs", None)
    stated = attributes.get("units") if isinstance(attributes, Mapping) else None
    return stated.strip() if isinstance(stated, str) else ""


def warn_of_attributes(quantity: Quantity, entry: object, system: str) -> None:
    """Warn of each unit attribute in a value or a list that is not the unit it is read in."""
    warn_of_attribute(quantity, unit_attribute(entry), system)
    for item in _items_in(entry):
        warn_of_attributes(quantity, item, system)


def warn_of_attribute(quantity: Quantity, stated: str, system: str) -> None:
    """Warn if the attribute ``stated`` conflicts with the unit that the numbers are read in."""
    unit = stated
    for word, symbol in _SYMBOLS.items():
        unit = unit.replace(word, symbol)
    read_in = quantity.units
    if read_in == "1" and quantity.long_name == quantity.name:
        # A defined name without units takes any, but its formulas work in the study's.
        read_in = unit_in(system, units.si_unit_of(unit)) or unit
    if not stated or any(units.conversion_factor(x, read_in) == 1 for x in (stated, unit)):
        return
    how = "as a pure number" if read_in == "1" else f"in {read_in}"
    warn(
        f"{quantity.name} has the attribute units = '{stated}', but it is read {how}: an attribute "
        "converts nothing. Convert the values, or correct the attribute."
    )
