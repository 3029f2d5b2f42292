"""The faces of a wall: what acts on each, and which of two is the back and which the front."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from earthsweep.kernels.choices import SIDES

from ...models.geometry.mechanisms import Case, rotor
from ...models.geometry.site import ENDLESS, Diagram, Site
from ...models.model import Model
from ...util.messages import InputError
from .pen import amount_in

# The states of the soil, from the least pressure to the greatest.
_STATES = ("active", "at_rest", "passive")
# Lengths that agree to this share of themselves are one. A root may have been stored as float32.
_SAME = 1e-6


class NotOneWall(InputError):
    """Some faces are not the back and the front of one wall, or do not say which is which."""


class Force(NamedTuple):
    """A horizontal force, and its height above the heel. That is NaN if the method gives none."""

    value: float
    height: float


@dataclass(frozen=True)
class Face:
    """One solved face of a wall."""

    name: str
    model: Model
    case: Case
    is_to_scale: bool = True
    # A status that the picture must state, such as "caution".
    flag: str = ""

    @property
    def height(self) -> float:
        return float(self.case["H"])

    @property
    def excavation(self) -> float:
        """The depth of its ground below the top of the wall."""
        return float(self.case.get("excavation", 0.0))

    @property
    def water_depth(self) -> float:
        """The depth of its water below the top of the wall, which is infinite if it is dry."""
        depth = float(self.case.get("water_depth", math.inf))
        return math.inf if math.isnan(depth) else depth

    @property
    def side(self) -> str:
        """The state of its soil, or nothing for a model that declares none."""
        if "side" in self.case:
            return SIDES[int(self.case["side"])]
        return self.model.side if self.model.side in SIDES else ""

    @property
    def soil_force(self) -> Force | None:
        """The soil's force, unless the model has no thrust on a length of wall."""
        # The one model without the first has a thrust that is horizontal.
        for name in ("thrust_horizontal", "thrust"):
            if name in self.case:
                return Force(self.case[name], self.case.get("thrust_height", math.nan))
        return None

    @property
    def water_force(self) -> Force:
        return Force(self.case.get("water_thrust", 0.0), self.case.get("water_height", math.nan))

    @property
    def total_force(self) -> float:
        """The horizontal force of soil and water, or NaN."""
        if self.soil_force is None:
            return math.nan
        return self.soil_force.value + self.water_force.value

    @property
    def moment(self) -> float:
        """The moment of that force about the heel, or NaN."""
        return float(self.case.get("moment", math.nan))

    @functools.cached_property
    def site(self) -> Site:
        """Its ground, layers, slip surface and diagram, as far as its model has them."""
        case = self.case
        if self.model.site is not None:
            return self.model.site(case)
        surface = []
        if case["K"] > 0 and self.model.mechanism:
            surface = list(self.height * self.model.mechanism(case).surface)
        diagram = None
        if np.isfinite(case.get("pressure", math.nan)).any():
            depths = case["depth_ratio"] * self.height
            diagram = Diagram(depths, {"soil": case["pressure"]}, [0, self.height])
        return Site([0j, ENDLESS * self.height * rotor(case, "slope")], [], diagram, surface)

    def amount(self, value: float, unit: str, digits: int = 4) -> str:
        """A value with its model's unit in the place of this SI one."""
        return amount_in(self.model.system, value, unit, digits)


def as_one_wall(faces: Sequence[Face]) -> tuple[Face, Face]:
    """The back and the front of the wall that has these faces.

    The front has the lower ground, and resists more. Raises `NotOneWall` unless they say so.
    """
    names = " and ".join(face.name for face in faces)
    if len(faces) != 2:
        raise NotOneWall(f"A wall has two faces, so {names} cannot all be faces of one.")
    for face in faces:
        if not (face.side and face.is_to_scale and face.soil_force):
            raise NotOneWall(
                f"{face.name} cannot be a face of a wall: it needs a side, and a thrust."
            )
    back, front = sorted(faces, key=lambda face: _STATES.index(face.side))
    if back.side == front.side:
        back, front = sorted(faces, key=lambda face: face.excavation)
    if not math.isclose(back.height, front.height, rel_tol=_SAME):
        raise NotOneWall(
            f"{names} are not one wall: {back.name} has H = {back.amount(back.height, 'm', 7)}, "
            f"and {front.name} has H = {front.amount(front.height, 'm', 7)}. Give both the whole "
            "wall's H, and the front the depth of its ground as excavation."
        )
    if not _are_back_and_front(back, front):
        raise NotOneWall(
            f"It cannot be told that {names} are the back and the front of one wall: "
            f"{_declared(back)}, and {_declared(front)}. The front needs the greater excavation, "
            "and must be passive or at rest. Where the ground is level, one face must be active "
            "and the other passive."
        )
    return back, front


def _are_back_and_front(back: Face, front: Face) -> bool:
    """Whether their grounds and states make them so. The front resists at least as much."""
    if math.isclose(back.excavation, front.excavation, rel_tol=_SAME):
        # Any other pair is as likely to be two methods for one face.
        return (back.side, front.side) == ("active", "passive")
    if back.side == front.side:
        # A wall cannot move away from both sides, or into both.
        return back.side == "at_rest"
    return front.excavation > back.excavation


def _declared(face: Face) -> str:
    """A face's side and excavation, for a message."""
    side = face.side.replace("_", " ")
    return f"{face.name} is {side} with excavation = {face.amount(face.excavation, 'm')}"
