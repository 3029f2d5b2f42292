"""What a trial wedge misses under a local load: the ground's bearing, and a curved slip surface.

A strip, a line load and a surcharge that is set back are each judged as a footing. A line load has
no equilibrium on real soil, so it is spread over 1 m. A surcharge's first metre must bear its edge.
"""

import math
from typing import NamedTuple

from .. import status
from ..bearing import BearingFactors, LoadedGround, prandtl_sinks
from ..machinery.compiler import inline
from ..machinery.elementary import signed
from ..machinery.lanes import Lanes, Mask, maximum, minimum, pair, some, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import At
from ..machinery.tiles import Tile
from ..wall import cautioned, side_at, wall_at
from .backfill import Backfill, thrust_scale
from .two_blocks import Section, curved_thrust, line_edge

# A load is flagged if the ground's capacity is under this many times its pressure.
_LEAST_BEARING = 1.3
# A slope lowers the capacity if it is within this many widths of the load.
_WIDTHS_TO_SLOPE = 3.0
# Over H: how much of a wide load the second mechanism carries, if the plane carries none.
_MOST_CARRIED = 0.7
# The share of the thrust by which the estimate for a curve may be worse than the plane.
_MOST_ABOVE_ACTIVE = 0.075
_MOST_BELOW_PASSIVE = 0.06


class Footing(NamedTuple):
    """One local load. Where there is none, its edge is at infinity."""

    pressure: Lanes
    edge: Lanes  # the x of the near edge
    width: Lanes  # that must bear the pressure
    least_outlet: Lanes  # the range of x in which a slip surface under it may end
    far_edge: Lanes


@lanewise
def _footing(tile: Tile, at: At, backfill: Backfill, index: Lanes) -> Footing:
    """The strip (0), the line load (1), or the surcharge (2) if it is set back."""
    loads = backfill.loads
    metre = 1.0 / tile.metres[at]
    width = tile.strip_width[at]
    strip_from = where(width > 0.0, loads.strip_from, math.inf)
    strip = Footing(loads.strip, strip_from, width, strip_from, loads.strip_to)
    edge = line_edge(backfill, metre)
    line = Footing(loads.line * tile.metres[at], edge, metre, edge + metre, edge + metre)
    q_from = where(loads.q_from > 0.0, loads.q_from, math.inf)
    surcharge = Footing(loads.q, q_from, metre, q_from, math.inf)
    return where(index == 0, strip, where(index == 1, line, surcharge))


@lanewise
def _is_near_bearing(
    tile: Tile, at: At, backfill: Backfill, footing: Footing, factors: BearingFactors
) -> Mask:
    """Whether the ground may not bear this load.

    Shaking and a slope tilt the load by about k = kh/(1 - kv) + tan(slope). That leaves (1 - k)^2
    of the terms of c and q, and (1 - k)^4 of the weight's, which errs low.
    """
    gravity = wall_at(tile, at).gravity
    ground = backfill.ground
    reach = _WIDTHS_TO_SLOPE * footing.width
    is_by_slope = (ground.start - reach < footing.far_edge) & (footing.edge < ground.end + reach)
    tilt = gravity.imag / gravity.real + where(is_by_slope, abs(ground.gradient), 0.0)
    upright = maximum(1.0 - tilt, 0.0)
    kept = upright * upright

    # The soil that bears a load is about as deep as the load is wide.
    wet_width = maximum(footing.width - backfill.water.depth, 0.0)
    weight = backfill.gamma * footing.width + backfill.water.weight * wet_width
    q = where(backfill.loads.q_from < footing.edge, backfill.loads.q, 0.0)
    q = where(backfill.loads.q_from == 0.0, backfill.loads.q, q)
    by_friction = q * (factors.surcharge - 1.0) + 0.5 * kept * weight * factors.weight
    capacity = kept * (tile.c[at] * factors.cohesion + gravity.real * by_friction)
    return capacity < _LEAST_BEARING * gravity.real * footing.pressure


@lanewise
def strip_sinks(tile: Tile, at: At, backfill: Backfill) -> Mask:
    """Whether `prandtl_sinks`, with level ground, no line load to lift, and no wall in its way."""
    wall = wall_at(tile, at)
    loads = backfill.loads
    heaviest = backfill.gamma + maximum(
        where(backfill.water.depth < math.inf, backfill.water.weight, 0.0), 0.0
    )
    ground = LoadedGround(
        phi=wall.phi,
        c=tile.c[at],
        weight=heaviest,
        width=tile.strip_width[at],
        pressure=loads.strip + where(loads.q_from <= loads.strip_from, loads.q, 0.0),
        beside=loads.q,
        weight_share=wall.gravity.real,
    )
    is_plain = (backfill.ground.gradient == 0.0) & (loads.line == 0.0) & (loads.strip > 0.0)
    is_clear = backfill.tan_batter * (1.0 + wall.phi.imag) <= wall.phi.real
    return prandtl_sinks(ground, tile.kh[at], side_at(tile, at)) & is_plain & is_clear


@lanewise
def _section(tile: Tile, at: At, backfill: Backfill) -> Section:
    wall = wall_at(tile, at)
    side = side_at(tile, at)
    heel = pair(backfill.tan_batter, -1.0) * tile.H[at]
    adhesion = where(wall.delta.imag < 0.0, -tile.adhesion[at], tile.adhesion[at])
    return Section(
        side=side,
        heel=heel,
        friction=signed(wall.phi, side),
        c=tile.c[at],
        body=pair(-side * wall.gravity.imag, -wall.gravity.real),
        push=wall.batter * signed(wall.delta, side),
        adhesion=heel * (-side * adhesion),
        line_width=1.0 / tile.metres[at],
    )


@lanewise
def _outlet(footing: Footing, section: Section, tip: Lanes) -> Lanes:
    """The x at which the curve ends. The critical plane ends at x = ``tip``."""
    if_missed = minimum(footing.far_edge, footing.edge - _MOST_CARRIED * section.heel.imag)
    active = maximum(where(tip > footing.edge, tip, if_missed), footing.least_outlet)
    return where(section.side > 0.0, active, footing.edge)


@lanewise
def _flag_curve(code: Lanes, tile: Tile, at: At, curved: Lanes, applies: Mask) -> Lanes:
    """The status, with a caution where the curve is much worse than the plane."""
    side = side_at(tile, at)
    allowed = where(side > 0.0, _MOST_ABOVE_ACTIVE, _MOST_BELOW_PASSIVE)
    worse = side * (curved - tile.thrust[at]) > allowed * thrust_scale(tile, at)
    reason = where(side > 0.0, status.BENDS_UNDER_LOAD, status.BENDS_BEFORE_LOAD)
    return cautioned(code, applies & worse, reason)


@lanewise
def has_local_load(backfill: Backfill) -> Mask:
    """Whether there is a strip, a line load, or a surcharge that is set back."""
    loads = backfill.loads
    return (loads.strip > 0.0) | (loads.line > 0.0) | ((loads.q > 0.0) & (loads.q_from > 0.0))


@inline
def flag_local_loads(
    code: Lanes,
    tile: Tile,
    at: At,
    backfill: Backfill,
    factors: BearingFactors,
    tip: Lanes,
    crack: Lanes,
) -> Lanes:
    """The status, with each local load's cautions. ``crack`` is the deepest that was searched."""
    section = _section(tile, at, backfill)
    for index in range(3):
        footing = _footing(tile, at, backfill, index)
        is_there = footing.edge < math.inf
        if some(is_there):
            near_bearing = is_there & _is_near_bearing(tile, at, backfill, footing, factors)
            code = cautioned(code, near_bearing, status.LOAD_NEAR_CAPACITY)
            outlet = _outlet(footing, section, tip)
            curved = curved_thrust(backfill, section, footing.edge, outlet, 0.5 * crack)
            code = _flag_curve(code, tile, at, curved, is_there)
    return code
