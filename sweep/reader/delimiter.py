"""Finding what separates the columns of a text file."""

import re
from collections.abc import Sequence

from .cells import Row, is_value
from .csv_file import DELIMITERS, SPACES, split_rows
from .header import TableKind, find_header, top_rows


def find_delimiter(text: str, name: str, kind: TableKind) -> str:
    """The delimiter that gives a header the most known titles, or else the cleanest numbers."""
    tops = {x: top_rows(split_rows(text, x, name, strict=False)) for x in DELIMITERS + SPACES}
    if not _may_be_spaces(tops):
        del tops[SPACES]
    scores = {}
    for delimiter, top in tops.items():
        known, start = find_header(top, kind.knows)
        # A whole line can pass for one title, as "z displacement" does.
        is_split = known > 0 and delimiter != SPACES and len(top[start].cells) > 1
        if is_split or (known and _share_of_numbers(top)):
            scores[delimiter] = (known, len(top[start].cells))
    if scores:
        return max(scores, key=lambda delimiter: scores[delimiter])
    return max(tops, key=lambda x: (_share_of_numbers(tops[x]), find_header(tops[x], kind.knows)))


def _may_be_spaces(tops: dict[str, list[Row]]) -> bool:
    """Whether the numbers are apart from each other only when lines are split at spaces."""
    others = max(_share_of_numbers(tops[delimiter]) for delimiter in DELIMITERS)
    ends_in_sign = any(
        re.fullmatch(r"[\d.]+[,;|]|[,;|]", cell) for row in tops[SPACES][-1:] for cell in row.cells
    )
    has_tabs = any(len(row.cells) > 1 and any(map(is_value, row.cells)) for row in tops["\t"])
    has_one_column = all(len(row.cells) == 1 for row in tops[","] if any(map(is_value, row.cells)))
    if ends_in_sign or has_tabs or (others and has_one_column):
        return False
    if any(_has_even_titles(tops[delimiter]) for delimiter in ",;|"):
        return False
    return _share_of_numbers(tops[SPACES]) > others


def _has_even_titles(top: Sequence[Row]) -> bool:
    """Whether several titles stand over rows that all have as many cells."""
    wordy = [i for i, row in enumerate(top[:-1]) if not re.search(r"(?<!\w)\d", row.text)]
    counts = {len(row.cells) for row in top[wordy[0] :]} if wordy else set()
    return len(counts) == 1 and counts != {1}


def _share_of_numbers(top: Sequence[Row]) -> float:
    """Of the cells with digits, the share that are values."""
    cells = [cell for row in top for cell in row.cells if re.search(r"\d|^#[A-Z]", cell)]
    return sum(map(is_value, cells)) / len(cells) if cells else 0.0
