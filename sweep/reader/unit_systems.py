"""A column without a unit, in a table whose other units are not of the study's system."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from ..inputs.number_text import unit_in_text
from ..schema import units
from ..schema.quantities import Parameter
from ..util.messages import warn
from .cells import is_number, quoted
from .doubtful_columns import DoubtfulColumns
from .table import InputTable
from .titles import split_title
from .usual_sizes import is_usual

_US_UNITS = (
    *("ft", "in", "yd", "psf", "ksf", "tsf", "psi", "pcf", "kcf"),
    *("lb/ft", "kip/ft", "lb", "kip"),
)
# Bars, pipes and concrete are specified in these, whatever the wall is measured in.
_TRADE_UNITS = ("in", "mm", "psi", "MPa")
_ROWS_SEARCHED = 20


class _Stated(NamedTuple):
    """A unit that a column states."""

    column: int
    unit: str


def check_system(
    table: InputTable, column: int, quantity: Parameter, doubtful: DoubtfulColumns, system: str
) -> None:
    """Ask for the unit of a bare column, if it may as well be in its neighbours' system.

    Where that reading is implausible or far-fetched, only warn.
    """
    kind = units.si_unit_of(quantity.units)
    if kind not in units.SIZE_UNITS or table.is_restated:
        return
    stated = list(_stated_units(table))
    foreign = [x for x in stated if _system_of(x.unit) != system]
    if not foreign:
        return
    bare = (cell for cell in set(table.formatted_text(column)) if is_number(cell))
    largest = max((abs(float(cell.replace(",", "."))) for cell in bare), default=0.0)
    if largest == 0:
        return

    telling = [x for x in foreign if x.column != column and not _is_incidental(table, x)]
    other, unit = (telling or foreign)[0]
    rival = units.unit_in(_system_of(unit), kind)
    problem = (
        f"it has numbers without a unit, but {quoted(table.header[other])} has the unit '{unit}'."
    )
    advice = (
        f'Put the unit in its title, or map it to "{quantity.name} ({rival})" '
        f'or "{quantity.name} ({quantity.units})".'
    )
    has_native_peer = any(
        units.si_unit_of(x.unit) == kind and x not in foreign and not _is_incidental(table, x)
        for x in stated
    )
    if table.file and telling and not has_native_peer and is_usual(largest, rival, quantity):
        doubtful.ask(column, f"{problem} Are they in {rival}, or in {quantity.units}? {advice}")
    else:
        reading = f"{problem} They are read in {quantity.units}, the study's unit. {advice}"
        warn(str(table.error_at(column, reading)))


def _stated_units(table: InputTable) -> Iterator[_Stated]:
    """The units of length, weight and load in the titles, in ``columns``, and in the first rows."""
    for column, title in enumerate(table.header):
        mapped_unit = split_title(table.mapped.get(column, "")).unit
        found = [mapped_unit or split_title(title).unit, *table.heading_units.get(column, ())]
        if not any(map(units.is_unit, found)):
            cells = itertools.islice(table.formatted_text(column), _ROWS_SEARCHED)
            # A name such as 2M or 1T is no measure.
            found = [x for x in map(unit_in_text, cells) if len(x) > 1 or x in ("m", "'")]
        for unit in dict.fromkeys(found):
            if units.si_unit_of(unit) in units.SIZE_UNITS:
                yield _Stated(column, unit)


def _system_of(unit: str) -> str:
    return units.US if _is_among(unit, _US_UNITS) else units.SI


def _is_incidental(table: InputTable, stated: _Stated) -> bool:
    """Whether a unit says little about the others. A survey has no columns of that kind."""
    return table.study_key != "deflection" and _is_among(stated.unit, _TRADE_UNITS)


def _is_among(unit: str, others: tuple[str, ...]) -> bool:
    """Whether this is one of these units, in any spelling."""
    return any(units.conversion_factor(unit, other) == 1 for other in others)
