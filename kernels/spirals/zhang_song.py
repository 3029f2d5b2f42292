"""Seismic earth pressure at any lateral strain, after Zhang and Song (2013).

The work is in stages, so that each runs only over the axes that it depends on: `strain_constraint`,
`mobilise`, the spiral search of `log_spiral`, `coefficients` and `compaction_pressure`. Bracketed
numbers are the paper's equations. R runs from -1 (active) through 0 (at rest) to 3 (passive).
"""

import math

from .. import status
from ..machinery.compiler import inline
from ..machinery.tiles import Tile, degrees, rotor, tile_kernel
from ..wall import WALL_ANGLES, Wall, cos_tilt, exceeds, input_status, surcharge_factor, wall_at
from ..wedges.mononobe_okabe import flag_plane, plane_wedge

RULES = ("interpolated", "mobilised", "printed")
SURFACES = ("spiral", "plane")
_MOBILISED, _PRINTED, _SPIRAL = 1.0, 2.0, 0.0


@inline
def _power(base: float, exponent: float) -> float:
    return base if exponent == 1.0 else base**exponent


@inline
def _uses_spiral(tile: Tile, j: int) -> bool:
    return tile.R[j] > 1.0 and tile.surface[j] == _SPIRAL and tile.rule[j] != _PRINTED


@tile_kernel(
    numbers="displacement displacement_active displacement_passive active_exponent passive_shape",
    outputs="R",
)
def strain_constraint(tile: Tile, count: int) -> int:
    """R from the wall's movement, which is negative away from the soil [13, 14]."""
    for j in range(count):
        movement = tile.displacement[j]
        if movement < 0.0:
            share = min(-movement / tile.displacement_active[j], 1.0)
            tile.R[j] = -(share ** tile.active_exponent[j])
        else:
            share = min(movement / tile.displacement_passive[j], 1.0)
            tile.R[j] = 3.0 * share / (3.0 * tile.passive_shape[j] * (1.0 - share) + share)
        tile.status[j] = status.OK
    return count


@tile_kernel(
    angles="phi",
    numbers="R delta k1 k2 rule surface",
    outputs="phi_mob delta_mob limit_phi spiral_phi spiral_delta",
)
def mobilise(tile: Tile, count: int) -> int:
    """The mobilised angles [3, 4, 15], and the angles at which the limit state is taken.

    The spiral's angles are zero where no spiral is needed. All are in degrees.
    """
    for j in range(count):
        phi, sin_phi = degrees(tile.phi, j), rotor(tile.phi, j).imag
        t = 0.5 * abs(tile.R[j] - 1.0)
        sine = t * sin_phi / (1.0 - sin_phi + t * sin_phi)
        tile.phi_mob[j] = phi if t == 1.0 else math.degrees(math.asin(sine))
        exponent = tile.k1[j] if tile.R[j] <= 1.0 else tile.k2[j]
        tile.delta_mob[j] = tile.delta[j] * _power(t, exponent)
        tile.limit_phi[j] = tile.phi_mob[j] if tile.rule[j] == _MOBILISED else phi
        needed = _uses_spiral(tile, j)
        tile.spiral_phi[j] = tile.limit_phi[j] if needed else 0.0
        tile.spiral_delta[j] = tile.delta_mob[j] if needed else 0.0
        tile.status[j] = status.OK
    return count


@tile_kernel(
    angles=WALL_ANGLES + " limit_phi delta_mob",
    numbers="R kh kv rule surface K_residual spiral_K spiral_Kq spiral_status",
    outputs="K Kq K_horizontal",
)
def coefficients(tile: Tile, count: int) -> int:
    """K and Kq by the point's rule [9, 10, 15]. K_horizontal is without compaction."""
    for j in range(count):
        given = wall_at(tile, j)
        phi, delta = rotor(tile.limit_phi, j), rotor(tile.delta_mob, j)
        wall = Wall(phi, delta, given.batter, given.slope, given.gravity)
        phi_degrees, delta_degrees = degrees(tile.limit_phi, j), degrees(tile.delta_mob, j)
        side = 1.0 if tile.R[j] <= 1.0 else -1.0
        weight, factor = wall.gravity.real, surcharge_factor(wall)

        if _uses_spiral(tile, j):
            K, Kq, code = tile.spiral_K[j], tile.spiral_Kq[j], int(tile.spiral_status[j])
        else:
            K, code = plane_wedge(wall, side)
            angles = (phi_degrees, delta_degrees, degrees(tile.batter, j))
            code = flag_plane(code, K, wall, side, angles)
            if tile.rule[j] == _PRINTED:
                K, weight, factor = K / abs(wall.gravity), 1.0, 1.0
            Kq = factor * K

        t = 0.5 * abs(tile.R[j] - 1.0)
        if tile.rule[j] != _MOBILISED and t < 1.0:
            if t == 0.0 and K == 0.0:
                # The isotropic state takes nothing from the limit, so it does not stand alone.
                K, Kq, code = weight, factor * weight, status.OVERHANGING_PLANE
            elif side > 0.0:
                K = weight * K / ((1.0 - t) * K + t * weight)
                Kq = factor * K
            else:
                K, Kq = (1.0 - t) * weight + t * K, (1.0 - t) * weight * factor + t * Kq

        if code == status.BANK_STANDS and tile.K_residual[j] > 0.0:
            code = status.ONLY_COMPACTION
        refusal = input_status(tile, j)
        if refusal == status.OK and exceeds(delta_degrees, phi_degrees):
            refusal = status.DELTA_ABOVE_PHI_MOB
        if refusal != status.OK:
            K, Kq, code = math.nan, math.nan, refusal
        tile.K[j], tile.Kq[j], tile.status[j] = K, Kq, code
        tile.K_horizontal[j] = K * cos_tilt(wall, side)
    return count


@tile_kernel(numbers="R compaction m1 m2", outputs="K_residual")
def compaction_pressure(tile: Tile, count: int) -> int:
    """The horizontal coefficient locked in by compaction, which movement releases [5, 6, 7]."""
    for j in range(count):
        R = tile.R[j]
        kept = _power(1.0 + R, tile.m1[j]) if R <= 0.0 else _power(1.0 - R / 3.0, tile.m2[j])
        tile.K_residual[j] = 5.5 * (tile.compaction[j] - 1.0) * kept
        tile.status[j] = status.OK
    return count
