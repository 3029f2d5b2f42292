"""A user's own model, as a function."""

import inspect
import math
import pickle

import dask.array as da
import numba
import numpy as np
import pytest
import xarray as xr
from helpers import INVALID_INPUT, NO_SOLUTION

import earthsweep as es


def on_arrays(phi, delta=0.0, spacing_ratio=1.0):
    assert np.all(phi <= 60)
    K = np.tan(np.radians(45 - phi / 2)) ** 2 * np.cos(np.radians(delta))
    return np.where(spacing_ratio < 3, K / spacing_ratio, np.nan)


def on_points(phi, delta=0.0, spacing_ratio=1.0):
    if phi > 60:
        raise ValueError("A number out of range reached the function.")
    K = math.tan(math.radians(45 - phi / 2)) ** 2 * math.cos(math.radians(delta))
    return K / spacing_ratio if spacing_ratio < 3 else math.nan


@pytest.mark.parametrize(
    ("source", "vectorized"),
    [
        (on_arrays, True),
        (on_points, False),
        pytest.param(numba.njit(on_points), True, marks=pytest.mark.audit),
    ],
)
def test_each_kind_has_the_bits_of_evaluate_and_sees_no_bad_number(source, vectorized):
    ranges = {"spacing_ratio": {"low": 1, "high": 5}}
    model = es.model(source, parameters=ranges, vectorized=vectorized)
    f = es.function(model, ["K", "status"], "us", phi=..., delta_ratio=0.5)
    expected = es.evaluate(model, phi=[30, 35], delta_ratio=0.5, spacing_ratio=2).K.values
    for each in (f, pickle.loads(pickle.dumps(f))):
        K, status = each([30, 35, 70, 30, 30], spacing_ratio=[2, 2, 2, 6, 4])
        np.testing.assert_array_equal(K, [*expected, np.nan, np.nan, np.nan])
        assert status.tolist() == [0, 0, INVALID_INPUT, INVALID_INPUT, NO_SOLUTION]
        assert each(30, spacing_ratio=2) == (pytest.approx(expected[0], rel=1e-15), 0)
    assert list(inspect.signature(f).parameters) == ["phi", "spacing_ratio"]


def test_a_local_function_gives_lazy_labelled_outputs_of_its_own():
    @es.model(outputs={"reach": {"long_name": "reach of the wedge", "units": "m"}, "K": {}})
    def wedge(phi, H):
        return H * np.tan(np.radians(45 - phi / 2)), 0.5

    heights = xr.DataArray(da.arange(1.0, 5, chunks=2), dims="wall")
    lazy = es.function(wedge, ["reach", "K"], phi=30)(H=heights)
    reach, K = pickle.loads(pickle.dumps(lazy))
    assert reach.chunks
    assert reach.attrs["units"] == "m"
    np.testing.assert_allclose(reach, np.arange(1, 5) / math.sqrt(3))
    assert K.values.tolist() == [0.5] * 4


def test_an_output_that_is_an_argument_is_a_copy():
    def echo(kh):
        return kh

    kh = np.array([0.1, 0.2])
    assert not np.shares_memory(es.function(echo)(kh=kh), kh)


def test_an_exception_names_the_model_and_a_point():
    def fragile(phi):
        return 1 / (float(phi) - 35)

    with pytest.raises(es.RunError, match=r"At phi = 35.*fragile"):
        es.function(es.model(fragile, vectorized=False))(phi=[30, 35])
