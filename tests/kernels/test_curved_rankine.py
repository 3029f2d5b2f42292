"""`nonlinear_upper_bound` with mechanism = "rankine"."""

import numpy as np
import pytest
from helpers import INVALID_INPUT, SELF_SUPPORTING, one
from plain_circles import rankine_state
from walls import one_by_one, typical_walls

import earthsweep as es
from earthsweep.calc import calculate
from earthsweep.kernels.status import NOT_RANKINES_WALL
from earthsweep.models.catalogue import MODELS
from earthsweep.output.meaning import Conditions, explain

MODEL = "nonlinear_upper_bound"
TABLE_1 = {"c": 10, "sigma_t": 30, "gamma": 19, "H": 7, "q": 10}
# The circles near the top of these touch the envelope's apex.
AT_THE_APEX = [
    {"c": 30, "sigma_t": 5, "m": m, "eta": 1, "gamma": 20, "H": H, "q": 0}
    for m, H in ((2, 40), (2.05, 40), (3, 20), (5, 12))
]


def smooth_walls(count):
    walls = typical_walls(MODEL, count, seed=7)
    return {name: walls[name] for name in ("c", "sigma_t", "m", "eta", "gamma", "H", "q")}


def test_the_column_of_table_1():
    result = es.sweep(MODEL, mechanism="rankine", m=[1.2, 1.4, 1.6, 1.8, 2.4, 2.8], **TABLE_1)
    np.testing.assert_allclose(result.thrust, [217.9, 247.8, 269.9, 286.7, 318.5, 331.2], atol=0.05)
    np.testing.assert_array_equal(result.thrust_horizontal, result.thrust)
    np.testing.assert_allclose(result.K * 19 * 49 / 2, result.thrust)
    for name in ("opening", "phi_t", "c_t"):
        assert result[name].isnull().all()


@pytest.mark.parametrize("wall", one_by_one(smooth_walls(8)) + AT_THE_APEX)
def test_against_the_worst_tangent_at_each_depth(wall):
    thrust, width = rankine_state(**wall)
    ours = one(MODEL, mechanism="rankine", **wall)
    assert ours.thrust == pytest.approx(max(thrust, 0), abs=2e-6 * wall["gamma"] * wall["H"] ** 2)
    if wall in AT_THE_APEX:
        assert thrust > 0
    if thrust > 0:
        assert wall["H"] / np.tan(np.radians(ours.slip_angle)) == pytest.approx(width, rel=5e-3)


def test_it_is_never_below_the_plane_and_equals_it_under_a_straight_envelope():
    walls = smooth_walls(5000)
    state = es.evaluate(MODEL, mechanism="rankine", **walls)
    plane = es.evaluate(MODEL, mechanism="translation", **walls)
    assert (state.K >= plane.K - 1e-12).all()
    straight = walls["m"] == 1
    np.testing.assert_allclose(state.K[straight], plane.K[straight], atol=1e-10)
    np.testing.assert_allclose(state.slip_angle[straight], plane.slip_angle[straight], atol=1e-3)


@pytest.mark.parametrize("name", ["delta", "batter", "kh", "kv"])
@pytest.mark.filterwarnings("ignore:.*radians")
def test_any_other_wall_is_invalid(name):
    wall = TABLE_1 | {"m": 1.5, name: 0.1, "mechanism": "rankine"}
    ours = one(MODEL, outputs=["K", "thrust", "slip_angle", "reason"], **wall)
    assert ours.status == INVALID_INPUT
    assert ours.reason == NOT_RANKINES_WALL
    assert np.isnan([ours.K, ours.thrust, ours.slip_angle]).all()


def test_a_low_wall_stands_on_its_tension():
    ours = one(MODEL, mechanism="rankine", m=1.5, **TABLE_1 | {"H": 0.5, "q": 0})
    assert ours.status == SELF_SUPPORTING
    assert ours.thrust == 0
    assert np.isnan(ours.slip_angle)


def test_mechanisms_along_an_axis_give_what_each_gives_alone():
    wall = TABLE_1 | {"m": [1.2, 2.8], "delta": [0, 10]}
    together = es.sweep(MODEL, mechanism=["rotation", "rankine", "translation"], **wall)
    for mechanism in together.mechanism.values:
        alone = es.sweep(MODEL, mechanism=str(mechanism), **wall)
        for name, variable in alone.data_vars.items():
            np.testing.assert_array_equal(together[name].sel(mechanism=mechanism), variable)


def test_the_drawn_line_has_that_chord_and_steepens_towards_the_ground():
    case = calculate(MODEL, TABLE_1 | {"m": 1.6, "mechanism": "rankine"}).as_case()
    surface = MODELS[MODEL].mechanism(case).surface
    assert surface[0] == -1j
    assert surface[-1].imag == 0
    assert np.angle(surface[-1] - surface[0], deg=True) == pytest.approx(case["slip_angle"])
    assert (np.diff(np.angle(np.diff(surface))) > 0).all()


def test_its_notes_claim_no_shaking_and_no_block():
    notes = " ".join(explain([(MODEL, "K")], Conditions(mechanisms=["rankine"])))
    assert "K is the horizontal resultant" in notes
    assert "kv" not in notes
    assert "no block" in notes
