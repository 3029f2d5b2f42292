"""One layer of the codes' pressure diagram, added to the layers above it (kN, m, kPa).

The diagram is that of EN 1997-1 Annex C.1 and 9.5.2, shaken as in EN 1998-5 Annex E. The water
table cuts a layer into a dry and a wet slice. With k(W, I) a method's horizontal coefficient at
kh = I/W, times W, a slice of unit weight W and inertia I whose top is at zt presses with

    p(z) = kq((1 - kv) (1 - ru) s(zt), kh m(zt)) + k(W, I) (z - zt) - e Kc c

where s is the vertical effective stress, m the shaken weight above, and e is +1 if active and -1
if passive. So what lies above a slice is a surcharge with its own seismic angle. That rule is our
own, as docs/methods/layered.md says. At rest, p(z) is (1 - ru) s(z) times `at_rest`'s coefficient.
Soil above ``excavation`` is absent, and q stands on what is left.
"""

import math
from typing import NamedTuple

from .. import status
from ..absent import given_or, is_given
from ..choices import AT_REST
from ..machinery.compiler import inline
from ..machinery.lanes import LANES, Lanes, Mask, clip, minimum, some, spread, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import At, pack
from ..machinery.tiles import Tile, degrees, tile_kernel
from ..wall import Wall, exceeds, worse
from ..water import saturated_weight, shaken_weight, water_depth_at
from .at_rest import at_rest
from .coefficients import (
    Soil,
    cohesion_coefficient,
    horizontal_coefficient,
    sliding_status,
    soil_at,
    wall_adhesion,
)
from .column import (
    ABOVE,
    BELOW,
    SLICES,
    STRESSES,
    Column,
    PressureLine,
    Stresses,
    Weights,
    add_slice,
    column_above,
    past_dug_soil,
    store_column,
    store_slice,
)
from .minimum_pressure import has_minimum, with_minimum


class _Coefficient(NamedTuple):
    """A `horizontal_coefficient`."""

    k: Lanes
    code: Lanes


@lanewise
def _foot_depth(tile: Tile, at: At, top: Lanes) -> Lanes:
    """Where the layer ends on the wall. Without a thickness it runs to the heel."""
    return minimum(top + given_or(tile.thickness[at], math.inf), tile.H[at])


@lanewise
def _input_status(tile: Tile, at: At, wall: Wall) -> Lanes:
    """OK, or why this layer has no diagram whatever its depth."""
    phi = wall.degrees.phi
    code = where(exceeds(abs(wall.degrees.slope), phi), sliding_status(wall), status.OK)
    code = where(exceeds(degrees(tile.delta, at), phi), status.DELTA_ABOVE_PHI, code)
    return where(tile.kv[at] >= 1.0, status.WEIGHTLESS, code)


@lanewise
def _given_status(tile: Tile, at: At, soil: Soil, code: Lanes) -> Lanes:
    """The status, made invalid where a given coefficient cannot stand in for phi."""
    is_at_rest = tile.side[at] == AT_REST
    has_k = is_given(soil.given_k)
    lacks_delta = has_k & ~is_given(soil.wall.degrees.delta)
    code = where(lacks_delta, status.RATIO_WITHOUT_PHI, code)
    code = where(has_k & (tile.kh[at] > 0.0), status.GIVEN_COEFFICIENT_SHAKEN, code)
    is_known = is_given(soil.wall.degrees.phi) | has_k | (is_at_rest & is_given(tile.K0[at]))
    return where(is_known, code, status.LAYER_WITHOUT_PHI)


@lanewise
def _weights(tile: Tile, at: At, is_wet: Mask) -> Weights:
    """The unit weights of the layer's wet slice, or of its dry one."""
    gamma = tile.gamma[at]
    saturated = saturated_weight(tile.gamma_sat[at], gamma)
    wet = Weights(
        effective=saturated - tile.gamma_water[at],
        shaken=shaken_weight(tile.pore_water[at], gamma, saturated),
        total=saturated,
        ru=tile.ru[at],
    )
    return where(is_wet, wet, Weights(effective=gamma, shaken=gamma, total=gamma, ru=0.0))


@lanewise
def _stresses(tile: Tile, at: At, column: Column, weights: Weights, line: PressureLine) -> Stresses:
    """The stresses of the slice that starts under this column."""
    effective_share = 1.0 - weights.ru
    stress = effective_share * column.stress
    stress_gradient = effective_share * weights.effective
    is_at_rest = tile.side[at] == AT_REST
    weight_share = where(is_at_rest, 1.0, 1.0 - tile.kv[at])
    tilt = where(is_at_rest, 0.0, tile.kh[at] / weight_share)
    seismic = tilt * weights.shaken / stress_gradient
    return Stresses(
        stress=stress,
        stress_gradient=stress_gradient,
        coefficient=weight_share * line.k,
        top_coefficient=weight_share * line.kq,
        seismic=seismic,
        top_seismic=where(stress > 0.0, tilt * column.mass / stress, seismic),
    )


@inline
def _coefficient(
    soil: Soil, still: _Coefficient, kh: Lanes, mass: Lanes, weight: Lanes
) -> _Coefficient:
    """The coefficient for a weight of which this mass is shaken. ``still`` is that at kh = 0."""
    is_shaken = kh != 0.0
    if not some(is_shaken):
        return still
    k, code = horizontal_coefficient(soil, kh * mass / weight)
    found: _Coefficient = where(is_shaken, _Coefficient(k, code), still)
    return found


@inline
def _limit_line(
    tile: Tile,
    at: At,
    soil: Soil,
    still: _Coefficient,
    column: Column,
    weights: Weights,
    is_wet: bool,
) -> PressureLine:
    """A slice's active or passive pressure, before its cohesion: the first two terms of p(z)."""
    kh = tile.kh[at]
    weight_share = (1.0 - tile.kv[at]) * (1.0 - weights.ru)
    surcharge = weight_share * column.stress
    unit_weight = weight_share * weights.effective

    k, code = _coefficient(soil, still, kh, weights.shaken, unit_weight)
    if is_wet:
        by_slip_line = tile.wet_K[at], tile.wet_status[at]
    else:
        by_slip_line = tile.dry_K[at], tile.dry_status[at]
    k, code = where(soil.by_fan, by_slip_line, (k, code))

    top_pressure = spread(0.0)
    top_k = k
    is_loaded = surcharge > 0.0
    if some(is_loaded):
        kq, surcharge_code = _coefficient(soil, still, kh, column.mass, surcharge)
        top_pressure = where(is_loaded, kq * surcharge, top_pressure)
        top_k = where(is_loaded, kq, k)
        code = where(is_loaded, worse(code, surcharge_code), code)
    return PressureLine(top_pressure, k * unit_weight, code, k, top_k)


@tile_kernel(
    angles="phi delta slope",
    numbers="side method H kh kv crack water_depth gamma_water pore_water ocr_exponent thickness c "
    "adhesion adhesion_ratio gamma gamma_sat OCR K0 ru dry_K dry_status wet_K wet_status "
    f"given_k excavation minimum_pressure_ratio {ABOVE}",
    outputs=f"{BELOW} {SLICES} {STRESSES} Kc wall_adhesion adhesion_force",
)
def add_layer(tile: Tile, count: int) -> int:
    """The column down to this layer's foot, the layer's two slices, its Kc and its adhesion.

    ``dry_K`` and ``wet_K`` are `slip_line`'s horizontal coefficients, where the method is that.
    ``given_k`` is the layer's Ka or Kp, whichever its side takes, and else NaN. A layer of no
    thickness, dug away or under the heel changes nothing.
    """
    for start in range(0, count, LANES):
        at = pack(start, count)
        column = column_above(tile, at)
        soil = soil_at(tile, at)
        foot = _foot_depth(tile, at, column.depth)
        column = past_dug_soil(column, tile.excavation[at], foot)
        code = _input_status(tile, at, soil.wall)
        if some(is_given(soil.given_k) | ~is_given(soil.wall.degrees.phi)):
            code = _given_status(tile, at, soil, code)
        shear_ratio = soil.wall.delta.imag / soil.wall.delta.real

        K0 = spread(0.0)
        is_at_rest = tile.side[at] == AT_REST
        if some(is_at_rest):
            rest = at_rest(tile, at)
            K0 = rest.coefficient
            shear_ratio = where(is_at_rest, rest.shear_ratio, shear_ratio)
            code = where(is_at_rest, worse(code, rest.code), code)

        is_cohesive = (tile.c[at] > 0.0) & ~is_at_rest
        # Without shaking, one coefficient serves both slices and what lies on them.
        still = _Coefficient(spread(1.0), spread(status.OK))
        if some(is_cohesive | (tile.kh[at] == 0.0)):
            still_k, still_code = horizontal_coefficient(soil, spread(0.0))
            still = _Coefficient(still_k, still_code)

        Kc = spread(0.0)
        if some(is_cohesive):
            coefficient, cohesion_code = cohesion_coefficient(tile, at, soil, still.k)
            Kc = where(is_cohesive, coefficient, Kc)
            code = where(is_cohesive, worse(code, cohesion_code), code)

        needs_minimum = some(has_minimum(tile, at))
        contact_length = spread(0.0)
        for is_wet in (False, True):
            bottom = foot if is_wet else clip(water_depth_at(tile, at), column.depth, foot)
            weights = _weights(tile, at, is_wet)
            k_at_rest = K0 * (1.0 - weights.ru)
            top_pressure = k_at_rest * column.stress
            line = PressureLine(top_pressure, k_at_rest * weights.effective, code, K0, K0)
            if some((bottom > column.depth) & ~is_at_rest):
                limit = _limit_line(tile, at, soil, still, column, weights, is_wet)
                top_pressure = limit.top_pressure - soil.side * Kc * tile.c[at]
                limit_code = worse(code, limit.code)
                limit = PressureLine(top_pressure, limit.gradient, limit_code, limit.k, limit.kq)
                line = where(is_at_rest, line, limit)
            below, part = add_slice(tile, at, column, bottom, weights, line, shear_ratio)
            if needs_minimum or tile.want_dry_stress:
                stresses = _stresses(tile, at, column, weights, line)
                store_slice(tile, at, is_wet, stresses)
                below = with_minimum(tile, at, column, below, part, stresses, shear_ratio)
            # The slices' fields are wanted all together, or not at all.
            if tile.want_dry_top:
                store_slice(tile, at, is_wet, part)
            if tile.want_adhesion_force:
                contact_length += where(part.bottom > part.top, part.bottom - part.contact, 0.0)
            column = below

        store_column(tile, at, column)
        tile.Kc[at] = Kc
        if tile.want_adhesion_force:
            adhesion = wall_adhesion(tile, at, soil)
            tile.wall_adhesion[at] = adhesion
            tile.adhesion_force[at] = where(contact_length > 0.0, adhesion * contact_length, 0.0)
        tile.status[at] = column.code
    return count
