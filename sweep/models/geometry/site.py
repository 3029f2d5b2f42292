"""A real wall as its drawing shows it: ground, layers, water, loads and the pressure diagram.

x runs into the soil from the wall's top, and y up. Depths count down from there.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...util.arrays import Arrays, Floats
from .flow import Bracket
from .mechanisms import Case

# Over H: the diagram is read this far from a break, and twice as far, on each side. That is past
# the blur that a finite difference gives a jump.
BESIDE = 5e-6
# The far end of ground that never ends, in wall heights.
ENDLESS = 1e4
# Over H: a break that is nearer than this to the top or the heel is that end itself.
_NEAR_AN_END = 10 * BESIDE
# Over H, breaks that agree to this many decimals are one.
_BREAK_DECIMALS = 9
# The evenly spaced depths of a diagram, besides those at its breaks.
_EVEN_DEPTHS = 201


class Property(NamedTuple):
    """A soil property or a coefficient that the drawing writes in a stratum."""

    symbol: str
    value: float
    # In SI, whatever the case's own system is. Empty for a coefficient.
    units: str


class Stratum(NamedTuple):
    """One soil between two depths."""

    top: float
    bottom: float
    properties: list[Property]


class Diagram(NamedTuple):
    """Horizontal pressures that add up. Each break has depths just above and below it."""

    depths: Floats
    parts: dict[str, Floats]
    # The depths at which the pressure may jump or bend, with the top and the heel.
    breaks: list[float]


@dataclass(frozen=True)
class Site:
    """All that the drawing of one solved wall needs from its model."""

    # The corners of the ground, from the wall outward. Dug ground starts below the wall's top.
    ground: list[complex]
    strata: list[Stratum]
    # None where there is no solution.
    diagram: Diagram | None
    # The slip surface, from the heel to the ground, through the crack if there is one.
    surface: list[complex] = field(default_factory=list)
    # The soil's thrust to the wall's normal, in degrees, positive when it drags the wall down.
    obliquity: float = 0.0
    # In these, {length} stands for the unit of length.
    remarks: list[str] = field(default_factory=list)
    # Of a model that bounds the thrust. It is drawn in place of a diagram and a slip surface.
    bracket: Bracket | None = None

    @property
    def ground_depth(self) -> float:
        """How far below the wall's top the ground meets it."""
        return abs(float(self.ground[0].imag))


def plane_ground(case: Case) -> list[complex]:
    """The two ends of ground that has one slope throughout."""
    return [0j, ENDLESS * case["H"] * np.exp(1j * np.radians(case["slope"]))]


def arrays_of(case: Case) -> Arrays:
    """The case's values as a model's ``compute`` takes them."""
    return {name: np.asarray(value) for name, value in case.items()}


def with_depths(case: Case, breaks: Iterable[float]) -> tuple[Arrays, list[float]]:
    """The case's values with a ``depth_ratio`` that resolves these breaks, and the `Diagram`'s."""
    H = case["H"]
    ratios = [depth / H for depth in breaks]
    inside = sorted(
        {round(x, _BREAK_DECIMALS) for x in ratios if _NEAR_AN_END < x < 1 - _NEAR_AN_END}
    )
    even = np.linspace(0, 1, _EVEN_DEPTHS)
    beside_breaks = np.add.outer(inside, BESIDE * np.array([-2, -1, 1, 2])).ravel()
    values = arrays_of(case) | {"depth_ratio": np.unique(np.concatenate([even, beside_breaks]))}
    return values, [0, *(H * ratio for ratio in inside), H]


def diagram_of(values: Arrays, breaks: list[float], parts: Mapping[str, Floats]) -> Diagram | None:
    """The diagram of these pressures, or None if they have no value.

    Parts that are zero throughout are left out, but for the first.
    """
    if not any(np.isfinite(part).any() for part in parts.values()):
        return None
    first = next(iter(parts))
    kept = {name: part for name, part in parts.items() if name == first or part.any()}
    return Diagram(values["depth_ratio"] * values["H"], kept, breaks)


def resultant_obliquity(case: Case) -> float:
    """The thrust's angle to the normal of a vertical wall, in degrees and without its sign."""
    share = case["thrust_horizontal"] / case["thrust"] if case["thrust"] > 0 else 1.0
    return float(np.degrees(np.arccos(min(share, 1.0))))
