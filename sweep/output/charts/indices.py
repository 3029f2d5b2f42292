"""A printed panel of sensitivity indices: bars, with those of each hue side by side."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from earthsweep.kernels import status

from ...schema.result import output_of, statistic_of, units_of
from ...util.arrays import Array
from ...util.messages import InputError, warn
from ..figure_style import Keywords, rule_grid
from ..lettering import literal
from ..select import NOT_APPLICABLE
from ..uncertain import NOT_TAKEN
from ..view import SERIES, Position
from ..wording import unit_sign
from .layout import Cut, Layout
from .marks import draw_levels
from .panels import (
    Curve,
    Legend,
    apply_limits,
    curve_label,
    curves_of,
    line_keywords,
    parameter_label,
    remark,
    say_empty,
)
from .plan import CAUTION_COLOUR
from .samples import CAUTION_IN_SAMPLES

NO_INDICES = "no indices:\nsome samples have no value"
_NO_INDEX = "no index"
# For the statistic that leads a chart: its bars from the top, and their names.
_BARS = {
    "ST": {"S1": "first order $S_1$", "ST": "total $S_T$"},
    "S2": {"S2": "second order $S_2$"},
    "mu_star": {"mu_star": "$μ^*$", "sigma": "$σ$"},
}
_FILL = "#4a86b8"
_EDGE = "#123a5c"
_TINT = 0.5
# The share of a parameter's row that its bars take.
_FULLNESS = 0.78
_BAR_INCHES = 0.09
_ROW_INCHES = 0.19
_USUAL_PANEL_INCHES = 2.6
_LEAST_POINTS = 5.0


class _Row(NamedTuple):
    """Where one hue's bars stand in each parameter's row: their top, and the height of each."""

    tops: Array
    height: float


def draw_indices(axes: Axes, layout: Layout, cut: Cut) -> Legend:
    """Draw each parameter's bars, with 95% intervals, the most influential on top."""
    view = layout.sampled
    curves = list(curves_of(layout, cut))
    bars = _BARS[statistic_of(view.variable())]
    order = layout.parameter_order[::-1]
    share = _FULLNESS / len(curves)
    legend = _legend(layout, bars)
    drawn = []
    for number, curve in enumerate(curves):
        tops = np.arange(len(order)) + _FULLNESS / 2 - number * share
        drawn.append(_draw_bars(axes, layout, curve, _Row(tops, share / len(bars))))
    names = view.parameters.names
    axes.set_yticks(range(len(order)), [parameter_label(view, names[index]) for index in order])
    axes.set(xlabel=effect_label(layout, curves[0].position), ylim=(-0.6, len(order) - 0.4))
    if layout.hue:
        for row in range(1, len(order)):
            rule = Line2D([0, 1], [row - 0.5] * 2, color="0.8", linewidth=0.4, label="_between")
            rule.set_transform(axes.get_yaxis_transform())
            axes.add_artist(rule)
    legend |= draw_levels(axes, layout, curves[0].position, "x")
    apply_limits(axes, layout)
    rule_grid(axes, skip="y")
    if not any(drawn):
        say_empty(axes, NO_INDICES)
        return legend
    if not all(drawn):
        legend |= remark(f"{_NO_INDEX}: some samples have no value")
    return legend | mark_cautions(axes, layout, curves)


def _draw_bars(axes: Axes, layout: Layout, curve: Curve, row: _Row) -> bool:
    """Draw one hue's bars, or words in their place. Returns whether it has indices."""
    view = layout.sampled
    order = layout.parameter_order[::-1]
    bars = _BARS[statistic_of(view.variable())]
    values, flags = (x[order] for x in view.read(curve.position, layout.along))
    is_ignored = view.is_not_taken(curve.position, layout.along)
    is_ignored = np.broadcast_to(is_ignored, len(order))[order]
    has_indices = bool(np.isfinite(values).any() or is_ignored.all())
    if not has_indices and not layout.hue:
        return False
    is_drawn = np.isfinite(values)
    for number, statistic in enumerate(bars):
        lengths, errors = (
            view.read_statistic(name, curve.position, layout.along)[order][is_drawn]
            for name in (statistic, f"{statistic}_conf")
        )
        places = row.tops[is_drawn] - (number + 0.5) * row.height
        whiskers: Keywords = {"capsize": 1.2 if layout.hue else 2, "error_kw": {"elinewidth": 0.9}}
        # Morris's σ has no interval.
        if np.isfinite(errors).any():
            whiskers["xerr"] = errors
        style = _bar_style(curve.style.colour if layout.hue else None, number)
        axes.barh(places, lengths, 0.95 * row.height, **whiskers, **style)
    middles = row.tops - len(bars) * row.height / 2
    words: Keywords = {"va": "center", "fontsize": "x-small", "style": "italic", "clip_on": True}
    words |= {"color": curve.style.colour, "textcoords": "offset points", "in_layout": False}
    for place in np.flatnonzero(~is_drawn):
        reason = "not applicable" if flags[place] == NOT_APPLICABLE else _NO_INDEX
        text = NOT_TAKEN if is_ignored[place] else reason
        axes.annotate(text, (0, middles[place]), (6, 0), **words)
    if layout.hue:
        # Colour never stands alone, so each hue has its marker at the foot of its bars.
        marker = line_keywords(curve.style)
        marker |= {"linestyle": "", "markersize": 3.5, "zorder": 4}
        feet = Line2D(np.zeros(len(middles)), middles, clip_on=False, label="_hue", **marker)
        feet.set_transform(axes.get_yaxis_transform())
        axes.add_artist(feet)
    return has_indices


def _bar_style(colour: str | None, number: int) -> Keywords:
    """The first bar of a pair is filled, and the second hatched."""
    fill = _FILL if colour is None else to_rgba(colour, _TINT)
    style: Keywords = {"facecolor": fill, "edgecolor": colour or _EDGE, "linewidth": 0.7}
    return style | {"facecolor": "w", "hatch": "////"} if number else style


def _legend(layout: Layout, bars: dict[str, str]) -> Legend:
    """The entries of the hues, in place of those of curves, and of the kinds of bar."""
    legend: Legend = {}
    if layout.hue:
        for curve in curves_of(layout, {}):
            label = curve_label(layout, layout.hue, curve.position[layout.hue])
            thick: Keywords = {"linestyle": "-", "linewidth": 6, "solid_capstyle": "butt"}
            thick["color"] = to_rgba(curve.style.colour, _TINT)
            thick["markeredgecolor"] = curve.style.colour
            legend[label] = Line2D([], [], **line_keywords(curve.style) | thick)
    for number, name in enumerate(bars.values()):
        legend[name] = Patch(**_bar_style("0.35" if layout.hue else None, number))
    return legend


def effect_label(layout: Layout, position: Position, symbol: str = "") -> str:
    """The label of an axis of indices, which names the output unless the hues have several."""
    view = layout.view
    variable = view.variable(position)
    shown = [view.result[name] for name in view.names] if layout.hue == SERIES else [variable]
    outputs = {output_of(own) for own in shown}
    is_morris = statistic_of(variable) == "mu_star"
    label = symbol or ("Elementary effect" if is_morris else "Sobol index")
    if len(outputs) == 1:
        label += f" {'on' if is_morris else 'of'} {literal(output_of(variable))}"
    units = unit_sign(units_of(variable))
    return f"{label} ({literal(units)})" if units else label


def mark_cautions(axes: Axes, layout: Layout, curves: list[Curve]) -> Legend:
    """Tint a panel whose indices rest on cautions, and say whose do if only some hues'."""
    readings = (layout.view.read(curve.position, layout.along) for curve in curves)
    flagged = [
        curve
        for curve, (values, flags) in zip(curves, readings, strict=True)
        if (np.isfinite(values) & (flags == status.CAUTION)).any()
    ]
    if not flagged:
        return {}
    axes.set_facecolor(to_rgba(CAUTION_COLOUR, 0.5))
    legend: Legend = {CAUTION_IN_SAMPLES: Patch(color=CAUTION_COLOUR, alpha=0.5)}
    if len(flagged) < len(curves):
        for curve in flagged:
            legend |= remark(literal(f"caution: {curve.name}"))
    return legend


def extra_height(layout: Layout) -> float:
    """The inches by which many bars lengthen a line of panels."""
    view = layout.view
    hues = view.sizes[layout.hue] if layout.hue else 1
    bars = hues * len(_BARS[statistic_of(view.variable())])
    row = max(_ROW_INCHES, bars * _BAR_INCHES / _FULLNESS)
    return max(0.0, row * view.count(layout.along) - _USUAL_PANEL_INCHES)


def fit_parameters(axes: Axes, layout: Layout) -> None:
    """Shrink the names beside the bars, and the words among them, to the height that they have."""
    count = layout.view.count(layout.along)
    room = axes.get_window_extent().height * 72 / axes.figure.dpi / count
    if room < _LEAST_POINTS:
        problem = f"The {count:,} names along parameter do not fit"
        if layout.spec.size:
            raise InputError(f"{problem} size = {layout.size_text}. Heighten it, or select fewer.")
        warn(f"{problem} the chart's height. Select fewer at a time.")
    hues = layout.view.sizes[layout.hue] if layout.hue else 1
    for label in axes.get_yticklabels():
        label.set_fontsize(min(label.get_fontproperties().get_size_in_points(), room))
    for text in axes.texts:
        if text.get_fontstyle() == "italic":
            size = text.get_fontproperties().get_size_in_points()
            text.set_fontsize(min(max(size, _LEAST_POINTS), max(room / hues, _LEAST_POINTS - 1)))
