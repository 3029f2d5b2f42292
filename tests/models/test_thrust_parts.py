"""The moment, the vertical force and the surcharge's thrust, each by a second route."""

import numpy as np
import pytest

import earthsweep as es
from earthsweep.models.catalogue import MODELS
from earthsweep.models.shared.declarations import PARTS

SAND = {"phi": 34, "gamma": 18, "H": 6, "q": 12}
ROUGH = SAND | {"delta": 12, "batter": 8}
CLAY = {"phi": 20, "c": 12, "adhesion": 7, "gamma": 18, "H": 6, "q": 8, "delta": 9, "batter": 15}
WET = {"water_depth": 2.5, "gamma_sat": 20}
CURVED = {"c": 10, "sigma_t": 30, "m": 1.4, "gamma": 19, "H": 9, "q": 10}
# The middles of equal slices.
DEPTHS = (np.arange(3000) + 0.5) / 3000


def solved(model, wall, *outputs):
    result = es.evaluate(model, outputs=list(outputs), **wall)
    return [result[name].item() for name in outputs]


def sin(degrees):
    return np.sin(np.radians(degrees))


def cos(degrees):
    return np.cos(np.radians(degrees))


class TestMoment:
    @pytest.mark.parametrize(
        ("model", "wall"),
        [
            ("zhang_song", ROUGH | {"R": -0.3, "compaction": 1.1, "kh": 0.1}),
            ("zhang_song", ROUGH | {"R": 2.5}),
            ("unified_rankine", SAND | {"c": 15, "b": 0.5}),
            ("rigid_wall", SAND | {"kh": 0.2, "slope": 10}),
            ("characteristics", CLAY),
            ("characteristics", CLAY | {"side": "passive"}),
            ("characteristics", CLAY | {"batter": -15, "c": 8}),
            ("micro_layer", CLAY),
            ("micro_layer", CLAY | {"tension": "crack", "shape": "bulge"}),
            ("trial_wedge", CLAY | WET | {"crack": "water"}),
            ("trial_wedge", CLAY | WET | {"side": "passive", "kh": 0.1, "pore_water": "free"}),
            ("trial_wedge", CLAY | WET | {"c": 200, "batter": 0}),
        ],
    )
    def test_is_the_integral_of_the_pressure(self, model, wall):
        result = es.evaluate(model, outputs=["moment", "pressure"], depth_ratio=DEPTHS, **wall)
        integral = wall["H"] ** 2 * np.mean(result.pressure.values * (1 - DEPTHS))
        assert integral > 0
        assert result.moment.item() == pytest.approx(integral, rel=2e-3)

    @pytest.mark.parametrize("model", ["mononobe_okabe", "log_spiral", "slip_line", "stress_fan"])
    def test_of_sand_is_a_triangle_and_a_rectangle(self, model):
        moment, K, Kq, K_horizontal = solved(model, ROUGH, "moment", "K", "Kq", "K_horizontal")
        assert moment == pytest.approx(K_horizontal * (18 * 6**3 / 6 + Kq / K * 12 * 6**2 / 2))

    @pytest.mark.parametrize(
        "model", ["unified_rankine", "characteristics", "micro_layer", "trial_wedge"]
    )
    def test_is_zero_where_the_soil_stands(self, model):
        wall = {"phi": 20, "c": 200, "gamma": 18, "H": 3, "q": 5}
        assert solved(model, wall, *PARTS) == [0, 0, 0]

    def test_has_a_unit_in_each_system(self):
        result = es.evaluate("coulomb", outputs=["moment"], units="us", phi=30, gamma=120, H=12)
        assert result.moment.units == "lb ft/ft"
        assert result.moment.item() == pytest.approx(120 / 3 * 12**3 / 6)


class TestVerticalForce:
    @pytest.mark.parametrize(
        ("model", "wall"),
        [
            ("mononobe_okabe", ROUGH),
            ("mononobe_okabe", ROUGH | {"side": "passive", "batter": -5}),
            ("planar_wedge", ROUGH | {"c": 4}),
            ("trial_wedge", CLAY | {"crack": "none"}),
            ("trial_wedge", CLAY | {"batter": 0}),
            ("trial_wedge", CLAY | {"side": "passive"}),
            ("trial_wedge", CLAY | {"crack": "none", "delta": -9}),
        ],
    )
    def test_closes_the_force_polygon_of_the_wedge(self, model, wall):
        """The soil's reaction on the plane follows from the horizontal forces alone."""
        names = ("thrust_horizontal", "thrust_vertical", "slip_angle")
        horizontal, vertical, angle = solved(model, wall, *names)
        e = -1 if wall.get("side") == "passive" else 1
        lean = np.tan(np.radians(wall["batter"]))
        # Of the cracked wall, whose back is vertical, the crack's depth comes from the wedge.
        rise = 6.0
        if model == "trial_wedge":
            rise = (solved(model, wall, "slip_width")[0] - 6 * lean) * np.tan(np.radians(angle))
        run = rise / np.tan(np.radians(angle))
        weight = 18 * (6**2 * lean / 2 + run * (6 - rise / 2)) + wall["q"] * (run + 6 * lean)
        cohesion = e * wall.get("c", 0) * rise / sin(angle)
        # The thrust leaves out the adhesion, which acts along the wall.
        adhesion = e * np.sign(wall["delta"]) * wall.get("adhesion", 0) * rise
        pushed = horizontal - adhesion * lean + cohesion * cos(angle)
        reaction = pushed / sin(angle - e * wall["phi"])
        held = reaction * cos(angle - e * wall["phi"]) + cohesion * sin(angle)
        assert vertical == pytest.approx(weight - held, rel=1e-6)

    @pytest.mark.parametrize(
        ("model", "wall", "sign"),
        [
            ("log_spiral", ROUGH, -1),
            ("stress_fan", ROUGH, 1),
            ("stress_fan", ROUGH | {"side": "passive"}, -1),
            ("slip_line", ROUGH | {"side": "passive", "batter": 20}, 1),
            ("slip_line", ROUGH | {"batter": -20}, -1),
            ("zhang_song", ROUGH | {"R": -0.5}, 1),
            ("zhang_song", ROUGH | {"R": 3}, -1),
            ("nonlinear_upper_bound", CURVED | {"delta": 10, "batter": -15}, -1),
            ("rigid_wall", SAND | {"slope": 12, "kh": 0.1}, 1),
            ("characteristics", CLAY, 1),
            ("characteristics", CLAY | {"side": "passive", "batter": 0}, -1),
            ("micro_layer", CLAY, 1),
        ],
    )
    def test_is_the_other_side_of_the_thrusts_triangle(self, model, wall, sign):
        thrust, horizontal, vertical = solved(
            model, wall, "thrust", "thrust_horizontal", "thrust_vertical"
        )
        assert vertical == pytest.approx(sign * np.sqrt(thrust**2 - horizontal**2))

    def test_on_a_flat_back_is_the_weight_of_the_soil_above_it(self):
        """In Rankine's state a vertical plane through the heel carries no shear."""
        wall = {"phi": 30, "delta": 30, "batter": 45, "gamma": 18, "H": 6}
        assert solved("slip_line", wall, "thrust_vertical") == pytest.approx([18 * 6**2 / 2])

    def test_leaves_out_compaction(self):
        wall = ROUGH | {"R": -0.5}
        compacted = solved("zhang_song", wall | {"compaction": 1.1}, "thrust_vertical")
        assert compacted == solved("zhang_song", wall, "thrust_vertical")

    @pytest.mark.audit
    @pytest.mark.parametrize(("side", "e"), [("active", 1), ("passive", -1)])
    def test_of_limit_analysis_is_the_walls_full_grip(self, side, e):
        wall = {"phi": 25, "c": 4, "adhesion": 2, "delta": 10, "gamma": 18, "H": 4, "q": 30}
        wall |= {"side": side, "water_depth": 2, "ru": 0.1, "tolerance": 0.1}
        horizontal, vertical = solved(
            "limit_analysis", wall, "thrust_horizontal", "thrust_vertical"
        )
        grip = horizontal * np.tan(np.radians(10)) + 2 * 4
        assert vertical == pytest.approx(e * grip, rel=0.02)


class TestSurchargeThrust:
    @pytest.mark.parametrize(
        "model", [name for name, x in MODELS.items() if "surcharge_thrust" in x.outputs]
    )
    def test_of_rankines_wall_is_the_coefficient_times_q_and_H(self, model):
        own = {
            "zhang_song": {"R": -1},
            "rigid_wall": {"K0": 1 / 3},
            "nonlinear_upper_bound": {"c": 3**-0.5, "sigma_t": 1, "m": 1},
        }
        wall = {"phi": 30, "gamma": 18, "H": 6, "q": [0, 12]} | own.get(model, {})
        if model == "nonlinear_upper_bound":
            del wall["phi"]
        K = 3 if model == "log_spiral" else 1 / 3
        found = es.evaluate(model, outputs=["surcharge_thrust"], **wall).surcharge_thrust
        assert found.values == pytest.approx([0, K * 12 * 6], rel=1e-3)

    def test_counts_the_closing_of_a_crack(self):
        """Rankine's triangle starts at the depth (2 c - q)/gamma."""
        wall = {"phi": 0, "c": 20, "gamma": 20, "H": 6, "q": 20}
        assert solved("unified_rankine", wall, "surcharge_thrust") == pytest.approx([250 - 160])

    def test_has_no_value_where_only_the_bare_wall_is_flagged(self):
        wall = {"phi": 0, "c": 38, "gamma": 17.1, "H": 4.3, "kh": 0.1}
        grid = wall | {"q": np.arange(0, 90, 5), "c": np.arange(20, 60, 2)}
        result = es.sweep("trial_wedge", outputs=["surcharge_thrust", "thrust"], **grid)
        is_hidden = (result.status.sel(q=0) >= 2) & (result.status < 2)
        assert is_hidden.any()
        assert (result.surcharge_thrust.isnull() == (is_hidden | result.thrust.isnull())).all()
        assert result.status.equals(es.sweep("trial_wedge", **grid).status)
        assert "without q" in result.surcharge_thrust.missing


class TestIncrementOfATrialWedge:
    def test_in_dry_sand_is_that_of_mononobe_okabe(self):
        wall = ROUGH | {"kh": 0.2, "kv": 0.05, "increment_height_ratio": 0.6}
        names = ("thrust_height", "moment")
        expected = solved("mononobe_okabe", wall, *names)
        assert solved("trial_wedge", wall, *names) == pytest.approx(expected)

    def test_moves_only_the_soils_increment(self):
        static = ROUGH | WET
        shaken = static | {"kh": 0.15, "pore_water": "free"}
        force, height = solved("trial_wedge", static, "thrust_horizontal", "thrust_height")
        names = ("thrust_horizontal", "water_thrust", "water_height")
        soil, water, water_height = solved("trial_wedge", shaken, *names)
        expected = force * height + (soil - force) * 0.5 * 6 + water * water_height
        placed = shaken | {"increment_height_ratio": 0.5}
        assert solved("trial_wedge", placed, "moment") == pytest.approx([expected])
        assert solved("trial_wedge", placed, *names) == [soil, water, water_height]

    def test_is_a_caution_off_the_wall_whatever_is_asked_for(self):
        wall = SAND | {"side": "passive", "kh": 0.62, "increment_height_ratio": 1}
        assert es.evaluate("trial_wedge", **wall).thrust_height < 0
        assert es.evaluate("trial_wedge", outputs=["K"], **wall).status == 2


def test_only_models_that_cannot_have_a_part_lack_it():
    lacking = {
        part: {name for name, x in MODELS.items() if part not in x.outputs} for part in PARTS
    }
    assert lacking == {
        "moment": {"limit_analysis", "planar_wedge", "nonlinear_upper_bound", "lagging_wedge"},
        "thrust_vertical": {"lagging_wedge"},
        "surcharge_thrust": {"limit_analysis", "lagging_wedge"},
    }
    for model in MODELS.values():
        assert set(PARTS) & set(model.outputs) <= set(model.on_request)


def test_the_envelope_takes_the_worst_moment_itself():
    """The low wall has the greater force, and the high one the greater moment."""
    walls = {"file": {"H": [3, 6], "q": [120, 0]}}
    outputs = ["thrust", *PARTS]
    sand = {"phi": 30, "delta": 10, "gamma": 18, "side": ["active", "passive"]}
    result = es.sweep("coulomb", cases=walls, outputs=outputs, **sand)
    worst = es.envelope(result, "case")
    for side, of_force, of_moment in (("active", 0, 1), ("passive", 1, 0)):
        cases = result.sel(side=side)
        found = worst.sel(side=side)
        assert found.moment == cases.moment[of_moment]
        for name in ("thrust", "thrust_vertical", "surcharge_thrust"):
            assert found[name] == cases[name][of_force]


class TestAStudyForRelease020:
    def test_keeps_its_own_names(self):
        define = {
            "Ka": 0.5,
            "excavation": 2,
            "friction_factor": 1.25,
            "increment_height_ratio": 0.6,
            "moment": {"formula": "Ka*thrust*excavation*friction_factor"},
            "thrust_vertical": {"formula": "increment_height_ratio*thrust"},
        }
        wall = SAND | {"kh": 0.1}
        for model in ("trial_wedge", "layered"):
            plain = es.sweep(model, **wall)
            result = es.sweep(model, define=define, **wall)
            assert result.thrust_height.item() == plain.thrust_height.item()
            assert result.moment.item() == pytest.approx(1.25 * plain.thrust.item())
            assert result.thrust_vertical.item() == pytest.approx(0.6 * plain.thrust.item())

    def test_keeps_the_number_of_a_defined_moment_and_is_warned_of_its_unit(self):
        define = {"capacity": "50 kip-ft/ft", "FS": {"formula": "1000*capacity/thrust"}}
        with pytest.warns(es.InputWarning, match="moment is in lb ft/ft"):
            result = es.sweep("coulomb", units="us", define=define, phi=30, gamma=120, H=12)
        assert result.capacity == 50

    def test_cannot_have_an_added_moment_taken_for_ours(self):
        result = es.sweep("coulomb", kv=[-0.1, 0.1], **SAND)
        result["moment"] = 300 / result.thrust
        with pytest.raises(es.InputError, match="whether moment is worse"):
            es.envelope(result, "kv")


class TestNamedModels:
    def test_an_own_strain_ratio_says_which_way_is_worst(self):
        models = {"back": {"model": "zhang_song"}, "front": {"model": "zhang_song", "R": 3}}
        result = es.sweep(models, R=-1, kv=[-0.1, 0.1], outputs=["moment"], **SAND)
        worst = es.envelope(result, "kv")
        assert worst.back_moment == result.back_moment.max()
        assert worst.front_moment == result.front_moment.min()

    def test_a_table_says_what_the_moment_holds_and_that_an_own_factor_acts(self):
        models = {"back": {"model": "trial_wedge", "friction_factor": 1.25}}
        models["plain"] = {"model": "trial_wedge"}
        result = es.sweep(models, outputs=["moment"], **SAND | {"phi": [30, 35]})
        for name, is_factored in (("back", True), ("plain", False)):
            text = es.table(result, f"{name}.md", value=f"{name}_moment").read_text()
            assert "horizontal pressure about the heel" in text
            assert ("partial factors" in text) == is_factored
