"""Forces and pressure from the coefficients of a cohesionless method (kN, m, kPa)."""

from . import status
from .machinery.tiles import Tile, tile_kernel


@tile_kernel(
    numbers="K Kq K_horizontal K_residual gamma H q depth_ratio",
    outputs="thrust thrust_horizontal thrust_height pressure",
)
def thrust(tile: Tile, count: int) -> int:
    """The weight's part acts H/3 above the heel and the surcharge's H/2.

    K_horizontal comes without K_residual, which acts horizontally and adds to the weight's part.
    """
    for j in range(count):
        gamma, H = tile.gamma[j], tile.H[j]
        surcharge = tile.Kq[j] * tile.q[j]
        tile.thrust[j] = 0.5 * tile.K[j] * gamma * H * H + surcharge * H
        top = surcharge * tile.K_horizontal[j] / tile.K[j] if tile.K[j] != 0.0 else 0.0
        rise = (tile.K_horizontal[j] + tile.K_residual[j]) * gamma * H
        tile.thrust_horizontal[j] = (top + 0.5 * rise) * H
        tile.thrust_height[j] = H * (3.0 * top + rise) / (6.0 * top + 3.0 * rise)
        tile.pressure[j] = top + rise * tile.depth_ratio[j]
        tile.status[j] = status.OK
    return count
