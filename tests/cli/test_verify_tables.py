"""`verify` holds every entry of the papers' tables, and an erratum excuses only its own slip."""

from collections import Counter
from dataclasses import replace

import pytest

from earthsweep.verification import findings, published, unified_strength


def failures_in_the_unified_tables():
    checked = map(findings.check, unified_strength.unified_strength_tables())
    return [finding.figure for finding in checked if not finding.passed]


def entries():
    return [figure for figure in published.published_figures() if figure.cell]


def test_the_tables_are_whole():
    assert Counter(f"{figure.source}, {figure.cell.table[:7]}" for figure in entries()) == {
        "Guo 2019, Table 1": 6 * 4,
        "Zhang 2010, Table 2": 9 * 5,
        "Zhang 2010, Table 3": 9 * 5,
    }


def test_a_misprint_of_two_in_the_last_digit_is_caught():
    for figure in entries():
        # These are held against a separate implementation, and not against the print.
        if figure.cell.column == "rotation":
            continue
        misprint = figure.published + 2 * 10.0**-figure.cell.decimals
        assert not findings.check(replace(figure, published=misprint)).passed, figure.quantity


def test_a_fitted_column_is_no_excuse_without_its_slip(monkeypatch):
    assert failures_in_the_unified_tables() == []
    monkeypatch.setattr(unified_strength, "_STRAY_B", None)
    failures = failures_in_the_unified_tables()
    assert len(failures) == 9
    assert {(figure.cell.table[:7], figure.cell.column) for figure in failures} == {
        ("Table 3", "b 0.75")
    }


@pytest.mark.parametrize("style", ["simple", "github"])
def test_the_report_shows_an_entry_that_differs_in_its_place(style):
    figures = unified_strength.unified_strength_tables()
    figures[-1] = replace(figures[-1], published=192.0)
    report = findings.report([findings.check(figure) for figure in figures], style)
    (row,) = (line for line in report.splitlines() if "192.00 /" in line)
    assert row.lstrip("| ").startswith("H 5.00")
    assert "132.70 / 848.21" in row
    assert row.rstrip("| ").endswith("DIFFERS")
    assert "DIFFERS, erratum 2" in report
