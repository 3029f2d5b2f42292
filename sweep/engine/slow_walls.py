"""Solving a slow model's walls ahead of a study's blocks, which then read the values as inputs.

Blocks suit points that cost microseconds. They span many points, and each sweep runs the models
that it needs afresh. So a slow model's distinct walls get a grid of their own, with one wall in
each block. Each is then solved once, whatever formulas, samples and other models the study has,
and is the unit of progress and of resuming.
"""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from earthsweep.kernels import status

from ..models.model import Model
from ..study.steps import ModelStep
from ..study.study import Study, Sweep
from ..util.arrays import Array, Arrays, Mask
from ..util.messages import InputError, log_note
from ..util.text import count_of, duration_text
from .block_size import lined_up
from .blocks import AT_FIRST_SAMPLE, Batch, Block, Grid
from .evaluate_steps import checked_inputs, run_steps
from .executors.choice import Executor
from .executors.local import Threads, Work
from .executors.progress import progress_bar
from .memory_limits import free_memory
from .results import BatchResult, BlockResult

# The inputs and the values of a slow model's points are all held in memory.
MOST_POINTS = 2_000_000
# Work that is expected to take longer than this says so before it starts.
_LONG_SECONDS = 600

# Among the arrays of solved walls, the name of their inputs. No output has a space.
_INPUTS = "all inputs"

_Numbers = NDArray[np.intp]


class SlowWalls:
    """The distinct walls of one slow model in a study, and their values as they arrive."""

    def __init__(self, study: Study, model: Model, sweep: Sweep, also: Collection[str]) -> None:
        """``sweep`` is the model's own. ``also`` names outputs that the study does not need."""
        self.model = model
        self.sizes = sweep.sizes
        self._study = study
        step = _step_of(model, sweep)
        assert step is not None
        values, refusals = checked_inputs(step, _known_before(step, sweep, study))
        is_refused = np.zeros(sweep.shape, bool)
        for refusal in refusals:
            is_refused |= refusal.where
        self._wall_of_point, first_points = _distinct(_as_read(model, values).values(), is_refused)

        outputs = tuple(dict.fromkeys([*_outputs_needed(study, model), *also]))
        # What only a drawing needs may be of any type.
        dtypes = {name: "object" if name in model.drawn else "float64" for name in outputs}
        dtypes["status"] = np.dtype(status.CODE_TYPE).name
        self.grid = Grid(
            name=model.name,
            steps=(ModelStep(step.model, step.method, step.system, "", tuple(values), outputs),),
            inputs={name: _at(x, sweep.shape, first_points) for name, x in values.items()},
            shape=(len(first_points),),
            block_shape=(1,),
            dtypes=dtypes,
            depths=dict.fromkeys(dtypes, ()),
            # The status is stored like any other value, so that it keeps its reason.
            statuses=(),
            seconds_per_point=sweep.slow_seconds_per_point,
            working_bytes=model.working_bytes,
        )
        # After the walls comes one more entry, for the points that are refused.
        self._values = {name: np.zeros(len(first_points) + 1, x) for name, x in dtypes.items()}
        self.is_solved = np.zeros(len(first_points), bool)

    def take(self, blocks: Iterable[tuple[Block, BlockResult]]) -> None:
        """Keep the values of these solved walls."""
        for block, solved in blocks:
            for name, array in self._values.items():
                array[block.index] = solved.variables[name]
            self.is_solved[block.index] = True

    def solved(self) -> Arrays:
        """The inputs and the values of the walls that are solved, for a later study to `recall`."""
        values = {name: array[:-1][self.is_solved] for name, array in self._values.items()}
        return values | {_INPUTS: self._input_rows()[self.is_solved]}

    def recall(self, solved: Arrays) -> None:
        """Keep the values of any walls that a study with the same outputs has `solved`."""
        if not solved:
            return
        numbers = {row.tobytes(): number for number, row in enumerate(solved[_INPUTS])}
        for wall, row in enumerate(self._input_rows()):
            number = numbers.get(row.tobytes())
            if number is not None:
                for name, array in self._values.items():
                    array[wall] = solved[name][number]
                self.is_solved[wall] = True

    def needed_by(self, sweep: Sweep, places: Sequence[_Numbers]) -> Mask:
        """Which walls a sweep reads at these places on its first axes."""
        # The last entry is for the points that are refused.
        is_needed = np.zeros(self.grid.points + 1, bool)
        if _step_of(self.model, sweep) is not None:
            by_dim = dict(zip(sweep.sizes, places, strict=False))
            own = [by_dim.get(dim, np.arange(size)) for dim, size in self.sizes.items()]
            is_needed[self._wall_of_point[np.ix_(*own)]] = True
        return is_needed[:-1]

    def _input_rows(self) -> Array:
        """A row for each wall, of the numbers that decide it, in the order of their names."""
        columns = sorted(_as_read(self.model, self.grid.inputs).items())
        return np.stack([np.broadcast_to(x, self.grid.shape) for _, x in columns], axis=-1)

    def solve(
        self,
        executor: Executor,
        missing: Sequence[Batch],
        show_progress: bool,
        save: Callable[[Batch, BatchResult], None] | None = None,
    ) -> None:
        """Solve the ``missing`` walls. Each finished batch also goes to ``save``."""
        count = sum(batch.points for batch in missing)
        if not count:
            return
        if isinstance(executor, Threads):
            fitting = int(free_memory() // self.grid.working_bytes)
            executor = Threads(min(executor.workers, max(fitting, 1)))
        self._note_if_long(count, executor.workers, is_saved=save is not None)
        total = self.grid.points
        has_bar = show_progress and total > 1
        with progress_bar("Solving", total, has_bar, total - count, "wall") as advance:

            def deliver(batch: Batch, result: BatchResult) -> None:
                if save is not None:
                    save(batch, result)
                self.take(result.split(batch))
                advance(batch.points)

            executor.run(Work(missing, deliver))

    def _note_if_long(self, count: int, threads: int, is_saved: bool) -> None:
        """Say how long so many walls will take, if that is long."""
        # A queue's workers may not have started yet.
        threads = max(threads, 1)
        seconds = count * self.grid.seconds_per_point / threads
        if seconds <= _LONG_SECONDS:
            return
        if is_saved:
            advice = "Ctrl-C stops it, and the same command then resumes."
        else:
            advice = "If it is stopped it keeps nothing: run, with a study file, can resume."
        log_note(
            f"Note: {self.model.name} has {count_of(count, 'wall')} to solve, which will take "
            f"about {duration_text(seconds)} on {count_of(threads, 'thread')}. {advice}"
        )

    def values_at(self, position: Sequence[int]) -> Arrays:
        """The outputs and the status of the point at this position on the model's axes."""
        wall = self._wall_of_point[tuple(position)]
        return {name: array[wall, ...] for name, array in self._values.items()}

    def supply(self, grids: Sequence[Grid]) -> None:
        """Add the solved values to the inputs of each of the study's grids that needs them."""
        by_point = {name: x[self._wall_of_point.ravel()] for name, x in self._values.items()}
        for sweep, grid in zip(self._study.sweeps, grids, strict=True):
            step = _step_of(self.model, sweep)
            if step is None:
                continue
            shape = [size if dim in self.sizes else 1 for dim, size in sweep.sizes.items()]
            for output in (*step.outputs, "status"):
                name = step.prefix + output
                grid.inputs[name] = by_point[output].reshape(shape)
                if "sample" in self.sizes:
                    grid.inputs[name + AT_FIRST_SAMPLE] = grid.inputs[name][..., :1]


def slow_sweeps(study: Study) -> list[tuple[Model, Sweep]]:
    """Each slow model of the study, with its own sweep."""
    # The models' own sweeps come first, in the models' order.
    pairs = zip(study.models, study.sweeps, strict=False)
    return [(model, sweep) for model, sweep in pairs if model.is_slow]


def slow_walls(study: Study) -> list[SlowWalls]:
    """The walls of each slow model of the study, still unsolved."""
    check_count(study)
    return [SlowWalls(study, model, sweep, ()) for model, sweep in slow_sweeps(study)]


def check_count(study: Study) -> None:
    """Refuse a study that gives a slow model more points than can be held."""
    for model, sweep in slow_sweeps(study):
        if sweep.points > MOST_POINTS:
            seconds = sweep.points * sweep.slow_seconds_per_point
            raise InputError(
                f"{model.name} has {count_of(sweep.points, 'point')} in this study, which would "
                f"take about {duration_text(seconds)} on one core. Its limit is {MOST_POINTS:,}: "
                "use a coarser grid or fewer samples, or split the study."
            )


def with_placeholders(grid: Grid) -> Grid:
    """The grid with placeholders for its slow models' values, so that the rest can be timed."""
    inputs = dict(grid.inputs)
    shape = (1,) * len(grid.shape)
    for step in grid.steps:
        if isinstance(step, ModelStep) and step.is_solved_ahead:
            inputs |= {step.prefix + output: np.ones(shape) for output in step.outputs}
            inputs[step.prefix + "status"] = np.full(shape, status.OK, status.CODE_TYPE)
    return replace(grid, inputs=inputs)


def _step_of(model: Model, sweep: Sweep) -> ModelStep | None:
    """The sweep's step that stands for this model, if it has one."""
    for step in sweep.steps:
        if isinstance(step, ModelStep) and step.model == model.name:
            return step
    return None


def _outputs_needed(study: Study, model: Model) -> list[str]:
    """The model's outputs that any sweep stores or reads. A name may come more than once."""
    steps = [_step_of(model, sweep) for sweep in study.sweeps]
    return [output for step in steps if step is not None for output in step.outputs]


def _known_before(step: ModelStep, sweep: Sweep, study: Study) -> Arrays:
    """The inputs at all the sweep's points, with what is drawn or computed ahead of this step."""
    if study.design is None or "sample" not in sweep.sizes:
        inputs = lined_up(sweep)
    else:
        inputs = lined_up(sweep, study.design.distributions)
        draw = study.design.prepared().draw(0, study.design.base_samples)
        for name, samples in draw.values.items():
            inputs[name] = samples.T.reshape(*[1] * (len(sweep.shape) - 1), -1)
    return run_steps(sweep.steps[: sweep.steps.index(step)], inputs, {})


def _as_read(model: Model, values: Arrays) -> Arrays:
    """The values that decide a wall. A ratio does so only through its product."""
    ratios = {name for name, parameter in model.parameters.items() if parameter.ratio_to}
    return {name: x for name, x in model.as_numbers(values).items() if name not in ratios}


def _distinct(columns: Iterable[Array], is_refused: Mask) -> tuple[_Numbers, _Numbers]:
    """Number the distinct combinations of arrays that broadcast to the shape of ``is_refused``.

    Returns each point's number, which is -1 where it is refused, and for each number the flat
    index of a point that has it. NaN, which is a value left out, equals NaN.
    """
    keys = np.zeros((), np.intp)
    for column in columns:
        if column.size > 1:
            levels, labels = np.unique(column, return_inverse=True)
            keys = keys * len(levels) + labels.reshape(column.shape)
            # Numbered afresh, so that the keys cannot overflow.
            keys = np.unique(keys, return_inverse=True)[1].reshape(keys.shape)
    accepted = np.flatnonzero(~is_refused)
    accepted_keys = np.broadcast_to(keys, is_refused.shape).ravel()[accepted]
    _, firsts, accepted_numbers = np.unique(accepted_keys, return_index=True, return_inverse=True)
    numbers = np.full(is_refused.size, -1, np.intp)
    numbers[accepted] = accepted_numbers
    return numbers.reshape(is_refused.shape), accepted[firsts]


def _at(array: Array, shape: tuple[int, ...], points: _Numbers) -> Array:
    """An input's values at these flat indices of the shape, or its one value if it has no more."""
    if math.prod(array.shape) == 1:
        return array.reshape(1)
    chosen: Array = np.broadcast_to(array, shape).flat[points]
    return chosen
