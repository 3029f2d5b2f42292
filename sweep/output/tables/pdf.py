"""Setting a table on PDF pages, each with its caption and its key. Lengths are in points."""

import functools
from pathlib import Path
from typing import NamedTuple

from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import Flowable, FrameBreak, Paragraph

from ...util.messages import InputError
from ..pdf import styles
from ..pdf.document import Paper, Turn, set_pages
from .fitting import Fit, fit_table
from .pdf_grid import Grid, markup, measure
from .planning import Table
from .printed import Block, Printed, marks_in
from .printed_plan import printed_table

# The heights of a row. A lower one is taken only if it lets two sections share a page.
_PITCHES = (10.5, 9.8, 9.2, 8.6)
_ABOVE_TABLE = 14.0
_ABOVE_SECTION = 8.0
_BELOW_HEADING = 2.5
_ABOVE_KEY = 4.0
# A long section does not start at the foot of a page with fewer rows than this.
_FEWEST_ROWS = 5
_SECTION = ParagraphStyle("section", styles.CELL, fontSize=8.5, leading=10.5)
_FOOTNOTE = ParagraphStyle("footnote", styles.NOTE, leftIndent=9, bulletFontSize=7)


def write_pdf_table(table: Table, path: Path) -> None:
    """Write a table as a PDF of its own."""
    paper = Paper(table.spec.page or "a4")
    with path.open("wb") as stream:
        set_pages(stream, table_flowables(table, paper, 1), paper, table.view.title)


def table_flowables(planned: Table, paper: Paper, number: int | str) -> list[Flowable]:
    """The pages of a table that is called "Table ``number``", and then its notes.

    The first flowable is the `Turn` that it needs. The pages are left that way up.
    """
    printed = printed_table(planned)
    fit = fit_table(printed, measure, paper.frame()[0], paper.frame(sideways=True)[0])
    pages = _Pages(printed, fit, f"Table {number}", *paper.frame(fit.sideways))
    notes = [_paragraph(note, styles.NOTE) for note in printed.closing_notes]
    if notes:
        style = ParagraphStyle("notes", styles.NOTE, spaceBefore=5, keepWithNext=True)
        notes.insert(0, Paragraph(f"<b>Notes to Table {number}</b>", style))
    return [Turn(fit.sideways), _Remainder(pages, _Place(0, 0)), *notes]


def _paragraph(text: str, style: ParagraphStyle) -> Paragraph:
    return Paragraph(markup(text, style.fontSize), style)


class _Place(NamedTuple):
    """Where a page starts: which part of which section, counted through the table, and the row."""

    piece: int
    row: int


class _Run(NamedTuple):
    """Some rows of one part of one section, on one page."""

    heading: Paragraph
    grid: Grid
    block: Block
    rows: range
    # With its heading and the space above that.
    height: float


class _Page(Flowable):
    """What one page holds of a table."""

    def __init__(self, caption: Paragraph, runs: list[_Run], key: list[Paragraph]) -> None:
        super().__init__()
        self._caption = caption
        self._runs = runs
        self._key = key
        self.height = caption.height + sum(run.height for run in runs) + _key_height(key)
        self.spaceBefore = _ABOVE_TABLE

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        """Its size."""
        return width, self.height

    def draw(self) -> None:
        """Draw the caption, the runs of rows and the key."""
        top = self.height - self._caption.height
        self._caption.drawOn(self.canv, 0, top)
        for run in self._runs:
            below_heading = top - _ABOVE_SECTION - run.heading.height
            run.heading.drawOn(self.canv, 0, below_heading)
            run.grid.draw(self.canv, below_heading - _BELOW_HEADING, run.block.rows, run.rows)
            top -= run.height
        top -= _ABOVE_KEY
        for line in self._key:
            top -= line.height
            line.drawOn(self.canv, 0, top)


def _key_height(key: list[Paragraph]) -> float:
    return _ABOVE_KEY + sum(line.height for line in key)


class _Pages:
    """Fills pages of one size with a table's rows."""

    def __init__(self, printed: Printed, fit: Fit, label: str, width: float, height: float) -> None:
        self._printed = printed
        self._label = label
        self._width = width
        self.height = height
        self.end = _Place(len(printed.blocks) * len(fit.parts), 0)
        self._notes = [self._folded(_paragraph(note, styles.NOTE)) for note in printed.page_notes]
        self._footnotes = {
            mark: self._folded(Paragraph(markup(text, _FOOTNOTE.fontSize), _FOOTNOTE, mark))
            for mark, text in printed.footnotes.items()
        }
        for pitch in (*_PITCHES, _PITCHES[0]):
            self._grids = [Grid(printed, fit, part, pitch) for part in fit.parts]
            if self.end.piece == 1 or self._holds_any_two():
                break

    def fill(self, start: _Place, room: float) -> tuple[_Page | None, _Place]:
        """The page that starts at a place and fits this height, and where the next starts."""
        caption = self._caption(is_continued=start != _Place(0, 0))
        is_fresh_page = room >= self.height - 1
        room -= caption.height
        runs: list[_Run] = []
        marks: set[str] = set()
        place = start
        while place != self.end:
            run = self._longest_run(place, room, marks)
            is_whole = run.rows.stop == len(run.block.rows)
            must_start = is_fresh_page and not runs
            if not run.rows and must_start:
                raise InputError("A row of the table is taller than a page. Shorten its texts.")
            if not is_whole and not must_start and self._is_better_on_next_page(place, run):
                break
            runs.append(run)
            room -= run.height
            marks |= _marks(run)
            if not is_whole:
                place = _Place(place.piece, run.rows.stop)
                break
            place = _Place(place.piece + 1, 0)
        return (_Page(caption, runs, self._key(marks)) if runs else None), place

    def _is_better_on_next_page(self, place: _Place, run: _Run) -> bool:
        """Whether a section that would be broken here is short, or would hardly have started."""
        if len(run.rows) < _FEWEST_ROWS:
            return True
        on_fresh_page = self._longest_run(place, self._room_on_fresh_page, set())
        return on_fresh_page.rows.stop == len(run.block.rows)

    @functools.cached_property
    def _room_on_fresh_page(self) -> float:
        return self.height - self._caption(is_continued=True).height

    def _holds_any_two(self) -> bool:
        """Whether the longest section fits a page twice, above the longest key."""
        last = _Place(self.end.piece - 1, 0)
        run = self._longest_run(last, self.height, set())
        key = _key_height(self._key(set(self._footnotes)))
        is_whole = run.rows.stop == len(run.block.rows)
        return is_whole and 2 * run.height + key <= self._room_on_fresh_page

    def _longest_run(self, place: _Place, room: float, marks: set[str]) -> _Run:
        """As many rows from a place on as fit above their key, which has ``marks`` already."""
        section, part = divmod(place.piece, len(self._grids))
        block = self._printed.blocks[section]
        grid = self._grids[part]
        heading = self._heading(section, part, is_continued=place.row > 0)
        height = _ABOVE_SECTION + heading.height + _BELOW_HEADING + grid.frame_height
        stop = place.row
        while stop < len(block.rows):
            taller = height + grid.row_height(block.rows, stop, is_first=stop == place.row)
            marks = marks | marks_in([block.rows[stop]], grid.part.columns)
            if taller + _key_height(self._key(marks)) > room:
                break
            height = taller
            stop += 1
        return _Run(heading, grid, block, range(place.row, stop), height)

    def _caption(self, is_continued: bool) -> Paragraph:
        label = f"{self._label} (continued)" if is_continued else self._label
        text = f"{label}. {self._printed.caption}" if self._printed.caption else label
        return self._folded(_paragraph(text, styles.CAPTION))

    def _heading(self, section: int, part: int, is_continued: bool) -> Paragraph:
        """The line above a run of rows. A table of one section and one part needs none."""
        printed = self._printed
        words = markup(printed.blocks[section].heading, _SECTION.fontSize)
        if len(printed.blocks) > 1:
            number = f"{self._label.removeprefix('Table ')}.{section + 1}"
            words = f"<b>{number}</b>&nbsp;&nbsp; {words}"
        if len(self._grids) > 1:
            words += f" (part {part + 1} of {len(self._grids)})"
        if words and is_continued:
            words += ", continued"
        return self._folded(Paragraph(words, _SECTION))

    def _key(self, marks: set[str]) -> list[Paragraph]:
        return [*self._notes, *(self._footnotes[mark] for mark in self._printed.key(marks))]

    def _folded(self, paragraph: Paragraph) -> Paragraph:
        paragraph.wrap(self._width, self.height)
        return paragraph


def _marks(run: _Run) -> set[str]:
    return marks_in(run.block.rows[run.rows.start : run.rows.stop], run.grid.part.columns)


class _Remainder(Flowable):
    """A table from some place on, from which reportlab splits a page at a time."""

    def __init__(self, pages: _Pages, start: _Place) -> None:
        super().__init__()
        self._pages = pages
        self._start = start
        self.spaceBefore = _ABOVE_TABLE

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        """A size that never fits, so that reportlab calls `split`."""
        return width, self._pages.height + 1

    def split(self, width: float, height: float) -> list[Flowable]:
        """The page that fits this height and what then remains, or nothing if none fits."""
        page, following = self._pages.fill(self._start, height)
        if page is None:
            return []
        if following == self._pages.end:
            return [page]
        return [page, FrameBreak(), _Remainder(self._pages, following)]
