"""The look of a printed sheet: lettering, grid, title, legend and notes."""

import contextlib
import functools
import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import xarray as xr
from matplotlib import font_manager, ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ..atomic import replacing
from .file_types import PICTURE_FORMATS, format_of
from .variables import units_of

CAUTION_COLOUR = "#f2c879"
_UNITS = {"degree": "°", "kN/m3": "kN/m³"}
_CHINESE_FONTS = ("Noto Sans CJK SC", "Microsoft YaHei", "PingFang SC", "WenQuanYi Zen Hei")
_FINE_MARKS = (
    *(n / 10 for n in range(10, 20)),
    *(n / 5 for n in range(10, 25)),
    *(n / 2 for n in range(10, 20)),
)
# For a logarithmic axis that spans up to each factor: its labelled marks, and its grid's.
_LOG_MARKS = (
    (40, ((1, 1.5, 2, 3, 4, 5, 7), _FINE_MARKS)),
    (1e4, ((1, 2, 5), tuple(range(1, 10)))),
    (float("inf"), ((1,), (2, 5))),
)
_NOTE_POINTS, _TITLE_POINTS = 7.5, 11
_DPI = 200


def style() -> contextlib.AbstractContextManager[None]:
    """Our settings, without touching the user's."""
    settings: Any = {
        "font.family": ["DejaVu Sans", *_installed(_CHINESE_FONTS)],
        "font.size": 9,
        "axes.titlesize": 9.5,
        "axes.axisbelow": True,
        "axes.formatter.useoffset": False,
        "hatch.linewidth": 0.5,
        "pdf.fonttype": 42,
        "svg.fonttype": "none",
        "text.usetex": False,
        # Unhinted text has the same width in every format, so one measurement serves all.
        "text.hinting": "no_hinting",
    }
    return matplotlib.rc_context(settings)


@functools.cache
def _installed(families: tuple[str, ...]) -> list[str]:
    present = {font.name for font in font_manager.fontManager.ttflist}
    return [family for family in families if family in present]


def literal(text: str) -> str:
    """A user's text, safe to put beside mathematics."""
    return text.replace("$", r"\$")


def math_symbol(symbol: str) -> str:
    """'k_h' as mathematics, with an upright subscript."""
    return "$" + re.sub(r"_([a-zA-Z0-9,]+)", r"_\\mathrm{\1}", symbol) + "$"


def unit_sign(units: str) -> str:
    return _UNITS.get(units, units)


def with_unit(number: str, units: str) -> str:
    """'30°' or '5 m'."""
    return number + ("" if units in ("", "degree") else " ") + unit_sign(units)


def axis_label(variable: xr.DataArray) -> str:
    """'Friction angle φ (°)'."""
    name = literal(variable.attrs.get("long_name", str(variable.name)))
    symbol, units = variable.attrs.get("symbol"), unit_sign(units_of(variable))
    lines = textwrap.fill(name[:1].upper() + name[1:], 38)
    return lines + (f" {math_symbol(symbol)}" if symbol else "") + (f" ({units})" if units else "")


def rule_grid(axes: Axes, logarithmic: Sequence[str] = (), skip: str = "") -> None:
    """A grid fine enough to read values from."""
    for name, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
        if name in skip:
            continue
        low, high = sorted(axis.get_view_interval())
        if name not in logarithmic or high < 2 * low:
            few = ticker.MaxNLocator(7 if name == "x" else 9, steps=[1, 2, 5, 10], min_n_ticks=4)
            major = np.asarray(few.tick_values(low, high))
            # Each fine step should be a round number too.
            parts = 4 if f"{major[1] - major[0]:.0e}".startswith("2") else 5
            minor = np.linspace(major[0], major[-1], parts * (len(major) - 1) + 1)
        else:
            marks = next(marks for span, marks in _LOG_MARKS if high < span * low)
            decades = 10.0 ** np.arange(math.floor(math.log10(low)), math.log10(high) + 1)
            major, minor = (np.outer(decades, part).ravel() for part in marks)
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
        axes.add_collection(fine, autolim=False)


def new_sheet(width: float, height: float) -> Figure:
    """A figure whose panels will take this many inches. `finish_sheet` adds the rest."""
    figure = Figure(figsize=(width, height), dpi=_DPI, layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def finish_sheet(
    figure: Figure, title: Sequence[str], legend: Sequence[tuple[Artist, str]], notes: Iterable[str]
) -> None:
    """Lengthen the sheet for a title above the panels, and a legend and notes below them."""
    width, panels = figure.get_size_inches()

    def height_of(artist: Artist) -> float:
        return artist.get_window_extent().height / figure.dpi

    def wrapped(paragraphs: Iterable[str], points: float, **options: Any) -> Any:
        text = figure.text(0, 0, "", fontsize=points, parse_math=False, **options)
        for columns in range(int(width * 150 / points), 10, -4):
            text.set_text("\n".join(textwrap.fill(part, columns) for part in paragraphs))
            if text.get_window_extent().width <= (width - 0.3) * figure.dpi:
                break
        return text

    heading = wrapped(title, _TITLE_POINTS, ha="center", va="top", fontweight="bold")
    footer = wrapped(
        [*map(typeset, notes)], _NOTE_POINTS, va="bottom", color="0.15", linespacing=1.35
    )
    key = None
    for columns in range(min(len(legend), 8), 0, -1):
        if key is not None:
            key.remove()
        handles, labels = zip(*legend, strict=True)
        key = figure.legend(
            handles, labels, loc="lower center", ncols=columns, frameon=False, handlelength=3.6
        )
        if key.get_window_extent().width <= (width - 0.2) * figure.dpi:
            break

    below_key = 0.15 + height_of(footer)
    below = below_key + (height_of(key) + 0.12 if key else 0.05)
    total = below + panels + (height_of(heading) + 0.17 if title else 0)
    figure.set_size_inches(width, total)
    heading.set_position((0.5, 1 - 0.12 / total))
    footer.set_position((0.15 / width, 0.1 / total))
    if key is not None:
        key.set_bbox_to_anchor((0.5, below_key / total))
    engine: Any = figure.get_layout_engine()
    engine.set(rect=(0.005, below / total, 0.985, panels / total))
    # Laid out once, rather than again for each file.
    engine.execute(figure)
    figure.set_layout_engine("none")


def typeset(note: str) -> str:
    """Unit signs for their names, and no line break inside a setting."""
    note = re.sub(r"(?<=\d) degree\b", "°", note).replace("kN/m3", unit_sign("kN/m3"))
    return re.sub(r"(?<=\d) (?=m\b|kPa|kN|ft|p[sc]f|lb)", "\xa0", note.replace(" = ", "\xa0=\xa0"))


def save(figure: Figure, path: Path) -> None:
    """Write one sheet, whole or not at all."""
    kind = format_of(path, PICTURE_FORMATS)
    with style(), replacing(path) as temporary:
        figure.savefig(temporary, format=kind, dpi=_DPI)
