"""Design charts: sheets of panels, and books of sheets."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import xarray as xr
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from ..atomic import replacing
from ..messages import InputError
from ..report import sheet_style
from ..report.file_types import PICTURE_FORMATS, format_of, output_path
from ..report.view import Position
from ..study.specs import ChartSpec, validated
from .layout import Layout, plan_chart
from .panels import PAINTERS, curve_legend, setting

_CAUTION = "caution: the value is outside the method's range."
_READING = {
    "line": f"A curve stops where there is no solution. A shaded stretch is a {_CAUTION}",
    "band": f"A band stops where any sample has no solution. A shaded stretch is a {_CAUTION}",
    "contour": f"Contours stop where there is no solution (grey). An amber area is a {_CAUTION}",
    "histogram": "Shares are of all samples, those without a solution included.",
    "indices": "Whiskers are 95% confidence intervals.",
}


def chart(
    result: xr.Dataset, out: str | Path | None = None, **options: Any
) -> Figure | list[Figure]:
    """Draw a chart of a result, and save it if ``out`` names a PNG, SVG or PDF file.

    ``options`` are the keys of a study's ``[[chart]]``: ``x``, ``y``, ``hue``, ``style``, ``row``,
    ``column``, ``groups``, ``select``, ``envelope``, ``log``, ``kind``, ``value``, ``levels``,
    ``title`` and ``book``. Returns the Matplotlib figure, or with ``book=True`` a list of them.
    """
    given = {key: value for key, value in options.items() if value is not None}
    layout = plan_chart(result, validated(ChartSpec, given, "the chart"))
    paths = [] if out is None else [output_path(out, result)]
    check_paths(layout, paths)
    sheets = list(_sheets(layout))
    _save(layout, iter(sheets), paths)
    return sheets if layout.spec.book else sheets[0]


def check_paths(layout: Layout, paths: Sequence[Path]) -> None:
    """Refuse a file that cannot hold this chart."""
    for path in paths:
        if format_of(path, PICTURE_FORMATS) != "pdf" and layout.spec.book:
            raise InputError(f"A book has many pages, so it must be a PDF file, not {path.name}.")


def write_chart(layout: Layout, paths: Sequence[Path]) -> None:
    """Draw and save, holding one page at a time. The paths must have passed `check_paths`."""
    _save(layout, _sheets(layout), paths)


def _save(layout: Layout, sheets: Iterator[Figure], paths: Sequence[Path]) -> None:
    if not layout.spec.book:
        sheet = next(sheets)
        for path in paths:
            sheet_style.save(sheet, path)
    elif paths:
        with sheet_style.style(), replacing(paths[0]) as temporary, PdfPages(temporary) as book:
            for sheet in sheets:
                book.savefig(sheet)


def _sheets(layout: Layout) -> Iterator[Figure]:
    for page in layout.view.positions(layout.pages):
        with sheet_style.style():
            sheet = _sheet(layout, page)
        yield sheet


def _sheet(layout: Layout, page: Position) -> Figure:
    view, rows, columns = layout.view, len(layout.rows), len(layout.columns)
    height = 4.6 if rows * columns == 1 else 3.7 if rows == 1 else 2.9
    figure = sheet_style.new_sheet(max(7.4, 3.4 * columns), height * rows)
    grid = figure.subplots(rows, columns, squeeze=False)
    legend = {label: handle for handle, label in curve_legend(layout)}
    for i, row in enumerate(layout.rows):
        for j, column in enumerate(layout.columns):
            cut = {dim: [index] for dim, index in page.items()} | row | column
            extras = PAINTERS[layout.kind](grid[i, j], layout, cut)
            legend |= {label: handle for handle, label in extras}
            heading = [setting(view, dim, indices) for dim, indices in (row | column).items()]
            grid[i, j].set_title(",  ".join(heading))
    this_page = "; ".join(view.setting(dim, index) for dim, index in page.items())
    notes = [*view.notes([*layout.placed, *page]), _READING[layout.kind]]
    title = [*filter(None, (view.title, sheet_style.typeset(this_page)))]
    sheet_style.finish_sheet(figure, title, [(h, label) for label, h in legend.items()], notes)
    return figure
