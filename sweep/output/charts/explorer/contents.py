"""An explorer's values, words and plan, as the JSON that its scripts read."""

import base64
import zlib

import numpy as np
import xarray as xr

from earthsweep.kernels import status

from ....schema.result import is_status, short_name, units_of
from ....util.arrays import Array, contiguous_steps, rectangles
from ...captions import CHART_LETTERS, notes_of, users_notes, warning_notes
from ...lettering import capitalised_name
from ...level_names import inputs_at, level_names, setting_text, which_point
from ...select import FLAG_NAMES
from ...view import SERIES, View
from ...wording import one_line, typeset, unit_sign, with_unit
from .. import contour_plan, plan
from ..layout import Cut, Layout
from ..paper import usual_grid
from ..wall_inputs import input_behind
from . import subject
from .planning import Explorer

JsonObject = dict[str, object]

_READ_AT_ONCE = 100_000
# A longer axis of numbers is named by the page itself.
_MOST_NAMED = 2000
# Walls or samples whose own parameters the page can state.
_MOST_DESCRIBED = 20_000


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
        "reasons": {code: x.text for code, x in status.REASONS.items() if code != x.status},
        "colours": {
            "caution": plan.CAUTION_COLOUR,
            "unsolved": plan.UNSOLVED_COLOUR,
            "contour": plan.CONTOUR_COLOUR,
            "level": plan.LEVEL_COLOUR,
            "water": plan.WATER_COLOUR,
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
        if view.has_repeats(dim):
            dimension["names"] = [
                one_line(with_unit(name, units_of(coordinate))) + which_point(view, dim, index)
                for index, name in enumerate(names)
            ]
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
    notes = _notes(layout)
    shown_notes = notes if layout.spec.notes else _essential_notes(view, flags)
    is_contour = layout.kind == "contour"
    value_titles = [plan.described_value(layout, {SERIES: i}) for i in range(len(variables))]
    return {
        "name": ", ".join(dict.fromkeys(map(short_name, variables))),
        "key": ",".join(view.names),
        "shows": subject.what_is_shown(layout),
        "selected": subject.selected_settings(layout),
        "selectedInputs": subject.selected_inputs(layout),
        "enveloped": view.enveloped,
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
        "alongLetter": layout.along_letter,
        "valueLetter": None if is_contour else layout.value_letter,
        "shared": layout.shared_letters,
        "isJoined": layout.is_joined,
        "showsStatus": is_status(view.variable()),
        "log": layout.spec.log,
        "axes": _contour_axes(layout) if is_contour else _line_axes(layout, values),
        "axisTitles": {letter: _axis_title(layout, letter) for letter in "xy"},
        "namedLevels": [
            [level._asdict() for level in plan.named_levels(layout, position)]
            for position in view.positions([SERIES])
        ],
        "band": plan.band_of(layout)._asdict() if layout.kind == "band" else None,
        "levels": layout.spec.levels,
        "notes": [one_line(typeset(note)) for note in shown_notes],
        "allNotes": [one_line(typeset(note)) for note in notes],
        "values": _packed(values),
        "flags": _packed(flags),
        "reasons": _reasons(view, dims, flags),
        **_depths(layout),
    }


def _notes(layout: Layout) -> list[str]:
    """Every note under an output's chart."""
    notes = notes_of(layout.view, [*layout.placed, *layout.pages], layout.pages, CHART_LETTERS)
    notes += [*layout.gap_notes, plan.HOW_TO_READ[layout.kind]]
    cut_short = [x.full_text for x in plan.named_ticks(layout) if x.text != x.full_text]
    if cut_short:
        notes.append(f"Names in full: {'; '.join(cut_short)}.")
    return notes


def _essential_notes(view: View, flags: Array) -> list[str]:
    """The notes that are never left out: the user's own, the key to cautions, and warnings."""
    key = [plan.CAUTION_KEY] if (flags == status.CAUTION).any() else []
    return [*users_notes(view), *key, *warning_notes(view)]


def _axis_title(layout: Layout, letter: str) -> str | None:
    title = plan.axis_title(layout, letter)
    return None if title is None else one_line(title)


def _depths(layout: Layout) -> JsonObject:
    """The walls' heights and their water tables' depths over those, if a depth is in view."""
    depths: JsonObject = {"heights": None, "waterLevels": None}
    view = layout.view
    vertical = layout.contour_dim("y") if layout.kind == "contour" else layout.along[-1]
    # `select` may have left one depth.
    ratios = view.fixed().get("depth_ratio")
    has_depth = "depth_ratio" in view.sizes or ratios is not None
    heights = input_behind(view, "H") if has_depth else None
    if heights is not None:
        ratio = None if ratios is None else float(ratios)
        depths["heights"] = _field(view, heights) | {"units": units_of(heights), "ratio": ratio}
        water_depths = input_behind(view, "water_depth")
        if vertical == "depth_ratio" and water_depths is not None:
            depths["waterLevels"] = _field(view, water_depths / heights)
    return depths


def _field(view: View, values: xr.Variable) -> JsonObject:
    """An input over the dimensions in view. It is NaN where it differs along any other."""
    others = [dim for dim in values.dims if dim not in view.sizes]
    low, high = values.min(others, skipna=False), values.max(others, skipna=False)
    only = np.where(np.isclose(low, high, rtol=1e-9, atol=0), low, np.nan)
    return {"dims": list(low.dims), "values": _packed(only.astype(float))}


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
            "label": one_line(typeset(setting_text(view, dim, index))).replace("\xa0", " "),
            "entry": [dim, index],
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
        is_depth = letter == "y" and layout.contour_dim(letter) == "depth_ratio"
        axes[letter] = {"span": axis.span, "limits": layout.limits(letter), "isReversed": is_depth}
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


def _reasons(view: View, dims: list[str], flags: Array) -> JsonObject | None:
    """The reason behind each flag, if the result has any."""
    shape = flags.shape[1:]
    reasons = flags.astype(status.CODE_TYPE)
    for series in range(len(reasons)):
        for piece in rectangles(shape, contiguous_steps(shape, _READ_AT_ONCE)):
            position = dict(zip(dims, piece, strict=True)) | {SERIES: series}
            if flags[series][piece].any():
                reasons[series][piece] = view.read_reasons(position, dims)
    return None if (reasons == flags).all() else _packed(reasons)


def _packed(array: Array) -> JsonObject:
    """Every bit, deflated. The numbers' first bytes go together, and so on, which packs better."""
    little_endian = np.ascontiguousarray(array, array.dtype.newbyteorder("<"))
    planes = little_endian.reshape(-1).view(np.uint8).reshape(-1, array.itemsize).T
    text = base64.b64encode(zlib.compress(planes.tobytes(), 4)).decode()
    return {"width": array.itemsize, "deflated": text}
