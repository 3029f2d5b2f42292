"""One sheet as flowables: the head of each of its pages, and its parts. Lengths are in points."""

import contextlib
import itertools
import math
from collections.abc import Sequence

from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import Flowable, Paragraph, Spacer
from reportlab.platypus import Table as Grid

from ...schema.sections import SheetSpec
from ...util.messages import InputError
from ..drawings.faces import Face, NotOneWall, as_one_wall
from ..drawings.sketch_pdf import wall_picture
from ..pdf import fonts, styles
from ..pdf.document import Bookmark, NewPart, Paper
from ..report.parts import Command
from ..wording import shortened
from . import blocks
from .contents import Contents
from .parts import Part

_TITLE = ParagraphStyle("sheet title", blocks.TEXT, fontSize=8.5, leading=10.5)
_NAME = ParagraphStyle("wall", blocks.TEXT, fontName=fonts.BOLD, fontSize=11, leading=13.5)
_NUMBER = ParagraphStyle("sheet number", blocks.TEXT, alignment=TA_RIGHT)
_FIELDS_IN_ROW = 4
_LONGEST_TITLE = 300
# The share of a page that the user's fields may take.
_MOST_FOR_FIELDS = 0.3
# Heights.
_LOWEST_DRAWING = 110.0
_USUAL_DRAWING = 190.0
_ABOVE_DRAWING = 4.0
# What rounding, and the space beside a drawing, may add.
_SPARE = 8.0


def check_header(spec: SheetSpec) -> None:
    """Refuse fields that would leave little of each page."""
    width, height = Paper(spec.page).frame()
    if spec.header and _fields(spec, width).wrap(width, height)[1] > _MOST_FOR_FIELDS * height:
        raise InputError(
            "header stands on every page, and would take about a third of it or more. "
            "Give it fewer or shorter fields."
        )


def sheet_flowables(
    contents: Contents, spec: SheetSpec, title: str, number: int, total: int
) -> list[Flowable]:
    """The sheet with this number, from the top of a new page."""
    width, height = Paper(spec.page).frame()

    def head(is_continued: bool) -> list[Flowable]:
        place = f"Calculation {number} of {total}{', continued' if is_continued else ''}"
        names = _names(contents, title, place, width)
        return [names, _fields(spec, width)] if spec.header else [names]

    opening: list[Flowable] = (
        [blocks.note("", "; ".join(contents.labels))] if contents.labels else []
    )
    opening += [blocks.note(label, text, is_small=True) for label, text in contents.methods]
    body = [*_inputs(contents, width), *_workings(contents, width), *_outcome(contents, width)]
    room = height - _height_of([*head(False), *opening, *body], width)
    name = shortened(contents.name or title, _LONGEST_TITLE)
    start = [NewPart(head), Bookmark(f"sheet {number}", f"{number}. {name}")]
    return [*start, *opening, *_drawings(contents.parts, width, room), *body]


def _height_of(flowables: Sequence[Flowable], width: float) -> float:
    """The height that these flowables take, one under another."""
    heights = (flowable.wrap(width, math.inf)[1] for flowable in flowables)
    # The space under one flowable and that above the next overlap.
    pairs = itertools.pairwise(flowables)
    gaps = (max(upper.getSpaceAfter(), lower.getSpaceBefore()) for upper, lower in pairs)
    return sum(heights) + sum(gaps) + _SPARE


def _inputs(contents: Contents, width: float) -> list[Flowable]:
    """The given and computed inputs, the layers, and the notes on the rest."""
    story = [*blocks.heading("Inputs"), *blocks.entries(contents.inputs.entries, width)]
    for table in contents.inputs.tables:
        story += blocks.table(blocks.side_by_side(table), width)
    return [*story, blocks.run_on_notes(contents.inputs.notes)]


def _workings(contents: Contents, width: float) -> list[Flowable]:
    """The steps of each model that has a working."""
    story = []
    for name, steps in contents.workings.items():
        story += blocks.heading("Working" if len(contents.parts) == 1 else f"Working of {name}")
        for step in steps:
            story += blocks.step(step, width)
    return story


def _outcome(contents: Contents, width: float) -> list[Flowable]:
    """The results, the formulas, each status and every warning."""
    story = [*blocks.heading("Results"), *blocks.entries(contents.results, width)]
    for table in contents.profiles:
        story += blocks.table(blocks.side_by_side(table), width)
    if contents.remarks:
        story.append(blocks.note("", " ".join(contents.remarks), is_small=True))
    if contents.formulas:
        story += blocks.heading("Formulas")
        story += [blocks.formula(meaning, sides) for meaning, sides in contents.formulas]
    verdicts = [*contents.statuses, *(("Warning", text) for text in contents.warnings)]
    paragraphs = [blocks.note(label, text) for label, text in verdicts]
    paragraphs[0].spaceBefore = 5
    return [*story, *paragraphs]


def _names(contents: Contents, title: str, place: str, width: float) -> Flowable:
    """The title, the wall's name, and the sheet's place in its file."""
    texts = [shortened(text, _LONGEST_TITLE) for text in (title, contents.name) if text]
    looks = [_TITLE, _NAME][2 - len(texts) :]
    names = [Paragraph(fonts.markup(text), look) for text, look in zip(texts, looks, strict=True)]
    commands: list[Command] = [
        ("FONT", (0, 0), (-1, -1), fonts.REGULAR),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("LEFTPADDING", (0, 0), (-1, -1), 0),
        ("RIGHTPADDING", (0, 0), (-1, -1), 0),
        ("TOPPADDING", (0, 0), (-1, -1), 0),
        ("LINEBELOW", (0, 0), (-1, -1), styles.HEAVY_RULE, "black"),
    ]
    cells = [[names or "", Paragraph(place, _NUMBER)]]
    return Grid(cells, [0.73 * width, 0.27 * width], style=commands, spaceAfter=3)


def _fields(spec: SheetSpec, width: float) -> Flowable:
    """The user's own fields in boxes. An empty one has room to sign in."""
    cells: list[Paragraph | str] = []
    for name, value in spec.header.items():
        label = f'<font size="6" color="{styles.GREY.hexval()}">{fonts.markup(name)}</font>'
        lines = [fonts.markup(line) for line in str(value).splitlines()] or ["&nbsp;"]
        cells.append(Paragraph("<br/>".join([label, *lines]), blocks.TEXT))
    across = min(len(cells), _FIELDS_IN_ROW)
    if len(cells) in (5, 6):
        across = len(cells)
    rows = [list(row) for row in itertools.zip_longest(*[iter(cells)] * across, fillvalue="")]
    commands: list[Command] = [
        ("FONT", (0, 0), (-1, -1), fonts.REGULAR),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("LEFTPADDING", (0, 0), (-1, -1), 3),
        ("TOPPADDING", (0, 0), (-1, -1), 0),
        ("GRID", (0, 0), (-1, -1), styles.LIGHT_RULE, styles.GREY),
    ]
    return Grid(rows, [width / across] * across, style=commands, spaceAfter=4)


def _flag(part: Part) -> str:
    """The status that a drawing must state. It says by itself that there is no solution."""
    return part.flag if part.is_solved else ""


def _drawings(parts: Sequence[Part], width: float, room: float) -> list[Flowable]:
    """Both faces in one picture if the parts are those of one wall, and otherwise one for each.

    They shrink into the ``room`` that is left on the first page, if the sheet then needs no other.
    """
    faces = [
        Face(part.name, part.wall.model, part.wall.case, part.wall.is_to_scale, _flag(part))
        for part in parts
        if part.wall is not None
    ]
    pictures: list[Sequence[Face]] = [[face] for face in faces]
    with contextlib.suppress(NotOneWall):
        pictures = [as_one_wall(faces)]
    height = room / max(len(pictures), 1) - _ABOVE_DRAWING
    if _LOWEST_DRAWING <= height < _USUAL_DRAWING:
        # A picture refuses a height that its captions would fill.
        with contextlib.suppress(InputError):
            return _pictures(pictures, width, height)
    return _pictures(pictures, width, _USUAL_DRAWING)


def _pictures(pictures: Sequence[Sequence[Face]], width: float, height: float) -> list[Flowable]:
    """The pictures of these faces, one under another."""
    story: list[Flowable] = []
    for shown in pictures:
        story += [Spacer(0, _ABOVE_DRAWING), wall_picture(shown, width, height)]
    return story
