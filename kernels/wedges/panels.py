"""The depths and weights with which a trial wedge's thrust is integrated down the wall.

The crack's foot and the water table cut the wall into three zones, of which any may be empty. Each
zone has its share of the panels, rounded up, and each panel has two Gauss points, its *nodes*.
"""

import math
from typing import NamedTuple

from ..machinery.lanes import Lanes, floor, maximum, minimum, where
from ..machinery.lanewise import lanewise

_LEAST_PANELS = 16
LEAST_NODES = 2 * _LEAST_PANELS
# Over a panel's length: each node's distance from its middle.
_GAUSS_OFFSET = 0.5 / math.sqrt(3.0)


class Zone(NamedTuple):
    """A part of the wall whose panels have one length."""

    top: Lanes
    panel_length: Lanes
    panels_above: Lanes


class Panels(NamedTuple):
    """One wall's zones, from the top."""

    upper: Zone
    middle: Zone
    lower: Zone
    node_count: Lanes


@lanewise
def panels_of(H: Lanes, crack: Lanes, table: Lanes) -> Panels:
    """The panels of a wall with a crack and a water table at these depths."""
    bottoms = minimum(minimum(crack, table), H), minimum(maximum(crack, table), H), H
    zones = []
    top = 0.0
    panels_above = 0.0
    for bottom in bottoms:
        count = -floor(-_LEAST_PANELS * (bottom - top) / H)
        zones.append(Zone(top, (bottom - top) / maximum(count, 1.0), panels_above))
        top = bottom
        panels_above = panels_above + count
    upper, middle, lower = zones
    return Panels(upper, middle, lower, 2.0 * panels_above)


@lanewise
def node_of(panels: Panels, number: Lanes) -> tuple[Lanes, Lanes]:
    """The depth and the weight of the node with this number, from the top."""
    panel = floor(0.5 * number)
    zone = where(panel >= panels.middle.panels_above, panels.middle, panels.upper)
    zone = where(panel >= panels.lower.panels_above, panels.lower, zone)
    middle = zone.top + (panel - zone.panels_above + 0.5) * zone.panel_length
    offset = zone.panel_length * _GAUSS_OFFSET
    return middle + where(number > 2.0 * panel, offset, -offset), 0.5 * zone.panel_length
