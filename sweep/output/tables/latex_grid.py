"""The headings and rows of one part of a table, as the lines of a longtable."""

import math
from collections.abc import Iterator, Sequence

from .fitting import Fit, Part
from .latex_text import EM, escaped, measure
from .printed import Entry, Printed, Row, Span, is_ruled, starts_group

# These are in points: the height of a line, the space above a group of rows, and that of a rule.
PITCH = 10.0
_ABOVE_GROUP = 1.5
_RULE = 4.5
# A page may end within a group of rows after so many points of them.
_BETWEEN_BREAKS = 50.0
# Numbers that leave no more points than this of their column look centred when flush right.
_UNSEEN_SLACK = 5.0
# Lines that are not justified are this full.
_FULLNESS = 0.88


def line_count(text: str, width: float) -> int:
    """About how many lines a text takes in this width. It errs on the high side."""
    if measure(text) <= width:
        return 1
    return math.ceil(measure(text) / (_FULLNESS * width))


class Grid:
    """One part of a table."""

    def __init__(self, printed: Printed, fit: Fit, part: Part) -> None:
        self.part = part
        self._digits = [fit.digits[column] for column in part.columns]
        self._has_words = [printed.columns[column].has_words for column in part.columns]
        self._lines = printed.spans(part.columns)
        # The longtable's columns.
        self.alignments = "".join(
            self._alignment(place, is_key=column < printed.key_columns)
            for place, column in enumerate(part.columns)
        )

    def _alignment(self, place: int, is_key: bool) -> str:
        """Numbers are centred under their heading. Those that fill their column need not be."""
        if self._has_words[place]:
            return "l"
        slack = self.part.widths[place] - sum(self._digits[place])
        return "r" if place and not is_key and slack <= _UNSEEN_SLACK else "c"

    def widths_row(self) -> str:
        """A row that is not printed, and gives each column its measured width."""
        return " & ".join(rf"\kern{width:.2f}pt" for width in self.part.widths) + r" \kill"

    def across(self, content: str, alignment: str) -> str:
        """A cell across all the columns, which does not widen them."""
        box = rf"\makebox[0pt][{alignment}]{{{content}}}"
        return rf"\multicolumn{{{len(self.part.columns)}}}{{{alignment}}}{{{box}}}"

    def headings(self) -> Iterator[str]:
        """The lines of headings, between their rules."""
        yield r"\toprule"
        for line in self._lines:
            yield " & ".join(map(self._heading, line)) + r" \\"
            ruled = [span for span in line if is_ruled(self._lines, line, span)]
            if ruled:
                yield "".join(rf"\cmidrule(lr){{{x.start + 1}-{x.stop}}}" for x in ruled)
        yield r"\midrule"

    def headings_height(self) -> float:
        """About how tall the headings and the rules are, in points."""
        counts = (
            max(line_count(x.heading.text, self.part.room(x.start, x.stop)) for x in line)
            for line in self._lines
        )
        return sum(PITCH * count + _RULE for count in counts) + 2 * _RULE

    def row_height(self, rows: Sequence[Row], index: int) -> float:
        """About how tall a row is, in points."""
        entries = rows[index].shown(self.part.columns, is_first=False)
        count = max(map(line_count, (entry.text for entry in entries), self.part.widths))
        return PITCH * count + (_ABOVE_GROUP if index and starts_group(rows, index) else 0)

    def height(self, rows: Sequence[Row]) -> float:
        """About how tall these rows are, in points."""
        return sum(self.row_height(rows, index) for index in range(len(rows)))

    def rows(self, rows: Sequence[Row], may_break: bool) -> Iterator[str]:
        """A section's rows. One that may start a page has its keys again, if it does so."""
        starts = self._page_starts(rows) if may_break else {0: 0}
        has_hidden_keys = any(rows[index].repeats for index in starts)
        for index, row in enumerate(rows):
            if index and starts_group(rows, index):
                yield rf"\noalign{{\vskip{_ABOVE_GROUP}pt}}"
            entries = row.shown(self.part.columns, is_first=index in starts)
            cells = [self._cell(entry, place) for place, entry in enumerate(entries)]
            if has_hidden_keys and index in starts:
                for place, column in enumerate(self.part.columns):
                    if column < row.repeats:
                        cells[place] = rf"\esagain{{{starts[index]}}}{{{cells[place]}}}"
                cells[0] = rf"\esrow{{{starts[index]}}}{cells[0]}"
            may_end_page = index + 1 in starts or index + 1 == len(rows)
            yield " & ".join(cells) + (r" \\" if may_end_page else r" \\*")

    def _page_starts(self, rows: Sequence[Row]) -> dict[int, int]:
        """The rows that may start a page, each with its number among them."""
        starts: dict[int, int] = {}
        height = 0.0
        for index, row in enumerate(rows):
            if row.repeats == 0 or height >= _BETWEEN_BREAKS:
                starts[index] = len(starts)
                height = 0
            height += self.row_height(rows, index)
        return starts

    def _cell(self, entry: Entry, place: int) -> str:
        """A cell. A number is padded so that its point lines up, and its mark takes no width."""
        mark = rf"\esmark{{{escaped(entry.mark)}}}" if entry.mark else ""
        is_flush_right = self.alignments[place] == "r"
        if entry.point is None:
            shape = r"\raggedright" if self._has_words[place] else r"\centering"
            text = _folded(entry.text, self.part.widths[place], "t", shape) + mark
            return rf"\multicolumn{{1}}{{c}}{{{text}}}" if text and is_flush_right else text
        before, after = self._digits[place]
        left = "" if is_flush_right else _padding(before - measure(entry.text[: entry.point]))
        right = _padding(after - measure(entry.text[entry.point :]))
        return f"{left}{escaped(entry.text)}{mark}{right}"

    def _heading(self, span: Span) -> str:
        count = span.stop - span.start
        if span.heading.names_line:
            alignment, shape = "r", r"\raggedleft"
        elif count == 1 and self._has_words[span.start]:
            alignment, shape = "l", r"\raggedright"
        else:
            alignment, shape = "c", r"\centering"
        text = _folded(span.heading.text, self.part.room(span.start, span.stop), "b", shape)
        if count == 1 and not text:
            return text
        if count == 1 and alignment == self.alignments[span.start]:
            return text
        return rf"\multicolumn{{{count}}}{{{alignment}}}{{{text}}}"


def _padding(points: float) -> str:
    return rf"\kern{points / EM:.3g}em " if points > 0.01 else ""


def _folded(text: str, width: float, anchor: str, shape: str) -> str:
    """A text, in a box of several lines if it is too wide for one."""
    if measure(text) <= width + 0.01:
        return escaped(text)
    return rf"\parbox[{anchor}]{{{width:.2f}pt}}{{{shape}\strut {escaped(text, width)}\strut}}"
