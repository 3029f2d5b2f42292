"""Schedules as they are kept: nothing is misread, and nothing is dropped without a word."""

import datetime
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from helpers import write

import earthsweep as es

HEADER = ["Wall", "Height (m)", "Friction angle", "Unit weight"]
WALLS = [["RW1", 4, 32, 19], ["RW2", 6, 34, 20]]


def book(*rows, merge=(), formats=(), **other_sheets):
    """Save a workbook of these rows. Each other sheet is given as its visibility and its rows."""
    workbook = openpyxl.Workbook()
    sheet = workbook.active
    for row in rows:
        sheet.append(row)
    for cells in merge:
        sheet.merge_cells(cells)
    for cell, number_format in dict(formats).items():
        sheet[cell].number_format = number_format
    for title, (state, lines) in other_sheets.items():
        other = workbook.create_sheet(title, 0)
        other.sheet_state = state
        for row in lines:
            other.append(row)
    workbook.active = sheet
    workbook.save("walls.xlsx")
    return "walls.xlsx"


def as_csv(*rows):
    lines = (",".join(f'"{"" if x is None else x}"' for x in row) for row in rows)
    return write("walls.csv", "\n".join(lines))


def heights(file, **options):
    return es.sweep("coulomb", cases={"file": file} | options).H.values.tolist()


LAYOUTS = {
    "Riverside": [["Riverside bypass"], ["Rev", "C", None, "Sheet", 2], [], HEADER, *WALLS],
    "Total, 10": [HEADER, *WALLS, ["Total", 10]],
    "TOTAL:": [HEADER, *WALLS, ["TOTAL:", 10, 66, 39]],
    "Subtotal east": [HEADER, *WALLS, ["Subtotal east", 10], ["Grand total", "#REF!"]],
    "'10, 66, 39'": [HEADER, *WALLS, [None, 10, 66, 39]],
    "East side": [HEADER, ["East side"], WALLS[0], ["West side"], WALLS[1]],
    "see drawing": [HEADER, *WALLS, ["* see drawing 104"], ["1. Heights are to the footing"]],
    "Checked": [HEADER, *WALLS, [], ["Checked", "AB", "Date", "May"]],
    "piled": [HEADER, [*WALLS[0], None, "piled", 3], WALLS[1], [*[None] * 5, "revised"]],
    "the header again": [HEADER, WALLS[0], HEADER, WALLS[1]],
    "as H": [["Wall", None, "Backfill"], [None, *HEADER[1:]], *WALLS],
    "'H' as H": [HEADER, [None, "H", "phi", "gamma"], *WALLS],
}


@pytest.mark.parametrize("save", [book, as_csv])
@pytest.mark.parametrize("mentioned", LAYOUTS)
def test_what_is_around_the_walls_is_left_out_and_mentioned(mentioned, save, capsys):
    assert heights(save(*LAYOUTS[mentioned])) == [4, 6]
    assert mentioned in capsys.readouterr().err


@pytest.mark.parametrize("save", [book, as_csv])
@pytest.mark.parametrize(
    "rows", [[["合计", 10, 33, 19.5]], [["Average", 5, 33, 19.5], ["Max", 6, 34, 20]]]
)
def test_a_summary_that_could_be_a_wall_is_left_out_with_a_warning(rows, save):
    with pytest.warns(es.InputWarning, match=f"{rows[0][0]}.* is left out"):
        assert heights(save(HEADER, *WALLS, *rows)) == [4, 6]


@pytest.mark.parametrize(
    "names", [("Effective", "Drained", "Total"), ("min", "mean", "max"), ("A", "B", "Total Road")]
)
def test_a_wall_may_be_named_like_a_summary(names):
    rows = ([name, H, 30, 19] for name, H in zip(names, (4, 5, 6), strict=True))
    assert heights(book(HEADER, *rows)) == [4, 5, 6]


@pytest.mark.parametrize("save", [book, as_csv])
@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([HEADER, WALLS[0], ["#N/A"] * 4, WALLS[1]], "row 3, column 2.*error value"),
        ([HEADER, *WALLS, [], ["RW3", "#DIV/0!"]], "row 5, column 2.*error value"),
        ([HEADER, *WALLS, ["RW3"]], "row 4, column 2.*empty"),
        ([HEADER, *WALLS, [], ["RW3", "TBC", "TBC", "TBC"]], "row 5, column 2.*'TBC'"),
        ([["Surcharge (kPa)", 12], HEADER, *WALLS], "row 1: a value above the header"),
        ([HEADER, [*WALLS[0], None, "kh =", 0.2], WALLS[1]], "row 2: the value beside"),
        ([["All dimensions in feet"], [], ["H", "phi"], [12, 30]], r'"H" = "H \(feet\)"'),
        ([["H", "phi"], [12, 30], ["Note: heights are in ft."]], "row 3 says"),
        ([["Units", "US"], ["H", "phi"], [12, 30]], "row 1 says"),
        ([["单位：mm"], ["H", "phi"], [4500, 30]], "row 1 says"),
        ([["H", "phi", "Units"], [12, 30, "ft"]], "'Units' says 'ft'"),
        ([["cubit", "deg", "pcf"], ["H", "phi", "gamma"], [9, 30, 120]], "the unit 'cubit'"),
        ([["phi", "slope"], [30, "2:1"]], "'2:1' is ambiguous"),
        ([["phi", "delta"], [30, "2/3"]], "delta_ratio"),
        ([["phi", "slope"], [30, datetime.time(2, 1)]], "a date or a time"),
        ([["phi", "q"], [30, "1,250 psf"]], "decimals or thousands"),
    ],
)
def test_what_could_mislead_is_refused_for_its_true_cause(rows, message, save):
    with pytest.raises(es.InputError, match=message):
        es.sweep("coulomb", cases=save(*rows))


@pytest.mark.parametrize(
    "file",
    [
        lambda: as_csv(
            [None, "ft", "deg", "pcf"], ["wall", "H", "phi", "gamma"], ["A", 15, 32, 120]
        ),
        lambda: book(
            ["Units", "ft", "°", "lb/ft³"], [], ["Wall", "H", "φ", "γ"], ["A", 15, 32, 120]
        ),
        lambda: book(["H", "phi", "gamma"], ["(ft)", None, "(pcf)"], [15, 32, 120]),
        lambda: book(["H", "phi", "gamma"], ["15'-0\"", "32°", "120 pcf"]),
        lambda: book(
            ["H", "phi", "gamma"],
            [15, 32, 120],
            formats={"A2": '0.0" ft"', "B2": "0\\°", "C2": '#,##0_)\\ "pcf";[Red]-0'},
        ),
        lambda: book(
            ["Wall", "Dimensions (ft)", None, "Backfill"],
            [None, "Length", "Height", "phi", "Unit weight (pcf)"],
            ["A", 100, 15, 32, 120],
            merge=["A1:A2", "B1:C1", "D1:E1"],
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:.*Length' are not read")
def test_a_unit_is_found_wherever_it_is_kept(file, capsys):
    result = es.sweep("coulomb", cases=file())
    assert result.H == 4.572
    assert result.phi == 32
    assert result.gamma == pytest.approx(18.8505, abs=1e-4)
    assert "from ft" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("title", "value", "number_format"),
    [
        ("slope", 0.25, "0%"),
        ("slope (%)", 0.25, "0.0%"),
        ("slope (%)", 25, "General"),
        ("slope", 25, '0"%"'),
        ("slope", 4, '0"H:1V"'),
        ("Backslope (H:V)", "4:1", "@"),
        ("Backslope (V:H)", 4, '"1:"0'),
    ],
)
def test_grades(title, value, number_format):
    file = book(["phi", title, "kh"], [32, value, 0.2], formats={"B2": number_format, "C2": "0%"})
    result = es.sweep("coulomb", cases=file)
    assert result.slope == pytest.approx(np.degrees(np.arctan(0.25)))
    assert result.kh == 0.2


def test_a_format_may_not_contradict_the_title():
    with pytest.raises(es.InputError, match="'4 ft' has another unit in its format than m"):
        heights(book(HEADER, *WALLS, formats={"B2": '0 "ft"'}))


def test_merged_cells():
    rows = [
        ["Height of the walls"],
        [*HEADER, "kh", "kv"],
        [*WALLS[0], 0.1],
        ["RW2", 6, None, None, 0, 0],
    ]
    result = es.sweep("coulomb", cases=book(*rows, merge=["A1:F1", "C3:C4", "D3:D4", "E3:F3"]))
    assert result.phi.values.tolist() == [32, 32]
    assert result.kv.values.tolist() == [0.1, 0]


def test_sheets(capsys):
    lookup = [["soil", "phi", "gamma", "H"], ["clay", 24, 18, 9]]
    legend = ("visible", [["H", "the wall's height"], ["phi", "from the lab"]])
    file = book(HEADER, *WALLS, Lookups=("hidden", lookup), Key=legend)
    assert heights(file) == [4, 6]
    assert "'Lookups'" in capsys.readouterr().err
    assert heights(file, sheet="lookups") == [9]
    with pytest.raises(es.InputError, match="Choose from: Key, Lookups, Sheet"):
        heights(file, sheet="East")
    with pytest.raises(es.InputError, match="Choose one, as in sheet ="):
        heights(book(HEADER, *WALLS, Lookups=("visible", lookup)))
    with pytest.raises(es.InputError, match="only on the hidden sheet 'Lookups'"):
        heights(book(["Mur", "Hauteur"], ["A", 4], Lookups=("veryHidden", lookup)))


def test_hidden_rows_are_read_and_mentioned(capsys):
    workbook = openpyxl.load_workbook(book(HEADER, *WALLS))
    workbook.active.row_dimensions[3].hidden = True
    workbook.save("walls.xlsx")
    assert heights("walls.xlsx") == [4, 6]
    assert "hidden but read like the rest: row 3" in capsys.readouterr().err


@pytest.mark.parametrize("stub", [b"<v />", b"<v>0</v>", b""])
def test_a_formula_that_was_never_computed_is_refused_even_where_blanks_are_allowed(stub):
    with zipfile.ZipFile(book(["phi", "delta"], [30, "=2/3*A2"])) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile("stub.xlsx", "w") as new:
        for name, content in parts.items():
            new.writestr(name, content.replace(b"<v></v>", b"<v />").replace(b"<v />", stub))
    with pytest.raises(es.InputError, match=r"row 2, column 2 'delta'.*no stored value.*save it"):
        es.sweep("coulomb", cases={"file": "stub.xlsx", "blank": "default"})


def test_a_workbook_that_libreoffice_saved(capsys):
    """It has a title block, merges, formulas, formats, a total, a footnote and a hidden sheet."""
    with pytest.warns(es.InputWarning, match=r"'Length \(ft\)' are not read"):
        result = es.sweep("coulomb", cases=Path(__file__).with_name("saved_by_libreoffice.xlsx"))
    assert result.Wall_ID.values.tolist() == ["RW-1", "RW-2", "RW-3"]
    assert result.H.values.tolist() == [3.048, 4.572, 6.096]
    assert result.phi.values.tolist() == [30, 30, 36]
    np.testing.assert_allclose(result.delta, [20, 20, 24])
    np.testing.assert_allclose(np.tan(np.radians(result.slope)), [0, 0.25, 1 / 3])
    notes = capsys.readouterr().err
    for text in ("Harbour road", "Total", "drawing 12", "'Soils'"):
        assert text in notes
