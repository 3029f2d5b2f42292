"""Sliding along a weak layer, which a diagram cannot see (kN, m, kPa).

A passive wall's friction raises the resistance F of the soil above a layer's top, from the R of a
smooth wall. The soil can pass F - R on only by shear along that top, under the passive wedge:

    F - R <= 0.65 (c + s tan phi - kh m) L + F tan delta tan phi + 0.9 F d/H

c and phi are the lower layer's, s is the stress on it and m the shaken weight above it, both less
under falling ground. L, the sum of the thicknesses above times tan(45 + phi/2), is the length of
Rankine's wedge. The second term is the friction from the wall's own drag. d is how far the layer
lies below the heel, if it does.

This estimate is our own, and its two factors are fitted to the strict bounds of `limit_analysis`.
"""

from typing import NamedTuple

from ..choices import DEEPEST
from ..endless_ground import slab_slides
from ..machinery.elementary import from_degrees
from ..machinery.lanes import Lanes, Mask, clip, maximum, minimum, pair, sqrt, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import At
from ..machinery.tiles import Tile, rotor
from .section import Stratum, carried_down, gradient_at, sign_at

_SHARE_OF_LENGTH = 0.65
_GAIN_WITH_DEPTH = 0.9


class SmoothWedge(NamedTuple):
    """The passive soil above some depth."""

    force: Lanes  # R
    length: Lanes  # L
    diagram: Lanes  # F
    delta_degrees: Lanes  # of the lowest layer in it


def _smooth_root(tile: Tile, at: At, stratum: Stratum, seismic: Lanes) -> Lanes:
    """The root of Mononobe and Okabe's passive K, for a smooth wall and kv = 0."""
    phi = stratum.dry.phi
    slope = rotor(tile.slope, at)
    rising = phi * slope
    margin = maximum((rising * pair(1.0, -seismic)).imag, 0.0)
    return (slope.real + sqrt(slope.real * phi.imag * margin)) / rising.real


@lanewise
def deeper_wedge(
    tile: Tile, at: At, wedge: SmoothWedge, stratum: Stratum, layer: int
) -> SmoothWedge:
    """The wedge carried down to this layer's foot, or to the heel."""
    dry = stratum.dry
    wet = stratum.wet
    length = wet.bottom - dry.top
    wet_load = (1.0 - wet.ru) * wet.stress * (wet.bottom - wet.top)
    load = (1.0 - tile.kv[at]) * (dry.stress * (dry.bottom - dry.top) + wet_load)
    inertia = 0.5 * tile.kh[at] * (stratum.above.mass + stratum.below.mass) * length
    root = _smooth_root(tile, at, stratum, inertia / load)
    deeper = SmoothWedge(
        force=wedge.force + root * (root * load + 2.0 * dry.c * length),
        length=wedge.length + length * (1.0 + dry.phi.imag) / dry.phi.real,
        diagram=tile.force[layer][at],
        delta_degrees=stratum.delta_degrees,
    )
    found: SmoothWedge = where(stratum.is_on_wall, deeper, wedge)
    return found


@lanewise
def unheld_force(tile: Tile, at: At, wedge: SmoothWedge, stratum: Stratum) -> Lanes:
    """How much of the diagram's force above this layer its top cannot hold."""
    above = stratum.above
    is_submerged = stratum.is_on_wall & (stratum.dry.bottom == stratum.dry.top)
    stress = (1.0 - tile.kv[at]) * where(is_submerged, 1.0 - stratum.wet.ru, 1.0) * above.stress
    tan_phi = stratum.dry.phi.imag / stratum.dry.phi.real
    # Under falling ground the cover thins along the wedge, at most to nothing.
    fall = clip(-gradient_at(tile, at) * wedge.length / above.depth, 0.0, 1.0)
    shear = stratum.dry.c + (stress * tan_phi - tile.kh[at] * above.mass) * (1.0 - 0.5 * fall)
    delta = from_degrees(wedge.delta_degrees)
    below_heel = maximum(above.depth / tile.H[at] - 1.0, 0.0)
    held_share = tan_phi * delta.imag / delta.real + _GAIN_WITH_DEPTH * below_heel
    held = wedge.force + _SHARE_OF_LENGTH * shear * wedge.length + held_share * wedge.diagram
    return where(stratum.is_there & (above.depth > 0.0), wedge.diagram - held, 0.0)


@lanewise
def slides_below_heel(tile: Tile, at: At, stratum: Stratum) -> Mask:
    """Whether a layer that starts below the heel fails as an endless slope, at its foot."""
    depth = minimum(stratum.below.depth, DEEPEST * tile.H[at])
    above = carried_down(tile, at, stratum.above, depth)
    body = pair((1.0 - tile.kv[at]) * above.stress, sign_at(tile, at) * tile.kh[at] * above.mass)
    slope = rotor(tile.slope, at)
    # The pressure and the shear on a plane that is parallel to the ground.
    traction = slope * body * slope.real
    phi = stratum.dry.phi
    fails = slab_slides(traction, stratum.dry.c * phi.real, phi)
    return fails & stratum.is_there & ~stratum.is_on_wall
