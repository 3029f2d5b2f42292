"""What a printed panel marks besides its values: named levels, true depths and the water table."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.contour import ContourSet
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from ..figure_style import Keywords
from ..lettering import folded, literal
from ..view import Position
from . import plan
from .contour_plan import contour_axis
from .layout import Cut, Layout
from .panels import Legend, curves_of, legend_letters, remark

_LEVEL_DASHES = ((5, 2), (1, 1.2), (7, 1.5, 1, 1.5), (2.5, 1.5))
_LEVEL_LETTERS = 20
# Where along their lines the names of neighbouring levels stand, so that they do not collide.
_NAME_PLACES = ((0.98, "right"), (0.02, "left"), (0.5, "center"))
_WATER_LINE: Keywords = {
    "color": plan.WATER_COLOUR,
    "linewidth": 0.8,
    "linestyle": (0, (9, 3)),
    "marker": 7,
    "markersize": 6,
    "label": "_water",
}


def label_axes(axes: Axes, layout: Layout) -> None:
    """Replace the axes' labels by the user's own, which are never read as mathematics."""
    for letter, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
        title = plan.axis_title(layout, letter)
        if title is not None:
            axis.set_label_text(title, parse_math=False, usetex=False)


def draw_levels(axes: Axes, layout: Layout, position: Position, letter: str) -> Legend:
    """Rule each named level across the axis of values, "x" or "y", which widens to hold it."""
    legend: Legend = {}
    levels = sorted(plan.named_levels(layout, position), key=lambda level: level.value)
    names = plan.distinct_short_names([level.name for level in levels], _LEVEL_LETTERS)
    for number, (level, name) in enumerate(zip(levels, names, strict=True)):
        line = _level_line(number)
        along, alignment = _NAME_PLACES[number % len(_NAME_PLACES)]
        # The name stands on the side of the line that has more room.
        low, high = axes.dataLim.intervalx if letter == "x" else axes.dataLim.intervaly
        is_high = level.value > low / 2 + high / 2 if low <= high else False
        words: Keywords = {
            "color": plan.LEVEL_COLOUR,
            "fontsize": "small",
            "ha": alignment,
            "textcoords": "offset points",
            "rotation_mode": "anchor",
            "bbox": {"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 0.4},
            "in_layout": False,
        }
        gap = -2 if is_high else 2
        if letter == "x":
            axes.axvline(level.value, label="_level", **line)
            words |= {"xycoords": axes.get_xaxis_transform(), "rotation": 90}
            words["va"] = "bottom" if is_high else "top"
            axes.annotate(literal(name), (level.value, along), (gap, 0), **words)
        else:
            axes.axhline(level.value, label="_level", **line)
            words |= {"xycoords": axes.get_yaxis_transform(), "va": "top" if is_high else "bottom"}
            axes.annotate(literal(name), (along, level.value), (0, gap), **words)
        legend[_level_entry(layout, level.label)] = Line2D([], [], **line)
    if levels:
        axes.autoscale(axis="x" if letter == "x" else "y")
    return legend


def draw_named_contours(axes: Axes, layout: Layout, position: Position) -> Legend:
    """Draw a bold contour at each named level, or remark that the panel does not reach it."""
    levels = plan.named_levels(layout, position)
    if not levels:
        return {}
    view = layout.view
    rows, columns = (axis.order[axis.in_view] for axis in (contour_axis(layout, a) for a in "yx"))
    values = view.read(position, layout.along)[0][np.ix_(rows, columns)]
    x = view.levels(layout.contour_dim("x"))[columns]
    y = view.levels(layout.contour_dim("y"))[rows]
    known = values[np.isfinite(values)]
    names = plan.distinct_short_names([level.name for level in levels], _LEVEL_LETTERS)
    legend: Legend = {}
    for number, (level, name) in enumerate(zip(levels, names, strict=True)):
        if not (known.size and known.min() < level.value < known.max()):
            where = " in some panels" if len(layout.panels) > 1 else ""
            legend |= remark(_level_entry(layout, f"{level.label} is not crossed{where}"))
            continue
        line: Keywords = _level_line(number) | {"linewidth": 1.8}
        ink: Keywords = {f"{key}s": [value] for key, value in line.items()}
        contour = axes.contour(x, y, values, [level.value], corner_mask=False, zorder=3, **ink)
        _name_contour(axes, contour, literal(name))
        legend[_level_entry(layout, level.label)] = Line2D([], [], **line)
    return legend


def _name_contour(axes: Axes, contour: ContourSet, name: str) -> None:
    """Write a name a quarter of the way along a contour, clear of the numbers at the middle."""
    longest = max(contour.allsegs[0], key=len, default=np.empty((0, 2)))
    if len(longest) < 2:
        return
    counts = np.arange(len(longest))
    x, y = (float(np.interp(counts[-1] / 4, counts, side)) for side in longest.T)
    for label in axes.clabel(contour, fmt=lambda _: name, fontsize="small", manual=[(x, y)]):
        label.set_path_effects([withStroke(linewidth=2, foreground="white")])


def _level_line(number: int) -> Keywords:
    dashes = _LEVEL_DASHES[number % len(_LEVEL_DASHES)]
    return {"color": plan.LEVEL_COLOUR, "linewidth": 1.1, "linestyle": (0, dashes)}


def _level_entry(layout: Layout, words: str) -> str:
    return literal(folded(words, legend_letters(layout)))


def mark_depth(axes: Axes, layout: Layout, cut: Cut) -> Legend:
    """Where the vertical axis is depth: make it run down, and add lengths and the water table."""
    is_contour = layout.kind == "contour"
    if not (layout.is_downward or (is_contour and layout.contour_dim("y") == "depth_ratio")):
        return {}
    axes.yaxis.set_inverted(True)
    height = plan.wall_height(layout, cut)
    if height is not None:
        scaling = (lambda z: np.multiply(z, height.value), lambda z: np.divide(z, height.value))
        lengths = axes.secondary_yaxis("right", functions=scaling)
        lengths.set_ylabel(f"Depth $z$ ({height.units})" if height.units else "Depth $z$")

    level = plan.water_level(layout, cut)
    if level is not None:
        is_drawn = _rule_water(axes, level, plan.WATER_COLOUR, 0)
    elif is_contour:
        is_drawn = _trace_water(axes, layout, cut)
    else:
        is_drawn = _rule_water_of_each_curve(axes, layout, cut)
    if not is_drawn:
        return {}
    if level is None and not is_contour:
        grey: Keywords = _WATER_LINE | {"color": "0.4"}
        return {"water table, in its curve's colour": Line2D([], [], **grey)}
    return {"water table": Line2D([], [], **_WATER_LINE)}


def _rule_water(axes: Axes, level: float, colour: str, number: int) -> bool:
    """Rule a water table across a panel. Returns whether it is in view."""
    bottom, top = axes.get_ylim()
    if not top <= level <= bottom:
        return False
    # The signs of several tables are staggered, since they may be at one depth.
    places = [0, 0.92 - 0.06 * (number % 12), 1]
    line: Keywords = _WATER_LINE | {"color": colour, "markevery": [1], "clip_on": False}
    axes.add_artist(Line2D(places, [level] * 3, transform=axes.get_yaxis_transform(), **line))
    return True


def _rule_water_of_each_curve(axes: Axes, layout: Layout, cut: Cut) -> bool:
    """Rule the curves' own water tables. Returns whether any is in view."""
    is_drawn = False
    for number, curve in enumerate(curves_of(layout, cut)):
        level = plan.water_level(layout, {dim: [index] for dim, index in curve.position.items()})
        if level is not None:
            is_drawn |= _rule_water(axes, level, curve.style.colour, number)
    return is_drawn


def _trace_water(axes: Axes, layout: Layout, cut: Cut) -> bool:
    """Trace a water table that changes along a contour plot's x. Returns whether there is one."""
    dim = layout.contour_dim("x")
    order = contour_axis(layout, "x").order
    levels = np.array([plan.water_level(layout, cut | {dim: [index]}) for index in order], float)
    known = np.flatnonzero(np.isfinite(levels))
    if known.size == 0:
        return False
    line: Keywords = _WATER_LINE | {"markevery": [int(known[known.size // 2])]}
    axes.add_artist(Line2D(layout.view.levels(dim)[order], levels, **line))
    return True
