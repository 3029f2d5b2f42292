"""The bounds of `limit_analysis`: their two proofs, and the answers that they must enclose."""

import functools
import math
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from plain_bounds import check_field, check_work

import earthsweep as es
from earthsweep.kernels import status
from earthsweep.kernels.limit_analysis import Layer, StoppedError, Wall, refinement, solve
from earthsweep.kernels.limit_analysis.cone_program import ConeProgram

audit = pytest.mark.audit
solved = functools.cache(solve)

SAND = Layer(phi=30, gamma=18, delta=20)
CLAY = Layer(phi=0, gamma=18, c=30)
PLAIN = Wall(4, (SAND,))
EVERYTHING = Wall(
    H=5,
    layers=(
        Layer(phi=34, gamma=18, c=6, thickness=2, delta=20, adhesion=2, gamma_sat=20, ru=0.1),
        Layer(phi=28, gamma=17, c=4, delta=14, gamma_sat=21, ru=0.25),
    ),
    batter=8,
    slope=12,
    bench=1,
    slope_height=0.8,
    q=10,
    strip_load=40,
    strip_setback=2,
    strip_width=1.5,
    kh=0.08,
    kv=0.04,
    water_depth=1.5,
    is_water_free=True,
)
FALLING = Wall(
    4, (Layer(35, 18, c=20, delta=10),), True, 20, -45, bench=2, slope_height=8, water_depth=5
)
TABLE = Path(es.__file__).parent / "verification" / "limit_analysis.csv"


def bracket(**inputs):
    """The model's two bounds, the lower first."""
    result = es.evaluate("limit_analysis", **inputs)
    return sorted([result.thrust_horizontal.item(), result.thrust_horizontal_unsafe.item()])


def assert_encloses(bounds, value):
    low, high = bounds
    assert low <= value * (1 + 1e-6)
    assert high >= value * (1 - 1e-6)


def assert_proved(wall, bounds):
    """Both bounds follow from their fields by the second route."""
    field = check_field(wall, bounds.field)
    assert max(field.faults.values()) < 2e-5, field.faults
    # A gap in the mesh would add to its boundary.
    box = np.linalg.norm(np.diff(bounds.mechanism.box, axis=0), axis=1).sum()
    assert field.box_length == pytest.approx(box, rel=1e-6)
    slack = 1e-4 * wall.layers[0].gamma * wall.H**2
    assert field.thrust == pytest.approx(bounds.safe, rel=1e-4, abs=slack)

    work = check_work(wall, bounds.mechanism)
    assert work.lacking_dilation < 1e-4 * wall.H
    # The program overrates the dissipation, so the mechanism proves at least what was reported.
    sense = 1 if wall.is_passive else -1
    assert sense * (bounds.unsafe - work.thrust(wall)) > -slack
    assert sense * (work.thrust(wall) - bounds.safe) > -slack


@pytest.mark.slow
@pytest.mark.parametrize("wall", [EVERYTHING, FALLING], ids=["everything", "falling"])
def test_both_bounds_are_proved_by_a_second_route(wall):
    assert_proved(wall, solved(wall, 0.1))


def test_the_second_route_finds_the_proofs_of_another_wall_wanting():
    bounds = solved(PLAIN)
    weaker = Wall(4, (Layer(phi=28, gamma=19, delta=18),), q=5)
    faults = check_field(weaker, bounds.field).faults
    for name in ("balance", "strength", "wall", "surface"):
        assert faults[name] > 1e-3, name
    stronger = Wall(4, (SAND._replace(phi=33),))
    assert check_work(stronger, bounds.mechanism).lacking_dilation > 0.1


def random_wall(seed):
    """Up to three sands, with each other feature half of the time, and all mild enough to stand."""
    random = np.random.default_rng(seed)

    def sometimes(low, high):
        return random.uniform(low, high) if random.random() < 0.5 else 0.0

    H = random.uniform(2, 9)
    ru = sometimes(0, 0.2)
    layers = []
    for _ in range(random.integers(1, 4)):
        phi = random.uniform(28, 38)
        c = sometimes(1, 5)
        thickness = H * random.uniform(0.2, 0.7)
        layers.append(Layer(phi, 18, c, thickness, sometimes(0, 0.6 * phi), c / 2, 20, ru))
    return Wall(
        H=H,
        layers=tuple(layers),
        is_passive=bool(seed % 2),
        batter=sometimes(-10, 15),
        slope=sometimes(-8, 12),
        bench=sometimes(0, H),
        slope_height=random.uniform(0.5, 3),
        q=sometimes(0, 30),
        strip_load=sometimes(10, 30),
        strip_setback=random.uniform(0, H),
        strip_width=random.uniform(1.5, 3),
        kh=sometimes(0, 0.08),
        kv=sometimes(-0.05, 0.05),
        water_depth=random.uniform(0.5, 2) * H,
    )


@audit
@pytest.mark.parametrize("seed", range(6))
def test_the_bounds_of_random_walls_are_proved(seed):
    wall = random_wall(seed)
    assert_proved(wall, solve(wall, 0.1))


@pytest.mark.parametrize(("side", "K"), [("active", 1 / 3), ("passive", 3)])
def test_a_smooth_wall_closes_on_rankine(side, K):
    low, high = bracket(side=side, H=4, gamma=18, phi=30, q=10)
    assert_encloses((low, high), K * (144 + 40))
    assert high / low < 1.001


def test_a_rough_wall_in_clay_encloses_the_fan_of_prandtl():
    # Weight adds a fluid's pressure, and the fan of 45 degrees adds (1 + pi/2) c.
    bounds = bracket(side="passive", H=4, gamma=18, phi=0, c=30, adhesion_ratio=1)
    assert_encloses(bounds, 144 + 4 * 30 * (1 + math.pi / 2))


@audit
def test_a_footing_on_clay_fails_near_the_load_of_prandtl():
    def code(share):
        load = share * (2 + math.pi) * CLAY.c
        wall = Wall(4, (CLAY,), q=60, strip_load=load, strip_setback=10, strip_width=2)
        return solve(wall, 0.5).code

    assert code(0.95) & status.STATUS_BITS < status.NO_SOLUTION
    assert code(1.05) == status.FOOTING_FAILS


@pytest.mark.parametrize(
    ("model", "inputs"),
    [
        ("slip_line", {"side": "passive", "phi": 32, "delta": 20, "slope": 5}),
        pytest.param("slip_line", {"phi": 35, "delta": 25, "batter": -10, "kh": 0.1}, marks=audit),
        pytest.param(
            "characteristics",
            {"side": "passive", "phi": 25, "c": 10, "delta": 15, "adhesion": 5, "q": 20},
            marks=audit,
        ),
    ],
)
def test_it_encloses_the_exact_stress_fields(model, inputs):
    inputs = inputs | {"H": 5, "gamma": 20}
    assert_encloses(bracket(**inputs), es.evaluate(model, **inputs).thrust_horizontal.item())


def independent_brackets():
    """The rows that state our problem: a vertical wall that slides, and no crack as a surcharge."""
    table = pd.read_csv(TABLE).query("wall == 'translation' and delta >= 0 and batter == 0")
    rows = table.query("side == 'passive' or c == 0").to_dict("records")
    return [pytest.param(row, id=str(row["case"])) for row in rows]


@audit
@pytest.mark.parametrize("row", independent_brackets())
def test_it_overlaps_the_brackets_of_the_independent_program(row):
    soil = Layer(row["phi"], row["gamma"], row["c"], delta=row["delta"], adhesion=row["adhesion"])
    others = {name: row[name] for name in ("slope", "q", "kh", "kv")}
    bounds = solve(Wall(row["H"], (soil,), row["side"] == "passive", **others), 0.1)
    low, high = np.sort([bounds.safe, bounds.unsafe]) / (0.5 * row["gamma"] * row["H"] ** 2)
    assert low <= row["N_high"]
    assert high >= row["N_low"]


@audit
@pytest.mark.parametrize(
    ("inputs", "low", "high"),
    [
        (
            "side=passive H=4 gamma=19 thickness_1=3.9 phi_1=36 phi_2=0 c_2=20 delta_ratio=0.6667",
            681,
            704,
        ),
        (
            "side=passive H=4 gamma=18 gamma_sat=20 phi=32 delta=16 slope=-20 water_depth=2",
            200,
            201,
        ),
        ("H=4 gamma=19 phi=0 c=40 q=20 strip_load=100 strip_setback=1 strip_width=2.5", 200, 207),
        (
            "H=4 gamma=19 phi=30 c=5 delta=20 q=10 strip_load=200 strip_setback=3.5 strip_width=2",
            87,
            91,
        ),
    ],
)
def test_walls_on_which_the_quick_methods_stray(inputs, low, high):
    typed = dict(word.split("=") for word in inputs.split())
    ours = bracket(**{name: x if name == "side" else float(x) for name, x in typed.items()})
    assert ours[0] <= high
    assert ours[1] >= low
    assert ours[1] / ours[0] < 1.053


@pytest.mark.parametrize("pore_water", ["free", pytest.param("restrained", marks=audit)])
def test_excess_pore_pressure_is_that_of_the_trial_wedge(pore_water):
    # Without horizontal shaking, Rankine's plane is exact behind a smooth wall.
    wall = {"H": 4, "gamma": 18, "gamma_sat": 20, "phi": 35, "water_depth": 1, "ru": 0.3, "q": 10}
    wall |= {"kv": 0.1, "kh": 1e-9, "pore_water": pore_water}
    ours = es.evaluate("limit_analysis", **wall)
    wedge = es.evaluate("trial_wedge", **wall)
    for name in ("K", "thrust", "thrust_horizontal", "total_horizontal"):
        assert ours[name].item() == pytest.approx(wedge[name].item(), rel=1e-3)
    assert ours.water_thrust.item() == pytest.approx(wedge.water_thrust.item(), rel=1e-8)


@pytest.mark.parametrize("pore_water", ["free", pytest.param("restrained", marks=audit)])
def test_shaken_soil_under_water_is_the_trial_wedge_where_that_is_exact(pore_water):
    # Uniform shaken ground has one Rankine state. A plane is exact if delta is its obliquity.
    shaken = 16 if pore_water == "free" else 20
    tilt = math.atan(0.1 * shaken / (0.8 * (20 - 9.81)))
    sine = math.sin(math.radians(35))
    turn = math.asin(math.sin(tilt) / sine) + tilt
    delta = math.degrees(math.atan2(sine * math.sin(turn), 1 - sine * math.cos(turn)))
    wall = {"H": 4, "gamma": 16, "gamma_sat": 20, "phi": 35, "delta": delta, "water_depth": 0}
    wall |= {"ru": 0.2, "kh": 0.1, "pore_water": pore_water}
    ours = es.evaluate("limit_analysis", **wall)
    wedge = es.evaluate("trial_wedge", **wall)
    bounds = ours.thrust_horizontal_unsafe.item(), ours.thrust_horizontal.item()
    assert_encloses(bounds, wedge.thrust_horizontal.item())
    assert ours.gap.item() < 0.005
    assert ours.water_thrust.item() == pytest.approx(wedge.water_thrust.item(), rel=1e-8)


def rankine_thrust(layers):
    """That of dry sands which fill the wall's height."""
    thrust = stress = 0.0
    for layer in layers:
        K = math.tan(math.radians(45 - layer.phi / 2)) ** 2
        thrust += K * layer.thickness * (stress + layer.gamma * layer.thickness / 2)
        stress += layer.gamma * layer.thickness
    return thrust


@audit
def test_twenty_layers():
    # With one phi, Rankine's thrust is exact whatever the weights are.
    layers = tuple(Layer(30, 16 + number % 5, thickness=0.25) for number in range(20))
    bounds = solve(Wall(5, layers))
    assert bounds.code == status.OK
    assert_encloses((bounds.unsafe, bounds.safe), rankine_thrust(layers))


@pytest.mark.parametrize("thickness", [1e-5, pytest.param(1e-3, marks=audit)])
def test_a_paper_thin_seam_of_clay_is_a_slip_surface(thickness):
    seam = Layer(phi=0, gamma=18, c=10, thickness=thickness)
    bounds = solve(Wall(4, (SAND._replace(thickness=2), seam, SAND), is_passive=True), 0.1)
    assert bounds.code == status.OK
    # Sand alone resists with over 710 kN/m.
    assert 680 < bounds.safe < 700


def test_a_paper_thin_top_layer_changes_nothing():
    bounds = solve(Wall(4, (Layer(20, 18, thickness=1e-4), SAND)))
    assert bounds.code == status.OK
    assert bounds.safe == pytest.approx(solved(PLAIN).safe, rel=0.005)


def test_a_water_table_on_a_layers_foot():
    layers = (Layer(30, 17, thickness=0.1), Layer(30, 18, thickness=0.2), Layer(30, 20))
    # 0.1 + 0.2 is not 0.3.
    bounds = solve(Wall(2, layers, water_depth=0.3))
    buoyant = Layer(30, 20 - 9.81, thickness=1.7)
    assert_encloses((bounds.unsafe, bounds.safe), rankine_thrust([*layers[:2], buoyant]))
    assert bounds.water_thrust == pytest.approx(0.5 * 9.81 * 1.7**2)


def in_other_units(wall, length, weight):
    """The same wall, with lengths and unit weights multiplied by these."""

    def scaled(own, names, factor):
        return own._replace(**{name: getattr(own, name) * factor for name in names.split()})

    layers = [scaled(layer, "thickness", length) for layer in wall.layers]
    layers = [scaled(layer, "gamma gamma_sat", weight) for layer in layers]
    layers = [scaled(layer, "c adhesion", length * weight) for layer in layers]
    wall = scaled(wall, "H bench slope_height strip_setback strip_width water_depth", length)
    wall = scaled(wall, "q strip_load", length * weight)
    return scaled(wall, "gamma_water", weight)._replace(layers=tuple(layers))


def test_similar_walls_have_the_same_bounds():
    length = 1 / 0.3048
    weight = 6.365880354
    ours = solved(EVERYTHING, 0.1)
    other = solve(in_other_units(EVERYTHING, length, weight), 0.1)
    assert other.gap == ours.gap
    assert other.safe == pytest.approx(ours.safe * weight * length**2, rel=1e-12)
    assert other.water_thrust == pytest.approx(ours.water_thrust * weight * length**2, rel=1e-12)


def test_threads_give_the_same_bits():
    with ThreadPoolExecutor(2) as pool:
        for bounds in pool.map(solve, [PLAIN, PLAIN]):
            assert bounds[:6] == solved(PLAIN)[:6]


SHAKEN_CLAY = Wall(6, (Layer(0, 19, c=20),), is_passive=True, kh=0.25)


@pytest.mark.parametrize(
    ("wall", "code"),
    [
        (SHAKEN_CLAY, status.GROUND_FAILS),
        (SHAKEN_CLAY._replace(strip_load=50, strip_setback=2), status.GROUND_FAILS),
        (SHAKEN_CLAY._replace(slope=5, slope_height=0.5), status.GROUND_FAILS),
        (PLAIN._replace(slope=40, bench=3, slope_height=3), status.SLOPE_FAILS),
        (Wall(4, (CLAY,), strip_load=200, strip_setback=8), status.FOOTING_FAILS),
        (Wall(4, (CLAY,), q=200, q_setback=8), status.SURCHARGE_EDGE_FAILS),
    ],
)
def test_a_collapse_is_named(wall, code):
    bounds = solved(wall)
    assert bounds.code == code
    assert math.isnan(bounds.safe)
    assert math.isnan(bounds.unsafe)


@audit
def test_a_passive_slide_that_does_not_fit_the_box_has_no_bounds():
    rough = Layer(phi=60, gamma=18, delta=60)
    bounds = solve(Wall(4, (rough,), is_passive=True, slope=45), 0.5)
    assert bounds.code == status.SOIL_JAMS
    assert math.isnan(bounds.safe)
    assert math.isnan(bounds.unsafe)


@audit
def test_shaken_clay_that_slides_above_the_heel_has_no_active_thrust():
    def code(share):
        # A slab slides at the heel's level once kh gamma H exceeds c.
        clay = Layer(phi=0, gamma=19, c=20)
        return solve(Wall(4, (clay,), kh=share * clay.c / (clay.gamma * 4)), 0.5).code

    assert code(0.97) & status.STATUS_BITS < status.NO_SOLUTION
    assert code(1.03) == status.GROUND_FAILS


def test_a_collapse_is_proved_by_its_work():
    mechanism = solved(SHAKEN_CLAY).mechanism
    work = check_work(SHAKEN_CLAY, mechanism)
    assert mechanism.wall_velocity == 0
    assert work.by_loads > work.dissipated > 0
    assert work.lacking_dilation < 1e-4


@pytest.mark.parametrize(
    ("wall", "code"),
    [
        (PLAIN._replace(kv=1), status.WEIGHTLESS),
        (PLAIN._replace(batter=50, slope=-40), status.NO_WEDGE),
        (Wall(4, (SAND._replace(delta=31),)), status.DELTA_ABOVE_PHI),
        (Wall(4, (SAND._replace(thickness=5), Layer(0, 18))), status.NO_STRENGTH),
        (Wall(4, (SAND._replace(gamma_sat=9),), water_depth=5), status.SOIL_FLOATS),
        (PLAIN._replace(q=10, q_setback=1), status.SURCHARGE_EDGE_FAILS),
    ],
)
def test_walls_that_need_no_mesh(wall, code):
    assert solve(wall, should_stop=lambda: True).code == code


def test_soil_that_stands_leaves_only_the_water():
    bounds = solve(Wall(2, (Layer(30, 18, c=30),), water_depth=1))
    assert bounds.code == status.ONLY_SOIL_STANDS
    assert bounds.safe == 0
    assert bounds.water_thrust == pytest.approx(9.81 / 2)


def test_a_slide_that_reaches_the_box_is_a_caution():
    # Under ground this near to phi, Rankine's plane meets the surface far beyond the box.
    wall = PLAIN._replace(slope=29.9)
    assert solve(wall, 0.5).code == status.REACHES_BOX


def test_excess_pore_pressure_under_a_footing_is_a_caution():
    assert solved(EVERYTHING, 0.1).code == status.EXCESS_WITHOUT_LOADS


def test_a_gap_that_stays_wide_is_a_caution(monkeypatch):
    monkeypatch.setattr(refinement, "MOST_TRIANGLES", 0)
    bounds = solve(PLAIN, 0.001)
    assert bounds.code == status.WIDE_GAP
    assert bounds.gap == pytest.approx(1 - bounds.unsafe / bounds.safe)


@pytest.mark.parametrize(
    ("part", "code"), [("x", status.NO_SAFE_FIELD), ("z", status.NOT_CONVERGED)]
)
def test_an_answer_that_fails_our_check_gives_no_bound(monkeypatch, part, code):
    run_solver = ConeProgram._run_solver

    def spoiled(*arguments):
        answer = run_solver(*arguments)
        return answer._replace(**{part: 1.01 * getattr(answer, part)})

    monkeypatch.setattr(ConeProgram, "_run_solver", spoiled)
    monkeypatch.setattr(refinement, "MOST_TRIANGLES", 0)
    bounds = solve(PLAIN)
    assert bounds.code == code
    assert math.isnan(bounds.safe)


def test_it_stops_when_asked():
    answers = iter([False, False, True])
    with pytest.raises(StoppedError):
        solve(PLAIN, should_stop=lambda: next(answers))
