"""Reading a planned table into its printed form, with headings by symbols or by names."""

import itertools
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import xarray as xr

from earthsweep.kernels import status

from ...schema.result import is_input, statistic_of, units_of
from ...util.arrays import Array
from ..captions import users_notes
from ..sampled_view import SampledView
from ..uncertain import NOT_TAKEN, PARAMETER
from ..view import SERIES, Position, View
from ..view_meaning import meaning_notes
from ..wording import one_line, short_text, typeset
from .cells import (
    CAUTION,
    MARKS,
    Cell,
    ValueCell,
    cell_text,
    is_number_of_case,
    value_cell,
    values_note,
    worded_cells,
)
from .design import DesignTable
from .footnotes import causes_of, gap_note, lettered
from .intervals import interval_entry
from .planning import Table
from .printed import BLANK, DASH, Block, Column, Entry, Heading, Printed, Row, number_entry
from .printed_headings import Names, spanning_headings, users_text
from .tidy import TidyTable, column_name

# Every page repeats a note of up to so many letters, and so many of what the values mean.
_MOST_REPEATED = 240
_MOST_OF_MEANINGS = 800
# The words of a cell that is left blank. No text of a user's keeps this character.
_NOTHING = "\x1e"
_CONDITIONS = ("Fixed: ", "Envelope: ", "Sampling: ")
_NAMED_FOOTNOTES = {
    MARKS[status.CAUTION]: f"{CAUTION.capitalize()}.",
    MARKS[status.SELF_SUPPORTING]: "Self-supporting.",
}


class _Side(NamedTuple):
    """A column beside the values: its title, and its entry in each row of a section."""

    title: str
    entries: list[Entry]
    has_words: bool


class _Values(NamedTuple):
    """The values of one section. Each array has the section's rows and columns."""

    numbers: Array
    # Which of the view's variables each cell shows.
    series: Array
    causes: Array
    # The cell of a worded value, and None for any other.
    words: Array
    # The half-width of a statistic's interval, and NaN for any other value.
    half_widths: Array


def printed_table(table: Table) -> Printed:
    """Read the whole of a table, as it is to be printed. By default its headings are symbols."""
    view = table.view
    # Only the layout by symbols has room for intervals, so it serves statistics by name too.
    has_statistics = isinstance(view, SampledView) and "sample" not in view.sizes
    if table.spec.headings == "names" and not has_statistics:
        return _by_names(table)
    return _by_symbols(table)


def _by_symbols(table: Table) -> Printed:
    """The table with spanning headings, row keys that are not repeated, dashes and footnotes."""
    view = table.view
    names = Names(view, has_symbols=table.spec.headings != "names")
    # The values have the first claim on a symbol.
    names.levels(SERIES)
    if isinstance(table, DesignTable):
        down, across, others = table.rows, table.columns, table.others
        keys, last = _design_sides(table, names)
    else:
        down, across, others = table.dims, [SERIES], []
        keys, last = _tidy_sides(table, names)
    if not keys and len(across) > 1:
        # The names of the lines of headings need a column to stand in.
        keys = [_Side("", [BLANK], has_words=False)]

    sections = [(at, _read(view, at, down, across)) for at in view.positions(others)]
    causes = {int(cause) for _, values in sections for cause in np.unique(values.causes)}
    marks, footnotes = lettered(causes, view, table.notes)
    repeats = _repeats(keys, view.count(down))
    blocks = []
    for position, values in sections:
        rows = []
        for place, entries in enumerate(_entries(table, values, marks)):
            before = [key.entries[place] for key in keys]
            after = [side.entries[place] for side in last]
            rows.append(Row([*before, *entries, *after], repeats[place]))
        blocks.append(Block(names.settings(position), rows))

    titles = [[side.title for side in sides] for sides in (keys, last)]
    headings = spanning_headings(names, view, across, *titles)
    is_worded = np.array(
        [view.is_worded(name) and not is_number_of_case(view.result[name]) for name in view.names]
    )
    worded_columns = np.all([is_worded[values.series].all(0) for _, values in sections], axis=0)
    has_words = [
        *(key.has_words for key in keys),
        *worded_columns.tolist(),
        *(side.has_words for side in last),
    ]
    in_footnotes = [gap_note(view, table.notes, series) for series in range(len(view.names))]
    remaining = [note for note in table.notes if note not in in_footnotes]
    page_notes, notes = _notes(view, names.values_note(), remaining)
    page_notes = list(map(typeset, page_notes))
    columns = list(itertools.starmap(Column, zip(headings, has_words, strict=True)))
    title = one_line(view.title)
    notes = [*names.notation(), *map(typeset, notes)]
    return Printed(title, columns, len(keys), blocks, footnotes, page_notes, notes)


def _notes(view: View, values: str, notes: Iterable[str]) -> tuple[list[str], list[str]]:
    """The notes that every page needs, as far as it has room, and those that are printed once."""
    meanings = meaning_notes(view)
    while len(meanings) > 1 and sum(map(len, meanings)) > _MOST_OF_MEANINGS:
        meanings.pop()
    own = users_notes(view)
    if sum(map(len, own)) > _MOST_REPEATED:
        own = []
    on_pages = [" ".join([values, *map(one_line, meanings)])]
    once = []
    for note in notes:
        is_condition = note.startswith(_CONDITIONS) and len(note) <= _MOST_REPEATED
        if is_condition or note in own:
            on_pages.append(one_line(note))
        elif note not in (*meanings, values_note(view)):
            once.append(one_line(note))
    return on_pages, once


def _design_sides(table: DesignTable, names: Names) -> tuple[list[_Side], list[_Side]]:
    """The columns of a design table's keys, and those of its walls' inputs."""
    view = table.view
    keys = []
    for dim in table.rows:
        if dim == SERIES:
            levels = [Entry(title) for title in names.levels(dim)]
            keys.append(_Side("quantity", _spread(view, table.rows, dim, levels), has_words=True))
        elif names.is_of_parameters(dim):
            keys.append(_parameters_side(view, table.rows, dim, names))
        else:
            keys.append(_side(view, table.rows, dim, names.dimension(dim), table.row_keys(dim)))
    inputs = [
        _side(view, table.rows, str(own.dims[0]), names.title(own), own.to_numpy().tolist())
        for own in table.inputs.values()
    ]
    return keys, inputs


def _tidy_sides(table: TidyTable, names: Names) -> tuple[list[_Side], list[_Side]]:
    """The columns of a tidy table's axes, each with its labels, and those of other inputs."""
    coordinates = table.coordinates

    def side(name: str, coordinate: xr.DataArray) -> _Side:
        sizes = {dim: table.view.sizes[dim] for dim in table.dims}
        cells = coordinate.variable.set_dims(sizes).transpose(*sizes).to_numpy().ravel().tolist()
        return _Side(names.title(coordinate, column_name(name, coordinate)), *_key_entries(cells))

    keys = []
    for dim in table.dims:
        if names.is_of_parameters(dim):
            del coordinates[dim]
            keys.append(_parameters_side(table.view, table.dims, dim, names))
            continue
        labels = [
            name
            for name, own in coordinates.items()
            if own.dims == (dim,) and name != dim and not is_input(name, own)
        ]
        keys += [side(name, coordinates.pop(name)) for name in (dim, *labels)]
    return keys, list(itertools.starmap(side, coordinates.items()))


def _parameters_side(view: View, down: list[str], dim: str, names: Names) -> _Side:
    """The column of the uncertain parameters, by their symbols."""
    entries = [Entry(text) for text in names.levels(dim)]
    return _Side(names.dimension(dim), _spread(view, down, dim, entries), has_words=True)


def _side(view: View, down: list[str], dim: str, title: str, levels: list[Cell]) -> _Side:
    """The column of something that has one value at each position on a dimension."""
    entries, has_words = _key_entries(levels)
    return _Side(title, _spread(view, down, dim, entries), has_words)


def _spread(view: View, down: list[str], dim: str, entries: list[Entry]) -> list[Entry]:
    """For each row, the entry at its position on a dimension."""
    return [entries[row[dim]] for row in view.positions(down)]


def _key_entries(cells: list[Cell]) -> tuple[list[Entry], bool]:
    """The entries of some coordinate's values, and whether they are words."""
    if any(isinstance(cell, bool) or not isinstance(cell, int | float) for cell in cells):
        return [Entry(users_text(short_text(cell))) for cell in cells], True
    entries = {cell: number_entry(short_text(cell), source=cell) for cell in set(cells)}
    if len({entry.text for entry in entries.values()}) < len(entries):
        # Rounding made two alike, or there are several NaN.
        entries = {cell: number_entry(_all_digits(cell), source=cell) for cell in entries}
    if any("/" in entry.text for entry in entries.values()):
        entries = {cell: entry._replace(point=None) for cell, entry in entries.items()}
    return [entries[cell] for cell in cells], False


def _all_digits(cell: Cell) -> str:
    return f"{cell:.12g}" if isinstance(cell, float) and math.isfinite(cell) else short_text(cell)


def _repeats(keys: list[_Side], count: int) -> list[int]:
    """For each row, how many of its first keys are those of the row above."""
    repeats = [0]
    for place in range(1, count):
        same = (key.entries[place] == key.entries[place - 1] for key in keys[:-1])
        repeats.append(len(list(itertools.takewhile(bool, same))))
    return repeats


def _read(view: View, position: Position, down: list[str], across: list[str]) -> _Values:
    """Read one section, a variable at a time."""
    dims = down + across
    own_dims = [dim for dim in dims if dim != SERIES]
    shown = range(len(view.names)) if SERIES in dims else [position.get(SERIES, 0)]
    each = [_read_variable(view, {**position, SERIES: series}, own_dims) for series in shown]
    axis = dims.index(SERIES) if SERIES in dims else 0
    shape = (view.count(down), view.count(across))
    return _Values(*(np.stack(own, axis).reshape(shape) for own in zip(*each, strict=True)))


def _read_variable(view: View, position: Position, dims: list[str]) -> _Values:
    """Read the one variable at a position, over these dimensions."""
    shape = [view.sizes[dim] for dim in dims]
    series = np.full(shape, position[SERIES])
    no_widths = np.full(shape, np.nan)
    if view.is_worded(view.names[position[SERIES]]):
        words = worded_cells(view, position, dims)
        return _Values(np.zeros(shape), series, np.zeros(shape, int), words, no_widths)
    numbers = view.read(position, dims)[0].astype(float)
    causes = causes_of(numbers, view.read_reasons(position, dims), series)
    values = _Values(numbers, series, causes, np.full(shape, None), no_widths)
    if isinstance(view, SampledView) and statistic_of(view.variable(position)):
        return _as_statistic(values, view, position, dims)
    return values


def _as_statistic(
    values: _Values, view: SampledView, position: Position, dims: list[str]
) -> _Values:
    """A statistic's values with their intervals, and with words or blanks where it has none."""
    shape = values.numbers.shape
    is_blank = np.broadcast_to(view.is_of_other_order(position, dims), shape).copy()
    if PARAMETER in dims and PARAMETER not in view.variable(position).dims:
        # A mean is of no parameter, so it stands beside the first alone.
        np.moveaxis(is_blank, dims.index(PARAMETER), 0)[1:] = True
    is_ignored = np.broadcast_to(view.is_not_taken(position, dims), shape)
    words = np.where(is_blank, _NOTHING, np.where(is_ignored, NOT_TAKEN, values.words))
    causes = np.where(is_blank | is_ignored, 0, values.causes)
    half_widths = view.read_half_widths(position, dims)
    return values._replace(words=words, causes=causes, half_widths=half_widths)


def _entries(table: Table, values: _Values, marks: dict[int, str]) -> Iterable[list[Entry]]:
    """The entries of a section's values, row by row."""
    has_units = [bool(units_of(table.view.result[name])) for name in table.view.names]
    is_share = [statistic_of(table.view.result[x]) in ("S1", "ST", "S2") for x in table.view.names]

    def entry(number: float, series: int, cause: int, words: Cell | None, width: float) -> Entry:
        if words == _NOTHING:
            return BLANK
        if isinstance(words, str):
            return Entry(users_text(words) or DASH)
        if words is not None:
            return number_entry(short_text(words), source=words)
        if math.isnan(number):
            return Entry(DASH, mark=marks[cause])
        cell = value_cell(number, cause & status.STATUS_BITS, has_units[series], table.spec.digits)
        if math.isfinite(number) and math.isfinite(width):
            return interval_entry(cell, width, marks[cause], table.spec.digits, is_share[series])
        return number_entry(cell_text(cell, marked=False), marks[cause], cell)

    for row in zip(*(array.tolist() for array in values), strict=True):
        yield list(map(entry, *row))


def _by_names(table: Table) -> Printed:
    """The table with the headings and the cells of a Markdown file."""
    blocks = []
    titles: list[str] = []
    for section in table.sections():
        titles = section.header
        rows = [Row([_named_entry(cell) for cell in row], 0) for row in section.rows]
        blocks.append(Block(users_text(section.heading), rows))
    columns = []
    marks = set()
    for place, title in enumerate(titles):
        entries = [row.entries[place] for block in blocks for row in block.rows]
        marks |= {entry.mark for entry in entries}
        has_words = all(isinstance(entry.source, str) for entry in entries)
        columns.append(Column((Heading(users_text(title), place),), has_words))
    footnotes = {mark: text for mark, text in _NAMED_FOOTNOTES.items() if mark in marks}
    page_notes, notes = _notes(table.view, one_line(values_note(table.view)), table.notes)
    title = one_line(table.view.title)
    return Printed(title, columns, table.key_columns, blocks, footnotes, page_notes, notes)


def _named_entry(cell: Cell) -> Entry:
    if isinstance(cell, str):
        return Entry(users_text(cell))
    if not isinstance(cell, ValueCell):
        return number_entry(users_text(cell_text(cell)), source=cell)
    if math.isnan(cell.value):
        return Entry(cell_text(cell), source=cell)
    return number_entry(cell_text(cell, marked=False), MARKS.get(cell.status, ""), cell)
