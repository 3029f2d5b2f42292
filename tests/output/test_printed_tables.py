"""Tables as they print."""

import re
import shutil
import subprocess

import numpy as np
import openpyxl
import pytest
from helpers import write

import earthsweep as es
from earthsweep.output.wording import short_text

LONG = "North abutment wing wall, stage 2, from chainage 12+340 to 12+610 (see drawing 4471-C)"


@pytest.fixture(scope="module")
def grid():
    axes = {"phi": range(20, 46), "kh": np.arange(12) / 25, "delta_ratio": [0, 2 / 3]}
    return es.sweep("coulomb", side=["active", "passive"], **axes, outputs=["K"])


def walls(name):
    return es.sweep("coulomb", cases={"wall": [name, "B"], "phi": [30, 35]}, kh=[0, 0.1])


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (2 / 3, "2/3"),
        (-1 / 3, "-1/3"),
        (100 / 3, "33.3333"),
        (0.1 + 0.2, "0.3"),
        (0.6666667, "0.6666667"),
    ],
)
def test_endless_digits(number, text):
    assert short_text(number) == text


def test_thirds_in_headings_and_sheet_names(grid):
    few = grid[{"phi": [10], "kh": [0, 5]}]
    book = openpyxl.load_workbook(es.table(few, "K.xlsx", rows="phi", columns="kh"))
    assert book.sheetnames[-1] == "side=passive delta_ratio=2⁄3"
    for suffix in ("md", "tex", "csv"):
        path = es.table(few, f"K.{suffix}", rows="kh", columns="delta_ratio", headings="names")
        assert "ratio = 2/3" in path.read_text("utf-8")
    assert "\n0.6666666667," in es.table(few, "K.csv", rows="delta_ratio").read_text("utf-8")


def test_close_values_keep_distinct_headings():
    close = es.sweep("coulomb", phi=np.linspace(30, 30.00001, 4), kh=[0, 0.1])
    text = es.table(close, "K.csv", rows="kh", columns="phi").read_text("utf-8")
    assert len({*re.findall(r"phi = [\d.]+", text)}) == 4


def test_a_workbook_has_its_page_set(grid):
    sheet = openpyxl.load_workbook(es.table(grid, "K.xlsx", rows="phi", columns="kh")).active
    setup = sheet.page_setup
    header = int(sheet.print_title_rows.rpartition("$")[2])
    assert setup.orientation == "landscape"
    assert setup.fitToWidth == 1
    assert setup.fitToHeight == 0
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert sheet.cell(header, 1).value == "phi (degree)"
    assert len(sheet.merged_cells.ranges) == header - 1
    wide = openpyxl.load_workbook(es.table(grid, "K.xlsx", rows="kh", columns="phi")).active
    assert wide.print_title_cols == "$A:$A"
    assert wide.page_setup.scale == 70


@needs("soffice")
@needs("pdftotext")
@pytest.mark.slow
def test_the_shipped_envelope_prints_whole_on_two_pages(tmp_path):
    es.run("design_envelope", ".").close()
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(["soffice", profile, "--convert-to", "pdf", "envelope.xlsx"], check=True)
    pages = subprocess.check_output(["pdftotext", "envelope.pdf", "-"], text=True).split("\f")
    assert len(pages[:-1]) == 2
    assert all("where any case has none." in " ".join(page.split()) for page in pages[:-1])


def test_latex_has_greek_as_mathematics_and_wide_tables_in_parts(grid):
    one = grid[{"side": 0, "delta_ratio": 0}]
    text = es.table(one, "K.tex", rows="kh", columns="phi", title="φ′ ≥ 30").read_text("ascii")
    assert r"\ensuremath{\varphi}\ensuremath{'} \ensuremath{\geq} 30" in text
    assert text.count(r"\begin{longtable}") == 2
    headings = re.findall(r"^\$k_\\mathrm\{h\}\$ &(.*)\n.midrule\n.endhead", text, re.M)
    assert re.findall(r"\d\d", " ".join(headings)) == [str(phi) for phi in range(20, 46)]


@needs("pdflatex")
@pytest.mark.slow
def test_pdflatex_takes_any_letter_and_nothing_runs_off_the_page(grid, capsys):
    letters = " ".join(map(chr, [*range(1, 0x250), *range(0x391, 0x3CA), *range(0x2010, 0x2045)]))
    es.table(walls(f"{LONG} 墙 Стена"), "a.tex", title=letters)
    assert "XeLaTeX" in capsys.readouterr().err
    es.table(grid, "b.tex", rows="phi", columns="kh")
    start = r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}"
    write("report.tex", start + r"\input{a}\input{b}\end{document}")
    done = subprocess.run(["pdflatex", "-halt-on-error", "report"], capture_output=True)
    assert done.returncode == 0, done.stdout[-600:]
    assert b"too wide) in alignment" not in done.stdout
