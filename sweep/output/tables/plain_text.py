"""Writing a table as CSV or Markdown. In each, a user's text stays text."""

import csv
import re
from pathlib import Path
from typing import TextIO

import pandas as pd
from tabulate import tabulate

from ...schema.result import units_of
from ..claims import is_certain
from ..select import FLAG_NAMES
from ..wording import level_text, one_line
from .cells import CAUTION, KEY, MARKS, Cell, Row, ValueCell, cell_text
from .design import DesignTable
from .planning import Table
from .tidy import TidyTable

# The kinds of NumPy type that hold text.
_TEXT_KINDS = "OUT"


def write_csv(table: Table, path: Path) -> None:
    """Write a CSV file, whose values are bare numbers."""
    with path.open("w", encoding=_csv_encoding(table), newline="") as file:
        if isinstance(table, TidyTable):
            _write_tidy_csv(table, file)
        else:
            _write_design_csv(table, file)


def _csv_encoding(table: Table) -> str:
    """UTF-8, with the byte-order mark that Excel needs only if some text is not ASCII."""
    coordinates = table.view.result.coords
    texts = [table.view.title, *table.notes, *table.view.names, *coordinates]
    for coordinate in coordinates.values():
        if coordinate.dtype.kind in _TEXT_KINDS:
            texts.extend(coordinate.to_numpy().ravel())
    return "utf-8" if all(str(text).isascii() for text in texts) else "utf-8-sig"


def _write_design_csv(table: DesignTable, file: TextIO) -> None:
    """Write the notes as comments, then each section, with a column of flags for its marks."""
    writer = csv.writer(file, lineterminator="\n")
    # A comma would have the line quoted, which hides its # from readers that skip comments.
    notes = [note.replace(",", ";") for note in table.notes]
    key = f"The flags column names cells that are self-supporting or a {CAUTION}."
    for line in (table.view.title, *notes, key):
        writer.writerow([f"# {one_line(line)}"])
    for section in table.sections():
        writer.writerow([])
        if section.heading:
            writer.writerow([f"# {one_line(section.heading)}"])
        # The flags keep their place, straight after the values.
        end = len(section.header) - section.input_columns
        titles = [as_inert_text(title) for title in section.header]
        writer.writerow([*titles[:end], "flags", *titles[end:]])
        for row in section.rows:
            cells = [_csv_text(cell) for cell in row]
            writer.writerow([*cells[:end], _flags(section.header, row), *cells[end:]])


def _flags(header: list[str], row: Row) -> str:
    """The marked cells of a row in words, such as 'caution at kh = 0.3'."""
    return "; ".join(
        f"{FLAG_NAMES[cell.status]} at {title}"
        for title, cell in zip(header, row, strict=True)
        if isinstance(cell, ValueCell) and cell.status in MARKS
    )


def _csv_text(cell: Cell) -> str:
    """A cell without its mark. A coordinate keeps all the digits that were typed."""
    if isinstance(cell, str):
        return as_inert_text(cell)
    if isinstance(cell, ValueCell):
        return cell_text(cell, marked=False)
    return level_text(cell)


def as_inert_text(text: str) -> str:
    """Text with an apostrophe before it, if a spreadsheet would run it as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _write_tidy_csv(table: TidyTable, file: TextIO) -> None:
    """Write one header line and the rows, so that any reader takes the file without options.

    Fixed parameters are columns. The title, source and units are in the first row's ``notes``.
    """
    view = table.view
    fixed = {name: x for name, x in view.fixed(table.dims).items() if is_certain(x)}
    described = table.coordinates | fixed | {name: view.result[name] for name in view.names}
    units = "; ".join(f"{name}: {units_of(x)}" for name, x in described.items() if units_of(x))
    notes = [note for note in table.notes if not note.startswith("Fixed")]
    summary = " ".join([f"Title: {view.title}.", *notes, f"Units: {units or 'none'}."])
    for number, piece in enumerate(table.pieces()):
        frame = pd.DataFrame(piece.columns)
        for place, (name, coordinate) in enumerate(fixed.items(), start=len(table.coordinates)):
            frame.insert(place, name, coordinate.item())
        for name, variable in described.items():
            if variable.dtype.kind in _TEXT_KINDS:
                frame[name] = frame[name].map(as_inert_text)
        if table.spec.digits is not None:
            frame = frame.round(dict.fromkeys(piece.statuses, table.spec.digits))
        frame.insert(len(frame.columns) - len(table.last_names), "notes", "")
        is_first = number == 0
        if is_first:
            frame.loc[0, "notes"] = one_line(summary)
        frame.to_csv(file, index=False, header=is_first, lineterminator="\n")


def write_markdown(table: Table, path: Path) -> None:
    """Write a Markdown file: the title, the notes as a list, and a table for each section."""
    notes = "\n".join(f"- {escaped_markdown(note)}" for note in (*table.notes, KEY))
    paragraphs = [f"# {escaped_markdown(table.view.title)}", notes]
    for section in table.sections():
        if section.heading:
            paragraphs.append(f"## {escaped_markdown(section.heading)}")
        rows = [[escaped_markdown(cell_text(cell)) for cell in row] for row in section.rows]
        header = [escaped_markdown(title) for title in section.header]
        paragraphs.append(tabulate(rows, header, "pipe", disable_numparse=True, stralign="right"))
    path.write_text("\n\n".join(paragraphs) + "\n", "utf-8")


def escaped_markdown(text: str) -> str:
    """Text in which Markdown finds no markup."""
    # An underscore inside a word is not markup, and stays readable in the source.
    return re.sub(r"([\\`*\[\]<>|$#&~]|(?<!\w)_|_(?!\w))", r"\\\1", one_line(text))
