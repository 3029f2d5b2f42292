"""Checking a working as a checker would: from its printed digits alone."""

import math
import re
from typing import NamedTuple

import numpy as np

from earthsweep.models.lookup import find_models
from earthsweep.output.result_walls import SolvedWall
from earthsweep.output.solved_case import is_to_scale, solved_case
from earthsweep.output.tables.printed import plain

_ANGLE = r"(?:\((-[\d.]+)°\)| ([\d.]+)°)"
_NUMBER = r"-?\d+(?:\.\d+)?"


def solved_wall(name, units, given):
    """The wall of these inputs and the model's defaults, without the cost of a study."""
    (model,) = find_models(name, units)
    replaced = {model.parameters[x].instead_of for x in given}
    inputs = model.defaults_of(model.parameters.keys() - replaced)
    inputs |= {k: np.asarray(x if isinstance(x, str) else float(x)) for k, x in given.items()}
    return SolvedWall(model, solved_case(model, inputs), is_to_scale(model, inputs))


class Printed(NamedTuple):
    """A number, and how far from it the true one may be."""

    value: float
    doubt: float = 0.0

    def __add__(self, other):
        return Printed(self.value + other.value, self.doubt + other.doubt)

    def __sub__(self, other):
        return Printed(self.value - other.value, self.doubt + other.doubt)

    def __mul__(self, other):
        doubt = abs(self.value) * other.doubt + (abs(other.value) + other.doubt) * self.doubt
        return Printed(self.value * other.value, doubt)

    def agrees_with(self, other):
        slack = 1e-9 * max(abs(self.value), abs(other.value)) + 1e-12
        return abs(self.value - other.value) <= self.doubt + other.doubt + slack


def printed(text):
    """The number in a cell, which is right to half of its last digit. A blank is exactly 0."""
    text = plain(text)
    if not text:
        return Printed(0.0)
    return Printed(float(text), 0.5 * 10.0 ** -len(text.partition(".")[2]))


def arithmetic(side):
    """The value of one side of an equation, or None if it has symbols."""

    def function(found):
        name, square, negative, positive = found.groups()
        value = getattr(math, name)(math.radians(float(negative or positive)))
        return f"({value ** (2 if square else 1):.17f})"

    text = re.sub(rf"(sin|cos)(²?){_ANGLE}", function, side)
    text = re.sub(r"√([\d.]+)", lambda found: f"({math.sqrt(float(found[1])):.17f})", text)
    is_angle = text.startswith("atan")
    text = text.removeprefix("atan")
    for sign, python in (("[", "("), ("]", ")"), ("×", "*"), ("²", "**2"), ("³", "**3")):
        text = text.replace(sign, python)
    text = re.sub(r"(?<=[\d)]) (?=[\d(])", "*", text)
    if not re.fullmatch(r"[-+*/(). \d]+", text):
        return None
    value = eval(text)
    return math.degrees(math.atan(value)) if is_angle else value


def doubt_of(side):
    """How far the rounding of its longer numbers may move one side of an equation."""
    value = arithmetic(side)
    doubt = 0.0
    for found in re.finditer(r"\d+(?:\.\d+)?", side):
        # Shorter ones were typed, and are exact.
        if len(found[0].replace(".", "").lstrip("0")) >= 4:
            nudged = f"{float(found[0]) + printed(found[0]).doubt:.15f}"
            doubt += abs(arithmetic(side[: found.start()] + nudged + side[found.end() :]) - value)
    return 1.01 * doubt


def check_equations(lines):
    """Redo the arithmetic of each equation that has any. Return the results by their symbols."""
    results = {}
    for line in map(plain, lines):
        name, *sides = line.split(" = ")
        stated = re.match(rf"\(?({_NUMBER})(°|$| [a-z])", sides[-1])
        if len(sides) < 2 or not stated:
            continue
        results[name] = printed(stated[1])
        redone = Printed(arithmetic(sides[-2]), doubt_of(sides[-2]))
        assert redone.agrees_with(results[name]), (line, redone)
    return results
