"""The pressures and stresses (kPa) at given depths, read from the slices that `add_layer` found."""

from .. import status
from ..machinery.lanes import LANES, Lanes, Mask, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import At, pack
from ..machinery.tiles import Tile, tile_kernel
from .column import SLICES, slice_at

# A depth on a boundary, but for rounding, belongs to the slice above.
_JUST_PAST = 1.0 + 1e-14
# Over H. The top itself has no slice above, so it is moved this far into the first.
_LEAST_DEPTH = 1e-14
# What `layer_stress` reads of each slice.
_OF_STRESSES = ("top", "bottom", "stress", "stress_gradient", "coefficient")


@lanewise
def depth_at(tile: Tile, at: At) -> Lanes:
    """The depth that ``depth_ratio`` stands for, which is above zero."""
    ratio = tile.depth_ratio[at]
    return tile.H[at] * where(ratio > _LEAST_DEPTH, ratio, _LEAST_DEPTH)


@lanewise
def is_below(z: Lanes, boundary: Lanes) -> Mask:
    """Whether a depth lies under a boundary, by more than rounding."""
    return z > boundary * _JUST_PAST


@lanewise
def _store_pressures(tile: Tile, at: At) -> None:
    """Store the pressures of the slice that holds the depth, or else pass on those from above."""
    z = depth_at(tile, at)
    soil = tile.soil_above[at]
    excess = tile.excess_above[at]
    for prefix in ("dry_", "wet_"):
        part = slice_at(tile, at, prefix)
        is_inside = is_below(z, part.top) & ~is_below(z, part.bottom)
        is_in_contact = (z >= part.contact) & (part.contact < part.bottom)
        below_top = z - part.top
        pressure = where(is_in_contact, part.top_pressure + part.gradient * below_top, 0.0)
        soil = where(is_inside, pressure, soil)
        excess = where(is_inside, part.excess + part.excess_gradient * below_top, excess)
    tile.soil_pressure[at] = soil
    tile.excess_pressure[at] = excess
    tile.status[at] = status.OK


@tile_kernel(
    numbers=f"H depth_ratio soil_above excess_above {SLICES}",
    outputs="soil_pressure excess_pressure",
)
def layer_pressure(tile: Tile, count: int) -> int:
    """The soil's and the excess pore pressure in this layer, and elsewhere those found above."""
    for start in range(0, count, LANES):
        _store_pressures(tile, pack(start, count))
    return count


@lanewise
def _store_stresses(tile: Tile, at: At) -> None:
    """Store the stress and the coefficient of the slice that holds the depth, or those above."""
    z = depth_at(tile, at)
    stress = tile.stress_above[at]
    coefficient = tile.coefficient_above[at]
    for prefix in ("dry_", "wet_"):
        part = {name: getattr(tile, prefix + name)[at] for name in _OF_STRESSES}
        is_inside = is_below(z, part["top"]) & ~is_below(z, part["bottom"])
        own_stress = part["stress"] + part["stress_gradient"] * (z - part["top"])
        stress = where(is_inside, own_stress, stress)
        coefficient = where(is_inside, part["coefficient"], coefficient)
    tile.effective_stress[at] = stress
    tile.coefficient[at] = coefficient
    tile.status[at] = status.OK


@tile_kernel(
    numbers="H depth_ratio stress_above coefficient_above "
    + " ".join(f"dry_{name} wet_{name}" for name in _OF_STRESSES),
    outputs="effective_stress coefficient",
)
def layer_stress(tile: Tile, count: int) -> int:
    """The vertical effective stress and the coefficient in this layer, and else those above."""
    for start in range(0, count, LANES):
        _store_stresses(tile, pack(start, count))
    return count
