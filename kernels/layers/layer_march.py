"""Marching the micro-layer wedge down from a trial top width, and shooting until it closes.

The mesh is a flat table with one row of `STRIDE` columns for each quantity and one column for each
level. Lengths are over H and stresses over gamma H.
"""

import math

from ..machinery.compiler import inline, jit
from ..machinery.tiles import Floats
from .layer_stresses import Level, Soil, forces, mobilised, top_state

MOST_LAYERS = 2000
STRIDE = MOST_LAYERS + 8
DEPTH, MOVEMENT, RADIUS, COTANGENT, WIDTH, PRESSURE, _LEVEL = (row * STRIDE for row in range(7))
MESH_SIZE = _LEVEL + 8 * STRIDE

_MAX_NEWTON_STEPS = 40
_MAX_MARCHES = 100


@jit
def tabulate(soil: Soil, mesh: Floats, layers: int) -> None:
    """Each level's mobilised strength, which no trial width changes."""
    for i in range(layers + 1):
        level = mobilised(soil, mesh[MOVEMENT + i])
        at = _LEVEL + i
        mesh[at], mesh[at + STRIDE] = level.phi.real, level.phi.imag
        mesh[at + 2 * STRIDE], mesh[at + 3 * STRIDE] = level.delta.real, level.delta.imag
        mesh[at + 4 * STRIDE], mesh[at + 5 * STRIDE] = level.cap.real, level.cap.imag
        mesh[at + 6 * STRIDE], mesh[at + 7 * STRIDE] = level.centre, level.drag


@inline
def level_at(mesh: Floats, i: int) -> Level:
    """Level i of a tabulated mesh."""
    at = _LEVEL + max(i, 0)
    return Level(
        complex(mesh[at], mesh[at + STRIDE]),
        mesh[at + 6 * STRIDE],
        complex(mesh[at + 2 * STRIDE], mesh[at + 3 * STRIDE]),
        mesh[at + 7 * STRIDE],
        complex(mesh[at + 4 * STRIDE], mesh[at + 5 * STRIDE]),
    )


@jit
def _march(
    soil: Soil, mesh: Floats, layers: int, skip: int, width: float, known: int, tolerance: float
) -> tuple[float, int]:
    """The gap that this top width leaves at the toe, and the last level reached.

    Every ``skip``-th level is solved. Those up to ``known`` start from the state in the mesh,
    until the wedge there is thinner than the change in width.
    The gap is NaN if a layer has no solution although the wedge is not closing early.
    """
    b, R, k = soil.lean, mesh[RADIUS], mesh[COTANGENT]
    shear, vertical, push, support = forces(soil, level_at(mesh, 0), R, k)[0]
    shift, mesh[WIDTH] = abs(width - mesh[WIDTH]), width
    for step in range(layers // skip):
        i = max(step * skip, 0)
        j = max(i + skip, 0)
        gap = width - (1.0 - mesh[DEPTH + i]) * (k + b)
        h = 0.5 * (mesh[DEPTH + j] - mesh[DEPTH + i])
        if j == layers or (2.0 * h * (k + b) > 0.9 * width):
            return gap, i
        halfway = width - h * (k + 2.0 * b)
        owed_x, owed_y = width * shear - h * push, width * (vertical + h) - h * support
        level = level_at(mesh, j)
        if j <= known and shift < mesh[WIDTH + j]:
            R, k = mesh[RADIUS + j], mesh[COTANGENT + j]
        else:
            R = (R * (1.0 + level_at(mesh, i).centre) + 2.0 * h) / (1.0 + level.centre)

        solved = False
        for _ in range(_MAX_NEWTON_STEPS):
            f, by_R, by_k = forces(soil, level, R, k)
            width = halfway - h * k
            fx = width * f.shear + h * f.push - owed_x
            fy = width * (f.vertical - h) + h * f.support - owed_y
            x_R, y_R = width * by_R.shear + h * by_R.push, width * by_R.vertical + h * by_R.support
            x_k = width * by_k.shear + h * (by_k.push - f.shear)
            y_k = width * by_k.vertical + h * (by_k.support - f.vertical + h)
            inverse = 1.0 / (x_R * y_k - x_k * y_R)
            dR, dk = (fy * x_k - fx * y_k) * inverse, (fx * y_R - fy * x_R) * inverse
            if abs(dR) < tolerance * R and abs(dk) < tolerance:
                R, k, width = R + dR, k + dk, width - h * dk
                shear = f.shear + by_R.shear * dR + by_k.shear * dk
                vertical = f.vertical + by_R.vertical * dR + by_k.vertical * dk
                push = f.push + by_R.push * dR + by_k.push * dk
                support = f.support + by_R.support * dR + by_k.support * dk
                solved = inverse < 0.0 and width > 0.0
                break
            limit = 0.2 * (1.0 + k * k)
            R, k = max(R + dR, 0.5 * R), k + min(max(dk, -limit), limit)
        if not solved:
            return (gap if gap < 0.0 else math.nan), i
        mesh[RADIUS + j], mesh[COTANGENT + j], mesh[WIDTH + j] = R, k, width
    return math.nan, 0


@jit
def _shoot(
    soil: Soil,
    mesh: Floats,
    layers: int,
    skip: int,
    width: float,
    slope: float,
    known: int,
    tolerance: float,
    closure: float,
) -> tuple[float, float]:
    """The top width that closes the wedge, or NaN, and the gap's slope in that width.

    The gap is accepted below ``closure`` times the last width. Of a march that stops short only
    the sign is reliable, hence the bracket.
    """
    low, high, last_width, last_gap = 0.0, math.inf, math.nan, math.nan
    for _ in range(_MAX_MARCHES):
        gap, reached = _march(soil, mesh, layers, skip, width, known, tolerance)
        complete = reached == layers - skip
        secant = (gap - last_gap) / (width - last_width)
        slope = secant if secant > 0.0 and complete else slope
        if complete and abs(gap) < closure * mesh[WIDTH + reached]:
            return width - gap / slope, slope
        low, high = (width, high) if gap < 0.0 else (low, width)
        if high - low < 1e-12 * low:
            # A sharp loss of strength in the last layer makes the gap jump over zero. A jump that
            # is small beside the top width closes the wedge all the same.
            gap, reached = _march(soil, mesh, layers, skip, high, 0, tolerance)
            return (high if reached == layers - skip and gap < 1e-3 * high else math.nan), slope
        last_width, last_gap = width, gap
        width -= gap / (secant if secant > 0.0 else slope)
        if not low < width < high:
            width = 0.5 * (low + high) if high < math.inf else 2.0 * low
        known = reached
    return math.nan, slope


@inline
def _interpolate_states(mesh: Floats, layers: int, skip: int) -> None:
    """Starting states for the levels that a coarse march stepped over."""
    for row in (RADIUS, COTANGENT, WIDTH):
        mesh[row + layers] = mesh[row + layers - skip]
        for start in range(0, layers, skip):
            first, rise = mesh[row + start], (mesh[row + start + skip] - mesh[row + start]) / skip
            for offset in range(1, skip):
                mesh[row + start + offset] = first + rise * offset


@jit
def close_wedge(soil: Soil, mesh: Floats, layers: int) -> bool:
    """Fill the radius, slip angle and width of every level. False if the wedge will not close."""
    load = soil.surcharge + mesh[DEPTH]
    mesh[RADIUS], mesh[COTANGENT] = top_state(soil, level_at(mesh, 0), load)
    mesh[WIDTH] = rankine = 0.0
    for i in range(layers):
        phi = level_at(mesh, i).phi
        rankine += (mesh[DEPTH + i + 1] - mesh[DEPTH + i]) * (phi.real / (1 + phi.imag) + soil.lean)

    width = math.nan
    if layers % 20 == 0 and layers > 20:
        # The width's error falls as the layer count squared, so two coarse meshes foretell it.
        coarse, slope = _shoot(soil, mesh, layers, layers // 10, rankine, 1.0, 0, 1e-2, 0.05)
        if coarse > 0.0:
            finer, slope = _shoot(soil, mesh, layers, layers // 20, coarse, slope, 0, 3e-3, 0.2)
            if finer > 0.0:
                _interpolate_states(mesh, layers, layers // 20)
                width = finer + (finer - coarse) / 3.0 * (1.0 - (20.0 / layers) ** 2)
                mesh[WIDTH] = width
                width = _shoot(soil, mesh, layers, 1, width, slope, layers, 1e-3, 0.1)[0]
    if math.isnan(width):
        width = _shoot(soil, mesh, layers, 1, rankine, 1.0, 0, 1e-7, 1e-3)[0]

    # The equations are singular at the toe, so that level is extrapolated.
    last, before = mesh[RADIUS + layers - 1], mesh[RADIUS + layers - 2]
    mesh[RADIUS + layers] = max(last + (last - before) / 3.0, 0.5 * last)
    mesh[WIDTH + layers] = 0.0
    return width > 0.0
