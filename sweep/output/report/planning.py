"""What a report binds and in which order, checked against the result's form."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import xarray as xr
from reportlab.lib.units import inch, mm

from ...models.model import Model
from ...schema.sections import ChartSpec, ReportSpec, TableSpec, file_stem
from ...schema.spelling import did_you_mean
from ...util.messages import InputError
from ..charts.layout import Layout
from ..charts.paper import arrange
from ..charts.writing import plan_chart
from ..pdf.document import Paper
from ..tables.planning import Table, plan_table
from ..tables.writing import check_paths
from ..view import View

# A chart may shrink so far to fit its page, and its notes can still be read.
_LEAST_SCALE = 0.9
# The room that a chart's legend, notes and caption usually need below its panels.
_LETTERING = 2.5 * inch

EntrySpec = ChartSpec | TableSpec


class Entry(NamedTuple):
    """A chart or a table of a report. Each kind is numbered from 1."""

    planned: Layout | Table
    number: int
    title: str

    @property
    def view(self) -> View:
        """The values that it shows."""
        return self.planned.view

    @property
    def label(self) -> str:
        """What the report calls it, such as 'Figure 2'."""
        kind = "Figure" if isinstance(self.planned, Layout) else "Table"
        return f"{kind} {self.number}"


class PlannedReport(NamedTuple):
    """A report that has been checked, and is ready to write."""

    result: xr.Dataset
    spec: ReportSpec
    entries: list[Entry]
    # The models that the entries rest on.
    models: list[Model]
    # The study's other charts and tables, in words.
    left_out: list[str]

    @property
    def paper(self) -> Paper:
        """The paper that it is set on."""
        return Paper(self.spec.page)

    @property
    def title(self) -> str:
        """The study's title."""
        return str(self.result.attrs["title"])


def plan_report(
    result: xr.Dataset,
    spec: ReportSpec,
    charts: Sequence[ChartSpec],
    tables: Sequence[TableSpec],
    models: Sequence[Model],
) -> PlannedReport:
    """Check a report of these charts and tables against a result's form."""
    specs: list[EntrySpec] = [*charts, *tables]
    if "order" in spec.model_fields_set:
        bound = _in_order(specs, spec.order)
    else:
        bound = [each for each in specs if not _is_only_explorer(each)]
    if not bound:
        raise InputError(
            "There is nothing to bind. It needs a [[table]], or a [[chart]] with a format other "
            "than html, and any order must name one."
        )
    entries = []
    for index, each in enumerate(bound):
        number = 1 + sum(type(earlier) is type(each) for earlier in bound[:index])
        entries.append(_plan_entry(result, each, number, Paper(spec.page)))
    used = {name for entry in entries for name in model_names(entry.view)}
    left_out = [_described(each) for each in specs if each not in bound]
    return PlannedReport(result, spec, entries, [x for x in models if x.name in used], left_out)


def model_names(view: View) -> set[str]:
    """The names of the models that a view's values rest on."""
    stated = (view.result[name].attrs.get("model", "") for name in view.names)
    return {name for names in stated for name in names.split(" and ") if name}


def _is_only_explorer(spec: EntrySpec) -> bool:
    return spec.suffixes == ["html"]


def _described(spec: EntrySpec) -> str:
    """An entry in words, such as "the chart 'active'"."""
    kind = "chart" if isinstance(spec, ChartSpec) else "table"
    return f"the {kind} '{spec.name}'"


def _in_order(specs: Sequence[EntrySpec], order: Sequence[str]) -> list[EntrySpec]:
    """The entries that ``order`` names. A chart comes before a table of the same name."""
    bound: list[EntrySpec] = []
    for typed in order:
        named = [each for each in specs if each.name.casefold() == file_stem(typed).casefold()]
        if not named:
            names = list(dict.fromkeys(each.name for each in specs))
            raise InputError(
                f"order names '{typed}', which is no [[chart]] or [[table]]."
                f"{did_you_mean(typed, names)} The study has: {', '.join(names) or 'none'}."
            )
        printable = [each for each in named if not _is_only_explorer(each)]
        if not printable:
            raise InputError(
                f"order names '{typed}', which is only an explorer and cannot be printed. "
                "Add pdf to its formats, or take it out of order."
            )
        if printable[0] in bound:
            raise InputError(
                f"order names '{typed}' twice. Once binds both a chart and a table of that name."
            )
        bound += printable
    return bound


def _plan_entry(result: xr.Dataset, spec: EntrySpec, number: int, paper: Paper) -> Entry:
    """Check one chart or table for the report's paper. An error says which it is about."""
    if spec.page not in (None, paper.name):
        raise InputError(
            f"page = '{paper.name}', but {_described(spec)} has page = '{spec.page}'. "
            "Give both the same page, or give only the report one."
        )
    # The study's title alone would give every entry the same line in the contents.
    title = spec.title or f"{result.attrs['title']} ({spec.name})"
    try:
        if isinstance(spec, ChartSpec):
            return Entry(_plan_figure(result, spec, paper), number, title)
        for_print = {"title": title, "page": paper.name, "formats": ["pdf"]}
        table = plan_table(result, spec.model_copy(update=for_print), is_printed=True)
        check_paths({"pdf": table}, [Path("table.pdf")])
        return Entry(table, number, title)
    except InputError as error:
        raise InputError(
            f"It cannot bind {_described(spec)}. {error} To leave it out, name the others in order."
        ) from None


def _plan_figure(result: xr.Dataset, spec: ChartSpec, paper: Paper) -> Layout:
    """A chart at its own size if that fits the paper, and otherwise arranged for a whole page."""
    # Its caption has the title.
    spec = spec.model_copy(update={"title": ""})
    layout = _layout(result, spec)
    if spec.size:
        _check_size(spec.size, paper)
        return layout
    arrangement = arrange(layout)
    width, height = paper.frame()
    is_too_wide = _LEAST_SCALE * arrangement.width * inch > width
    is_too_tall = _LEAST_SCALE * (arrangement.height * inch + _LETTERING) > height
    if is_too_wide or is_too_tall:
        return _layout(result, spec.model_copy(update={"page": paper.name}))
    return layout


def _layout(result: xr.Dataset, spec: ChartSpec) -> Layout:
    layout = plan_chart(result, spec, ["pdf"]).printed
    assert layout is not None
    return layout


def _check_size(size: Sequence[float], paper: Paper) -> None:
    """Refuse a chart's own size, in millimetres, if the paper has no room for it either way."""
    width, height = (_LEAST_SCALE * side * mm for side in size)
    frames = [paper.frame(sideways) for sideways in (False, True)]
    if not any(width <= across and height <= down for across, down in frames):
        across, down = paper.frame()
        raise InputError(
            f"size = [{size[0]:g}, {size[1]:g}] is too large for a page that has room for "
            f"{across / mm:.0f} by {down / mm:.0f} mm."
        )
