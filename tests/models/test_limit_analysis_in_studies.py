"""limit_analysis with the other features, on a few walls that are quick to solve.

It also gets here the checks that other models pass on thousands of points.
"""

import base64
import json
import signal
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import (
    COMMAND,
    INVALID_INPUT,
    NO_SOLUTION,
    NOT_CONVERGED,
    OK,
    assert_same_bits,
    wait_until,
    write,
)
from scipy import constants
from typer.testing import CliRunner
from walls import wide_walls

import earthsweep as es
from earthsweep.calc import calculate
from earthsweep.calc_report import as_drawing
from earthsweep.cli.app import app
from earthsweep.models.catalogue import MODELS
from earthsweep.study.arguments import pointwise_study
from earthsweep.util.stopping import StoppedError, stopping_when

NAME = "limit_analysis"
LOOSE = {"tolerance": 0.5}
# Rankine's coefficients are 1/3 and 3.
SAND = {"phi": 30, "gamma": 18, "H": 4} | LOOSE
BOUNDS = ["thrust_horizontal", "thrust_horizontal_unsafe"]
SLIDING = {"side": "passive", "H": 6, "gamma": 19, "phi": 0, "c": 20, "kh": 0.25}


def assert_between_bounds(result, expected, prefix=""):
    bounds = [result[prefix + name].values for name in BOUNDS]
    assert (np.minimum(*bounds) <= np.multiply(expected, 1.0001)).all()
    assert (np.maximum(*bounds) >= np.multiply(expected, 0.9999)).all()


@pytest.fixture(scope="module")
def both_sides():
    """Rankine's wall on both sides and with two surcharges, beside a quick model."""
    define = {"W": [100, 200]}
    define["FS"] = {"formula": f"W/{NAME}_thrust_horizontal", "worst": "low"}
    define["ratio"] = {"formula": f"layered_K/{NAME}_K", "worst": "high"}
    axes = {"side": ["active", "passive"], "q": [0, 9]}
    return es.sweep([NAME, "layered"], define=define, progress=False, **axes, **SAND)


def test_formulas_read_the_bounds(both_sides):
    assert_between_bounds(both_sides, [[48, 60], [432, 540]], f"{NAME}_")
    safe = both_sides[f"{NAME}_thrust_horizontal"]
    assert (both_sides.FS == both_sides.W / safe).all()
    assert (both_sides.ratio == both_sides.layered_K / both_sides[f"{NAME}_K"]).all()


def test_a_point_has_the_same_bits_alone_and_on_one_thread(both_sides):
    alone = es.evaluate(NAME, side="active", q=9, workers=1, **SAND)
    for name, variable in alone.data_vars.items():
        assert both_sides[f"{NAME}_{name}"].sel(side="active", q=9).item() == variable.item()


def test_the_envelope_takes_each_bounds_own_worst_and_the_widest_gap(both_sides):
    result = both_sides.copy(deep=True)
    # Each is made worst in the case that does not govern the safe bound.
    result[f"{NAME}_thrust_horizontal_unsafe"][...] = [[47, 46], [700, 600]]
    result[f"{NAME}_gap"][...] = [[0.3, 0.1], [0.2, 0.4]]
    worst = es.envelope(result, "q")
    safe = result[f"{NAME}_thrust_horizontal"].values
    assert worst[f"{NAME}_thrust_horizontal"].values.tolist() == [safe[0, 1], safe[1, 0]]
    assert worst[f"{NAME}_thrust_horizontal_unsafe"].values.tolist() == [47, 600]
    assert worst[f"{NAME}_gap"].values.tolist() == [0.3, 0.4]


def test_a_users_own_gap_keeps_its_direction_in_the_envelope():
    define = {"gap": {"formula": "phi/K", "worst": "low"}}
    result = es.sweep("coulomb", phi=[30, 35], define=define)
    assert es.envelope(result, "phi").gap == result.gap.min()


@pytest.mark.slow
def test_charts_tables_and_the_explorer(both_sides):
    figure = es.chart(both_sides, "chart.png", x="q", y=BOUNDS, column="side")
    drawn = {tuple(line.get_ydata()) for line in figure.axes[0].lines}
    assert {tuple(both_sides[f"{NAME}_{name}"].values[0]) for name in BOUNDS} <= drawn
    es.chart(both_sides, "page.html", x="q", y=f"{NAME}_gap")
    page = Path("page.html").read_text("utf-8")
    data, _ = json.JSONDecoder().raw_decode(page, page.index('{"title": '))
    planes = zlib.decompress(base64.b64decode(data["outputs"][0]["values"]["deflated"]))
    gaps = np.frombuffer(planes, "u1").reshape(8, -1).T.copy().view("<f8")
    assert sorted(gaps.ravel()) == sorted(both_sides[f"{NAME}_gap"].values.ravel())
    path = es.table(both_sides, "table.csv", value=f"{NAME}_gap", envelope="q")
    table = pd.read_csv(path, encoding="utf-8-sig")
    np.testing.assert_allclose(table[f"{NAME}_gap"], both_sides[f"{NAME}_gap"].max("q"))


def test_a_wall_in_us_units_is_the_same_wall():
    foot = constants.foot
    pound = constants.lbf / 1000
    sizes = {"m": foot, "kPa": pound / foot**2, "kN/m3": pound / foot**3, "kN/m": pound / foot}
    wall = SAND | {"c": 2, "q": 10, "water_depth": 3, "gamma_sat": 20, "gamma_water": 9.81}
    parameters = MODELS[NAME].parameters
    in_us = {name: x / sizes.get(parameters[name].units, 1) for name, x in wall.items()}
    si = es.evaluate(NAME, **wall)
    us = es.evaluate(NAME, units="us", **in_us)
    assert us.thrust_horizontal_unsafe.units == "lb/ft"
    for name, variable in si.data_vars.items():
        assert us[name].item() * sizes.get(variable.units, 1) == pytest.approx(variable.item())


def test_a_table_of_walls_with_a_refused_one_and_one_that_slides():
    walls = "wall,phi,c,delta,kh\nA,30,0,0,0\nB,20,0,30,0\nC,0,10,0,0.4\nD,30,0,0,0\n"
    result = es.sweep(NAME, cases=write("walls.csv", walls), gamma=18, H=4, **LOOSE)
    assert result.status.values.tolist() == [OK, INVALID_INPUT, NO_SOLUTION, OK]
    assert_between_bounds(result.isel(case=[0, 3]), 48)
    assert result.drop_vars("status").isel(case=[1, 2]).to_array().isnull().all()


def test_a_boreholes_layers_below_the_heel_count(caplog):
    log = "hole,thickness,phi,c,gamma,OCR\nfirm,6,30,0,18,4\nsoft,4.2,30,0,18,1\nsoft,2,0,8,18,1\n"
    options = {
        "strata": write("log.csv", log),
        "H": 4,
        "side": "passive",
        "delta": 20,
        "tolerance": 0.15,
    }
    with pytest.warns(es.InputWarning, match="OCR"):
        result = es.sweep([NAME, "layered"], **options)
    assert result.layered_thrust_horizontal[0] == pytest.approx(result.layered_thrust_horizontal[1])
    assert result[f"{NAME}_thrust_horizontal_unsafe"][1] < result[f"{NAME}_thrust_horizontal"][0]
    # The first model takes no OCR, but the second still gets it.
    assert result.OCR_1.values.tolist() == [4, 1]
    assert f"{NAME} counts the soil down to 2 H" in caplog.text


@pytest.mark.parametrize("deep", [{"water_depth": 8}, {"thickness_1": 8, "c_2": 5}])
def test_what_lies_under_the_box_draws_a_warning_unless_the_ground_falls(deep):
    with pytest.warns(es.InputWarning, match="less than 2 H down"):
        pointwise_study(NAME, SAND | deep)
    assert pointwise_study(NAME, SAND | deep | {"slope": -10}).warnings == ()


def test_monte_carlo_is_allowed_and_the_rest_refused():
    uncertain = SAND | {"phi": {"distribution": "uniform", "low": 28, "high": 36}}
    result = es.sweep(NAME, sampling={"method": "monte_carlo", "n": 2}, **uncertain)
    assert_between_bounds(result, 144 * np.tan(np.radians(45 - result.phi.values / 2)) ** 2)
    assert result.K_mean == pytest.approx(result.K.mean())
    for method in ("sobol", "morris"):
        with pytest.raises(es.InputError, match="whenever the mesh changes"):
            es.sweep(NAME, sampling={"method": method, "n": 8}, **uncertain)
    question = {"parameter": "kh", "output": "K", "value": 0.4, "low": 0, "high": 0.3}
    with pytest.raises(es.InputError, match="whenever the mesh changes"):
        es.sweep(NAME, solve=question, **SAND)


def test_calc_prints_json_with_each_walls_reason():
    settings = ["phi=0", "c=10,60", "kh=0.4", "gamma=18", "H=4", "tolerance=0.5"]
    done = CliRunner().invoke(app, ["calc", NAME, *settings, "--json"], catch_exceptions=False)
    slides, holds = json.loads(done.stdout)
    assert slides["gap"] is None
    assert "slides by itself" in slides["reason"]
    assert holds["thrust_horizontal_unsafe"] <= holds["thrust_horizontal"]


def test_the_model_stops_when_it_is_told_to():
    with stopping_when(lambda: True), pytest.raises(StoppedError):
        es.evaluate(NAME, **SAND)


def texts_of(figure):
    return " ".join(text.get_text() for axes in figure.axes for text in axes.texts)


@pytest.mark.slow
def test_the_drawing_shows_rankines_plane_and_both_bounds(monkeypatch):
    """The drawing is made without the solver, from what the calculation has kept."""
    calculation = calculate(NAME, SAND | {"tolerance": 0.02})
    monkeypatch.delattr("earthsweep.models.limit_analysis.solve")
    figure = as_drawing(calculation)
    section = figure.axes[0]
    (image,) = section.images
    shear = image.get_array()
    left, right, bottom, top = image.get_extent()
    x = np.linspace(left, right, shear.shape[1])
    y = np.linspace(bottom, top, shear.shape[0])[:, np.newaxis]
    # No soil shears below the plane that rises at 60 degrees from the heel.
    is_below = y < -4.3 + np.sqrt(3) * (x - 0.1)
    assert shear.max() >= 1
    assert shear[is_below].sum() < 0.02 * shear.sum()
    (arrows,) = section.collections
    assert np.median(arrows.U) < 0
    assert np.median(arrows.V) < 0
    for name, word in zip(BOUNDS, ("safe", "unsafe"), strict=True):
        assert f" {word} bound: {calculation.outputs[name]:.4g} kN/m" in texts_of(figure)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("wall", "mechanisms"), [(SLIDING, 1), (SAND | {"c": 90}, 0), (SAND | {"delta": 40}, 0)]
)
def test_a_wall_without_a_thrust_is_drawn_without_bounds(wall, mechanisms):
    figure = as_drawing(calculate(NAME, wall))
    assert len(figure.axes[0].images) == mechanisms
    assert "bound:" not in texts_of(figure)


@pytest.mark.audit
@pytest.mark.filterwarnings("ignore::earthsweep.InputWarning")
def test_walls_from_all_the_stated_ranges_have_a_value_or_a_flag():
    # Few, because such walls often go on to the largest mesh.
    walls = {name: x[2:5] for name, x in wide_walls(MODELS[NAME], 16, seed=1).items()}
    result = es.evaluate(NAME, outputs=MODELS[NAME].outputs, **(walls | LOOSE))
    assert (result.status != NOT_CONVERGED).all()
    assert (result.status < NO_SOLUTION).any()
    for name in MODELS[NAME].outputs:
        np.testing.assert_array_equal(np.isfinite(result[name]), result.status < NO_SOLUTION, name)


@pytest.mark.audit
@pytest.mark.parametrize(("how", "store"), [(signal.SIGINT, "netcdf"), (signal.SIGKILL, "zarr")])
def test_a_run_that_is_ended_resumes_to_the_same_bits(how, store):
    wall = SAND | {"phi": list(range(26, 32))}
    settings = "".join(f"{name} = {value}\n" for name, value in wall.items())
    study = write("study.toml", f'model = "{NAME}"\n[parameters]\n{settings}')
    line = [*COMMAND, "run", study, "--out", "out", "--format", store, "--workers", "2"]

    def hear_interrupts():
        # A shell starts a background job, and so its children, with SIGINT ignored.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(line, stderr=subprocess.DEVNULL, preexec_fn=hear_interrupts) as process:
        wait_until(lambda: any(Path("out").glob(".parts/*/*.npz")))
        process.send_signal(how)
    assert process.returncode != 0
    done = subprocess.run(line, capture_output=True, text=True, check=True)
    assert "Resuming" in done.stderr
    with es.open("out") as result:
        assert_same_bits(result.load(), es.sweep(NAME, **wall))
