"""Charts of a result, as pictures or as an explorer."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal, NamedTuple, Unpack, overload

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...schema.sections import ChartSpec, validate_section
from ...util.file_types import CHART_FORMATS, format_of, output_path
from ...util.messages import InputError, collecting_warnings, warn
from ..reshaped import check_dataset
from .explorer.first_view import first_view
from .explorer.page import write_explorer
from .explorer.planning import Explorer, plan_explorer
from .figures import draw_figures, save_figures
from .layout import Layout
from .options import ChartOptions, Ends, Groups, Kind, Names, Numbers, Page, Share
from .own_axes import draw_into
from .paper import arrange
from .placing import lay_out


class Chart(NamedTuple):
    """A chart's layout for paper and for a browser, as far as its formats need them."""

    printed: Layout | None
    explorer: Explorer | None


@overload
def chart(
    result: xr.Dataset,
    out: None = None,
    *,
    book: Literal[False] | None = None,
    **options: Unpack[ChartOptions],
) -> Figure: ...
@overload
def chart(
    result: xr.Dataset, out: None = None, *, book: Literal[True], **options: Unpack[ChartOptions]
) -> list[Figure]: ...
@overload
def chart(
    result: xr.Dataset,
    out: str | Path | None = None,
    *,
    book: bool | None = None,
    **options: Unpack[ChartOptions],
) -> Figure | list[Figure] | Path: ...
def chart(
    result: xr.Dataset,
    out: str | Path | None = None,
    *,
    kind: Kind | None = None,
    x: str | None = None,
    y: Names | None = None,
    value: Names | None = None,
    hue: str | None = None,
    style: str | None = None,
    row: str | None = None,
    column: str | None = None,
    groups: Groups | None = None,
    select: Mapping[str, object] | None = None,
    envelope: Names | None = None,
    log: Names | None = None,
    levels: Numbers | None = None,
    xlim: Ends | None = None,
    ylim: Ends | None = None,
    wrap: int | None = None,
    page: Page | None = None,
    size: Numbers | None = None,
    share: Share | None = None,
    xlabel: str | None = None,
    ylabel: str | None = None,
    lines: Mapping[str, float | str] | None = None,
    title: str | None = None,
    notes: bool | None = None,
    note: str | None = None,
    book: bool | None = None,
    ax: Axes | None = None,
    **other_keys: object,
) -> Figure | list[Figure] | Path:
    """Draw a chart of a result, and save it if ``out`` names a file.

    The keywords are the keys of a study's ``[[chart]]``. None means that a key is not given.

    Parameters
    ----------
    result
        What `sweep`, `evaluate`, `run`, `open` or `envelope` returned.
    out
        A PNG, SVG, PDF or HTML file. An HTML file is an explorer, with a control for each
        dimension that is not drawn. If no key says what to draw, it opens on the study's first
        chart.
    kind
        ``"line"`` (the default), ``"contour"``, ``"section"`` for slip surfaces or for the faces
        of a wall, or for a sampled study ``"band"``, ``"histogram"``, ``"indices"``, ``"morris"``
        or ``"convergence"``.
    x
        The dimension along the horizontal axis.
    y
        The output or outputs to draw (by default ``K``), or a second dimension for contours.
    value
        The output whose contours are drawn.
    hue
        The dimension whose values get a colour and a marker each.
    style
        The dimension whose values get a line style each.
    row
        The dimension whose values get a row of panels each.
    column
        The dimension whose values get a column of panels each.
    groups
        Which values share a panel, for a dimension that is both row or column, and hue or style.
    select
        The value, list or slice to keep of each dimension, in its unit or as text such as
        ``"25 ft"``.
    envelope
        The dimensions over which the worst case is taken.
    log
        The logarithmic axes: ``"x"``, ``"y"`` or both.
    levels
        The contours' values, rising, in the output's unit.
    xlim
        The low and the high end of the horizontal axis, in its unit or as text with a unit.
        None leaves an end open.
    ylim
        The same for the vertical axis.
    wrap
        The most panels in one line.
    page
        The paper to fit: ``"a4"`` or ``"letter"``.
    size
        The width and the height of the whole chart, in millimetres.
    share
        The axes on which all panels and pages have one scale: ``"x"``, ``"y"`` or ``"both"``.
    xlabel
        Plain text in place of the horizontal axis's label.
    ylabel
        The same for the vertical axis.
    lines
        Levels of the value to mark, by name, such as ``{"required": 1.5}``. Each is in the
        value's unit, or is text such as ``"100 kN/m"``.
    title
        The title. By default it is the study's.
    notes
        False leaves out the notes, but not the warnings or ``note``.
    note
        Your own text, printed with the notes.
    book
        Whether to make a page for each combination of the dimensions that are neither drawn nor
        selected.
    ax
        Your own Matplotlib axes, to draw one panel into. The legend then holds the warnings and
        ``note``. The title and the notes are drawn only if you ask for them.
    **other_keys
        Other spellings of these keys, such as ``x_lim``, and a study's ``name`` and ``formats``,
        which have no effect here. Any other is refused.

    Returns
    -------
    matplotlib.figure.Figure, list or pathlib.Path
        The figure, a list of figures for a book, or the path of an explorer.

    Raises
    ------
    InputError
        For an unknown name or key, or a dimension that is neither drawn nor selected.
    """
    keywords: dict[str, object] = {
        "kind": kind,
        "x": x,
        "y": y,
        "value": value,
        "hue": hue,
        "style": style,
        "row": row,
        "column": column,
        "groups": groups,
        "select": select,
        "envelope": envelope,
        "log": log,
        "levels": levels,
        "xlim": xlim,
        "ylim": ylim,
        "wrap": wrap,
        "page": page,
        "size": size,
        "share": share,
        "xlabel": xlabel,
        "ylabel": ylabel,
        "lines": lines,
        "title": title,
        "notes": notes,
        "note": note,
        "book": book,
    }
    given = {key: item for key, item in (keywords | other_keys).items() if item is not None}
    spec = validate_section(ChartSpec, given, "the chart")
    check_dataset(result)
    paths = [] if out is None else [output_path(out, result)]
    if ax is not None:
        return draw_into(ax, result, spec, paths)
    if paths and format_of(paths[0], CHART_FORMATS) == "html":
        spec = first_view(result, spec)
    planned = plan_chart(
        result, spec, [format_of(path, CHART_FORMATS) for path in paths] or ["pdf"]
    )
    check_paths(planned, paths)
    if planned.printed is None:
        write_chart(planned, paths)
        return paths[0]
    figures = list(draw_figures(planned.printed))
    save_figures(planned.printed, iter(figures), paths)
    return figures if spec.book else figures[0]


# Each layout checks the result, and a warning about it is given once.
@collecting_warnings()
def plan_chart(result: xr.Dataset, spec: ChartSpec, formats: Sequence[str] = ()) -> Chart:
    """Check a chart against a result's form, for these formats or else its own."""
    suffixes = set(formats or spec.suffixes)
    printed = None
    if suffixes - {"html"}:
        printed = lay_out(result, spec)
        # This refuses panels that do not fit their page, before anything is computed.
        arrange(printed)
    elif spec.size:
        warn("size has no effect on an HTML explorer, which fits its window.")
    explorer = plan_explorer(result, spec) if "html" in suffixes else None
    return Chart(printed, explorer)


def check_paths(planned: Chart, paths: Sequence[Path]) -> None:
    """Refuse a file that cannot hold this chart."""
    is_book = planned.printed is not None and planned.printed.spec.book
    for path in paths:
        if format_of(path, CHART_FORMATS) not in ("pdf", "html") and is_book:
            raise InputError(f"A book has many pages, so it must be a PDF file, not {path.name}.")


def write_chart(planned: Chart, paths: Sequence[Path]) -> None:
    """Write each file, whole or not at all. The paths must have passed `check_paths`."""
    pictures = [path for path in paths if format_of(path, CHART_FORMATS) != "html"]
    if planned.printed is not None:
        save_figures(planned.printed, draw_figures(planned.printed), pictures)
    if planned.explorer is not None:
        write_explorer(planned.explorer, next(path for path in paths if path not in pictures))
