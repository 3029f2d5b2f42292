"""Local loads as footings, and the ground's capacity to bear them (kN, m, kPa).

A line load has no width, and so no equilibrium, so it is taken as a footing 1 m wide. A point
load first spreads along the wall at 45 degrees, over twice its setback. Both rules are our own.

A footing of width B spreads to B + z at the top of a layer at the depth z. With the stress s there,
of which q is the surcharge, and the layer's effective unit weight g, the layer bears

    c Nc (1 + i)/2 + s (Nq - 1) i^2 + g (B + z) Ngamma i^3 / 2
    Ngamma = 0.0663 exp(9.3 phi)                i = 1 - 1.5 kh/(1 - kv) - |tan slope|/2

Nq and Nc are `bearing`'s, and Ngamma is Davis and Booker's fit for a smooth footing. i stands for
the inclination of the load, of the soil's weight and of the ground. This is an estimate, no bound.
"""

from typing import NamedTuple

from ..bearing import LoadedGround, bearing_factors, prandtl_depth, prandtl_sinks
from ..machinery.elementary import DEGREE, exp
from ..machinery.lanes import Lanes, Mask, Rotors, clip, maximum, minimum, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import At
from ..machinery.tiles import Tile, degrees
from .section import Stratum, carried_down, gradient_at, sign_at

# In metres: the width of a line load's footing.
_LINE_WIDTH = 1.0
# Over H: the least setback over which a point load spreads.
_NEAREST_POINT = 0.4
# The capacity, over the load, that a footing needs beside an active wall, in undrained soil and
# from phi = 30 degrees on, and then anywhere else.
_FACTOR_IN_CLAY = 2.8
_FACTOR_IN_SAND = 1.7
_FACTOR_ELSEWHERE = 1.5
# Over H. The first two hold up to this setback, and the last from twice as far.
_NEAR_WALL = 1.0


class Footing(NamedTuple):
    """A uniform load along the wall."""

    setback: Lanes
    width: Lanes
    pressure: Lanes


Footings = tuple[Footing, Footing, Footing]


class Envelope(NamedTuple):
    """One soil that is as strong and as heavy as any that Prandtl's mechanism has met so far."""

    phi: Rotors
    c: Lanes
    weight: Lanes
    is_known: Mask  # all of those soils are given
    is_on_wall: Mask  # all of them are, so that their weights are given too


def _under_line(force: Lanes, setback: Lanes, metre: Lanes) -> Footing:
    """The footing that stands for a force per length of wall."""
    width = _LINE_WIDTH * metre
    return Footing(maximum(setback - 0.5 * width, 0.0), width, force / width)


@lanewise
def footings_at(tile: Tile, at: At) -> Footings:
    """The strip, the line load and the point load."""
    metre = tile.metre[at]
    spread_over = 2.0 * maximum(tile.point_setback[at], _NEAREST_POINT * tile.H[at])
    return (
        Footing(tile.strip_setback[at], tile.strip_width[at], tile.strip_load[at]),
        _under_line(tile.line_load[at], tile.line_setback[at], metre),
        _under_line(tile.point_load[at] / spread_over, tile.point_setback[at], metre),
    )


@lanewise
def load_within(footings: Footings, reach: Lanes) -> Lanes:
    """The footings' force between the wall and this distance from it."""
    return sum(each.pressure * clip(reach - each.setback, 0.0, each.width) for each in footings)


def _needed_factor(tile: Tile, at: At, footing: Footing, sin_phi: Lanes) -> Lanes:
    """The least capacity, over its load, at which a footing is not flagged."""
    nearness = clip(2.0 - footing.setback / (_NEAR_WALL * tile.H[at]), 0.0, 1.0)
    nearest = _FACTOR_IN_CLAY + (_FACTOR_IN_SAND - _FACTOR_IN_CLAY) * minimum(2.0 * sin_phi, 1.0)
    beside_wall = _FACTOR_ELSEWHERE + (nearest - _FACTOR_ELSEWHERE) * nearness
    return where(sign_at(tile, at) > 0.0, beside_wall, _FACTOR_ELSEWHERE)


def _unit_weight(tile: Tile, at: At, stratum: Stratum, width: Lanes) -> Lanes:
    """The layer's mean effective unit weight, as deep as a footing of this width reaches."""
    dry = stratum.dry
    wet = stratum.wet
    dry_share = minimum((dry.bottom - dry.top) / minimum(width, wet.bottom - dry.top), 1.0)
    on_wall = dry_share * dry.weight + (1.0 - dry_share) * wet.weight * (1.0 - wet.ru)
    return where(stratum.is_on_wall, on_wall, (stratum.above.stress - tile.q[at]) / tile.H[at])


@lanewise
def bearing_used(tile: Tile, at: At, stratum: Stratum, footing: Footing) -> Lanes:
    """The footing's load, times the factor that it needs, over what this layer can bear."""
    phi = stratum.dry.phi
    factors = bearing_factors(phi)
    Nq = factors.surcharge
    Nc = factors.cohesion
    # The fit does not vanish with phi, as Ngamma does.
    Ngamma = minimum(0.0663 * exp(9.3 * DEGREE * stratum.phi_degrees), 2.0 * (Nq - 1.0))

    weight_share = 1.0 - tile.kv[at]
    tilt = 1.5 * tile.kh[at] / weight_share + 0.5 * abs(gradient_at(tile, at))
    upright = maximum(1.0 - tilt, 0.0)
    depth = stratum.above.depth
    width = footing.width + depth
    is_submerged = stratum.is_on_wall & (stratum.dry.bottom == stratum.dry.top)
    stress = carried_down(tile, at, stratum.above, depth).stress
    stress = where(is_submerged, stress * (1.0 - stratum.wet.ru), stress)
    by_weight = 0.5 * _unit_weight(tile, at, stratum, width) * width * Ngamma * upright
    by_cohesion = stratum.dry.c * Nc / weight_share * 0.5 * (1.0 + upright)
    capacity = by_cohesion + (stress * (Nq - 1.0) + by_weight) * upright * upright

    needed = _needed_factor(tile, at, footing, phi.imag) * footing.pressure * footing.width
    used = needed / (capacity * width)
    return where(stratum.is_there & (footing.pressure > 0.0), used, 0.0)


@lanewise
def empty_envelope() -> Envelope:
    """The envelope of no soil."""
    return Envelope(1.0 + 0j, 0.0, 0.0, True, True)


@lanewise
def wider_envelope(tile: Tile, at: At, envelope: Envelope, stratum: Stratum) -> Envelope:
    """The envelope with this next layer, if the mechanism in the envelope's soil reaches it."""
    dry = stratum.dry
    top = stratum.above.depth
    is_met = (top < prandtl_depth(envelope.phi, tile.strip_width[at])) & (stratum.below.depth > top)
    has_water = stratum.wet.bottom > stratum.wet.top
    heaviest = maximum(dry.weight, where(has_water, stratum.wet.weight, 0.0))
    wider = Envelope(
        phi=where(dry.phi.imag > envelope.phi.imag, dry.phi, envelope.phi),
        c=maximum(envelope.c, dry.c),
        weight=maximum(envelope.weight, heaviest),
        is_known=envelope.is_known & stratum.is_there,
        is_on_wall=envelope.is_on_wall & stratum.is_on_wall,
    )
    found: Envelope = where(is_met, wider, envelope)
    return found


@lanewise
def strip_sinks(tile: Tile, at: At, envelope: Envelope) -> Mask:
    """Whether a lone strip on level ground sinks in the envelope's soil, and so in the layers."""
    ground = LoadedGround(
        phi=envelope.phi,
        c=envelope.c,
        weight=envelope.weight,
        width=tile.strip_width[at],
        pressure=tile.strip_load[at] + tile.q[at],
        beside=tile.q[at],
        weight_share=1.0 - tile.kv[at],
    )
    is_alone = tile.line_load[at] + tile.point_load[at] == 0.0
    # In undrained soil the weight does no work.
    is_known = envelope.is_known & (envelope.is_on_wall | (envelope.phi.imag == 0.0))
    applies = is_alone & is_known & (degrees(tile.slope, at) == 0.0)
    return applies & prandtl_sinks(ground, tile.kh[at], sign_at(tile, at))
