"""Heights take shortcuts that thrusts do not, so the thrusts of shorter walls can check them."""

import numpy as np
import pytest
from walls import typical_walls, wide_walls

import earthsweep as es
from earthsweep.models.catalogue import MODELS

pytestmark = pytest.mark.filterwarnings("ignore::earthsweep.InputWarning")
GROUNDS = {
    "level": {"slope": 0, "strip_load": 0, "line_load": 0, "q_setback": 0},
    "loaded": {"slope": 0},
    "rising": {"slope": 12},
    "any": {},
}


def solved(walls, *outputs):
    return es.evaluate("trial_wedge", outputs=list(outputs), **walls)


def gauss_points(H, crack, table):
    """The depths and weights of 16 or more panels on each wall, padded with weights of zero."""
    depths = np.repeat(H[:, None], 36, axis=1)
    weights = np.zeros_like(depths)
    for wall, ends in enumerate(np.sort([0 * H, crack, np.minimum(table, H), H], axis=0).T):
        counts = np.ceil(16 * np.diff(ends) / ends[-1]).astype(int)
        lengths = np.repeat(np.diff(ends) / np.maximum(counts, 1), counts)
        middles = np.cumsum(lengths) - lengths / 2
        offsets = lengths / np.sqrt(12)
        depths[wall, : 2 * len(lengths)] = np.concatenate([middles - offsets, middles + offsets])
        weights[wall, : 2 * len(lengths)] = np.tile(lengths / 2, 2)
    return depths, weights


def assert_heights_integrate_thrusts(walls):
    whole = solved(walls, "thrust", "thrust_height", "crack_depth")
    H = walls["H"]
    crack = np.nan_to_num(whole.crack_depth.values)
    depths, weights = gauss_points(H, crack, walls["water_depth"])
    tops = {name: np.repeat(x, 36) if np.ndim(x) else x for name, x in walls.items()}
    # A top part that is too short to be a wall is left out of the comparison.
    thrusts = solved(tops | {"H": np.maximum(depths, 0.01).ravel()}, "thrust").thrust.values
    moment = (weights * thrusts.reshape(depths.shape)).sum(axis=1)

    compared = np.isfinite(moment) & (depths.min(axis=1) > 0.01)
    compared &= whole.thrust.values > 1e-6 * walls["gamma"] * H**2
    assert compared.mean() > 0.2
    expected = moment[compared] / whole.thrust.values[compared] / H[compared]
    np.testing.assert_allclose((whole.thrust_height / H)[compared], expected, rtol=1e-7, atol=1e-7)


@pytest.mark.parametrize("ground", GROUNDS)
def test_a_height_integrates_the_thrusts_of_the_top_parts(ground):
    assert_heights_integrate_thrusts(typical_walls("trial_wedge", 600) | GROUNDS[ground])


@pytest.mark.parametrize("ground", GROUNDS)
@pytest.mark.audit
def test_it_does_so_over_the_whole_range(ground):
    assert_heights_integrate_thrusts(wide_walls(MODELS["trial_wedge"], 6000) | GROUNDS[ground])


def test_a_height_has_the_same_bits_among_like_and_unlike_walls():
    walls = typical_walls("trial_wedge", 300)
    walls["strip_load"][::3] = walls["line_load"][::3] = 0
    repeated = {name: np.repeat(x, 16) for name, x in walls.items()}
    among_unlike = solved(walls, "thrust_height").thrust_height
    among_like = solved(repeated, "thrust_height").thrust_height[::16]
    np.testing.assert_array_equal(among_unlike, among_like)
