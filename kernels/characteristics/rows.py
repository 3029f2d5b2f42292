"""The tractions down the wall, as the rows of ``tile.rows``, and their integrals.

All lanes have the same number of rows. A lane that has none to add repeats its last.
"""

from typing import NamedTuple

from ..machinery.compiler import inline
from ..machinery.lanes import Lanes, Mask, maximum, minimum, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import load, rows_for, store
from ..machinery.tiles import Tile
from .slots import every_lane
from .soil import Traction

# Over the peak pressure: the most tension that a net may put on the wall.
_MOST_PULL = 1e-3


class Row(NamedTuple):
    """The traction at a distance down the wall."""

    down: Lanes
    pressure: Lanes
    shear: Lanes


ROW_SIZE = rows_for(Row)


class Totals(NamedTuple):
    """The forces on the wall, over gamma H^2, and their moments, over gamma H^3."""

    normal: Lanes
    shear: Lanes
    moment: Lanes  # of the pressure, about the heel
    shear_moment: Lanes  # the same integral of the shear


@lanewise
def set_row(tile: Tile, index: int, row: Row) -> None:
    """Write one of the tile's rows."""
    store(tile.rows[index], every_lane(tile.rows), row)


@lanewise
def _row_at(tile: Tile, index: int) -> Row:
    """Read one of the tile's rows."""
    row: Row = load(Row, tile.rows[index], every_lane(tile.rows))
    return row


@lanewise
def along_rows(earlier: Row, later: Row, down: Lanes) -> Row:
    """The row at a distance, on the straight line through two others."""
    share = (down - later.down) / (later.down - earlier.down)
    pressure = later.pressure + share * (later.pressure - earlier.pressure)
    return Row(down, pressure, later.shear + share * (later.shear - earlier.shear))


@inline
def traction_at(tile: Tile, count: int, down: Lanes) -> Traction:
    """The traction at this distance below the first of the rows."""
    around = _row_at(tile, 0), _row_at(tile, 1)
    for index in range(2, count):
        earlier = _row_at(tile, index - 1)
        later = _row_at(tile, index)
        is_nearer = (earlier.down < down) & (earlier.down < later.down)
        around = where(is_nearer, (earlier, later), around)
    found = along_rows(around[0], around[1], down)
    return Traction(found.pressure, found.shear)


@lanewise
def _with_span(totals: Totals, upper: Row, lower: Row, length: Lanes) -> Totals:
    """The totals with those of the wall between two rows. A repeated row leaves them alone."""
    span = lower.down - upper.down
    arm = length - lower.down
    force = 0.5 * span * (upper.pressure + lower.pressure)
    drag = 0.5 * span * (upper.shear + lower.shear)
    force_about_foot = span * span * (2.0 * upper.pressure + lower.pressure) / 6.0
    drag_about_foot = span * span * (2.0 * upper.shear + lower.shear) / 6.0
    added = Totals(
        totals.normal + force,
        totals.shear + drag,
        totals.moment + (force * arm + force_about_foot),
        totals.shear_moment + (drag * arm + drag_about_foot),
    )
    found: Totals = where(span == 0.0, totals, added)
    return found


@inline
def integrated(tile: Tile, count: int, lump: Lanes) -> tuple[Totals, Mask]:
    """The totals of the rows, and whether they pull on the wall.

    The first row's traction also acts on the length ``lump``, as forces at that row.
    """
    length = _row_at(tile, count - 1).down
    top = _row_at(tile, 0)
    normal = lump * top.pressure
    shear = lump * top.shear
    totals = Totals(normal, shear, normal * length, shear * length)
    least = top.pressure
    peak = top.pressure
    for index in range(1, count):
        lower = _row_at(tile, index)
        totals = _with_span(totals, _row_at(tile, index - 1), lower, length)
        least = minimum(least, lower.pressure)
        peak = maximum(peak, lower.pressure)
    return totals, least < -_MOST_PULL * peak
