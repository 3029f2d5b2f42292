"""The wedge of `zhang_song` at any R, against brute force and against its own drawing."""

import numpy as np
import plain_spirals
import plain_wedges
import pytest
from helpers import OK, one
from scipy.optimize import minimize_scalar
from walls import one_by_one, typical_walls, wide_walls

import earthsweep as es
from earthsweep.calc import calculate
from earthsweep.models.catalogue import MODELS

pytestmark = pytest.mark.filterwarnings("ignore:.*no effect in this study")

MODEL = "zhang_song"
OUTPUTS = ["K", "phi_mob", "delta_mob", "slip_angle", "slip_width"]
SIZE = {"gamma": 18, "H": 4}
RULES = ["interpolated", "mobilised", "printed"]
SHAKEN = {"phi": 38, "delta": 16, "batter": 8, "slope": 6, "kh": 0.12, "kv": 0.05}


def drawn(wall):
    return MODELS[MODEL].mechanism(calculate(MODEL, wall).as_case())


def test_a_smooth_static_wedge_is_root_K_wide_from_active_to_passive():
    R = [-1, -0.3, 0, 1 - 1e-15, 1, 1 + 1e-15, 1.0001, 1.5, 3]
    choices = {"rule": RULES, "surface": ["spiral", "plane"]}
    result = es.sweep(MODEL, outputs=OUTPUTS, phi=30, R=R, **choices, **SIZE)
    np.testing.assert_allclose(result.slip_width, 4 * np.sqrt(result.K), rtol=1e-6)
    np.testing.assert_allclose(result.slip_width.sel(R=-1), 4 / np.sqrt(3))
    np.testing.assert_allclose(result.slip_width.sel(R=3), 4 * np.sqrt(3))
    np.testing.assert_allclose(np.tan(np.radians(result.slip_angle)) * result.slip_width, 4)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("R", [-1, -0.4, 0, 2, 3])
def test_a_plane_is_the_critical_one_of_a_scan_at_the_mobilised_angles(R, rule):
    ours = one(MODEL, outputs=OUTPUTS, R=R, rule=rule, surface="plane", **SHAKEN, **SIZE)
    wall = SHAKEN | {"phi": ours.phi_mob, "delta": ours.delta_mob}
    _, angle = plain_wedges.trial_wedges("active" if R < 1 else "passive", **wall)
    assert ours.slip_angle == pytest.approx(angle, abs=1e-4)
    # The base, from the heel, meets the ground at that width.
    batter, slope, base = np.tan(np.radians([8, 6, angle]))
    assert ours.slip_width == pytest.approx(4 * (1 + batter * base) / (base - slope), rel=1e-5)


@pytest.mark.parametrize("R", [2, 3])
def test_a_spiral_is_the_least_one_by_quadrature(R):
    """The width is that of the spiral which a separate search finds, and not the plane's."""
    ours = one(MODEL, outputs=OUTPUTS, R=R, **SHAKEN, **SIZE)
    wall = SHAKEN | {"phi": float(ours.phi_mob), "delta": float(ours.delta_mob)}
    theta = minimize_scalar(
        lambda x: plain_spirals.by_quadrature(x, **wall, weight=True),
        bounds=(0.01, 1),
        options={"xatol": 1e-7},
    ).x
    # Two triangles, by the law of sines: crest, pole and heel; and crest, joint and tip.
    phi, batter, slope = np.radians([wall["phi"], 8, 6])
    i = np.arctan2(0.12, 0.95)
    ray = (slope + i + np.arcsin(np.sin(slope - i) / np.sin(phi)) + phi) / 2 - np.pi / 4
    w = np.pi / 2 + ray - batter
    joint = (np.sin(theta - w) + np.sin(w) * np.exp(theta * np.tan(phi))) / np.sin(theta)
    along_ground = 4 / np.cos(batter) * joint * np.cos(phi) / np.cos(slope - ray + phi)
    assert ours.slip_width == pytest.approx(along_ground * np.cos(slope), rel=1e-4)
    plane = one(MODEL, outputs=OUTPUTS, R=R, surface="plane", **SHAKEN, **SIZE)
    assert ours.slip_width != pytest.approx(plane.slip_width, rel=0.01)
    printed = one(MODEL, outputs=OUTPUTS, R=R, rule="printed", **SHAKEN, **SIZE)
    assert printed.slip_width == plane.slip_width


def test_the_drawing_ends_where_the_outputs_say():
    shapes = set()
    for index, wall in enumerate(one_by_one(typical_walls(MODEL, 24, seed=4))):
        wall |= {"R": (-1, 0, 2.2, 3)[index % 4], "rule": RULES[index % 3]} | SIZE
        ours = one(MODEL, outputs=OUTPUTS, **wall)
        surface = drawn(wall).surface
        shapes.add(len(surface))
        if np.isnan(ours.slip_angle):
            assert len(surface) == 0
            continue
        assert 4 * surface[-1].real == pytest.approx(ours.slip_width)
        assert np.angle(surface[-1] - surface[0], deg=True) == pytest.approx(ours.slip_angle)
    assert 2 in shapes
    assert max(shapes) > 50


@pytest.mark.parametrize(
    "wall",
    [
        *({"R": 1} | x for x in ({"delta": 10}, {"batter": 5}, {"slope": 5}, {"kh": 0.1})),
        {"R": 1 + 1e-15, "delta": 10},
        # The ground slides at the mobilised friction.
        {"R": 0.8, "kh": 0.2},
        {"R": 1.2, "kh": 0.2},
        # delta_mob exceeds phi_mob.
        {"R": 0.8, "delta": 25, "k1": 0.2},
    ],
)
def test_an_interpolated_K_can_have_no_wedge(wall):
    ours = one(MODEL, outputs=OUTPUTS, phi=30, **wall, **SIZE)
    assert ours.status == OK
    assert np.isnan(ours.slip_angle)
    assert np.isnan(ours.slip_width)
    mechanism = drawn(wall | {"phi": 30})
    assert len(mechanism.surface) == 0
    assert "No wedge" in mechanism.remark


def test_a_base_parallel_to_the_ground_has_an_angle_but_no_width():
    ours = one(MODEL, outputs=OUTPUTS, phi=30, slope=30, R=-1, **SIZE)
    assert ours.slip_angle == pytest.approx(30)
    assert np.isnan(ours.slip_width)


def test_a_movement_gives_the_wedge_of_its_R():
    movement = {"displacement": 0.02, "displacement_passive": 0.2}
    moved = one(MODEL, outputs=["R", "slip_angle"], **movement, **SHAKEN)
    assert moved.slip_angle == one(MODEL, outputs=["slip_angle"], R=moved.R, **SHAKEN).slip_angle


def test_asking_for_the_wedge_changes_nothing_else_and_it_lies_in_the_soil():
    walls = wide_walls(MODELS[MODEL], 20_000, seed=2)
    usual = es.evaluate(MODEL, **walls)
    assert "slip_angle" not in usual
    result = es.evaluate(MODEL, outputs=OUTPUTS, **walls)
    np.testing.assert_array_equal(result.K, usual.K)
    np.testing.assert_array_equal(result.status, usual.status)
    angle = result.slip_angle.values
    found = ~np.isnan(angle)
    assert found.mean() > 0.3
    assert (result.K[found] > 0).all()
    assert (angle >= walls["slope"] - 1e-6)[found].all()
    assert (angle <= 90 + walls["batter"] + 1e-6)[found].all()
    assert not (result.slip_width < -1e-9).any()


def test_how_far_the_rules_differ_on_the_grid_of_figure_10():
    """These are the figures of the method's page."""
    grid = {"phi": range(30, 51), "kh": [0, 0.1, 0.2, 0.3], "delta_ratio": [0, 0.25, 0.5]}
    K = es.sweep(MODEL, outputs=["K"], R=[0, 1.5, 2, 3], rule=RULES[:2], **grid).K
    excess = 100 * (K.sel(rule="interpolated") / K.sel(rule="mobilised") - 1)
    assert excess.min(list(grid)).round().values.tolist() == [-16, -2, 0, 0]
    assert excess.max(list(grid)).round().values.tolist() == [5, 46, 23, 0]
    assert excess.isnull().sum(list(grid)).values.tolist() == [0, 27, 0, 0]
