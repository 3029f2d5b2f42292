"""What the printed panels of every kind share: their curves, legends and limits."""

from collections.abc import Iterator
from typing import NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...schema.result import is_users_own, output_of, units_of
from ...util.arrays import Array
from ..figure_style import Keywords
from ..lettering import axis_label, folded, literal, math_symbol
from ..level_names import level_names, setting_text, which_point
from ..sampled_view import SampledView
from ..uncertain import PARAMETER
from ..view import SERIES, Position, View
from ..wording import with_unit
from .layout import Cut, Layout, Limits
from .plan import (
    MARKERS,
    CurveStyle,
    Span,
    curve_style,
    described_value,
    distinct_short_names,
    wall_height,
    within_limits,
)

# Each entry's picture, by its words.
Legend = dict[str, Artist]

_MATPLOTLIB_MARKERS = dict(zip(MARKERS, "os^Dv<>pXh*P", strict=True))
_LEGEND_LETTERS = 80
_LEGEND_LETTERS_A_MM = 0.45
_PARAMETER_LETTERS = 28
_EMPTY = "empty"


class Curve(NamedTuple):
    """One curve of a panel."""

    position: dict[str, int]
    style: CurveStyle
    name: str


def first_position(cut: Cut) -> dict[str, int]:
    """The position of a panel's first curve, or of a panel that has no curves."""
    return {dim: indices[0] for dim, indices in cut.items()}


def curves_of(layout: Layout, cut: Cut) -> Iterator[Curve]:
    """Each curve of a panel."""
    for own in layout.curves(cut):
        name = ", ".join(setting_text(layout.view, dim, index) for dim, index in own.items())
        yield Curve(first_position(cut) | own, curve_style(layout, own), name)


def line_keywords(style: CurveStyle) -> Keywords:
    """A curve's style, as Matplotlib takes it."""
    return {
        "color": style.colour,
        "linestyle": (0, style.dashes) if style.dashes else "-",
        "linewidth": 1.3,
        "marker": _MATPLOTLIB_MARKERS[style.marker] if style.marker else "",
        "markersize": 4,
        "markerfacecolor": "white",
        "markeredgewidth": 0.9,
    }


def typeset_setting(view: View, dim: str, indices: list[int], width: float) -> str:
    """'k_h = 0.2', or 'R = 0 and 1.5', with symbols and units. A long name takes several lines."""
    texts = [literal(folded(name, width)) for name in level_names(view, dim, indices)]
    if dim == SERIES:
        return " and ".join(texts)
    if dim == PARAMETER and isinstance(view, SampledView):
        return " and ".join(parameter_label(view, view.parameters.names[i]) for i in indices)
    coordinate = view.coordinate(dim)
    symbol = coordinate.attrs.get("symbol")
    values = " and ".join(
        with_unit(text, literal(units_of(coordinate))) + literal(which_point(view, dim, index))
        for text, index in zip(texts, indices, strict=True)
    )
    return f"{math_symbol(symbol) if symbol else literal(str(coordinate.name))} = {values}"


def parameter_label(view: SampledView, name: str) -> str:
    """An uncertain input by its symbol if it has one, a group by its name, or a pair of those."""
    parameters = view.parameters
    singles = parameters.singles
    short = dict(zip(singles, distinct_short_names(singles, _PARAMETER_LETTERS), strict=True))
    labels = []
    for part in parameters.parts(name):
        symbol = parameters.symbol(part)
        labels.append(math_symbol(symbol) if symbol else literal(short[part]))
    return " × ".join(labels)


def not_taken_remarks(layout: Layout, curves: list[Curve]) -> Legend:
    """An entry of the legend for each model whose curves or points lack inputs that it ignores."""
    view = layout.sampled
    legend: Legend = {}
    for curve in curves:
        variable = view.variable(curve.position)
        if view.is_not_taken(curve.position, layout.along).any():
            ignored = [
                x for x in view.parameters.singles if not view.parameters.is_taken(x, variable)
            ]
            owner = output_of(variable) if is_users_own(variable) else variable.attrs["model"]
            names = ", ".join(parameter_label(view, name) for name in ignored)
            legend |= remark(f"{names}: not taken by {literal(owner)}")
    return legend


def true_depth(layout: Layout, cut: Cut) -> str:
    """Text such as " (z = 3 m)", for a curve or a panel at one depth on walls of one height."""
    indices = cut.get("depth_ratio", [])
    height = wall_height(layout, cut) if len(indices) == 1 else None
    if height is None:
        return ""
    depth = layout.view.levels("depth_ratio")[indices[0]] * height.value
    return f" ($z$ = {with_unit(f'{depth:.4g}', height.units)})"


def legend_letters(layout: Layout) -> float:
    """The most letters in a line of the legend."""
    if not layout.spec.size:
        return _LEGEND_LETTERS
    return min(_LEGEND_LETTERS, _LEGEND_LETTERS_A_MM * layout.spec.size[0])


def curve_label(layout: Layout, dim: str, index: int) -> str:
    """The legend's words for one hue or line style."""
    label = typeset_setting(layout.view, dim, [index], legend_letters(layout))
    return label + true_depth(layout, {dim: [index]})


def curve_legend(layout: Layout) -> Legend:
    """An entry for each hue, then for each line style."""
    legend: Legend = {}
    for dim in layout.curve_dims:
        for index in range(layout.view.sizes[dim]):
            label = curve_label(layout, dim, index)
            legend[label] = Line2D([], [], **line_keywords(curve_style(layout, {dim: index})))
    return legend


def remark(words: str) -> Legend:
    """An entry of the legend that has no picture."""
    return {words: Patch(visible=False)}


def left_out_of_log(values: Array) -> Legend:
    """A remark on the values that a logarithmic axis cannot show."""
    if (values < 0).any():
        return remark("values of zero or less are left out of a logarithmic axis")
    return remark("zero is left out of a logarithmic axis")


def value_label(layout: Layout, position: Position) -> str:
    """The label of the axis of values."""
    return axis_label(described_value(layout, position))


def set_span(axes: Axes, letter: str, span: Span, is_reversed: bool = False) -> None:
    """Give the axis "x" or "y" these ends."""
    set_ends = axes.set_xlim if letter == "x" else axes.set_ylim
    set_ends(span[::-1] if is_reversed else span)


def apply_limits(axes: Axes, layout: Layout) -> None:
    """Give both axes the ends that the user gave them. Depth still runs downward."""
    for letter, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
        limits = layout.limits(letter)
        if limits != Limits():
            low, high = sorted(axis.get_view_interval())
            set_span(axes, letter, within_limits((low, high), limits), axis.get_inverted())


def say_empty(axes: Axes, text: str) -> None:
    """Say in the middle of a panel why nothing is drawn there."""
    box = {"facecolor": "white", "edgecolor": "none"}
    middle: Keywords = {"transform": axes.transAxes, "ha": "center", "va": "center"}
    axes.text(0.5, 0.5, text, bbox=box, gid=_EMPTY, **middle)
    axes.tick_params(labelleft=False)


def is_empty(axes: Axes) -> bool:
    """Whether a panel says that nothing is drawn in it."""
    return any(text.get_gid() == _EMPTY for text in axes.texts)
