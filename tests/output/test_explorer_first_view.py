"""What an explorer opens on, and what it says that it leaves out."""

import json
import re
import shutil
from pathlib import Path

import pytest
from helpers import write
from typer.testing import CliRunner

import earthsweep as es
from earthsweep.cli.app import app
from earthsweep.output.charts.explorer import planning

STUDY = """
model = "mononobe_okabe"
outputs = ["K"]
[parameters]
phi = [30, 35]
kh = [0.1, 0.2]
kv_ratio = [-0.5, 0.5]
[[chart]]
title = "The worse case"
x = "phi"
hue = "kh"
envelope = "kv_ratio"
formats = ["html"]
"""


def data_of(path):
    page = Path(path).read_text("utf-8")
    return json.loads(re.search(r'id="data">(.*?)</script>', page)[1])


@pytest.mark.audit
class TestTheStudysOwnChart:
    def test_a_copied_result_opens_on_it(self):
        es.run(write("walls.toml", STUDY), "out").close()
        shutil.copy("out/result.nc", "copy.nc")
        done = CliRunner().invoke(app, ["chart", "copy.nc", "--out", "K.html"])
        assert done.exit_code == 0
        assert data_of("K.html") == data_of("out/walls.html")

    def test_a_result_that_is_run_again_keeps_it(self):
        es.run(write("walls.toml", STUDY), "out").close()
        with es.run("out/result.nc", "again", parameters={"phi": [32, 36]}) as result:
            page = data_of(es.chart(result, "K.html", title="Mine"))
        assert page["title"] == "Mine"
        assert page["outputs"][0]["controls"] == []

    def test_options_prevail(self):
        with es.run(write("walls.toml", STUDY), "out") as result:
            page = data_of(es.chart(result, "K.html", x="kh"))
        assert page["title"] == "mononobe_okabe"
        assert page["outputs"][0]["controls"] == ["phi", "kv_ratio"]

    def test_editing_it_computes_nothing(self):
        es.run(write("walls.toml", STUDY), "out").close()
        stored = Path("out/result.nc").stat().st_mtime_ns
        es.run(write("walls.toml", STUDY.replace("worse", "worst")), "out").close()
        assert Path("out/result.nc").stat().st_mtime_ns == stored

    def test_one_that_no_longer_fits_is_named(self):
        result = es.run(write("walls.toml", STUDY), "out")
        with result, pytest.raises(es.InputError, match=r"needs x.*study's chart 'walls'"):
            es.chart(result.sel(kv_ratio=0.5), "K.html")


def test_a_histogram_is_passed_over():
    phi = {"distribution": "uniform", "low": 25, "high": 40}
    drawn = es.sweep("coulomb", phi=phi, kh=[0, 0.1], sampling={"method": "monte_carlo", "n": 20})
    charts = '[[chart]]\nkind = "histogram"\n[[chart]]\nkind = "band"\nx = "kh"'
    page = data_of(es.chart(drawn.assign_attrs(charts=charts), "K.html"))
    assert page["outputs"][0]["kind"] == "band"


@pytest.mark.parametrize("attributes", [{}, {"charts": "[[chart"}, {"charts": "chart = 3"}])
def test_a_result_without_charts_asks_for_x(attributes):
    result = es.sweep("coulomb", phi=[30, 35]).assign_attrs(attributes)
    with pytest.raises(es.InputError, match="needs x, one of: phi"):
        es.chart(result, "K.html")


@pytest.mark.parametrize(
    ("y", "left_out"), [(["K"], []), (["mononobe_okabe_K"], ["stress_fan_K"]), (["K", "Kq"], [])]
)
def test_what_is_shown_is_not_called_left_out(y, left_out, monkeypatch):
    result = es.sweep(["mononobe_okabe", "stress_fan"], phi=[30, 35], outputs=["K", "Kq"])
    monkeypatch.setattr(planning, "MOST_VALUES", 4 * len(y))
    named = data_of(es.chart(result, "K.html", x="phi", y=y))["leftOut"]
    assert [name for name in named if name.endswith("K")] == left_out
