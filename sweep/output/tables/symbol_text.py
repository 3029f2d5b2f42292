"""Writing a printed table as CSV or Markdown, for ``headings = "symbols"``."""

import csv
import io
from pathlib import Path

from ..wording import level_text, width_of
from .cells import ValueCell
from .footnotes import RAISED
from .plain_text import as_inert_text, escaped_markdown
from .printed import (
    NAMES_NEXT_LINE,
    Block,
    Entry,
    Printed,
    marks_in,
    pieces_of,
    plain,
    symbol_parts,
)

# Blanks that Markdown does not strip: as wide as a digit, a point, and about as a raised letter.
_DIGIT_SPACE = "\N{FIGURE SPACE}"
_POINT_SPACE = "\N{PUNCTUATION SPACE}"
_MARK_SPACE = "\N{THREE-PER-EM SPACE}"


def write_symbol_csv(printed: Printed, path: Path) -> None:
    """Write a CSV file. Its values are bare numbers, and a row's marks are in its last column."""
    columns = range(len(printed.columns))
    key = [f"{mark}: {text}" for mark, text in printed.footnotes.items()]
    lines = [_comment(note) for note in (printed.title, *printed.page_notes, *key, *printed.notes)]
    titles = [_whole_title(printed, column) for column in columns]
    for block in printed.blocks:
        lines.append([])
        if block.heading:
            lines.append(_comment(block.heading))
        for line in _heading_lines(printed):
            lines.append([*(_csv_heading(plain(text)) for text in line), ""])
        lines[-1][-1] = "flags"
        for row in block.rows:
            entries = row.shown(columns, is_first=False)
            flags = (f"{x.mark} at {at}" for x, at in zip(entries, titles, strict=True) if x.mark)
            lines.append([*map(_csv_text, entries), "; ".join(flags)])
    content = io.StringIO()
    csv.writer(content, lineterminator="\n").writerows(lines)
    # Excel needs the byte-order mark for Greek letters and dashes.
    path.write_text(content.getvalue(), "utf-8-sig", newline="")


def _comment(note: str) -> list[str]:
    # A comma or a quote would have the line quoted, which hides its # from readers.
    return ["# " + plain(note).replace(",", ";").replace('"', "'")]


def _csv_heading(text: str) -> str:
    """A heading that no spreadsheet runs. A negative number stays a number."""
    is_number = text.removeprefix("-").replace(".", "", 1).isdecimal()
    return text if is_number else as_inert_text(text)


def _csv_text(entry: Entry) -> str:
    """A cell without its mark. A coordinate keeps all the digits that were typed."""
    if isinstance(entry.source, ValueCell):
        return plain(entry.text)
    if isinstance(entry.source, str):
        return as_inert_text(plain(entry.text))
    return level_text(entry.source)


def _heading_lines(printed: Printed) -> list[list[str]]:
    """The lines of headings, for a format without spans: each is over its first column."""
    lines = []
    for spans in printed.spans(range(len(printed.columns))):
        line = [""] * len(printed.columns)
        for heading, start, stop in spans:
            line[stop - 1 if heading.names_line else start] = heading.text
        lines.append(line)
    return lines


def _whole_title(printed: Printed, column: int) -> str:
    """All the headings over a column in one line, such as 'K for k_h = 0.2'."""
    title = ""
    lines = zip(printed.columns[0].headings, printed.columns[column].headings, strict=True)
    for name, own in lines:
        if name.names_line:
            title += f"{name.text} = "
        if own.text:
            title += own.text + (" = " if own.group == NAMES_NEXT_LINE else ", ")
    return plain(title.removesuffix(", "))


def write_symbol_markdown(printed: Printed, path: Path) -> None:
    """Write a Markdown file: the title, the notes, and each section above its footnotes."""
    notes = "\n".join(f"- {_markdown(note)}" for note in (*printed.page_notes, *printed.notes))
    paragraphs = [f"# {_markdown(printed.title)}", notes]
    for block in printed.blocks:
        if block.heading:
            paragraphs.append(f"## {_markdown(block.heading)}")
        paragraphs.append(_markdown_table(printed, block))
        key = printed.key(marks_in(block.rows, range(len(printed.columns))))
        paragraphs += [f"{mark.translate(RAISED)} {_markdown(text)}" for mark, text in key.items()]
    path.write_text("\n\n".join(paragraphs) + "\n", "utf-8")


def _markdown_table(printed: Printed, block: Block) -> str:
    """One section. Markdown has one line of headings, so the others are rows in bold."""
    columns = range(len(printed.columns))
    first, *others = ([_markdown(text) for text in line] for line in _heading_lines(printed))
    headings = [first, *([f"**{text}**" if text else "" for text in line] for line in others)]
    entries = zip(*(row.shown(columns, is_first=False) for row in block.rows), strict=True)
    rows = [*headings, *zip(*(_aligned(list(column)) for column in entries), strict=True)]
    widths = [max(3, *map(width_of, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = []
        for text, width, column in zip(row, widths, printed.columns, strict=True):
            blanks = " " * (width - width_of(text))
            cells.append(text + blanks if column.has_words else blanks + text)
        lines.append(f"| {' | '.join(cells)} |")
    rules = [
        ":" + "-" * (width + 1) if column.has_words else "-" * (width + 1) + ":"
        for width, column in zip(widths, printed.columns, strict=True)
    ]
    lines.insert(1, f"|{'|'.join(rules)}|")
    return "\n".join(lines)


def _aligned(entries: list[Entry]) -> list[str]:
    """A column's cells, padded on the right so that the points line up, marked or not."""
    decimals = max((len(x.text) - x.point for x in entries if x.point is not None), default=0)
    marks = max(len(entry.mark) for entry in entries)
    cells = []
    for entry in entries:
        text = _markdown(entry.text) + entry.mark.translate(RAISED)
        if entry.point is not None:
            lack = decimals - (len(entry.text) - entry.point)
            if lack and entry.point == len(entry.text):
                text += _POINT_SPACE
                lack -= 1
            text += _DIGIT_SPACE * lack
        cells.append(text + _MARK_SPACE * (marks - len(entry.mark)) if text else "")
    return cells


def _markdown(text: str) -> str:
    """A printed table's text, in which only the subscripts of symbols are markup."""
    source = ""
    for piece, is_symbol in pieces_of(text):
        for part, is_subscript in symbol_parts(piece) if is_symbol else [(piece, False)]:
            source += f"<sub>{part}</sub>" if is_subscript else escaped_markdown(part)
    return source
