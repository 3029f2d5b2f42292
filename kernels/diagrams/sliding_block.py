"""One rigid block that slides through level layers: a second route to the thrust (kN, m, kPa).

It is a mechanism of the kinematic theorem of limit analysis, so the true thrust is at least the
block's if active (e = +1), and at most the block's if passive (e = -1). The block moves at psi to
the horizontal: down towards the wall, or up and away from it. Its base starts on the wall, and in
each layer rises at psi + e phi, so that it parts from the soil below at phi. By virtual work,

    P (cos psi + e |sin psi| tan delta) = (1 - kv) W sin psi + e kh M cos psi
                                          - e sum of (c cos phi - u sin phi) l - e A |sin psi|

P is the horizontal force, W the effective weight and M the shaken weight, both with the loads. l is
the base's length in a layer, u the excess pore pressure there, and A the adhesion of the whole
wall. delta is the greatest on the wall. The excess pore pressure on the wall is then taken off P.

An active block may end at a vertical crack that carries nothing: as deep as the diagram's, or at
the far edge of a footing. That, as in any trial wedge, is equilibrium and no strict mechanism.
"""

import cmath
import math
from typing import NamedTuple

from ..absent import given_or
from ..choices import NO_CRACK
from ..machinery.compiler import inline
from ..machinery.elementary import DEGREE, RADIAN, from_degrees, radians_of
from ..machinery.lanes import Lanes, Mask, Rotors, clip, maximum, minimum, pair, some, spread, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import At
from ..machinery.tiles import Tile, degrees
from .block_base import Back, Ground, Trace, traced
from .footings import Footing, Footings, load_within
from .section import Stratum, gradient_at, sign_at, standing_water_at

# In degrees: the spacing of the first three trials of psi.
_SPACING = 7.0
_SPACING_ROTOR = cmath.rect(1.0, _SPACING * DEGREE)
_MOST_ROUNDS = 3
# The share by which the outer two must differ for a trial at their peak to be worth its cost.
_LOPSIDED = 0.05
# See `curved_share`. Planes show rather more than this against `slip_line`.
_CURVATURE = 1.2


class Face(NamedTuple):
    """The wall from its top to the toe, where the block's base starts."""

    toe: Lanes  # its depth
    most_delta: Lanes  # in degrees
    phi_sum: Lanes  # the integral of phi, in degrees, down it
    last_top: Lanes  # the depth at which the layer at the toe starts
    last_phi: Lanes  # in degrees
    last_c: Lanes
    adhesion: Lanes  # A
    excess: Lanes  # the force of the excess pore pressure


class Setting(NamedTuple):
    """What all the trials from one toe share."""

    face: Face
    footings: Footings
    side: Lanes  # e
    ground: Ground
    tan_delta: Lanes
    mean_phi: Lanes  # in degrees


@lanewise
def longer_face(tile: Tile, at: At, face: Face, stratum: Stratum) -> Face:
    """The face carried down to this layer's foot, or to the heel."""
    wet = stratum.wet
    length = wet.bottom - stratum.dry.top
    adhesion = given_or(tile.adhesion_ratio[at] * wet.c, minimum(tile.adhesion[at], wet.c))
    longer = Face(
        toe=wet.bottom,
        most_delta=maximum(face.most_delta, stratum.delta_degrees),
        phi_sum=face.phi_sum + stratum.phi_degrees * length,
        last_top=stratum.dry.top,
        last_phi=stratum.phi_degrees,
        last_c=wet.c,
        adhesion=face.adhesion + adhesion * length,
        excess=face.excess + wet.ru * wet.stress * (wet.bottom - wet.top),
    )
    longest: Face = where(stratum.is_on_wall, longer, face)
    return longest


@lanewise
def setting_of(tile: Tile, at: At, face: Face, footings: Footings) -> Setting:
    """The setting of the blocks whose base starts at this face's toe."""
    gradient = gradient_at(tile, at)
    half_run = where(gradient < 0.0, -0.5 / gradient, 0.0)
    delta = from_degrees(face.most_delta)
    return Setting(
        face=face,
        footings=footings,
        side=sign_at(tile, at),
        ground=Ground(gradient, half_run, standing_water_at(tile, at)),
        tan_delta=delta.imag / delta.real,
        mean_phi=face.phi_sum / face.toe,
    )


@lanewise
def _severity(tile: Tile, at: At, setting: Setting, psi: Rotors, trace: Trace) -> Lanes:
    """e P of a finished block, or minus infinity where it cannot move."""
    # Local loads are left out of passive resistance, here as in the diagram.
    local = where(setting.side > 0.0, load_within(setting.footings, trace.x), 0.0)
    load = tile.q[at] * trace.x + local
    slip = setting.side * abs(psi.imag)
    face = setting.face
    drive = (1.0 - tile.kv[at]) * load * psi.imag + setting.side * tile.kh[at] * load * psi.real
    work = trace.work + drive - face.adhesion * slip
    work -= (1.0 - tile.kv[at]) * face.excess * psi.real
    wall_speed = psi.real + slip * setting.tan_delta
    severity = setting.side * work / wall_speed
    can_move = (wall_speed > 0.0) & (abs(severity) < math.inf)
    return where(can_move, severity, -math.inf)


@inline
def _severity_at(
    tile: Tile, at: At, setting: Setting, bands: int, psi: Rotors, back: Back
) -> Lanes:
    """e P of the block that moves in this direction."""
    return _severity(tile, at, setting, psi, traced(tile, bands, setting.ground, psi, back))


@inline
def _trial(
    tile: Tile, at: At, setting: Setting, bands: int, psi_degrees: Lanes, back: Back
) -> tuple[Lanes, Lanes]:
    """e P of the block that moves at this angle, and how far from the wall it ends."""
    psi = from_degrees(psi_degrees)
    trace = traced(tile, bands, setting.ground, psi, back)
    return _severity(tile, at, setting, psi, trace), trace.x


@lanewise
def _likely_angle(tile: Tile, at: At, setting: Setting) -> Lanes:
    """psi of Coulomb's critical plane in degrees, by a linear fit."""
    slope = degrees(tile.slope, at)
    delta = setting.face.most_delta
    seismic = RADIAN * minimum(tile.kh[at], 0.5)
    active = 45.0 - 0.5 * setting.mean_phi - 0.15 * delta - 0.4 * slope - 0.8 * seismic
    passive = 45.0 + 0.5 * setting.mean_phi - 0.55 * delta + 0.7 * slope - 0.3 * seismic
    return where(setting.side > 0.0, active, passive)


@lanewise
def _straddling(psi_degrees: Lanes) -> tuple[Rotors, Rotors, Rotors]:
    """This angle, between the two that are a spacing from it."""
    psi = from_degrees(psi_degrees)
    return psi * _SPACING_ROTOR.conjugate(), psi, psi * _SPACING_ROTOR


@lanewise
def _step_to_peak(before: Lanes, middle: Lanes, after: Lanes) -> Lanes:
    """From the middle of three even trials to their parabola's peak, in spacings: at most 2."""
    bend = 2.0 * middle - before - after
    has_peak = (bend > 0.0) & (bend < math.inf)
    uphill = where(after >= before, 1.0, -1.0) * where(middle > maximum(before, after), 0.5, 2.0)
    return where(has_peak, clip(0.5 * (after - before) / bend, -2.0, 2.0), uphill)


@lanewise
def _crack_depth(tile: Tile, at: At) -> Lanes:
    """The depth of the diagram's crack. Soil that may take tension has none."""
    return where(tile.crack[at] == NO_CRACK, 0.0, tile.above_tension_to[at])


@inline
def freely_ending(tile: Tile, at: At, setting: Setting, bands: int) -> Lanes:
    """The greatest e P of the blocks that end at the ground, or at its crack.

    Three trials straddle the likely angle, and move on only while their peak lies far outside them.
    """
    back = Back(_crack_depth(tile, at), spread(math.inf))
    psi = _likely_angle(tile, at, setting)
    best = spread(-math.inf)
    searching = is_lopsided = spread(True)
    for _ in range(_MOST_ROUNDS):
        lower, central, upper = _straddling(psi)
        before = _severity_at(tile, at, setting, bands, lower, back)
        middle = _severity_at(tile, at, setting, bands, central, back)
        after = _severity_at(tile, at, setting, bands, upper, back)
        step = _step_to_peak(before, middle, after)
        best = where(searching, maximum(maximum(best, middle), maximum(before, after)), best)
        psi = where(searching, psi + _SPACING * step, psi)
        is_level = abs(after - before) < _LOPSIDED * abs(middle)
        is_lopsided = where(searching, ~is_level, is_lopsided)
        searching &= abs(step) > 1.5
        if not some(searching):
            break
    if some(is_lopsided):
        peak = _trial(tile, at, setting, bands, psi, back)[0]
        best = where(is_lopsided, maximum(best, peak), best)
    return best


@lanewise
def _chord_angle(setting: Setting, x: Lanes, depth: Lanes) -> Lanes:
    """The rise in degrees of the line from the toe to this depth below the ground at x."""
    return RADIAN * radians_of(pair(x, setting.face.toe + setting.ground.gradient * x - depth))


@lanewise
def may_stay_low(setting: Setting) -> Mask:
    """Whether a passive base may reach falling ground within a layer weaker than those above."""
    face = setting.face
    is_weaker = (face.last_top > 0.0) & (face.last_phi < setting.mean_phi)
    return (setting.side < 0.0) & (setting.ground.gradient < 0.0) & is_weaker


@inline
def staying_low(tile: Tile, at: At, setting: Setting, bands: int) -> Lanes:
    """The greater e P of two blocks whose base stays in the layer at the toe, if `may_stay_low`."""
    face = setting.face
    back = Back(spread(0.0), spread(math.inf))
    # The first reaches the ground just beyond where that layer comes out of it.
    steepest = face.last_phi + _chord_angle(
        setting, 2.02 * face.last_top * setting.ground.half_run, 0.0
    )
    steep, _ = _trial(tile, at, setting, bands, steepest, back)
    flat, _ = _trial(tile, at, setting, bands, minimum(steepest - 3.0, face.last_phi), back)
    return where(may_stay_low(setting), maximum(steep, flat), -math.inf)


@lanewise
def curved_share(tile: Tile, at: At, setting: Setting) -> Lanes:
    """About what share of a passive block's resistance is left where the surface may curve.

    The stresses turn by about delta + slope between the wall and the ground, and a plane's error
    grows as the square of that: 1/(1 + 1.2 tan(phi) (delta + slope)^2), in radians.
    """
    turn = DEGREE * maximum(setting.face.most_delta + degrees(tile.slope, at), 0.0)
    phi = from_degrees(setting.mean_phi)
    share = phi.real / (phi.real + _CURVATURE * phi.imag * turn * turn)
    return where(setting.side < 0.0, share, 1.0)


@inline
def ending_behind(tile: Tile, at: At, setting: Setting, bands: int, footing: Footing) -> Lanes:
    """The greatest e P of up to five blocks that carry this footing.

    The first aims at its far edge, and the second corrects that aim for the layers. The third lies
    between that and Coulomb's plane. The others pass under the edge, and end there at a crack: one
    within the diagram's, and one on Rankine's plane of a cohesive layer at the toe.
    """
    edge = footing.setback + footing.width
    to_edge = _chord_angle(setting, edge, 0.0)
    psi = to_edge - setting.mean_phi
    best, reach = _trial(tile, at, setting, bands, psi, Back(spread(0.0), spread(math.inf)))

    miss = to_edge - _chord_angle(setting, reach, 0.0)
    back = Back(spread(0.0), edge)
    has_missed = abs(miss) > 0.5
    if some(has_missed):
        psi = where(has_missed, psi + miss, psi)
        corrected, _ = _trial(tile, at, setting, bands, psi, back)
        best = where(has_missed, maximum(best, corrected), best)

    likely = _likely_angle(tile, at, setting)
    halfway = likely + maximum(0.5 * (psi - likely), -_SPACING)
    at_crack = Back(_crack_depth(tile, at), spread(math.inf))
    between, _ = _trial(tile, at, setting, bands, halfway, at_crack)
    best = maximum(best, between)

    rankine = 45.0 - 0.5 * setting.face.last_phi
    passes_under = (setting.face.last_c > 0.0) & (rankine < psi)
    if some(passes_under):
        deep, _ = _trial(tile, at, setting, bands, rankine, back)
        best = where(passes_under, maximum(best, deep), best)

    crack = minimum(_crack_depth(tile, at), 0.5 * setting.face.toe)
    if some(crack > 0.0):
        psi += _chord_angle(setting, edge, 0.6 * crack) - to_edge
        cracked, _ = _trial(tile, at, setting, bands, psi, back)
        best = where(crack > 0.0, maximum(best, cracked), best)
    return where(footing.pressure > 0.0, best, -math.inf)
