"""The form of a printed table, which every format sets in its own way.

Its texts are strings in which `symbol` has set off each symbol, such as k_h, from the words.
"""

import itertools
import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..wording import one_line, shortened
from .cells import Cell

DASH = "\N{EN DASH}"
MINUS = "\N{MINUS SIGN}"
# The group of a heading that names the values in the line below it.
NAMES_NEXT_LINE = "names the next line"
# `one_line` takes this character out of a user's text, which therefore never passes for a symbol.
_FENCE = "\x1f"
_LONGEST_CAPTION = 300


class Entry(NamedTuple):
    """One cell."""

    text: str
    # Where in a number's text its decimal point is, or would be. Anything else has none.
    point: int | None = None
    mark: str = ""
    # The number behind the text, for a format that keeps all its digits.
    source: Cell = ""


BLANK = Entry("")


class Heading(NamedTuple):
    """One column's part of a line of headings. Neighbours that are equal join in one span."""

    text: str = ""
    # It keeps neighbours with the same text apart.
    group: Hashable = None
    # Whether it stands over the rows' keys, and names the headings to its right.
    names_line: bool = False


class Column(NamedTuple):
    """A column's headings from the top down, and whether its cells are words."""

    headings: tuple[Heading, ...]
    has_words: bool


class Span(NamedTuple):
    """A heading over the columns from ``start`` up to ``stop``."""

    heading: Heading
    start: int
    stop: int


class Row(NamedTuple):
    """A row's entries, and how many of the first ones only repeat the keys of the row above."""

    entries: list[Entry]
    repeats: int

    def shown(self, columns: Iterable[int], is_first: bool) -> list[Entry]:
        """Its entries in these columns. Only the first row of a page repeats any keys."""
        hidden = 0 if is_first else self.repeats
        return [BLANK if column < hidden else self.entries[column] for column in columns]


class Block(NamedTuple):
    """One section of a table."""

    heading: str
    rows: list[Row]


@dataclass(frozen=True)
class Printed:
    """Everything that a table prints."""

    title: str
    columns: list[Column]
    # How many of the first columns say which row it is.
    key_columns: int
    blocks: list[Block]
    # What each mark means, for those that occur.
    footnotes: dict[str, str]
    # What the values are, for every page.
    page_notes: list[str]
    # The method, its source and the like, which are printed once.
    notes: list[str]

    @property
    def caption(self) -> str:
        """The title, as short as the top of every page needs it."""
        return shortened(self.title, _LONGEST_CAPTION)

    @property
    def closing_notes(self) -> list[str]:
        """The notes that follow the last page, with the whole of a title that was cut."""
        return self.notes if self.caption == self.title else [self.title, *self.notes]

    def spans(self, columns: Sequence[int]) -> list[list[Span]]:
        """Each line of headings over these columns. A span counts by place among them."""
        lines = []
        for line in zip(*(self.columns[column].headings for column in columns), strict=True):
            spans: list[Span] = []
            for heading, neighbours in itertools.groupby(line):
                start = spans[-1].stop if spans else 0
                spans.append(Span(heading, start, start + len(list(neighbours))))
            if any(span.heading.text for span in spans):
                lines.append(spans)
        return lines

    def key(self, marks: set[str]) -> dict[str, str]:
        """The footnotes of these marks."""
        return {mark: text for mark, text in self.footnotes.items() if mark in marks}


def marks_in(rows: Iterable[Row], columns: Sequence[int]) -> set[str]:
    """The marks that these rows have in these columns."""
    return {row.entries[column].mark for row in rows for column in columns} - {""}


def starts_group(rows: Sequence[Row], index: int) -> bool:
    """Whether a row opens a run of rows with the same first key, which a little space sets off."""
    return rows[index].repeats == 0 and index + 1 < len(rows) and rows[index + 1].repeats > 0


def is_ruled(lines: list[list[Span]], line: list[Span], span: Span) -> bool:
    """Whether a heading has a rule below it, to show which headings of the next line it spans."""
    if line is lines[-1] or span.heading.names_line or not span.heading.text:
        return False
    below = lines[lines.index(line) + 1]
    return any(other.heading.text for other in below if span.start <= other.start < span.stop)


def symbol(text: str) -> str:
    """A symbol, to be joined with words. In it, an underscore starts a subscript."""
    return f"{_FENCE}{one_line(text)}{_FENCE}"


def pieces_of(text: str) -> Iterator[tuple[str, bool]]:
    """A text's words and symbols in turn, each with whether it is a symbol."""
    for index, piece in enumerate(text.split(_FENCE)):
        if piece:
            yield piece, index % 2 == 1


def symbol_parts(text: str) -> list[tuple[str, bool]]:
    """A symbol in pieces, each with whether it is a subscript. Some may be empty."""
    pieces = re.split(r"_([a-zA-Z0-9,]+)", text)
    return [(piece, index % 2 == 1) for index, piece in enumerate(pieces)]


def plain(text: str) -> str:
    """A text for a format without subscripts, such as 'k_h = -0.2'."""
    return text.replace(_FENCE, "").replace(MINUS, "-").replace("\xa0", " ")


def number_entry(text: str, mark: str = "", source: Cell = "") -> Entry:
    """The entry of a number's text. One such as 2/3 or inf has no point to align."""
    whole = re.match(r"-?\d+(?=[.e]|$)", text)
    return Entry(text.replace("-", MINUS), whole.end() if whole else None, mark, source)
