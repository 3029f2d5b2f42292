"""Passing on, saving, printing and reading an explorer's view, in a real browser."""

# ruff: noqa: F811 (the fixtures are imported)
import io
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from browsing import Page, browser, explore  # noqa: F401 (fixtures)
from matplotlib.contour import ContourSet
from matplotlib.image import imread
from pypdf import PdfReader

import earthsweep as es

pytestmark = pytest.mark.audit

MARKUP = '<img src="x" onerror="alert(1)"> ../a&b'
LONG_NAMES = [f"North abutment wing wall {n} beside the railway, final stage" for n in range(22)]
# The boxes of the matching elements, and whether each lies inside that of its panel's plot.
ARE_WHOLE = """(all) => all.map((text) => {
  const [own, plot] = [text, text.closest('.plot')].map((x) => x.getBoundingClientRect());
  return own.left >= plot.left - 1 && own.right <= plot.right + 1
    && own.top >= plot.top - 1 && own.bottom <= plot.bottom + 1;
})"""


@pytest.fixture(scope="module")
def grid():
    axes = {"side": ["active", "passive"], "H": [4, 8], "kh": [0, 0.2, 0.5], "phi": range(20, 41)}
    return es.sweep("coulomb", **axes, gamma=18, outputs=["K", "thrust", "reason"])


def view_of(page):
    """All that tells one view from another."""
    curves = [x.get("y") for x in page.plot("data")]
    controls = "all => all.map((x) => x.type === 'checkbox' ? x.checked : x.value)"
    settings = page.page.locator("#controls :is(input, select)").evaluate_all(controls)
    return page.text("#in-view"), page.ends("x"), page.ends("y"), curves, settings


def test_the_address_holds_the_view(explore, grid):
    """Reload and Back restore it, and a damaged address opens the first view and says so."""
    page = explore(grid, x="phi", hue="kh")
    first = view_of(page)
    page.choose("output", "thrust: Thrust")
    page.choose("side", "passive")
    page.press("[name=H]", "End")
    page.press("#log", "Space")
    page.press("#curves input >> nth=1", "Space")
    unzoomed = view_of(page)
    page.zoom(x=[25, 30])
    last = view_of(page)
    page.page.reload()
    page.settle()
    assert view_of(page) == last
    page.after_history("history.back()")
    assert view_of(page) == unzoomed
    page.after_history("history.go(-5)")
    assert view_of(page) == first
    assert page.text("#stale") == ""

    for mangled in (
        "at.H=5",
        "output=gone",
        "at.__proto__=1&hide.phi=30",
        "zoom.1.x=30_NaN",
        "zoom.9.y=1_2",
        "zoom.1.x=500_600",
        "log=maybe&%E0%A4%A",
        f"at.side={MARKUP}",
    ):
        page.after_history("location.hash = given", mangled)
        assert view_of(page) == first
        assert "cannot show" in page.text("#stale")
    assert "<img src=" in page.text("#stale")
    page.after_history("location.hash = given", "at.H=8.0&at.side=neither")
    assert page.text("#in-view") == "K at side = active; H = 8 m"


def test_a_zoom_belongs_to_its_slice(explore, grid):
    """The count, the table and the CSV file follow it, and it ends with its slice or scale."""
    page = explore(grid, x="phi", hue="kh", ylim=[0, 5])
    page.zoom(x=[23.5, 27.5], y=[0.5, 2])
    part = grid.K.sel(side="active", H=4, phi=slice(24, 27))
    beyond = int((part < 0.5).sum())
    counts = f"Of the {12 - beyond} points in view: {int(part.isnull().sum())} no_solution."
    assert page.text("#flagged").startswith(counts)
    assert page.texts("tbody th") == ["24°", "25°", "26°", "27°"]
    assert page.page.locator("td.beyond").count() == beyond
    assert {*page.saved().phi} == {24, 25, 26, 27}
    page.choose("side", "passive")
    assert page.ends("x") == [20, 40]
    assert page.ends("y") == [0, 5]

    page.press("#log", "Space")
    logarithmic = page.ends("y")
    assert logarithmic[1] == pytest.approx(5)
    page.zoom(y=[0, 0.1])
    page.page.click("[data-title='Reset axes']")
    page.settle()
    assert page.ends("y") == logarithmic


def test_a_value_can_be_watched_while_a_slider_moves(explore, grid):
    """The readout and the axis stay, and the cursor marks the point that is read out."""
    options = {"x": "phi", "y": "thrust", "hue": "kh", "xlim": [24.5, 35]}
    page = explore(grid, **options, select={"side": "active"})
    assert page.text("#shows") == "One case of H and side, and not the worst."
    page.press(".plot", "Home")
    assert page.text("#readout b") == "phi = 25°"
    assert page.text("#readout .hint")
    frame = page.page.locator(".nsewdrag").bounding_box()
    place = frame["x"] + frame["width"] * 0.5 / 10.5
    assert page.page.locator(".cursor").bounding_box()["x"] == pytest.approx(place, abs=2)

    page.point_at(30, 100)
    page.page.mouse.down()
    page.page.mouse.up()
    page.point_at(26, 100)
    held = page.ends("y")
    slider = page.page.locator("[name=H]").bounding_box()
    page.page.mouse.click(slider["x"] + slider["width"] - 3, slider["y"] + slider["height"] / 2)
    page.settle()
    assert page.page.is_visible("#readout")
    assert "phi = 30°\nkh = 0: thrust = 192 kN/m, ok" in page.text("#readout")
    assert page.ends("y") == held
    assert "at.H=8" in page.page.url
    page.press("[name=H]", "Home", "Escape")
    assert not page.page.is_visible("#readout")
    page.press("#fit", "Space")
    low_wall = grid.thrust.sel(side="active", H=4)
    low, high = low_wall.min().item(), low_wall.max().item()
    assert page.ends("y")[1] == pytest.approx(high + 0.05 * (high - low))


def test_a_saved_file_names_its_slice(explore):
    """Both its content and its name give the wall, its inputs and what is hidden."""
    walls = {"wall": ["A", MARKUP], "H": [4, 6.5], "slope": [0, 10]}
    result = es.sweep("coulomb", cases=walls, phi=[30, 35], kh=[0, 0.01, 0.1, 0.2], gamma=18)
    page = explore(result, x="kh", y="thrust", hue="phi", log="x")
    assert np.isnan(page.curve("phi = 30°")[1, 0])
    assert "leaves out 2 at or below zero" in page.text("#flagged")
    page.choose("case", f"2 ({MARKUP})")
    page.page.locator(".legendtoggle").first.click()
    page.page.wait_for_selector("#curves input:not(:checked)")
    page.settle()
    assert "phi = 30°" not in [x.get("name") for x in page.plot("data") if x["x"][1:]]

    table, drawing, picture = map(page.download, ("#save", "#save-svg", "#save-png"))
    for saved in (table, drawing, picture):
        name = r"thrust_case=2_[\w=.]+_H=6.5_m_slope=10_part\.\w+"
        assert re.fullmatch(name, saved.suggested_filename)
    words = " ".join(ElementTree.parse(drawing.path()).getroot().itertext()).replace("\xa0", " ")
    for text in (words, page.saved().notes[0].replace("\xa0", " ")):
        assert f"thrust at case = 2 ({MARKUP})" in text
        assert "H = 6.5 m; slope = 10°" in text
        assert "Hidden: phi = 30°." in text
    pixels = imread(io.BytesIO(Path(picture.path()).read_bytes()))
    is_blue = (abs(255 * pixels[..., :3] - (0x00, 0x60, 0xA8)) < 2).all(axis=-1)
    assert is_blue.sum() > 1000


def test_printing_gives_the_whole_slice(explore):
    """Every value is printed whole beside its row's label, under a chart drawn for the paper."""
    axes = {"phi": np.linspace(30, 43, 131), "kh": np.arange(7) / 20, "slope": [0, 2, 4, 6]}
    result = es.sweep("coulomb", **axes, outputs=["K"])
    page = explore(result, x="phi", hue="kh", style="slope")
    page.page.locator(".scroller").evaluate("(x) => x.scrollTo(900, 0)")
    label = page.page.locator("tbody th").first.bounding_box()
    assert label["x"] == pytest.approx(page.page.locator(".scroller").bounding_box()["x"], abs=1)

    width = page.plot("layout.width")
    sheets = PdfReader(io.BytesIO(page.page.pdf(format="A4"))).pages
    text = "\n".join(sheet.extract_text() for sheet in sheets)
    assert {f"{x:#.6g}" for x in result.K.values.ravel()} <= {*re.findall(r"\d\.\d+", text)}
    parts = int(re.search(r"part 1 of (\d)", text)[1])
    assert text.count("42.9°") == parts
    page.page.emulate_media(media="print")
    page.page.wait_for_selector("#printed-tables table")
    assert page.plot("layout.width") == 670
    widths = page.page.locator("#printed-tables table").evaluate_all(
        "x => x.map(t => t.offsetWidth)"
    )
    assert max(widths) <= 670
    page.page.emulate_media(media="screen")
    page.page.wait_for_selector("#printed-tables table", state="detached")
    assert page.plot("layout.width") == width


def test_names_and_units_on_a_phone(browser):
    """Long names stay distinct, a Chinese label keeps its unit, and a first tap reads out."""
    walls = {"wall": LONG_NAMES, "phi": np.linspace(25, 40, 22)}
    load = {
        "formula": "1000*thrust",
        "long_name": "作用在挡土墙背面的总主动土压力" * 3,
        "units": "N/m",
    }
    result = es.sweep("coulomb", cases=walls, kh=[0, 0.1], gamma=18, H=1, define={"load": load})
    address = es.chart(result, "phone.html", x="wall", y="load", column="kh").absolute().as_uri()
    with browser.new_context(viewport={"width": 360, "height": 740}, has_touch=True) as phone:
        page = Page(phone.new_page())
        page.page.goto(address)
        page.settle()
        assert len({*page.texts(".plot >> nth=0 >> .xtick")}) == 22
        assert page.texts(".ytitle")[0].endswith("(N/m)")
        assert all(page.page.locator(".ytitle, .xtick text").evaluate_all(ARE_WHOLE))
        assert not any("k" in text for text in page.texts(".ytick"))
        assert page.page.evaluate("document.documentElement.scrollWidth") <= 360
        for panel in range(2):
            page.page.locator(".nsewdrag").nth(panel).tap(force=True)
            assert page.page.is_visible("#readout")
            assert page.page.locator(".cursor").nth(panel).is_visible()


@pytest.fixture(scope="module")
def soaring():
    nodes = {"phi": np.linspace(20, 45, 51), "kh": np.linspace(0, 0.6, 61)}
    return es.sweep("coulomb", **nodes, kv_ratio=[-0.5, 0.5], gamma=18, H=40)


def test_contours_reach_the_highest_values_with_whole_labels(explore, soaring):
    options = {"x": "phi", "y": "kh", "value": "thrust", "envelope": "kv_ratio"}
    page = explore(soaring, **options, lines={"limit": "9500 kN/m"})
    assert page.text("#shows").startswith("The worst case over kv_ratio")
    labels = [x["text"] for x in page.plot("layout.annotations")]
    assert {"8000", "limit = 9500 kN/m"} <= {*labels}
    assert page.texts(".infolayer .annotation-text") == labels
    assert all(page.page.locator(".annotation-text").evaluate_all(ARE_WHOLE))
    highest = es.envelope(soaring, "kv_ratio").thrust.max().item()
    assert max(page.contour_levels()) > 0.85 * highest


def test_wider_steps_are_announced(explore):
    nodes = {"phi": np.linspace(20, 45, 51), "kh": np.linspace(0, 0.6, 61)}
    result = es.sweep("coulomb", **nodes, delta_ratio=0.8, outputs=["K"])
    result["K"] = result.K.copy(data=result.K.to_numpy() ** 3 - 0.1)
    figure = es.chart(result, x="phi", y="kh")
    (contours,) = (x for x in figure.axes[0].collections if isinstance(x, ContourSet))
    assert contours.levels[-1] > 0.7 * result.K.max()
    entries = [x.get_text().replace("\n", " ") for x in figure.legends[0].get_texts()]
    (remark,) = (x for x in entries if "steps widen" in x)
    assert remark.endswith(f"values reach {result.K.max().item():.3g}")
    page = explore(result, x="phi", y="kh")
    np.testing.assert_allclose(page.contour_levels(), contours.levels, atol=1e-12)
    assert remark in page.texts(".legendtext")


def test_the_keys_of_a_chart_for_a_paper(explore, grid):
    """Each is honoured or warned of, and what was said of one output is not said of the next."""
    warned = grid.assign_attrs(warnings="Mind the unit.")
    options = {"x": "phi", "y": "thrust", "hue": "kh", "column": "side", "share": "y"}
    options |= {"xlabel": MARKUP, "ylabel": "P", "lines": {"cap": 9000}, "notes": False}
    with pytest.warns(es.InputWarning, match="size has no effect"):
        page = explore(warned, **options, size=[180, 90])
    assert page.ends("y", 0) == page.ends("y", 1)
    assert page.ends("y")[1] > 9000
    assert page.texts(".annotation-text") == ["cap = 9000 kN/m"] * 2
    assert "".join(page.texts(".xtitle")[0].split()) == "".join(MARKUP.split())
    assert page.texts(".ytitle") == ["P", "P"]
    assert page.texts("#notes li")[-1] == "Warning: Mind the unit."
    assert "Method" not in page.text("#notes")
    assert page.texts("#output option") == ["thrust: Thrust", "K: " + grid.K.long_name.capitalize()]
    page.page.select_option("#output", index=1)
    page.settle()
    assert page.texts(".annotation-text") == []
    assert "P" not in page.texts(".ytitle")


@pytest.mark.parametrize(
    "options",
    [{"y": "pressure", "hue": "phi"}, {"x": "phi", "y": "depth_ratio", "value": "pressure"}],
)
def test_depth_is_a_length_too_and_runs_down(explore, options):
    given = {"phi": [25, 30, 35], "H": [4, 8], "water_depth": 2, "gamma": 18, "gamma_sat": 20}
    page = explore(es.sweep("layered", **given, outputs=["pressure"]), **options)
    page.press("[name=H]", "End")
    assert page.ends("y") == [1, 0]
    assert page.plot("layout.yaxis2.range") == [8, 0]
    assert page.texts(".y2title") == ["Depth z (m)"]
    (water,) = (x for x in page.plot("layout.shapes") if "water" in x.get("name", ""))
    assert water["y0"] == 0.75
    page.press(".plot", "ArrowDown")
    saved = page.saved()
    assert f"z = {8 * sorted({*saved.depth_ratio})[1]:g} m" in page.text("#readout")
    np.testing.assert_allclose(saved["z (m)"], 8 * saved.depth_ratio)


def test_one_depth_is_given_as_a_length(explore):
    result = es.sweep("rankine", phi=[25, 30], H=[4, 8], gamma=18, outputs=["pressure"])
    page = explore(result, x="phi", y="pressure")
    page.press("[name=depth_ratio]", "End")
    assert page.text("#own-inputs") == "z = 4 m"
    assert page.texts(".y2title") == []


def test_the_page_says_what_it_shows_of_the_samples(explore):
    phi = {"distribution": "uniform", "low": 25, "high": 40}
    sampling = {"method": "monte_carlo", "n": 20}
    drawn = es.sweep("coulomb", phi=phi, kh=[0, 0.1], sampling=sampling, outputs=["K"])
    page = explore(drawn, x="kh", title="The median", note="Checked on site.")
    assert page.text("#shows") == "Single samples, and not their median or a band."
    assert "Checked on site." in page.texts("#notes li")
    (mean,) = (x for x in page.texts("#output option") if x.startswith("K_mean:"))
    page.choose("output", mean)
    assert page.text("#shows") == "The mean of the samples, and not their median or a band."
