"""Fitting a printed table to a page by its measured width. Lengths are in points."""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

from .printed import Printed

# The width of a text, in the font of the cells.
Measure = Callable[[str], float]

# The space between two columns: the least, and what is taken if there is room.
_LEAST_GAP = 5.0
_FULL_GAP = 14.0
# Words are folded to the first of these widths with which the table fits.
_FOLDS = (260.0, 150.0, 95.0)
# A heading folds sooner than the words below it.
_HEADING_SHARE = 0.4
# A mark's size, as a share of that of the cells.
MARK_SIZE = 0.75
# The keys are repeated in each part as far as they fit in this share of its width.
_KEYS_SHARE = 0.7


class Digits(NamedTuple):
    """The width of a column's numbers before their points, and from there on."""

    before: float
    after: float


class Part(NamedTuple):
    """Some columns that are set together. A table that fits its page has one part."""

    columns: list[int]
    # Without the gaps.
    widths: list[float]
    gap: float

    @property
    def width(self) -> float:
        """Its whole width, with half a gap at each side."""
        return sum(self.widths) + self.gap * len(self.widths)

    def room(self, start: int, stop: int) -> float:
        """The width for a text that spans these of its columns."""
        return sum(self.widths[start:stop]) + self.gap * (stop - start - 1)


class Fit(NamedTuple):
    """How a table goes on its pages."""

    sideways: bool
    parts: list[Part]
    # For each of the table's columns.
    digits: list[Digits]


class _Needs(NamedTuple):
    """What a column's cells measure."""

    digits: Digits
    # The widest number with a mark, and the widest of all else.
    numbers: float
    words: float


def fit_table(
    printed: Printed, measure: Measure, upright: float, sideways: float, usual: float | None = None
) -> Fit:
    """Fit a table to a page's width upright, or else sideways, or else in the fewest parts.

    The gaps of an upright table close up to keep it within the ``usual`` width, if they can.
    """
    needs = [_needs(printed, column, measure) for column in range(len(printed.columns))]
    fits = []
    for is_sideways, room in ((False, upright), (True, sideways)):
        for fold in _FOLDS:
            fitter = _Fitter(printed, measure, needs, fold)
            wanted = room if is_sideways or usual is None else usual
            parts = [fitter.part(columns, wanted) for columns in fitter.split(room)]
            fits.append(Fit(is_sideways, parts, [own.digits for own in needs]))
            if len(parts) == 1:
                return fits[-1]
    return min(fits, key=lambda fit: len(fit.parts))


def _needs(printed: Printed, column: int, measure: Measure) -> _Needs:
    """Measure a column in every section, so that the sections line up."""
    entries = {row.entries[column][:3] for block in printed.blocks for row in block.rows}
    numbers = [(text, point) for text, point, _ in entries if point is not None]
    before = max(map(measure, {text[:point] for text, point in numbers}), default=0)
    after = max(map(measure, {text[point:] for text, point in numbers}), default=0)
    mark = MARK_SIZE * max(map(measure, {mark for _, _, mark in entries}))
    words = max((measure(text) for text, point, _ in entries if point is None), default=0)
    # A number is centred without its mark, which reaches into the gap by up to 2 points.
    return _Needs(Digits(before, after), before + after + max(0, 2 * (mark - 2)), words)


class _Fitter:
    """Finds the widths of columns whose words are folded to one width."""

    def __init__(
        self, printed: Printed, measure: Measure, needs: list[_Needs], fold: float
    ) -> None:
        self._printed = printed
        self._measure = measure
        self._fold = fold
        self._widths = [max(own.numbers, min(own.words, fold)) for own in needs]

    def part(self, columns: list[int], room: float) -> Part:
        """These columns, with gaps as wide as the room allows."""
        widths = self._with_headings(columns)
        gap = min(_FULL_GAP, max(_LEAST_GAP, (room - sum(widths)) / len(columns)))
        return Part(columns, widths, gap)

    def split(self, room: float) -> list[list[int]]:
        """The columns in the fewest groups that fit. Each starts with the keys."""
        count = len(self._printed.columns)
        if self._least_width(range(count)) <= room:
            return [list(range(count))]
        keys = list(range(self._printed.key_columns))
        while keys and self._least_width(keys) > _KEYS_SHARE * room:
            keys.pop()
        rest = list(range(len(keys), count))
        fewest = self._filled(keys, [[column] for column in rest], room)
        # With no more parts, it is better to keep the spans whole, or else the parts even.
        for runs in self._spanned_runs(rest):
            whole = self._filled(keys, runs, room)
            if len(whole) == len(fewest) and self._all_fit(whole, room):
                return whole
        size = -(-len(rest) // len(fewest))
        even = [keys + rest[start : start + size] for start in range(0, len(rest), size)]
        return even if self._all_fit(even, room) else fewest

    def _all_fit(self, groups: list[list[int]], room: float) -> bool:
        return all(self._least_width(columns) <= room for columns in groups)

    def _spanned_runs(self, columns: list[int]) -> list[list[list[int]]]:
        """For each line of headings that spans some of these columns, those under each span."""
        lines = self._printed.spans(columns)
        return [
            [columns[span.start : span.stop] for span in line]
            for line in lines
            if 1 < len(line) < len(columns)
        ]

    def _filled(self, keys: list[int], runs: list[list[int]], room: float) -> list[list[int]]:
        """Groups of the keys and as many runs of columns as fit."""
        groups = [keys + runs[0]]
        for run in runs[1:]:
            if self._least_width(groups[-1] + run) <= room:
                groups[-1] += run
            else:
                groups.append(keys + run)
        return groups

    def _least_width(self, columns: Sequence[int]) -> float:
        return sum(self._with_headings(columns)) + _LEAST_GAP * len(columns)

    def _with_headings(self, columns: Sequence[int]) -> list[float]:
        """The widths of these columns, widened where a heading needs more than they span."""
        widths = [self._widths[column] for column in columns]
        spans = itertools.chain.from_iterable(self._printed.spans(columns))
        for heading, start, stop in sorted(spans, key=lambda span: span.stop - span.start):
            count = stop - start
            lack = self._heading_width(heading.text) - sum(widths[start:stop])
            lack -= _LEAST_GAP * (count - 1)
            for place in range(start, stop):
                widths[place] += max(0, lack) / count
        return widths

    def _heading_width(self, text: str) -> float:
        """The width that a heading needs. It folds between words, unless one is very long."""
        longest_word = max(map(self._measure, text.split(" ")))
        folded = max(_HEADING_SHARE * self._fold, min(longest_word, self._fold))
        return min(self._measure(text), folded)
