"""A view of a sampled result, which knows its statistics' intervals and what a model takes."""

import functools
from collections.abc import Sequence

import numpy as np
import xarray as xr

from ..schema.result import find_statistic, statistic_of, subject_of
from ..schema.sections import Product
from ..util.arrays import Array, Mask
from .select import NOT_APPLICABLE
from .uncertain import OTHER_PARAMETER, PARAMETER, Parameters, is_second_order
from .view import SERIES, Position, Region, View

# The statistics that say something of a parameter, or of a pair.
INDICES = ("S1", "ST", "S2", "S1_conf", "ST_conf", "S2_conf", "mu_star", "sigma", "mu_star_conf")


class SampledView(View):
    """A view for the eye: the index of an input that is not taken is not applicable, and not 0."""

    def __init__(
        self, result: xr.Dataset, names: Sequence[str], spec: Product, by_subject: bool = False
    ) -> None:
        """With ``by_subject``, a variable stands for all the indices of its output."""
        super().__init__(result, names, spec)
        self._whole = result
        self._spec = spec
        self._by_subject = by_subject
        self._companions: dict[str, View] = {}

    @functools.cached_property
    def parameters(self) -> Parameters:
        """What the indices are of."""
        return Parameters(self.result)

    def levels(self, dim: str) -> Array:
        """As `View.levels`. A variable that stands for its output is named by that."""
        levels = super().levels(dim)
        if dim != SERIES or not self._by_subject:
            return levels
        suffix = f"_{statistic_of(self.variable())}"
        labels = (" ".join(x.removesuffix(suffix) for x in level.split(" ")) for level in levels)
        return np.array(list(labels), object)

    def read(
        self, position: Region, dims: Sequence[str], true_status: bool = False
    ) -> tuple[Array, Array]:
        """As `View.read`, without the indices that stand for nothing."""
        values, statuses = super().read(position, dims, true_status)
        is_void = self.is_not_taken(position, dims) | self.is_of_other_order(position, dims)
        if not is_void.any():
            return values, statuses
        return np.where(is_void, np.nan, values), np.where(is_void, NOT_APPLICABLE, statuses)

    def is_not_taken(self, position: Region, dims: Sequence[str]) -> Mask:
        """For each cell of `read`, whether it is the index of an input that is not taken."""
        is_ignored = self._not_taken
        if OTHER_PARAMETER in self.result.coords:
            is_ignored = is_ignored | self._others_not_taken
        return self._cells(is_ignored, position, dims)

    def is_of_other_order(self, position: Region, dims: Sequence[str]) -> Mask:
        """For each cell of `read`, whether it is a pair's first-order index, or the reverse."""
        return self._cells(self._of_other_order, position, dims)

    @functools.cached_property
    def _not_taken(self) -> xr.Variable:
        return self._not_taken_along(PARAMETER)

    @functools.cached_property
    def _others_not_taken(self) -> xr.Variable:
        is_pair = [is_second_order(self.result[name]) for name in self.names]
        return self._not_taken_along(OTHER_PARAMETER) & xr.Variable(SERIES, is_pair)

    def _not_taken_along(self, name: str) -> xr.Variable:
        """For each variable and each entry of a coordinate, whether it is a void index."""
        if name not in self.result.coords:
            return xr.Variable((), False)
        entries = self.result[name]
        rows = [
            [
                statistic_of(variable) in INDICES and not self.parameters.is_taken(str(x), variable)
                for x in entries.to_numpy().flat
            ]
            for variable in (self.result[key] for key in self.names)
        ]
        return xr.Variable((SERIES, *entries.dims), np.reshape(rows, (-1, *entries.shape)))

    @functools.cached_property
    def _of_other_order(self) -> xr.Variable:
        is_pair = np.array([len(self.parameters.parts(x)) > 1 for x in self.parameters.names])
        if PARAMETER not in self.sizes or not is_pair.any():
            return xr.Variable((), False)
        rows = [
            (is_pair != is_second_order(variable)) & (PARAMETER in variable.dims)
            for variable in (self.result[name] for name in self.names)
        ]
        return xr.Variable((SERIES, PARAMETER), np.array(rows))

    @staticmethod
    def _cells(mask: xr.Variable, position: Region, dims: Sequence[str]) -> Mask:
        """A mask at a position, in a shape that broadcasts to that of a reading over ``dims``."""
        index = {
            dim: position.get(str(dim), slice(None) if dim in dims else 0) for dim in mask.dims
        }
        spread: xr.Variable = mask.isel(index).set_dims(dims)
        return np.asarray(spread.transpose(*dims), bool)

    def companion(self, position: Position, statistic: str) -> str | None:
        """The name of another statistic of the same output as the variable at this position."""
        return find_statistic(self._whole, subject_of(self.variable(position)), statistic)

    def read_statistic(self, statistic: str, position: Position, dims: Sequence[str]) -> Array:
        """The values of a `companion`, over ``dims``. They are NaN if the result lacks it."""
        name = self.companion(position, statistic)
        shape = [self.sizes[dim] for dim in dims]
        if name is None:
            return np.full(shape, np.nan)
        if name not in self._companions:
            self._companions[name] = View(self._whole, [name], self._spec)
        view = self._companions[name]
        own_dims = [dim for dim in dims if dim in view.sizes]
        values, _ = view.read({**position, SERIES: 0}, own_dims)
        spread: xr.Variable = xr.Variable(own_dims, values).set_dims(dims, shape)
        return np.where(self.is_not_taken(position, dims), np.nan, spread.to_numpy())

    def read_half_widths(self, position: Position, dims: Sequence[str]) -> Array:
        """The half-widths of the 95% intervals of the variable at a position, or NaN."""
        return self.read_statistic(f"{statistic_of(self.variable(position))}_conf", position, dims)
