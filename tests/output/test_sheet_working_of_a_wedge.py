"""The working of `mononobe_okabe` gives the model's results from its printed digits."""

import math
import re

import numpy as np
import pytest
from printed_working import Printed, arithmetic, check_equations, solved_wall

from earthsweep.output.sheet.working import working_of
from earthsweep.output.sheet.working_steps import Equation
from earthsweep.output.tables.printed import plain

OUTPUTS = {"K": "K", "K_E": "K_code", "K_q": "Kq", "K_h": "K_horizontal", "P": "thrust"}
OUTPUTS |= {"P_h": "thrust_horizontal", "h": "thrust_height", "ΔP": "seismic_thrust", "M": "moment"}
SIZE = {"gamma": 18, "H": 6}


def checked(units="si", **inputs):
    """The wall's results as its working prints them, and all its text."""
    wall = solved_wall("mononobe_okabe", units, inputs)
    steps = working_of(wall)
    results = check_equations(step.text for step in steps if isinstance(step, Equation))
    for symbol in results.keys() & OUTPUTS.keys():
        assert results[symbol].agrees_with(Printed(wall.case[OUTPUTS[symbol]])), (symbol, inputs)
    if wall.case["K"] > 0:
        assert "K" in results, inputs
        assert ("P_h" in results) == ("H" in inputs)
    return {name: x.value for name, x in results.items()}, "\n".join(plain(x.text) for x in steps)


def test_a_textbook_wall():
    results, text = checked(phi=30, delta=20, **SIZE)
    assert results["K"] == pytest.approx(0.2973, abs=5e-5)
    assert "K = cos²(φ - α) / [cos² α cos(δ + α) (1 + √R)²]" in text
    assert "P = K γ H² / 2 = 0.29731 × 18 × 6² / 2 = 96.33 kN/m" in text
    assert results["h"] == 2


def test_random_walls_add_up_on_both_sides():
    random = np.random.default_rng(30)
    solved = 0
    for _ in range(300):
        phi = int(random.integers(15, 50))
        inputs = {"phi": phi, "delta": int(random.integers(-phi // 2, phi))}
        inputs |= {"side": str(random.choice(["active", "passive"]))}
        inputs |= {"past_limit": str(random.choice(["none", "eurocode8"]))}
        optional = {
            "batter": random.integers(-35, 35),
            "slope": random.integers(-20, 25),
            "kh": random.integers(1, 50) / 100,
            "kv": random.integers(-20, 20) / 100,
        }
        if random.random() < 0.8:
            inputs |= {"gamma": random.integers(15, 130), "H": random.integers(5, 300) / 10}
            optional |= {"q": random.integers(1, 300), "increment_height_ratio": 0.6}
        inputs |= {name: value for name, value in optional.items() if random.random() < 0.6}
        results, _ = checked(str(random.choice(["si", "us"])), **inputs)
        solved += "K" in results
    assert solved > 200


def test_the_symbols_of_each_equation_give_its_numbers():
    angles = {"φ": 32, "δ": 17, "α": 7, "β": 11, "θ": math.degrees(math.atan(0.15 / 0.95))}
    for side in ("active", "passive"):
        results, text = checked(phi=32, delta=17, batter=7, slope=11, kh=0.15, kv=0.05, side=side)
        for name in ("R", "K"):
            line = next(x for x in text.splitlines() if x.startswith(f"{name} = "))
            assert value_of(line.split(" = ")[1], angles, results["R"]) == pytest.approx(
                results[name], rel=1e-4
            )


def value_of(symbols, angles, R):
    """A side of an equation in symbols, with kv = 0.05."""

    def function(found):
        angle = eval(found[2], dict(angles))
        return f"{found[1]}({angle:.9f}°)" if angle < 0 else f"{found[1]} {angle:.9f}°"

    text = re.sub(r"((?:sin|cos)²?)(\([^)]*\)| \w)", function, symbols)
    return arithmetic(text.replace("k_v", "0.05").replace("R", str(R)))


def test_past_the_sliding_limit_it_says_that_the_root_is_dropped():
    results, text = checked(phi=30, kh=0.7, past_limit="eurocode8")
    assert "EN 1998-5 Annex E drops the root" in text
    assert "R" not in results


def test_a_bank_that_stands_has_no_equation():
    results, text = checked(phi=45, batter=-50, **SIZE)
    assert results == {}
    assert "The equation does not apply, and K = 0." in text
    assert "no thrust" in text


def test_the_passive_equation_is_rearranged_where_the_usual_one_is_zero_over_zero():
    results, text = checked(phi=45, batter=45, side="passive")
    assert results["R"] == 1
    assert "rearranged" in text


def test_the_increment_has_the_static_wall_worked_too():
    results, _ = checked(phi=30, kh=0.2, increment_height_ratio=0.6, **SIZE)
    assert results["P_s"] == 108
    assert results["h"] > 2


def test_us_units():
    _, text = checked("us", phi=30, gamma=120, H=12)
    assert "= 2880 lb/ft" in text
    assert "= 11520 lb ft/ft" in text


def test_a_wall_without_a_solution_says_so_and_other_models_have_no_working():
    assert checked(phi=30, kh=0.7) == ({}, "The wall has no solution, so there is no working.")
    assert working_of(solved_wall("stress_fan", "si", {"phi": 30})) == []
