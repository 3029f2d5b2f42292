"""Tables with headings by symbols, read back from their pages and files."""

import csv
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pypdf
import pytest

import earthsweep as es
from earthsweep.kernels import status
from earthsweep.output.tables.planning import plan_table
from earthsweep.output.tables.printed import plain
from earthsweep.output.tables.printed_plan import printed_table
from earthsweep.output.tables.sheets import sheet_names
from earthsweep.schema.sections import TableSpec

LONG = "North abutment wing wall, stage 2, from chainage 12+340 to 12+610 (see drawing 4471-C)"
NASTY = "=A1 <b>&amp; $5_x \\bad{ 100% #1 --"
DESIGN = {"rows": ["phi", "delta"], "columns": "kh"}
BOOK = {"rows": ["phi", "delta_ratio"], "columns": "kh"}
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


@pytest.fixture(scope="module")
def small():
    axes = {"phi": [20, 40], "delta": [0, 15], "kh": [0, 0.5], "kv": [-0.1, 0.1]}
    return es.sweep("coulomb", side=["active", "passive"], **axes, outputs=["K", "reason"])


@pytest.fixture(scope="module")
def passive(small):
    return small.sel(side="passive", kv=0.1)


@pytest.fixture(scope="module")
def book():
    """Thirty sections of 24 rows and nine columns, with cautions and dashes of several kinds."""
    axes = {"phi": range(20, 50, 5), "delta_ratio": [0, 1 / 3, 0.5, 2 / 3], "kh": np.arange(9) / 20}
    others = {"side": ["active", "passive"], "kv": [-0.1, 0, 0.1], "slope": [0, 5, 10, 15, 20]}
    return es.sweep("coulomb", **axes, **others, outputs=["K", "reason"])


def strip(columns):
    return es.sweep("coulomb", phi=[30, 35], kh=np.arange(columns) / 200, outputs=["K"])


def long_list(rows):
    return es.sweep("coulomb", phi=[33], delta=[11], kh=np.arange(rows) / 1000, outputs=["K"])


def plan(result, **keys):
    return printed_table(plan_table(result, TableSpec(**keys)))


def headings_of(printed):
    lines = printed.spans(range(len(printed.columns)))
    return [[(plain(x.heading.text), x.stop - x.start) for x in line] for line in lines]


def pages_of(path):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(path).pages]


def are_sideways(path):
    return [page.mediabox.width > page.mediabox.height for page in pypdf.PdfReader(path).pages]


def compiled(*names, options="", preamble=""):
    """The PDF of a document with these fragments. Nothing in it may be overfull or undefined."""
    start = rf"\documentclass[{options}]{{article}}\usepackage{{booktabs,longtable}}{preamble}"
    body = "".join(rf"\input{{{name}}}" for name in names)
    Path("manual.tex").write_text(rf"{start}\begin{{document}}{body}The end.\end{{document}}")
    for _ in range(2):
        done = subprocess.run(["pdflatex", "-halt-on-error", "manual"], capture_output=True)
        assert done.returncode == 0, done.stdout[-600:]
    assert not re.findall(rb"Overfull.*|multiply.*|undefined.*", done.stdout)
    return Path("manual.pdf")


def test_each_quantity_is_named_once_above_the_columns_that_it_spans(small):
    assert headings_of(plan(small, **DESIGN)) == [
        [("", 2), ("K for k_h", 2)],
        [("φ (°)", 1), ("δ (°)", 1), ("0", 1), ("0.5", 1)],
    ]
    assert headings_of(plan(small, rows="phi", columns=["kh", "kv"])) == [
        [("", 1), ("K", 4)],
        [("k_h", 1), ("0", 2), ("0.5", 2)],
        [("k_v", 1), ("-0.1", 1), ("0.1", 1), ("-0.1", 1), ("0.1", 1)],
        [("φ (°)", 1), ("", 4)],
    ]


def test_models_stand_under_the_quantity_that_they_share():
    both = es.sweep(["coulomb", "log_spiral"], side="passive", phi=[30, 35], gamma=18, H=4)
    top, below = headings_of(plan(both, value=["K", "thrust"]))
    assert top == [("", 1), ("K", 2), ("P (kN/m)", 2)]
    assert [text for text, _ in below[1:]] == ["mononobe_okabe", "log_spiral"] * 2


def test_every_cell_has_its_own_value_and_the_footnote_of_its_own_reason(small):
    printed = plan(small, **DESIGN)
    ordered = small.transpose("side", "kv", "phi", "delta", "kh")
    entries = [x for block in printed.blocks for row in block.rows for x in row.entries[2:]]
    cells = zip(entries, ordered.K.values.flat, ordered.reason.values.flat, strict=True)
    for entry, value, code in cells:
        assert entry.text == ("–" if np.isnan(value) else f"{value:.4f}")
        assert bool(entry.mark) == bool(code)
        if code:
            assert printed.footnotes[entry.mark].endswith(status.REASONS[code].text)
    assert len(printed.footnotes) == len(set(small.reason.values.flat) - {0})
    assert len(printed.footnotes) > 2


def test_a_gap_that_no_status_explains_has_a_footnote():
    result = es.sweep("coulomb", define={"x": {"formula": "K*kh/kh"}}, phi=[30], kh=[0, 0.1])
    printed = plan(result, value="x", rows="kh")
    assert [row.entries[-1].mark for row in printed.blocks[0].rows] == ["a", ""]
    assert "0/0" in printed.footnotes["a"]
    assert not [note for note in printed.notes if "0/0" in note]


def test_csv_by_symbols_keeps_bare_numbers(passive):
    text = es.table(passive, "t.csv", headings="symbols", **DESIGN).read_text("utf-8-sig")
    rows = [row for row in csv.reader(text.splitlines()) if row and not row[0].startswith("#")]
    assert rows[1] == ["φ (°)", "δ (°)", "0", "0.5", "flags"]
    assert [row[0] for row in rows[2:]] == ["20", "", "40", ""]
    assert rows[3][2:4] == [f"{passive.K[0, 1, 0]:.4f}", "–"]
    assert rows[3][4] == "a at K for k_h = 0; c at K for k_h = 0.5"
    assert "\n# c: No solution. The ground itself slides" in text


def test_marks_in_markdown_leave_the_points_in_line(passive):
    text = es.table(passive, "t.md", headings="symbols", **DESIGN).read_text("utf-8")
    rows = [line for line in text.splitlines() if re.match(r"\|.*\d\.\d{4}", line)]
    assert len({row.index(".") for row in rows}) == 1
    assert "ᵃ" in rows[1]
    assert "\nᵃ Caution." in text


def test_a_workbook_by_symbols_merges_its_spans_and_keeps_its_numbers(passive):
    path = es.table(passive, "t.xlsx", headings="symbols", page="letter", **DESIGN)
    sheet = openpyxl.load_workbook(path).active
    last = int(sheet.print_title_rows.rpartition("$")[2])
    assert f"C{last - 1}:D{last - 1}" in sheet.merged_cells
    assert sheet.cell(last + 2, 1).value is None
    assert sheet.cell(last + 2, 3).value == pytest.approx(passive.K[0, 1, 0].item(), rel=1e-14)
    assert sheet.cell(last + 2, 3).number_format == '0.0000"ᵃ"'
    assert sheet.page_setup.paperSize == 1


def test_each_page_of_a_workbook_starts_with_its_keys():
    sheet = openpyxl.load_workbook(es.table(long_list(100), "t.xlsx", headings="symbols")).active
    starts = [end.id + 1 for end in sheet.row_breaks.brk]
    assert len(starts) >= 2
    assert {sheet.cell(row, 1).value for row in starts} == {33}
    assert {sheet.cell(row + 1, 1).value for row in starts} == {None}


def test_sheet_names_keep_their_parameters():
    assert sheet_names([[("kh", "0.2"), ("R", "-1")]]) == ["kh=0.2 R=-1"]
    long = [[("delta_ratio", "0.5"), ("displacement_ratio", x), ("kh", "0.15")] for x in "12"]
    assert re.fullmatch(r"2 del\S+=0.5 dis\S+=2 kh=0.15", sheet_names(long)[1])


@pytest.mark.parametrize("walls", [["a", "A"], [LONG + "1", LONG + "2"], ["𠀀" * 40, "[a]:'"]])
def test_sheet_names_are_distinct_and_allowed(walls):
    names = sheet_names([[("wall", wall)] for wall in walls])
    assert len({name.casefold() for name in names}) == 2
    assert all(len(name.encode("utf-16-le")) <= 62 for name in names)
    assert not re.search(r"[][:'*?/\\]", "".join(names))


def test_reason_is_a_last_column_and_only_by_name(passive):
    assert "reason" not in pd.read_csv(es.table(passive, "t.csv"))
    frame = pd.read_csv(es.table(passive, "t.csv", value=["reason", "K"]))
    assert list(frame)[-4:] == ["K", "status", "notes", "reason"]
    assert frame.reason.tolist() == [status.REASONS[x].name for x in passive.reason.values.flat]


@pytest.mark.parametrize("layout", [{}, {"rows": "phi"}])
@pytest.mark.parametrize("headings", ["names", "symbols"])
def test_worded_values_show(small, layout, headings):
    keys = {"select": {"side": "active", "delta": 0, "kh": 0.5}, "envelope": "kv", **layout}
    values = ["K", "reason", "governing_kv"]
    text = es.table(small, "t.csv", value=values, headings=headings, **keys).read_text("utf-8-sig")
    *_, unsolved, solved = csv.reader(text.splitlines())
    worst = small.K.sel(side="active", delta=0, kh=0.5, phi=40).idxmax("kv").item()
    assert "ground_slides" in unsolved
    assert str(worst) in solved


@pytest.mark.parametrize(("key", "name"), [({"page": "a4"}, "t.csv"), ({"label": "k"}, "t.xlsx")])
def test_a_key_without_effect_is_warned_of(passive, key, name):
    with pytest.warns(es.InputWarning, match=f"{next(iter(key))} has no effect on {name}"):
        es.table(passive, name, **key)


def test_labels_are_safe_and_distinct(passive):
    texts = [es.table(passive, name).read_text() for name in ("a b.tex", "a%b.tex", "a-b.tex")]
    labels = {re.search(r"\\label\{(tab:.*?)\}", text)[1] for text in texts}
    assert len(labels) == 3
    assert all(re.fullmatch(r"tab:[\w-]+", label) for label in labels)
    assert r"\label{tab:mine}" in es.table(passive, "t.tex", label="tab:mine").read_text()
    with pytest.raises(es.InputError, match=r"label = .* is not safe"):
        es.table(passive, "t.tex", label="a}%")


@pytest.mark.parametrize(
    ("columns", "is_sideways", "parts"), [(12, False, 0), (18, True, 0), (28, False, 2)]
)
def test_a_pdf_is_turned_before_it_is_split(columns, is_sideways, parts):
    path = es.table(strip(columns), "t.pdf", rows="phi", columns="kh")
    (page,) = pages_of(path)
    assert are_sideways(path) == [is_sideways]
    assert page.count("(part ") == parts
    assert len(re.findall(r"0\.\d{4}", page)) == 2 * columns


def test_each_page_of_a_pdf_has_its_caption_and_keys():
    pages = pages_of(es.table(long_list(150), "t.pdf", title=NASTY))
    assert len(pages) == 3
    for page in pages:
        assert re.search(rf"Table 1( \(continued\))?\. {re.escape(NASTY)}", page)
        assert page.count(" 33 11 ") == 1
        assert "includes (1 - kv)" in page
        assert "Caution" not in page


@pytest.mark.audit
@pytest.mark.parametrize("page", ["a4", "letter"])
def test_two_sections_share_each_page_of_a_pdf(book, page):
    pages = pages_of(es.table(book, "t.pdf", page=page, **BOOK))
    assert len(pages) <= 16
    for text in pages[:15]:
        assert len(re.findall(r"\d\.\d{4}|–", text.partition("Values:")[0])) == 2 * 24 * 9
        assert ("–" in text) == ("No solution." in text)


@needs_latex
@pytest.mark.audit
@pytest.mark.parametrize("page", ["a4", "letter"])
def test_two_sections_share_each_page_of_a_plain_article(book, page):
    es.table(book, "t.tex", page=page, **BOOK)
    pages = pages_of(compiled("t", options=f"{page}paper"))
    assert len(pages) <= 16
    for text in pages[:15]:
        assert text.startswith("Table 1:")
        assert len(re.findall(r"\d\.\d{4}|–", text.partition("Values:")[0])) == 2 * 24 * 9
        assert "No solution." in text


@needs_latex
@pytest.mark.audit
@pytest.mark.parametrize("preamble", ["", r"\usepackage[margin=25mm]{geometry}"])
def test_latex_repeats_keys_only_at_the_top_of_a_page(preamble):
    es.table(long_list(200), "t.tex")
    pages = [text for text in pages_of(compiled("t", preamble=preamble)) if "Values:" in text]
    assert len(pages) >= 4
    assert [len(re.findall(r"\b33 11\b", text)) for text in pages] == [1] * len(pages)


@needs_latex
@pytest.mark.audit
@pytest.mark.parametrize("size", ["10pt", "12pt"])
def test_latex_tables_of_every_width_fit_and_the_document_turns_back(size):
    counts = [*range(21, 27), *range(9, 21)]
    for count in counts:
        es.table(strip(count), f"t{count}.tex", rows="phi", columns="kh")
    path = compiled(*(f"t{count}" for count in counts), options=f"a4paper,{size}")
    assert len(re.findall(r"0\.\d{4}", " ".join(pages_of(path)))) == 2 * sum(counts)
    assert are_sideways(path)[-2:] == [True, False]
    assert "sideways" in Path("t20.tex").read_text().splitlines()[0]
    assert "(part" not in Path("t20.tex").read_text()


@needs_latex
@pytest.mark.audit
def test_long_and_chinese_names_print():
    names = [LONG, "北侧桥台翼墙第二阶段施工挡土墙", NASTY, "W" * 400]
    walls = es.sweep("coulomb", cases={"wall": names, "phi": [30, 35, 20, 25]}, kh=[0, 0.4])
    layouts = [{}, {"rows": "case", "columns": "kh"}, {"rows": "kh", "columns": "case"}]
    layouts.append({"rows": "kh"})
    for number, layout in enumerate(layouts):
        es.table(walls, f"t{number}.tex", title=NASTY, note=NASTY, **layout)
        (text, *_) = pages_of(es.table(walls, "t.pdf", **layout))
        assert "4471-C" in text
        assert "&amp;" in text
    assert "4471-C" in pages_of(compiled("t0", "t1", "t2", "t3"))[0]
