"""Comparing the installed package with the published figures."""

from collections.abc import Sequence
from typing import NamedTuple

from tabulate import tabulate

from . import published
from .figures import PublishedFigure


class Finding(NamedTuple):
    figure: PublishedFigure
    ours: float
    verdict: str

    @property
    def passed(self) -> bool:
        return self.verdict != "DIFFERS"


def check(figure: PublishedFigure) -> Finding:
    """An erratum excuses only the very difference that it explains."""
    ours, erratum = figure.compute(), figure.erratum
    if erratum is None:
        agrees = abs(ours - figure.published) <= figure.tolerance
        return Finding(figure, ours, "agrees" if agrees else "DIFFERS")
    gap = erratum.slip(ours) - figure.published if erratum.slip else ours - erratum.correct
    return Finding(figure, ours, "erratum" if abs(gap) <= figure.tolerance else "DIFFERS")


def check_all() -> list[Finding]:
    return [check(figure) for figure in published.published_figures()]


def report(findings: Sequence[Finding], style: str = "simple") -> str:
    """The table, then the cause of each erratum."""
    causes = list(dict.fromkeys(f.figure.erratum.cause for f in findings if f.figure.erratum))
    rows = []
    for figure, ours, verdict in findings:
        if figure.erratum and verdict == "erratum":
            verdict += f" {causes.index(figure.erratum.cause) + 1}"
        difference = round(100 * (ours / figure.published - 1), 3) + 0.0
        numbers = [f"{figure.published:.7g}", f"{ours:.7g}", f"{difference:+.3f}%"]
        rows.append([figure.source, figure.quantity, *numbers, verdict])
    header = ["source", "quantity", "published", "ours", "difference", "verdict"]
    errata = "\n".join(f"{number}. {cause}" for number, cause in enumerate(causes, 1))
    return f"{tabulate(rows, header, style, disable_numparse=True)}\n\nErrata:\n\n{errata}"
