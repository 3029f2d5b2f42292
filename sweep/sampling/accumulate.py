"""Reducing a piece of samples to its `Sums`, and adding up those of many pieces.

Arrays of samples have the axes of the points, then the members of a group, then the base samples.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from earthsweep.kernels import status

from ..util.arrays import Codes, Floats, Mask
from . import quantiles
from .design import Design
from .method import Draw, Samples
from .sums import Failures, Gaps, OutputPeaks, Sums, side_by_side

_SAMPLE_AXES = (-2, -1)
_AT_SIZE = " at n = "


def output_sums(design: Design, samples: Samples, first: Samples) -> Sums:
    """The sums of an output's samples. ``first`` is the study's very first base sample."""
    with np.errstate(all="ignore"):
        summed = design.sampler.sum_up(design, samples, first)
    peaks = OutputPeaks(
        greatest=samples.y.max(_SAMPLE_AXES)[..., np.newaxis],
        least=samples.y.min(_SAMPLE_AXES)[..., np.newaxis],
        origin=summed.origin,
    )
    sums = Sums(side_by_side(summed.sums), peaks.to_columns())
    if design.sampler.gives_quantiles:
        return _with_quantiles(sums, design, np.sort(samples.y[..., 0, :]))
    return sums


def _with_quantiles(sums: Sums, design: Design, ordered: Floats) -> Sums:
    """Add the quantiles if these sorted samples are all there are, and else their windows."""
    levels = design.quantiles
    if ordered.shape[-1] == design.n:
        return sums._replace(quantiles=quantiles.quantiles_of(ordered, levels))
    # An analysis with a NaN is void, whatever its window holds.
    rows = np.where(np.isnan(ordered), np.inf, ordered).reshape(-1, ordered.shape[-1])
    windows = [quantiles.window_of(row, level) for row in rows for level in levels]
    unknown = np.full((*ordered.shape[:-1], len(levels)), np.nan)
    return sums._replace(quantiles=unknown, windows=quantiles.encoded(windows))


def count_gaps(y: Floats, unsolved: Mask, outputs: Sequence[Floats]) -> Floats:
    """Count the samples of ``y`` that are no finite number, as the columns of `Gaps`.

    ``outputs`` are the models' outputs that it rests on. A NaN is put down to its first cause.
    """

    def count(where: Mask) -> Floats:
        return np.asarray(where.sum(_SAMPLE_AXES, dtype=float))

    is_nan = np.isnan(y)
    unexplained = is_nan & ~unsolved
    absent = []
    for output in outputs:
        is_absent = unexplained & np.isnan(output)
        absent.append(count(is_absent))
        unexplained = unexplained & ~is_absent
    gaps = Gaps(
        unsolved=count(is_nan & unsolved),
        infinite=count(np.isinf(y)),
        undefined=count(unexplained),
        absent=tuple(absent),
    )
    return gaps.to_columns()


def no_gaps(shape: tuple[int, ...], outputs: int) -> Floats:
    """What `count_gaps` gives at points of this shape, if every sample is finite."""
    causes = len(Gaps._fields) - 1
    return np.zeros((*shape, causes + outputs))


def status_sums(statuses: Codes, draw: Draw) -> Sums:
    """The `Failures` among the samples of a status."""
    failed = statuses >= status.NO_SOLUTION
    shape = (*statuses.shape[:-2], len(draw.values))
    low = np.full(shape, np.inf)
    high = np.full(shape, -np.inf)
    if failed.any():
        for column, values in enumerate(draw.values.values()):
            low[..., column] = np.where(failed, values, np.inf).min(_SAMPLE_AXES)
            high[..., column] = np.where(failed, values, -np.inf).max(_SAMPLE_AXES)
    failures = Failures(
        failed=np.asarray(failed.sum(_SAMPLE_AXES), float),
        worst_status=np.asarray(statuses.max(_SAMPLE_AXES), float),
        best_status=np.asarray(statuses.min(_SAMPLE_AXES), float),
        low=low,
        high=high,
    )
    return failures.to_sums()


class _Merge(NamedTuple):
    """How one field of `Sums` takes in more samples, and its value before it has any."""

    combine: np.ufunc
    start: float


# Windows are not among these, because they are not laid out by point.
_MERGES = {
    "added": _Merge(np.add, 0.0),
    "peaks": _Merge(np.maximum, -math.inf),
    "gaps": _Merge(np.add, 0.0),
    "rounding": _Merge(np.maximum, 0.0),
    "quantiles": _Merge(np.fmax, math.nan),
}


class Tally:
    """The sums at each of some points. Its bits depend on the order in which pieces are added."""

    def __init__(self, design: Design, shape: tuple[int, ...]) -> None:
        self._design = design
        self._shape = shape
        # By variable, and by field of `Sums`.
        self._totals: dict[str, dict[str, Floats]] = {}
        # By variable, and by the corner of their points. They end when all samples are in.
        self._windows: dict[str, dict[tuple[int, ...], list[quantiles.Window]]] = {}

    def add(self, points: tuple[slice, ...], sums: Mapping[str, Sums]) -> None:
        """Add each variable's sums for some samples, at a rectangle of the points."""
        with np.errstate(all="ignore"):
            for name, own in sums.items():
                self._merge(name, points, own)
        for name, own in sums.items():
            if own.windows is not None:
                self._merge_windows(name, points, list(quantiles.decoded(own.windows)))

    def sums(self) -> dict[str, Sums]:
        """Each variable's sums so far, which another tally can add."""
        sums = {name: Sums(**fields) for name, fields in self._totals.items()}
        for name, by_corner in self._windows.items():
            windows = [window for own in by_corner.values() for window in own]
            sums[name] = sums[name]._replace(windows=quantiles.encoded(windows))
        return sums

    def _merge(self, name: str, points: tuple[slice, ...], sums: Sums) -> None:
        """Merge all fields but the windows."""
        totals = self._totals.setdefault(name, {})
        for field, merge in _MERGES.items():
            array = getattr(sums, field)
            if array is None:
                continue
            if field not in totals:
                totals[field] = np.full(self._shape + array.shape[len(points) :], merge.start)
            target = totals[field][points]
            merge.combine(target, array, out=target)

    def _merge_windows(
        self, name: str, points: tuple[slice, ...], windows: list[quantiles.Window]
    ) -> None:
        """Merge windows, one for each point and level. Once they hold all samples, read them."""
        by_corner = self._windows.setdefault(name, {})
        if not windows:
            return
        corner = tuple(cut.start for cut in points)
        point_count = len(windows) // len(self._design.quantiles)
        levels = self._design.quantiles * point_count
        if corner in by_corner:
            windows = list(map(quantiles.merged, by_corner[corner], windows, levels))
        if windows[0].size < self._design.n:
            by_corner[corner] = windows
            return
        target = self._totals[name]["quantiles"][points]
        target[...] = np.reshape(list(map(quantiles.quantile_in, windows, levels)), target.shape)
        by_corner.pop(corner, None)


def key_at(design: Design, name: str, n: int) -> str:
    """The key of a variable's sums for one of a design's sizes. No variable has such a name."""
    return name if n == design.n else f"{name}{_AT_SIZE}{n}"


class SizedTally:
    """A `Tally` for each of a design's sizes. It takes and gives sums by `key_at`."""

    def __init__(self, design: Design, shape: tuple[int, ...]) -> None:
        self._largest = design.n
        self._tallies = {n: Tally(own, shape) for n, own in design.by_size.items()}

    def add(self, points: tuple[slice, ...], sums: Mapping[str, Sums]) -> None:
        """Add sums at a rectangle of the points, each to the tally of its size."""
        for key, own in sums.items():
            _, _, size = key.partition(_AT_SIZE)
            self._tallies[int(size) if size else self._largest].add(points, {key: own})

    def sums(self) -> dict[str, Sums]:
        """The sums so far, of the sizes that have had any samples."""
        return {key: own for tally in self._tallies.values() for key, own in tally.sums().items()}
