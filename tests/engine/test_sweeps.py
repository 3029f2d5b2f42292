import itertools
import tomllib

import numpy as np
import pytest
import xarray as xr
from helpers import assert_same_bits, one, quick_models
from walls import wide_walls

import earthsweep as es
from earthsweep.engine import block_size
from earthsweep.kernels import status
from earthsweep.models.catalogue import MODELS

WALL = {"phi": np.linspace(20, 45, 7), "delta": [0, 12, 25], "batter": [-10, 0, 15]}
WALL |= {"slope": [-25, 0, 10], "kh": np.linspace(0, 0.5, 11), "kv": np.linspace(-0.1, 0.1, 7)}
SIDES, SIZE = {"side": ["active", "passive"]}, {"gamma": 18, "H": [3, 6]}
GRIDS = {
    "trial_wedge": SIDES
    | SIZE
    | {"phi": WALL["phi"], "kh": WALL["kh"], "c": [0, 12], "slope": [-10, 0, 15]}
    | {"slope_height": 2, "water_depth": [1, 9], "line_load": [0, 30], "line_setback": 2},
    "layered": {"side": ["active", "passive", "at_rest"], "method": ["coulomb", "slip_line"]}
    | SIZE
    | {"phi_1": WALL["phi"], "thickness_1": [0, 2], "phi_2": [0, 30], "c_2": [0, 20]}
    | {"kh": [0, 0.1], "water_depth": [1, 9], "delta_ratio": 0.5},
    "limit_analysis": {"phi": 30, "gamma": 18, "H": 6, "tolerance": 0.5},
    "rigid_wall": {"phi": WALL["phi"], "kh": WALL["kh"], "increment": ["elastic", "wood"]}
    | SIZE
    | {"backfill_length": [1, 5, 99]},
    "mononobe_okabe": SIDES | SIZE | WALL | {"q": 5},
    "log_spiral": WALL,
    "zhang_song": {"R": [-1, 0.5, 2, 3], "rule": ["interpolated", "mobilised"]}
    | WALL
    | {"kv": 0}
    | SIZE,
    "slip_line": SIDES | WALL | {"kv": [0, 0.1]},
    "characteristics": SIDES
    | SIZE
    | {"phi": WALL["phi"], "kh": WALL["kh"], "c": [0, 10], "delta_ratio": [-1, 0, 0.6]},
    "stress_fan": SIDES | WALL,
    "unified_rankine": SIDES
    | SIZE
    | {"phi": WALL["phi"], "c": [0, 10, 40], "b": np.linspace(0, 1, 9)},
    "planar_wedge": WALL | SIZE | {"c": [0, 15]},
    "lagging_wedge": {"phi": WALL["phi"], "kh": WALL["kh"], "c": [0, 1, 9], "spacing": [1, 2, 3]}
    | SIZE,
    "nonlinear_upper_bound": {"m": [1, 1.3, 2], "c": [10, 25], "kh": WALL["kh"], "sigma_t": 30}
    | SIZE,
    "micro_layer": {"phi": [20, 30], "c": [0, 9], "delta": [0, 12], "shape": ["bulge", "uniform"]}
    | SIZE,
}


@pytest.mark.parametrize("model", quick_models())
@pytest.mark.filterwarnings("ignore:.*no effect in this study")
def test_the_same_bits_however_it_is_computed(model, monkeypatch):
    """The cutting into blocks, and how those are run, do not change a bit."""
    grid = GRIDS[model]
    expected = es.sweep(model, workers=1, **grid)
    assert_same_bits(es.sweep(model, workers=2, **dict(reversed(grid.items()))), expected)

    points = expected.stack(point=list(expected.K.dims)).reset_index("point")
    points = points.isel(point=np.random.default_rng(0).permutation(points.sizes["point"]))
    assert_same_bits(es.evaluate(model, **{name: points[name].values for name in grid}), points)
    first = {name: points[name].values.flat[0] for name in grid}
    assert_same_bits(es.evaluate(model, **first), points.isel(point=0))

    cost = (
        expected.K.size
        / 23
        * MODELS[model].seconds_per_point(
            {"layers": np.array(100), "method": np.array("slip_line")}
        )
    )
    monkeypatch.setattr(block_size, "BLOCK_SECONDS", cost)
    assert_same_bits(es.sweep(model, workers=3, **grid), expected)
    assert_same_bits(es.sweep(model, outputs=["K"], **grid), expected[["K", "status"]])


@pytest.mark.filterwarnings("ignore:.*looks like radians")
@pytest.mark.parametrize("model", quick_models())
@pytest.mark.filterwarnings("ignore:.*no effect in this study")
@pytest.mark.filterwarnings("ignore:gamma_sat.* is below gamma")
def test_a_points_bits_do_not_depend_on_its_neighbours(model):
    walls = wide_walls(MODELS[model], 300 if model == "micro_layer" else 2000)
    outputs = {"outputs": [name for name in MODELS[model].outputs if name != "R"]}
    expected = es.evaluate(model, **outputs, **walls)
    shuffled = np.random.default_rng(0).permutation(expected.sizes["point"])
    for chosen in (shuffled, shuffled[:61], shuffled[61:68], shuffled[-1:]):
        part = es.evaluate(model, **outputs, **{name: x[chosen] for name, x in walls.items()})
        assert_same_bits(part, expected.isel(point=chosen))


def test_sequences_are_dimensions_in_order_and_scalars_are_coordinates():
    result = es.sweep("zhang_song", phi=range(30, 51), kh=[0, 0.1], R=[3], delta_ratio=0.25)
    assert dict(result.K.sizes) == {"phi": 21, "kh": 2, "R": 1}
    assert result.delta_ratio.item() == 0.25
    assert result.rule.item() == "interpolated"
    assert result.slope.item() == 0
    assert result.K.sel(phi=40, kh=0.1).item() == one("zhang_song", phi=40, kh=0.1, R=3, delta=10).K


def test_each_model_spans_only_its_own_axes():
    result = es.sweep(
        ["coulomb", "rankine"], phi=[30, 35], kh=[0, 0.1, 0.2], b=[0, 1], gamma=18, H=5
    )
    assert result.mononobe_okabe_K.dims == ("phi", "kh")
    assert result.unified_rankine_status.dims == ("phi", "b")
    only = es.sweep(["coulomb", "log_spiral"], phi=30, outputs=["K", "log_spiral_opening"])
    assert [name for name in only if "status" not in name] == [
        "mononobe_okabe_K",
        "log_spiral_K",
        "log_spiral_opening",
    ]


def test_evaluate_broadcasts_arrays_of_words_and_numbers():
    result = es.evaluate("coulomb", side=[["active"], ["PASSIVE"]], phi=[30, 35, 40])
    np.testing.assert_allclose(result.K[0] * result.K[1], 1)
    assert result.side.values.tolist() == ["active", "passive"]


def test_evaluate_keeps_the_dimensions_of_data_arrays():
    phi = xr.DataArray([30, 35], coords={"layer": ["sand", "gravel"]})
    result = es.evaluate("coulomb", phi=phi, kh=xr.DataArray([0, 0.1, 0.2], dims="event"))
    assert result.K.sel(layer="gravel").isel(event=2) == one("coulomb", phi=35, kh=0.2).K
    with pytest.raises(es.InputError, match="line up"):
        es.evaluate("coulomb", phi=phi, delta=phi[::-1] / 2)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.filterwarnings("ignore:.*no effect in this study")
def test_everything_is_labelled_and_survives_netcdf(model):
    result = es.sweep(model, **{name: np.ravel(x)[-1] for name, x in GRIDS[model].items()})
    for name, variable in result.variables.items():
        assert variable.attrs["long_name"], name
        assert ("units" in variable.attrs) == (variable.dtype.kind != "U"), name
    assert result.status.dtype == np.uint8
    assert result.status.flag_meanings.split()[3] == "no_solution"
    assert tomllib.loads(result.study)["models"] == [model]
    result.to_netcdf("result.nc")
    xr.testing.assert_equal(xr.load_dataset("result.nc"), result)


def test_every_status_that_a_kernel_can_give_has_words():
    codes = {
        x
        for name, x in vars(status).items()
        if name.isupper() and isinstance(x, int) and name[0] != "_"
    }
    assert codes - {status.STATUS_BITS} == set(status.REASONS)


def test_a_sweep_too_large_for_memory_is_refused():
    axes = dict(
        zip(("phi", "delta", "slope", "batter"), itertools.repeat(np.linspace(20, 40, 1000)))
    )
    with pytest.raises(
        es.InputError, match=r"1,000,000,000,000 points needs 33 TB of memory.*use run"
    ):
        es.sweep("coulomb", **axes)


def test_the_public_names():
    assert all(callable(getattr(es, name)) for name in es.__all__)
    assert [name for name in dir(es) if name[0] != "_"] == sorted([*es.__all__, "open"])
