"""The least active pressure that a code or an owner allows (kN, m, kPa).

    p(z) = max(the diagram's p(z), minimum_pressure_ratio times the vertical effective stress)

Both are linear in a slice, so the minimum governs over one stretch of it at most. The tension zone
stays that of the diagram, so a flooded crack keeps its water.
"""

from ..choices import AT_REST, PASSIVE
from ..machinery.lanes import Lanes, Mask, clip, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import At
from ..machinery.tiles import Tile
from ..water import Load, together, trapezoid
from .column import Column, Slice, Stresses


@lanewise
def has_minimum(tile: Tile, at: At) -> Mask:
    """Whether a minimum applies, which it does only on the active side."""
    is_active = (tile.side[at] != PASSIVE) & (tile.side[at] != AT_REST)
    return is_active & (tile.minimum_pressure_ratio[at] > 0.0)


@lanewise
def governed_stretch(part: Slice, stresses: Stresses, ratio: Lanes) -> tuple[Lanes, Lanes]:
    """How far below the slice's top the minimum starts to govern, and where it stops."""
    length = part.bottom - part.top
    lead = ratio * stresses.stress - part.top_pressure
    gain = ratio * stresses.stress_gradient - part.gradient
    crossing = clip(-lead / where(gain == 0.0, 1.0, gain), 0.0, length)
    start = where(gain > 0.0, crossing, 0.0)
    end = where(gain < 0.0, crossing, where((gain > 0.0) | (lead > 0.0), length, 0.0))
    return start, end


@lanewise
def with_minimum(
    tile: Tile,
    at: At,
    above: Column,
    below: Column,
    part: Slice,
    stresses: Stresses,
    shear_ratio: Lanes,
) -> Column:
    """The column ``below`` a slice, with that slice's pressure raised to the minimum."""
    ratio = tile.minimum_pressure_ratio[at]
    length = part.bottom - part.top
    top_height = tile.H[at] - part.top
    start, end = governed_stretch(part, stresses, ratio)
    least = ratio * (stresses.stress + stresses.stress_gradient * start)
    resumed = part.top_pressure + part.gradient * end
    added = together(
        trapezoid(part.top_pressure, part.gradient, start, top_height - start),
        trapezoid(least, ratio * stresses.stress_gradient, end - start, top_height - end),
        trapezoid(resumed, part.gradient, length - end, top_height - length),
    )
    soil = together(Load(above.force, above.moment), added)
    shear = added.force * shear_ratio
    raised = below._replace(
        force=soil.force,
        moment=soil.moment,
        shear=above.shear + shear,
        pressing_force=above.pressing_force + added.force,
        pressing_shear=above.pressing_shear + shear,
    )
    column: Column = where(has_minimum(tile, at) & (length > 0.0), raised, below)
    return column
