"""The account of how a study's tables were read, which its result keeps for a checker."""

import contextlib
import contextvars
from collections.abc import Iterator

from ..util.messages import log_note

_LINES: contextvars.ContextVar[list[str] | None] = contextvars.ContextVar("account", default=None)


def record(text: str) -> None:
    """Log a note on how a table was read, and keep it in the account.

    The text names its table. It lists only the first few of many rows, or gives them as ranges.
    """
    log_note(text)
    lines = _LINES.get()
    if lines is not None:
        lines.append(text)


@contextlib.contextmanager
def keeping_account() -> Iterator[list[str]]:
    """Yield a list that gains the text of each `record` inside the block, in this thread only."""
    lines: list[str] = []
    token = _LINES.set(lines)
    try:
        yield lines
    finally:
        _LINES.reset(token)
