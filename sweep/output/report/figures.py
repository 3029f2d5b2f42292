"""A report's charts, as numbered figures with their captions."""

from typing import NamedTuple

import pypdf
from reportlab.platypus import CondPageBreak, Flowable

from ..charts.figures import draw_figures
from ..charts.layout import Layout
from ..level_names import setting_text
from ..pdf import styles
from ..pdf.document import Bookmark, Paper, Turn
from ..pdf.pictures import Picture, as_page
from ..wording import shortened, typeset
from .parts import words
from .planning import Entry

# In points.
_GAP = 10
# A figure is turned only if it is then this much larger.
_GAIN_TO_TURN = 1.1
_CAPTION_LETTERS = 1000


class DrawnPage(NamedTuple):
    """A chart, or one page of a book with the settings that tell it from the others."""

    source: pypdf.PageObject
    settings: str


def draw_pages(layout: Layout) -> list[DrawnPage]:
    """Every page of a chart."""
    view = layout.view
    pages = []
    for position, figure in zip(view.positions(layout.pages), draw_figures(layout), strict=True):
        settings = "; ".join(setting_text(view, dim, index) for dim, index in position.items())
        source = as_page(figure, trim=layout.spec.page is not None)
        pages.append(DrawnPage(source, typeset(settings)))
    return pages


def figure_flowables(entry: Entry, pages: list[DrawnPage], paper: Paper) -> list[Flowable]:
    """Each page of a chart above its caption. Those of a book are numbered 2.1, 2.2 and so on."""
    if len(pages) == 1:
        return _captioned(pages[0].source, f"{entry.label}. {entry.title}", paper)
    story: list[Flowable] = []
    for number, page in enumerate(pages, start=1):
        label = f"{entry.label}.{number}"
        story.append(Bookmark(label, f"{label}. {page.settings}", level=1))
        story += _captioned(page.source, f"{label}. {entry.title}: {page.settings}", paper)
    return story


def _captioned(source: pypdf.PageObject, text: str, paper: Paper) -> list[Flowable]:
    """A picture and its caption on one page, which is turned if the picture needs that."""
    caption = words(shortened(text, _CAPTION_LETTERS), styles.CAPTION)

    def fitted(sideways: bool) -> tuple[Picture, float]:
        """The picture on such a page, and the height that it takes with its caption."""
        width, height = paper.frame(sideways)
        below = caption.wrap(width, height)[1]
        picture = Picture(source, width, height - below - 2 * _GAP)
        picture.spaceBefore = _GAP
        return picture, picture.height + below

    sideways = fitted(True)[0].scale > _GAIN_TO_TURN * fitted(False)[0].scale
    picture, height = fitted(sideways)
    return [Turn(sideways), CondPageBreak(_GAP + height), picture, caption]
