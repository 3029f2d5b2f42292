"""What the package tells its user: two kinds of error, warnings about input, and notes."""

import contextlib
import contextvars
import logging
import sys
import warnings
from collections.abc import Iterator, Sequence

_SILENT = contextvars.ContextVar("silent", default=False)
_COLLECTED: contextvars.ContextVar[list[str] | None] = contextvars.ContextVar(
    "collected", default=None
)


class InputError(ValueError):
    """A mistake in a study, a file or an argument. The command exits with code 2."""


class RunError(RuntimeError):
    """Work that could not be finished, such as on a full disk. The command exits with code 1."""


class InputWarning(UserWarning):
    """Input that is accepted, but is probably not what was meant. The result keeps its text."""


class _StandardError(logging.Handler):
    """Prints notes on standard error, unless the user's own logging has taken them over."""

    def emit(self, record: logging.LogRecord) -> None:
        """Print the note, unless another handler is ours or already prints to the terminal."""
        has_own_handler = len(_LOGGER.handlers) > 1
        root_prints = _LOGGER.propagate and any(
            getattr(handler, "stream", None) in (sys.stderr, sys.stdout)
            for handler in logging.root.handlers
        )
        if not has_own_handler and not root_prints:
            print(record.getMessage(), file=sys.stderr, flush=True)


_LOGGER = logging.getLogger("earthsweep")
_LOGGER.addHandler(_StandardError())
if _LOGGER.level == logging.NOTSET:
    _LOGGER.setLevel(logging.INFO)
_only_our_notes = False


def silence_other_logs() -> None:
    """Turn off every library's logging in this process, and print our notes directly."""
    global _only_our_notes
    _only_our_notes = True
    logging.disable(logging.ERROR)


def log_note(text: str) -> None:
    """Log a note. By default it goes to standard error, where it cannot mix with results."""
    if _SILENT.get():
        return
    if _only_our_notes:
        print(text, file=sys.stderr, flush=True)
    else:
        _LOGGER.info("%s", text)


def warn(text: str) -> None:
    """Issue an `InputWarning` of one line, and keep it for the study that is being built."""
    line = " ".join(text.splitlines())
    collected = _COLLECTED.get()
    if collected is not None:
        if line in collected:
            return
        collected.append(line)
    if not _SILENT.get():
        warnings.warn(line, InputWarning, stacklevel=_depth_of_caller())


def _depth_of_caller() -> int:
    """The stack level of the user's own call, so that a warning points at their line."""
    depth = 1
    frame = sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "earthsweep":
        frame = frame.f_back
        depth += 1
    return depth


@contextlib.contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Yield a list that gains the text of each `warn` inside the block."""
    collected: list[str] = []
    token = _COLLECTED.set(collected)
    try:
        yield collected
    finally:
        _COLLECTED.reset(token)


@contextlib.contextmanager
def silently() -> Iterator[None]:
    """Hold back notes and warnings, about input that the user did not give this time."""
    token = _SILENT.set(True)
    try:
        yield
    finally:
        _SILENT.reset(token)


def is_silent() -> bool:
    """Whether this is inside `silently`."""
    return _SILENT.get()


def either(words: Sequence[str]) -> str:
    """The words as in 'a, b or c'."""
    *others, last = words
    return f"{', '.join(others)} or {last}" if others else last
