"""The diagram of `layered` by thin strips, from the equations in docs/methods and no kernel.

It covers level ground, with Coulomb's or a given coefficient, and shakes only the water and soil at
rest. A wall is a dict of the model's parameters.
"""

from typing import NamedTuple

import numpy as np

STRIPS = 40_000
GAMMA_WATER = 9.81
_GIVEN = {"active": "Ka", "passive": "Kp", "at_rest": "K0"}


class Strips(NamedTuple):
    """The values at the middle of each strip. Pressures are horizontal."""

    depth: np.ndarray
    coefficient: np.ndarray
    effective_stress: np.ndarray
    soil: np.ndarray
    water: np.ndarray
    downward: np.ndarray  # the shear stress on the wall


def _down_the_wall(wall, name, depth, default=np.nan):
    """A layer property at each depth."""
    count = next(i for i in range(1, 21) if f"thickness_{i}" not in wall)
    feet = np.cumsum([wall[f"thickness_{i}"] for i in range(1, count)])
    values = [wall.get(f"{name}_{i}", wall.get(name, default)) for i in range(1, count + 1)]
    return np.array(values, float)[np.searchsorted(feet, depth)]


def _coulomb(phi, delta, sign):
    """The horizontal coefficient of a vertical wall under level ground. Angles are in radians."""
    root = np.sqrt(np.sin(phi + delta) * np.sin(phi) / np.cos(delta))
    return (np.cos(phi) / (1 + sign * root)) ** 2


def _water(wall, depth, sign, is_in_crack):
    """The pressure of still water, of that in a crack, and of shaken water on dug ground."""
    table = wall.get("water_depth", np.inf)
    ground = min(wall.get("excavation", 0), wall["H"])
    head = np.maximum(depth - table, 0)
    if wall.get("crack") == "water":
        head = np.where(is_in_crack, np.maximum(head, depth - ground), head)
    standing = max(ground - table, 0)
    westergaard = 7 / 8 * wall.get("kh", 0) * np.sqrt(standing * head)
    return GAMMA_WATER * (head + np.where(depth < ground, sign * westergaard, 0))


def strips_of(wall):
    """The stresses down one wall."""
    side = wall.get("side", "active")
    sign = -1 if side == "passive" else 1
    step = wall["H"] / STRIPS
    depth = (np.arange(STRIPS) + 0.5) * step
    is_soil = depth > wall.get("excavation", 0)
    is_wet = depth > wall.get("water_depth", np.inf)

    total = _down_the_wall(wall, "gamma", depth) * is_soil
    weight = total - GAMMA_WATER * (is_wet & is_soil)
    unreduced = (wall.get("q", 0) + step * (np.cumsum(weight) - weight / 2)) * is_soil
    excess = wall.get("ru", 0) * is_wet * unreduced
    stress = unreduced - excess

    phi = np.radians(_down_the_wall(wall, "phi", depth))
    given = _down_the_wall(wall, _GIVEN[side], depth)
    if side == "at_rest":
        k = np.where(np.isnan(given), 1 - np.sin(phi), given)
        soil = k * stress + wall.get("kh", 0) * total.sum() * step * is_soil
        water = _water(wall, depth, sign, False) + excess
        return Strips(depth, np.where(is_soil, k, np.nan), stress, soil, water, 0 * depth)

    delta = np.radians(_down_the_wall(wall, "delta", depth, 0))
    c = _down_the_wall(wall, "c", depth, 0) * is_soil
    adhesion_ratio = wall.get("adhesion_ratio", 0)
    k = np.where(np.isnan(given), _coulomb(phi, delta, sign), given)
    Kc = np.where(np.isnan(given), min(2 * np.sqrt(1 + adhesion_ratio), 2.56), 2) * np.sqrt(k)
    k = k * (1 - wall.get("kv", 0))
    unlimited = k * stress - sign * Kc * c
    least = wall.get("minimum_pressure_ratio", 0) * stress if side == "active" else 0
    soil = np.maximum(unlimited, least)
    is_in_crack = is_soil & (np.cumsum(unlimited > 0) == 0)
    water = _water(wall, depth, sign, is_in_crack) + excess
    downward = sign * (soil * np.tan(delta) + adhesion_ratio * c * (unlimited > 0))
    return Strips(depth, np.where(is_soil, k, np.nan), stress, soil, water, downward)


def resultants_of(wall):
    """The forces and the moment about the heel, by the names of the model's outputs."""
    strips = strips_of(wall)
    H = wall["H"]
    return {
        "thrust_horizontal": H * strips.soil.mean(),
        "thrust_vertical": H * strips.downward.mean(),
        "water_thrust": H * strips.water.mean(),
        "moment": H * ((strips.soil + strips.water) * (H - strips.depth)).mean(),
    }
