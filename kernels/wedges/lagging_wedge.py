"""The 3-D wedge behind a panel between piles: Wang, Wang and Wu (2015), equations 15 and 19.

The panel is H high and w = ``spacing`` wide. With beta the slip lines' angle to the vertical, and
kv positive upward, the balance of work gives the force in kN:

    drive = (4/15) gamma H^2 w tan(beta) ((1 - kv) cos(phi + beta) + kh sin(phi + beta))
    loss  = (2/3) c H w cos(phi)/cos(beta) + c H^2 tan(beta)
    force = max over beta of (drive - loss)/sin(phi + beta)

With t = tan(beta), and everything over gamma H^2 w/2, that is

    K(t) = N/D = (n2 t^2 + n1 t - base - sides t sqrt(1 + t^2)) / (sin(phi) + t cos(phi))

G = N'D - N D' has one root, and is concave and falling to the right of it. Newton's method from an
upper bound on the root therefore converges without a bracket, and runs across vector lanes.
docs/methods/wedges.md lists the paper's errata.

The wedge is one mechanism, and the block of `lagging_block` is another. The larger force governs.
A ``trial_angle`` fixes t, in place of the search.
"""

import math
from typing import NamedTuple

from .. import status
from ..absent import given_or, is_given
from ..choices import PRINTED_FORMULA
from ..machinery.elementary import RADIAN, ROUNDING, from_degrees, radians_of
from ..machinery.lanes import LANES, Lanes, Mask, Rotors, maximum, pair, some, sqrt, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import At, pack
from ..machinery.tiles import Tile, rotor, tile_kernel
from ..wall import exceeds, gravity_at, worse
from .lagging_block import Block, block_coefficient

# The means over the span of the parabola that bounds the wedge, and of its square: equations 17
# and 18.
_MEAN_PARABOLA = 2.0 / 3.0
_MEAN_SQUARE = 8.0 / 15.0
# The paper relies on arching up to a span of this many pile widths.
_WIDEST_SPAN = 3.0
# A wedge with less than this share of the block's force is a caution.
_LEAST_SHARE = 0.9

_MAX_STEPS = 80
# Newton's step, over t, below which the next one would change K by less than rounding.
_TOLERANCE = 1e-4
_LEAST_T = 1e-9
# These keep the first t finite on the sliding limit, and at phi = 0 without cohesion.
_LEAST_FALL = 1e-28
_LEAST_DIVISOR = 1e-300
# In degrees. This keeps t^2 finite at any trial angle.
_FLATTEST_TRIAL = 1e-100


class Panel(NamedTuple):
    """The coefficients of K(t)."""

    phi: Rotors
    n1: Lanes
    n2: Lanes
    base: Lanes  # from the cohesion on the wedge's sloping base
    sides: Lanes  # from the cohesion on its two sides


@lanewise
def _start(tile: Tile, at: At) -> tuple[Panel, Lanes, Mask, Lanes]:
    """The panel, an upper bound on t, whether that needs improving, and the status so far."""
    phi = rotor(tile.phi, at)
    gravity = gravity_at(tile, at)
    H = tile.H[at]
    spacing = tile.spacing[at]

    cohesion = 2.0 * tile.c[at] / (tile.gamma[at] * H * spacing)
    base = _MEAN_PARABOLA * cohesion * spacing * phi.real
    sides = cohesion * H
    drive = gravity * phi.conjugate()
    n1 = _MEAN_SQUARE * drive.real
    n2 = _MEAN_SQUARE * drive.imag - base

    # Taking t^2 + 1/2 for t sqrt(1 + t^2) gives a root that is never too small.
    fall = maximum(sides - n2, _LEAST_FALL)
    rise = (n1 * phi.imag + (base + 0.5 * sides) * phi.real) / fall
    t = rise / (phi.imag + sqrt(phi.imag * phi.imag + phi.real * rise) + _LEAST_DIVISOR)

    has_weight = gravity.real > 0.0
    code = where(n2 - sides > ROUNDING, status.GROUND_SLIDES, status.OK)
    code = where(has_weight, code, status.WEIGHTLESS)
    # Without cohesion the start is exact, and on the sliding limit t is as good as infinite.
    inexact = (sides > 0.0) & (fall > ROUNDING) & has_weight
    panel = Panel(phi=phi, n1=n1, n2=sides - fall, base=base, sides=sides)
    return panel, maximum(t, _LEAST_T), inexact, code


@lanewise
def _trial_t(angle: Lanes) -> Lanes:
    """The t of slip lines at this angle to the horizontal, in degrees."""
    line = from_degrees(maximum(angle, _FLATTEST_TRIAL))
    return maximum(line.real / line.imag, _LEAST_T)


@lanewise
def _newton_step(panel: Panel, t: Lanes, searching: Mask) -> tuple[Lanes, Mask]:
    """The next t, and where the search goes on."""
    phi, n1, n2, base, sides = panel
    square = 1.0 + t * t
    cube = square * sqrt(square)
    # G and G' are both taken times (1 + t^2)^(3/2), which saves a division.
    polynomial = n2 * t * (phi.real * t + 2.0 * phi.imag) + n1 * phi.imag + base * phi.real
    G = cube * polynomial - sides * square * (phi.imag * (square + t * t) + phi.real * t * t * t)
    G_slope = (2.0 * n2 * cube - sides * t * (1.0 + 2.0 * square)) * (phi.imag + t * phi.real)
    step = G / G_slope
    goes_on = searching & (step > _TOLERANCE * t) & (t - step > _LEAST_T)
    return where(searching, maximum(t - step, _LEAST_T), t), goes_on


@lanewise
def _lost_factor(tile: Tile, at: At) -> Lanes:
    """The printed equation 19 lacks a factor H/2, so it holds only in the paper's metres."""
    return where(tile.formula[at] == PRINTED_FORMULA, 0.5 * tile.H[at] * tile.metres[at], 1.0)


@lanewise
def _store_force(tile: Tile, at: At, panel: Panel, t: Lanes, search_code: Lanes) -> Lanes:
    """Store K(t) and the force. Returns the wedge's status."""
    H = tile.H[at]
    spacing = tile.spacing[at]
    # Without a pile width, no span is too wide.
    widest_span = _WIDEST_SPAN * given_or(tile.pile_width[at], math.inf)

    N = t * (panel.n2 * t + panel.n1 - panel.sides * sqrt(1.0 + t * t)) - panel.base
    K = N / ((panel.phi.imag + t * panel.phi.real) * _lost_factor(tile, at))

    code = where(K <= 0.0, status.STANDS_IN_TENSION, status.OK)
    # Self-support that rests on arching is not to be trusted over a wide span either.
    code = where(exceeds(spacing, widest_span), status.WIDE_SPAN, code)
    # One wedge that stands does not show that the soil does.
    code = where(is_given(tile.trial_angle[at]), status.TRIAL_MECHANISM, code)
    is_solved = search_code == status.OK
    K = where(is_solved, maximum(K, 0.0), math.nan)
    tile.K[at] = K
    tile.force[at] = 0.5 * K * tile.gamma[at] * H * H * spacing
    return where(is_solved, code, search_code)


@lanewise
def _block(tile: Tile, at: At) -> Block:
    """The sliding block behind the lanes' panels."""
    phi = rotor(tile.phi, at)
    H = tile.H[at]
    cohesion = tile.c[at] * phi.real / (tile.gamma[at] * H)
    return Block(phi, gravity_at(tile, at), tile.spacing[at] / H, cohesion)


@lanewise
def _store_block(tile: Tile, at: At, block_K: Lanes, code: Lanes) -> None:
    """Store the block's force, and the status with a caution where the block governs."""
    H = tile.H[at]
    # The printed formula's lost factor is an erratum that the user asked for, and no fault of the
    # wedge, so it raises no caution by itself.
    wedge_K = tile.K[at] * maximum(_lost_factor(tile, at), 1.0)
    is_bounded = block_K < math.inf
    caution = where(is_bounded, status.BLOCK_GOVERNS, status.BLOCK_UNBOUNDED)
    is_low = wedge_K < _LEAST_SHARE * block_K - ROUNDING
    tile.status[at] = where(is_low, worse(code, caution), code)
    force = 0.5 * block_K * tile.gamma[at] * H * H * tile.spacing[at]
    tile.block_force[at] = where(is_bounded & (wedge_K >= 0.0), force, math.nan)


@tile_kernel(
    angles="phi",
    numbers="c gamma H spacing pile_width trial_angle kh kv formula metres",
    outputs="K force block_force slip_angle",
)
def lagging_wedge(tile: Tile, count: int) -> int:
    """The wedge's and the block's force on the panel, and the slip lines' angle in degrees.

    That angle is to the horizontal. ``metres`` is the length of the study's unit of length.
    """
    for start in range(0, count, LANES):
        at = pack(start, count)
        panel, t, searching, code = _start(tile, at)
        is_trial = is_given(tile.trial_angle[at])
        if some(is_trial):
            t = where(is_trial, _trial_t(tile.trial_angle[at]), t)
            searching &= ~is_trial
        for _ in range(_MAX_STEPS):
            if not some(searching):
                break
            t, searching = _newton_step(panel, t, searching)
        code = _store_force(tile, at, panel, t, where(searching, status.NOT_CONVERGED, code))
        _store_block(tile, at, block_coefficient(_block(tile, at), tile.K[at] >= 0.0), code)
        if tile.want_slip_angle:
            angle = RADIAN * radians_of(pair(t, 1.0))
            tile.slip_angle[at] = where(tile.K[at] > 0.0, angle, math.nan)
    return count
