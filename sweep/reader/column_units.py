"""The unit of a column, which may be stated in many places."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from ..inputs.number_text import converts, unit_in_text, why_not_converted
from ..inputs.unit_objects import warn_of_attribute
from ..schema import units
from ..schema.quantities import Parameter
from .cells import are_plain_digits, is_number, quoted
from .dataframe import NumberRows
from .doubtful_columns import DoubtfulColumns
from .table import InputTable
from .titles import split_title
from .unit_systems import check_system

# Where a remark may go on to name a unit: "all in feet", "Units: ft, psf" or "(mm)".
_STATEMENT = re.compile(
    r"(?i)(?:\bin |\bunits?\b|单位[为是]?|均?以|\(|^)[\s:：=,]*(?=([^.;()计]*))"
)
# The end of a title such as "q ton/m2", which is a unit although we may not know it.
_UNBRACKETED_UNIT = re.compile(r"(?<=[\s_,])[A-Za-z]+/(?:[cm]?m|ft|in|yd)\^?[23²³]?$")
# A stress or a unit weight in tons, which may be metric, short or long.
_TON_OVER_SIZE = re.compile(r"(?i)\bton(?:ne)?s?f? ?/ ?(?:m|ft)\^?([23²³])")
# The words that name a system of units, and the units that they imply.
_SYSTEMS = {
    r"(?i)\b(imperial|us customary|english units|us units)|units?\W+us\b": ("ft", "psf", "pcf"),
    r"\bSI\b|(?i:\bmetric\b)": ("m", "kPa", "kN/m3"),
}


class ColumnContent(NamedTuple):
    """What a column holds, and the unit of its bare numbers if that is stated."""

    quantity: Parameter
    unit: str = ""


def settle_unit(
    table: InputTable,
    column: int,
    quantity: Parameter,
    title_unit: str,
    doubtful: DoubtfulColumns,
    system: str,
) -> ColumnContent:
    """The column's content, with its unit. An unfit or a contradicted unit is doubtful."""
    unit = _stated_unit(table, column, quantity, title_unit)
    if unit and not converts(unit, quantity):
        doubtful.ask(column, _unit_question(unit, quantity))
    elif not unit and quantity.units != "1" and _has_bare_numbers(table, column):
        is_doubted = _doubt_by_remarks(table, column, quantity, doubtful)
        if not is_doubted:
            check_system(table, column, quantity, doubtful, system)
    read_as = replace(quantity, units=unit or quantity.units)
    warn_of_attribute(read_as, table.unit_attributes.get(table.header[column], ""), system)
    return ColumnContent(quantity, unit)


def _unit_question(unit: str, quantity: Parameter) -> str:
    """What to ask about a unit that is unknown, ambiguous or of another kind."""
    problem = why_not_converted(unit, quantity)
    if re.match(r"(?i)ton(ne)?s?f?(?![a-z])", unit):
        return (
            f"{problem} Which ton is it? Write the metric tonne as t, as in t/m2 or t/m3, and "
            "the short ton on a square foot as tsf."
        )
    if quantity.units == "1":
        return f'{problem} If these are pure numbers, map it to "{quantity.name} (-)".'
    return f"{problem} Which unit are these numbers in?"


def _stated_unit(table: InputTable, column: int, quantity: Parameter, title_unit: str) -> str:
    """The unit in the option ``columns``, or the title's, or that of a heading over it, or ""."""
    if column in table.mapped:
        if mapped_unit := split_title(table.mapped[column]).unit:
            return mapped_unit
        if quantity.units == "1" and not units.is_unit(title_unit):
            title_unit = ""
        elif not title_unit and (unknown := _UNBRACKETED_UNIT.search(table.header[column])):
            title_unit = unknown[0]
    if title_unit and title_unit not in units.DASHES:
        return title_unit
    for unit in table.heading_units.get(column, ()):
        # A heading such as (mPa) is kept, so that it is refused and not passed over.
        if converts(unit, quantity) or units.resembles(unit, quantity.units):
            return unit
    return ""


def _has_bare_numbers(table: InputTable, column: int) -> bool:
    return any(map(is_number, table.formatted_text(column)))


def _doubt_by_remarks(
    table: InputTable, column: int, quantity: Parameter, doubtful: DoubtfulColumns
) -> bool:
    """Doubt a column without a unit, if a remark names another than it would be read in.

    Returns whether it did.
    """
    for place, text in _remarks(table):
        ton = _TON_OVER_SIZE.search(text)
        if ton and units.resembles(f"kN/m{ton[1]}", quantity.units):
            problem = f"it has no unit, but {place} says {quoted(text)}, and"
            doubtful.ask(column, f"{problem} {_unit_question(ton[0], quantity)}")
            return True
        for unit in _units_in_remark(text):
            is_alike = units.resembles(unit, quantity.units)
            if is_alike and units.conversion_factor(unit, quantity.units) != 1:
                problem = (
                    f"it has no unit, so it would be read in {quantity.units}, "
                    f"but {place} says {quoted(text)}."
                )
                doubtful.add(column, problem, guess=f"{quantity.name} ({unit})")
                return True
    return False


def _remarks(table: InputTable) -> Iterator[tuple[str, str]]:
    """The place and the text of the title block, of the notes, and of a column of units."""
    for row in table.skipped[:200]:
        yield f"row {row.number}", row.text
    for column, title in enumerate(table.header):
        if re.fullmatch(r"(?i)(\w+[ _])?units?|单位", title):
            for text in list(dict.fromkeys(table.text(column)))[:20]:
                yield quoted(title), text


def _units_in_remark(text: str) -> Iterator[str]:
    """Each unit that a remark names, or implies by naming a system."""
    for pattern, implied in _SYSTEMS.items():
        if re.search(pattern, text):
            yield from implied
    for statement in _STATEMENT.findall(text):
        words = re.split(r"[\s,，、]+", statement.strip())
        for word in words:
            if word in ("and", "&"):
                continue
            # Among other words, "in" is no inch.
            if not units.is_unit(word) or (word.lower() in ("in", "t", "bar") and len(words) > 1):
                break
            yield word


def units_in_cells(table: InputTable, column: int) -> list[str]:
    """The units and forms that a column's cells bring with them."""
    if isinstance(table.rows, NumberRows):
        return []
    cells = table.shown(column)
    if are_plain_digits(cells):
        return []
    distinct = dict.fromkeys(cells)
    found = [unit_in_text(cell.replace(",", ".")) for cell in distinct if not is_number(cell)]
    return [unit for unit in dict.fromkeys(found) if unit]


def describe_reading(table: InputTable, contents: Mapping[int, ColumnContent]) -> str:
    """How each column was read, for a note."""
    return "; ".join(_describe(table, column, contents[column]) for column in sorted(contents))


def describe_names(table: InputTable, contents: Mapping[int, ColumnContent]) -> str:
    """What each column became. Unlike `describe_reading`, it looks at no cell."""
    return "; ".join(_became(table, i, contents[i].quantity) for i in sorted(contents))


def _became(table: InputTable, column: int, quantity: Parameter) -> str:
    """What one column became, as in "'Height' as H in m"."""
    text = f"{quoted(table.header[column])} as {quantity.name}"
    return text if quantity.units == "1" else f"{text} in {quantity.units}"


def _describe(table: InputTable, column: int, content: ColumnContent) -> str:
    """How one column was read, as in "'Height' as H in m, from ft"."""
    quantity = content.quantity
    text = _became(table, column, quantity)
    used = units_in_cells(table, column)
    is_mixed = bool(used) and _has_bare_numbers(table, column)
    if is_mixed or not used:
        used.append(content.unit or quantity.units)
    converted = [x for x in used if x != "1" and units.conversion_factor(x, quantity.units) != 1]
    if converted:
        text += f", from {' and '.join(used if is_mixed else converted)}"
    return text
