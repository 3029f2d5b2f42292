"""Charts, printed tables and rankings of sampled studies."""

import itertools
import re
import tomllib
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pypdf
import pytest
from helpers import ROOT, write
from matplotlib.figure import Figure
from matplotlib.text import Annotation, Text

import earthsweep as es
from earthsweep.output import console
from earthsweep.output.tables.cells import ValueCell
from earthsweep.output.tables.intervals import interval_entry
from earthsweep.study.examples import shipped_studies, supersedes

MODELS = ["mononobe_okabe", "planar_wedge"]
ENDS = {"phi": (28, 38), "c": (0, 5), "gamma": (17, 21), "q": (0, 20)}
SOIL = {name: {"distribution": "uniform", "low": a, "high": b} for name, (a, b) in ENDS.items()}
NAMES = {"$φ$": "phi", "$c$": "c", "$γ$": "gamma", "$q$": "q", "loads": "loads"}


def sampled(**sampling):
    wall = {"H": 6, "kh": [0, 0.15], "outputs": ["thrust"], "progress": False}
    return es.sweep(MODELS, sampling=sampling | {"seed": 7}, **SOIL, **wall)


@pytest.fixture(scope="module")
def sobol():
    groups = {"loads": ["gamma", "q"]}
    return sampled(method="sobol", n=[32, 64], replicates=4, second_order=True, groups=groups)


@pytest.fixture(scope="module")
def morris():
    return sampled(method="morris", n=[8, 16])


@pytest.fixture(scope="module")
def monte_carlo():
    return sampled(method="monte_carlo", n=[50, 200])


def words_of(figure):
    return " ".join(" ".join(text.get_text() for text in figure.findobj(Text)).split())


def names_from_top(axes):
    return [label.get_text() for label in axes.get_yticklabels()][::-1]


def rows_of(path):
    lines = (line for line in Path(path).read_text("utf-8").splitlines() if line.startswith("|"))
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]


@pytest.mark.parametrize(
    ("value", "half_width", "digits", "is_share", "text"),
    [
        (0.4512, 0.0391, None, True, "0.45 ± 0.04"),
        (0.4512, 0.0123, None, True, "0.451 ± 0.012"),
        (0.4512, 0.0391, 3, True, "0.451 ± 0.039"),
        (0.4512, 0.0004, 2, True, "0.45 ± 0.01"),
        (-0.0002, 0.03, None, True, "0.00 ± 0.03"),
        (1e-30, 1e-31, None, True, "0 ± 0"),
        (1234.5, 31.0, None, False, "1234 ± 31"),
        (2e-5, 4e-6, None, False, "0.000020 ± 0.000004"),
    ],
)
def test_an_interval_sets_the_digits(value, half_width, digits, is_share, text):
    assert interval_entry(ValueCell(value, 0, 4), half_width, "", digits, is_share).text == text


def test_the_console_ranks_the_largest_size_without_what_is_not_taken(sobol):
    tables = console.rankings(sobol)
    total = sobol.mononobe_okabe_thrust_ST.sel(kh=0, n=64, parameter="phi").item()
    assert re.search(rf"1  phi +{total:.4f}", tables[0])
    assert re.search(r"-  c +not taken", tables[0])
    assert re.findall(r"\w+ x \w+", tables[0]) == ["phi x loads"]
    assert "the largest size, n = 64" in tables[-1]
    assert "loads (gamma, q)" in tables[-1]


def test_a_printed_table_lists_statistics_and_a_csv_file_its_samples(sobol):
    rows = rows_of(es.table(sobol, "t.md", headings="symbols", select={"kh": 0}))[3:]
    assert [row[0] for row in rows] == ["φ", "c", "loads", "φ × c", "φ × loads", "c × loads"]
    assert rows[1][1:3] == ["not taken", "not taken"]
    value, half_width = map(float, rows[0][2].split(" ± "))
    stored = sobol.sel(kh=0, n=64, parameter="phi")
    assert value == pytest.approx(stored.mononobe_okabe_thrust_ST.item(), abs=half_width / 2)
    assert half_width == pytest.approx(stored.mononobe_okabe_thrust_ST_conf.item(), rel=0.25)
    assert len(pd.read_csv(es.table(sobol, "t.csv"))) == sobol.mononobe_okabe_thrust.size


@pytest.mark.parametrize("name", ["sobol_ranking", "safety_factor_sobol"])
def test_the_shipped_sobol_studies_have_replicates(name):
    study = tomllib.loads(shipped_studies()[name].read_text("utf-8"))
    assert study["sampling"]["replicates"] == 8


def test_a_folder_of_the_last_release_is_replaced():
    assert supersedes(shipped_studies()["sobol_ranking"], "20709965e62c3b23d1f8c1fb")


@pytest.mark.audit
class TestCharts:
    def test_models_stand_side_by_side_at_the_largest_size(self, sobol):
        figure = es.chart(sobol, kind="indices", y="thrust")
        for axes, kh in zip(figure.axes, (0, 0.15), strict=True):
            upward = [NAMES[text] for text in names_from_top(axes)][::-1]
            expected = [
                sobol[f"{model}_thrust_{index}"].sel(kh=kh, n=64, parameter=name).item()
                for model in MODELS
                for index in ("S1", "ST")
                for name in upward
                if (model, name) != ("mononobe_okabe", "c")
            ]
            assert [bar.get_width() for bar in axes.patches] == expected
            assert [text.get_text() for text in axes.texts] == ["not taken"]
        words = words_of(figure)
        assert "n = 32, 64 base points; 4 replicates of n points each; seed = 7" in words
        assert "the largest size, n = 64" in words
        assert "loads (gamma, q)" in words

    def test_pages_have_one_order_although_their_ranks_differ(self):
        define = {"x": [0.1, 2.0], "f": {"formula": "thrust*0 + phi + x*q"}}
        soil = {name: SOIL[name] for name in ("phi", "q")}
        sampling = {"method": "sobol", "n": 64}
        result = es.sweep("coulomb", define=define, sampling=sampling, gamma=19, H=6, **soil)
        assert result.f_ST.argmax("parameter").values.tolist() == [0, 1]
        first, second = es.chart(result, kind="indices", y="f", book=True)
        assert names_from_top(first.axes[0]) == names_from_top(second.axes[0])

    def test_each_pair_is_drawn_once(self, sobol):
        (axes,) = es.chart(sobol, kind="indices", y="planar_wedge_thrust_S2", select={"kh": 0}).axes
        pairs = [[NAMES[x] for x in text.split(" × ")] for text in names_from_top(axes)][::-1]
        assert len({frozenset(pair) for pair in pairs}) == len(pairs) == 3
        stored = sobol.planar_wedge_thrust_S2.sel(kh=0, n=64)
        expected = [stored.sel(parameter=a, other_parameter=b).item() for a, b in pairs]
        assert [bar.get_width() for bar in axes.patches] == expected

    @pytest.mark.parametrize("keys", [{}, {"size": [89, 70], "notes": False, "log": ["x", "y"]}])
    def test_morris_names_its_points_without_overlap(self, morris, keys):
        figure = es.chart(morris, kind="morris", y="thrust", select={"kh": 0}, **keys)
        names = [text for text in figure.axes[0].texts if isinstance(text, Annotation)]
        at = morris.sel(kh=0, n=16)
        expected = {
            (
                name,
                *(
                    at[f"{model}_thrust_{x}"].sel(parameter=name).item()
                    for x in ("mu_star", "sigma")
                ),
            )
            for model in MODELS
            for name in SOIL
            if (model, name) != ("mononobe_okabe", "c")
        }
        assert {(NAMES[text.get_text()], *text.xy) for text in names} == expected
        figure.draw_without_rendering()
        boxes = [Text.get_window_extent(text) for text in names]
        assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
        assert "not taken by mononobe_okabe" in words_of(figure)

    @pytest.mark.parametrize(
        ("study", "statistic"), [("sobol", "ST"), ("morris", "mu_star"), ("monte_carlo", "mean")]
    )
    def test_convergence_has_each_size_and_its_interval(self, request, study, statistic):
        result = request.getfixturevalue(study)
        axes = Figure().add_subplot()
        es.chart(result, kind="convergence", y="planar_wedge_thrust", select={"kh": 0}, ax=axes)
        first = result.sel(kh=0).isel(parameter=0)
        values = first[f"planar_wedge_thrust_{statistic}"].values
        errors = first[f"planar_wedge_thrust_{statistic}_conf"].values
        np.testing.assert_array_equal(axes.lines[0].get_xydata().T, [result.n, values])
        whiskers = np.array(axes.collections[1].get_segments())[..., 1].T
        np.testing.assert_allclose(whiskers, [values - errors, values + errors])
        assert axes.get_xticks().tolist() == result.n.values.tolist()

    @pytest.mark.parametrize(
        ("out", "keys", "message"),
        [
            ("a.html", {"kind": "convergence"}, "Draw convergence as PNG or PDF"),
            ("a.html", {"kind": "morris"}, "Draw morris as PNG or PDF"),
            (None, {"kind": "morris"}, 'method = "morris"'),
            (None, {"kind": "indices", "style": "kh"}, "takes no style"),
            (None, {"kind": "indices", "y": ["thrust", "thrust_S2"]}, "a chart of their own"),
            (None, {"kind": "indices", "y": "trust"}, "thrust"),
        ],
    )
    def test_what_cannot_be_drawn_is_refused(self, sobol, out, keys, message):
        with pytest.raises(es.InputError, match=message):
            es.chart(sobol, out, **{"y": "thrust"} | keys)

    def test_one_parameter_may_be_selected(self, sobol):
        figure = es.chart(sobol, kind="indices", y="thrust", select={"parameter": "phi"})
        assert names_from_top(figure.axes[0]) == ["$φ$"]

    def test_convergence_needs_a_list_of_sizes(self, sobol):
        with pytest.raises(es.InputError, match="a list of sizes"):
            es.chart(sobol.isel(n=0), kind="convergence", y="thrust")

    def test_a_result_of_the_last_release_states_its_sampling(self):
        folder = ROOT / "tests" / "stored" / "format_3" / "sobol_zarr"
        sampling = tomllib.loads((folder / "study.toml").read_text("utf-8"))["sampling"]
        with es.open(folder) as result:
            figure = es.chart(result, kind="indices")
        stated = f"n = {sampling['n']} base points; 1 replicate; seed = {sampling.get('seed', 0)}"
        assert stated in words_of(figure)
        assert "$φ$" in names_from_top(figure.axes[0])


@pytest.mark.audit
class TestTables:
    def test_each_pair_is_listed_once(self, sobol):
        path = es.table(sobol, "t.csv", value="planar_wedge_thrust_S2", select={"kh": 0, "n": 64})
        table = pd.read_csv(path)
        pairs = list(zip(table.parameter, table.other_parameter, strict=True))
        assert pairs == [("phi", "c"), ("phi", "loads"), ("c", "loads")]
        stored = sobol.planar_wedge_thrust_S2.sel(kh=0, n=64).values
        np.testing.assert_allclose(table.planar_wedge_thrust_S2, stored[np.triu_indices(3, 1)])

    def test_quantiles_stand_beside_the_mean(self, monte_carlo):
        path = es.table(monte_carlo, "t.md", headings="symbols", value="planar_wedge_thrust")
        *_, titles, static, _ = rows_of(path)
        assert titles[-2] == "**50% (kN/m)**"
        median = monte_carlo.planar_wedge_thrust_quantile.sel(kh=0, n=200, quantile=0.5)
        assert static[-2] == f"{median.item():.2f}"

    def test_samples_are_printed_when_they_are_asked_for(self, monte_carlo):
        keys = {"value": "planar_wedge_thrust", "select": {"sample": [0, 1], "kh": 0}}
        last = rows_of(es.table(monte_carlo, "t.md", headings="symbols", **keys))[-1]
        assert f"{monte_carlo.planar_wedge_thrust[0, 1].item():.2f}" in last

    def test_a_workbook_keeps_the_number(self, sobol):
        keys = {"value": "planar_wedge_thrust_ST", "rows": "parameter", "select": {"kh": 0}}
        sheet = openpyxl.load_workbook(es.table(sobol, "t.xlsx", headings="symbols", **keys)).active
        cells = [cell for row in sheet.iter_rows() for cell in row if "±" in cell.number_format]
        stored = sobol.planar_wedge_thrust_ST.sel(kh=0, n=64)
        np.testing.assert_allclose([cell.value for cell in cells], stored)

    def test_a_study_writes_each_format_and_its_report(self):
        study = shipped_studies()["morris_screening"].read_text("utf-8")
        study = study.replace('["pdf"]', '["tex", "csv"]') + "\n[report]\n"
        with es.run(write("study.toml", study), out="out") as result:
            assert len(pd.read_csv("out/effects.csv")) == result.sizes["sample"]
        assert r"\pm" in Path("out/effects.tex").read_text("utf-8")
        pages = [
            " ".join(x.extract_text().split()) for x in pypdf.PdfReader("out/report.pdf").pages
        ]
        assert "seed = 1" in pages[0]
        assert any("±" in page and "not taken" in page for page in pages)
