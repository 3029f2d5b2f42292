import itertools

import numpy as np
import plain_net
import pytest
from helpers import CAUTION, INVALID_INPUT, NO_SOLUTION, OK, SELF_SUPPORTING, one
from hypothesis import given
from hypothesis import strategies as st
from walls import one_by_one, typical_walls, wide_walls

import earthsweep as es
from earthsweep.calc import calculate
from earthsweep.models.catalogue import MODELS
from earthsweep.verification.bounds import check_brackets

pytestmark = pytest.mark.filterwarnings("ignore:.*radians")
SIZE = {"gamma": 18, "H": 5}
WEIGHTLESS = {"gamma": 1e-7, "H": 1}
SIDES = {"side": ["active", "passive"]}


def normal_force(result):
    return result.thrust * np.cos(np.radians(result.delta_mob))


def test_no_value_is_unsafe_and_every_exact_one_is_inside_strict_bounds():
    brackets = check_brackets()
    assert [bracket for bracket in brackets if not bracket.passed] == []
    assert sum(b.must_be_inside and b.wall == "translation" for b in brackets) == 11
    for bracket in brackets:
        unsafe = 1.001 * bracket.high if bracket.side == "passive" else 0.999 * bracket.low
        assert not bracket._replace(N=unsafe).passed


def test_against_a_plain_net():
    walls = typical_walls("characteristics", 200, seed=2)
    result = es.evaluate("characteristics", **walls)
    smooth = np.flatnonzero((result.back_turn < 1e-6) & (result.delta_mob > 3))
    assert len(smooth) > 40
    expected = [plain_net.characteristics(**one_by_one(walls)[i]) for i in smooth]
    np.testing.assert_allclose(result.K[smooth], expected, rtol=3e-4)


def test_a_smooth_static_wall_is_rankines():
    grid = SIDES | SIZE | {"phi": [0, 15, 35], "c": [2, 12, 60], "q": [0, 20]}
    names = {"outputs": ["thrust", "thrust_height", "crack_depth", "pressure"]}
    ours, rankine = (es.sweep(model, **grid, **names) for model in ("characteristics", "rankine"))
    for name in rankine.data_vars:
        np.testing.assert_allclose(ours[name], rankine[name], rtol=1e-6, atol=1e-6, err_msg=name)


@pytest.mark.parametrize("vanishing", ["c", "q"])
def test_as_cohesion_and_surcharge_vanish_it_is_the_slip_line_field(vanishing):
    walls = typical_walls("slip_line", 300) | SIZE
    walls["delta"] *= np.resize([1, 1, -0.9], 300)
    sand = es.evaluate("slip_line", **walls)
    nearly = es.evaluate("characteristics", **walls, **{vanishing: 1e-6})
    by_net = (nearly.status == OK).values
    assert by_net.mean() > 0.95
    np.testing.assert_allclose(nearly.K[by_net], sand.K[by_net], rtol=1e-3)
    np.testing.assert_allclose(es.evaluate("characteristics", **walls).K, sand.K, rtol=1e-12)


def test_weightless_sand_is_the_closed_form_of_kq():
    walls = typical_walls("slip_line", 500) | WEIGHTLESS | {"q": 1}
    walls["delta"] *= np.resize([1, 1, -0.9], 500)
    Kq = es.evaluate("slip_line", outputs=["Kq"], **walls).Kq
    np.testing.assert_allclose(es.evaluate("characteristics", **walls).thrust, Kq, rtol=1e-4)


@pytest.mark.parametrize(("delta", "Kc"), [(15, 5.69438), (30, 6.97359)])
def test_weightless_clay_is_the_closed_form_of_kc(delta, Kc):
    grip = np.tan(np.radians(delta)) / np.tan(np.radians(30))
    wall = one(
        "characteristics", side="passive", phi=30, delta=delta, c=1, adhesion=grip, **WEIGHTLESS
    )
    assert normal_force(wall) == pytest.approx(Kc, rel=1e-4)


@given(st.floats(0, 1), st.integers(-20, 20), st.sampled_from([1, -1]))
def test_undrained_clay_is_hydrostatic_plus_its_crest(grip, batter, e):
    turn = np.arcsin(grip) - 2 * np.radians(batter)
    Kc = 1 + np.sqrt(1 - grip**2) + (turn if turn >= 0 else 2 * np.sin(turn / 2))
    wall = SIZE | {"phi": 0, "c": 10, "q": 50, "adhesion_ratio": grip, "batter": batter}
    found = one("characteristics", side="active" if e > 0 else "passive", **wall)
    expected = (18 * 5 / 2 + 50 - e * Kc * 10) * 5 / np.cos(np.radians(batter))
    assert normal_force(found) == pytest.approx(expected, rel=1e-5)


@given(scale=st.floats(0.01, 100), index=st.integers(0, 59))
@pytest.mark.filterwarnings("ignore:.*looks like")
def test_similar_walls_have_one_coefficient(scale, index):
    wall = one_by_one(typical_walls("characteristics", 60))[index]
    scaled = {name: wall[name] * scale for name in ("H", "c", "adhesion", "q")}
    small, large = (one("characteristics", **x) for x in (wall, wall | scaled))
    assert small.K == pytest.approx(large.K, rel=1e-4, nan_ok=True)


def test_the_plane_wedge_is_on_the_unsafe_side_and_the_pressure_adds_up():
    walls = typical_walls("characteristics", 600) | {"side": "passive"}
    depths = (np.arange(500) + 0.5) / 500
    outputs = ["thrust", "delta_mob", "thrust_horizontal", "pressure"]
    net = es.evaluate("characteristics", outputs=outputs, depth_ratio=depths, **walls)
    force = net.pressure.values.mean(1) * walls["H"]
    np.testing.assert_allclose(force, net.thrust_horizontal, rtol=3e-3)
    plane = es.evaluate("trial_wedge", outputs=["thrust"], **walls).thrust
    ratio = plane * np.cos(np.radians(walls["delta"])) / normal_force(net)
    assert ratio.count() > 400
    assert ratio.min() > 1 - 3e-4


def test_a_walls_bits_do_not_depend_on_the_nets_beside_it():
    model = MODELS["characteristics"]
    walls = wide_walls(model, 1500, seed=3)
    options = {"outputs": [*model.outputs, "reason"], "depth_ratio": [0, 0.3, 1]}
    together = es.evaluate("characteristics", **walls, **options)
    assert together.back_turn.count() > 300
    order = np.random.default_rng(0).permutation(1500)
    for chosen in (order, order[:3]):
        moved = {name: column[chosen] for name, column in walls.items()}
        apart = es.evaluate("characteristics", **moved, **options)
        for name in options["outputs"]:
            np.testing.assert_array_equal(apart[name], together[name][chosen], err_msg=name)


@pytest.mark.parametrize(("side", "sign"), [("active", -1), ("passive", 1)])
def test_at_the_limiting_slope_the_value_is_the_limit_of_gentler_ones(side, sign):
    phi = np.linspace(10, 50, 81)
    wall = SIZE | {"side": side, "phi": phi, "delta": 0.5 * phi, "q": 10}
    at_limit = es.evaluate("characteristics", **wall, slope=sign * phi)
    gentler = es.evaluate("characteristics", **wall, slope=sign * phi * (1 - 1e-10))
    assert (at_limit.status == OK).all()
    np.testing.assert_allclose(at_limit.K, gentler.K, rtol=1e-4)


@pytest.mark.parametrize("reason", [[], ["reason"]])
@pytest.mark.parametrize("q", [[10], [0, 10, 20]])
def test_a_grid_of_nets_sand_and_fallbacks_has_each_walls_own_result(q, reason):
    axes = {"delta": [-30, 0, 15], "c": [0, 5], "q": q}
    fixed = SIZE | {"side": "passive", "phi": 30, "depth_ratio": [0.2, 0.9]}
    fixed["outputs"] = ["K", "back_turn", "pressure", *reason]
    grid = es.sweep("characteristics", **axes, **fixed)
    assert set(grid.status.values.ravel()) == {OK, CAUTION}
    for point in itertools.product(*axes.values()):
        wall = dict(zip(axes, point, strict=True))
        alone = es.evaluate("characteristics", **wall, **fixed)
        for name in alone.data_vars:
            np.testing.assert_array_equal(grid[name].sel(wall), alone[name].squeeze(), err_msg=name)


def test_the_fallback_is_flagged_and_safe():
    wall = SIZE | {"side": "passive", "phi": 30, "c": 5, "q": 10}
    net, summed = (calculate("characteristics", wall | {"delta": d}) for d in (-29.69, -29.71))
    assert net.status == "ok"
    assert summed.status == "caution"
    assert summed.outputs["exact"] == 0
    assert "found separately and added" in summed.reason
    assert 0.92 < summed.outputs["K"] / net.outputs["K"] < 1


@pytest.mark.audit
def test_ordinary_walls_hardly_ever_need_the_fallback():
    result = es.evaluate("characteristics", **typical_walls("characteristics", 100_000))
    assert result.status.max() == NO_SOLUTION
    assert np.mean(result.back_turn.isnull() & (result.K > 0)) < 2e-4


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"delta": -31}, INVALID_INPUT),
        ({"adhesion": 11}, INVALID_INPUT),
        ({"adhesion": 1, "delta": -5}, INVALID_INPUT),
        ({"phi": 0, "c": 0}, INVALID_INPUT),
        ({"c": 40}, SELF_SUPPORTING),
        ({"kh": 0.6}, CAUTION),
        ({"kh": 0.8}, NO_SOLUTION),
        ({"c": 0, "batter": -60}, SELF_SUPPORTING),
    ],
)
def test_statuses(changes, expected):
    assert one("characteristics", **SIZE | {"phi": 30, "c": 10} | changes).status == expected
