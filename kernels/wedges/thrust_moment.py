"""The moment of a trial wedge's thrust about the heel, in kNm/m: the integral of P(z) from 0 to H.

P(z) is needed at each node of `panels`. A wall gets it from `level_ground` or `rising_ground`,
which are quick, if that holds at all its nodes. Otherwise it gets `broken_ground`'s full search.

A search lasts as long as its slowest lane. So like walls are searched together, one node at a time,
and unlike walls one at a time, with their nodes in the lanes. Both ways add the same terms in the
same order, so a wall's bits do not depend on its neighbours.
"""

import math
from typing import NamedTuple

from ..machinery.compiler import inline
from ..machinery.lanes import LANES, Lanes, Mask, maximum, most, some, spread, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import load, pack, rows_for, store
from ..machinery.tiles import Tile
from .backfill import Backfill
from .level_ground import has_closed_form, level_peak
from .panels import LEAST_NODES, Panels, node_of, panels_of
from .rising_ground import GROUND_SCRATCH, lay_out_ground, rising_peak, suits_rising_peak
from .three_cracks import crack_count, deepest_crack, governing_plane, thrust_of

# The search's last step, as a share of the wedge's size. Only the thrust is used, which is flat at
# its peak, so this is looser than where the plane's place is wanted too.
_TOLERANCE = 1e-3
# Walls are searched one at a time if together they would keep under this share of the lanes busy.
_LEAST_BUSY = 0.7
# The search of a curved N costs about as much as this many more stretches.
_CURVED_COST = 2.0


class Retained(NamedTuple):
    """One wall and its backfill, with the depth of Rankine's crack."""

    backfill: Backfill
    side: Lanes
    crack: Lanes
    panels: Panels


# What a kernel must add to its scratch for `moment_about_heel`.
MOMENT_SCRATCH = {
    **GROUND_SCRATCH,
    "lane_walls": (rows_for(Retained), LANES),
    "lane_cost": (LANES,),
    "lane_moment": (LANES,),
    "node_numbers": (LEAST_NODES,),
    "node_terms": (LEAST_NODES,),
}


@inline
def _quick_moment(tile: Tile, walls: Retained, is_level: bool, wanted: Mask) -> tuple[Lanes, Mask]:
    """The moment by `level_peak` or else `rising_peak`, and the wanted walls for which it holds."""
    backfill, side, crack, panels = walls
    cracks = most(where(wanted, crack_count(crack), 0.0))
    stretch_count = 1 if is_level else lay_out_ground(tile, backfill, wanted)
    total = spread(0.0)
    holds = wanted
    # From the heel up: cohesion helps least there, so a wall that fails mostly does so at once.
    for number in range(most(where(wanted, panels.node_count, 0.0)) - 1, -1, -1):
        z, weight = node_of(panels, number)
        has_node = panels.node_count > number
        deepest = deepest_crack(backfill, z, crack)
        best = spread(-math.inf)
        for halves in range(cracks):
            depth = deepest * (0.5 * halves)
            if is_level:
                value, is_sure = level_peak(backfill, z, depth)
            else:
                value, is_sure = rising_peak(
                    tile, stretch_count, backfill, z, depth, holds & has_node
                )
            best = maximum(best, value)
            holds = holds & (is_sure | ~has_node)
        total = where(has_node, total + weight * thrust_of(best, side), total)
        if not some(holds):
            break
    return total, holds


@inline
def _searched_term(walls: Retained, number: Lanes, wanted: Mask) -> Lanes:
    """A node's weight times its thrust, or 0 if the wall has fewer nodes."""
    z, weight = node_of(walls.panels, number)
    has_node = wanted & (number < walls.panels.node_count)
    plane, _ = governing_plane(walls.backfill, z, walls.crack, _TOLERANCE, has_node)
    return where(has_node, weight * thrust_of(plane.value, walls.side), 0.0)


@lanewise
def _search_cost(walls: Retained) -> Lanes:
    """About how many stretches the search at one node goes through."""
    ground = walls.backfill.ground
    loads = walls.backfill.loads
    edges = loads.q_from, loads.strip_from, loads.strip_to, loads.line_at
    is_curved = (ground.gradient != 0.0) & (walls.backfill.water.depth < math.inf)
    stretches = 1.0 + where(is_curved, _CURVED_COST, 0.0)
    for change in (ground.start, ground.end, *edges):
        stretches = stretches + where((change > 0.0) & (change < math.inf), 1.0, 0.0)
    return stretches * crack_count(walls.crack)


@inline
def _sum_wall_by_wall(tile: Tile, walls: Retained) -> Lanes:
    """The sum of the first LEAST_NODES terms, for each wall that has a ``lane_cost``."""
    row = pack(0, LANES)
    store(tile.lane_walls, row, walls)
    for number in range(LEAST_NODES):
        tile.node_numbers[number] = number
    for lane in range(LANES):
        total = 0.0
        if tile.lane_cost[lane] > 0.0:
            wall = load(Retained, tile.lane_walls, lane)
            for start in range(0, LEAST_NODES, LANES):
                nodes = pack(start, LEAST_NODES)
                numbers = tile.node_numbers[nodes]
                tile.node_terms[nodes] = _searched_term(wall, numbers, spread(True))
            for number in range(LEAST_NODES):
                total += tile.node_terms[number]
        tile.lane_moment[lane] = total
    return tile.lane_moment[row]


@inline
def _searched_moment(tile: Tile, walls: Retained, wanted: Mask) -> Lanes:
    """The moment under any ground."""
    cost = where(wanted, _search_cost(walls), 0.0)
    tile.lane_cost[pack(0, LANES)] = cost
    cost_one_by_one = 0.0
    for lane in range(LANES):
        cost_one_by_one += tile.lane_cost[lane]

    total = spread(0.0)
    nodes_done = 0
    if cost_one_by_one < _LEAST_BUSY * LANES * most(cost):
        total = _sum_wall_by_wall(tile, walls)
        nodes_done = LEAST_NODES
    for number in range(nodes_done, most(where(wanted, walls.panels.node_count, 0.0))):
        total = total + _searched_term(walls, spread(number), wanted)
    return total


@inline
def moment_about_heel(
    tile: Tile, backfill: Backfill, side: Lanes, H: Lanes, crack: Lanes, wanted: Mask
) -> Lanes:
    """The moment of the wanted walls, and 0 for the others. The tile has `MOMENT_SCRATCH`."""
    walls = Retained(backfill, side, crack, panels_of(H, crack, backfill.water.depth))
    moment = spread(0.0)
    is_level = wanted & has_closed_form(backfill)
    if some(is_level):
        quick, holds = _quick_moment(tile, walls, True, is_level)
        moment = where(holds, quick, moment)
        wanted = wanted & ~holds
    rises = wanted & ~is_level & suits_rising_peak(backfill, crack)
    if some(rises):
        quick, holds = _quick_moment(tile, walls, False, rises)
        moment = where(holds, quick, moment)
        wanted = wanted & ~holds
    if some(wanted):
        moment = where(wanted, _searched_moment(tile, walls, wanted), moment)
    return moment
