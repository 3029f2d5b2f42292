"""Whether endless ground slides as a long slab, whatever a wall does (kPa)."""

from .machinery.lanes import Lanes, Mask, Rotors
from .machinery.lanewise import lanewise
from .wall import exceeds


@lanewise
def slab_slides(traction: Rotors, cohesion: Lanes, phi: Rotors) -> Mask:
    """Whether the soil fails on a plane that is parallel to the ground.

    ``traction`` is the effective pressure on it plus i times the shear. ``cohesion`` is c cos(phi).
    """
    return exceeds(abs(traction.imag) * phi.real, cohesion + traction.real * phi.imag)
