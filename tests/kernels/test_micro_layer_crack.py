"""The wedges that `micro_layer` tries with a crack, and the cautions beside its steps."""

import numpy as np
import pytest
from helpers import OK
from walls import typical_walls

import earthsweep as es
from earthsweep.calc import calculate
from earthsweep.kernels.status import BURIED_TENSION, TOP_HELD

BATTERED = {"phi": 32, "gamma": 18, "H": 3, "q": 30, "batter": 10, "shape": "bulge"}
BURIED = {"phi": 38, "gamma": 18.4, "H": 7.9, "q": 41, "adhesion": 3.4, "shape": "rotation_top"}
BURIED |= {"failure_ratio": 0.95, "tension": "crack"}


def test_a_crack_is_never_below_kept_tension():
    walls = typical_walls("micro_layer", 4000, seed=3)
    walls |= {"c": 2 * walls["c"], "q": 2 * walls["q"]}
    kept = es.evaluate("micro_layer", tension="keep", **walls)
    cracked = es.evaluate("micro_layer", tension="crack", **walls)
    assert (cracked.thrust > 1.01 * kept.thrust).sum() > 100
    assert not (1.001 * cracked.thrust < kept.thrust).any()


def test_the_uncracked_wedge_governs_with_all_its_outputs():
    outputs = ["thrust", "thrust_height", "slip_width", "crack_depth", "pressure"]
    axes = {"c": [17.1, 17.15, 25], "tension": ["keep", "crack"]}
    result = es.sweep("micro_layer", outputs=outputs, **BATTERED, **axes)
    cracked = result.sel(tension="crack")
    np.testing.assert_allclose(cracked.thrust, [22.653, 22.567, 12.438], atol=1e-3)
    assert (cracked.status == OK).all()
    for name in outputs:
        np.testing.assert_array_equal(cracked[name], result[name].sel(tension="keep"))


def test_a_crack_on_a_battered_wall_is_not_far_below_the_stress_field():
    wall = {"phi": 32, "c": 20, "gamma": 18, "H": 4, "q": 20, "batter": 15}
    field = es.evaluate("characteristics", **wall).thrust_horizontal
    assert field > 1
    assert es.evaluate("micro_layer", tension="crack", **wall).thrust_horizontal > 0.98 * field


def test_the_low_side_of_the_step_to_a_buried_crack_is_a_caution():
    c = np.linspace(19, 22, 301)
    result = es.sweep("micro_layer", outputs=["thrust", "crack_depth", "reason"], c=c, **BURIED)
    high = np.argmax(result.crack_depth.values > 0)
    assert result.thrust[high] > 1.02 * result.thrust[high - 1]
    assert result.reason[high] == TOP_HELD
    assert result.reason[high - 1] == BURIED_TENSION
    assert "zone of tension" in calculate("micro_layer", BURIED | {"c": c[high - 1]}).reason


def test_a_buried_crack_leaves_the_pressure_of_the_wedge_that_governs():
    wall = BURIED | {"c": 20, "tension": ["keep", "crack"]}
    result = es.sweep("micro_layer", outputs=["pressure", "reason"], **wall)
    assert result.reason.values.tolist() == [TOP_HELD, BURIED_TENSION]
    np.testing.assert_array_equal(*result.pressure.values)


def test_a_thrust_of_adhesion_alone_is_a_caution():
    wall = {"phi": 32.015, "c": 21.499, "gamma": 19.304, "H": 3.416, "q": 46.76, "batter": 1.069}
    wall |= {"delta_ratio": 0.212, "adhesion_ratio": 0.552, "roughness_cap": 0.729}
    case = calculate("micro_layer", wall | {"tension": "crack"})
    assert case.status == "caution"
    assert "mostly adhesion" in case.reason


@pytest.mark.parametrize(("K0", "status"), [(0.99, "ok"), (0.9921, "caution")])
def test_a_wedge_that_runs_out_flat_is_a_caution(K0, status):
    wall = {"phi": 22.946, "c": 9.171, "gamma": 16.165, "H": 5.871, "q": 16.296, "shape": "bulge"}
    wall |= {"adhesion_ratio": 0.452, "failure_ratio": 0.79, "roughness_cap": 0.467}
    assert calculate("micro_layer", wall | {"K0": K0}).status == status
