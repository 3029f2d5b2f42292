"""A drawing of one wall: the ground, the slip surface, the thrust and the sign conventions."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...models.geometry.mechanisms import Case, Mechanism, heel, rotor, side_sign
from ...models.model import Model
from ...schema.units import unit_in
from .. import figure_style
from .notes import meaning_notes
from .pen import BACKING, SLIP, THIN, THRUST, WALL, WEDGE, amount_in
from .wall import LEAST_OBLIQUITY, Frame, WallSection, obliquity_words

_ZONES = {"Rankine zone": "#cfe0ee", "fan": "#a9c6a0", "wall zone": WEDGE}
# A slip surface longer than this many wall heights runs off the drawing.
_WIDEST = 7.0


def draw_section(
    model: Model, case: Case, to_scale: bool, title: str, notes: Sequence[str]
) -> Figure:
    """The section, and beside it the pressure diagram or the plan, where the model has one.

    Unless it is ``to_scale``, lengths are over H.
    """
    is_solved = case["K"] > 0
    mechanism = Mechanism(np.empty(0, complex), 0.0)
    if is_solved and model.mechanism:
        mechanism = model.mechanism(case)
    is_passive = model.side == "passive" or side_sign(case) < 0 or case.get("R", 0) > 1
    draw_beside = None
    if is_solved and "spacing" in case:
        draw_beside = _draw_plan
    elif is_solved and "pressure" in model.outputs:
        draw_beside = _draw_pressure
    frame, unit = _frame(case, mechanism)
    height = float(np.clip(7.2 * frame.height / frame.width, 2.4, 4.6)) + 0.6

    remarks = [mechanism.remark] if mechanism.remark else []
    if (mechanism.surface.real > frame.right).any():
        remarks.append("The slip surface runs off the drawing.")
    if is_solved and "thrust_height" not in case:
        remarks.append("The method does not compute the thrust's height, which is drawn at H/3.")

    with figure_style.style():
        figure = figure_style.new_figure(10.0 if draw_beside else 8.0, height)
        if draw_beside:
            axes, beside = figure.subplots(1, 2, width_ratios=(3.2, 1))
            draw_beside(beside, case, to_scale, model.system)
        else:
            axes = figure.subplots()
        section = WallSection(axes, case, frame, model.system)
        ground = [0, _ground_at(case, frame.right)]
        section.draw_soil(ground, frame.bottom)
        _draw_mechanism(section, mechanism)
        section.draw_ground(ground, "ground")
        section.draw_wall(thickness=0.1)
        section.draw_height(0.14 * unit, to_scale)
        _draw_angles(section, unit)
        if to_scale and case.get("q"):
            _draw_surcharge(section, unit)
        corner = complex(frame.left + 0.42 * unit, frame.top - 0.24 * unit)
        section.draw_horizontal_shaking(corner, is_passive, 0.26 * unit, label_rise=0.08 * unit)
        section.draw_vertical_shaking(corner + (0.3 + 0.04j) * unit, length=0.22 * unit)
        if is_solved:
            label = _thrust_label(case, to_scale, model.system)
            _draw_thrust(section, mechanism.obliquity, label, unit)
        units = f" ({unit_in(model.system, 'm')})" if to_scale else " / $H$"
        axes.set(xlabel=f"Distance from the crest{units}", ylabel=f"Level{units}", aspect="equal")

        # The lines of a net share one label, and so one entry.
        handles, labels = axes.get_legend_handles_labels()
        legend = dict(zip(labels, handles, strict=True))
        entries = [(handle, label) for label, handle in legend.items()]
        all_notes = [*meaning_notes(model.name, case), *notes, *remarks]
        figure_style.finish_figure(figure, [title], entries, all_notes)
    return figure


def _ground_at(case: Case, x: float) -> complex:
    """The point of the plane ground at this distance from the crest."""
    direction = rotor(case, "slope")
    return direction * x / direction.real


def _frame(case: Case, mechanism: Mechanism) -> tuple[Frame, float]:
    """The frame that holds the mechanism, and the unit of length for arrows and gaps.

    That unit is H, or more in a wide frame, so that they keep their size on the paper.
    """
    wall_heel = heel(case)
    points = np.append(mechanism.surface, [0, wall_heel])
    left = min(0.0, wall_heel.real) - 0.62
    right = max(float(np.clip(points.real.max() + 0.3, wall_heel.real + 1.2, _WIDEST)), 1.2)
    unit = max(1.0, (right - left) / 2.8)
    far_level = _ground_at(case, right).imag
    runs_off = points.real.max() > right
    lowest = min(points.imag[points.real <= right].min(), far_level - 1 if runs_off else far_level)
    top = max(0.0, far_level) + 0.42 * unit
    return Frame(left - 0.4 * (unit - 1), right, lowest - 0.16 * unit, top), unit


def _draw_mechanism(section: WallSection, mechanism: Mechanism) -> None:
    """Draw the soil that slides, with its characteristics and its zones."""
    if len(mechanism.surface):
        section.draw_wedge([0, *mechanism.surface], mechanism.surface, "slip surface")
    for path in mechanism.net:
        section.line(path, color=SLIP, linewidth=0.4, alpha=0.7, label="characteristics")
    for start, end, name in mechanism.boundaries:
        section.line([start, end], color=SLIP, linewidth=1, linestyle="--", label=name)
    for name, outline in mechanism.zones.items():
        section.fill(outline, _ZONES[name], label=name)


def _draw_angles(section: WallSection, unit: float) -> None:
    """Mark the slope and the batter, with their signs."""
    slope = section.case.get("slope", 0)
    if slope:
        reach = 0.62 * section.frame.right
        section.line([0, reach], linestyle=":", **THIN)
        section.arc(0j, 0.85 * reach, 1, slope)
        place = 0.87 * reach + 0.06j * unit * (-1 if slope > 0 else 1)
        section.text(place, f"slope {slope:+g}°", bbox=BACKING)
    batter = section.case.get("batter", 0)
    if batter:
        section.line([0, -1j], linestyle=":", zorder=3, **THIN)
        section.arc(0j, 0.92, -1j, batter)
        place = min(0.0, section.heel.real) - 1j * (1 + 0.08 * unit)
        section.text(place, f"batter {batter:+g}°", bbox=BACKING)


def _draw_surcharge(section: WallSection, unit: float) -> None:
    """Draw q along all the ground."""
    far = _ground_at(section.case, section.frame.right)
    section.draw_spread_load(np.linspace(0.04, 0.97, 14) * far, 0.1 * unit)
    place = 0.8 * far + 1j * (0.17 * unit + 0.12 * abs(far.imag))
    section.text(place, f"$q$ = {section.amount(section.case['q'], 'kPa')}")


def _draw_thrust(section: WallSection, obliquity: float, label: str, unit: float) -> None:
    """Draw the soil's thrust, and mark its angle to the wall's normal."""
    tip = section.point_on_wall(section.case.get("thrust_height", section.scale / 3))
    length = 0.33 * unit
    if abs(obliquity) > LEAST_OBLIQUITY:
        normal = section.thrust_direction(0)
        section.line([tip, tip + length * normal], linestyle=":", **THIN)
        section.arc(tip, 0.7 * length, normal, obliquity)
    reach = length * section.thrust_direction(obliquity)
    label += obliquity_words(obliquity)
    section.draw_thrust(tip, reach, 0.045 * unit, symbol="$P$", label=label, colour=THRUST)


def _thrust_label(case: Case, to_scale: bool, system: str) -> str:
    """The legend's words for the thrust, or for the force on one panel of lagging."""
    coefficient = f"$K$ = {case['K']:.4g}"
    if "force" in case:
        return f"force $P$ = {amount_in(system, case['force'], 'kN', 5)}, {coefficient}"
    if not to_scale:
        return f"thrust $P$, {coefficient}"
    return f"thrust $P$ = {amount_in(system, case['thrust'], 'kN/m', 5)}, {coefficient}"


def _draw_pressure(axes: Axes, case: Case, to_scale: bool, system: str) -> None:
    """Draw the pressure against depth."""
    length = unit_in(system, "m")
    stress = unit_in(system, "kPa")
    depths = case["depth_ratio"] * case["H"]
    axes.fill_betweenx(depths, case["pressure"], color=THRUST, alpha=0.15, linewidth=0)
    axes.plot(case["pressure"], depths, color=THRUST, label="pressure")
    axes.set(
        ylim=(depths[-1], 0),
        xlim=(None if (case["pressure"] < 0).any() else 0, None),
        ylabel=f"Depth ({length})" if to_scale else "Depth / $H$",
    )
    axes.set_xlabel("Horizontal pressure" + (f" ({stress})" if to_scale else " / $γH$"))
    figure_style.rule_grid(axes)


def _draw_plan(axes: Axes, case: Case, to_scale: bool, system: str) -> None:
    """Draw the wedge between two piles from above. It is always to scale."""
    half = case["spacing"] / 2
    length = unit_in(system, "m")
    along = np.linspace(-half, half, 80)
    reach = case["H"] / math.tan(math.radians(case["slip_angle"])) * (1 - (along / half) ** 2)
    axes.fill(reach, along, facecolor=WEDGE, edgecolor=SLIP, linewidth=1.5)
    pile = case.get("pile_width", half)
    axes.bar([-pile / 2] * 2, pile, pile, [half, -half - pile], color=WALL, edgecolor="0.2")
    axes.plot([0, 0], [-half, half], color="0.2", linewidth=2.5)
    axes.set(
        title="Plan",
        xlabel=f"Distance ({length})",
        ylabel=f"Along the wall ({length})",
        aspect="equal",
    )
    axes.use_sticky_edges = False
    axes.margins(0.08)
