"""Writing a known table as people and programs do: in any layout, units and number forms."""

import csv
import io
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import openpyxl
from openpyxl.styles import Font

TEXT_FORMS = {"commas": ",", "semicolons": ";", "tabs": "\t", "bars": "|", "spaces": " "}
TITLE_BLOCKS = (["Harbour Road widening"], ["Checked by", "AB"], ["Revision C, for comment"])
FOOTNOTES = (["Note: to be confirmed on site"], ["* from the ground investigation report"])


@dataclass
class Column:
    """A title and its cells, which are numbers in ``unit``, text, or None for an empty one."""

    title: str
    cells: list
    unit: str = ""
    # What a user who knows the file would call it in ``columns``, if any name fits.
    role: str | None = "label"
    # Whether a workbook merges each empty cell with the cell above.
    merges: bool = False


@dataclass
class Table:
    columns: list
    # By the index of the row that they stand above: the names of groups, on rows of their own.
    headings: dict = field(default_factory=dict)
    # A column that a last row named Total may sum.
    summed: Column | None = None
    # Text for the title block, and for a row above the titles: a heading for each column.
    statement: str = ""
    groups: list = field(default_factory=list)
    # Whether a decimal comma splits a cell of a comma-separated file in two.
    is_shifted: bool = False
    may_transpose: bool = False
    needs_workbook: bool = False


class Written(NamedTuple):
    source: dict
    # The option ``columns``, as the file's author would give it if asked.
    answer: dict
    layout: str


def write_table(table, stem, rng):
    """Write a file in a random layout. Returns what a study says of it, and the layout."""
    forms = ["workbook"] if table.needs_workbook else [*TEXT_FORMS, "commas", *["workbook"] * 2]
    has_title_block = bool(table.statement or table.groups)
    form = rng.choice([x for x in forms if x != "spaces" or not has_title_block])
    if table.is_shifted:
        form = "commas"
    shapes = ["rows"] * 8
    if not (table.is_shifted or table.headings or table.needs_workbook or has_title_block):
        if all(column.role for column in table.columns):
            shapes.append("no header")
        if table.may_transpose:
            shapes += ["transposed"] * 2
    shape = rng.choice(shapes)
    places = ["round brackets", "square brackets"]
    if form != "spaces" and shape == "rows":
        places += ["round brackets", "row", "format" if form == "workbook" else "cell"]
    unit_place = rng.choice(places)

    source = {"file": f"{stem}.xlsx" if form == "workbook" else f"{stem}.csv"}
    rows = _rows(table, unit_place, has_header=shape != "no header")
    if table.is_shifted:
        rows[-1][1:2] = f"{rows[-1][1].value:.3f}".split(".")
    if shape == "no header":
        source["columns"] = {i: _mapping(x) for i, x in enumerate(table.columns, 1)}
    elif shape == "transposed":
        rows = [list(row) for row in zip(*rows, strict=True)]
    elif form != "spaces":
        rows = _with_decoy_rows(rows, table, rng)
    if form == "workbook":
        _write_workbook(source["file"], rows, table, shape == "rows", rng)
    else:
        _write_text(source["file"], rows, TEXT_FORMS[form], rng)
    answer = source.get("columns") or _answer(table, form)
    return Written(source, answer, f"{form}, {shape}, units in {unit_place}")


def _answer(table, form):
    """The option ``columns`` that says by its title what each column is."""
    gap = "_" if form == "spaces" else " "
    return {x.title.replace(" ", gap): x.role for x in table.columns if x.role}


@dataclass
class _Cell:
    """A cell of the table's body."""

    value: object
    column: Column
    # The unit that the cell itself shows.
    unit: str = ""


def _mapping(column):
    if column.unit and column.role != "label":
        return f"{column.role} ({column.unit})"
    return column.role


def _rows(table, unit_place, has_header):
    """The header and the body."""
    columns = table.columns
    rows = []
    if has_header:
        rows.append([_title(column, unit_place) for column in columns])
    if unit_place == "row":
        rows.append([column.unit for column in columns])
    shows_units = unit_place in ("cell", "format")
    for index in range(len(columns[0].cells)):
        if index in table.headings:
            rows.append([table.headings[index]])
        rows.append([_Cell(x.cells[index], x, x.unit if shows_units else "") for x in columns])
    return rows


def _title(column, unit_place):
    if column.unit and unit_place == "round brackets":
        return f"{column.title} ({column.unit})"
    if column.unit and unit_place == "square brackets":
        return f"{column.title} [{column.unit}]"
    return column.title


def _with_decoy_rows(rows, table, rng):
    """The rows among a title block, an empty row, a total and a footnote, or some of those."""
    rows = [table.groups, *rows] if table.groups else list(rows)
    if rng.random() < 0.15 and not table.needs_workbook:
        rows.insert(len(rows) - 1, [])
    first = table.columns[0]
    if table.summed and isinstance(first.cells[0], str) and rng.random() < 0.25:
        total = round(sum(table.summed.cells), 6)
        rows.append(["Total", *(total if x is table.summed else "" for x in table.columns[1:])])
    if rng.random() < 0.2:
        rows += [[], rng.choice(FOOTNOTES)]
    if table.statement:
        rows = [[table.statement], [], *rows]
    if rng.random() < 0.3:
        rows = [*rng.sample(TITLE_BLOCKS, rng.randint(1, 2)), [], *rows]
    return rows


def _write_text(name, rows, separator, rng):
    """Write the rows with any decimal mark, form of number, line ending and encoding."""
    mark = rng.choice(".,") if separator in ";\t" else "."
    form = rng.choice(["{:.10g}", "{:.10g}", "{:.4f}", "{:.8e}"])

    def text_of(cell):
        value, unit = (cell.value, cell.unit) if isinstance(cell, _Cell) else (cell, "")
        if value is None:
            return "-" if separator == " " else ""
        if isinstance(value, str):
            if "-" in value:
                value = value.replace(".", mark)
            return value.replace(" ", "_") if separator == " " else value
        return f"{form.format(value).replace('.', mark)} {unit}".strip()

    cells = [[text_of(cell) for cell in row] for row in rows]
    if separator == " ":
        text = "".join("  ".join(f"{cell:<8}" for cell in row) + "\n" for row in cells)
    else:
        buffer = io.StringIO()
        ending = rng.choice(["\n", "\r\n"])
        csv.writer(buffer, delimiter=separator, lineterminator=ending).writerows(cells)
        text = buffer.getvalue()
    Path(name).write_bytes(text.encode(rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16"])))


def _write_workbook(name, rows, table, is_by_rows, rng):
    """Write the rows to a sheet, perhaps with a struck copy of one, and merge its cells."""
    book = openpyxl.Workbook()
    sheet = book.active
    body = [row for row in rows if row and isinstance(row[0], _Cell)]
    may_strike = is_by_rows and not any(column.merges for column in table.columns)
    struck_after = rng.choice(body) if may_strike and rng.random() < 0.3 else None
    number = 0
    for row in rows:
        number += 1
        _write_row(sheet, number, row, rng)
        if row is struck_after:
            number += 1
            _write_row(sheet, number, row, rng)
            for cell in sheet[number]:
                cell.font = Font(strike=True)
    if is_by_rows:
        _merge(sheet, rows, table)
    book.save(name)


def _write_row(sheet, number, row, rng):
    for position, cell in enumerate(row, 1):
        if not isinstance(cell, _Cell):
            sheet.cell(number, position, None if cell == "" else cell)
            continue
        written = sheet.cell(number, position, cell.value)
        if not cell.unit or cell.value is None or isinstance(cell.value, str):
            continue
        written.number_format = f'0.000" {cell.unit}"'
        if cell.unit == "kPa" and rng.random() < 0.5:
            # A comma after the digits shows the stored number in thousands.
            written.value = 1000 * cell.value
            written.number_format = '0.000," kPa"'


def _merge(sheet, rows, table):
    """Merge each run of empty cells with the value above it, in the columns that ask for that."""
    for position, column in enumerate(table.columns, 1):
        runs = []
        for number, row in enumerate(rows, 1):
            if not column.merges or not row or not isinstance(row[0], _Cell):
                continue
            if row[position - 1].value is not None:
                runs.append([number, number])
            elif runs[-1][1] == number - 1:
                runs[-1][1] = number
        for first, last in runs:
            if last > first:
                sheet.merge_cells(None, first, position, last, position)
