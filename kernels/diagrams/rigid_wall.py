"""Dry fill behind a wall that cannot move: at rest, plus an increment kh gamma H f(y), y = 1 - z/H.

Units are kN, m and kPa, and z is the depth. By ``increment``:

    eurocode8    f = 1                EN 1998-5 E.9
    wood         f = 0.4 + 1.2 y      our own line through the resultant of UFC 3-220-20, 4-18
    elastic      f = C sum of t sin(n pi y/2)/n^2, over odd n

The last is Veletsos and Younan's series, for a second rigid wall at L = backfill_length:

    C = 16/(pi^2 sqrt((1 - nu) (2 - nu)))
    t = tanh(n a)        a = pi L sqrt((1 - nu)/(2 - nu))/(4 H)

Its sums for an endless backfill, t = 1, are known, and the terms in 1 - t are taken off them.
"""

import math
from typing import NamedTuple

from ..absent import given_or
from ..choices import ELASTIC, WOOD
from ..machinery.elementary import exp, from_radians, log, size_squared
from ..machinery.lanes import LANES, Lanes, Mask, maximum, pair, some, spread, sqrt, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import At, pack
from ..machinery.tiles import Tile, tile_kernel
from ..wall import has_value
from ..water import Load, height_of, together, trapezoid
from .at_rest import at_rest

# The sum of 1/n^3, which is 7 zeta(3)/8.
_ENDLESS_FORCE = 1.0517997902646449
# The sum of (-1)^((n-1)/2)/n^4, which is Dirichlet's beta(4).
_ENDLESS_MOMENT = 0.9889445517411053
# The sum of sin(2 n x)/n^2 is x (1 - ln x) less x^3 times this series in x^2, to 1e-5.
_ENDLESS_SHAPE = (1 / 9, 7 / 450, 62 / 19845, 127 / 170100, 146 / 735075)
# Keeps ln x finite at the heel, where x is 0.
_LEAST_X = 1e-300
# Summing stops when exp(-2 n a) has fallen to this.
_LEAST_DECAY = 1e-10
# Below this L/H the series needs over ten thousand terms, and its limit is as good.
_NARROW = 1e-3


class Sums(NamedTuple):
    """The series for the force, the moment and the pressure, as far as they have been summed."""

    force: Lanes
    moment: Lanes
    pressure: Lanes
    decay: Lanes  # the next term's exp(-2 n a)
    decay_ratio: Lanes  # from one term to the next


class Increment(NamedTuple):
    """The integrals of f and of f y over the wall, and f at ``depth_ratio``."""

    force: Lanes
    moment: Lanes
    pressure: Lanes


def _length_ratio(tile: Tile, at: At) -> Lanes:
    """L/H. Without a length the backfill is endless."""
    return given_or(tile.backfill_length[at], math.inf) / tile.H[at]


@lanewise
def _endless_sums(tile: Tile, at: At) -> tuple[Sums, Mask]:
    """The sums for t = 1, and where the backfill's length changes them."""
    x = 0.25 * math.pi * (1.0 - tile.depth_ratio[at])
    series = 0.0
    for term in reversed(_ENDLESS_SHAPE):
        series = term + x * x * series
    pressure = x * (1.0 - log(maximum(x, _LEAST_X)) - x * x * series)

    nu = tile.nu[at]
    length = _length_ratio(tile, at)
    decay = exp(-0.5 * math.pi * length * sqrt((1.0 - nu) / (2.0 - nu)))
    needs_terms = (tile.increment[at] == ELASTIC) & (length >= _NARROW) & (decay > _LEAST_DECAY)
    return Sums(_ENDLESS_FORCE, _ENDLESS_MOMENT, pressure, decay, decay * decay), needs_terms


@lanewise
def _less_term(sums: Sums, n: Lanes, sign: Lanes, sine: Lanes) -> Sums:
    """The sums less their nth terms in 1 - t. ``sign`` is sin(n pi/2)."""
    # This is (1 - t)/n^3.
    shortfall = 2.0 * sums.decay / ((1.0 + sums.decay) * n * n * n)
    return Sums(
        force=sums.force - shortfall,
        moment=sums.moment - sign * shortfall / n,
        pressure=sums.pressure - sine * shortfall * n,
        decay=sums.decay * sums.decay_ratio,
        decay_ratio=sums.decay_ratio,
    )


@lanewise
def _sine(tile: Tile, at: At, n: Lanes) -> Lanes:
    """sin(n pi y/2)."""
    return from_radians(0.5 * math.pi * n * (1.0 - tile.depth_ratio[at])).imag


def _increment(tile: Tile, at: At, sums: Sums) -> Increment:
    """The increment that is chosen."""
    nu = tile.nu[at]
    length = _length_ratio(tile, at)
    C = 16.0 / (math.pi**2 * sqrt((1.0 - nu) * (2.0 - nu)))
    by_series = Increment(
        force=2.0 / math.pi * C * sums.force,
        moment=4.0 / math.pi**2 * C * sums.moment,
        pressure=C * sums.pressure,
    )
    # The series' limit in a narrow slot is uniform.
    slot = length / (2.0 - nu)
    in_slot = Increment(force=slot, moment=0.5 * slot, pressure=slot)
    elastic = where(length < _NARROW, in_slot, by_series)

    wood = Increment(force=1.0, moment=0.6, pressure=1.6 - 1.2 * tile.depth_ratio[at])
    eurocode = Increment(force=1.0, moment=0.5, pressure=1.0)
    choice = tile.increment[at]
    return where(choice == ELASTIC, elastic, where(choice == WOOD, wood, eurocode))


@lanewise
def _store_outputs(tile: Tile, at: At, sums: Sums) -> None:
    """Add the increment to the pressure at rest, and store every output."""
    gamma = tile.gamma[at]
    H = tile.H[at]
    q = tile.q[at]
    increment = _increment(tile, at, sums)
    rest = at_rest(tile, at)
    K0 = where(has_value(rest.code), rest.coefficient, math.nan)
    scale = where(has_value(rest.code), tile.kh[at] * gamma * H, math.nan)

    static = trapezoid(K0 * q, K0 * gamma, H, 0.0)
    seismic = Load(scale * H * increment.force, scale * H * H * increment.moment)
    total = together(static, seismic)
    thrust = sqrt(size_squared(pair(total.force, static.force * rest.shear_ratio)))

    tile.K[at] = 2.0 * thrust / (gamma * H * H)
    tile.thrust[at] = thrust
    tile.thrust_horizontal[at] = total.force
    tile.thrust_vertical[at] = static.force * rest.shear_ratio
    tile.thrust_height[at] = height_of(total)
    tile.seismic_thrust[at] = seismic.force
    tile.seismic_height[at] = height_of(seismic)
    tile.coefficient[at] = K0
    tile.seismic_pressure[at] = scale * increment.pressure
    tile.pressure[at] = K0 * (q + gamma * H * tile.depth_ratio[at]) + scale * increment.pressure
    tile.status[at] = rest.code


@tile_kernel(
    angles="phi slope",
    numbers="gamma H q kh nu K0 OCR ocr_exponent increment backfill_length depth_ratio",
    outputs="K thrust thrust_horizontal thrust_height seismic_thrust seismic_height pressure "
    "seismic_pressure coefficient thrust_vertical",
)
def rigid_wall(tile: Tile, count: int) -> int:
    """The thrusts, and the pressure at ``depth_ratio``. The surcharge is not shaken."""
    for start in range(0, count, LANES):
        at = pack(start, count)
        sums, summing = _endless_sums(tile, at)
        n = 1
        while some(summing):
            # The sine is costly, and only the pressure needs it.
            sine = spread(0.0)
            if tile.want_pressure or tile.want_seismic_pressure:
                sine = _sine(tile, at, n)
            sign = 1 if n % 4 == 1 else -1
            sums = where(summing, _less_term(sums, n, sign, sine), sums)
            summing = summing & (sums.decay > _LEAST_DECAY)
            n += 2
        _store_outputs(tile, at, sums)
    return count
