"""Printed charts: figures of panels, and books of figures."""

import functools
import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from ...util.atomic import atomic_write
from ...util.messages import InputError
from .. import figure_style
from ..fonts import foreign_letters
from ..level_names import setting_text
from ..view import Position
from ..wording import typeset, width_of
from .contours import draw_contours
from .convergence import draw_convergence
from .fitting import fit_lettering, thin_numbers
from .indices import draw_indices, extra_height, fit_parameters
from .layout import Cut, Layout
from .lines import draw_lines
from .marks import draw_named_contours, label_axes, mark_depth
from .morris import draw_morris, place_names
from .notes import notes_under
from .panels import Legend, curve_legend, first_position, true_depth, typeset_setting
from .paper import arrange
from .plan import named_ticks
from .samples import draw_histogram
from .scales import Scales, apply_scales, shared_scales


def _draw_sections(axes: Axes, layout: Layout, cut: Cut) -> Legend:
    """Draw a panel of slip surfaces. Only this kind imports the models."""
    from .sections import draw_sections

    return draw_sections(axes, layout, cut)


def _clear_for_faces(axes: Axes, layout: Layout, cut: Cut) -> Legend:
    """Leave a panel blank. `finish_panel` draws its wall, once the panel has its size."""
    axes.set_axis_off()
    return {}


_DRAW_PANEL = {
    "line": draw_lines,
    "band": draw_lines,
    "contour": draw_contours,
    "histogram": draw_histogram,
    "indices": draw_indices,
    "morris": draw_morris,
    "convergence": draw_convergence,
    "section": _draw_sections,
    "faces": _clear_for_faces,
}
_HEADING_LETTERS_AN_INCH = 11.5
_HEADING_LINE_INCHES = 0.16
# The height of a name under a panel. Names stand upright where each has less room than this.
_SLANTED_INCHES_A_LETTER = 0.04
_UPRIGHT_INCHES_A_LETTER = 0.06
_SLANTED_NAME_INCHES = 0.3
# The least width and height of the plot itself, in a figure of the user's size.
_LEAST_PLOT_INCHES = 0.5


def draw_figures(layout: Layout) -> Iterator[Figure]:
    """The figure of each page, drawn when it is asked for."""
    scales = None
    if layout.spec.share and layout.pages:
        with figure_style.style():
            scales = shared_scales(layout, _every_panel(layout))
    for page in layout.view.positions(layout.pages):
        with figure_style.style(is_small=layout.is_small):
            figure = _draw_figure(layout, page, scales)
        yield figure


def save_figures(layout: Layout, figures: Iterator[Figure], paths: Sequence[Path]) -> None:
    """Save a chart to each path. A book's pages are drawn and let go one at a time."""
    first = next(figures)
    if not layout.spec.book:
        for path in paths:
            figure_style.save(first, path)
    elif paths:
        # One way of embedding fonts must serve the whole book.
        other_fonts = _has_foreign_names(layout) or figure_style.has_other_fonts(first)
        with (
            figure_style.style(other_fonts),
            atomic_write(paths[0]) as temporary,
            PdfPages(temporary) as book,
        ):
            for figure in itertools.chain([first], figures):
                book.savefig(figure)


def _has_foreign_names(layout: Layout) -> bool:
    """Whether any coordinate has a letter that our own font lacks."""
    words = (x for x in layout.view.result.coords.values() if x.dtype.kind in "OU")
    return bool(foreign_letters("".join(str(name) for x in words for name in x.values.ravel())))


def draw_panel(axes: Axes, layout: Layout, cut: Cut) -> Legend:
    """Draw one panel of any kind, and return what it adds to the legend."""
    legend = _DRAW_PANEL[layout.kind](axes, layout, cut)
    if layout.kind == "contour":
        if layout.is_small:
            for number in axes.texts:
                number.set_fontsize("small")
        legend |= draw_named_contours(axes, layout, first_position(cut))
    legend |= mark_depth(axes, layout, cut)
    label_axes(axes, layout)
    return legend


def _cuts_of(layout: Layout, page: Position) -> list[Cut]:
    """What each panel of a page shows."""
    page_cut = {dim: [index] for dim, index in page.items()}
    return [page_cut | cut for cut in layout.panels]


def _every_panel(layout: Layout) -> Iterator[tuple[Axes, Cut]]:
    """Each panel of a book, drawn on a figure that is thrown away, to learn its ranges."""
    for page in layout.view.positions(layout.pages):
        for cut in _cuts_of(layout, page):
            axes = figure_style.new_figure(4, 3).add_subplot()
            draw_panel(axes, layout, cut)
            yield axes, cut


def _draw_figure(layout: Layout, page: Position, book_scales: Scales | None) -> Figure:
    """One page: its panels, with a title, a legend and notes."""
    view = layout.view
    grid, width, height, paper = arrange(layout)
    cuts = _cuts_of(layout, page)
    letters = _HEADING_LETTERS_AN_INCH * (width / grid.across - 0.6)
    if layout.is_small:
        letters *= 1.6
    headings = [
        heading_of(layout, own, letters) + (true_depth(layout, cut) if "depth_ratio" in own else "")
        for own, cut in zip(layout.panels, cuts, strict=True)
    ]
    if not layout.spec.size:
        height += grid.lines * _height_of_names(layout, headings, width / grid.across)
    figure = figure_style.new_figure(width, height, is_exact=bool(layout.spec.size))

    cells = figure.add_gridspec(grid.lines, grid.across)
    legend = curve_legend(layout)
    panels = []
    for cut, place, heading in zip(cuts, grid.places, headings, strict=True):
        axes = figure.add_subplot(cells[place])
        legend |= draw_panel(axes, layout, cut)
        axes.set_title(heading)
        panels.append((axes, cut))
    scales = shared_scales(layout, panels) if book_scales is None else book_scales
    for axes, cut in panels:
        apply_scales(axes, layout, cut, scales)

    this_page = "; ".join(setting_text(view, dim, index) for dim, index in page.items())
    title = [line for line in (view.title, typeset(this_page)) if line]
    entries = [(handle, label) for label, handle in legend.items()]
    notes = notes_under(layout, page, figure.axes, legend)
    frame = figure_style.Frame(paper, _no_room(layout) if layout.spec.size else None)
    refit = functools.partial(_fit_panels, figure, layout)
    figure_style.finish_figure(figure, title, entries, notes, frame, refit)
    if layout.spec.size:
        _check_plots(figure, layout)
    if layout.spec.size or paper:
        for axes in figure.axes:
            thin_numbers(axes)
    for axes, cut in panels:
        finish_panel(axes, layout, cut)
    return figure


def finish_panel(axes: Axes, layout: Layout, cut: Cut) -> None:
    """Fit a wall, or the names of parameters or sizes, to a panel that has its final size."""
    if layout.kind == "faces":
        # Only a section imports the models.
        from .wall_faces import draw_faces

        draw_faces(axes, layout, cut)
    elif layout.kind == "indices":
        fit_parameters(axes, layout)
    elif layout.kind == "morris":
        place_names(axes)
    elif layout.kind == "convergence":
        thin_numbers(axes)


def _height_of_names(layout: Layout, headings: list[str], panel_width: float) -> float:
    """The inches by which long names lengthen a line of panels, to leave the plots their size."""
    ticks = named_ticks(layout)
    longest_tick = max((width_of(tick.text) for tick in ticks), default=0)
    are_upright = len(ticks) * _SLANTED_NAME_INCHES > panel_width
    a_letter = _UPRIGHT_INCHES_A_LETTER if are_upright else _SLANTED_INCHES_A_LETTER
    extra_lines = max(heading.count("\n") for heading in headings)
    for_bars = extra_height(layout) if layout.kind == "indices" else 0
    return a_letter * longest_tick + _HEADING_LINE_INCHES * extra_lines + for_bars


def _fit_panels(figure: Figure, layout: Layout) -> bool:
    """Fit each panel's lettering. Returns whether the figure must be laid out again."""
    changes = [fit_lettering(axes, layout) for axes in figure.axes]
    return any(changes)


def _no_room(layout: Layout) -> str:
    """The error for a chart that does not fit the user's size."""
    remedies = ["Make it larger"]
    if layout.spec.notes:
        remedies.append("set notes = false")
    if layout.view.title:
        remedies.append('set title = ""')
    return (
        f"size = {layout.size_text} mm leaves too little room for the plot, beside its labels, "
        f"legend and notes. {', '.join(remedies)}, or show less."
    )


def _check_plots(figure: Figure, layout: Layout) -> None:
    """Refuse a figure of the user's size whose plots cannot be read, or whose labels are cut."""
    page = figure.bbox.padded(0.01 * figure.dpi)
    for axes in figure.axes:
        is_tiny = min(axes.get_window_extent().size) < _LEAST_PLOT_INCHES * figure.dpi
        box = axes.get_tightbbox()
        is_cut = box is not None and not (page.contains(*box.min) and page.contains(*box.max))
        if is_tiny or is_cut:
            raise InputError(_no_room(layout))


def heading_of(layout: Layout, cut: Cut, letters: float) -> str:
    """A panel's settings, on one line if they fit in about so many letters."""
    view = layout.view
    length = sum(width_of(setting_text(view, dim, indices[0])) for dim, indices in cut.items())
    settings = (typeset_setting(view, dim, indices, letters - 7) for dim, indices in cut.items())
    separator = ",  " if length <= 1.4 * letters else ",\n"
    return separator.join(settings)
