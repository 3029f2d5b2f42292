"""The public `table`, writing a planned table, and how large each format lets one be."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import xarray as xr

from ...schema.sections import TableSpec, validate_section
from ...util.atomic import atomic_write
from ...util.file_types import TABLE_FORMATS, format_of, output_path
from ...util.messages import InputError
from .latex import write_latex
from .plain_text import write_csv, write_markdown
from .planning import Table, plan_table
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


def _write_xlsx(planned: Table, path: Path) -> None:
    # openpyxl takes a fifth of a second to import.
    from .workbook import write_xlsx

    write_xlsx(planned, path)


def _write_pdf(planned: Table, path: Path) -> None:
    # So do reportlab and its fonts.
    from .pdf import write_pdf_table

    write_pdf_table(planned, path)


_WRITERS = {
    "csv": write_csv,
    "xlsx": _write_xlsx,
    "md": write_markdown,
    "tex": write_latex,
    "pdf": _write_pdf,
}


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
    **other_keys: object,
) -> Path:
    """Write a table of a result, and return the file's path.

    Without ``rows`` and ``columns`` the table is tidy, with one point a row.

    Parameters
    ----------
    result
        What `sweep`, `evaluate`, `run`, `open` or `envelope` returned.
    out
        The file. Its ending chooses the format: ``.csv``, ``.xlsx``, ``.md`` or ``.tex``.
    value
        The outputs to show, in the result's units. By default ``K``, or in a tidy table all.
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
        **other_keys,
    }
    given = {key: option for key, option in options.items() if option is not None}
    planned = plan_table(result, validate_section(TableSpec, given, "the table"))
    path = output_path(out, result)
    check_paths(planned, [path])
    write_table(planned, [path])
    return path


def check_paths(planned: Table, paths: Sequence[Path]) -> None:
    """Refuse a table that is too large for a file's format."""
    size = planned.size
    rows = size.sections * size.rows_in_each
    counts = Limits(size.sections, rows, size.columns, rows * size.columns)
    for path in paths:
        kind = format_of(path, TABLE_FORMATS)
        limits = LIMITS[kind]
        if not isinstance(planned, TidyTable):
            limits = limits._replace(cells=min(limits.cells, _MOST_DESIGN_CELLS))
        for what, count, limit in zip(Limits._fields, counts, limits, strict=True):
            if count > limit:
                raise InputError(
                    f"The table would have {count:,} {what}; the limit for {kind} is {limit:,}. "
                    "Select fewer values, write a tidy CSV file, or read result.nc directly."
                )


def write_table(planned: Table, paths: Sequence[Path]) -> None:
    """Write each file, whole or not at all. The paths must have passed `check_paths`."""
    for path in paths:
        with atomic_write(path) as temporary:
            _WRITERS[format_of(path, TABLE_FORMATS)](planned, temporary)
