"""A sheet's inputs say which file and row they came from, and never a wrong one."""

from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pypdf
import pytest
import xarray as xr
from helpers import write

import earthsweep as es
from earthsweep.output.reshaped import restored
from earthsweep.output.sheet.sources import input_sources

WALLS = """Ramp schedule
Wall,Zone,Borehole,H,q
W1,A,B2,4,10

W2,B,B1,5,10
W3,A,B1,6,
"""
# B1's rows are upside down, and its water stands on the row of its second layer.
LOG = """Borehole,Top,Base,phi,gamma,Depth to water
B1,2.5,12,34,19,3
B1,0,2.5,28,17,
B2,0,12,31,18,
"""
STUDY = """
model = "layered"
strata = "log.csv"
[cases]
file = "walls.csv"
blank = "default"
where = { Zone = "A" }
"""
ONE_LOG = "thickness,phi,gamma\n2,30,18\n5,32,19\n"
SIMPLE = "Wall,phi\nW1,30\nW2,32\nW3,34\n"
SIMPLE_STUDY = 'model = "mononobe_okabe"\ncases = "walls.csv"\n'
OF_W3 = {
    "H": "walls.csv, row 6",
    "q": "walls.csv, row 6, blank",
    **dict.fromkeys(("thickness_1", "phi_1", "gamma_1"), "log.csv, row 3"),
    **dict.fromkeys(("phi_2", "gamma_2", "water_depth"), "log.csv, row 2"),
}


def sources(result, **position):
    return input_sources(restored(result, ()).isel(position))


def run(study, out, **options):
    with es.run(study, out, progress=False, **options) as result:
        return result.load()


@pytest.mark.parametrize("form", ["netcdf", pytest.param("zarr", marks=pytest.mark.audit)])
def test_walls_and_their_layers_have_their_rows_in_a_result_and_in_a_run_of_it(form):
    write("walls.csv", WALLS)
    write("log.csv", LOG)
    result = run(write("study.toml", f'{STUDY}[storage]\nformat = "{form}"\n'), "first")
    Path("walls.csv").unlink()
    assert sources(result, case=1) == OF_W3
    assert sources(result, case=0) == {
        **dict.fromkeys(("H", "q"), "walls.csv, row 3"),
        **dict.fromkeys(("phi_1", "gamma_1"), "log.csv, row 4"),
    }
    assert sources(run("first", "again", parameters={"kh": 0.1}), case=1) == OF_W3


def test_a_value_that_overrides_the_log_has_no_row():
    write("log.csv", ONE_LOG)
    given = es.sweep("layered", strata="log.csv", H=6, phi_2=35)
    assert sources(given)["gamma_2"] == "log.csv, row 3"
    assert "phi_2" not in sources(given)

    run(write("study.toml", 'model = "layered"\nstrata = "log.csv"\n[parameters]\nH = 6\n'), "out")
    later = sources(run("out", "later", parameters={"Phi_2": 35}))
    assert later["phi_1"] == "log.csv, row 2"
    assert "phi_2" not in later


def test_each_borehole_is_a_wall_without_a_table_of_walls():
    result = es.sweep("layered", strata=write("log.csv", LOG), H=6)
    assert sources(result, case=0)["phi_1"] == "log.csv, row 3"
    assert sources(result, case=1)["phi_1"] == "log.csv, row 4"


def test_a_workbook_names_its_sheet_and_a_turned_table_its_column():
    book = openpyxl.Workbook()
    book.active.title = "挡墙"
    for row in (["Wall", "W1", "W2"], ["phi", 30, 32], ["kh", 0.1, 0.2], ["delta", 10, 15]):
        book.active.append(row)
    book.save("walls.xlsx")
    result = es.sweep("mononobe_okabe", cases=Path("walls.xlsx").absolute())
    assert sources(result, case=1)["kh"] == "walls.xlsx, sheet 挡墙, column 3"


def test_a_data_frame_has_no_file():
    result = es.sweep("mononobe_okabe", cases=pd.DataFrame({"phi": [30, 32]}))
    assert "input_rows" not in result.attrs
    assert sources(result, case=0) == {}


def test_a_wall_keeps_its_row_when_reordered_and_loses_it_when_renumbered_or_changed():
    result = es.sweep("mononobe_okabe", cases=write("walls.csv", SIMPLE))
    backward = result.sortby("phi", ascending=False)
    assert sources(backward, case=0) == {"phi": "walls.csv, row 4"}
    assert sources(backward.assign_coords(case=[1, 2, 3]), case=0) == {}
    assert sources(backward.drop_vars("case"), case=0) == {}
    swapped = result.assign_coords(phi=result.phi.copy(data=[32.0, 30.0, 34.0]))
    assert sources(swapped, case=0) == {}


def test_walls_that_differ_only_by_name_are_not_mistaken_for_each_other():
    result = es.sweep("mononobe_okabe", cases=write("walls.csv", "Wall no.,phi\nA,30\nB,30\n"))
    assert sources(result, case=1) == {"phi": "walls.csv, row 3"}
    assert sources(result.isel(case=[1, 0]).assign_coords(case=[1, 2]), case=0) == {}


def test_a_join_of_two_results_has_no_rows():
    first = es.sweep("mononobe_okabe", cases=write("walls.csv", SIMPLE))
    second = es.sweep("mononobe_okabe", cases=write("more.csv", "Wall,phi\n\nW1,30\nW9,40\n"))
    with pytest.warns(es.InputWarning, match="not as its study made it"):
        assert sources(xr.concat([first, second], "case"), case=3) == {}


def test_an_extended_result_has_the_rows_of_the_new_file():
    write("walls.csv", SIMPLE)
    run(write("study.toml", SIMPLE_STUDY), "out")
    write("walls.csv", SIMPLE.replace("W2", "W1a,31\nW2"))
    grown = run("study.toml", "out", extend=True)
    assert grown.Wall[3] == "W3"
    assert sources(grown, case=3) == {"phi": "walls.csv, row 5"}


def test_rows_are_no_part_of_the_identity():
    write("walls.csv", SIMPLE)
    first = run(write("study.toml", SIMPLE_STUDY), "first")
    write("walls.csv", f"Title\n\n{SIMPLE}")
    second = run("study.toml", "second")
    assert second.study_hash == first.study_hash
    assert sources(second, case=0) == {"phi": "walls.csv, row 4"}


def test_a_very_long_table_names_only_its_file():
    pd.DataFrame({"phi": np.linspace(20, 40, 1001)}).to_csv("walls.csv", index=False)
    result = es.sweep("mononobe_okabe", cases="walls.csv")
    assert sources(result, case=1000) == {"phi": "walls.csv"}
    assert len(result.input_rows) < 200


@pytest.mark.parametrize("text", [None, "", "[1]", "{", '[{"names": 3}]', 7])
def test_an_older_or_edited_result_has_no_rows(text):
    result = es.sweep("mononobe_okabe", cases=write("walls.csv", SIMPLE))
    del result.attrs["input_rows"]
    if text is not None:
        result.attrs["input_rows"] = text
    assert sources(result, case=0) == {}


@pytest.mark.audit
def test_a_study_that_is_up_to_date_prints_the_rows_of_todays_file():
    def sheet_text():
        run("study.toml", "out")
        (path,) = Path("out").glob("*.pdf")
        return " ".join(pypdf.PdfReader(path).pages[0].extract_text().split())

    write("walls.csv", SIMPLE)
    write("study.toml", f"{SIMPLE_STUDY}[[sheet]]\nselect = {{ case = 1 }}\n")
    assert "walls.csv, row 2" in sheet_text()
    write("walls.csv", f"Title\n\n{SIMPLE}")
    assert "walls.csv, row 4" in sheet_text()
