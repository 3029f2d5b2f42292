"""Columns that are titled like a parameter that is newer than 0.2.0.

Such a column stays what it was in that release, a label or unused, unless ``columns`` maps it or
that release would have refused the study.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path

from ..inputs.shadowing import warn_of_unused
from ..util.messages import InputError
from .cells import quoted
from .doubtful_columns import columns_line
from .header import TableKind
from .loading import load_table
from .sources import Source
from .table import InputTable
from .titles import parameter_in


@dataclass(frozen=True)
class NewerColumns:
    """The study's newer parameters, and how to learn whether titles may give them."""

    names: Collection[str]
    # Whether 0.2.0 would have refused the study. Finding that out reads the tables once more.
    was_refused: Callable[[], bool]

    def load(
        self, source: Source, folder: Path, released: TableKind, full: TableKind
    ) -> tuple[InputTable, bool]:
        """The table, and whether its titles give newer parameters. ``full`` knows those too."""
        try:
            table = load_table(source, folder, released)
        except InputError:
            if not self.names or not self.was_refused():
                raise
            return load_table(source, folder, full), True
        titles = (table.mapped.get(i, title) for i, title in enumerate(table.header))
        has_any = any(parameter_in(title).name in self.names for title in titles)
        return table, has_any and self.was_refused()

    def warn_of_any(self, table: InputTable, read: Collection[int]) -> list[int]:
        """Warn of each such column that is neither ``read`` nor mapped, and return those."""
        columns = []
        for column, title in enumerate(table.header):
            if column in read or column in table.mapped:
                continue
            name = parameter_in(title).name
            if name is not None and name in self.names:
                columns.append(column)
                line = columns_line(table, {column: name})
                warn_of_unused(
                    f"The column {quoted(title)} in {table.name}",
                    name,
                    f'To use it, give {line}. To keep it out, map it to "label".',
                )
        return columns
