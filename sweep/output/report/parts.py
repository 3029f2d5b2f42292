"""Paragraphs, headings and ruled lists, for the report's own pages."""

from collections.abc import Sequence
from typing import Any

from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import CondPageBreak, Flowable, Paragraph, Table

from ..pdf import fonts, styles
from ..pdf.document import Bookmark
from ..wording import typeset

TEXT = ParagraphStyle("text", styles.BODY, fontSize=8.5, leading=11, spaceAfter=3.5)
# A taller row may be split between pages. It is in points.
_TALLEST_WHOLE_ROW = 300

# A command of reportlab's TableStyle.
Command = tuple[Any, ...]


def words(text: str, style: ParagraphStyle = TEXT) -> Paragraph:
    """A paragraph of plain text."""
    return Paragraph(fonts.markup(text), style)


def sentences(text: str, label: str = "") -> Paragraph:
    """A paragraph of our own, after any bold label. No line breaks inside a setting or a factor."""
    unbroken = typeset(text).replace("(1 - kv)", "(1\xa0-\xa0kv)").replace("K γ", "K\xa0γ")
    start = f"<b>{label}.</b> " if label else ""
    return Paragraph(start + fonts.markup(unbroken), TEXT)


def heading(title: str, room: float = 0) -> list[Flowable]:
    """The start of a part, with its bookmark. It takes a new page if less ``room`` is left."""
    return [CondPageBreak(room), Bookmark(title, title), words(title, styles.HEADING)]


def grid(
    rows: Sequence[Sequence[Flowable]],
    widths: Sequence[float],
    commands: Sequence[Command] = (),
    title_rows: int = 0,
) -> Table:
    """Cells in columns of these widths, without rules unless ``commands`` add some."""
    plain: list[Command] = [
        ("FONT", (0, 0), (-1, -1), fonts.REGULAR),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("LEFTPADDING", (0, 0), (-1, -1), 0),
        ("TOPPADDING", (0, 0), (-1, -1), 1),
        ("BOTTOMPADDING", (0, 0), (-1, -1), 1.5),
    ]
    has_tall_row = any(
        cell.wrap(width, 0)[1] > _TALLEST_WHOLE_ROW
        for row in rows
        for cell, width in zip(row, widths, strict=True)
    )
    return Table(
        [list(row) for row in rows],
        list(widths),
        style=[*plain, *commands],
        repeatRows=title_rows,
        splitInRow=has_tall_row,
        hAlign="LEFT",
        spaceAfter=7,
    )


def ruled_list(
    titles: Sequence[str], rows: Sequence[Sequence[Flowable]], widths: Sequence[float]
) -> Table:
    """Rows under a line of titles, with a rule above, between and below."""
    head = [Paragraph(f"<b>{title}</b>", styles.CELL) for title in titles]
    rules = [
        ("LINEABOVE", (0, 0), (-1, 0), styles.HEAVY_RULE, "black"),
        ("LINEBELOW", (0, 0), (-1, 0), styles.LIGHT_RULE, "black"),
        ("LINEBELOW", (0, -1), (-1, -1), styles.HEAVY_RULE, "black"),
    ]
    return grid([head, *rows], widths, rules, title_rows=1)
