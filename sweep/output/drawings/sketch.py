"""A picture as a list of lines, fills and texts, which a chart or a page of PDF then paints.

A Matplotlib figure is too slow for a calculation sheet of each of hundreds of walls. Places are
complex numbers, in points from the picture's lower left corner.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from ...util.arrays import Array
from ..pdf.fonts import text_width
from .pen import Points

# The distance between two lines of text, over the size of their letters.
LEADING = 1.22
INK = "#222222"
GREY = "#8c8c8c"
Anchor = Literal["left", "center", "right"]


class Box(NamedTuple):
    """The edges of a part of a picture."""

    left: float
    right: float
    bottom: float
    top: float

    @property
    def corners(self) -> Array:
        """Its corners, in order around it."""
        across = np.array([self.left, self.right, self.right, self.left])
        corners: Array = across + 1j * np.array([self.bottom, self.bottom, self.top, self.top])
        return corners


class Shape(NamedTuple):
    """A line, or a filled polygon if it has no width."""

    points: Array
    colour: str
    width: float = 0.0
    opacity: float = 1.0
    is_dashed: bool = False
    # Only what lies inside this polygon is painted.
    clip: Array | None = None
    # What it shows, for those who inspect a figure.
    name: str = ""


class Label(NamedTuple):
    """One line of plain text. Its place is at half the height of its letters."""

    place: complex
    text: str
    size: float
    anchor: Anchor = "left"
    colour: str = INK

    @property
    def left(self) -> float:
        """Where across the paper its first letter starts."""
        share = {"left": 0.0, "center": 0.5, "right": 1.0}[self.anchor]
        return self.place.real - share * text_width(self.text, self.size)


@dataclass
class Sketch:
    """The shapes of a picture in the order of painting, and the labels that go over them all."""

    width: float
    height: float
    # Of its usual letters, in points.
    size: float
    shapes: list[Shape] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    @property
    def leading(self) -> float:
        """The height of a line of its usual letters."""
        return LEADING * self.size

    def line(
        self,
        points: Points,
        colour: str,
        width: float,
        *,
        is_dashed: bool = False,
        clip: Array | None = None,
        name: str = "",
    ) -> None:
        """Add a line through the points."""
        self.shapes.append(Shape(np.array(points), colour, width, 1.0, is_dashed, clip, name))

    def fill(
        self, points: Points, colour: str, opacity: float = 1.0, clip: Array | None = None
    ) -> None:
        """Add the polygon that has these corners."""
        self.shapes.append(Shape(np.array(points), colour, opacity=opacity, clip=clip))

    def arrow(self, tail: complex, tip: complex, colour: str, width: float, name: str = "") -> None:
        """Add an arrow, whose head grows with its width."""
        back = (1.5 + 2.5 * width) * (tail - tip) / abs(tail - tip)
        self.line([tail, tip + back], colour, width, name=name)
        self.fill([tip, tip + back * (1 + 0.4j), tip + back * (1 - 0.4j)], colour)

    def text(self, place: complex, text: str, anchor: Anchor = "left", colour: str = INK) -> None:
        """Add one line of text in the usual letters."""
        self.labels.append(Label(place, text, self.size, anchor, colour))

    def text_on_white(self, label: Label) -> None:
        """Add a label on a pale box, which keeps it readable over lines."""
        left = label.left
        right = left + text_width(label.text, label.size)
        half = LEADING * label.size / 2
        middle = label.place.imag
        self.fill(Box(left, right, middle - half, middle + half).corners, "#ffffff", 0.75)
        self.labels.append(label)

    def paragraph(self, top: complex, lines: Iterable[str], anchor: Anchor = "left") -> None:
        """Add lines of text, from this top edge down."""
        for number, line in enumerate(lines):
            self.text(top - 1j * self.leading * (number + 0.5), line, anchor)


def in_lines(phrases: Iterable[str], width: float, size: float, separator: str = ", ") -> list[str]:
    """The phrases joined in lines of this width. One that is too long breaks at its spaces."""
    lines: list[str] = []
    for phrase in phrases:
        if lines and text_width(lines[-1] + separator + phrase, size) <= width:
            lines[-1] += separator + phrase
            continue
        if lines:
            lines[-1] += separator.rstrip()
        if " " in phrase and text_width(phrase, size) > width:
            lines += in_lines(phrase.split(" "), width, size, " ")
        else:
            lines.append(phrase)
    return lines


def clear_of_one_another(places: Iterable[float], gap: float) -> list[int]:
    """The indices of the places that are ``gap`` from every earlier one that is kept."""
    kept: dict[int, float] = {}
    for index, place in enumerate(places):
        if all(abs(place - other) >= gap for other in kept.values()):
            kept[index] = place
    return list(kept)
