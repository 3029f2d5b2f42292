"""The caution of `micro_layer` for a wall whose top is held."""

import numpy as np
import pytest
from helpers import one

import earthsweep as es
from earthsweep.kernels import status

pytestmark = pytest.mark.filterwarnings("ignore:.*no effect in this study")

SAND = {"phi": 30, "gamma": 18, "H": 6}


def reason(**wall):
    return one("micro_layer", outputs=["K", "reason"], **SAND | wall).reason


def test_a_wall_that_turns_about_its_top_shows_no_arching_and_is_a_caution():
    wall = {"shape": "rotation_top", "depth_ratio": [0.125]}
    ours = one("micro_layer", outputs=["pressure", "reason"], **wall, **SAND)
    # Arching would raise it above the pressure at rest.
    assert ours.pressure.item() < 0.5 * 18 * 6 / 8
    assert ours.reason == status.TOP_HELD


@pytest.mark.parametrize(
    ("wall", "expected"),
    [
        ({"displacement_ratio": 5}, status.TOP_HELD),
        ({"displacement_ratio": 0}, status.OK),
        ({"delta": 30}, status.TOP_HELD),
        ({"delta": 31}, status.DELTA_ABOVE_PHI),
        ({"c": 90}, status.SELF_SUPPORTING),
        *(({"shape": shape}, status.OK) for shape in ("uniform", "rotation_base", "cantilever")),
    ],
)
def test_beside_the_other_flags(wall, expected):
    assert reason(**{"shape": "rotation_top"} | wall) == expected


@pytest.mark.parametrize(
    ("millimetres", "expected"),
    [
        ([0, 5, 10], status.TOP_HELD),
        ([2, 10, 0], status.TOP_HELD),
        ([4.9, 10, 0], status.TOP_HELD),
        ([5.1, 10, 0], status.OK),
        ([10, 5, 0], status.OK),
        ([0, 0, 0], status.OK),
        ([-1, 10, 0], status.PROFILE_CLAMPED),
    ],
)
def test_a_measured_top_is_held_below_half_the_largest_movement(millimetres, expected):
    table = ([0, 3, 6], np.array(millimetres) / 1000)
    assert reason(deflection=table, displacement_active=0.01) == expected


def test_readings_below_the_toe_do_not_count():
    # The movement reaches twice that of the top at 5 m.
    table = {"deflection": ([0, 4, 8], [0.004, 0.004, 0.02]), "displacement_active": 0.01}
    result = es.sweep(
        "micro_layer", outputs=["K", "reason"], **SAND | {"H": [3, 4.9, 5.1]}, **table
    )
    assert result.reason.values.tolist() == [status.OK, status.OK, status.TOP_HELD]
