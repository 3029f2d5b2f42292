"""Every choice of how a chart looks, made once for the printed chart and for the explorer.

Both only draw what is chosen here, so this module imports neither plotting library. Two choices
depend on the values in view, which the explorer slices in the browser: a contour plot's levels, and
the range of an axis that fits its values. Their numbers are sent as data to explorer/rules.js, and
a browser test holds its results to those of the printed chart.
"""

import contextlib
import math
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from earthsweep.kernels import status

from ...schema.result import is_status, short_name, statistic_of, units_of
from ...util.messages import InputError
from ..level_names import level_names, which_point
from ..select import FLAG_NAMES, in_numbers
from ..view import SERIES, Position
from ..wording import CAUTION_MEANING, letters_in, one_line, shortened, width_of, with_unit
from .layout import Cut, Layout, Limits
from .wall_inputs import input_behind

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
LEVEL_COLOUR = "#b00020"
WATER_COLOUR = "#1273c4"
BAND_OPACITY = 0.16
# An axis that fits its values leaves this share of their range free at each end.
AXIS_MARGIN = 0.05

_MARKERS_A_CURVE = 6
_TICK_LETTERS = 22
_SMALL_TICK_LETTERS = 14
# No page or screen holds more names than this. Walls that are only numbered need fewer.
_MOST_NAMES = 1000
_MOST_NUMBERS = 60

_CAUTION = f"caution: {CAUTION_MEANING}."
# What is left of the notes on how to read a chart that has cautions and no room.
CAUTION_KEY = f"Caution: {CAUTION_MEANING}."
HOW_TO_READ = {
    "line": f"A curve stops where there is no solution. A shaded stretch is a {_CAUTION}",
    "band": f"A band stops where any sample has no solution. A shaded stretch is a {_CAUTION}",
    "contour": f"Contours stop where there is no solution (grey). An amber area is a {_CAUTION}",
    "histogram": "Shares are of all samples, those without a solution included.",
    "indices": "Whiskers are 95% confidence intervals.",
    "morris": "Whiskers are 95% confidence intervals of μ*. A large σ shows that an effect is "
    "nonlinear, or depends on other inputs.",
    "convergence": "Bands and whiskers are 95% confidence intervals, where a statistic has them.",
    "section": "Each line from a heel is a slip surface, to scale. Loads and water are not drawn. "
    f"A shaded surface is a {_CAUTION}",
    "faces": "Each wall has scales of its own, and its thickness is not to scale. Kh is a layer's "
    "horizontal coefficient, and K'h that under water. Numbers beside a diagram are its totals. "
    "A net pressure is the back's less the front's, and is drawn on the side that has more.",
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
    if layout.along_letter in layout.spec.log and (levels > 0).any():
        levels = levels[levels > 0]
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
    """Every name along the curves' axis, if it is an axis of names."""
    if layout.kind not in ("line", "band") or layout.is_numeric(layout.along[-1]):
        return ()
    dim = layout.along[-1]
    view = layout.view
    size = view.sizes[dim]
    places = range(0, size, math.ceil(size / _MOST_NAMES))
    names = [
        one_line(name + which_point(view, dim, place))
        for place, name in zip(places, level_names(view, dim, places), strict=True)
    ]
    letters = _SMALL_TICK_LETTERS if layout.is_small else _TICK_LETTERS
    ticks = tuple(map(Tick, places, _short_wall_names(layout, places, names, letters), names))
    if len(ticks) > _MOST_NUMBERS and only_counts(ticks):
        return ticks[:: math.ceil(3 * len(ticks) / _MOST_NUMBERS)]
    return ticks


def _short_wall_names(layout: Layout, places: range, names: list[str], letters: int) -> list[str]:
    """Short names that differ by more than the walls' numbers, which some start with."""
    levels = layout.view.levels(layout.along[-1])
    numbers = [f"{levels[place]} " for place in places]
    if levels.dtype.kind not in "iu" or not all(map(str.startswith, names, numbers)):
        return distinct_short_names(names, letters)
    rests = list(map(str.removeprefix, names, numbers))
    short = distinct_short_names(rests, letters)
    return [number + name for number, name in zip(numbers, short, strict=True)]


def only_counts(ticks: Sequence[Tick]) -> bool:
    """Whether the names are 1, 2, 3 and so on, so that a reader can tell those left out."""
    return all(tick.full_text == str(tick.place + 1) for tick in ticks)


def distinct_short_names(names: Sequence[str], width: int) -> list[str]:
    """The names cut to about this many letters. Names that differ stay different."""
    short = {name: shortened(name, width) for name in names}
    alike: dict[str, list[str]] = {}
    for name, text in short.items():
        alike.setdefault(text, []).append(name)
    for group in alike.values():
        if len(group) > 1:
            short |= _around_difference(group, width)
    # Names that differ in several distant places cannot be cut at all.
    uses = Counter(short.values())
    return [short[name] if uses[short[name]] == 1 else name for name in names]


def _around_difference(names: list[str], width: int) -> dict[str, str]:
    """Each name's first letters, and then the part in which the names start to differ."""
    shared = os.path.commonprefix(names)  # noqa: RUF071 (these are no paths)
    kept = letters_in(width - 2, names[0])
    head = kept // 3
    # A whole word or number is easier to know again than its last letters.
    start = max(shared.rfind(" ") + 1, len(shared) - head)
    if start <= head:
        head = start = 0
    short = {}
    for name in names:
        end = max(start + kept - head, len(shared) + 1)
        text = name[start:end].rstrip()
        if start:
            text = f"{name[:head].rstrip()}…{text}"
        if end < len(name):
            text += "…"
        short[name] = text if width_of(name) > width else name
    return short


def axis_title(layout: Layout, letter: str) -> str | None:
    """The user's own label of the axis "x" or "y", as plain text. It may be empty."""
    return layout.spec.xlabel if letter == "x" else layout.spec.ylabel


class NamedLevel(NamedTuple):
    """A level of the chart's value that the user named, in the value's unit."""

    name: str
    value: float
    # Plain text, such as "capacity = 100 kN/m".
    label: str


def named_levels(layout: Layout, position: Position | None = None) -> tuple[NamedLevel, ...]:
    """The user's `lines` for the variable at this position, by default the first.

    Where panels show different units, a level belongs to those that its own unit suits.
    """
    view = layout.view
    variable = view.variable(position)
    levels = []
    for name, typed in layout.spec.lines.items():
        values = _in_each_unit(layout, name, typed)
        if units_of(variable) in values:
            value = values[units_of(variable)]
            amount = with_unit(f"{value:.6g}", units_of(variable))
            label = f"{one_line(name)} = {amount}" if name.strip() else amount
            levels.append(NamedLevel(one_line(name), value, label))
    return tuple(levels)


def _in_each_unit(layout: Layout, name: str, typed: float | str) -> dict[str, float]:
    """One of the user's `lines`, in each of the chart's units that it can be given in."""
    variables = [layout.view.result[key] for key in layout.view.names]
    if any(map(is_status, variables)):
        raise InputError("lines needs a value that is a number, and a status is not.")
    values = {}
    for variable in variables:
        measure = xr.DataArray(0.0, name=name, attrs={"units": units_of(variable) or "1"})
        with contextlib.suppress(InputError, ValueError):
            value = float(str(in_numbers(measure, typed)))
            if math.isfinite(value):
                values[units_of(variable)] = value
    subject = f"lines: '{name}' = {typed!r}"
    if not values:
        units = dict.fromkeys(units_of(variable) or "no unit" for variable in variables)
        raise InputError(f"{subject} must be a number in the value's unit ({' or '.join(units)}).")
    if len(values) > 1:
        raise InputError(f'{subject} needs its unit, as in "100 kN/m": the panels have several.')
    is_logarithmic = layout.takes_log and layout.value_letter in layout.spec.log
    if is_logarithmic and min(values.values()) <= 0:
        raise InputError(f"{subject} must be above zero on a logarithmic axis.")
    return values


class Length(NamedTuple):
    """A length and its unit."""

    value: float
    units: str


def wall_height(layout: Layout, cut: Cut) -> Length | None:
    """The height of every wall in a panel, or None if it is unknown or they differ.

    ``cut`` includes the page. A dimension that it lacks counts with all its values.
    """
    heights = _input_in(layout, cut, "H")
    height = None if heights is None else _only_value(heights)
    if heights is None or height is None or height <= 0:
        return None
    return Length(height, units_of(heights))


def water_level(layout: Layout, cut: Cut) -> float | None:
    """The water table's depth over the wall's height, if all walls in the cut have the same.

    It is None too for water below the heel.
    """
    depths = _input_in(layout, cut, "water_depth")
    heights = _input_in(layout, cut, "H")
    if depths is None or heights is None:
        return None
    ratio = _only_value(depths / heights)
    return ratio if ratio is not None and 0 <= ratio <= 1 else None


def _input_in(layout: Layout, cut: Cut, name: str) -> xr.DataArray | None:
    """The values that an input takes in a panel, those under an envelope included."""
    values = input_behind(layout.view, name)
    if values is None:
        return None
    return xr.DataArray(values.isel({dim: x for dim, x in cut.items() if dim in values.dims}))


def _only_value(values: xr.DataArray) -> float | None:
    """The one finite number that these all are, if there is one."""
    numbers = values.to_numpy().astype(float).ravel()
    if np.isfinite(numbers).all() and np.allclose(numbers, numbers[0], rtol=1e-9, atol=0):
        return float(numbers[0])
    return None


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
        is_unknown = "units" not in variable.attrs
        return xr.DataArray(
            0.0, name="value" if units or is_unknown else "coefficient", attrs={"units": units}
        )
    long_name = variable.attrs.get("long_name", variable.name)
    if statistic_of(variable) == "quantile":
        long_name = long_name.removeprefix("quantile of ").removeprefix("the ")
    return variable.assign_attrs(long_name=long_name)
