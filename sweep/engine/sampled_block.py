"""Computing a block whose last axis is of samples, a piece at a time."""

from typing import NamedTuple

import numpy as np

from ..sampling import accumulate
from ..sampling.design import Design
from ..sampling.method import Draw, Samples
from ..sampling.sums import Sums
from ..study.steps import DrawStep, FormulaStep
from ..util.arrays import Array, Arrays, Floats, contiguous_steps, rectangles
from . import rounding
from .blocks import AT_FIRST_SAMPLE, Block, Grid, slice_inputs
from .evaluate_steps import run_steps, where_unsolved
from .reasons import gravest_reasons, statuses_of
from .storing import store_variables


def sample_block(block: Block, design: Design, out: Arrays) -> dict[str, Sums]:
    """Draw, compute and sum the block's samples. They are kept in ``out``, unless that is empty."""
    grid = block.grid
    inputs = block.inputs
    shape = block.shape[:-1]
    base_samples = block.base_samples(design)
    tally = accumulate.SizedTally(design, shape)
    first = design.draw(0, 1)
    for start in range(base_samples.start, base_samples.stop, grid.piece.base_samples):
        stop = min(start + grid.piece.base_samples, base_samples.stop)
        draw = design.draw(start, stop)
        # Sums are measured from the study's very first group, so every piece computes that again.
        drawn = {
            name: np.append(values, first.values[name]).reshape(*[1] * len(shape), -1)
            for name, values in draw.values.items()
        }
        offset = base_samples.start
        samples = slice((start - offset) * design.group, (stop - offset) * design.group)
        piece_inputs = _at_samples(inputs, samples)
        for points in rectangles(shape, contiguous_steps(shape, grid.piece.points)):
            known = run_steps(grid.steps, slice_inputs(piece_inputs, points) | drawn, {})
            piece = _Piece(
                grid=grid,
                design=design,
                shape=tuple(cut.stop - cut.start for cut in points),
                base_samples=range(start, stop),
                draw=draw,
                first=first,
                known=known | gravest_reasons(grid.reasons, known),
            )
            tally.add(points, piece.sums())
            kept = {name: piece.as_stored(name) for name in out}
            store_variables(grid, kept, {name: x[(*points, samples)] for name, x in out.items()})
    return tally.sums()


def _at_samples(inputs: Arrays, samples: slice) -> Arrays:
    """A block's inputs. Those that vary along its samples get these, and then the very first."""
    chosen = dict(inputs)
    for name, array in inputs.items():
        first = inputs.get(name + AT_FIRST_SAMPLE)
        if first is not None:
            chosen[name] = np.concatenate([array[..., samples], first], axis=-1)
    return chosen


class _Piece(NamedTuple):
    """A stretch of base samples, computed at a rectangle of points."""

    grid: Grid
    design: Design
    # Of the rectangle.
    shape: tuple[int, ...]
    base_samples: range
    draw: Draw
    # The study's very first base sample.
    first: Draw
    # What the steps gave. Along the axis of samples come those of ``draw``, then of ``first``.
    known: Arrays

    def sums(self) -> dict[str, Sums]:
        """The sums of each status and analysed variable, for each n that has any of its samples."""
        sums = {}
        own = self.base_samples
        # Sizes that have the same of its samples share their sums.
        by_part: dict[tuple[range, bool], dict[str, Sums]] = {}
        for n, stretch in self.design.stretches.items():
            part = range(max(stretch.start, own.start), min(stretch.stop, own.stop))
            if not part:
                continue
            # Quantiles are read at once from a part that is all of its size's samples.
            kind = (part, len(part) == n)
            if kind not in by_part:
                by_part[kind] = self._sums_of(part, n)
            for name, of_variable in by_part[kind].items():
                sums[accumulate.key_at(self.design, name, n)] = of_variable
        return sums

    def _sums_of(self, part: range, n: int) -> dict[str, Sums]:
        """Each variable's sums over some of its base samples, in a study of this n."""
        start = self.base_samples.start
        cut = slice(part.start - start, part.stop - start)
        sums = {}
        for name, depths in self.grid.depths.items():
            if name in self.grid.statuses:
                reasons, _ = self._split(self.known[name], depths)
                statuses = statuses_of(reasons[..., cut])
                sums[name] = accumulate.status_sums(statuses, self._drawn().cut(cut))
            elif name in self.grid.analysed:
                sums[name] = self._output_sums(name, cut, self.design.by_size[n])
        is_first = part.start == self.design.stretches[n].start
        for name, error in self._rounding_errors(len(part) if is_first else 0).items():
            sums[name] = sums[name]._replace(rounding=error)
        return sums

    def as_stored(self, name: str) -> Array:
        """A variable's samples as a result lists them, with the members of a group together."""
        depths = self.grid.depths[name]
        y, _ = self._split(self.known[name], depths)
        listed = y.swapaxes(-2, -1).reshape(*self.shape, *depths, -1)
        return listed.swapaxes(-2, -1) if depths else listed

    def _drawn(self) -> Draw:
        """The draw, with values in place of the shares of a distribution that moves."""
        values = dict(self.draw.values)
        stepped = {step.name for step in self.grid.steps if isinstance(step, DrawStep)}
        for name, distribution in self.design.moving.items():
            if name in stepped:
                values[name], _ = self._split(self.known[name], ())
            else:
                values[name] = distribution.values_without_point(values[name])
        return self.draw._replace(values=values)

    def _split(self, array: Array, depths: tuple[int, ...]) -> tuple[Array, Array]:
        """The values for ``draw`` and for ``first``, each laid out as `Samples.y` is."""
        group = self.design.group
        evaluations = (len(self.base_samples) + 1) * group
        whole = np.broadcast_to(array, (*self.shape, evaluations, *depths))
        if depths:
            whole = whole.swapaxes(-2, -1)
        own = whole[..., :-group].reshape(*self.shape, *depths, group, -1)
        return own, whole[..., -group:, np.newaxis]

    def _output_sums(self, name: str, cut: slice, design: Design) -> Sums:
        """The sums and the gaps of an analysed variable, over a cut of the base samples."""
        depths = self.grid.depths[name]
        outputs = self.grid.analysed[name]
        y, first_y = self._split(self.known[name], depths)
        sums = accumulate.output_sums(
            design, Samples(y[..., cut], self.draw.cut(cut)), Samples(first_y, self.first)
        )
        if np.isfinite(sums.peaks).all():
            return sums._replace(gaps=accumulate.no_gaps((*self.shape, *depths), len(outputs)))

        def laid_out_as_y(array: Array) -> Array:
            has_depths = array.ndim > len(self.shape) + 1
            if depths and not has_depths:
                array = array[..., np.newaxis]
            own, _ = self._split(array, depths)
            return own[..., cut]

        unsolved = laid_out_as_y(where_unsolved(self.grid.steps, name, self.known))
        rested_on = [laid_out_as_y(self.known[output]) for output in outputs]
        return sums._replace(gaps=accumulate.count_gaps(y[..., cut], unsolved, rested_on))

    def _rounding_errors(self, samples: int) -> dict[str, Floats]:
        """The rounding error of each analysed formula, from so many samples; with none it is 0."""
        grid = self.grid
        formulas = [step.name for step in grid.steps if isinstance(step, FormulaStep)]
        analysed = [name for name in formulas if name in grid.analysed]
        errors = {}
        if analysed and samples:
            errors = rounding.rounding_errors(grid.steps, self.known, samples)
        return {
            name: np.broadcast_to(errors.get(name, 0.0), (*self.shape, *grid.depths[name], 1))
            for name in analysed
        }
