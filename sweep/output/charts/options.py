"""The types of the keywords of `chart`, for editors and type checkers."""

from collections.abc import Mapping, Sequence
from typing import Literal, TypedDict

from matplotlib.axes import Axes

from ...util.arrays import Array

Kind = Literal[
    "line", "contour", "band", "histogram", "indices", "morris", "convergence", "section"
]
Page = Literal["a4", "letter"]
Share = Literal["x", "y", "both"]
Names = str | Sequence[str]
Numbers = Sequence[float] | Array
Ends = Sequence[float | str | None] | Array
Groups = Mapping[str, Sequence[Sequence[float | str]]]


class ChartOptions(TypedDict, total=False):
    """The keywords that the overloads of `chart` share. Its docstring describes them."""

    kind: Kind | None
    x: str | None
    y: Names | None
    value: Names | None
    hue: str | None
    style: str | None
    row: str | None
    column: str | None
    groups: Groups | None
    select: Mapping[str, object] | None
    envelope: Names | None
    log: Names | None
    levels: Numbers | None
    xlim: Ends | None
    ylim: Ends | None
    wrap: int | None
    page: Page | None
    size: Numbers | None
    share: Share | None
    xlabel: str | None
    ylabel: str | None
    lines: Mapping[str, float | str] | None
    title: str | None
    notes: bool | None
    note: str | None
    ax: Axes | None
