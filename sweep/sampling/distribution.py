"""The distribution of one uncertain parameter, and the uniform numbers that it is drawn from."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from ..util.arrays import Floats
from .beta import beta_quantiles

# A share of exactly 0 or 1 would lie at the very end of a normal's tail.
LEAST_SHARE = 2.0**-54
GREATEST_SHARE = 1 - 2.0**-53
# The kinds that have a tail without an end, and that low and high truncate.
OPEN_KINDS = ("normal", "lognormal", "gumbel")

# A distribution as a study's record has it: its kind under "distribution", and its numbers.
Table = dict[str, Any]


@dataclass(frozen=True)
class Distribution:
    """A distribution of one of the kinds that a study can name, between ``low`` and ``high``.

    ``mean`` and ``sd`` are the variable's own, before truncation. The repr is part of a study's
    hash, so the names and the order of the fields must stay.
    """

    kind: str
    low: float
    high: float
    mean: float = 0.0
    sd: float = 0.0
    mode: float = 0.0
    # Whether its values are rounded to whole numbers.
    is_whole: bool = False

    def quantiles(self, shares: Floats, tail: float = 0.0) -> Floats:
        """The values below which these shares of the distribution lie.

        One of the `OPEN_KINDS` leaves out the share ``tail`` at each end, unless a bound has cut
        off more.
        """
        if self.kind == "uniform":
            values = self.low + (self.high - self.low) * shares
        elif self.kind == "triangular":
            values = self._triangular_quantiles(shares)
        elif self.kind == "beta":
            values = self.low + (self.high - self.low) * beta_quantiles(*self.beta_shapes(), shares)
        elif self.kind == "gumbel":
            values = self._gumbel_quantiles(shares, tail)
        elif self.kind == "normal":
            values = self._normal_quantiles(shares, tail)
        else:
            values = np.exp(self._normal_quantiles(shares, tail))
        values = values.clip(self.low, self.high)
        return values.round() if self.is_whole else values

    def examples(self, shares: Floats) -> Floats:
        """Values like those that will be drawn: here, the quantiles at these shares."""
        return self.quantiles(shares)

    def beta_shapes(self) -> tuple[float, float]:
        """The shapes a and b of the beta distribution that has these moments and bounds."""
        below = self.mean - self.low
        above = self.high - self.mean
        total = (below / self.sd) * (above / self.sd) - 1
        span = self.high - self.low
        return total * below / span, total * above / span

    def tails(self) -> tuple[float, float]:
        """The shares of one of the `OPEN_KINDS` that its lower and its upper bound cut off."""
        ends = np.array([self.low, self.high])
        if self.kind == "gumbel":
            peak, scale = self._gumbel_peak_and_scale()
            with np.errstate(over="ignore"):
                at_low, at_high = np.exp((peak - ends) / scale)
            return math.exp(-at_low), -math.expm1(-at_high)
        centre, spread = self._underlying_normal()
        with np.errstate(divide="ignore"):
            if self.kind == "lognormal":
                ends = np.log(ends)
            low, high = (ends - centre) / spread
        return float(ndtr(low)), float(ndtr(-high))

    def _underlying_normal(self) -> tuple[float, float]:
        """The mean and sd of the variable if it is normal, or else of its logarithm."""
        if self.kind == "normal":
            return self.mean, self.sd
        variance = math.log1p((self.sd / self.mean) ** 2)
        return math.log(self.mean) - variance / 2, math.sqrt(variance)

    def _before_truncation(self, shares: Floats, tail: float) -> Floats:
        """These shares of what lies within the bounds, as shares of the whole distribution."""
        below, above = self.tails()
        inside = 1 - below - above
        if tail:
            shares = shares.clip(tail - below / inside, 1 - tail + above / inside)
        return below + inside * shares

    def _normal_quantiles(self, shares: Floats, tail: float) -> Floats:
        """The quantiles of the underlying normal, within the bounds."""
        centre, spread = self._underlying_normal()
        standard: Floats = ndtri(self._before_truncation(shares, tail))
        return centre + spread * standard

    def _gumbel_peak_and_scale(self) -> tuple[float, float]:
        """The mode and the scale of Gumbel's distribution of largest values."""
        scale = self.sd * math.sqrt(6) / math.pi
        return self.mean - np.euler_gamma * scale, scale

    def _gumbel_quantiles(self, shares: Floats, tail: float) -> Floats:
        peak, scale = self._gumbel_peak_and_scale()
        shares = self._before_truncation(shares, tail).clip(LEAST_SHARE, GREATEST_SHARE)
        return peak - scale * np.log(-np.log(shares))

    def _triangular_quantiles(self, shares: Floats) -> Floats:
        span = self.high - self.low
        peak = (self.mode - self.low) / span
        rising = np.sqrt(peak * shares)
        falling = 1 - np.sqrt((1 - peak) * (1 - shares))
        return self.low + span * np.where(shares < peak, rising, falling)


@dataclass(frozen=True)
class Discrete(Distribution):
    """A distribution over a few numbers."""

    # In rising order, without those that have no weight.
    values: tuple[float, ...] = ()
    # The share of the distribution that lies at or below each value.
    cumulative: tuple[float, ...] = ()

    def quantiles(self, shares: Floats, tail: float = 0.0) -> Floats:
        """The least values at or below which these shares of the distribution lie."""
        values: Floats = np.take(self.values, np.searchsorted(self.cumulative[:-1], shares))
        return values


def distribution_of(table: Table, is_whole: bool) -> Distribution:
    """The distribution that a table of plain numbers describes. It checks nothing."""
    kind = table["distribution"]
    if kind == "discrete":
        return _discrete(table["values"], table.get("weights"))
    floor = 0.0 if kind == "lognormal" else -math.inf
    mean = table.get("mean", 0.0)
    return Distribution(
        kind,
        low=max(table.get("low", floor), floor),
        high=table.get("high", math.inf),
        mean=mean,
        sd=table["cov"] * abs(mean) if "cov" in table else table.get("sd", 0.0),
        mode=table.get("mode", 0.0),
        is_whole=is_whole,
    )


def _discrete(values: list[float], weights: list[float] | None) -> Discrete:
    """The distribution over these values, which are equally likely if there are no weights."""
    distinct, positions = np.unique(values, return_inverse=True)
    totals = np.bincount(positions, weights)
    possible = distinct[totals > 0].tolist()
    running = np.cumsum(totals[totals > 0])
    cumulative = (running / running[-1]).tolist()
    return Discrete(
        "discrete", possible[0], possible[-1], values=tuple(possible), cumulative=tuple(cumulative)
    )


def uniform_shares(seed: int, count: int, start: int, stop: int) -> Floats:
    """Draws ``start`` to ``stop`` of a generator that draws ``count`` numbers at a time.

    There is a column for each draw. The generator skips the earlier draws at no cost.
    """
    generator = np.random.Generator(np.random.PCG64(seed).advance(start * count))
    return np.maximum(generator.random((stop - start, count)).T, LEAST_SHARE, order="C")
