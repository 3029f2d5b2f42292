"""A pressure diagram with its parts apart, and beside it their values at each break."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from ...models.geometry.site import BESIDE, Diagram
from ...schema.units import unit_in
from ...util.arrays import Floats
from .. import figure_style
from .pen import THRUST, WATER

# Hatches tell the parts apart in greyscale.
COLOUR_AND_HATCH = {
    "soil": (THRUST, ""),
    "loads": ("#8a6d00", "\\\\\\\\"),
    "shaking": ("#5b3fd0", "...."),
    "water": (WATER, "----"),
}
ROW_INCHES = 0.15


class Row(NamedTuple):
    """One row of the table beside a diagram."""

    depth: float
    cells: list[str]


def draw_diagram(axes: Axes, diagram: Diagram, system: str) -> None:
    """Draw the parts against the level, stacked so that the outer edge is their sum."""
    levels = -diagram.depths
    reached = np.zeros(len(diagram.depths))
    for name, part in diagram.parts.items():
        colour, hatch = COLOUR_AND_HATCH[name]
        tint: figure_style.Keywords = {
            "facecolor": (colour, 0.16),
            "edgecolor": (colour, 0.6),
            "linewidth": 0,
        }
        axes.fill_betweenx(levels, reached, reached + part, hatch=hatch, label=name, **tint)
        reached = reached + part
        axes.plot(reached, levels, color=colour, linewidth=1.1, label=f"_{name}")
    if len(diagram.parts) > 1:
        axes.plot(reached, levels, color="k", linewidth=1.3, label="total pressure")
    # A line load's spike would flatten the rest.
    typical = np.nanquantile(abs(reached), 0.95)
    peak = np.nanmax(abs(reached))
    if peak > 4 * typical > 0:
        axes.set_xlim(max(axes.get_xlim()[0], -2 * typical), 4 * typical)
    if np.nanmin(np.cumsum([*diagram.parts.values()], axis=0)) > -1e-6 * peak:
        axes.set_xlim(left=0)
    axes.set_xlabel(f"Horizontal pressure ({unit_in(system, 'kPa')})")
    figure_style.rule_grid(axes, skip="y")
    for depth in diagram.breaks:
        axes.axhline(-depth, color="0.55", linewidth=0.5, zorder=0.5)


def column_titles(diagram: Diagram) -> list[str]:
    """The titles of the table beside a diagram. Several parts have a total."""
    titles = ["depth", *diagram.parts]
    if len(diagram.parts) > 1:
        titles.append("total")
    return titles


def break_rows(diagram: Diagram) -> list[Row]:
    """The table's rows: one for each break, or two where the values jump."""
    H = diagram.depths[-1]
    columns = list(diagram.parts.values())
    if len(columns) > 1:
        columns.append(np.sum(columns, axis=0))
    # About four significant digits in the largest value.
    largest = max(np.nanmax(abs(columns[-1])), 1e-3)
    decimals = int(np.clip(3 - np.floor(np.log10(largest)), 0, 3))

    def row(depth: float, values: Iterable[float]) -> Row:
        return Row(depth, [f"{depth:.3f}", *(_cell(value, decimals) for value in values)])

    rows = []
    for depth in diagram.breaks:
        above = np.array([_reading(diagram.depths, x, depth, -BESIDE * H) for x in columns])
        below = np.array([_reading(diagram.depths, x, depth, BESIDE * H) for x in columns])
        rows.append(row(depth, above))
        jumps = abs(above - below) > 0.1 * 10.0**-decimals
        if jumps.any():
            rows.append(row(depth, np.where(jumps, below, above)))
    return rows


def _cell(value: float, decimals: int) -> str:
    """A pressure as the table writes it. Adding zero takes the sign from -0.0."""
    return "none" if np.isnan(value) else f"{round(value, decimals) + 0:.{decimals}f}"


def _reading(depths: Floats, values: Floats, depth: float, offset: float) -> float:
    """The value at a break, as it is approached from one side."""
    near, far = np.interp([depth + offset, depth + 2 * offset], depths, values)
    return float(2 * near - far)


def draw_values(axes: Axes, diagram: Diagram, row_height: float, system: str) -> None:
    """Draw a table whose rows stand at their depths, or as near as they can without overlap."""
    rows = break_rows(diagram)
    titles = column_titles(diagram)
    places = np.linspace(0.08, 0.99, len(titles) + 1)[1:]
    across = axes.get_yaxis_transform()
    depths = spaced([row.depth for row in rows], row_height, 0, diagram.depths[-1])

    def write(cells: Sequence[str], level: float, weight: str = "normal") -> None:
        for x, cell in zip(places, cells, strict=True):
            axes.text(
                x, level, cell, transform=across, ha="right", va="center", size=8, weight=weight
            )

    write(titles, 2.3 * row_height - depths[0], "bold")
    units = [unit_in(system, unit) for unit in ("m", *["kPa"] * (len(titles) - 1))]
    write(units, 1.3 * row_height - depths[0])
    for (depth, cells), row_depth in zip(rows, depths, strict=True):
        write(cells, -row_depth)
        axes.plot(
            [-0.03, 0.07],
            [-depth, -row_depth],
            color="0.55",
            lw=0.5,
            transform=across,
            clip_on=False,
        )
    axes.set_axis_off()


def spaced(wanted: Sequence[float], gap: float, low: float, high: float) -> list[float]:
    """The nearest rising places that are ``gap`` apart, and within the bounds if they fit."""
    from scipy.optimize import isotonic_regression

    steps = gap * np.arange(len(wanted))
    packed = isotonic_regression(np.subtract(wanted, steps)).x
    return list(np.maximum(np.minimum(packed, high - steps[-1]), low) + steps)
