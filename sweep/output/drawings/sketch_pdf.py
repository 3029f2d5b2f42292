"""The picture of a wall, painted straight on a page of PDF."""

from collections.abc import Sequence

from reportlab.lib.colors import HexColor
from reportlab.pdfgen.canvas import Canvas
from reportlab.pdfgen.pathobject import PDFPathObject
from reportlab.platypus import Flowable

from ...util.arrays import Array
from ..pdf.fonts import runs
from .face_picture import sketch_wall
from .faces import Face
from .sketch import Label, Shape, Sketch

# Over their size, how far the middle of the letters is above their baseline.
_HALF_LETTER = 0.33


def wall_picture(faces: Sequence[Face], width: float, height: float) -> Flowable:
    """One face, or the back and the front of one wall, in a picture of so many points."""
    return _Picture(sketch_wall(faces, width, height))


class _Picture(Flowable):
    """A sketch among the paragraphs and tables of a page."""

    def __init__(self, sketch: Sketch) -> None:
        super().__init__()
        self.sketch = sketch
        self.width = sketch.width
        self.height = sketch.height

    def draw(self) -> None:
        """Paint the shapes, and the labels over them."""
        for shape in self.sketch.shapes:
            _paint(self.canv, shape)
        for label in self.sketch.labels:
            _write(self.canv, label)


def _path(canvas: Canvas, points: Array) -> PDFPathObject:
    """The path through these points."""
    path = canvas.beginPath()
    first, *others = points.tolist()
    path.moveTo(first.real, first.imag)
    for point in others:
        path.lineTo(point.real, point.imag)
    return path


def _paint(canvas: Canvas, shape: Shape) -> None:
    """Paint one line or polygon."""
    canvas.saveState()
    if shape.clip is not None:
        canvas.clipPath(_path(canvas, shape.clip), stroke=0)
    if shape.width:
        canvas.setStrokeColor(HexColor(shape.colour))
        canvas.setLineWidth(shape.width)
        canvas.setLineJoin(1)
        if shape.is_dashed:
            canvas.setDash(3 * shape.width, 1.5 * shape.width)
        canvas.drawPath(_path(canvas, shape.points))
    else:
        canvas.setFillColor(HexColor(shape.colour), shape.opacity)
        canvas.drawPath(_path(canvas, shape.points), stroke=0, fill=1)
    canvas.restoreState()


def _write(canvas: Canvas, label: Label) -> None:
    """Write one label, each piece in a font that has its letters."""
    text = canvas.beginText(label.left, label.place.imag - _HALF_LETTER * label.size)
    text.setFillColor(HexColor(label.colour))
    for piece, font in runs(label.text):
        text.setFont(font, label.size)
        text.textOut(piece)
    canvas.drawText(text)
