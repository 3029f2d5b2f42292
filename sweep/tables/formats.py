"""Writing a table as CSV, XLSX, Markdown or LaTeX. In each, a user's text stays text."""

import contextlib
import csv
import io
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from earthsweep.kernels import status

from ..report.variables import FLAG_NAMES, level_text, units_of
from .layout import Cell, Section, Table, TidyTable

_MARKS = {status.CAUTION: "*", status.SELF_SUPPORTING: "s"}
_CAUTION = "caution (the value is outside the method's range)"
_KEY = f"Marks: * {_CAUTION}; s self-supporting. A cell without a value gives its status."
_LATEX = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "|": r"\textbar{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "[": "{[}",
    "*": "{*}",
}


def _text(cell: Any, marked: bool = True) -> str:
    if not isinstance(cell, Cell):
        return level_text(cell)
    if math.isnan(cell.value):
        return FLAG_NAMES[cell.flag] if cell.flag >= status.NO_SOLUTION else "-"
    return f"{cell.value:.{cell.decimals}f}" + (_MARKS.get(cell.flag, "") if marked else "")


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f]+", " ", text)


def _no_formula(text: str) -> str:
    """A spreadsheet would run a CSV cell that starts like a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _csv_encoding(table: Table) -> str:
    """Excel needs a byte-order mark to read UTF-8, but other readers are better off without."""
    coordinates = table.view.result.coords
    words = (c.to_numpy().ravel() for c in coordinates.values() if c.dtype.kind in "OUT")
    texts = (table.view.title, *coordinates, *(word for array in words for word in array))
    return "utf-8" if all(str(text).isascii() for text in texts) else "utf-8-sig"


def write_csv(table: Table, path: Path) -> None:
    """Cells are bare numbers, so a design table's flags have a column of their own."""
    with path.open("w", encoding=_csv_encoding(table), newline="") as file:
        if isinstance(table, TidyTable):
            _write_tidy_csv(table, file)
            return
        writer = csv.writer(file, lineterminator="\n")
        notes = [note.replace(",", ";") for note in table.notes()]
        key = f"The flags column names cells that are self-supporting or a {_CAUTION}."
        writer.writerows([f"# {_one_line(line)}"] for line in (table.view.title, *notes, key))
        for heading, header, rows in table.sections():
            writer.writerows([[], [f"# {_one_line(heading)}"]] if heading else [[]])
            writer.writerow([*map(_no_formula, header), "flags"])
            for row in rows:
                flags = "; ".join(
                    f"{FLAG_NAMES[cell.flag]} at {title}"
                    for title, cell in zip(header, row, strict=True)
                    if isinstance(cell, Cell) and cell.flag in _MARKS
                )
                cells = [_no_formula(c) if isinstance(c, str) else _text(c, False) for c in row]
                writer.writerow([*cells, flags])


def _write_tidy_csv(table: TidyTable, file: Any) -> None:
    """One header line and nothing else, so that any reader takes it without options.

    Fixed parameters are columns. The title, source and units are in the first row's ``notes``.
    """
    import pandas as pd

    view = table.view
    fixed = view.fixed(table.dims)
    described = table.coordinates | fixed | {name: view.result[name] for name in view.names}
    units = "; ".join(f"{name}: {units_of(v)}" for name, v in described.items() if units_of(v))
    notes = [note for note in table.notes() if not note.startswith("Fixed")]
    summary = " ".join([f"Title: {view.title}.", *notes, f"Units: {units or 'none'}."])
    for number, (columns, flags) in enumerate(table.chunks()):
        frame = pd.DataFrame(columns)
        for name, coordinate in fixed.items():
            frame.insert(frame.columns.get_loc(view.names[0]), name, coordinate.item())
        for name, variable in described.items():
            if variable.dtype.kind in "OUT":
                frame[name] = frame[name].map(_no_formula)
        if table.digits is not None:
            frame = frame.round(dict.fromkeys(flags, table.digits))
        frame["notes"] = np.where(frame.index + number == 0, _one_line(summary), "")
        frame.to_csv(file, index=False, header=number == 0, lineterminator="\n")


def write_xlsx(table: Table, path: Path) -> None:
    """A cell holds the full number. Its format shows the digits and the mark."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    bold, amber = Font(bold=True), PatternFill("solid", fgColor="F9E4BC")
    right = Alignment(horizontal="right")

    def cell_of(sheet: Any, content: Any, **look: Any) -> Any:
        if isinstance(content, Cell) and math.isnan(content.value):
            content, look = _text(content), {"alignment": right}
        if isinstance(content, Cell):
            digits = f"0.{'0' * content.decimals}".rstrip(".")
            mark = f'"{_MARKS[content.flag]}"' if content.flag in _MARKS else ""
            look = {"number_format": digits + mark} | ({"fill": amber} if mark else {})
            content = content.value
        is_text = isinstance(content, str)
        cell = WriteOnlyCell(sheet, (_one_line(content) or None) if is_text else content)
        if is_text and content:
            cell.data_type = "s"
        for name, setting in look.items():
            setattr(cell, name, setting)
        return cell

    def add_sheet(number: int, heading: str, header: list[str], rows: Iterator[Any]) -> None:
        name = re.sub(r"[\\/*?:\[\]']", "_", _one_line(f"{number} {heading}"))
        sheet = book.create_sheet(name[:31].strip() if heading else "table")
        for column, title in enumerate(header, 1):
            sheet.column_dimensions[get_column_letter(column)].width = min(
                40, max(15, len(title) + 2)
            )
        above = [table.view.title, *table.notes(), _KEY, "", *filter(None, [heading])]
        sheet.freeze_panes = f"A{len(above) + 2}"
        for line in above:
            look = {"font": bold} if line in (table.view.title, heading) else {}
            sheet.append([cell_of(sheet, line, **look)])
        sheet.append([cell_of(sheet, title, font=bold, alignment=right) for title in header])
        for row in rows:
            sheet.append([cell_of(sheet, content) for content in row])

    try:
        for number, section in enumerate(table.sections(), 1):
            add_sheet(number, *section)
        # An archive that a full disk left open would print a traceback when it is collected.
        content = io.BytesIO()
        book.save(content)
    finally:
        for sheet in (sheet for sheet in book.worksheets if not sheet.closed):
            with contextlib.suppress(Exception):
                sheet.close()
    path.write_bytes(content.getbuffer())


def _escaped_rows(section: Section, escape: Any) -> Iterator[list[str]]:
    return ([escape(_text(cell)) for cell in row] for row in section.rows)


def _markdown(text: str) -> str:
    # An underscore inside a word is not markup, and stays readable in the source.
    return re.sub(r"([\\`*\[\]<>|$#&~]|(?<!\w)_|_(?!\w))", r"\\\1", _one_line(text))


def write_markdown(table: Table, path: Path) -> None:
    from tabulate import tabulate

    parts = [f"# {_markdown(table.view.title)}"]
    parts.append("\n".join(f"- {_markdown(note)}" for note in (*table.notes(), _KEY)))
    for section in table.sections():
        parts += [f"## {_markdown(section.heading)}"] if section.heading else []
        rows, header = list(_escaped_rows(section, _markdown)), [*map(_markdown, section.header)]
        parts.append(tabulate(rows, header, "pipe", disable_numparse=True, stralign="right"))
    path.write_text("\n\n".join(parts) + "\n", "utf-8")


def _latex(text: str) -> str:
    return "".join(_LATEX.get(sign, sign) for sign in _one_line(text))


def write_latex(table: Table, path: Path) -> None:
    """A fragment to \\input, which needs the packages booktabs and longtable."""
    lines = [r"% Needs \usepackage{booktabs,longtable}"]
    lines.append(rf"\noindent\textbf{{{_latex(table.view.title)}}}\par")
    lines += [rf"\noindent{{\footnotesize {_latex(n)}\par}}" for n in (*table.notes(), _KEY)]
    for section in table.sections():
        width = len(section.header)
        lines += ["", rf"\begin{{longtable}}{{{'r' * width}}}"]
        if section.heading:
            lines.append(rf"\multicolumn{{{width}}}{{l}}{{{_latex(section.heading)}}} \\")
        lines += [
            r"\toprule",
            " & ".join(map(_latex, section.header)) + r" \\",
            r"\midrule\endhead",
        ]
        lines += [" & ".join(row) + r" \\" for row in _escaped_rows(section, _latex)]
        lines += [r"\bottomrule", r"\end{longtable}"]
    path.write_text("\n".join(lines) + "\n", "utf-8")


WRITERS = {"csv": write_csv, "xlsx": write_xlsx, "md": write_markdown, "tex": write_latex}
