"""A printed panel of labelled contours."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from earthsweep.kernels import status

from ...util.arrays import Array, Mask
from ...util.text import format_number
from ..figure_style import rule_grid
from ..lettering import axis_label, folded, literal
from ..level_names import setting_text
from ..wording import typeset
from . import contour_plan, plan
from .layout import Cut, Layout
from .panels import (
    Legend,
    first_position,
    left_out_of_log,
    remark,
    say_empty,
    set_span,
    value_label,
)

# More panels than this share one remark on their levels.
_MOST_REMARKS = 4
_REMARK_LETTERS = 40


def draw_contours(axes: Axes, layout: Layout, cut: Cut) -> Legend:
    """Draw a panel's contours, and return what they add to the legend.

    A cell with any corner unsolved is grey, and is not interpolated.
    """
    view = layout.view
    position = first_position(cut)
    ink = Line2D([], [], color=plan.CONTOUR_COLOUR, linewidth=1)
    legend: Legend = {value_label(layout, position): ink}
    indices, nodes = {}, {}
    for letter in "yx":
        dim = layout.contour_dim(letter)
        coordinates = view.levels(dim)
        axis = contour_plan.contour_axis(layout, letter)
        set_span(axes, letter, axis.span)
        axes.set(**{f"{letter}label": axis_label(view.coordinate(dim))})
        if letter in layout.spec.log:
            axes.set(**{f"{letter}scale": "log"})
            if (coordinates <= 0).any():
                legend |= left_out_of_log(coordinates)
        # Only what is in view is contoured, so that each contour's label is in view too.
        indices[letter] = axis.order[axis.in_view]
        nodes[letter] = coordinates[indices[letter]]
    rule_grid(axes, layout.spec.log)

    x, y = nodes["x"], nodes["y"]
    in_view = np.ix_(indices["y"], indices["x"])
    values, flags = (array[in_view] for array in view.read(position, layout.along))
    is_gap = ~np.isfinite(values)
    gap_name = "no solution" if (flags[is_gap] >= status.NO_SOLUTION).all() else "no finite value"
    legend |= _shade_cells(axes, x, y, flags == status.CAUTION, plan.CAUTION_COLOUR, "caution")
    legend |= _shade_cells(axes, x, y, is_gap, plan.UNSOLVED_COLOUR, gap_name)

    known = values[~is_gap]
    if values.size == 0:
        say_empty(axes, "not computed")
    elif known.size == 0:
        say_empty(axes, gap_name)
    elif contour_plan.is_flat(known):
        say_empty(axes, f"{known[0]:.4g} throughout")
    else:
        levels, wider_above = layout.spec.levels, None
        if not levels:
            levels, wider_above = contour_plan.contour_levels(values)
        _draw_labelled(axes, x, y, values, levels)
        if wider_above is not None:
            legend |= _widening_remark(layout, cut, wider_above, float(known.max()))
    return legend


def _draw_labelled(axes: Axes, x: Array, y: Array, values: Array, levels: list[float]) -> None:
    """Draw contours whose labels are whole, even at the frame or on the grey area."""
    contours = axes.contour(
        x, y, values, levels, colors=plan.CONTOUR_COLOUR, linewidths=1, corner_mask=False
    )
    texts = {level: format_number(level, 6) for level in levels}
    for label in axes.clabel(contours, fmt=texts, fontsize=8):
        label.set(clip_on=False, in_layout=False)


def _widening_remark(layout: Layout, cut: Cut, wider_above: float, highest: float) -> Legend:
    """The legend's word that a panel's contours are not evenly spaced up to its highest value."""
    if len(layout.panels) > _MOST_REMARKS:
        return remark("in some panels, steps widen towards the highest value")
    words = f"steps widen above {wider_above:g}, and values reach {float(f'{highest:.3g}'):g}"
    own = [dim for dim in cut if dim not in layout.pages]
    where = ", ".join(setting_text(layout.view, dim, cut[dim][0]) for dim in own)
    return remark(
        literal(folded(typeset(f"{where}: {words}" if where else words), _REMARK_LETTERS))
    )


def _shade_cells(axes: Axes, x: Array, y: Array, mask: Mask, colour: str, label: str) -> Legend:
    """Shade each cell that has a corner in the mask, and return the legend's entry, if any."""
    if not mask.any():
        return {}
    cells = mask[:-1, :-1] | mask[1:, :-1] | mask[:-1, 1:] | mask[1:, 1:]
    shade = ListedColormap([colour])
    axes.pcolormesh(x, y, np.ma.masked_equal(cells, False), cmap=shade, zorder=0.4)
    return {label: Patch(color=colour)}
