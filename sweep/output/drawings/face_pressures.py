"""The pressures in the small picture of a wall: each face's on its own side, and the net one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from ...models.geometry.site import Diagram
from ...schema.units import unit_in
from ...util.arrays import Array, Floats
from ...util.text import format_number
from ..pdf.fonts import text_width
from .diagram import COLOUR_AND_HATCH, break_rows
from .face_section import Levels
from .faces import Face
from .sketch import GREY, INK, Box, Label, Sketch, clear_of_one_another

_NET = "net"
# Their shades tell the parts apart in greyscale.
_OPACITY = {"soil": 0.16, "loads": 0.5, "shaking": 0.65, "water": 0.36}
# In sizes of the letters: the room for the numbers beside a diagram, and a swatch of the key.
_NUMBER_ROOM = 3.8
_SWATCH = 1.5
# In radians. A corner that turns less than this is not painted.
_STRAIGHT = 1e-4


class _Scale(NamedTuple):
    """Where no pressure is across the paper, and how many points a unit of pressure takes."""

    zero: float
    points: float
    levels: Levels

    def on_paper(self, pressures: Floats, depths: Floats) -> Array:
        """The corners of a curve. Those along a straight stretch are left out."""
        places = self.zero + self.points * pressures + 1j * self.levels.top
        places = (places - 1j * self.levels.scale * depths)[np.isfinite(pressures)]
        if len(places) < 3:
            return np.asarray(places)
        steps = np.diff(places)
        turns = abs(np.angle(steps[1:] * steps[:-1].conj()))
        return np.asarray(places[np.concatenate([[True], turns > _STRAIGHT, [True]])])


def total_of(diagram: Diagram) -> Floats:
    """The sum of a diagram's parts."""
    return np.asarray(np.sum([*diagram.parts.values()], axis=0))


def net_pressure(back: Diagram, front: Diagram) -> tuple[Floats, Floats]:
    """The depths of both diagrams, and at each the back's pressure less the front's."""
    depths = np.union1d(back.depths, front.depths)
    pushing, resisting = (np.interp(depths, x.depths, total_of(x)) for x in (back, front))
    return depths, pushing - resisting


def _key_places(sketch: Sketch, faces: Sequence[Face], box: Box) -> dict[str, complex]:
    """Where the swatch of each part stands, in lines from the top of the box."""
    diagrams = [face.site.diagram for face in faces if face.site.diagram]
    names = [name for name in _OPACITY if any(name in diagram.parts for diagram in diagrams)]
    if len(diagrams) == 2:
        names.append(_NET)
    places = {}
    place = complex(box.left, box.top - sketch.leading / 2)
    for name in names:
        width = (_SWATCH + 0.3) * sketch.size + text_width(name, sketch.size)
        if place.real + width > box.right:
            place = complex(box.left, place.imag - sketch.leading)
        places[name] = place
        place += width + 0.7 * sketch.size
    return places


def key_height(sketch: Sketch, faces: Sequence[Face], box: Box) -> float:
    """The points that the key takes at the top of the box, with a gap under it."""
    lowest = min(place.imag for place in _key_places(sketch, faces, box).values())
    return box.top - lowest + sketch.leading


def draw_pressures(sketch: Sketch, faces: Sequence[Face], levels: Levels, box: Box) -> None:
    """Draw the back's pressure to the right of the wall, and the front's to its left."""
    sided = [
        (face.site.diagram, sense)
        for face, sense in zip(faces, (1, -1), strict=False)
        if face.site.diagram
    ]
    reached = [sense * np.cumsum([*x.parts.values()], axis=0).ravel() for x, sense in sided]
    net = net_pressure(sided[0][0], sided[1][0]) if len(sided) == 2 else None
    values = np.concatenate([[0], *reached, net[1] if net else []])
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    if low == high:
        high = 1.0
    room = _NUMBER_ROOM * sketch.size
    left = box.left + (room if len(faces) == 2 else sketch.size)
    points = (box.right - room - left) / (high - low)
    scale = _Scale(left - low * points, points, levels)

    _draw_scale(sketch, faces, scale, box)
    for diagram, sense in sided:
        _draw_parts(sketch, diagram, sense, scale)
    wall = scale.on_paper(np.zeros(2), np.array([0, faces[0].height]))
    sketch.line(wall, INK, 0.6)
    if net:
        depths, pressures = net
        sketch.line(scale.on_paper(pressures, depths), INK, 1.3, is_dashed=True, name=_NET)
    for diagram, sense in sided:
        _write_values(sketch, diagram, sense, scale)
    _draw_key(sketch, _key_places(sketch, faces, box))


def _draw_scale(sketch: Sketch, faces: Sequence[Face], scale: _Scale, box: Box) -> None:
    """Rule the round pressures, and say what they are."""
    room = 2 * sketch.size
    low, high = ((x - scale.zero) / scale.points for x in (box.left + room / 2, box.right - room))
    steps = max(2, int((box.right - box.left) / (4.5 * sketch.size)))
    for value in MaxNLocator(steps, steps=[1, 2, 5, 10]).tick_values(low, high):
        if low <= value <= high:
            x = scale.zero + scale.points * value
            sketch.line([complex(x, scale.levels.top), complex(x, box.bottom)], "#d4d4d4", 0.4)
            # The front's pressure is drawn to the left, and is no less a pressure.
            shown = abs(value) if len(faces) == 2 else value + 0.0
            sketch.text(complex(x, box.bottom - 0.7 * sketch.leading), f"{shown:g}", "center")
    face = faces[0]
    unit = f"({unit_in(face.model.system, 'kPa')})" if face.is_to_scale else "/ γH"
    words = f"front ← pressure {unit} → back" if len(faces) == 2 else f"Horizontal pressure {unit}"
    half = text_width(words, sketch.size) / 2
    middle = min((box.left + box.right) / 2, box.right - half)
    sketch.text(complex(middle, box.bottom - 1.8 * sketch.leading), words, "center")


def _draw_parts(sketch: Sketch, diagram: Diagram, sense: int, scale: _Scale) -> None:
    """Draw one face's parts, stacked so that the outer edge is their sum."""
    reached = np.zeros(len(diagram.depths))
    inner = scale.on_paper(reached, diagram.depths)
    edges = {}
    for name, part in diagram.parts.items():
        reached = reached + sense * part
        outer = scale.on_paper(reached, diagram.depths)
        colour, _ = COLOUR_AND_HATCH[name]
        if len(outer):
            sketch.fill([*outer, *inner[::-1]], colour, _OPACITY[name])
            edges[name] = outer
        inner = outer
    # Where a part is zero, the edge is that of the part before it.
    for name, edge in reversed(edges.items()):
        sketch.line(edge, COLOUR_AND_HATCH[name][0], 0.6, name=name)


def _write_values(sketch: Sketch, diagram: Diagram, sense: int, scale: _Scale) -> None:
    """Write the total pressure at each break, the greatest first, where there is room."""
    totals = total_of(diagram)
    rows = [row for row in break_rows(diagram) if row.cells[-1] != "none" and float(row.cells[-1])]
    rows.sort(key=lambda row: -abs(float(row.cells[-1])))
    depths = [row.depth for row in rows]
    heights = []
    for row in rows:
        height = scale.levels.at(row.depth)
        if depths.count(row.depth) == 2:
            # At a jump, each value stands on its own side.
            above = np.interp(row.depth - 1e-4 * diagram.depths[-1], diagram.depths, totals)
            pair = (x for x in rows if x.depth == row.depth)
            is_upper = row is min(pair, key=lambda x: abs(float(x.cells[-1]) - above))
            height += (0.51 if is_upper else -0.51) * sketch.size
        heights.append(height)
    for index in clear_of_one_another(heights, sketch.size):
        value = float(rows[index].cells[-1])
        levels = scale.levels.top - scale.levels.scale * diagram.depths
        beside = totals[abs(levels - heights[index]) < sketch.size / 2]
        outermost = np.nanmax([0, value, *beside])
        place = complex(scale.zero + sense * (scale.points * outermost + 3), heights[index])
        text = format_number(value, 6)
        sketch.text_on_white(Label(place, text, sketch.size, "left" if sense > 0 else "right"))


def _draw_key(sketch: Sketch, places: dict[str, complex]) -> None:
    """Draw each part's swatch and name."""
    length = _SWATCH * sketch.size
    for name, place in places.items():
        if name == _NET:
            sketch.line([place, place + length], INK, 1.3, is_dashed=True)
        else:
            swatch = place + Box(0, length, -0.3 * sketch.size, 0.3 * sketch.size).corners
            sketch.fill(swatch, COLOUR_AND_HATCH[name][0], _OPACITY[name])
            sketch.line([*swatch, swatch[0]], GREY, 0.3)
        sketch.text(place + length + 0.3 * sketch.size, name)
