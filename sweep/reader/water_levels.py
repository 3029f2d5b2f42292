"""Water as a level in a table of walls, which the top of each wall turns into a depth."""

import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ..models.lookup import parameter_for_models
from ..models.model import Model
from ..schema.quantities import Parameter
from ..schema.spelling import normalised_name
from ..util.arrays import Floats
from .cells import quoted
from .column_units import ColumnContent, settle_unit
from .levels import (
    WATER_LEVEL,
    is_water_level,
    length_named,
    record_levels,
    says_elevation,
    says_level,
    top_level_of,
    warn_of_idle_top_level,
    water_depths,
    without_reference,
    words_beside_level,
)
from .numbers import read_numbers, refuse_gaps
from .roles import Roles
from .sources import Source
from .table import InputTable, matching_titles
from .titles import split_title
from .wall_columns import WallRoles, defined_in

# In the option ``columns``: the elevation of the top of each wall.
_TOP_LEVEL = "top_level"
_TOP_OF_WALL = re.compile(r"(wall )?top( of( the)? wall)?|tow|墙顶")


class WallRolesWithLevels(WallRoles):
    """The roles of a table of walls, in which a column of water levels can give water_depth.

    The key ``top_level`` is one elevation for all walls, or the title of a column of them.
    """

    def __init__(
        self,
        table: InputTable,
        models: Sequence[Model],
        taken: Sequence[str],
        defined: Mapping[str, Parameter],
        in_study: Collection[str],
        source: Source,
    ) -> None:
        """Find the columns of water levels and of the walls' tops, before any role is given."""
        super().__init__(table, models, taken, defined, in_study)
        self._has_key = source.top_level is not None
        titled = []
        if isinstance(source.top_level, str):
            titled = matching_titles(source.top_level, table.header)
        self._top_level = None if titled else top_level_of(source, "cases", self.system)
        self._tops = titled or self._mapped_to(_TOP_LEVEL)
        self._waters = self._water_columns()
        if self._waters and not self._tops and not self._has_key:
            self._tops = self._titled_tops()
        self._top_content: ColumnContent | None = None

    def _mapped_to(self, name: str) -> list[int]:
        """The columns that the option ``columns`` gives this name, unless the study defines it."""
        if name in self.defined:
            return []
        typed = {i: normalised_name(split_title(x).stem) for i, x in self.table.mapped.items()}
        return [column for column in typed if typed[column] == normalised_name(name)]

    def _unmapped(self) -> dict[int, str]:
        """By column, the titles that are neither in ``columns`` nor defined by the study."""
        table = self.table
        free = (i for i in range(len(table.header)) if i not in table.mapped)
        return {i: table.header[i] for i in free if not defined_in(table.header[i], self.defined)}

    def _water_columns(self) -> list[int]:
        """The columns of water levels. Without ``top_level``, a title must leave no doubt."""
        if mapped := self._mapped_to(WATER_LEVEL):
            return mapped
        if "water_depth" not in self.taken:
            return []
        titles = {i: x for i, x in self._unmapped().items() if is_water_level(x)}
        if self._has_key or self._tops:
            return list(titles)
        return [i for i, title in titles.items() if says_elevation(title) and self._titled_tops()]

    def _titled_tops(self) -> list[int]:
        """The columns with a title such as "Top of wall level"."""
        titles = self._unmapped().items()
        return [
            i for i, x in titles if says_level(x) and _TOP_OF_WALL.fullmatch(words_beside_level(x))
        ]

    @property
    def top_columns(self) -> list[int]:
        """The column that gives the top of each wall, if one does. It stays a label as well."""
        return self._tops if self._waters else []

    def role_of(self, column: int) -> str | None:
        """As for any table of walls, but water levels give water_depth."""
        if column in self._waters:
            return "water_depth"
        return None if column in self._tops else super().role_of(column)

    def _in_context(self, column: int, name: str) -> str | None:
        return name if column in self._waters else super()._in_context(column, name)

    def check_unused(self, column: int) -> None:
        """As for any table of walls, but the column of the walls' tops is in use."""
        if column not in self._tops:
            super().check_unused(column)

    def content_of(self, column: int, role: str) -> ColumnContent:
        """As for any table of walls, but a level's unit may name a datum."""
        if column not in self._waters:
            return super().content_of(column, role)
        if len(self._tops) + (self._top_level is not None) != 1:
            raise self.table.error_at(
                column,
                "these are levels, so they need one top_level under [cases]: the elevation of the "
                "top of the wall, or the title of the column that has it.",
            )
        if self._tops:
            self._top_content = self._level_content(self._tops[0], _TOP_LEVEL)
        unit = self._level_content(column, WATER_LEVEL).unit
        return ColumnContent(parameter_for_models(role, self.models), unit)

    def _level_content(self, column: int, name: str) -> ColumnContent:
        unit = without_reference(split_title(self.table.header[column]).unit)
        quantity = length_named(name, self.system)
        return settle_unit(self.table, column, quantity, unit, self.doubtful, self.system)

    def assign(self) -> Roles:
        """The roles. A ``top_level`` that no water level needs draws a warning."""
        roles = super().assign()
        if not self._waters and (self._has_key or self._tops):
            warn_of_idle_top_level(self.table, f'"{WATER_LEVEL}"')
        return roles

    def with_water_depths(self, numbers: Mapping[int, Floats]) -> dict[int, Floats]:
        """The table's numbers, by column, with depths in the place of water levels."""
        if not self._waters:
            return dict(numbers)
        table = self.table
        column = self.positions["water_depth"]
        tops: float | Floats
        if self._top_content is None:
            tops = self._top_level or 0.0
            top = f"top_level = {tops:g} {length_named(_TOP_LEVEL, self.system).units}"
        else:
            (top_column,) = self._tops
            tops = read_numbers(table, {top_column: self._top_content})[top_column]
            refuse_gaps(table, top_column, np.isnan(tops) & ~np.isnan(numbers[column]))
            top = quoted(table.header[top_column])
        record_levels(table, column, top)
        return {**numbers, column: water_depths(table, column, numbers[column], tops, self.system)}
