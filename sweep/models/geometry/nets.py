"""A net of characteristics as lines to draw, from the kernel's own steps run as plain Python."""

import itertools
import math
from types import SimpleNamespace

import numpy as np

from earthsweep.kernels.characteristics import net, rows, slots
from earthsweep.kernels.characteristics.fields import Stresses, soil_below, soil_of, top_of
from earthsweep.kernels.characteristics.soil import MINUS, PLUS, Soil, rankine
from earthsweep.kernels.machinery.elementary import from_radians
from earthsweep.kernels.status import OK
from earthsweep.kernels.wall import Degrees

from .mechanisms import Case, Mechanism, Path, side_sign

# The finenesses that are tried in turn.
_FINENESSES = (8, 16, net.FINEST)
# The straight steps in which a line crosses the Rankine zone.
_RANKINE_STEPS = 12
# Over H: a node that is closer to the wall is on it.
_ON_WALL = 1e-9
# In radians: the most that a segment may stray from the plus direction, and the least jump in psi
# that is named a discontinuity.
_MOST_STRAY = 0.3
_LEAST_JUMP = 1e-3

# The nodes of a minus line, from its front to the wall.
Nodes = list[slots.Node]


def _soil(case: Case) -> Soil:
    """The case's soil, in NumPy's numbers, which divide by zero as the compiled kernel does."""
    angles = Degrees(*(np.float64(case[name]) for name in Degrees._fields))
    unit = case["gamma"] * case["H"]
    stresses = Stresses(*(np.float64(case[name]) / unit for name in Stresses._fields))
    return soil_of(-side_sign(case), angles, stresses, complex(case["kh"], case["kv"]))


def _places(line: Nodes) -> Path:
    """The places of a line's nodes."""
    return np.array([node.ground.at for node in line])


def _to_ground(soil: Soil, start: complex, family: float) -> Path:
    """A line of the Rankine zone, from a place up to the ground."""
    path = [start]
    rise = start.imag / _RANKINE_STEPS
    for _ in range(_RANKINE_STEPS):
        way = from_radians(rankine(soil, path[-1] - 0.5j * rise).psi + family * soil.mu)
        path.append(path[-1] - way * rise / way.imag)
    return np.array(path)


def _nodes(soil: Soil, line: slots.Line) -> Nodes:
    """A line's nodes, up to its first on the wall. Later ones are left from retried steps."""
    found = []
    for slot in range(int(slots.front_slot(line)), line.last + 1):
        node = slots.node_at(line, slot)
        beyond = node.ground.at * soil.wall.conjugate()
        if np.isnan(beyond):
            break
        found.append(node)
        if beyond.imag > -_ON_WALL and abs(beyond) > 0:
            break
    return found


def _marched(soil: Soil, length: float, scale: float) -> list[Nodes]:
    """Each minus line's nodes, in the coarsest net that is fit to draw."""
    for fineness in _FINENESSES:
        # One lane, with room for every line, where the kernel keeps only the last two.
        most_lines = net.LINES_PER_FINENESS * fineness + 3
        most_slots = most_lines + net.RAYS_PER_FINENESS * fineness + 1
        tile = SimpleNamespace(
            lines=np.full((most_lines, most_slots, slots.NODE_SIZE, 1), np.nan, np.float64),
            rows=np.empty((net.MOST_ROWS, rows.ROW_SIZE, 1)),
        )
        if net.march(tile, soil, length, scale, fineness, np.True_).code == OK:
            break
    lines = [slots.Line(tile, number, most_slots - 1) for number in range(most_lines)]
    return [_nodes(soil, line) for line in lines if np.isfinite(slots.front_slot(line))]


def _plus_lines(lines: list[Nodes]) -> list[Path]:
    """Join each node to the node of the next line that lies most nearly in its plus direction."""
    segments = []
    for line, next_line in itertools.pairwise(lines):
        # The last node is on the wall, and no plus line leads to it.
        ends = _places(next_line)[:-1]
        if len(ends) == 0:
            continue
        for node in line:
            start = node.ground.at
            way = node.ground.way * node.leaning
            end = ends[np.abs(np.angle((ends - start) / way)).argmin()]
            if abs(np.angle((end - start) / way)) < _MOST_STRAY:
                segments.append(np.array([start, end]))
    return segments


def _from_wall_to_ground(soil: Soil, places: Path) -> Path:
    """A minus line from the wall back to its front, and on through the Rankine zone."""
    return np.append(places[:0:-1], _to_ground(soil, places[0], MINUS))


# Both sides of a `where` are computed, and the discarded one may divide by zero.
@np.errstate(all="ignore")
def net_of_characteristics(case: Case, obliquity: float) -> Mechanism:
    """The case's net, with the minus line through the heel as its slip surface."""
    length = 1 / math.cos(math.radians(case["batter"]))
    slope = math.radians(case["slope"])
    soil = _soil(case)
    top = top_of(soil, length, np.True_)
    soil = soil_below(soil, top.crest)
    below_crest = length - top.crest
    lines = _marched(soil, below_crest, top.scale)
    *inner, last = (_places(line) for line in lines)
    has_zone = len(last) > 1

    # The last line passes the heel, so it is drawn in to it.
    shrink = below_crest / abs(last[-1])
    minus = [_from_wall_to_ground(soil, places) for places in inner]
    surface = _from_wall_to_ground(soil, shrink * last)
    plus = _plus_lines(lines)
    if has_zone:
        plus = [segment for segment in plus if segment[1] not in last]
        plus += [np.array([start, shrink * end]) for start, end in _plus_lines(lines[-2:])]
    in_rankine_zone = surface[-(_RANKINE_STEPS + 1) :]
    plus += [_to_ground(soil, place, PLUS) for place in in_rankine_zone[::2]]
    surface[0] = soil.wall * below_crest

    def placed(path: Path) -> Path:
        """A path of the net, in the drawing's axes."""
        return np.asarray(np.conj(path + soil.wall * top.crest) * from_radians(slope))

    boundaries = []
    if has_zone:
        has_jump = any(line[0].jump < -_LEAST_JUMP for line in lines)
        edge = "stress discontinuity" if has_jump else "edge of the Rankine zone"
        front = np.array([*(places[0] for places in inner), shrink * last[0]])
        boundaries = [(start, end, edge) for start, end in itertools.pairwise(placed(front))]
    drawn = placed(surface)
    rise = 1j * top.crest * soil.wall.imag / math.cos(slope)
    return Mechanism(
        np.append(drawn, drawn[-1] + rise),
        obliquity,
        boundaries,
        net=[placed(path) for path in (*minus, *plus)],
        remark="Above the crack's depth the soil is a surcharge." if top.crack else "",
    )
