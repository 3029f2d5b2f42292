"""A distribution that has names among its numbers, and so may differ from point to point."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..util.arrays import Array, Floats
from .distribution import Distribution, Table, distribution_of


@dataclass(frozen=True)
class MovingDistribution:
    """A distribution's table, in which some numbers are the names of a study's values.

    A method draws only its shares, which all points have in common. A step of the study then
    makes values of those, with `values_at`. The repr is part of a study's hash.
    """

    table: Table
    is_whole: bool = False
    # The rest is filled in once the names are looked up. This is the study's name for each.
    meanings: Mapping[str, str] = field(default_factory=dict, repr=False)
    # The share of an open tail that the study's method leaves out.
    tail: float = field(default=0.0, repr=False)
    # The least and the greatest value that it can come near, at any point.
    low: float = field(default=-np.inf, repr=False, compare=False)
    high: float = field(default=np.inf, repr=False, compare=False)
    # What it is where each name is least and greatest. There is only one if no name varies.
    extremes: tuple[Distribution, ...] = field(default=(), repr=False, compare=False)

    @property
    def reads(self) -> tuple[str, ...]:
        """The study's names that it needs."""
        return tuple(dict.fromkeys(self.meanings.values()))

    def quantiles(self, shares: Floats, tail: float = 0.0) -> Floats:
        """The shares themselves, which stand for the values until the point is known."""
        return shares

    def examples(self, shares: Floats) -> Floats:
        """The quantiles at these shares of each of its extremes, in one row."""
        return np.concatenate([extreme.examples(shares) for extreme in self.extremes])

    def table_at(self, numbers: Mapping[str, float]) -> Table:
        """The table with these numbers, which are by the study's names, in place of the names."""

        def filled(item: float | str) -> float:
            return numbers[self.meanings[item]] if isinstance(item, str) else item

        table = dict(self.table)
        for key, entry in self.table.items():
            if isinstance(entry, list):
                table[key] = [filled(item) for item in entry]
            elif key != "distribution":
                table[key] = filled(entry)
        return table

    def values_at(self, known: Mapping[str, Array], shares: Floats) -> Floats:
        """The values at each of some points. Their axes come before the one axis of the shares.

        Each point is drawn by itself, so that it has the bits of the numbers typed in place.
        """
        arrays = np.broadcast_arrays(*(known[name] for name in self.reads))
        rows = []
        for numbers in zip(*(array.ravel().tolist() for array in arrays), strict=True):
            table = self.table_at(dict(zip(self.reads, numbers, strict=True)))
            rows.append(distribution_of(table, self.is_whole).quantiles(shares.ravel(), self.tail))
        return np.reshape(rows, np.broadcast_shapes(arrays[0].shape, shares.shape))

    def values_without_point(self, shares: Floats) -> Floats:
        """The values if they are the same at every point, and otherwise NaN."""
        if len(self.extremes) > 1:
            return np.full(shares.shape, np.nan)
        return self.extremes[0].quantiles(shares, self.tail)
