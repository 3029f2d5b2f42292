"""gamma_sub gives what gamma_sat gives, and gamma is left out only where no force needs it."""

import numpy as np
import pytest
from helpers import write

import earthsweep as es
from earthsweep.calc import calculate

WALL = {"phi": 30, "c": 4, "H": 8, "gamma": 18, "water_depth": 3}
SUNK = {"phi": 30, "H": 8, "gamma_sub": 10, "water_depth": 0}
MODELS = ["layered", "trial_wedge"]


def total(model, **inputs):
    return es.sweep(model, **inputs).total_horizontal.values


@pytest.mark.parametrize("model", MODELS)
def test_it_is_the_saturated_weight_less_the_studys_water(model):
    shaken = WALL | {"kh": 0.1, "pore_water": ["free", "restrained"], "gamma_water": 10.25}
    expected = total(model, gamma_sat=[19.25, 21.25], **shaken)
    np.testing.assert_allclose(total(model, gamma_sub=[9, 11], **shaken), expected, rtol=1e-13)


def test_us_units_take_their_own_water():
    wall = {"phi": 30, "H": 12, "water_depth": 0, "units": "US"}
    by_hand = 0.5 * 12**2 * (60 / 3 + 62.4)
    assert total("layered", gamma_sub=60, **wall) == pytest.approx(by_hand)


def test_a_layers_own_weight_of_either_kind_overrides_the_walls():
    wall = WALL | {"thickness_1": 5}
    expected = total("layered", gamma_sat_1=19.81, gamma_sat_2=21, **wall)
    assert total("layered", gamma_sub=10, gamma_sat_2=21, **wall) == pytest.approx(expected)
    assert total("layered", gamma_sat=21, gamma_sub_1=10, **wall) == pytest.approx(expected)


@pytest.mark.parametrize("ending", ["", "_1"])
def test_both_weights_for_one_soil_are_refused(ending):
    both = {f"gamma_sat{ending}": 20, f"gamma_sub{ending}": 10}
    with pytest.raises(es.InputError, match=f"gamma_sat{ending} or gamma_sub{ending}, not both"):
        total("layered", **both, **WALL)


@pytest.mark.parametrize("model", MODELS)
def test_soil_under_water_needs_no_gamma_and_k_refers_to_its_saturated_weight(model, capsys):
    result = es.sweep(model, **SUNK)
    assert result.total_horizontal == pytest.approx(32 * (10 / 3 + 9.81))
    assert result.K == pytest.approx(10 / 3 / 19.81)
    assert "refers to the saturated weight" in capsys.readouterr().err
    assert "K refers to its saturated weight" in result.not_given


def test_only_the_layers_above_the_water_need_gamma():
    layers = {"phi": 30, "H": 8, "thickness_1": 3, "gamma_1": 18, "gamma_sub_2": 10}
    by_hand = (0.5 * 18 * 9 + 54 * 5 + 0.5 * 10 * 25) / 3 + 0.5 * 9.81 * 25
    assert total("layered", water_depth=3, **layers) == pytest.approx(by_hand)
    with pytest.raises(es.InputError, match="needs gamma_2, the total unit weight above"):
        total("layered", water_depth=[3, 3.5], **layers)


@pytest.mark.parametrize("model", [*MODELS, "limit_analysis"])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"water_depth": 1}, "above the water table"),
        ({"water_depth": {"formula": "H/10"}}, "above the water table"),
        ({"slope": 10}, "above the water table"),
        ({"kh": 0.1, "pore_water": "free"}, "the dry unit weight"),
    ],
)
def test_gamma_is_never_guessed_where_a_force_depends_on_it(model, change, message):
    with pytest.raises(es.InputError, match=message):
        total(model, **SUNK | change)


def test_a_submerged_weight_alone_needs_water():
    with pytest.raises(es.InputError, match="Give water_depth"):
        total("trial_wedge", phi=30, H=8, gamma_sub=10)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"gamma_sub": 6}, "together below gamma = 18"),
        ({"gamma_sub": 20}, "If that is the saturated weight"),
        ({"gamma_sub": 10, "water_depth": 2, "gamma_sat_1": 20}, "gamma_sub has no effect"),
        ({"gamma_sat": 20, "gamma_sub_1": 10}, "gamma_sat has no effect"),
    ],
)
def test_doubtful_weights_draw_a_warning(change, message):
    with pytest.warns(es.InputWarning, match=message):
        total("layered", **WALL | change)


def test_a_weight_worked_out_with_water_at_ten_draws_none():
    assert "warnings" not in es.sweep("layered", gamma_sub=8, **WALL).attrs


def test_a_blank_cell_takes_gamma_as_its_saturated_weight():
    write("walls.csv", "Wall,gamma_sub\nA,11\nB,\n")
    cases = {"file": "walls.csv", "blank": "default", "columns": {"gamma_sub": "gamma_sub"}}
    expected = total("trial_wedge", gamma_sat=[20.81, 18], **WALL)
    np.testing.assert_allclose(total("trial_wedge", cases=cases, **WALL), expected)


def test_a_log_of_submerged_weights():
    write("log.csv", "thickness,gamma_sub,phi\n2,9,30\n9,12,30\n")
    by_hand = (0.5 * 9 * 4 + 18 * 6 + 0.5 * 12 * 36) / 3 + 0.5 * 9.81 * 64
    assert total("layered", strata="log.csv", H=8, water_depth=0) == pytest.approx(by_hand)


def test_the_study_overrides_a_logs_weight_of_the_other_kind():
    write("log.csv", "thickness,gamma,gamma_sat,phi\n2,18,19,30\n9,18,20,30\n")
    wall = {"strata": "log.csv", "H": 8, "water_depth": 1}
    expected = total("layered", gamma_sat_2=21.81, **wall)
    assert total("layered", gamma_sub_2=12, **wall) == pytest.approx(expected)


def test_formulas_and_samples_reach_the_model():
    expected = total("layered", gamma_sat=18.81, **WALL)
    assert total("layered", gamma_sub={"formula": "gamma/2"}, **WALL) == pytest.approx(expected)
    uniform = {"distribution": "uniform", "low": 9, "high": 11}
    sampling = {"method": "monte_carlo", "n": 256}
    result = es.sweep("layered", gamma_sub=uniform, sampling=sampling, **WALL)
    middle = total("layered", gamma_sub=10, **WALL)
    assert result.total_horizontal_mean == pytest.approx(middle, rel=2e-3)
    assert result.total_horizontal_sd > 1


def test_a_users_own_gamma_sub_is_not_ours():
    own = {"define": {"gamma_sub": 7}, "gamma_sat": {"formula": "gamma_sub + 13"}}
    assert total("layered", **own, **WALL) == pytest.approx(total("layered", gamma_sat=20, **WALL))


@pytest.mark.parametrize("model", MODELS)
def test_a_drawing_shows_the_saturated_weight(model):
    calculation = calculate(model, SUNK)
    (stratum,) = calculation.model.site(calculation.as_case()).strata
    shown = {symbol: value for symbol, value, _ in stratum.properties}
    assert shown["γ_sat"] == pytest.approx(19.81)


@pytest.mark.audit
def test_limit_analysis_takes_it_too():
    wall = {"phi": 30, "H": 6, "thickness_1": 2, "gamma_1": 18, "water_depth": 2, "tolerance": 0.2}
    expected = total("limit_analysis", gamma_2=17, gamma_sat_2=20, gamma_water=10, **wall)
    assert total("limit_analysis", gamma_sub_2=10, gamma_water=10, **wall) == pytest.approx(
        expected
    )
