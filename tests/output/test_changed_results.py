"""A dataset that differs from the study inside it is warned of, and gets no false label."""

import copy
from pathlib import Path

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import CAUTION, ROOT

import earthsweep as es
from earthsweep.output.reshaped import restored

CHANGED = "not as its study made it"
UNIFORM = {"distribution": "uniform", "low": 30, "high": 40}
STORED = [ROOT / "tests/stored/format_1.nc", *sorted(ROOT.glob("tests/stored/format_*/*"))]


def wall(model="mononobe_okabe", **changes):
    given = {"phi": [30, 35], "kh": [0, 0.1], "H": 6, "gamma": 18} | changes
    return es.sweep(model, progress=False, **{k: x for k, x in given.items() if x is not None})


def slip_line(**changes):
    return wall("slip_line", **changes)


def concat(parts, dim, **options):
    usual = {"data_vars": "all", "coords": "different", "compat": "equals", "join": "outer"}
    return xr.concat(parts, dim, **usual | options)


def quietly_concat(parts, dim):
    """As xarray's coming defaults join: the first part's fixed inputs win."""
    return concat(parts, dim, coords="minimal", compat="override")


def text_of(result, **options):
    return es.table(result, "table.md", **options).read_text("utf-8")


def warned_text(result, **options):
    with pytest.warns(es.InputWarning, match=CHANGED) as caught:
        text = text_of(result, **options)
    assert len(caught) == 1
    assert CHANGED in text
    return text


def sampled(**changes):
    sampling = {"method": "monte_carlo", "n": 16}
    return wall(**{"phi": UNIFORM, "sampling": sampling, "outputs": ["K"]} | changes)


def walls(heights, model="mononobe_okabe", **changes):
    return wall(model, H=None, cases={"H": heights}, **changes)


class TestJoinedAlongAnAxis:
    def test_no_method_is_credited_with_the_values_of_another(self):
        joined = quietly_concat([wall(), slip_line(kh=[0.2, 0.3])], "kh")
        text = warned_text(joined, rows="phi", columns="kh").casefold()
        assert "mononobe" not in text
        assert "resultant" not in text

    def test_feet_are_not_called_metres(self):
        joined = concat([wall(H=[6]), wall(H=[20], gamma=120, units="us")], "H")
        text = warned_text(joined, value="thrust", rows="phi", columns="H")
        assert "H = 20 " in text
        assert "20 m" not in text
        assert "kN" not in text
        assert "phi (degree)" in text
        in_rows = warned_text(joined, value="thrust", rows="H", columns="phi")
        assert "gamma = 120 where H is 20" in in_rows

    def test_an_input_that_changes_part_way_is_stated(self):
        joined = concat([wall(), wall(kh=[0.2, 0.3], delta=15)], "kh")
        text = warned_text(joined, rows="phi", columns="kh")
        assert "delta = 0 degree where kh is 0, 0.1; delta = 15 degree where kh is 0.2, 0.3" in text

    def test_an_input_of_one_part_is_not_called_fixed(self):
        joined = quietly_concat([wall(), wall(kh=[0.2], delta_ratio=0.5)], "kh")
        text = warned_text(joined, rows="phi", columns="kh")
        assert "Fixed:" not in text
        assert "delta_ratio = 0.5" in text
        with pytest.warns(es.InputWarning, match=CHANGED):
            assert "delta" not in pd.read_csv(es.table(joined, "tidy.csv")).columns

    def test_repeated_values_are_told_apart(self):
        joined = concat([wall(kh=[0, 0.3]), wall(kh=[0.3], delta=15)], "kh")
        assert "kh = 0.3 (1 of 2)" in warned_text(joined, rows="phi", columns="kh")
        assert "| 0.3 (2 of 2)" in warned_text(joined, rows="kh", columns="phi")
        selected = warned_text(joined, rows="phi", columns="kh", select={"kh": 0.3})
        assert "kh = 0.3 (2 of 2)" in selected

    def test_the_dataset_itself_is_left_alone(self):
        joined = concat([wall(), wall(delta=15)], "kh")
        before = copy.deepcopy(joined)
        warned_text(joined)
        xr.testing.assert_identical(joined, before)

    def test_an_envelope_keeps_the_warning_and_the_doubt(self):
        joined = quietly_concat([wall(), wall(kh=[0.2], H=20, gamma=120, units="us")], "kh")
        with pytest.warns(es.InputWarning, match=CHANGED):
            worst = es.envelope(joined, "kh")
        np.testing.assert_array_equal(worst.thrust, joined.thrust.max("kh"))
        text = warned_text(worst, value="thrust", rows="phi")
        assert "kN" not in text
        assert "Fixed:" not in text

    @pytest.mark.slow
    def test_charts_and_pages_print_the_warning_without_their_notes(self):
        joined = quietly_concat([wall(), slip_line(kh=[0.1, 0.2])], "kh")
        with pytest.warns(es.InputWarning, match=CHANGED):
            figure = es.chart(joined, x="phi", hue="kh", notes=False)
        words = " ".join(x.get_text() for x in figure.findobj(lambda x: hasattr(x, "get_text")))
        assert CHANGED in " ".join(words.split())
        assert "0.1 (2 of 2)" in words
        with pytest.warns(es.InputWarning, match=CHANGED) as caught:
            page = es.chart(joined, "page.html", x="phi", hue="kh").read_text("utf-8")
        assert len(caught) == 1
        assert CHANGED in page
        assert "0.1 (2 of 2)" in page
        assert "Mononobe" not in page


def long_axis(start):
    return wall(phi=30, kh=np.linspace(start, start + 0.125, 1025))


CHANGES = {
    "new dimension": lambda: concat([wall(), wall()], pd.Index(["a", "b"], name="run")),
    "new dimension called case": lambda: concat([wall(), wall()], "case"),
    "envelopes": lambda: concat([es.envelope(wall(delta=x), "kh") for x in (0, 0)], "run"),
    "fixed input": lambda: concat([wall(), wall(H=8)], "H"),
    "between the first part's values": lambda: concat([wall(), wall(kh=[0.05])], "kh"),
    "two axes": lambda: concat([wall(), wall(kh=[0.2], phi=[40])], "kh"),
    "one point of the second part": lambda: concat([wall(), wall(kh=[0.2])], "kh").sel(kh=0.2),
    "one part of a new dimension": lambda: quietly_concat([wall(), slip_line()], "x").isel(x=1),
    "stacked": lambda: concat([wall(), wall()], "run").stack(point=["run", "kh"]),
    "interpolated": lambda: concat([wall(), wall(kh=[0.3])], "kh").interp(kh=[0.2]),
    "walls": lambda: concat([walls([4, 5]), walls([7])], "case"),
    "renumbered walls": lambda: concat([walls([4, 5]).isel(case=[0])] * 2, "case").assign_coords(
        case=[1, 2]
    ),
    "merge": lambda: xr.merge([wall(), wall(kh=[0.2])], join="outer", compat="no_conflicts"),
    "combine_by_coords": lambda: xr.combine_by_coords(
        [wall(), wall(kh=[0.2, 0.3])], combine_attrs="override", compat="equals", coords="different"
    ),
    "assign_coords": lambda: wall().assign_coords(H=7.0),
    "relabelled axis": lambda: wall().assign_coords(kh=[0.2, 0.3]),
    "no global attributes": lambda: concat([wall(), wall(kh=[0.2], H=8)], "kh").drop_attrs(
        deep=False
    ),
    "long axes": lambda: concat([long_axis(0), long_axis(0.0625)], "kh"),
    "sampled": lambda: concat([sampled(), sampled(kh=[0.2], phi=UNIFORM | {"low": 25})], "kh"),
    "samples": lambda: concat([sampled(), sampled(phi=UNIFORM | {"low": 25})], "sample"),
}


@pytest.mark.audit
@pytest.mark.parametrize("change", CHANGES)
def test_a_change_is_warned_of_and_withdraws_the_claims(change):
    text = warned_text(CHANGES[change]())
    for claim in (
        "Method:",
        "ononobe",
        "resultant",
        "kN",
        "Fixed: H",
        "Fixed: gamma",
        "Uncertain:",
        "seed",
    ):
        assert claim not in text


@pytest.mark.audit
def test_a_name_with_its_model_keeps_its_method():
    both = ["mononobe_okabe", "slip_line"]
    joined = concat([wall(both), wall(both, kh=[0.2])], "kh")
    assert "Method: slip_line" in warned_text(joined, rows="phi", columns="kh")


@pytest.mark.audit
def test_a_variable_of_another_study_puts_only_the_fixed_inputs_in_doubt():
    result = wall().assign(other=slip_line(delta=10).K.reset_coords(drop=True))
    text = warned_text(result, value=["K", "other"], rows="phi", columns="kh")
    assert "Method: mononobe_okabe" in text
    assert "Fixed:" not in text


@pytest.mark.audit
def test_a_join_that_drops_conflicts_states_what_the_parts_share():
    parts = [wall(), wall(kh=[0.1, 0.2], delta=15)]
    text = text_of(concat(parts, "kh", combine_attrs="drop_conflicts"), rows="phi", columns="kh")
    assert "Method: mononobe_okabe" in text
    assert "delta = 15 degree where kh is 0.1 (2 of 2), 0.2" in text
    parts = [wall(), wall(kh=[0.2], delta_ratio=0.5)]
    joined = concat(parts, "kh", combine_attrs="drop_conflicts", coords="minimal")
    assert "Fixed:" not in warned_text(joined)


def reopened(result):
    result.to_netcdf("saved.nc")
    return xr.load_dataset("saved.nc")


def in_feet(result):
    return result.assign_coords(H=(result.H / 0.3048).assign_attrs(result.H.attrs, units="ft"))


HARMLESS = {
    "selected": lambda r: r.sel(kh=0.1),
    "reordered": lambda r: r.isel(kh=[1, 0]).transpose(),
    "saved": reopened,
    "envelope": lambda r: es.envelope(r, "kh"),
    "interpolated": lambda r: r.interp(kh=[0.05]),
    "nearest": lambda r: r.interp(kh=[0.04], method="nearest"),
    "interpolated beyond its end": lambda r: r.interp(kh=[0.05, 0.2]),
    "envelope of interpolated": lambda r: es.envelope(r.interp(kh=[0.05]), "phi"),
    "reindexed": lambda r: r.reindex(kh=[0, 0.2]),
    "averaged": lambda r: r.mean("kh"),
    "picked": lambda r: r.isel(kh=xr.DataArray([0, 1, 1]), phi=xr.DataArray([0, 0, 1])),
    "split and joined": lambda r: concat([r.sel(kh=0), r.sel(kh=0.1)], "kh"),
    "renamed": lambda r: r.rename(kh="shaking"),
    "labelled": lambda r: r.assign_coords(site="north").expand_dims("run"),
    "converted": in_feet,
    "without global attributes": lambda r: r.drop_attrs(deep=False),
}


@pytest.mark.audit
@pytest.mark.parametrize("change", HARMLESS)
def test_a_harmless_change_draws_no_warning(change):
    text = text_of(HARMLESS[change](wall()))
    assert "Method: mononobe_okabe" in text
    assert "Fixed:" in text


LOG = {"Borehole": ["B1", "B2"], "thickness": [9, 9], "phi": [30, 32], "gamma": [18, 19]}
UNTOUCHED = {
    "repeats": lambda: wall(kh=[0.1, 0.1]),
    "long axis with repeats": lambda: wall(phi=30, kh=np.arange(1200) % 7 / 100),
    "range in feet": lambda: wall(H={"start": "10 ft", "stop": "20 ft", "count": 4}),
    "equal walls": lambda: walls([4, 4]),
    "many walls": lambda: walls(np.linspace(3, 9, 1001), kh=0, phi=30),
    "points": lambda: es.evaluate("coulomb", phi=np.full((2, 3), 30), kh=np.zeros(3)),
    "labelled points": lambda: es.evaluate("coulomb", phi=pd.Series([30, 35], index=["a", "a"])),
    "boreholes of points": lambda: es.evaluate("layered", strata=LOG, H=6),
    "sampled": sampled,
    "groups": lambda: sampled(
        gamma=UNIFORM,
        H=UNIFORM,
        sampling={"method": "sobol", "n": [8, 16], "replicates": 2, "second_order": True}
        | {"groups": {"soil": ["phi", "gamma"]}},
    ),
}


@pytest.mark.audit
@pytest.mark.parametrize("kind", UNTOUCHED)
def test_a_fresh_result_draws_no_warning(kind):
    assert "warnings" not in restored(UNTOUCHED[kind](), ()).attrs


@pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parent.name}-{path.name}")
@pytest.mark.audit
def test_a_stored_result_draws_no_warning(path):
    with es.open(path) as result:
        assert restored(result, ()).attrs == result.attrs
        last = result.isel(dict.fromkeys(result.dims, -1))
        assert restored(last, ()).attrs == result.attrs


@pytest.mark.audit
def test_a_billion_points_are_checked_without_being_read():
    def refuse(*_, **__):
        raise AssertionError("A value was read.")

    small = wall(["mononobe_okabe", "slip_line"], H=[5, 6]).chunk()
    axes = {dim: np.repeat(index, 500) for dim, index in small.indexes.items()}
    large = small.isel(phi=0, kh=0, H=0, drop=True).expand_dims(axes)
    large["ratio"] = large.slip_line_K / large.mononobe_okabe_K
    with dask.config.set(scheduler=refuse), pytest.warns(es.InputWarning, match="repeats"):
        assert restored(large, ()).ratio_status.size == 10**9


class TestAddedVariables:
    @pytest.fixture
    def result(self):
        """Mononobe-Okabe is a caution at delta 20, where the slip lines are ok."""
        models = ["mononobe_okabe", "slip_line"]
        return es.sweep(models, side="passive", phi=30, delta=[5, 20], kh=[0, 0.7])

    @pytest.mark.parametrize("name", ["ratio", "slip_line_ratio"])
    def test_a_ratio_takes_the_worst_status_of_its_point(self, result, name):
        ratio = result.slip_line_K / result.mononobe_okabe_K
        rows = pd.read_csv(es.table(result.assign({name: ratio}), "ratio.csv", value=name))
        assert rows[f"{name}_status"].tolist() == ["ok", "no_solution", "caution", "no_solution"]

    def test_its_envelope_keeps_the_caution(self, result):
        twice = (2 * result.slip_line_K).assign_attrs(worst="low")
        worst = es.envelope(result.assign(twice=twice).sel(kh=0), "delta")
        assert worst.twice_status == CAUTION
        assert worst.twice == twice.sel(kh=0).min()
        assert Path(es.table(worst, "twice.csv", value="twice")).read_text().count(",caution") == 1
