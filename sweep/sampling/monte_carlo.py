"""Plain Monte Carlo: the quantiles and moments of an output. A group is a single evaluation."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from ..util.arrays import Floats
from .distribution import uniform_shares
from .estimate import NORMAL_95, Estimate, Subject, Summary, count_if_few, standard_deviation
from .method import BY_QUANTILE, Method, Samples, Shares, Statistic, Summed
from .sums import sum_of_products

if TYPE_CHECKING:
    from .design import Design


class _Sums(NamedTuple):
    """Sums of the powers of the output less its very first sample, and one count."""

    shift: Floats
    square: Floats
    # The third and fourth powers tell how many samples carry the variance.
    cube: Floats
    fourth: Floats
    # The samples that are neither 0 nor 1.
    not_binary: Floats


class MonteCarlo(Method):
    """Independent random samples, of parameters that may be correlated."""

    title = "Monte Carlo"
    takes_correlation = True
    takes_noise = True
    gives_quantiles = True

    def statistics(self, design: "Design") -> tuple[Statistic, ...]:
        return (
            Statistic("quantile", "quantile", BY_QUANTILE),
            Statistic("mean", "mean"),
            Statistic("sd", "standard deviation"),
            Statistic("mean_conf", "95% half-width of the mean"),
            Statistic(
                "beta", "reliability index", has_units=False, is_later=True, needs_comparison=True
            ),
        )

    def group(self, design: "Design") -> int:
        return 1

    def columns(self, design: "Design") -> int:
        return len(_Sums._fields)

    def shares(self, design: "Design", start: int, stop: int) -> Shares:
        """These samples of each parameter, as one row."""
        shares = uniform_shares(design.seed, len(design.distributions), start, stop)
        design.correlate(shares)
        return Shares(shares[:, np.newaxis])

    def sum_up(self, design: "Design", samples: Samples, first: Samples) -> Summed:
        """The `_Sums` of the samples."""
        y = samples.y
        shift = y - first.y
        square = shift * shift
        sums = _Sums(
            shift=shift.sum(-1),
            square=sum_of_products(shift, shift),
            cube=sum_of_products(square, shift),
            fourth=sum_of_products(square, square),
            not_binary=((y != 0) & (y != 1)).sum(-1),
        )
        return Summed(sums, first.y[..., 0])

    def estimate(self, design: "Design", subject: Subject, summary: Summary) -> Estimate:
        """The quantiles, the mean, the standard deviation and the mean's interval.

        A formula that is only ever 0 or 1 has a probability as its mean. A comparison also has
        its reliability index, which is infinite if no sample or every sample meets it.
        """
        n = design.n
        means = _Sums(*np.split(summary.means, len(_Sums._fields), axis=-1))
        is_probability = (means.not_binary == 0) & subject.is_formula
        mean = summary.origin + means.shift
        mean = np.where(is_probability, np.round(mean * n) / n, mean)
        deviation = standard_deviation(means.shift, means.square, n)
        student_interval = stdtrit(n - 1, 0.975) * deviation / math.sqrt(n)
        interval = np.where(is_probability, _wilson_interval(mean, n), student_interval)

        # An infinite factor of safety has no mean, but leaves the lower quantiles as they are.
        assert summary.quantiles is not None
        statistics = {"quantile": np.where(np.isnan(summary.greatest), np.nan, summary.quantiles)}
        for suffix, moment in (("mean", mean), ("sd", deviation), ("mean_conf", interval)):
            statistics[suffix] = np.where(summary.is_finite, moment, np.nan)[..., 0]
        if subject.is_comparison:
            # Subtracted from 0, so that an even chance does not give -0.
            statistics["beta"] = 0.0 - ndtri(statistics["mean"])
        few = np.where(summary.varies & ~is_probability, _few_in_variance(means, n), np.nan)
        return Estimate(statistics, few=few[..., 0])


def _wilson_interval(probability: Floats, n: int) -> Floats:
    """The longer arm of Wilson's 95% interval. It holds for few failures, and is not 0 for none."""
    spread = NORMAL_95**2 / n
    offset = spread * abs(0.5 - probability)
    half_width: Floats = np.sqrt(spread * (probability * (1 - probability) + spread / 4))
    return (offset + half_width) / (1 + spread)


def _few_in_variance(means: _Sums, n: int) -> Floats:
    """How many samples carry the variance, where those are few; else NaN."""
    shift, square, cube, fourth, _ = means
    central_fourth = fourth - 4 * shift * cube + 6 * shift**2 * square - 3 * shift**4
    return count_if_few(square - shift**2, central_fourth, n, n)
