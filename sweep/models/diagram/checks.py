"""Holding a wall's diagram against second mechanisms, and saying where that cannot be done."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from earthsweep.kernels import status
from earthsweep.kernels.absent import given_or, is_given
from earthsweep.kernels.choices import AT_REST, COULOMB, DEEPEST, PASSIVE, RANKINE, SLIP_LINE
from earthsweep.kernels.diagrams.second_routes import second_routes
from earthsweep.kernels.wall import exceeds, worse

from ...util.arrays import Array, Arrays
from ..kernel_call import call
from ..shared.computations import ZERO
from .excavation import buried_wall
from .layers import ABSENT, SolvedLayer

NO_FINDINGS = {"severity": np.array(-np.inf), "finding": ZERO}
LOCAL_LOADS = ("strip_load", "line_load", "point_load")
# What `second_routes` takes of each layer.
_OF_LAYER = ("phi", "delta", "c", "gamma", "gamma_sat", "ru", "thickness", "force")


class _Given(NamedTuple):
    """What given coefficients mean for each wall's checks."""

    # Whether a layer on the wall has a Ka or Kp.
    is_on_wall: Array
    # OK, or the caution for a check that lacks its phi, or a factor that cannot act.
    code: Array


def checked_values(layer: SolvedLayer) -> Arrays:
    """What the checks need of a layer: its values, and the diagram's force down to its foot."""
    return layer.values | {"force": layer.column["above_force"]}


def findings(wall: Arrays, column: Arrays, layers: Sequence[Arrays]) -> Arrays:
    """What the checks find, given the whole column and each layer's `checked_values`."""
    if not any(_may_have_given_coefficient(layer) for layer in layers):
        return _second_routes(wall, column, layers)
    given = _given_coefficients(wall, layers)
    # The block trusts a plane's own rule on its error, which a given coefficient does not follow.
    method = np.where(given.is_on_wall & (wall["method"] == COULOMB), RANKINE, wall["method"])
    found = _second_routes(wall | {"method": method}, column, layers)
    return found | {"finding": np.asarray(worse(found["finding"], given.code))}


def _may_stray(wall: Arrays) -> bool:
    """Whether `second_routes` has anything to try on any of these walls."""
    if (wall["side"] == AT_REST).all():
        return False
    if any(wall[name].any() for name in ("slope", *LOCAL_LOADS)):
        return True
    if (wall["method"] == SLIP_LINE).any():
        return True
    return "thickness_1" in wall and bool(wall["kh"].any() or (wall["side"] == PASSIVE).any())


def _second_routes(wall: Arrays, column: Arrays, layers: Sequence[Arrays]) -> Arrays:
    """What `second_routes` finds on the buried part of the wall."""
    if not _may_stray(wall):
        return NO_FINDINGS
    # A drawing has no `metre`, and no use for the cautions that depend on it.
    inputs = {"metre": np.ones(()), "layers": np.array(len(layers))} | wall | column
    for number, layer in enumerate(layers, start=1):
        inputs |= {f"{name}_{number}": layer[name] for name in _OF_LAYER}
    if wall["excavation"].any():
        inputs |= buried_wall(wall, column["above_tension_to"])
    return call(second_routes, inputs, ("severity", "finding"))


def _may_have_given_coefficient(layer: Arrays) -> bool:
    """Whether the layer of any wall may have a Ka or Kp, or a K0 in place of its phi."""
    if layer["given_k"] is not ABSENT:
        return True
    return bool(is_given(layer["K0"]).any()) and not is_given(layer["phi"]).all()


def _given_coefficients(wall: Arrays, layers: Sequence[Arrays]) -> _Given:
    """Find the walls on which a given coefficient escapes a check or a partial factor."""
    ground = wall["excavation"]
    is_at_rest = wall["side"] == AT_REST
    deepest = np.where(is_at_rest, wall["H"], ground + DEEPEST * (wall["H"] - ground))

    on_wall = unfactored = lacks_phi = has_high_K0 = has_weaker_layer = np.zeros((), bool)
    top = strongest = ZERO
    for layer in layers:
        foot = top + given_or(layer["thickness"], np.inf)
        is_checked = (foot > np.maximum(top, ground)) & (top < deepest)
        is_on_wall = is_checked & (top < wall["H"])
        top = foot

        has_k = is_given(layer["given_k"])
        on_wall = on_wall | (is_on_wall & has_k)
        unfactored = unfactored | (is_on_wall & has_k & (layer["phi"] != 0))
        has_K0 = is_at_rest & is_given(layer["K0"])
        is_without_phi = is_checked & (has_k | has_K0) & ~is_given(layer["phi"])
        lacks_phi = lacks_phi | is_without_phi
        # No soil's passive coefficient is below 1.
        has_high_K0 = has_high_K0 | (is_without_phi & has_K0 & (layer["K0"] > 1))

        Kp = given_or(layer["given_k"], np.tan(np.radians(45 + layer["phi"] / 2)) ** 2)
        has_weaker_layer = has_weaker_layer | (is_checked & exceeds(strongest, Kp))
        strongest = np.where(is_on_wall, np.fmax(strongest, Kp), strongest)

    is_loaded = sum(wall[name] for name in LOCAL_LOADS) > 0
    needs_phi = (wall["slope"] != 0) | (~is_at_rest & (is_loaded | (wall["kh"] > 0)))
    needs_phi = needs_phi | has_high_K0 | (has_weaker_layer & (wall["side"] == PASSIVE))
    code = np.where(lacks_phi & needs_phi, status.UNCHECKED_WITHOUT_PHI, status.OK)
    is_factored = wall.get("friction_factor", 1.0) != 1
    return _Given(
        on_wall, np.where(unfactored & is_factored, status.COEFFICIENT_NOT_FACTORED, code)
    )
