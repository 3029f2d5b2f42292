"""A layer that a workbook's merged cells spread over several rows."""

from collections.abc import Collection
from dataclasses import replace

from .account import record
from .cells import Row, first_few, quoted
from .table import InputTable


def with_merged_layers_joined(
    table: InputTable, depth_columns: Collection[int], read_columns: Collection[int]
) -> InputTable:
    """The table with one row for each layer whose thickness, top or bottom is merged downward."""
    rows: list[Row] = []
    # By the number of a layer's first row: that of its last.
    joined = {}
    for index, row in enumerate(table.rows):
        shared = [i for i in depth_columns if rows and _is_one_cell(rows[-1], row, i)]
        if not shared:
            rows.append(row)
            continue
        first = rows[-1]
        for column in read_columns:
            if row.cells[column] and _content(row, column) != _content(first, column):
                problem = (
                    f"{quoted(table.header[shared[0]])} is merged with row {first.number}, which "
                    f"makes one layer, but {quoted(row.cells[column])} differs from that row's "
                    f"{quoted(first.cells[column])}. Give the layer one value, in its first row, "
                    "or give each row a thickness of its own."
                )
                raise table.error_at(column, problem, index)
        joined[first.number] = row.number
    if not joined:
        return table
    spans = first_few(f"{first} to {last}" for first, last in joined.items())
    record(f"Note: in {table.name}, merged cells make one layer of rows {spans}.")
    return replace(table, rows=rows)


def _is_one_cell(upper: Row, lower: Row, column: int) -> bool:
    """Whether one merged cell covers both rows in this column."""
    top = lower.merged_from.get(column)
    return top is not None and top == upper.merged_from.get(column)


def _content(row: Row, column: int) -> str:
    return row.formatted.get(column) or row.cells[column]
