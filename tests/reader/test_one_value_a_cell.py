"""A cell holds one value, in a unit that is sure, and a workbook means what it shows."""

import openpyxl
import pytest
from helpers import write
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font

import earthsweep as es
from earthsweep.reader.number_formats import shown_number
from earthsweep.study.arguments import crossed_study

SOIL = {"phi": 30, "gamma": 19, "H": 6}
LOG = ["Soil", "Thickness (m)", "phi", "gamma", "SPT N"]


def read(file, model="trial_wedge", key="cases", units="si", **parameters):
    """The values of the study that a table gives, which is not run."""
    tables = {"cases": None, "strata": None, key: file}
    study = crossed_study(model, parameters, outputs=None, units=units, **tables)
    return {name: x.data.ravel().tolist() for name, x in study.values.items()}


def column(title, name, *cells, units="si"):
    """The values of a table of one column, in a study that gives the rest."""
    lines = [f"Wall;{title}", *(f"W{i};{cell}" for i, cell in enumerate(cells))]
    others = {key: x for key, x in SOIL.items() if key != name}
    if units == "us":
        others["gamma"] = 120
    return read(write("walls.csv", "\n".join(lines)), units=units, **others)[name]


def book(*rows, merge=(), struck=(), formats=()):
    workbook = openpyxl.Workbook()
    sheet = workbook.active
    for row in rows:
        sheet.append(row)
    for cell in struck:
        sheet[cell].font = Font(strike=True)
    for cells in merge:
        sheet.merge_cells(cells)
    for cell, number_format in dict(formats).items():
        sheet[cell].number_format = number_format
    workbook.save("table.xlsx")
    return "table.xlsx"


def layers(file):
    return read(file, "layered", "strata", H=8)


@pytest.mark.parametrize(
    ("title", "name", "cell", "cause"),
    [
        ("gamma", "gamma", "17/19", "two values"),
        ("gamma", "gamma", "19 / 9 kN/m3", "two values"),
        ("gamma", "gamma", "18,5/20,5", "two values"),
        ("phi", "phi", "30/32", "two values"),
        ("H (ft)", "H", "3/4", "two values"),
        ("c (kPa)", "c", "0/5", "two values"),
        ("kh", "kh", "0.1/0.2", "two values"),
        ("gamma", "gamma", "18/19/20", "a list"),
        ("phi", "phi", "30 (28)", "a list"),
        ("gamma", "gamma", "18, 20", "a list"),
        ("q (kg/m2)", "q", "2.000,5", "thousands"),
        ("phi", "phi", "30 or 32", "a list"),
        ("H", "H", "12'-14'", "a range"),
        ("delta_ratio", "delta_ratio", "0.67/1", "two values"),
        ("phi", "phi", "28-32", "a range"),
        ("phi", "phi", "28° – 32°", "a range"),
        ("H", "H", "4.5 to 6 m", "a range"),
        ("slope", "slope", "0 to 10", "a range"),
        ("slope (H:V)", "slope", "2 to 3", "a range"),
        ("c", "c", "<5", "a limit"),
        ("c", "c", "50+", "a limit"),
        ("phi", "phi", "~30", "an estimate"),
        ("phi", "phi", "ca. 30", "an estimate"),
        ("phi", "phi", "30 ± 2", "a tolerance"),
        ("q (psf)", "q", "1 200", "thousands"),
        ("q (kg/m2)", "q", "1.500", "decimals or thousands"),
        ("q", "q", "1.200 psf", "decimals or thousands"),
        ("H (mm)", "H", "4.500", "decimals or thousands"),
        ("gamma (kg/m3)", "gamma", "1.900", "decimals or thousands"),
    ],
)
def test_what_is_not_one_value_is_refused_for_its_cause(title, name, cell, cause):
    with pytest.raises(es.InputError, match=f"row 2, column 2.*{cause}"):
        column(title, name, cell)


@pytest.mark.parametrize(
    ("title", "name", "cell", "value"),
    [
        ("delta_ratio", "delta_ratio", "2/3", 2 / 3),
        ("delta_ratio", "delta_ratio", "1/1.5", 2 / 3),
        ("water_depth (in)", "water_depth", "1/2", 0.0127),
        ("water_depth", "water_depth", "¾", 0.75),
        ("H", "H", "4 1/2", 4.5),
        ("q (tsf)", "q", "1/4", 23.940129),
        ("H", "H", "4.500", 4.5),
        ("q (kPa)", "q", "2.000", 2),
        ("gamma (t/m3)", "gamma", "2.000", 19.6133),
        ("slope (H:V)", "slope", "1 to 1", 45),
        ("slope (deg)", "slope", "2", 2),
    ],
)
def test_a_value_without_a_plausible_rival_is_read(title, name, cell, value):
    assert column(title, name, cell) == pytest.approx([value])


def test_a_sure_decimal_point_settles_its_column():
    assert column("q (psf)", "q", "5.000", "250.000", units="us") == [5, 250]


def test_bare_slopes_that_may_be_ratios_draw_a_warning():
    with pytest.warns(es.InputWarning, match="column 2 'Backslope'.*3H:1V"):
        assert column("Backslope", "slope", "0", "3", "1.5") == [0, 3, 1.5]


@pytest.mark.parametrize(
    ("text", "units", "asked"),
    [
        ("H,phi,gamma (pcf)\n15,30,120", "si", "'H'.*in ft, or in m"),
        ("H,phi,gamma\n15,30,120 pcf", "si", "'H'.*in ft, or in m"),
        ("H (ft),phi,gamma (pcf),c\n15,30,120,200", "si", "'c'.*in psf, or in kPa"),
        ("H (m),phi,gamma\n5,30,19", "us", "'gamma'.*in kN/m3, or in pcf"),
        ("H,phi,gamma,q (tons/m2)\n5,30,19,2", "si", "Which ton"),
        ("Loads in ton/m2\n\nH,phi,gamma,q\n5,30,19,2", "si", "'q'.*Which ton"),
        ("H (cubit),phi,gamma\n5,30,19", "si", "Which unit"),
    ],
)
def test_an_unsure_unit_is_asked_for_and_not_offered(text, units, asked):
    with pytest.raises(es.InputError, match=asked) as refusal:
        read(write("walls.csv", text), units=units)
    assert "columns = {" not in str(refusal.value)


def test_a_bare_column_among_the_study_s_own_units_is_read():
    file = write("walls.csv", "H (ft),phi,gamma\n15,30,120")
    assert read(file, units="us")["gamma"] == [120]


def test_a_bare_column_that_is_implausible_in_its_neighbours_units_is_read_with_a_warning():
    with pytest.warns(es.InputWarning, match="'gamma'.*read in kN/m3"):
        assert read(write("walls.csv", "H (ft),phi,gamma\n15,30,19"))["gamma"] == [19]


@pytest.mark.parametrize(
    ("stored", "number_format", "shown"),
    [
        ("12000", '0.0," kPa"', "12 kPa"),
        ("12340", '#,##0,_)\\ "kPa"', "12.34 kPa"),
        ("2500000", '0.0,," MPa"', "2.5 MPa"),
        ("12000", "0,.0", "12"),
        ("900", '[>=1000]0.0," m";0" mm"', "900 mm"),
        ("4500", '[>=1000]0.0," m";0" mm"', "4.5 m"),
        ("50", '[Red][<10]0" m";[<100]0" dm";0" cm"', "50 dm"),
        ("-5", '0" m";[Red](0" ft")', "-5 ft"),
        ("0", '0.0;-0.0;"dry"', "dry"),
        ("0", '_(* #,##0_);_(* (#,##0);_(* "-"??_);_(@_)', ""),
        ("-5", "0.0;(0.0)", ""),
        ("0.155", "0%", "15.5%"),
        ("15", "0\\%", "15%"),
        ("4500", '0"."000" m"', "4.5 m"),
        ("15", '"ft "0', "15 ft"),
        ("4.567", "#,##0.0", ""),
        ("4.5", "# ?/?", ""),
        ("4500", "0.0E+00", ""),
    ],
)
def test_a_number_is_shown_as_its_format_says(stored, number_format, shown):
    assert shown_number(stored, number_format) == shown


@pytest.mark.parametrize("title", ["H", "H (m)", "H (mm)", "Height_x000D_\n(mm)"])
def test_a_format_with_a_scale_is_read_as_it_shows(title, capsys):
    formats = dict.fromkeys(["A2", "A3"], '[>=1000]0.0," m";0" mm"')
    file = book([title, "phi"], [900, 30], [4520, 30], formats=formats)
    assert read(file, gamma=19)["H"] == [0.9, 4.52]
    assert "4520 as 4.52 m" in capsys.readouterr().err


def test_a_zero_that_shows_as_dry_is_no_water_table_at_the_top():
    file = book(["water_depth"], [2], [0], formats={"A3": '0;-0;"dry"'})
    with pytest.raises(es.InputError, match=r"row 3.*'dry'.*number format"):
        read(file, **SOIL)


def test_a_struck_row_is_left_out_and_recorded(capsys):
    rows = [LOG, ["Fill", 2, 30, 18], ["Peat", 1, 15, 12], ["Clay", 9, 22, 17]]
    values = layers(book(*rows, struck=["A3", "B3", "C3", "D3"]))
    assert values["phi_2"] == [22]
    assert "struck through: row 3 ('Peat" in capsys.readouterr().err


def test_a_struck_value_in_a_live_row_is_refused():
    file = book(["Wall", "phi"], ["A", 30], ["B", 34], struck=["B3"])
    refusal = pytest.raises(es.InputError, match=r"row 3, column 2.*struck through")
    with pytest.warns(es.InputWarning), refusal:
        read(file, H=6, gamma=19)


def test_a_struck_name_beside_live_values_draws_a_warning():
    file = book(["Wall", "phi"], ["A", 30], ["B", 34], struck=["A3"])
    with pytest.warns(es.InputWarning, match="still counts: row 3, column 1"):
        assert read(file, H=6, gamma=19)["phi"] == [30, 34]


def test_text_is_read_without_its_struck_part(capsys):
    revised = CellRichText(TextBlock(InlineFont(strike=True), "4"), "5")
    assert read(book(["H", "phi"], [revised, 30]), gamma=19)["H"] == [5]
    assert "struck part: row 2, column 1" in capsys.readouterr().err


def test_a_rule_that_may_strike_rows_draws_a_warning():
    workbook = openpyxl.load_workbook(book(["H", "phi"], [4, 30]))
    rule = FormulaRule(["$A2<5"], font=Font(strike=True))
    workbook.active.conditional_formatting.add("A2:B9", rule)
    workbook.save("table.xlsx")
    with pytest.warns(es.InputWarning, match="conditional formatting may strike"):
        read("table.xlsx", gamma=19)


def test_a_merged_thickness_is_one_layer(capsys):
    rows = [LOG, ["Sand", 3, 34, 19, 20], [None, None, 34, None, 25], ["Clay", 9, 22, 17, 5]]
    values = layers(book(*rows, merge=["A2:A3", "B2:B3"]))
    assert values["thickness_1"] == [3]
    assert values["phi_2"] == [22]
    assert "one layer of rows 2 to 3" in capsys.readouterr().err


def test_a_merged_thickness_over_rows_that_differ_is_refused():
    rows = [LOG, ["Sand", 3, 34, 19], [None, None, 36, 19], ["Clay", 9, 22, 17]]
    with pytest.raises(es.InputError, match=r"row 3, column 3.*merged with row 2"):
        layers(book(*rows, merge=["B2:B3"]))


def test_a_merged_property_applies_to_each_layer():
    rows = [LOG, ["Sand", 3, 34, 19], [None, 3, None, 20], ["Clay", 9, 22, 17]]
    values = layers(book(*rows, merge=["A2:A3", "C2:C3"]))
    assert values["phi_2"] == [34]
    assert values["phi_3"] == [22]


def test_a_column_that_is_struck_with_its_title_is_left_out(capsys):
    rows = [["Wall", "phi", "phi", "H"], ["A", 36, 30, 4], ["B", 38, 32, 5]]
    assert read(book(*rows, struck=["B1", "B2", "B3"]), gamma=19)["phi"] == [30, 32]
    assert "struck through: column 2 'phi'" in capsys.readouterr().err


def test_a_number_that_is_merged_across_keeps_its_format():
    rows = [["gamma", "gamma_sat", "water_depth"], [20000, None, 2]]
    file = book(*rows, merge=["A2:B2"], formats={"A2": '0.0," kN/m3"'})
    assert read(file, H=6, phi=30)["gamma_sat"] == [20]


def test_a_title_that_was_exported_with_an_escaped_return_is_read():
    file = write("walls.csv", '"Height_x000D_\n(mm)",phi\n4500,30')
    assert read(file, gamma=19)["H"] == [4.5]
    assert read({"Height_x000D_\n(mm)": [4500], "phi": [30]}, gamma=19)["H"] == [4.5]
