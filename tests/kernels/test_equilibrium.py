"""`layered` and `trial_wedge` agree on whether a wall of one soil has an equilibrium."""

import numpy as np
import pytest
from helpers import CAUTION, NO_SOLUTION, one

import earthsweep as es
from earthsweep.kernels.bearing import prandtl_depth

pytestmark = pytest.mark.filterwarnings("ignore::earthsweep.InputWarning")
MODELS = ("layered", "trial_wedge")
HEAVY_STRIP = {"H": 4, "gamma": 18, "strip_load": 1500, "strip_setback": 1, "strip_width": 1}


def refusals(walls):
    """Where each model finds no equilibrium."""
    results = (es.evaluate(model, **walls, outputs=["K"]) for model in MODELS)
    return [result.status.values == NO_SOLUTION for result in results]


def random_walls(seed, count=2000):
    rng = np.random.default_rng(seed)
    walls = {
        "H": rng.uniform(2, 8, count),
        "gamma": rng.uniform(16, 20, count),
        "gamma_sat": 21,
        "phi": rng.uniform(10, 35, count),
        "c": rng.uniform(5, 30, count),
        "q": rng.choice([0, 10, 30], count),
        "kv": rng.choice([0, 0.1], count),
        "water_depth": rng.uniform(0, 12, count),
    }
    return walls, rng


@pytest.mark.parametrize(
    "changes",
    [{}, {"phi": 0}, {"c": 0}, {"side": "passive"}, {"side": "passive", "kh": 0.05}],
    ids=str,
)
def test_the_same_strips_sink(changes):
    walls, rng = random_walls(seed=1)
    walls["strip_load"] = 10 ** rng.uniform(1, 3.7, walls["H"].size)
    walls["strip_width"] = rng.uniform(0.5, 8, walls["H"].size)
    by_layered, by_wedge = refusals(walls | {"strip_setback": 1} | changes)
    assert 0.1 < by_layered.mean() < 0.9
    np.testing.assert_array_equal(by_layered, by_wedge)


@pytest.mark.parametrize("model", MODELS)
def test_a_surcharge_does_not_help_undrained_soil_to_bear_a_strip(model):
    loads = (2 + np.pi) * 40 * np.array([0.999, 1.001])
    result = es.sweep(model, **HEAVY_STRIP | {"strip_load": loads}, phi=0, c=40, q=20)
    assert result.status.values.tolist() == [CAUTION, NO_SOLUTION]


@pytest.mark.parametrize("side", ["active", "passive"])
def test_dry_sand_slides_under_the_same_shaking(side):
    walls, rng = random_walls(seed=2)
    kh = rng.uniform(0, 0.7, walls["H"].size)
    by_layered, by_wedge = refusals(walls | {"side": side, "kh": kh, "c": 0, "water_depth": 20})
    slides = kh > (1 - walls["kv"]) * np.tan(np.radians(walls["phi"]))
    np.testing.assert_array_equal(by_layered, slides)
    np.testing.assert_array_equal(by_wedge, slides)


@pytest.mark.parametrize("side", ["active", "passive"])
def test_ground_that_slides_under_a_trial_wedge_has_no_diagram(side):
    """Not the reverse: cohesion may hold ground that has no linear diagram."""
    walls, rng = random_walls(seed=3)
    kh = rng.uniform(0, 0.7, walls["H"].size)
    by_layered, by_wedge = refusals(walls | {"side": side, "kh": kh})
    assert by_wedge.sum() > 50
    assert by_layered[by_wedge].all()


@pytest.mark.parametrize("phi", np.radians([0, 20, 40]))
def test_prandtls_depth_is_the_lowest_point_of_his_spiral(phi):
    start = np.pi / 4 + phi / 2
    turn = np.linspace(0, np.pi / 2, 10_001)
    depths = np.exp(turn * np.tan(phi)) * np.sin(start + turn) / (2 * np.cos(start))
    assert prandtl_depth(np.exp(1j * phi), 1.0) == pytest.approx(depths.max())


def test_a_stronger_layer_holds_a_strip_only_within_the_mechanisms_depth():
    wall = HEAVY_STRIP | {"phi_1": 30, "phi_2": 45}
    assert one("layered", thickness_1=1.55, **wall).status == CAUTION
    assert one("layered", thickness_1=1.6, **wall).status == NO_SOLUTION
