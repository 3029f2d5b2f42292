"""The sizes that walls and soils have, which tell a plausible reading from an implausible one."""

from ..schema import units
from ..schema.quantities import Quantity

# By SI unit: the least and the greatest that is plausible, zero apart.
_USUAL = {
    "m": (0.05, 60.0),
    "kPa": (1.0, 500.0),
    "kN/m3": (4.5, 30.0),
    "kN/m": (0.5, 900.0),
    "kN": (0.5, 900.0),
}
_MOVEMENTS = ("movement", "incremental", "displacement")
_USUAL_MOVEMENT = (0.0, 0.5)


def is_usual(number: float, unit: str, quantity: Quantity) -> bool:
    """Whether the quantity may well have this size, in this unit. An angle or a ratio has none."""
    kind = units.si_unit_of(quantity.units)
    factor = units.conversion_factor(unit, kind) if kind in _USUAL else None
    if factor is None:
        return False
    is_movement = kind == "m" and quantity.name.startswith(_MOVEMENTS)
    least, greatest = _USUAL_MOVEMENT if is_movement else _USUAL[kind]
    return least <= abs(number) * float(factor) <= greatest
