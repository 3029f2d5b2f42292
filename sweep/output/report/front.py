"""A report's title page and its contents."""

from collections.abc import Sequence

from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import Flowable, HRFlowable, PageBreak, Paragraph, Spacer

from ... import __version__
from ...schema.result import warnings_of
from ..pdf import fonts, styles
from ..pdf.document import Bookmark
from ..sampling_notes import design_notes
from .parts import Command, grid, heading, sentences, words
from .planning import PlannedReport

_FIELD = ParagraphStyle("field", styles.BODY, fontSize=10.5, leading=14)
_FIELD_NAME = ParagraphStyle("field name", _FIELD, textColor=styles.GREY)
_LINE = ParagraphStyle("line", styles.BODY, spaceAfter=0)
_SUBLINE = ParagraphStyle("subline", styles.CELL, leftIndent=14)
_PAGE_NUMBER_WIDTH = 36


def title_page(report: PlannedReport) -> list[Flowable]:
    """The title, the user's own fields, what made the report, and the study's warnings."""
    width, height = report.paper.frame()
    story: list[Flowable] = [
        Spacer(0, height / 6),
        words(report.title, styles.TITLE),
        HRFlowable(width="100%", thickness=styles.HEAVY_RULE, color="black", spaceAfter=14),
    ]
    if report.spec.header:
        story += [_fields(report, width), Spacer(0, 18)]
    made_by = f"Computed with earthsweep {__version__}"
    if report.models:
        made_by += f", by {', '.join(model.name for model in report.models)}"
    story.append(words(f"{made_by}."))
    story += map(sentences, design_notes(report.result))
    story += [sentences(f"Warning: {text}") for text in warnings_of(report.result)]
    return [*story, PageBreak()]


def _fields(report: PlannedReport, width: float) -> Flowable:
    """The fields of ``header``. Each value has a line under it, so that a blank can be signed."""
    rows = [
        [words(name, _FIELD_NAME), _in_lines(str(value))]
        for name, value in report.spec.header.items()
    ]
    lines: list[Command] = [
        ("TOPPADDING", (0, 0), (-1, -1), 10),
        ("BOTTOMPADDING", (0, 0), (-1, -1), 4),
        ("LINEBELOW", (1, 0), (1, -1), styles.LIGHT_RULE, styles.LIGHT_GREY),
    ]
    return grid(rows, [0.27 * width, 0.73 * width], lines)


def _in_lines(value: str) -> Paragraph:
    """A field's value with its own line breaks, as an address has."""
    return Paragraph("<br/>".join(map(fonts.markup, value.splitlines())), _FIELD)


def contents(bookmarks: Sequence[Bookmark], width: float) -> list[Flowable]:
    """A line for each bookmark, which has its page's number and is a link to it."""
    rows = []
    for bookmark in bookmarks:
        style = _SUBLINE if bookmark.level else _LINE
        at_right = ParagraphStyle("page", style, alignment=TA_RIGHT, leftIndent=0)
        link = f'<a href="#{bookmark.key}">'
        title = Paragraph(f"{link}{fonts.markup(bookmark.title)}</a>", style)
        rows.append([title, Paragraph(f"{link}{bookmark.page}</a>", at_right)])
    lines: list[Command] = [
        ("VALIGN", (0, 0), (-1, -1), "BOTTOM"),
        ("RIGHTPADDING", (1, 0), (1, -1), 0),
        ("LINEBELOW", (0, 0), (-1, -1), styles.LIGHT_RULE / 2, styles.LIGHT_GREY),
    ]
    widths = [width - _PAGE_NUMBER_WIDTH, _PAGE_NUMBER_WIDTH]
    return [*heading("Contents"), grid(rows, widths, lines)]
