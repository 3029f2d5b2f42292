import inspect
import itertools
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from helpers import CAUTION, write
from matplotlib.contour import ContourSet
from matplotlib.patches import StepPatch

import earthsweep as es
from earthsweep.output.charts.options import ChartOptions
from earthsweep.schema.sections import ChartSpec


@pytest.fixture(scope="module")
def result():
    axes = {
        "side": ["active", "passive"],
        "kh": [0, 0.2, 0.5],
        "delta": [0, 15],
        "phi": range(20, 41),
    }
    return es.sweep("coulomb", slope="2 deg", gamma=18, H=5, **axes)


def curves(axes):
    return {line.get_label(): line for line in axes.lines if not line.get_label().startswith("_")}


def words(figure):
    return (
        " ".join(text.get_text() for text in figure.texts).replace("\xa0", " ").replace("\n", " ")
    )


def test_the_lines_are_the_dataset(result):
    """Each curve has its own style and rises along x, though the dataset's phi falls."""
    figure = es.chart(
        result.isel(phi=slice(None, None, -1)), x="phi", hue="kh", style="delta", row="side"
    )
    for axes, side in zip(figure.axes, ["active", "passive"], strict=True):
        lines = curves(axes)
        assert side in axes.get_title()
        for kh, delta in itertools.product([0, 0.2, 0.5], [0, 15]):
            line = lines[f"kh = {kh}, delta = {delta} degree"]
            np.testing.assert_array_equal(line.get_xdata(), result.phi)
            np.testing.assert_array_equal(
                line.get_ydata(), result.K.sel(side=side, kh=kh, delta=delta)
            )
        assert len({(line.get_marker(), line.get_linestyle()) for line in lines.values()}) == 6
    assert figure.axes[0].get_xlabel() == "Friction angle $φ$ (°)"
    for text in ("mononobe_okabe", "slope = 2°", "no solution", "caution"):
        assert text in words(figure)


def test_a_caution_stretch_is_shaded():
    result = es.sweep("coulomb", side="passive", delta=13, phi=range(20, 41))
    (axes,) = es.chart(result, x="phi").axes
    (shade,) = (line for line in axes.lines if line.get_label() == "_caution")
    shaded = result.phi[np.isfinite(shade.get_ydata())]
    assert shaded.values.tolist() == [*range(20, 27), *range(31, 41)]
    flagged = result.phi[result.status == CAUTION]
    assert flagged.values.tolist() == [*range(20, 26), *range(32, 41)]


def test_everything_is_on_the_figure_and_nothing_overlaps(result):
    figure = es.chart(
        result, x="phi", hue="kh", row="side", column="delta", log="y", title="Long " * 30
    )
    boxes = [artist.get_tightbbox() for artist in (*figure.axes, *figure.texts, *figure.legends)]
    assert all(figure.bbox.contains(*box.min) for box in boxes)
    assert all(figure.bbox.contains(*box.max) for box in boxes)
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert figure.axes[0].get_yscale() == "log"


def test_a_passive_model_stays_off_the_active_panel():
    both = es.sweep(["log_spiral", "slip_line"], side=["active", "passive"], phi=[30, 35], delta=20)
    active, passive = es.chart(both, x="phi", y="K", column="side").axes
    assert list(curves(active)) == ["slip_line"]
    assert list(curves(passive)) == ["log_spiral", "slip_line"]
    np.testing.assert_array_equal(curves(passive)["log_spiral"].get_ydata(), both.log_spiral_K)
    (alone,) = es.chart(both, x="phi", y="log_spiral_K").axes
    np.testing.assert_array_equal(curves(alone)["value"].get_ydata(), both.log_spiral_K)


def test_a_parameter_that_a_model_ignores_is_named():
    both = es.sweep(["coulomb", "rankine"], phi=[30, 35], kh=0.2, gamma=18, H=5)
    assert "unified_rankine does not take kh" in words(es.chart(both, x="phi"))


def test_contours_lie_at_their_levels():
    grid = es.sweep("coulomb", phi=np.linspace(20, 40, 81), kh=np.linspace(0, 0.5, 81))
    (axes,) = es.chart(grid, x="phi", y="kh", levels=[0.4, 0.6]).axes
    (contours,) = (artist for artist in axes.collections if isinstance(artist, ContourSet))
    for level, path in zip(contours.levels, contours.get_paths(), strict=True):
        phi, kh = path.vertices.T
        np.testing.assert_allclose(es.evaluate("coulomb", phi=phi, kh=kh).K, level, rtol=2e-3)


def test_pressure_runs_down_the_page():
    clay = es.sweep("rankine", phi=20, c=[0, 10], gamma=18, H=6, outputs=["pressure"])
    for axes_given in ({"y": "pressure"}, {"x": "pressure", "y": "depth_ratio"}):
        axes = es.chart(clay, hue="c", **axes_given).axes[0]
        np.testing.assert_array_equal(
            curves(axes)["c = 10 kPa"].get_xdata(), clay.pressure.sel(c=10)
        )
        assert axes.get_ylim() == (1, 0)


@pytest.mark.slow
def test_a_book_has_a_page_for_each_remaining_combination(result):
    pages = es.chart(result, "book.pdf", x="phi", hue="kh", book=True)
    assert len(pages) == 4
    assert len(re.findall(rb"/Type /Page\b", Path("book.pdf").read_bytes())) == 4
    assert "side = passive; delta = 0" in words(pages[2])
    np.testing.assert_array_equal(curves(pages[2].axes[0])["kh = 0"].get_ydata(), result.K[1, 0, 0])


def test_sampled_charts():
    """Bands, histograms and bars of indices show the stored statistics."""
    uncertain = {"phi": {"distribution": "uniform", "low": 25, "high": 40}, "kh": [0, 0.2, 0.55]}
    drawn = es.sweep("coulomb", sampling={"method": "monte_carlo", "n": 500}, **uncertain)
    (axes,) = es.chart(drawn, kind="band", x="kh").axes
    np.testing.assert_array_equal(
        [line.get_ydata() for line in axes.lines], drawn.K_quantile.T[[0, 2, 1]]
    )
    (axes,) = es.chart(drawn, kind="histogram", select={"kh": 0.55}).axes
    outline = next(patch for patch in axes.patches if isinstance(patch, StepPatch))
    assert outline.get_data().values.sum() == pytest.approx(
        100 * (1 - drawn.failed_share[-1].item())
    )

    uncertain["delta"] = {"distribution": "uniform", "low": 0, "high": 15}
    for method, names in (("sobol", ("K_S1", "K_ST")), ("morris", ("K_mu_star", "K_sigma"))):
        ranked = es.sweep("coulomb", sampling={"method": method, "n": 64}, **uncertain)
        first, _, last = es.chart(ranked, kind="indices", column="kh").axes
        assert [bar.get_width() for bar in first.patches] == [
            x for name in names for x in ranked[name][0, ::-1].values
        ]
        assert "no indices" in last.texts[0].get_text()


@pytest.mark.parametrize("text", ["=SUM(A1)", r"$5 and $\frac", "a|b", "../../up"])
def test_a_users_text_stays_text(text):
    labelled = es.sweep("coulomb", cases={"name": [text, "b"], "phi": [30, 35]}, kh=[0, 0.1])
    es.chart(labelled, "chart.svg", x="kh", hue="case", title=text)
    drawing = Path("chart.svg").read_text("utf-8")
    assert f">{text}<" in drawing
    assert f"({text})<" in drawing


@pytest.mark.slow
def test_a_name_cannot_leave_the_folder():
    study = (
        'model = "coulomb"\n[parameters]\nphi = [30, 35]\n[[chart]]\nname = "../../up"\nx = "phi"'
    )
    es.run(write("study.toml", study), out="a/b/out").close()
    assert [str(path.parent) for path in Path().rglob("*.png")] == ["a/b/out"]


def test_only_the_slice_that_is_drawn_is_read(result):
    read = []

    def recording(block):
        read.append(block.size)
        return block

    lazy = result.chunk({"side": 1, "kh": 1, "delta": 1})
    lazy["K"].data = lazy.K.data.map_blocks(recording, meta=lazy.K.data._meta)
    es.chart(lazy, x="phi", select={"side": "active", "kh": 0.2, "delta": 0})
    assert read == [21]


def test_a_bare_dataset_will_do():
    bare = xr.Dataset({"K": ("phi", [0.4, np.nan, 0.3])}, {"phi": [25, 30, 35]})
    np.testing.assert_array_equal(es.chart(bare, x="phi").axes[0].lines[0].get_ydata(), bare.K)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"x": "phi", "hue": "kh", "row": "side"}, "neither draws nor selects: delta"),
        ({"x": "pih"}, "Did you mean 'phi'"),
        ({"x": "slope"}, "'slope' is not an axis"),
        ({"x": "phi", "hue": "phi"}, "two places"),
        ({"x": "phi", "y": "KK"}, "Did you mean 'K"),
        ({"x": "phi", "select": {"kh": 0.21}}, r"no kh = 0.21. It has: 0, 0.2, 0.5"),
        ({"x": "phi", "y": ["K", "thrust"], "book": True}, "different units"),
        ({"x": "kh", "hue": "phi", "book": True}, "21 values of phi as hue"),
        ({"x": "phi", "book": True}, "must be a PDF"),
        ({"x": "phi", "hue": "kh", "Hue": "kh"}, "same key twice"),
        ({"x": "phi", "wrap": "two"}, "wrap = 'two'"),
        ({"x": "phi", "heu": "kh"}, "Did you mean 'hue'"),
    ],
)
def test_mistakes(result, options, message):
    with pytest.raises(es.InputError, match=message):
        es.chart(result, "chart.png", **options)
    assert not list(Path().iterdir())


def test_every_key_of_a_chart_is_a_typed_and_documented_keyword():
    keys = {*ChartSpec.model_fields, "ax"} - {"name", "formats"}
    parameters = inspect.signature(es.chart).parameters.values()
    assert {x.name for x in parameters if x.kind == x.KEYWORD_ONLY} == keys
    assert {*ChartOptions.__annotations__, "book"} == keys
    assert keys <= set(inspect.getdoc(es.chart).splitlines())


def test_other_spellings_a_studys_keys_and_none_are_taken(result):
    selection = {"side": "active", "delta": 0}
    others = {"name": "mine", "formats": ["svg"], "row": None, "unknown": None}
    (figure,) = es.chart(
        result, X="phi", Hue="kh", x_lim=[25, 35], Book=True, select=selection, **others
    )
    assert figure.axes[0].get_xlim() == (25, 35)
    assert len(curves(figure.axes[0])) == 3


def test_values_over_many_decades_have_contours():
    powers = np.add.outer(np.arange(7.0), np.arange(7.0))
    vast = xr.Dataset({"K": (("a", "b"), 10**powers)}, {"a": range(7), "b": range(7)})
    (axes,) = es.chart(vast, x="a", y="b").axes
    (contours,) = (artist for artist in axes.collections if isinstance(artist, ContourSet))
    assert contours.levels.tolist() == [10.0**power for power in range(1, 12)]


def test_the_plan_imports_no_plotting_library():
    program = "import sys, earthsweep.output.charts.plan; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert {"matplotlib", "plotly"} & set(modules) == set()
