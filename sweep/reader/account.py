"""The account of how a study's tables were read, which its result keeps for a checker.

It is plain text. Each table has a heading with its key and its file, and indented lines under it.
"""

import contextlib
import contextvars
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..util.messages import is_silent, log_note
from .places import Place, as_text

# A table's part never grows past these, however many walls or boreholes it has.
_MOST_LINES = 200
_LONGEST_LINE = 10_000
# The rows that are left out are all named, however long their list is.
_ROW_NUMBERS = re.compile(r"\b(rows|columns) ([\d, -]|in steps of){1000}")
_INDENT = "  "


class Account:
    """The lines about each table, while a study is built."""

    def __init__(self) -> None:
        # By the table's key in the study: its heading, and then its notes.
        self._parts: dict[str, list[str]] = {}
        self._current: list[str] = []
        # By the table's key in the study: where its inputs stand.
        self.places: dict[str, Sequence[Place]] = {}

    def begin(self, study_key: str, heading: str) -> None:
        """Start a table's part, in place of that of any earlier attempt to read it."""
        self._current = [heading]
        self._parts[study_key] = self._current

    def add(self, note: str) -> None:
        """Add a note, of one line or more, on the table that was begun last."""
        self._current.append(note)

    def lines(self) -> tuple[str, ...]:
        """The whole account."""
        lines = []
        for heading, *notes in self._parts.values():
            own = [line for note in dict.fromkeys(notes) for line in note.splitlines()]
            lines.append(_printable(heading))
            lines += [_INDENT + _printable(line) for line in _bounded(own)]
        return tuple(lines)

    def input_rows(self) -> str:
        """The places of all the tables' inputs, as a result stores them."""
        return as_text(place for places in self.places.values() for place in places)


_ACCOUNT: contextvars.ContextVar[Account | None] = contextvars.ContextVar("account", default=None)


@contextlib.contextmanager
def keeping_account() -> Iterator[Account]:
    """Yield the account of the tables that are read inside the block, in this thread only."""
    account = Account()
    token = _ACCOUNT.set(account)
    try:
        yield account
    finally:
        _ACCOUNT.reset(token)


def begin_table(study_key: str, path: Path | None) -> None:
    """Say that what follows is about this table. A result never holds an absolute path."""
    if path is None:
        origin = "columns given with the study"
    else:
        origin = path.name if path.is_absolute() else path.as_posix()
    if account := _open_account():
        account.begin(study_key, f"{study_key}: {origin}")


def record(text: str) -> None:
    """Log a note on how a table was read, and keep it in the account.

    The text names its table. It lists only the first few of many rows, or gives them as ranges.
    """
    log_note(text)
    keep(text.removeprefix("Note: "))


def keep(text: str) -> None:
    """Keep in the account what a checker needs, and what is no news to whoever runs the study."""
    if account := _open_account():
        account.add(text)


def keep_places(study_key: str, places: Sequence[Place]) -> None:
    """Keep where a table's inputs stand, in place of what any earlier attempt to read it found."""
    if account := _open_account():
        account.places[study_key] = places


def without_table(lines: tuple[str, ...], study_key: str) -> tuple[str, ...]:
    """An account without the part about this table."""
    return tuple(line for key, line in _with_keys(lines) if key != study_key)


def only_table(lines: tuple[str, ...], study_key: str) -> tuple[str, ...]:
    """The part of an account that is about this table."""
    return tuple(line for key, line in _with_keys(lines) if key == study_key)


def _with_keys(lines: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    """Each line of an account, after the key of the table that it is about."""
    key = ""
    for line in lines:
        if not line.startswith(_INDENT):
            key = line.partition(":")[0]
        yield key, line


def _open_account() -> Account | None:
    """The account that is being kept. A trial reading, which is silent, has none."""
    return None if is_silent() else _ACCOUNT.get()


def _bounded(lines: list[str]) -> list[str]:
    """The lines, without the middle ones if there are too many. The columns' come near an end."""
    if len(lines) <= _MOST_LINES:
        return lines
    half = _MOST_LINES // 2
    return [*lines[:half], f"and {len(lines) - 2 * half:,} more lines", *lines[-half:]]


def _printable(line: str) -> str:
    """A line of bounded length, without the characters that a stored attribute cannot hold."""
    if len(line) > _LONGEST_LINE and not _ROW_NUMBERS.search(line):
        line = f"{line[:_LONGEST_LINE]}..."
    if line.isprintable():
        return line
    return "".join(letter if letter.isprintable() else " " for letter in line)
