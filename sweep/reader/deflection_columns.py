"""Which columns of an inclinometer's table give the depth and the movement."""

import re
from collections.abc import Sequence

from ..schema.quantities import Parameter
from ..schema.spelling import match_name
from ..schema.units import conversion_factor, unit_in
from ..util.messages import InputError, warn
from .cells import quoted
from .column_units import ColumnContent, settle_unit, units_in_cells
from .doubtful_columns import columns_line, where_options_go
from .header import TableKind
from .levels import how_to_give_top_level, says_level, without_reference, words_beside_level
from .roles import RoleFinder
from .sources import BLANK, LABEL
from .table import InputTable
from .titles import plain_words, split_title

_DEPTH = re.compile(r"depth|深度|孔深|埋深")
_MOVEMENT = re.compile(r"movement|deflection|displacement|位移|变形|\b(disp|displ|defl)\b")
# Letters that stand for other things as often. `deflection` checks them against the numbers.
LETTERS = {"y": "depth", "d": "movement"}
_SYMBOLS = {"z": "depth", "u": "movement", "ux": "movement", "dx": "movement", **LETTERS}
# What a title may hold beside its word for a depth or a movement, and still be a listed one.
_HARMLESS = re.compile(
    r"\b(depths?|movements?|deflections?|displacements?|disp|displ|defl|cum\w*|total|inc|incr"
    r"|increment\w*|wall|pile|casing|lateral|horizontal|h|measured|observed|reading|sensor|probe"
    r"|inclinometer|profile|axis|dir|direction|[abdxyzu]|ux|dx|δ|\d+|of|the|in|at|from|along|below"
    r"|top|head|crest|ground|surface|level|gl|bg[ls])\b"
    r"|深度|孔深|埋深|位移|变形|累[计积]|增量|分段|相对|水平|深层|[墙桩][体身]|测点|实测|侧向|[量值]"
)
# With one of these, a depth or a movement is not that of the wall's profile.
_NOT_THE_PROFILE = re.compile(
    r"\b(allow\w*|permi\w*|admissible|acceptable|toler\w*|trigger|limit\w*|threshold|alert|alarm"
    r"|action|warning|amber|red|green|criteri\w*|vertical|settlement|heave"
    r"|ratio)\b|允许|容许|[报预]警|警戒|控制值|限值|竖向|沉降"
)
# With one of these, a depth is not that of a reading.
_OTHER_DEPTH = re.compile(r"excavat|\bdig\b|water|开挖|水位")
_INCREMENTAL = re.compile(r"\binc(r|rement\w*)?\b|增量|分段|相对位移")
_CUMULATIVE = re.compile(r"\bcum\w*|\btotal\b|累[计积]")
# These are changes over time, or the casing's own shape.
_OTHER = re.compile(
    r"\b(rate|velocity|change|since|previous|daily|deviation|absolute)\b|本次|上次|速率|变化"
)
# The readings of a raw survey, such as A0 and A180.
_FACE = re.compile(
    r"(?i)(face |axis )?[ab][ -]?([+-]|0|180|正|反)°?( reading)?|.*check ?sum.*|[正反]测.*"
)


def _measure_in(title: str) -> str:
    """What a title names: "depth", "elevation", "movement", "incremental", "other", or ""."""
    stem = plain_words(split_title(title).stem)
    if _NOT_THE_PROFILE.search(stem):
        return ""
    is_movement = bool(_MOVEMENT.search(stem)) or any(
        x.fullmatch(stem) for x in (_CUMULATIVE, _INCREMENTAL)
    )
    if says_level(title) and not is_movement:
        return "" if _HARMLESS.sub("", words_beside_level(title)).strip() else "elevation"
    if stem in _SYMBOLS:
        return _SYMBOLS[stem]
    is_depth = bool(_DEPTH.search(stem))
    # A heading such as "Deflection against depth" is not a column's title.
    if is_depth == is_movement:
        return ""
    if is_depth:
        return "" if _OTHER_DEPTH.search(stem) else "depth"
    if _OTHER.search(stem) and not _CUMULATIVE.search(stem):
        return "other"
    return "incremental" if _INCREMENTAL.search(stem) else "movement"


def _is_listed(title: str) -> bool:
    """Whether every word of a title is known, so that it surely names what it seems to."""
    stem = plain_words(split_title(title).stem)
    return stem not in LETTERS and not _HARMLESS.sub("", stem).strip()


def _unit_of(title: str) -> str:
    return without_reference(split_title(title).unit)


def _has_length(title: str) -> bool:
    return bool(_unit_of(title)) and conversion_factor(_unit_of(title), "m") is not None


def _is_face(title: str) -> bool:
    return bool(_FACE.fullmatch(split_title(title).stem.replace("_", " ")))


DEFLECTION_TABLE = TableKind(
    "deflection",
    knows=lambda title: bool(_measure_in(title)) or _is_face(title),
    suspects=_has_length,
)


class DeflectionRoles(RoleFinder):
    """The roles are "depth" and "movement". Their quantities may be "elevation", "incremental"."""

    required = ("depth", "movement")

    def __init__(self, table: InputTable, system: str, has_top_level: bool) -> None:
        super().__init__(table)
        self.system = system
        self.has_top_level = has_top_level

    def precedence(self) -> list[int]:
        """The columns in the option ``columns``, in its own order, then the rest."""
        mapped = self.table.mapped
        return [*mapped, *(i for i in range(len(self.table.header)) if i not in mapped)]

    def measure(self, column: int) -> str:
        """What a column holds, by the option ``columns`` or else by its title."""
        title = self.table.header[column]
        if column not in self.table.mapped:
            return _measure_in(title)
        typed = self.table.mapped[column]
        name = _measure_in(typed) or split_title(typed).stem
        choices = ("depth", "elevation", "movement", "incremental", LABEL)
        name = match_name("name in columns:", name, choices)
        is_level = name == "depth" and self.has_top_level and says_level(title)
        return "elevation" if is_level else name

    def role_of(self, column: int) -> str | None:
        """The role of a column. Increments can serve as the movement, and elevations as depths."""
        measure = self.measure(column)
        if measure == "incremental":
            return "movement"
        if measure == "elevation" and (self.has_top_level or column in self.table.mapped):
            return "depth"
        return measure if measure in self.required else None

    def _strongest(self, columns: Sequence[int]) -> list[int]:
        """The columns that the user names, or else the best of those that titles name."""
        header = self.table.header
        mapped = [i for i in columns if i in self.table.mapped]
        levels = [i for i in columns if self.measure(i) == "elevation"]
        whole = [i for i in columns if self.measure(i) != "incremental"]
        worded = [i for i in whole if plain_words(split_title(header[i]).stem) not in LETTERS]
        return mapped or levels or worded or whole or list(columns)

    def choose(self, role: str, columns: Sequence[int]) -> int:
        """The one column with the strongest claim. None, or a tie, is an error."""
        table = self.table
        if not self.claims["movement"] and sum(map(_is_face, table.header)) > 1:
            raise InputError(
                f"{table.name}, row {table.header_row}: this is one raw survey, of the probe's "
                "readings on each face, and it holds no movement. Movement is the difference from "
                "a base survey: export the cumulative displacement from the inclinometer's "
                "software, as a table with the columns 'depth (m)' and 'movement (mm)'."
            )
        if not columns:
            raise self._missing_error(role)
        first, *others = self._strongest(columns)
        if others:
            problem = (
                f"column {first + 1} is a {role} too. Keep one, or name the right one in columns, "
                f"as {self._entry(first, self.measure(first))} or "
                f"{self._entry(others[0], self.measure(others[0]))}."
            )
            raise table.error_at(others[0], problem)
        if self.measure(first) == "elevation" and not self.has_top_level:
            raise table.error_at(first, f"these are levels. {how_to_give_top_level(table)}")
        if first not in table.mapped and self.measure(first) == "movement":
            self._check_remarks(first)
        return first

    def _entry(self, column: int, measure: str) -> str:
        """A column's entry in the option ``columns``, with a place for a unit that it lacks."""
        lacks_unit = not _unit_of(self.table.header[column]) and measure != "depth"
        return f'"{self.table.key(column)}" = "{measure}{" (UNIT)" if lacks_unit else ""}"'

    def _missing_error(self, role: str) -> InputError:
        """The error for a role that no column claims. It shows how to map those that could."""
        table = self.table
        start = f"{table.name}, row {table.header_row}: no column is titled {role}."
        levels = [i for i in range(len(table.header)) if self.measure(i) == "elevation"]
        if role == "depth" and levels:
            title = quoted(table.header[levels[0]])
            return InputError(f"{start} {title} holds levels. {how_to_give_top_level(table)}")
        message = (
            f"{start} The titles should be like 'depth (m)' and 'movement (mm)', for depths below "
            "the top and the whole movement at each."
        )
        claimed = {
            column
            for columns in self.claims.values()
            for column in self._strongest(columns)
            if _is_listed(table.header[column]) or column in table.mapped
        }
        free = [
            column
            for column, title in enumerate(table.header)
            if column not in claimed
            and table.is_numeric(column)
            and self.measure(column) not in ("elevation", LABEL)
            and not _NOT_THE_PROFILE.search(plain_words(title))
        ]
        if free:
            message += f" {self.how_to_map(free)}"
        return InputError(message)

    def how_to_map(self, columns: Sequence[int]) -> str:
        """The advice to say what these columns are. Only the user knows, so the line has blanks."""
        line = columns_line(self.table, dict.fromkeys(columns, BLANK))
        return (
            f'Put for each "{BLANK}" one of "depth" (below the top of the wall), "elevation" (with '
            f'top_level), "movement", "incremental" or "{LABEL}", with a unit in brackets if the '
            f"title has none, {where_options_go(self.table)}:\n{line}"
        )

    def _check_remarks(self, column: int) -> None:
        """Refuse the movements if a remark, such as the report's heading, calls them increments."""
        if _CUMULATIVE.search(plain_words(self.table.header[column])):
            return
        for row in self.table.skipped:
            words = plain_words(row.text)
            if re.search("incremental|增量", words) and not _CUMULATIVE.search(words):
                problem = (
                    f"row {row.number} says {quoted(row.text)}. "
                    "Is this 'incremental', or the whole 'movement'?"
                )
                self.doubtful.ask(column, problem)
                self.doubtful.refuse_any()

    def content_of(self, column: int, role: str) -> ColumnContent:
        """A length and its unit. A file must state the unit of its movements."""
        table = self.table
        name = self.measure(column)
        quantity = Parameter(name, name, unit_in(self.system, "m"))
        unit = _unit_of(table.header[column])
        content = settle_unit(table, column, quantity, unit, self.doubtful, self.system)
        if (
            role == "movement"
            and table.file
            and not (content.unit or units_in_cells(table, column))
        ):
            problem = "the title needs a unit, as in 'movement (mm)' or 'movement (m)'."
            self.doubtful.ask(column, problem)
        return content

    def check_unused(self, column: int) -> None:
        """Accept any other column: both roles are filled, so no default can be used unseen."""

    def warn_of_unsure_titles(self) -> None:
        """Warn of each column that is read although its title may mean something else."""
        table = self.table
        for column in self.positions.values():
            title = table.header[column]
            measure = self.measure(column)
            if measure == "depth" and says_level(title):
                warn(
                    f"{quoted(title)} in {table.name} reads like elevations, but is read as "
                    f"depths. If it holds elevations: {how_to_give_top_level(table)}"
                )
            elif column not in table.mapped and measure != "elevation" and not _is_listed(title):
                warn(
                    f"{quoted(title)} in {table.name} is no title that we know, and is read as the "
                    f"wall's {measure}. If it is that, say so in columns, with "
                    f"{self._entry(column, measure)}."
                )
