"""Named models: each must give what the same model gives alone with the same values."""

import re
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import earthsweep as es
from earthsweep.output.result_walls import wall_at
from earthsweep.schema.result import inputs_read, inputs_taken, methods_of
from earthsweep.study.arguments import crossed_study

WALL = {"phi": [28, 34], "gamma": 18, "H": 5, "q": 10}
LOG = {"thickness": [2, 9], "phi": [30, 24], "c": [2, 8], "gamma": [18, 19]}
STUDY = """
[models.back]
model = "layered"

[models.front]
model = "layered"
side = "passive"
H = { formula = "H - cut" }
q = 0

[parameters]
phi = [28, 32]
gamma = 18
q = 10
H = 6

[define]
cut = 3
net = { formula = "front_thrust - back_thrust", worst = "low" }
"""


def faces(model="layered", **own):
    return {"back": {"model": model}, "front": {"model": model, "side": "passive", **own}}


def same(named, alone):
    np.testing.assert_array_equal(named.to_numpy(), alone.to_numpy())


@pytest.fixture
def study(tmp_path):
    path = tmp_path / "faces.toml"
    path.write_text(STUDY)
    return path


def test_each_model_has_the_bits_of_that_model_alone():
    result = es.sweep(faces(q="2 kPa", H={"formula": "H - 3"}), **WALL)
    same(result.back_thrust, es.sweep("layered", **WALL).thrust)
    alone = es.sweep("layered", **WALL | {"q": 2, "H": 2, "side": "passive"})
    same(result.front_thrust, alone.thrust)
    assert methods_of(result.front_thrust) == {"front": "layered"}
    assert inputs_taken(result.front_thrust)["q"] == "front_q"
    assert "q" not in inputs_read(result.front_thrust)


def test_one_named_model_has_its_prefix():
    result = es.evaluate({"mo": {"model": "mononobe_okabe", "phi": 30}}, outputs=["mo_K", "reason"])
    assert set(result.data_vars) == {"mo_K", "mo_status", "mo_reason"}
    assert result.mo_K == pytest.approx(1 / 3)


def test_an_own_value_is_converted_to_the_studys_units():
    result = es.sweep(faces(H="3.048 m"), units="us", phi=30, gamma=120, H=20)
    assert result.front_thrust == pytest.approx(3 * 120 * 10**2 / 2)
    assert result.front_H.attrs["units"] == "ft"


def test_an_own_value_replaces_its_alternative_and_an_axis():
    result = es.sweep(faces("mononobe_okabe", delta=5), phi=30, delta_ratio=[0, 0.5])
    assert result.front_K.dims == ()
    same(result.front_K, es.sweep("mononobe_okabe", phi=30, delta=5, side="passive").K)


def test_an_own_value_replaces_that_of_every_layer_of_a_log():
    result = es.sweep(faces(c=0, c_2=3), strata=LOG, H=5)
    same(result.back_thrust, es.sweep("layered", strata=LOG, H=5).thrust)
    alone = es.sweep("layered", strata=LOG | {"c": [0, 3]}, H=5, side="passive")
    same(result.front_thrust, alone.thrust)


def test_a_linked_name_comes_from_an_axis_a_column_or_a_root():
    models = faces(q={"formula": "front_q"})
    alone = es.sweep("layered", **WALL | {"q": [0, 7], "side": "passive"}).thrust
    swept = es.sweep(models, define={"front_q": [0, 7, -1]}, **WALL)
    same(swept.front_thrust[:, :2], alone)
    assert swept.front_thrust[:, 2].isnull().all()
    same(es.sweep(models, cases={"front_q": [0, 7]}, **WALL).front_thrust, alone.T)
    solve = {"parameter": "front_q", "output": "front_thrust", "value": 900, "low": 0, "high": 99}
    solved = es.sweep(models, solve=solve, **WALL | {"phi": 30})
    assert solved.front_q == pytest.approx((900 - 675) / 15)
    wall = wall_at(solved, "front_thrust")
    assert (wall.name, wall.model.name) == ("front", "layered")
    assert wall.case["q"] == pytest.approx(15)


def test_the_manuals_sheet_pile_balances_where_a_hand_calculation_does(tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "studies.md").read_text("utf-8")
    path = tmp_path / "pile.toml"
    path.write_text(re.search(r"```toml\n(\[models.back.*?)```", manual, re.DOTALL)[1])
    with es.run(path, tmp_path / "loaded", progress=False) as loaded:
        point = loaded.sel(phi=32, cut=4).compute()
    Ka = np.tan(np.radians(45 - 32 / 2)) ** 2
    depth = float(point.embedment)
    H = 4 + depth
    assert 18 * depth**3 / 6 / Ka == pytest.approx(Ka * (18 * H**3 / 6 + 10 * H**2 / 2))
    front = wall_at(point, "front_thrust").case
    assert (front["excavation"], front["q"], front["H"]) == pytest.approx((4, 0, H))

    # Without a surcharge, Kp d^3 = Ka (cut + d)^3, and Kp/Ka is 9.
    changes = {"phi": [30], "q": 0}
    with es.run(path, tmp_path / "bare", parameters=changes, progress=False) as bare:
        np.testing.assert_allclose(bare.embedment / bare.cut, 1 / (9 ** (1 / 3) - 1), rtol=1e-8)


def test_the_envelope_takes_each_faces_own_worse_side():
    result = es.sweep(faces(), **WALL)
    worst = es.envelope(result, "phi")
    assert worst.back_thrust == result.back_thrust.max()
    assert worst.front_thrust == result.front_thrust.min()


def test_samples_are_shared_by_the_models():
    phi = {"distribution": "uniform", "low": 25, "high": 35}
    result = es.sweep(
        faces("mononobe_okabe"),
        phi=phi,
        outputs=["K"],
        define={"product": {"formula": "back_K * front_K"}},
        sampling={"method": "monte_carlo", "n": 64, "seed": 1},
        progress=False,
    )
    assert result.back_K_sd > 0.01
    assert result.product_mean == pytest.approx(1)
    assert result.product_sd < 1e-12


def test_a_users_function_may_be_named_twice():
    def doubled(phi, kh=0.0):
        return 2 * phi + kh

    models = {"still": {"model": doubled}, "shaken": {"model": doubled, "kh": 0.25}}
    result = es.sweep(models, phi=30)
    assert (result.still_K, result.shaken_K) == (60, 60.25)


def test_the_method_and_whose_value_it_is_are_part_of_the_identity():
    def identity(method, **own):
        models = {"a": {"model": method, **own}, "b": {"model": method}}
        return crossed_study(models, {"phi": 30}, outputs=["K"]).identity()

    hashes = [identity("slip_line"), identity("stress_fan"), identity("slip_line", kh=0)]
    assert len({*hashes, identity("slip_line", kh=0.1)}) == 4


@pytest.mark.parametrize("store", ["netcdf", "zarr"])
def test_a_study_runs_again_from_its_result_and_extends(study, tmp_path, store):
    if store == "zarr":
        pytest.importorskip("zarr")
    study.write_text(f'{STUDY}\n[storage]\nformat = "{store}"\n')
    with (
        es.run(study, tmp_path / "a", progress=False) as first,
        es.run(tmp_path / "a", tmp_path / "b", progress=False) as again,
    ):
        xr.testing.assert_equal(first.compute(), again.compute())
        assert first.attrs["study_hash"] == again.attrs["study_hash"]
    more = {"phi": [28, 30, 32]}
    with es.run(study, tmp_path / "a", parameters=more, extend=True, progress=False) as grown:
        assert grown.front_thrust.sel(phi=30).compute() == pytest.approx(3 * 18 * 3**2 / 2)
    with pytest.raises(es.InputError, match="front_q was 0, and is now 5"):
        es.run(study, tmp_path / "a", parameters=more | {"models.front.q": 5}, extend=True)


@pytest.mark.parametrize("key", ["models.front.q", "front_q"])
def test_a_change_reaches_one_model(study, tmp_path, key):
    with es.run(study, tmp_path / "a", parameters={key: 5, "phi": 30}, progress=False) as result:
        assert result.front_thrust.compute() == pytest.approx(3 * (81 + 5 * 3))
        assert result.back_thrust.compute() == pytest.approx((324 + 10 * 6) / 3)


def test_notes_state_a_models_own_value_and_not_the_one_replaced(tmp_path):
    result = es.sweep(faces(q=2), **WALL)

    def notes(*values):
        es.table(result, tmp_path / "table.md", value=list(values))
        return (tmp_path / "table.md").read_text().replace("\\", "")

    alone = notes("front_thrust")
    assert "front_q = 2 kPa" in alone
    assert "q = 10" not in alone
    assert "active" not in alone.split("Fixed:")[1].splitlines()[0]
    both = notes("back_thrust", "front_thrust")
    assert "q = 10 kPa" in both
    assert "front_q replaces q" in both
    assert "does not take" not in both


@pytest.mark.parametrize(
    ("models", "more", "message"),
    [
        (faces(gamma_sat=20), {}, "front_gamma_sat has no effect"),
        ({"a": {"model": "layered", "q": 0}}, {}, "q has no effect in this study, since it is"),
        (faces(), {"define": {"front_q": 5}}, "front_q has no effect"),
        (faces(phi=20), {"delta": {"formula": "phi/2"}}, "front takes delta as computed from"),
    ],
)
def test_doubtful_input_is_warned_of(models, more, message):
    with pytest.warns(es.InputWarning, match=message):
        es.sweep(models, **WALL | more)


@pytest.mark.parametrize(
    ("models", "more", "message"),
    [
        ({}, {}, "models is empty"),
        ({"a": "layered"}, {}, "a must be a table"),
        ({"a": {"q": 1}}, {}, "[models.a] needs one key model"),
        ({"a/b": {"model": "layered"}}, {}, "cannot name a model"),
        ({"analysis": {"model": "layered"}}, {}, "results need it"),
        ({"slip_line": {"model": "layered"}}, {}, "another of our models"),
        (faces() | {"Back": {"model": "layered"}}, {}, "differ only by case"),
        (faces() | {"back_water": {"model": "layered"}}, {}, "back_water_thrust would be both"),
        (faces(q=[0, 5]), {}, 'q = { formula = "front_q" }'),
        (faces(q={"distribution": "uniform", "low": 0, "high": 1}), {}, "in [define]"),
        (faces(q=-1), {}, "In [models.front]: q = -1 is out of range"),
        (faces(qq=1), {}, "In [models.front]: Unknown parameter 'qq'"),
        (faces(delta=1, delta_ratio=0.1), {}, "not both"),
        (faces(depth_ratio=0.5), {}, "the same for every model"),
        (faces(q={"formula": "front_q"}), {}, "front_q, which has no value"),
        (faces(phi=20, delta={"formula": "phi/2"}), {}, "write front_phi"),
        (faces(q=0), {"define": {"front_q": 1}}, "is the name of q in [models.front]"),
        (faces(), {"define": {"front": {"formula": "back_K"}}}, "both a model and a quantity"),
        (faces(), {"front_q": 0}, "Give q in [models.front]"),
        ({"a": {"model": "layered", "phi": 30}}, {}, "Take out one or the other"),
        (faces("log_spiral") | {"a": {"model": "log_spiral", "side": "active"}}, {}, "only"),
    ],
)
def test_a_mistake_is_refused_with_what_to_do(models, more, message):
    with pytest.raises(es.InputError, match=re.escape(message)):
        es.sweep(models, **WALL | more)


NET = {"net": {"formula": "back_pressure - front_pressure", "units": "kPa"}}


def test_profiles_of_unequal_walls_in_one_formula_draw_a_warning():
    with pytest.warns(es.InputWarning, match="unequal depths where H and front_H differ"):
        es.sweep(faces(H=2), **WALL, define=NET)


def test_a_formula_of_both_faces_goes_by_its_own_name():
    result = es.sweep(faces(excavation=3), **WALL, define=NET, outputs=["pressure", "net"])
    figure = es.chart(result, y=["pressure", "net"], select={"phi": 28})
    labels = {text.get_text() for legend in figure.legends for text in legend.get_texts()}
    assert "net" in labels
    assert not any("back and front" in label for label in labels)


def test_layers_that_are_all_dug_away_draw_a_warning():
    wall = {"side": "passive", "H": 8, "excavation": 9, "water_depth": 3, "gamma": 18}
    with pytest.warns(es.InputWarning, match="no effect"):
        result = es.evaluate("layered", **wall, thickness_1=3, phi_1=32, phi_2=36)
    assert result.total_horizontal == pytest.approx(9.81 * 5**2 / 2)
