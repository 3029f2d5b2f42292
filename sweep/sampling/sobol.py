"""Sobol's indices, by Saltelli's design and the estimators that SALib uses.

Two samples A and B are the two halves of a point of a scrambled Sobol sequence. A replicate's
evaluations are A; then for each factor AB, which is A with that factor from B; for second-order
indices each BA likewise; and last B. A base sample holds those of every replicate in turn.
"""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import stdtrit

from ..util.arrays import Floats
from .estimate import (
    NORMAL_95,
    Estimate,
    Ranking,
    Subject,
    Summary,
    checked_ranking,
    count_if_few,
    of_leader,
)
from .method import BY_PAIR, BY_PARAMETER, Method, Samples, Shares, Statistic, Summed
from .sequence import scrambled_directions, sequence_points
from .sobol_sums import BaseSums, IndexTerm, SobolSums, column_count, index_terms, sum_samples

if TYPE_CHECKING:
    from .design import Design

# One sample in 10^9 gives a deviation of 10^-5 of the range. This much less is only rounding.
_NO_DEVIATION = 1e-10
# In arrays of sums, the axis before that of the columns.
_REPLICATE_AXIS = -2

_INDICES = (
    Statistic("S1", "first-order Sobol index", BY_PARAMETER, has_units=False),
    Statistic("ST", "total Sobol index", BY_PARAMETER, has_units=False),
    Statistic(
        "S1_conf", "95% half-width of the first-order Sobol index", BY_PARAMETER, has_units=False
    ),
    Statistic("ST_conf", "95% half-width of the total Sobol index", BY_PARAMETER, has_units=False),
)
_SECOND_ORDER = (
    Statistic("S2", "second-order Sobol index", BY_PAIR, has_units=False, is_later=True),
    Statistic(
        "S2_conf",
        "95% half-width of the second-order Sobol index",
        BY_PAIR,
        has_units=False,
        is_later=True,
    ),
)
_MOMENTS = (
    Statistic("mean", "mean", is_later=True),
    Statistic("sd", "standard deviation", is_later=True),
)


class Sobol(Method):
    """The shares of an output's variance that are due to each factor, and to each pair of them."""

    title = "Sobol's method"
    options = frozenset({"replicates", "second_order", "groups"})
    takes_correlation = True

    def statistics(self, design: "Design") -> tuple[Statistic, ...]:
        if design.second_order:
            return (*_INDICES, *_SECOND_ORDER, *_MOMENTS)
        return (*_INDICES, *_MOMENTS)

    def group(self, design: "Design") -> int:
        mixtures = 2 if design.second_order else 1
        return design.replicates * (mixtures * len(design.factors) + 2)

    def columns(self, design: "Design") -> int:
        return design.replicates * column_count(len(design.factors), design.second_order)

    def note_on(self, n: int) -> str:
        if n.bit_count() == 1:
            return ""
        return f"Sobol indices converge best if n is a power of 2, like {2 ** n.bit_length()}."

    def prepared(self, design: "Design") -> "Design":
        """The design, with the sequences' direction numbers as its table."""
        dimensions = 2 * len(design.distributions)
        table = scrambled_directions(dimensions, design.seed, design.n, design.replicates)
        return replace(design, table=table)

    def shares(self, design: "Design", start: int, stop: int) -> Shares:
        """Each parameter's shares in each replicate's A and B, and which an evaluation takes."""
        assert design.table is not None
        points = sequence_points(design.table, start, stop)
        # By parameter, then the A and the B of each replicate, then base sample.
        distinct = points.reshape(2 * design.replicates, len(design.distributions), -1)
        distinct = distinct.swapaxes(0, 1)
        design.correlate(distinct)

        is_own = np.equal.outer(design.factor_numbers, range(len(design.factors)))
        mixtures = [is_own, ~is_own] if design.second_order else [is_own]
        never = np.zeros((len(is_own), 1), bool)
        is_from_b = np.hstack([never, *mixtures, ~never])
        rows_of_a = 2 * np.arange(design.replicates)[:, np.newaxis]
        picks = (rows_of_a + is_from_b[:, np.newaxis]).reshape(len(is_own), -1)
        return Shares(distinct, picks)

    def sum_up(self, design: "Design", samples: Samples, first: Samples) -> Summed:
        """Each replicate's `SobolSums` in turn, measured from the output at the very first A."""
        *points, _, base_samples = samples.y.shape
        y = samples.y.reshape(*points, design.replicates, -1, base_samples)
        origin = first.y[..., :1, :]
        sums = sum_samples(y, origin[..., np.newaxis], len(design.factors))
        return Summed([sums.to_columns().reshape(*points, -1)], origin[..., 0])

    def estimate(self, design: "Design", subject: Subject, summary: Summary) -> Estimate:
        """The indices with their intervals, and the output's mean and standard deviation."""
        n = design.n
        factors = len(design.factors)
        columns = summary.means.reshape(*summary.means.shape[:-1], design.replicates, -1)
        means = SobolSums.from_columns(columns, factors)
        indices = {}
        intervals = {}
        for suffix, term in index_terms(means).items():
            indices[suffix], intervals[f"{suffix}_conf"] = _index(term, means.base, design)

        pooled = SobolSums.from_columns(columns.mean(_REPLICATE_AXIS), factors)
        variance = pooled.base.variance
        # An outlier among the AB leaves the variance alone, but rules an index.
        squared = pooled.squared
        few_changes = of_leader(count_if_few(squared.plain, squared.by_itself, n, n), squared.plain)
        span = summary.span
        # Every replicate's index is divided by a variance of its own.
        least_variance = means.base.variance.min(_REPLICATE_AXIS)
        ranking = Ranking(
            indices,
            intervals,
            missed_jump=np.minimum(3 / (n * design.replicates) * span**2 / (2 * variance), 1.0),
            few=np.fmin(count_if_few(variance, pooled.base.v_squared, n, 2 * n), few_changes),
            is_unseen=summary.varies & (least_variance / span <= _NO_DEVIATION**2 * span),
            of_pairs=("S2_conf",),
        )
        estimate = checked_ranking(ranking, subject, summary)
        moments = _moments(pooled.base, summary, 2 * n * design.replicates)
        return estimate._replace(statistics=estimate.statistics | moments)


def _index(term: IndexTerm, base: BaseSums, design: "Design") -> tuple[Floats, Floats]:
    """An index, which is the mean of those of the replicates, and the half-width of its interval.

    Replicates give Student's interval of their spread. A lone one has no spread, and its points are
    taken as random: the index is the mean of u over that of v, and so by the delta method its
    variance is that of (u - index v)/variance, over n.
    """
    index = term.u / base.variance
    replicates = design.replicates
    if replicates > 1:
        error = index.std(_REPLICATE_AXIS, ddof=1) / math.sqrt(replicates)
        return index.mean(_REPLICATE_AXIS), stdtrit(replicates - 1, 0.975) * error
    spread = np.maximum(term.u_squared - 2 * index * term.u_by_v + index**2 * base.v_squared, 0)
    interval = NORMAL_95 * np.sqrt(spread / design.n) / base.variance
    return index.squeeze(_REPLICATE_AXIS), interval.squeeze(_REPLICATE_AXIS)


def _moments(base: BaseSums, summary: Summary, count: int) -> dict[str, Floats]:
    """The mean and the standard deviation of the ``count`` outputs at every A and B.

    An output that varied only among the other evaluations has none, since it is not constant.
    """
    span = summary.span
    is_unseen = summary.varies & (base.variance / span <= _NO_DEVIATION**2 * span)
    moments = {
        "mean": summary.origin + base.centre,
        "sd": np.sqrt(np.maximum(base.variance, 0) * count / (count - 1)),
    }
    is_valid = summary.is_finite & ~is_unseen
    return {suffix: np.where(is_valid, x, np.nan)[..., 0] for suffix, x in moments.items()}
