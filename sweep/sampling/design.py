"""A sampled study's design: its method, its distributions and how many samples it draws.

A *base sample* is a *group* of evaluations, such as a trajectory of Morris's method. Any stretch
of base samples can be drawn without the others. Within `MOST_KEPT`, a seed gives the samples that
SALib 1.6 would. A *factor* is what gets an index: a parameter, or one of the user's ``groups``.
"""

import functools
import math
from dataclasses import dataclass, field, fields, replace

import numpy as np
from scipy.special import ndtr, ndtri

from ..inputs.values import Values
from ..util.arrays import Array, Floats
from .distribution import GREATEST_SHARE, LEAST_SHARE, Distribution
from .method import Draw, Method, Statistic
from .moving import MovingDistribution
from .registry import METHODS

# Up to this many drawn values, a result keeps its samples unless the study says otherwise.
MOST_KEPT = 20_000_000
# The fields that are newer than release 0.2.0. The repr has them only where they are set.
_LATER_FIELDS = ("sizes", "replicates", "second_order", "groups", "levels")


@dataclass(frozen=True)
class Design:
    """All that decides a study's samples.

    The repr is part of a study's hash, so the names and the order of its fields must stay.
    """

    method: str
    # The number of base samples. Of a list, it is the largest.
    n: int
    seed: int
    distributions: dict[str, Distribution | MovingDistribution]
    quantiles: tuple[float, ...]
    keeps_samples: bool
    # Spearman's rank correlation, for pairs of names.
    correlation: tuple[tuple[str, str, float], ...] = ()
    # If n is a list, its numbers in rising order.
    sizes: tuple[int, ...] = ()
    # The independent scrambles of a Sobol sequence, each of which has n points.
    replicates: int = 1
    second_order: bool = False
    # The name of each set of parameters that is ranked as one, and its members.
    groups: tuple[tuple[str, tuple[str, ...]], ...] = ()
    # Of Morris's grid.
    levels: int = 4
    # What the method has worked out once for all its draws, and the base sample at which that
    # starts if the method has cut it down for a worker.
    table: Array | None = field(default=None, repr=False, compare=False)
    table_start: int = field(default=0, repr=False, compare=False)

    def __repr__(self) -> str:
        shown = []
        for own in fields(self):
            value = getattr(self, own.name)
            if own.repr and not (own.name in _LATER_FIELDS and value == own.default):
                shown.append(f"{own.name}={value!r}")
        return f"Design({', '.join(shown)})"

    @property
    def sampler(self) -> Method:
        """The method that ``method`` names."""
        return METHODS[self.method]

    @property
    def statistics(self) -> tuple[Statistic, ...]:
        """What it estimates of a variable."""
        return self.sampler.statistics(self)

    @functools.cached_property
    def factors(self) -> dict[str, tuple[str, ...]]:
        """The parameters of each factor. A group stands where the first of its members would."""
        group_of = {member: name for name, members in self.groups for member in members}
        factors: dict[str, tuple[str, ...]] = {}
        for parameter in self.distributions:
            name = group_of.get(parameter, parameter)
            factors[name] = (*factors.get(name, ()), parameter)
        return factors

    @functools.cached_property
    def factor_numbers(self) -> list[int]:
        """For each parameter, the place of its factor among the factors."""
        members = enumerate(self.factors.values())
        numbers = {parameter: number for number, own in members for parameter in own}
        return [numbers[parameter] for parameter in self.distributions]

    @property
    def group(self) -> int:
        """The evaluations in one base sample."""
        return self.sampler.group(self)

    @functools.cached_property
    def stretches(self) -> dict[int, range]:
        """The base samples of each n, in rising order of n.

        They are the first of the largest's, unless a study of that size has others. Those follow
        the largest's.
        """
        apart = self.sampler.sizes_apart(self)
        return {
            n: range(self.n, self.n + n) if n in apart else range(n)
            for n in self.sizes or (self.n,)
        }

    @property
    def base_samples(self) -> int:
        """How many base samples are drawn in all."""
        return max(stretch.stop for stretch in self.stretches.values())

    @property
    def size(self) -> int:
        """The evaluations in all the base samples."""
        return self.base_samples * self.group

    @property
    def is_small(self) -> bool:
        """Whether all the drawn values of n base samples could be held at once."""
        return self.n * self.group * len(self.distributions) <= MOST_KEPT

    @functools.cached_property
    def by_size(self) -> dict[int, "Design"]:
        """For each n, the design of a study of that size alone. It is not for drawing."""
        return {n: replace(self, n=n, sizes=(), table=None) for n in self.sizes or (self.n,)}

    @property
    def moving(self) -> dict[str, MovingDistribution]:
        """The distributions that have names among their numbers. A draw holds only their shares."""
        return {k: x for k, x in self.distributions.items() if isinstance(x, MovingDistribution)}

    def example_values(self) -> dict[str, Values]:
        """Values like those that will be drawn, for the checks that come before any work."""
        shares = np.array([1e-9, *np.linspace(0.1, 0.9, 9), 1 - 1e-9])
        return {
            name: Values(("sample",), distribution.examples(shares))
            for name, distribution in self.distributions.items()
        }

    def prepared(self) -> "Design":
        """The design, ready to draw. This can be costly, so it is left until a run needs it."""
        return self.sampler.prepared(self)

    def only(self, start: int, stop: int) -> "Design":
        """As much of the design as draws these base samples, and the very first."""
        return self.sampler.only(self, start, stop)

    def draw(self, start: int, stop: int) -> Draw:
        """The base samples from ``start`` up to ``stop``. The design must be `prepared`."""
        shares = self.sampler.shares(self, start, stop)
        values = {}
        for index, (name, distribution) in enumerate(self.distributions.items()):
            distinct = distribution.quantiles(shares.distinct[index], self.sampler.tail)
            values[name] = distinct if shares.picks is None else distinct[shares.picks[index]]
        return Draw(values, shares.layout)

    def correlate(self, shares: Floats) -> None:
        """Give the parameters' independent rows of shares the copula's correlations, in place."""
        if not self.correlation:
            return
        # Rounded, so that the last bit of one library's factor is not another's.
        factor = np.linalg.cholesky(self.copula()).round(12)
        dependent_rows = np.flatnonzero(np.tril(factor, -1).any(axis=1))
        used_rows = np.flatnonzero(factor[dependent_rows].any(axis=0))
        normal = {int(row): ndtri(shares[row]) for row in used_rows}
        for row in dependent_rows:
            mixed = sum(weight * normal[i] for i, weight in enumerate(factor[row]) if weight)
            shares[row] = ndtr(mixed).clip(LEAST_SHARE, GREATEST_SHARE)

    def copula(self) -> Floats:
        """The correlation matrix of the normal variables that have the rank correlations."""
        names = list(self.distributions)
        matrix = np.eye(len(names))
        for first, second, rank in self.correlation:
            row = names.index(first)
            column = names.index(second)
            matrix[row, column] = matrix[column, row] = 2 * math.sin(math.pi * rank / 6)
        return matrix
