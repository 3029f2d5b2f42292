"""K_code, the coefficient without its factor (1 - kv), in the five cohesionless models."""

import pytest

import earthsweep as es
from earthsweep.calc import calculate

WALLS = {
    "mononobe_okabe": {},
    "log_spiral": {},
    "slip_line": {},
    "stress_fan": {},
    "zhang_song": {"R": -1},
}


@pytest.mark.parametrize("model", WALLS)
def test_it_is_the_coefficient_of_the_same_seismic_angle_without_kv(model):
    wall = {"phi": 32, "delta": 10} | WALLS[model]
    expected = float(es.sweep(model, kh=0.2, **wall).K)
    result = es.sweep(model, outputs="K_code", kh=0.18, kv=0.1, **wall)
    assert result.K_code == pytest.approx(expected, rel=1e-7)
    by_ratio = calculate(model, wall | {"kh": 0.18, "kv_ratio": 0.1 / 0.18})
    assert by_ratio.outputs["K_code"] == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("model", WALLS)
def test_it_comes_on_request_and_follows_the_governing_case(model):
    wall = {"phi": 32, "kh": 0.2, "kv_ratio": [-0.5, 0.5]} | WALLS[model]
    assert "K_code" not in es.sweep(model, **wall)
    both = es.sweep(model, outputs=["K", "K_code"], **wall)
    governs = both.K.argmin(...) if model == "log_spiral" else both.K.argmax(...)
    worst = es.envelope(es.sweep(model, outputs="K_code", **wall), "kv_ratio")
    assert worst.K_code == both.K_code[governs]
