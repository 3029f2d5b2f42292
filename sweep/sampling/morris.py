"""Morris's elementary effects, on a grid of four levels.

A group is a trajectory: a starting point, and then one step of each parameter in a random order.
"""

import functools
import math
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..util.arrays import Array, Floats
from .distribution import uniform_shares
from .estimate import (
    NORMAL_95,
    Estimate,
    Ranking,
    Subject,
    Summary,
    checked_ranking,
    count_if_few,
    of_leader,
    standard_deviation,
)
from .method import BY_PARAMETER, Draw, Method, Samples, Statistic, Summed
from .sums import sum_of_products

if TYPE_CHECKING:
    from .design import Design

# The levels, as shares of a distribution. A step spans two of their three gaps.
_LEVELS = np.arange(4) / 3
_STEP = 2 / 3
# The outer levels leave out this share of a tail, unless a bound has cut off more.
_TAIL = 0.005


class _Trajectories(NamedTuple):
    """How each parameter moves. There is a row for each parameter, and a column a trajectory."""

    # Which of the steps is its own.
    order: Array
    # Whether its step is upwards.
    is_rising: Array
    # Whether it moves between the second and fourth levels, and not the first and third.
    is_upper: Array


class _Sums(NamedTuple):
    """Sums of the effects and of their sizes, less the first trajectory's. A column a parameter."""

    effect: Floats
    size: Floats
    effect_squared: Floats
    size_squared: Floats


class Morris(Method):
    """The mean size and the spread of each parameter's effect on an output."""

    statistics = (
        Statistic("mu_star", "mean absolute elementary effect", BY_PARAMETER),
        Statistic("sigma", "standard deviation of the elementary effects", BY_PARAMETER),
        Statistic(
            "mu_star_conf", "95% half-width of the mean absolute elementary effect", BY_PARAMETER
        ),
    )
    tail = _TAIL

    def group(self, parameters: int) -> int:
        return parameters + 1

    def prepared(self, design: "Design") -> "Design":
        """The design, with SALib's trajectories as its table if they are few enough to hold."""
        if not design.is_small:
            return design
        table = _salib_trajectories(len(design.distributions), design.seed, design.n)
        return replace(design, table=table, table_start=1)

    def only(self, design: "Design", start: int, stop: int) -> "Design":
        """The design, with the very first trajectory and then only these in its table."""
        if design.table is None:
            return design
        start = max(start, 1)
        table = np.concatenate([design.table[:1], design.table[start:stop]])
        return replace(design, table=table, table_start=start)

    def draw(self, design: "Design", start: int, stop: int) -> Draw:
        """The values along these trajectories. The layout holds their `_Trajectories`."""
        layout = _layout(design, start, stop)
        moves = _Trajectories(*layout)
        has_moved = np.arange(design.group)[:, np.newaxis, np.newaxis] > moves.order
        is_high = has_moved == moves.is_rising
        levels = moves.is_upper + 2 * is_high
        values = {}
        for index, (name, distribution) in enumerate(design.distributions.items()):
            values[name] = distribution.quantiles(_LEVELS, self.tail)[levels[:, index]]
        return Draw(values, layout)

    def sum_up(self, samples: Samples, first: Samples) -> Summed:
        """The `_Sums` of the samples, measured from the effects in the very first trajectory."""
        origin = _effects(first)
        effects = _effects(samples)
        shifted = np.stack([effects - origin, abs(effects) - abs(origin)], axis=-3)
        effect, size = np.moveaxis(shifted.sum(-1), -2, 0)
        effect_squared, size_squared = np.moveaxis(sum_of_products(shifted, shifted), -2, 0)
        return Summed(_Sums(effect, size, effect_squared, size_squared), origin[..., 0])

    def estimate(self, design: "Design", subject: Subject, summary: Summary) -> Estimate:
        """Mu star, sigma, and the interval of mu star."""
        n = design.n
        means = _Sums(*np.split(summary.means, len(_Sums._fields), axis=-1))
        mu_star = abs(summary.origin) + means.size
        sigma = standard_deviation(means.effect, means.effect_squared, n)
        interval = NORMAL_95 * standard_deviation(means.size, means.size_squared, n) / math.sqrt(n)
        mean_square = means.size_squared - means.size**2 + mu_star**2
        ranking = Ranking(
            indices={"mu_star": mu_star, "sigma": sigma},
            intervals={"mu_star_conf": interval},
            missed_jump=3 / n * summary.span / _STEP,
            # An effect is the difference of two samples.
            few=of_leader(count_if_few(mu_star, mean_square, n, 2 * n), by=mu_star),
            is_unseen=np.zeros_like(summary.is_finite),
        )
        return checked_ranking(ranking, subject, summary)


def _effects(samples: Samples) -> Floats:
    """Each parameter's elementary effect, in the place of the axis along a group."""
    assert samples.draw.layout is not None
    moves = _Trajectories(*samples.draw.layout)
    trajectories = np.arange(samples.y.shape[-1])
    changes: Floats = np.diff(samples.y, axis=-2)[..., moves.order, trajectories]
    return changes * (np.where(moves.is_rising, 1, -1) / _STEP)


def _layout(design: "Design", start: int, stop: int) -> Array:
    """The fields of these base samples' `_Trajectories`, as one array."""
    if design.table is not None:
        # Row 0 is always the very first trajectory, and row 1 is number ``table_start``.
        numbers = np.arange(start, stop)
        rows = np.where(numbers == 0, 0, numbers - design.table_start + 1)
        return np.moveaxis(design.table[rows], 0, -1)
    count = len(design.distributions)
    shares = uniform_shares(design.seed, 3 * count, start, stop)
    for_order, for_rising, for_upper = shares.reshape(3, count, -1)
    return np.array(_Trajectories(for_order.argsort(axis=0), for_rising < 0.5, for_upper < 0.5))


@functools.lru_cache(maxsize=2)
def _salib_trajectories(count: int, seed: int, n: int) -> NDArray[np.uint8]:
    """The n trajectories that SALib draws, each as the fields of `_Trajectories`.

    All are drawn here, because a shuffle takes an unknown share of the generator's stream, and so
    no trajectory can be skipped.
    """
    generator = np.random.default_rng(seed)
    table = np.empty((n, len(_Trajectories._fields), count), np.uint8)
    for trajectory in table:
        trajectory[0] = generator.permutation(count)
        trajectory[1:] = generator.integers(2, size=(2, count))
    return table
