import csv
import re
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import CAUTION, NO_SOLUTION, OK, SELF_SUPPORTING

import earthsweep as es
from earthsweep.output.tables import tidy

FORMATS = ["csv", "xlsx", "md", "tex"]


@pytest.fixture(scope="module")
def result():
    axes = {"side": ["active", "passive"], "phi": [25, 30, 40], "kh": [0, 0.55]}
    return es.sweep("coulomb", delta=15, gamma=18, H=5, **axes)


def cells_of(path):
    """Every row of a file as text, with the marks that its format shows."""
    if path.suffix == ".xlsx":
        rows = (row for sheet in openpyxl.load_workbook(path) for row in sheet.iter_rows())
        return [
            [f"{c.value}{'*' * ('*' in c.number_format)}" for c in row if c.value is not None]
            for row in rows
        ]
    text = path.read_text("utf-8-sig")
    if path.suffix == ".tex":
        text = re.sub(r"\\kern[\d.]+em |\\multicolumn\{1\}\{c\}|\\esmark|(?<=\\\\)\*", "", text)
    lines = text.splitlines()
    if path.suffix == ".csv":
        return list(csv.reader(lines))
    split = r"(?<!\\)\|" if path.suffix == ".md" else r"(?<!\\)&|\\\\$"
    return [
        [re.sub(r"[\\{}]", "", cell).strip() for cell in re.split(split, line) if cell]
        for line in lines
    ]


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_design_table_reads_back(result, suffix):
    layout = {"rows": "phi", "columns": "kh", "headings": "names"}
    rows = cells_of(es.table(result, f"t.{suffix}", value="thrust", digits=3, **layout))
    body = [row for row in rows if row and row[0] in ("25", "30", "40")]
    values, flags = (result[name].values.reshape(6, 2) for name in ("thrust", "status"))
    assert set(flags.flat) == {OK, CAUTION, NO_SOLUTION}
    for row, expected, codes in zip(body, values, flags, strict=True):
        for cell, value, code, kh in zip(row[1:3], expected, codes, (0, 0.55), strict=True):
            if code == NO_SOLUTION:
                assert cell == "no_solution"
                continue
            assert float(cell.rstrip("*")) == pytest.approx(value, abs=5e-4)
            marked = (
                f"caution at kh = {kh}" in row[-1].split("; ")
                if suffix == "csv"
                else cell.endswith("*")
            )
            assert marked == (code == CAUTION)
    text = " ".join(cell for row in rows for cell in row)
    assert all(
        part in text
        for part in ("kN/m", "phi (degree)", "delta = 15 degree", "Mononobe", "side = passive")
    )


def test_spreadsheet_numbers_are_numbers(result):
    book = openpyxl.load_workbook(es.table(result, "t.xlsx", rows="phi", columns="kh", digits=2))
    last = list(book.worksheets[1].iter_rows())[-1]
    assert [cell.value for cell in last] == pytest.approx([40, *result.K[1, 2].values], rel=1e-15)
    # That passive plane is flagged, and the active one is not.
    assert last[1].number_format == '0.00"*"'
    assert list(book.worksheets[0].iter_rows())[-1][1].number_format == "0.00"


def test_a_tidy_csv_needs_no_options_to_read(result, monkeypatch):
    monkeypatch.setattr(tidy, "_ROWS_AT_ONCE", 5)
    frame = pd.read_csv(es.table(result, "t.csv"))
    expected = result.to_dataframe().reset_index()
    for name in ("side", "phi", "kh", "delta", "K", "thrust"):
        pd.testing.assert_series_equal(frame[name], expected[name], check_dtype=False, rtol=1e-14)
    assert frame.status[frame.K.isna()].unique().tolist() == ["no_solution"]
    (notes,) = frame.notes.dropna()
    assert "thrust: kN/m" in notes


@pytest.mark.parametrize("suffix", FORMATS[1:])
def test_other_tidy_formats(result, suffix):
    rows = cells_of(es.table(result, f"t.{suffix}", value="K", select={"kh": 0}, headings="names"))
    body = [row for row in rows if row and row[0] in ("active", "passive")]
    np.testing.assert_allclose(
        [float(row[2].rstrip("*")) for row in body], result.K[..., 0].values.ravel(), atol=5e-5
    )


@pytest.mark.parametrize("layout", [{}, {"rows": "case"}, {"rows": "kh"}])
def test_a_users_text_stays_text(layout):
    nasty = "=A1|$5_x ../<b>"
    labelled = es.sweep("coulomb", cases={"name": [nasty, "墙"], "phi": [30, 35]}, kh=[0, 0.1])
    paths = {suffix: es.table(labelled, f"t.{suffix}", title=nasty, **layout) for suffix in FORMATS}
    assert not [cell for row in cells_of(paths["csv"]) for cell in row if cell.startswith("=")]
    cells = [
        cell for sheet in openpyxl.load_workbook(paths["xlsx"]) for row in sheet for cell in row
    ]
    assert {cell.data_type for cell in cells if "=A1" in str(cell.value)} == {"s"}
    assert cells[0].value == nasty
    assert Path("t.md").read_text("utf-8").count(r"=A1\|\$5_x ../\<b\>") >= 2
    assert Path("t.tex").read_text("utf-8").count(r"=A1\textbar{}\$5\_x ../\textless{}b") >= 2


def test_a_table_too_large_is_refused_with_advice():
    large = es.sweep(
        "coulomb", phi=np.linspace(20, 40, 1100), kh=np.linspace(0, 0.3, 1000), outputs=["K"]
    )
    with pytest.raises(es.InputError, match=r"1,100,000 rows.*xlsx.*tidy CSV"):
        es.table(large, "t.xlsx")
    assert not list(Path().iterdir())


class TestEnvelope:
    def test_largest_when_active_and_smallest_when_passive(self):
        axes = {"side": ["active", "passive"], "kh": [0.2, 0.4, 0.5], "kv_ratio": [0.5, -0.5]}
        result = es.sweep("coulomb", phi=30, delta=15, **axes)
        worst = es.envelope(result, "kv_ratio")
        np.testing.assert_allclose(worst.K[0, :2], [0.4786, 0.7772], atol=5e-5)
        np.testing.assert_array_equal(worst.K[1], result.K[1].min("kv_ratio", skipna=False))
        assert worst.slip_angle[0, :2].values.tolist() == [
            result.slip_angle[0, 0, 1],
            result.slip_angle[0, 1, 0],
        ]
        assert result.K[0, 2].count() == 1
        assert worst.status[0, 2] == NO_SOLUTION
        assert worst.K[0, 2].isnull()
        assert es.envelope(result.chunk(), "kv_ratio").compute().equals(worst)

    def test_the_side_comes_from_the_model_or_from_R(self):
        result = es.sweep(["log_spiral", "zhang_song"], phi=30, R=[0, 2], kv=[-0.1, 0.1])
        worst = es.envelope(result, "kv")
        assert worst.log_spiral_K == result.log_spiral_K.min()
        assert worst.zhang_song_K.values.tolist() == [
            result.zhang_song_K[0].max(),
            result.zhang_song_K[1].min(),
        ]
        with pytest.raises(es.InputError, match="mix active and passive"):
            es.envelope(result, "R")

    def test_self_support_in_one_case_is_not_the_worst(self):
        result = es.sweep("planar_wedge", phi=30, gamma=18, H=[1, 5], c=[10, 40])
        assert es.envelope(result, "c").status.values.tolist() == [SELF_SUPPORTING, OK]

    def test_in_a_table_and_a_chart(self):
        result = es.sweep("coulomb", phi=[30, 35], kh=0.2, kv_ratio=[0.5, -0.5], delta=[0, 10])
        expected, over = result.K.max(["kv_ratio", "delta"]), ["kv_ratio", "delta"]
        frame = pd.read_csv(es.table(result, "t.csv", envelope=over))
        np.testing.assert_allclose(frame.K, expected)
        assert "worst case over kv_ratio = 0.5, -0.5; delta = 0, 10" in frame.notes[0]
        np.testing.assert_array_equal(
            es.chart(result, x="phi", envelope=over).axes[0].lines[0].get_ydata(), expected
        )
