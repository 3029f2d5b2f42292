"""Fitting a panel's lettering to the size that the panel turns out to have."""

import itertools
import math
import re
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator

from ...util.messages import InputError, warn
from ..figure_style import is_ruled
from ..lettering import literal
from . import plan
from .layout import Layout

# The room along the axis that a name needs, in heights of its letters.
_UPRIGHT_ROOM = 1.1
_SLANTED_ROOM = 1.75
_SLANT_DEGREES = 40
_LEAST_POINTS = 6.0
# A line may break after a space or a Chinese letter, but not within mathematics or before a unit.
_MATHEMATICS = r"(?<!\\)\$[^$]+\$"
_BINDING_SPACE = r"\s(?=\([^\s()]*\)$|=)|(?<==)\s"
_WORD = re.compile(rf"(?:{_MATHEMATICS}|{_BINDING_SPACE}|[^\s\u2e80-\uffff])+\s*|.\s*")


def fit_lettering(axes: Axes, layout: Layout) -> bool:
    """Fit the names, labels and heading of a panel that has been laid out.

    Returns whether anything changed that needs other margins.
    """
    box = axes.get_window_extent()
    dpi = axes.figure.dpi
    ticks = plan.named_ticks(layout)
    if ticks:
        _fit_names(axes, layout, ticks, 72 * box.width / dpi)
    # A label may reach a little into the margins beside the panel.
    changes = [
        _fold(axes.xaxis.label, box.width + 0.3 * dpi),
        _fold(axes.yaxis.label, box.height + 0.3 * dpi),
        _fold(axes.title, box.width + 0.5 * dpi),
    ]
    return bool(ticks) or any(changes)


def write_names(axes: Axes, ticks: Sequence[plan.Tick]) -> None:
    """Write names under a panel, upright."""
    places = [tick.place for tick in ticks]
    names = [literal(tick.text) for tick in ticks]
    axes.set_xticks(places, names, rotation=90, ha="right", va="center", rotation_mode="anchor")


def _fit_names(axes: Axes, layout: Layout, ticks: Sequence[plan.Tick], points: float) -> None:
    """Slant the upright names under a panel so many points wide, or shrink them until all fit."""
    labels = axes.get_xticklabels()
    size = labels[0].get_fontproperties().get_size_in_points()
    longest = max(label.get_window_extent().height for label in labels) * 72 / axes.figure.dpi
    # Slanted names reach to the left, and take that much from the panel.
    overhang = longest * math.cos(math.radians(_SLANT_DEGREES))
    if (points - overhang) / len(ticks) >= _SLANTED_ROOM * size:
        for label in labels:
            label.set(rotation=_SLANT_DEGREES, va="top")
        return
    fitting_size = points / len(ticks) / _UPRIGHT_ROOM
    step = math.ceil(_LEAST_POINTS / fitting_size)
    if step > 1:
        write_names(axes, ticks[::step])
    count = layout.view.sizes[layout.along[-1]]
    if (step > 1 or len(ticks) < count) and not plan.only_counts(ticks):
        problem = f"The {count:,} names along {layout.along[-1]} do not fit"
        if layout.spec.size:
            raise InputError(f"{problem} size = {layout.size_text}. Widen it, or select fewer.")
        warn(f"{problem} the chart's width, so only some are printed. Select fewer at a time.")
    for label in axes.get_xticklabels():
        label.set_fontsize(min(size, step * fitting_size))


def _fold(label: Text, pixels: float) -> bool:
    """Break a label into lines of at most this length. Returns whether it was too long."""

    def length(text: str) -> float:
        label.set_text(text)
        box = label.get_window_extent()
        return box.height if label.get_rotation() else box.width

    whole = label.get_text()
    if length(whole) <= pixels:
        return False
    lines = [""]
    for word in _WORD.findall(whole.replace("\n", " ")):
        if lines[-1] and length((lines[-1] + word).rstrip()) > pixels:
            lines.append("")
        lines[-1] += word
    label.set_text("\n".join(line.rstrip() for line in lines))
    return True


def thin_numbers(axes: Axes) -> None:
    """Keep as many of the numbers along a panel's axes as stand clear of one another."""
    for letter, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
        if is_ruled(axes, letter):
            _thin(axis, clearance=(0.02 if letter == "x" else 0) * axes.figure.dpi)


def _thin(axis: Axis, clearance: float) -> None:
    """Keep every second or third number, zero among them, if they are closer than this."""
    places = list(axis.get_majorticklocs())
    boxes = [label.get_window_extent().padded(clearance) for label in axis.get_ticklabels()]
    for step in range(1, len(boxes)):
        first = places.index(0) % step if 0 in places else 0
        if not any(a.overlaps(b) for a, b in itertools.pairwise(boxes[first::step])):
            axis.set_major_locator(FixedLocator(places[first::step]))
            return
