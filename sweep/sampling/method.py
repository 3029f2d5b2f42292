"""What a sampling method must do. A new one subclasses `Method`, and is listed in registry.py.

Workers `draw` a stretch of samples, compute the outputs, and reduce those with `sum_up`. The sums
of all stretches are added, and the client calls `estimate` once for each variable.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

from ..util.arrays import Array, Arrays, Floats
from .estimate import Estimate, Subject, Summary

if TYPE_CHECKING:
    from .design import Design

# The dimensions that a statistic may add to those of its variable.
BY_PARAMETER = "parameter"
BY_QUANTILE = "quantile"


class Statistic(NamedTuple):
    """One kind of variable that a method adds to a result, for each output."""

    # The mean of K is named K_mean.
    suffix: str
    long_name: str
    # The dimension that it adds, if any.
    dim: str | None = None
    # Whether it is in the unit of its output, and not a pure number.
    has_units: bool = True


class Draw(NamedTuple):
    """A stretch of base samples."""

    # By parameter, with a row for each member of a group and a column for each base sample.
    values: Arrays
    # Whatever else the method's own `sum_up` must know of them.
    layout: Array | None = None


class Samples(NamedTuple):
    """A variable's values for a draw."""

    # The axes are those of the points, then the members of a group, then the base samples.
    y: Floats
    draw: Draw


class Summed(NamedTuple):
    """What a method keeps of a stretch of samples. Each array has the points' axes, and columns."""

    # Sums over the base samples. `Summary.means` has their columns side by side, in this order.
    sums: Sequence[Array]
    # What the summed terms were measured from. It is the same for every stretch.
    origin: Floats


class Method(Protocol):
    """A way to draw samples, and to estimate statistics from sums of their outputs."""

    # In their order in a result.
    statistics: tuple[Statistic, ...]
    # Whether its parameters may be correlated.
    takes_correlation: bool = False
    # Whether it can use a model whose outputs jitter. Differences between paired samples cannot.
    takes_noise: bool = False
    # The ``tail`` with which its `draw` asks a distribution for quantiles.
    tail: float = 0.0

    def group(self, parameters: int) -> int:
        """The evaluations in one base sample, with so many uncertain parameters."""

    def draw(self, design: "Design", start: int, stop: int) -> Draw:
        """These base samples, which must be the same whichever stretch they are drawn in."""

    def sum_up(self, samples: Samples, first: Samples) -> Summed:
        """Sum over the samples. ``first`` is the study's very first base sample.

        Terms are measured from ``first``, so that sums of powers lose no digits to a large mean.
        """

    def estimate(self, design: "Design", subject: Subject, summary: Summary) -> Estimate:
        """The statistics of one variable. They are NaN where any sample is no finite number."""

    # A method may leave the rest as they are.

    @property
    def gives_quantiles(self) -> bool:
        """Whether `Summary.quantiles` is wanted. They are taken of each group's first member."""
        return any(statistic.dim == BY_QUANTILE for statistic in self.statistics)

    def note_on(self, n: int) -> str:
        """Advice for the user about this number of base samples, or ""."""
        return ""

    def prepared(self, design: "Design") -> "Design":
        """The design with the ``table`` that `draw` needs, if it needs one."""
        return design

    def only(self, design: "Design", start: int, stop: int) -> "Design":
        """The design with a large ``table`` cut down to these base samples and the very first."""
        return design
