"""The rows of a text file, whose columns are separated by a sign or by spaces."""

import collections
import csv
import io
import re
from collections.abc import Iterator, Sequence

from ..schema.units import is_unit
from ..util.messages import InputError
from .cells import Row, is_value

DELIMITERS = ",;\t|"
# As a delimiter: any run of spaces and tabs.
SPACES = " "
_TOP = 100_000
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_COMMENT_SIGNS = "#%"


def split_rows(text: str, delimiter: str, name: str, strict: bool) -> Iterator[Row]:
    """The rows of the text. Unless ``strict``, only its top is read, and any quotes pass."""
    if not strict:
        text = text[:_TOP]
    if delimiter == SPACES:
        yield from _split_at_spaces(text.split("\n"))
        return
    # A strict reader would refuse spaces after a closing quote.
    lines = io.StringIO(re.sub(r'"[ ]+(?=[,;\t|\n])', '"', text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            yield Row(number, [cell.strip().strip("\u200b\ufeff") for cell in cells])
    except csv.Error as error:
        raise InputError(f"{name}, row {number + 1}: check its quotes ({error}).") from None


def _split_at_spaces(lines: Sequence[str]) -> Iterator[Row]:
    """The rows of lines of words. A line of prose stays one cell."""
    counts = {
        index: len(words)
        for index, words in enumerate(map(_words, lines[:200]))
        if any(map(is_value, words)) and not _is_comment(lines[index])
    }
    if not counts:
        return
    width = collections.Counter(counts.values()).most_common(1)[0][0]
    start = next(index for index, count in counts.items() if count == width)
    for index, line in enumerate(lines):
        words = _words(line)
        if index >= start and _is_comment(line):
            words = [line.strip()]
        elif index < start or len(words) != width:
            words = _titles_in(line, width) or _uneven_line(line)
        yield Row(index + 1, words)


def _words(line: str) -> list[str]:
    """What stands between spaces, or in quotes."""
    if '"' not in line:
        return line.split()
    return [in_quotes or bare for in_quotes, bare in _WORD.findall(line)]


def _is_comment(line: str) -> bool:
    """Whether a line starts with a comment's sign. A wall may be named #1."""
    return re.match(rf"\s*[{_COMMENT_SIGNS}](?!\d)", line) is not None


def _titles_in(line: str, width: int) -> list[str]:
    """The line as this many titles, or nothing if it does not divide so."""
    for text in (line.strip().lstrip(_COMMENT_SIGNS), line):
        words = _words(text)
        aligned = re.split(r"\s{2,}|\t", text.strip())
        for titles in (aligned, _with_their_units(words), words):
            if len(titles) == width and not any(map(is_value, titles)):
                return titles
    return []


def _with_their_units(words: Sequence[str]) -> list[str]:
    """The words, with each unit in brackets joined to the title before it."""
    titles: list[str] = []
    for word in words:
        if titles and word.startswith(("(", "[")) and not is_unit(titles[-1]):
            titles[-1] += f" {word}"
        else:
            titles.append(word)
    return titles


def _uneven_line(line: str) -> list[str]:
    """The cells of a line that does not fit the columns. One with numbers may be a faulty row."""
    words = _words(line)
    if any(map(is_value, words)) and not _is_comment(line):
        return words
    return [line.strip()]
