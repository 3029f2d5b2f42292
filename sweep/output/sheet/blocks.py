"""A sheet's paragraphs, lists and tables, set like the design tables. Lengths are in points."""

import itertools
import math
from collections.abc import Sequence

from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import CondPageBreak, Flowable, Paragraph
from reportlab.platypus import Table as Grid

from ..pdf import fonts, styles
from ..report.parts import Command
from ..tables.pdf_grid import POINTS, markup, measure
from ..wording import shortened, typeset
from .entries import Entry
from .working_steps import Equation, Sentence, Step, Table

_LEADING = 9.0
# Between two columns.
_GAP = 7.0
# How many columns an entry takes, and which two of them are these.
_FIELDS = len(Entry._fields)
_MEANING = Entry._fields.index("meaning")
_VALUE = Entry._fields.index("value")
# A meaning may fold into this share of its length, but not into a column of single words.
_LEAST_SHARE = 0.55
# A heading does not stand at the foot of a page with less room than this.
_ROOM_FOR_HEADING = 28.0
# A table with no more rows than this is never split.
_ROWS_KEPT_TOGETHER = 10
_MOST_COLUMNS = 10
_LONGEST_CELL = 400
# How much wider bold digits are, and what rounding may add to a text that was measured to fit.
_BOLD_WIDER = 1.16
_SLACK = 0.1

TEXT = ParagraphStyle("sheet", styles.BODY, fontSize=POINTS, leading=_LEADING, spaceAfter=1.5)
_SMALL = ParagraphStyle("small", styles.NOTE, leading=8.4)
_HEADING = ParagraphStyle(
    "part", TEXT, fontName=fonts.BOLD, fontSize=9, leading=11, spaceBefore=4.5, spaceAfter=1.5
)
_EQUATION = ParagraphStyle("equation", TEXT, leftIndent=30, firstLineIndent=-18, leading=10)
_LEFT = ParagraphStyle("left", TEXT, spaceAfter=0)
_RIGHT = ParagraphStyle("right", _LEFT, alignment=TA_RIGHT)
_MEANING_STYLE = ParagraphStyle("meaning", _LEFT, fontSize=6.5, leading=7.5)
_TIGHT: list[Command] = [
    ("FONT", (0, 0), (-1, -1), fonts.REGULAR, POINTS, _LEADING),
    ("VALIGN", (0, 0), (-1, -1), "TOP"),
    ("LEFTPADDING", (0, 0), (-1, -1), 0),
    ("RIGHTPADDING", (0, 0), (-1, -1), 0),
    ("TOPPADDING", (0, 0), (-1, -1), 0),
    ("BOTTOMPADDING", (0, 0), (-1, -1), 0.3),
]


def heading(text: str) -> list[Flowable]:
    """The start of a part of the sheet."""
    return [CondPageBreak(_ROOM_FOR_HEADING), Paragraph(fonts.markup(text), _HEADING)]


def note(label: str, text: str, is_small: bool = False) -> Paragraph:
    """A paragraph of plain text, after any bold label."""
    return Paragraph(_labelled(label, text), _SMALL if is_small else TEXT)


def run_on_notes(notes: Sequence[tuple[str, str]]) -> Paragraph:
    """Several small notes in one paragraph, each after its bold label."""
    return Paragraph("&nbsp; ".join(_labelled(label, text) for label, text in notes), _SMALL)


def _labelled(label: str, text: str) -> str:
    start = f"<b>{fonts.markup(label)}.</b> " if label else ""
    return start + fonts.markup(typeset(text))


def formula(meaning: str, sides: Sequence[str]) -> Paragraph:
    """A user's formula from its name to its value, which are bold, and then its meaning."""
    name, *between, value = map(fonts.markup, sides)
    text = " = ".join([f"<b>{name}</b>", *between, f"<b>{value}</b>"])
    if meaning:
        text += f'&nbsp;&nbsp; <font color="{styles.GREY.hexval()}">{fonts.markup(meaning)}</font>'
    return Paragraph(text, _EQUATION)


def step(one: Step, width: float) -> list[Flowable]:
    """One step of a working."""
    if isinstance(one, Sentence):
        return [Paragraph(markup(one.text, _SMALL.fontSize), _SMALL)]
    if isinstance(one, Equation):
        return [Paragraph(markup(one.text, POINTS), _EQUATION)]
    return table(one, width)


def entries(listed: Sequence[Entry], width: float) -> list[Flowable]:
    """Named values in two halves side by side, or in one list if that would crowd them."""
    if not listed:
        return []
    count = math.ceil(len(listed) / 2)
    halves = [half for half in (listed[:count], listed[count:]) if half]
    natural = [size for half in halves for size in _widths_of(half)]
    if _share_for_meanings(natural, width) < _LEAST_SHARE:
        halves = [listed]
        natural = _widths_of(listed)
    # Meanings fold first, so that names stay whole.
    share = max(_share_for_meanings(natural, width), _LEAST_SHARE)
    natural[_MEANING::_FIELDS] = [share * size for size in natural[_MEANING::_FIELDS]]
    widths = _fitted(natural, width)
    rooms = [size - _GAP for size in widths]
    special = {_VALUE: _RIGHT, _MEANING: _MEANING_STYLE}
    looks = [special.get(column % _FIELDS, _LEFT) for column in range(len(widths))]
    lines = itertools.zip_longest(*halves, fillvalue=Entry("", "", "", ""))
    cells = [list(map(_cell, itertools.chain(*line), rooms, looks)) for line in lines]
    commands = [*_TIGHT, ("LINEABOVE", (0, 0), (-1, 0), styles.LIGHT_RULE, "black")]
    commands.append(("TOPPADDING", (0, 0), (-1, 0), 1))
    commands.append(("RIGHTPADDING", (0, 0), (-1, -1), _GAP / 2))
    for column in range(_VALUE, len(widths), _FIELDS):
        commands.append(("ALIGN", (column, 0), (column, -1), "RIGHT"))
    small = (fonts.REGULAR, _MEANING_STYLE.fontSize, _MEANING_STYLE.leading)
    for column in range(_MEANING, len(widths), _FIELDS):
        commands.append(("FONT", (column, 0), (column, -1), *small))
        # Smaller letters must start lower to stand on the same line.
        commands.append(("TOPPADDING", (column, 0), (column, -1), 1))
        commands.append(("TOPPADDING", (column, 0), (column, 0), 2))
    if len(halves) == 2:
        between = (_FIELDS, 0), (_FIELDS, -1)
        commands.append(("LINEBEFORE", *between, styles.LIGHT_RULE, styles.LIGHT_GREY))
        commands.append(("LEFTPADDING", *between, _GAP / 2))
    return [Grid(cells, widths, style=commands, hAlign="LEFT", spaceAfter=3)]


def _share_for_meanings(natural: Sequence[float], width: float) -> float:
    """How much of their natural width the meanings can have, if every other column has all."""
    meanings = sum(natural[_MEANING::_FIELDS])
    return min(1.0, (width - (sum(natural) - meanings)) / meanings)


def _widths_of(listed: Sequence[Entry]) -> list[float]:
    """The width that each field of these entries needs."""
    texts = [max(map(measure, column)) for column in zip(*listed, strict=True)]
    texts[_MEANING] *= _MEANING_STYLE.fontSize / POINTS
    return [_GAP + size for size in texts]


def table(one: Table, width: float) -> list[Flowable]:
    """A ruled table under its title. On a new page its headings are repeated."""
    head = [
        [f"{x} ({unit})" if unit else x for x, unit in zip(one.headings, one.units, strict=True)]
    ]
    if sum(_column_widths(head, one)) > width and any(one.units):
        head = [one.headings, one.units]
    sums = [len(head) + index for index in one.sums]
    lines = [*head, *one.rows]
    widths = _fitted(_column_widths(head, one), width)
    rooms = [size - _GAP for size in widths]
    alignments = [_LEFT if column < one.word_columns else _RIGHT for column in range(len(widths))]
    cells = [list(map(_cell, line, rooms, alignments)) for line in lines]
    last_head = len(head) - 1
    commands: list[Command] = [
        *_TIGHT,
        ("ALIGN", (one.word_columns, 0), (-1, -1), "RIGHT"),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ("LINEABOVE", (0, 0), (-1, 0), styles.HEAVY_RULE, "black"),
        ("LINEBELOW", (0, last_head), (-1, last_head), styles.LIGHT_RULE, "black"),
        ("LINEBELOW", (0, -1), (-1, -1), styles.HEAVY_RULE, "black"),
        ("TOPPADDING", (0, 0), (-1, 0), 1),
        ("BOTTOMPADDING", (0, last_head), (-1, last_head), 1.5),
        ("BOTTOMPADDING", (0, -1), (-1, -1), 1.5),
    ]
    for row in sums:
        commands.append(("FONT", (0, row), (-1, row), fonts.BOLD, POINTS, _LEADING))
        commands.append(("LINEABOVE", (0, row), (-1, row), styles.LIGHT_RULE, "black"))
    kept = 1 + bool(one.title) + len(head) + min(len(one.rows), _ROWS_KEPT_TOGETHER)
    story: list[Flowable] = [CondPageBreak(kept * _LEADING)]
    if one.title:
        story.append(Paragraph(markup(one.title, POINTS), TEXT))
    grid = Grid(cells, widths, style=commands, repeatRows=len(head), hAlign="LEFT", spaceAfter=4)
    return [*story, grid]


def _column_widths(head: Sequence[Sequence[str]], one: Table) -> list[float]:
    """The width that each column needs, under these lines of headings."""
    bold = {len(head) + index for index in one.sums}
    return [
        _GAP + max(measure(text) * (_BOLD_WIDER if i in bold else 1) for i, text in enumerate(own))
        for own in zip(*head, *one.rows, strict=True)
    ]


def side_by_side(one: Table) -> Table:
    """A long, narrow table of numbers, cut into runs of rows that stand next to each other."""
    runs = min(_MOST_COLUMNS // len(one.headings), math.ceil(len(one.rows) / _ROWS_KEPT_TOGETHER))
    if runs < 2 or one.word_columns:
        return one
    length = math.ceil(len(one.rows) / runs)
    cut = [one.rows[start : start + length] for start in range(0, len(one.rows), length)]
    lines = itertools.zip_longest(*cut, fillvalue=[""] * len(one.headings))
    rows = [list(itertools.chain(*line)) for line in lines]
    return one._replace(headings=one.headings * len(cut), units=one.units * len(cut), rows=rows)


def _fitted(natural: Sequence[float], room: float) -> list[float]:
    """The widths of columns in this room. The widest are cut first, and their texts fold."""
    spare = room - sum(natural)
    if spare >= 0:
        return [size + min(spare / len(natural), 2 * _GAP) for size in natural]
    most = room
    for index, size in enumerate(sorted(natural)):
        most = room / (len(natural) - index)
        if size > most:
            break
        room -= size
    return [min(size, most) for size in natural]


def _cell(text: str, room: float, style: ParagraphStyle) -> str | Paragraph:
    """A cell's text. It stays a string if it needs only one line of one font, for speed."""
    is_simple = fonts.runs(text) == [(text, fonts.REGULAR)]
    if not text or (is_simple and measure(text) * style.fontSize / POINTS <= room + _SLACK):
        return text
    return Paragraph(markup(shortened(text, _LONGEST_CELL), style.fontSize), style)
