"""The status of a wall: why it is refused, why it has no bounds, or what to beware of."""

from collections.abc import Callable

import numpy as np

from .. import status
from .elements import Elements, along
from .ground import Ground
from .kinematic import Kinematic, best_mechanism
from .mesh import TINY
from .refinement import Bracket

# Over the wall's speed: movement beside the box that counts.
_MOVES = 0.01
# In wall heights. A thinner triangle weighs so little that the solver leaves its velocity loose.
_SLIVER = 1e-3
# Over the mean speed of a collapse: movement of the level ground far behind a slope that counts.
_FAR_GROUND_MOVES = 0.2
# In gamma H^2: a thrust that is zero but for the solver's residuals.
_ZERO_THRUST = 1e-5
# A value exceeds another only by more than rounding.
_ROUNDING = 1 + 1e-9


def _surcharge_ends_on_sand(ground: Ground) -> bool:
    """Whether q has a free edge on soil without cohesion, which can bear no load there."""
    edge = ground.q_start
    if edge == 0 or (ground.strip and ground.strip[0] <= edge <= ground.strip[1]):
        return False
    beside = ground.layer_at(ground.height(edge) + np.array([-TINY, TINY]))
    return not ground.c[beside].any()


def refusal(ground: Ground) -> int:
    """OK, or why this wall has no bounds on any mesh."""
    wall = ground.wall
    on_wall = np.append(np.inf, ground.feet) > -1
    faults = (
        (wall.kv >= 1, status.WEIGHTLESS),
        (ground.is_sloping and abs(wall.batter - wall.slope) >= 90, status.NO_WEDGE),
        (on_wall & (ground.delta > ground.phi * _ROUNDING), status.DELTA_ABOVE_PHI),
        ((ground.phi == 0) & (ground.c == 0), status.NO_STRENGTH),
        (ground.is_wet & (ground.buoyant <= 0), status.SOIL_FLOATS),
        (_surcharge_ends_on_sand(ground), status.SURCHARGE_EDGE_FAILS),
    )
    return next((code for is_wrong, code in faults if np.any(is_wrong)), status.OK)


def _speed_at_box(kinematic: Kinematic) -> float:
    """The fastest movement beside the box's floor and its far side."""
    mesh = kinematic.elements.mesh
    sides = kinematic.elements.far
    longest = mesh.length.reshape(-1, 3).max(axis=1)
    is_sliver = 2 * mesh.area / longest < _SLIVER
    on_box = along(kinematic.velocities, sides[~is_sliver[sides // 3]]).reshape(-1, 2)
    # A long slide can die away across the last triangles, and be at rest on the far side itself.
    far_x = kinematic.elements.ground.width - TINY
    is_last = (mesh.points[mesh.triangles, 0] > far_x).any(axis=1) & ~is_sliver
    velocities = np.vstack([on_box, kinematic.velocities[is_last].mean(axis=1)])
    return float(np.linalg.norm(velocities, axis=1).max(initial=0.0))


def _moves_far_ground(collapse: Kinematic) -> bool:
    """Whether a collapse takes in the level ground far behind a slope's crest."""
    ground = collapse.elements.ground
    mesh = collapse.elements.mesh
    speed = np.linalg.norm(collapse.velocities, axis=2).mean(axis=1)
    is_far = mesh.centre[:, 0] > (ground.surface[-2, 0] + ground.width) / 2
    if ground.is_endless or not is_far.any():
        return False
    far_speed = np.average(speed[is_far], weights=mesh.area[is_far])
    return bool(far_speed > _FAR_GROUND_MOVES * np.average(speed, weights=mesh.area))


def _slab_pushes_without_limit(ground: Ground) -> bool:
    """Whether the level ground far behind an active wall slides on a plane above the heel.

    The thrust then grows with the slab's length, and only the box would make it finite. Excess
    pore pressure is left out, which can only make the slab stronger.
    """
    top = ground.surface[-1, 1]
    if ground.wall.is_passive or ground.is_endless or top <= -1:
        return False
    inside = ground.levels[(ground.levels > -1) & (ground.levels < top)]
    heights = np.concatenate([[top], inside[::-1], [-1.0]])
    middles = (heights[1:] + heights[:-1]) / 2
    forces = ground.body_force(middles) * -np.diff(heights)[:, None]
    load = ground.q * ground.shaking
    shear, pressure = -np.cumsum(np.vstack([load, forces]), axis=0).T
    layer = ground.layer_at(middles)
    # Within a slice both are linear, so it fails first at its top or at its foot.
    for end in (slice(None, -1), slice(1, None)):
        strength = ground.c[layer] + pressure[end] * np.tan(ground.phi[layer])
        if np.any(shear[end] > strength * _ROUNDING):
            return True
    return False


def _what_fails(collapse: Kinematic, check_stop: Callable[[], None]) -> int:
    """The reason that names what fails in a mechanism that needs no movement of the wall.

    A load is blamed if no mechanism on the same mesh fails without it.
    """
    ground = collapse.elements.ground
    loads = (
        (bool(ground.strip), ground.without_strip(), status.FOOTING_FAILS),
        (ground.q_start > 0, ground.without_loads(), status.SURCHARGE_EDGE_FAILS),
    )
    for is_present, unloaded, code in loads:
        if is_present:
            check_stop()
            found = best_mechanism(Elements(unloaded, collapse.elements.mesh))
            if not found or not found.is_collapse:
                return code
            collapse = found
    if ground.is_sloping and not _moves_far_ground(collapse):
        return status.SLOPE_FAILS
    return status.GROUND_FAILS


def finding(
    ground: Ground, bracket: Bracket, tolerance: float, check_stop: Callable[[], None]
) -> int:
    """The code of a wall whose bracket is as close as it will get."""
    if not bracket.kinematic:
        return status.SOIL_JAMS if ground.wall.is_passive else status.NOT_CONVERGED
    if bracket.kinematic.is_collapse:
        return _what_fails(bracket.kinematic, check_stop)
    if _slab_pushes_without_limit(ground):
        return status.GROUND_FAILS
    if not bracket.static:
        return status.NO_SAFE_FIELD
    if ground.has_excess and (ground.strip or ground.q_start > 0):
        return status.EXCESS_WITHOUT_LOADS
    if not ground.wall.is_passive and bracket.static.thrust < _ZERO_THRUST:
        return status.ONLY_SOIL_STANDS
    if _speed_at_box(bracket.kinematic) > _MOVES:
        return status.REACHES_BOX
    if bracket.gap() > tolerance:
        return status.WIDE_GAP
    return status.OK
