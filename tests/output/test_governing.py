"""Which case governs an envelope, and the reasons behind a view's statuses."""

import dask
import numpy as np
import pytest
import xarray as xr

import earthsweep as es
from earthsweep.kernels import status
from earthsweep.output import envelope_notes
from earthsweep.output.tables.planning import plan_table
from earthsweep.schema.sections import TableSpec

GRID = {"phi": [20, 40], "kh": [0.0, 0.2, 0.5], "kv_ratio": [0.5, -0.5]}
PLANE = ["phi", "kh"]


def view_of(result, **keys):
    return plan_table(result, TableSpec(**keys)).view


def notes(result, **keys):
    return " ".join(envelope_notes.envelope_notes(view_of(result, **keys)))


@pytest.fixture(scope="module")
def result():
    return es.sweep("mononobe_okabe", **GRID, outputs=["K", "reason"])


@pytest.fixture(scope="module")
def worst(result):
    return es.envelope(result, "kv_ratio")


def test_the_first_worst_case_governs_and_none_without_a_solution(worst):
    expected = [[0.5, -0.5, np.nan], [0.5, -0.5, 0.5]]
    np.testing.assert_array_equal(worst.coords["governing_kv_ratio"], expected)


def test_the_smallest_governs_on_the_passive_side():
    passive = es.sweep("mononobe_okabe", phi=30, kv=[-0.1, 0.1], side=["active", "passive"])
    assert es.envelope(passive, "kv").governing_kv.values.tolist() == [-0.1, 0.1]


def test_several_dimensions_name_one_case_together(result):
    solved = result.sel(kh=[0.0, 0.2])
    at_once = es.envelope(solved, ["kv_ratio", "kh"])
    case = solved.K.sel(kh=at_once.governing_kh, kv_ratio=at_once.governing_kv_ratio)
    np.testing.assert_array_equal(case, at_once.K)
    xr.testing.assert_identical(es.envelope(es.envelope(solved, "kv_ratio"), "kh"), at_once)


def test_a_lazy_result_stays_lazy(result):
    def refuse(*_, **__):
        raise AssertionError("computed")

    with dask.config.set(scheduler=refuse):
        lazy = es.envelope(result.chunk({"kv_ratio": 1, "kh": 2}), ["kv_ratio", "kh"])
    xr.testing.assert_identical(lazy.compute(), es.envelope(result, ["kv_ratio", "kh"]))


def test_text_levels_are_saved_and_read_again(result, tmp_path):
    named = result.rename(kv_ratio="way").assign_coords(way=["up", "down"])
    es.envelope(named, "way").to_netcdf(tmp_path / "worst.nc")
    with xr.open_dataset(tmp_path / "worst.nc") as stored:
        words = view_of(stored, value="governing_way").read_words({}, PLANE)
        with pytest.raises(es.InputError, match="governing_way names cases"):
            es.chart(stored, x="kh", hue="phi", y="governing_way")
    assert words.tolist() == [["up", "down", ""], ["up", "down", "up"]]


def test_a_wall_is_named(result):
    walls = result.isel(kh=1, kv_ratio=0).drop_vars("phi").rename(phi="case")
    walls = walls.assign_coords(case=[1, 2], name=("case", ["北墙", "south"]))
    live = view_of(walls, value="governing_case", envelope="case")
    stored = view_of(es.envelope(walls, "case"), value="governing_case")
    assert live.read_words({}, []).item() == "1 (北墙)"
    assert stored.read_words({}, []).item() == "1 (北墙)"


def test_a_table_shows_the_same_cases_before_and_after_the_envelope(result, worst):
    value = ["K", "governing_kv_ratio"]
    for view in (view_of(result, value=value, envelope="kv_ratio"), view_of(worst, value=value)):
        assert view.read_words({"model": 1}, PLANE)[0].tolist() == ["0.5", "-0.5", ""]
        assert view.read_governing({}, PLANE)[0, 1] == "kv_ratio = -0.5"


def test_the_case_is_no_column_or_fixed_input_unless_it_is_named(worst, tmp_path):
    assert "governing" not in es.table(worst, tmp_path / "all.csv").read_text("utf-8")
    assert "governing_kv_ratio" not in view_of(worst, select={"phi": 40, "kh": 0.2}).fixed()


def test_each_model_has_its_own_case():
    both = es.sweep(["mononobe_okabe", "log_spiral"], phi=30, kv=[-0.1, 0.1])
    enveloped = es.envelope(both, "kv")
    assert enveloped.mononobe_okabe_governing_kv == -0.1
    assert enveloped.log_spiral_governing_kv == 0.1
    view = view_of(both, value="governing_kv", envelope="kv")
    assert view.read_words({}, ["model"]).tolist() == ["-0.1", "0.1"]


def test_a_table_names_the_case_of_the_value_that_it_shows(result):
    margin = result.assign(margin=result.K.assign_attrs(worst="low"))
    view = view_of(margin, value=["margin", "governing_kv_ratio"], envelope="kv_ratio")
    assert view.read_words({"model": 1, "kh": 1}, ["phi"]).tolist() == ["0.5", "0.5"]
    stored = es.envelope(margin, "kv_ratio")
    assert "the case that governs K," in notes(stored, value=["margin", "governing_kv_ratio"])
    assert not view_of(stored, value="margin").read_governing({}, PLANE).any()


def test_a_users_own_name_shadows_the_coordinate(result):
    own = result.assign(governing_kv_ratio=(2 * result.K).assign_attrs(worst="high"))
    enveloped = es.envelope(own, "kv_ratio")
    np.testing.assert_array_equal(enveloped.governing_kv_ratio, 2 * enveloped.K)
    assert not view_of(enveloped, value="governing_kv_ratio").is_worded("governing_kv_ratio")


def test_a_case_without_an_envelope_is_refused(result):
    with pytest.raises(es.InputError, match="needs an envelope"):
        view_of(result, value="governing_kv_ratio")


def test_envelopes_can_be_joined_again(result, worst):
    halves = [es.envelope(result.isel(phi=[index]), "kv_ratio") for index in (0, 1)]
    xr.testing.assert_identical(xr.concat(halves, "phi"), worst)
    xr.testing.assert_equal(xr.merge([worst.K, worst.status], compat="no_conflicts").K, worst.K)
    assert list(worst.to_dataframe())[-1] == "governing_kv_ratio"


def test_the_note_says_which_case_governs(result, worst):
    def live(**select):
        return notes(result, value="K", envelope="kv_ratio", select=select)

    assert "For K, kv_ratio = -0.5 governs everywhere." in live(kh=[0, 0.2])
    assert "every case gives the same value" in live(kh=0)
    assert "-0.5 governs at 67% of all points where the cases differ; kv_ratio = 0.5 at" in live()
    assert "kv_ratio = 0.5 governs at 60% of all points" in notes(worst, value="K")


def test_a_large_result_is_not_read_for_the_note(result, monkeypatch):
    monkeypatch.setattr(envelope_notes, "_MOST_READ", 5)
    assert "governs" not in notes(result, value="K", envelope="kv_ratio")


def test_cases_are_never_interpolated(worst):
    between = view_of(worst.interp(kh=[0.1]), value="governing_kv_ratio")
    masked = view_of(worst.where(worst.phi > 30), value="governing_kv_ratio")
    assert between.read_words({}, ["phi"]).tolist() == ["", ""]
    assert masked.read_words({"kh": 1}, ["phi"]).tolist() == ["", "-0.5"]


def test_the_envelope_of_reasons_agrees_with_its_status(result):
    statuses = result.status.copy(data=np.full(result.K.shape, [2, 3], np.uint8))
    codes = np.full(result.K.shape, [status.ALMOST_UNDRAINED, status.GROUND_SLIDES], np.uint16)
    mixed = result.assign(status=statuses, reason=result.reason.copy(data=codes))
    assert (es.envelope(mixed, "kv_ratio").reason == status.GROUND_SLIDES).all()


def test_reasons_are_read_as_codes_and_as_words(result):
    view = view_of(result, value=["K", "reason"], envelope="kv_ratio")
    assert view.read_reasons({}, ["kh"]).tolist() == [0, 0, status.GROUND_SLIDES]
    assert view.read_words({"model": 1}, ["kh"]).tolist() == ["ok", "ok", "ground_slides"]
    assert view_of(result).names == ["K"]
    bare = view_of(result.drop_vars("reason"), envelope="kv_ratio")
    assert bare.read_reasons({}, ["kh"]).tolist() == [0, 0, status.NO_SOLUTION]


@pytest.mark.parametrize(
    "blend",
    [lambda x: x.mean("kv_ratio"), lambda x: x.interp(kv_ratio=0.0)],
    ids=["mean", "interp"],
)
def test_two_reasons_are_never_blended_into_a_third(result, blend):
    solved = result.sel(phi=40)
    codes = np.full(solved.K.shape, [status.ROUGH_PLANE, status.STEEP_GROUND], np.uint16)
    cautions = solved.status.copy(data=np.full(codes.shape, status.CAUTION, np.uint8))
    flagged = solved.assign(status=cautions, reason=solved.reason.copy(data=codes))
    view = view_of(blend(flagged), value=["K", "reason"])
    assert set(view.read_reasons({}, ["kh"])) == {status.CAUTION}
    assert set(view.read_words({"model": 1}, ["kh"])) == {"caution"}


def test_an_envelope_over_an_axis_that_only_a_formula_takes():
    define = {"W": [300, 100, 200], "FS": {"formula": "W/K", "worst": "low"}}
    result = es.sweep("coulomb", phi=30, kh=[0, 0.9], define=define)
    worst = es.envelope(result, "W")
    np.testing.assert_allclose(worst.FS, [300, np.nan])
    table = es.table(result, "FS.csv", value="FS", rows="kh", envelope="W")
    assert "300" in table.read_text()
    assert es.chart(result, x="kh", y="FS", envelope="W").axes[0].lines
