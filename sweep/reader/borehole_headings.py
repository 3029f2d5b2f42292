"""Rows such as "Borehole 2" between the layers of a table, which split it into logs."""

import bisect
import itertools
import re
from collections.abc import Mapping
from dataclasses import replace

from ..util.messages import InputError, warn
from .account import record
from .cells import SkippedRow, first_few, is_value, quoted
from .table import InputTable
from .titles import plain_words

# Words for a layer, a soil or a test, in a title or in a cell.
_OF_A_LAYER = re.compile(
    r"layer|strat|soil|descri|material|geol|litho|formation|\bunit\b|uscs|class|type|colou?r|legend"
    r"|consisten|densit|sample|test|drain|remark|note|comment|sand|clay|silt|gravel|fill|peat|rock"
    r"|ground|deposit|alluvi|\btill\b|source|\b(date|age)\b|层|土|岩|砂|备注"
)
_HOLE = r"bore ?hole|boring|hole|sounding|(?:trial|test) pit|钻孔|孔号"
_HOLE_CODE = r"(?:bh|b|sb|dh|tp|cptu?|zk)[-_ .]?\d+[\w/-]*"
# "Borehole 1", "Log of boring B-2", "Borehole: North" or "BH3".
_HEADING_START = re.compile(
    rf"(?i)\W*(?P<name>(?:log of )?(?:{_HOLE})(?: log)?\W*(?:(?:no|nr|id|number|name|ref)\b\W*)?"
    rf"(?P<code>{_HOLE_CODE}|[a-z]*-?\d[\w/-]*|\b[a-z]\b|(?<=[:,] )\w+$)|(?P<bare>{_HOLE_CODE}))"
)
# With a remark at most, as in "BH3 (by the gate)", so no sentence about a borehole.
_HEADING = re.compile(rf"{_HEADING_START.pattern}\s*($|[,;:(–—-].*)")


def speaks_of_layers(text: str) -> bool:
    """Whether a title or a cell has a word for a layer, a soil or a test."""
    return bool(_OF_A_LAYER.search(plain_words(text)))


def is_borehole_name(text: str) -> bool:
    """Whether a cell is a name such as BH-2 or "Boring 4"."""
    return bool(_HEADING.fullmatch(text))


def with_headings_apart(table: InputTable) -> InputTable:
    """The table without the rows that hold only a heading such as "Borehole 2", in any column."""
    kept = []
    headings = []
    for row in table.rows:
        cells = [cell for cell in row.cells if cell]
        is_bare = 0 < len(cells) <= 2 and not is_value(cells[0])
        heading = _HEADING.fullmatch(row.text) if is_bare else None
        if heading and heading.end("name") == len(row.text):
            headings.append(SkippedRow(row.number, "a heading", row.text, is_heading=True))
        else:
            kept.append(row)
    # A name at the very end heads nothing, and may be a layer that lacks its numbers.
    if not headings or not kept or headings[-1].number > kept[-1].number:
        return table
    numbers = first_few(str(row.number) for row in headings)
    record(f"Note: in {table.name}, these rows are headings, and no layers: {numbers}.")
    return replace(table, rows=kept, skipped=[*table.skipped, *headings])


def names_by_headings(table: InputTable, has_tops: bool) -> list[str]:
    """Each row's borehole, by headings such as "Borehole 2". Without any, the list is empty.

    If the table ``has_tops``, those show where a log starts, and no other heading is doubted.
    """
    numbers = [row.number for row in table.rows]
    # By the index of the first row under it.
    named: dict[int, re.Match[str]] = {}
    others: dict[int, SkippedRow] = {}
    for row in sorted(table.skipped):
        start = bisect.bisect(numbers, row.number)
        if not row.is_heading or start == len(numbers):
            continue
        if heading := _HEADING.fullmatch(row.text):
            named[start] = heading
        else:
            others[start] = row
    # Whatever follows the names, such as "GL 12.3", they are headings if each log has one.
    starts = {i: x for i, row in others.items() if (x := _HEADING_START.match(row.text))}
    if 0 in starts and len(starts) > 1:
        named = starts | named
    if not named.keys() - {0} and not has_tops:
        _check_other_headings(table, others)
        _check_repeated_header(table)
    if not named:
        return []
    if 0 not in named:
        raise InputError(
            f"{table.name}: {quoted(next(iter(named.values()))[0])} heads a borehole, but the "
            f"layers above it, from row {numbers[0]}, have no such heading. Give them one."
        )

    in_force = list(itertools.accumulate(map(named.get, range(len(numbers))), _latest))
    return [_name_in(heading) for heading in in_force if heading]


def _check_repeated_header(table: InputTable) -> None:
    """Warn of a header between the layers, which may start another borehole."""
    for row in table.skipped:
        if (
            row.kind == "the header again"
            and table.rows[0].number < row.number < table.rows[-1].number
        ):
            warn(
                f"{table.name}, row {row.number}: the header comes again, and the rows below are "
                "read as deeper layers of the same log. If they are another borehole's, add a "
                "column Borehole."
            )
            return


def _latest(above: re.Match[str] | None, here: re.Match[str] | None) -> re.Match[str] | None:
    return here or above


def _name_in(heading: re.Match[str]) -> str:
    """The borehole's name in a heading: BH-2 in "Borehole BH-2", and all of "Borehole 2"."""
    code = heading["code"] or heading["bare"]
    return heading["name"] if code.isdecimal() or len(code) == 1 else code


def _check_other_headings(table: InputTable, headings: Mapping[int, SkippedRow]) -> None:
    """Refuse, or warn of, headings in any words that may each start a borehole."""
    texts = [row.text for row in headings.values()]
    if 0 not in headings or len(headings) < 2:
        return
    if any(speaks_of_layers(text) for text in texts):
        return
    question = (
        f"{table.name}: do the headings {first_few(map(quoted, texts))} start several boreholes? "
        'If so, name them in a column Borehole, or in headings such as "Borehole 1". If not, take '
        "the headings out."
    )
    shapes = {re.sub(r"\d+|\b[A-Z]$", "0", text) for text in texts}
    if len(shapes) == 1 and len(headings) < len(table.rows):
        raise InputError(question)
    warn(f"{question} The rows are read as the layers of one log.")
