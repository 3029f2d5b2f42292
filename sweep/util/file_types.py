"""The formats that charts, drawings and tables are written in."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from .atomic import as_path, refuse_to_replace
from .messages import InputError

if TYPE_CHECKING:
    import xarray as xr

PICTURE_FORMATS = ("png", "pdf", "svg")
CHART_FORMATS = (*PICTURE_FORMATS, "html")
TABLE_FORMATS = ("csv", "xlsx", "md", "tex", "pdf")


def format_of(path: Path, formats: Sequence[str]) -> str:
    """The format that a file's name asks for."""
    suffix = path.suffix.lower().lstrip(".")
    if suffix not in formats:
        raise InputError(f"{path} must end in one of: {', '.join('.' + f for f in formats)}.")
    if path.is_dir():
        raise InputError(f"{path} is a folder.")
    return suffix


def output_path(out: object, result: "xr.Dataset") -> Path:
    """The path for a chart or a table of this result, which may not be the result's own."""
    path = as_path("out", out)
    if "source" in result.encoding:
        refuse_to_replace(path, [Path(result.encoding["source"])], "Choose another name.")
    return path
