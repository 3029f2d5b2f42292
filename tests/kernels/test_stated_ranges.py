"""100,000 seeded cases a model, over the ranges that its declaration states, ends included."""

import numpy as np
import pytest
from helpers import NO_SOLUTION, NOT_CONVERGED, SELF_SUPPORTING, quick_models
from walls import wide_walls

import earthsweep as es
from earthsweep.models.catalogue import MODELS

COUNT = 100_000
FORCE_OF = {"water_height": "water_thrust", "seismic_height": "seismic_thrust"}


@pytest.mark.parametrize(
    ("name", "left_out"),
    [
        *((name, None) for name in quick_models()),
        ("lagging_wedge", "trial_angle"),
        ("micro_layer", "K0"),
        ("trial_wedge", "slope_height"),
    ],
)
@pytest.mark.audit
@pytest.mark.filterwarnings("ignore:.*no effect in this study")
@pytest.mark.filterwarnings("ignore:gamma_sat.* is below gamma")
def test_every_case_has_a_value_or_a_flag(name, left_out):
    """Every search converges, and an output is missing only where it should be."""
    cases = wide_walls(MODELS[name], COUNT, seed=1)
    cases.pop(left_out, None)
    result = es.evaluate(name, **cases)
    K = result.K.values
    status = result.status.values
    assert np.count_nonzero(status == NOT_CONVERGED) == 0
    np.testing.assert_array_equal(np.isnan(K), status >= NO_SOLUTION)
    assert (K[status == SELF_SUPPORTING] == 0).all()
    assert (K[status < NO_SOLUTION] >= 0).all()
    assert np.mean(K > 0) > 0.2
    for output, variable in result.data_vars.items():
        assert not np.isinf(variable).any(), output
        if output != "status":
            assert variable[status >= NO_SOLUTION].isnull().all(), output
        # A force of zero has no height.
        force = result.get(FORCE_OF.get(output, "K")).values
        expected = (K > 0) & (force != 0)
        if name == "nonlinear_upper_bound" and output in ("opening", "phi_t", "c_t"):
            # Rankine's state has no one spiral or tangent.
            expected &= cases["mechanism"] != "rankine"
        lacking = variable[expected].isnull().mean()
        if name == "trial_wedge" and output in ("thrust_height", "total_height"):
            # Nor has a trial wedge whose thrust has no bound part of the way down the wall.
            assert lacking <= 0.01, output
        elif output not in ("slip_angle", "back_turn"):
            assert lacking == 0, output


@pytest.mark.parametrize("name", ["trial_wedge", "layered"])
@pytest.mark.audit
@pytest.mark.filterwarnings("ignore::earthsweep.InputWarning")
def test_a_real_wall_has_its_moment_and_parts_or_a_flag(name):
    """With given coefficients, and the seismic increment at a given height."""
    cases = wide_walls(MODELS[name], COUNT // 20, seed=1, overriding=True)
    parts = ["moment", "thrust_vertical", "surcharge_thrust"]
    result = es.evaluate(name, outputs=["K", *parts], **cases)
    is_solved = result.status.values < NO_SOLUTION
    assert is_solved.mean() > 0.2
    np.testing.assert_array_equal(np.isfinite(result.K), is_solved)
    np.testing.assert_array_equal(np.isfinite(result.thrust_vertical), is_solved)
    for part in parts:
        assert not np.isfinite(result[part][~is_solved]).any(), part
        assert np.isfinite(result[part][is_solved]).mean() > 0.9, part
