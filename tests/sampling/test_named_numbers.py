"""Distributions whose numbers are names. Each point must be the study with its numbers typed."""

import numpy as np
import pytest
import xarray as xr

import earthsweep as es

MEANS = [30, 32, 34]
KH = {"distribution": "uniform", "low": 0, "high": 0.2}


def normal(mean, **others):
    return {"distribution": "normal", "mean": mean, "cov": 0.1, "low": 20, "high": 45, **others}


def sample(method="monte_carlo", **arguments):
    arguments = {"kh": KH, "outputs": ["K"], **arguments}
    return es.sweep("coulomb", sampling={"method": method, "n": 64, "seed": 3}, **arguments)


def assert_same_bits(point, typed):
    for name in [*typed.data_vars, *(x for x in typed.coords if "sample" in typed[x].dims)]:
        np.testing.assert_array_equal(point[name], typed[name], err_msg=name)


@pytest.mark.parametrize("method", ["sobol", "morris", "monte_carlo"])
@pytest.mark.parametrize(
    "table",
    [
        normal,
        lambda x: normal(x, distribution="lognormal"),
        lambda x: normal(x, distribution="gumbel"),
        lambda x: normal(x, distribution="beta"),
        lambda x: normal(33, low=x),
        lambda x: {"distribution": "triangular", "low": 28, "mode": x, "high": 40},
        lambda x: {"distribution": "discrete", "values": [x, 31, 36], "weights": [20, x, 25]},
    ],
)
def test_each_point_has_the_bits_of_its_number_typed(method, table):
    result = sample(method, phi=table("x"), define={"x": MEANS})
    assert result.phi.dims == ("x", "sample")
    assert_same_bits(result.sel(x=32), sample(method, phi=table(32)))


def test_names_on_two_axes_and_a_formula_cross_with_other_axes():
    define = {"spread": ["5%", "10%"], "density": [0, 1], "centre": {"formula": "30 + 4*density"}}
    result = sample(phi=normal("centre", cov="spread"), slope=[0, 5], define=define)
    typed = sample(phi=normal(34, cov=0.05), slope=5)
    assert_same_bits(result.sel(spread=0.05, density=1, slope=5), typed)


def test_a_parameter_may_be_named():
    result = sample(phi=MEANS, delta={"distribution": "uniform", "low": 0, "high": "phi"})
    typed = sample(phi=32, delta={"distribution": "uniform", "low": 0, "high": 32})
    assert_same_bits(result.sel(phi=32), typed)


def test_a_default_may_be_named():
    result = sample(phi=30, delta={"distribution": "uniform", "low": "slope", "high": 9})
    typed = sample(phi=30, delta={"distribution": "uniform", "low": 0, "high": 9})
    assert_same_bits(result, typed)


def test_a_column_of_cases_may_be_named(tmp_path):
    walls = tmp_path / "walls.csv"
    walls.write_text("slope,phi_mean (deg)\n0,30\n5,34\n")
    result = sample(phi=normal("phi_mean"), cases=walls)
    assert_same_bits(result.isel(case=1), sample(phi=normal(34), slope=5))


def test_the_ranges_of_failed_samples_are_values_at_each_point():
    result = sample(phi=normal("x"), slope=25, define={"x": MEANS})
    assert (result.failed_share > 0).all()
    for mean in MEANS:
        assert_same_bits(result.sel(x=mean), sample(phi=normal(mean), slope=25))


@pytest.mark.parametrize("centre", [30, MEANS])
def test_a_failed_range_is_never_one_of_shares(centre):
    define = {"x": centre, "load": normal("x"), "product": {"formula": "K*load"}}
    result = sample(phi=30, slope=25, define=define)
    least = result.failed_low.sel(parameter="load")
    if centre == 30:
        assert least == result["load"].where(result.K.isnull()).min()
    else:
        assert least.isnull()


@pytest.mark.audit
def test_a_root_is_sought_with_values_and_not_shares():
    solve = {"parameter": "kh", "output": "K", "value": 0.55, "low": 0, "high": 0.5}
    given = {"solve": solve, "sampling": {"method": "monte_carlo", "n": 20}}
    result = es.sweep("coulomb", phi=normal("x"), define={"x": MEANS}, **given)
    assert_same_bits(result.sel(x=32), es.sweep("coulomb", phi=normal(32), **given))


def test_a_defined_name_takes_the_unit_of_its_mean():
    load = {"distribution": "gumbel", "mean": "usual", "cov": 0.2}
    define = {"load": load, "usual": ["1 MPa", "2 MPa"], "product": {"formula": "K*load"}}
    result = sample(phi=30, define=define)
    assert result["load"].attrs["units"] == "kPa"
    np.testing.assert_allclose(result["load"].mean("sample"), [1000, 2000], rtol=0.1)


def test_the_notes_give_the_name():
    result = sample(phi=normal("phi_mean"), define={"phi_mean": MEANS})
    text = "phi: normal (low 20, high 45, mean phi_mean, cov 0.1)"
    assert text in result.parameter.attrs["distributions"]


@pytest.mark.parametrize(
    ("phi", "define", "message"),
    [
        (normal("phi_maen"), {"phi_mean": 30}, "mean of phi = 'phi_maen'.*phi_mean"),
        (normal("kh"), {}, "kh is sampled itself"),
        (normal("x"), {"x": {"formula": "30 + kh"}}, "x needs kh, which is sampled"),
        (normal("phi"), {}, "circle: phi needs phi"),
        (normal("x"), {"x": {"formula": "phi + 1"}}, "circle: phi needs x needs phi"),
        (normal("K"), {}, "K is an output"),
        (normal("x"), {"x": {"units": "deg"}}, "x has no value"),
        (normal("x"), {"x": "30 kPa"}, "must be in degree, but x is in kPa"),
        (normal("x"), {"x": {"value": 0.5, "units": "rad"}}, "but x is in rad"),
        (normal(30, cov="x"), {"x": "3 deg"}, "must be a pure number"),
        (normal(30, cov=None, sd="x"), {"x": "10%"}, "x is a percentage"),
        (normal(30, cov="x"), {"x": [0.1, 0]}, "Where x = 0: cov = 0"),
        (normal(30, high="x"), {"x": [40, 95]}, "Where x = 95: .* outside its range"),
        (normal(30, low="x"), {"x": [20, 50]}, "Where x = 50: .* low below high"),
        (normal("x", distribution="beta"), {"x": [30, 44.9]}, "Where x = 44.9: .* cov below"),
        (normal("x"), {"x": {"formula": "sqrt(y)"}, "y": [900, -1]}, "Where x = nan"),
        (normal("x"), {"x": np.linspace(30, 34, 100_001)}, "Shorten the axes of x"),
    ],
)
def test_a_name_that_cannot_serve_is_refused(phi, define, message):
    with pytest.raises(es.InputError, match=message):
        sample(phi=phi, define=define)


STUDY = """
model = "coulomb"
outputs = ["K"]
[parameters]
phi = { distribution = "beta", mean = "phi_mean", cov = "10%", low = 20, high = 45 }
kh = { distribution = "discrete", values = [0, 0.1], weights = [3, 1] }
[define]
phi_mean = [30, 32, 34]
[sampling]
method = "monte_carlo"
n = 200
[[chart]]
kind = "band"
x = "phi_mean"
[[chart]]
kind = "histogram"
hue = "phi_mean"
"""


@pytest.mark.audit
@pytest.mark.parametrize("storage", ["netcdf", "zarr"])
def test_a_result_runs_again_and_takes_a_change(tmp_path, storage):
    path = tmp_path / "study.toml"
    path.write_text(f'{STUDY}[storage]\nformat = "{storage}"\n')
    first = es.run(path, out=tmp_path / "first").load()
    again = es.run(tmp_path / "first", out=tmp_path / "again").load()
    changed = es.run(tmp_path / "first", out=tmp_path / "one", parameters={"phi_mean": 32}).load()
    xr.testing.assert_equal(again, first)
    assert_same_bits(first.sel(phi_mean=32), changed)


@pytest.mark.audit
@pytest.mark.parametrize("n", [2**13, 2**14, 2**20])
def test_sums_over_many_blocks_have_the_bits_of_the_number_typed(n):
    sampling = {"method": "sobol", "n": n, "keep_samples": False}
    given = {"kh": KH, "slope": [0, 5], "outputs": ["K"], "sampling": sampling}
    result = es.sweep("coulomb", phi=normal("x"), define={"x": MEANS}, **given)
    assert_same_bits(result.sel(x=32), es.sweep("coulomb", phi=normal(32), **given))


@pytest.mark.parametrize(
    "options",
    [
        {"method": "sobol", "replicates": 3, "second_order": True, "n": [16, 64]},
        {"method": "sobol", "groups": {"both": ["phi", "kh"]}, "correlation": [["phi", "kh", 0.5]]},
        {"method": "morris", "groups": {"both": ["phi", "kh"]}, "n": 1000},
        {"method": "morris", "levels": 8, "n": [16, 64]},
        {"method": "monte_carlo", "n": [16, 64], "correlation": [["phi", "kh", 0.5]]},
    ],
)
def test_a_name_serves_with_each_option_of_sampling(options):
    delta = {"distribution": "discrete", "values": [0, 10]}
    given = {"kh": KH, "delta": delta, "slope": [0, 22], "sampling": {"n": 64, **options}}
    result = es.sweep("coulomb", phi=normal("x"), define={"x": MEANS}, outputs=["K"], **given)
    typed = es.sweep("coulomb", phi=normal(32), outputs=["K"], **given)
    assert typed.failed_low.notnull().any()
    assert_same_bits(result.sel(x=32), typed)
