"""An explorer's values, words and plan, as the JSON that its scripts read."""

import base64
import zlib

import numpy as np
import xarray as xr

from ....schema.result import is_status, short_name, units_of
from ....util.arrays import Array, contiguous_steps, rectangles
from ...captions import CHART_LETTERS, notes_of
from ...lettering import axis_words, capitalised_name, folded
from ...level_names import inputs_at, level_names, setting_text
from ...select import FLAG_NAMES
from ...view import SERIES, View
from ...wording import one_line, typeset, unit_sign, with_unit
from .. import contour_plan, plan
from ..layout import Cut, Layout
from ..paper import usual_grid
from .planning import Explorer

JsonObject = dict[str, object]

_READ_AT_ONCE = 100_000
# A longer axis of numbers is named by the page itself.
_MOST_NAMED = 2000
# Walls or samples whose own parameters the page can state.
_MOST_DESCRIBED = 20_000
# What fits across a phone.
_LEGEND_LETTERS = 44


def contents(explorer: Explorer) -> JsonObject:
    """All that the page shows. Outputs share the dimensions that they have in common."""
    dimensions: dict[str, JsonObject] = {}
    for layout in explorer.layouts:
        for dim in layout.view.sizes:
            if dim not in dimensions and dim != SERIES:
                dimensions[dim] = _dimension(layout, dim)
    return {
        "title": explorer.title,
        "flags": FLAG_NAMES,
        "colours": {
            "caution": plan.CAUTION_COLOUR,
            "unsolved": plan.UNSOLVED_COLOUR,
            "contour": plan.CONTOUR_COLOUR,
        },
        "bandOpacity": plan.BAND_OPACITY,
        "axisMargin": plan.AXIS_MARGIN,
        "contourRule": _as_object(contour_plan.CONTOUR_RULE._asdict()),
        "dimensions": list(dimensions.values()),
        "outputs": [_output(layout) for layout in explorer.layouts],
        "leftOut": explorer.left_out,
    }


def _as_object(fields: JsonObject) -> JsonObject:
    """The fields with names as JavaScript spells them: most_steps becomes mostSteps."""
    renamed = {}
    for name, value in fields.items():
        first, *others = name.split("_")
        renamed[first + "".join(word.capitalize() for word in others)] = value
    return renamed


def _described(variable: xr.DataArray, name: str) -> JsonObject:
    """The words, symbol and units of a variable or a coordinate."""
    return {
        "name": name,
        "words": capitalised_name(variable),
        "axisWords": axis_words(variable),
        "symbol": variable.attrs.get("symbol", ""),
        "units": unit_sign(units_of(variable)),
    }


def _dimension(layout: Layout, dim: str) -> JsonObject:
    """A dimension's description, and its values as numbers, as names or as both."""
    view = layout.view
    levels = view.levels(dim)
    size = view.sizes[dim]
    coordinate = xr.DataArray(0, name=dim) if dim == SERIES else view.coordinate(dim)
    is_numeric = layout.is_numeric(dim)
    dimension = {"key": dim, "size": size, **_described(coordinate, str(coordinate.name))}
    if is_numeric:
        dimension["numbers"] = _packed(levels.astype(float))
    if not is_numeric or size <= _MOST_NAMED:
        names = level_names(view, dim, range(size))
        dimension["names"] = [one_line(with_unit(name, units_of(coordinate))) for name in names]
    if dim in layout.pages and size <= _MOST_DESCRIBED:
        dimension["ownInputs"] = [typeset(x) for x in inputs_at(view, dim, range(size))]
    if coordinate.name != dim and len(set(levels.tolist())) < size:
        # The values do not tell the points apart.
        dimension["points"] = [f"{dim} {number}" for number in view.result[dim].to_numpy()]
    return dimension


def _output(layout: Layout) -> JsonObject:
    """One output's values and flags, with the plan of its chart."""
    view = layout.view
    dims = [dim for dim in view.sizes if dim != SERIES]
    values, flags = _read(view, dims)
    variables = [view.result[name] for name in view.names]
    notes = notes_of(view, [*layout.placed, *layout.pages], layout.pages, CHART_LETTERS)
    notes += [*layout.gap_notes, plan.HOW_TO_READ[layout.kind]]
    value_titles = [plan.described_value(layout, {SERIES: i}) for i in range(len(variables))]
    return {
        "name": ", ".join(dict.fromkeys(map(short_name, variables))),
        "series": _dimension(layout, SERIES),
        "variables": [_described(variable, short_name(variable)) for variable in variables],
        "valueTitles": [_described(title, "") for title in value_titles],
        "kind": layout.kind,
        "dims": [SERIES, *dims],
        "along": layout.along,
        "panels": [_panel(layout, cut) for cut in layout.panels],
        "across": usual_grid(layout).across,
        "controls": layout.pages,
        "isDownward": layout.is_downward,
        "isJoined": layout.is_joined,
        "showsStatus": is_status(view.variable()),
        "log": layout.spec.log,
        "axes": _contour_axes(layout) if layout.kind == "contour" else _line_axes(layout, values),
        "band": plan.band_of(layout)._asdict() if layout.kind == "band" else None,
        "levels": layout.spec.levels,
        "notes": [one_line(typeset(note)) for note in notes],
        "values": _packed(values),
        "flags": _packed(flags),
    }


def _panel(layout: Layout, cut: Cut) -> JsonObject:
    """What a panel shows, with the style of each curve and of each entry of its legend."""
    view = layout.view
    curves = []
    for number, position in enumerate(layout.curves(cut)):
        marked = plan.marked_places(view.sizes[layout.along[-1]], number)
        curves.append(
            {
                "position": list(position.items()),
                "style": plan.curve_style(layout, position)._asdict(),
                "marked": list(marked),
            }
        )
    legend = [
        {
            "label": folded(
                typeset(setting_text(view, dim, index)).replace("\xa0", " "), _LEGEND_LETTERS
            ),
            "style": plan.curve_style(layout, {dim: index})._asdict(),
        }
        for dim in layout.curve_dims
        for index in cut.get(dim, range(view.sizes[dim]))
    ]
    return {"cut": list(cut.items()), "curves": curves, "legend": legend}


def _line_axes(layout: Layout, values: Array) -> JsonObject:
    """The plan of both axes of curves, by their letters."""
    highest = float(np.nanmax(values, initial=0)) if is_status(layout.view.variable()) else 0
    axes = {
        layout.along_letter: plan.along_axis(layout),
        layout.value_letter: plan.value_axis(layout, highest),
    }
    return {letter: _as_object(axis._asdict()) for letter, axis in axes.items()}


def _contour_axes(layout: Layout) -> JsonObject:
    """The plan of both axes of contours, by their letters."""
    axes: JsonObject = {}
    for letter in "xy":
        axis = contour_plan.contour_axis(layout, letter)
        nodes = layout.view.levels(layout.contour_dim(letter))[axis.order[axis.in_view]]
        axes[letter] = {
            "span": axis.span,
            "nodesInView": [float(nodes[0]), float(nodes[-1])] if nodes.size else None,
        }
    return axes


def _read(view: View, dims: list[str]) -> tuple[Array, Array]:
    """All values and flags, read in pieces because an envelope reads many more than it gives."""
    shape = [view.sizes[dim] for dim in dims]
    is_narrow = all(view.result[name].dtype == np.float32 for name in view.names)
    values = np.empty((len(view.names), *shape), np.float32 if is_narrow else np.float64)
    flags = np.empty(values.shape, np.uint8)
    for series in range(len(values)):
        for piece in rectangles(shape, contiguous_steps(shape, _READ_AT_ONCE)):
            position = dict(zip(dims, piece, strict=True)) | {SERIES: series}
            values[series][piece], flags[series][piece] = view.read(position, dims)
    return values, flags


def _packed(array: Array) -> JsonObject:
    """Every bit, deflated. The numbers' first bytes go together, and so on, which packs better."""
    little_endian = np.ascontiguousarray(array, array.dtype.newbyteorder("<"))
    planes = little_endian.reshape(-1).view(np.uint8).reshape(-1, array.itemsize).T
    text = base64.b64encode(zlib.compress(planes.tobytes(), 4)).decode()
    return {"width": array.itemsize, "deflated": text}
