"""The style of a printed figure: fonts, grid, title, legend and notes."""

import contextlib
import logging
import math
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib import ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.text import Text

from ..util.arrays import Floats
from ..util.atomic import atomic_write
from ..util.file_types import PICTURE_FORMATS, format_of
from ..util.messages import InputError
from . import fonts
from .lettering import folded
from .wording import one_line, typeset

# Keyword arguments for Matplotlib, which takes values of many types.
Keywords = dict[str, Any]

# Inches that a printer may not reach.
MARGIN = 0.4
_MATHEMATICS = re.compile(r"(?<!\\)\$([^$]+)\$")
_FINE_MARKS = (
    *(n / 10 for n in range(10, 20)),
    *(n / 5 for n in range(10, 25)),
    *(n / 2 for n in range(10, 20)),
)
_DPI = 200
# A figure of an exact size has a whole number of pixels to a millimetre: 20, or 10 if it is large.
_EXACT_DPI = 508
_LARGE_INCHES = 300 / 25.4
# Longer lines of notes are hard to read.
_WIDEST_TEXT_INCHES = 14
# The settings of a figure for a journal's column.
_SMALL: dict[Any, object] = {
    "font.size": 7.25,
    "axes.titlesize": 7.25,
    "axes.titlepad": 3,
    "axes.labelpad": 2,
    "axes.linewidth": 0.6,
    "legend.fontsize": 6.5,
    "legend.borderaxespad": 0.1,
    "legend.borderpad": 0.1,
    "legend.columnspacing": 1.0,
    "legend.handletextpad": 0.8,
    "legend.labelspacing": 0.25,
    **{f"{letter}tick.major.{key}": 2 for letter in "xy" for key in ("size", "pad")},
}


class _Lettering(NamedTuple):
    """The sizes of what stands around the panels: points, lines, and a share of the usual gaps."""

    title_points: float
    note_points: float
    line_spacing: float
    handle_length: float
    gaps: float


_USUAL_LETTERING = _Lettering(11, 7.5, 1.35, 3.6, 1.0)
_SMALL_LETTERING = _Lettering(8, 6, 1.1, 3.0, 0.25)


class Frame(NamedTuple):
    """What limits a figure. Without either limit it grows to hold its title, legend and notes."""

    # The inches of the paper that it is printed on.
    paper: tuple[float, float] | None = None
    # For a figure that must keep its size: the error if it cannot.
    no_room: str | None = None


class _LogMarks(NamedTuple):
    """The marks in each decade of a logarithmic axis that spans less than a factor."""

    factor: float
    labelled: tuple[float, ...]
    fine: tuple[float, ...]


_LOG_MARKS = (
    _LogMarks(40, (1, 1.5, 2, 3, 4, 5, 7), _FINE_MARKS),
    _LogMarks(1e4, (1, 2, 5), tuple(range(1, 10))),
    _LogMarks(math.inf, (1,), (2, 5)),
)


@contextlib.contextmanager
def style(other_fonts: bool = False, is_small: bool = False) -> Iterator[None]:
    """Apply our Matplotlib settings for a while, without touching the user's.

    Only our own font is known to embed as TrueType, so say if there are ``other_fonts``.
    """
    # Matplotlib's own type for the keys differs from version to version.
    settings: dict[Any, object] = {
        "font.family": [fonts.OWN_FAMILY],
        "font.size": 9,
        "axes.titlesize": 9.5,
        "axes.axisbelow": True,
        "axes.formatter.useoffset": False,
        "hatch.linewidth": 0.5,
        "pdf.fonttype": 3 if other_fonts else 42,
        "savefig.bbox": "standard",
        "svg.fonttype": "none",
        "text.usetex": False,
        # Unhinted text has the same width in every format, so one measurement serves all.
        "text.hinting": "no_hinting",
    }
    with matplotlib.rc_context(settings | _SMALL if is_small else settings), quiet_fonts():
        yield


@contextlib.contextmanager
def quiet_fonts() -> Iterator[None]:
    """Silence what Matplotlib says of missing letters and weights, for a while."""
    log = logging.getLogger("matplotlib.font_manager")

    def is_worth_saying(record: logging.LogRecord) -> bool:
        # A font for another script may have one weight only.
        return "font weight" not in record.getMessage()

    with warnings.catch_warnings(), contextlib.ExitStack() as stack:
        # We warn once, and say what to install.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        log.addFilter(is_worth_saying)
        stack.callback(log.removeFilter, is_worth_saying)
        yield


def _drawable(text: str) -> str:
    """The text without control characters, and without mathematics if it has foreign letters.

    Matplotlib draws all of a text that has mathematics in one font, which has no Chinese.
    """
    text = "\n".join(map(one_line, text.split("\n")))
    if not fonts.foreign_letters(text):
        return text
    return _MATHEMATICS.sub(lambda found: re.sub(r"\\mathrm|[_^{}]", "", found[1]), text)


def _even_marks(low: float, high: float, most_steps: int) -> tuple[Floats, Floats]:
    """The labelled and the fine marks of a linear axis."""
    locator = ticker.MaxNLocator(most_steps, steps=[1, 2, 5, 10], min_n_ticks=4)
    major = np.asarray(locator.tick_values(low, high))
    # Each fine step should be a round number too.
    parts = 4 if f"{major[1] - major[0]:.0e}".startswith("2") else 5
    return major, np.linspace(major[0], major[-1], parts * (len(major) - 1) + 1)


def _logarithmic_marks(low: float, high: float) -> tuple[Floats, Floats]:
    """The labelled and the fine marks of a logarithmic axis."""
    marks = next(marks for marks in _LOG_MARKS if high < marks.factor * low)
    decades = 10.0 ** np.arange(math.floor(math.log10(low)), math.log10(high) + 1)
    return np.outer(decades, marks.labelled).ravel(), np.outer(decades, marks.fine).ravel()


def rule_grid(axes: Axes, logarithmic: Sequence[str] = (), skip: Sequence[str] = ()) -> None:
    """Rule a grid fine enough to read values from. Axes are named "x" and "y"."""
    for name, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
        if name in skip:
            continue
        low, high = sorted(axis.get_view_interval())
        if name not in logarithmic or high < 2 * low:
            major, minor = _even_marks(low, high, most_steps=7 if name == "x" else 9)
        else:
            major, minor = _logarithmic_marks(low, high)
        slack = 1e-9 * (high - low)
        major, minor = (x[(x >= low - slack) & (x <= high + slack)] for x in (major, minor))
        axis.set_major_locator(ticker.FixedLocator(major.tolist()))
        axis.set_minor_locator(ticker.NullLocator())
        if name in logarithmic:
            axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        axis.grid(color="0.66", linewidth=0.55)
        # One collection, because hundreds of minor ticks take seconds to lay out.
        ends = [[(at, 0), (at, 1)] if name == "x" else [(0, at), (1, at)] for at in minor]
        place = axes.get_xaxis_transform() if name == "x" else axes.get_yaxis_transform()
        fine = LineCollection(ends, colors="0.87", linewidths=0.35, zorder=0.45, transform=place)
        fine.set_gid(f"fine-{name}")
        for earlier in _fine_lines(axes, name):
            earlier.remove()
        axes.add_collection(fine, autolim=False)


def _fine_lines(axes: Axes, name: str) -> list[Artist]:
    return [lines for lines in axes.collections if lines.get_gid() == f"fine-{name}"]


def is_ruled(axes: Axes, name: str) -> bool:
    """Whether `rule_grid` has ruled the axis "x" or "y", which therefore shows numbers."""
    return bool(_fine_lines(axes, name))


def new_figure(width: float, height: float, is_exact: bool = False) -> Figure:
    """A figure whose panels will take this many inches. `finish_figure` adds the rest."""
    dpi: float = _DPI
    if is_exact:
        dpi = _EXACT_DPI if max(width, height) <= _LARGE_INCHES else _EXACT_DPI / 2
        # Pixels are rounded down, so a rounding error must not lose one.
        width, height = width + 1e-9, height + 1e-9
    figure = Figure(figsize=(width, height), dpi=dpi, layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def make_drawable(texts: Sequence[Text], other_words: Iterable[str] = ()) -> list[str]:
    """Rid texts of what cannot be drawn. Returns the fonts that they and the other words need."""
    for text in texts:
        lines = "\n".join(map(one_line, text.get_text().split("\n")))
        text.set_text(_drawable(lines) if text.get_parse_math() else lines)
    return fonts.families_for([*other_words, *(text.get_text() for text in texts)])


def finish_figure(
    figure: Figure,
    title: Sequence[str],
    legend: Sequence[tuple[Artist, str]],
    notes: Iterable[str],
    frame: Frame | None = None,
    refit: Callable[[], bool] | None = None,
) -> None:
    """Lengthen the figure for a title above the panels, and a legend and notes below them.

    In a ``frame`` the panels shrink to leave room for those. ``refit`` is called when the panels
    have their sizes, and says whether it changed their lettering.
    """
    paper, no_room = frame or Frame()
    is_small = matplotlib.rcParams["font.size"] == _SMALL["font.size"]
    sizes = _SMALL_LETTERING if is_small else _USUAL_LETTERING
    width, panels_height = figure.get_size_inches()
    notes = [typeset(one_line(note)) for note in notes]
    texts = figure.findobj(Text)
    legend = [(handle, _drawable(label)) for handle, label in legend]
    families = make_drawable(texts, [*title, *notes, *(label for _, label in legend)])
    for text in texts:
        text.set_fontfamily(families)
    text_width = min(width, _WIDEST_TEXT_INCHES) - 0.3 * sizes.gaps

    def height_of(artist: Artist | None) -> float:
        return 0 if artist is None else artist.get_window_extent().height / figure.dpi

    def wrapped(paragraphs: Iterable[str], points: float, keywords: Keywords) -> Text:
        """Add a text in the longest lines that fit the figure."""
        text = figure.text(0, 0, "", size=points, family=families, parse_math=False, **keywords)
        for columns in range(int(min(width, _WIDEST_TEXT_INCHES) * 150 / points), 10, -4):
            text.set_text("\n".join(folded(part, columns) for part in paragraphs))
            if text.get_window_extent().width <= text_width * figure.dpi:
                break
        return text

    bold: Keywords = {"ha": "center", "va": "top", "fontweight": "bold"}
    heading = wrapped(title, sizes.title_points, bold)
    grey: Keywords = {"va": "bottom", "color": "0.15", "linespacing": sizes.line_spacing}
    footer = wrapped(notes, sizes.note_points, grey)
    key = _add_legend(figure, legend, families, sizes.handle_length)

    # Heights in inches, of what stands above and below the panels.
    above = height_of(heading) + 0.17 * sizes.gaps if title else 0
    below_key = 0.15 * sizes.gaps + (height_of(footer) if notes else 0)
    below = below_key + height_of(key) + (0.12 if key else 0.05) * sizes.gaps
    if no_room:
        panels_height -= above + below
        is_key_cut = key is not None and key.get_window_extent().width > width * figure.dpi
        if panels_height <= 0 or is_key_cut:
            raise InputError(no_room)
    elif paper:
        room = paper[1] - 2 * MARGIN - above - below
        if room < panels_height / 3:
            raise InputError("The title, legend and notes leave no room for a chart on this page.")
        panels_height = min(panels_height, room)
    full_width, full_height = paper or (width, below + panels_height + above)
    left = (full_width - width) / 2
    top = full_height - MARGIN if paper else full_height
    bottom = max(top - above - panels_height - below, 0)
    figure.set_size_inches(full_width, full_height)
    heading.set_position((0.5, (top - 0.12 * sizes.gaps) / full_height))
    footer_left = left + 0.15 * sizes.gaps
    footer.set_position((footer_left / full_width, (bottom + 0.1 * sizes.gaps) / full_height))
    if key is not None:
        key.set_bbox_to_anchor((0.5, (bottom + below_key) / full_height))
    start = (left + 0.005 * width) / full_width
    span = 0.985 * width / full_width
    engine = ConstrainedLayoutEngine(
        rect=(start, (bottom + below) / full_height, span, panels_height / full_height)
    )
    # Laid out here, rather than again for each file.
    _lay_out(figure, engine, no_room)
    if refit is not None and refit():
        _lay_out(figure, engine, no_room)
    figure.set_layout_engine("none")


def _lay_out(figure: Figure, engine: ConstrainedLayoutEngine, no_room: str | None) -> None:
    """Place the panels. Matplotlib only warns if they shrink to nothing, which may be an error."""
    if no_room is None:
        engine.execute(figure)
        return
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "constrained_layout not applied")
        try:
            engine.execute(figure)
        except UserWarning:
            raise InputError(no_room) from None


def _add_legend(
    figure: Figure, entries: Sequence[tuple[Artist, str]], families: list[str], handle_length: float
) -> Legend | None:
    """Add a legend in as many columns as fit, if there are any entries."""
    key = None
    keywords: Keywords = {"frameon": False, "handlelength": handle_length}
    keywords["prop"] = {"family": families, "size": matplotlib.rcParams["legend.fontsize"]}
    for columns in range(min(len(entries), 8), 0, -1):
        if key is not None:
            key.remove()
        handles, labels = zip(*entries, strict=True)
        key = figure.legend(handles, labels, loc="lower center", ncols=columns, **keywords)
        if key.get_window_extent().width <= (0.973 * figure.get_figwidth()) * figure.dpi:
            break
    return key


def has_other_fonts(figure: Figure) -> bool:
    """Whether a finished figure uses any font but our own."""
    return any(len(text.get_fontfamily()) > 1 for text in figure.texts or figure.findobj(Text))


def save(figure: Figure, path: Path) -> None:
    """Write one figure, whole or not at all."""
    kind = format_of(path, PICTURE_FORMATS)
    with style(has_other_fonts(figure)), atomic_write(path) as temporary:
        figure.savefig(temporary, format=kind, dpi=max(_DPI, figure.dpi))
