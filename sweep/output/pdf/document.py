"""A PDF of numbered pages, upright or sideways. Lengths are in points."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from reportlab.lib import pagesizes
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfdoc
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, PageBreak, PageTemplate, Spacer
from reportlab.platypus.doctemplate import ActionFlowable

from ...util.atomic import atomic_write
from ..wording import one_line, shortened
from . import fonts, styles

_SIZES = {"a4": pagesizes.A4, "letter": pagesizes.LETTER}
_MARGIN = 15 * mm
_BOTTOM_MARGIN = 18 * mm
_FOOTER_HEIGHT = 11 * mm
_FOOTER_POINTS = 7.5
_FOOTER_LETTERS = 90


@dataclass(frozen=True)
class Paper:
    """A size of paper: "a4" or "letter"."""

    name: str = "a4"

    def size(self, sideways: bool = False) -> tuple[float, float]:
        """The width and the height of the sheet."""
        width, height = _SIZES[self.name]
        return (height, width) if sideways else (width, height)

    def frame(self, sideways: bool = False) -> tuple[float, float]:
        """The width and the height that flowables may fill."""
        width, height = self.size(sideways)
        return width - 2 * _MARGIN, height - _MARGIN - _BOTTOM_MARGIN


class Turn(ActionFlowable):
    """Starts a page that is sideways, or upright, unless the present one is so already."""

    def __init__(self, sideways: bool) -> None:
        super().__init__()
        self.sideways = sideways

    def apply(self, doc: Any) -> None:
        """Turn the document's pages from here on."""
        wanted = doc.pageTemplates[1 if self.sideways else 0]
        if doc.pageTemplate is wanted:
            return
        if not doc.frame._atTop:
            doc.handle_pageBreak()
            doc.clean_hanging()
        # The page is still empty, so it can change its shape.
        doc.pageTemplate = wanted
        doc.canv.setPageSize(wanted.pagesize)
        doc.frame = wanted.frames[0]
        doc.handle_frameBegin()


class Bookmark(ActionFlowable):
    """Marks the place of whatever is drawn next, for the outline and for links to ``key``.

    ``page`` is that place's number, once the pages have been set.
    """

    def __init__(self, key: str, title: str, level: int = 0) -> None:
        super().__init__()
        self.key = key
        self.title = title
        self.level = level
        self.page = 0

    def apply(self, doc: Any) -> None:
        """Wait for the next flowable, which may not fit on the present page."""
        doc.waiting_bookmarks.append(self)


class NewPart(ActionFlowable):
    """Starts a new page, from which every page has what ``head`` gives at its top.

    ``head`` is told whether its page continues the part.
    """

    def __init__(self, head: Callable[[bool], list[Flowable]]) -> None:
        super().__init__()
        self.head = head

    def apply(self, doc: Any) -> None:
        """End the present page, unless it is still empty, and head the next."""
        doc.head = None
        if not doc.frame._atTop:
            doc.handle_pageBreak()
            doc.clean_hanging()
        doc.head = self.head
        doc.draw_head(is_continued=False)


class _Document(BaseDocTemplate):
    """An undated document that puts each bookmark where the flowable after it lands."""

    def __init__(self, stream: BinaryIO, **options: Any) -> None:
        super().__init__(stream, **options)
        self.waiting_bookmarks: list[Bookmark] = []
        self.head: Callable[[bool], list[Flowable]] | None = None
        self._top = 0.0

    def handle_pageBegin(self) -> None:
        """Begin a page, under the head of the part that it continues."""
        super().handle_pageBegin()
        self.draw_head(is_continued=True)

    def draw_head(self, is_continued: bool) -> None:
        """Draw the present part's head, if there is one."""
        if self.head is not None:
            for flowable in self.head(is_continued):
                self.frame.add(flowable, self.canv)

    def beforeDocument(self) -> None:
        """Give the file its properties."""
        # reportlab has no public way to leave out the date, and no types for its private parts.
        canvas: Any = self.canv
        canvas._doc.info = _UndatedInfo()
        canvas.setTitle(self.title)

    def filterFlowables(self, flowables: list[Flowable]) -> None:
        """Note how high the next flowable will start."""
        # There is no frame until the first page has begun.
        frame = getattr(self, "frame", None)
        if frame is not None:
            self._top = frame._y

    def afterFlowable(self, flowable: Flowable) -> None:
        """Place the bookmarks that wait, if something has just been drawn."""
        if isinstance(flowable, ActionFlowable | Spacer | PageBreak):
            return
        for bookmark in self.waiting_bookmarks:
            bookmark.page = self.page
            self.canv.bookmarkPage(bookmark.key, fit="XYZ", left=0, top=self._top + _MARGIN / 2)
            self.canv.addOutlineEntry(one_line(bookmark.title), bookmark.key, bookmark.level)
            self.canv.showOutline()
        self.waiting_bookmarks.clear()


class _UndatedInfo(pdfdoc.PDFInfo):
    """A PDF's properties without a date, so that the same pages give the same bytes."""

    def format(self, document: Any) -> Any:
        entries = {"Title": pdfdoc.PDFString(self.title), "Creator": pdfdoc.PDFString("earthsweep")}
        return pdfdoc.PDFDictionary(entries).format(document)


def write_pdf(
    path: Path,
    flowables: Iterable[Flowable],
    paper: Paper,
    title: str,
    *,
    cover: bool = False,
    footer: str = "",
) -> None:
    """Write the pages to a file, whole or not at all. See `set_pages`."""
    with atomic_write(path) as temporary, temporary.open("wb") as stream:
        set_pages(stream, flowables, paper, title, cover=cover, footer=footer)


def set_pages(
    stream: BinaryIO,
    flowables: Iterable[Flowable],
    paper: Paper,
    title: str,
    *,
    cover: bool = False,
    footer: str = "",
) -> None:
    """Set flowables on pages that start upright, with the title and the number at each foot.

    A ``cover`` is a first page that has neither. A ``footer`` stands in the title's place.
    """

    def finish_page(canvas: Any, document: BaseDocTemplate) -> None:
        if not cover or document.page > 1:
            _draw_footer(canvas, footer or title, width=canvas._pagesize[0])

    templates = []
    for sideways in (False, True):
        width, height = paper.frame(sideways)
        frame = Frame(_MARGIN, _BOTTOM_MARGIN, width, height, 0, 0, 0, 0)
        name = "sideways" if sideways else "upright"
        templates.append(
            PageTemplate(name, [frame], onPageEnd=finish_page, pagesize=paper.size(sideways))
        )
    document = _Document(
        stream,
        pagesize=paper.size(),
        pageTemplates=templates,
        title=one_line(title),
        invariant=True,
        initialFontName=fonts.REGULAR,
    )
    document.build(list(flowables))


def _draw_footer(canvas: Canvas, title: str, width: float) -> None:
    """Draw the title and the page's number at the foot of a page of this width."""
    canvas.saveState()
    canvas.setFillColor(styles.GREY)
    line = canvas.beginText(_MARGIN, _FOOTER_HEIGHT)
    for piece, font in fonts.runs(shortened(title, _FOOTER_LETTERS)):
        line.setFont(font, _FOOTER_POINTS)
        line.textOut(piece)
    canvas.drawText(line)
    canvas.setFont(fonts.REGULAR, _FOOTER_POINTS)
    canvas.drawRightString(width - _MARGIN, _FOOTER_HEIGHT, f"Page {canvas.getPageNumber()}")
    canvas.restoreState()
