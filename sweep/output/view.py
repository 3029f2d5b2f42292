"""The slice of a result that a chart or a table shows."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import xarray as xr

from ..schema.result import inputs_read, inputs_without_effect, is_input, methods_of, short_name
from ..schema.sections import ChartSpec, Product
from ..schema.spelling import match_name, parameter_named
from ..util.arrays import Array
from ..util.messages import InputError
from .claims import has_repeats
from .design_envelope import envelope_for
from .governing import GOVERNS, governing_names
from .reshaped import SERIES as SERIES
from .select import select
from .shown_values import check_drawable, find_values
from .view_reader import Reader, is_worded, with_only
from .view_reader import Region as Region
from .wording import level_text

# An index on each of some dimensions.
Position = Mapping[str, int]


class View:
    """Some variables of a result, after selection. Values are read only when asked for.

    ``result`` holds the variables, without the coordinates that an envelope removes. ``selected``
    still has those. ``sizes`` are the dimensions that are left to show.
    """

    def __init__(self, result: xr.Dataset, names: Sequence[str], spec: Product) -> None:
        """Find the named variables, apply the selection, and check the envelope."""
        points = select(result, spec.select)
        self.names, stand_ins = find_values(points, names, spec.envelope)
        # Every variable at the selected points, since a wall's inputs may be among them.
        self.points = points
        self.note = spec.note
        if isinstance(spec, ChartSpec):
            check_drawable(points, self.names, stand_ins)
        self.title: str = result.attrs.get("title", "") if spec.title is None else spec.title
        # For a list of points: the coordinate that the user named, and that stands for it.
        self.named_by: dict[str, str] = {}
        self._side_is_swept = "side" in result.dims

        # What values are read from. It alone has the coordinates of an earlier envelope.
        behind = [stand_ins[x].attrs[GOVERNS] if x in stand_ins else x for x in self.names]
        behind = [name for name in behind if name in points.data_vars]
        self.source = with_only(points, behind, bool(spec.envelope))
        self.selected = self.source.drop_vars(governing_names(self.source))
        dims = [str(dim) for dim in self.selected.dims]
        self.enveloped = [
            match_name("dimension for the envelope", name, dims) for name in spec.envelope
        ]
        # One position on each other axis is enough to learn the envelope's form and its faults.
        corner = self.selected.isel({dim: slice(1) for dim in dims if dim not in self.enveloped})
        form = envelope_for(corner, self.enveloped, [])
        self.envelope_text: str = form.attrs.get("envelope", "")
        self.selected = self.selected.assign(stand_ins)
        self.result = self.selected.drop_vars(
            name
            for name, coordinate in self.selected.coords.items()
            if set(coordinate.dims).intersection(self.enveloped)
        )
        spanned = (str(dim) for name in self.names for dim in self.selected[name].dims)
        self.sizes = {dim: self.selected.sizes[dim] for dim in spanned if dim not in self.enveloped}
        self._reader = Reader(
            self.source, self.selected, list(self.sizes), self.enveloped, self._side_is_swept
        )
        self.sizes[SERIES] = len(self.names)

    def dimension(self, role: str, name: str) -> str:
        """The dimension that a user's name stands for. ``role`` is the key that gave the name.

        The name may be that of a coordinate along a list of points, such as H along ``case``.
        The dimension is then shown by that coordinate.
        """
        known = name if name in self.result.coords else parameter_named(name) or name
        if known not in self.result.coords or known in self.sizes:
            return match_name(f"dimension for {role}:", name, self.sizes)
        dims = [str(dim) for dim in self.result[known].dims]
        if len(dims) != 1 or dims[0] not in self.sizes:
            raise InputError(
                f"{role} = '{name}' is not an axis here: it is fixed, selected, or not taken by "
                f"this model. The axes are: {', '.join(self.sizes)}."
            )
        self.named_by[dims[0]] = known
        return dims[0]

    def coordinate(self, dim: str) -> xr.DataArray:
        """What a dimension is shown by: itself, or a parameter or label of its points."""
        return self.result[self.named_by.get(dim, dim)]

    def levels(self, dim: str) -> Array:
        """A dimension's values. The variables are told apart by model, by output or by both."""
        if dim != SERIES:
            return self.coordinate(dim).to_numpy()
        variables = [self.result[name] for name in self.names]
        several_models = len({variable.attrs.get("model") for variable in variables}) > 1
        several_outputs = len({short_name(variable) for variable in variables}) > 1
        labels = []
        for variable in variables:
            words = []
            # A formula of several models goes by its own name.
            is_of_one = len(methods_of(variable)) < 2
            if several_models and is_of_one:
                words.append(variable.attrs.get("model", ""))
            if several_outputs or not several_models or not is_of_one:
                words.append(short_name(variable))
            if several_models and "side" in variable.attrs and self._mixes_sides():
                words.append(f"({variable.attrs['side']})")
            labels.append(" ".join(words))
        return np.array(labels, object)

    def _mixes_sides(self) -> bool:
        """Whether the variables are for different sides of the wall, with no axis to say so."""
        if self._side_is_swept:
            return False
        is_fixed = "side" in self.result.coords and self.result["side"].size == 1
        shared = level_text(self.result["side"]) if is_fixed else None
        return len({self.result[name].attrs.get("side", shared) for name in self.names}) > 1

    def has_repeats(self, dim: str) -> bool:
        """Whether joined parts share a value of this dimension, and both are still in the view."""
        if dim not in self.selected.indexes or not has_repeats(self.selected[dim]):
            return False
        return not self.selected.indexes[dim].is_unique

    def is_scattered(self, dim: str) -> bool:
        """Whether other inputs change along a dimension too, so that no curve joins its points."""
        if self.has_repeats(dim):
            return True
        inputs = self.input_names()
        # Along an input's own axis, whatever else changes is a formula of it.
        if dim not in self.named_by or dim in inputs:
            return False
        for name in inputs:
            coordinate = self.result[name]
            is_other = coordinate.dims == (dim,) and name != self.named_by[dim]
            if is_other and self.takes(name) and (coordinate != coordinate[0]).any():
                return True
        return False

    def remaining(self, placed: Sequence[str | None]) -> list[str]:
        """The dimensions with a choice of values that have no place yet."""
        used = [dim for dim in placed if dim]
        for dim in used:
            if used.count(dim) > 1:
                raise InputError(f"The dimension {dim} is given two places. Give it one.")
        return [dim for dim, size in self.sizes.items() if size > 1 and dim not in used]

    def positions(self, dims: Sequence[str]) -> Iterator[dict[str, int]]:
        """Every combination of positions on these dimensions, the last varying fastest."""
        ranges = (range(self.sizes[dim]) for dim in dims)
        return (dict(zip(dims, index, strict=True)) for index in itertools.product(*ranges))

    def count(self, dims: Sequence[str]) -> int:
        """How many combinations of positions these dimensions have."""
        return math.prod(self.sizes[dim] for dim in dims)

    def variable(self, position: Position | None = None) -> xr.DataArray:
        """The variable at this position, for its attributes."""
        series = position.get(SERIES, 0) if position else 0
        return self.result[self.names[series]]

    def read(
        self, position: Region, dims: Sequence[str], true_status: bool = False
    ) -> tuple[Array, Array]:
        """Values and statuses over ``dims``, at a position (by default the first) on the others.

        A position on one of ``dims`` is a slice of it. A value at a point without a solution, such
        as that of a formula with ``unsolved``, is marked as a caution, unless ``true_status``.
        """
        each = [
            self._reader.values(name, position, _but_series(dims), true_status)
            for name in self._names_at(position, dims)
        ]
        values = _joined([own_values for own_values, _ in each], dims)
        statuses = _joined([own_statuses for _, own_statuses in each], dims)
        return values, statuses

    def read_reasons(
        self, position: Region, dims: Sequence[str], true_status: bool = False
    ) -> Array:
        """For each cell of `read`, a code of ``status.REASONS`` that agrees with its status.

        It is the bare status where the result has no reason. That may also be one of the two
        statuses that only views give, which ``REASONS`` lacks.
        """
        each = [
            self._reader.reasons(name, position, _but_series(dims), true_status)
            for name in self._names_at(position, dims)
        ]
        return _joined(each, dims)

    def is_worded(self, name: str) -> bool:
        """Whether a variable is shown in words: a status, a reason or a governing case."""
        return is_worded(self.selected[name])

    def read_words(self, position: Region, dims: Sequence[str]) -> Array:
        """For each cell of `read`, its text. It is empty for a variable that is not worded."""
        each = [
            self._reader.words(name, position, _but_series(dims))
            for name in self._names_at(position, dims)
        ]
        return _joined(each, dims)

    def read_governing(self, position: Region, dims: Sequence[str]) -> Array:
        """For each cell of `read`, the case that governs its variable, as in 'kv = -0.1'.

        It is empty where there is no solution, or no envelope, or the result does not tell.
        """
        each = [
            self._reader.governing(name, position, _but_series(dims))
            for name in self._names_at(position, dims)
        ]
        return _joined(each, dims)

    def _names_at(self, position: Region, dims: Sequence[str]) -> list[str]:
        """The variables that a reading covers: all of them, or the one at the position."""
        if SERIES in dims:
            return self.names
        series = position.get(SERIES, 0)
        assert not isinstance(series, slice)
        return [self.names[series]]

    def subject(self, name: str) -> str | None:
        """The variable itself, or the one that a governing case holds for, if the result has it."""
        return self._reader.subject(name)

    def input_names(self) -> list[str]:
        """The coordinates that are parameters or defined names."""
        return [str(name) for name, x in self.result.coords.variables.items() if is_input(name, x)]

    def fixed(self, placed: Sequence[str] = ()) -> dict[str, xr.DataArray]:
        """The coordinates with one value, other than those on the placed dimensions."""
        fixed = {}
        for name, coordinate in self.result.coords.items():
            if coordinate.size != 1 or set(coordinate.dims).intersection(placed):
                continue
            # A study with one uncertain parameter lists it, even beside values that have no index.
            is_unused_list = name == "parameter" and coordinate.ndim and name not in self.sizes
            if self.takes(str(name)) and not is_unused_list:
                fixed[str(name)] = coordinate.squeeze()
        return fixed

    def inputs_along(self, dim: str) -> dict[str, xr.DataArray]:
        """The inputs that change along a dimension and played a part, but the one that names it."""
        return {
            str(name): coordinate
            for name, coordinate in self.selected.coords.items()
            if coordinate.dims == (dim,)
            and name != self.named_by.get(dim, dim)
            and is_input(name, coordinate)
            and self.is_decided_by(str(name))
            and coordinate.notnull().any()
        }

    def inputs_of_points(self, dim: str) -> dict[str, xr.DataArray]:
        """As `inputs_along`, for a list of points such as walls. An input's own axis has none."""
        if dim in self.selected.coords and is_input(dim, self.selected[dim]):
            return {}
        return self.inputs_along(dim)

    def takes(self, name: str) -> bool:
        """Whether this coordinate is a label, or an input that any of the variables reads."""
        return self._is_label(name) or any(self._reads(key, name) for key in self.names)

    def is_decided_by(self, name: str) -> bool:
        """As `takes`, but false for an input that is read and plays no part."""
        return self._is_label(name) or any(
            self._reads(key, name) and name not in inputs_without_effect(self.selected[key])
            for key in self.names
        )

    def _is_label(self, name: str) -> bool:
        return name not in self.selected.coords or not is_input(name, self.selected.variables[name])

    def _reads(self, variable: str, name: str) -> bool:
        read = inputs_read(self.selected[variable])
        return read is None or name in read


def _but_series(dims: Sequence[str]) -> list[str]:
    return [dim for dim in dims if dim != SERIES]


def _joined(arrays: Sequence[Array], dims: Sequence[str]) -> Array:
    """The arrays of all variables as one, or the only array if they are not among ``dims``."""
    return np.stack(arrays, dims.index(SERIES)) if SERIES in dims else arrays[0]
