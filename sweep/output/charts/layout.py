"""The place of each dimension in a chart: on an axis, as a curve, as a panel or as a page."""

import functools
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ...schema.result import is_status, units_of
from ...schema.sections import ChartSpec
from ...util.messages import InputError
from ..captions import gaps_explained
from ..sampled_view import SampledView
from ..select import in_numbers
from ..view import View
from .wall_inputs import input_behind

_OPEN_ENDS = (None, "", -math.inf, math.inf)
_SMALL_WIDTH_MM = 150
_SMALL_HEIGHT_MM = 120

# For each dimension of a row or a column of panels, the positions that one panel shows.
Cut = dict[str, list[int]]


class Limits(NamedTuple):
    """The ends that a user gave an axis, with None for one that is left open."""

    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Layout:
    """The place of each dimension in a chart."""

    view: View
    spec: ChartSpec
    kind: str
    # The dimensions that one curve, contour plot or set of bars runs over. The last is the x's.
    # A section has none.
    along: tuple[str, ...]
    hue: str | None
    style: str | None
    rows: list[Cut]
    columns: list[Cut]
    # The dimensions that get a page of a book for each value, or a control in an explorer.
    pages: list[str]

    @property
    def placed(self) -> list[str]:
        """The dimensions that vary on one page."""
        return [*self.along, *self.curve_dims, *self.rows[0], *self.columns[0]]

    @functools.cached_property
    def gap_notes(self) -> list[str]:
        """Why values are missing. It reads them all, so a book's pages share it."""
        return gaps_explained(self.view)

    @property
    def sampled(self) -> SampledView:
        """The view, in a chart that only a sampled result can have."""
        assert isinstance(self.view, SampledView)
        return self.view

    @functools.cached_property
    def parameter_order(self) -> list[int]:
        """The parameters in one order for all panels and pages, the most influential first.

        Each analysis has an equal say, whatever its unit.
        """
        view = self.view
        influence = np.zeros(view.count(self.along))
        is_taken = np.zeros(len(influence), bool)
        for position in view.positions([dim for dim in view.sizes if dim not in self.along]):
            values, _ = view.read(position, self.along)
            is_taken |= np.isfinite(values)
            known = np.where(np.isfinite(values), values, 0)
            influence += known / (abs(known).sum() or 1)
        return [int(index) for index in np.lexsort((-influence, ~is_taken))]

    @property
    def takes_log(self) -> bool:
        """Whether its values can be on a logarithmic axis."""
        return self.kind in ("line", "band", "morris", "convergence")

    @property
    def curve_dims(self) -> list[str]:
        """The dimensions that tell the curves of one panel apart."""
        return [dim for dim in (self.hue, self.style) if dim]

    @property
    def panels(self) -> list[Cut]:
        """What each panel shows, row by row."""
        return [row | column for row in self.rows for column in self.columns]

    def curves(self, cut: Cut) -> Iterator[dict[str, int]]:
        """Each curve of a panel, by its positions on the hue and the style."""
        ranges = (cut.get(dim, range(self.view.sizes[dim])) for dim in self.curve_dims)
        return (dict(zip(self.curve_dims, x, strict=True)) for x in itertools.product(*ranges))

    @property
    def is_downward(self) -> bool:
        """Whether curves run down the page, with their values across it."""
        return self.kind in ("line", "band") and self.along[-1] == "depth_ratio"

    @property
    def along_letter(self) -> str:
        """The axis that curves run along: "x", or "y" for depth."""
        return "y" if self.is_downward else "x"

    @property
    def value_letter(self) -> str:
        """The axis of the values of curves, histograms or bars."""
        is_across = self.is_downward or self.kind in ("histogram", "indices", "morris")
        return "x" if is_across else "y"

    @property
    def shared_letters(self) -> str:
        """The axes on which all panels have one scale."""
        return "xy" if self.spec.share == "both" else self.spec.share or ""

    @property
    def is_small(self) -> bool:
        """Whether the user's size calls for the small lettering of a journal."""
        size = self.spec.size
        return bool(size) and (size[0] < _SMALL_WIDTH_MM or size[1] < _SMALL_HEIGHT_MM)

    @property
    def size_text(self) -> str:
        """The user's size, for a message."""
        return f"[{', '.join(f'{side:g}' for side in self.spec.size)}]"

    @functools.cached_property
    def value_ranges(self) -> dict[str, list[float]]:
        """For each unit, the least and the greatest finite value of every curve on every page."""
        view = self.view
        ranges: dict[str, list[float]] = {}
        for position in view.positions([dim for dim in view.sizes if dim not in self.along]):
            values, _ = view.read(position, self.along)
            known = values[np.isfinite(values)]
            if known.size:
                ends = ranges.setdefault(units_of(view.variable(position)), [])
                ends += [float(known.min()), float(known.max())]
        return ranges

    def contour_dim(self, axis: str) -> str:
        """The dimension on the axis "x" or "y" of a contour plot."""
        y_dim, x_dim = self.along
        return x_dim if axis == "x" else y_dim

    def is_numeric(self, dim: str) -> bool:
        """Whether a dimension's values measure something, and do not only name or count."""
        is_number = self.view.levels(dim).dtype.kind in "fiu"
        return is_number and self.view.coordinate(dim).name != "case"

    @property
    def is_joined(self) -> bool:
        """Whether a line between neighbouring points means anything."""
        view = self.view
        dim = self.along[-1]
        return self.is_numeric(dim) and not (view.is_scattered(dim) or is_status(view.variable()))

    @property
    def length_unit(self) -> str:
        """The unit of the walls' height, or nothing if they have no size."""
        heights = input_behind(self.view, "H")
        is_sized = input_behind(self.view, "gamma") is not None
        return units_of(heights) if heights is not None and is_sized else ""

    def measured_by(self, axis: str) -> xr.DataArray | None:
        """What the axis "x" or "y" shows, or None where it has names."""
        view = self.view
        if self.kind == "contour":
            return view.coordinate(self.contour_dim(axis))
        if self.kind == "section":
            return xr.DataArray(0.0, name=f"{axis}lim", attrs={"units": self.length_unit or "1"})
        if self.kind == "histogram":
            return view.variable() if axis == "x" else xr.DataArray(0.0, name="share")
        if axis == self.value_letter or self.kind == "morris":
            return view.variable()
        return view.coordinate(self.along[-1]) if self.is_numeric(self.along[-1]) else None

    def limits(self, axis: str) -> Limits:
        """The ends that the user gave the axis "x" or "y", as numbers in its unit."""
        key = f"{axis}lim"
        typed = self.spec.xlim if axis == "x" else self.spec.ylim
        if not typed:
            return Limits()
        measure = self.measured_by(axis)
        if measure is None:
            raise InputError(f"{key} needs an axis of numbers. Use select to leave some out.")
        problem = f"{key} = {typed} must be a low and a high end, such as [0, 5]."
        try:
            numbers: list[Any] = [in_numbers(measure, end) for end in typed]
            low, high = (None if x in _OPEN_ENDS else float(x) for x in numbers)
        except (TypeError, ValueError):
            raise InputError(problem) from None
        ends = [x for x in (low, high) if x is not None]
        if not all(map(math.isfinite, ends)) or ends != sorted(set(ends)):
            raise InputError(problem)
        if axis in self.spec.log and min(ends, default=1) <= 0:
            raise InputError(f"{key} = {typed} must be above zero on a logarithmic axis.")
        return Limits(low, high)
