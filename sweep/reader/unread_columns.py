"""The warning for columns of numbers that are left as labels, whatever their language."""

import re
from collections.abc import Collection, Sequence

from ..models.model import Model
from ..schema.units import GRADES, is_unit, normalised_unit, si_unit_of
from ..util.messages import warn
from .cells import quoted
from .column_units import units_in_cells
from .doubtful_columns import columns_line, where_options_go
from .qualifiers import is_of_another_soil
from .sources import LABEL
from .table import InputTable
from .titles import is_laboratory, parameter_in, split_title

# In a line that shows how to map columns: what the user must fill in. It is no name, so the line
# is refused if it is pasted as it stands.
BLANK = "?"
# Loads, lengths and angles in units that we do not convert.
_FOREIGN_UNIT = re.compile(
    r"(?i)(k|m|da)?(n|pa|p)(/.+)?|(ton|t|kg|lb|kip)\w*/.+|tons?|tn|tf|kgf|atm"
    r"|m\W.*|m ?(bgl|a?od|asl|msl|nap|snm)|ft\W.*|metros?|m[eè]tres?|metri|pies|pieds"
    r"|grad\w*|graus|degr\w*|gon|[км]?па|к?н/.+|тс?/.+|[см]?м|град\w*"
)


def warn_of_unread(table: InputTable, read: Collection[int], defaults: Sequence[str] = ()) -> None:
    """Warn if a column that is neither ``read`` nor mapped holds loads, lengths or angles.

    ``defaults`` is from `defaults_taken`.
    """
    unread = [i for i in range(len(table.header)) if i not in read and i not in table.mapped]
    numeric = [i for i in unread if table.is_numeric(i)]
    telling = [i for i in numeric if has_telling_unit(table, i) or _is_set_aside(table, i)]
    if telling:
        # A coefficient has no unit, and is as likely to be meant as its neighbours are.
        listed = [i for i in numeric if i in telling or _has_fractions(table, i)]
        warn(unread_warning(table, listed, defaults))


def unread_warning(table: InputTable, columns: Sequence[int], defaults: Sequence[str]) -> str:
    """The text that says that these columns have no effect, and how to map them."""
    titles = ", ".join(quoted(table.full_title(column)) for column in columns)
    text = f"In {table.name}, the numbers under {titles} are not read, and have no effect."
    if defaults:
        text += f" Left at their defaults: {', '.join(defaults)}."
    entries = {i: LABEL if is_laboratory(table.header[i]) else BLANK for i in columns}
    return (
        f'{text} Put a parameter\'s name for each "{BLANK}", or "{LABEL}" to silence this, '
        f"{where_options_go(table)}: {columns_line(table, entries)}"
    )


def has_telling_unit(table: InputTable, column: int) -> bool:
    """Whether a column has the unit of a load, a weight, an acceleration, a length or an angle."""
    title = table.header[column]
    stated = split_title(title).unit
    if is_unit(stated) or _FOREIGN_UNIT.fullmatch(stated):
        return _is_telling(stated)
    elsewhere = (*table.heading_units.get(column, ()), table.unit_attributes.get(title, ""))
    return any(map(_is_telling, (*elsewhere, *units_in_cells(table, column))))


def _is_telling(unit: str) -> bool:
    spelling = normalised_unit(unit)
    if spelling in ("%", "none"):
        return False
    if spelling in (*GRADES, "g", "%g", "m/s2", "knm2", "knm3"):
        return True
    if re.fullmatch(r"m/(s|d|day|yr?|year|a)", spelling):
        return False
    return si_unit_of(unit) not in ("", "1") or bool(_FOREIGN_UNIT.fullmatch(unit))


def _is_set_aside(table: InputTable, column: int) -> bool:
    """Whether a column's title names a parameter, but its heading gives it to something else."""
    is_other = any(is_of_another_soil(x.text) for x in table.headings.get(column, ()))
    return is_other and parameter_in(table.header[column]).name is not None


def _has_fractions(table: InputTable, column: int) -> bool:
    """Whether a column that is no test result starts with numbers that are not whole."""
    cells = (row.cells[column] for row in table.rows[:50])
    has_any = any(re.fullmatch(r"-?\d*[.,]\d+ ?%?", cell) for cell in cells)
    return has_any and not is_laboratory(table.header[column])


def defaults_taken(models: Sequence[Model], given: Collection[str]) -> list[str]:
    """The defaults of the numbers that are not ``given``, as in "q = 0", and any lack of water."""
    settings = {}
    for model in models:
        replaced = {model.parameters[x].instead_of for x in given if x in model.parameters}
        for name, parameter in model.parameters.items():
            if name in given or name in replaced or f"{name}_1" in given or parameter.layer:
                continue
            if name == "water_depth":
                settings[name] = "no water_depth"
            elif parameter.is_number and parameter.default is not None:
                settings[name] = f"{name} = {parameter.default:g}"
    return list(settings.values())
