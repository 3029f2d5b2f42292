"""One layer's coefficients in a limit state, behind a vertical wall, by each ``method``.

k is the horizontal coefficient, and Kc that of cohesion. With a = adhesion/c:

    coulomb      k of `plane_wedge`                Kc = min(2 sqrt(1 + a), 2.56) sqrt(k), static
    rankine      the same, with delta = e slope    Kc = 2 sqrt(k), static
    slip_line    k of the stress `fan`             Kc = e (1 - Kn) cot(phi)

The first Kc is that of EN 1997-1 C.1. The last is by corresponding states, from the fan's Kn for a
load normal to the ground. At phi = 0, k = 1, and slip_line has Kc = 1 + G + cos G, with sin G = a.

A given Ka or Kp is k itself, whatever the method, and has Kc = 2 sqrt(k). phi may then be absent.
"""

import math
from typing import NamedTuple

from .. import status
from ..absent import given_or, is_given
from ..choices import AT_REST, PASSIVE, RANKINE, SLIP_LINE
from ..machinery.compiler import jit
from ..machinery.elementary import from_sine, radians_of, signed
from ..machinery.lanes import Lanes, Mask, minimum, pair, some, spread, sqrt, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import At
from ..machinery.tiles import Tile, degrees, rotor
from ..stress_fields.stress_fan import fan
from ..wall import Degrees, Wall, flagged, ground_stands
from ..water import saturated_weight, shaken_weight
from ..wedges.mononobe_okabe import plane_wedge
from ..wedges.plane_cautions import ceiling_of, flag_passive_plane

# EN 1997-1 C.1 limits Kc to this times the root of K.
_MOST_KC = 2.56
# In radians. A `fan` that turns back stands for a jump in stress, from which it differs only in the
# third order: down to this turn, by under 2% at phi = 30 degrees and 4% at 45.
_LEAST_TURN = -0.8
# In degrees, and as a share of c. See `_adhesion_jumps`.
_ALMOST_UNDRAINED = 1.0
_ADHESION_ROUNDING = 1e-3
# The rotor of an angle of zero.
_NO_ANGLE = 1.0 + 0j


class Soil(NamedTuple):
    """What a layer's two slices share. At rest, undrained or with a given k, it uses no method."""

    wall: Wall  # vertical, and not shaken
    side: Lanes  # e
    by_fan: Mask
    by_plane: Mask
    is_rankine: Mask
    given_k: Lanes  # the Ka or Kp of its side, or NaN


@lanewise
def soil_at(tile: Tile, at: At) -> Soil:
    """The layer against its wall, with the method that gives its coefficients."""
    side = where(tile.side[at] == PASSIVE, -1.0, 1.0)
    method = tile.method[at]
    phi_degrees = degrees(tile.phi, at)
    slope = rotor(tile.slope, at)
    slope_degrees = degrees(tile.slope, at)

    # Rankine's thrust is parallel to the ground, whatever the wall's friction.
    is_rankine = method == RANKINE
    delta = where(is_rankine, signed(slope, side), rotor(tile.delta, at))
    delta_degrees = where(is_rankine, side * slope_degrees, degrees(tile.delta, at))
    wall = Wall(
        phi=rotor(tile.phi, at),
        delta=delta,
        batter=_NO_ANGLE,
        slope=slope,
        gravity=_NO_ANGLE,
        degrees=Degrees(phi=phi_degrees, delta=delta_degrees, batter=0.0, slope=slope_degrees),
    )
    uses_method = (tile.side[at] != AT_REST) & (phi_degrees > 0.0) & ~is_given(tile.given_k[at])
    return Soil(
        wall=wall,
        side=side,
        by_fan=uses_method & (method == SLIP_LINE),
        by_plane=uses_method & (method != SLIP_LINE),
        is_rankine=is_rankine,
        given_k=tile.given_k[at],
    )


@lanewise
def sliding_status(wall: Wall) -> Lanes:
    """The status of this soil where its ground cannot stand."""
    return where(wall.degrees.phi > 0.0, status.GROUND_SLIDES, status.UNDRAINED_SLIDES)


@lanewise
def _shaken_wall(soil: Soil, seismic: Lanes) -> Wall:
    return soil.wall._replace(gravity=pair(1.0, seismic))


@lanewise
def _flag_passive(code: Lanes, K: Lanes, soil: Soil, wall: Wall) -> Lanes:
    """The status, with a plane's cautions on the passive side."""
    # Rankine's obliquity is the ground's own, and no roughness.
    angles = wall.degrees._replace(delta=where(soil.is_rankine, 0.0, wall.degrees.delta))
    with_cautions = flag_passive_plane(code, K, wall._replace(degrees=angles), ceiling_of(wall))
    return where(soil.side < 0.0, with_cautions, code)


@jit
def horizontal_coefficient(soil: Soil, seismic: Lanes) -> tuple[Lanes, Lanes]:
    """The given, the plane's or the fan's k at kh = ``seismic`` and kv = 0, and its status."""
    wall = _shaken_wall(soil, seismic)
    k = given_or(soil.given_k, spread(1.0))
    code = spread(status.OK)
    if some(soil.by_plane):
        plane_K, plane_code = plane_wedge(wall, soil.side)
        if some(soil.by_plane & (soil.side < 0.0)):
            plane_code = _flag_passive(plane_code, plane_K, soil, wall)
        k = where(soil.by_plane, plane_K * wall.delta.real, k)
        code = where(soil.by_plane, plane_code, code)
    if some(soil.by_fan):
        fan_K, turn = fan(wall, soil.side)
        fan_code = where(turn < _LEAST_TURN, status.NO_FAN_IN_LAYER, status.OK)
        k = where(soil.by_fan, fan_K * wall.delta.real, k)
        code = where(soil.by_fan, fan_code, code)
    may_stand = ground_stands(wall, soil.side) | ~is_given(wall.degrees.phi)
    return k, where(may_stand, code, sliding_status(wall))


@lanewise
def _adhesion_ratio(tile: Tile, at: At) -> Lanes:
    """adhesion/c. Where that ratio is not given, it comes from the adhesion, cut to c."""
    c = tile.c[at]
    from_adhesion = minimum(tile.adhesion[at], c) / where(c > 0.0, c, 1.0)
    return given_or(tile.adhesion_ratio[at], from_adhesion)


@lanewise
def wall_adhesion(tile: Tile, at: At, soil: Soil) -> Lanes:
    """The adhesion on the wall: none at rest or by `rankine`, and by the fan, what it implies."""
    wall = soil.wall
    implied = wall.delta.imag * wall.phi.real / (wall.delta.real * wall.phi.imag)
    adhesion = tile.c[at] * where(soil.by_fan, implied, _adhesion_ratio(tile, at))
    return where(soil.is_rankine | (tile.side[at] == AT_REST), 0.0, adhesion)


def _adhesion_jumps(soil: Soil, adhesion_ratio: Lanes) -> Mask:
    """Whether phi is almost 0, where the fan's implied adhesion gives way to a different one."""
    angles = soil.wall.degrees
    differs = abs(angles.delta - adhesion_ratio * angles.phi) > _ADHESION_ROUNDING * angles.phi
    return soil.by_fan & (angles.phi < _ALMOST_UNDRAINED) & differs


@lanewise
def cohesion_coefficient(tile: Tile, at: At, soil: Soil, static_k: Lanes) -> tuple[Lanes, Lanes]:
    """Kc and its status."""
    wall = soil.wall
    adhesion_ratio = where(soil.is_rankine, 0.0, _adhesion_ratio(tile, at))
    by_eurocode = minimum(2.0 * sqrt(1.0 + adhesion_ratio), _MOST_KC) * sqrt(static_k)

    G = from_sine(adhesion_ratio)
    undrained = where(tile.method[at] == SLIP_LINE, 1.0 + G.real + radians_of(G), by_eurocode)

    # A body force that is normal to the ground makes the fan's surcharge a normal load.
    K, turn = fan(wall._replace(gravity=signed(wall.slope, -soil.side)), soil.side)
    K_normal = K * wall.delta.real / wall.slope.real
    by_fan = soil.side * (1.0 - K_normal) * wall.phi.real / wall.phi.imag

    code = where(soil.by_fan & (turn < _LEAST_TURN), status.NO_FAN_IN_LAYER, status.OK)
    code = flagged(code, _adhesion_jumps(soil, adhesion_ratio), status.ALMOST_UNDRAINED)
    by_method = where(soil.by_fan, by_fan, where(soil.by_plane, by_eurocode, undrained))
    return where(is_given(soil.given_k), 2.0 * sqrt(static_k), by_method), code


# The `slip_line` kernel is called between this family's kernels, for each slice's own weight. These
# give it the kh that it needs, at kv = 0. They run on NumPy's arrays.


def dry_seismic_coefficient(kh: Lanes, kv: Lanes) -> Lanes:
    """Inertia over weight above the water table: kh/(1 - kv)."""
    return _zero_if_weightless(kh / (1.0 - kv))


def wet_seismic_coefficient(
    kh: Lanes,
    kv: Lanes,
    gamma: Lanes,
    gamma_sat: Lanes,
    gamma_water: Lanes,
    pore_water: Lanes,
    ru: Lanes,
) -> Lanes:
    """Inertia over effective weight under the water table (EN 1998-5 E.6 and E.7)."""
    saturated = saturated_weight(gamma_sat, gamma)
    effective = (saturated - gamma_water) * (1.0 - ru)
    shaken = shaken_weight(pore_water, gamma, saturated)
    return _zero_if_weightless(kh / (1.0 - kv) * shaken / effective)


def _zero_if_weightless(seismic: Lanes) -> Lanes:
    """The coefficient, or 0 where the soil has no weight: such a point is refused anyway."""
    return where((seismic > 0.0) & (seismic < math.inf), seismic, 0.0)
