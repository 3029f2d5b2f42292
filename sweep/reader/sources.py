"""How a user names a table: by a path, by its columns, or by the key ``file`` with options."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path

from ..schema.spelling import match_name, normalised_name
from ..util.arrays import Array
from ..util.messages import InputError

# In the option ``columns``: a column that is not computed with.
LABEL = "label"
# In a line that shows how to map columns: what the user must fill in.
BLANK = "?"
# The tables that may also be given where a parameter is.
TABLE_PARAMETERS = ("strata", "deflection")


class StoredColumns(list[tuple[str, Array]]):
    """The titles and values of a table that has been read before, and is taken as it is."""


@dataclass(frozen=True)
class Source:
    """A path or columns, and what the user says about reading them."""

    # A path, or the columns themselves.
    file: object
    # The sheet of a workbook.
    sheet: str | None = None
    # What each column is, by its title or its number.
    columns: Mapping[str | int, str] = field(default_factory=dict)
    # By column: the value, or the values, of the rows to keep.
    where: Mapping[str, object] = field(default_factory=dict)
    # What an empty cell gets: "refuse" or "default".
    blank: str = "refuse"
    # The elevation of the top of the wall. In a table of walls, it may be the title of a column.
    top_level: object = None
    # The title of the column that names the borehole.
    borehole: str | None = None

    @property
    def path(self) -> Path | None:
        """The file's path, or None for columns in memory."""
        return Path(self.file).expanduser() if isinstance(self.file, str | Path) else None

    def from_here(self) -> "Source":
        """The same table, whichever folder it is later read from."""
        return self if self.path is None else replace(self, file=self.path.absolute())


def source_of(given: object, what: str) -> Source:
    """The source for what a user gave under the key ``what``, with its options checked."""
    if isinstance(given, Source):
        return given
    if not isinstance(given, Mapping):
        return Source(given)
    options = [option.name for option in fields(Source)]
    entries = {normalised_name(str(key)): entry for key, entry in given.items()}
    file = entries.get("file")
    # A dict of columns may have one named file too, but that one is a list.
    if not isinstance(file, str | Path | Mapping) and not hasattr(file, "columns"):
        if any(isinstance(entries.get(x), Mapping | str) for x in options if x != "borehole"):
            raise InputError(f"{what} needs the key 'file'.")
        return Source(given)
    source = Source(**{match_name(f"key of {what}:", key, options): x for key, x in given.items()})
    if not isinstance(source.sheet, str | None):
        raise InputError(f"sheet = {source.sheet!r} in {what} must be a sheet's name, in quotes.")
    if source.borehole is not None and what == "deflection":
        raise InputError("borehole is a key of cases and strata. Pick a survey with where.")
    if not isinstance(source.borehole, str | None):
        raise InputError(f"borehole in {what} must be a column's title, in quotes.")
    columns = source.columns
    if not isinstance(columns, Mapping) or not all(isinstance(x, str) for x in columns.values()):
        raise InputError(f'columns in {what} must be like {{ "Ret. ht" = "H", Zone = "label" }}.')
    if unfilled := [f"'{title}'" for title, name in columns.items() if name == BLANK]:
        raise InputError(
            f'columns in {what} still has "{BLANK}" for {", ".join(unfilled)}. '
            f'Put a name there, or "{LABEL}" to leave the column out.'
        )
    if not isinstance(source.where, Mapping):
        raise InputError(f'where in {what} must be like {{ Structure = "Ramp A" }}.')
    return replace(
        source, blank=match_name(f"blank of {what}:", source.blank, ("default", "refuse"))
    )
