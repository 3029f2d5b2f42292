"""The chart that an explorer opens on when its user does not say what to draw."""

import tomllib

import xarray as xr

from ....schema.sections import ChartSpec, validate_section
from ....util.messages import InputError, silently
from ...reshaped import restored
from .planning import plan_explorer

# These keys dress a chart, and do not say what it draws.
_DRESSING = {"name", "title", "note", "notes", "formats", "book", "page", "size"}


def first_view(result: xr.Dataset, asked: ChartSpec) -> ChartSpec:
    """The first of the study's own charts that an explorer can show, or else what was asked for.

    The study's charts count only if no key says what to draw.
    """
    given = asked.model_dump(exclude_unset=True)
    if asked.model_fields_set - _DRESSING:
        return asked
    faults = []
    for table in _recorded_charts(result):
        # The size is that of the printed chart.
        table.pop("size", None)
        try:
            spec = validate_section(ChartSpec, table | given, "the study's chart")
            with silently():
                plan_explorer(result, spec)
        except InputError as error:
            faults.append(f"Nor can it open on the study's chart '{table.get('name')}': {error}")
        else:
            return spec
    if faults:
        try:
            with silently():
                plan_explorer(result, asked)
        except InputError as error:
            raise InputError(f"{error} {faults[0]}") from None
    return asked


def _recorded_charts(result: xr.Dataset) -> list[dict[str, object]]:
    """The [[chart]] sections of the study, as its result holds them. Damaged ones are none."""
    with silently():
        # A joined result loses them, since their titles and notes are those of its first part.
        recorded = restored(result, ()).attrs.get("charts", "")
    try:
        tables = tomllib.loads(str(recorded)).get("chart")
    except tomllib.TOMLDecodeError:
        return []
    if not isinstance(tables, list):
        return []
    return [table for table in tables if isinstance(table, dict)]
