"""Computing a model's outputs for one list of arguments, on NumPy's arrays."""

import math
from collections.abc import Sequence

import numpy as np

from earthsweep.kernels import status

from ..engine.reasons import STATUS_TYPE, store_statuses
from ..models.lookup import profiles_of
from ..models.model import Model
from ..schema.quantities import TABLES
from ..study.reasons import REASON
from ..util.arrays import Array, Arrays, Mask, contiguous_steps, piece_of, rectangles
from ..util.messages import InputError
from .arguments import Argument
from .checks import Checks

Shape = tuple[int, ...]

# Many points are computed in pieces whose intermediate arrays take about so many bytes.
_WORKING_BYTES = 64_000_000
_CODE_TYPES = {"status": STATUS_TYPE, REASON: status.CODE_TYPE}
# What a point has if one of its inputs is NaN or out of range. Any other output is NaN.
_IF_INVALID = {"status": status.INVALID_INPUT, REASON: status.FORMULA_OUT_OF_RANGE}


class Computation:
    """A model with its outputs and fixed values, checked for arguments of certain names."""

    def __init__(
        self, model: Model, outputs: Sequence[str], fixed: Arrays, names: Sequence[str]
    ) -> None:
        """All names are the model's own spellings, and the ``fixed`` values are in range."""
        self.model = model
        self.arguments = [Argument(model, name) for name in names]
        self._checks = Checks(model, outputs, fixed, self.arguments)
        self._constants = self._checks.constants
        self._wanted = frozenset(outputs).difference(_CODE_TYPES)
        # The points down the wall, and for each output its type and its axis of those, if any.
        self.depth_ratio = self._constants.get("depth_ratio", np.empty(0))
        self.dtypes = {name: np.dtype(_CODE_TYPES.get(name, np.float64)) for name in outputs}
        profiles = profiles_of(model)
        self.depths = {x: self.depth_ratio.shape if x in profiles else () for x in outputs}
        bytes_per_point = model.working_bytes + 16 * self.depth_ratio.size
        self._most_points = max(1, _WORKING_BYTES // bytes_per_point)

    def of_one_wall(self, given: Sequence[object]) -> Arrays | None:
        """Return the outputs if each argument is one plain value in range, and else None.

        This is the short way for an optimiser's calls. `of_arrays` gives the same.
        """
        if not self._checks.are_done:
            return None
        values = self._constants.copy()
        for argument, value in zip(self.arguments, given, strict=True):
            array = argument.single(value)
            if array is None:
                return None
            values[argument.name] = array
        results = self._empty_results(())
        self._compute(values, results)
        return results

    def of_arrays(self, given: Sequence[object]) -> Arrays:
        """Return the outputs over the shape to which the arguments broadcast."""
        arrays = {x.name: x.as_array(value) for x, value in zip(self.arguments, given, strict=True)}
        shape = self.shape_of([array.shape for array in arrays.values()])
        results = self._empty_results(shape)
        points = math.prod(shape)
        if points == 0:
            return results
        arrays = _with_axes(arrays, len(shape))
        if points <= self._most_points:
            self._compute_piece(arrays, shape, results)
            return results
        for piece in rectangles(shape, contiguous_steps(shape, self._most_points)):
            sliced = {name: piece_of(array, piece) for name, array in arrays.items()}
            views = {name: array[piece] for name, array in results.items()}
            self._compute_piece(sliced, tuple(cut.stop - cut.start for cut in piece), views)
        return results

    def shape_of(self, shapes: Sequence[Shape]) -> Shape:
        """Return the shape to which those of the arguments broadcast, or refuse them."""
        distinct = set(shapes) - {()}
        if len(distinct) <= 1:
            return distinct.pop() if distinct else ()
        try:
            return np.broadcast_shapes(*distinct)
        except ValueError:
            raise self.mismatch_error(shapes) from None

    def mismatch_error(self, shapes: Sequence[Shape]) -> InputError:
        """Return the error for arguments of these shapes that cannot be paired."""
        pairs = zip(self.arguments, shapes, strict=True)
        listed = ", ".join(f"{argument.name} {shape}" for argument, shape in pairs if shape)
        return InputError(
            f"These do not line up point by point, by shape or by coordinates: {listed}."
        )

    def _empty_results(self, shape: Shape) -> Arrays:
        results = {}
        for name, dtype in self.dtypes.items():
            results[name] = np.empty(shape + self.depths[name], dtype)
        return results

    def _compute_piece(self, arrays: Arrays, shape: Shape, results: Arrays) -> None:
        """Fill ``results``. The model never sees a point that has an input out of range."""
        is_valid = self._valid_points(arrays, shape)
        if is_valid is None:
            self._check_and_compute(arrays, len(shape), results)
            return
        for name, array in results.items():
            array[...] = _IF_INVALID.get(name, np.nan)
        count = int(np.count_nonzero(is_valid))
        if count == 0:
            return
        valid = {name: _at_points(array, is_valid) for name, array in arrays.items()}
        found = self._empty_results((count,))
        self._check_and_compute(valid, 1, found)
        for name, array in results.items():
            array[is_valid] = found[name]

    def _valid_points(self, arrays: Arrays, shape: Shape) -> Mask | None:
        """Return where all the arguments are in range, or None if they are everywhere."""
        is_valid = None
        for argument in self.arguments:
            is_outside = argument.outside(arrays[argument.name])
            if is_outside is not None:
                if is_valid is None:
                    is_valid = np.ones(shape, bool)
                is_valid &= ~is_outside
        return is_valid

    def _check_and_compute(self, arrays: Arrays, axes: int, results: Arrays) -> None:
        if not self._checks.are_done:
            self._checks.check_values(arrays)
        self._compute(_with_axes(self._constants, axes) | arrays, results)

    def _compute(self, values: Arrays, results: Arrays) -> None:
        """Run the model on values that are in range, and leave its outputs in ``results``."""
        direct = results
        if REASON in results:
            # A kernel that writes straight into a status drops the reasons.
            direct = {name: results[name] for name in self._wanted}
        found = self.model.evaluate(values, self._wanted, direct)
        for name, target in results.items():
            if name == "status":
                store_statuses(found["status"], target)
            elif name == REASON:
                target[...] = found["status"]
            elif found[name] is not target:
                target[...] = found[name]


def _with_axes(arrays: Arrays, axes: int) -> Arrays:
    """Return the arrays with so many axes each, as a model gets them in a study."""
    lined_up = dict(arrays)
    for name, array in arrays.items():
        if array.ndim < axes and name not in TABLES:
            lined_up[name] = array.reshape((1,) * (axes - array.ndim) + array.shape)
    return lined_up


def _at_points(array: Array, is_chosen: Mask) -> Array:
    """Return an argument's values at the chosen points, in one row. A single value stays single."""
    if array.size == 1:
        return array.reshape(1)
    return np.broadcast_to(array, is_chosen.shape)[is_chosen]
