"""Every choice of how a chart looks, made once for the printed chart and for the explorer.

Both only draw what is chosen here, so this module imports neither plotting library. Two choices
depend on the values in view, which the explorer slices in the browser: a contour plot's levels, and
the range of an axis that fits its values. Their numbers are sent as data to explorer/rules.js, and a
browser test holds its results to those of the printed chart.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from earthsweep.kernels import status

from ...schema.result import is_status, short_name, statistic_of, units_of
from ..level_names import level_names
from ..select import FLAG_NAMES
from ..view import SERIES, Position
from ..wording import CAUTION_MEANING, one_line, shortened
from .layout import Layout, Limits

COLOURS = (
    *("#000000", "#0060a8", "#c84b00", "#00805c", "#9b3f93", "#8a6d00"),
    *("#2b95d1", "#b0173a", "#555555", "#5c8a00", "#5b3fd0", "#7a4a2b"),
)
# Lengths of ink and of gap, in line widths.
DASHES = ((), (6, 2), (7, 1.6, 1.2, 1.6), (1.2, 1.4), (3, 1.5), (8, 1.5, 1, 1.5, 1, 1.5))
MARKERS = (
    *("circle", "square", "triangle-up", "diamond", "triangle-down", "triangle-left"),
    *("triangle-right", "pentagon", "x", "hexagon", "star", "cross"),
)
CAUTION_COLOUR = "#f2c879"
UNSOLVED_COLOUR = "#b8b8b8"
CONTOUR_COLOUR = "#08306b"
BAND_OPACITY = 0.16
# An axis that fits its values leaves this share of their range free at each end.
AXIS_MARGIN = 0.05

_MARKERS_A_CURVE = 6
_MOST_TICKS = 20
_TICK_LETTERS = 22

_CAUTION = f"caution: {CAUTION_MEANING}."
HOW_TO_READ = {
    "line": f"A curve stops where there is no solution. A shaded stretch is a {_CAUTION}",
    "band": f"A band stops where any sample has no solution. A shaded stretch is a {_CAUTION}",
    "contour": f"Contours stop where there is no solution (grey). An amber area is a {_CAUTION}",
    "histogram": "Shares are of all samples, those without a solution included.",
    "indices": "Whiskers are 95% confidence intervals.",
}

Span = tuple[float, float]


class CurveStyle(NamedTuple):
    """What tells one curve from the others."""

    colour: str
    dashes: tuple[float, ...]
    marker: str | None


def curve_style(layout: Layout, position: Mapping[str, int]) -> CurveStyle:
    """The style of the curve, or of the legend's entry, at this hue, this style or both.

    Colour never stands alone: a hue has its own marker, and its own dashes if they are free.
    """
    hue = position.get(layout.hue, 0) if layout.hue else 0
    if layout.style:
        dash = position.get(layout.style, 0)
    elif layout.kind == "band":
        dash = 0
    else:
        dash = hue
    has_marker = layout.hue in position and layout.kind != "histogram"
    return CurveStyle(
        COLOURS[hue], DASHES[dash % len(DASHES)], MARKERS[hue] if has_marker else None
    )


def marked_places(point_count: int, curve_number: int) -> range:
    """The few points of a curve that have a marker. They are staggered from curve to curve."""
    stride = max(1, point_count // _MARKERS_A_CURVE)
    stagger = curve_number * max(1, stride // 3)
    return range(-stagger % stride, point_count, stride)


class Band(NamedTuple):
    """The index of the quantile that is drawn as a band's line, and the legend's words."""

    middle: int
    label: str


def band_of(layout: Layout) -> Band:
    """The band between the outer quantiles, with a line at the one nearest the median."""
    quantiles = layout.view.levels("quantile")
    middle = int(np.abs(quantiles - 0.5).argmin())
    percents = 100 * quantiles
    return Band(middle, f"{percents[0]:g} to {percents[-1]:g}% band, {percents[middle]:g}% line")


class Tick(NamedTuple):
    """A named mark on an axis, with as much of its name as fits."""

    place: int
    text: str
    full_text: str


class Axis(NamedTuple):
    """The range and the ticks of one axis."""

    # The ends that the user gave, which prevail.
    limits: Limits
    # The low and the high end. Without them the axis fits its values, as a logarithmic axis also
    # does if the low end is not above zero.
    span: Span | None = None
    is_reversed: bool = False
    # Whether a linear axis that fits its values starts at zero, unless one of them is negative.
    starts_at_zero: bool = False
    # Only an axis of names has these.
    ticks: tuple[Tick, ...] = ()


def along_axis(layout: Layout) -> Axis:
    """The axis that curves run along. Depth runs down the page."""
    dim = layout.along[-1]
    limits = layout.limits(layout.along_letter)
    if not layout.is_numeric(dim):
        return Axis(limits, (-0.5, layout.view.sizes[dim] - 0.5), ticks=named_ticks(layout))
    levels = layout.view.levels(dim)
    low, high = float(levels.min()), float(levels.max())
    if layout.is_downward:
        return Axis(limits, (low, max(high, low + 1e-3)), is_reversed=True)
    if layout.is_joined and -math.inf < low < high < math.inf:
        return Axis(limits, (low, high))
    return Axis(limits)


def value_axis(layout: Layout, highest: float) -> Axis:
    """The axis of the curves' values. An axis of statuses names each, up to the ``highest``."""
    limits = layout.limits(layout.value_letter)
    if not is_status(layout.view.variable()):
        return Axis(limits, starts_at_zero=layout.is_downward)
    count = int(max(len(status.NAMES), highest + 1))
    ticks = tuple(Tick(code, name, name) for code, name in enumerate(FLAG_NAMES[:count]))
    return Axis(limits, (-0.5, count - 0.5), ticks=ticks)


def named_ticks(layout: Layout) -> tuple[Tick, ...]:
    """The names that are printed along the curves' axis, if it is an axis of names."""
    dim = layout.along[-1]
    if layout.kind not in ("line", "band") or layout.is_numeric(dim):
        return ()
    size = layout.view.sizes[dim]
    places = range(0, size, math.ceil(size / _MOST_TICKS))
    names = map(one_line, level_names(layout.view, dim, places))
    return tuple(
        Tick(place, shortened(name, _TICK_LETTERS), name)
        for place, name in zip(places, names, strict=True)
    )


def within_limits(span: Span, limits: Limits) -> Span:
    """A span with the ends that the user gave. An open end stays, unless it must give way."""
    low = span[0] if limits.low is None else limits.low
    high = span[1] if limits.high is None else limits.high
    if low < high:
        return low, high
    # The one end that is given lies beyond every value.
    if limits.high is None:
        return low, low + span[1] - span[0]
    if high == 0:
        return -1.0, high
    return high - abs(high) / 2, high


def described_value(layout: Layout, position: Position) -> xr.DataArray:
    """An array whose attributes describe the axis of values, which several outputs may share."""
    view = layout.view
    variable = view.variable(position)
    outputs = {short_name(view.result[name]) for name in view.names}
    if SERIES in layout.curve_dims and len(outputs) > 1:
        units = units_of(variable)
        return xr.DataArray(0.0, name="value" if units else "coefficient", attrs={"units": units})
    long_name = variable.attrs.get("long_name", variable.name)
    if statistic_of(variable) == "quantile":
        long_name = long_name.removeprefix("quantile of ").removeprefix("the ")
    return variable.assign_attrs(long_name=long_name)
