"""One net: minus lines from the crest until one passes the heel, and their tractions."""

import math
from typing import Any, NamedTuple

from .. import status
from ..machinery.compiler import inline, jit
from .crest import crest_at, has_field
from .lines import End, first_line, next_line
from .nodes import Line, ground_side
from .soil import Soil, Traction, dot, rankine, slide_depth, traction

# An array with a row of (distance down the wall, pressure, shear) for each line.
Rows = Any
FINEST = 32
# A net has one to three times its fineness in lines. With this many it has failed.
_LINES_PER_FINENESS = 40
MOST_ROWS = _LINES_PER_FINENESS * FINEST + 4
# Each line adds a node, and a fan of at most three half turns starts it.
MOST_NODES = MOST_ROWS + 16 * FINEST
_TRIES = 12


class Net(NamedTuple):
    code: int
    rows: int
    back_turn: float


class Advance(NamedTuple):
    code: int
    end: End
    step: float
    was_cut: bool  # whether the slide depth has cut any step short


@inline
def set_row(rows: Rows, index: int, down: float, on_wall: Traction) -> None:
    rows[index, 0], rows[index, 1], rows[index, 2] = down, on_wall.pressure, on_wall.shear


@inline
def along_rows(rows: Rows, later: int, down: float) -> Traction:
    """On the straight line through a row and the one before it."""
    share = (down - rows[later, 0]) / (rows[later, 0] - rows[later - 1, 0])
    return Traction(
        rows[later, 1] + share * (rows[later, 1] - rows[later - 1, 1]),
        rows[later, 2] + share * (rows[later, 2] - rows[later - 1, 2]),
    )


@inline
def _advance(
    soil: Soil,
    old: Line,
    new: Line,
    end: End,
    aim: tuple[float, float, float],
    is_first: bool,
    was_cut: bool,
) -> Advance:
    """``aim`` is the distance reached, the gain that is wanted, and the front's step to try."""
    (down, wanted, step), deepest, depth = aim, slide_depth(soil), ground_side(old, 0).at.imag
    for attempt in range(_TRIES):
        made = next_line(soil, old, end.nodes, new, step)
        gain, reached = dot(made.state.at, soil.wall) - down, ground_side(new, 0).at.imag
        if math.isnan(gain):
            step *= 0.5
        elif reached > deepest:
            if deepest - depth < 1e-5 * (down + wanted):
                return Advance(status.GROUND_SLIDES, made, step, True)
            step, was_cut = step * 0.7 * (deepest - depth) / (reached - depth), True
        elif made.nodes and gain <= 0.0:
            if was_cut:
                return Advance(status.GROUND_SLIDES, made, step, True)
            step *= 0.5
        elif made.nodes and ((is_first and attempt == 0) or gain > 3.0 * wanted):
            step *= min(wanted / gain, 20.0)
        else:
            return Advance(status.OK, made, step, was_cut)
    return Advance(status.NOT_CONVERGED, end, step, was_cut)


@inline
def _back_turn(soil: Soil, line: Line, end: End) -> float:
    """The sum of all falls in psi along a line, from the ground to the wall."""
    before, total = rankine(soil, 0j).psi, 0.0
    for j in range(end.nodes):
        psi = ground_side(line, j).psi
        before, total = psi, total + max(before - psi, 0.0)
    return total + max(before - end.state.psi, 0.0)


@jit
def march(soil: Soil, length: float, scale: float, fineness: int, lines: Any, rows: Rows) -> Net:
    """Fill ``rows`` down to the heel. The stresses double over about the distance ``scale``.

    ``lines`` holds the last two lines, or more if it has room: a drawing keeps them all.
    """
    count, made, was_cut = 0, 0, False
    # Along the wall: the last row, the next crest, and the crest of this zone. And the front's run.
    down = reach = origin = run = 0.0
    end = End(0, rankine(soil, 0j))
    while down < length:
        if count > _LINES_PER_FINENESS * fineness:
            return Net(status.NOT_CONVERGED, count, math.nan)
        wanted = length / fineness * ((down + scale) / (length + scale)) ** (2 / 3)
        old, new = lines[made % len(lines)], lines[(made + 1) % len(lines)]
        if end.nodes == 0:
            origin = reach = min(down + wanted, length) if count else 0.0
            crest, run = crest_at(soil, reach), 0.0
            if not has_field(soil, crest):
                return Net(status.NO_FIELD, count, math.nan)
            end = first_line(soil, new, crest, fineness)
        else:
            aim = down, wanted, wanted * (run / (down - origin) if run else 1.0)
            code, end, step, was_cut = _advance(soil, old, new, end, aim, run == 0.0, was_cut)
            if code != status.OK:
                return Net(code, count, math.nan)
            reach, run = dot(end.state.at, soil.wall), run + step
            if end.nodes == 0 and count > 1 and reach > down:
                # The wall's zone ends here, and its stresses jump.
                down = min(reach, length)
                set_row(rows, count, down, along_rows(rows, count - 1, down))
                count += 1
            reach = max(reach, down + 1e-12)
        made += 1
        if down < length:
            set_row(rows, count, reach, traction(soil, end.state))
            down, count = reach, count + 1
    set_row(rows, count - 1, length, along_rows(rows, count - 1, length))
    return Net(status.OK, count, _back_turn(soil, lines[made % len(lines)], end))
