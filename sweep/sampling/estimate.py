"""What the methods' estimators take and give, and the steps that they share."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ..util.arrays import Floats, Mask
from .sums import OutputPeaks, Sums

# The half-width of a 95% interval, in standard deviations.
NORMAL_95 = float(ndtri(0.975))
# The relative error of a model's output or of a root, with a wide margin.
OUTPUT_ERROR = 1e-12
# Samples are few if they are under this count and this share. A normal variable's share is 1/3.
_FEW = 30
_SMALL_SHARE = 0.05


class Subject(NamedTuple):
    """What is known of an analysed variable before its samples."""

    is_formula: bool
    # Whether it is a formula that may jump.
    has_switch: bool
    # Whether it is a formula that can only be true or false.
    is_comparison: bool
    # For each factor, whether the variable rests on it.
    reads: Mask


class Summary(NamedTuple):
    """All of a variable's samples, at each point. Every array ends in an axis of columns."""

    # The method's sums, divided by the number of base samples, and what they were measured from.
    means: Floats
    origin: Floats
    greatest: Floats
    least: Floats
    span: Floats
    # Where every sample is a finite number.
    is_finite: Mask
    # Where they are, and differ by no more than rounding.
    is_constant: Mask
    # For a method that gives them.
    quantiles: Floats | None

    @property
    def varies(self) -> Mask:
        """Where the samples are finite, and differ by more than rounding."""
        return self.is_finite & ~self.is_constant


class Estimate(NamedTuple):
    """A variable's statistics, and at each point how far to trust them."""

    # By suffix. Each has the axes of the points, and then its own dimension if it has one.
    statistics: dict[str, Floats]
    # Where few samples carry the variance, their effective count. Elsewhere it is NaN.
    few: Floats | None = None
    # Where it is ranked as a constant, although rounding moved it.
    is_rounding: Mask | None = None
    # Where it is ranked as a constant, although it might have jumped.
    never_switched: Mask | None = None
    # Where it varied, but not in the samples that Sobol's indices take their variance from.
    is_unseen: Mask | None = None

    @classmethod
    def stacked(cls, estimates: Sequence["Estimate"], axis: int) -> "Estimate":
        """Estimates of one variable by one method, along a new axis of their points."""
        first = estimates[0]
        statistics = {
            suffix: np.stack([estimate.statistics[suffix] for estimate in estimates], axis)
            for suffix in first.statistics
        }
        findings = {
            field: np.stack([getattr(estimate, field) for estimate in estimates], axis)
            for field in cls._fields[1:]
            if getattr(first, field) is not None
        }
        return cls(statistics, **findings)


class Ranking(NamedTuple):
    """What a method that ranks parameters has estimated, before `checked_ranking`."""

    # By suffix, with a column for each factor, or for each pair of them.
    indices: dict[str, Floats]
    intervals: dict[str, Floats]
    # The interval that allows for a jump that no sample saw. By the rule of three, the chance of
    # such a jump is below 3/n.
    missed_jump: Floats
    # As in `Estimate`, but with one column.
    few: Floats
    is_unseen: Mask
    # The intervals whose columns are of pairs.
    of_pairs: tuple[str, ...] = ()


def summarise(sums: Sums, n: int) -> Summary:
    """Read the sums of all n base samples of a variable."""
    greatest, least, origin = OutputPeaks.from_columns(sums.peaks)
    span = greatest - least
    noise = OUTPUT_ERROR * np.maximum(abs(greatest), abs(least))
    if sums.rounding is not None:
        noise = np.maximum(sums.rounding, noise)
    is_finite = np.isfinite(span)
    return Summary(
        means=sums.added / n,
        origin=origin,
        greatest=greatest,
        least=least,
        span=span,
        is_finite=is_finite,
        is_constant=is_finite & (span <= noise),
        quantiles=sums.quantiles,
    )


def checked_ranking(ranking: Ranking, subject: Subject, summary: Summary) -> Estimate:
    """The ranking, with 0 for a constant, NaN where it is void, and no false certainty.

    An interval of 0 says that a parameter surely has no effect. That cannot be said of one that
    a variable rests on, if the variable may jump.
    """
    is_zero_or_one = (summary.least == 0) & (summary.greatest == 1)
    may_jump = subject.has_switch | ~np.isnan(ranking.few) | is_zero_or_one
    statistics = dict(ranking.indices)
    for suffix, interval in ranking.intervals.items():
        reads = subject.reads
        if suffix in ranking.of_pairs:
            reads = np.outer(reads, reads)[np.triu_indices(len(reads), 1)]
        is_overconfident = may_jump & reads & (interval == 0)
        statistics[suffix] = np.where(is_overconfident, ranking.missed_jump, interval)

    is_valid = summary.is_finite & ~ranking.is_unseen
    for suffix, values in statistics.items():
        statistics[suffix] = np.where(is_valid, np.where(summary.is_constant, 0.0, values), np.nan)
    return Estimate(
        statistics,
        few=np.where(summary.varies & ~ranking.is_unseen, ranking.few, np.nan)[..., 0],
        is_rounding=(subject.is_formula & summary.is_constant & (summary.span > 0))[..., 0],
        never_switched=(subject.has_switch & (summary.span == 0))[..., 0],
        is_unseen=ranking.is_unseen[..., 0],
    )


def count_if_few(mean: Floats, square: Floats, n: int, samples: int) -> Floats:
    """How many of n terms carry their mean, where those are few among the samples; else NaN.

    ``square`` is the mean of their squares. If the terms are 0 or 1, it counts the ones.
    """
    count = n * mean * (mean / square)
    return np.where((count > 0) & (count < min(_FEW, _SMALL_SHARE * samples)), count, np.nan)


def of_leader(values: Floats, by: Floats) -> Floats:
    """The value for the parameter that ranks first."""
    return np.take_along_axis(values, by.argmax(-1, keepdims=True), -1)


def standard_deviation(mean: Floats, square: Floats, n: int) -> Floats:
    """The standard deviation of n terms, from their mean and the mean of their squares."""
    deviation: Floats = np.sqrt(np.maximum(square - mean**2, 0) * n / (n - 1))
    return deviation
