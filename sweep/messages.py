"""What the package tells its user: two kinds of error, and notes on standard error."""

import contextlib
import contextvars
import sys
import warnings
from collections.abc import Iterator

_SILENT = contextvars.ContextVar("silent", default=False)


class InputError(ValueError):
    """A mistake in a study, a file or an argument. The command exits with code 2."""


class RunError(RuntimeError):
    """Work that could not be finished, such as on a full disk. The command exits with code 1."""


def say(text: str) -> None:
    """Print a note where it cannot mix with results."""
    if not _SILENT.get():
        print(text, file=sys.stderr, flush=True)


@contextlib.contextmanager
def silently() -> Iterator[None]:
    """Hold back notes and warnings, about input that the user did not give this time."""
    token = _SILENT.set(True)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        _SILENT.reset(token)


def count_of(count: int, noun: str) -> str:
    """'1 point' or '1,008 points'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def number_text(value: float, digits: int) -> str:
    """A number to so many significant digits, without an exponent or trailing zeros."""
    import numpy as np

    return np.format_float_positional(value + 0, digits, fractional=False, trim="-")


def size_text(size: float) -> str:
    """A number of bytes in decimal units."""
    for unit in ("B", "kB", "MB", "GB", "TB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:,.0f} PB"


def duration_text(seconds: float) -> str:
    """A time in the largest unit that suits it."""
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.1f} {unit}"
    return f"{seconds:.1f} s"
