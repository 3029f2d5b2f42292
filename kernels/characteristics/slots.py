"""Where the nodes of a pack's minus lines are kept.

A line is a run of slots, and a slot holds one node of each lane. The lanes' lines differ in their
numbers of nodes, but all end, on the wall, in the same slot. So each starts in a slot of its own:

    slot      5    6    7    8    9
    lane 0  front  .    .    .   wall
    lane 1            front  .   wall

A new line has one more slot, for its node on the wall. Each of its other nodes takes the slot of
the old node whose plus line leads to it, so all lanes read and write the same slot together.
"""

from typing import NamedTuple

import numpy as np

from ..machinery.compiler import inline
from ..machinery.emitters import FLOATS, Floats, Pick, as_emitter
from ..machinery.lanes import LANES, Lanes, Mask, Rotors, minimum, most, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import At, Rows, load, rows_for, store, whole_row
from ..machinery.tiles import Tile
from .soil import State

# This slot holds no node, but the number of the slot in which each lane's line starts.
_HEADER = 0


class Node(NamedTuple):
    """A node of a net. On a discontinuity, psi jumps by a negative angle towards the wall."""

    ground: State  # on the ground's side of any discontinuity
    jump: Lanes  # 0 off a discontinuity
    far_p: Lanes  # p and psi's rotor on the wall's side
    far_way: Rotors
    leaning: Rotors  # from psi to the direction of the plus line or the discontinuity


NODE_SIZE = rows_for(Node)


class Line(NamedTuple):
    """The minus lines in ``tile.lines[number]``, which meet the wall in the slot ``last``."""

    tile: Tile
    number: int
    last: int


def every_lane(rows: Rows) -> At:
    """The index of all the lanes of a row. NumPy's arrays, which a drawing uses, have one lane."""
    return 0 if isinstance(rows, np.ndarray) else whole_row()


def _slots(line: Line) -> Rows:
    """The array of a line's slots."""
    return line.tile.lines[line.number]


@lanewise
def front_slot(line: Line) -> Lanes:
    """The slot in which each lane's line starts."""
    header = _slots(line)[_HEADER]
    return header[0][every_lane(header)]


@lanewise
def set_front_slot(line: Line, slot: Lanes) -> None:
    """Record the slot in which each lane's line starts."""
    header = _slots(line)[_HEADER]
    header[0][every_lane(header)] = slot


@inline
def earliest_slot(line: Line, live: Mask) -> int:
    """The first slot that a live lane uses."""
    return -most(-where(live, front_slot(line), line.last))


@lanewise
def node_at(line: Line, slot: int) -> Node:
    """The lanes' nodes in one slot."""
    columns = _slots(line)[slot]
    node: Node = load(Node, columns, every_lane(columns))
    return node


@lanewise
def node_in_own(line: Line, slot: Lanes) -> Node:
    """Each lane's node in a slot of its own, or else in the last. It is slower than `node_at`."""
    slots = _slots(line)
    slot = minimum(slot, line.last)
    if isinstance(slots, np.ndarray):
        return node_at(line, int(slot))
    lane = Floats(FLOATS([float(number) for number in range(LANES)]))
    node: Node = load(Node, slots[0], Pick(slot * (NODE_SIZE * LANES) + lane, as_emitter(True)))
    return node


@lanewise
def put(line: Line, slot: int, node: Node) -> None:
    """Write the lanes' nodes in one slot."""
    columns = _slots(line)[slot]
    store(columns, every_lane(columns), node)


@lanewise
def put_where(wanted: Mask, line: Line, slot: int, node: Node) -> None:
    """Write the wanted lanes' nodes in one slot, and leave the others as they are."""
    put(line, slot, where(wanted, node, node_at(line, slot)))


@inline
def drop(line: Line, slot: int, live: Mask) -> None:
    """Remove the live lanes' nodes in a slot. The nodes before them move up to close the gap."""
    for gap in range(slot, earliest_slot(line, live), -1):
        put_where(live, line, gap, node_at(line, gap - 1))
    set_front_slot(line, front_slot(line) + where(live, 1.0, 0.0))
