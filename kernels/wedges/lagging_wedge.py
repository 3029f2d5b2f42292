"""The 3-D wedge behind a panel between piles (Wang et al. 2015, equation 15).

With t = tan(beta), beta the slip lines' angle to the vertical, and everything over gamma H^2 w/2:

    K(t) = N/D = (n2 t^2 + n1 t - base - sides t sqrt(1 + t^2)) / (sin(phi) + t cos(phi))

G = N'D - N D' has one root, and is concave and falling to the right of it. Newton's method from an
upper bound on the root therefore converges without a bracket, and runs across vector lanes.
"""

import math

from .. import status
from ..machinery.elementary import ROUNDING
from ..machinery.tiles import WIDTH, Tile, rotor, tile_kernel
from ..wall import exceeds

FORMULAS = ("corrected", "printed")
_MAX_STEPS = 80
# Newton's step, over t, below which the next one would change K by less than rounding.
_TOLERANCE = 1e-4
_LEAST_T = 1e-9


@tile_kernel(
    angles="phi",
    numbers="c gamma H spacing pile_width kh kv formula",
    outputs="K force slip_angle",
    scratch=dict.fromkeys(("n1", "n2", "base", "sides", "t", "searching"), (WIDTH,)),
)
def lagging_wedge(tile: Tile, count: int) -> int:
    """Force in kN on the whole panel. ``pile_width`` is infinite where it is not given."""
    for j in range(count):
        phi = rotor(tile.phi, j)
        drive = complex(1.0 - tile.kv[j], tile.kh[j]) * phi.conjugate()
        cohesion = 2.0 * tile.c[j] / (tile.gamma[j] * tile.H[j] * tile.spacing[j])
        base, sides = 2.0 / 3.0 * cohesion * tile.spacing[j] * phi.real, cohesion * tile.H[j]
        n1, n2 = 8.0 / 15.0 * drive.real, 8.0 / 15.0 * drive.imag - base
        slides = n2 - sides > ROUNDING
        # Taking t^2 + 1/2 for t sqrt(1 + t^2) gives a root that is never too small.
        fall = max(sides - n2, 1e-28)
        rise = (n1 * phi.imag + (base + 0.5 * sides) * phi.real) / fall
        t = rise / (phi.imag + math.sqrt(phi.imag * phi.imag + phi.real * rise) + 1e-300)
        tile.n1[j], tile.n2[j], tile.base[j], tile.sides[j] = n1, sides - fall, base, sides
        tile.t[j] = max(t, _LEAST_T)
        code = status.GROUND_SLIDES if slides else status.OK
        tile.status[j] = code if tile.kv[j] < 1.0 else status.WEIGHTLESS
        # Without cohesion the start is exact, and on the sliding limit t is as good as infinite.
        inexact = (sides > 0.0) & (fall > ROUNDING) & (tile.kv[j] < 1.0)
        tile.searching[j] = 1.0 if inexact else 0.0

    for _ in range(_MAX_STEPS):
        unfinished = 0
        for j in range(count):
            phi, t, n2, sides = rotor(tile.phi, j), tile.t[j], tile.n2[j], tile.sides[j]
            square = 1.0 + t * t
            cube = square * math.sqrt(square)
            # G and G' are both taken times (1 + t^2)^(3/2), which saves a division.
            smooth = n2 * t * (phi.real * t + 2.0 * phi.imag) + tile.n1[j] * phi.imag
            gradient = cube * (smooth + tile.base[j] * phi.real) - sides * square * (
                phi.imag * (square + t * t) + phi.real * t * t * t
            )
            bend = (2.0 * n2 * cube - sides * t * (1.0 + 2.0 * square)) * (phi.imag + t * phi.real)
            step = gradient / bend
            searching = tile.searching[j] > 0.0
            tile.t[j] = max(t - step, _LEAST_T) if searching else t
            searching &= (step > _TOLERANCE * t) & (t - step > _LEAST_T)
            tile.searching[j] = 1.0 if searching else 0.0
            unfinished += searching
        if unfinished == 0:
            break

    for j in range(count):
        phi, t, H = rotor(tile.phi, j), tile.t[j], tile.H[j]
        work = t * (tile.n2[j] * t + tile.n1[j] - tile.sides[j] * math.sqrt(1.0 + t * t))
        # The printed equation 19 lacks a factor H/2.
        printed = tile.formula[j] > 0.0
        above = (work - tile.base[j]) * (2.0 if printed else 1.0)
        K = above / ((phi.imag + t * phi.real) * (H if printed else 1.0))
        wide = exceeds(tile.spacing[j], 3.0 * tile.pile_width[j])
        code = status.STANDS_IN_TENSION if K <= 0.0 else status.OK
        # Self-support that rests on arching is not to be trusted over a wide span either.
        code = status.WIDE_SPAN if wide else code
        failed = (tile.searching[j] > 0.0) | (tile.status[j] > 0.0)
        failure = tile.status[j] if tile.status[j] > 0.0 else status.NOT_CONVERGED
        tile.status[j] = failure if failed else code
        tile.K[j] = math.nan if failed else max(K, 0.0)
        tile.force[j] = 0.5 * tile.K[j] * tile.gamma[j] * H * H * tile.spacing[j]
    if tile.want_slip_angle:
        for j in range(count):
            angle = 90.0 - math.degrees(math.atan(tile.t[j]))
            tile.slip_angle[j] = angle if tile.K[j] > 0.0 else math.nan
    return count
