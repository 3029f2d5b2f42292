"""The drawing of the signs: an active and a passive wall, with every angle and load positive."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...models.geometry.mechanisms import Case, rotor
from ...schema.units import SI
from .. import figure_style
from ..drawings.pen import THIN, THRUST
from ..drawings.wall import Frame, WallSection
from ..lettering import math_symbol

# A sketch, so these only make each angle large enough to see. Lengths are over H.
_CASE: Case = {"H": 1.0, "batter": 13.0, "slope": 11.0}
_WALL_FRICTION = 24.0
_FRAME = Frame(left=-0.42, right=1.75, bottom=-1.06, top=0.52)
_ACTIVE_REACH = 1.15
_PASSIVE_REACH = 1.68
_INCHES = (6.4, 2.35)


def draw_signs() -> Figure:
    """The two walls, side by side."""
    with figure_style.style():
        figure = figure_style.new_figure(*_INCHES)
        active, passive = figure.subplots(1, 2)
        _draw_wall(active, is_passive=False)
        _draw_wall(passive, is_passive=True)
    return figure


def _draw_wall(axes: Axes, is_passive: bool) -> None:
    """One wall, with its wedge, its angles and the forces on it."""
    title = "Passive: the wall pushes the soil" if is_passive else "Active: the wall yields"
    axes.set(aspect="equal", title=title)
    axes.set_axis_off()
    section = WallSection(axes, _CASE, _FRAME, SI, head_size=11)
    along_ground = rotor(_CASE, "slope") / rotor(_CASE, "slope").real
    ground = [0, _FRAME.right * along_ground]
    surface = [section.heel, (_PASSIVE_REACH if is_passive else _ACTIVE_REACH) * along_ground]
    section.draw_soil(ground, floor=-1)
    section.draw_wedge([0, *surface], surface, "slip surface")
    section.draw_ground(ground)
    section.draw_wall(thickness=0.14)
    section.draw_height(0.1, to_scale=False)
    section.draw_spread_load(np.linspace(0.08, 1.7, 11) * along_ground, 0.13)
    section.text(0.65 * along_ground + 0.23j, math_symbol("q"))
    _draw_angles(section)
    _draw_thrust(section, -_WALL_FRICTION if is_passive else _WALL_FRICTION)
    _draw_inertia(section, is_passive)


def _draw_angles(section: WallSection) -> None:
    """Mark the slope from the horizontal, and the batter from the vertical."""
    section.line([0, 1.0], linestyle=":", **THIN)
    section.arc(0j, 0.85, 1, _CASE["slope"])
    section.text(0.93 + 0.085j, math_symbol("β"))
    section.line([0, -1j], linestyle=":", zorder=3, **THIN)
    section.arc(0j, 0.8, -1j, _CASE["batter"])
    section.text(0.1 - 0.89j, math_symbol("α"))


def _draw_thrust(section: WallSection, obliquity: float) -> None:
    """Draw the soil's thrust on the wall, at this angle to the wall's normal."""
    tip = section.point_on_wall(0.62 if obliquity < 0 else 0.42)
    normal = section.thrust_direction(0)
    section.line([tip, tip + 0.45 * normal], linestyle=":", zorder=3, **THIN)
    section.arc(tip, 0.3, normal, obliquity)
    section.text(tip + 0.38 * section.thrust_direction(obliquity / 2), math_symbol("δ"))
    reach = 0.45 * section.thrust_direction(obliquity)
    section.draw_thrust(tip, reach, 0.06, symbol=math_symbol("P"), label="thrust", colour=THRUST)


def _draw_inertia(section: WallSection, is_passive: bool) -> None:
    """Draw the forces of shaking on the soil, whose weight is W."""
    corner = 1.2 - 0.85j if is_passive else 1.35 - 0.85j
    sideways = 0.35 if is_passive else -0.35
    section.arrow(corner, corner + sideways, arrowstyle="-|>", color="k")
    section.arrow(corner, corner + 0.3j, arrowstyle="-|>", color="k")
    section.text(corner + 0.85 * sideways + 0.11j, math_symbol("k_h W"))
    section.text(corner + 0.38j, math_symbol("k_v W"))
