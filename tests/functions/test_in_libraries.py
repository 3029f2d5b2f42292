"""A model as a function, inside SciPy, xarray and dask."""

import pickle

import dask
import dask.array as da
import numpy as np
import pytest
import xarray as xr
from helpers import INVALID_INPUT
from scipy import optimize

import earthsweep as es

PHI = xr.DataArray([25.0, 30, 35, 40], {"soil": ("soil", [*"abcd"], {"note": "kept"})}, "soil")
KH = xr.DataArray([0, 0.1, 0.2], dims="quake", attrs={"long_name": "not the output's"})


def refusing(*arguments, **options):
    raise AssertionError("Something was computed too soon.")


def test_brentq_finds_rankines_friction_angle():
    K = es.function("mononobe_okabe")
    assert optimize.brentq(lambda phi: K(phi=phi) - 1 / 3, 10, 50) == pytest.approx(30)


def test_an_optimiser_finds_the_wall_friction_of_least_thrust():
    K = es.function("mononobe_okabe", delta=..., phi=35)
    found = optimize.minimize_scalar(K, bounds=(0, 35))
    deltas = np.linspace(0, 35, 3501)
    assert found.x == pytest.approx(deltas[K(deltas).argmin()], abs=0.01)


def test_curve_fit_reads_the_signature_and_recovers_the_soil():
    kh = np.linspace(0, 0.3, 7)
    measured = es.evaluate("mononobe_okabe", phi=33, delta=12, kh=kh).K
    K = es.function("mononobe_okabe", kh=..., phi=..., delta=...)
    found, _ = optimize.curve_fit(K, kh, measured, bounds=([25, 0], [45, 20]), gtol=1e-14)
    assert found == pytest.approx([33, 12], abs=1e-3)


def test_data_arrays_give_data_arrays_with_units():
    fixed = {"units": "us", "gamma": 120, "H": 20, "depth_ratio": [0.5, 1], "delta": [0, 5, 10]}
    outputs = ["thrust", "pressure", "status", "reason"]
    expected = es.evaluate("layered", outputs=outputs, phi=PHI, kh=KH, **fixed)
    results = es.function("layered", outputs, **fixed)(phi=PHI, kh=KH)
    for name, result in zip(outputs, results, strict=True):
        assert result.name == name
        assert result.variable.equals(expected[name].variable.transpose(*result.dims))
        assert result.attrs["units"] == expected[name].attrs["units"]
        assert result.attrs["long_name"] == expected[name].attrs["long_name"]
    assert results[1].dims == ("soil", "quake", "depth_ratio")
    assert results[1].depth_ratio.values.tolist() == [0.5, 1]
    assert results[0].soil.attrs == {"note": "kept"}


def test_labels_that_differ_are_refused_and_a_foreign_unit_is_warned_of():
    f = es.function("coulomb", "thrust", gamma=18)
    with pytest.raises(es.InputError, match="do not line up"):
        f(phi=PHI, H=PHI[::-1] / 5)
    with pytest.raises(es.InputError, match="do not line up"):
        f(phi=PHI, H=np.full((2, 4), 5.0))
    with pytest.warns(es.InputWarning, match="units = 'ft'"):
        f(phi=PHI, H=xr.DataArray(20.0, attrs={"units": "ft"}))


def test_pints_quantities_are_converted():
    registry = pytest.importorskip("pint").UnitRegistry()
    f = es.function("coulomb", "thrust", phi=30, gamma=18)
    assert f(H=10 * registry.ft) == f(H=3.048)


def test_a_dask_backed_grid_stays_lazy():
    f = es.function("layered", ["thrust", "pressure", "status"], gamma=18, H=5, q=KH + 10)
    phi = PHI.where(PHI != 30)
    with dask.config.set(scheduler=refusing):
        lazy = f(phi=phi.chunk(2), kh=KH.chunk(1), c=PHI.chunk(3) / 10, side="active")
        with pytest.raises(es.InputError, match="Did you mean 'kh'"):
            f(phi=phi.chunk(2), khh=0.1)
    assert all(result.chunks for result in lazy)
    assert lazy[2].dtype == np.uint8
    expected = f(phi=phi, kh=KH, c=PHI / 10)
    # A worker gets the tasks by pickle.
    for result, in_memory in zip(pickle.loads(pickle.dumps(lazy)), expected, strict=True):
        xr.testing.assert_identical(result.compute(), in_memory)
    assert (expected[2].sel(soil="b") == INVALID_INPUT).all()


def test_bare_dask_arrays_stay_lazy_and_two_functions_do_not_mix():
    phi = da.linspace(25, 45, 9, chunks=4)
    functions = [es.function("coulomb", delta=delta) for delta in (0, 10)]
    with dask.config.set(scheduler=refusing):
        lazy = [f(phi=phi[:, np.newaxis], kh=[0, 0.1]) for f in functions]
    for f, result in zip(functions, dask.compute(*lazy), strict=True):
        np.testing.assert_array_equal(result, f(phi=np.array(phi)[:, np.newaxis], kh=[0, 0.1]))


def test_apply_ufunc_and_map_blocks_call_it_by_position():
    expected = es.evaluate("coulomb", phi=PHI, kh=KH, delta=10).K.values
    f = es.function("coulomb", phi=..., kh=...)
    applied = xr.apply_ufunc(f, PHI.chunk(2), KH, kwargs={"delta": 10}, dask="parallelized")
    np.testing.assert_array_equal(applied, expected)
    mapped = da.map_blocks(f, da.from_array(PHI.values, 2), 0.1, delta=10)
    np.testing.assert_array_equal(mapped, expected[:, 1])


@pytest.mark.audit
@pytest.mark.slow
def test_a_lazy_grid_is_computed_by_other_processes():
    from distributed import Client

    f = es.function("coulomb", delta_ratio=0.5)
    with Client(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None):
        result = f(phi=PHI.chunk(1), kh=KH).compute()
    xr.testing.assert_identical(result, f(phi=PHI, kh=KH))
