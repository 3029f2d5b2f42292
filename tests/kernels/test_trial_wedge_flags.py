"""Where the trial wedge strays or steps: each rule, beside a second route."""

import numpy as np
import pytest
from helpers import CAUTION, NO_SOLUTION, OK, SELF_SUPPORTING, one
from plain_mechanisms import critical_height, prandtl_pressure, two_blocks
from plain_wedges import crack_depth, scanned_thrust
from reference_cases import TRIAL_WEDGE_DEFAULTS
from walls import one_by_one, typical_walls

import earthsweep as es
from earthsweep.calc import calculate
from earthsweep.kernels.status import REASONS

pytestmark = [
    pytest.mark.filterwarnings("ignore:.*no effect in this study"),
    pytest.mark.filterwarnings("ignore:gamma_sat.* is below gamma"),
]
FOOTING = {"H": 4, "gamma": 19, "phi": 30, "c": 5, "delta": 20, "q": 10}
FOOTING |= {"strip_load": 200, "strip_setback": 3.5, "strip_width": 2}
BATTERED = {"phi": 30, "c": 15, "gamma": 18, "H": 4, "batter": 5}
FLOODED = {"phi": 30, "c": 20, "gamma": 18, "H": 5, "q": 40, "crack": "water"}


def reason(wall):
    return REASONS[calculate("trial_wedge", wall).code].name


def in_full(wall):
    return TRIAL_WEDGE_DEFAULTS | {"gamma_sat": wall["gamma"]} | wall


def footings(side, count=300):
    between = np.random.default_rng(5).uniform
    H = between(3, 8, count)
    phi = between(25, 40, count)
    walls = {"H": H, "phi": phi, "delta": phi * between(0, 0.3, count)}
    walls |= {"c": between(-8, 8, count).clip(0), "kh": between(-0.15, 0.1, count).clip(0)}
    walls |= {"strip_load": between(10, 120, count), "strip_width": between(1.5, 3, count)}
    walls["strip_setback"] = H * between(0.2, 1.1 if side == "active" else 2, count)
    return walls | {"side": np.full(count, side), "gamma": np.full(count, 19.0)}


class TestLocalLoads:
    def test_a_footing_that_curves_the_slip_surface(self):
        # Strict bounds put the truth at 87 to 91 kN/m.
        assert round(one("trial_wedge", **FOOTING).thrust_horizontal) == 55
        assert reason(FOOTING) == "bends_under_load"
        assert reason(FOOTING | {"strip_load": 40}) == "ok"

    def test_soil_that_seems_to_stand_is_flagged_too(self):
        wall = {"H": 3, "gamma": 18, "phi": 27, "c": 17, "delta": 0, "kh": 0, "side": "active"}
        wall |= {"strip_load": 320, "strip_setback": 3, "strip_width": 2}
        assert one("trial_wedge", **wall).thrust == 0
        assert two_blocks(wall, 3, 5) > 20
        assert reason(wall) == "bends_under_load"

    @pytest.mark.parametrize("side", ["active", "passive"])
    def test_the_flags_follow_a_search_of_two_blocks(self, side):
        walls = footings(side)
        result = es.evaluate("trial_wedge", outputs=["thrust_horizontal"], **walls)
        bounds = []
        for wall in one_by_one(walls):
            edge = wall["strip_setback"]
            ends = (edge, edge + wall["strip_width"]) if side == "active" else (0, edge)
            bounds.append(two_blocks(wall, *ends))
        force = result.thrust_horizontal.values
        sign = 1 if side == "active" else -1
        error = sign * (bounds - force) / np.maximum(force, 1.9 * walls["H"] ** 2)
        is_flagged = result.status.values >= CAUTION
        assert (error > 0.07).sum() >= 8
        assert is_flagged[error > 0.07].all()
        assert is_flagged[error < 0.02].mean() < 0.2

    @pytest.mark.parametrize("side", ["active", "passive"])
    def test_soil_under_water_is_flagged_as_light_soil_is(self, side):
        walls = footings(side) | {"kh": 0}
        wet = es.evaluate("trial_wedge", outputs=["K"], water_depth=0, gamma_sat=28.81, **walls)
        dry = es.evaluate("trial_wedge", outputs=["K"], **walls)
        np.testing.assert_array_equal(wet.status, dry.status)

    @pytest.mark.filterwarnings("ignore:.*looks like")
    def test_a_line_load_is_a_metre_wide_in_any_units(self):
        # Undrained clay bears (2 + pi) c, which is 1.3 times 79.1 kPa.
        foot = 0.3048
        loads = np.array([78, 80])
        wall = {"side": "passive", "phi": 0, "outputs": ["K"]}
        si = es.sweep("trial_wedge", c=20, gamma=18, H=3, line_load=loads, line_setback=9, **wall)
        wall |= {"c": 20, "gamma": 18 * foot, "H": 3 / foot, "line_setback": 9 / foot}
        us = es.sweep("trial_wedge", units="us", line_load=loads / foot, **wall)
        assert si.status.values.tolist() == [OK, CAUTION]
        assert us.status.values.tolist() == [OK, CAUTION]

    @pytest.mark.parametrize(
        "soil",
        [{"phi": 0, "c": 20, "q": 0}, {"phi": 20, "c": 4, "q": 6}, {"phi": 32, "c": 0, "q": 0}],
    )
    def test_a_strip_that_drives_prandtls_mechanism_has_no_equilibrium(self, soil):
        # The surcharge also lies on the strip.
        limit = prandtl_pressure(gamma=18, **soil) - soil["q"]
        wall = soil | {"gamma": 18, "H": 5, "strip_setback": 30, "strip_width": 1}
        assert reason(wall | {"strip_load": 0.999 * limit}) == "load_near_capacity"
        assert reason(wall | {"strip_load": 1.001 * limit}) == "strip_sinks"
        assert np.isnan(one("trial_wedge", strip_load=1.001 * limit, **wall).total_horizontal)

    @pytest.mark.parametrize("obstacle", [{"kh": 0.05}, {"slope": 5, "slope_height": 1}])
    def test_without_that_proof_it_is_a_caution(self, obstacle):
        wall = {"phi": 0, "c": 20, "gamma": 18, "H": 5, "strip_load": 110, "strip_setback": 30}
        assert reason(wall | obstacle) == "load_near_capacity"


class TestShakenGround:
    def test_passive_clay_that_slides_above_the_heel(self):
        wall = {"side": "passive", "H": 6, "gamma": 19, "phi": 0, "c": 20, "kh": 0.25}
        result = one("trial_wedge", **wall)
        assert reason(wall) == "ground_slides"
        assert np.isnan([result.K, result.thrust, result.water_thrust, result.slip_angle]).all()

    @pytest.mark.parametrize("side", ["active", "passive"])
    @pytest.mark.parametrize(
        ("changes", "strength", "mass"),
        [
            ({}, 20, 19 * 6),
            ({"q": 10, "q_setback": 50}, 20, 10 + 19 * 6),
            ({"slope": 10, "slope_height": 1}, 20, 19 * 7),
            ({"slope": -10, "slope_height": 1}, 20, 19 * 5),
            ({"water_depth": 2, "gamma_sat": 21}, 20, 19 * 2 + 21 * 4),
            ({"water_depth": 2, "gamma_sat": 21, "pore_water": "free"}, 20, 19 * 6),
            (
                {"phi": 45, "c": 0, "kv": 0.1, "water_depth": 4, "gamma_sat": 19.81, "ru": 0.5},
                0.9 * 0.5 * (19 * 4 + 10 * 2),
                19 * 4 + 19.81 * 2,
            ),
        ],
    )
    def test_a_long_slab_slides_where_its_inertia_passes_its_strength(
        self, side, changes, strength, mass
    ):
        wall = {"side": side, "H": 6, "gamma": 19, "phi": 0, "c": 20} | changes
        kh = strength / mass * np.array([0.999, 1.001])
        status = es.sweep("trial_wedge", outputs=["K"], kh=kh, **wall).status
        assert status.values.tolist() == [CAUTION, NO_SOLUTION]

    def test_sliding_just_below_the_heel_is_a_caution(self):
        wall = {"side": "passive", "H": 6, "gamma": 19, "phi": 0, "c": 20}
        assert reason(wall | {"kh": 1.01 * 20 / (19 * 7.8)}) == "slides_near_heel"
        assert reason(wall | {"kh": 0.99 * 20 / (19 * 7.8)}) == "ok"

    def test_a_crack_between_those_that_are_tried(self):
        # Strict bounds put the truth at 11.5 to 13.2 kN/m.
        wall = {"H": 4.3, "gamma": 17.1, "phi": 0, "c": 38, "kh": 0.21}
        assert one("trial_wedge", **wall).thrust < 1
        assert scanned_thrust(in_full(wall), crack_shares=[0.8]) > 4.5
        assert reason(wall) == "cracked_soil_leans"
        assert reason(wall | {"kh": 0.02}) != "cracked_soil_leans"
        assert reason(wall | {"crack": "none"}) == "stands_in_tension"


def test_cracked_soil_that_topples_onto_a_battered_wall():
    # The soil above the wall turns about the heel, and pushes with gamma H^2 sin^2(batter)/6.
    batter = np.array([5, 15])
    toppling = np.sin(np.radians(batter)) ** 2 / 6
    result = es.sweep("trial_wedge", phi=30, c=40, gamma=18, H=3, batter=batter)
    assert (result.thrust == 0).all()
    assert toppling[0] < 0.002 < 0.01 < toppling[1]
    assert result.status.values.tolist() == [SELF_SUPPORTING, CAUTION]


@pytest.mark.parametrize(
    ("phi", "slope"), [(10, 15), (20, 22), (20, 25), (20, 30), (20, 45), (30, 60)]
)
def test_a_face_is_flagged_about_where_a_log_spiral_slides(phi, slope):
    height = critical_height(phi, slope) * 5 / 18
    wall = {"phi": phi, "c": 5, "gamma": 18, "H": 1, "bench": 50, "slope": slope}
    assert reason(wall | {"slope_height": 1.05 * height}) == "face_slides"
    assert reason(wall | {"slope_height": 0.75 * height}) != "face_slides"


class TestSteps:
    def test_a_line_load_above_the_crack_is_carried(self):
        wall = BATTERED | {"line_load": 50}
        setbacks = [0, 0.125, 0.13, 0.255]
        thrust = es.sweep("trial_wedge", line_setback=setbacks, **wall).thrust
        scanned = [scanned_thrust(in_full(wall | {"line_setback": x})) for x in setbacks]
        np.testing.assert_allclose(thrust, scanned, rtol=1e-6)
        np.testing.assert_allclose(thrust, 61.6, atol=0.05)

    def test_so_is_a_narrow_strip(self):
        strip = one("trial_wedge", strip_load=250, strip_width=0.2, **BATTERED)
        line = one("trial_wedge", line_load=50, line_setback=0.05, **BATTERED)
        assert strip.thrust == pytest.approx(line.thrust)

    def test_a_surcharge_that_is_barely_set_back_closes_the_crack(self):
        result = es.sweep("trial_wedge", q_setback=[0, 1e-6], **FLOODED)
        np.testing.assert_allclose(result.total_horizontal, 47.1, atol=0.05)

    def test_the_crack_deepens_steadily_as_the_surcharge_draws_back(self):
        setbacks = np.linspace(0, 3, 13)
        depths = es.sweep("trial_wedge", q_setback=setbacks, **FLOODED).crack_depth
        expected = [crack_depth(in_full(FLOODED | {"q_setback": x})) for x in setbacks]
        np.testing.assert_allclose(depths, expected)
        assert depths[-1] == pytest.approx(40 * 3**0.5 / 18)

    def test_excess_pore_pressure_that_leaves_out_a_surcharge(self):
        wall = {"phi": 30, "gamma": 18, "H": 5, "q": 30, "water_depth": 1, "ru": 0.3}
        result = es.sweep("trial_wedge", q_setback=[0, 1e-6, 20], **wall)
        assert result.water_thrust[0] - result.water_thrust[1] == pytest.approx(0.3 * 30 * 4)
        assert result.status.values.tolist() == [OK, CAUTION, OK]

    def test_adhesion_that_a_tiny_negative_delta_reverses(self):
        wall = {"phi": 25, "c": 10, "adhesion": 5, "gamma": 18, "H": 6}
        result = es.sweep("trial_wedge", delta=[-5, -1e-9, 0], **wall)
        assert result.thrust[1] > 1.1 * result.thrust[2]
        assert result.status.values.tolist() == [OK, CAUTION, OK]


def test_a_status_depends_on_neither_neighbours_nor_outputs():
    walls = typical_walls("trial_wedge", 600)
    status = es.evaluate("trial_wedge", outputs=["K"], **walls).status.values
    np.testing.assert_array_equal(es.evaluate("trial_wedge", **walls).status, status)
    alone = [one("trial_wedge", outputs=["K"], **wall).status for wall in one_by_one(walls)[:60]]
    np.testing.assert_array_equal(alone, status[:60])
