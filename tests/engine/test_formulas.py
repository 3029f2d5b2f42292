"""Defined names and formulas, wherever a parameter or an output works."""

import json
import re
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import INVALID_INPUT, NO_SOLUTION, OK, assert_same_bits, write
from typer.testing import CliRunner

import earthsweep as es
from earthsweep.cli.app import app
from earthsweep.engine import block_size

SIZE = {"gamma": 19, "H": 6}
FS = {"formula": "0.55*W/(thrust_horizontal + kh*W)", "long_name": "sliding factor", "worst": "low"}
DESIGN_PHI = {"formula": "atan(tan(phi_k)/1.25)"}
STUDY = """
model = "coulomb"
[parameters]
phi = { formula = "atan(tan(phi_k)/1.25)" }
kh = [0, 0.2, 0.5]
gamma = 19
H = 6
[define]
FS = { formula = "0.55*W/(thrust_horizontal + kh*W)", long_name = "sliding factor", worst = "low" }
phi_k = [30, 34, 38]
W = { start = 200, stop = 400, step = 50, units = "kN/m" }
"""


def formula(text):
    return {"formula": text}


def sliding(**changes):
    define = {"FS": FS, "phi_k": [30, 34, 38], "W": range(200, 401, 50)} | changes
    return es.sweep("coulomb", phi=DESIGN_PHI, kh=[0, 0.2, 0.5], define=define, **SIZE)


def cli(line, *more):
    return CliRunner().invoke(app, [*line.split(), *more], catch_exceptions=False).stdout


def test_formulas_give_what_a_script_would():
    result = sliding()
    phi = np.degrees(np.arctan(np.tan(np.radians(result.phi_k)) / 1.25))
    np.testing.assert_allclose(result.phi, phi, rtol=1e-15)
    plain = es.evaluate("coulomb", phi=result.phi.reset_coords(drop=True), kh=result.kh, **SIZE)
    assert_same_bits(result.drop_vars("FS"), plain)
    expected = 0.55 * result.W / (plain.thrust_horizontal + result.kh * result.W)
    np.testing.assert_array_equal(result.FS, expected.transpose("kh", "phi_k", "W"))
    assert result.FS.isnull().any()
    assert result.FS.long_name == "sliding factor"
    assert result.FS.ancillary_variables == "status"


def test_the_same_bits_in_any_blocks_in_a_file_and_point_by_point(monkeypatch):
    odd = formula("exp(K)*log(W) + K**p + atan(W/thrust) + asin(K/9) + tan(phi)")
    expected = sliding(odd=odd, p=[2, 0.5, 1.3])
    points = expected.stack(point=expected.odd.dims).reset_index("point")
    define = {name: points[name].values for name in ("phi_k", "W", "p")} | {"FS": FS, "odd": odd}
    found = es.evaluate("coulomb", phi=DESIGN_PHI, kh=points.kh.values, define=define, **SIZE)
    assert_same_bits(found, points)
    monkeypatch.setattr(block_size, "BLOCK_SECONDS", 1e-7)
    assert_same_bits(sliding(odd=odd, p=[2, 0.5, 1.3]), expected)
    with es.run(write("study.toml", STUDY)) as stored, es.run(stored.encoding["source"]) as again:
        assert_same_bits(stored, expected.drop_vars("odd"))
        xr.testing.assert_equal(again, stored)
        assert again.study_hash == stored.study_hash


def test_no_formula_hides_an_unsolved_point():
    texts = {"fails": "FS < 1", "masked": "where(kh > 0.3, 0, K)", "twice": "2*counted"}
    texts |= {"counted": "where(unsolved, 1, FS < 1)", "either": "unsolved or FS < 1"}
    result = sliding(**{name: formula(text) for name, text in texts.items()})
    unsolved = result.status == NO_SOLUTION
    assert unsolved.any()
    assert (result.fails.isnull() == unsolved).all()
    assert (result.masked.isnull() == unsolved).all()
    assert (result.counted == result.fails.fillna(1)).all()
    assert (result.either == result.counted).all()
    assert (result.twice == 2 * result.counted).all()


def test_a_parameter_out_of_range_is_invalid_at_that_point_only():
    wall = {"phi": formula("sqrt(x)"), "H": formula("x - 4"), "gamma": 19}
    result = es.sweep("rankine", outputs=["K", "pressure"], define={"x": [-1, 4, 25, 4900]}, **wall)
    assert result.status.values.tolist() == [INVALID_INPUT, INVALID_INPUT, OK, INVALID_INPUT]
    assert (result.pressure.isnull().all("depth_ratio") == (result.status != OK)).all()
    assert result.K[2] == es.sweep("rankine", phi=5, H=21, gamma=19).K


def test_defaults_ratios_pressures_and_outputs_that_are_not_stored():
    define = {"weight": formula("(1 - kv)*K_code + slope"), "ratio": formula("kv/kh")}
    result = es.sweep(
        "coulomb", outputs=["K", "ratio"], define=define, phi=30, kh=0.2, kv_ratio=0.5
    )
    assert {*result} == {"K", "weight", "ratio", "status"}
    np.testing.assert_allclose([result.weight, result.ratio], [result.K, 0.5])
    define = {"local": formula("pressure/(gamma*H*depth_ratio)")}
    result = es.sweep("rankine", define=define, phi=[30, 0], depth_ratio=[0.5, 1], **SIZE)
    np.testing.assert_allclose(result.local, [[1 / 3] * 2, [1] * 2])


def test_several_models_and_one_that_feeds_another():
    define = {"excess": formula("coulomb_K/log_spiral_K"), "unused": 1}
    result = es.sweep(
        ["coulomb", "log_spiral"], define=define, side="passive", phi=[30, 60], delta=30
    )
    np.testing.assert_array_equal(result.excess, result.mononobe_okabe_K / result.log_spiral_K)
    assert result.excess_status[1] == NO_SOLUTION
    fed = es.sweep(["coulomb", "rankine"], phi=30, kh=[0, 0.7], c=formula("30*coulomb_K"), **SIZE)
    assert fed.unified_rankine_K[0] == pytest.approx(es.sweep("rankine", phi=30, c=10, **SIZE).K)
    assert fed.unified_rankine_status[1] == INVALID_INPUT


def test_a_table_of_walls_gives_defined_names():
    write("walls.csv", "wall,phi_k,Weight (kip/ft),B (ft),H (m)\nA,30,20,10,5\nB,34,25,12,6\n")
    study = 'model = "coulomb"\n[cases]\nfile = "walls.csv"\ncolumns = { Weight = "W" }\n'
    study += '[parameters]\ngamma = 19\nphi = { formula = "0.8*phi_k" }\n'
    study += '[define]\nbearing = { formula = "W/B + 0*thrust" }'
    with es.run(write("study.toml", study)) as result, es.run(result.encoding["source"]) as again:
        assert result.W.units == "kN/m"
        assert result.B.values.tolist() == [3.048, 3.6576]
        np.testing.assert_allclose(result.bearing[0], 2000 * 0.04788026, rtol=1e-6)
        assert again.study_hash == result.study_hash
        assert pd.read_csv(es.table(result, "all.csv")).phi.tolist() == [24, 34 * 0.8]


def test_set_replaces_adds_and_keeps_descriptions():
    write("study.toml", STUDY)
    line = "run study.toml --out out --set W=20kip/ft --set phi_k=32,36 --set B=3 --set"
    cli(line, 'base={formula="W/B + 0*K"}')
    result = xr.load_dataset("out/result.nc")
    assert result.W.units == "kN/m"
    assert result.FS.dims == ("kh", "phi_k")
    assert result.base[0, 0] == pytest.approx(291.878 / 3, rel=1e-5)
    with pytest.raises(es.InputError, match="different study"):
        cli(line, 'base={formula="W/B + 1*K"}')


def test_calc_takes_formulas_and_short_lists():
    line = "calc coulomb phi=30 gamma=19 H=6 kh=0.2 kv=0.06,-0.06,0.7 W=300"
    sheet = cli(line, 'FS={formula="0.55*W*(1 - kv)/(thrust + kh*W)"}')
    expected = es.sweep("coulomb", phi=30, kh=0.2, kv=[0.06, -0.06], **SIZE).K.values
    assert re.search(rf"K +{expected[0]:.5g} +{expected[1]:.5g} +none", sheet)
    assert re.search(r"FS +0\.\d+ +0\.\d+ +none +=", sheet)
    assert "Status of case 3: no_solution" in sheet
    assert [
        case["K"] for case in json.loads(cli("calc coulomb phi=30 kh=0.2 kv=0.06,-0.06 --json"))
    ] == [*expected]
    assert "outside its allowed range" in cli("calc coulomb", 'phi={formula="70"}')
    with pytest.raises(es.InputError, match="use a study"):
        cli("calc coulomb phi=20:40:1")


def test_charts_and_tables_show_formulas():
    define = {"n": {"formula": "c/(gamma*H)", "long_name": "stability number"}}
    result = es.sweep("rankine", phi=20, c=[0, 5, 10], define=define, **SIZE)
    (axes,) = es.chart(result, x="n").axes
    assert axes.get_xlabel() == "Stability number"
    assert axes.lines[0].get_linestyle() == "-"
    np.testing.assert_allclose(axes.lines[0].get_xdata(), np.array([0, 5, 10]) / 114)
    (axes,) = es.chart(sliding(), x="W", y="FS", hue="phi_k", select={"kh": 0}).axes
    assert axes.get_ylabel() == "Sliding factor"
    text = es.table(sliding(), "FS.md", value=["FS", "phi"], rows="phi_k", columns="W").read_text()
    assert all(part in text for part in ("phi = atan(tan(phi_k)/1.25)", "no_solution", "24.79"))


class TestEnvelope:
    def test_it_follows_worst(self):
        result = sliding(load={"formula": "thrust/W", "worst": "high"}).sel(kh=[0, 0.2])
        worst = es.envelope(result, "kh")
        assert (worst.FS == result.FS.min("kh")).all()
        assert (worst["load"] == result["load"].max("kh")).all()
        assert "the smallest FS" in es.table(result, "a.md", value="FS", envelope="kh").read_text()

    def test_it_refuses_an_unknown_direction(self):
        result = sliding(ratio=formula("1/K"))
        with pytest.raises(es.InputError, match="whether ratio is worse"):
            es.envelope(result, "kh")
        assert es.table(result, "K.csv", value="K", envelope="kh").exists()

    def test_a_variable_of_the_users_own_borrows_nothing(self):
        with xr.set_options(keep_attrs=True):
            result = sliding().sel(kh=[0, 0.2], W=300)
            result["mine"], result["inverse"] = 300 / result.thrust, 1 / result.FS
        place = {"x": "phi_k", "hue": "kh"}
        for name, label in (("mine", "Mine"), ("inverse", "Inverse")):
            assert es.chart(result, y=name, **place).axes[0].get_ylabel() == label
            with pytest.raises(es.InputError, match=f"whether {name} is worse"):
                es.envelope(result[[name, "thrust", "status"]], "kh")
        result["mine"].attrs |= {"long_name": "reserve", "worst": "low"}
        assert es.chart(result, y="mine", **place).axes[0].get_ylabel() == "Reserve"
        assert (es.envelope(result.drop_vars("inverse"), "kh").mine == result.mine.min("kh")).all()
        result["mine"].attrs["units"] = "kN/m"
        assert es.chart(result, y="mine", **place).axes[0].get_ylabel() == "Reserve (kN/m)"


@pytest.mark.parametrize(
    ("define", "message"),
    [
        ({"a": formula("2*thrst")}, "character 3: 'thrst' is no.*Did you mean 'thrust'"),
        ({"a": formula("b"), "b": formula("a")}, "circle: a needs b needs a"),
        ({"phi_k": formula("K")}, "circle: phi needs phi_k needs K needs mononobe_okabe needs phi"),
        ({"a": formula("1 + thrust")}, "character 5: the output thrust needs gamma and H"),
        ({"a": formula("H")}, "H has no value"),
        ({"a": formula("side")}, "side is not a number"),
        ({"a": {"formula": "K", "worst": "bad"}}, "Unknown worst of a"),
        ({"a": {"formula": "K", "unit": "m"}}, "Did you mean 'units'"),
        ({"a": {"formula": 3}}, "text in quotes"),
        ({"KH": 0.1}, "is the parameter kh"),
        *(({name: 1}, "the result needs") for name in ("K", "status", "case", "x_status")),
        *(({name: 1}, "cannot be used") for name in ("a b", "sin", "lambda", "1a", "../a", 3)),
        ({"a": [1, 2]}, "no formula uses it"),
        ({"phi_k": {"units": "degree"}}, "phi_k has no value"),
        ({"phi_k": np.nan}, "phi_k = nan"),
        ([1], "define must be a table"),
    ],
)
def test_a_mistake_is_refused_before_any_work(define, message):
    define = {"phi_k": 30} | define if isinstance(define, dict) else define
    with pytest.raises(es.InputError, match=message):
        es.sweep("coulomb", phi=DESIGN_PHI, define=define)


@pytest.mark.slow
def test_memory_stays_flat():
    study = (
        'model = "coulomb"\noutputs = ["FS"]\n[parameters]\nphi = { formula = "a + b" }\n[define]\n'
    )
    study += (
        "a = { start = 20, stop = 30, count = 5000 }\nb = { start = 0, stop = 9, count = 5000 }\n"
    )
    write("study.toml", study + 'FS = { formula = "1/K" }')
    es.evaluate("coulomb", phi=30)
    tracemalloc.start()
    with es.run("study.toml", workers=1) as result:
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert result.FS[-1, 0] == pytest.approx(3)
    assert peak < 0.5 * Path("results/study/result.nc").stat().st_size


def test_a_large_formula_is_computed_in_pieces_with_the_same_bits():
    axes = {"phi": np.linspace(10, 45, 90), "kh": np.linspace(0, 0.5, 70), "H": np.arange(1.0, 50)}
    define = {"y": {"formula": "where(H > 9, K*H**2 + sqrt(kh), phi)"}}
    result = es.sweep("coulomb", gamma=18, outputs=["K"], define=define, workers=1, **axes)
    expected = (result.K * result.H**2 + np.sqrt(result.kh)).where(result.H > 9, result.phi)
    assert result.K.isnull().any()
    np.testing.assert_array_equal(result.y, expected.where(result.K.notnull()))


def test_a_subscript_g_in_a_defined_name_is_no_unit():
    define = {"design": {"formula": "gamma_G*K"}}
    result = es.sweep("coulomb", phi=30, cases={"gamma_G": [1.0, 1.35]}, define=define)
    assert result.gamma_G.units == "1"
    np.testing.assert_allclose(result.design, [1 / 3, 0.45])
