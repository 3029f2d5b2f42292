import json
import math
import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from helpers import assert_same_bits, quick_models, write
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import constants
from typer.testing import CliRunner
from walls import wide_walls

import earthsweep as es
from earthsweep.cli.app import app
from earthsweep.inputs.number_text import to_number
from earthsweep.models.catalogue import MODELS

FOOT = constants.foot
POUND = constants.lbf / 1000
# Each US unit in the SI one that it stands for.
SIZES = {"m": FOOT, "kPa": POUND / FOOT**2, "kN/m3": POUND / FOOT**3, "kN/m": POUND / FOOT}
SIZES |= {"kN": POUND, "kN m/m": POUND, "1": 1, "degree": 1}
NAMES = {"m": "ft", "kPa": "psf", "kN/m3": "pcf", "kN/m": "lb/ft", "kN": "lb"}
NAMES["kN m/m"] = "lb ft/ft"
WALL = {"phi": 30, "gamma": 19, "H": 6}


@pytest.mark.parametrize("model", quick_models())
@pytest.mark.filterwarnings("ignore:.*looks like")
@settings(max_examples=3)
@given(seed=st.integers(0, 2**31))
@pytest.mark.filterwarnings("ignore:.*no effect in this study")
@pytest.mark.filterwarnings("ignore:gamma_sat.* is below gamma")
def test_a_wall_in_us_units_is_the_same_wall(model, seed):
    """Every output of random walls agrees between the systems, once it is converted."""
    declared = MODELS[model]
    walls = wide_walls(declared, 60, seed)
    walls.pop("strip_width", None)
    # At delta = -phi every passive plane is nearly as good, and rounding shows in the pressure.
    if model == "trial_wedge":
        walls["delta_ratio"] = walls["delta_ratio"].clip(-0.99)
    if "layers" in walls:
        walls["layers"] = 50
    in_us = {
        name: x / SIZES[declared.parameters[name].units]
        if declared.parameters[name].is_number
        else x
        for name, x in walls.items()
    }
    options = {"outputs": [name for name in declared.outputs if not declared.lacking(name, walls)]}
    if "pressure" in options["outputs"]:
        options["depth_ratio"] = [0.31, 0.87]
    si = es.evaluate(model, **walls, **options)
    us = es.evaluate(model, units="us", **in_us, **options)
    assert (si.status == us.status).all()
    for name, variable in si.data_vars.items():
        assert us[name].units == NAMES.get(variable.units, variable.units)
        slack = 1e-6 * np.nan_to_num(abs(variable).median())
        np.testing.assert_allclose(
            us[name] * SIZES[variable.units], variable, 1e-5, slack, err_msg=name
        )


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("H", "25 ft", 25 * FOOT),
        ("H", "12'-6\"", 12.5 * FOOT),
        ("H", "12 ft 6 in", 12.5 * FOOT),
        ("H", "12½ ft", 12.5 * FOOT),
        ("H", "４５００ｍｍ", 4.5),
        ("gamma", "120 pcf", 120 * SIZES["kN/m3"]),
        ("gamma", "0.12 kcf", 120 * SIZES["kN/m3"]),
        ("gamma", "1.9 t/m3", 1.9 * constants.g),
        ("gamma", "1.9 Mg/m³", 1.9 * constants.g),
        ("gamma", "1900 kg/m^3", 1.9 * constants.g),
        ("c", "2 psi", 2 * constants.psi / 1000),
        ("c", "0.25 tsf", 500 * SIZES["kPa"]),
        ("c", "0.1 kgf/cm2", constants.g),
        ("q", "250 lbs/ft²", 250 * SIZES["kPa"]),
        ("line_load", "2 kips/ft", 2000 * SIZES["kN/m"]),
        ("slope", "2H:1V", math.degrees(math.atan(0.5))),
        ("slope", "-1v : 3h", -math.degrees(math.atan(1 / 3))),
        ("slope", "1 in 4", math.degrees(math.atan(0.25))),
        ("slope", "25%", math.degrees(math.atan(0.25))),
        ("batter", "1H:12V", math.degrees(math.atan(1 / 12))),
        ("batter", "-10%", -math.degrees(math.atan(0.1))),
        ("phi", "0.6 rad", math.degrees(0.6)),
        ("delta_ratio", "2/3", 2 / 3),
        ("kh", "0.15g", 0.15),
    ],
)
def test_a_value_with_its_own_unit(name, text, expected):
    result = es.sweep("trial_wedge", **WALL | {name: text})
    assert result[name] == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("slope", "2:1", "ambiguous: write 2H:1V or 2V:1H"),
        ("slope", "1/2", "ambiguous as an angle"),
        ("slope", "2H:1H", "ambiguous"),
        ("delta", "2/3", "delta_ratio"),
        ("delta", "67%", "delta_ratio"),
        ("phi", "2H:1V", "only slope and batter"),
        ("H", "120 pcf", "H takes m, cm, mm, ft or in"),
        ("H", "10² m", "is not a number"),
        ("H", "5-", "is not a number"),
        ("H", "1e999 ft", "out of range"),
        ("kh", "1/0", "divides by zero"),
        ("slope", {"start": 0, "stop": 20, "step": "5%"}, "steps by a grade"),
    ],
)
def test_what_is_unclear_is_refused_by_name(name, text, message):
    with pytest.raises(es.InputError, match=f"{name}.*{message}"):
        es.sweep("trial_wedge", **WALL | {name: text})


@given(st.text("0123456789 .-/:%'\"HVeftin½", max_size=9), st.sampled_from(["H", "slope", "kh"]))
@settings(max_examples=500)
def test_any_text_is_a_number_or_is_refused(text, name):
    try:
        value = to_number(text, MODELS["trial_wedge"].parameters[name])
    except es.InputError:
        return
    assert not math.isnan(value)


def test_lists_ranges_distributions_and_selections_take_units():
    slopes = {"start": 0, "stop": "50%", "step": "25%"}
    heights = {"start": "10 ft", "stop": "20 ft", "count": 3}
    result = es.sweep("coulomb", phi=35, gamma=[19, "120 pcf"], slope=slopes, H=heights)
    np.testing.assert_allclose(np.tan(np.radians(result.slope)), [0, 0.25, 0.5])
    assert result.H.values.tolist() == [3.048, 4.572, 6.096]
    chosen = {"slope": "2H:1V", "H": ["15 ft"], "gamma": 19}
    assert f"{result.thrust[0, 2, 1]:.2f}" in es.table(result, "one.md", select=chosen).read_text()
    drawn = {"distribution": "uniform", "low": "10 ft", "high": "20 ft"}
    sampled = es.sweep(
        "coulomb", **WALL | {"H": drawn}, sampling={"method": "monte_carlo", "n": 99}
    )
    assert 3.048 <= sampled.H.min() < sampled.H.max() <= 6.096


@pytest.mark.parametrize(
    ("units", "name", "value", "likely"),
    [
        ("si", "gamma", 120, "pcf"),
        ("si", "gamma", [19, 1.9], "t/m3"),
        ("si", "gamma", 1900, "kg/m3"),
        ("si", "gamma_water", 62.4, "pcf"),
        ("si", "H", [4, 5, 15000], "mm"),
        ("si", "c", 500, "psf"),
        ("us", "gamma", 19, "kN/m3"),
        ("us", "gamma", 0.12, "kcf"),
        ("us", "c", 10, "kPa"),
        ("us", "H", 4500, "mm"),
    ],
)
def test_an_implausible_value_names_its_likely_unit(units, name, value, likely):
    wall = {"phi": 30, "gamma": "19 kN/m3", "H": "6 m", "water_depth": 1}
    with pytest.warns(UserWarning, match=f"{name} = .* looks like {likely},"):
        es.sweep("trial_wedge", units=units, **wall | {name: value})


def test_plausible_values_pass_in_silence():
    with warnings.catch_warnings(record=True, action="always") as caught:
        es.sweep("rankine", phi=30, gamma=[1, 8, 24], H=[1, 20, 30, 80], c=[0, 200])
        es.sweep("rankine", phi=30, gamma=[60, 140], H=[3, 90], c=[0, 10, 2000], units="us")
        es.sweep("rankine", phi=30, gamma=22, H=6, c="800 kPa")
    assert not caught


US_STUDY = """
model = "layered"
outputs = ["thrust", "pressure", "water_thrust"]
[parameters]
phi = 30
gamma = 120
H = [12, 25]
water_depth = "3.048 m"
[[chart]]
y = "pressure"
select = { H = 25 }
formats = ["svg"]
[[table]]
value = "thrust"
rows = "H"
formats = ["md"]
"""


def texts_in(*files):
    return " ".join(Path(file).read_text("utf-8") for file in files)


@pytest.mark.slow
def test_us_units_from_end_to_end():
    """A run, its stored result, its chart and its table all keep US units."""
    write("us.toml", US_STUDY)
    assert CliRunner().invoke(app, "run us.toml --units us --out out").exit_code == 0
    with es.run("out/result.nc", "again") as result:
        assert result.gamma_water == 62.4
        assert result.water_depth == 10
        assert result.water_thrust.sel(H=25) == pytest.approx(62.4 * 15**2 / 2)
        with es.run(write("own.toml", f'units = "US"{US_STUDY}')) as own:
            assert_same_bits(own, result)
    written = texts_in("out/us.svg", "out/us.md")
    for unit in ("psf", "pcf", "lb/ft", "(ft)"):
        assert unit in written
    assert not re.search(r"kPa|kN|\(m\)", written)
    with (
        pytest.warns(UserWarning, match="pcf"),
        pytest.raises(es.InputError, match="different study"),
    ):
        es.run("us.toml", "out")
    with pytest.raises(es.InputError, match="--units cannot change"):
        CliRunner().invoke(app, "run out/result.nc --units si", catch_exceptions=False)


@pytest.mark.parametrize(
    "wall",
    [
        "coulomb q=250 slope=3H:1V",
        "trial_wedge c=200 water_depth=8 q=250 line_load=900 line_setback=3 strip_load=300",
        "lagging_wedge spacing=6",
        "rankine c=100",
    ],
)
@pytest.mark.slow
def test_calc_and_its_drawing_in_us_units(wall):
    line = f"calc {wall} phi=30 gamma=120 H=3.6576m --units us"
    text = CliRunner().invoke(app, f"{line} --plot wall.svg", catch_exceptions=False).stdout
    drawing = " ".join(re.findall(r"<!--(.*?)-->|$", texts_in("wall.svg")))
    drawing += " ".join(re.findall(r">([^<]+)</t", texts_in("wall.svg")))
    assert re.search(r"H +12 +ft", text)
    assert "(ft)" in drawing
    assert not re.search(r"kPa|kN|\(m\)|\d\sm\b", text + drawing)
    assert json.loads(CliRunner().invoke(app, f"{line} --json").stdout)["units"] == "us"


def test_lists_of_grades_on_the_command_line():
    write("a.toml", 'model = "coulomb"\n[parameters]\nphi = 35\ngamma = 19')
    line = "run a.toml --set slope=2H:1V,3H:1V --set H=10ft:20ft:5ft --out a"
    CliRunner().invoke(app, line, catch_exceptions=False)
    line = "table a/result.nc --out t.csv --select slope=3H:1V --select H=15ft:20ft"
    CliRunner().invoke(app, line, catch_exceptions=False)
    assert [row.split(",")[0] for row in Path("t.csv").read_text().splitlines()] == [
        "H",
        "4.572",
        "6.096",
    ]
