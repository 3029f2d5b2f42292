"""The sliding block of `lagging_wedge`, and the caution that it raises."""

import numpy as np
import plain_block
import pytest
from helpers import CAUTION, INVALID_INPUT, NO_SOLUTION, OK, SELF_SUPPORTING, one, write
from walls import one_by_one, typical_walls

import earthsweep as es
from earthsweep.calc import calculate
from earthsweep.study.examples import shipped_studies

FORCES = ["force", "block_force"]
EXAMPLE = {"phi": 24, "c": 1.1, "gamma": 16, "H": 4, "spacing": 1.8}
CLAYEY = {"phi": 20, "c": 5, "gamma": 18, "H": 4, "spacing": 3}


def panel(**inputs):
    return es.evaluate("lagging_wedge", outputs=FORCES, **inputs)


@pytest.mark.parametrize(
    ("inputs", "force", "block_force"), [(EXAMPLE, 32.24, 38.30), (CLAYEY, 0, 41.40)]
)
def test_known_panels(inputs, force, block_force):
    result = panel(**inputs)
    assert result.force.item() == pytest.approx(force, abs=0.005)
    assert result.block_force.item() == pytest.approx(block_force, abs=0.005)
    assert result.status == CAUTION


@pytest.mark.parametrize("count", [25, pytest.param(400, marks=pytest.mark.audit)])
def test_against_a_solid_block(count):
    walls = typical_walls("lagging_wedge", count, seed=count)
    walls |= {"phi": 3 * (walls["phi"] - 20) + 4, "c": 2 * walls["c"]}
    walls["spacing"] = walls["spacing"] ** 2
    result = panel(**walls)
    solved = result.status.values < NO_SOLUTION
    expected = np.array([plain_block.block_force(**wall) for wall in one_by_one(walls)])
    assert (expected[solved] > 0).sum() > count / 2
    np.testing.assert_allclose(result.block_force[solved], expected[solved], rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize(
    "inputs",
    [
        {"phi": 0, "c": 8, "gamma": 19, "H": 6, "spacing": 4, "kh": 0.1},
        # Strong shaking gives these a second, higher peak, at a long, flat block.
        {"phi": 6.8, "c": 1, "gamma": 23, "H": 0.235, "spacing": 7.4, "kh": 0.31, "kv": 0.49},
        {"phi": 13.6, "c": 11.9, "gamma": 7.5, "H": 1.6, "spacing": 8.7, "kh": 2, "kv": 0.25},
    ],
)
def test_unusual_panels_against_a_solid_block(inputs):
    expected = plain_block.block_force(trials=120, **inputs)
    assert expected > 10
    assert panel(**inputs).block_force.item() == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("c", [0, 5])
def test_a_very_wide_panel_takes_the_plane_thrust(c):
    soil = {"phi": 28, "c": c, "gamma": 18, "H": 4}
    Ka = np.tan(np.radians(45 - 14)) ** 2
    rankine = Ka * 18 * 4**2 / 2 - 2 * c * 4 * np.sqrt(Ka)
    assert panel(spacing=1e7, **soil).block_force.item() / 1e7 == pytest.approx(rankine, rel=1e-5)
    shaken = soil | {"kh": 0.2, "kv": 0.1}
    plane = one("planar_wedge", **shaken).thrust
    assert panel(spacing=1e7, **shaken).block_force.item() / 1e7 == pytest.approx(plane, rel=1e-5)


def test_the_caution_is_where_the_wedge_is_a_tenth_under_the_block():
    walls = typical_walls("lagging_wedge", 2000)
    result = panel(**walls)
    is_low = result.force < 0.9 * result.block_force
    assert is_low.sum() == 330
    assert (is_low & (result.force == 0)).sum() == 56
    np.testing.assert_array_equal(result.status == CAUTION, is_low)
    assert (result.block_force[result.status == SELF_SUPPORTING] == 0).all()
    unasked = es.evaluate("lagging_wedge", **walls)
    assert "block_force" not in unasked
    np.testing.assert_array_equal(unasked.status, result.status)


def test_the_formula_changes_neither_the_block_nor_its_caution():
    axes = {"formula": ["corrected", "printed"], "spacing": [1, 3]}
    result = es.sweep("lagging_wedge", outputs=FORCES, **EXAMPLE | axes)
    result = result.transpose("formula", "spacing")
    np.testing.assert_array_equal(*result.block_force.values)
    assert result.status.values.tolist() == [[OK, CAUTION]] * 2


def test_a_printed_force_that_is_above_the_block_is_no_caution():
    result = panel(phi=24, gamma=16, H=0.5, spacing=1, formula=["corrected", "printed"])
    assert (result.force > result.block_force).values.tolist() == [False, True]
    assert result.status.values.tolist() == [CAUTION, OK]


def test_us_units_give_the_same_block():
    typed = {"c": "5 kPa", "gamma": "18 kN/m3", "H": "4 m", "spacing": "3 m"}
    result = panel(units="us", phi=20, **typed)
    assert result.block_force.item() * 4.4482216e-3 == pytest.approx(41.4032, abs=1e-4)
    assert result.status == CAUTION


def test_calc_shows_the_block_and_says_why():
    case = calculate("lagging_wedge", CLAYEY)
    assert case.outputs["block_force"] == pytest.approx(41.40, abs=0.005)
    assert "block_force" in case.reason


def test_a_wide_span_keeps_its_reason():
    assert "pile widths" in calculate("lagging_wedge", CLAYEY | {"pile_width": 0.6}).reason


def test_a_block_without_bound_is_a_caution():
    # The limit is kh = 2 c (H + w)/(gamma H w) = 0.5.
    clay = {"phi": 0, "c": 10, "gamma": 18, "H": 4, "spacing": 5}
    result = panel(kh=[0.49, 0.51], **clay)
    assert np.isfinite(result.force).all()
    assert np.isnan(result.block_force).values.tolist() == [False, True]
    case = calculate("lagging_wedge", clay | {"kh": 0.51})
    assert case.status == "caution"
    assert "whatever the force" in case.reason


def test_a_panel_without_a_value_has_no_block():
    result = panel(**EXAMPLE, kh=[1.5, 0.9], kv_ratio=[0, 2])
    assert result.status.values.tolist() == [NO_SOLUTION, INVALID_INPUT]
    assert np.isnan(result.block_force).all()


@pytest.mark.filterwarnings("ignore:.*block_force")
def test_a_users_own_block_force_keeps_its_name():
    own = {"block_force": {"formula": "force + 1"}}
    result = es.sweep("lagging_wedge", define=own, **CLAYEY)
    assert result.block_force == 1
    assert result.status == CAUTION


@pytest.mark.audit
@pytest.mark.parametrize("name", ["lagging_fig7", "lagging_fig8"])
def test_a_shipped_study_replaces_its_edition_without_the_block(name):
    text = shipped_studies()[name].read_text("utf-8")
    lines = text.partition("[[chart]]")[0].splitlines()
    earlier = "\n".join(line for line in lines if not line.startswith("outputs"))
    es.run(write("earlier.toml", earlier), "out").close()
    with es.run(name, "out") as result:
        assert any(variable.endswith("block_force") for variable in result.data_vars)
