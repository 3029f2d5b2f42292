"""A table's cells as text, and the key to their marks."""

import math
from typing import Any

from earthsweep.kernels import status

from ..report.variables import FLAG_NAMES
from ..report.wording import CAUTION_MEANING, short_text
from .layout import Cell

MARKS = {status.CAUTION: "*", status.SELF_SUPPORTING: "s"}
CAUTION = f"caution ({CAUTION_MEANING})"
KEY = f"Marks: * {CAUTION}; s self-supporting. A cell without a value gives its status."


def cell_text(cell: Any, marked: bool = True) -> str:
    if not isinstance(cell, Cell):
        return short_text(cell)
    if math.isnan(cell.value):
        return FLAG_NAMES[cell.flag] if cell.flag >= status.NO_SOLUTION else "-"
    return f"{cell.value:.{cell.decimals}f}" + (MARKS.get(cell.flag, "") if marked else "")
