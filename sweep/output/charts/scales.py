"""One scale for the panels of a printed chart, when the user asks them to share it."""

from collections.abc import Iterable
from typing import NamedTuple

from matplotlib.axes import Axes

from ...schema.result import units_of
from ..figure_style import is_ruled, rule_grid
from .layout import Cut, Layout
from .panels import first_position, is_empty, set_span
from .plan import Span


class Scale(NamedTuple):
    """The range of an axis, and whether it is logarithmic."""

    span: Span
    is_logarithmic: bool


# The scale of each shared axis, by its letter and by the unit of the panel's values.
Scales = dict[tuple[str, str], Scale]


def shared_scales(layout: Layout, panels: Iterable[tuple[Axes, Cut]]) -> Scales:
    """The scales that hold all that these panels show."""
    scales: Scales = {}
    for axes, cut in panels:
        if is_empty(axes):
            continue
        for letter in layout.shared_letters:
            axis = axes.xaxis if letter == "x" else axes.yaxis
            low, high = sorted(axis.get_view_interval())
            own = Scale((low, high), axis.get_scale() == "log")
            key = _key(layout, cut, letter)
            scales[key] = _joined(scales.get(key, own), own)
    return scales


def _joined(first: Scale, second: Scale) -> Scale:
    """The scale that holds both. A panel with nothing above zero has no say in a logarithm."""
    if first.is_logarithmic != second.is_logarithmic:
        return first if first.is_logarithmic else second
    ends = (*first.span, *second.span)
    return Scale((min(ends), max(ends)), first.is_logarithmic)


def _key(layout: Layout, cut: Cut, letter: str) -> tuple[str, str]:
    """Values in different units cannot share a scale."""
    has_values = letter == layout.value_letter or layout.kind == "morris"
    if not has_values or layout.kind in ("contour", "section"):
        return letter, ""
    return letter, units_of(layout.view.variable(first_position(cut)))


def apply_scales(axes: Axes, layout: Layout, cut: Cut, scales: Scales) -> None:
    """Give a panel the shared scales, and rule its grid again."""
    for letter in layout.shared_letters:
        scale = scales.get(_key(layout, cut, letter))
        # An axis of names has no grid, and is the same in every panel.
        if scale is None or not is_ruled(axes, letter):
            continue
        # So is an axis of sizes, which has marks of its own.
        if layout.kind == "convergence" and letter == "x":
            continue
        axis = axes.xaxis if letter == "x" else axes.yaxis
        set_span(axes, letter, scale.span, bool(axis.get_inverted()))
        if scale.is_logarithmic and axis.get_scale() != "log":
            set_scale = axes.set_xscale if letter == "x" else axes.set_yscale
            set_scale("log", nonpositive="mask")
        other = "y" if letter == "x" else "x"
        rule_grid(axes, [letter] if scale.is_logarithmic else [], skip=other)
