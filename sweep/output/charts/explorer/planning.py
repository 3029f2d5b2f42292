"""Which outputs an explorer offers, and whether they fit in one file."""

import contextlib
from collections.abc import Sequence
from typing import NamedTuple

import xarray as xr

from ....schema.result import (
    FAILED_HIGH,
    FAILED_LOW,
    Role,
    output_of,
    role_of,
    short_name,
    statistic_of,
    with_roles,
)
from ....schema.sections import ChartSpec
from ....util.messages import InputError
from ...level_names import setting_text
from ...view import SERIES
from ...wording import one_line
from ..layout import Layout
from ..placing import lay_out

MOST_VALUES = 5_000_000
# Each point that no line joins is an element of the page.
MOST_LONE_POINTS = 50_000
_KINDS = ("line", "band", "contour")


class Explorer(NamedTuple):
    """The chart that was asked for, then the same chart of each other output."""

    layouts: list[Layout]
    # Outputs for which the file has no room.
    left_out: list[str]

    @property
    def title(self) -> str:
        return one_line(self.layouts[0].view.title)


def plan_explorer(result: xr.Dataset, spec: ChartSpec) -> Explorer:
    """Check an explorer against a result's form. No values are read."""
    if spec.kind not in _KINDS:
        raise InputError(f"HTML has lines, bands and contours. Draw {spec.kind} as PNG or PDF.")
    first = lay_out(result, spec, has_controls=True)
    _check_size(first)
    layouts = [first]
    left_out = []
    room = MOST_VALUES - _value_count(first)
    for name in _outputs(result, first.kind):
        # An output is passed over if it cannot be drawn so: it may not vary along x, for example.
        with contextlib.suppress(InputError):
            layout = lay_out(result, _showing(first, name), has_controls=True)
            if layout.along != first.along or layout.view.names == first.view.names:
                continue
            if _value_count(layout) > room or _lone_points(layout) > MOST_LONE_POINTS:
                left_out += _not_shown(name, layout, first)
            else:
                layouts.append(layout)
                room -= _value_count(layout)
    return Explorer(layouts, left_out)


def _not_shown(name: str, layout: Layout, first: Layout) -> list[str]:
    """What a reader loses with this output. The first chart may show some or all of it."""
    missing = [key for key in layout.view.names if key not in first.view.names]
    return [name] if missing == layout.view.names else missing


def _value_count(layout: Layout) -> int:
    return layout.view.count([*layout.view.sizes])


def _lone_points(layout: Layout) -> int:
    """How many points in view are drawn one by one, because no line joins them."""
    is_drawn_whole = layout.kind == "contour" or layout.is_joined
    return 0 if is_drawn_whole else layout.view.count([*dict.fromkeys(layout.placed)])


def _check_size(layout: Layout) -> None:
    """Refuse an explorer that a browser could not hold, and suggest what to select."""
    view = layout.view

    def check(count: int, most: int, what: str, dims: Sequence[str]) -> None:
        if count > most:
            sizes = ", ".join(f"{dim} ({view.sizes[dim]:,})" for dim in view.remaining([]))
            longest = max(dims, key=lambda dim: view.sizes[dim])
            raise InputError(
                f"The explorer would have {count:,} {what}, and the limit is {most:,}. Select "
                f"fewer values of {sizes}: for example, {setting_text(view, longest, 0)}."
            )

    check(_value_count(layout), MOST_VALUES, "values", layout.pages or layout.placed)
    check(_lone_points(layout), MOST_LONE_POINTS, "separate points in view", layout.along)


def _outputs(result: xr.Dataset, kind: str) -> list[str]:
    """The name of each output that a chart of this kind might show."""
    names = []
    for variable in with_roles(result).data_vars.values():
        role = role_of(variable)
        is_range = role == Role.FAILURES and output_of(variable) in (FAILED_LOW, FAILED_HIGH)
        if kind == "band":
            if statistic_of(variable) == "quantile":
                names.append(output_of(variable))
        elif role not in (Role.STATUS, Role.REASON) and not is_range:
            names.append(short_name(variable))
    return list(dict.fromkeys(names))


def _showing(layout: Layout, name: str) -> ChartSpec:
    """The same chart of another output, without what was said about the first one's values."""
    spec = layout.spec
    if layout.kind == "contour":
        return spec.model_copy(update={"value": [name], "levels": [], "lines": {}})
    axis = layout.value_letter
    dim = layout.along[-1]
    changes: dict[str, object] = {
        "y": [name],
        "value": [],
        f"{axis}lim": [],
        f"{axis}label": None,
        "lines": {},
        "log": [*set(spec.log) - {axis}],
    }
    x = dim if dim == SERIES else layout.view.coordinate(dim).name
    return spec.model_copy(update=changes | {"x": x})
