"""Morris's elementary effects, on a grid of an even number of levels.

A group is a trajectory: a starting point, and then one step of each factor in a random order.
"""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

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
from .method import BY_PARAMETER, Method, Samples, Shares, Statistic, Summed
from .salib_trajectories import salib_trajectories
from .sums import sum_of_products

if TYPE_CHECKING:
    from .design import Design

# The outer levels leave out this share of a tail, unless a bound has cut off more.
_TAIL = 0.005


class _Trajectories(NamedTuple):
    """How each parameter moves. There is a row for each parameter, and a column a trajectory."""

    # Which of the steps is that of its factor.
    order: Array
    # Whether its step is upwards.
    is_rising: Array
    # The lower of its two levels, counted from 0. The other is half of all the levels above it.
    lower_level: Array


class _Sums(NamedTuple):
    """Sums of the effects and of their sizes, less the first trajectory's. A column a factor."""

    effect: Floats
    size: Floats
    effect_squared: Floats
    size_squared: Floats


class Morris(Method):
    """The mean size and the spread of each factor's effect on an output."""

    title = "Morris's method"
    options = frozenset({"levels", "groups"})
    tail = _TAIL

    def statistics(self, design: "Design") -> tuple[Statistic, ...]:
        return (
            Statistic("mu_star", "mean absolute elementary effect", BY_PARAMETER),
            # A group's members step up and down at once, so its effect has no sign.
            Statistic(
                "sigma",
                "standard deviation of the elementary effects",
                BY_PARAMETER,
                is_for_groups=False,
            ),
            Statistic(
                "mu_star_conf",
                "95% half-width of the mean absolute elementary effect",
                BY_PARAMETER,
            ),
        )

    def group(self, design: "Design") -> int:
        return len(design.factors) + 1

    def columns(self, design: "Design") -> int:
        return len(_Sums._fields) * len(design.factors)

    def sizes_apart(self, design: "Design") -> tuple[int, ...]:
        """The sizes that have SALib's trajectories, if the largest is too large to have them."""
        if design.is_small:
            return ()
        return tuple(n for n in design.sizes if design.by_size[n].is_small)

    def prepared(self, design: "Design") -> "Design":
        """The design, with SALib's trajectories as its table if they are few enough to hold."""
        count = design.base_samples - _first_in_table(design)
        if not count:
            return design
        table = salib_trajectories(tuple(design.factor_numbers), design.levels, design.seed, count)
        return replace(design, table=table, table_start=1)

    def only(self, design: "Design", start: int, stop: int) -> "Design":
        """The design, with its table's very first trajectory and then only these in that table."""
        if design.table is None:
            return design
        offset = _first_in_table(design)
        start = max(start - offset, 1)
        stop = max(stop - offset, start)
        table = np.concatenate([design.table[:1], design.table[start:stop]])
        return replace(design, table=table, table_start=start)

    def shares(self, design: "Design", start: int, stop: int) -> Shares:
        """The levels along these trajectories. The layout holds their `_Trajectories`."""
        layout = _layout(design, start, stop)
        moves = _Trajectories(*layout[:, :, np.newaxis])
        has_moved = np.arange(design.group)[:, np.newaxis] > moves.order
        is_high = has_moved == moves.is_rising
        picks = moves.lower_level + design.levels // 2 * is_high
        levels = np.arange(design.levels) / (design.levels - 1)
        return Shares(np.tile(levels, (len(picks), 1)), picks, layout)

    def sum_up(self, design: "Design", samples: Samples, first: Samples) -> Summed:
        """The `_Sums` of the samples, measured from the effects in the very first trajectory."""
        origin = _effects(design, first)
        effects = _effects(design, samples)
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
        sigma[..., [len(members) > 1 for members in design.factors.values()]] = np.nan
        interval = NORMAL_95 * standard_deviation(means.size, means.size_squared, n) / math.sqrt(n)
        mean_square = means.size_squared - means.size**2 + mu_star**2
        ranking = Ranking(
            indices={"mu_star": mu_star, "sigma": sigma},
            intervals={"mu_star_conf": interval},
            missed_jump=3 / n * summary.span / _step(design),
            # An effect is the difference of two samples.
            few=of_leader(count_if_few(mu_star, mean_square, n, 2 * n), by=mu_star),
            is_unseen=np.zeros_like(summary.is_finite),
        )
        return checked_ranking(ranking, subject, summary)


def _step(design: "Design") -> float:
    """The share of a distribution that a step spans."""
    return design.levels / (2 * (design.levels - 1))


def _effects(design: "Design", samples: Samples) -> Floats:
    """Each factor's elementary effect, in the place of the axis along a trajectory."""
    layout = samples.draw.layout
    assert layout is not None
    # The layout's order in memory decides that of the effects, and so the last bits of their sums.
    # It is left as it is without groups, and with them each trajectory's numbers lie together.
    if len(design.factors) < len(design.distributions):
        first_members = [design.factor_numbers.index(x) for x in range(len(design.factors))]
        layout = np.asfortranarray(layout[:, first_members])
    moves = _Trajectories(*layout)
    trajectories = np.arange(samples.y.shape[-1])
    changes: Floats = np.diff(samples.y, axis=-2)[..., moves.order, trajectories]
    return changes * (np.where(moves.is_rising, 1, -1) / _step(design))


def _first_in_table(design: "Design") -> int:
    """The base sample from which on the trajectories are SALib's."""
    return 0 if design.is_small else design.n


def _layout(design: "Design", start: int, stop: int) -> Array:
    """The fields of these base samples' `_Trajectories`, as one array."""
    offset = _first_in_table(design)
    if stop <= offset:
        return _streamed_layout(design, start, stop)
    assert design.table is not None
    # Row 0 is always SALib's very first trajectory, and row 1 is its number ``table_start``.
    numbers = np.arange(max(start, offset), stop) - offset
    rows = np.where(numbers == 0, 0, numbers - design.table_start + 1)
    from_table = np.moveaxis(design.table[rows], 0, -1)
    if start >= offset:
        return from_table
    return np.concatenate([_streamed_layout(design, start, offset), from_table], axis=-1)


def _streamed_layout(design: "Design", start: int, stop: int) -> Array:
    """As `_layout`, from a stream that can be skipped along."""
    count = len(design.distributions)
    shares = uniform_shares(design.seed, 3 * count, start, stop)
    for_order, for_rising, for_level = shares.reshape(3, count, -1)
    order = for_order[: len(design.factors)].argsort(axis=0)[design.factor_numbers]
    half = design.levels // 2
    lower_level = half - 1 - (half * for_level).astype(int)
    return np.array(_Trajectories(order, for_rising < 0.5, lower_level))
