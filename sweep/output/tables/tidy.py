"""A tidy table: one point a row, with its coordinates, its values and each model's status."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr

from earthsweep.kernels import status

from ...schema.result import (
    LATER_STATISTIC,
    is_input,
    is_of_input,
    is_status,
    status_name,
    units_of,
)
from ...schema.sections import TableSpec
from ...util.arrays import Arrays, contiguous_steps, rectangles
from ..captions import TABLE_LETTERS, gaps_explained, notes_of
from ..select import FLAG_NAMES
from ..view import SERIES, Region, View
from .cells import Cell, Row, Section, Size, value_cell, with_units, worded_cells

_ROWS_AT_ONCE = 100_000


class Piece(NamedTuple):
    """Some consecutive rows of a tidy table."""

    columns: Arrays
    # For each column of values, their statuses.
    statuses: Arrays


@dataclass(frozen=True)
class TidyTable:
    """A view, with a row for each of its points."""

    view: View
    spec: TableSpec

    @property
    def dims(self) -> list[str]:
        return [dim for dim in self.view.sizes if dim != SERIES]

    @property
    def coordinates(self) -> dict[str, xr.DataArray]:
        """The columns that say which point a row is: the axes first."""
        view = self.view
        along = [
            str(name)
            for name, coordinate in view.result.coords.items()
            if coordinate.ndim and set(coordinate.dims) <= set(self.dims) and view.takes(str(name))
        ]
        return {name: view.result[name] for name in dict.fromkeys(self.dims + along)}

    @property
    def size(self) -> Size:
        return Size(1, self.view.count(self.dims), len(self._header()))

    @property
    def key_columns(self) -> int:
        """How many columns say which row it is."""
        return len(self.dims)

    @functools.cached_property
    def notes(self) -> list[str]:
        """All that decided the values, but for what has a column."""
        notes = notes_of(self.view, self.dims, self.dims, TABLE_LETTERS)
        return notes + gaps_explained(self.view)

    @property
    def last_names(self) -> list[str]:
        """The values that follow the statuses, so that those keep their place for programs."""
        view = self.view
        later = [name for name in view.names if LATER_STATISTIC in view.result[name].attrs]
        of_inputs = [name for name in view.names if is_of_input(view.result[name])]
        earlier = dict.fromkeys(of_inputs + self._worded_names)
        return [name for name in earlier if name not in later] + later

    @property
    def _worded_names(self) -> list[str]:
        """The values in words, but for statuses, which have columns anyway."""
        view = self.view
        return [x for x in view.names if view.is_worded(x) and not is_status(view.result[x])]

    def pieces(self) -> Iterator[Piece]:
        """All the rows, a bounded number at a time."""
        shape = [self.view.sizes[dim] for dim in self.dims]
        for slices in rectangles(shape, contiguous_steps(shape, _ROWS_AT_ONCE)):
            yield self._piece(dict(zip(self.dims, slices, strict=True)))

    def sections(self) -> Iterator[Section]:
        """Its one section."""
        yield Section("", self._header(), self._rows())

    def _piece(self, slices: dict[str, slice]) -> Piece:
        """Read the rows of one rectangle of points."""
        sizes = {dim: own.stop - own.start for dim, own in slices.items()}
        columns: Arrays = {}
        for name, coordinate in self.coordinates.items():
            own = coordinate.variable.isel(slices, missing_dims="ignore")
            columns[name] = own.set_dims(sizes).transpose(*sizes).to_numpy().ravel()
        statuses: Arrays = {}
        for series, name in enumerate(self.view.names):
            position: Region = {**slices, SERIES: series}
            values, codes = self.view.read(position, self.dims, true_status=True)
            if name in self._worded_names:
                values = worded_cells(self.view, position, self.dims)
            columns[name] = values.ravel()
            statuses[name] = codes.ravel()
        status_columns = self._status_columns()
        for title, name in status_columns.items():
            columns[title] = np.array(FLAG_NAMES)[statuses[name]]
        for name in self.last_names:
            columns[name] = columns.pop(name)
        in_words = {*status_columns, *self._worded_names}
        of_values = {name: own for name, own in statuses.items() if name not in in_words}
        return Piece(columns, of_values)

    def _status_columns(self) -> dict[str, str]:
        """The title of each column of statuses, and a variable that has those statuses."""
        titles = {}
        for name in self.view.names:
            title = status_name(self.view.result, name)
            if title is not None:
                titles[title] = name
        return titles or {"status": self.view.names[-1]}

    def _header(self) -> list[str]:
        """The titles of the coordinates, the values and the statuses."""
        result = self.view.result
        coordinates = [_title(name, coordinate) for name, coordinate in self.coordinates.items()]
        values = {name: with_units(name, result[name]) for name in self.view.names}
        statuses = [title for title in self._status_columns() if title not in values]
        last = [values.pop(name) for name in self.last_names]
        return [*coordinates, *values.values(), *statuses, *last]

    def _rows(self) -> Iterator[Row]:
        """Every row, as cells."""
        for piece in self.pieces():
            columns = {name: column.tolist() for name, column in piece.columns.items()}
            for name, codes in piece.statuses.items():
                has_units = bool(units_of(self.view.result[name]))
                pairs = zip(columns[name], codes.tolist(), strict=True)
                columns[name] = [self._cell(value, code, has_units) for value, code in pairs]
            for cells in zip(*columns.values(), strict=True):
                yield list(cells)

    def _cell(self, value: float, code: int, has_units: bool) -> Cell:
        """A value's cell. The status has its own column, so a missing value is left empty."""
        if math.isnan(value):
            return ""
        return value_cell(value, min(code, status.CAUTION), has_units, self.spec.digits)


def _title(name: str, coordinate: xr.DataArray) -> str:
    """The title of a coordinate's column."""
    return with_units(column_name(name, coordinate), coordinate)


def column_name(name: str, coordinate: xr.DataArray) -> str:
    """The name of a coordinate's column. A wall's label keeps that of the user's own table."""
    is_label = coordinate.dims == ("case",) and not is_input(name, coordinate)
    if is_label and "units" not in coordinate.attrs:
        return str(coordinate.attrs.get("long_name", name))
    return name
