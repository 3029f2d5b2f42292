"""Active pressure short of the limit state, by horizontal layers with arching (Li et al. 2018).

This module turns walls into meshes for `layer_march`, and has `resultants` integrate the solved
meshes. With N and S the integrals over depth of the wall's normal and shear stress, over gamma H^2:

    K = 2 sqrt(N^2 + S^2)/cos(batter)        thrust_horizontal = (N - S tan(batter)) gamma H^2

With tension = "crack", up to three wedges are tried. The first is cracked down to where the wall
is in contact. It leaves out the soil that lies over a battered wall above the crack's foot, so the
uncracked wedge can give more, and then governs. The third is cracked to the foot of a zone of
tension that lies below some contact. It only raises a caution.

Outputs are in kN/m, kPa and m. See docs/methods/micro_layer.md.
"""

import math
from typing import NamedTuple

from .. import status
from ..absent import given_or
from ..choices import MOST_LAYERS, TENSIONS
from ..machinery.compiler import inline
from ..machinery.driver import opened
from ..machinery.elementary import ROUNDING
from ..machinery.lanes import (
    LANES,
    Lanes,
    Mask,
    floor,
    maximum,
    minimum,
    most,
    some,
    spread,
    sqrt,
    where,
)
from ..machinery.lanewise import lanewise
from ..machinery.packs import At, Rows, enqueue, pack, pick, rows_for, store, whole_row
from ..machinery.tiles import WIDTH, Tile, degrees, rotor, tile_kernel
from ..wall import exceeds, flagged, worse
from .layer_march import COARSE, COARSE_LAYERS, ENTRIES, State, close_wedge, state_at
from .layer_stresses import Level, Soil
from .movement import Movement, TableLimits, crack_depth, is_top_held, level_of, table_limits
from .resultants import LEAST_K, OnWall, Sums, integrate_wall, store_profiles

_CRACK = float(TENSIONS.index("crack"))
# A crack below this depth ratio leaves no wall in contact.
_WHOLLY_CRACKED = 1.0 - 1e-6
# The trials, in order. Each is a wedge with its own crack.
_AS_ASKED = 0
_UNCRACKED = 1
_DEEPER = 2
# The uncracked wedge governs if its K is this many times larger. Less is within the mesh's error.
_UNCRACKED_MARGIN = 1.001
# The deeper crack is a caution if its K is this many times larger.
_DEEPER_MARGIN = 1.01
# Cautions: the wall's shear over its normal force, and the wedge's top width over Rankine's.
_MOST_SHEAR = 2.0
_MOST_WIDTH = 2.0


class Wedge(NamedTuple):
    """A wedge that was tried. Lengths are over H."""

    crack: Lanes
    rankine: Lanes  # the top width of Rankine's wedge, at the mobilised friction
    closed: Mask


class Result(NamedTuple):
    """The outputs of one wall, except for its thrust, which follows from K."""

    K: Lanes
    thrust_horizontal: Lanes
    thrust_height: Lanes
    thrust_vertical: Lanes
    moment: Lanes
    slip_width: Lanes
    crack_depth: Lanes
    status: Lanes


# The fields of a result that are stored under their own names.
_VALUES = Result._fields[:-1]


@lanewise
def _soil(tile: Tile, at: At) -> Soil:
    """The lanes' soil and wall, without dimensions. An absent K0 is Jaky's, 1 - sin(phi)."""
    phi = rotor(tile.phi, at)
    delta = rotor(tile.delta, at)
    batter = rotor(tile.batter, at)
    scale = 1.0 / (tile.gamma[at] * tile.H[at])
    cot_phi = phi.real / phi.imag
    tan_delta = delta.imag / delta.real
    tan_half_phi = phi.imag / (1.0 + phi.real)
    return Soil(
        Ka=(1.0 - phi.imag) / (1.0 + phi.imag),
        K0=given_or(tile.K0[at], 1.0 - phi.imag),
        failure_ratio=tile.failure_ratio[at],
        roughness_cap=tile.roughness_cap[at],
        tan_delta=tan_delta,
        tan_delta_at_rest=minimum(tan_half_phi, tan_delta),
        attraction=tile.c[at] * scale * cot_phi,
        adhesion=tile.adhesion[at] * scale * cot_phi,
        surcharge=tile.q[at] * scale,
        lean=batter.imag / batter.real,
        back=(batter * batter).conjugate(),
    )


@lanewise
def _movement(tile: Tile, at: At) -> Movement:
    """The lanes' movement.

    With a deflection table, shape and displacement_ratio are absent, and without one
    displacement_active is. `level_of` then makes no use of them.
    """
    return Movement(
        shape=tile.shape[at],
        peak=tile.displacement_ratio[at],
        H=tile.H[at],
        active=tile.displacement_active[at],
    )


@lanewise
def _screen(tile: Tile, at: At) -> Mask:
    """Store the refusals. Gives the valid points."""
    soil = _soil(tile, at)
    code = where(soil.Ka - soil.K0 > ROUNDING, status.K0_BELOW_KA, status.OK)
    code = where(exceeds(tile.adhesion[at], tile.c[at]), status.ADHESION_ABOVE_C, code)
    too_rough = exceeds(degrees(tile.delta, at), degrees(tile.phi, at))
    code = where(too_rough, status.DELTA_ABOVE_PHI, code)
    tile.status[at] = code
    tile.code[at] = code
    for name in ("thrust", *_VALUES):
        getattr(tile, name)[at] = math.nan
    return code == status.OK


@lanewise
def _has_coarse_mesh(tile: Tile, at: At) -> Mask:
    """Whether the coarse mesh's levels are among the wall's own."""
    skip = tile.layers[at] / COARSE_LAYERS
    return (skip > 1.0) & (skip == floor(skip))


@lanewise
def _may_crack(tile: Tile, at: At) -> Mask:
    """Whether a crack was asked for, in soil that has cohesion."""
    return (tile.tension[at] == _CRACK) & (_soil(tile, at).attraction > 0.0)


@inline
def _queue_walls(tile: Tile, count: int, trial: int) -> tuple[int, int]:
    """Queue the walls that need this trial. Gives the lengths of the quick and careful queues."""
    quick_count = 0
    careful_count = 0
    for start in range(0, count, LANES):
        at = pack(start, count)
        if trial == _AS_ASKED:
            wanted = _screen(tile, at)
        elif trial == _UNCRACKED:
            wanted = tile.crack_depth[at] > 0.0
        else:
            wanted = _may_crack(tile, at) & (tile.K[at] >= 0.0)
        divisible = _has_coarse_mesh(tile, at)
        quick_count = enqueue(tile.quick, quick_count, at, wanted & divisible)
        careful_count = enqueue(tile.careful, careful_count, at, wanted & ~divisible)
    return quick_count, careful_count


@lanewise
def _depth(i: Lanes, layers: Lanes, crack: Lanes) -> Lanes:
    """The depth ratio of level i. Layers thin towards the toe."""
    left = maximum(1.0 - i * (1.0 / layers), 0.0)
    return 1.0 - (1.0 - crack) * left * left


@lanewise
def _set_level(tile: Tile, entry: int, level: Level) -> None:
    """Write the mobilised strength at an entry of the mesh."""
    store(tile.levels[entry], whole_row(), level)


@inline
def _tabulate(
    tile: Tile, soil: Soil, movement: Movement, crack: Lanes, layers: Lanes, first: int
) -> Lanes:
    """Store each level's strength, which no trial width changes. Gives Rankine's width."""
    width = spread(0.0)
    above = crack
    spreading = spread(0.0)
    for i in range(most(layers) + 1):
        level, root = level_of(tile, soil, movement, _depth(i, layers, crack))
        _set_level(tile, first + i, level)
        width += (level.depth - above) * spreading
        above = level.depth
        spreading = root + soil.lean
    return width


@lanewise
def _result(
    tile: Tile, at: At, soil: Soil, limits: TableLimits, wedge: Wedge, sums: Sums
) -> Result:
    """The resultants and status of the wedge that was just solved."""
    normal, shear, moment, shear_moment, capped = sums
    crack, rankine, closed = wedge
    width = state_at(tile, 0).width
    H = tile.H[at]
    force = tile.gamma[at] * H * H
    K = 2.0 * sqrt((normal * normal + shear * shear) * (1.0 + soil.lean * soil.lean))
    clamped = exceeds(H, limits.measured_to) | (limits.moves_in_below < H)
    code = where(clamped, status.PROFILE_CLAMPED, status.OK)
    # Above Jaky's K0 so little friction may be mobilised that the slip surface runs out flat.
    # An absent K0 is Jaky's, and as NaN it is not above.
    above_jaky = tile.K0[at] > 2.0 * soil.Ka / (1.0 + soil.Ka)
    code = flagged(code, capped, status.ROUGHNESS_CAPPED)
    code = flagged(code, shear > _MOST_SHEAR * normal, status.MOSTLY_ADHESION)
    code = flagged(code, above_jaky & (width > _MOST_WIDTH * rankine), status.FLAT_WEDGE)
    solved = Result(
        K=K,
        thrust_horizontal=(normal - shear * soil.lean) * force,
        thrust_height=H * moment / normal,
        thrust_vertical=(shear + normal * soil.lean) * force,
        moment=(moment - shear_moment * soil.lean) * force * H,
        slip_width=H * width,
        crack_depth=crack * H,
        status=code,
    )
    failure = where(above_jaky, status.WEDGE_OPEN, status.NOT_CONVERGED)
    failed = Result(**dict.fromkeys(_VALUES, math.nan), status=failure)
    no_force = failed._replace(K=0.0, thrust_horizontal=0.0, thrust_vertical=0.0, moment=0.0)
    standing = no_force._replace(crack_depth=crack * H, status=status.SELF_SUPPORTING)
    stands = (crack > _WHOLLY_CRACKED) | (closed & (K < LEAST_K))
    return where(stands, standing, where(closed, solved, failed))


@lanewise
def _store(tile: Tile, at: At, found: Result, trial: Lanes) -> None:
    """Store a wedge's result where it governs, and mark those lanes with 1 in ``tile.governs``."""
    stored = Result(**{name: getattr(tile, name)[at] for name in _VALUES}, status=tile.code[at])
    is_larger = found.K > _UNCRACKED_MARGIN * stored.K
    governs = (trial == _AS_ASKED) | ((trial == _UNCRACKED) & is_larger)
    is_missed = (trial == _DEEPER) & (found.K > _DEEPER_MARGIN * stored.K)
    code = where(is_missed, worse(stored.status, status.BURIED_TENSION), stored.status)
    # An uncracked wedge that does not close might have governed.
    is_open = (trial == _UNCRACKED) & (found.status == status.WEDGE_OPEN)
    code = where(is_open, worse(code, status.FLAT_WEDGE), code)
    result = where(governs, found, stored._replace(status=code))
    H = tile.H[at]
    tile.governs[whole_row()] = where(governs, 1.0, 0.0)
    for name in _VALUES:
        getattr(tile, name)[at] = getattr(result, name)
    tile.thrust[at] = 0.5 * result.K * (tile.gamma[at] * H * H)
    tile.status[at] = result.status
    # A kernel cannot read its status back, so it keeps a copy.
    tile.code[at] = result.status


@inline
def _sort_by_layers(tile: Tile, queue: Rows, queued: int) -> None:
    """Sort a queue, because walls that march together wait for the one with the most layers."""
    for index in range(1, queued):
        point = queue[index]
        while index and tile.layers[int(queue[index - 1])] > tile.layers[int(point)]:
            queue[index] = queue[index - 1]
            index = index - 1
        queue[index] = point


@inline
def _try_wedge(tile: Tile, count: int, trial: int) -> None:
    """Solve this trial's wedge for the walls that need it, and store what it changes.

    Walls go the quick way of `close_wedge` if their mesh allows it, and the careful way if not, or
    if the quick way fails.
    """
    limits = table_limits(tile)
    quick_count, careful_count = _queue_walls(tile, count, trial)
    for quick in (True, False):
        queue, queued = (tile.quick, quick_count) if quick else (tile.careful, careful_count)
        _sort_by_layers(tile, queue, queued)
        for start in range(0, queued, LANES):
            picked = pick(queue, start, queued)
            soil = _soil(tile, picked)
            movement = _movement(tile, picked)
            layers = tile.layers[picked]
            cracks = _may_crack(tile, picked) & spread(trial != _UNCRACKED)
            crack = crack_depth(tile, soil, movement, cracks, trial == _DEEPER)
            in_contact = ~(crack > _WHOLLY_CRACKED)
            if trial == _DEEPER and not some(in_contact):
                continue
            rankine = _tabulate(tile, soil, movement, crack, layers, 0)
            if quick:
                _tabulate(tile, soil, movement, crack, spread(float(COARSE_LAYERS)), COARSE)
            closed = close_wedge(tile, soil, layers, rankine, quick, in_contact)
            sums = integrate_wall(tile, soil, layers)
            found = _result(tile, picked, soil, limits, Wedge(crack, rankine, closed), sums)
            _store(tile, picked, found, spread(float(trial)))
            if quick:
                careful_count = enqueue(tile.careful, careful_count, picked, in_contact & ~closed)
            if tile.want_pressure or tile.want_wedge_width:
                for lane in range(min(LANES, queued - start)):
                    if tile.governs[lane]:
                        store_profiles(tile, int(queue[start + lane]), lane)


@inline
def _flag_held_tops(tile: Tile, count: int) -> None:
    """Make a wall whose top is held a caution. That matters more than a cap on its roughness."""
    for start in range(0, count, LANES):
        at = pack(start, count)
        code = tile.code[at]
        is_milder = (code == status.OK) | (code == status.ROUGHNESS_CAPPED)
        is_held = is_top_held(tile, _movement(tile, at))
        tile.status[at] = where(is_held & is_milder, status.TOP_HELD, code)


@tile_kernel(
    angles="phi delta batter",
    numbers="c gamma H q adhesion displacement_ratio shape displacement_active tension "
    "failure_ratio K0 roughness_cap layers",
    tables="deflection_depth deflection_movement depth_ratio",
    outputs="K thrust thrust_horizontal thrust_height thrust_vertical moment slip_width "
    "crack_depth",
    profiles="pressure wedge_width",
    scratch={
        "levels": (ENTRIES, rows_for(Level), LANES),
        "states": (ENTRIES, rows_for(State), LANES),
        "on_wall": (MOST_LAYERS + 1, rows_for(OnWall), LANES),
        "each": (LANES,),
        "governs": (LANES,),
        "code": (WIDTH,),
    },
    queues="quick careful",
)
def micro_layer(tile: Tile, count: int) -> int:
    """The thrust and pressure on a flexible wall.

    The deflection table is in m, and if it is empty ``shape`` applies.
    """
    opened(tile.pressure)[:] = math.nan
    opened(tile.wedge_width)[:] = math.nan
    for trial in range(_AS_ASKED, _DEEPER + 1):
        _try_wedge(tile, count, trial)
    _flag_held_tops(tile, count)
    return count
