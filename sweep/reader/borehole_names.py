"""Which borehole each layer belongs to, by a column of names or by headings between the rows."""

import itertools
import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from ..util.arrays import Floats
from ..util.messages import InputError, warn
from .account import record
from .borehole_headings import is_borehole_name, names_by_headings, speaks_of_layers
from .cells import first_few, is_number, is_value, quoted
from .levels import says_depth, says_level
from .table import InputTable
from .titles import is_laboratory, plain_words, split_title

# In the option ``columns``: the column of the boreholes' names.
BOREHOLE = "borehole"
_ID = "( ?(id|code|no|nr|number|name|ref))?"
# Titles that name a borehole and nothing else.
_SURE_TITLE = re.compile(
    r"((nearest|reference|ref|design) )?(bore ?hole|bore|(drill ?|exploratory |expl )?hole|bh"
    rf"|boring|loca|sounding|exploration|(trial|test) pit){_ID}|point ?id"
    r"|钻孔(编号|号|名称)?|孔号|勘探点(编号)?"
)
# Titles of columns that may tell logs apart, and as well the layers or the tests of one log.
_PLACE_TITLE = re.compile(rf"(location|site|profile|section|case|wall){_ID}")
_TEST_TITLE = re.compile(rf"(log|cpt){_ID}")


class Naming(NamedTuple):
    """What one column, or the headings, call each borehole."""

    title: str
    names: list[str]
    # Whether they are surely the names of boreholes, and not of sites or the like.
    is_sure: bool


class Boreholes(NamedTuple):
    """A table's boreholes."""

    # The indices of each one's rows.
    rows: list[list[int]]
    # The first labels the result. There is none if a single log has no name.
    namings: list[Naming]
    # The columns that hold the names.
    columns: list[int]


def surely_names_boreholes(title: str) -> bool:
    """Whether a title is that of a column of boreholes, as "BH no." is."""
    return bool(_SURE_TITLE.fullmatch(plain_words(title)))


def may_name_boreholes(title: str) -> bool:
    """Whether a title may be that of the logs' names. With a unit, as in CPT (MPa), it is not."""
    words = plain_words(title)
    return any(x.fullmatch(words) for x in (_SURE_TITLE, _PLACE_TITLE, _TEST_TITLE))


def find_boreholes(
    table: InputTable,
    key: str | None,
    free: Sequence[int],
    tops: Floats | None,
    walls: Mapping[str, Collection[str]],
) -> Boreholes:
    """Split a table into boreholes, or ask how to. ``key`` is the key ``borehole``.

    ``free`` are the columns without another role, ``tops`` the layers' depths or elevations if the
    table gives them, and ``walls`` the distinct labels of the table of walls, by title.
    """
    stated = [i for i, name in table.mapped.items() if may_name_boreholes(name)]
    if key is not None:
        stated = table.find(key, BOREHOLE)
    if len(stated) > 1:
        raise _several_could(table, stated)
    if stated:
        return _by_columns(table, stated, is_stated=True)

    unmapped = [column for column in free if column not in table.mapped]
    titled = [i for i in unmapped if may_name_boreholes(table.header[i]) and _holds_names(table, i)]
    chosen = _choose(table, titled, tops)
    others = [column for column in unmapped if column not in titled]
    if not chosen:
        chosen = [i for i in others if _is_one_name_of_walls(table, i, walls)][:1]
    found = _by_columns(table, chosen, is_stated=False)
    if len(found.rows) == 1:
        found = _with_headings(table, found, has_tops=tops is not None)
    is_sure = len(found.rows) > 1 and any(naming.is_sure for naming in found.namings)
    if not is_sure and not all(_is_one_log(rows, tops) for rows in found.rows):
        for column in others:
            _check_not_stacked(table, column, found.rows, walls)
    return found


def _names_in(table: InputTable, column: int) -> list[str]:
    """A column's cells, with a name that stands only on its group's first row repeated."""
    names = table.labels(column)
    for index in range(1, len(names)):
        names[index] = names[index] or names[index - 1]
    return names


def _groups(names: Sequence[str]) -> list[list[int]]:
    """The indices of each name, in the order in which the names first come."""
    rows: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        rows.setdefault(name, []).append(index)
    return list(rows.values())


def _by_columns(table: InputTable, columns: list[int], is_stated: bool) -> Boreholes:
    """The boreholes by columns that all split the table alike. Without any, there is one."""
    if not columns:
        return Boreholes([list(range(len(table.rows)))], [], [])
    rows = _groups(_names_in(table, columns[0]))
    namings = []
    for column in columns:
        title = table.header[column]
        names = list(dict.fromkeys(_names_in(table, column)))
        is_sure = is_stated or surely_names_boreholes(title) or not may_name_boreholes(title)
        namings.append(Naming(title, names, is_sure))
        listed = first_few(map(quoted, names))
        record(f"Note: in {table.name}, {quoted(title)} names the boreholes: {listed}.")
    return Boreholes(rows, namings, columns)


def _holds_names(table: InputTable, column: int) -> bool:
    """Whether a column holds anything, and under a title such as CPT, no test results."""
    cells = [cell for cell in table.text(column) if cell]
    if _TEST_TITLE.fullmatch(plain_words(table.header[column])):
        is_result = (is_value(x) and not x.isdecimal() for x in cells)
        return bool(cells) and not any(is_result)
    return bool(cells)


def _is_one_log(rows: Sequence[int], tops: Floats | None) -> bool:
    """Whether the layers' own tops show that these rows are one log: no top comes twice."""
    return tops is not None and len({tops[row] for row in rows}) == len(rows)


def _choose(table: InputTable, titled: Sequence[int], tops: Floats | None) -> list[int]:
    """Those of the columns with a fitting title that name the boreholes. They all split alike."""
    groups = {column: _groups(_names_in(table, column)) for column in titled}
    sure = [i for i in titled if surely_names_boreholes(table.header[i])]
    could = [i for i in titled if i in sure or not _names_layers(table, i, groups[i], sure, tops)]
    if not could:
        return []
    # A site holds several boreholes, so the finest split is the one that may be meant.
    finest = max(could, key=lambda column: (len(groups[column]), column in sure))
    alike = [column for column in could if groups[column] == groups[finest]]
    rivals = [
        column
        for column in could
        if column not in alike
        and (not _lies_within(groups[finest], groups[column]) or column in sure)
    ]
    # Depths that start again in a rival's group show that it holds several logs.
    if tops is not None:
        rivals = [i for i in rivals if all(_is_one_log(rows, tops) for rows in groups[i])]
    if rivals:
        raise _several_could(table, sorted([finest, *rivals]))
    if finest not in sure and tops is None and len(groups[finest]) > 1:
        _check_not_layers(table, finest, groups[finest])
    return alike


def _lies_within(fine: Sequence[Sequence[int]], coarse: Sequence[Sequence[int]]) -> bool:
    """Whether each of the fine groups is part of one coarse group."""
    group_of = {row: number for number, rows in enumerate(coarse) for row in rows}
    return all(len({group_of[row] for row in rows}) == 1 for rows in fine)


def _names_layers(
    table: InputTable,
    column: int,
    groups: Sequence[Sequence[int]],
    sure: Sequence[int],
    tops: Floats | None,
) -> bool:
    """Whether a column such as Section or CPT surely tells apart the parts of a log."""
    if len(groups) == 1 or any(groups == _groups(_names_in(table, other)) for other in sure):
        return False
    if tops is not None and _is_one_log(range(len(table.rows)), tops):
        # Logs that are given by elevations may start at any level, and logs by depth start at 0.
        return len(groups) == len(table.rows) or bool(sure) or 0 in tops
    is_test = bool(_TEST_TITLE.fullmatch(plain_words(table.header[column])))
    return is_test and bool(sure) and len(groups) == len(table.rows)


def _check_not_layers(table: InputTable, column: int, groups: Sequence[Sequence[int]]) -> None:
    """Doubt a column such as Profile or CPT, if its cells may as well name layers or tests."""
    names = set(_names_in(table, column))
    is_each_layer = len(groups) == len(table.rows)
    is_test = bool(_TEST_TITLE.fullmatch(plain_words(table.header[column])))
    are_soils = all(speaks_of_layers(name) for name in names)
    question = f"does this name boreholes, or the layers or tests of one? {_answers(table, column)}"
    if is_each_layer and (is_test or are_soils):
        raise table.error_at(column, question)
    is_of_walls = plain_words(table.header[column]).startswith(("wall", "case"))
    if are_soils or (is_each_layer and not is_of_walls):
        warn(f"{table.error_at(column, question)} It is read as {len(groups)} boreholes.")


def _answers(table: InputTable, column: int) -> str:
    """How to say whether a column names the boreholes."""
    return (
        f'If it names boreholes, give borehole = "{table.key(column)}" under [strata]. '
        'If not, map it to "label" in columns.'
    )


def _several_could(table: InputTable, columns: Sequence[int]) -> InputError:
    titles = " and ".join(quoted(table.key(column)) for column in columns)
    return InputError(
        f"{table.name}, row {table.header_row}: {titles} could each name the borehole. Say which "
        'does, with borehole = "TITLE" under [strata].'
    )


def _is_code(name: str) -> bool:
    """Whether a name is like S-2 or B, and not a word or a measurement."""
    has_digit = bool(re.search(r"\d", name)) and (name.isdecimal() or not is_value(name))
    return (has_digit and len(name) <= 20) or (len(name) == 1 and name.isalpha())


def _is_one_name_of_walls(
    table: InputTable, column: int, walls: Mapping[str, Collection[str]]
) -> bool:
    """Whether a column holds one code, which the walls have under the same title."""
    title = table.header[column]
    name, *others = set(_names_in(table, column))
    if others or speaks_of_layers(title) or split_title(title).unit:
        return False
    return _is_code(name) and name in walls.get(title, ())


def _check_not_stacked(
    table: InputTable,
    column: int,
    logs: Sequence[Sequence[int]],
    walls: Mapping[str, Collection[str]],
) -> None:
    """Refuse, or warn of, a column of any title that seems to tell boreholes apart within a log."""
    title = table.header[column]
    cells = _names_in(table, column)
    if all(len({cells[row] for row in rows}) == 1 for rows in logs) or not cells[0]:
        return
    if split_title(title).unit or is_laboratory(title) or says_depth(title) or says_level(title):
        return
    names = list(dict.fromkeys(cells))
    if _counts_again(title, cells, logs):
        raise table.error_at(
            column,
            "the count starts again, as if the table held several boreholes. Add a column "
            'Borehole that names them. If it is one log, map this one to "label" in columns.',
        )
    are_holes = all(map(is_borehole_name, names))
    is_of_layers = any(speaks_of_layers(text) for text in (title, *names))
    if is_of_layers and not (are_holes and len(names) < len(cells)):
        return
    is_in_runs = len(names) == len(list(itertools.groupby(cells))) < len(cells)
    are_codes = all(map(_is_code, names))
    if all(map(is_number, names)):
        is_named = not set(names).isdisjoint(walls.get(title, ()))
        is_likely = is_in_runs and names == [str(n) for n in range(1, len(names) + 1)]
        is_possible = is_in_runs and are_codes
    else:
        is_named = any(not set(names).isdisjoint(labels) for labels in walls.values())
        is_likely = are_holes or (are_codes and is_in_runs)
        is_possible = is_in_runs or are_codes
    question = f"are {first_few(map(quoted, names))} several boreholes? {_answers(table, column)}"
    if is_named or is_likely:
        raise table.error_at(column, question)
    if is_possible:
        warn(f"{table.error_at(column, question)} Its rows are read as the layers of one log.")


def _counts_again(title: str, cells: Sequence[str], logs: Sequence[Sequence[int]]) -> bool:
    """Whether the layers' numbers go 1, 2, 1, 2 within a log."""
    if not re.fullmatch(rf"(layer|stratum){_ID}|no|nr|层号|序号", plain_words(title)):
        return False
    return any("1,2,1,2," in "".join(f"{cells[row]}," for row in rows) for rows in logs)


def _with_headings(table: InputTable, whole: Boreholes, has_tops: bool) -> Boreholes:
    """The boreholes that headings name, or else the ``whole`` table."""
    names = names_by_headings(table, has_tops)
    naming = Naming("Borehole", list(dict.fromkeys(names)), is_sure=True)
    if not names or (whole.namings and len(naming.names) == 1):
        return whole
    listed = first_few(map(quoted, naming.names))
    record(f"Note: in {table.name}, headings name the boreholes: {listed}.")
    return Boreholes(_groups(names), [naming], [])
