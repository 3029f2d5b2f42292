"""A drawing of a real wall: its layers, water, loads and critical plane, beside its diagram."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from earthsweep.kernels.choices import FLOODED

from ...models.geometry.mechanisms import Case, heel
from ...models.geometry.site import Site
from ...schema.units import unit_in
from ...util.arrays import Array
from .. import figure_style
from .diagram import ROW_INCHES, break_rows, column_titles, draw_diagram, draw_values
from .notes import site_notes
from .pen import BACKING, THRUST, WATER, amount_in
from .setting import (
    DEEP,
    STRATUM_LABEL_INCHES,
    draw_shaking,
    draw_spread_loads,
    draw_strata,
    draw_water,
    ground_up_to,
    label_axes,
    load_distances,
    on_ground,
)
from .wall import Frame, WallSection, obliquity_words

# In wall heights: the most ground that is drawn, and the room beyond the last thing on it.
_WIDEST = 5.0
_CLEARANCE = 0.25
_DIAGRAM_INCHES = 2.5
_COLUMN_INCHES = 0.56


def draw_site(case: Case, site: Site, system: str, title: str, notes: Sequence[str]) -> Figure:
    """The section, and where there is a solution the diagram and its values, all at one level."""
    diagram = site.diagram
    frame, frame_remarks = _frame(case, site)
    # Inches for the wall's height: enough for every row of values and every layer's label.
    rows = len(break_rows(diagram)) if diagram else 0
    # Labels may overrun a thin bed of soil at the heel, or the figure would have no limit.
    buried = max(1 + site.ground[0].imag / case["H"], 0.4)
    needed = max(ROW_INCHES * rows, STRATUM_LABEL_INCHES * len(site.strata) / buried)
    inches = max(min(3.8, 7.5 / frame.width), needed, 2.0)
    widths = [inches * frame.width]
    if diagram:
        widths += [_DIAGRAM_INCHES, _COLUMN_INCHES * len(column_titles(diagram)) + 0.25]
    with figure_style.style():
        figure = figure_style.new_figure(sum(widths) + 0.85, inches * frame.height + 0.55)
        panels = figure.subplots(1, len(widths), width_ratios=widths, sharey=True, squeeze=False)[0]
        section = WallSection(panels[0], case, frame, system, head_size=13)
        _draw_section(section, site, inch=1 / inches)
        if diagram:
            draw_diagram(panels[1], diagram, system)
            draw_values(panels[2], diagram, ROW_INCHES * case["H"] / inches, system)
        entries = [
            pair for axes in panels for pair in zip(*axes.get_legend_handles_labels(), strict=True)
        ]
        site_remarks = [remark.format(length=unit_in(system, "m")) for remark in site.remarks]
        remarks = [*_resultants(case, system), *site_remarks, *frame_remarks, *site_notes(case)]
        figure_style.finish_figure(figure, [title], entries, [*remarks, *notes])
    return figure


def _resultants(case: Case, system: str) -> list[str]:
    """A note of the horizontal forces that are not zero, if there are any."""
    forces = [
        ("soil", "thrust_horizontal", "thrust_height"),
        ("of which shaking", "seismic_thrust", "seismic_height"),
        ("of which local loads", "load_thrust", ""),
        ("water", "water_thrust", "water_height"),
    ]
    if case.get("water_thrust"):
        forces.append(("total", "total_horizontal", "total_height"))
    parts = []
    for name, force, height in forces:
        if abs(case.get(force, 0)) > 0:
            level = case.get(height, math.nan)
            where = f" at {amount_in(system, level, 'm', 4)}" if math.isfinite(level) else ""
            parts.append(f"{name} {amount_in(system, case[force], 'kN/m', 5)}{where}")
    if not parts:
        return []
    return [f"Horizontal forces, and their heights above the heel: {'; '.join(parts)}."]


def _frame(case: Case, site: Site) -> tuple[Frame, list[str]]:
    """The frame that holds the loads, the slip surface and the ground, and remarks on the rest."""
    H = case["H"]
    surface = np.array(site.surface) / H
    bends = np.array(site.ground[1:-1]) / H
    loads = [distance / H for distance in load_distances(case)]
    features = loads + [x for x in (*surface.real, *bends.real) if x < _WIDEST]
    right = max([1.5 + max(heel(case).real, 0), *(x + _CLEARANCE for x in features)])
    remarks = []
    if len(surface) and surface[-1].real > _WIDEST:
        remarks.append("The slip surface runs off the drawing.")
        right = max(right, 2.5)
    if max(loads, default=0) > _WIDEST:
        remarks.append("A load lies beyond the drawing.")
    right = min(right, _WIDEST)
    levels = ground_up_to(case, site, right).imag
    lowest = min(-1.0, levels.min(), *surface.imag[surface.real <= right])
    left = min(0.0, heel(case).real) - 0.5
    return Frame(
        left, right, max(lowest, -2.5) - 0.1, min(max(levels.max(), 0.0), 1.5) + 0.42
    ), remarks


def _draw_section(section: WallSection, site: Site, inch: float) -> None:
    """Draw the wall and all that is behind it. ``inch`` is an inch of paper, over H."""
    case = section.case
    frame = section.frame
    ground = ground_up_to(case, site, frame.right)
    soil = section.draw_soil(ground, frame.bottom - DEEP)
    dug = -ground[0].imag
    draw_strata(section, site.strata, soil, inch, span=(dug, 1.0))
    if len(site.surface):
        surface = np.array(site.surface) / section.scale
        covered = ground[ground.real < surface[-1].real]
        label = f"critical plane, at {case['slip_angle']:.4g}°"
        section.draw_wedge([*surface, *covered[::-1]], surface, label)
    draw_water(section, soil, inch)
    _draw_crack(section, ground, soil)
    section.draw_ground(ground, _dug_label(section))
    section.draw_wall(thickness=0.08)
    section.draw_height(inset=0.2)
    stacked = draw_spread_loads(section, ground, inch)
    _draw_concentrated_loads(section, ground, stacked, inch)
    draw_shaking(section, inch)
    _draw_thrusts(section, site.obliquity, inch)
    label_axes(section)


def _dug_label(section: WallSection) -> str | None:
    """The legend's words for ground that lies below the top of the wall."""
    depth = section.case.get("excavation", 0)
    if depth >= section.scale:
        return "no soil against this face"
    return f"dug ground, {section.amount(depth, 'm')} down" if depth > 0 else None


def _draw_crack(section: WallSection, ground: Array, soil: Polygon) -> None:
    """Draw the depth that the tension crack reaches, if there is one."""
    depth = section.case.get("crack_depth", 0)
    if depth > 0:
        label = f"tension crack, {section.amount(depth, 'm', 4)} deep"
        if section.case["crack"] == FLOODED:
            label += ", flooded"
        lowered = ground - 1j * depth / section.scale
        line = section.line(lowered, color="0.25", linewidth=1, linestyle="--", label=label)
        line.set_clip_path(soil)


def _draw_concentrated_loads(section: WallSection, ground: Array, lift: float, inch: float) -> None:
    """Draw the line load and the point load, from above the spread loads' height ``lift``."""
    case = section.case
    # Their arrows differ in length, so that their labels do not collide.
    for name, units, inches in (("line", "kN/m", 0.32), ("point", "kN", 0.5)):
        if not case.get(f"{name}_load"):
            continue
        distance = case[f"{name}_setback"] / section.scale
        if distance < section.frame.right:
            (foot,) = on_ground(ground, np.array([distance]))
            tail = foot + 1j * (lift + inches * inch)
            section.draw_force(tail, foot)
            label = f"{name} load = {section.amount(case[f'{name}_load'], units)}"
            section.text(tail + 0.09j * inch, label, size=8, bbox=BACKING)


def _draw_thrusts(section: WallSection, obliquity: float, inch: float) -> None:
    """Draw the thrusts of the soil and of the water, where they act on the wall."""
    case = section.case
    gap = 0.09 * inch
    if 0 <= case["thrust_height"] <= case["H"]:
        tip = section.point_on_wall(case["thrust_height"])
        reach = 0.6 * inch * section.thrust_direction(obliquity)
        thrust = section.amount(case["thrust"], "kN/m", 5)
        label = f"soil's thrust $P$ = {thrust}, $K$ = {case['K']:.4g}{obliquity_words(obliquity)}"
        section.draw_thrust(tip, reach, gap, symbol="$P$", label=label, colour=THRUST)
    if case.get("water_thrust") and 0 <= case["water_height"] <= case["H"]:
        tip = section.point_on_wall(case["water_height"])
        label = f"water's thrust $U$ = {section.amount(case['water_thrust'], 'kN/m', 5)}"
        section.draw_thrust(tip, 0.36 * inch, gap, symbol="$U$", label=label, colour=WATER)
