"""One wedge of `lagging_wedge`, at a given angle."""

import numpy as np
import pytest
from helpers import CAUTION, NO_SOLUTION, one
from walls import typical_walls

import earthsweep as es
from earthsweep.kernels.status import TRIAL_MECHANISM

MODEL = "lagging_wedge"
PANEL = {"phi": 24, "c": 1.1, "gamma": 16, "H": 4, "spacing": 1.8}


def test_the_force_is_the_balance_of_work_at_that_angle():
    walls = typical_walls(MODEL, 500, seed=5)
    angle = np.random.default_rng(5).uniform(20, 90, 500)
    result = es.evaluate(MODEL, trial_angle=angle, **walls)
    phi, beta = np.radians([walls["phi"], 90 - angle])
    c, H, w = walls["c"], walls["H"], walls["spacing"]
    weight = 4 / 15 * walls["gamma"] * H**2 * w * np.tan(beta)
    drive = weight * ((1 - walls["kv"]) * np.cos(phi + beta) + walls["kh"] * np.sin(phi + beta))
    loss = 2 / 3 * c * H * w * np.cos(phi) / np.cos(beta) + c * H**2 * np.tan(beta)
    force = (drive - loss) / np.sin(phi + beta)
    np.testing.assert_allclose(result.force, force.clip(0), atol=1e-9)
    np.testing.assert_allclose(result.slip_angle, np.where(force > 0, angle, np.nan))


@pytest.mark.parametrize("formula", ["corrected", "printed"])
def test_its_maximum_over_the_angle_is_the_searched_force(formula):
    walls = typical_walls(MODEL, 100, seed=6) | {"formula": formula}
    searched = es.evaluate(MODEL, **walls)
    angles = np.linspace(0.05, 90, 1800)[:, np.newaxis]
    tried = es.evaluate(MODEL, outputs=["force"], trial_angle=angles, **walls).force.values
    assert (tried <= searched.force.values + 1e-9).all()
    np.testing.assert_allclose(tried.max(axis=0), searched.force, atol=1e-3)
    at_peak = es.evaluate(MODEL, trial_angle=searched.slip_angle.fillna(45).values, **walls)
    np.testing.assert_allclose(at_peak.force, searched.force, atol=1e-9)


def test_it_is_a_caution_even_without_a_force_and_leaves_the_block_alone():
    outputs = ["force", "block_force", "reason"]
    result = es.sweep(MODEL, outputs=outputs, trial_angle=[1e-300, 10, 60, 90], **PANEL)
    assert (result.force > 0).values.tolist() == [False, False, True, False]
    assert (result.status == CAUTION).all()
    assert (result.reason == TRIAL_MECHANISM).all()
    assert (result.block_force == one(MODEL, outputs=outputs, **PANEL).block_force).all()


def test_ground_that_slides_has_no_solution_at_any_angle():
    assert one(MODEL, trial_angle=60, kh=0.9, **PANEL).status == NO_SOLUTION


def test_a_pile_width_is_not_checked_in_silence():
    with pytest.warns(es.InputWarning, match="pile_width.*without trial_angle"):
        es.sweep(MODEL, trial_angle=60, pile_width=0.3, **PANEL)


@pytest.mark.parametrize("angle", [0, 91])
def test_an_angle_outside_the_soil_is_refused(angle):
    with pytest.raises(es.InputError, match="trial_angle"):
        es.sweep(MODEL, trial_angle=angle, **PANEL)
