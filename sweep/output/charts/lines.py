"""A printed panel of curves, or of bands between quantiles."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from earthsweep.kernels import status

from ...util.arrays import Array, Mask
from ..figure_style import Keywords, rule_grid
from ..lettering import axis_label, literal
from ..select import NOT_APPLICABLE
from ..view import SERIES, Position
from . import plan
from .fitting import write_names
from .layout import Cut, Layout
from .marks import draw_levels
from .panels import (
    Curve,
    Legend,
    apply_limits,
    curves_of,
    left_out_of_log,
    line_keywords,
    remark,
    say_empty,
    set_span,
    value_label,
)

_CAUTION_LINE: Keywords = {"color": plan.CAUTION_COLOUR, "linewidth": 7, "solid_capstyle": "round"}
# More separate points than this are drawn as dots, in pixels.
_MOST_RINGS = 500


def draw_lines(axes: Axes, layout: Layout, cut: Cut) -> Legend:
    """Draw a panel's curves or bands, and return what they add to the legend."""
    panel = _LinePanel(axes, layout)
    curves = list(curves_of(layout, cut))
    has_failures = False
    for number, curve in enumerate(curves):
        values, flags = (
            x[..., panel.order] for x in layout.view.read(curve.position, layout.along)
        )
        if (flags == NOT_APPLICABLE).all():
            continue
        if layout.kind == "band":
            band = plan.band_of(layout)
            panel.draw_band(curve, values[0], values[-1], band.label)
            values, flags = values[band.middle], flags[band.middle]
        has_failures |= bool((flags >= status.NO_SOLUTION).any())
        panel.draw_flags(values, flags)
        panel.draw_curve(curve, number, values)
    has_values = any(np.isfinite(line.get_xydata()).all(axis=1).any() for line in axes.lines)
    panel.legend |= draw_levels(axes, layout, curves[-1].position, layout.value_letter)
    _draw_axes(axes, layout, curves[-1].position)
    if not has_values:
        say_empty(axes, "no solution" if has_failures else "no value to draw")
    return panel.legend


class _LinePanel:
    """Draws values along the curves' axis, and gathers the entries of the legend."""

    def __init__(self, axes: Axes, layout: Layout) -> None:
        """Put the points that the axis can show in their order along it."""
        self.axes = axes
        self.layout = layout
        self.is_joined = layout.is_joined
        self.legend: Legend = {}
        dim = layout.along[-1]
        levels = layout.view.levels(dim)
        if layout.is_numeric(dim):
            self.order = np.argsort(levels, kind="stable")
            self.places = levels[self.order]
            if layout.along_letter in layout.spec.log and (self.places <= 0).any():
                self.legend |= left_out_of_log(self.places)
                if (self.places > 0).any():
                    # A line or a band would otherwise run on towards a zero that is not shown.
                    self.order = self.order[self.places > 0]
                    self.places = levels[self.order]
        else:
            self.order = self.places = np.arange(len(levels))

    def _plot(self, values: Array, keywords: Keywords) -> None:
        if self.layout.is_downward:
            self.axes.plot(values, self.places, **keywords)
        else:
            self.axes.plot(self.places, values, **keywords)

    def draw_band(self, curve: Curve, low: Array, high: Array, label: str) -> None:
        """Tint the area between two quantiles, and outline it."""
        colour = curve.style.colour
        fill = self.axes.fill_betweenx if self.layout.is_downward else self.axes.fill_between
        fill(self.places, low, high, color=colour, alpha=plan.BAND_OPACITY, linewidth=0)
        dashes = line_keywords(curve.style)["linestyle"]
        for edge in (low, high):
            self._plot(edge, {"color": colour, "linewidth": 0.6, "linestyle": dashes})
        self.legend[label] = Patch(color="0.82")

    def draw_flags(self, values: Array, flags: Array) -> None:
        """Shade a curve's cautions, and remark on soil that supports itself."""
        shaded = flags == status.CAUTION
        if shaded.any():
            shading = _CAUTION_LINE | {"marker": "o", "zorder": 1.8, "label": "_caution"}
            if self.is_joined:
                # The limit lies somewhere between two points, so the shading reaches the next one.
                shaded |= _has_neighbour_in(shaded)
                shading |= {"markersize": 6, "linestyle": "-"}
            else:
                shading |= {"markersize": 10, "linestyle": ""}
            self._plot(np.where(shaded, values, np.nan), shading)
            self.legend["caution"] = Line2D([], [], **_CAUTION_LINE)
        supports_itself = flags == status.SELF_SUPPORTING
        if supports_itself.any():
            # Water still presses on the wall there.
            is_all_zero = not (abs(values[supports_itself]) > 0).any()
            where = "zero:" if is_all_zero else "in part of this chart"
            self.legend |= remark(f"{where} the soil is self-supporting")

    def draw_curve(self, curve: Curve, number: int, values: Array) -> None:
        """Draw one curve. A point that no line reaches always has a marker."""
        is_drawn = np.isfinite(values)
        if self.layout.value_letter in self.layout.spec.log and (values <= 0).any():
            is_drawn &= values > 0
            self.legend |= left_out_of_log(values)
        marked = is_drawn & ~_has_neighbour_in(is_drawn) if self.is_joined else is_drawn
        keywords = line_keywords(curve.style)
        if curve.style.marker:
            marked[plan.marked_places(len(values), number)] = True
        else:
            keywords["marker"] = "o"
        if not self.is_joined:
            keywords["linestyle"] = ""
            if len(values) > _MOST_RINGS:
                colour = curve.style.colour
                keywords |= {"markersize": 1.5, "markerfacecolor": colour, "rasterized": True}
        keywords |= {"markevery": np.flatnonzero(marked).tolist(), "label": curve.name or "value"}
        self._plot(values, keywords)


def _has_neighbour_in(mask: Mask) -> Mask:
    """True at each point next to one that is true."""
    padded = np.pad(mask, 1)
    return padded[:-2] | padded[2:]


def _draw_axes(axes: Axes, layout: Layout, position: Position) -> None:
    """Give a panel whose curves are drawn its labels, scales, ranges, ticks and grid."""
    dim = layout.along[-1]
    labels = {
        layout.along_letter: "" if dim == SERIES else axis_label(layout.view.coordinate(dim)),
        layout.value_letter: value_label(layout, position),
    }
    axes.set(xlabel=labels["x"], ylabel=labels["y"])
    lowest = {"x": axes.dataLim.x0, "y": axes.dataLim.y0}
    highest = {"x": axes.dataLim.x1, "y": axes.dataLim.y1}
    # An axis with nothing above zero has no logarithm to show.
    logarithmic: list[str] = [letter for letter in layout.spec.log if highest[letter] > 0]
    if not layout.is_numeric(dim) and layout.along_letter in logarithmic:
        logarithmic.remove(layout.along_letter)
    for letter in logarithmic:
        set_scale = axes.set_xscale if letter == "x" else axes.set_yscale
        set_scale("log", nonpositive="mask")
    axes.margins(plan.AXIS_MARGIN)
    planned = {
        layout.along_letter: plan.along_axis(layout),
        layout.value_letter: plan.value_axis(layout, highest[layout.value_letter]),
    }
    for letter, axis in planned.items():
        is_linear = letter not in logarithmic
        if axis.ticks:
            _name_ticks(axes, letter, axis.ticks)
        if axis.span and (is_linear or axis.span[0] > 0):
            set_span(axes, letter, axis.span, axis.is_reversed)
        elif axis.is_reversed:
            axes.invert_yaxis()
        elif axis.starts_at_zero and is_linear and lowest[letter] >= 0:
            # Otherwise there is tension, which must stay in view.
            axes.set_xlim(left=0)
    apply_limits(axes, layout)
    rule_grid(axes, logarithmic, skip=[letter for letter, axis in planned.items() if axis.ticks])


def _name_ticks(axes: Axes, letter: str, ticks: tuple[plan.Tick, ...]) -> None:
    """Write names along an axis."""
    if letter == "x":
        write_names(axes, ticks)
        # A rule leads from each name to its points.
        axes.xaxis.grid(color="0.87", linewidth=0.35)
    else:
        axes.set_yticks([tick.place for tick in ticks], [literal(tick.text) for tick in ticks])
