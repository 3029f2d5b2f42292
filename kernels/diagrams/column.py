"""The column of soil behind a layered wall, which grows slice by slice (kN, m, kPa).

The water table cuts each layer into a dry slice and a wet one. In a slice the pressure is linear.
A column passes from one layer's kernel call to the next in the tile fields ``above_*`` and
``below_*``, and the slices reach `layer_pressure` in ``dry_*`` and ``wet_*``. Depths count from the
top of the wall, also where the ground is dug out.
"""

from typing import NamedTuple

from .. import status
from ..choices import FLOODED, NO_CRACK
from ..machinery.lanes import Lanes, Mask, clip, minimum, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import At
from ..machinery.tiles import Tile
from ..wall import worse
from ..water import Load, together, trapezoid


class Column(NamedTuple):
    """The soil down to some depth, and what it has put on the wall. Moments are about the heel."""

    depth: Lanes
    stress: Lanes  # vertical and effective, with q, before shaking
    mass: Lanes  # the weight that is shaken, with q
    total_weight: Lanes  # soil and water, without q
    given_weight: Lanes  # by each layer's gamma
    force: Lanes  # the soil's, horizontal
    moment: Lanes
    shear: Lanes  # the soil's, along the wall
    pressing_force: Lanes  # these two leave out any tension
    pressing_shear: Lanes
    excess_force: Lanes  # of the excess pore pressure
    excess_moment: Lanes
    tension_to: Lanes  # the end of the tension zone that starts at the ground
    code: Lanes


class Slice(NamedTuple):
    """Where a slice lies, and its two linear pressures."""

    top: Lanes
    bottom: Lanes
    contact: Lanes  # the depth from which the soil presses on the wall
    top_pressure: Lanes  # the soil's, which is negative in tension
    gradient: Lanes  # per depth
    excess: Lanes  # the excess pore pressure at its top
    excess_gradient: Lanes


class Stresses(NamedTuple):
    """A slice's vertical effective stress, and the horizontal coefficients that act on it."""

    stress: Lanes  # at its top: with q, less the excess pore pressure, and before shaking
    stress_gradient: Lanes
    coefficient: Lanes  # on what the stress gains in the slice. It includes 1 - kv
    top_coefficient: Lanes  # on the stress at its top
    seismic: Lanes  # the inertia over the weight at which each of the two is found
    top_seismic: Lanes


class Weights(NamedTuple):
    """A slice's unit weights, and its ru."""

    effective: Lanes
    shaken: Lanes
    total: Lanes
    ru: Lanes


class PressureLine(NamedTuple):
    """The soil's horizontal pressure at a slice's top, its gradient, and their status."""

    top_pressure: Lanes
    gradient: Lanes
    code: Lanes
    k: Lanes  # the coefficients behind the gradient and the top's pressure, without 1 - kv
    kq: Lanes


def _field_names(prefix: str, kind: type[NamedTuple]) -> str:
    return " ".join(prefix + name for name in kind._fields)


ABOVE = _field_names("above_", Column)
BELOW = _field_names("below_", Column)
SLICES = f"{_field_names('dry_', Slice)} {_field_names('wet_', Slice)}"
STRESSES = f"{_field_names('dry_', Stresses)} {_field_names('wet_', Stresses)}"


@lanewise
def column_above(tile: Tile, at: At) -> Column:
    """The column that the layers above have made."""
    return Column(*(getattr(tile, f"above_{name}")[at] for name in Column._fields))


@lanewise
def store_column(tile: Tile, at: At, column: Column) -> None:
    """Store the column down to this layer's foot."""
    for name, value in zip(Column._fields, column, strict=True):
        getattr(tile, f"below_{name}")[at] = value


def slice_at(tile: Tile, at: At, prefix: str) -> Slice:
    """The slice in the fields that start with ``dry_`` or ``wet_``."""
    return Slice(*(getattr(tile, prefix + name)[at] for name in Slice._fields))


@lanewise
def store_slice(tile: Tile, at: At, is_wet: Mask, soil_slice: Slice | Stresses) -> None:
    """Store a slice. The dry one comes first, and fills both until the wet one replaces it."""
    for name, value in zip(soil_slice._fields, soil_slice, strict=True):
        dry = getattr(tile, f"dry_{name}")
        dry[at] = where(is_wet, dry[at], value)
        getattr(tile, f"wet_{name}")[at] = value


@lanewise
def past_dug_soil(column: Column, excavation: Lanes, foot: Lanes) -> Column:
    """The column, moved down past the part of a layer with this foot that is dug away."""
    is_dug = column.depth < excavation
    start = minimum(excavation, foot)
    return column._replace(
        depth=where(is_dug, start, column.depth),
        tension_to=where(is_dug, start, column.tension_to),
    )


@lanewise
def add_slice(
    tile: Tile,
    at: At,
    column: Column,
    bottom: Lanes,
    weights: Weights,
    line: PressureLine,
    shear_ratio: Lanes,
) -> tuple[Column, Slice]:
    """The column carried down to ``bottom``, and the slice that this adds.

    ``shear_ratio`` is the thrust's vertical part over its horizontal part.
    """
    top = column.depth
    length = bottom - top
    above_heel = tile.H[at] - bottom

    in_tension = clip(-line.top_pressure / line.gradient, 0.0, length)
    cracked = where(tile.crack[at] == NO_CRACK, 0.0, in_tension)
    contact = where(cracked == length, bottom, top + cracked)
    contact_pressure = line.top_pressure + line.gradient * cracked
    added = trapezoid(contact_pressure, line.gradient, length - cracked, above_heel)
    soil = together(Load(column.force, column.moment), added)

    pressing_from = line.top_pressure + line.gradient * in_tension
    pressing = trapezoid(pressing_from, line.gradient, length - in_tension, above_heel).force

    # A flooded crack would jump down to here if the thinner band of contact above opened.
    seal = top - column.tension_to
    is_sealed = (tile.crack[at] == FLOODED) & (seal > 0.0) & (cracked > seal)
    code = worse(line.code, where(is_sealed, status.SEALED_CRACK, status.OK))

    excess = weights.ru * column.stress
    excess_gradient = weights.ru * weights.effective
    pores = together(
        Load(column.excess_force, column.excess_moment),
        trapezoid(excess, excess_gradient, length, above_heel),
    )

    below = Column(
        depth=bottom,
        stress=column.stress + weights.effective * length,
        mass=column.mass + weights.shaken * length,
        total_weight=column.total_weight + weights.total * length,
        given_weight=column.given_weight + tile.gamma[at] * length,
        force=soil.force,
        moment=soil.moment,
        shear=column.shear + added.force * shear_ratio,
        pressing_force=column.pressing_force + pressing,
        pressing_shear=column.pressing_shear + pressing * shear_ratio,
        excess_force=pores.force,
        excess_moment=pores.moment,
        tension_to=where(column.tension_to >= top, contact, column.tension_to),
        code=worse(column.code, where(weights.effective > 0.0, code, status.SOIL_FLOATS)),
    )
    soil_slice = Slice(
        top, bottom, contact, line.top_pressure, line.gradient, excess, excess_gradient
    )
    return where(length > 0.0, below, column), soil_slice
