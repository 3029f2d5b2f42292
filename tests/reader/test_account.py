"""A result says how its tables were read."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import openpyxl
import pytest
from helpers import write

import earthsweep as es
from earthsweep.study.arguments import crossed_study
from earthsweep.util.messages import silently

WALLS = "Ramp A\nWall,Height (ft),phi\nW1,10,30\nW2,20,32\nW3,12,34\nTotal,42,\n"
STUDY = """
model = "mononobe_okabe"
cases = "tables/walls.csv"
[parameters]
gamma = 18
kh = [0, 0.1]
"""
LAYERED = 'model = "layered"\nstrata = "log.csv"\n[parameters]\nH = 6\n'


def account_of(model, parameters, **tables):
    return "\n".join(crossed_study(model, parameters, **tables).account)


def write_study(form="netcdf"):
    Path("tables").mkdir()
    write("tables/walls.csv", WALLS)
    return write("study.toml", f'{STUDY}[storage]\nformat = "{form}"\n').absolute()


def stored_account(study, out, **options):
    with es.run(study, out, progress=False, **options) as result:
        return result.attrs["tables_read"]


def test_it_names_the_file_the_columns_and_the_rows():
    write_study()
    account = es.sweep("mononobe_okabe", cases="tables/walls.csv", gamma=18).tables_read
    assert account.splitlines()[0] == "cases: tables/walls.csv"
    assert "'Height (ft)' as H in m, from ft" in account
    assert "labels: 'Wall'" in account
    assert "row 1, above the header: 'Ramp A'" in account
    assert "row 6, " in account
    assert "3 rows read, from number 3 to 5." in account


@pytest.mark.audit
@pytest.mark.parametrize("form", ["netcdf", "zarr"])
def test_it_is_stored_and_outlives_the_file(form, tmp_path):
    account = stored_account(write_study(form), "first")
    assert "'Height (ft)' as H in m, from ft" in account
    assert str(tmp_path) not in account
    Path("tables/walls.csv").unlink()
    assert stored_account("first", "again") == account
    more = {"kh": [0, 0.1, 0.2]}
    assert stored_account("first", "first", parameters=more, extend=True) == account


@pytest.mark.audit
def test_an_extension_tells_of_the_longer_table():
    study = write_study()
    stored_account(study, "out")
    write("tables/walls.csv", WALLS.replace("Total,42", "W4,8,30\nTotal,50"))
    assert "row 7, " in stored_account(study, "out", extend=True)


def test_it_is_no_part_of_the_identity():
    write("plain.csv", "H,phi\n3,30\n")
    write("titled.csv", "Ramp A\nH (m),Friction angle\n3,30\n")
    plain = crossed_study("mononobe_okabe", {"gamma": 18}, cases="plain.csv")
    titled = crossed_study("mononobe_okabe", {"gamma": 18}, cases="titled.csv")
    assert plain.account != titled.account
    assert plain.identity() == titled.identity()


def test_a_study_without_tables_has_none():
    assert "tables_read" not in es.sweep("mononobe_okabe", phi=30).attrs


def test_it_names_the_sheet():
    book = openpyxl.Workbook()
    book.active.title = "East"
    book.active.append(["H", "phi"])
    book.active.append([3, 30])
    book.save("walls.xlsx")
    assert "the sheet is 'East'" in account_of("mononobe_okabe", {"gamma": 18}, cases="walls.xlsx")


def test_columns_from_python_are_accounted_for():
    account = account_of("mononobe_okabe", {"gamma": 18}, cases={"H": [3], "phi": [30]})
    assert "'H' as H in m" in account


def test_each_table_has_its_own_part_once():
    write("walls.csv", "Wall,H\nW1,3\n")
    write("log.csv", "thickness,phi,gamma_sub,Colour\n9,30,10,grey\n")
    account = account_of("layered", {"water_depth": 0}, cases="walls.csv", strata="log.csv")
    headings = [line for line in account.splitlines() if not line.startswith(" ")]
    assert headings == ["cases: walls.csv", "strata: log.csv"]
    assert account.count("'H' as H") == 1
    assert "not used: 'Colour'" in account


@pytest.mark.audit
def test_a_later_run_says_what_it_changed_in_a_log(tmp_path):
    write("log.csv", "thickness,phi,gamma\n2,30,18\n9,34,19\n")
    first = stored_account(write("study.toml", LAYERED), "first")
    changed = stored_account("first", "second", parameters={"phi_2": 36})
    assert changed == f"{first}\nstrata: a later run set phi_2, whatever the log gave."
    replaced = stored_account("study.toml", "third", parameters={"strata": "log.csv"})
    assert str(tmp_path) not in replaced


def test_threads_keep_their_accounts_apart():
    names = [write(f"walls{number}.csv", "H,phi\n3,30\n").name for number in range(12)]
    with ThreadPoolExecutor(4) as pool:
        accounts = list(
            pool.map(lambda x: account_of("mononobe_okabe", {"gamma": 18}, cases=x), names)
        )
    for name, account in zip(names, accounts, strict=True):
        assert [other for other in names if other in account] == [name]


def test_it_does_not_grow_with_the_table():
    def length(count):
        rows = (f"B{number},9,30,18,{'' if number else 2}" for number in range(count))
        write("log.csv", "Borehole,thickness,phi,gamma,Depth to water\n" + "\n".join(rows))
        return len(account_of("layered", {"H": 5}, strata="log.csv"))

    assert length(900) < 1.05 * length(300)


@pytest.mark.parametrize("mark", ["-", "〃"])
def test_a_mark_under_a_boreholes_name_repeats_it(mark):
    write("log.csv", f"Borehole,thickness,phi,gamma\nB1,2,30,18\n{mark},7,34,19\nB2,9,28,18\n")
    account = account_of("layered", {"H": 5}, strata="log.csv")
    assert "2 layers in each of 2 boreholes" in account
    assert "is the one before it: row 3" in account


def test_a_warning_that_the_result_keeps_has_no_absolute_path(tmp_path):
    path = write("walls.csv", "H,phi,Sobrecarga (kPa)\n3,30,10\n").absolute()
    with pytest.warns(es.InputWarning, match="Sobrecarga"):
        study = crossed_study("mononobe_okabe", {"gamma": 18}, cases=path)
    assert str(tmp_path) not in "".join(study.warnings + study.account)


def test_walls_in_columns_keep_their_names_when_one_is_missing():
    write("walls.csv", "Wall,W1,W2,\nH (m),3,4,6\nphi (deg),30,33,31\n")
    with silently():
        study = crossed_study("mononobe_okabe", {"gamma": 18}, cases="walls.csv")
    assert study.labels["Wall"].data.tolist() == ["W1", "W2", ""]
