"""A model as a function gives what `evaluate` gives, and says what is wrong with a call."""

import inspect
import pickle
import pydoc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from helpers import INVALID_INPUT, NO_SOLUTION
from hypothesis import given, settings
from hypothesis import strategies as st
from walls import wide_walls

import earthsweep as es
from earthsweep.functions import computation
from earthsweep.models.catalogue import MODELS

QUICK_MODELS = [name for name, model in MODELS.items() if not model.is_slow]
LAYERS = {"H": 20, "thickness_1": 8, "phi_1": 30, "gamma": 120, "c_2": "10 kPa"}
ignoring_warnings = pytest.mark.filterwarnings("ignore::earthsweep.InputWarning")


def assert_same_bits(ours, theirs):
    np.testing.assert_array_equal(ours, np.asarray(theirs), strict=True)


@ignoring_warnings
@pytest.mark.parametrize("name", QUICK_MODELS)
def test_every_output_of_every_model_has_the_bits_of_evaluate(name):
    model = MODELS[name]
    walls = wide_walls(model, 12)
    outputs = [x for x in model.outputs if not model.lacking(x, walls)] + ["status", "reason"]
    expected = es.evaluate(name, outputs=outputs, **walls)
    f = es.function(name, outputs)
    for output, values in zip(outputs, f(**walls), strict=True):
        assert_same_bits(values, expected[output])
    for point in range(3):
        wall = {x: np.broadcast_to(values, 12)[point].item() for x, values in walls.items()}
        for output, value in zip(outputs, f(**wall), strict=True):
            assert_same_bits(value, expected[output][point])


@pytest.mark.audit
def test_limit_analysis_has_the_bits_of_evaluate_and_solves_no_invalid_wall():
    fixed = {"H": 5, "gamma": 18, "thickness_1": 2, "phi_1": 30, "tolerance": 0.5}
    thrust, status = es.function("limit_analysis", ["thrust", "status"], **fixed)(phi_2=[35, 99])
    assert thrust[0] == es.evaluate("limit_analysis", phi_2=35, **fixed).thrust
    assert status[1] == INVALID_INPUT


@ignoring_warnings
@settings(max_examples=40)
@given(st.lists(st.floats(-5, 65) | st.floats(), min_size=1, max_size=4), st.floats(-0.1, 1))
def test_a_bad_number_spoils_only_its_own_point(phis, kh):
    f = es.function("mononobe_okabe", ["K", "status"], delta_ratio=0.5)
    K, status = f(phi=np.array(phis)[:, np.newaxis], kh=[kh, 0.1])
    for (row, column), found in np.ndenumerate(K):
        wall = {"phi": phis[row], "kh": [kh, 0.1][column]}
        try:
            result = es.evaluate("mononobe_okabe", delta_ratio=0.5, **wall)
            expected = (result.K.item(), result.status.item())
        except es.InputError:
            expected = (np.nan, INVALID_INPUT)
        np.testing.assert_equal((found, status[row, column]), expected)
        np.testing.assert_equal(f(**wall), expected)


def test_layers_words_ratios_and_us_units_give_a_profile():
    fixed = LAYERS | {"delta_ratio": 0.5, "depth_ratio": [0.2, 0.9], "units": "us"}
    varying = {"phi_2": np.array([[28.0], [34.0]]), "side": ["active", "At rest", "passive"]}
    pressure = es.function("layered", "pressure", **fixed)(**varying)
    assert pressure.shape == (2, 3, 2)
    assert_same_bits(
        pressure, es.evaluate("layered", outputs="pressure", **fixed, **varying).pressure
    )


def test_nan_is_invalid_even_where_a_table_could_leave_the_value_out():
    f = es.function("layered", ["pressure", "status"], H=5, phi=30, gamma=18)
    pressure, status = f(water_depth=[2, np.nan])
    assert status.tolist() == [0, INVALID_INPUT]
    assert np.isnan(pressure).all(axis=-1).tolist() == [False, True]


def test_sizes_whole_numbers_and_masks_are_checked_point_by_point():
    f = es.function("micro_layer", "status", phi=30, gamma=18)
    assert f(H=[5, 0, 1e-40, 1e40], layers=20).tolist() == [0] + 3 * [INVALID_INPUT]
    assert f(H=5, layers=20.5) == INVALID_INPUT
    assert f(H=np.ma.array([5, 6], mask=[False, True]), layers=20).tolist() == [0, INVALID_INPUT]


def test_a_wall_without_a_solution_is_told_from_an_invalid_one():
    f = es.function("mononobe_okabe", "status", phi=30)
    assert f(kh=[0.9, -1]).tolist() == [NO_SOLUTION, INVALID_INPUT]


def test_no_points_give_no_values():
    assert es.function("coulomb")(phi=np.empty((0, 3)), kh=[0, 0.1, 0.2]).shape == (0, 3)
    assert es.function("coulomb")(phi=[]).shape == (0,)


def test_pieces_give_the_same_as_the_whole(monkeypatch):
    walls = {"phi": np.linspace(20, 70, 11)[:, np.newaxis], "kh": np.linspace(0, 0.3, 7)}
    whole = es.function("coulomb", ["K", "status"])(**walls)
    for points in (3, 20):
        monkeypatch.setattr(computation, "_WORKING_BYTES", 16 * points)
        np.testing.assert_equal(es.function("coulomb", ["K", "status"])(**walls), whole)


def test_results_are_the_callers_own():
    f = es.function("zhang_song", "R", phi=30, gamma=18, H=5, displacement_passive=0.2)
    first = f(displacement=np.array([0.01, 0.02]))
    kept = first.copy()
    f(displacement=np.array([0.03, 0.04]))
    assert_same_bits(first, kept)


def test_a_fixed_array_is_copied_and_broadcasts_with_each_call():
    kh = np.array([0, 0.1])
    f = es.function("coulomb", kh=kh)
    kh[:] = 0.2
    assert_same_bits(f(phi=30), es.evaluate("coulomb", phi=30, kh=[0, 0.1]).K)


def test_series_are_paired_by_their_index():
    phi, kh = pd.Series([30.0, 40.0], ["a", "b"]), pd.Series([0.2, 0.0], ["b", "a"])
    f = es.function("coulomb")
    assert_same_bits(f(phi=phi, kh=kh), f(phi=[30, 40], kh=[0, 0.2]))


def test_a_need_that_depends_on_the_values_is_checked_at_every_call():
    f = es.function("zhang_song", phi=30, displacement_active=0.01)
    assert f(displacement=-0.01) == pytest.approx(1 / 3)
    assert np.isnan(f(displacement=np.nan))
    with pytest.raises(es.InputError, match="needs displacement_passive"):
        f(displacement=0.01)
    submerged = es.function("layered", "thrust", phi=30, H=6, gamma_sub=10)
    assert submerged(water_depth=0) == pytest.approx(60)
    with pytest.raises(es.InputError, match="needs gamma"):
        submerged(water_depth=2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"phii": 30}, "Did you mean 'phi'"),
        ({"phi": 90}, "phi = 90 is out of range"),
        ({"kh": [0, np.nan]}, "kh = nan is out of range"),
        ({"outputs": "Kk"}, "Unknown output"),
        ({"outputs": ["K", "k"]}, "listed twice"),
        ({"delta": ..., "delta_ratio": 0.5}, "not both"),
        ({"units": "metric"}, "Unknown units"),
        ({"side": "at_rest"}, "side = 'at_rest'"),
        ({"kv": {"formula": "kh/2"}}, "only a sweep or a study"),
        ({"model": ["coulomb", "slip_line"]}, "one model"),
        ({"model": "layered", "depth_ratio": 0.5}, "no effect without pressure"),
    ],
)
def test_a_wrong_function_is_refused_at_once(options, message):
    with pytest.raises(es.InputError, match=message):
        es.function(**{"model": "coulomb"} | options)


@pytest.mark.parametrize(
    ("by_position", "by_name", "message"),
    [
        ([], {}, "needs phi"),
        ([30], {"kvv": 0}, "Did you mean 'kv'"),
        ([30], {"kh": 0.2}, "kh is fixed"),
        ([30], {"phi": 30}, "given twice"),
        ([30], {"Phi": 30}, "given twice"),
        ([30, 10], {}, "takes phi by position"),
        ([30], {"delta": 10, "delta_ratio": 0.5}, "not both"),
        ([30], {"side": "pasive"}, "Did you mean 'passive'"),
        ([30], {"c": 5}, "not a parameter of mononobe_okabe"),
        ([True], {}, "not a number"),
        ([None], {}, "not a number"),
        ([30 + 1j], {}, "not a number"),
        ([[30, 35]], {"delta": [0, 5, 10]}, r"phi \(2,\), delta \(3,\)"),
    ],
)
def test_a_wrong_call_is_refused(by_position, by_name, message):
    f = es.function("coulomb", phi=..., kh=0.1)
    f(30)
    with pytest.raises(es.InputError, match=message):
        f(*by_position, **by_name)


def test_what_a_model_or_an_output_lacks_is_named():
    with pytest.raises(es.InputError, match=r"thrust of mononobe_okabe needs H"):
        es.function("coulomb", "thrust", gamma=18)(phi=30)
    with pytest.raises(es.InputError, match="needs phi_2"):
        es.function("layered", units="us", **LAYERS)(q=np.nan)
    with pytest.raises(es.InputError, match="same in every call"):
        es.function("layered", "pressure")(phi=30, gamma=18, H=5, depth_ratio=0.5)
    with pytest.raises(es.InputError, match="active only"):
        es.function("micro_layer", phi=30, gamma=18, H=5)(side="passive")


def test_idle_and_doubtful_inputs_are_warned_of_once():
    f = es.function("coulomb")
    with pytest.warns(es.InputWarning, match="kv_ratio has no effect"):
        f(phi=30, kv_ratio=0.5)
    with pytest.warns(es.InputWarning, match="looks like radians"):
        f(phi=0.5)
    with pytest.warns(es.InputWarning, match="looks like radians"):
        f(phi=[0.5, 0.6], gamma=1, H=1)
    with pytest.warns(es.InputWarning, match="looks like pcf"):
        es.function("coulomb", gamma=120)
    # Any other warning fails the test. A later call may shake the wall, so kv_ratio is not idle.
    f(phi=0.5)
    f(phi=30, kv_ratio=0.5, kh=0, slope="2 deg")


def test_the_signature_and_the_help_list_the_open_parameters():
    f = es.function("layered", ["thrust", "status"], "us", kh=..., H=20, delta_ratio=0.5)
    parameters = inspect.signature(f).parameters
    assert next(iter(parameters)) == "kh"
    assert parameters["side"].default == "active"
    assert "phi_20" in parameters
    assert {"H", "delta", "delta_ratio"}.isdisjoint(parameters)
    text = pydoc.render_doc(f)
    for words in ("cohesion (psf)", "phi_i", "thrust (lb/ft)", "H = 20.0"):
        assert words in text


def test_the_defaults_of_the_signature_are_the_functions():
    f = es.function("coulomb", "thrust", delta=10, gamma=18, H=5)
    bound = inspect.signature(f).bind(phi=30)
    bound.apply_defaults()
    assert f(**bound.arguments) == f(phi=30)


def test_a_pickle_keeps_a_table_whose_file_has_gone(tmp_path):
    readings = tmp_path / "readings.csv"
    readings.write_text("depth (m),deflection (mm)\n0,8\n2.5,5\n5,1\n")
    fixed = {"deflection": readings, "displacement_active": 0.01, "gamma": 18, "H": 5}
    expected = es.evaluate("micro_layer", phi=30, **fixed).thrust
    pickled = pickle.dumps(es.function("micro_layer", "thrust", phi=..., **fixed))
    readings.unlink()
    assert pickle.loads(pickled)(30) == expected


def test_threads_share_a_function():
    f = es.function("coulomb", "thrust", phi=..., kh=0.1, gamma=18, H=5)
    jobs = [np.linspace(25, 30 + n / 20, 3000) if n % 2 else 30 + n / 20 for n in range(300)]
    with ThreadPoolExecutor(6) as pool:
        results = list(pool.map(f, jobs))
    for phi, thrust in zip(jobs, results, strict=True):
        assert_same_bits(thrust, f(phi))
