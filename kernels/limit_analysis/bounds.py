"""Solving one wall, and its result in the wall's own units.

x runs into the soil from the top of the wall's back, and y up.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .. import status
from .arrays import Floats, Indices
from .elements import at_controls
from .findings import finding, refusal
from .ground import Ground
from .kinematic import Kinematic
from .marking import shearing
from .refinement import close_bracket
from .static import Static
from .wall import Wall

# Westergaard's force over kh gamma_water hw^2.
_WESTERGAARD_FORCE = 7 / 12


class StoppedError(Exception):
    """The caller asked for the work to stop, so the wall has no result."""


class Mechanism(NamedTuple):
    """The mechanism behind the unsafe bound, or the one in which the ground fails by itself.

    The wall moves at a speed of 1. If the ground fails by itself the wall is at rest, and the
    fastest soil has that speed.
    """

    # [point, 2], and the three points of each triangle, anticlockwise.
    points: Floats
    triangles: Indices
    # [triangle, control, 2]. Controls 0 to 2 are the corners, where this is the velocity itself.
    # 3 + k is the Bernstein control of the side from corner k to k + 1. The mean of all six is
    # the triangle's mean velocity.
    velocities: Floats
    # For each triangle, per unit of length. The slip on its sides is spread over it.
    shear_rate: Floats
    # The wall's velocity along x: -1 if active, +1 if passive, and 0 if the ground fails by itself.
    wall_velocity: float
    # The corners of the ground's surface, from the top of the wall to the box's far side.
    surface: Floats
    # The corners of the box: the heel, down the wall's line, along the floor, up to the surface.
    box: Floats


class SafeField(NamedTuple):
    """The stresses behind the safe bound. Its mesh need not be the mechanism's."""

    points: Floats
    triangles: Indices
    # [triangle, control, 3]: the Bernstein controls of effective sxx, syy and sxy, positive in
    # compression.
    stresses: Floats


class Bounds(NamedTuple):
    """The result for one wall. Its numbers are NaN from the status `no_solution` on."""

    # The status with its reason, as in `status.py`.
    code: int
    # The soil's horizontal force. The safe bound is the greater if active, the lesser if passive.
    safe: float = math.nan
    unsafe: float = math.nan
    gap: float = math.nan
    # The size of the safe field's pressure and friction on the wall, without adhesion.
    thrust: float = math.nan
    # The horizontal force of the water, with its excess and Westergaard's pressure.
    water_thrust: float = math.nan
    mechanism: Mechanism | None = None
    field: SafeField | None = None
    # The safe field's downward force on the wall, with adhesion. It is no bound.
    vertical: float = math.nan


def _mechanism(kinematic: Kinematic) -> Mechanism:
    """A kinematic solution, in the wall's units."""
    ground = kinematic.elements.ground
    mesh = kinematic.elements.mesh
    H = ground.wall.H
    speed = 1.0
    if kinematic.is_collapse:
        speed = float(np.linalg.norm(kinematic.velocities[:, :3], axis=2).max())
    return Mechanism(
        points=H * mesh.points,
        triangles=mesh.triangles,
        velocities=kinematic.velocities / speed,
        shear_rate=shearing(kinematic) / (mesh.area * H * speed),
        wall_velocity=0.0 if kinematic.is_collapse else ground.sense,
        surface=H * ground.surface,
        box=H * np.vstack([ground.heel, ground.floor, ground.surface[-1]]),
    )


def _field(static: Static) -> SafeField:
    """A static solution, in the wall's units."""
    elements = static.elements
    ground = elements.ground
    mean, deviator, shear = np.moveaxis(static.stresses, 2, 0)
    effective = mean - at_controls(elements.excess)
    stresses = np.stack([effective + deviator, effective - deviator, shear], axis=2)
    points = ground.wall.H * elements.mesh.points
    return SafeField(points, elements.mesh.triangles, ground.stress_unit * stresses)


def _water_thrust(static: Static) -> float:
    """The water's horizontal force, as in docs/methods/water.md. kv does not act on it."""
    ground = static.elements.ground
    wall = ground.wall
    share = 0.5
    if wall.is_water_free:
        share -= ground.sense * _WESTERGAARD_FORCE * wall.kh
    wet_height = max(wall.H - wall.water_depth, 0.0)
    excess = ground.force_unit * static.elements.excess_on_wall() / (1 - wall.kv)
    return share * wall.gamma_water * wet_height**2 + excess


def solve(
    wall: Wall, tolerance: float = 0.05, should_stop: Callable[[], bool] = lambda: False
) -> Bounds:
    """The two bounds on one wall's thrust, refined until their gap is within the tolerance.

    ``should_stop`` is asked before each cone program. If it says yes, `StoppedError` is raised.
    """
    ground = Ground(wall)
    code = refusal(ground)
    if code != status.OK:
        return Bounds(code)

    def check_stop() -> None:
        if should_stop():
            raise StoppedError

    bracket = close_bracket(ground, tolerance, check_stop)
    code = finding(ground, bracket, tolerance, check_stop)
    mechanism = _mechanism(bracket.kinematic) if bracket.kinematic else None
    if not bracket.static or code & status.STATUS_BITS >= status.NO_SOLUTION:
        return Bounds(code, mechanism=mechanism)

    water_thrust = _water_thrust(bracket.static)
    field = _field(bracket.static)
    if code & status.STATUS_BITS == status.SELF_SUPPORTING:
        return Bounds(code, 0.0, 0.0, 0.0, 0.0, water_thrust, mechanism, field, vertical=0.0)
    safe, unsafe = bracket.thrusts()
    return Bounds(
        code=code,
        safe=ground.force_unit * safe,
        unsafe=ground.force_unit * unsafe,
        gap=bracket.gap(),
        thrust=ground.force_unit * bracket.static.resultant,
        water_thrust=water_thrust,
        mechanism=mechanism,
        field=field,
        vertical=ground.force_unit * bracket.static.vertical,
    )
