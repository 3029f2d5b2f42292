"""A printed panel of statistics against the size of the sample, with their intervals."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ...schema.result import units_of
from ..lettering import literal
from ..view import SERIES
from ..wording import unit_sign
from .layout import Cut, Layout
from .lines import draw_lines
from .panels import Legend, curves_of, not_taken_remarks, set_span
from .plan import BAND_OPACITY, within_limits

# The axis of sizes reaches this factor past its ends, so that their whiskers show.
_ROOM = 1.15


def draw_convergence(axes: Axes, layout: Layout, cut: Cut) -> Legend:
    """Draw a curve for each statistic, within the band of its 95% intervals if it has them."""
    view = layout.sampled
    order = np.argsort(view.levels(layout.along[-1]))
    sizes = view.levels(layout.along[-1])[order]
    curves = list(curves_of(layout, cut))
    for curve in curves:
        values = view.read(curve.position, layout.along)[0][order]
        errors = view.read_half_widths(curve.position, layout.along)[order]
        if np.isfinite(errors).any():
            low, high, colour = values - errors, values + errors, curve.style.colour
            axes.fill_between(sizes, low, high, color=colour, alpha=BAND_OPACITY, linewidth=0)
            axes.vlines(sizes, low, high, color=colour, linewidth=0.8)
    legend = draw_lines(axes, layout, cut)
    axes.set_xlabel("Sample size $n$")
    meanings = {view.result[name].attrs.get("long_name") for name in view.names}
    if SERIES in layout.curve_dims and len(meanings) > 1:
        units = unit_sign(units_of(view.variable()))
        axes.set_ylabel(f"Statistic ({literal(units)})" if units else "Statistic")
    least, most = within_limits((sizes[0] / _ROOM, sizes[-1] * _ROOM), layout.limits("x"))
    axes.set_xscale("log")
    set_span(axes, "x", (least, most))
    _mark_sizes(axes, [int(size) for size in sizes if least <= size <= most])
    return legend | not_taken_remarks(layout, curves)


def _mark_sizes(axes: Axes, sizes: list[int]) -> None:
    """Number the axis at the study's own sizes, and rule nothing between them."""
    axes.set_xticks([], minor=True)
    axes.set_xticks(sizes)
    axes.xaxis.set_major_formatter("{x:.0f}")
    for lines in axes.collections:
        if isinstance(lines, LineCollection) and lines.get_gid() == "fine-x":
            lines.set_segments([])
