"""A trial wedge's worst plane, over no crack, half of Rankine's and all of it (kN/m and m)."""

import math

from ..machinery.compiler import jit
from ..machinery.lanes import Lanes, Mask, maximum, minimum, most, spread, where
from ..machinery.lanewise import lanewise
from .backfill import Backfill, level_at
from .broken_ground import Plane, critical_plane, higher, no_plane

# A crack stays within this share of the heel's cover: to skip a deeper one would make P jump.
_DEEPEST_CRACK = 0.999


@lanewise
def deepest_crack(backfill: Backfill, z: Lanes, crack: Lanes) -> Lanes:
    """Rankine's crack, cut to the soil that covers a heel at the depth z."""
    cover = z + level_at(backfill.ground, z * backfill.tan_batter)
    return minimum(crack, _DEEPEST_CRACK * cover)


@lanewise
def crack_count(crack: Lanes) -> Lanes:
    """How many depths of crack are tried. Each is half of the deepest more than the last."""
    return where(crack > 0.0, 3.0, 1.0)


@jit
def governing_plane(
    backfill: Backfill, z: Lanes, crack: Lanes, tolerance: float, wanted: Mask
) -> tuple[Plane, Lanes]:
    """The worst plane and its crack. Under a local load or strong shaking Rankine's is not it."""
    deepest = deepest_crack(backfill, z, crack)
    best = no_plane(z)
    worst_crack = spread(0.0)
    for halves in range(most(where(wanted, crack_count(crack), 0.0))):
        depth = deepest * (0.5 * halves)
        plane = critical_plane(backfill, z, depth, tolerance, wanted)
        worst_crack = where(plane.value > best.value, depth, worst_crack)
        best = higher(best, plane)
        wanted = wanted & (crack > 0.0)
    return best, worst_crack


@lanewise
def thrust_of(value: Lanes, side: Lanes) -> Lanes:
    """The thrust from a plane's value: 0 where it would be negative, and NaN without a bound."""
    thrust = side * value
    return where(thrust == math.inf, math.nan, maximum(thrust, 0.0))
