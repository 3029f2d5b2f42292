"""Giving every dimension of a chart its place, or saying which one has none."""

from typing import NamedTuple

import xarray as xr

from ...schema.result import find_statistic, subject_of, units_of
from ...schema.sections import ChartSpec
from ...schema.spelling import parameter_named
from ...util.messages import InputError, either, warn
from ..level_names import setting_text
from ..reshaped import restored, with_values
from ..sampled_view import SampledView
from ..select import find_analysed, find_variables, in_numbers, positions_of
from ..uncertain import (
    OTHER_PARAMETER,
    PARAMETER,
    at_largest_size,
    has_pairs,
    in_one_triangle,
    names_of,
    select_parameters,
    statistics_in,
    with_named_pairs,
)
from ..view import SERIES, View
from .layout import Cut, Layout, Limits
from .plan import named_levels
from .sampled_subject import KINDS_OF_STATISTICS, drawn_statistics, sizes_to_draw

_MOST_HUES = 12
_MOST_STYLES = 6
_MOST_SURFACES = 12
_MOST_PANELS = 36
_MOST_PAGES = 500
_MOST_POINTS = 5_000_000
_KINDS_WITH_CURVES = ("line", "band", "histogram", "section")
# So many values of a dimension stand side by side without being asked to.
_MOST_UNASKED = 6


class _Subject(NamedTuple):
    """What a chart draws."""

    kind: str
    variables: list[str]
    # The name of each dimension that it is drawn along, after the role that messages give it.
    along: list[tuple[str, str]]


def lay_out(result: xr.Dataset, spec: ChartSpec, has_controls: bool = False) -> Layout:
    """The layout of a chart, checked against a result's form. No values are read.

    With controls, any number of pages is in order.
    """
    named = (spec.x, *spec.y, spec.hue, spec.style, spec.row, spec.column)
    result = restored(result, (*named, *spec.select, *spec.envelope))
    result = with_values(result, spec.value or spec.y)
    if spec.kind == "convergence":
        spec = spec.model_copy(update={"log": sorted({*spec.log, "x"})})
    else:
        result = at_largest_size(result, (*named, *spec.select, *spec.envelope))
    subject = _subject(result, spec)
    view = _view_of(result, subject, spec)
    along = tuple(view.dimension(role, name) for role, name in subject.along)
    if subject.kind == "contour" and along[-1] == "depth_ratio":
        along = along[::-1]
        spec = _with_axes_swapped(spec)
    roles = _roles(view, spec, subject.kind, along)
    hue, style, row, column = (roles.get(role) for role in ("hue", "style", "row", "column"))

    groups = {view.dimension("groups", name): lists for name, lists in spec.groups.items()}
    for dim in groups:
        if dim not in (row, column) or dim not in (hue, style):
            raise InputError(f"groups needs {dim} as both the row or column, and the hue or style.")
    panel_dims = [dim for dim in (row, column) if dim not in groups]
    pages = view.remaining([*along, hue, style, *panel_dims])
    if pages and not (spec.book or has_controls):
        example = setting_text(view, pages[0], 0)
        others = (
            "take an envelope over it, make a PDF book with a page for each, or write an HTML "
            "explorer"
        )
        places = "hue, style, row or column"
        if spec.kind == "section":
            others = "or make a PDF book with a page for each"
        if subject.kind == "faces":
            places = "row or column"
        raise InputError(
            f"The chart neither draws nor selects: {', '.join(pages)}. Give each a place "
            f"({places}), select one value, as in {example}, {others}."
        )
    rows, columns = (_cuts(view, dim, groups) for dim in (row, column))
    layout = Layout(view, spec, subject.kind, along, hue, style, rows, columns, pages)
    _check_size(layout, has_controls)
    if layout.kind == "contour":
        _check_contour_axes(layout)
    _check_options(layout)
    return layout


def _view_of(result: xr.Dataset, subject: _Subject, spec: ChartSpec) -> View:
    """The values that a chart shows. Second-order indices are shown once for each pair."""
    if not statistics_in(result):
        return View(result, subject.variables, spec)
    is_of_pairs = has_pairs(result, subject.variables)
    if is_of_pairs or subject.kind in KINDS_OF_STATISTICS:
        result, others = select_parameters(result, spec.select)
        spec = spec.model_copy(update={"select": others})
    if is_of_pairs:
        placed = (spec.x, *spec.y, spec.hue, spec.style, spec.row, spec.column)
        if OTHER_PARAMETER in names_of(result, placed):
            result = in_one_triangle(result)
        else:
            result = with_named_pairs(result)
    return SampledView(result, subject.variables, spec, subject.kind in ("indices", "morris"))


def _with_axes_swapped(spec: ChartSpec) -> ChartSpec:
    """The same chart with x down the page. Each key stays with the quantity it was given for."""
    other = {"x": "y", "y": "x", "both": "both", None: None}
    swapped = {
        "x": spec.y[0],
        "y": [spec.x],
        "xlim": spec.ylim,
        "ylim": spec.xlim,
        "xlabel": spec.ylabel,
        "ylabel": spec.xlabel,
        "log": [other[letter] for letter in spec.log],
        "share": other[spec.share],
    }
    return spec.model_copy(update=swapped)


def _roles(view: View, spec: ChartSpec, kind: str, along: tuple[str, ...]) -> dict[str, str]:
    """The dimension of each of hue, style, row and column that has one.

    Several variables take a free role, unless the user gave them one.
    """
    named = {"hue": spec.hue, "style": spec.style, "row": spec.row, "column": spec.column}
    roles = {role: view.dimension(role, name) for role, name in named.items() if name}
    units = {units_of(view.result[name]) for name in view.names}
    if kind in _KINDS_WITH_CURVES:
        preferred = ["hue", "style", "row", "column"]
    elif kind == "convergence":
        preferred = ["hue", "column", "row", "style"]
    elif kind in KINDS_OF_STATISTICS:
        preferred = ["hue", "column", "row"]
    else:
        preferred = ["column", "row"]
    for role in roles:
        if role not in preferred:
            raise InputError(f"A chart of kind {kind} takes no {role}: use {either(preferred)}.")
    free = [role for role in preferred if role not in roles]
    if kind in KINDS_OF_STATISTICS:
        roles |= _natural_roles(view, spec, [*roles.values(), *along], free)
    elif free and len(view.names) > 1 and SERIES not in (*roles.values(), *along):
        roles[free[0]] = SERIES
    shares_axis = kind != "section" and SERIES in (roles.get("hue"), roles.get("style"))
    if len(units) > 1 and shares_axis:
        raise InputError(
            f"{', '.join(view.names)} have different units, so they cannot share an axis. "
            f'Set row = "{SERIES}" to give each its own panels.'
        )
    return roles


def _natural_roles(
    view: View, spec: ChartSpec, placed: list[str], free: list[str]
) -> dict[str, str]:
    """Free roles for what a chart of statistics compares: parameters, models and design points.

    A book keeps its design points for its pages.
    """
    own = [dim for dim in (PARAMETER, "quantile") if dim in view.sizes]
    if len(view.names) > 1:
        own.append(SERIES)
    if not spec.book:
        own += [dim for dim, size in view.sizes.items() if 1 < size <= _MOST_UNASKED]
    has_one_unit = len({units_of(view.result[name]) for name in view.names}) == 1
    roles: dict[str, str] = {}
    for dim in dict.fromkeys(own):
        fitting = [role for role in free if role not in roles]
        if dim == SERIES and not has_one_unit:
            fitting = [role for role in fitting if role in ("row", "column")]
        if fitting and dim not in placed:
            roles[fitting[0]] = dim
    return roles


def _cuts(view: View, dim: str | None, groups: dict[str, list[list[object]]]) -> list[Cut]:
    """What each row, or each column, of panels shows: one value of ``dim``, or one group."""
    if dim is None:
        return [{}]
    if dim not in groups:
        return [{dim: [index]} for index in range(view.sizes[dim])]
    if not groups[dim] or not all(groups[dim]):
        raise InputError(f"groups has an empty list for {dim}.")
    levels = view.levels(dim)
    cuts = []
    for group in groups[dim]:
        values = group
        if dim != SERIES:
            values = [in_numbers(view.coordinate(dim), value) for value in group]
        cuts.append({dim: [i for value in values for i in positions_of(dim, levels, value)]})
    return cuts


def _subject(result: xr.Dataset, spec: ChartSpec) -> _Subject:
    """What the keys kind, x, y and value ask for."""
    kind = spec.kind
    x, y = spec.x, spec.y
    if kind == "section":
        # Only this kind imports the models.
        from .section_walls import section_subject

        drawn, names = section_subject(result, spec)
        # Unless the models have panels of their own, they are the faces of one wall.
        is_one_wall = drawn == "faces" and SERIES not in (spec.row, spec.column)
        return _Subject(drawn, names, [(kind, SERIES)] if is_one_wall else [])
    if kind in KINDS_OF_STATISTICS and not (spec.value and y):
        along = sizes_to_draw(result) if kind == "convergence" else PARAMETER
        if x and along not in names_of(result, [x]):
            warn(f"x has no effect on a chart of kind {kind}. Give {x} as hue, row or column.")
        return _Subject(kind, drawn_statistics(result, spec), [(kind, along)])
    if len(y) == 1 and _is_axis(result, y[0], spec):
        if parameter_named(y[0]) == "depth_ratio" and x not in result.dims:
            # A profile, asked for as it is drawn: with its values across the page.
            y = [x or "pressure"]
            x = spec.y[0]
        else:
            kind = "contour"
    if kind == "contour":
        if not x or len(y) != 1:
            raise InputError("A contour chart needs two parameters as x and y, and a value.")
        return _Subject(kind, spec.value or ["K"], [("y", y[0]), ("x", x)])
    if spec.value and y:
        raise InputError(
            "Give y or value, not both: value is for contours over parameters x and y."
        )
    if kind == "histogram" and x and x != "sample" and not y:
        y = [x]
    if kind == "histogram" and "sample" not in result.dims:
        raise InputError("A histogram needs a study with [sampling] that keeps its samples.")
    find = find_analysed if kind == "band" else find_variables
    names = [key for name in y or spec.value or ["K"] for key in find(result, name)]
    if kind == "histogram":
        return _Subject(kind, names, [("histogram", "sample")])
    if kind == "band":
        if "quantile" not in result.dims:
            raise InputError('A band needs a study with [sampling] method = "monte_carlo".')
        names = [_quantiles_of(result, name) for name in names]
    if x is None:
        x = _default_x(result[names[0]])
    if kind == "band":
        return _Subject(kind, names, [("band", "quantile"), ("x", x)])
    return _Subject(kind, names, [("x", x)])


def _default_x(variable: xr.DataArray) -> str:
    """Depth, for a profile. Any other chart must be told its x."""
    if "depth_ratio" not in variable.dims:
        raise InputError(f"The chart needs x, one of: {', '.join(map(str, variable.dims))}.")
    return "depth_ratio"


def _quantiles_of(result: xr.Dataset, name: str) -> str:
    """The variable that a band of this one draws."""
    subject = subject_of(result[name]) if name in result.data_vars else name
    found = find_statistic(result, subject, "quantile")
    if found is None:
        raise InputError(f"{name} has no quantiles, so it has no band.")
    return found


def _is_axis(result: xr.Dataset, name: str, spec: ChartSpec) -> bool:
    """Whether y names a dimension, or for contours a coordinate along one."""
    if name in result.data_vars:
        return False
    is_axis = name in result.dims or parameter_named(name) in result.dims
    return is_axis or (bool(spec.value) and name in result.coords)


def _check_size(layout: Layout, has_controls: bool) -> None:
    """Refuse a chart with more curves, panels, pages or points than can be read."""

    def check(count: int, most: int, what: str) -> None:
        if count > most:
            raise InputError(
                f"The chart would have {count:,} {what}, and at most {most:,} can be read. "
                "Select fewer values."
            )

    view = layout.view
    if layout.hue:
        check(view.sizes[layout.hue], _MOST_HUES, f"values of {layout.hue} as hue")
    if layout.style:
        check(view.sizes[layout.style], _MOST_STYLES, f"values of {layout.style} as style")
    if layout.kind == "section":
        most = max(len(list(layout.curves(cut))) for cut in layout.panels)
        check(most, _MOST_SURFACES, "slip surfaces in a panel")
    if layout.kind == "faces" and view.count(layout.along) > 2:
        raise InputError(
            f"A wall has two faces, and the section has {len(view.names)} models. Name an output "
            f'of two as y, among {view.names}, or draw each alone with column = "{SERIES}".'
        )
    check(len(layout.rows) * len(layout.columns), _MOST_PANELS, "panels")
    if not has_controls:
        check(view.count(layout.pages), _MOST_PAGES, "pages")
    check(view.count(layout.along), _MOST_POINTS, "points")


def _check_contour_axes(layout: Layout) -> None:
    """Refuse an axis along which there is nothing to interpolate."""
    view = layout.view
    for axis, dim in zip("yx", layout.along, strict=True):
        name = view.coordinate(dim).name if dim != SERIES else dim
        if view.sizes[dim] < 2 or view.levels(dim).dtype.kind not in "fiu":
            raise InputError(f"A contour chart needs at least two numbers along {dim}.")
        if view.is_scattered(dim):
            raise InputError(f"Contours along {name} would mislead: other parameters change too.")
        if axis in layout.spec.log and (view.levels(dim) > 0).sum() < 2:
            raise InputError(f'log = "{axis}" needs at least two values of {name} above zero.')


def _check_options(layout: Layout) -> None:
    """Refuse bad levels and limits, and warn of options without effect."""
    spec = layout.spec
    if spec.levels != sorted(set(spec.levels)):
        raise InputError("levels must rise from first to last.")
    for axis in "xy":
        # Reading the limits checks them.
        layout.limits(axis)
    if spec.levels and layout.kind != "contour":
        warn(f"levels has no effect on a chart of kind {layout.kind}: it is for contours.")
    if spec.log and layout.kind in ("histogram", "indices"):
        warn(f"log has no effect on a chart of kind {layout.kind}.")
    elif layout.along_letter in spec.log and layout.measured_by(layout.along_letter) is None:
        warn(f'log = "{layout.along_letter}" has no effect on an axis of names.')
    _check_named_levels(layout)
    if spec.share:
        _check_sharing(layout)


def _check_named_levels(layout: Layout) -> None:
    """Refuse a level that suits no value, and warn of one that the user's own limits hide."""
    limits = Limits() if layout.kind == "contour" else layout.limits(layout.value_letter)
    for position in layout.view.positions([SERIES]):
        for level in named_levels(layout, position):
            is_below = limits.low is not None and level.value < limits.low
            is_above = limits.high is not None and level.value > limits.high
            if is_below or is_above:
                warn(f"lines: {level.label} is not shown: it is outside {layout.value_letter}lim.")


def _check_sharing(layout: Layout) -> None:
    """Warn where `share` cannot give the panels one scale."""
    view = layout.view
    if len(layout.panels) == 1 and not layout.pages:
        warn("share has no effect on a chart of one panel.")
    units = dict.fromkeys(units_of(view.result[name]) or "no unit" for name in view.names)
    has_values = layout.kind not in ("contour", "section")
    shares_values = has_values and layout.value_letter in layout.shared_letters
    if shares_values and len(units) > 1:
        warn(f"share gives each unit a scale of its own: the panels have {' and '.join(units)}.")
