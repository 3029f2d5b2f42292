"""The shipped studies of the papers' figures give the papers' numbers, and say what they show."""

import math
from pathlib import Path

import numpy as np
import pytest

import earthsweep as es
from earthsweep.study.file import load_study

pytestmark = pytest.mark.audit


def run(name):
    with es.run(name, "out", progress=False) as result:
        return result.load()


@pytest.mark.parametrize(
    ("name", "rule"), [("fig10", "interpolated"), ("fig10_mobilised", "mobilised")]
)
def test_each_chart_of_fig10_names_its_rule(name, rule):
    result = run(name)
    assert result.rule == rule
    assert f"by the {rule} rule" in result.title
    assert all(chart.title is None for chart in load_study(name, {}, {}).charts)
    assert f"by the {rule} rule" in Path("out/explorer.html").read_text("utf-8")


def test_zhang_and_songs_wedge_widens_from_rankines_active_to_his_passive():
    result = run("zhang_song_fig8")
    ends = result.slip_width.sel(delta=0, R=[-1, 3]) / result.H
    assert ends.values == pytest.approx([1 / math.sqrt(3), math.sqrt(3)])
    assert (result.slip_width.diff("R") > 0).all()


def test_wangs_curve_peaks_at_the_printed_force_within_the_range():
    force = run("lagging_fig4").force.sel(formula="printed")
    assert float(force.max()) == pytest.approx(16.1, abs=0.05)
    assert max(force[0], force[-1]) < force.max() / 2


def test_guo_and_lius_table_has_the_printed_columns():
    thrust = run("nonlinear_table1").thrust
    rankine = [217.9, 247.8, 269.9, 286.7, 318.5, 331.2]
    translation = [215.2864, 243.8349, 265.3967, 281.9953, 314.1159, 327.2575]
    assert thrust.sel(mechanism="rankine").values == pytest.approx(rankine, abs=0.05)
    assert thrust.sel(mechanism="translation").values == pytest.approx(translation, abs=5e-5)


def test_the_road_wall_has_the_printed_coefficients_cut_to_two_places():
    assert np.floor(100 * run("nonlinear_fig6").K.values).tolist() == [22, 15]


def test_lis_pictures_have_his_rankine_thrust_and_say_what_is_assumed():
    result = run("chengdu_fig8")
    assert float(result.unified_rankine_thrust) == pytest.approx(418, abs=0.5)
    assert float(result.unified_rankine_thrust_height) == pytest.approx(2.68, abs=0.005)
    at_heel = 22 * 11 * (1 - math.sin(math.radians(15)))
    assert float(result.at_rest[-1]) == pytest.approx(at_heel)
    assert all("ASSUMED" in chart.title for chart in load_study("chengdu_fig8", {}, {}).charts)
