"""A design table: rows by columns, with a section for each combination of the other dimensions."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

import xarray as xr

from ...schema.result import units_of
from ...schema.sections import TableSpec
from ..captions import TABLE_LETTERS, gaps_explained, notes_of
from ..level_names import level_names, setting_text, which_point
from ..view import SERIES, View
from .cells import Row, Section, Size, value_cell, values_note, with_units, worded_cells


@dataclass(frozen=True)
class DesignTable:
    """A view, and the dimensions that run down, across and from section to section."""

    view: View
    spec: TableSpec
    rows: list[str]
    columns: list[str]
    others: list[str]

    @property
    def size(self) -> Size:
        """Its size, without the columns of inputs."""
        count = self.view.count
        return Size(count(self.others), count(self.rows), len(self.rows) + count(self.columns))

    @property
    def key_columns(self) -> int:
        """How many columns say which row it is."""
        return len(self.rows)

    @functools.cached_property
    def notes(self) -> list[str]:
        """What the values are, and all that decided them but for the columns of inputs."""
        placed = self.rows + self.columns + self.others
        notes = notes_of(self.view, placed, self.rows, TABLE_LETTERS)
        return [values_note(self.view), *notes, *gaps_explained(self.view)]

    @functools.cached_property
    def inputs(self) -> dict[str, xr.DataArray]:
        """Where rows are walls, their own inputs, which go in the last columns."""
        inputs: dict[str, xr.DataArray] = {}
        for dim in self.rows:
            inputs |= self.view.inputs_of_points(dim)
        return inputs

    def sections(self) -> Iterator[Section]:
        """Each section in turn. Its values are read when its rows are."""
        header = self._header()
        for position in self.view.positions(self.others):
            yield Section(self._settings(position), header, self._rows(position), len(self.inputs))

    def _header(self) -> list[str]:
        """The titles of the rows' keys, the values and the inputs."""
        view = self.view
        header = []
        for dim in self.rows:
            if dim == SERIES:
                header.append(dim)
            else:
                header.append(with_units(str(view.coordinate(dim).name), view.coordinate(dim)))
        if self.columns:
            header += [self._settings(column) for column in view.positions(self.columns)]
        elif len(view.names) == 1:
            header.append(with_units(view.names[0], view.variable()))
        else:
            header.append("value")
        return header + [with_units(name, coordinate) for name, coordinate in self.inputs.items()]

    def _settings(self, position: dict[str, int]) -> str:
        """A position in words, such as 'kh = 0.2; H = 5 m'."""
        settings = []
        for dim, index in position.items():
            text = setting_text(self.view, dim, index)
            if dim == SERIES:
                text = with_units(text, self.view.variable({dim: index}))
            settings.append(text)
        return "; ".join(settings)

    def _rows(self, section: dict[str, int]) -> Iterator[Row]:
        """The rows of the section at this position."""
        view = self.view
        values, statuses = view.read(section, self.rows + self.columns)
        variables = [view.result[name] for name in view.names]
        has_units = [bool(units_of(variable)) for variable in variables]
        own_dims = [dim for dim in self.rows + self.columns if dim != SERIES]
        words = {
            series: worded_cells(view, section | {SERIES: series}, own_dims)
            for series, name in enumerate(view.names)
            if view.is_worded(name) and section.get(SERIES, series) == series
        }
        keys = {dim: self.row_keys(dim) for dim in self.rows}
        inputs = [(str(own.dims[0]), own.to_numpy().tolist()) for own in self.inputs.values()]
        for row in view.positions(self.rows):
            cells = [keys[dim][index] for dim, index in row.items()]
            for column in view.positions(self.columns):
                index = (*row.values(), *column.values())
                series = (section | row | column).get(SERIES, 0)
                code = int(statuses[index])
                if series in words:
                    cell = words[series][tuple((row | column)[dim] for dim in own_dims)]
                    cells.append("-" if cell == "" else cell)
                else:
                    value = float(values[index])
                    cells.append(value_cell(value, code, has_units[series], self.spec.digits))
            yield cells + [own[row[dim]] for dim, own in inputs]

    def row_keys(self, dim: str) -> Row:
        """What names each row along a dimension: its number, unless that does not tell it apart."""
        view = self.view
        levels: Row = view.levels(dim).tolist()
        if dim == SERIES:
            return levels
        named_by = view.coordinate(dim).name
        indices = range(len(levels))
        if view.has_repeats(dim) or (named_by != dim and len(set(levels)) < len(levels)):
            names = level_names(view, dim, indices)
            return [name + which_point(view, dim, index) for index, name in enumerate(names)]
        if named_by == "case" or named_by not in view.result.coords:
            return list(level_names(view, dim, indices))
        return levels
