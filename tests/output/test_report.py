"""[report]: what it refuses, and what its pages hold."""

import json
import re
import subprocess
from pathlib import Path

import pypdf
import pytest

import earthsweep as es
from earthsweep.models.catalogue import MODELS
from earthsweep.output.report.limits import LIMITS
from earthsweep.study.file import load_study
from earthsweep.study.reasons import reasons_in

STUDY = """
title = "Quay <walls> & piers"
model = "mononobe_okabe"
outputs = ["K"]
[parameters]
phi = [28, 32, 36]
kh = [0, 0.2]
"""
CHART = '[[chart]]\nname = "curves"\nx = "phi"\nhue = "kh"\n'
TABLE = '[[table]]\nname = "values"\nrows = "phi"\ncolumns = "kh"\n'
EXPLORER = '[[chart]]\nname = "live"\nx = "phi"\nformats = "html"\n'


def study(*parts):
    Path("study.toml").write_text("\n".join(parts), "utf-8")
    return "study.toml"


def run(*parts):
    es.run(study(*parts), "out", progress=False).close()
    return pypdf.PdfReader("out/report.pdf")


def texts(report):
    return [" ".join(page.extract_text().split()) for page in report.pages]


def bookmarks(report):
    """The page of each bookmark of the first level, by its title."""
    first_level = (item for item in report.outline if not isinstance(item, list))
    return {item.title: report.get_destination_page_number(item) + 1 for item in first_level}


def assert_contents_are_true(report):
    pages = texts(report)
    for title, number in bookmarks(report).items():
        if title != "Contents":
            assert f"{title} {number} " in pages[1]
        # A book's or a table's parts are numbered 2.1, 2.2 and so on.
        label, _, words = title.partition(". ")
        after_contents = pages[number - 1].replace(f"{title} {number} ", "")
        assert re.search(rf"{label}\b.*{re.escape(words)}", after_contents)
    for number, page in enumerate(pages[1:], start=2):
        assert f"Page {number}" in page


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        (["[report]"], "nothing to bind"),
        ([EXPLORER, "[report]"], "nothing to bind"),
        ([CHART, "[report]\norder = []"], "nothing to bind"),
        ([CHART, '[report]\norder = ["curve"]'], "names 'curve', which is no .*curves"),
        ([CHART, '[report]\norder = ["curves", "Curves"]'], "names 'Curves' twice"),
        ([CHART, EXPLORER, '[report]\norder = "live"'], "only an explorer"),
        ([CHART, '[report]\nname = "CURVES"'], "Both a ..chart.. and the .report. would write"),
        ([CHART, TABLE.replace("values", "curves"), 'formats = "pdf"'], "would write curves.pdf"),
        ([TABLE, 'page = "letter"', "[report]"], "the table 'values' has page = 'letter'"),
        ([CHART, "size = [400, 300]", "[report]"], "too large for a page"),
        (
            ["slope = { start = 0, stop = 9, count = 9000 }", "[[table]]", "[report]"],
            "cannot bind the table 'study'.* limit for pdf",
        ),
        ([CHART, '[report]\npages = "a4"'], "key of .report."),
    ],
)
def test_a_fault_is_refused_before_any_work(parts, message):
    with pytest.raises(es.InputError, match=message):
        run(STUDY, *parts)
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("ending", "has_reasons"),
    [
        ("", False),
        ('formats = "tex"', True),
        ('formats = "pdf"', True),
        ('headings = "symbols"', True),
        ("[report]", True),
    ],
)
def test_a_study_for_print_stores_its_reasons(ending, has_reasons):
    file = load_study(study(STUDY, TABLE, ending), {}, {})
    assert bool(reasons_in(file.study)) == has_reasons


def test_every_method_has_its_limits():
    assert set(LIMITS) == set(MODELS)


def test_a_report_has_every_part():
    header = '[report]\nheader = { Project = "A <b>", Date = 2026-03-01, Job = 7 }'
    with pytest.warns(es.InputWarning, match="gamma"):
        report = run(STUDY, "gamma = 120\nH = 5", TABLE, CHART, 'formats = "svg"', header)
    pages = texts(report)
    assert "Quay <walls> & piers Project A <b> Date 2026-03-01 Job 7" in pages[0]
    assert f"earthsweep {es.__version__}" in pages[0]
    assert "Warning: gamma" in pages[0]
    places = bookmarks(report)
    labels = [title.partition(".")[0] for title in places]
    assert labels == ["Contents", "Notation", "Methods", "Figure 1", "Table 1"]
    assert_contents_are_true(report)
    notation = pages[places["Notation"] - 1]
    assert "φ, phi Friction angle °" in notation
    assert "Cohesion" not in notation
    assert "kv is positive upward" in notation
    assert "Active: the wall yields" in notation
    whole = " ".join(pages)
    assert MODELS["mononobe_okabe"].source in whole
    assert "phi 28°, 32°, 36° 0.1 ≤ phi ≤ 60°" in whole
    assert report.metadata.title == "Quay <walls> & piers"
    assert report.metadata.creation_date is None
    assert not any(page.images for page in report.pages)
    assert "report.pdf" in json.loads(Path("out/.products.json").read_text())["files"]


@pytest.mark.audit
def test_order_chooses_and_a_second_run_gives_the_same_file(caplog):
    same_name = TABLE.replace("values", "curves")
    order = '[report]\npage = "letter"\norder = ["values", "curves"]'
    parts = [STUDY, CHART, EXPLORER, same_name, TABLE, TABLE.replace("values", "spare"), order]
    report = run(*parts)
    assert list(bookmarks(report))[3:] == [
        "Table 1. Quay <walls> & piers (values)",
        "Figure 1. Quay <walls> & piers (curves)",
        "Table 2. Quay <walls> & piers (curves)",
    ]
    assert {tuple(page.mediabox[2:]) for page in report.pages} == {(612, 792)}
    assert "leaves out the chart 'live', the table 'spare'" in caplog.text
    first = Path("out/report.pdf").read_bytes()
    run(*parts)
    assert Path("out/report.pdf").read_bytes() == first


@pytest.mark.audit
def test_every_page_of_a_book_is_bound():
    book = '[[chart]]\ntitle = "挡土墙"\nx = "phi"\nbook = true'
    report = run(STUDY, book, TABLE, "[report]")
    whole = " ".join(texts(report))
    assert "Figure 1.1. 挡土墙: kh = 0 " in whole
    assert "Figure 1.2. 挡土墙: kh = 0.2 " in whole
    assert_contents_are_true(report)


@pytest.mark.audit
def test_a_failure_leaves_the_old_report(monkeypatch):
    run(STUDY, TABLE, "[report]")
    old = Path("out/report.pdf").read_bytes()

    def fill_the_disk(writer, path):
        Path(path).write_bytes(b"%PDF")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(pypdf.PdfWriter, "write", fill_the_disk)
    with pytest.raises(es.RunError, match=r"report\.pdf"):
        run(STUDY, TABLE, '[report]\npage = "letter"')
    assert Path("out/report.pdf").read_bytes() == old
    assert not list(Path("out").glob(".*.partial"))


def compile_latex(names):
    """The number of pages that these tables take in LaTeX."""
    packages = re.findall(r"\\usepackage\S*\{.*?\}", Path(f"out/{names[0]}.tex").read_text("utf-8"))
    tables = [rf"\input{{out/{name}.tex}}" for name in names]
    lines = [r"\documentclass[a4paper]{article}", *packages, r"\begin{document}", *tables]
    Path("manual.tex").write_text("\n".join([*lines, r"\end{document}"]))
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "manual.tex"]
    subprocess.run(command, check=True, capture_output=True)
    return len(pypdf.PdfReader("manual.pdf").pages)


@pytest.mark.audit
def test_the_appendix():
    with es.run("appendix", "out", progress=False) as result:
        K = result.zhang_song_K.load()
    report = pypdf.PdfReader("out/report.pdf")
    assert len(report.pages) <= 20
    assert_contents_are_true(report)
    whole = " ".join(texts(report))
    limits = [(-1, [0, 5, 10, 15], 3), (0, [0, 10], 3), (3, [0, -5, -10, -15], 2)]
    tables = [
        (K.sel(R=R, slope=slope, kv=kv), digits)
        for R, slopes, digits in limits
        for slope in slopes
        for kv in K.kv.values
    ]
    assert len(tables) == 30
    for table, digits in tables:
        rows = table.transpose(..., "phi", "kh").values.reshape(24, 9)
        for row in rows:
            # Without shaking every row has a value, and it may end in dashes.
            cells = [f"{value:.{digits}f}" for value in row if value == value]
            assert re.search(r"\D{1,4}".join(map(re.escape, cells)), whole)
    assert compile_latex(["active", "at_rest", "passive"]) <= 20
    assert compile_latex(["unified_strength", "curved_envelope"]) <= 2
