"""A variable's role comes from its attributes, whatever its name reads like."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import ROOT

import earthsweep as es

WALL = {"phi": 30, "gamma": 18, "H": 6}
AWKWARD = ["layered_thrust", "layered_K", "failed_sliding", "pressure_ratio", "K_mean", "status_2"]


def with_formula(name):
    define = {name: {"formula": "400 - thrust", "worst": "low"}}
    return es.sweep("layered", define=define, kh=[0.1, 0.2], q=[0, 10], **WALL)


@pytest.mark.parametrize("name", AWKWARD)
def test_a_formula_keeps_its_own_worst_case(name):
    result = with_formula(name)
    worst = es.envelope(result, "kh")
    np.testing.assert_array_equal(worst[name], result[name].min("kh"))
    np.testing.assert_array_equal(worst.thrust, result.thrust.max("kh"))
    np.testing.assert_array_equal(worst.thrust_height, result.thrust_height.sel(kh=0.2))


@pytest.mark.parametrize("name", AWKWARD)
def test_a_formula_is_shown_under_its_own_name(name):
    result = with_formula(name)
    assert name in pd.read_csv(es.table(result, "tidy.csv"))
    es.table(result, "one.csv", value="thrust", rows="kh", columns="q")
    assert len(pd.read_csv("one.csv", comment="#")) == 2
    (axes,) = es.chart(result, x="kh", y=name, select={"q": 0}).axes
    np.testing.assert_array_equal(axes.lines[0].get_ydata(), result[name].sel(q=0))


def test_roles_are_read_from_a_file_that_was_stored_without_them():
    with xr.open_dataset(ROOT / "tests/stored/format_2/formulas/result.nc") as result:
        worst = es.envelope(result, "kh")
        np.testing.assert_array_equal(worst.layered_thrust, result.layered_thrust.min("kh"))
        assert "failed_sliding" in pd.read_csv(es.table(result, "tidy.csv"))


@pytest.mark.parametrize("name", ["design_status", "failed_share_2", "layered_thrust"])
def test_an_added_variable_is_no_status_and_no_output(name):
    result = es.sweep("layered", kh=[0.1, 0.2], **WALL)
    result[name] = 400 - result.thrust
    result[name].attrs["worst"] = "low"
    assert es.envelope(result, "kh")[name] == result[name].min()
    table = pd.read_csv(es.table(result, "tidy.csv"))
    np.testing.assert_allclose(table[name], result[name])


def test_an_added_variable_with_an_outputs_name_is_taken_for_it_with_a_warning():
    result = es.sweep("coulomb", phi=30, kh=[0.1, 0.2])
    result["thrust"] = 324 * result.K
    with pytest.warns(es.InputWarning, match="takes it for the thrust"):
        assert es.envelope(result, "kh").thrust == result.thrust.max()


def test_a_test_of_the_status_or_a_multiple_of_an_input_borrows_no_label():
    result = es.sweep("coulomb", phi=[30, 35], kh=0.65)
    result["bad"] = result.status > 2
    result["double"] = 2 * result.phi
    assert pd.read_csv(es.table(result, "tidy.csv")).bad.tolist() == [True, False]
    assert es.chart(result, x="phi", y="double").axes[0].get_ylabel() == "Double"


def test_a_label_with_a_parameters_name_stays_a_label():
    phi = xr.DataArray([30, 35], dims="site", coords={"R": ("site", [7, 8])})
    table = pd.read_csv(es.table(es.evaluate("coulomb", phi=phi), "tidy.csv"))
    assert table.R.tolist() == [7, 8]


@pytest.mark.parametrize("outputs", [["K", "K_code"], ["K_code"], ["K_code", "thrust"]])
@pytest.mark.parametrize("side", ["active", "passive"])
def test_the_codes_coefficient_comes_from_the_case_that_governs_K(outputs, side):
    wall = {"phi": 35, "delta_ratio": 0.5, "kh": [0.1, 0.2], "kv_ratio": [-0.5, 0.5], "side": side}
    wall |= {"gamma": 18, "H": 5}
    both = es.sweep("coulomb", outputs=["K", "K_code"], **wall)
    governs = both.K.argmax("kv_ratio") if side == "active" else both.K.argmin("kv_ratio")
    expected = both.K_code.isel(kv_ratio=governs)
    result = es.sweep("coulomb", outputs=outputs, **wall)
    worst = es.envelope(result, "kv_ratio")
    np.testing.assert_array_equal(worst.K_code, expected)
    assert set(worst.data_vars) == set(result.data_vars)
    table = es.table(result, "K.csv", value="K_code", envelope="kv_ratio")
    np.testing.assert_allclose(pd.read_csv(table).K_code, expected, rtol=1e-14)


@pytest.mark.parametrize("units", ["days since casting", "days", "hours"])
def test_a_users_unit_is_never_taken_for_a_time(units):
    define = {"age": {"value": [7, 28], "units": units}, "x": {"formula": "K*age", "units": units}}
    result = es.sweep("coulomb", phi=30, define=define)
    result.to_netcdf("saved.nc")
    again = xr.load_dataset("saved.nc", decode_timedelta=True)
    assert again.age.values.tolist() == [7, 28]
    assert again.x.dtype == float
    assert len(pd.read_csv(es.table(again, "x.csv", select={"age": f"7 {units}"}))) == 1
    assert f"age ({units})" in es.table(again, "x.md", value="x", rows="age").read_text()


def test_statistics_of_an_input_go_last_in_a_table_and_leave_an_envelope():
    phi = {"distribution": "uniform", "low": 28, "high": 34}
    sampling = {"method": "monte_carlo", "n": 64, "keep_samples": False}
    define = {"loose": {"formula": "phi < 30 + 10*kh"}}
    result = es.sweep("coulomb", define=define, sampling=sampling, phi=phi, kh=[0, 0.1])
    columns = list(pd.read_csv(es.table(result, "tidy.csv")))
    assert columns[-7:-4] == ["analysis_status", "notes", "loose_quantile"]
    assert all(name.startswith("loose_") for name in columns[-5:])
    assert "loose_mean" not in es.envelope(result, "kh")
    worst = pd.read_csv(es.table(result, "worst.csv", envelope="kh"))
    np.testing.assert_allclose(worst.K_mean, result.K_mean.max())
