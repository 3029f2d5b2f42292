"""The greatest N/D in closed form, under level ground that has one surcharge all over it.

The tip then has a single stretch, along which dy is constant. The wedge's weight and its wet area
grow linearly with dx, so `thrust_ratio`'s N is quadratic in dx, and its D is linear:

    N = n0 + n1 dx + n2 dx^2        D = d1 (dx - pole)

If n2 < 0 < d1, N/D has at most one peak beyond the pole, of (N' - 2 sqrt(n2 N))/d1 with N and N'
taken at the pole. This costs a fraction of `broken_ground`'s search, but leaves it the odd cases.
"""

from ..machinery.lanes import Lanes, Mask, maximum, minimum, sqrt, where
from ..machinery.lanewise import lanewise
from .backfill import Backfill
from .local_loads import has_local_load

# The closed form would cancel if d1, which is a cosine, were less than this.
LEAST_D1 = 0.05
# As a share of its scale, a value that is this far from zero has a sign that is not rounding.
CLEAR_OF_ZERO = 1e-9


@lanewise
def has_closed_form(backfill: Backfill) -> Mask:
    """Whether `level_peak` applies to this backfill."""
    is_level = (backfill.ground.gradient == 0.0) & ~has_local_load(backfill)
    return is_level & (backfill.by_thrust.real > LEAST_D1)


def _numerator(backfill: Backfill, z: Lanes, crack: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """n0, n1 and n2, for the wall's top part down to z."""
    gamma = backfill.gamma
    tan_batter = backfill.tan_batter
    water = backfill.water
    dy = z - crack

    # The dry weight, the wet area and the wet width at dx = 0, and their growth with dx.
    growth = gamma * (crack + 0.5 * dy) + backfill.loads.q
    beside_crack = -0.5 * gamma * crack * z * minimum(tan_batter, 0.0)
    weight = beside_crack - growth * _least_dx(backfill, z, crack)
    heel_head = maximum(z - water.depth, 0.0)
    tip_head = maximum(crack - water.depth, 0.0)
    left_out = where(tan_batter > 0.0, tip_head, 0.0)
    area = 0.5 * (heel_head * heel_head - left_out * left_out) * tan_batter
    width = (heel_head - left_out) * tan_batter
    width_growth = (heel_head - tip_head) / dy
    area_growth = 0.5 * (heel_head + tip_head) * width_growth

    # The rotor of all the forces but the cohesion and the thrust, and its growth.
    by_dry = backfill.by_weight + backfill.by_mass
    by_area = backfill.by_weight * water.weight + backfill.by_mass * water.mass
    by_width = backfill.by_weight * water.uplift
    force = by_dry * weight + by_area * area - by_width * width - backfill.by_adhesion * dy
    force_growth = by_dry * growth + by_area * area_growth - by_width * width_growth

    n0 = (force.imag - backfill.cohesion * dy) * dy
    n1 = force.real + force_growth.imag * dy
    n2 = force_growth.real - backfill.cohesion
    return n0, n1, n2


def _least_dx(backfill: Backfill, z: Lanes, crack: Lanes) -> Lanes:
    """The dx of the first tip, as in `stretches.first_wedge`."""
    return crack * maximum(backfill.tan_batter, 0.0) - z * backfill.tan_batter


@lanewise
def level_peak(backfill: Backfill, z: Lanes, crack: Lanes) -> tuple[Lanes, Mask]:
    """The value of `critical_plane`, and whether it holds: N/D must clearly have a bound."""
    n0, n1, n2 = _numerator(backfill, z, crack)
    per_d1 = 1.0 / backfill.by_thrust.real
    pole = (crack - z) * (backfill.by_thrust.imag * per_d1)
    at_pole = n0 + pole * (n1 + pole * n2)
    at_peak = n1 + 2.0 * (n2 * pole - sqrt(n2 * at_pole))

    # The peak is sqrt(at_pole/n2) beyond the pole. If that is in the wall, the first plane is best.
    first = _least_dx(backfill, z, crack)
    past_pole = first - pole
    at_first = (n0 + first * (n1 + first * n2)) / past_pole
    starts_past_pole = past_pole > CLEAR_OF_ZERO * z
    only_falls = starts_past_pole & (at_pole >= n2 * past_pole * past_pole)

    least_n2 = CLEAR_OF_ZERO * (backfill.gamma * z + backfill.loads.q)
    holds = (n2 < -least_n2) & (starts_past_pole | (at_pole < -least_n2 * z * z))
    return where(only_falls, at_first, at_peak) * per_d1, holds
