"""A published figure, and how ours is computed beside it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..api import evaluate


@dataclass(frozen=True)
class Erratum:
    """Why a published figure is wrong, in a form that can be checked.

    ``mistake`` turns our value into the one that the stated cause would give. ``correct`` is the
    right value, from a separate implementation, if the cause gives no formula.
    """

    cause: str
    mistake: Callable[[float], float] | None = None
    correct: float = math.nan


class Cell(NamedTuple):
    """A figure's place in a paper's table, and the number of decimals that it has there."""

    table: str
    row: str
    column: str
    decimals: int


@dataclass(frozen=True)
class PublishedFigure:
    """A figure, the most that ours may differ from it, and the call that recomputes it.

    One with a ``cell`` is reported in a table that is laid out as the paper's is.
    """

    source: str
    quantity: str
    published: float
    tolerance: float
    compute: Callable[[], float]
    erratum: Erratum | None = None
    cell: Cell | None = None


def table_entry(
    source: str,
    cell: Cell,
    published: float,
    compute: Callable[[], float],
    erratum: Erratum | None = None,
) -> PublishedFigure:
    """An entry of a paper's table, which must be met to half a unit of its last printed digit."""
    # The margin lets a value that lies exactly half way be rounded either way.
    tolerance = 0.5 * 10.0**-cell.decimals + 1e-9
    quantity = f"{cell.table}, {cell.row}, {cell.column}"
    return PublishedFigure(source, quantity, published, tolerance, compute, erratum, cell)


# A wall's inputs, as keywords of `evaluate`, whose own are of several types.
Wall = dict[str, Any]


def ours_for(model: str, output: str, times: float = 1.0, **inputs: Any) -> Callable[[], float]:
    """A call that computes one output for one wall, and multiplies it by ``times``."""

    def compute() -> float:
        return times * float(evaluate(model, outputs=[output], **inputs)[output].item())

    return compute
