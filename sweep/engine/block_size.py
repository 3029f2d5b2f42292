"""Choosing the size and shape of a sweep's blocks."""

import math
from collections.abc import Collection
from typing import TYPE_CHECKING

from earthsweep.kernels.status import CODE_TYPE

from ..schema.quantities import TABLES
from ..study.study import Study, Sweep
from ..util.arrays import Arrays, contiguous_steps
from .blocks import Grid, PieceSize, divide_up
from .reasons import STATUS_TYPE

if TYPE_CHECKING:
    from ..sampling.design import Design

# Short enough to lose little in a kill, and to share a small study among threads.
BLOCK_SECONDS = 0.3
# What a block may read and write, and what it may need while it is computed.
BLOCK_BYTES = 8_000_000
_WORKING_BYTES = 128_000_000
# A value as float64, and its copy on the way to disk.
_BYTES_WITH_COPY = 16
# What a block costs in Python, where threads cannot overlap.
_OVERHEAD_SECONDS = 0.0006
# A block keeps at least this many points contiguous, so that it is written quickly.
_SHORTEST_RUN = 2048
# Stored blocks are cut for this many workers, whatever the machine has.
_STORED_WORKERS = 16

# The client adds up each block's sums, so blocks of samples grow rather than pass this number.
_MOST_SUMMED = 32_768
# Samples are computed and summed in pieces that stay in the cache.
_PIECE_POINTS = 2**17
_PIECE_BYTES = 32_000_000
_FEWEST_BASE_SAMPLES = 16
_FEWEST_REPLICATED = 1024
# What it costs to draw for one evaluation, and to sum one of its outputs.
_SAMPLE_SECONDS = 1e-8
# So many points share one drawing of the samples.
_SHARING_POINTS = 16
# At most so many points, which differ only in their formulas, share one run of the models.
_MOST_TOGETHER = 64
# NumPy adds up to so many terms in one order, whatever other points are summed beside them.
SUMMED_AT_ONCE = 8192
# A study is cut into no more blocks than this for the sake of its sums' last bits.
_MOST_CUT_AS_TYPED = 2048


def stored_grids(study: Study, most_blocks: int | None = None) -> list[Grid]:
    """The grids of a run. They do not depend on the machine, so that any can resume it.

    Blocks grow, as far as memory allows, rather than number more than a format's ``most_blocks``.
    """
    return grids(study, _STORED_WORKERS, BLOCK_BYTES, most_blocks)


def grids(
    study: Study, workers: int, most_bytes: int, most_blocks: int | None = None
) -> list[Grid]:
    """Cut each of the study's sweeps into blocks, for so many workers.

    A sampled sweep is cut alike for any workers and bytes, because its sums depend on the cuts.
    """
    design = None if study.design is None else study.design.prepared()
    cut = []
    for sweep in study.sweeps:
        own_design = design if "sample" in sweep.sizes else None
        cut.append(_Cutter(sweep, own_design, most_blocks).grid(study.dtype, workers, most_bytes))
    return cut


def lined_up(sweep: Sweep, drawn: Collection[str] = ()) -> Arrays:
    """The inputs that are not ``drawn``, each with all the sweep's axes in the sweep's order."""
    inputs = {}
    for name, (dims, data) in sweep.values.items():
        if name in TABLES:
            inputs[name] = data
        elif name not in drawn:
            order = [dims.index(dim) for dim in sweep.sizes if dim in dims]
            shape = [size if dim in dims else 1 for dim, size in sweep.sizes.items()]
            inputs[name] = data.transpose(order).reshape(shape)
    return inputs


def _points_together(sweep: Sweep) -> int:
    """How many points share a run of the models, along the last axes that only formulas take."""
    *dims, _samples = sweep.sizes
    together = 1
    for dim in reversed(dims):
        if dim not in sweep.formula_only_dims:
            break
        together *= sweep.sizes[dim]
    return min(together, _MOST_TOGETHER)


class _Cutter:
    """Works out what one point of a sweep costs, and from that the shape of its blocks."""

    def __init__(self, sweep: Sweep, design: "Design | None", most_blocks: int | None) -> None:
        """``design`` is given only if the sweep has an axis of samples."""
        self.sweep = sweep
        self.design = design
        self.most_blocks = most_blocks
        self.inputs = lined_up(sweep, () if design is None else design.distributions)
        axes = len(sweep.sizes)
        self.depths = {x: tuple(sweep.sizes_of(x).values())[axes:] for x in sweep.computed}
        self.statuses = tuple(name for name, x in sweep.variables.items() if x.is_status)
        self.reasons = {
            name: x.reason_sources for name, x in sweep.variables.items() if x.is_reason
        }
        # Reasons are left out, so that they move no block, and with it no bit of a statistic.
        self.values_per_point = sum(
            math.prod(self.depths[name]) for name, x in sweep.computed.items() if not x.holds_codes
        )
        # The outputs, the intermediate arrays, and the status.
        self.working_per_point = _BYTES_WITH_COPY * self.values_per_point + sweep.working_bytes + 1
        if design is None:
            self.is_stored = True
            self.together = 1
            self.seconds_per_point = sweep.seconds_per_point
        else:
            self.is_stored = design.keeps_samples and not sweep.analysed_inputs
            self.together = _points_together(sweep)
            sampling_seconds = _SAMPLE_SECONDS * (1 + self.values_per_point)
            self.seconds_per_point = sweep.seconds_per_point / self.together + sampling_seconds

    def grid(self, dtype: str, workers: int, most_bytes: int) -> Grid:
        """The sweep's grid, with its outputs stored as ``dtype``."""
        sweep = self.sweep
        if self.design is None:
            piece = PieceSize()
            block_shape = self._plain_shape(workers, most_bytes)
            working_bytes = math.prod(block_shape) * self.working_per_point
        else:
            piece, block_shape = self._sampled_cuts(self.design)
            working_bytes = _PIECE_BYTES
            if self.is_stored:
                working_bytes += _BYTES_WITH_COPY * self.values_per_point * math.prod(block_shape)
        return Grid(
            name=sweep.name,
            steps=sweep.steps,
            inputs=self.inputs,
            shape=sweep.shape,
            block_shape=block_shape,
            dtypes=self._stored_types(dtype),
            depths=self.depths,
            statuses=self.statuses,
            reasons=self.reasons,
            seconds_per_point=self.seconds_per_point,
            working_bytes=working_bytes,
            is_counted=not sweep.is_auxiliary,
            design=self.design,
            piece=piece,
            analysed={name: variable.outputs for name, variable in sweep.analysed.items()},
        )

    def _stored_types(self, dtype: str) -> dict[str, str]:
        """The type of each variable that is stored. Coordinates are always float64."""
        if not self.is_stored:
            return {}
        value_type = "float64" if self.sweep.is_auxiliary else dtype
        types = dict.fromkeys(self.sweep.variables, value_type)
        types |= dict.fromkeys(self.statuses, STATUS_TYPE)
        return types | dict.fromkeys(self.reasons, CODE_TYPE)

    def _fewest_points(self) -> float:
        """The fewest points in a block that keep the blocks within the format's number."""
        if not self.is_stored or self.most_blocks is None:
            return 1
        return min(self.sweep.points / self.most_blocks, _WORKING_BYTES / self.working_per_point)

    def _most_points(self, most_bytes: int) -> float:
        """The most points in a block, by its time, its bytes and its working memory."""
        by_time = BLOCK_SECONDS / self.seconds_per_point
        if not self.is_stored:
            return max(by_time, self.sweep.points / _MOST_SUMMED)
        pointwise_inputs = sum(data.size == self.sweep.points for data in self.inputs.values())
        by_bytes = most_bytes / (1 + 8 * (self.values_per_point + pointwise_inputs))
        by_memory = _WORKING_BYTES / self.working_per_point
        return max(min(by_time, by_bytes, by_memory), self._fewest_points())

    def _plain_shape(self, workers: int, most_bytes: int) -> tuple[int, ...]:
        """The quickest of a few block shapes: for one block in all, or 1 to 16 for each worker."""
        if self.sweep.points == 1:
            return self.sweep.shape
        most_points = self._most_points(most_bytes)
        counts = [1] + [each * workers for each in (1, 2, 4, 8, 16)]
        budgets = {int(min(self.sweep.points / count + 1, most_points)) for count in counts}
        shapes = [self._shape_for(max(budget, 1)) for budget in sorted(budgets)]
        return min(shapes, key=lambda shape: self._seconds(shape, workers))

    def _seconds(self, block_shape: tuple[int, ...], workers: int) -> float:
        """The time with blocks of this shape, allowing for one that runs a fifth late."""
        cuts = zip(self.sweep.shape, block_shape, strict=True)
        count = math.prod(divide_up(size, step) for size, step in cuts)
        block_seconds = math.prod(block_shape) * self.seconds_per_point
        return (divide_up(count, workers) + 0.2) * block_seconds + count * _OVERHEAD_SECONDS

    def _shape_for(self, budget: int) -> tuple[int, ...]:
        """A block shape of about ``budget`` points.

        It first takes a short run of the trailing axes, then spans the axes along which work is
        shared, and then takes more of the trailing axes.
        """
        sizes = self.sweep.sizes
        shared = [*self.sweep.formula_only_dims, *self.sweep.shared_search_dims]
        trailing = list(sizes)[::-1]
        extents = dict.fromkeys(sizes, 1)

        def grow(dims: list[str], points: int) -> None:
            """Lengthen the block along each axis in turn, until it has about so many points."""
            for dim in dims:
                room = divide_up(points * extents[dim], math.prod(extents.values()))
                blocks_along = divide_up(sizes[dim], max(room, extents[dim]))
                extents[dim] = divide_up(sizes[dim], blocks_along)
                if blocks_along > 1 and dim not in shared:
                    break

        grow(trailing, min(budget, _SHORTEST_RUN))
        grow(shared + trailing, budget)
        return tuple(extents.values())

    def _sampled_cuts(self, design: "Design") -> tuple[PieceSize, tuple[int, ...]]:
        """The size of a piece of samples, and the shape of a block.

        The last bits of a sum depend on those. So each point of an axis along which a distribution
        moves is cut as the study with its numbers typed would be, if the blocks stay few enough.
        """
        piece = self._piece_size(design)
        cuts = (piece, self._sampled_shape(design, piece))
        sizes = self.sweep.sizes
        is_one_piece = piece.base_samples * design.group == sizes["sample"]
        if not self.sweep.moving_dims or (is_one_piece and piece.base_samples <= SUMMED_AT_ONCE):
            return cuts
        typed = _Cutter(self.sweep.at_one_distribution(), design, self.most_blocks)
        piece, typed_shape = typed._sampled_cuts(design)
        extents = dict(zip(typed.sweep.sizes, typed_shape, strict=True))
        shape = tuple(extents.get(dim, 1) for dim in sizes)
        blocks = math.prod(map(divide_up, sizes.values(), shape))
        if blocks > min(_MOST_CUT_AS_TYPED, self.most_blocks or _MOST_CUT_AS_TYPED):
            return cuts
        return piece, shape

    def _piece_size(self, design: "Design") -> PieceSize:
        """The base samples and the points that are computed at once."""
        by_memory = _PIECE_BYTES / self.working_per_point
        by_time = BLOCK_SECONDS / self.seconds_per_point
        evaluations = int(min(_PIECE_POINTS, by_memory, by_time))
        fitting = evaluations // (design.group * self.together)
        # Many replicates make one base sample as long as many.
        fewest = min(_FEWEST_BASE_SAMPLES, divide_up(_FEWEST_REPLICATED, design.replicates))
        base_samples = min(design.base_samples, max(fewest, fitting))
        points = max(self.together, evaluations // (base_samples * design.group))
        return PieceSize(base_samples, points)

    def _sampled_shape(self, design: "Design", piece: PieceSize) -> tuple[int, ...]:
        """The shape of a block of samples, which is a whole number of pieces long."""
        # Two blocks for each worker, unless those would be very short.
        wanted = max(
            self.sweep.points / (2 * _STORED_WORKERS),
            BLOCK_SECONDS / 10 / self.seconds_per_point,
            self._fewest_points(),
        )
        evaluations = min(self._most_points(BLOCK_BYTES), wanted)
        # A stretch is one piece's samples at one point. A block has room for so many.
        stretches = max(self.together, int(evaluations / (piece.base_samples * design.group)))

        # Points share a drawing's cost, but quantiles are cheapest with all samples in one block.
        sharing = self.together
        if not design.sampler.gives_quantiles:
            sharing = max(sharing, _SHARING_POINTS)
        other_axes = self.sweep.shape[:-1]
        sharing = min(sharing, math.prod(other_axes), stretches)
        pieces = divide_up(design.base_samples, piece.base_samples)
        pieces_along = min(pieces, stretches // sharing)
        base_samples = min(pieces_along * piece.base_samples, design.base_samples)
        points = contiguous_steps(other_axes, stretches // pieces_along)
        return (*points, base_samples * design.group)
