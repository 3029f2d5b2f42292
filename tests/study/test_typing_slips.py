"""Slips in typing a study are shown on their line with a remedy, or draw a warning."""

import numpy as np
import pytest
from helpers import write

import earthsweep as es
from earthsweep.study.arguments import crossed_study
from earthsweep.study.file import load_study


def load(*lines):
    text = "\n".join(['model = "coulomb"', "[parameters]", *lines])
    return load_study(write("study.toml", text), {}, {}).study


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("phi = 32°", 'phi = "32°"'),
        ("H = 25 ft  # to the heel", 'H = "25 ft"  # to the heel'),
        ("H = [10 ft, 20 ft]", 'H = ["10 ft", "20 ft"]'),
        ("H = { start = 1 ft, stop = 9, count = 3 }", 'start = "1 ft", stop = 9, count = 3 }'),
        ("side = passive", 'side = "passive"'),
        ("slope = 2H:1V", 'slope = "2H:1V"'),
        ("delta_ratio = 2/3", 'delta_ratio = "2/3"'),
        ('side = "passive', 'side = "passive"'),
        ('side = passive"', 'side = "passive"'),
        ("side = “passive”", 'side = "passive"'),
        ("phi 30", "phi = 30"),
        ("phi: 30", "phi = 30"),
        ("phi = 30,5", "phi = 30.5"),
        ("phi = 30, 35", "phi = [30, 35]"),
        ("phi = [30 35]", "phi = [30, 35]"),
        ("phi = [30, 35", "Close the bracket that opens on this line."),
        ("phi = 30 35", "phi = [30, 35]"),
        ("phi = { start = 30,", "and close it there."),
        ('title = "Wall "A" east"', """title = 'Wall "A" east'"""),
        ("H = 12'-6\"", 'H = "12\'-6\\""'),
        ("kh = .2", "kh = 0.2"),
        ("kh = [0,05, 0,1]", "kh = [0.05, 0.1]"),
        ("φ = 30", '"φ" = 30'),
        ("[define", "[define]"),
        ("surcharge_inertia = True", "surcharge_inertia = true"),
        ("phi =", "or remove the line."),
        ("[parameters]", "Put its entries under one heading."),
        (r'cases = "D:\Jobs\walls.csv"', r"cases = 'D:\Jobs\walls.csv'"),
        (r'cases = "D:\temp\new.csv"', r"cases = 'D:\temp\new.csv'"),
        (r'strata = { file = "logs\bh1.csv" }', r"strata = { file = 'logs\bh1.csv' }"),
    ],
)
def test_an_error_shows_its_line_and_a_remedy(line, remedy):
    with pytest.raises(es.InputError) as refusal:
        load(line, "", "batter = 0")
    assert f"line 3: {line}\n" in str(refusal.value)
    assert str(refusal.value).endswith(remedy)


def test_a_repeated_key_is_named_as_such():
    with pytest.raises(es.InputError, match="line 4: phi = 35\nThis key is given twice"):
        load("phi = 30", "phi = 35")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("28,5, 31,5", "28.5, 31.5"), ("30, 32,5, 35", "30, 32.5, 35"), ("27,5,32,5", "27.5, 32.5")],
)
def test_a_list_with_decimal_commas_draws_a_warning_that_is_kept(typed, meant):
    with pytest.warns(es.InputWarning, match=rf"line 3.*write \[{meant}\]"):
        study = load(f"phi = [{typed}]")
    assert "If they are decimals" in study.warnings[0]


@pytest.mark.parametrize(
    "typed", ["20,25,30,35", "20,25, 30,35", "40,30", "30, 20, 35", "30,20,35"]
)
def test_an_ordinary_list_draws_no_warning(typed):
    assert load(f"phi = [{typed}]").warnings == ()


@pytest.mark.parametrize("slope", [2, [3, 2, 1.5], [0, 2, 3]])
def test_slopes_that_may_be_ratios_draw_a_warning(slope):
    with pytest.warns(es.InputWarning, match="may be the ratio"):
        crossed_study("coulomb", {"phi": 35, "slope": slope})


@pytest.mark.parametrize(
    "slope",
    [5, "2 deg", [0, 2, 4], np.arange(0, 21, 2), {"start": 1, "stop": 3, "step": 1}, [0, 3, 10]],
)
def test_ordinary_slopes_draw_no_warning(slope):
    assert crossed_study("coulomb", {"phi": 35, "slope": slope}).warnings == ()


def test_a_weight_with_a_slash_draws_a_warning():
    with pytest.warns(es.InputWarning, match="read as a fraction"):
        crossed_study("coulomb", {"phi": 35, "H": 5, "gamma": "18/20"})
