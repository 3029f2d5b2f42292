"""Charts of kind section: several walls' slip surfaces in one picture."""

import math
from pathlib import Path

import numpy as np
import pypdf
import pytest
import xarray as xr
from helpers import write
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from typer.testing import CliRunner

import earthsweep as es
from earthsweep.calc import calculate
from earthsweep.cli.app import app
from earthsweep.output.result_walls import wall_at

STORED = """
model = "coulomb"
units = "us"
[parameters]
phi = [30, 40]
gamma = 120
H = 20
[storage]
dtype = "float32"
[[chart]]
name = "wedges"
kind = "section"
hue = "phi"
formats = ["svg"]
[report]
"""


@pytest.fixture(scope="module")
def result():
    return es.sweep("coulomb", side=["active", "passive"], phi=[30, 40], gamma=18, H=5)


def section(result, **keys):
    return es.chart(result, kind="section", **keys)


def surfaces(axes):
    lines = [line for line in axes.lines if line.get_gid() == "slip surface"]
    return [line.get_xdata() + 1j * line.get_ydata() for line in lines]


def widths(axes):
    return [surface[-1].real for surface in surfaces(axes)]


def key_of(axes):
    (key,) = (artist for artist in axes.artists if isinstance(artist, Legend))
    return [text.get_text() for text in key.get_texts()]


def words(figure):
    return " ".join(" ".join(text.get_text() for text in figure.texts).split())


def rankine_width(H, phi):
    return H * math.tan(math.radians(45 - phi / 2))


def test_the_surfaces_are_rankines_planes_to_scale(result):
    figure = section(result, hue="phi", row="side", share="both")
    for axes, sign in zip(figure.axes, (1, -1), strict=True):
        assert widths(axes) == pytest.approx([rankine_width(5, sign * phi) for phi in (30, 40)])
        assert [surface[0] for surface in surfaces(axes)] == [-5j, -5j]
        assert axes.get_aspect() == 1
        assert axes.get_xlim()[1] > rankine_width(5, -40)
    assert key_of(figure.axes[0]) == ["$K$ = 0.3333", "$K$ = 0.2174"]
    assert figure.axes[0].get_xlabel() == "Distance from the crest (m)"


def test_a_wall_without_a_size_is_drawn_over_its_height():
    axes = Figure().subplots()
    section(es.sweep("coulomb", phi=30), ax=axes)
    assert widths(axes) == pytest.approx([rankine_width(1, 30)])
    assert axes.get_ylabel() == "Level / $H$"


def test_in_the_users_axes_one_legend_names_the_walls_and_gives_their_values():
    axes = Figure().subplots()
    section(es.sweep("coulomb", phi=30, slope=[0, 35]), hue="slope", ax=axes)
    level, steep = (text.get_text() for text in axes.get_legend().get_texts())
    assert level.endswith("= 0°: $K$ = 0.3333")
    assert steep.endswith("= 35°: no solution")
    assert not axes.artists


def test_walls_of_a_table_keep_their_own_heights_and_slopes():
    walls = write("walls.csv", "Wall,H,phi,slope\nA,4,30,0\nB,8,35,15\n")
    found = es.sweep("coulomb", cases=walls, gamma=18)
    low, high = surfaces(section(found, hue="Wall").axes[0])
    assert [low[0], high[0]] == [-4j, -8j]
    assert np.angle(high[-1], deg=True) == pytest.approx(15)
    assert np.angle(high[-1] - high[0], deg=True) == pytest.approx(float(found.slip_angle[1]))


def test_formulas_and_roots_are_the_inputs_of_the_wall():
    solve = {"parameter": "phi", "output": "K", "value": 1 / 3, "low": 10, "high": 50}
    height = {"formula": "2 * storey"}
    found = es.sweep("coulomb", gamma=18, H=height, define={"storey": [2, 3]}, solve=solve)
    drawn = widths(section(found, hue="storey").axes[0])
    assert drawn == pytest.approx([rankine_width(4, 30), rankine_width(6, 30)], rel=1e-5)


def test_a_real_wall_and_a_plane_wedge_are_drawn_together():
    found = es.sweep(["trial_wedge", "coulomb"], phi=30, gamma=18, H=5)
    assert widths(section(found).axes[0]) == pytest.approx([rankine_width(5, 30)] * 2, rel=1e-4)


def test_statuses_are_marked_and_warnings_printed():
    found = es.sweep("coulomb", side="passive", phi=30, delta=25, kh=[0, 0.9])
    assert calculate("coulomb", {"side": "passive", "phi": 30, "delta": 25}).status == "caution"
    figure = section(found.assign_attrs(warnings="Look twice."), hue="kh", notes=False)
    flagged, unsolved = key_of(figure.axes[0])
    assert flagged.endswith("caution")
    assert unsolved == "no solution"
    assert len(surfaces(figure.axes[0])) == 1
    assert "Caution:" in words(figure)
    assert "Warning: Look twice." in words(figure)


def test_a_methods_remark_names_the_walls_that_it_is_true_of():
    found = es.sweep("unified_rankine", phi=30, c=[2, 5], gamma=18, H=5, b=[0, 0.5])
    figure = section(found, hue="b", style="c")
    assert "For b = 0.5: The plane is the Mohr-Coulomb one" in words(figure)


def test_a_users_name_is_not_taken_for_the_newer_parameter_that_it_shadows():
    wall = {"phi": {"formula": "trial_angle / 2"}, "c": 1, "gamma": 16, "H": 4, "spacing": 1.8}
    found = es.sweep("lagging_wedge", define={"trial_angle": 48}, **wall)
    (surface,) = surfaces(section(found).axes[0])
    assert np.angle(surface[-1] - surface[0], deg=True) == pytest.approx(float(found.slip_angle))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"x": "phi"}, "takes no x"),
        ({"envelope": "phi"}, "takes no envelope"),
        ({"log": "y"}, "takes no log"),
        ({"lines": {"a": 1}}, "takes no lines"),
        ({"y": ["K", "thrust"]}, "one output of each model"),
        ({"y": "status"}, "not a model's own output"),
        ({"hue": "phi"}, "neither draws nor selects: side"),
        ({"out": "page.html"}, "Draw section as PNG or PDF"),
    ],
)
def test_keys_that_mean_nothing_are_refused(result, keys, message):
    with pytest.raises(es.InputError, match=message):
        section(result, **keys)


def test_a_diagram_and_a_slip_surface_of_one_face_need_a_panel_each():
    found = es.sweep(["rigid_wall", "coulomb"], phi=30, gamma=18, H=5)
    with pytest.raises(es.InputError, match=r'cannot be told.*column = "model"'):
        section(found)
    assert [len(surfaces(axes)) for axes in section(found, column="model").axes] == [0, 1]


@pytest.mark.filterwarnings("ignore::earthsweep.InputWarning")
def test_a_changed_result_is_never_drawn_as_if_it_were_computed(result):
    active = result.sel(side="active")
    other = es.sweep("coulomb", side="active", phi=[35], gamma=18, H=9)
    scaled = active.copy(deep=True)
    scaled.K.values *= 1.5
    for changed, message in (
        (es.envelope(active, "phi").expand_dims(phi=[0]), "envelope has lost"),
        (xr.concat([active, other], "phi", coords="minimal", compat="override"), "not as its"),
        (scaled, "K = 0.5 for a wall whose inputs give 0.333333"),
        (active.drop_vars("H"), "does not hold H|not as its"),
    ):
        with pytest.raises(es.InputError, match=message):
            section(changed, hue="phi")


@pytest.mark.slow
def test_a_stored_result_in_us_units_is_drawn_by_the_study_the_command_and_the_report():
    with es.run(write("study.toml", STORED), "out", progress=False) as stored:
        (axes,) = section(stored, hue="phi", xlim=[None, "9.144 m"]).axes
    assert widths(axes) == pytest.approx([rankine_width(20, 30), rankine_width(20, 40)])
    assert axes.get_xlim()[1] == pytest.approx(30)
    arguments = ["chart", "out", "--kind", "section", "--hue", "phi", "--out", "again.svg"]
    assert CliRunner().invoke(app, arguments, catch_exceptions=False).exit_code == 0
    pages = pypdf.PdfReader("out/report.pdf").pages
    report = "".join(page.extract_text() for page in pages)
    for text in (Path("again.svg").read_text("utf-8"), Path("out/wedges.svg").read_text("utf-8")):
        assert "Distance from the crest (ft)" in text
    assert "Distance from the crest (ft)" in report


def test_a_solved_wall_whose_formula_reads_the_delta_of_a_ratio():
    define = {"push": {"formula": "thrust*cos(delta)"}}
    solve = {"parameter": "kh", "output": "push", "value": 130, "low": 0, "high": 0.5}
    wall = {"phi": 33, "delta_ratio": 0.5, "gamma": 19, "H": 6}
    result = es.sweep("coulomb", **wall, define=define, solve=solve)
    assert wall_at(result, "thrust").case["delta"] == 16.5
