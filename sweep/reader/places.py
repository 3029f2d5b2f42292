"""The file and the row that each input came from, which a result keeps for calculation sheets.

A result holds them as JSON. They are no part of a study's identity.
"""

import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from .table import InputTable

# The global attribute of a result that holds the places.
INPUT_ROWS = "input_rows"
# A study's record lists no more walls than this, so the rows of more could not be checked.
MOST_WALLS = 1000
# In the place of a row: the wall has no such value, or there are too many walls to say.
NO_ROW = 0


class Place(NamedTuple):
    """Where some inputs stand in a file."""

    names: list[str]
    file: str
    # Empty unless the file is a workbook.
    sheet: str
    # "row", or "column" in a table that has its titles down a column.
    noun: str
    # One row for each wall, or one for all of them.
    rows: list[int] | int
    # The walls, counted from 0, whose cell is empty and has taken the default.
    blanks: Sequence[int] = ()


def place_in(table: "InputTable", names: Iterable[str], rows: list[int] | int) -> Place:
    """The place of these inputs in a table that is a file."""
    return Place(list(names), table.name, table.sheet, "column" if table.file_rows else "row", rows)


def places_of_walls(table: "InputTable", blanks: Mapping[str, list[int]]) -> list[Place]:
    """The places of a table of walls. ``blanks`` has every input that it gives."""
    if not table.file:
        return []
    whole = [name for name, walls in blanks.items() if not walls]
    if len(table.rows) > MOST_WALLS:
        return [place_in(table, whole, NO_ROW)]
    rows = [row.number for row in table.rows]
    places = [place_in(table, whole, rows)]
    for name, walls in blanks.items():
        if walls:
            places.append(place_in(table, [name], rows)._replace(blanks=walls))
    return places


def places_under_walls(
    of_boreholes: Sequence[Place], boreholes: int | slice | list[int]
) -> list[Place]:
    """A log's places, which have a row for each borehole, with a row for each wall instead.

    ``boreholes`` indexes the boreholes: one for all walls, or each wall's.
    """
    places = []
    for place in of_boreholes:
        assert isinstance(place.rows, list)
        rows: list[int] | int
        if isinstance(boreholes, list):
            # One wall past the limit shows that there are too many.
            rows = [place.rows[borehole] for borehole in boreholes[: MOST_WALLS + 1]]
        else:
            rows = place.rows[boreholes]
        if isinstance(rows, list) and len(rows) > MOST_WALLS:
            rows = NO_ROW
        places.append(place._replace(rows=rows))
    return places


def without_names(places: Iterable[Place], names: Collection[str]) -> list[Place]:
    """The places, less those of inputs whose values now come from somewhere else."""
    return [x._replace(names=[name for name in x.names if name not in names]) for x in places]


def as_text(places: Iterable[Place]) -> str:
    """The places as a result stores them, which is "" if there are none."""
    entries = [place._asdict() for place in places if place.names]
    return json.dumps(entries, separators=(",", ":")) if entries else ""


def from_text(text: object) -> list[Place]:
    """The places that a result stores. There are none if it holds something else there."""
    try:
        places = [Place(**entry) for entry in json.loads(str(text))]
    except (ValueError, TypeError):
        return []
    return places if all(map(_is_well_formed, places)) else []


def _is_well_formed(place: Place) -> bool:
    """Whether a place that was read back has fields of the right types."""
    if not (isinstance(place.names, list) and isinstance(place.blanks, list)):
        return False
    rows = place.rows if isinstance(place.rows, list) else [place.rows]
    texts = (*place.names, place.file, place.sheet, place.noun)
    return all(isinstance(x, int) for x in rows) and all(isinstance(x, str) for x in texts)
