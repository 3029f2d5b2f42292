"""The rows of an XLSX sheet, with what its formats, merges and formulas add to their values.

openpyxl streams the cells. Its streaming mode skips merges and hidden rows, and cannot tell an
uncomputed formula from an empty cell, so those are looked up in the sheet's XML.
"""

import bisect
import contextlib
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ..schema.spelling import match_name
from ..util.messages import InputError, InputWarning, warn
from ..util.text import size_text
from .account import record
from .cells import STRUCK, UNCOMPUTED, Row, cell_text, first_few, is_number, is_value, quoted
from .number_formats import shown_number, shown_text
from .struck_text import (
    STRUCK_START,
    standing_text,
    whole_text,
    with_struck_runs_marked,
    without_struck,
)

_LARGEST_UNPACKED = 300_000_000
# The built-in number formats up to this one only round digits and group them.
_LAST_PLAIN_FORMAT = 4
_TAG = rb"<(?:\w+:)?"
_MERGE = re.compile(_TAG + rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_HIDDEN = re.compile(_TAG + rb'(row|col) ([^<>]*\bhidden="(?:1|true)"[^<>]*)>')
_FORMULA = re.compile(
    _TAG + rb"c ([^<>]*)>\s*" + _TAG + rb"f\b[^<>]*(?:/>|>[^<]*</[\w:]+>)\s*"
    rb"(?:" + _TAG + rb"v>([^<]*))?"
)
# A workbook stores a control character, such as the return in a line break, as _x000D_.
_ESCAPED_CONTROL = re.compile(r"_x00[01][0-9A-Fa-f]_\n?")


class Workbook:
    """An open XLSX file."""

    def __init__(self, content: bytes, path: Path) -> None:
        """Open the file, unless it would unpack to too much."""
        import openpyxl

        archive = zipfile.ZipFile(io.BytesIO(content))
        unpacked = sum(entry.file_size for entry in archive.infolist())
        if unpacked > _LARGEST_UNPACKED:
            raise InputError(
                f"{path} unpacks to {size_text(unpacked)}, and the limit is "
                f"{size_text(_LARGEST_UNPACKED)}. Split it, or save it as CSV."
            )
        self._name = path.name
        marked = with_struck_runs_marked(content)
        book = openpyxl.load_workbook(io.BytesIO(marked), read_only=True, data_only=True)
        # Whether no cell can show anything but its value.
        self._is_plain = marked is content and not any(
            style.numFmtId > _LAST_PLAIN_FORMAT or book._fonts[style.fontId].strike
            for style in book._cell_styles
        )
        self._conditional_styles = book._differential_styles.styles
        self._sheets_by_title: dict[str, Any] = {sheet.title: sheet for sheet in book.worksheets}
        # A program that cannot compute formulas stores zeros, and asks for this.
        settings = (archive.read(x) for x in archive.namelist() if x.endswith("workbook.xml"))
        self._zeros_are_uncomputed = any(
            re.search(rb'fullCalcOnLoad="(1|true)"', x) for x in settings
        )

    def choose_sheet(self, asked: str | None, score: Callable[[Iterator[Row]], int]) -> str:
        """The sheet asked for, or the one visible sheet whose rows ``score`` best.

        A score of 1 is for a sheet that has numbers, but no title that we know.
        """
        if asked is not None:
            return match_name(f"sheet of {self._name}:", asked, self._sheets_by_title)
        scores = {title: score(_rows(sheet)) for title, sheet in self._sheets_by_title.items()}
        visible = [
            title for title in scores if self._sheets_by_title[title].sheet_state == "visible"
        ]
        hidden = [title for title in scores if title not in visible and scores[title] > 1]
        best = max((scores[title] for title in visible), default=0)
        fitting = [title for title in visible if scores[title] == best]
        if hidden and best <= 1:
            raise InputError(
                f"{self._name} has such a table only on the hidden {_list_sheets(hidden)}. To read "
                f'that, give sheet = "{hidden[0]}". To read another, name its titles in columns.'
            )
        if best and len(fitting) > 1:
            raise InputError(
                f"{self._name} has such a table on the {_list_sheets(fitting)}. Choose one, as in "
                f'sheet = "{fitting[0]}".'
            )
        chosen = (fitting or [*scores])[0]
        others = [title for title in scores if title != chosen and scores[title] > 1]
        if others and best:
            unread = _list_sheets(others)
            if others == hidden:
                unread = f"hidden {unread}"
            record(f"Note: in {self._name}, read '{chosen}' and not the {unread}.")
        return chosen

    def other_sheets(self, chosen: str) -> list[str]:
        """The titles of the sheets but this one."""
        return [title for title in self._sheets_by_title if title != chosen]

    def rows(self, title: str, most: int) -> list[Row]:
        """Up to this many of the rows that hold anything."""
        sheet = self._sheets_by_title[title]
        with sheet._get_source() as stream:
            xml = stream.read()
        revised: list[str] = []
        uncomputed = self._uncomputed(xml)
        is_plain = self._is_plain and not uncomputed
        all_rows = _plain_rows(sheet) if is_plain else _rows(sheet, uncomputed, revised)
        filled = (row for row in all_rows if row.cells)
        rows = list(itertools.islice(filled, most))
        _spread_merges(rows, xml)
        rows = without_struck(rows, self._name)
        if revised:
            record(f"Note: in {self._name}, read without its struck part: {first_few(revised)}.")
        self._mention_hidden(xml, {row.number for row in rows})
        self._warn_of_conditional_formats(xml)
        return rows

    def _warn_of_conditional_formats(self, xml: bytes) -> None:
        """Warn of a rule that may strike cells or change their unit, which we cannot evaluate."""
        for index, style in enumerate(self._conditional_styles):
            strikes = style.font is not None and style.font.strike
            reformats = style.numFmt is not None and shown_number("1", style.numFmt.formatCode)
            if (strikes or reformats) and re.search(rb'cfRule [^<>]*dxfId="%d"' % index, xml):
                effect = "strike cells through" if strikes else "change the unit that cells show"
                warn(
                    f"In {self._name}, conditional formatting may {effect}. "
                    "It is not applied: every cell is read as it is without it."
                )

    def _uncomputed(self, xml: bytes) -> dict[int, list[int]]:
        """By row, the columns of the formulas that have no stored value."""
        from openpyxl.utils import coordinate_to_tuple

        found: dict[int, list[int]] = {}
        # This search is much quicker than the full one.
        if not re.search(rb"[<:]f[ >]", xml):
            return found
        for match in _FORMULA.finditer(xml):
            attributes, value = match.groups()
            is_stub = value == b"0" and self._zeros_are_uncomputed
            place = re.search(rb'\br="(\w+)"', attributes)
            if place and (is_stub or not value) and b't="str"' not in attributes:
                row, column = coordinate_to_tuple(place[1].decode())
                found.setdefault(row, []).append(column - 1)
        return found

    def _mention_hidden(self, xml: bytes, filled: set[int]) -> None:
        """Note the hidden columns, and the hidden rows among the ``filled`` ones."""
        if b"hidden=" not in xml:
            return
        places = []
        for tag, attributes in _HIDDEN.findall(xml):
            match = re.search(rb'\b(?:r|min)="(\d+)"', attributes)
            if match is None:
                continue
            number = int(match[1])
            if tag == b"col":
                places.append(f"column {number}")
            elif number in filled:
                places.append(f"row {number}")
        if places:
            record(f"Note: in {self._name}, hidden but read like the rest: {first_few(places)}.")


@contextlib.contextmanager
def open_workbook(content: bytes, path: Path) -> Iterator[Workbook]:
    """Open a workbook, and report any damage as an InputError.

    Cells are parsed as they are read, so damage can show at any time.
    """
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield Workbook(content, path)
    except (InputError, InputWarning):
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged file provokes
        raise InputError(f"{path} is not a readable XLSX file ({error}).") from None


def _list_sheets(titles: list[str]) -> str:
    noun = "sheets" if len(titles) > 1 else "sheet"
    return f"{noun} " + ", ".join(f"'{title}'" for title in titles)


def _plain_rows(sheet: Any) -> Iterator[Row]:
    """The rows of a sheet whose styles add nothing, which are quicker to read without them."""
    sheet.reset_dimensions()
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        texts = list(map(cell_text, values))
        if "_x00" in "".join(texts):
            texts = [cell_text(_ESCAPED_CONTROL.sub("\n", text)) for text in texts]
        while texts and not texts[-1]:
            texts.pop()
        yield Row(number, texts)


def _rows(
    sheet: Any, uncomputed: dict[int, list[int]] | None = None, revised: list[str] | None = None
) -> Iterator[Row]:
    """The rows of an openpyxl sheet, with the ``uncomputed`` cells marked.

    The list ``revised`` gains the place of each cell that is read without a struck part.
    """
    # Some programs record a sheet's size wrongly, which would cut rows off.
    sheet.reset_dimensions()
    # By the number of a style: whether it is struck, and its number format.
    styles: dict[int, tuple[bool, str]] = {}
    for number, cells in enumerate(sheet.iter_rows(), 1):
        texts = [cell_text(cell.value) for cell in cells]
        formatted = {}
        for column, cell in enumerate(cells):
            text = texts[column]
            if not text:
                continue
            if cell._style_id not in styles:
                styles[cell._style_id] = (bool(cell.font.strike), cell.number_format)
            is_struck, number_format = styles[cell._style_id]
            if "_x00" in text:
                text = texts[column] = cell_text(_ESCAPED_CONTROL.sub("\n", text))
            if STRUCK_START in text:
                standing = standing_text(text)
                # Each run has its own font, which overrides the cell's.
                is_struck = not standing
                text = texts[column] = standing or whole_text(text)
                if standing and revised is not None:
                    revised.append(f"row {number}, column {column + 1} ({quoted(text)})")
            if is_struck:
                formatted[column] = STRUCK
            elif number_format != "General" and (shown := _shown(cell, text, number_format)):
                formatted[column] = shown
        for column in (uncomputed or {}).get(number, ()):
            texts[column] = UNCOMPUTED
            formatted.pop(column, None)
        while texts and not texts[-1]:
            texts.pop()
        # Rows without formats share one empty mapping, which saves memory.
        yield Row(number, texts, formatted) if formatted else Row(number, texts)


def _shown(cell: Any, text: str, number_format: str) -> str:
    """What a cell's number format makes of its text, or "" if it adds nothing."""
    if cell.data_type == "n":
        return shown_number(text, number_format)
    if "@" in number_format and is_number(text) and "," not in text:
        return shown_text(text, number_format)
    return ""


def _spread_merges(rows: list[Row], xml: bytes) -> None:
    """Copy a cell that is merged downward into its rows. Record the end of one merged across."""
    from openpyxl.utils import range_boundaries

    if b"mergeCell" not in xml:
        return
    numbers = [row.number for row in rows]
    for reference in _MERGE.findall(xml):
        left, top, right, bottom = range_boundaries(reference.decode())
        first = bisect.bisect_left(numbers, top)
        column = left - 1
        if first == len(rows) or numbers[first] != top or not rows[first].cell(column):
            continue
        origin = rows[first]
        # A number that is merged across is read in each of its columns, as it shows.
        shown = origin.formatted.get(column)
        is_spread = is_value(origin.cells[column])
        covered = range(column, right) if is_spread else [column]
        formatted = dict.fromkeys(covered, shown) if shown else {}
        span = {column: right - 1} if right > left else {}
        merged_from = {column: top} if bottom > top else {}
        for index in range(first, bisect.bisect_right(numbers, bottom)):
            row = rows[index]
            row.cells.extend([""] * (left - len(row.cells)))
            row.cells[column] = origin.cells[column]
            rows[index] = row._replace(
                formatted={**row.formatted, **formatted},
                spans={**row.spans, **span},
                merged_from={**row.merged_from, **merged_from},
            )
