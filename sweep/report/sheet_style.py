"""The look of a printed sheet: lettering, grid, title, legend and notes."""

import contextlib
import functools
import re
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import matplotlib
import xarray as xr
from matplotlib import font_manager, ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from earthsweep.atomic import replacing
from earthsweep.report.file_types import PICTURE_FORMATS, format_of
from earthsweep.report.variables import units_of

CAUTION_COLOUR = "#f2c879"
_UNITS = {"degree": "°", "kN/m3": "kN/m³"}
_CHINESE_FONTS = ("Noto Sans CJK SC", "Microsoft YaHei", "PingFang SC", "WenQuanYi Zen Hei")
_NOTE_POINTS, _TITLE_POINTS = 7.5, 12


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
    return "$" + re.sub(r"_([a-zA-Z0-9]+)", r"_\\mathrm{\1}", symbol) + "$"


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
        if name == skip:
            continue
        if name in logarithmic:
            low, high = sorted(axis.get_view_interval())
            marks = (1, 1.5, 2, 3, 4, 5, 6, 8) if high < 12 * low else (1, 2, 5)
            if high < 2 * low:
                axis.set_major_locator(ticker.MaxNLocator(6))
            else:
                axis.set_major_locator(ticker.LogLocator(subs=marks if high < 1e4 * low else (1,)))
            axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
            axis.set_minor_formatter(ticker.NullFormatter())
        else:
            axis.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], min_n_ticks=5))
            axis.set_minor_locator(ticker.AutoMinorLocator(5))
        axis.grid(which="major", color="0.68", linewidth=0.55)
        axis.grid(which="minor", color="0.88", linewidth=0.35)


def new_sheet(width: float, height: float) -> Figure:
    """A figure whose panels will take this many inches. `finish_sheet` adds the rest."""
    figure = Figure(figsize=(width, height), layout="constrained")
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
    footer = wrapped(list(notes), _NOTE_POINTS, va="bottom", color="0.15", linespacing=1.35)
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


def save(figure: Figure, path: Path) -> None:
    """Write one sheet, whole or not at all."""
    kind = format_of(path, PICTURE_FORMATS)
    with style(), replacing(path) as temporary:
        figure.savefig(temporary, format=kind, dpi=200)
