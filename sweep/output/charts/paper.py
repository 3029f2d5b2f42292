"""Where a figure's panels go, and on what size of paper. All lengths are in inches."""

import math
from typing import NamedTuple

from ...util.messages import InputError
from ..figure_style import MARGIN
from .layout import Layout
from .plan import named_ticks

_PAPER = {"a4": (210 / 25.4, 297 / 25.4), "letter": (8.5, 11.0)}
_LEAST_PANEL_WIDTH = 1.9
_LEAST_PANEL_HEIGHT = 1.4
# What a title, a legend and notes usually take.
_LETTERING = 1.6
_MOST_ACROSS = 4
_MOST_DOWN = 6
_MM_AN_INCH = 25.4
# The long side of A0, in millimetres.
_MOST_MM = 1189
# The least panel, with its lettering, in a figure of the user's size.
_LEAST_SIZED_WIDTH = 1.25
_LEAST_SIZED_HEIGHT = 0.95
# What one upright name takes along an axis, and the lettering beside that axis.
_NAME_WIDTH = 0.13
_BESIDE_NAMES = 1.0
_MOST_WIDTH = 135.0
# The width and the height of a panel that holds a wall with its pressures.
_ONE_WALL = (8.6, 4.4)
_ONE_OF_SEVERAL_WALLS = (6.4, 3.2)
_LEAST_WALL = (4.6, 2.3)


class Grid(NamedTuple):
    """Panels in lines. ``places`` has each panel's line and column."""

    places: list[tuple[int, int]]
    lines: int
    across: int


class Arrangement(NamedTuple):
    """A grid of panels, the size of them all, and that of the paper if it is fixed."""

    grid: Grid
    width: float
    height: float
    paper: tuple[float, float] | None = None


def arrange(layout: Layout) -> Arrangement:
    """The arrangement of a chart's panels, in its size or on its page if it names them."""
    if layout.spec.size:
        return _of_size(layout)
    if layout.spec.page is not None:
        return _on_page(layout, layout.spec.page)
    if layout.kind == "faces":
        grid = _wrapped(layout, layout.spec.wrap or min(len(layout.columns), 2))
        width, height = _ONE_WALL if len(grid.places) == 1 else _ONE_OF_SEVERAL_WALLS
        return Arrangement(grid, max(_ONE_WALL[0], width * grid.across), height * grid.lines)
    grid = usual_grid(layout)
    # The figure widens until every name has room.
    panel_width = max(3.4, _width_of_names(layout))
    if panel_width > 7.4 and not layout.spec.wrap and len(layout.rows) == 1:
        grid = _wrapped(layout, 1)
    if len(grid.places) == 1:
        line_height = 4.6
    elif grid.lines == 1:
        line_height = 3.7
    else:
        line_height = 2.9
    width = min(max(7.4, panel_width * grid.across), _MOST_WIDTH)
    return Arrangement(grid, width, line_height * grid.lines)


def _width_of_names(layout: Layout) -> float:
    """The width of a panel that has room for every name along its axis."""
    return _BESIDE_NAMES + _NAME_WIDTH * len(named_ticks(layout))


def usual_grid(layout: Layout) -> Grid:
    """The grid where space is free. A long strip of panels wraps into lines of even length."""
    if layout.spec.wrap:
        return _wrapped(layout, layout.spec.wrap)
    if _is_short(layout):
        return _wrapped(layout, len(layout.columns))
    length = _strip_length(layout)
    return _wrapped(layout, math.ceil(length / math.ceil(length / _MOST_ACROSS)))


def _strip_length(layout: Layout) -> int:
    """The number of panels that may wrap at any place: a row's, or those of the only column."""
    return len(layout.columns) if len(layout.columns) > 1 else len(layout.rows)


def _is_short(layout: Layout) -> bool:
    """Whether a strip of panels needs no wrapping."""
    return _strip_length(layout) <= (_MOST_ACROSS if len(layout.columns) > 1 else _MOST_DOWN)


def _wrapped(layout: Layout, across: int) -> Grid:
    """The grid with at most so many panels across. Each strip starts a new line."""
    length = _strip_length(layout)
    across = min(across, length)
    lines_a_strip = math.ceil(length / across)
    strips = len(layout.panels) // length
    places = [
        (strip * lines_a_strip + panel // across, panel % across)
        for strip in range(strips)
        for panel in range(length)
    ]
    return Grid(places, strips * lines_a_strip, across)


def _possible_grids(layout: Layout) -> list[Grid]:
    """The grids to choose from where space is fixed."""
    is_small_table = _is_short(layout) and len(layout.rows) > 1 and len(layout.columns) > 1
    if layout.spec.wrap or is_small_table:
        return [usual_grid(layout)]
    return [_wrapped(layout, across) for across in range(1, _strip_length(layout) + 1)]


def _of_size(layout: Layout) -> Arrangement:
    """The grid for the user's size. With a page too, the chart has that size on that paper."""
    spec = layout.spec
    subject = f"size = {layout.size_text}"
    if max(spec.size) > _MOST_MM:
        raise InputError(f"{subject} is in millimetres, and a side may have at most {_MOST_MM}.")
    width, height = (side / _MM_AN_INCH for side in spec.size)
    least_width = max(_LEAST_SIZED_WIDTH, 0.7 * _width_of_names(layout))

    def scale(grid: Grid, panel_width: float = _LEAST_SIZED_WIDTH) -> float:
        return min(width / grid.across / panel_width, height / grid.lines / _LEAST_SIZED_HEIGHT)

    # The user's rows and columns are kept as long as they leave room.
    grid = usual_grid(layout)
    if scale(grid, least_width) < 1.1:
        grid = max(_possible_grids(layout), key=lambda grid: scale(grid, least_width))
    if scale(grid) < 1:
        panels = "a panel" if len(grid.places) == 1 else f"{len(grid.places)} panels"
        raise InputError(
            f"{subject} is in millimetres, and is too small for {panels}. Each needs about "
            f"{_LEAST_SIZED_WIDTH * _MM_AN_INCH:.0f} by {_LEAST_SIZED_HEIGHT * _MM_AN_INCH:.0f}."
        )
    if spec.page is None:
        return Arrangement(grid, width, height)
    for paper in (_PAPER[spec.page], _PAPER[spec.page][::-1]):
        if width <= paper[0] - 2 * MARGIN and height <= paper[1] - 2 * MARGIN:
            return Arrangement(grid, width, height, paper)
    raise InputError(f"{subject} does not fit within the margins of page = '{spec.page}'.")


def _on_page(layout: Layout, page: str) -> Arrangement:
    """The wrapping, and the way to turn the page, that give the largest panels."""
    grids = _possible_grids(layout)
    least_width = max(_LEAST_PANEL_WIDTH, _width_of_names(layout))
    least_panel = (
        _LEAST_WALL if layout.kind == "faces" else (_LEAST_PANEL_WIDTH, _LEAST_PANEL_HEIGHT)
    )
    tallest = 0.6 if layout.kind == "faces" else 1.15
    best = None
    best_scale = -math.inf
    for paper in (_PAPER[page], _PAPER[page][::-1]):
        width, room = (side - 2 * MARGIN for side in paper)
        for grid in grids:
            panel_width = width / grid.across
            panel_height = (room - _LETTERING) / grid.lines
            scale = min(panel_width / least_panel[0], panel_height / least_panel[1])
            # Among panels that can be read, those with room for all their names are best.
            if scale >= 1:
                scale = 1 + min(scale, panel_width / least_width)
            if scale > best_scale:
                best_scale = scale
                best = Arrangement(
                    grid, width, min(room, tallest * panel_width * grid.lines), paper
                )
    if best is None or best_scale < 1:
        raise InputError(
            f"{len(layout.panels)} panels would be too small to read on page = '{page}'. Select "
            "fewer values, change wrap, or make a book with a page for each."
        )
    return best
