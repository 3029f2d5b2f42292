"""Every row is read, named in the account or refused, in whichever layout a table comes."""

import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from helpers import write
from openpyxl.styles import Font

import earthsweep as es
from earthsweep.models.catalogue import MODELS
from earthsweep.models.lookup import names_taken
from earthsweep.reader.account import keeping_account
from earthsweep.reader.borehole_columns import borehole_table_kind
from earthsweep.reader.deflection import read_deflection
from earthsweep.reader.left_out import as_ranges
from earthsweep.reader.loading import load_table
from earthsweep.reader.sources import Source
from earthsweep.reader.wall_columns import wall_table_kind

TAKEN = names_taken([MODELS["trial_wedge"]])
WALLS = "Wall,H,phi\nW1,3,30\nW2,5,34\n"
ROWS = [["W1", "3", "30"], ["W2", "5", "34"]]


def load(text, in_study=(), **options):
    source = Source(write("walls.csv", text), **options)
    return load_table(source, Path(), wall_table_kind(TAKEN, {}, in_study))


def cells(text, **options):
    return [row.cells for row in load(text, **options).rows]


def account_of(text, **options):
    with keeping_account() as account:
        load(text, **options)
    return "\n".join(account.lines())


@pytest.mark.parametrize(
    "text",
    [
        "Wall,W1,W2\nH,3,5\nphi,30,34\n",
        "Quay\nWall,Unit,W1,W2,Remarks\nGeometry\nH,m,3,5,surveyed\nphi,deg,30,34\n",
        "Description;Symbol;W1;W2;Units\nRetained;H;3;5;m\nFrom tests;phi;30;34;deg\n",
        "Wall W1 W2\nH 3 5\nphi 30 34\n",
        "%name  H  phi\nW1  3  30\nW2  5  34\n",
        "# Wall H phi\nW1 3 30\n# the taller one\nW2 5 34\n",
        "Quay walls\nWall  Height (m)  Friction angle\nW1 3 30\nW2 5 34\n",
        "Mur;Hauteur;Frottement\nW1;3;30\nW2;5;34\n",
        "Projet;Quai\nMur;Hauteur;Frottement\n;m;deg\nW1;3;30\nW2;5;34\n",
        "Wall,H,phi\nW1,3,30\nW2,5,34,\n",
    ],
)
def test_layouts(text):
    assert cells(text) == ROWS


def test_walls_named_by_letters_are_no_titles():
    assert load("Wall,A,B,C\nH,3,4,5\nphi,30,31,32\n").header == ["Wall", "H", "phi"]
    assert len(cells("C,3,30\nH,5,34\n", columns={2: "H", 3: "phi"})) == 2


def test_titles_both_ways_draw_a_warning():
    with pytest.warns(es.InputWarning, match="both in row 1 and down column 1"):
        assert load("Varied,phi\nSlope,30\nSurcharge,28\n").header == ["Varied", "phi"]


def test_an_error_in_a_turned_table_has_its_place_in_the_file():
    with pytest.raises(es.InputError, match="row 3 'kh', column 4"):
        es.sweep("coulomb", cases=write("t.csv", "Wall,A1,A2,A3\nphi,30,31,32\nkh,0,0,x\n"))


@pytest.mark.parametrize(
    "text", ["1,2\n30,0.1\n", "1 2\n30 0.1\n", "# a b\n1 2\n30 0.1\n", "1\t2\n30\t0.1\n"]
)
@pytest.mark.parametrize("key", [int, str])
def test_no_first_row_is_taken_for_a_header(text, key):
    assert cells(text, columns={key(1): "phi", key(2): "c"}) == [["1", "2"], ["30", "0.1"]]


def test_titles_may_be_numbers():
    assert cells("Wall,100,200\nW1,3,30\n", columns={"100": "H", "200": "phi"}) == ROWS[:1]
    with pytest.warns(es.InputWarning, match="row 1 counts the columns"):
        assert cells("1,2,3\nW1,3,30\n", columns={"2": "H", "3": "phi"}) == ROWS[:1]


@pytest.mark.audit
def test_a_study_without_a_header_runs_again_from_its_result():
    np.savetxt("samples.txt", [[30, 0.1, 7], [35, 0.2, 8]])
    study = (
        'model = "coulomb"\n[cases]\nfile = "samples.txt"\n'
        'columns = { 1 = "phi", 2 = "kh", 3 = "label" }\n'
    )
    es.run(write("study.toml", study), out="first", progress=False).close()
    Path("samples.txt").unlink()
    with es.run("first", out="second", progress=False) as result:
        assert result.kh.values.tolist() == [0.1, 0.2]


@pytest.mark.parametrize(
    "source",
    [
        {"file": "depth (m),0,4\nmovement (mm),10,0\n"},
        {"file": "# depth(m) movement(mm)\n0 10\n4 0\n"},
        {"file": "0 10\n4 0\n", "columns": {"1": "depth (m)", "2": "movement (mm)"}},
    ],
)
def test_layouts_of_a_survey(source):
    source = source | {"file": write("tube.txt", source["file"])}
    assert read_deflection(source, Path()).tolist() == [[0, 4], [0.01, 0]]


@pytest.mark.parametrize("heading", ["Borehole 7", "BH-7", "Borehole:,BH7"])
def test_a_heading_in_a_column_of_numbers_is_kept_as_one(heading):
    source = Source(write("log.csv", f"thickness,phi\n2,30\n{heading}\n9,34\n"))
    table = load_table(source, Path(), borehole_table_kind(["phi"], [], None))
    assert [(row.number, row.is_heading) for row in table.skipped] == [(3, True)]


@pytest.mark.parametrize(
    "block",
    [
        "Surcharge: 12 kPa",
        "q=12kPa",
        "A surcharge of 12 kPa applies",
        "12 kPa surcharge on all walls",
        "Surcharge,kPa,12",
        "Traffic 10 kPa",
        "PGA = 0.2g",
        "# kh 0.2",
        "Water table at 1.5 m",
        "Backslope 3H:1V",
        "超载：12kPa",
        "Side: passive",
        "W0,2,28",
    ],
)
def test_a_value_in_the_title_block_is_refused(block):
    with pytest.raises(es.InputError, match="row 1: a value above the header"):
        load(f"{block}\n{WALLS}")


@pytest.mark.parametrize("text", [f"Auflast = 12 kPa\n{WALLS}", f"{WALLS}Note: q = 12 kPa\n"])
def test_what_may_be_a_value_draws_a_warning(text):
    with pytest.warns(es.InputWarning, match="12 kPa', which is not used"):
        assert cells(text) == ROWS


@pytest.mark.parametrize(
    "block", ["Rev,C,2031", "Appendix C 3", "Scale 1:100", "Load case 2", "Surcharge = 0"]
)
def test_other_numbers_in_the_title_block_pass(block):
    assert cells(f"{block}\n{WALLS}") == ROWS


def test_the_title_block_may_repeat_the_study():
    assert cells(f"Surcharge = 12 kPa\n{WALLS}", in_study={"q": 12}) == ROWS
    write("walls.csv", f"Surcharge = 12 kPa\n{WALLS}")
    with pytest.warns(es.InputWarning, match="the study gives another q"):
        es.sweep("coulomb", cases="walls.csv", q=5, gamma=18)


@pytest.mark.parametrize(
    "last", ["W3 (max),5,34", "Ramp max,18'-0\",30", "Average,9,30", "\nEast return,4-5,30-32"]
)
def test_neither_a_name_nor_a_gap_drops_a_wall(last):
    assert len(cells(f"{WALLS}{last}\n")) == 3


@pytest.mark.parametrize("rest", [",8,34\n", "Total,6,30\n", "Max,5,34\nW3,2,30\n"])
def test_a_wall_that_may_be_a_summary_is_kept_with_a_warning(rest):
    with pytest.warns(es.InputWarning, match=r"row 4: .* is computed"):
        assert len(cells(WALLS + rest)) == 2 + rest.count("\n")


@pytest.mark.parametrize(
    "text",
    [
        "Wall,H,phi,Notes\nW1,3,30,\nW2,5,5,34,\n",
        "Wall,H,phi,Notes\nW2,5,5,34,\n",
        "Wall,H,phi,Soil\nW1,3,30,sand\nW2,5,5,34,clay\n",
        "Wall,H,phi,Soil,Notes\nW1,3,30,sand,\nW2,5,5,34,clay,\n",
        "Wall H phi\nW1 3 30\nW 2 5 34\nW3 3 30\n",
    ],
)
def test_a_cell_too_many_is_refused(text):
    with pytest.raises(es.InputError, match="a cell too many"):
        load(text)


def test_a_shift_into_a_cell_that_other_rows_omit_draws_a_warning():
    with pytest.warns(es.InputWarning, match="row 3, column 4 'Notes' holds the number 34"):
        load("Wall,H,phi,Notes\nW1,3,30\nW2,5,5,34\n")


def test_ranges():
    assert as_ranges([4]) == "row 4"
    assert as_ranges([2, 5, 6, 7, *range(10, 41, 3), 99]) == "rows 2, 5-7, 10-40 in steps of 3, 99"


def test_the_account_names_every_row_that_is_left_out():
    noted = "H,phi\n" + "3,30,,piled\n" * 100
    assert "(a side note): rows 22-101." in account_of(noted)
    zones = np.random.default_rng(1).choice(["east", "west"], 10_000).tolist()
    text = "Zone,phi\n" + "".join(f"{zone},30\n" for zone in zones)
    west = [number for number, zone in enumerate(zones, 2) if zone == "west"]
    assert as_ranges(west) in account_of(text, where={"Zone": "east"})


@pytest.mark.filterwarnings("ignore:.*struck through")
def test_a_turned_workbook_behind_a_cover_sheet():
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Walls")
    for row in (["Wall", "W1", "W0", "W2"], ["H", 3, 9, 5], ["phi", 30, 20, 34]):
        sheet.append(row)
    for cell in sheet["C"]:
        cell.font = Font(strike=True)
    book.save("walls.xlsx")
    with keeping_account() as account:
        table = load_table(Source("walls.xlsx"), Path(), wall_table_kind(TAKEN, {}, ()))
    assert [row.cells for row in table.rows] == ROWS
    assert "not read: 'Sheet'" in "".join(account.lines())


def zipped(name, text=""):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(name, text)
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'"GROUP","GEOL"\r\n"HEADING","GEOL_TOP"\r\n"DATA","0"\r\n', "AGS.*design strengths"),
        (b'"**HOLE"\n"*HOLE_ID","*HOLE_GL"\n"B1","4"\n', "AGS.*one layer a row"),
        (b"#GEFID= 1, 1, 0\n#COLUMN= 2\n", "GEF"),
        (zipped("mimetype", "application/vnd.oasis.opendocument.spreadsheet"), "ODS.*XLSX or CSV"),
        (zipped("word/document.xml"), "Word"),
        (zipped("walls.csv"), "Unpack"),
        (b"%PDF-1.7\n\x00", "PDF"),
        (b"<html><table><tr><td>phi", "web page"),
        (b'[{"phi": 30}]', "JSON"),
        (b"Probe 12\nFLEVEL,A+,A-\n0.5,112,-108\n", "raw inclinometer survey"),
        (b"30,0.1\n35,0.2\n", 'by its number.*1 = "NAME", 2 = "NAME"'),
    ],
)
def test_a_file_that_cannot_serve_is_told_by_its_content(content, message):
    Path("data.csv").write_bytes(content)
    with pytest.raises(es.InputError, match=message):
        load_table(Source("data.csv"), Path(), wall_table_kind(TAKEN, {}, ()))
