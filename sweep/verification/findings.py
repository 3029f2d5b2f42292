"""Comparing the installed package with the published figures."""

from collections.abc import Sequence
from typing import NamedTuple

from tabulate import tabulate

from . import published
from .figures import Cell, PublishedFigure


class Finding(NamedTuple):
    """Our value beside a published one. The verdict is "agrees", "erratum" or "DIFFERS"."""

    figure: PublishedFigure
    ours: float
    verdict: str

    @property
    def passed(self) -> bool:
        return self.verdict != "DIFFERS"


def check(figure: PublishedFigure) -> Finding:
    """Recompute a figure and judge it. An erratum excuses only the difference that it explains."""
    ours = figure.compute()
    erratum = figure.erratum
    if erratum is None:
        gap = ours - figure.published
    elif erratum.mistake is not None:
        gap = erratum.mistake(ours) - figure.published
    else:
        gap = ours - erratum.correct
    if not abs(gap) <= figure.tolerance:
        return Finding(figure, ours, "DIFFERS")
    return Finding(figure, ours, "agrees" if erratum is None else "erratum")


def check_all() -> list[Finding]:
    """Recompute and judge every published figure."""
    return [check(figure) for figure in published.published_figures()]


def _numbered_verdict(finding: Finding, causes: list[str]) -> str:
    """The verdict, with the number of its cause if it is an erratum."""
    erratum = finding.figure.erratum
    if erratum and finding.verdict == "erratum":
        return f"erratum {causes.index(erratum.cause) + 1}"
    return finding.verdict


def _list_of_figures(findings: Sequence[Finding], causes: list[str], style: str) -> str:
    """A table with a row for each figure."""
    rows = []
    for finding in findings:
        figure = finding.figure
        # Adding zero turns -0.0 into 0.0.
        percent = round(100 * (finding.ours / figure.published - 1), 3) + 0.0
        numbers = [f"{figure.published:.7g}", f"{finding.ours:.7g}", f"{percent:+.3f}%"]
        rows.append([figure.source, figure.quantity, *numbers, _numbered_verdict(finding, causes)])
    header = ["source", "quantity", "published", "ours", "difference", "verdict"]
    return tabulate(rows, header, style, disable_numparse=True)


def _table_of_a_paper(
    entries: Sequence[tuple[Cell, Finding]], causes: list[str], style: str
) -> str:
    """A paper's table with our value beside each entry, and a last row of verdicts."""
    rows: dict[str, dict[str, str]] = {}
    verdicts: dict[str, set[str]] = {}
    for cell, finding in entries:
        text = f"{finding.figure.published:.{cell.decimals}f} / {finding.ours:.{cell.decimals}f}"
        if not finding.passed:
            text += f" {finding.verdict}"
        rows.setdefault(cell.row, {"": cell.row})[cell.column] = text
        verdicts.setdefault(cell.column, set()).add(_numbered_verdict(finding, causes))
    last_row = {column: ", ".join(sorted(words)) for column, words in verdicts.items()}
    body = [*rows.values(), {"": "verdict"} | last_row]
    return tabulate(body, "keys", style, disable_numparse=True)


def report(findings: Sequence[Finding], style: str = "simple") -> str:
    """A table of the single figures, then the papers' own tables, then each erratum's cause."""
    singles = []
    tables: dict[str, list[tuple[Cell, Finding]]] = {}
    for finding in findings:
        cell = finding.figure.cell
        if cell is None:
            singles.append(finding)
        else:
            tables.setdefault(f"{finding.figure.source}, {cell.table}", []).append((cell, finding))
    # Errata are numbered in the order in which a reader meets them.
    as_printed = sorted(findings, key=lambda finding: finding.figure.cell is not None)
    errata = (finding.figure.erratum for finding in as_printed)
    causes = list(dict.fromkeys(erratum.cause for erratum in errata if erratum))

    parts = [_list_of_figures(singles, causes, style)]
    for title, entries in tables.items():
        parts += [f"{title}, as published / ours:", _table_of_a_paper(entries, causes, style)]
    explained = "\n".join(f"{number}. {cause}" for number, cause in enumerate(causes, start=1))
    return "\n\n".join([*parts, "Errata:", explained])
