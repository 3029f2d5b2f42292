"""Pictures of dug ground and of both faces of a wall, and charts of their profiles."""

import io
import re

import numpy as np
import pypdf
import pytest
from matplotlib.figure import Figure
from reportlab.platypus import SimpleDocTemplate

import earthsweep as es
from earthsweep.calc import calculate
from earthsweep.calc_report import as_drawing
from earthsweep.output.charts.explorer.contents import _depths
from earthsweep.output.charts.placing import lay_out
from earthsweep.output.drawings.face_picture import sketch_wall
from earthsweep.output.drawings.face_pressures import net_pressure
from earthsweep.output.drawings.faces import Face, NotOneWall, as_one_wall
from earthsweep.output.drawings.sketch_pdf import wall_picture
from earthsweep.output.pdf.fonts import text_width
from earthsweep.schema.sections import ChartSpec

SAND = {"phi": 30, "gamma": 18, "H": 8}
WET = {"gamma_sat": 20, "gamma_water": 10}
BACK = {"model": "layered"}
FRONT = {"model": "layered", "side": "passive", "excavation": 4}


def face(name="wall", model="layered", units="si", **inputs):
    found = calculate(model, SAND | inputs, units)
    return Face(name, found.model, found.as_case(), found.is_to_scale)


def words(sketch):
    return " ".join(label.text for label in sketch.labels)


def shapes(sketch, name):
    return [shape.points for shape in sketch.shapes if shape.name == name]


def text_in(axes):
    return " ".join(text.get_text() for text in axes.texts)


@pytest.fixture(scope="module")
def flooded():
    """Water stands 1 m deep on the dug ground."""
    front = face("front", side="passive", excavation=4, water_depth=3, q=6, **WET)
    return face("back", water_depth=2, **WET), front


@pytest.mark.parametrize(
    ("back", "front"),
    [
        ({}, {"side": "passive", "excavation": 4}),
        ({}, {"side": "passive"}),
        ({"excavation": 1}, {"side": "at_rest", "excavation": 4}),
        ({"side": "at_rest"}, {"side": "at_rest", "excavation": 4}),
        ({"model": "coulomb"}, {"side": "passive", "excavation": 4}),
    ],
)
def test_back_and_front_follow_the_declarations_and_not_the_names(back, front):
    faces = (face("front", **back), face("back", **front))
    for given in (faces, faces[::-1]):
        assert [x.name for x in as_one_wall(given)] == ["front", "back"]


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ({}, {"side": "passive", "H": 1}, "a has H = 8 m, and b has H = 1 m.*excavation"),
        ({}, {"excavation": 4}, "cannot be told"),
        ({}, {"side": "at_rest"}, "cannot be told"),
        ({"excavation": 4}, {"side": "passive"}, "a is active with excavation = 4 m"),
        ({"side": "passive"}, {"side": "passive", "excavation": 4}, "cannot be told"),
    ],
)
def test_faces_that_may_not_be_one_wall_are_refused(first, second, message):
    with pytest.raises(NotOneWall, match=message):
        as_one_wall([face("a", **first), face("b", **second)])


def test_the_net_pressure_is_the_backs_less_the_fronts(flooded):
    depths, net = net_pressure(*(x.site.diagram for x in flooded))
    by_hand = {2: 12, 3: 46 / 3 + 10, 3.99: 55.9 / 3 + 10, 4.01: 56.1 / 3 + 10 - 18.3, 8: -96}
    assert np.interp(list(by_hand), depths, net) == pytest.approx(list(by_hand.values()))


def test_each_face_has_its_ground_water_and_loads_on_its_own_side_to_scale(flooded):
    """Depths are read back from the paper, and the forces are worked by hand."""
    sketch = sketch_wall(flooded, 482, 184)
    (wall,) = shapes(sketch, "wall")

    def depth(points):
        return 8 * (wall.imag.max() - points.imag.mean()) / np.ptp(wall.imag)

    for name, expected in (("ground", [0, 4]), ("water", [2, 3])):
        back, front = shapes(sketch, name)[:2]
        assert [depth(back), depth(front)] == pytest.approx(expected, abs=1e-9)
        assert front.real.mean() < wall.real.mean() < back.real.mean()
    (load,) = shapes(sketch, "load")
    assert 3 < depth(load) < 4
    assert load.real.max() < wall.real.mean()
    # In front, a rectangle of 72 kN/m at 2 m and a triangle of 240 kN/m at 4/3 m.
    assert depth(shapes(sketch, "Ph")[1]) == pytest.approx(8 - 464 / 312)
    assert "front (passive): soil Ph = 312 kN/m at 1.487 m; water U = 125 kN/m" in words(sketch)
    assert "Net, back less front: -113 kN/m" in words(sketch)


@pytest.mark.parametrize("size", [(482, 184), (340, 184), (620, 320)])
def test_labels_stay_inside_the_picture(flooded, size):
    for label in sketch_wall(flooded, *size).labels:
        assert -1 <= label.left <= size[0] + 1 - text_width(label.text, label.size), label.text
        assert 0 < label.place.imag < size[1]


def test_a_page_of_pdf_has_the_same_words_in_the_walls_units():
    stream = io.BytesIO()
    wall = face(units="us", gamma=120, H=12)
    SimpleDocTemplate(stream).build([wall_picture([wall], 400, 150)])
    text = pypdf.PdfReader(stream).pages[0].extract_text()
    assert "soil Ph = 2880 lb/ft at 4 ft; moment 11520 lb ft/ft" in text
    assert "Horizontal pressure (psf)" in text


def test_factored_strengths_are_called_design_values():
    factored = SAND | {"friction_factor": 1.25}
    small = words(sketch_wall([face(**factored)], 482, 184))
    assert "φd = 24.79°" in small
    assert "tan φ and tan δ over 1.25" in small
    assert r"$φ_\mathrm{d}$ = 24.79°" in text_in(as_drawing(calculate("layered", factored)).axes[0])


def test_a_given_coefficient_is_not_shown_with_a_friction_angle():
    found = calculate("layered", {"Ka": 0.35, "gamma": 18, "H": 8})
    small = words(sketch_wall([Face("wall", found.model, found.as_case())], 482, 184))
    assert "= 0.35" in small
    assert "φ" not in small


@pytest.mark.filterwarnings("ignore:.*no effect in this study")
def test_ground_that_is_dug_below_the_heel_has_its_depth_stated():
    dug = face(excavation=9, water_depth=3)
    assert "dug to 9 m, below the heel" in words(sketch_wall([dug], 482, 184))


def test_too_many_layers_for_their_labels_are_said_to_lack_them():
    layers = {f"thickness_{n}": 0.4 for n in range(1, 20)}
    assert "Thin layers lack some labels." in words(sketch_wall([face(**layers)], 482, 184))


@pytest.mark.slow
def test_the_large_drawing_has_dug_ground_and_standing_water():
    wall = SAND | {"side": "passive", "excavation": 4, "water_depth": 3}
    axes = as_drawing(calculate("layered", wall)).axes[0]
    assert axes.get_ylim()[1] > 0
    lines = {x.get_label(): x for x in axes.lines}
    assert set(lines["dug ground, 4 m down"].get_ydata()) == {-4}
    assert set(lines["standing water, 3 m down"].get_ydata()) == {-3}


@pytest.mark.slow
def test_a_section_draws_the_wall_at_its_root_or_says_that_there_is_none():
    result = es.sweep(
        {"dug": FRONT, "retained": BACK},
        phi=[10, 30],
        gamma=18,
        H={"formula": "4 + embedment"},
        define={"balance": {"formula": "dug_moment - retained_moment"}},
        solve={"parameter": "embedment", "output": "balance", "value": 0, "low": 0.1, "high": 6},
    )
    unsolved, solved = es.chart(result, "wall.png", kind="section", column="phi").axes
    assert text_in(unsolved) == "no solution"
    assert "7.703" in text_in(solved)
    assert re.search(r"retained \(active\): .* dug \(passive\): .* moment 0 kN", text_in(solved))


@pytest.mark.parametrize(
    ("models", "keys", "message"),
    [
        ({"a": BACK, "b": FRONT}, {"hue": "model"}, "takes no hue"),
        ({"a": BACK, "b": FRONT}, {"ylim": [0, 5]}, "takes no ylim"),
        ({"a": BACK, "b": FRONT, "c": FRONT}, {}, "two faces, and the section has 3"),
        ({"a": BACK, "b": BACK | {"side": "passive", "H": 1}}, {}, "not one wall"),
    ],
)
def test_a_section_that_is_not_of_one_wall_is_refused(models, keys, message):
    with pytest.raises(es.InputError, match=message):
        es.chart(es.sweep(models, **SAND), kind="section", ax=Figure().subplots(), **keys)


@pytest.fixture(scope="module")
def profiles():
    faces = {"back": BACK | {"water_depth": 2}, "front": FRONT | {"water_depth": 4}}
    net = {"formula": "back_pressure - front_pressure", "units": "kPa"}
    outputs = ["pressure", "coefficient", "effective_stress", "water_pressure"]
    return es.sweep(faces, outputs=outputs, define={"net": net}, **SAND, **WET)


@pytest.mark.parametrize(
    ("y", "at_heel", "water"),
    [
        ("coefficient", [1 / 3, 3], [0.25, 0.5]),
        ("effective_stress", [96, 40], [0.25, 0.5]),
        ("back_water_pressure", [60], [0.25]),
        ("net", [32 + 60 - 120 - 40], []),
    ],
)
def test_a_profile_runs_down_the_wall_with_its_own_faces_water(profiles, y, at_heel, water):
    axes = Figure().subplots()
    es.chart(profiles, y=y, ax=axes)
    curves = [line for line in axes.lines if len(line.get_xdata()) == 101]
    assert [line.get_xdata()[-1] for line in curves] == pytest.approx(at_heel)
    assert axes.yaxis_inverted()
    assert [x.get_ydata()[0] for x in axes.lines if x.get_label() == "_water"] == water
    assert [x.get_ylabel() for x in axes.child_axes] == ["Depth $z$ (m)"]


def test_the_explorer_has_a_water_level_for_each_face(profiles):
    depths = _depths(lay_out(profiles, ChartSpec(y=["effective_stress"]), has_controls=True))
    assert depths["waterLevels"]["dims"] == ["model"]
    assert depths["heights"]["units"] == "m"
