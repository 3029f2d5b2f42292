"""The sums behind Sobol's indices, and the terms whose means the indices are.

a and b are the outputs at A and B, less the origin. A *factor* is a parameter, or a group of them
that is ranked as one. Arrays have the axes of the points, then of the replicates, then of columns.
"""

from typing import NamedTuple

import numpy as np

from ..util.arrays import Floats
from .sums import side_by_side, sum_of_products


class BaseSums(NamedTuple):
    """Sums that all factors share."""

    a: Floats
    # (a + b)/2
    centre: Floats
    # (a^2 + b^2)/2
    square: Floats
    centre_by_centre: Floats
    centre_by_square: Floats
    square_by_square: Floats

    @property
    def variance(self) -> Floats:
        """Of means: the output's variance. That is the mean of v, as in `_mean_by_v`."""
        return self.square - self.centre**2

    @property
    def v_squared(self) -> Floats:
        """Of means: the mean of v^2."""
        m = self.centre
        mean = self.square_by_square - 4 * m * self.centre_by_square
        mean = mean + 4 * m**2 * self.centre_by_centre
        return mean + (2 * m**2 * self.square - 3 * m**4)


class _TermSums(NamedTuple):
    """The sums of one term, and of its products. Each has a column for each factor or pair."""

    plain: Floats
    by_centre: Floats
    by_square: Floats
    by_itself: Floats

    @classmethod
    def of(cls, terms: Floats, centre: Floats, square: Floats) -> "_TermSums":
        """Sum terms over the base samples."""
        return cls(
            plain=terms.sum(-1),
            by_centre=sum_of_products(terms, centre),
            by_square=sum_of_products(terms, square),
            by_itself=sum_of_products(terms, terms),
        )

    @classmethod
    def from_columns(cls, columns: Floats) -> "_TermSums":
        return cls(*np.split(columns, len(cls._fields), axis=-1))


class _PairSums(NamedTuple):
    """What second-order indices add. The pairs j < k are in the order of `numpy.triu_indices`.

    With c the change from A to AB and e that from B to BA, Saltelli's (2002) term for a pair is
    joint - mean imbalance, where joint = e_j (a + c_k) - b c_j and imbalance = e_j - c_j.
    """

    imbalance: _TermSums
    joint: _TermSums
    joint_by_imbalance: Floats

    def to_columns(self) -> list[Floats]:
        return [*self.imbalance, *self.joint, self.joint_by_imbalance]

    @classmethod
    def from_columns(cls, columns: Floats, factors: int) -> "_PairSums":
        pairs = factors * (factors - 1) // 2
        imbalance, joint, product = np.split(
            columns, [len(_TermSums._fields) * factors, -pairs], axis=-1
        )
        return cls(_TermSums.from_columns(imbalance), _TermSums.from_columns(joint), product)


class SobolSums(NamedTuple):
    """All the sums. The indices and their variances are polynomials in the means of these."""

    base: BaseSums
    # The change of the output from A to AB; that times b; and the square of the change.
    change: _TermSums
    weighted: _TermSums
    squared: _TermSums
    change_by_weighted: Floats
    pairs: _PairSums | None

    def to_columns(self) -> Floats:
        columns = [*self.base, *self.change, *self.weighted, *self.squared, self.change_by_weighted]
        if self.pairs is not None:
            columns += self.pairs.to_columns()
        return side_by_side(columns)

    @classmethod
    def from_columns(cls, columns: Floats, factors: int) -> "SobolSums":
        """Read back what `to_columns` laid out."""
        per_base = len(BaseSums._fields)
        per_term = len(_TermSums._fields) * factors
        ends = np.cumsum([per_base, per_term, per_term, per_term, factors])
        base, change, weighted, squared, product, rest = np.split(columns, ends, axis=-1)
        return cls(
            base=BaseSums(*np.split(base, per_base, axis=-1)),
            change=_TermSums.from_columns(change),
            weighted=_TermSums.from_columns(weighted),
            squared=_TermSums.from_columns(squared),
            change_by_weighted=product,
            pairs=_PairSums.from_columns(rest, factors) if rest.shape[-1] else None,
        )


def column_count(factors: int, second_order: bool) -> int:
    """The columns of one replicate's `SobolSums`."""
    per_term = len(_TermSums._fields)
    count = len(BaseSums._fields) + (3 * per_term + 1) * factors
    if second_order:
        count += per_term * factors + (per_term + 1) * factors * (factors - 1) // 2
    return count


def sum_samples(y: Floats, origin: Floats, factors: int) -> SobolSums:
    """Sum outputs whose last axes are of A, each AB, any BA and B, and of the base samples."""
    at_a = y[..., :1, :]
    at_ab = y[..., 1 : factors + 1, :]
    at_ba = y[..., factors + 1 : -1, :]
    at_b = y[..., -1:, :]
    a = at_a - origin
    b = at_b - origin
    centre = (a + b) / 2
    square = (a * a + b * b) / 2
    base = BaseSums(
        a=a.sum(-1),
        centre=centre.sum(-1),
        square=square.sum(-1),
        centre_by_centre=sum_of_products(centre, centre),
        centre_by_square=sum_of_products(centre, square),
        square_by_square=sum_of_products(square, square),
    )

    # The three terms share one array, so that each kind of sum is one call for all of them.
    terms = np.empty((*y.shape[:-2], 3, *at_ab.shape[-2:]))
    change = np.subtract(at_ab, at_a, out=terms[..., 0, :, :])
    weighted = np.multiply(change, b, out=terms[..., 1, :, :])
    np.square(change, out=terms[..., 2, :, :])
    of_all = _TermSums.of(terms, centre[..., np.newaxis, :], square[..., np.newaxis, :])
    of_change, of_weighted, of_squared = (
        _TermSums._make(total[..., term, :] for total in of_all) for term in range(3)
    )
    pairs = None
    if at_ba.shape[-2]:
        pairs = _sum_pairs(at_ab - origin, at_ba - at_b, change, weighted, centre, square)
    product = sum_of_products(change, weighted)
    return SobolSums(base, of_change, of_weighted, of_squared, product, pairs)


def _sum_pairs(
    ab: Floats,
    change_of_b: Floats,
    change: Floats,
    weighted: Floats,
    centre: Floats,
    square: Floats,
) -> _PairSums:
    """The sums of all pairs. They are taken a factor at a time, to need no more memory than y."""
    imbalance = change_of_b - change
    joints = []
    products = []
    for first in range(change.shape[-2] - 1):
        own = np.s_[..., first : first + 1, :]
        joint = change_of_b[own] * ab[..., first + 1 :, :] - weighted[own]
        joints.append(_TermSums.of(joint, centre, square))
        products.append(sum_of_products(joint, imbalance[own]))
    return _PairSums(
        imbalance=_TermSums.of(imbalance, centre, square),
        joint=_TermSums._make(map(side_by_side, zip(*joints, strict=True))),
        joint_by_imbalance=side_by_side(products),
    )


class IndexTerm(NamedTuple):
    """The means of an index's term u, of u v, and of u^2. The index is u over the variance."""

    u: Floats
    u_by_v: Floats
    u_squared: Floats


def index_terms(means: SobolSums) -> dict[str, IndexTerm]:
    """The term of each index, by its suffix, from the means of the sums."""
    base = means.base
    mean = _mean_of_all(means)
    terms = {
        # Saltelli's (2010) u = (b - mean) change.
        "S1": _centred_term(means.weighted, means.change, means.change_by_weighted, mean, base),
        # Jansen's u = change^2/2.
        "ST": IndexTerm(
            u=means.squared.plain / 2,
            u_by_v=_mean_by_v(means.squared, base) / 2,
            u_squared=means.squared.by_itself / 4,
        ),
    }
    if means.pairs is not None:
        imbalance, joint, product = means.pairs
        firsts, _ = np.triu_indices(imbalance.plain.shape[-1], 1)
        by_pair = _TermSums._make(total[..., firsts] for total in imbalance)
        terms["S2"] = _centred_term(joint, by_pair, product, mean, base)
    return terms


def _mean_of_all(means: SobolSums) -> Floats:
    """The mean of all the outputs, from which SALib measures them."""
    base = means.base
    factors = means.change.plain.shape[-1]
    total = 2 * base.centre + (base.a + means.change.plain).sum(-1, keepdims=True)
    members = factors + 2
    if means.pairs is not None:
        at_ba = 2 * base.centre - base.a + means.change.plain + means.pairs.imbalance.plain
        total += at_ba.sum(-1, keepdims=True)
        members += factors
    mean: Floats = total / members
    return mean


def _centred_term(
    whole: _TermSums, part: _TermSums, product: Floats, mean: Floats, base: BaseSums
) -> IndexTerm:
    """The term u = whole - mean part. ``product`` is the mean of whole times part."""
    return IndexTerm(
        u=whole.plain - mean * part.plain,
        u_by_v=_mean_by_v(whole, base) - mean * _mean_by_v(part, base),
        u_squared=whole.by_itself - 2 * mean * product + mean**2 * part.by_itself,
    )


def _mean_by_v(term: _TermSums, base: BaseSums) -> Floats:
    """The mean of a term times v = square - 2 m centre + m^2, where m is the mean of centre."""
    return term.by_square - 2 * base.centre * term.by_centre + base.centre**2 * term.plain
