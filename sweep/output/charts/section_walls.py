"""The walls of a chart of kind section: which models it draws, and the lines of each wall.

Points are complex numbers over H, from the wall's crest, with x into the soil and y up.
"""

from typing import NamedTuple

import numpy as np
import xarray as xr

from earthsweep.kernels import status

from ...models.geometry.mechanisms import Path, heel, rotor
from ...models.geometry.site import ENDLESS
from ...models.model import Model
from ...schema.result import Role, is_of_own_model, role_of
from ...schema.sections import ChartSpec
from ...util.messages import InputError
from ..result_walls import SolvedWall, model_behind, wall_at
from ..select import find_variables
from ..view import SERIES, Position, View
from .layout import Cut, Layout
from .panels import Curve, curves_of


class Outline(NamedTuple):
    """The lines of one wall."""

    # None for a wall without a size.
    height: float | None
    heel: complex
    ground: Path
    # From the heel to the ground. It is empty if the method gives none.
    surface: Path
    remark: str


class Wall(NamedTuple):
    """One wall of a panel. It has no outline unless its soil pushes on it."""

    curve: Curve
    value: float
    status: int
    outline: Outline | None


def section_subject(result: xr.Dataset, spec: ChartSpec) -> tuple[str, list[str]]:
    """The kind of a section, and one output of each model in it. What it cannot draw is refused.

    The kind is "faces" if a model has a pressure diagram in place of a slip surface.
    """
    _check_keys(spec)
    asked = spec.y or spec.value
    names = [key for name in asked for key in find_variables(result, name)]
    names = list(dict.fromkeys(names)) or _first_outputs(result)
    for name in names:
        if is_of_own_model(result[name]):
            raise InputError(
                f"{name} comes from your own model, which has no slip surface for a section to "
                "draw. Name the outputs of the other models as y."
            )
    models = [model_behind(result, name) for name in names]
    for name, model in zip(names, models, strict=True):
        if not _can_be_drawn(model):
            advice = "Draw one of its walls with calc --plot"
            others = [x for x, own in zip(names, models, strict=True) if _can_be_drawn(own)]
            if others:
                advice = f"Leave it out with y = {others}"
            raise InputError(f"{model.name} has no slip surface for a section to draw. {advice}.")
        if "depth_ratio" in result[name].dims:
            raise InputError(f"A section states one value a wall, and {name} is a profile.")
    if len({result[name].attrs["model"] for name in names}) < len(names):
        raise InputError(f"A section takes one output of each model as y, not {', '.join(names)}.")
    if all(map(_has_surface, models)):
        return "section", names
    _check_keys_of_faces(spec)
    return "faces", names


def _check_keys_of_faces(spec: ChartSpec) -> None:
    """Refuse the keys that mean nothing where each panel is one wall with its pressures."""
    subject = "A section with pressure diagrams has one wall a panel"
    for key in ("hue", "style", "groups"):
        if getattr(spec, key):
            raise InputError(f"{subject}, so it takes no {key}. Use row, column, select or book.")
    for key in ("xlim", "ylim", "xlabel", "ylabel", "share"):
        if getattr(spec, key):
            raise InputError(f"{subject}, with scales of its own, so it takes no {key}.")


def _check_keys(spec: ChartSpec) -> None:
    """Refuse the keys that mean nothing for a section."""
    if spec.envelope:
        raise InputError("A section takes no envelope. Select the case that governs, or draw each.")
    if spec.x:
        raise InputError(f"A section takes no x. Give {spec.x} as hue, style, row or column.")
    for key in ("log", "lines"):
        if getattr(spec, key):
            raise InputError(f"A section takes no {key}: both its axes are lengths, to one scale.")
    if spec.y and spec.value:
        raise InputError("Give a section y or value, not both.")


def _first_outputs(result: xr.Dataset) -> list[str]:
    """Each model's first output that is no profile, which is usually K."""
    first: dict[object, str] = {}
    for name, variable in result.data_vars.items():
        if role_of(variable) == Role.OUTPUT and "depth_ratio" not in variable.dims:
            first.setdefault(variable.attrs.get("model"), str(name))
    if not first:
        raise InputError(
            "A section needs an output with one value a wall, such as K, and the result has none. "
            "Add one to the study's outputs, and keep the samples if it is sampled."
        )
    return list(first.values())


def _has_surface(model: Model) -> bool:
    """Whether the model finds one surface on which the soil slides."""
    return model.mechanism is not None or "slip_angle" in model.outputs


def _can_be_drawn(model: Model) -> bool:
    """Whether the model has a slip surface or a pressure diagram."""
    return _has_surface(model) or "pressure" in model.outputs


def wall_behind(view: View, position: Position) -> SolvedWall:
    """The wall at a position of a view, solved again."""
    index = {dim: position.get(dim, 0) for dim in view.sizes if dim != SERIES}
    return wall_at(view.points.isel(index), view.names[position.get(SERIES, 0)])


def walls_of(layout: Layout, cut: Cut) -> list[Wall]:
    """Each wall of a panel."""
    view = layout.view
    walls = []
    for curve in curves_of(layout, cut):
        value, flag = view.read(curve.position, (), true_status=True)
        outline = None
        if flag in (status.OK, status.CAUTION):
            outline = _outline(wall_behind(view, curve.position))
        walls.append(Wall(curve, float(value), int(flag), outline))
    return walls


def _outline(wall: SolvedWall) -> Outline:
    """The lines of a solved wall, from its model's site or its mechanism."""
    model = wall.model
    case = wall.case
    height = case["H"] if wall.is_to_scale else None
    if model.site is not None:
        site = model.site(case)
        ground = np.array(site.ground, complex) / case["H"]
        return Outline(height, heel(case), ground, np.array(site.surface, complex) / case["H"], "")
    assert model.mechanism is not None
    ground = np.array([0, ENDLESS * rotor(case, "slope")])
    if case["K"] <= 0:
        return Outline(height, heel(case), ground, np.empty(0, complex), "")
    mechanism = model.mechanism(case)
    return Outline(height, heel(case), ground, mechanism.surface, mechanism.remark)
