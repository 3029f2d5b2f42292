"""How much of a formula's value may be rounding.

The formulas are computed again on a few samples, with the models' outputs and each operation's
result shaken in their last digits. A worst-case bound would not do: along a chain of differences
it grows exponentially, although the errors cancel.
"""

from collections.abc import Iterable

import numpy as np

from ..inputs.formula_eval import COMPARISONS, OPERATIONS, SWITCHES, Tree
from ..inputs.formula_parser import UNSOLVED
from ..sampling.estimate import OUTPUT_ERROR
from ..study.steps import FormulaStep, ModelStep, SolveStep, Step
from ..util.arrays import Array, Arrays
from .evaluate_steps import where_unsolved

# The relative error of one operation, with a wide margin.
_OPERATION_ERROR = 1e-14
# How many samples are looked at, and how often each is shaken.
_SAMPLES = 15
_SHAKES = 4
# The operations that do not round.
_EXACT = SWITCHES | {"negative", "abs", "min", "max"}
# Every array here ends in axes of samples, depths and trials. The first trial is not shaken.
_SAMPLE_AXIS = -3
_TRIAL_AXIS = -1


def rounding_errors(steps: Iterable[Step], known: Arrays, length: int) -> Arrays:
    """Each formula's rounding error at each point, from the first of ``length`` samples.

    It is their median, so that a comparison's rare near-tie does not count. Like the sums of
    samples, each array ends in an axis of its own, here of length 1.
    """
    shaker = _Shaker(known, min(length, _SAMPLES))
    typical_errors: Arrays = {}
    with np.errstate(all="ignore"):
        for step in steps:
            if isinstance(step, ModelStep):
                shaker.inexact.update(step.prefix + output for output in step.outputs)
            elif isinstance(step, FormulaStep):
                trials = shaker.run(step)
                errors = abs(trials - trials[..., :1])
                errors = np.where(np.isfinite(errors), errors, 0.0).max(_TRIAL_AXIS)
                typical = np.median(errors, axis=-2)
                typical_errors[step.name] = typical[..., np.newaxis] if step.profiles else typical
            elif isinstance(step, SolveStep):
                shaker.inexact.add(step.name)
    return typical_errors


class _Shaker:
    """Computes formulas on the first samples, in several trials that round differently."""

    def __init__(self, known: Arrays, samples: int) -> None:
        self._known = known
        self._samples = samples
        self._trials: Arrays = {}
        # Seeded, so that every worker shakes alike.
        self._generator = np.random.default_rng(0)
        # The names that are not exact as they stand: the models' outputs, and a root.
        self.inexact: set[str] = set()

    def run(self, step: FormulaStep) -> Array:
        """The formula's trials, which later formulas then read."""
        for name in step.reads:
            if name == UNSOLVED:
                unsolved = where_unsolved([step], step.name, self._known)
                self._trials[name] = self._first_samples(unsolved.astype(float), is_profile=False)
            elif name not in self._trials:
                values = self._first_samples(self._known[name], name in step.profiles)
                if name in self.inexact:
                    values = self._shaken(values, OUTPUT_ERROR)
                self._trials[name] = values
        self._trials[step.name] = self._value_of(step.tree)
        return self._trials[step.name]

    def _first_samples(self, array: Array, is_profile: bool) -> Array:
        """The first samples of a variable, with the axes of depths and trials."""
        if not is_profile:
            array = array[..., np.newaxis]
        return np.atleast_2d(array)[..., : self._samples, :, np.newaxis]

    def _shaken(self, values: Array, error: float) -> Array:
        """The values with a random relative error of this size, in all trials but the first."""
        factors = np.append(1.0, 1 + error * self._generator.standard_normal(_SHAKES))
        shaken: Array = values * factors
        return shaken

    def _value_of(self, tree: Tree) -> Array:
        """The trials of a formula's tree, or of a branch of it."""
        if isinstance(tree, str):
            return self._trials[tree]
        if not isinstance(tree, tuple):
            return np.full((1, 1, 1), tree)
        operation = tree[0]
        operands = [self._value_of(operand) for operand in tree[1:]]
        if operation in COMPARISONS:
            return _compared(operation, *operands)
        if operation in SWITCHES:
            # To be true is to differ from 0, which is a comparison too.
            conditions = 1 if operation == "where" else len(operands)
            for index in range(conditions):
                operands[index] = _compared("!=", operands[index], np.zeros((1, 1, 1)))
        result = np.asarray(OPERATIONS[operation](*operands), np.float64)
        # A division by exactly 0 must not come out with either sign, for a later min to pick up.
        result = np.where(np.isfinite(result[..., :1]), result, result[..., :1])
        return result if operation in _EXACT else self._shaken(result, _OPERATION_ERROR)


def _compared(operation: str, left: Array, right: Array) -> Array:
    """A comparison's trials. The shaken ones have the other outcome where rounding decides it."""
    outcome = OPERATIONS[operation](left[..., :1], right[..., :1])
    gaps = left - right
    gap = gaps[..., :1]
    is_close = np.isfinite(gap) & (abs(gap) <= abs(gaps - gap).max(_TRIAL_AXIS, keepdims=True))
    # Ties that are all exact are no accident, as when a crack's depth is capped at the height.
    is_accident = (is_close & (gap != 0)).any(_SAMPLE_AXIS, keepdims=True)
    is_shaken = np.arange(1 + _SHAKES) > 0
    return np.where(is_close & is_accident & is_shaken, 1 - outcome, outcome)
