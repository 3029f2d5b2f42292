"""Horizontal stress from local loads on an elastic half-space, without a wall (kN, m, kPa).

These are the Boussinesq and Terzaghi forms of Caltrans' Trenching and Shoring Manual, 5-1.03.
With H the wall's height below the ground, at the depth z = n H, from a load at the setback x = m H:

    line load     (2/pi) line_load x^2 z/(x^2 + z^2)^2
    point load    0.885 (point_load/H^2) m^2 n^2/(m^2 + n^2)^3
    strip load    (strip_load/pi) (atan(x/z) - x z/(x^2 + z^2)), at its far edge less its near one
"""

import math

from ..machinery.elementary import radians_of
from ..machinery.lanes import Lanes, maximum, pair
from ..machinery.lanewise import lanewise
from ..machinery.packs import At
from ..machinery.tiles import Tile
from ..water import Load

LOADS = "strip_load strip_setback strip_width line_load line_setback point_load point_setback"
# Over H: a line or point load that is nearer than this is taken to be here.
_NEAREST = 0.4
# Without a wall. A rigid wall's `wall_factor` of 2 makes it 1.77.
_POINT_FACTOR = 0.885


def _strip_edges(tile: Tile, at: At) -> tuple[tuple[Lanes, Lanes], ...]:
    """Each edge's setback, with the signed load over pi that reaches from the wall to it."""
    near = tile.strip_setback[at]
    far = near + tile.strip_width[at]
    load = tile.strip_load[at] * (1.0 / math.pi)
    return (far, load), (near, -load)


def _line_setback(tile: Tile, at: At, H: Lanes) -> Lanes:
    """The line load's x."""
    return maximum(tile.line_setback[at], _NEAREST * H)


def _point_setback_ratio(tile: Tile, at: At, H: Lanes) -> Lanes:
    """The point load's m."""
    return maximum(tile.point_setback[at] / H, _NEAREST)


@lanewise
def elastic_pressure(tile: Tile, at: At, H: Lanes, z: Lanes) -> Lanes:
    """The three loads' stress at a depth above zero. The point load's is at its nearest section."""
    x = _line_setback(tile, at, H)
    line_shape = x / (x * x + z * z)
    line = 2.0 / math.pi * tile.line_load[at] * line_shape * line_shape * z

    m = _point_setback_ratio(tile, at, H)
    n = z / H
    per_square = 1.0 / (m * m + n * n)
    point_shape = m * n * per_square
    point = _POINT_FACTOR * tile.point_load[at] / (H * H) * point_shape * point_shape * per_square

    pressure = line + point
    for edge, load in _strip_edges(tile, at):
        pressure += load * (radians_of(pair(z, edge)) - edge * z / (edge * edge + z * z))
    return pressure


@lanewise
def elastic_load(tile: Tile, at: At, H: Lanes) -> Load:
    """The resultant of `elastic_pressure`, by its integrals from the top to the heel."""
    x = _line_setback(tile, at, H)
    line = tile.line_load[at] * (1.0 / math.pi)
    per_square = 1.0 / (x * x + H * H)
    line_force = line * H * H * per_square
    line_about_top = line * x * (radians_of(pair(x, H)) - x * H * per_square)

    m = _point_setback_ratio(tile, at, H)
    point = _POINT_FACTOR * tile.point_load[at]
    nearness = 1.0 / (1.0 + m * m)
    point_shape = radians_of(pair(m, 1.0)) / m + (1.0 - m * m) * nearness * nearness
    point_force = point / (8.0 * H) * point_shape
    point_about_top = 0.25 * point * nearness * nearness

    force = line_force + point_force
    about_top = line_about_top + point_about_top
    for edge, load in _strip_edges(tile, at):
        # The angles of the line from the heel to the edge.
        to_vertical = radians_of(pair(H, edge))
        to_horizontal = radians_of(pair(edge, H))
        force += load * H * to_vertical
        about_top += 0.5 * load * (H * H * to_vertical + edge * (edge * to_horizontal - H))
    return Load(force, force * H - about_top)
