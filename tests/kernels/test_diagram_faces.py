"""`layered` with dug ground, given coefficients, a minimum pressure, and its moment and working."""

import numpy as np
import pandas as pd
import pytest
from helpers import one
from plain_diagram import resultants_of, strips_of
from quick_methods import inputs_of
from sliding_block import block_force
from wall_families import drawn_walls

import earthsweep as es
from earthsweep.kernels import status
from earthsweep.kernels.diagrams.second_routes import second_routes
from earthsweep.kernels.water import together
from earthsweep.models.diagram import checks
from earthsweep.models.diagram.working import working_of
from earthsweep.models.kernel_call import call
from earthsweep.models.layered import MODEL

pytestmark = pytest.mark.filterwarnings("ignore::earthsweep.InputWarning")
SIZE = {"gamma": 18, "H": 6}
SAND = SIZE | {"phi": 30}
FORCES = ["thrust_horizontal", "thrust_vertical", "water_thrust", "moment"]
DEFAULTS = MODEL.defaults_of(MODEL.parameters)


def values_of(wall):
    return DEFAULTS | {name: np.asarray(value) for name, value in wall.items()}


def solve(wall, *outputs):
    """The outputs, and the status with its reason, without a study's checks."""
    return MODEL.evaluate(values_of(wall), outputs, {})


def code_of(wall):
    return solve(wall, "thrust")["status"].item()


def random_walls(count, seed):
    """Level walls of three layers, which use each feature about half of the time."""
    random = np.random.default_rng(seed)

    def sometimes(low, high):
        return random.uniform(low, high) * (random.random() < 0.5)

    for _ in range(count):
        side = str(random.choice(["active", "active", "passive", "at_rest"]))
        wall = {"side": side, "H": 8, "crack": str(random.choice(["dry", "water"]))}
        wall |= {"excavation": sometimes(0, 9), "water_depth": random.uniform(0, 10)}
        wall |= {"q": sometimes(0, 30), "ru": sometimes(0, 0.3), "kv": sometimes(-0.1, 0.1)}
        wall |= {"minimum_pressure_ratio": sometimes(0, 0.5), "adhesion_ratio": sometimes(0, 1)}
        wall |= {"thickness_1": random.uniform(0, 4), "thickness_2": random.uniform(0, 4)}
        if side == "at_rest":
            wall["kh"] = sometimes(0, 0.2)
        for i in (1, 2, 3):
            wall |= {f"gamma_{i}": random.uniform(16, 21), f"c_{i}": sometimes(0, 30)}
            wall[f"delta_{i}"] = sometimes(0, 12)
            if random.random() < 0.5:
                wall[f"phi_{i}"] = random.uniform(20, 40)
            else:
                Ka = random.uniform(0.2, 0.6)
                wall |= {f"Ka_{i}": Ka, f"Kp_{i}": 1 / Ka, f"K0_{i}": 1.5 * Ka}
        yield wall


def test_forces_and_profiles_are_those_of_thin_strips():
    for wall in random_walls(50, seed=1):
        strips = strips_of(wall)
        expected = {
            "pressure": strips.soil + strips.water,
            "coefficient": strips.coefficient,
            "effective_stress": strips.effective_stress,
            "water_pressure": strips.water,
        }
        depths = {"depth_ratio": strips.depth[::1999] / wall["H"]}
        found = solve(wall | depths, *FORCES, *expected)
        for name, value in resultants_of(wall).items():
            assert found[name] == pytest.approx(value, rel=3e-4, abs=0.05), (name, wall)
        for name, profile in expected.items():
            np.testing.assert_allclose(found[name], profile[::1999], 2e-4, 0.01, err_msg=name)


class TestGivenCoefficients:
    def test_a_soil_reports_wall_and_an_equivalent_fluid(self):
        heel = {"H": 12, "units": "us", "outputs": "pressure", "depth_ratio": [1]}
        assert one("layered", Ka=0.35, gamma=125, **heel).pressure == pytest.approx([525])
        assert one("layered", Ka=1, gamma=35, **heel).pressure == pytest.approx([420])

    @pytest.mark.parametrize("method", ["coulomb", "rankine", "slip_line"])
    def test_rankines_own_coefficients_give_his_wall(self, method):
        grid = SIZE | {"side": ["active", "passive", "at_rest"], "c": 8, "q": 5, "water_depth": 2}
        grid |= {"method": method, "outputs": ["K", "crack_depth", *FORCES]}
        given = es.sweep("layered", Ka=1 / 3, Kp=3, K0=0.5, **grid)
        derived = es.sweep("layered", phi=30, **grid)
        for name in derived.data_vars:
            np.testing.assert_allclose(given[name], derived[name], 1e-7, 1e-9, err_msg=name)

    @pytest.mark.parametrize(
        ("changes", "code"),
        [
            ({"delta": 20, "c": 5, "kv": 0.1, "delta_ratio": 0}, status.OK),
            ({"kh": 0.1}, status.GIVEN_COEFFICIENT_SHAKEN),
            ({"kh": 0.1, "phi": 30}, status.GIVEN_COEFFICIENT_SHAKEN),
            ({"kh": 0.1, "phi": 30, "side": "passive"}, status.OK),
            ({"kh": 0.1, "K0": 0.5, "side": "at_rest"}, status.OK),
            ({"delta_ratio": 0.5}, status.RATIO_WITHOUT_PHI),
            ({"delta": 25, "phi": 20}, status.DELTA_ABOVE_PHI),
            ({"slope": 10}, status.UNCHECKED_WITHOUT_PHI),
            ({"slope": 25, "phi": 30}, status.BLOCK_PUSHES_MORE),
            ({"slope": 25, "phi": 30, "Ka": 0.6}, status.OK),
            ({"slope": 35, "phi": 30}, status.GROUND_SLIDES),
            ({"strip_load": 10}, status.UNCHECKED_WITHOUT_PHI),
            ({"side": "at_rest", "K0": 1}, status.OK),
            ({"side": "at_rest", "K0": 1.2}, status.UNCHECKED_WITHOUT_PHI),
            ({"side": "passive", "Kp": 3, "thickness_1": 2, "Kp_2": 4}, status.OK),
            (
                {"side": "passive", "Kp": 3, "thickness_1": 2, "Kp_2": 2},
                status.UNCHECKED_WITHOUT_PHI,
            ),
            (
                {"side": "passive", "Kp": 3, "thickness_1": 7, "Kp_2": 2},
                status.UNCHECKED_WITHOUT_PHI,
            ),
            ({"side": "passive", "Kp": 3, "thickness_1": 13, "Kp_2": 2}, status.OK),
            ({"side": "passive", "Kp": 3, "thickness_1": 2, "Kp_2": 2, "excavation": 2}, status.OK),
            ({"friction_factor": 1.25}, status.COEFFICIENT_NOT_FACTORED),
            ({"friction_factor": 1.25, "phi": 30, "side": "passive"}, status.OK),
        ],
    )
    def test_what_a_coefficient_cannot_follow_is_flagged(self, changes, code):
        assert code_of(SIZE | {"Ka": 0.33} | changes) == code

    def test_each_side_needs_its_own_coefficient(self):
        with pytest.raises(es.InputError, match="Kp if passive"):
            es.sweep("layered", side=["active", "passive"], Ka=0.3, **SIZE)
        with pytest.raises(es.InputError, match="phi_2"):
            es.sweep("layered", Ka_1=0.3, thickness_1=2, **SIZE)

    def test_a_layer_that_is_dug_away_needs_none_for_that_face(self):
        log = SIZE | {"thickness_1": 2, "Ka_1": 0.4, "Kp_2": 3, "side": "passive"}
        result = es.sweep("layered", excavation=[1, 2], **log)
        assert result.status.values.tolist() == [status.INVALID_INPUT, status.OK]
        assert result.thrust[1] == pytest.approx(3 * 18 * 4**2 / 2)

    def test_each_wall_of_a_table_may_have_its_own_kind_of_soil(self):
        walls = {"side": ["active", "passive", "active"], "phi_1": [None, None, 30]}
        walls |= {"Ka": [0.25, None, None], "Kp": [None, 4, None]}
        result = es.sweep(
            "layered", cases={"file": pd.DataFrame(walls), "blank": "default"}, **SIZE
        )
        np.testing.assert_allclose(result.K, [0.25, 4, 1 / 3])


class TestExcavation:
    def test_a_dug_wall_is_the_lower_wall_with_all_its_flags(self):
        """Two more layers lie on each wall of every family, and are dug away again."""
        outputs = ("K", "thrust_height", "load_thrust", "crack_depth", *FORCES)
        codes = set()
        for row in drawn_walls(24, seed=7):
            if "layered" not in row["models"]:
                continue
            wall = inputs_of(row)
            dug = {"excavation": 2.3, "thickness_1": 0.7, "phi_1": 0, "gamma_1": 1}
            for name, value in wall.items():
                stem, _, number = name.rpartition("_")
                dug[f"{stem}_{int(number) + 1}" if number.isdigit() else name] = value
            for name, above in {"H": 2.3, "water_depth": 2.3, "thickness_2": 1.6}.items():
                if name in dug:
                    dug[name] += above
            found, expected = solve(dug, *outputs), solve(wall, *outputs)
            for name in (*outputs, "status"):
                np.testing.assert_allclose(found[name], expected[name], 1e-9, 1e-9, err_msg=name)
            codes.add(expected["status"].item())
        assert {status.SLIDES_ON_LAYER, status.LOAD_ON_BLOCK, status.OK} <= codes

    def test_loads_and_shaking_press_only_under_the_ground(self):
        wall = SAND | {"side": "at_rest", "kh": 0.1, "strip_load": 30, "point_load": 50}
        ratios = np.array([0.1, 0.5, 1])
        low = solve(wall | {"depth_ratio": ratios}, "pressure")["pressure"]
        depths = np.array([0, 2, *(2 + 6 * ratios)])
        dug = solve(wall | {"H": 8, "excavation": 2, "depth_ratio": depths / 8}, "pressure")
        np.testing.assert_allclose(dug["pressure"], [0, 0, *low])

    @pytest.mark.parametrize(
        ("side", "sign", "pore_water", "free_height"),
        [
            ("passive", -1, "restrained", 3),
            ("active", 1, "restrained", 3),
            ("passive", -1, "free", 5),
            ("at_rest", 1, "free", 3),
        ],
    )
    def test_shaken_standing_water_has_westergaards_force(
        self, side, sign, pore_water, free_height
    ):
        wall = SAND | {"excavation": 4, "water_depth": 1, "kh": 0.1}
        found = one("layered", side=side, pore_water=pore_water, **wall)
        still = 9.81 * 5**2 / 2
        shaken = sign * 7 / 12 * 0.1 * 9.81 * free_height**2
        assert found.water_thrust == pytest.approx(still + shaken)
        moment = still * 5 / 3 + shaken * (5 - 0.6 * free_height)
        assert found.water_height == pytest.approx(moment / (still + shaken))

    @pytest.mark.parametrize("side", ["active", "passive", "at_rest"])
    @pytest.mark.parametrize("excavation", [6 - 1e-15, 6, 9])
    def test_from_the_heel_down_only_water_acts(self, side, excavation):
        wall = SAND | {"c": 5, "q": 10, "strip_load": 5000, "line_load": 9, "slope": 40}
        wall |= {"side": side, "excavation": excavation, "water_depth": 2, "depth_ratio": [0, 1]}
        found = solve(wall, "K", "load_thrust", "crack_depth", "pressure", *FORCES)
        assert found["status"] == status.NO_SOIL_ON_FACE
        for name in ("K", "load_thrust", "crack_depth", "thrust_horizontal", "thrust_vertical"):
            assert found[name] == 0
        assert found["moment"] == pytest.approx(9.81 * 4**3 / 6)
        np.testing.assert_allclose(found["pressure"], [0, 4 * 9.81])

    def test_rounding_leaves_no_sliver_of_a_layer(self):
        clay = {"thickness_1": 0.1, "thickness_2": 0.2, "phi_2": 0, "kh": 0.1}
        assert code_of(SAND | clay | {"excavation": 0.3}) == status.OK
        assert code_of(SAND | clay | {"excavation": 0.299}) == status.UNDRAINED_SLIDES
        under = {"thickness_1": 4, "thickness_2": 2, "phi_3": 0, "c_3": 5, "kh": 0.15}
        found = solve(SAND | under | {"excavation": np.linspace(0, 3, 31)}, "thrust")
        assert (found["status"] == status.SLIDES_BELOW_HEEL).all()

    @pytest.mark.parametrize("side", ["active", "passive"])
    @pytest.mark.parametrize("standing", [0.3, 1, 20])
    @pytest.mark.parametrize("slope", [-10, 20])
    def test_the_block_knows_how_much_of_a_slope_is_under_water(
        self, side, standing, slope, monkeypatch
    ):
        found = {}

        def recording(kernel, values, wanted):
            found.update(call(kernel, values, second_routes.outputs))
            return found

        monkeypatch.setattr(checks, "call", recording)
        wall = SAND | {"side": side, "slope": slope}
        solve(wall | {"H": 31, "excavation": 25, "water_depth": 25 - standing}, "thrust")
        expected = block_force(wall | {"water_depth": -standing})
        assert abs(found["block_severity"]) == pytest.approx(expected, rel=0.01)

    def test_a_submerged_face_needs_only_its_submerged_weight(self):
        wall = {"side": "passive", "H": 6, "phi": 30, "gamma_sub": 10, "water_depth": 1}
        assert one("layered", excavation=2, **wall).thrust == pytest.approx(3 * 10 * 4**2 / 2)
        with pytest.raises(es.InputError, match="needs gamma"):
            one("layered", excavation=0.5, **wall)

    def test_the_drawing_starts_at_the_dug_ground(self):
        wall = SIZE | {"thickness_1": 1, "Ka": 0.3, "excavation": 2, "water_depth": 0.5}
        solved = MODEL.as_numbers(values_of(wall)) | solve(wall, "thrust", "thrust_horizontal")
        site = MODEL.site(solved)
        assert site.ground_depth == 2
        assert [(each.top, each.bottom) for each in site.strata] == [(2, 6)]
        assert site.diagram.breaks == pytest.approx([0, 0.5, 2, 6])
        assert "φ" not in [each.symbol for each in site.strata[0].properties]


def test_the_minimum_is_all_that_a_stiff_clay_gives():
    clay = SIZE | {"phi": 0, "c": 80, "minimum_pressure_ratio": 0.25}
    for crack in ("dry", "none"):
        found = one("layered", crack=crack, **clay)
        assert found.status == status.OK
        assert found.K == pytest.approx(0.25)
        assert found.thrust_height == pytest.approx(2)
    assert one("layered", crack="water", **clay).water_thrust == pytest.approx(9.81 * 18)


class TestIncrement:
    def test_one_dry_sand_is_mononobe_okabes(self):
        grid = SAND | {"side": ["active", "passive"], "kh": [0, 0.1, 0.5], "kv": [0, 0.1], "q": 9}
        grid |= {"increment_height_ratio": [0.4, 1], "outputs": ["thrust_height", "moment"]}
        ours, own = es.sweep("layered", **grid), es.sweep("mononobe_okabe", **grid)
        assert (ours.status == status.CAUTION).any()
        for name in ours.data_vars:
            np.testing.assert_allclose(ours[name], own[name].transpose(*ours[name].dims), 1e-9)

    def test_it_is_placed_on_the_buried_height_and_moves_no_water_or_pressure(self):
        wall = SAND | {"excavation": 2, "water_depth": 1, "kh": 0.1, "depth_ratio": [0.5, 1]}
        outputs = ("pressure", "thrust_height", "water_height", "total_height", *FORCES)
        plain = solve(wall, *outputs)
        static = solve(wall | {"kh": 0}, *outputs)["thrust_horizontal"]
        moved = solve(wall | {"increment_height_ratio": 0.6}, *outputs)
        gain = (plain["thrust_horizontal"] - static) * (0.6 - 1 / 3) * 4
        assert moved["moment"] == pytest.approx(plain["moment"] + gain)
        total = moved["thrust_horizontal"] + moved["water_thrust"]
        assert moved["total_height"] * total == pytest.approx(moved["moment"])
        for name in ("pressure", "water_height", "thrust_horizontal"):
            np.testing.assert_array_equal(moved[name], plain[name])


def worked_walls():
    """Random walls, also with loads, counted tension and shaking."""
    for number, wall in enumerate(random_walls(60, seed=2)):
        if number % 2:
            wall = {name: x for name, x in wall.items() if not name.startswith("K")}
            wall |= {"phi": 33, "kh": 0.08, "strip_load": 10, "increment_height_ratio": 0.6}
        if number % 3 == 0:
            wall |= {"crack": "none", "pore_water": "free"}
        yield wall
    yield SAND | {"c": 40, "crack": "none"}


def test_the_working_adds_up_to_the_outputs_and_follows_the_pressure():
    seen = set()
    for wall in worked_walls():
        working = working_of(MODEL.as_numbers(values_of(wall)))
        seen |= {*working.parts, *(each.rule for each in working.slices)}
        depths = [(each.top.depth + each.foot.depth) / 2 / wall["H"] for each in working.slices]
        outputs = ("total_horizontal", "moment", "pressure", "load_pressure", "water_pressure")
        found = solve(wall | {"depth_ratio": depths}, *outputs, "seismic_pressure")
        total = together(*working.parts.values())
        assert total.force == pytest.approx(found["total_horizontal"], abs=1e-8)
        assert total.moment == pytest.approx(found["moment"], abs=1e-8)
        if "no net tension" not in working.parts:
            soil = found["pressure"] - sum(found[x] for x in (*outputs[3:], "seismic_pressure"))
            middles = [(each.top.soil + each.foot.soil) / 2 for each in working.slices]
            np.testing.assert_allclose(middles, soil, atol=1e-8)
    assert seen >= {"crack", "minimum", "no soil", "no net tension", "increment", "shaken water"}


@pytest.mark.filterwarnings("default::earthsweep.InputWarning")
@pytest.mark.parametrize(
    ("changes", "idle"),
    [
        ({"Ka": 0.3}, "phi has no effect.* without a given Ka"),
        ({"Kp": 3}, "Kp has no effect.* passive side"),
        ({"side": "passive", "minimum_pressure_ratio": 0.2}, "minimum_pressure_ratio has no"),
        ({"increment_height_ratio": 0.6}, "increment_height_ratio has no effect"),
        ({"thickness_1": 1, "c_1": 5, "excavation": 2}, "c_1 has no effect.* not dug away"),
        ({"excavation": 7}, "excavation that is less than H"),
    ],
)
def test_an_input_that_cannot_act_draws_a_warning(changes, idle):
    with pytest.warns(es.InputWarning, match=idle):
        es.sweep("layered", **SAND | changes)
