"""Drawing the headings, rules and rows of a table on a PDF page. Lengths are in points."""

import functools
import itertools
from collections.abc import Sequence

from reportlab.lib.enums import TA_CENTER, TA_LEFT, TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas
from reportlab.pdfgen.textobject import PDFTextObject
from reportlab.platypus import Paragraph

from ..pdf import fonts, styles
from .fitting import MARK_SIZE, Fit, Part
from .printed import Entry, Printed, Row, Span, is_ruled, pieces_of, starts_group

POINTS = 7.5
_LEADING = 9.0
_MARK_RISE = 2.6
# The space on each side of a rule, and above a group of rows.
_BESIDE_RULE = 2.0
_ABOVE_GROUP = 2.0
# Rounding must not fold a text that was measured to fit.
_SLACK = 0.1
_STYLES = {
    alignment: ParagraphStyle(
        "table", styles.CELL, fontSize=POINTS, leading=_LEADING, alignment=alignment
    )
    for alignment in (TA_LEFT, TA_CENTER, TA_RIGHT)
}


def markup(text: str, size: float) -> str:
    """A printed table's text for a Paragraph of this size."""
    return "".join(
        fonts.symbol_markup(piece, size) if is_symbol else fonts.markup(piece)
        for piece, is_symbol in pieces_of(text)
    )


@functools.lru_cache(maxsize=50_000)
def measure(text: str) -> float:
    """The width of a cell's text."""
    return sum(
        fonts.symbol_width(piece, POINTS) if is_symbol else fonts.text_width(piece, POINTS)
        for piece, is_symbol in pieces_of(text)
    )


class Grid:
    """One part of a table, from which any run of rows can be drawn under its headings."""

    def __init__(self, printed: Printed, fit: Fit, part: Part, pitch: float) -> None:
        """``pitch`` is the height of a row of one line."""
        self.part = part
        self._printed = printed
        self._digits = [fit.digits[column] for column in part.columns]
        self._pitch = pitch
        steps = (width + part.gap for width in part.widths)
        self._lefts = list(itertools.accumulate(steps, initial=part.gap / 2))
        self._paragraphs: dict[tuple[str, float, int], Paragraph] = {}
        self._lines = printed.spans(part.columns)
        self._line_heights = [
            max(self._heading(span).height for span in line) + 2 * _BESIDE_RULE
            for line in self._lines
        ]
        # The height of all but the rows.
        self.frame_height = sum(self._line_heights) + 2 * _BESIDE_RULE

    def row_height(self, rows: Sequence[Row], index: int, is_first: bool) -> float:
        """The height of a row, with any space above it."""
        tallest = _LEADING
        for place, entry in enumerate(rows[index].shown(self.part.columns, is_first)):
            if entry.point is None and measure(entry.text) > self.part.widths[place]:
                tallest = max(tallest, self._words(entry, place).height)
        return _space_above(rows, index, is_first) + self._pitch + tallest - _LEADING

    def draw(self, canvas: Canvas, top: float, rows: Sequence[Row], shown: range) -> None:
        """Draw the headings, and below them these of a section's rows."""
        self._rule(canvas, top, 0, self.part.width, styles.HEAVY_RULE)
        for line, height in zip(self._lines, self._line_heights, strict=True):
            top -= height
            self._draw_headings(canvas, top, line)
        self._rule(canvas, top, 0, self.part.width, styles.LIGHT_RULE)
        top -= _BESIDE_RULE
        text = canvas.beginText()
        text.setFont(fonts.REGULAR, POINTS)
        for index in shown:
            is_first = index == shown.start
            baseline = top - _space_above(rows, index, is_first) - POINTS
            for place, entry in enumerate(rows[index].shown(self.part.columns, is_first)):
                self._draw_entry(canvas, text, baseline, entry, place)
            top -= self.row_height(rows, index, is_first)
        canvas.drawText(text)
        self._rule(canvas, top - _BESIDE_RULE, 0, self.part.width, styles.HEAVY_RULE)

    def _draw_headings(self, canvas: Canvas, bottom: float, line: list[Span]) -> None:
        """Draw a line of headings, each above a rule that shows what it spans."""
        for span in line:
            if not span.heading.text:
                continue
            left = self._lefts[span.start]
            self._heading(span).drawOn(canvas, left, bottom + _BESIDE_RULE)
            if is_ruled(self._lines, line, span):
                right = left + self.part.room(span.start, span.stop)
                self._rule(canvas, bottom, left, right, styles.LIGHT_RULE)

    def _draw_entry(
        self, canvas: Canvas, text: PDFTextObject, baseline: float, entry: Entry, place: int
    ) -> None:
        """Draw one cell. What needs only one line of one font goes into ``text``, for speed."""
        if not entry.text:
            return
        left = self._lefts[place]
        width = self.part.widths[place]
        if entry.point is not None:
            before, after = self._digits[place]
            left += (width - before - after) / 2 + before - measure(entry.text[: entry.point])
        elif measure(entry.text) > width or not _is_simple(entry.text):
            words = self._words(entry, place)
            words.drawOn(canvas, left, baseline + POINTS - words.height)
            return
        elif not self._has_words(place):
            left += (width - measure(entry.text)) / 2
        text.setTextOrigin(left, baseline)
        text.textLine(entry.text)
        if entry.mark:
            text.setTextOrigin(left + measure(entry.text) + 0.3, baseline + _MARK_RISE)
            text.setFont(fonts.REGULAR, MARK_SIZE * POINTS)
            text.textLine(entry.mark)
            text.setFont(fonts.REGULAR, POINTS)

    def _has_words(self, place: int) -> bool:
        return self._printed.columns[self.part.columns[place]].has_words

    def _words(self, entry: Entry, place: int) -> Paragraph:
        alignment = TA_LEFT if self._has_words(place) else TA_CENTER
        return self._paragraph(entry.text, self.part.widths[place], alignment)

    def _heading(self, span: Span) -> Paragraph:
        alignment = TA_CENTER
        if span.heading.names_line:
            alignment = TA_RIGHT
        elif span.stop - span.start == 1 and self._has_words(span.start):
            alignment = TA_LEFT
        return self._paragraph(span.heading.text, self.part.room(span.start, span.stop), alignment)

    def _paragraph(self, text: str, width: float, alignment: int) -> Paragraph:
        """A text that is folded to a width."""
        key = (text, width, alignment)
        if key not in self._paragraphs:
            self._paragraphs[key] = Paragraph(markup(text, POINTS), _STYLES[alignment])
            self._paragraphs[key].wrap(width + _SLACK, 0)
        return self._paragraphs[key]

    @staticmethod
    def _rule(canvas: Canvas, level: float, left: float, right: float, thickness: float) -> None:
        canvas.setLineWidth(thickness)
        canvas.line(left, level, right, level)


def _space_above(rows: Sequence[Row], index: int, is_first: bool) -> float:
    return _ABOVE_GROUP if not is_first and starts_group(rows, index) else 0


@functools.lru_cache(maxsize=1000)
def _is_simple(text: str) -> bool:
    """Whether a text has no symbol, and only letters of our own font."""
    return fonts.runs(text) == [(text, fonts.REGULAR)]
