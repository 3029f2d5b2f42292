"""The section in the small picture of a wall: the wall, and on each face soil, water and loads."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...models.geometry.mechanisms import heel
from ...models.geometry.site import Stratum
from ...util.arrays import Array
from ..pdf.fonts import text_width
from .faces import Face
from .notes import stated_properties
from .pen import GROUND, SLIP, THRUST, WALL, WATER, Points
from .setting import STRATUM_COLOURS, on_ground
from .sketch import GREY, INK, LEADING, Box, Label, Sketch, in_lines

# In wall heights: the most that is drawn over the top of the wall and under its heel, and the
# least under the heel.
_MOST_ABOVE = 0.3
_MOST_BELOW = 0.4
_LEAST_BELOW = 0.05
# In points: the arrows of a load, and their spacing.
_LOAD_LENGTH = 6
_LOAD_SPACING = 8
# In sizes of the letters: the arrows of the soil and the water, and the room for them both.
_SOIL_ARROW = 3.6
_WATER_ARROW = 1.7
_ARROW_ROOM = 5.4


class Levels(NamedTuple):
    """Where the top of the wall is on the paper, and how many points a unit of length takes."""

    top: float
    scale: float

    def at(self, depth: float) -> float:
        """The height on the paper of a depth."""
        return self.top - self.scale * depth


def wall_width(size: float) -> float:
    """The wall's thickness in points, beside letters of this size. It is not to scale."""
    return 0.8 * size


def extent_of(faces: Sequence[Face]) -> tuple[float, float]:
    """The lowest and the highest level to draw, over H."""
    lowest = -1.0
    highest = 0.0
    for face in faces:
        ground = np.array(face.site.ground) / face.height
        highest = max(highest, on_ground(ground, np.linspace(0, 2, 21)).imag.max())
        lowest = min([lowest, *(point.imag / face.height for point in face.site.surface)])
    return max(lowest, -1 - _MOST_BELOW) - _LEAST_BELOW, min(highest, _MOST_ABOVE)


def draw_wall(sketch: Sketch, faces: Sequence[Face], levels: Levels, frame: Box) -> list[float]:
    """Draw the wall, and return where across the paper the top of each face is."""
    drop = levels.scale * faces[0].height
    back_lean, front_lean = [*(drop * heel(face.case).real for face in faces), 0.0][:2]
    # A face that overhangs needs a wall that is thicker at the top.
    thickness = wall_width(sketch.size) + max(0.0, -back_lean - front_lean)
    front = frame.left if len(faces) == 1 else (frame.left + frame.right - thickness) / 2
    back = front + thickness
    top = 1j * levels.top
    foot = top - 1j * drop
    corners = [front + top, back + top, back + back_lean + foot, front - front_lean + foot]
    sketch.fill(corners, WALL)
    sketch.line([*corners, corners[0]], INK, 0.6, name="wall")
    return [back, front]


class FaceSection:
    """Draws all that is beside one face. Its points are true lengths, with x into the soil."""

    def __init__(
        self, sketch: Sketch, face: Face, levels: Levels, frame: Box, start: float, sense: int
    ) -> None:
        """The face's top is at ``start`` across the paper. ``sense`` is -1 for soil on its left."""
        self.sketch = sketch
        self.face = face
        self.levels = levels
        self.start = start
        self.sense = sense
        self.edge = frame.right if sense > 0 else frame.left
        corners = np.array(face.site.ground)
        # The ground of some models ends.
        self.reach = min(max(sense * (self.edge - start), 1.0) / levels.scale, corners[-1].real)
        self.floor = (frame.bottom - levels.top) / levels.scale
        self.ceiling = (frame.top - levels.top) / levels.scale
        self.heel = face.height * heel(face.case)
        distances = [*corners.real[corners.real < self.reach], *np.linspace(0, self.reach, 50)]
        self.ground = on_ground(corners, np.unique(distances))

    def _on_paper(self, points: Points) -> Array:
        scaled = np.asarray(points, complex) * self.levels.scale
        places: Array = self.start + self.sense * scaled.real + 1j * (self.levels.top + scaled.imag)
        return places

    def _below(self, depth: float) -> Array:
        """The corners on the paper of all that is deeper than this."""
        near = min(0.0, self.heel.real)
        return self._on_paper(Box(near, self.reach, self.floor, -depth).corners)

    def _is_in_view(self, points: Array) -> Array:
        slack = 1e-9 * self.face.height
        is_in_view: Array = (points.imag >= self.floor) & (points.imag <= self.ceiling + slack)
        return is_in_view & (points.real <= self.reach)

    def draw(self) -> list[str]:
        """Draw the face. Returns remarks on what had no room."""
        sketch = self.sketch
        site = self.face.site
        surface = self.ground.real + 1j * np.clip(self.ground.imag, self.floor, self.ceiling)
        under = [complex(self.reach, self.floor), complex(self.heel.real, self.floor), self.heel]
        soil = self._on_paper([*surface, *under])
        is_flooded = self.face.water_depth < min(self.face.excavation, -self.floor)
        if is_flooded:
            sketch.fill(self._below(self.face.water_depth), WATER, 0.2)
        sketch.fill(soil, STRATUM_COLOURS[0])
        for index, stratum in enumerate(site.strata[1:], start=1):
            below = self._below(stratum.top)
            sketch.fill(below, STRATUM_COLOURS[index % 2], clip=soil)
            sketch.line(below[2:], GROUND, 0.4, clip=soil)
        self._draw_water(soil, is_flooded)
        visible = self.ground[self._is_in_view(self.ground)]
        if len(visible):
            sketch.line(self._on_paper(visible), GROUND, 1.1, name="ground")
        beyond = surface[self.ground.imag > surface.imag + 1e-9 * self.face.height]
        if len(beyond):
            sketch.line(self._on_paper(beyond), GREY, 0.5, is_dashed=True)
        if len(site.surface):
            # A surface that never reaches the ground would overflow a page's numbers.
            is_near = abs(np.array(site.surface)) < 1e4 * self.face.height
            slip = self._on_paper(np.array(site.surface)[is_near])
            sketch.line(slip, SLIP, 1.0, clip=soil, name="slip surface")
        self._draw_loads()
        self._draw_forces()
        are_whole = [self._label(x) for x in site.strata if x.top < self.face.height]
        remarks = []
        if len(beyond):
            remarks.append("The ground goes on rising.")
        if not all(are_whole):
            remarks.append("Thin layers lack some labels.")
        return remarks

    def _draw_water(self, soil: Array, is_flooded: bool) -> None:
        """Tint the soil under water, and draw the water's level with its usual triangle."""
        depth = self.face.water_depth
        if -depth <= self.floor:
            return
        below = self._below(depth)
        self.sketch.fill(below, WATER, 0.12, clip=soil)
        self.sketch.line(below[2:], WATER, 0.9, clip=None if is_flooded else soil, name="water")
        (at_wall,) = self._on_paper([self.heel * depth / self.face.height])
        self.sketch.fill(at_wall + 6 * self.sense + np.array([0, 2.5 + 4j, -2.5 + 4j]), WATER)

    def _feet(self, distances: Array) -> Array:
        """The points on the paper of the ground at these distances, as far as it is in view."""
        points = on_ground(np.array(self.face.site.ground), distances)
        return self._on_paper(points[self._is_in_view(points)])

    def _draw_loads(self) -> None:
        """Draw each load where it stands on the ground. The heading gives its value."""
        case = self.face.case
        if case.get("q"):
            self._draw_spread(case.get("q_setback", 0.0), self.reach, _LOAD_LENGTH)
        if case.get("strip_load"):
            far = case["strip_setback"] + case["strip_width"]
            self._draw_spread(case["strip_setback"], min(far, self.reach), 1.5 * _LOAD_LENGTH)
        for name in ("line", "point"):
            if case.get(f"{name}_load"):
                for foot in self._feet(np.array([case[f"{name}_setback"]])):
                    self.sketch.arrow(foot + 1.8j * _LOAD_LENGTH, foot, INK, 1.1)

    def _draw_spread(self, near: float, far: float, length: float) -> None:
        """Draw a load between two distances, as arrows of this length under a line."""
        if near >= far:
            return
        count = 2 + int((far - near) * self.levels.scale / _LOAD_SPACING)
        feet = self._feet(np.linspace(near, far, count))
        for foot in feet:
            self.sketch.arrow(foot + 1j * length, foot, INK, 0.35)
        if len(feet):
            self.sketch.line(feet + 1j * length, INK, 0.35, name="load")

    def _draw_forces(self) -> None:
        """Draw the horizontal forces of the soil and the water, where they have a height."""
        face = self.face
        size = self.sketch.size
        forces = (
            (face.soil_force, "Ph", THRUST, _SOIL_ARROW),
            (face.water_force, "U", WATER, _WATER_ARROW),
        )
        earlier = math.inf
        for force, symbol, colour, length in forces:
            if force is None or not (force.value > 0 and 0 <= force.height <= face.height):
                continue
            (tip,) = self._on_paper([self.heel * (1 - force.height / face.height)])
            tail = tip + self.sense * length * size
            self.sketch.arrow(tail, tip, colour, 1.2, name=symbol)
            # A symbol must not lie on the longer arrow.
            if abs(tip.imag - earlier) < 0.7 * size:
                tail += 0.7j * math.copysign(size, tip.imag - earlier)
            earlier = tip.imag
            self.sketch.text(
                tail + self.sense, symbol, "left" if self.sense > 0 else "right", colour
            )

    def _label(self, stratum: Stratum) -> bool:
        """Write in a layer its properties, or else its coefficients. Returns whether all fit."""
        size = 0.92 * self.sketch.size
        top = self.levels.at(stratum.top)
        bottom = self.levels.at(min(stratum.bottom, self.face.height))
        width = abs(self.edge - self.start) - _ARROW_ROOM * self.sketch.size
        known = stated_properties(self.face.case, stratum)
        # A cohesion or a wall friction of zero goes without saying.
        whole = [x for x in known if x.value or x.symbol.startswith("φ")]
        for properties in (whole, [x for x in whole if not x.units]):
            phrases = [
                f"{symbol.replace('_', '')} = {self.face.amount(value, unit)}"
                for symbol, value, unit in properties
            ]
            lines = in_lines(phrases, width, size)
            is_narrow = all(text_width(line.rstrip(","), size) <= width for line in lines)
            if is_narrow and len(lines) * LEADING * size <= top - bottom:
                self._write_between(lines, top, bottom, size)
                return properties is whole
        return False

    def _write_between(self, lines: list[str], top: float, bottom: float, size: float) -> None:
        """Write lines at the section's edge between two heights, clear of the water if they can."""
        needed = len(lines) * LEADING * size
        water = self.levels.at(self.face.water_depth)
        if bottom < water < top and max(top - water, water - bottom) >= needed:
            top, bottom = (top, water) if top - water > water - bottom else (water, bottom)
        is_crossed = bottom < water < top or self.ground.imag.min() < self.ground[0].imag
        write = self.sketch.text_on_white if is_crossed else self.sketch.labels.append
        first = (top + bottom + needed - LEADING * size) / 2
        for number, line in enumerate(lines):
            place = complex(self.edge - 2 * self.sense, first - number * LEADING * size)
            write(Label(place, line, size, "right" if self.sense > 0 else "left"))
