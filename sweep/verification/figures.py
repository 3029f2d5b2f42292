"""A published figure, and how ours is computed beside it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..api import evaluate


@dataclass(frozen=True)
class Erratum:
    """Why a published figure is wrong, in a form that can be checked.

    ``slip`` turns our value into the one that the stated cause would give. ``correct`` is the right
    value, from a separate implementation, if the cause gives no formula.
    """

    cause: str
    slip: Callable[[float], float] | None = None
    correct: float = math.nan


@dataclass(frozen=True)
class PublishedFigure:
    """A figure, the most that ours may differ from it, and the call that recomputes it."""

    source: str
    quantity: str
    published: float
    tolerance: float
    compute: Callable[[], float]
    erratum: Erratum | None = None


def ours_for(model: str, output: str, times: float = 1.0, **inputs: Any) -> Callable[[], float]:
    return lambda: times * evaluate(model, outputs=[output], **inputs)[output].item()
