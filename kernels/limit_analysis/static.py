"""The safe bound: a field of stress that balances, and nowhere exceeds the strength.

By the static theorem of plasticity, the soil stands under the wall's force in any such field. The
field is quadratic in each triangle, so its divergence is linear, and balance at three corners is
balance everywhere:

    div s = body force         at each corner
    s n is continuous          at the three controls of each inner side
    s n = -load                at those of the ground's surface

The program minimises the wall's horizontal force if active, and maximises it if passive.
"""

from typing import NamedTuple

import numpy as np

from .arrays import Floats, Indices
from .cone_program import ConeProgram, Terms
from .elements import CENTROID_PLACES, CONTROL_PLACES, CORNER_CONTROLS, Elements, along, at_controls
from .limits import footing_pressure, limit_stresses, limit_wall_shear
from .mesh import dot


class Static(NamedTuple):
    """A safe field, or the attempt at one."""

    elements: Elements
    # The soil's horizontal force. It is NaN if no field was found that passes the check.
    thrust: float
    # The size of the resultant of its pressure and friction, without adhesion.
    resultant: float
    # Its downward force on the wall, with adhesion.
    vertical: float
    # [triangle, control, 3], and how fast the bound would gain from a unit more of each.
    stresses: Floats
    stress_work: Floats


def _balance_triangles(program: ConeProgram, elements: Elements, stresses: Indices) -> None:
    """Require div s = body force at each corner."""
    # Each row is scaled to the size of a stress.
    size = 1 / abs(elements.gradient).max(axis=(1, 2))
    dx, dy = np.moveaxis(elements.gradient * size[:, None, None], 2, 0)[:, :, None]
    mean, deviator, shear = np.moveaxis(stresses[:, CORNER_CONTROLS], 3, 0)
    force_x, force_y = np.repeat((elements.body_force.T * size)[..., None], 3, axis=2)
    program.equal.new(force_x, Terms(mean, dx), Terms(deviator, dx), Terms(shear, dy))
    program.equal.new(force_y, Terms(mean, dy), Terms(deviator, -dy), Terms(shear, dx))


def _balance_sides(program: ConeProgram, elements: Elements, stresses: Indices) -> None:
    """Require the same pressure and shear on both hands of each inner side."""
    sides = elements.inner
    here = elements.traction(along(stresses, sides), sides)
    there = elements.traction(along(stresses, elements.mesh.twin[sides])[:, ::-1], sides)
    for ours, theirs in zip(here, there, strict=True):
        program.equal.new(np.zeros((len(sides), 3)), ours, theirs.times(-1.0))


def _balance_surface(program: ConeProgram, elements: Elements, stresses: Indices) -> None:
    """Require the pressure and shear of the loads, which are shaken with the soil."""
    mesh = elements.mesh
    sides = elements.surface
    footing = footing_pressure(program, elements, CENTROID_PLACES)
    traction = elements.traction(along(stresses, sides), sides)
    for terms, direction in zip(traction, (mesh.normal, mesh.tangent), strict=True):
        # Loads are given per unit of plan.
        per_load = -mesh.normal[sides, 1] * dot(direction[sides], elements.ground.shaking)
        rows = program.equal.new(np.outer(per_load * elements.surcharge, np.ones(3)), terms)
        is_loaded = elements.is_under_strip
        program.equal.add(rows[is_loaded], footing, -per_load[is_loaded, None])


def _resultant(elements: Elements, pressure: Floats, shear: Floats) -> float:
    """The size of the force of an effective pressure on the wall, and of its friction."""
    wall = elements.wall
    friction = pressure * np.tan(elements.ground.delta[elements.layer[wall // 3], None])
    third = elements.mesh.length[wall, None] / 3
    along_wall = (third * np.clip(shear, -friction, friction)).sum()
    return float(np.hypot((third * pressure).sum(), along_wall))


def _downward_force(elements: Elements, pressure: Floats, shear: Floats) -> float:
    """The downward force of an effective pressure and a shear on the wall."""
    mesh = elements.mesh
    wall = elements.wall
    upward = pressure * mesh.normal[wall, 1, None] + shear * mesh.tangent[wall, 1, None]
    return -float((mesh.length[wall, None] / 3 * upward).sum())


def safe_field(elements: Elements) -> Static:
    """The best safe field on this mesh."""
    program = ConeProgram()
    stresses = program.variables(elements.mesh.count, 6, 3)
    _balance_triangles(program, elements, stresses)
    _balance_sides(program, elements, stresses)
    _balance_surface(program, elements, stresses)

    limit_stresses(program, elements, stresses, at_controls(elements.excess))
    pressure, shear = elements.traction(along(stresses, elements.wall), elements.wall)
    wall_excess = elements.excess_along(elements.wall, CONTROL_PLACES)
    limit_wall_shear(program, elements, (pressure, shear), wall_excess)

    force = elements.wall_force(pressure, shear)
    solution = program.minimise(force.times(-elements.ground.sense))
    x = solution.x
    thrust = -elements.ground.sense * solution.most_cost - elements.excess_on_wall()
    effective = pressure.value(x) - wall_excess
    resultant = _resultant(elements, effective, shear.value(x))
    vertical = _downward_force(elements, effective, shear.value(x))
    return Static(elements, thrust, resultant, vertical, x[stresses], solution.work[stresses])
