"""Matplotlib's figures on reportlab's pages, still as lines and real text.

A `Picture` keeps its room while the pages are set, and `write_with_pictures` then lays it there.
"""

import io
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import pypdf
from matplotlib.figure import Figure
from pypdf.generic import RectangleObject
from reportlab.lib.units import inch
from reportlab.platypus import Flowable

from ...util.atomic import atomic_write
from .. import figure_style

_PADDING_INCHES = 0.03


class _Place(NamedTuple):
    """A page's number, and the lower left corner of a picture on it."""

    page: int
    x: float
    y: float


def as_page(figure: Figure, trim: bool = False) -> pypdf.PageObject:
    """A finished figure as a page of PDF. ``trim`` cuts off its blank margins."""
    stream = io.BytesIO()
    with figure_style.style(figure_style.has_other_fonts(figure)):
        figure.savefig(stream, format="pdf")
        page = pypdf.PdfReader(stream).pages[0]
        if trim:
            # Matplotlib's own bbox_inches="tight" would move the legend.
            inches = figure.get_tightbbox().padded(_PADDING_INCHES)
            left, bottom, right, top = (inch * float(edge) for edge in inches.extents)
            page.mediabox = RectangleObject((left, bottom, right, top))
    return page


class Picture(Flowable):
    """The room for a page of PDF, centred, and shrunk if it exceeds this width or height."""

    def __init__(self, source: pypdf.PageObject, most_width: float, most_height: float) -> None:
        super().__init__()
        self.source = source
        box = source.mediabox
        self.scale = min(1.0, most_width / box.width, most_height / box.height)
        self.width = self.scale * box.width
        self.height = self.scale * box.height
        self.hAlign = "CENTER"
        self.place: _Place | None = None

    def draw(self) -> None:
        """Note where the picture belongs."""
        self.place = _Place(self.canv.getPageNumber(), *self.canv.absolutePosition(0, 0))


def write_with_pictures(path: Path, pages: io.BytesIO, pictures: Iterable[Picture]) -> None:
    """Write the pages that have been set, with their pictures, whole or not at all."""
    writer = pypdf.PdfWriter(clone_from=pages)
    for picture in pictures:
        assert picture.place is not None
        number, x, y = picture.place
        page = writer.pages[number - 1]
        box = picture.source.mediabox
        to_origin = pypdf.Transformation().translate(-box.left, -box.bottom)
        move = to_origin.scale(picture.scale).translate(x, y)
        page.merge_transformed_page(picture.source, move)
        page.compress_content_streams()
    with atomic_write(path) as temporary:
        writer.write(temporary)
