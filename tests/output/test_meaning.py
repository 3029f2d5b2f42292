"""What charts, tables and drawings say that their values are."""

from pathlib import Path

import numpy as np
import pytest

import earthsweep as es
from earthsweep.calc import calculate
from earthsweep.calc_report import as_drawing
from earthsweep.models.catalogue import MODELS
from earthsweep.output import captions, meaning
from earthsweep.output.tables.planning import plan_table
from earthsweep.schema.sections import TableSpec

STORED = Path(__file__).parents[1] / "stored"
HOLDS_KV = "K is the inclined resultant, and already includes (1 - kv)"
LIMITS = "R = -1 is the active limit, R = 0 is at rest, and R = 3 is the passive limit."


def view_of(result, **keys):
    return plan_table(result, TableSpec(**keys)).view


def said(result, value="K", **keys):
    return " ".join(captions.general_notes(view_of(result, value=value, **keys)))


@pytest.fixture(scope="module")
def shaken():
    return es.sweep(
        "mononobe_okabe",
        phi=[30, 35],
        kh=0.2,
        kv_ratio=[-0.5, 0.5],
        slope=[0, 5],
        H=5,
        gamma=18,
        q=10,
        outputs=["K", "Kq", "K_code", "thrust"],
    )


@pytest.mark.parametrize("name", MODELS)
def test_each_models_sentence_agrees_with_its_declaration(name):
    method, model = meaning.METHODS[name], MODELS[name]
    assert ("(1 - kv)" in method.holds) == ("kv" in model.parameters)
    assert ("cohesion" in method.holds) == ("c" in model.parameters)
    assert method.is_cohesionless == ("Kq" in model.outputs)
    assert method.has_water == ("water_depth" in model.parameters)
    assert method.has_layers == ("thickness_1" in model.parameters)


def test_the_stated_formulas_give_the_thrust(shaken):
    weight = 18 * 5**2 / 2
    assert f"{HOLDS_KV}: thrust = K gamma H^2/2 + Kq q H." in said(shaken)
    np.testing.assert_allclose(shaken.K * weight + shaken.Kq * 10 * 5, shaken.thrust)
    assert "K_code (1 - kv) gamma H^2/2" in said(shaken, "K_code")
    assert "already includes" not in said(shaken, "K_code")
    np.testing.assert_allclose(shaken.K_code * (1 - 0.2 * shaken.kv_ratio), shaken.K)


def test_signs_are_stated_where_they_play_a_part(shaken):
    assert "kv_ratio is kv/kh" in said(shaken, envelope="kv_ratio")
    assert "positive upward" in said(es.envelope(shaken, "kv_ratio"))
    assert "slope is positive when the ground rises" in said(shaken)
    assert "slope is positive" not in said(shaken, select={"slope": 0})
    assert "batter" not in said(shaken)


def test_the_limits_of_R_are_named_where_it_is_swept_or_fixed():
    result = es.sweep("zhang_song", phi=30, R=[-1, 3], rule=["interpolated", "printed"])
    assert LIMITS in said(result)
    assert LIMITS in said(result, select={"R": 3})
    assert "With rule = printed, zhang_song leaves out (1 - kv)" in said(result)
    assert HOLDS_KV in said(result, select={"rule": "interpolated"})
    assert HOLDS_KV not in said(result, select={"rule": "printed"})


def test_a_users_own_K_or_R_gets_no_claim(shaken):
    result = shaken.assign_coords(R=3.0).assign(mine=shaken.K * 2)
    assert LIMITS not in said(result)
    assert "resultant" not in said(result, "mine")
    assert "resultant" not in said(shaken.assign(K=shaken.thrust / 225))


def test_models_that_differ_are_told_apart():
    text = said(es.open(STORED / "format_1" / "pressures"))
    assert f"In zhang_song, {HOLDS_KV}" in text
    assert "In unified_rankine, K is the horizontal resultant, and already includes coh" in text
    assert LIMITS in text


def test_statistics_and_formulas_of_stored_results_explain_their_outputs():
    assert HOLDS_KV in said(es.open(STORED / "format_1" / "monte_carlo"), "K_quantile")
    formulas = es.open(STORED / "format_2" / "formulas")
    assert "thrust is the soil's inclined resultant" in said(formulas, "moment")
    assert "cohesion and loads, but not water" in said(formulas)


def test_the_notes_give_a_csv_file_no_byte_order_mark(shaken, tmp_path):
    assert es.table(shaken, tmp_path / "all.csv").read_bytes().startswith(b"phi,")


def test_every_sentence_is_ascii():
    pairs = [(name, output) for name, model in MODELS.items() for output in model.outputs]
    assert " ".join(meaning.explain(pairs, meaning.Conditions(meaning.SIGNS))).isascii()


def test_layered_at_rest_makes_no_claim_of_kv():
    conditions = meaning.Conditions(sides=["at_rest"])
    assert "kv" not in " ".join(meaning.explain([("layered", "K")], conditions))


def test_the_users_note_comes_first_and_is_neither_general_nor_a_warning(shaken):
    view = view_of(shaken.assign_attrs(warnings="Check H."), note="50% of $cost\n\n<b>Rev\tA")
    notes = captions.notes_of(view, [], [], captions.TABLE_LETTERS)
    assert notes[:2] == ["50% of $cost", "<b>Rev A"]
    assert set(captions.general_notes(view)) < set(notes[2:])
    assert captions.warning_notes(view) == ["Warning: Check H."]


@pytest.mark.audit
@pytest.mark.parametrize(
    ("model", "inputs", "expected"),
    [
        ("zhang_song", {"R": 3, "kv": 0.1}, LIMITS),
        ("mononobe_okabe", {"kv": 0.1}, "kv is positive upward"),
        ("layered", {"H": 5, "gamma": 18}, "with the layers' mean gamma"),
        ("trial_wedge", {"H": 5, "gamma": 18}, "but not water: thrust = K γH²/2."),
        ("rigid_wall", {"H": 5, "gamma": 18}, "includes the seismic increment"),
    ],
)
def test_a_drawing_says_what_its_K_is(model, inputs, expected):
    figure = as_drawing(calculate(model, {"phi": 30, **inputs}))
    texts = figure.findobj(lambda artist: hasattr(artist, "get_text"))
    assert expected in " ".join(" ".join(text.get_text() for text in texts).split())
