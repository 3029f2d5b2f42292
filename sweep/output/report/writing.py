"""Setting a report's pages, and writing its file."""

import io
from collections.abc import Sequence
from pathlib import Path

import pypdf
from reportlab.platypus import Flowable

from ...util.messages import log_note
from ..charts.layout import Layout
from ..pdf.document import Bookmark, set_pages
from ..pdf.pictures import Picture, as_page, write_with_pictures
from ..tables.pdf import table_flowables
from .figures import DrawnPage, draw_pages, figure_flowables
from .front import contents, title_page
from .methods import methods
from .notation import notation
from .planning import PlannedReport
from .signs import draw_signs


def write_report(report: PlannedReport, path: Path) -> None:
    """Write the report, whole or not at all."""
    signs = as_page(draw_signs())
    drawn = {
        entry.label: draw_pages(entry.planned)
        for entry in report.entries
        if isinstance(entry.planned, Layout)
    }
    # A first setting finds the pages of the bookmarks. The numbers do not move any line of the
    # contents, so they still hold in the second.
    draft = _body(report, signs, drawn)
    bookmarks = [flowable for flowable in draft if isinstance(flowable, Bookmark)]
    _set(report, bookmarks, draft)
    body = _body(report, signs, drawn)
    pictures = [flowable for flowable in body if isinstance(flowable, Picture)]
    write_with_pictures(path, _set(report, bookmarks, body), pictures)
    if report.left_out:
        log_note(f"Note: {path.name} leaves out {', '.join(report.left_out)}.")


def _body(
    report: PlannedReport, signs: pypdf.PageObject, drawn: dict[str, list[DrawnPage]]
) -> list[Flowable]:
    """All that follows the contents. A flowable can be set only once."""
    story = [*notation(report, signs), *methods(report)]
    for entry in report.entries:
        story.append(Bookmark(entry.label, f"{entry.label}. {entry.title}"))
        if isinstance(entry.planned, Layout):
            story += figure_flowables(entry, drawn[entry.label], report.paper)
        else:
            story += table_flowables(entry.planned, report.paper, entry.number)
    return story


def _set(report: PlannedReport, bookmarks: Sequence[Bookmark], body: list[Flowable]) -> io.BytesIO:
    """The whole report as a PDF, with blanks for its pictures."""
    listed = [bookmark for bookmark in bookmarks if bookmark.level == 0]
    story = [*title_page(report), *contents(listed, report.paper.frame()[0]), *body]
    pages = io.BytesIO()
    set_pages(pages, story, report.paper, report.title, cover=True)
    return pages
