"""A panel of several walls' slip surfaces, to scale.

It solves the walls again, so it is imported only for a chart of this kind.
"""

from typing import NamedTuple

import numpy as np
from matplotlib import legend as legends
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from earthsweep.kernels import status

from ...models.geometry.mechanisms import Path
from ...schema.result import output_of, units_of
from ...util.text import format_number
from .. import figure_style
from ..drawings.pen import GROUND, SOIL, WALL, Pen
from ..drawings.setting import on_ground
from ..drawings.wall import Frame
from ..lettering import literal, math_symbol
from ..level_names import setting_text
from ..select import FLAG_NAMES
from ..view import Position
from ..wording import with_unit
from .layout import Cut, Layout
from .panels import Legend, apply_limits, curve_label, curves_of, line_keywords, remark, say_empty
from .plan import CAUTION_COLOUR
from .section_walls import Outline, Wall, walls_of

# In wall heights: the farthest that a surface is followed, the room around all, and a wall's width.
_WIDEST = 7.0
_CLEARANCE = 0.12
_THICKNESS = 0.06
# To leave room for the key: a panel's least width over its tallest wall, and height over its width.
_LEAST_WIDTH = 1.3
_LEAST_HEIGHT = 0.4
_KEY = "section key"


class _Drawn(NamedTuple):
    """A wall that has an outline, and the length on the axes of its height."""

    wall: Wall
    outline: Outline
    scale: float


def draw_sections(axes: Axes, layout: Layout, cut: Cut) -> Legend:
    """Draw each wall of a panel with its ground and its slip surface, and a key to their values."""
    walls = walls_of(layout, cut)
    _add_key(axes, layout, walls)
    outlined = [(wall, wall.outline) for wall in walls if wall.outline is not None]
    if not outlined:
        say_empty(axes, "no slip surface")
        axes.tick_params(labelbottom=False)
        return {}
    is_to_scale = all(outline.height for _, outline in outlined)
    drawn = [_Drawn(wall, x, (x.height if is_to_scale else None) or 1.0) for wall, x in outlined]
    frame = _frame(drawn)
    axes.set(xlim=(frame.left, frame.right), ylim=(frame.bottom, frame.top), aspect="equal")
    apply_limits(axes, layout)
    _draw_sites(axes, drawn)
    legend: Legend = {}
    for one in drawn:
        legend |= _draw_surface(axes, one)
    units = f" ({layout.length_unit})" if is_to_scale else " / $H$"
    axes.set(xlabel=f"Distance from the crest{units}", ylabel=f"Level{units}")
    figure_style.rule_grid(axes)
    return legend


def _ground_to(ground: Path, right: float) -> Path:
    """The corners of the ground, from the crest to this distance."""
    return on_ground(ground, np.unique([*ground.real[ground.real < right], right]))


def _frame(drawn: list[_Drawn]) -> Frame:
    """The edges, in the axes' unit, that hold every wall, its ground and its slip surface."""
    tallest = max(one.scale for one in drawn)
    right = _LEAST_WIDTH * tallest
    points = [0j]
    for _, outline, scale in drawn:
        surface = outline.surface
        right = max(right, scale * min(surface.real.max(initial=outline.heel.real), _WIDEST))
        points += [scale * outline.heel, *(scale * surface[surface.real <= _WIDEST])]
    gap = _CLEARANCE * tallest
    right += gap
    for _, outline, scale in drawn:
        points += list(scale * _ground_to(outline.ground, right / scale))
    x, y = np.real(points), np.imag(points)
    top = y.max() + gap
    bottom = min(y.min() - gap, top - _LEAST_HEIGHT * right)
    return Frame(x.min() - _THICKNESS * tallest - gap, right, bottom, top)


def _draw_sites(axes: Axes, drawn: list[_Drawn]) -> None:
    """Draw the walls and the ground: once if all share them, or else each in its own colour."""
    grounds = [one.scale * one.outline.ground for one in drawn]
    heels = [one.scale * one.outline.heel for one in drawn]
    pen = Pen(axes, 1.0)
    has_one_ground = all(_is_same_ground(ground, grounds[0]) for ground in grounds)
    has_one_wall = np.allclose(heels, heels[0])
    if has_one_ground:
        pen.line(grounds[0], color=GROUND, linewidth=1.4)
    if has_one_wall:
        thickness = _THICKNESS * drawn[0].scale
        back = [0, heels[0], heels[0] - thickness, -thickness]
        pen.fill(back, WALL, edgecolor="0.2", zorder=2.5)
    if has_one_ground and has_one_wall:
        depth = 1j * abs(grounds[0][-1])
        floor = [grounds[0][-1] - 2 * depth, heels[0] - 2 * depth, heels[0]]
        pen.fill([*grounds[0], *floor], SOIL, zorder=0.2)
    for one, ground, heel in zip(drawn, grounds, heels, strict=True):
        own = line_keywords(one.wall.curve.style) | {"marker": ""}
        if not has_one_ground:
            pen.line(ground, **own | {"linewidth": 0.7})
        if not has_one_wall:
            pen.line([0, heel], **own | {"linewidth": 3, "linestyle": "-", "alpha": 0.6})


def _is_same_ground(first: Path, second: Path) -> bool:
    """Whether two grounds have the same level at every corner that both reach."""
    distances = np.concatenate([first.real, second.real])
    distances = distances[distances <= min(first[-1].real, second[-1].real)]
    return bool(np.allclose(on_ground(first, distances), on_ground(second, distances)))


def _draw_surface(axes: Axes, one: _Drawn) -> Legend:
    """Draw a slip surface, shaded if it is a caution. Returns what the legend must say of it."""
    surface = one.outline.surface
    if not len(surface):
        return {}
    pen = Pen(axes, one.scale)
    legend: Legend = {}
    if one.wall.status == status.CAUTION:
        pen.line(surface, color=CAUTION_COLOUR, linewidth=6, alpha=0.7, zorder=2.1)
        legend["caution"] = Patch(color=CAUTION_COLOUR)
    style = line_keywords(one.wall.curve.style)
    pen.line(surface, markevery=[-1], zorder=3, gid="slip surface", **style)
    if one.scale * surface.real.max() > axes.get_xlim()[1]:
        legend |= remark("a slip surface runs off the drawing")
    return legend


def _add_key(axes: Axes, layout: Layout, walls: list[Wall]) -> None:
    """State each wall's value in a corner of the panel, or why it has no slip surface."""
    handles = [Line2D([], [], **line_keywords(wall.curve.style)) for wall in walls]
    labels = [_key_entry(layout, wall) for wall in walls]
    look: figure_style.Keywords = {"fontsize": "small", "handlelength": 3, "framealpha": 0.9}
    key = legends.Legend(axes, handles, labels, loc="lower right", **look)
    key.set_gid(_KEY)
    axes.add_artist(key)


def take_key(axes: Axes, layout: Layout, cut: Cut) -> Legend:
    """Remove a panel's key, and return its entries with the walls' names, for a legend inside it.

    That legend would otherwise cover the key.
    """
    (key,) = (x for x in axes.artists if isinstance(x, legends.Legend) and x.get_gid() == _KEY)
    key.remove()
    legend: Legend = {}
    for curve, text in zip(curves_of(layout, cut), key.get_texts(), strict=True):
        name = ", ".join(curve_label(layout, dim, curve.position[dim]) for dim in layout.curve_dims)
        label = f"{name}: {text.get_text()}" if name else text.get_text()
        legend[label] = Line2D([], [], **line_keywords(curve.style))
    return legend


def _key_entry(layout: Layout, wall: Wall) -> str:
    """A wall's value, with its status unless that is ok."""
    parts = []
    if np.isfinite(wall.value):
        variable = layout.view.variable(wall.curve.position)
        symbol = variable.attrs.get("symbol")
        name = math_symbol(symbol) if symbol else literal(output_of(variable))
        parts.append(f"{name} = {with_unit(format_number(wall.value, 4), units_of(variable))}")
    if wall.status != status.OK:
        parts.append(FLAG_NAMES[wall.status].replace("_", " "))
    if wall.outline is not None and not len(wall.outline.surface):
        parts.append("no slip surface")
    return ", ".join(parts) or "no value"


def section_notes(layout: Layout, page: Position) -> list[str]:
    """What the methods say of a page's surfaces, with the walls that each remark is true of."""
    page_cut = {dim: [index] for dim, index in page.items()}
    walls = [wall for cut in layout.panels for wall in walls_of(layout, page_cut | cut)]
    remarks = [(wall.curve.position, wall.outline.remark) for wall in walls if wall.outline]
    notes = []
    for text in dict.fromkeys(own for _, own in remarks if own):
        chosen = [position for position, own in remarks if own == text]
        others = [position for position, own in remarks if own != text]
        notes.append(f"For {_names_of(layout, chosen, others)}: {text}" if others else text)
    return notes


def _names_of(layout: Layout, chosen: list[dict[str, int]], others: list[dict[str, int]]) -> str:
    """The settings of the chosen walls: along one dimension, if that tells them from the others."""
    dims = [dim for dim in chosen[0] if dim not in layout.pages]
    for dim in dims:
        if {x[dim] for x in chosen}.isdisjoint(x[dim] for x in others):
            dims = [dim]
            break
    names = (", ".join(setting_text(layout.view, dim, x[dim]) for dim in dims) for x in chosen)
    return "; ".join(dict.fromkeys(names))
