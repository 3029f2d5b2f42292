"""The warning for columns of numbers that are left as labels, whatever their language."""

import itertools
import re
from collections.abc import Collection, Sequence

from ..inputs.number_text import unit_in_text
from ..models.model import Model
from ..schema.units import DASHES, GRADES, is_unit, normalised_unit, si_unit_of
from ..util.messages import warn
from .cells import quoted
from .doubtful_columns import columns_line, where_options_go
from .qualifiers import is_of_another_soil
from .sources import BLANK, LABEL
from .table import InputTable
from .titles import is_laboratory, parameter_in, split_title

FILL_IN = (
    f'Put a name in the place of each "{BLANK}", or "{LABEL}" for a column that is not needed,'
)
_NOT_READ = "are not read, and have no effect."
_DEFAULTS = "Left at their defaults: "
_SAMPLE = 50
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
    telling = [i for i in unread if has_telling_unit(table, i) or _is_set_aside(table, i)]
    telling = [i for i in telling if table.is_numeric(i)]
    # A seismic coefficient has no unit to tell it by.
    lacks_kh = any(default.startswith("kh =") for default in defaults)
    if telling or (lacks_kh and any(_may_be_kh(table, i) for i in unread)):
        listed = [i for i in unread if i in telling or _has_fractions(table, i)]
        titles = ", ".join(quoted(table.full_title(column)) for column in listed)
        text = f"In {table.name}, the numbers under {titles} {_NOT_READ}"
        if defaults:
            text += f" {_DEFAULTS}{', '.join(defaults)}."
        warn(f"{text} {how_to_map(table, listed)}")


def how_to_map(table: InputTable, columns: Sequence[int]) -> str:
    """The advice to map these columns, with a line in which the user fills in their names."""
    entries = dict.fromkeys(columns, BLANK)
    return f"{FILL_IN} {where_options_go(table)}: {columns_line(table, entries)}"


def column_warnings(warnings: Sequence[str], changed: Collection[str]) -> list[str]:
    """Those of a result's warnings that are about its columns, as they hold after a change.

    A stored table has every column mapped, so reading it again draws none of them.
    """

    def without_changed(found: re.Match[str]) -> str:
        settings = found[1].split(", ")
        kept = [x for x in settings if x.removeprefix("no ").partition(" ")[0] not in changed]
        return f" {_DEFAULTS}{', '.join(kept)}. " if kept else " "

    about_columns = [x for x in warnings if _NOT_READ in x or "In columns, map it to" in x]
    return [re.sub(rf" {_DEFAULTS}(.*?)\. ", without_changed, x) for x in about_columns]


def has_telling_unit(table: InputTable, column: int) -> bool:
    """Whether a column has the unit of a load, a weight, an acceleration, a length or an angle."""
    title = table.header[column]
    stated = split_title(title).unit
    if is_unit(stated) or _FOREIGN_UNIT.fullmatch(stated):
        # In a table of walls, a slope or an acceleration may be in per cent.
        if stated == "%":
            return table.study_key == "cases" and not is_laboratory(title)
        return _is_telling(stated)
    in_cells = (unit_in_text(cell.replace(",", ".")) for cell in _first_cells(table, column))
    elsewhere = (*table.heading_units.get(column, ()), table.unit_attributes.get(title, ""))
    # The unit may stand anywhere in the title, as in "Carga (kPa) trasdós".
    in_brackets = re.findall(r"[(\[]([^()\[\]]+)[)\]]", title)
    return any(_is_telling(unit) for unit in (*elsewhere, *in_cells, *in_brackets) if unit)


def _first_cells(table: InputTable, column: int) -> list[str]:
    """The first few cells that are not empty, which show what a long column is like."""
    return list(itertools.islice(filter(None, table.formatted_text(column)), _SAMPLE))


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
    cells = _first_cells(table, column)
    has_any = any(re.fullmatch(r"-?\d*[.,]\d+ ?%?", cell) for cell in cells)
    return has_any and not is_laboratory(table.header[column])


def _may_be_kh(table: InputTable, column: int) -> bool:
    """Whether a file's column without a unit holds only numbers of a seismic coefficient's size."""
    title = table.header[column]
    if not table.file or parameter_in(title).name or split_title(title).unit not in ("", *DASHES):
        return False
    is_small = all(re.fullmatch(r"0|0?[.,][0-4]\d*", x) for x in _first_cells(table, column))
    return is_small and _has_fractions(table, column)


def defaults_taken(models: Sequence[Model], given: Collection[str]) -> list[str]:
    """The loads, angles and the like that are nil for not being ``given``, as in "q = 0"."""
    settings = {}
    # A log that is yet to be read gives the soil.
    awaits_log = "phi" not in given and "phi_1" not in given
    for model in models:
        replaced = {model.parameters[x].instead_of for x in given if x in model.parameters}
        for name, parameter in model.parameters.items():
            if name in given or name in replaced or f"{name}_1" in given or parameter.layer:
                continue
            if name.endswith("_setback") or (awaits_log and f"{name}_1" in model.parameters):
                continue
            if name == "water_depth":
                settings[name] = "no water_depth"
            elif parameter.is_number and parameter.default == 0:
                settings[name] = f"{name} = 0"
    return list(settings.values())
