"""The stresses on the wall from a solved mesh: their integrals, and their profiles in depth.

Depths are over H and stresses over gamma H, until `store_profiles` gives them units.
"""

import math
from typing import NamedTuple

from ..machinery.compiler import inline
from ..machinery.driver import opened
from ..machinery.lanes import Lanes, Mask, maximum, most, spread, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import Rows, store, whole_row
from ..machinery.tiles import Tile
from .layer_march import State, level_at, state_at
from .layer_stresses import Level, Soil, wall_point

# A smaller K is none, and so is a smaller stress over gamma H.
LEAST_K = 1e-9
# The rows of an angle's cosine and sine in a tile.
_COS = 1
_SIN = 2


class OnWall(NamedTuple):
    """A level's normal and shear stress on the wall, and the wedge's width there."""

    depth: Lanes
    sigma: Lanes
    tau: Lanes
    width: Lanes


class Sums(NamedTuple):
    """Integrals over the part of the wall that is in contact."""

    normal: Lanes
    shear: Lanes
    moment: Lanes  # of the normal stress, about the heel
    shear_moment: Lanes
    capped: Mask


# The rows of a level in the tile's ``on_wall``.
_DEPTH, _SIGMA, _TAU, _WIDTH = range(len(OnWall._fields))


@lanewise
def _on_wall(soil: Soil, level: Level, state: State) -> tuple[OnWall, Mask]:
    """A level's stresses on the wall, and whether the roughness cap acts on soil in contact."""
    chi, _, at_cap = wall_point(soil, level, state.R)
    wall = chi * soil.back.conjugate()
    sigma = state.R * level.centre - soil.attraction - wall.real
    capped = at_cap & (sigma > LEAST_K) & (soil.roughness_cap > 0.0)
    return OnWall(level.depth, sigma, wall.imag, state.width), capped


@lanewise
def _with_layer(sums: Sums, upper: OnWall, lower: OnWall, capped: Mask) -> Sums:
    """The sums with a layer added, cut back to where it presses on the wall."""
    share = upper.sigma / (upper.sigma - lower.sigma)
    zero = OnWall(*(x + share * (y - x) for x, y in zip(upper, lower, strict=True)))
    zero = zero._replace(sigma=0.0)
    top = where(upper.sigma < 0.0, zero, upper)
    bottom = where(lower.sigma < 0.0, zero, lower)
    length = bottom.depth - top.depth
    mean = 0.5 * (top.sigma + bottom.sigma)
    about_bottom = (2.0 * top.sigma + bottom.sigma) * length * (1 / 6)
    shear = 0.5 * (top.tau + bottom.tau)
    shear_about_bottom = (2.0 * top.tau + bottom.tau) * length * (1 / 6)
    added = Sums(
        sums.normal + mean * length,
        sums.shear + shear * length,
        sums.moment + length * (mean * (1.0 - bottom.depth) + about_bottom),
        sums.shear_moment + length * (shear * (1.0 - bottom.depth) + shear_about_bottom),
        sums.capped,
    )
    presses = maximum(upper.sigma, lower.sigma) > 0.0
    return where(presses, added, sums)._replace(capped=sums.capped | capped)


@lanewise
def _toe(last: State, before: State) -> State:
    """The toe's state, extrapolated from the two above it: the equations are singular there."""
    return State(maximum(last.R + (last.R - before.R) * (1 / 3), 0.5 * last.R), 0.0, 0.0)


@lanewise
def _keep(tile: Tile, i: int, here: OnWall) -> None:
    """Keep level i's stresses on the wall, for the profiles."""
    store(tile.on_wall[i], whole_row(), here)


@inline
def integrate_wall(tile: Tile, soil: Soil, layers: Lanes) -> Sums:
    """Integrate the solved mesh's stresses down the wall."""
    zero = spread(0.0)
    last = state_at(tile, 0)
    before = last
    upper, capped = _on_wall(soil, level_at(tile, 0), last)
    sums = Sums(zero, zero, zero, zero, capped)
    _keep(tile, 0, upper)
    for i in range(1, most(layers) + 1):
        state = where(layers > i, state_at(tile, i), _toe(last, before))
        before = last
        last = state
        lower, capped = _on_wall(soil, level_at(tile, i), last)
        sums = where(layers >= i, _with_layer(sums, upper, lower, capped), sums)
        upper = lower
        if tile.want_pressure or tile.want_wedge_width:
            _keep(tile, i, lower)
    return sums


@inline
def store_profiles(tile: Tile, point: int, lane: int) -> None:
    """Store a point's horizontal pressure in kPa, and its wedge's width in m, at each depth.

    The lane counts only for a wall that has a thrust.
    """
    depths = opened(tile.depth_ratio)
    levels = tile.on_wall
    H = tile.H[point]
    pressures = opened(tile.pressure)
    widths = opened(tile.wedge_width)
    lean = tile.batter[_SIN, point] / tile.batter[_COS, point]
    layers = int(tile.layers[point])
    for index in range(len(depths)):
        t = depths[index]
        pressure = 0.0 * tile.K[point]  # NaN for a point without a value
        width = math.nan
        if tile.K[point] > 0.0 and t >= levels[0, _DEPTH, lane]:
            # The inverse of the mesh's grading gives the layer that holds this depth.
            left = math.sqrt((1.0 - t) / (1.0 - levels[0, _DEPTH, lane]))
            i = min(int(layers * (1.0 - left)), layers - 1)
            top = levels[i, _DEPTH, lane]
            share = (t - top) / (levels[i + 1, _DEPTH, lane] - top)
            sigma = _at_share(levels, i, _SIGMA, lane, share)
            if sigma > LEAST_K:
                tau = _at_share(levels, i, _TAU, lane, share)
                pressure = (sigma - tau * lean) * tile.gamma[point] * H
            width = _at_share(levels, i, _WIDTH, lane, share) * H
        if tile.want_pressure:
            pressures[point * len(depths) + index] = pressure
        if tile.want_wedge_width:
            widths[point * len(depths) + index] = width


@inline
def _at_share(levels: Rows, i: int, row: int, lane: int, share: float) -> float:
    """One of `OnWall`'s values, this share of the way from level i to the next."""
    return levels[i, row, lane] + share * (levels[i + 1, row, lane] - levels[i, row, lane])
