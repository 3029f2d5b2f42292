"""Holding a layered wall's diagram against what it cannot see (kN, m, kPa).

The diagram takes each depth by itself. This kernel has all the layers at once, and tries a
`sliding_block`, the `weak_layers` and the `footings`. docs/methods/layered.md has the rules.
"""

import math

from .. import status
from ..choices import AT_REST, COULOMB, MOST_STRATA, PASSIVE, SLIP_LINE
from ..machinery.compiler import inline
from ..machinery.lanes import LANES, Lanes, Mask, maximum, most, some, spread, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import At, pack, rows_for
from ..machinery.tiles import Tile, degrees, tile_kernel
from ..wall import flagged, is_flagged
from .block_base import StoredBand, store_band
from .elastic_loads import LOADS
from .footings import (
    Footings,
    bearing_used,
    empty_envelope,
    footings_at,
    strip_sinks,
    wider_envelope,
)
from .section import Band, Stratum, has_room, stratum_at, surface_at
from .sliding_block import (
    Face,
    curved_share,
    ending_behind,
    freely_ending,
    longer_face,
    may_stay_low,
    setting_of,
    staying_low,
)
from .weak_layers import SmoothWedge, deeper_wedge, slides_below_heel, unheld_force

# A weak layer is flagged if it cannot hold this share of the diagram's force.
_MOST_UNHELD = 0.04
# A layer this many times as strong as the one above, or as frictional, may be a block's floor.
_FLOOR_STRENGTH = 1.2
# ``force`` is the diagram's, from the top of the wall to the layer's foot.
OF_EACH_LAYER = "phi delta c gamma gamma_sat ru thickness force"


@lanewise
def _has_local_load(tile: Tile, at: At) -> Mask:
    return tile.strip_load[at] + tile.line_load[at] + tile.point_load[at] > 0.0


@lanewise
def _is_tilted(tile: Tile, at: At) -> Mask:
    return (degrees(tile.slope, at) != 0.0) | (tile.kh[at] > 0.0)


@lanewise
def _force_below(tile: Tile, at: At, layer: int) -> Lanes:
    """The diagram's force from this layer's foot down to the heel."""
    return tile.above_force[at] - tile.force[layer][at]


@lanewise
def _is_floor(stratum: Stratum, upper: Band) -> Mask:
    """Whether a layer starts on the wall, and is stronger there than the soil just above it."""
    stress = stratum.above.stress
    lower = stratum.dry
    own = (lower.c * lower.phi.real + stress * lower.phi.imag) * upper.phi.real
    uppers = (upper.c * upper.phi.real + stress * upper.phi.imag) * lower.phi.real
    is_stronger = (own > _FLOOR_STRENGTH * uppers) | (
        lower.phi.imag > _FLOOR_STRENGTH * upper.phi.imag
    )
    return stratum.is_on_wall & (lower.top > 0.0) & is_stronger


@inline
def _behind_footings(tile: Tile, at: At, face: Face, footings: Footings, bands: int) -> Lanes:
    """The greatest thrust of the active blocks from this toe that end behind a footing."""
    setting = setting_of(tile, at, face, footings)
    best = spread(-math.inf)
    for footing in footings:
        if some(footing.pressure > 0.0):
            best = maximum(best, ending_behind(tile, at, setting, bands, footing))
    return best


@inline
def _block_severity(tile: Tile, at: At, layers: int) -> tuple[Lanes, Lanes]:
    """e times the horizontal force of the most severe block, and its `curved_share`.

    Blocks are tried under a slope, a local load or an implied adhesion. Elsewhere the diagram is
    close to the truth or on its safe side, but for `weak_layers`, and this is minus infinity.
    """
    footings = footings_at(tile, at)
    is_loaded = _has_local_load(tile, at) & (tile.side[at] != PASSIVE)
    is_tried = degrees(tile.slope, at) != 0.0
    best = spread(-math.inf)
    zero = spread(0.0)
    face = Face(zero, zero, zero, zero, zero, zero, zero, zero)
    above = surface_at(tile, at)
    upper = stratum_at(tile, at, 0, above).dry
    bands = 0
    for layer in range(layers):
        stratum = stratum_at(tile, at, layer, above)
        above = stratum.below
        # A footing may push out the layers above a stronger one. The diagram holds for the rest.
        is_floor = is_loaded & _is_floor(stratum, upper)
        if some(is_floor):
            rest = _force_below(tile, at, layer - 1)
            loaded = _behind_footings(tile, at, face, footings, bands) + rest
            best = where(is_floor, maximum(best, loaded), best)
        upper = where(stratum.is_on_wall, stratum.dry, upper)
        face = longer_face(tile, at, face, stratum)
        is_rough_and_cohesive = (stratum.dry.c > 0.0) & (stratum.delta_degrees > 0.0)
        is_tried |= is_rough_and_cohesive & stratum.is_on_wall & (tile.method[at] == SLIP_LINE)
        for band in (stratum.dry, stratum.wet):
            if some(has_room(band)):
                store_band(tile, at, bands, band)
                bands += 1
    if some(is_loaded):
        loaded = _behind_footings(tile, at, face, footings, bands)
        best = where(is_loaded, maximum(best, loaded), best)
    if not some(is_tried):
        return best, spread(1.0)
    setting = setting_of(tile, at, face, footings)
    best = where(is_tried, maximum(best, freely_ending(tile, at, setting, bands)), best)
    if not some(tile.side[at] == PASSIVE):
        return best, spread(1.0)
    if some(may_stay_low(setting)):
        best = maximum(best, staying_low(tile, at, setting, bands))
    # Where a plane diagram is no higher than the block, its own rule on planes says how it errs.
    has_own_rule = (tile.method[at] == COULOMB) & (-best > 0.999 * tile.above_force[at])
    return best, where(has_own_rule, 1.0, curved_share(tile, at, setting))


@inline
def _bearing(tile: Tile, at: At, layers: int) -> Lanes:
    """The greatest `bearing_used`."""
    footings = footings_at(tile, at)
    used = spread(0.0)
    above = surface_at(tile, at)
    for layer in range(layers):
        stratum = stratum_at(tile, at, layer, above)
        above = stratum.below
        for footing in footings:
            if some(stratum.is_there & (footing.pressure > 0.0)):
                used = maximum(used, bearing_used(tile, at, stratum, footing))
    return used


@inline
def _sinks(tile: Tile, at: At, layers: int) -> Mask:
    """Whether the strip is proved to sink."""
    envelope = empty_envelope()
    above = surface_at(tile, at)
    for layer in range(layers):
        stratum = stratum_at(tile, at, layer, above)
        above = stratum.below
        envelope = wider_envelope(tile, at, envelope, stratum)
    return strip_sinks(tile, at, envelope)


@inline
def _unheld_share(tile: Tile, at: At, layers: int) -> Lanes:
    """The greatest `unheld_force` of any layer, over the diagram's force."""
    stratum = stratum_at(tile, at, 0, surface_at(tile, at))
    wedge = SmoothWedge(spread(0.0), spread(0.0), spread(0.0), spread(0.0))
    unheld = spread(0.0)
    for layer in range(1, layers):
        wedge = deeper_wedge(tile, at, wedge, stratum, layer - 1)
        stratum = stratum_at(tile, at, layer, stratum.below)
        unheld = maximum(unheld, unheld_force(tile, at, wedge, stratum))
    return unheld / tile.above_force[at]


@inline
def _slides_deep(tile: Tile, at: At, layers: int) -> Mask:
    """Whether any layer `slides_below_heel`."""
    stratum = stratum_at(tile, at, 0, surface_at(tile, at))
    slides = spread(False)
    for layer in range(1, layers):
        stratum = stratum_at(tile, at, layer, stratum.below)
        if some(stratum.is_there & ~stratum.is_on_wall):
            slides |= slides_below_heel(tile, at, stratum)
    return slides


@tile_kernel(
    angles="slope phi",
    numbers="layers metre side method H q kh kv crack water_depth gamma_water pore_water adhesion "
    f"adhesion_ratio {LOADS} above_force above_tension_to above_code "
    "delta c gamma gamma_sat ru thickness force",
    stacked=dict.fromkeys(OF_EACH_LAYER.split(), MOST_STRATA),
    outputs="severity finding block_severity unheld bearing",
    scratch={"bands": (2 * MOST_STRATA, rows_for(StoredBand), LANES)},
)
def second_routes(tile: Tile, count: int) -> int:
    """e times the force that the blocks point to, and the status that the other checks find.

    `layered` compares the first with its own. The other outputs are the figures behind these two.
    ``metre`` is that length in the units of the inputs.

    """
    for start in range(0, count, LANES):
        at = pack(start, count)
        layers = most(tile.layers[at])
        is_at_limit = tile.side[at] != AT_REST
        is_loaded = is_at_limit & _has_local_load(tile, at)
        finding = spread(status.OK)

        bearing = spread(0.0)
        if some(is_loaded):
            bearing = _bearing(tile, at, layers)
            # The estimate is below the proof's bound, so any strip that sinks is past it.
            may_sink = (bearing > 1.0) & (tile.strip_load[at] > 0.0)
            if some(may_sink):
                sinks = may_sink & _sinks(tile, at, layers)
                finding = flagged(finding, sinks, status.STRIP_SINKS)
            finding = flagged(finding, bearing > 1.0, status.LOAD_NEAR_BEARING)

        unheld = spread(0.0)
        is_passive = tile.side[at] == PASSIVE
        if layers > 1 and some(is_passive):
            unheld = where(is_passive, _unheld_share(tile, at, layers), unheld)
            finding = flagged(finding, unheld > _MOST_UNHELD, status.SLIDES_ON_LAYER)

        is_tilted = is_at_limit & _is_tilted(tile, at)
        if layers > 1 and some(is_tilted):
            slides = is_tilted & _slides_deep(tile, at, layers)
            finding = flagged(finding, slides, status.SLIDES_BELOW_HEEL)

        # No block could make these statuses more serious.
        is_settled = is_flagged(tile.above_code[at]) | (is_passive & (finding != status.OK))
        needs_block = is_at_limit & ~is_settled
        severity = spread(-math.inf)
        share = spread(1.0)
        may_stray = is_loaded | (degrees(tile.slope, at) != 0.0) | (tile.method[at] == SLIP_LINE)
        if some(needs_block & may_stray) or tile.want_block_severity:
            severity, share = _block_severity(tile, at, layers)

        tile.severity[at] = where(needs_block, severity * share, -math.inf)
        tile.block_severity[at] = severity
        tile.finding[at] = where(is_at_limit, finding, status.OK)
        tile.unheld[at] = unheld
        tile.bearing[at] = bearing
        tile.status[at] = spread(status.OK)
    return count
