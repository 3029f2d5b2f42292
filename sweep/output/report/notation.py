"""A report's page of notation: its symbols and units, what its values are, and the signs."""

import itertools
import math

import pypdf
import xarray as xr
from reportlab.platypus import Flowable, Paragraph

from ...schema.result import is_input, short_name, units_of
from ...schema.sections import Product
from ..lettering import capitalised_name
from ..pdf import fonts, styles
from ..pdf.pictures import Picture
from ..reshaped import restored
from ..view import View
from ..view_meaning import meaning_notes
from ..wording import unit_sign
from .parts import heading, ruled_list, sentences, words
from .planning import PlannedReport

_SIGNS = (
    "Every angle and load is drawn positive. H is the wall's vertical height, and P is the soil's "
    "thrust on it. The batter α is positive when the soil rests on the wall, and the slope β when "
    "the ground rises away from it. Wall friction δ drags the wall down when active, and up when "
    "passive. The surcharge q is per unit plan area. kh acts the adverse way: towards the wall "
    "when active, and away from it when passive. kv is positive upward, so soil of weight W "
    "weighs (1 - kv) W. Heights are measured up from the heel."
)
_COLUMNS = ["Symbol", "Meaning", "Unit"]
# In points. The columns of symbols and of units have this much more than their longest words.
_SPARE_WIDTH = 18
# The notation starts a page, unless this share of the present one is left.
_SHARE_OF_PAGE = 0.7


def notation(report: PlannedReport, signs: pypdf.PageObject) -> list[Flowable]:
    """The quantities that the report uses, and the drawing of the ``signs``."""
    width, height = report.paper.frame()
    views = [entry.view for entry in report.entries]
    return [
        *heading("Notation", room=_SHARE_OF_PAGE * height),
        _symbols(views, width),
        *map(sentences, _meanings(report)),
        words("Signs", styles.SUBHEADING),
        Picture(signs, width, height),
        sentences(_SIGNS),
    ]


def inputs_of(view: View) -> dict[str, xr.DataArray]:
    """The inputs that played a part in a view's values, those of an envelope too."""
    return {
        str(name): coordinate
        for name, coordinate in view.selected.coords.items()
        if is_input(name, coordinate) and view.is_decided_by(str(name))
    }


def _symbols(views: list[View], width: float) -> Flowable:
    """A list of the values and then the inputs, each once."""
    quantities = [view.result[name] for view in views for name in view.names]
    names = [short_name(variable) for variable in quantities]
    for view in views:
        inputs = inputs_of(view)
        quantities += inputs.values()
        names += inputs
    lines = dict.fromkeys(
        (x.attrs.get("symbol", ""), name, capitalised_name(x), unit_sign(units_of(x)))
        for name, x in zip(names, quantities, strict=True)
    )
    rows = [
        [_symbol_and_name(symbol, name), words(meaning, styles.CELL), words(unit, styles.CELL)]
        for symbol, name, meaning, unit in lines
    ]
    # The list runs down the left half of the page, and then down the right.
    half = math.ceil(len(rows) / 2)
    blank = [words("", styles.CELL) for _ in _COLUMNS]
    pairs = itertools.zip_longest(rows[:half], rows[half:], fillvalue=blank)
    for_names = min(_column_width([_COLUMNS[0], *names]), width / 5)
    for_units = min(_column_width([_COLUMNS[2], *(unit for *_, unit in lines)]), width / 10)
    widths = [for_names, width / 2 - for_names - for_units, for_units]
    return ruled_list(2 * _COLUMNS, [left + right for left, right in pairs], 2 * widths)


def _column_width(texts: list[str]) -> float:
    return max(fonts.text_width(text, styles.CELL.fontSize) for text in texts) + _SPARE_WIDTH


def _symbol_and_name(symbol: str, name: str) -> Paragraph:
    """A quantity's symbol, as headings and axes have it, and its name, as notes have it."""
    spellings = [fonts.symbol_markup(symbol, styles.CELL.fontSize)] if symbol else []
    if name != symbol:
        spellings.append(fonts.markup(name))
    return Paragraph(", ".join(spellings), styles.CELL)


def _meanings(report: PlannedReport) -> list[str]:
    """What the report's values are. One view of them all names the models that differ."""
    result = restored(report.result, ())
    shown = [name for entry in report.entries for name in entry.view.names]
    names = [name for name in shown if name in result.data_vars]
    return meaning_notes(View(result, names, Product())) if names else []
