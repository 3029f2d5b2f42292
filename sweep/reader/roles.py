"""Deciding what each column of a table is. Every kind of table does so in the same steps."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from ..schema.quantities import PARAMETERS
from ..util.messages import warn
from .cells import quoted
from .column_units import ColumnContent
from .doubtful_columns import DoubtfulColumns
from .qualifiers import Effect, qualified
from .sources import LABEL
from .table import InputTable
from .titles import rival_by_case


class Roles(NamedTuple):
    """The columns that are read. A role is what a column is for, such as "phi" or "borehole"."""

    # By role: its column.
    positions: dict[str, int]
    # By column: its quantity and unit. A column of names has no entry.
    contents: dict[int, ColumnContent]


class RoleFinder(ABC):
    """Assigns one table's columns to roles. A subclass gives the rules of its kind of table."""

    # The roles that `choose` is asked about first, even if no column claims them.
    required: tuple[str, ...] = ()

    def __init__(self, table: InputTable) -> None:
        self.table = table
        self.doubtful = DoubtfulColumns(table)
        # By role: the columns that claim it, in the order of `precedence`.
        self.claims: dict[str, list[int]] = {role: [] for role in self.required}
        # By role: the column that has been chosen.
        self.positions: dict[str, int] = {}
        # By column: what to warn of, if the table is read.
        self.cautions: dict[int, str] = {}

    def assign(self) -> Roles:
        """Give each role one column, or raise one error that lists every doubtful column."""
        unused = []
        for column in self.precedence():
            if self.table.mapped.get(column) == LABEL:
                continue
            role = self.role_of(column)
            if role is None and column not in self.table.mapped:
                unused.append(column)
            if role in PARAMETERS and column not in self.table.mapped:
                role = self._in_context(column, role)
            if role is not None:
                self.claims.setdefault(role, []).append(column)

        for role, columns in self.claims.items():
            chosen = self.choose(role, columns)
            if chosen is not None:
                self.positions[role] = chosen

        contents = {}
        for role, column in self.positions.items():
            content = self.content_of(column, role)
            if content is not None:
                contents[column] = content

        for column in sorted(unused):
            self.check_unused(column)
        self.doubtful.refuse_any()
        for column, caution in sorted(self.cautions.items()):
            warn(str(self.table.error_at(column, caution)))
        return Roles(self.positions, contents)

    def _in_context(self, column: int, name: str) -> str | None:
        """The parameter that a title gives, if its headings and its case leave it one."""
        table = self.table
        title = table.header[column]
        name, effect, heading = qualified(name, title, table.headings.get(column, []))
        if effect is Effect.OTHER_THING:
            return None
        if effect is Effect.OTHER_KIND:
            self.doubtful.ask(column, f"it stands under {quoted(heading)}, so is it {name}?")
            return None
        advice = f'In columns, map it to "{name}" if that is right, and to "{LABEL}" if not.'
        if effect is Effect.UNKNOWN:
            self.cautions[column] = f"it is read as {name}, under {quoted(heading)}. {advice}"
        elif rival := rival_by_case(title):
            self.cautions[column] = f"it is read as {name}, but may be {rival}. {advice}"
        return name

    def precedence(self) -> list[int]:
        """All columns, the most explicit first: those in the option ``columns``, then the rest."""
        return sorted(range(len(self.table.header)), key=lambda i: i not in self.table.mapped)

    @abstractmethod
    def role_of(self, column: int) -> str | None:
        """The role that a column claims, by the option ``columns`` or else by its title."""

    def choose(self, role: str, columns: Sequence[int]) -> int | None:
        """Which of the columns that claim a role gets it, if any. The others are doubtful."""
        first, *others = columns
        for column in others:
            self.doubtful.ask(column, also_in_column(role, first))
        return first

    @abstractmethod
    def content_of(self, column: int, role: str) -> ColumnContent | None:
        """The quantity and the unit of a chosen column, or None if it holds names."""

    @abstractmethod
    def check_unused(self, column: int) -> None:
        """Mark a column without a role as doubtful, if it may have been meant to have one."""


def also_in_column(role: str, column: int) -> str:
    """The problem with a second column for a role."""
    return f"{role} is also column {column + 1}."
