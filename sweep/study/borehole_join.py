"""Which borehole each wall stands on."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ..reader.account import record
from ..reader.borehole_names import Naming, surely_names_boreholes
from ..reader.cells import first_few, is_number, quoted
from ..reader.table import matching_titles
from ..reader.titles import plain_words, split_title
from ..schema.spelling import unknown_name_error
from ..util.messages import InputError, warn

# The titles under which walls have their own names or numbers.
_WALLS_OWN = re.compile(r"((wall|case|section|panel) ?)?(id|no|nr|number|name|ref|index)?")
_BOREHOLE_WORD = re.compile(r"^(bore ?hole|boring|hole|bh)\W*(no\W*)?0*")


class _Join(NamedTuple):
    """A column of the walls, set against one naming of the boreholes."""

    title: str
    naming: Naming
    # By each distinct cell of the column: the position of its borehole, or None.
    positions: dict[str, int | None]

    @property
    def finds_any(self) -> bool:
        """Whether some wall's cell names a borehole."""
        return any(position is not None for position in self.positions.values())

    @property
    def finds_all(self) -> bool:
        """Whether every wall's cell names a borehole."""
        return None not in self.positions.values()


def _is_titled(title: str, naming: Naming) -> bool:
    """Whether the title of a column of the walls says that it holds these names."""
    return plain_words(title) == plain_words(naming.title) or surely_names_boreholes(title)


def stated_column(walls: Mapping[str, Sequence[str]], key: str) -> str:
    """The title of the walls' column that the key ``borehole`` names."""
    titles = list(walls)
    found = matching_titles(key, titles)
    if not found:
        raise unknown_name_error("label of cases, in borehole:", key, titles)
    return titles[found[0]]


def borehole_of_each_wall(
    walls: Mapping[str, Sequence[str]], namings: Sequence[Naming], stated: str | None
) -> list[int] | None:
    """The position of each wall's borehole, or None if there is one log and no wall names any.

    ``walls`` has their labels by title, and ``stated`` is the title in the key ``borehole``.
    """
    if not namings:
        _warn_of_nameless_log(walls, stated)
        return None
    is_single = len(namings[0].names) == 1
    if stated:
        could = list(_joins(walls, namings, [stated], is_meant=True))
    else:
        could = _by_title(walls, namings) or _by_cells(walls, namings, is_single)
    if not could:
        if is_single:
            _warn_of_nameless_log(walls, stated)
            return None
        raise InputError(
            f"strata has several boreholes ({first_few(namings[0].names)}), so cases needs a "
            "column that names each wall's. Or pick one borehole, with where."
        )

    def positions_by(join: _Join) -> list[int | None]:
        return [join.positions[cell] for cell in walls[join.title]]

    join = max(could, key=lambda join: (join.finds_all, join.finds_any))
    positions = positions_by(join)
    rivals = {
        x.title: None for x in could if x.title != join.title and positions_by(x) != positions
    }
    if rivals:
        raise InputError(
            f"In cases, {' and '.join(map(quoted, [join.title, *rivals]))} could each name the "
            'borehole. Say which does, with borehole = "TITLE" under [cases].'
        )
    _check_all_found(join, walls[join.title], is_single)
    if not (stated or _is_titled(join.title, join.naming)) and all(map(is_number, join.positions)):
        warn(
            f"The numbers under {quoted(join.title)} in cases are taken as those of the boreholes. "
            f'If they are, say so with borehole = "{join.title}" under [cases].'
        )
    record(
        f"Note: each wall's borehole is the one that {quoted(join.title)} names in cases, and "
        f"{quoted(join.naming.title)} in strata."
    )
    return [position or 0 for position in positions]


def _joins(
    walls: Mapping[str, Sequence[str]],
    namings: Sequence[Naming],
    titles: Sequence[str],
    is_meant: bool,
) -> Iterator[_Join]:
    """These columns against each naming. One that ``is_meant`` may spell the names loosely."""
    for naming in namings:
        exact = {name: position for position, name in enumerate(naming.names)}
        loose = {_loosely(name): position for name, position in exact.items()}
        for title in titles:
            join = _Join(title, naming, {x: exact.get(x) for x in dict.fromkeys(walls[title])})
            if is_meant and len(loose) == len(exact) and not join.finds_all:
                join.positions.update({cell: loose.get(_loosely(cell)) for cell in join.positions})
            yield join


def _loosely(name: str) -> str:
    """A name in a form in which "Borehole 1", "BH-01" and "1" are the same."""
    return re.sub(r"(?<!\d)[\s_-]+", "", _BOREHOLE_WORD.sub("", name.casefold()))


def _by_title(walls: Mapping[str, Sequence[str]], namings: Sequence[Naming]) -> list[_Join]:
    """The joins that may be meant, to judge by the titles of the walls' columns."""
    titled: list[_Join] = []
    for naming in namings:
        titles = [title for title in walls if _is_titled(title, naming) and any(walls[title])]
        titled += _joins(walls, [naming], titles, is_meant=True)
    if found := [join for join in titled if join.finds_any]:
        # Sites or sections may be named in both tables too.
        sure = [x for x in found if x.naming.is_sure and surely_names_boreholes(x.title)]
        return sure or found
    return [x for x in titled if x.naming.is_sure and surely_names_boreholes(x.title)][:1]


def _by_cells(
    walls: Mapping[str, Sequence[str]], namings: Sequence[Naming], is_single: bool
) -> list[_Join]:
    """The joins that may be meant, to judge by which columns hold the boreholes' names."""
    titles = [title for title in walls if not split_title(title).unit]
    found = [join for join in _joins(walls, namings, titles, is_meant=False) if join.finds_any]
    if is_single:
        # One log serves every wall, unless a column surely says otherwise: any may hold a 1.
        found = [x for x in found if not _WALLS_OWN.fullmatch(plain_words(x.title))]
        return [x for x in found if x.naming.is_sure and not is_number(x.naming.names[0])]
    whole = [join for join in found if join.finds_all]
    if any(not _WALLS_OWN.fullmatch(plain_words(join.title)) for join in whole):
        return whole
    return found


def _check_all_found(join: _Join, cells: Sequence[str], is_single: bool) -> None:
    """Refuse the first wall whose borehole is not in the log. One log serves a wall without any."""
    for cell, position in join.positions.items():
        if position is None and (cell or not is_single):
            problem = f"{quoted(cell)} is none of them" if cell else "its cell is empty"
            raise InputError(
                f"The borehole of wall {cells.index(cell) + 1}, under {quoted(join.title)} in "
                f"cases, is not in the log: strata has {first_few(join.naming.names)}, and "
                f"{problem}. Add its layers, or leave the wall out with where."
            )


def _warn_of_nameless_log(walls: Mapping[str, Sequence[str]], stated: str | None) -> None:
    """Warn if the walls name several boreholes, and the one log does not say which it is."""
    for title, cells in walls.items():
        if title == stated or (not stated and surely_names_boreholes(title)):
            names = [name for name in dict.fromkeys(cells) if name]
            if len(names) > 1 or stated:
                warn(
                    f"{quoted(title)} in cases names {first_few(names)}, but strata names no "
                    "borehole, so every wall gets its one log. If it holds the boreholes' names, "
                    'give their column as borehole = "TITLE" under [strata].'
                )
