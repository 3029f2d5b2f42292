"""A chart's size, shared scales, labels, named levels, names and depths, and the user's axes."""

import itertools
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pypdf
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.text import Text

import earthsweep as es
from earthsweep.output.charts.plan import distinct_short_names

ACTIVE = {"x": "phi", "hue": "kh", "select": {"side": "active"}}
PASSIVE = ACTIVE | {"select": {"side": "passive"}}
SIDES = {"x": "phi", "hue": "kh", "column": "side"}
PHI = {"distribution": "uniform", "low": 28, "high": 36}


@pytest.fixture(scope="module")
def grid():
    given = {"phi": range(25, 46, 5), "kh": [0, 0.1, 0.2], "side": ["active", "passive"]}
    return es.sweep("coulomb", **given, delta=20, gamma=18, H=6)


@pytest.fixture(scope="module")
def profiles():
    given = {"H": [6, 8], "phi": [28, 32, 36], "water_depth": [3, 7]}
    return es.sweep("layered", **given, gamma=18, outputs=["pressure"])


@pytest.fixture(scope="module")
def sampled():
    return es.sweep("coulomb", phi=PHI, kh=[0, 0.2], sampling={"method": "monte_carlo", "n": 64})


def walls(names):
    return es.sweep("coulomb", cases={"wall": names, "phi": np.linspace(25, 40, len(names))})


def words(figure):
    return " ".join(" ".join(text.get_text() for text in figure.findobj(Text)).split())


def water_levels(axes):
    return [line.get_ydata()[0] for line in axes.lines if line.get_label() == "_water"]


def deepest(axes):
    (lengths,) = axes.child_axes
    axes.figure.draw_without_rendering()
    return lengths.get_ylim()[0]


@pytest.mark.audit
class TestSize:
    def test_every_format_has_it(self, grid):
        for suffix in ("png", "pdf", "svg"):
            with matplotlib.rc_context({"savefig.bbox": "tight"}):
                figure = es.chart(grid, f"K.{suffix}", **ACTIVE, size=[89, 70])
        points = pytest.approx([89 * 72 / 25.4, 70 * 72 / 25.4], abs=1e-3)
        assert imread("K.png").shape[:2] == (1400, 1780)
        assert list(pypdf.PdfReader("K.pdf").pages[0].mediabox[2:]) == points
        svg = ElementTree.parse("K.svg").getroot()
        assert [float(svg.get(side).removesuffix("pt")) for side in ("width", "height")] == points
        assert min(text.get_fontsize() for text in figure.findobj(Text)) >= 6
        boxes = [x.get_tightbbox() for x in (*figure.axes, *figure.texts, *figure.legends)]
        assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))

    def test_on_a_page(self, grid):
        figure = es.chart(grid, **ACTIVE, size=[89, 70], page="letter")
        assert list(figure.get_size_inches()) == [8.5, 11]
        assert figure.get_tightbbox().size * 25.4 == pytest.approx([89, 70], abs=3)

    def test_a_narrow_panel_keeps_its_unit(self, grid):
        figure = es.chart(grid, **ACTIVE, y="thrust_horizontal", size=[60, 40], notes=False)
        label = figure.axes[0].yaxis.label
        assert label.get_text().endswith("(kN/m)")
        assert figure.bbox.containsy(label.get_window_extent().y1)

    def test_notes_that_do_not_fit_are_refused(self, grid):
        with pytest.raises(es.InputError, match=r"size = \[89, 70\] mm .* notes = false"):
            es.chart(grid, "K.png", **ACTIVE, size=[89, 70], note="Checked by us. " * 150)
        assert not Path("K.png").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": [3.5, 2.75]}, "in millimetres, and is too small"),
        ({"size": [1800, 1200]}, "at most 1189"),
        ({"size": [280, 200], "page": "a4"}, "does not fit within the margins"),
        ({"lines": {"limit": "3 kPa"}}, "'limit' = '3 kPa' must be a number"),
        ({"lines": {"limit": 0}, "log": "y"}, "above zero"),
        ({"lines": {"limit": 1}, "y": "status"}, "a status is not"),
        ({"lines": {"limit": 1}, "y": ["K", "thrust"], "row": "model"}, "needs its unit"),
        ({"ax": "left"}, "one Matplotlib Axes"),
    ],
)
def test_mistakes(grid, options, message):
    with pytest.raises(es.InputError, match=message):
        es.chart(grid, **ACTIVE | options)


@pytest.mark.audit
class TestShare:
    @pytest.mark.parametrize("log", [[], "y"])
    def test_panels(self, grid, log):
        active, passive = es.chart(grid, **SIDES, share="y", log=log).axes
        assert active.get_ylim() == passive.get_ylim()
        assert active.get_ylim()[0] < grid.K.min()
        assert active.get_ylim()[1] > grid.K.max()
        assert list(active.get_yticks()) == list(passive.get_yticks())

    def test_pages(self, grid):
        first, second = es.chart(grid, x="phi", hue="kh", book=True, share="y")
        assert first.axes[0].get_ylim() == second.axes[0].get_ylim()

    def test_histograms_have_the_same_bins(self, sampled):
        first, second = es.chart(sampled, kind="histogram", column="kh", share="x").axes
        assert list(first.patches[0].get_data().edges) == list(second.patches[0].get_data().edges)

    def test_one_panel_is_warned_of(self, grid):
        with pytest.warns(es.InputWarning, match="share has no effect"):
            es.chart(grid, **ACTIVE, share="y")


@pytest.mark.audit
class TestLevels:
    def test_one_beyond_the_data_is_in_view_in_its_own_unit(self, grid):
        options = {"y": ["K", "thrust"], "row": "model", "lines": {"capacity": "60 kip/ft"}}
        figure = es.chart(grid, **ACTIVE, **options)
        coefficient, thrust = figure.axes
        assert thrust.lines[-1].get_ydata()[0] == pytest.approx(875.634)
        assert thrust.get_ylim()[1] > 876
        assert coefficient.get_ylim()[1] < 1
        assert "capacity = 875.634 kN/m" in words(figure)

    def test_one_is_upright_across_a_profile_or_a_histogram(self, profiles, sampled):
        chosen = {"H": 6, "phi": 32, "water_depth": 7}
        profile = es.chart(profiles, y="pressure", select=chosen, lines={"limit": 200})
        shares = es.chart(sampled, kind="histogram", hue="kh", lines={"limit": 200})
        for figure in (profile, shares):
            assert list(figure.axes[0].lines[-1].get_xdata()) == [200, 200]
            assert figure.axes[0].get_xlim()[1] > 200

    def test_among_contours(self, grid):
        lines = {"assumed": 0.33, "far": 9}
        figure = es.chart(grid, x="phi", y="kh", select={"side": "active"}, lines=lines)
        assert list(figure.axes[0].collections[-1].levels) == [0.33]
        assert "far = 9 is not crossed" in words(figure)

    def test_one_that_the_limits_hide_is_warned_of(self, grid):
        with pytest.warns(es.InputWarning, match="far = 9 is not shown"):
            es.chart(grid, **ACTIVE, lines={"far": 9}, ylim=[0, 1])


@pytest.mark.audit
class TestWords:
    def test_labels_stay_text(self, grid):
        labels = {"xlabel": r"From $5 to $\oops", "ylabel": "K_a & <b>"}
        es.chart(grid, "K.svg", **ACTIVE, **labels, lines={"$1 or $2": 0.3})
        texts = set(ElementTree.parse("K.svg").getroot().itertext())
        assert {*labels.values(), "$1 or $2"} <= texts

    @pytest.mark.parametrize("has_own_axes", [False, True])
    def test_warnings_outlast_the_notes(self, grid, has_own_axes):
        warned = grid.assign_attrs(warnings="gamma is unusual.")
        place = {"ax": Figure().add_subplot()} if has_own_axes else {"notes": False}
        text = words(es.chart(warned, **PASSIVE, **place, note="Draft"))
        assert "Method" not in text
        assert "Warning: gamma is unusual." in text
        assert "outside the method's range" in text
        assert "Draft" in text

    @pytest.mark.parametrize("count", [22, 60, 300])
    def test_every_wall_keeps_its_name(self, count):
        names = [f"RW-{number}" for number in range(count)]
        labels = es.chart(walls(names), x="wall").axes[0].get_xticklabels()
        assert [label.get_text() for label in labels] == names
        if count > 22:
            boxes = [label.get_window_extent() for label in labels]
            assert not any(a.overlaps(b) for a, b in itertools.pairwise(boxes))

    def test_names_without_room_are_not_dropped_in_silence(self):
        many = walls([f"RW-{number}" for number in range(130)])
        with pytest.raises(es.InputError, match="130 names along case do not fit size"):
            es.chart(many, x="wall", size=[89, 70], notes=False)
        with pytest.warns(es.InputWarning, match="only some are printed"):
            es.chart(many, x="wall", page="a4")


@pytest.mark.parametrize(
    "form",
    ["North abutment of bridge {} on the ring road", "成都绕城高速公路东段第{}号桥台左侧挡土墙"],
)
def test_short_names_stay_distinct(form):
    short = distinct_short_names([form.format(number) for number in range(120)], 22)
    assert len(set(short)) == 120
    assert max(map(len, short)) <= 22


def test_a_curve_does_not_run_towards_a_zero_that_is_not_shown(grid):
    (axes,) = es.chart(grid, x="kh", log="x", select={"side": "active", "phi": 30}).axes
    assert list(axes.lines[0].get_xdata()) == [0.1, 0.2]
    assert axes.get_xlim() == (0.1, 0.2)


@pytest.mark.audit
class TestDepth:
    @pytest.mark.parametrize("place", [{"column": "H"}, {"book": True}])
    def test_each_panel_or_page_has_its_own(self, profiles, place):
        drawn = es.chart(profiles, y="pressure", hue="phi", select={"water_depth": 7}, **place)
        low, high = (page.axes[0] for page in drawn) if "book" in place else drawn.axes
        assert [deepest(low), deepest(high)] == [6, 8]
        assert water_levels(low) == []
        assert water_levels(high) == [7 / 8]

    def test_walls_of_different_heights_share_no_scale(self, profiles):
        chosen = {"water_depth": 3, "phi": 32}
        (axes,) = es.chart(profiles, y="pressure", hue="H", select=chosen).axes
        assert axes.child_axes == []
        assert water_levels(axes) == [3 / 6, 3 / 8]

    @pytest.mark.parametrize(
        "axes_given",
        [
            {"x": "phi", "y": "depth_ratio", "xlim": [30, 35]},
            {"x": "depth_ratio", "y": "phi", "ylim": [30, 35]},
        ],
    )
    def test_it_runs_down_in_contours(self, profiles, axes_given):
        chosen = {"water_depth": 3, "H": 6}
        (axes,) = es.chart(profiles, **axes_given, value="pressure", select=chosen).axes
        assert axes.get_ylim() == (1, 0)
        assert axes.get_xlim() == (30, 35)
        assert deepest(axes) == 6
        assert water_levels(axes) == [0.5]

    def test_one_depth_is_given_as_a_length(self, profiles):
        chosen = {"water_depth": 3, "H": 8, "depth_ratio": 0.5}
        assert "Depth: z = 4 m." in words(es.chart(profiles, x="phi", y="pressure", select=chosen))


class TestOwnAxes:
    def test_nothing_else_changes(self, grid):
        figure = Figure(figsize=(7, 3))
        left, right = figure.subplots(1, 2)
        settings = dict(matplotlib.rcParams)
        places = [axes.get_position().bounds for axes in figure.axes]
        assert es.chart(grid, **ACTIVE, ax=left) is figure
        assert list(left.lines[0].get_ydata()) == list(grid.K.sel(side="active", kh=0))
        assert not right.has_data()
        assert [axes.get_position().bounds for axes in figure.axes] == places
        assert list(figure.get_size_inches()) == [7, 3]
        assert [*figure.texts, *figure.legends] == []
        assert dict(matplotlib.rcParams) == settings

    @pytest.mark.parametrize(
        ("options", "message"),
        [
            (SIDES, "ax holds one panel, and this chart has 2"),
            (ACTIVE | {"book": True}, "takes no book"),
            (ACTIVE | {"size": [89, 70]}, "takes no size"),
            (ACTIVE | {"page": "a4"}, "takes no page"),
            (ACTIVE | {"out": "K.html"}, "cannot be an HTML explorer"),
        ],
    )
    def test_what_needs_a_whole_figure_is_refused(self, grid, options, message):
        axes = Figure().add_subplot()
        with pytest.raises(es.InputError, match=message):
            es.chart(grid, **options, ax=axes)
        assert not axes.has_data()
