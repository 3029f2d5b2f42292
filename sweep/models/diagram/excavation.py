"""A face whose ground is dug out: where that ground lies, and the lower wall that is left."""

from collections.abc import Iterator

import numpy as np

from ...util.arrays import Array, Arrays
from ..shared.layers import layer_count

# Over H. Ground that is this near to a layer's foot or to the heel differs from it by rounding.
_ROUNDING = 1e-12
# The depths of a buried wall are multiples of this, so that their sums and differences are exact.
_GRID = 2.0**-36


def _feet(wall: Arrays) -> Iterator[Array]:
    """The depth of the foot of each layer but the last. It is NaN where a layer has none."""
    foot = np.zeros(())
    for number in range(1, layer_count(wall)):
        foot = foot + wall[f"thickness_{number}"]
        yield foot


def ground_depth(wall: Arrays) -> Array:
    """The depth of the ground, which is at most H, and leaves no sliver of a layer.

    Such a sliver would decide the status, as 0.1 + 0.2 is a little more than 0.3.
    """
    H = wall["H"]
    depth = wall["excavation"]
    for boundary in (*_feet(wall), H):
        leaves_sliver = (depth > 0) & (depth < boundary) & (boundary - depth < _ROUNDING * H)
        if leaves_sliver.any():
            depth = np.where(leaves_sliver, boundary, depth)
    return np.asarray(np.minimum(depth, H)) if (depth > H).any() else depth


def buried_wall(wall: Arrays, tension_to: Array) -> Arrays:
    """The lengths that `second_routes` takes, counted from the ground and not from the wall's top.

    Depths that were equal stay equal. Where nothing is dug out, each length keeps its bits.
    """
    ground = wall["excavation"]

    def below_ground(depth: Array) -> Array:
        return np.asarray(np.round((depth - ground) / _GRID) * _GRID)

    depths = {"H": wall["H"], "water_depth": wall["water_depth"], "above_tension_to": tension_to}
    lengths = {name: np.where(ground > 0, below_ground(x), x) for name, x in depths.items()}
    top = np.zeros(())
    for number, depth in enumerate(_feet(wall), start=1):
        name = f"thickness_{number}"
        foot = np.maximum(below_ground(depth), 0.0)
        lengths[name] = np.where(ground > 0, foot - top, wall[name])
        top = foot
    return lengths
