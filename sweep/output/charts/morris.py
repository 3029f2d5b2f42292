"""A printed panel of Morris's screening: the effects' deviation against their mean size."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.text import Annotation, Text
from matplotlib.transforms import Bbox

from ..figure_style import Keywords, rule_grid
from ..lettering import literal
from ..select import NOT_APPLICABLE
from .indices import NO_INDICES, effect_label, mark_cautions
from .layout import Cut, Layout
from .marks import draw_levels
from .panels import (
    Curve,
    Legend,
    apply_limits,
    curve_label,
    curves_of,
    left_out_of_log,
    line_keywords,
    not_taken_remarks,
    parameter_label,
    remark,
    say_empty,
)

_NAME = "name of a point"
_EQUAL: Keywords = {"color": "0.45", "linewidth": 0.7, "linestyle": (0, (4, 3)), "label": "_equal"}
_MARGIN = 0.1
# These are in points: a marker's reach, the gaps at which a name may stand, and the longest gap
# that needs no line to its point.
_MARKER_REACH = 3.0
_GAPS = (4, 7, *range(12, 200, 6))
_NEAR = 7
_DIRECTIONS = (45, 135, -45, -135, 90, -90, 0, 180, 22, 68, 112, 158, -22, -68, -112, -158)


def draw_morris(axes: Axes, layout: Layout, cut: Cut) -> Legend:
    """Draw a named point for each parameter and hue, with the 95% interval of μ*."""
    curves = list(curves_of(layout, cut))
    legend: Legend = {}
    for curve in curves:
        legend |= _draw_points(axes, layout, curve)
    has_points = bool(_names_in(axes))
    position = curves[0].position
    axes.set_xlabel(effect_label(layout, position, "$μ^*$, mean absolute effect"))
    axes.set_ylabel(effect_label(layout, position, "$σ$, deviation of the effects"))
    legend |= draw_levels(axes, layout, position, "x")
    logarithmic = layout.spec.log if has_points else []
    if "x" in logarithmic:
        axes.set_xscale("log")
    if "y" in logarithmic:
        axes.set_yscale("log")
    axes.margins(_MARGIN)
    if "x" not in logarithmic:
        axes.set_xlim(_from_zero(axes.dataLim.x1))
    if "y" not in logarithmic:
        axes.set_ylim(_from_zero(axes.dataLim.y1))
    apply_limits(axes, layout)
    rule_grid(axes, logarithmic)
    if not has_points:
        say_empty(axes, NO_INDICES)
        return legend
    # It reaches past any scale that the panels may come to share, and widens none.
    diagonal = max(axes.get_xlim()) * np.logspace(-9, 6, 600)
    axes.add_artist(Line2D(diagonal, diagonal, in_layout=False, **_EQUAL))
    legend["$σ = μ^*$"] = Line2D([], [], **_EQUAL)
    return legend | not_taken_remarks(layout, curves) | mark_cautions(axes, layout, curves)


def _from_zero(highest: float) -> tuple[float, float]:
    """The ends of a linear axis, with room for a point at zero."""
    top = highest if highest > 0 else 1.0
    return -0.03 * top, (1 + _MARGIN) * top


def _draw_points(axes: Axes, layout: Layout, curve: Curve) -> Legend:
    """Draw one hue's points. `place_names` moves their names apart, once the panel has its size."""
    view = layout.sampled
    means, flags = view.read(curve.position, layout.along)
    deviations = view.read_statistic("sigma", curve.position, layout.along)
    errors = view.read_half_widths(curve.position, layout.along)
    is_drawn = np.isfinite(means) & np.isfinite(deviations)
    style = line_keywords(curve.style)
    style |= {"linestyle": "", "markersize": 5}
    style["marker"] = style["marker"] or "o"
    legend: Legend = {}
    if layout.hue:
        label = curve_label(layout, layout.hue, curve.position[layout.hue])
        legend[label] = Line2D([], [], **style)
        if not is_drawn.any() and (flags != NOT_APPLICABLE).any():
            legend |= remark(literal(f"no indices: {curve.name}"))
    for letter, values in (("x", means), ("y", deviations)):
        if letter in layout.spec.log and (values <= 0).any():
            is_drawn &= values > 0
            legend |= left_out_of_log(values)
    if not is_drawn.any():
        return legend
    whiskers: Keywords = {"xerr": errors[is_drawn], "capsize": 2, "elinewidth": 0.8}
    axes.errorbar(means[is_drawn], deviations[is_drawn], **whiskers, **style)
    words: Keywords = {"textcoords": "offset points", "ha": "center", "va": "center"}
    words |= {"color": curve.style.colour, "gid": _NAME, "in_layout": False}
    words["bbox"] = {"facecolor": axes.get_facecolor(), "edgecolor": "none", "pad": 0.3}
    words["arrowprops"] = {"arrowstyle": "-", "color": curve.style.colour, "linewidth": 0.4}
    words["arrowprops"] |= {"shrinkA": 0, "shrinkB": _MARKER_REACH}
    for index in layout.parameter_order:
        if is_drawn[index]:
            name = parameter_label(view, view.parameters.names[index])
            axes.annotate(name, (means[index], deviations[index]), (8, 8), **words)
    return legend


def _names_in(axes: Axes) -> list[Annotation]:
    return [x for x in axes.texts if isinstance(x, Annotation) and x.get_gid() == _NAME]


def place_names(axes: Axes) -> None:
    """Put each name in the nearest place that is clear of points, whiskers and other names."""
    a_point = axes.figure.dpi / 72
    panel = axes.get_window_extent()
    taken = _marks_in(axes, _MARKER_REACH * a_point)
    for name in _names_in(axes):
        x, y = axes.transData.transform(name.xy)
        if not panel.contains(x, y):
            # The user's limits hide this point, and so Matplotlib hides its name.
            continue
        width, height = Text.get_window_extent(name).padded(a_point).size
        best = (math.inf, 0, Bbox.null())
        for gap in _GAPS:
            for angle in np.radians(_DIRECTIONS):
                left = x + math.cos(angle) * (gap * a_point + width / 2) - width / 2
                bottom = y + math.sin(angle) * (gap * a_point + height / 2) - height / 2
                box = Bbox.from_bounds(left, bottom, width, height)
                is_inside = panel.contains(*box.min) and panel.contains(*box.max)
                clashes = box.count_overlaps(taken) + (0 if is_inside else len(taken))
                if clashes < best[0]:
                    best = (clashes, gap, box)
            if best[0] == 0:
                break
        _, gap, box = best
        name.xyann = tuple((box.get_points().mean(axis=0) - (x, y)) / a_point)
        if name.arrow_patch is not None:
            name.arrow_patch.set_visible(gap > _NEAR)
        # The line to a distant name passes under the nearer ones.
        name.set_zorder(Text.zorder + 1 / gap)
        taken.append(box)


def _marks_in(axes: Axes, reach: float) -> list[Bbox]:
    """The boxes, in pixels, of a panel's points and whiskers."""
    points = (axes.transData.transform(name.xy) for name in _names_in(axes))
    boxes = [Bbox([point, point]).padded(reach) for point in points]
    for container in axes.containers:
        for whiskers in getattr(container, "lines", [(), (), ()])[2]:
            ends = (axes.transData.transform(x) for x in whiskers.get_segments() if len(x) == 2)
            boxes += [Bbox(pair).padded(reach / 3) for pair in ends]
    return boxes
