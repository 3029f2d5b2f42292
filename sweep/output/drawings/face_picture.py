"""A small picture of one face of a wall, or of both: the section, the pressures and the forces."""

import math
from collections.abc import Sequence

from ...schema.units import MOMENT, unit_in
from ...util.messages import InputError
from ...util.text import format_number
from ..pdf.fonts import text_width
from ..wording import shortened
from .face_pressures import draw_pressures, key_height
from .face_section import FaceSection, Levels, draw_wall, extent_of, wall_width
from .faces import Face, Force
from .notes import factor_phrases
from .sketch import GREY, INK, Box, Sketch, clear_of_one_another, in_lines

# In points: the least picture, and the least height of its wall.
_LEAST_WIDTH = 240
_LEAST_WALL = 40
# The room for loads over the ground, and the gap between the section and the pressures.
_LOAD_ROOM = 11
_GAP = 10
# The share of the width at which the section ends, if there are pressures beside it.
_SECTION_SHARE = 0.62
_NAME_LETTERS = 24


def sketch_wall(faces: Sequence[Face], width: float, height: float) -> Sketch:
    """One face, or the back and then the front of one wall, in so many points."""
    size = 8.0 if width > 500 and height > 280 else 6.5
    sketch = Sketch(width, height, size)
    has_pressures = any(face.site.diagram for face in faces)
    left = 4.5 * size
    right = _SECTION_SHARE * width if has_pressures else width
    side_width = (right - left - wall_width(size)) / len(faces)
    beside = Box(right + _GAP, width - 1, 0, height)

    headings = [in_lines(_heading(face), side_width, size) for face in faces]
    above = max(map(len, headings)) * sketch.leading + _LOAD_ROOM
    if has_pressures:
        above = max(above, key_height(sketch, faces, beside))
    forces = [line for row in _force_rows(faces) for line in in_lines(row, width, size, "; ")]
    below = (len(forces) + 2.8) * sketch.leading
    lowest, highest = extent_of(faces)
    wall_height = (height - above - below) / (highest - lowest)
    if width < _LEAST_WIDTH or wall_height < _LEAST_WALL:
        raise InputError(
            "There is too little room for a wall with its pressures and forces, which needs about "
            "120 by 65 mm. Make the chart larger, or draw fewer walls on a page."
        )
    levels = Levels(height - above - highest * wall_height, wall_height / faces[0].height)

    frame = Box(left, right, below, height - above)
    starts = draw_wall(sketch, faces, levels, frame)
    remarks = _usual_remarks(faces[0])
    for face, heading, start, sense in zip(faces, headings, starts, (1, -1), strict=False):
        remarks += FaceSection(sketch, face, levels, frame, start, sense).draw()
        if sense > 0 and len(faces) == 2:
            sketch.paragraph(complex(right, height), heading, "right")
        else:
            sketch.paragraph(complex(left, height), heading)
    _draw_depths(sketch, faces, levels, left - 3)
    if has_pressures:
        draw_pressures(sketch, faces, levels, beside._replace(bottom=below))
    lines = in_lines(dict.fromkeys(remarks), right, size, " ")
    sketch.paragraph(1j * (below - 0.3 * sketch.leading), lines[:2])
    sketch.paragraph(1j * len(forces) * sketch.leading, forces)
    return sketch


def _title(face: Face) -> str:
    """A face's name, with the state of its soil."""
    name = shortened(face.name, _NAME_LETTERS)
    return f"{name} ({face.side.replace('_', ' ')})" if face.side else name


def _heading(face: Face) -> list[str]:
    """The phrases above a face: its name, loads, shaking and partial factors."""
    case = face.case
    phrases = [_title(face)]
    # Its ground is then drawn at the heel.
    if face.excavation > face.height:
        phrases.append(f"dug to {face.amount(face.excavation, 'm')}, below the heel")
    if case.get("q"):
        phrases.append(f"q = {face.amount(case['q'], 'kPa')}")
        if case.get("q_setback"):
            phrases[-1] += f" from {face.amount(case['q_setback'], 'm')}"
    for name, unit in (("strip", "kPa"), ("line", "kN/m"), ("point", "kN")):
        if case.get(f"{name}_load"):
            load = face.amount(case[f"{name}_load"], unit)
            phrases.append(f"{name} load {load} at {face.amount(case[f'{name}_setback'], 'm')}")
    phrases += [f"{name} = {case[name]:.4g}" for name in ("kh", "kv") if case.get(name)]
    return phrases + factor_phrases(case)


def _usual_remarks(face: Face) -> list[str]:
    """The sentences under the section."""
    if not face.is_to_scale:
        return ["Lengths are over H."]
    return [
        "To scale, but for the wall's width.",
        "Horizontal forces, with heights and moments from the heel.",
    ]


def _force_rows(faces: Sequence[Face]) -> list[list[str]]:
    """The phrases of a row for each face, and of one for the net force and moment of two."""
    rows = []
    for face in faces:
        first, *others = _force_phrases(face)
        flags = [face.flag] if face.flag else []
        rows.append([f"{_title(face)}: {first}", *others, *flags])
    if len(faces) == 2 and all(math.isfinite(face.total_force) for face in faces):
        back, front = faces
        force = back.amount(_difference(back.total_force, front.total_force), "kN/m", 5)
        rows.append([f"Net, back less front: {force}"])
        if math.isfinite(back.moment - front.moment):
            moment = back.amount(_difference(back.moment, front.moment), MOMENT, 5)
            rows[-1].append(f"moment {moment}")
    return rows


def _difference(first: float, second: float) -> float:
    """The difference, to the fifth digit of the larger, so that a balance reads 0."""
    largest = max(abs(first), abs(second))
    if largest == 0:
        return 0.0
    # Adding zero takes the sign from -0.0.
    return round(first - second, 4 - math.floor(math.log10(largest))) + 0.0


def _force_phrases(face: Face) -> list[str]:
    """The forces on one face, with their heights and their moment."""

    def acting(words: str, force: Force) -> str:
        phrase = f"{words} = {face.amount(force.value, 'kN/m', 5)}"
        if math.isfinite(force.height):
            phrase += f" at {face.amount(force.height, 'm')}"
        return phrase

    soil = face.soil_force
    if not math.isfinite(soil.value if soil else face.case["K"]):
        return ["the thrust has no value"]
    if not face.is_to_scale:
        return [f"K = {face.case['K']:.4g}"]
    if soil is None:
        return [f"force on one panel = {face.amount(face.case['force'], 'kN', 5)}"]
    phrases = [acting("soil Ph", soil)]
    if face.water_force.value:
        phrases.append(acting("water U", face.water_force))
        phrases.append(f"total {face.amount(face.total_force, 'kN/m', 5)}")
    if math.isfinite(face.moment):
        phrases.append(f"moment {face.amount(face.moment, MOMENT, 5)}")
    return phrases


def _draw_depths(sketch: Sketch, faces: Sequence[Face], levels: Levels, x: float) -> None:
    """Draw a scale that gives the depths of the heel, the ground, the water and the layers."""
    H = faces[0].height
    # Where two are too near for both numbers, the earlier is written.
    wanted = [0, H, *(face.excavation for face in faces), *(face.water_depth for face in faces)]
    wanted += [stratum.top for face in faces for stratum in face.site.strata]
    depths = [depth for depth in wanted if 0 <= depth <= H]
    places = [complex(x, levels.at(depth)) for depth in depths]
    sketch.line(places[:2], GREY, 0.5)
    for place in places:
        sketch.line([place - 2, place], GREY, 0.5)
    for index in clear_of_one_another((place.imag for place in places), sketch.size):
        sketch.text(places[index] - 3, format_number(depths[index], 4), "right", INK)
    unit = f"z ({unit_in(faces[0].model.system, 'm')})" if faces[0].is_to_scale else "z/H"
    middle = x - 2 - text_width(unit, sketch.size) / 2
    sketch.text(complex(middle, levels.top + 1.2 * sketch.leading), unit, "center")
