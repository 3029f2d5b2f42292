"""A drawing of a real wall's mechanism, over a scale that shows the two bounds on its thrust."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from earthsweep.kernels.choices import PASSIVE

from ...models.geometry.flow import Bracket, Flow, shear_rate, velocities_at
from ...models.geometry.mechanisms import Case, heel
from ...models.geometry.site import Site
from ...schema.units import unit_in
from ...util.arrays import Array, Floats
from .. import figure_style
from .notes import meaning_notes
from .pen import SLIP, SOIL, THRUST, WALL, WATER, amount_in
from .setting import (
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
from .wall import Frame, WallSection

# Inches: the section's width and its usual greatest height, the room before the wall, above the
# ground and for the layers' labels, and the height of the scale of the bounds.
_WIDTH_INCHES = 8.2
_HEIGHT_INCHES = 4.8
_BEFORE_INCHES = 1.05
_ABOVE_INCHES = 0.62
_LABEL_INCHES = 2.25
_SCALE_INCHES = 0.5
_ARROW_INCHES = 0.24
_PIXELS_PER_INCH = 90
_BLUR_PIXELS = 2.0
# Soil that is slower than this share of the fastest counts as being at rest.
_AT_REST = 0.03
# It starts transparent, so that the layers show where the soil does not shear.
_SHEAR_COLOURS = LinearSegmentedColormap.from_list(
    "shear",
    [(0, "#fdd45c00"), (0.08, "#fdd45c00"), (0.3, "#fdb540b0"), (0.65, "#e2492b"), (1, "#650a2c")],
)
_HOLDS = "#d3e7d0"
_FAILS = "#f4d3d3"


def draw_bracket(
    case: Case, site: Site, bracket: Bracket, system: str, title: str, notes: Sequence[str]
) -> Figure:
    """The section with its mechanism, and under it the bounds if there are any."""
    frame, inch = _frame(case, site, bracket)
    heights = [frame.height / inch]
    has_bounds = bracket.safe > 0 or bracket.unsafe > 0
    # The inches that the axes' numbers and titles take.
    margins = 0.55
    if has_bounds:
        heights.append(_SCALE_INCHES)
        margins += 0.9
    with figure_style.style():
        figure = figure_style.new_figure(_WIDTH_INCHES + 1.5, sum(heights) + margins)
        panels = figure.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0]
        section = WallSection(panels[0], case, frame, system)
        _draw_section(section, site, bracket, inch)
        if has_bounds:
            _draw_bounds(panels[1], case, bracket, system)
        entries = list(zip(*panels[0].get_legend_handles_labels(), strict=True))
        figure_style.finish_figure(
            figure,
            [title],
            entries,
            [
                *_remarks(case, bracket, system),
                *site.remarks,
                *meaning_notes("limit_analysis", case),
                *notes,
            ],
        )
    return figure


def _remarks(case: Case, bracket: Bracket, system: str) -> list[str]:
    """The sentences that say what the mechanism is, and what the water adds."""
    remarks = []
    if bracket.flow is not None:
        if not bracket.flow.wall_velocity:
            meaning = "The ground fails in this mechanism with the wall at rest."
        elif math.isfinite(bracket.safe):
            meaning = "This mechanism gives the unsafe bound."
        else:
            meaning = "This is the worst mechanism that was found."
        remarks.append(f"{meaning} A slip line is drawn as a narrow band of shear.")
    elif bracket.safe == 0:
        remarks.append("Both bounds are zero: the soil stands, so there is no mechanism.")
    if case["water_thrust"] > 0:
        water = amount_in(system, case["water_thrust"], "kN/m", 4)
        total = amount_in(system, case["total_horizontal"], "kN/m", 4)
        remarks.append(f"The water adds {water}, so the safe total is {total}.")
    return remarks


def _moving_points(flow: Flow | None) -> Array:
    """The corners and the middles of sides at which the soil moves."""
    if flow is None:
        return np.empty(0, complex)
    at_corners = flow.velocities[:, :3]
    at_middles = (at_corners + np.roll(at_corners, -1, axis=1)) / 4 + flow.velocities[:, 3:] / 2
    middles = (flow.corners + np.roll(flow.corners, -1, axis=1)) / 2
    speeds = abs(np.hstack([at_corners, at_middles]))
    moving: Array = np.hstack([flow.corners, middles])[speeds > _AT_REST * _usual_speed(flow)]
    return moving


def _usual_speed(flow: Flow) -> float:
    """The speed of the faster soil, by area. A sliver at a fan's centre may be far faster."""
    sides = flow.corners[:, 1:] - flow.corners[:, :1]
    areas = (sides[:, 0].conjugate() * sides[:, 1]).imag
    speeds = abs(flow.velocities.mean(axis=1))
    order = np.argsort(speeds)
    swept = np.cumsum((areas * speeds)[order])
    return float(speeds[order][np.searchsorted(swept, 0.9 * swept[-1])])


def _frame(case: Case, site: Site, bracket: Bracket) -> tuple[Frame, float]:
    """The frame that holds the mechanism and the loads, and an inch of paper over H."""
    H = case["H"]
    points = np.append(_moving_points(bracket.flow), [0, heel(case)])
    loads = [distance / H for distance in load_distances(case)]
    reach = max(1.0, points.real.max(), *loads)
    # Enough is drawn below the heel to show a layer that starts just under it.
    bottom = max(points.imag.min() - 0.3, bracket.box.imag.min() - 0.08)
    levels = ground_up_to(case, site, reach).imag
    nearest = min(0.0, bottom * -heel(case).real)

    across = (reach - nearest) / (_WIDTH_INCHES - _BEFORE_INCHES - _LABEL_INCHES)
    inch = max(across, (levels.max() - bottom) / (_HEIGHT_INCHES - _ABOVE_INCHES))
    left = nearest - _BEFORE_INCHES * inch
    right = left + _WIDTH_INCHES * inch
    levels = ground_up_to(case, site, right).imag
    # The layers' labels stand under the ground at the right-hand edge.
    shown = sum(-stratum.top / H > bottom for stratum in site.strata)
    bottom = min(bottom, min(levels[-1], 0.0) - (shown + 0.3) * STRATUM_LABEL_INCHES * inch)
    return Frame(left, right, bottom, levels.max() + _ABOVE_INCHES * inch), inch


def _draw_section(section: WallSection, site: Site, bracket: Bracket, inch: float) -> None:
    """Draw the wall and all that is behind it. ``inch`` is an inch of paper, over H."""
    case = section.case
    frame = section.frame
    H = section.scale
    ground = ground_up_to(case, site, min(frame.right, bracket.box[-1].real))
    outline = np.concatenate([np.array(site.ground) / H, bracket.box[::-1]])
    soil = section.fill(outline, SOIL)
    deepest = -frame.bottom
    strata = [
        stratum._replace(bottom=min(stratum.bottom, deepest * H))
        for stratum in site.strata
        if stratum.top < deepest * H
    ]
    draw_strata(section, strata, soil, inch, span=(max(-ground[-1].imag, 0.0), deepest))
    draw_water(section, soil, inch)
    _draw_standing_water(section, ground)
    if bracket.flow is not None:
        _draw_flow(section, bracket, bracket.flow, soil, inch)
    section.line(
        bracket.box, color="0.35", linewidth=1.6, linestyle=(0, (4, 1.5)), label="rigid boundary"
    )
    section.draw_ground(ground)
    section.draw_wall(thickness=0.16 * inch)
    section.draw_height(inset=0.17 * inch)
    _draw_footing(section, ground, inch)
    draw_spread_loads(section, ground, inch)
    draw_shaking(section, inch)
    label_axes(section)
    section.axes.set_aspect("equal")


def _draw_standing_water(section: WallSection, ground: Array) -> None:
    """Tint the water that stands where the ground falls below the table."""
    level = -section.case.get("water_depth", math.inf) / section.scale
    if ground.imag.min() < level:
        x, y = section.scale * ground.real, section.scale * ground.imag
        section.axes.fill_between(
            x,
            y,
            section.scale * level,
            where=list(ground.imag <= level),
            interpolate=True,
            color=WATER,
            alpha=0.2,
            linewidth=0,
        )


def _draw_footing(section: WallSection, ground: Array, inch: float) -> None:
    """Draw the strip as the stiff slab that it is."""
    case = section.case
    if case["strip_load"]:
        near = case["strip_setback"] / section.scale
        base = on_ground(ground, np.linspace(near, near + case["strip_width"] / section.scale))
        section.fill([*base, *(base[::-1] + 0.06j * inch)], WALL, edgecolor="0.2", zorder=3)


def _draw_flow(
    section: WallSection, bracket: Bracket, flow: Flow, soil: Polygon, inch: float
) -> None:
    """Draw the rate of shear in colour, and the movement of the soil and the wall as arrows."""
    frame = section.frame
    spacing = inch / _PIXELS_PER_INCH
    x = np.arange(frame.left, frame.right, spacing)
    y = np.arange(frame.bottom, frame.top, spacing)
    velocities = velocities_at(flow, x, y)
    _draw_movement(section, flow, x + 1j * y[:, np.newaxis], velocities, inch)
    # The box is at rest, so that a slip along its floor or its far side shows too.
    floor = bracket.box[1:-1]
    is_under = y[:, np.newaxis] < np.interp(x, floor.real, floor.imag)
    is_box = is_under | (x > bracket.box[-1].real)
    rate = shear_rate(np.where(is_box, 0, velocities), spacing, _BLUR_PIXELS)
    _draw_shear(section, x, y, np.where(is_box, np.nan, rate), soil)


def _draw_shear(section: WallSection, x: Floats, y: Floats, rate: Floats, soil: Polygon) -> None:
    """Colour the soil by its rate of shear, and add the scale of the colours."""
    rates = np.sort(rate[np.isfinite(rate)])
    if not rates.any():
        return
    # The rate has no bound at a fan's centre, so a tenth of the shear lies beyond the colours.
    high = rates[np.searchsorted(np.cumsum(rates), 0.9 * rates.sum())]
    left, right, bottom, top = section.scale * np.array([x[0], x[-1], y[0], y[-1]])
    image = section.axes.imshow(
        np.nan_to_num(rate / high),
        extent=(left, right, bottom, top),
        origin="lower",
        cmap=_SHEAR_COLOURS,
        norm=PowerNorm(0.5, 0, 1),
        interpolation="bilinear",
        zorder=1.5,
    )
    image.set_clip_path(soil)
    key = section.axes.inset_axes((1.015, 0, 0.018, 1), facecolor=SOIL)
    bar = section.axes.figure.colorbar(image, key, label="Rate of shear, relative")
    bar.set_ticks([0, 0.1, 0.25, 0.5, 1], labels=["0", "0.1", "0.25", "0.5", "≥ 1"])


def _draw_movement(
    section: WallSection, flow: Flow, points: Array, velocities: Array, inch: float
) -> None:
    """Draw arrows in proportion to the velocity, on every so many pixels and before the wall."""
    step = round(_ARROW_INCHES * _PIXELS_PER_INCH)
    sparse = (slice(step // 2, None, step),) * 2
    usual = _usual_speed(flow)
    is_moving = abs(velocities[sparse]) > _AT_REST * usual
    places = section.scale * points[sparse][is_moving]
    shares = velocities[sparse][is_moving] / usual
    # The few fastest would cover their neighbours.
    arrows = 0.8 * _ARROW_INCHES * shares / np.maximum(abs(shares) / 1.3, 1)
    section.axes.quiver(
        places.real,
        places.imag,
        arrows.real,
        arrows.imag,
        color=SLIP,
        units="inches",
        scale_units="inches",
        scale=1,
        width=0.011,
        headwidth=4,
        pivot="middle",
        zorder=2.2,
    )
    label = "movement of the soil"
    section.axes.plot([], [], color=SLIP, linestyle="", marker=r"$\rightarrow$", ms=13, label=label)
    if flow.wall_velocity:
        middle = min(0.0, section.heel.real) / 2 - 0.48 * inch - 0.5j
        half = 0.2 * inch * flow.wall_velocity
        section.arrow(middle - half, middle + half, arrowstyle="-|>", color=SLIP, linewidth=2)
        section.text(middle + 0.22j * inch, "wall\nslides", color=SLIP, size=8)


def _draw_bounds(axes: Axes, case: Case, bracket: Bracket, system: str) -> None:
    """Draw a scale of the wall's force: where the soil holds, where it fails, and the gap."""
    low, high = sorted((bracket.safe, bracket.unsafe))
    end = 1.6 * high
    failure = "passive failure" if case["side"] == PASSIVE else "active failure"
    sides = [
        ("safe", bracket.safe, f"no {failure}", _HOLDS),
        ("unsafe", bracket.unsafe, failure, _FAILS),
    ]
    # An active wall holds the soil with more force, and a passive one breaks it with more.
    if case["side"] != PASSIVE:
        sides.reverse()
    stretches = [(0.0, low, "right", -6), (high, end, "left", 6)]
    for (name, bound, outcome, colour), (start, stop, align, shift) in zip(
        sides, stretches, strict=True
    ):
        axes.axvspan(start, stop, color=colour, linewidth=0)
        axes.axvline(bound, color=THRUST if name == "unsafe" else "#1d6b2f", linewidth=1.6)
        label = f"{name} bound: {amount_in(system, bound, 'kN/m', 4)}"
        label += f"\n{outcome} {'below' if shift < 0 else 'above'} this"
        # A bound that is next to zero has room for its label only inside the gap.
        if stop - start < 0.25 * end:
            align = "left"
            shift = -shift
        axes.annotate(
            label, (bound, 0.5), (shift, 0), textcoords="offset points", ha=align, va="center"
        )
    title = f"The true thrust lies between the bounds, whose gap is {case['gap']:.1%}"
    axes.set_title(f"\n{title}", weight="bold")
    axes.set(xlim=(0, end), ylim=(0, 1), yticks=[])
    axes.set_xlabel(f"Horizontal force between the wall and the soil ({unit_in(system, 'kN/m')})")
