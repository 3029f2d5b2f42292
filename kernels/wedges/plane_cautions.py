"""Where a plane wedge strays far from the limit stress field. All plane wedges use these rules."""

from .. import status
from ..machinery.compiler import inline, jit
from ..machinery.elementary import from_degrees
from ..stress_fields.stress_fan import fan
from ..wall import Wall, exceeds

# The fan is never above the true resistance, so a wedge that passes is at most a fifth too high.
_MOST_OVER_FAN = 1.2
# In degrees. Below this, no active wedge was found over a quarter short of the exact thrust.
_MOST_OVERHANG = 48.0


@jit
def flag_passive_plane(code: int, K: float, wall: Wall, phi: float, delta: float) -> int:
    """The status of a passive plane wedge with this K. Angles are in degrees."""
    if code != status.OK:
        return code
    if exceeds(delta, 0.5 * phi):
        return status.ROUGH_PLANE
    return status.PLANE_ABOVE_FAN if K > _MOST_OVER_FAN * fan(wall, -1.0)[0] else code


@inline
def excess_overhang(phi: float, delta: float, batter: float) -> float:
    """The seismic angle below which an active plane is flagged. All in degrees."""
    return 0.5 * phi + 0.25 * delta - batter - _MOST_OVERHANG


@inline
def flag_active_plane(code: int, excess: float, gravity: complex) -> int:
    """The status of an active plane wedge with this `excess_overhang`."""
    strays = excess > 0.0 and (from_degrees(excess) * gravity.conjugate()).imag > 0.0
    return status.OVERHANGING_PLANE if strays and code == status.OK else code
