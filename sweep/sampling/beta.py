"""Quantiles of the beta distribution on 0 to 1, from a table of polynomials.

SciPy inverts the distribution function by iteration, which costs more than most models do. The
logit of a quantile is a smooth function of the share's normal score, so short polynomials in that
score repeat SciPy's values to ten digits or more. Where they would not, SciPy is asked.
"""

import functools

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import betainccinv, betaincinv, expit, ndtr, ndtri

from ..util.arrays import Floats

# The table spans the normal scores within this reach of 0, in cells of this width.
_REACH = 6.0
_WIDTH = 0.125
_CELLS = round(2 * _REACH / _WIDTH)
_DEGREE = 7
# A cell is trusted if its last Chebyshev coefficient is below this. The error is far smaller.
_LAST_COEFFICIENT = 1e-10


def beta_quantiles(a: float, b: float, shares: Floats) -> Floats:
    """The values below which these shares of the beta distribution with shapes a and b lie."""
    # The first and the last column of the table stand for all that lies beyond its reach.
    places = ((ndtri(shares) + _REACH) / _WIDTH + 1).clip(0, _CELLS + 1)
    cells = places.astype(np.intp)
    offsets = 2 * (places - cells) - 1
    highest, *others = _table(a, b)[::-1]
    logits = highest.take(cells)
    for coefficients in others:
        logits *= offsets
        logits += coefficients.take(cells)
    values: Floats = expit(logits)
    is_missing = np.isnan(values)
    if is_missing.any():
        values[is_missing] = betaincinv(a, b, shares[is_missing])
    return values


@functools.lru_cache(maxsize=1024)
def _table(a: float, b: float) -> Floats:
    """The coefficients: a row for each power, and a column for each cell. NaN where not trusted."""
    nodes = chebyshev.chebpts1(_DEGREE + 1)
    scores = -_REACH + _WIDTH * (np.arange(_CELLS)[:, np.newaxis] + (nodes + 1) / 2)
    half = _CELLS // 2
    with np.errstate(all="ignore"):
        # The upper half is the lower half of the mirrored distribution, which keeps its digits.
        logits = np.concatenate([_logits(a, b, scores[:half]), -_logits(b, a, -scores[half:])])
        # einsum adds in one order on any machine, as a matrix product need not.
        series = np.einsum("cn,nk->kc", logits, chebyshev.chebvander(nodes, _DEGREE))
        series *= 2 / len(nodes)
        series[0] /= 2
        table: Floats = np.einsum("kp,kc->pc", _powers_in_chebyshev_polynomials(), series)
    is_trusted = abs(series[-1]) < _LAST_COEFFICIENT
    return np.pad(np.where(is_trusted, table, np.nan), [(0, 0), (1, 1)], constant_values=np.nan)


def _logits(a: float, b: float, scores: Floats) -> Floats:
    """log(x / (1 - x)) of the quantiles x at these normal scores, which are below zero."""
    shares = ndtr(scores)
    quantiles = betaincinv(a, b, shares)
    rests = 1 - quantiles
    is_near_one = quantiles > 0.9
    rests[is_near_one] = betainccinv(b, a, shares[is_near_one])
    # SciPy gives the least normal float for all that is smaller, which would look smooth.
    is_underflow = np.minimum(quantiles, rests) < 1e-300
    return np.where(is_underflow, np.nan, np.log(quantiles / rests))


@functools.cache
def _powers_in_chebyshev_polynomials() -> Floats:
    """The coefficient of each power, with a row for each Chebyshev polynomial."""
    powers = np.zeros((_DEGREE + 1, _DEGREE + 1))
    for degree, series in enumerate(np.eye(_DEGREE + 1)):
        powers[degree, : degree + 1] = chebyshev.cheb2poly(series)
    return powers
