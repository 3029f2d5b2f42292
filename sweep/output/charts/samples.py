"""The printed panel of a sampled study's histograms."""

import numpy as np
from matplotlib.axes import Axes

from earthsweep.kernels import status

from ...schema.result import units_of
from ...util.arrays import Array
from ..figure_style import Keywords, rule_grid
from ..lettering import literal
from .layout import Cut, Layout
from .marks import draw_levels
from .panels import Legend, apply_limits, curves_of, line_keywords, value_label
from .plan import CAUTION_COLOUR, distinct_short_names

CAUTION_IN_SAMPLES = "caution in some samples"
_BINS = 80
_NAME_LETTERS = 40


def draw_histogram(axes: Axes, layout: Layout, cut: Cut) -> Legend:
    """Draw shares of all the samples, so that those without a value are missing from the area."""
    curves = list(curves_of(layout, cut))
    readings = [layout.view.read(curve.position, layout.along) for curve in curves]
    binned = np.concatenate([values[np.isfinite(values)] for values, _ in readings])
    if "x" in layout.shared_letters:
        # Shares can be compared between panels only if their bins are the same.
        units = units_of(layout.view.variable(curves[0].position))
        binned = np.array(layout.value_ranges.get(units, []))
    edges = _bin_edges(binned)
    names = distinct_short_names([curve.name for curve in curves], _NAME_LETTERS)
    remarks = []
    for curve, name, (values, flags) in zip(curves, names, readings, strict=True):
        counts, _ = np.histogram(values[np.isfinite(values)], edges)
        shares = 100 * counts / len(values)
        line = line_keywords(curve.style)
        outline = {key: line[key] for key in ("color", "linestyle", "linewidth")}
        axes.stairs(shares, edges, **outline, label=curve.name or "value")
        axes.stairs(shares, edges, color=curve.style.colour, fill=True, alpha=0.12)
        remarks += _flagged_shares(name, values, flags)
    if remarks:
        box = {"facecolor": CAUTION_COLOUR, "edgecolor": "none"}
        corner: Keywords = {"transform": axes.transAxes, "ha": "right", "va": "top"}
        if any((flags == status.CAUTION).any() for _, flags in readings):
            corner["gid"] = CAUTION_IN_SAMPLES
        axes.text(0.97, 0.95, literal("\n".join(remarks)), fontsize="small", bbox=box, **corner)
        axes.margins(y=0.1 + 0.1 * len(remarks))
    axes.set(xlabel=value_label(layout, curves[0].position), ylabel="Share of samples (%)")
    legend = draw_levels(axes, layout, curves[0].position, "x")
    apply_limits(axes, layout)
    rule_grid(axes)
    return legend


def _bin_edges(values: Array) -> Array:
    """The edges of a histogram's bins. Values that differ only by rounding share one."""
    if values.size and np.ptp(values) <= 1e-9 * abs(values).max():
        half_width = abs(float(values[0])) / 2 or 0.5
        return float(values[0]) + np.linspace(-half_width, half_width, _BINS)
    return np.histogram_bin_edges(values.astype(float), _BINS)


def _flagged_shares(name: str, values: Array, flags: Array) -> list[str]:
    """A line for each share of a histogram's samples that a reader must be told of."""
    prefix = f"{name}: " if name else ""
    masks = {
        "no value": np.isnan(values),
        "infinite": np.isinf(values),
        "caution": flags == status.CAUTION,
    }
    return [f"{prefix}{100 * x.mean():.3g}% {words}" for words, x in masks.items() if x.any()]
