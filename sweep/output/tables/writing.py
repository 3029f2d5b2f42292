"""The public `table`, writing a planned table, and how large each format lets one be."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import xarray as xr

from ...schema.sections import TableSpec, validate_section
from ...util.atomic import atomic_write
from ...util.file_types import TABLE_FORMATS, format_of, output_path
from ...util.messages import InputError, warn
from ..reshaped import check_dataset
from .latex import write_latex
from .plain_text import write_csv, write_markdown
from .planning import Table, plan_formats
from .printed_plan import printed_table
from .symbol_text import write_symbol_csv, write_symbol_markdown
from .tidy import TidyTable


class Limits(NamedTuple):
    """The most that a file of one format may hold."""

    sections: int
    rows: int
    columns: int
    cells: int


LIMITS = {
    "csv": Limits(10_000, 20_000_000, 16_000, 500_000_000),
    "xlsx": Limits(250, 1_000_000, 16_000, 5_000_000),
    "md": Limits(1000, 10_000, 60, 200_000),
    "tex": Limits(1000, 10_000, 200, 200_000),
    "pdf": Limits(1000, 50_000, 200, 1_000_000),
}
# A design table is made cell by cell, in any format.
_MOST_DESIGN_CELLS = 5_000_000
# With symbols, the whole of a table is in memory.
_MOST_SYMBOL_CELLS = 1_000_000
# The keys that only some formats use.
_USED_BY = {"page": ("pdf", "tex", "xlsx"), "label": ("tex",)}


def table(
    result: xr.Dataset,
    out: str | Path,
    *,
    value: str | Sequence[str] | None = None,
    rows: str | Sequence[str] | None = None,
    columns: str | Sequence[str] | None = None,
    select: Mapping[str, object] | None = None,
    envelope: str | Sequence[str] | None = None,
    digits: int | None = None,
    title: str | None = None,
    note: str | None = None,
    headings: str | None = None,
    page: str | None = None,
    label: str | None = None,
    **other_keys: object,
) -> Path:
    """Write a table of a result, and return the file's path.

    Without ``rows`` and ``columns`` the table is tidy, with one point a row.

    Parameters
    ----------
    result
        What `sweep`, `evaluate`, `run`, `open` or `envelope` returned.
    out
        The file. Its ending chooses the format: csv, xlsx, md, tex or pdf.
    value
        The outputs to show, in the result's units. By default ``K``, or in a tidy table all.
        A printed table of a sampled study gives their statistics, with their intervals.
    rows, columns
        The dimensions down and across the page. Each remaining combination has its own section.
    select
        For each dimension, the values to keep: one, a list, a range table or a slice. Numbers are
        in the result's units, and text such as ``"25 ft"`` has its own.
    envelope
        The dimensions over which to take the worst case.
    digits
        Decimal places. By default 4 for pure numbers, 2 for others, and all in a tidy CSV file.
    title
        Replaces the study's title.
    note
        Your own words, which are printed with the notes.
    headings
        ``"symbols"`` gives spanning headings, dashes and a footnote for each reason, and is the
        default in PDF and LaTeX. ``"names"`` gives one line of names, for programs to read.
    page
        ``"a4"`` or ``"letter"``, for PDF, LaTeX and XLSX.
    label
        The table's label in LaTeX. By default ``tab:`` and the file's name.
    **other_keys
        The same keys in another case, as a study file may have them. Any other is refused.

    Raises
    ------
    InputError
        For an unknown name, or a table that is too large for its format.
    """
    options: dict[str, object] = {
        "value": value,
        "rows": rows,
        "columns": columns,
        "select": select,
        "envelope": envelope,
        "digits": digits,
        "title": title,
        "note": note,
        "headings": headings,
        "page": page,
        "label": label,
        **other_keys,
    }
    given = {key: option for key, option in options.items() if option is not None}
    spec = validate_section(TableSpec, given, "the table")
    check_dataset(result)
    path = output_path(out, result)
    formats = [format_of(path, TABLE_FORMATS)]
    planned = plan_formats(result, spec.model_copy(update={"formats": formats}))
    check_paths(planned, [path])
    write_table(planned, [path])
    return path


def check_paths(tables: Mapping[str, Table], paths: Sequence[Path]) -> None:
    """Refuse a table that is too large for a file's format."""
    for path in paths:
        kind = format_of(path, TABLE_FORMATS)
        planned = tables[kind]
        size = planned.size
        rows = size.sections * size.rows_in_each
        counts = Limits(size.sections, rows, size.columns, rows * size.columns)
        limits = LIMITS[kind]
        if not isinstance(planned, TidyTable):
            limits = limits._replace(cells=min(limits.cells, _MOST_DESIGN_CELLS))
        if planned.spec.headings == "symbols":
            limits = limits._replace(cells=min(limits.cells, _MOST_SYMBOL_CELLS))
        for what, count, limit in zip(Limits._fields, counts, limits, strict=True):
            if count > limit:
                raise InputError(
                    f"The table would have {count:,} {what}; the limit for {kind} is {limit:,}. "
                    "Select fewer values, write a tidy CSV file, or read result.nc directly."
                )


def write_table(tables: Mapping[str, Table], paths: Sequence[Path]) -> None:
    """Write each file, whole or not at all. The paths must have passed `check_paths`."""
    kinds = [format_of(path, TABLE_FORMATS) for path in paths]
    for key, users in _USED_BY.items():
        if getattr(tables[kinds[0]].spec, key) is not None and not set(users).intersection(kinds):
            names = ", ".join(path.name for path in paths)
            warn(f"{key} has no effect on {names}: it is only for {', '.join(users)}.")
    for path, kind in zip(paths, kinds, strict=True):
        with atomic_write(path) as temporary:
            _write(tables[kind], kind, temporary, path.stem)


def _write(planned: Table, kind: str, path: Path, name: str) -> None:
    """Write one format. openpyxl and reportlab are slow to import, so each waits until needed."""
    if kind == "xlsx":
        from .workbook import write_xlsx

        write_xlsx(planned, path)
    elif kind == "pdf":
        from .pdf import write_pdf_table

        write_pdf_table(planned, path)
    elif kind == "tex":
        write_latex(planned, path, name)
    elif planned.spec.headings == "symbols":
        write = write_symbol_csv if kind == "csv" else write_symbol_markdown
        write(printed_table(planned), path)
    elif kind == "csv":
        write_csv(planned, path)
    else:
        write_markdown(planned, path)
