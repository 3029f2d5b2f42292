import numpy as np
import pytest
from walls import one_by_one, typical_walls

from earthsweep.calculation import calculate
from earthsweep.models.catalogue import MODELS


def some_walls(model):
    walls = one_by_one(typical_walls(model, 12, seed=9))
    if model == "unified_rankine":
        return [
            {"phi": 20, "c": 10, "gamma": 18, "H": 6, "side": side}
            for side in ("active", "passive")
        ]
    extras = {
        "zhang_song": [
            {"R": R, "rule": rule} for R in (-1, 0, 2.5) for rule in ("interpolated", "mobilised")
        ],
        "mononobe_okabe": [{"side": "active"}, {"side": "passive"}],
        "planar_wedge": [{"c": 5, "gamma": 18, "H": 6}],
        "micro_layer": [{"tension": "keep"}, {"tension": "crack"}],
    }.get(model, [{}])
    return [wall | extras[index % len(extras)] for index, wall in enumerate(walls)]


@pytest.mark.filterwarnings("ignore:.*radians")
@pytest.mark.parametrize("model", MODELS)
def test_the_slip_surface_runs_from_the_heel_to_the_ground(model):
    drawn = 0
    for wall in some_walls(model):
        calculation = calculate(model, wall)
        section = calculation.as_drawing().axes[0]
        surfaces = [
            line.get_xydata() for line in section.lines if line.get_label() == "slip surface"
        ]
        assert len(surfaces) == (calculation.outputs["K"] > 0)
        H, batter, slope = (
            wall.get("H", 1),
            *np.tan(np.radians([wall.get("batter", 0), wall.get("slope", 0)])),
        )
        for x, y in (surface.T for surface in surfaces):
            np.testing.assert_allclose([x[0], y[0]], [H * batter, -H], atol=1e-9)
            assert y[-1] == pytest.approx(x[-1] * slope, abs=1e-9)
            assert (y <= x * slope + 1e-9).all()
            assert (x >= -y * batter - 1e-9).all()
            drawn += 1
    assert drawn >= len(some_walls(model)) / 2


def test_the_stress_field_and_the_spiral_slip_alike():
    wall = {"phi": 35, "delta": 20, "kh": 0.1}
    ends = [
        MODELS[model].mechanism(calculate(model, wall | side).as_case()).surface[-1]
        for model, side in (("log_spiral", {}), ("slip_line", {"side": "passive"}))
    ]
    assert ends[0] == pytest.approx(ends[1], rel=0.02)


def test_the_pressure_diagram_is_the_models():
    figure = calculate("rankine", {"phi": 0, "c": 25, "gamma": 18, "H": 4}).as_drawing()
    pressure, depth = figure.axes[1].lines[0].get_xydata().T
    np.testing.assert_allclose(pressure, np.maximum(18 * depth - 50, 0), atol=1e-12)
