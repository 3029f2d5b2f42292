"""A user's own model with each of the older features, held against its function or our twin."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pypdf
import pytest
from helpers import INVALID_INPUT, assert_same_bits, write

import earthsweep as es

SPAN = {"long_name": "span of the arch", "units": "m", "low": 0, "high": 100}
LOAD = {"long_name": "load on the arch", "units": "kN/m"}
UNIFORM = {"distribution": "uniform", "low": 2, "high": 4}


def rankine(phi):
    return np.tan(np.radians(45 - phi / 2)) ** 2


@es.model(source="Seed and Whitman (1970)", version="1")
def seed_whitman(phi, kh=0.0):
    return rankine(phi) + 0.75 * kh


@es.model(outputs={"arch_load": LOAD}, parameters={"arch_span": SPAN})
def arch(phi, gamma, arch_span):
    return rankine(phi) * gamma * arch_span**2


def text_of(path):
    return Path(path).read_text("utf-8").replace("\\", "")


def test_beside_ours_each_has_its_own_axes_and_attributes():
    grid = {"phi": [25, 30], "kh": [0, 0.1], "gamma": 18, "H": 5, "arch_span": [1, 2, 3]}
    result = es.sweep(["coulomb", seed_whitman, arch], **grid)
    np.testing.assert_allclose(result.seed_whitman_K.sel(kh=0), result.mononobe_okabe_K.sel(kh=0))
    assert result.arch_arch_load.dims == ("phi", "arch_span")
    assert result.arch_arch_load.sel(phi=30, arch_span=2) == pytest.approx(24)
    assert result.arch_arch_load.units == "kN/m"
    assert result.arch_span.long_name == "span of the arch"
    record = json.loads(result.own_models)["seed_whitman"]
    assert record["source"] == "Seed and Whitman (1970)"
    assert record["version"] == "1"
    assert record["fingerprint"] == result.seed_whitman_K.fingerprint
    assert "fingerprint" not in result.mononobe_okabe_K.attrs


def test_us_units_and_text_with_a_unit():
    si = es.sweep(arch, phi=30, gamma="120 pcf", arch_span="25 ft")
    us = es.evaluate(arch, phi=30, gamma=120, arch_span="7.62 m", units="us")
    assert si.arch_span == 7.62
    assert us.arch_span.units == "ft"
    assert us.arch_load.units == "lb/ft"
    assert us.arch_load == pytest.approx(120 * 25**2 / 3)
    assert si.arch_load == pytest.approx(us.arch_load.item() * 0.0145939029)


@pytest.mark.parametrize("title", ["arch_span (ft)", "Arch span [ft]"])
def test_an_own_parameter_is_a_column_with_a_unit(title):
    write("walls.csv", f"wall,phi,{title}\nA,30,10\nB,35,20\n")
    result = es.sweep(arch, cases="walls.csv", gamma=18)
    np.testing.assert_array_equal(result.arch_span, [3.048, 6.096])
    np.testing.assert_allclose(result.arch_load, rankine(result.phi) * 18 * result.arch_span**2)


def test_a_column_is_checked_like_any_other():
    with pytest.raises(es.InputError, match="arch_span"):
        es.sweep(arch, cases={"phi": [30, 30], "arch_span": [1, 200]}, gamma=18)
    with pytest.raises(es.InputError, match="also given in the study"):
        es.sweep(arch, cases={"phi": [30], "arch_span": [1]}, gamma=18, arch_span=2)
    with pytest.raises(es.InputError, match="Did you mean arch_span"):
        es.sweep(arch, cases={"phi": [30], "arch_spam": [1]}, gamma=18)
    mapped = {"file": write("w.csv", "phi,L\n30,2\n"), "columns": {"L": "arch_span"}}
    assert es.sweep(arch, cases=mapped, gamma=18).arch_load.item() == pytest.approx(24)


def test_a_table_that_we_wrote_reads_back_as_walls():
    first = es.sweep(arch, cases={"phi": [30, 35], "arch_span": [1, 2]}, gamma=18)
    again = es.sweep(arch, cases=es.table(first, "out.csv"))
    np.testing.assert_allclose(again.arch_load, first.arch_load)


def test_the_index_of_a_series_gives_an_own_parameter():
    phi = pd.Series([30.0, 30.0], pd.Index([1.0, 2.0], name="arch_span"))
    np.testing.assert_allclose(es.evaluate(arch, phi=phi, gamma=18).arch_load, [6, 24])


def test_formulas_feed_it_and_read_it():
    define = {"bay": [4, 400], "per_span": {"formula": "arch_load/arch_span"}}
    result = es.sweep(arch, phi=30, gamma=18, arch_span={"formula": "bay/2"}, define=define)
    np.testing.assert_allclose(result.per_span, [12, np.nan])
    assert result.status[1] == INVALID_INPUT
    with pytest.raises(es.InputError, match="is the parameter arch_span"):
        es.sweep(arch, phi=30, gamma=18, define={"arch_span": 2})
    with pytest.raises(es.InputError, match="a name that the result needs"):
        es.sweep(arch, phi=30, gamma=18, arch_span=2, define={"arch_load": 2})


def test_solve_for_an_own_parameter():
    solve = {"parameter": "arch_span", "output": "arch_load", "value": 54, "low": 0, "high": "30ft"}
    result = es.sweep(arch, phi=30, gamma=[18, 12.5], solve=solve)
    np.testing.assert_allclose(result.arch_span, [3, 3.6])


def test_sampling_gives_the_statistics_of_the_same_formula():
    given = {"phi": {"distribution": "uniform", "low": 25, "high": 40}, "gamma": 18}
    twin = {"twin": {"formula": "tan(45 - phi/2)**2 * gamma * arch_span**2"}}
    sampling = {"method": "sobol", "n": 256}
    result = es.sweep(arch, arch_span=UNIFORM, define=twin, sampling=sampling, **given)
    np.testing.assert_allclose(result.arch_load_ST, result.twin_ST)
    assert result.arch_load_ST.sel(parameter="arch_span") > 0.5
    assert "arch_span" in text_of(es.table(result, "t.md", value="arch_load_ST", rows="parameter"))


def test_a_name_of_its_own_may_not_be_that_of_a_statistic():
    model = es.model(lambda phi, FS_mean=1: phi * FS_mean, name="mine")
    sampling = {"method": "monte_carlo", "n": 16}
    with pytest.raises(es.InputError, match=r"FS_mean .* statistic"):
        es.sweep(model, phi=UNIFORM, define={"FS": {"formula": "1/K"}}, sampling=sampling)


def test_names_that_are_alternatives_or_newer_in_ours_are_plain_arguments():
    def plain(slope_height, slope_length, gamma_sat, gamma_sub, tolerance, B):
        return slope_height / slope_length + gamma_sat - gamma_sub + tolerance + B

    own = {"tolerance": {"units": "mm"}, "B": {"long_name": "base", "units": "m"}}
    walls = {"slope_length": [2, 4], "B (cm)": [100, 200]}
    given = {"slope_height": 4, "gamma_sat": 20, "gamma_sub": 10, "tolerance": "3 cm"}
    result = es.sweep(es.model(plain, parameters=own), cases=walls, **given)
    np.testing.assert_allclose(result.K, [43, 43])
    assert "not as its study made it" not in text_of(es.table(result, "t.md", rows="case"))


def test_an_envelope_asks_which_way_is_worse():
    result = es.sweep(seed_whitman, phi=30, kh=[0, 0.2])
    with pytest.raises(es.InputError, match="cannot know whether K is worse"):
        es.envelope(result, "kh")
    result.K.attrs["worst"] = "high"
    assert es.envelope(result, "kh").K == pytest.approx(1 / 3 + 0.15)


def test_an_envelope_follows_side_but_takes_no_own_output_from_the_governing_case():
    def sided(phi, side="active"):
        return np.where(side == "active", rankine(phi), 1 / rankine(phi)), phi

    model = es.model(sided, outputs=["K", "tilt"])
    result = es.sweep(model, phi=[30, 40], side=["active", "passive"])
    np.testing.assert_allclose(es.envelope(result[["K", "status"]], "phi").K, [1 / 3, 3])
    with pytest.raises(es.InputError, match="cannot know whether tilt is worse"):
        es.envelope(result, "phi")


def test_defaults_that_differ_are_refused_unless_the_study_gives_a_value():
    shaken = es.model(lambda phi, kh=0.1: rankine(phi) + kh, name="shaken")
    for models in (["coulomb", shaken], [shaken, "coulomb"]):
        with pytest.raises(es.InputError, match=r"default 0\.1 in shaken, and 0\.0 in mon"):
            es.sweep(models, phi=30)
        assert es.sweep(models, phi=30, kh=0).shaken_K == pytest.approx(1 / 3)
    rested = es.model(lambda K0=0.5: K0, name="rested")
    with pytest.raises(es.InputError, match="and none in rigid_wall"):
        es.sweep(["rigid_wall", rested], phi=30, gamma=18, H=4)


def test_two_models_may_not_describe_one_name_differently_or_share_a_variable():
    other = es.model(
        lambda arch_span: arch_span, name="other", parameters={"arch_span": SPAN | {"units": "kPa"}}
    )
    with pytest.raises(es.InputError, match="arch_span"):
        es.sweep([arch, other], phi=30, gamma=18, arch_span=2)
    renamed = {"arch_span": SPAN | {"long_name": "rise"}}
    other = es.model(lambda arch_span: arch_span, name="other", parameters=renamed)
    with pytest.raises(es.InputError, match="as 'span of the arch' and as 'rise'"):
        es.sweep([arch, other], phi=30, gamma=18, arch_span=2)
    clash = es.model(lambda phi: phi, name="arch_arch", outputs="load")
    with pytest.raises(es.InputError, match="arch_arch_load would be both"):
        es.sweep([arch, clash], phi=30, gamma=18, arch_span=2)


def test_the_notes_claim_nothing_of_ours_for_it():
    result = es.sweep(["coulomb", seed_whitman], phi=[30, 35], side="passive", slope=5)
    text = text_of(es.table(result, "t.md", value="K", rows="phi"))
    assert "Method: seed_whitman. Seed and Whitman (1970)." in text
    assert "seed_whitman does not take side or slope." in text
    assert "In mononobe_okabe, K is the inclined resultant" in text
    with pytest.raises(es.InputError, match="no slip surface"):
        es.chart(result, "s.png", kind="section")


STUDY = """
models = ["coulomb", "seed_whitman", "arch"]
[parameters]
phi = [25, 30, 35]
kh = [0, 0.1]
gamma = 18
H = 5
arch_span = [1, 2]
[[table]]
value = "arch_load"
rows = "phi"
columns = "arch_span"
"""
CHART = '[[chart]]\nx = "phi"\ny = "K"\nhue = "kh"\nformats = ["svg"]\n'


@pytest.mark.parametrize("store", ["netcdf", "zarr"])
def test_a_run_gives_the_bits_of_a_sweep(store):
    study = write("s.toml", f'{STUDY}[storage]\nformat = "{store}"')
    grid = {"phi": [25, 30, 35], "kh": [0, 0.1], "gamma": 18, "H": 5, "arch_span": [1, 2]}
    expected = es.sweep(["coulomb", seed_whitman, arch], **grid)
    with es.run(study, "out", models=[arch, seed_whitman]) as result:
        assert_same_bits(result, expected)
        assert result.own_models == expected.own_models


@pytest.mark.audit
def test_it_is_charted_explored_and_reported():
    study = write("s.toml", f"{STUDY}{CHART}[report]")
    with es.run(study, "out", models=[arch, seed_whitman]) as result:
        fingerprint = result.seed_whitman_K.fingerprint
        page = es.chart(result, "e.html", x="arch_span", y="arch_load")
    assert "span of the arch" in text_of("e.html").lower(), page
    pages = pypdf.PdfReader("out/report.pdf").pages
    report = re.sub(r"\s+", " ", " ".join(page.extract_text() for page in pages))
    assert f"version 1, with the fingerprint {fingerprint}" in report
    assert "Seed and Whitman (1970)" in report
