"""Running a sweep's steps over arrays that broadcast."""

import functools
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from earthsweep.kernels import status

from ..inputs import formula_eval
from ..inputs.formula_parser import UNSOLVED
from ..inputs.values import outside_range
from ..models.catalogue import MODELS
from ..models.lookup import profiles_of
from ..models.model import Model
from ..schema.quantities import TABLES
from ..study.steps import DrawStep, FormulaStep, ModelStep, SolveStep, Step
from ..util.arrays import Array, Arrays, Codes, Floats, Mask, contiguous_steps, piece_of, rectangles
from . import missed_roots
from .reasons import statuses_of, with_reason

# A formula takes this many values at a time, so that its temporary arrays stay in the cache.
_FORMULA_PIECE = 65_536
# After the solved name, this names the reasons for its missing values. No user's name has a space.
_WHY_MISSING = " missing"


def run_steps(steps: Iterable[Step], inputs: Arrays, out: Arrays) -> Arrays:
    """Run the steps, and return the inputs with all that they gave. Statuses are still reasons.

    A step may write straight into the arrays of ``out``.
    """
    known = dict(inputs)
    for step in steps:
        if isinstance(step, ModelStep):
            known |= _run_model(step, known, out)
        elif isinstance(step, FormulaStep):
            known |= _run_formula(step, known, out)
        elif isinstance(step, DrawStep):
            known[step.name] = step.distribution.values_at(known, known[step.name])
        else:
            known |= _solve(step, known)
    return known


def where_unsolved(steps: Iterable[Step], name: str, known: Arrays) -> Mask:
    """Where a model or a root that this variable rests on has no solution."""
    for step in steps:
        if isinstance(step, ModelStep):
            if any(name == step.prefix + output for output in step.outputs):
                return _is_unsolved(known, statuses=[step.prefix + "status"])
        elif isinstance(step, SolveStep):
            if name == step.name:
                return _is_unsolved(known, root=name)
        elif isinstance(step, FormulaStep) and name == step.name:
            return _is_unsolved(known, step.statuses, step.root)
    raise KeyError(name)


def _is_unsolved(known: Arrays, statuses: Iterable[str] = (), root: str = "") -> Mask:
    """Where any of these statuses is a failure, or the solved name ``root`` has no value."""
    unsolved = np.isnan(known[root]) if root else np.False_
    for name in statuses:
        unsolved = unsolved | (statuses_of(known[name]) >= status.NO_SOLUTION)
    return np.asarray(unsolved)


def _model_of(step: ModelStep) -> Model:
    """The model that computes this step."""
    if isinstance(step.method, Model):
        return step.method
    return _model(step.method, step.system)


@functools.cache
def _model(name: str, system: str) -> Model:
    return MODELS[name].in_system(system)


class Refusal(NamedTuple):
    """Points at which a model's values do not count, because of an input that was computed."""

    where: Mask
    # One for all those points, or one for each.
    reason: int | Codes


def checked_inputs(step: ModelStep, known: Arrays) -> tuple[Arrays, list[Refusal]]:
    """The model's parameters, with placeholders where out of range, and where it is refused."""
    model = _model_of(step)
    values = {parameter: known[name] for parameter, name in step.input_names.items()}
    refusals = []
    for name in step.unchecked:
        parameter = model.parameters[name]
        is_outside = outside_range(parameter, values[name])
        if is_outside.any():
            values[name] = np.where(is_outside, parameter.placeholder, values[name])
            refusals.append(Refusal(is_outside, status.FORMULA_OUT_OF_RANGE))
    if step.root:
        has_no_root = np.isnan(known[step.root])
        if has_no_root.any():
            refusals.append(Refusal(has_no_root, known[step.root + _WHY_MISSING]))
    return values, refusals


def _run_model(step: ModelStep, known: Arrays, out: Arrays) -> Arrays:
    """The model's outputs and its status, by their names in a result."""
    values, refusals = checked_inputs(step, known)
    names = (*step.outputs, "status")
    if step.is_solved_ahead:
        results = {name: known[step.prefix + name] for name in names}
    else:
        targets = {name: out[step.prefix + name] for name in names if step.prefix + name in out}
        computed = _model_of(step).evaluate(values, set(step.outputs), targets)
        results = {name: computed[name] for name in names}
    for refusal in refusals:
        results["status"] = with_reason(results["status"], refusal.reason, refusal.where)
        for name in step.outputs:
            is_profile = name in profiles_of(_model_of(step))
            where = refusal.where[..., np.newaxis] if is_profile else refusal.where
            results[name] = np.where(where, np.nan, results[name])
    return {step.prefix + name: array for name, array in results.items()}


def _run_formula(step: FormulaStep, known: Arrays, out: Arrays) -> Arrays:
    """The formula's values. One that rests on several models also gets their worst status."""
    values = {name: known[name] for name in step.reads if name != UNSOLVED}
    values[UNSOLVED] = _is_unsolved(known, step.statuses, step.root)
    if step.profiles:
        # The others need the axis down the wall too.
        for name in values.keys() - step.profiles:
            values[name] = values[name][..., np.newaxis]

    shape = np.broadcast_shapes(*map(np.shape, values.values()))
    if math.prod(shape) <= _FORMULA_PIECE:
        result = _formula_values(step, values)
    else:
        fits = step.name in out and out[step.name].shape == shape
        result = out[step.name] if fits else np.empty(shape)
        for piece in rectangles(shape, contiguous_steps(shape, _FORMULA_PIECE)):
            sliced = {name: piece_of(array, piece) for name, array in values.items()}
            result[piece] = _formula_values(step, sliced)

    if len(step.statuses) < 2:
        return {step.name: result}
    statuses = [statuses_of(known[name]) for name in step.statuses]
    worst = np.asarray(functools.reduce(np.maximum, statuses))
    return {step.name: result, f"{step.name}_status": worst}


def _formula_values(step: FormulaStep, values: Arrays) -> Array:
    """Compute the formula. It is NaN where it lacks a solution, unless it asks for `UNSOLVED`."""
    unsolved = values[UNSOLVED]
    if UNSOLVED in step.reads:
        values = values | {UNSOLVED: unsolved.astype(float)}
    result: Array = formula_eval.compute(step.tree, values)
    if UNSOLVED in step.reads or not unsolved.any():
        return result
    # A branch that is not taken must not hide that there is no solution.
    smallest_first = sorted((np.isnan(values[name]) for name in step.reads), key=np.size)
    return np.where(unsolved & functools.reduce(np.logical_or, smallest_first), np.nan, result)


def _solve(step: SolveStep, known: Arrays) -> Arrays:
    """At each point, the first root, and the reason if there is none."""
    # Imported here, because it loads SciPy.
    from . import roots

    excess = _Excess(step, run_steps(step.fixed, known, {}))
    places = roots.scan_places(step.low, step.high)
    scanned = np.empty((len(places), *excess.shape))
    for index, place in enumerate(places):
        scanned[index] = excess.at_all_points(place)
    by_point = scanned.reshape(len(places), -1)
    found = roots.first_roots(excess.at_some_points, places, by_point, step.value)
    is_missed = np.isnan(found)
    reasons = np.full(found.shape, status.OK, status.CODE_TYPE)
    reasons[is_missed] = missed_roots.reasons_for(by_point[:, is_missed], step.worst)
    return {
        step.name: found.reshape(excess.shape),
        step.name + _WHY_MISSING: reasons.reshape(excess.shape),
    }


class _Excess:
    """How far a solve's output lies above its target, as a function of the solved name."""

    def __init__(self, step: SolveStep, known: Arrays) -> None:
        """Keep what the varying steps read of ``known``, both by axis and by point."""
        self._step = step
        reads: set[str] = set()
        profiles: set[str] = set()
        for varying in step.varying:
            if isinstance(varying, ModelStep):
                reads.update(varying.inputs)
            elif isinstance(varying, FormulaStep):
                reads.update(varying.reads, varying.statuses)
                profiles.update(varying.profiles)
        self._inputs = {name: known[name] for name in reads & known.keys()}

        by_point = {
            name: array[..., 0] if name in profiles else array
            for name, array in self._inputs.items()
            if name not in TABLES
        }
        # The shape of the points.
        self.shape = np.broadcast_shapes(*(array.shape for array in by_point.values()))
        # For `at_some_points`: the inputs with a row for each point, and those that all share.
        self._rows: Arrays = {}
        self._shared = {name: array for name, array in self._inputs.items() if name in TABLES}
        for name, array in by_point.items():
            # A pressure here has one depth, and keeps that axis.
            depths = (1,) if name in profiles else ()
            if array.size > 1:
                self._rows[name] = np.broadcast_to(array, self.shape).reshape(-1, *depths)
            else:
                self._shared[name] = array.reshape(depths)

    def at_all_points(self, x: float) -> Floats:
        """The excess with one value at every point. The inputs keep their axes, to share work."""
        return self._given(np.asarray(x), self._inputs)

    def at_some_points(self, x: Floats, numbers: NDArray[np.intp]) -> Floats:
        """The excess at the points with these numbers, each with its own value."""
        chosen = {name: rows[numbers] for name, rows in self._rows.items()}
        return np.broadcast_to(self._given(np.asarray(x), self._shared | chosen), x.shape)

    def _given(self, x: Floats, inputs: Arrays) -> Floats:
        step = self._step
        output: Floats = run_steps(step.varying, inputs | {step.name: x}, {})[step.output]
        if step.is_profile:
            output = output[..., 0]
        return output - step.value
