"""The explorer, worked in a real browser and held against the dataset that it shows."""

# ruff: noqa: F811 (the fixtures are imported)
import re
from pathlib import Path

import numpy as np
import pytest
from browsing import browser, explore  # noqa: F401 (fixtures)
from helpers import write
from matplotlib.colors import to_hex
from matplotlib.contour import ContourSet
from typer.testing import CliRunner

import earthsweep as es
from earthsweep.cli.app import app
from earthsweep.output.charts.explorer import planning
from earthsweep.output.select import FLAG_NAMES

HOSTILE = '</script><img src="x" onerror="alert(1)"><b>$a$ &amp; %{x} <!--'


@pytest.fixture(scope="module")
def result():
    axes = {"side": ["active", "passive"], "delta_ratio": [2 / 3, 0, 0.5], "kh": [0, 0.2, 0.5]}
    return es.sweep("coulomb", **axes, phi=range(40, 19, -1), gamma=18, H=5)


@pytest.mark.audit
class TestInChromium:
    def test_the_controls_choose_slices_of_the_dataset(self, explore, result):
        """The curves, the table, the notes and the saved file all follow the controls."""
        page = explore(result, x="phi", hue="kh")
        for side, key, ratio in (("active", "Home", 0), ("passive", "End", 2 / 3)):
            page.choose("side", side)
            page.press("[name=delta_ratio]", key)
            expected = result.sel(side=side, delta_ratio=ratio).sortby("phi")
            for kh in (0, 0.2, 0.5):
                drawn = page.curve(f"kh = {kh}")
                np.testing.assert_array_equal(drawn, [expected.phi, expected.K.sel(kh=kh)])
        assert page.text("#in-view") == "K at side = passive; delta_ratio = 2/3"
        assert f"{int((expected.status == 2).sum())} caution" in page.text("#flagged")
        cells = [row.split("\t") for row in page.text("tbody").splitlines()]
        assert cells[10][:2] == ["30°", f"{expected.K[0, 10].item():#.6g}*"]
        assert cells[0][3] == "no_solution"
        printed = es.chart(result, x="phi", hue="kh", row="side", column="delta_ratio")
        assert page.text("#notes").split() == printed.texts[1].get_text().split()

        page.choose("output", "thrust: Thrust")
        np.testing.assert_array_equal(page.curve("kh = 0")[1], expected.thrust[0])
        saved = page.saved().set_index(["kh", "phi"])
        np.testing.assert_array_equal(saved.thrust, expected.thrust.values.ravel())
        assert [*saved.status] == [FLAG_NAMES[code] for code in expected.status.values.ravel()]
        assert {*saved.side} == {"passive"}
        assert {*saved.delta_ratio} == {2 / 3}
        assert "thrust: kN/m" in saved.notes.iloc[0]
        page.press("#log", "Space")
        assert page.plot("layout.yaxis.type") == "log"

    def test_the_pointer_and_the_keyboard_read_computed_points(self, explore, result):
        """Both give the value and status at the nearest point."""
        page = explore(result, x="phi", hue="kh", select={"side": "active"}, ylim=[0, 2])
        assert page.plot("layout.yaxis.range") == [0, 2]

        def words(phi):
            values = result.K.sel(side="active", delta_ratio=0, phi=phi).values.tolist()
            ends = ("no_solution" if np.isnan(x) else f"K = {x:.6g}, ok" for x in values)
            lines = (f"kh = {kh}: {end}" for kh, end in zip((0, 0.2, 0.5), ends, strict=True))
            return "\n".join([f"phi = {phi}°", *lines])

        assert page.point_at(22.3, 1) == words(22)
        assert "no_solution" in words(22)
        page.page.focus("#output")
        stops = []
        while not page.page.evaluate("document.activeElement.matches('.plot')"):
            page.page.keyboard.press("Tab")
            stops.append(page.page.evaluate("document.activeElement.type"))
        assert stops == ["range", *["checkbox"] * 5, None]
        page.press(".plot", "End", "ArrowLeft")
        assert page.text("#readout") == words(39)

    def test_contours(self, explore, result):
        page = explore(result, x="phi", y="kh", levels=[0.3, 0.4, 0.5, 0.8])
        page.press("[name=delta_ratio]", "ArrowRight")
        expected = result.K.sel(side="active", delta_ratio=0.5).sortby("phi")
        even, last, grey, *_ = page.plot("data")
        np.testing.assert_array_equal(np.array(even["z"], float), expected)
        assert [even["contours"][x] for x in ("start", "end")] == [0.3, 0.5]
        assert last["contours"]["start"] == 0.8
        assert np.isfinite(np.array(grey["z"], float)).sum() == expected.isnull().sum()
        value = expected.sel(phi=33, kh=0.2).item()
        assert page.point_at(33.2, 0.25) == f"phi = 33°\nkh = 0.2: K = {value:.6g}, ok"
        assert page.point_at(21, 0.45) == "phi = 21°\nkh = 0.5: no_solution"

    def test_a_reset_undoes_a_zoom_of_the_present_slice(self, explore, result):
        page = explore(result, x="phi", hue="kh")
        page.choose("side", "passive")
        planned = page.ends("y")
        zoom = "plot => Plotly.relayout(plot, {'yaxis.range': [1, 2]}).then(() => null)"
        is_reset = "top => document.querySelector('.plot').layout.yaxis.range[1] === top"
        for reset in (
            lambda: page.page.locator(".nsewdrag").dblclick(force=True),
            lambda: page.page.click("[data-title='Reset axes']"),
        ):
            page.page.locator(".plot").evaluate(zoom)
            assert page.ends("y") == [1, 2]
            reset()
            page.page.wait_for_function(is_reset, arg=planned[1])
            assert page.ends("y") == planned

    def test_profiles_in_panels_on_a_phone(self, explore):
        given = {"phi": [20, 30], "c": [0, 10], "H": [4, 6], "gamma": 18}
        clay = es.sweep("rankine", outputs=["pressure"], **given)
        page = explore(clay, width=360, y="pressure", hue="c", column="H")
        page.press("[name=phi]", "End")
        expected = clay.pressure.sel(phi=30, c=10, H=6)
        np.testing.assert_array_equal(page.curve("c = 10 kPa", 1), [expected, clay.depth_ratio])
        bottom, top = page.plot("layout.yaxis.range")
        assert bottom == 1
        assert top == 0
        assert page.page.evaluate("document.documentElement.scrollWidth") <= 360
        assert page.page.locator(".nsewdrag").first.bounding_box()["width"] > 250
        page.press("#log", "Space")
        assert page.curve("c = 0 kPa")[0, 1:].min() > 0
        assert "at or below zero" in page.text("#flagged")

    def test_a_users_text_stays_text(self, explore):
        walls = {"wall": [HOSTILE, "=1+1", "挡土墙"], "phi": [30, 33, 36]}
        result = es.sweep("coulomb", cases=walls, kh=[0, 0.1])
        page = explore(result, x="kh", hue="wall", title=HOSTILE)
        assert page.page.title() == HOSTILE
        assert page.text("h1") == HOSTILE
        assert HOSTILE in page.text("thead")
        assert 'wall = </script><img src="x"' in page.page.text_content(".legend")
        assert page.page.locator("img, main b").count() == 0
        assert [*page.saved().wall.unique()] == [HOSTILE, "'=1+1", "挡土墙"]

    def test_a_chosen_wall_is_stated(self, explore):
        walls = {"wall": ["A", "B"], "H": [4, 6.5], "slope": [0, 10]}
        result = es.sweep("coulomb", cases=walls, phi=[30, 35], gamma=18)
        page = explore(result, x="phi", y="thrust")
        page.choose("case", "2 (B)")
        assert page.text("#own-inputs") == "H = 6.5 m; slope = 10°"
        np.testing.assert_array_equal(page.curve("thrust")[1], result.thrust.sel(case=2))

    def test_bands_and_several_models(self, explore):
        phi = {"distribution": "uniform", "low": 25, "high": 40}
        sampling = {"method": "monte_carlo", "n": 200}
        models = ["coulomb", "stress_fan"]
        drawn = es.sweep(models, phi=phi, kh=[0, 0.2, 0.5], delta=10, sampling=sampling)
        page = explore(drawn, kind="band", x="kh")
        expected = drawn.stress_fan_K_quantile.T
        np.testing.assert_array_equal(page.curve("stress_fan")[1], expected[1])
        np.testing.assert_array_equal(page.curve("stress_fan, quantile = 0.95")[1], expected[2])

    def test_a_million_values_and_a_table_in_pages(self, explore):
        axes = {"phi": np.linspace(25, 45, 200), "slope": np.linspace(0, 10, 50)}
        axes |= {"delta_ratio": np.linspace(0, 1, 20), "kh": np.arange(5) / 10}
        large = es.sweep("coulomb", outputs=["K"], **axes)
        page = explore(large, x="phi", hue="kh")
        page.press("[name=slope]", "End")
        page.press("[name=delta_ratio]", "End", "ArrowLeft")
        np.testing.assert_array_equal(page.curve("kh = 0.1")[1], large.K[:, -1, -2, 1])
        page.press("[aria-label='Later rows']", "Enter")
        assert (
            page.text("tbody").splitlines()[-1].split("\t")[1] == f"{large.K[-1, -1, -2, 0]:#.6g}"
        )


def assert_same_axes(page, axes, panel):
    np.testing.assert_allclose(page.ends("x", panel), axes.get_xlim(), rtol=1e-9, atol=1e-12)
    np.testing.assert_allclose(page.ends("y", panel), axes.get_ylim(), rtol=1e-9, atol=1e-12)


@pytest.mark.audit
class TestAgainstThePrintedChart:
    @pytest.mark.parametrize(
        "options",
        [
            {"x": "phi"},
            {"x": "phi", "log": "y", "xlim": [25, None]},
            {"x": "phi", "ylim": [5, None]},
            {"x": "phi", "y": "status"},
        ],
    )
    def test_curves(self, explore, result, options):
        options = options | {"hue": "kh", "column": "side", "select": {"delta_ratio": 0.5}}
        page = explore(result, **options)
        for panel, axes in enumerate(es.chart(result, **options).axes):
            assert_same_axes(page, axes, panel)
            printed = [to_hex(x.get_color()) for x in axes.lines if x.get_label().startswith("kh")]
            legend = [x for x in page.plot("data", panel) if x.get("showlegend")]
            assert [x["line"]["color"] for x in legend if x["name"].startswith("kh")] == printed

    def test_profiles(self, explore):
        clay = es.sweep("rankine", phi=20, c=[0, 10], gamma=18, H=6, outputs=["pressure"])
        page = explore(clay, y="pressure", column="c")
        for panel, axes in enumerate(es.chart(clay, y="pressure", column="c").axes):
            assert_same_axes(page, axes, panel)

    def test_names_along_an_axis(self, explore):
        names = [f"North abutment wing wall, stage {number}" for number in range(45)]
        walls = es.sweep("coulomb", cases={"wall": names, "phi": np.linspace(25, 40, 45)})
        page = explore(walls, x="wall")
        (axes,) = es.chart(walls, x="wall").axes
        assert_same_axes(page, axes, 0)
        assert page.plot("layout.xaxis.tickvals") == axes.get_xticks().tolist()
        assert page.plot("layout.xaxis.ticktext") == [x.get_text() for x in axes.get_xticklabels()]

    @pytest.mark.parametrize("options", [{}, {"value": "thrust", "xlim": [30, 38], "log": "y"}])
    def test_contours(self, explore, options):
        # More nodes than the explorer contours. The active side has gaps, and the passive side
        # spans more than a decade.
        nodes = {"phi": np.linspace(15, 44, 150), "kh": np.linspace(0, 0.5, 11)}
        grid = es.sweep(
            "coulomb", side=["active", "passive"], delta_ratio=0.9, gamma=18, H=5, **nodes
        )
        options = options | {"x": "phi", "y": "kh", "column": "side"}
        page = explore(grid, **options)
        for panel, axes in enumerate(es.chart(grid, **options).axes):
            assert_same_axes(page, axes, panel)
            (contours,) = (x for x in axes.collections if isinstance(x, ContourSet))
            assert len(contours.levels) > 5
            np.testing.assert_allclose(page.contour_levels(panel), contours.levels, rtol=1e-9)


@pytest.mark.slow
def test_the_command_and_a_study_write_one_file_with_nothing_to_fetch():
    study = 'model = "coulomb"\n[parameters]\nphi = [30, 35]\nkh = [0, 0.1]\n[[chart]]\nx = "phi"\n'
    es.run(write("walls.toml", study + 'book = true\nformats = ["pdf", "html"]'), "out").close()
    done = CliRunner().invoke(app, ["chart", "out/result.nc", "--x", "phi", "--out", "K.html"])
    assert done.exit_code == 0
    assert Path("out/walls.pdf").read_bytes().count(b"/Type /Page ") == 2
    page = Path("K.html").read_text("utf-8")
    assert page == Path("out/walls.html").read_text("utf-8")
    markup = re.sub(r"(?s)<script.*?</script>", "", page)
    assert re.findall(r'(?:src|href)="([^"]*)', markup) == ["data:,"]


def test_what_does_not_fit_is_named(result, monkeypatch, capsys):
    monkeypatch.setattr(planning, "MOST_VALUES", 2 * result.K.size)
    es.chart(result, "K.html", x="phi", y="thrust")
    assert re.search(r"K.html leaves out Kq, .*thrust_height", capsys.readouterr().err)
    monkeypatch.setattr(planning, "MOST_VALUES", 300)
    with pytest.raises(es.InputError, match=r"378 values.*limit is 300.*delta_ratio \(3\)"):
        es.chart(result, "large.html", x="phi")
    assert not Path("large.html").exists()
    assert es.chart(result, "large.html", x="phi", select={"kh": 0}).exists()


def test_a_histogram_is_refused():
    phi = {"distribution": "uniform", "low": 25, "high": 40}
    drawn = es.sweep("coulomb", phi=phi, sampling={"method": "monte_carlo", "n": 20})
    with pytest.raises(es.InputError, match="Draw histogram as PNG or PDF"):
        es.chart(drawn, "K.html", kind="histogram")
