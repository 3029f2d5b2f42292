"""A column that matters is used or refused, and any other is a label."""

import re
import tomllib

import numpy as np
import pandas as pd
import pytest
from helpers import assert_same_bits, write

import earthsweep as es

WALL = {"phi": 30, "gamma": 19, "H": 6}


def read(title, value, model="trial_wedge", without="", **options):
    cases = {"file": write("walls.csv", f'wall,"{title}",side\nW1,{value},active\n')} | options
    return es.sweep(model, cases=cases, **{k: x for k, x in WALL.items() if k != without})


@pytest.mark.parametrize(
    ("name", "value", "titles"),
    [
        (
            "H",
            5,
            "Height (m)|Wall Height|retained_height|Height, H (m)|Height (H)|墙高(m)|WallHeight",
        ),
        (
            "H",
            5,
            "Height\n[m]|墙高 Height (m)|挡土墙高度H/m|Height of wall in m|Design height (m)*",
        ),
        ("phi", 32, "Friction angle (deg)|Angle of internal friction φ' (°)|内摩擦角φ(°)"),
        ("phi", 32, "Soil friction angle|Effective friction angle (φ') (deg)|填土内摩擦角（°）"),
        (
            "gamma",
            18,
            "unit_weight|Unit Wt. (kN/m³)|Bulk unit weight γ|重度(kN/m3)|Density (kN/m3)",
        ),
        ("gamma_sat", 20, "Saturated unit weight|饱和重度"),
        ("c", 4, "Cohesion (kPa)|Effective cohesion c'|黏聚力c(kPa)"),
        ("slope", 10, "Backslope|Back slope (deg)|Backfill slope angle β|Ground slope|填土面倾角"),
        ("delta", 15, "Wall friction|Wall friction angle δ (°)|Interface friction|墙背摩擦角"),
        ("q", 12, "Surcharge (kPa)|Live load (kPa)|Traffic surcharge|Surcharge load q|地面超载"),
        ("batter", 5, "Wall batter (deg)|Batter angle"),
        ("kh", 0.1, "Horizontal seismic coefficient|Horiz. seismic coeff. kh|水平地震系数"),
        ("water_depth", 2, "Depth to water table (m)|Groundwater depth|地下水埋深"),
        ("line_load", 20, "Line load (kN/m)"),
        ("strip_width", 2, "Width of the strip (m)"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*no effect in this study")
def test_titles_in_words(name, value, titles, capsys):
    for title in titles.split("|"):
        assert read(title, value, without=name)[name].values.tolist() == [value], title
        assert f"as {name}" in capsys.readouterr().err


@pytest.mark.parametrize("model", ["coulomb", "rankine", "layered"])
def test_what_reads_like_a_load_shaking_water_or_geometry_is_never_a_label(model):
    titles = (
        "kmax|PGA (g)|a_max|Peak ground acceleration|Sds|GWT (m)|Water level|hw|地下水位|Ret. ht"
    )
    titles += (
        "|Stem height|Wall inclination|Rake|Crane load|Dead load (kPa)|LL|Slope in front|车辆荷载"
    )
    titles += "|Excavation depth|Berm width|Pore pressure|Surcharge setback|Design value (g)"
    for title in titles.split("|"):
        with pytest.raises(es.InputError, match=f"column 2 '{re.escape(title)}'"):
            read(title, 0.2, model)
        assert title in str(read(title, 0.2, model, columns={title: "label"}).coords.variables)


def test_a_load_that_the_model_cannot_take_is_refused():
    with pytest.raises(es.InputError, match=r"'Backslope'.*slope is a parameter of trial_wedge"):
        read("Backslope", 10, "rankine")


@pytest.mark.filterwarnings("ignore:.*'(Length|Base width) .m.' are not read")
def test_other_columns_are_labels_and_the_defaults_are_named(capsys):
    titles = "Length (m)|Chainage|Cost|Concrete grade|Base width (m)|Easting|X1"
    titles += "|Drawing no|Water content (%)"
    for title in titles.split("|"):
        assert "12" in [c.item() for c in read(title, 12, "layered").coords.values()], title
        assert re.search("defaults:.* slope = 0.* kh = 0.* no water", capsys.readouterr().err)
    assert read("Surcharge", "traffic").Surcharge == "traffic"


def test_one_message_lists_every_doubt_with_a_mapping_that_works():
    write("walls.csv", "H;B;q;sds;gama;c;fi;hw\n6;3,2;10;0,9;20;0;36;0\n7;4,1;5;1,2;19;20;30;3,5\n")
    with pytest.raises(es.InputError) as refusal:
        es.sweep("layered", cases={"file": "walls.csv", "columns": {"B": "label"}})
    *lines, _, mapping = str(refusal.value).splitlines()
    assert [line.split("'")[1] for line in lines[:4]] == ["sds", "gama", "fi", "hw"]
    mapping = mapping.replace(" }", ', sds = "label", hw = "water_depth" }')
    study = write("study.toml", f'model = "layered"\n[cases]\nfile = "walls.csv"\n{mapping}')
    assert tomllib.loads(mapping)["columns"]["B"] == "label"
    walls = {"H": [6, 7], "q": [10, 5], "gamma": [20, 19], "c": [0, 20], "phi": [36, 30]}
    with es.run(study) as result, es.run("results/study/result.nc", "again") as again:
        assert_same_bits(result, es.sweep("layered", cases=walls | {"water_depth": [0, 3.5]}))
        assert again.study_hash == result.study_hash


def test_a_mapping_can_give_the_unit_and_take_a_parameters_own_title():
    write("walls.csv", "H,Ret. ht\n101.5,10\n")
    cases = {"file": "walls.csv", "columns": {"H": "label", "ret. HT": "H (ft)"}}
    assert es.sweep("coulomb", cases=cases, phi=30, gamma=19).H == 3.048


def test_wall_friction_that_looks_like_a_ratio_is_doubted():
    with pytest.raises(es.InputError, match="Did you mean 'delta_ratio'"):
        read("Wall friction", 0.67)


SCHEDULE = """Structure,Stage,H,kh,side,water_depth
Ramp A,1,4,,,2
Ramp A,2,5,0.1,passive,
Pier,1,#N/A,0,,
"""


def test_where_and_blank(capsys):
    cases = {"file": write("walls.csv", SCHEDULE), "where": {"structure": "ramp a"}}
    with pytest.raises(es.InputError, match=r"row 2, column 4 'kh': the cell is empty.*blank ="):
        es.sweep("trial_wedge", cases=cases, phi=30, gamma=19)
    result = es.sweep("trial_wedge", cases=cases | {"blank": "default"}, phi=30, gamma=19)
    assert "keeps 2 of the 3 rows" in capsys.readouterr().err
    wet = es.sweep("trial_wedge", phi=30, gamma=19, H=4, water_depth=2)
    dry = es.sweep("trial_wedge", phi=30, gamma=19, H=5, kh=0.1, side="passive")
    assert_same_bits(result.isel(case=0), wet)
    assert_same_bits(result.isel(case=1), dry)
    assert pd.read_csv(es.table(result, "all.csv")).water_depth.isna().tolist() == [False, True]
    assert "water_depth = not given" in es.table(result, "a.md", select={"case": 2}).read_text()
    cases |= {"blank": "default", "where": {"Stage": [2.0]}}
    assert es.sweep("trial_wedge", cases=cases, phi=30, gamma=19).H.values.tolist() == [5]


@pytest.mark.parametrize(
    ("model", "name", "value"),
    [
        ("trial_wedge", "gamma_sat", 21),
        ("trial_wedge", "slope_height", 1),
        ("layered", "gamma_sat", 21),
        ("layered", "K0", 0.7),
        ("layered", "delta_1", 5),
        ("layered", "thickness_1", 2),
        ("rigid_wall", "backfill_length", 4),
        ("micro_layer", "K0", 0.4),
        ("slip_line", "q", 10),
        ("coulomb", "delta_ratio", 0.5),
    ],
)
@pytest.mark.filterwarnings("ignore:.*no effect in this study")
def test_a_blank_is_the_same_as_leaving_the_parameter_out(model, name, value):
    others = {
        "trial_wedge": {"water_depth": 2, "slope": 10},
        "layered": {"water_depth": 2, "delta_ratio": 0.5, "side": ["active", "at_rest"]},
        "rigid_wall": {"kh": 0.2},
    }.get(model, {})
    cases = {"file": {name: [value, None]}, "blank": "default"}
    lower = {"phi_2": 35} if name == "thickness_1" else {}
    result = es.sweep(model, cases=cases, **WALL, **others, **lower)
    given = es.sweep(model, **WALL, **others, **lower, **{name: value})
    np.testing.assert_allclose(result.thrust[0], given.thrust, rtol=1e-13)
    np.testing.assert_allclose(result.thrust[1], es.sweep(model, **WALL, **others).thrust, 1e-13)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"colums": {}}, "Did you mean 'columns'"),
        ({"columns": {"Stag": "label"}}, "Did you mean 'Stage'"),
        ({"columns": {"Stage": "gama"}}, "for 'Stage': Unknown parameter 'gama'"),
        ({"columns": ["H"]}, "columns in cases must be like"),
        ({"where": {"Structure": "Ramp B"}}, "It has: 'Ramp A', 'Pier'"),
        ({"where": {"Structure": "Pier"}, "blank": "default"}, "row 4.*error value"),
        ({"blank": "zero"}, "Unknown blank"),
        ({"sheet": "East"}, "no workbook"),
        ({"file": None, "sheet": "East"}, "needs the key 'file'"),
        ({"file": {"H": [4, None]}, "blank": "default"}, "row 2.*the cell is empty"),
    ],
)
def test_a_mistaken_option_is_named(options, message):
    with pytest.raises(es.InputError, match=message):
        es.sweep("layered", cases={"file": write("a.csv", SCHEDULE)} | options, phi=30, gamma=19)


def test_a_column_may_still_be_named_file():
    assert es.sweep("coulomb", cases={"file": ["a.dwg"], "phi": [30]}).file == "a.dwg"
