"""The setting of a real wall, which several drawings share: ground, layers, water and loads."""

import math

import numpy as np
from matplotlib.patches import Polygon

from earthsweep.kernels.choices import PASSIVE

from ...models.geometry.mechanisms import Case
from ...models.geometry.site import Site, Stratum
from ...schema.units import unit_in
from ...util.arrays import Array
from ..lettering import math_symbol
from .diagram import ROW_INCHES, spaced
from .notes import stated_properties
from .pen import BACKING, GROUND, SOIL, THIN, WATER
from .wall import WallSection

STRATUM_COLOURS = (SOIL, "#e6e0d2")
STRATUM_LABEL_INCHES = 2.3 * ROW_INCHES
# In wall heights, a depth that lies below the frame of any ordinary wall.
DEEP = 9


def ground_up_to(case: Case, site: Site, right: float) -> Array:
    """The corners of the ground over H, from the crest to this distance."""
    ground = np.array(site.ground) / case["H"]
    distances = np.unique([*ground.real[ground.real < right], right])
    return on_ground(ground, distances)


def on_ground(ground: Array, distances: Array) -> Array:
    """The points of the ground at these distances from the crest."""
    points: Array = distances + 1j * np.interp(distances, ground.real, ground.imag)
    return points


def load_distances(case: Case) -> list[float]:
    """For each load, the true distance from the crest that the drawing should reach."""
    distances = []
    if case["q"]:
        distances.append(case.get("q_setback", 0.0))
    if case.get("strip_load"):
        distances.append(case["strip_setback"] + case["strip_width"])
    for name in ("line", "point"):
        if case.get(f"{name}_load"):
            distances.append(case[f"{name}_setback"])
    return distances


def _tint_below(
    section: WallSection, depth: float, soil: Polygon, colour: str, alpha: float | None = None
) -> None:
    """Colour all the soil below a depth over H."""
    left, right = section.frame.left, section.frame.right
    floor = max(DEEP, -section.frame.bottom)
    corners = [left - 1j * depth, right - 1j * depth, right - 1j * floor, left - 1j * floor]
    section.fill(corners, colour, alpha=alpha).set_clip_path(soil)


def draw_strata(
    section: WallSection,
    strata: list[Stratum],
    soil: Polygon,
    inch: float,
    span: tuple[float, float] = (0.0, 1.0),
) -> None:
    """Draw the layers in alternate colours, and label them within a span of depths over H."""
    if not strata:
        return
    H = section.scale
    right = section.frame.right
    gap = STRATUM_LABEL_INCHES * inch
    # The label of a single soil stands low, clear of the wedge.
    middles = [(x.top + x.bottom) / 2 / H for x in strata] if len(strata) > 1 else [0.88]
    label_depths = spaced(middles, gap, span[0] + gap / 2, span[1] - gap / 2)
    for index, (stratum, label_depth) in enumerate(zip(strata, label_depths, strict=True)):
        if index > 0:
            top = stratum.top / H
            _tint_below(section, top, soil, STRATUM_COLOURS[index % 2])
            ends = np.array([section.frame.left, right]) - 1j * top
            section.line(ends, color=GROUND, linewidth=0.7).set_clip_path(soil)
        place = right - 0.06 * inch - 1j * label_depth
        section.text(place, _stratum_label(section, stratum), ha="right", size=7.5, bbox=BACKING)


def _stratum_label(section: WallSection, stratum: Stratum) -> str:
    """A layer's properties, on two lines if there are more than four."""
    settings = [
        f"{math_symbol(symbol)} = {section.amount(value, unit, 4)}"
        for symbol, value, unit in stated_properties(section.case, stratum)
    ]
    if len(settings) <= 4:
        return ", ".join(settings)
    split = len(settings) // 2
    if len(settings) < 8:
        split += 1
    return ", ".join(settings[:split]) + "\n" + ", ".join(settings[split:])


def draw_water(section: WallSection, soil: Polygon, inch: float) -> None:
    """Draw the water with its usual triangle, if it lies within the frame."""
    true_depth = section.case.get("water_depth", math.inf)
    depth = true_depth / section.scale
    if -depth > section.frame.bottom:
        _tint_below(section, depth, soil, WATER, alpha=0.1)
        ends = np.array([min(depth, 1) * section.heel.real, section.frame.right]) - 1j * depth
        name = "water table"
        if true_depth < section.case.get("excavation", 0):
            name = "standing water"
            floor = ends.real + 1j * section.frame.bottom
            # The soil hides all but what stands on it.
            section.fill([*ends, *floor[::-1]], WATER, alpha=0.2, zorder=0.9)
        label = f"{name}, {section.amount(true_depth, 'm')} down"
        section.line(ends, color=WATER, linewidth=1.3, label=label, zorder=2.4)
        triangle = ends[0] + 0.12 * inch * (2 + np.array([0, 0.6 + 1j, -0.6 + 1j]))
        section.fill(triangle, "white", edgecolor=WATER, zorder=3)


def draw_spread_loads(section: WallSection, ground: Array, inch: float) -> float:
    """Draw the surcharge and the strip load, and return the height that they take together."""
    case = section.case
    right = ground[-1].real
    length = 0.16 * inch

    def draw_arrows(near: float, far: float, lift: float) -> Array:
        far = min(far, right)
        distances = np.linspace(near, far, 2 + int((far - near) / (0.22 * inch)))
        feet = on_ground(ground, distances) + 1j * lift
        section.draw_spread_load(feet, length)
        section.line(feet + 1j * length, **THIN)
        return feet

    def write_label(place: complex, name: str, load: float) -> None:
        label = f"{name} = {section.amount(load, 'kPa')}"
        section.text(place + 0.3j * inch, label, size=8, bbox=BACKING)

    stacked = 0.0
    surcharge_start = case.get("q_setback", 0) / section.scale
    if case["q"] and surcharge_start < right:
        feet = draw_arrows(surcharge_start, right, lift=0)
        write_label(feet[-1] - 0.45 * inch, "$q$", case["q"])
        stacked += length
    if case.get("strip_load") and case["strip_setback"] / section.scale < right:
        near = case["strip_setback"] / section.scale
        far = near + case["strip_width"] / section.scale
        # A strip that overlaps the surcharge is drawn on top of it.
        feet = draw_arrows(near, far, lift=stacked if far > surcharge_start else 0)
        write_label(feet.mean(), "strip", case["strip_load"])
        stacked += length
    return stacked


def draw_shaking(section: WallSection, inch: float) -> None:
    """Draw kh and kv in the corner above the wall."""
    frame = section.frame
    corner = complex(frame.left + 0.45 * inch, frame.top - 0.3 * inch)
    is_passive = section.case.get("side") == PASSIVE
    section.draw_horizontal_shaking(corner, is_passive, 0.5 * inch, label_rise=0.14 * inch, size=8)
    section.draw_vertical_shaking(corner - 0.16j * inch, size=8)


def label_axes(section: WallSection) -> None:
    """Say what the two axes measure."""
    length = unit_in(section.system, "m")
    section.axes.set_xlabel(f"Distance from the top of the wall ({length})")
    section.axes.set_ylabel(f"Level ({length})")
