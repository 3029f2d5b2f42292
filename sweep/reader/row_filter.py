"""The option ``where``, which keeps some of a table's rows."""

import datetime
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from ..util.messages import InputError
from .account import record
from .cells import cell_text, first_few, is_number, quoted, short_date
from .left_out import record_rows
from .table import InputTable


def keep_rows(table: InputTable, where: Mapping[str, object]) -> InputTable:
    """The table with only the rows that have, under each key, a value that is wanted there."""
    rows = table.rows
    for key, wanted in where.items():
        column = table.find(key, "where")[0]
        present = dict.fromkeys(row.cells[column] for row in rows)
        values = wanted if isinstance(wanted, list | tuple | set | np.ndarray) else [wanted]
        chosen: set[str] = set()
        for value in values:
            found = _matching_cells(present, value)
            if not found:
                listed = first_few(quoted(short_date(cell)) for cell in present)
                raise InputError(
                    f"where: no row of {table.name} has {key} = '{value}'. It has: {listed}."
                )
            chosen.update(found)
        if "" in present and "" not in chosen:
            first = next(row.number for row in rows if not row.cells[column])
            record(f"Note: where leaves out the rows without a {key}, such as row {first}.")
        rows = [row for row in rows if row.cells[column] in chosen]
    if not rows:
        raise InputError(f"where keeps no row of {table.name}.")
    if where:
        _record_choice(table, {row.number for row in rows})
    return replace(table, rows=rows)


def _record_choice(table: InputTable, kept: Collection[int]) -> None:
    """Name the rows that ``where`` leaves out."""
    noun = "column" if table.file_rows else "row"
    text = f"where keeps {len(kept):,} of the {len(table.rows):,} {noun}s of {table.name}."
    if left_out := [row.number for row in table.rows if row.number not in kept]:
        record_rows(f"{text} It leaves out", left_out, noun)
    else:
        record(f"Note: {text}")


def _matching_cells(cells: Collection[str], value: object) -> list[str]:
    """The cells that equal a number, or text as it stands, or else without case and spaces."""
    text = short_date(cell_text(value))
    if is_number(text) and not isinstance(value, str | bool | datetime.date):
        return [x for x in cells if is_number(x) and float(x.replace(",", ".")) == value]
    exact = [cell for cell in cells if short_date(cell) == text]
    return exact or [cell for cell in cells if cell.casefold().split() == text.casefold().split()]
