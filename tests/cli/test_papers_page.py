"""Every command on the page "The five papers" runs, and writes the pictures that its rows link."""

import re
import shlex
from pathlib import Path

import pytest
from helpers import ROOT, one
from typer.testing import CliRunner

from earthsweep.cli.app import app

PAGE = (ROOT / "docs" / "papers.md").read_text("utf-8")
COMMAND = re.compile(r"`earthsweep ([^`]+)`")
PICTURE = re.compile(r"\]\(images/([^)]+)\)")
ROWS = [line for line in PAGE.splitlines() if re.match(r"\| (Figs?\.|Table) \d", line)]
VERDICTS = ("Agrees", "Agrees in trend", "Erratum", "Lacks its inputs")
# The audit runs the others.
QUICK = ("calc", "run lagging_fig4")


def pictures_by_command():
    """Each command in a row, with the pictures that its rows link."""
    pictures = {}
    for row in ROWS:
        for command in COMMAND.findall(row):
            pictures.setdefault(command, set()).update(PICTURE.findall(row))
    return pictures


def pictures_written():
    """The pictures under results, by the names that they have in docs/images."""
    names = set()
    for path in Path("results").glob("*/*.png"):
        study = path.parent.name
        names.add(path.name if path.stem == study else f"{study}-{path.name}")
    return names


@pytest.mark.parametrize(
    "command",
    [
        pytest.param(command, marks=[] if command.startswith(QUICK) else pytest.mark.audit)
        for command in pictures_by_command()
    ],
)
def test_a_command_runs_and_writes_its_pictures(command):
    done = CliRunner().invoke(app, shlex.split(command), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    assert done.stdout
    assert pictures_by_command()[command] <= pictures_written()


def test_no_command_or_picture_escapes_that_test():
    tested = pictures_by_command()
    assert set(COMMAND.findall(PAGE)) - {"run NAME"} == set(tested)
    assert set(PICTURE.findall(PAGE)) == set().union(*tested.values())


def test_every_paper_has_rows_and_every_row_a_verdict():
    papers = PAGE.split("\n## ")[1:]
    assert len(papers) == 5
    for paper in papers:
        assert any(row in paper for row in ROWS)
    for row in ROWS:
        *_, verdict = row.strip("| ").split(" | ")
        assert re.match(r"\*\*(.+?)\.?\*\*", verdict)[1] in VERDICTS, row


@pytest.mark.parametrize("R", [-1, -0.42, -0.1, 0, 0.22, 1])
def test_zhang_and_songs_equation_1_is_the_K_of_a_smooth_static_wall(R):
    sine = 0.5
    assert one("zhang_song", phi=30, R=R).K == pytest.approx((1 - sine) / (1 - sine * R))
