"""What a sampling method must do. A new one subclasses `Method`, and is listed in registry.py.

Workers draw a stretch of `shares`, compute the outputs, and reduce those with `sum_up`. The sums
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
# A statistic of pairs has a column for each, in the order of `numpy.triu_indices`. In a result it
# lies on BY_PARAMETER and this.
BY_PAIR = "other_parameter"
# The dimension of a list of n.
BY_SIZE = "n"
# Where BY_PARAMETER lists groups, the ranges of failed samples lie on this.
BY_INPUT = "uncertain_input"


class Statistic(NamedTuple):
    """One kind of variable that a method adds to a result, for each output."""

    # The mean of K is named K_mean.
    suffix: str
    long_name: str
    # The dimension that it adds, if any.
    dim: str | None = None
    # Whether it is in the unit of its output, and not a pure number.
    has_units: bool = True
    # Whether it is newer than release 0.2.0. It then goes last, and leaves its name to a user.
    is_later: bool = False
    # Whether only a formula that is true or false has it.
    needs_comparison: bool = False
    # Whether a group of several parameters has it.
    is_for_groups: bool = True


class Shares(NamedTuple):
    """A stretch of base samples, as shares of the distributions. The first axis is by parameter."""

    # The shares that a parameter takes. Each is made a value once, however often it is used.
    distinct: Floats
    # The index into a parameter's distinct shares that lays them out as in `Draw.values`. With
    # none, they are laid out so already.
    picks: Array | None = None
    # As in `Draw`.
    layout: Array | None = None


class Draw(NamedTuple):
    """A stretch of base samples."""

    # By parameter, with a row for each member of a group and a column for each base sample.
    values: Arrays
    # Whatever else the method's own `sum_up` must know of them.
    layout: Array | None = None

    def cut(self, base_samples: slice) -> "Draw":
        """Some of its base samples."""
        values = {name: own[..., base_samples] for name, own in self.values.items()}
        return Draw(values, None if self.layout is None else self.layout[..., base_samples])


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

    # Its name in a sentence.
    title: str
    # Which it takes of the keys of [sampling] that not every method has.
    options: frozenset[str] = frozenset()
    # Whether its parameters may be correlated. If it ranks them, they must be in one group.
    takes_correlation: bool = False
    # Whether `Summary.quantiles` is wanted. They are taken of each group's first member.
    gives_quantiles: bool = False
    # Whether it can use a model whose outputs jitter. Differences between paired samples cannot.
    takes_noise: bool = False
    # The ``tail`` with which a distribution is asked for the values at its `shares`.
    tail: float = 0.0

    def statistics(self, design: "Design") -> tuple[Statistic, ...]:
        """What it estimates, in their order in a result."""

    def group(self, design: "Design") -> int:
        """The evaluations in one base sample."""

    def columns(self, design: "Design") -> int:
        """How many sums `sum_up` gives at a point."""

    def shares(self, design: "Design", start: int, stop: int) -> Shares:
        """These base samples, which must be the same whichever stretch they are drawn in."""

    def sum_up(self, design: "Design", samples: Samples, first: Samples) -> Summed:
        """Sum over the samples. ``first`` is the study's very first base sample.

        Terms are measured from ``first``, so that sums of powers lose no digits to a large mean.
        """

    def estimate(self, design: "Design", subject: Subject, summary: Summary) -> Estimate:
        """The statistics of one variable. They are NaN where any sample is no finite number."""

    # A method may leave the rest as they are.

    def sizes_apart(self, design: "Design") -> tuple[int, ...]:
        """Those of a list of n whose studies do not have the first samples of the largest."""
        return ()

    def note_on(self, n: int) -> str:
        """Advice for the user about this number of base samples, or ""."""
        return ""

    def prepared(self, design: "Design") -> "Design":
        """The design with the ``table`` that `shares` needs, if it needs one."""
        return design

    def only(self, design: "Design", start: int, stop: int) -> "Design":
        """The design with a large ``table`` cut down to these base samples and the very first."""
        return design
