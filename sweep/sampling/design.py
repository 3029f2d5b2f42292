"""A sampled study's design: its method, its distributions and how many samples it draws.

A *base sample* is a *group* of evaluations, such as a trajectory of Morris's method. Any stretch
of base samples can be drawn without the others. Within `MOST_KEPT`, a seed gives the samples that
SALib 1.6 would.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from ..inputs.values import Values
from ..util.arrays import Array, Floats
from .distribution import Distribution
from .method import Draw, Method
from .moving import MovingDistribution
from .registry import METHODS

# Up to this many drawn values, a result keeps its samples unless the study says otherwise.
MOST_KEPT = 20_000_000


@dataclass(frozen=True)
class Design:
    """All that decides a study's samples.

    The repr is part of a study's hash, so the names and the order of its fields must stay.
    """

    method: str
    # The number of base samples.
    n: int
    seed: int
    distributions: dict[str, Distribution | MovingDistribution]
    quantiles: tuple[float, ...]
    keeps_samples: bool
    # Spearman's rank correlation, for pairs of names.
    correlation: tuple[tuple[str, str, float], ...] = ()
    # What the method has worked out once for all its draws, and the base sample at which that
    # starts if the method has cut it down for a worker.
    table: Array | None = field(default=None, repr=False, compare=False)
    table_start: int = field(default=0, repr=False, compare=False)

    @property
    def sampler(self) -> Method:
        """The method that ``method`` names."""
        return METHODS[self.method]

    @property
    def group(self) -> int:
        """The evaluations in one base sample."""
        return self.sampler.group(len(self.distributions))

    @property
    def size(self) -> int:
        """The evaluations in all the base samples."""
        return self.n * self.group

    @property
    def is_small(self) -> bool:
        """Whether all the drawn values could be held at once."""
        return self.size * len(self.distributions) <= MOST_KEPT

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
        return self.sampler.draw(self, start, stop)

    def copula(self) -> Floats:
        """The correlation matrix of the normal variables that have the rank correlations."""
        names = list(self.distributions)
        matrix = np.eye(len(names))
        for first, second, rank in self.correlation:
            row = names.index(first)
            column = names.index(second)
            matrix[row, column] = matrix[column, row] = 2 * math.sin(math.pi * rank / 6)
        return matrix
