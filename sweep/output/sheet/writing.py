"""The public `sheet`, and writing planned sheets to their file."""

import datetime
import hashlib
from collections.abc import Mapping
from pathlib import Path

import xarray as xr
from reportlab.platypus import Flowable

from ... import __version__
from ...schema.sections import SheetSpec, validate_section
from ...util.file_types import format_of, output_path
from ..pdf.document import Paper, write_pdf
from ..reshaped import check_dataset
from .contents import contents_of
from .pages import check_header, sheet_flowables
from .planning import PlannedSheets, plan_sheets

# As many as a study's own hash has.
_HASH_DIGITS = 24


def sheet(
    result: xr.Dataset,
    path: str | Path,
    select: Mapping[str, object] | None = None,
    title: str | None = None,
    header: Mapping[str, str | float | datetime.date] | None = None,
    page: str = "a4",
) -> Path:
    """Write a PDF with a calculation sheet for each selected point, and return its path.

    Parameters
    ----------
    result
        What `sweep`, `evaluate`, `run` or `open` returned.
    path
        The file, which ends in ``.pdf``.
    select
        For each dimension, the values to keep, as in `table`. Up to 500 points may remain.
    title
        Replaces the study's title.
    header
        Your own fields for the top of every page, such as ``{"Project": "East quay", "Checked by":
        ""}``. An empty one is a box to sign in.
    page
        ``"a4"`` or ``"letter"``.

    Raises
    ------
    InputError
        For an unknown name or too many points; for an envelope or a sampled result; and for a
        result whose values are not those that its inputs give. No file is then written.
    """
    options = {"select": select, "title": title, "header": header, "page": page}
    given = {key: option for key, option in options.items() if option is not None}
    spec = validate_section(SheetSpec, given, "the sheet")
    check_dataset(result)
    out = output_path(path, result)
    format_of(out, ["pdf"])
    write_sheets(checked_sheets(result, spec), out)
    return out


def checked_sheets(result: xr.Dataset, spec: SheetSpec) -> PlannedSheets:
    """Check sheets against a result's form and against their paper."""
    check_header(spec)
    return plan_sheets(result, spec)


def write_sheets(planned: PlannedSheets, path: Path) -> None:
    """Write the file, whole or not at all."""
    story: list[Flowable] = []
    for number, point in enumerate(planned.each_point(), start=1):
        contents = contents_of(planned, point)
        story += sheet_flowables(contents, planned.spec, planned.title, number, planned.total)
    paper = Paper(planned.spec.page)
    write_pdf(path, story, paper, planned.title, footer=_provenance(planned.points))


def _provenance(result: xr.Dataset) -> str:
    """The release and the study that made a result. Only a stored one has its study's hash."""
    version = result.attrs.get("earthsweep_version", __version__)
    made_by = f"earthsweep {version}"
    if version != __version__:
        made_by += f" (sheet by {__version__})"
    if "study_hash" in result.attrs:
        return f"{made_by}, study {result.attrs['study_hash']}"
    digest = hashlib.sha256(result.attrs["study"].encode()).hexdigest()
    return f"{made_by}, study text {digest[:_HASH_DIGITS]}"
