"""The formats that charts, drawings and tables are written in."""

from collections.abc import Sequence
from pathlib import Path

from earthsweep.messages import InputError

PICTURE_FORMATS = ("png", "pdf", "svg")
TABLE_FORMATS = ("csv", "xlsx", "md", "tex")


def format_of(path: Path, formats: Sequence[str]) -> str:
    """The format that a file's name asks for."""
    suffix = path.suffix.lower().lstrip(".")
    if suffix not in formats:
        raise InputError(f"{path} must end in one of: {', '.join('.' + f for f in formats)}.")
    if path.is_dir():
        raise InputError(f"{path} is a folder.")
    return suffix
