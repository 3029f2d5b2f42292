"""The cautions of `layered`: its second mechanisms, and the steps at its tension crack."""

import numpy as np
import pandas as pd
import pytest
from helpers import CAUTION, NO_SOLUTION, OK, ROOT, one
from quick_methods import inputs_of
from sliding_block import block_force
from steps import steps_of
from wall_families import drawn_walls

import earthsweep as es
from earthsweep.kernels import status as reasons
from earthsweep.kernels.diagrams import coefficients
from earthsweep.kernels.diagrams.second_routes import second_routes
from earthsweep.kernels.status import STATUS_BITS
from earthsweep.models import layered
from earthsweep.models.diagram import checks, layers, outputs
from earthsweep.models.kernel_call import call

pytestmark = pytest.mark.filterwarnings("ignore::earthsweep.InputWarning")
BRACKETED = pd.read_csv(ROOT / "tests" / "reference" / "real_walls_bounds.csv")
SAND_ON_CLAY = {"side": "passive", "method": "slip_line", "H": 4, "gamma": 19, "phi_1": 36}
SAND_ON_CLAY |= {"phi_2": 0, "c_2": 20, "delta_ratio": 0.6667}
FALLING = {"side": "passive", "H": 4, "gamma": 18, "slope": -20}
CLAY = {"H": 4, "gamma": 19, "phi": 0, "c": 40, "q": 20, "strip_setback": 1, "strip_width": 2.5}
IN_TENSION = {"phi": 30, "delta": 20, "gamma": 18, "H": 3, "crack": "none"}
STRIP = {"strip_load": 100, "strip_setback": 1, "strip_width": 2}
FLOODED = {"H": 4, "gamma": 18, "thickness_1": 2.5, "phi_1": 30, "phi_2": 40, "crack": "water"}
SAND = {"H": 5, "gamma": 18, "phi": 32}


def values_of(wall):
    """A wall as the model takes it."""
    given = {name: np.asarray(value) for name, value in wall.items()}
    defaults = layered.MODEL.defaults_of(layered.MODEL.parameters)
    return defaults | given


def code_of(wall):
    """The wall's status, with its reason."""
    return layered.MODEL.evaluate(values_of(wall), {"thrust"}, {})["status"].item()


@pytest.fixture
def figures(monkeypatch):
    """A function that gives all the outputs of `second_routes` for a wall, and its thrust."""
    found = {}

    def recording(kernel, values, wanted, out=None):
        results = call(kernel, values, kernel.outputs if kernel is second_routes else wanted, out)
        found.update(results)
        return results

    def figures_of(wall):
        found.clear()
        layered.MODEL.evaluate(values_of(wall), {"thrust_horizontal"}, {})
        return {name: value.item() for name, value in found.items()}

    for module in (checks, layers, outputs):
        monkeypatch.setattr(module, "call", recording)
    return figures_of


@pytest.mark.parametrize(
    ("wall", "force", "reason"),
    [
        (SAND_ON_CLAY | {"thickness_1": 3.9}, 1129, reasons.SLIDES_ON_LAYER),
        (
            FALLING | {"gamma_sat": 20, "phi": 32, "delta": 16, "water_depth": 2},
            268,
            reasons.BLOCK_RESISTS_LESS,
        ),
        (CLAY | {"strip_load": 100}, 127, reasons.LOAD_ON_BLOCK),
        (FALLING | {"phi": 30, "method": "rankine"}, 288.5, reasons.BLOCK_RESISTS_LESS),
    ],
)
def test_values_that_strict_bounds_refute_are_kept_and_flagged(wall, force, reason):
    assert one("layered", **wall).thrust_horizontal == pytest.approx(force, abs=0.5)
    assert code_of(wall) == reason


@pytest.mark.parametrize(
    ("wall", "code"),
    [
        (SAND_ON_CLAY | {"thickness_1": 4.2}, reasons.SLIDES_ON_LAYER),
        (SAND_ON_CLAY | {"thickness_1": 7}, OK),
        (SAND_ON_CLAY | {"thickness_1": 3.9, "delta_ratio": 0}, OK),
        (FALLING | {"phi": 30, "method": "rankine", "delta": 20}, OK),
        (SAND | {"slope": 28, "method": "rankine"}, reasons.BLOCK_PUSHES_MORE),
        (SAND | {"slope": 28, "method": "rankine", "delta": 28}, OK),
        (SAND | {"slope": 22, "water_depth": 0, "gamma_sat": 20}, reasons.BLOCK_PUSHES_MORE),
        (SAND | {"c": 10, "delta": 30, "method": "slip_line"}, reasons.BLOCK_PUSHES_MORE),
        (SAND | {"c": 10, "delta": 30, "method": "slip_line", "adhesion_ratio": 1}, OK),
        (SAND | {"strip_load": 20, "strip_setback": 2}, OK),
        (SAND | {"strip_load": 200, "strip_setback": 20}, reasons.LOAD_NEAR_BEARING),
        (SAND | {"strip_load": 200, "side": "passive"}, reasons.LOAD_NEAR_BEARING),
        (SAND | {"strip_load": 200, "side": "at_rest"}, OK),
        (SAND | {"point_load": 50, "point_setback": 2}, OK),
        (SAND | {"point_load": 900, "point_setback": 2}, reasons.LOAD_NEAR_BEARING),
        (SAND | {"point_load": 150, "point_setback": 2, "wall_factor": 1}, reasons.LOAD_ON_BLOCK),
        (SAND | {"thickness_1": 6, "phi_2": 0, "c_2": 15, "kh": 0.15}, reasons.SLIDES_BELOW_HEEL),
        (SAND | {"thickness_1": 6, "phi_2": 0, "c_2": 30, "kh": 0.15}, OK),
    ],
)
def test_each_caution_has_its_limits(wall, code):
    assert code_of(wall) == code


def test_a_layer_below_the_heel_without_a_soil_is_not_judged():
    wall = {"side": "passive", "H": 4, "gamma": 18, "kh": 0.1, "delta": 10}
    assert code_of(wall | {"thickness_1": 4.1, "phi_1": 30}) == OK


@pytest.mark.parametrize("side", ["active", "passive"])
def test_a_strip_sinks_just_above_prandtls_load(side):
    capacity = (2 + np.pi) * CLAY["c"]
    loads = [0.999 * capacity, 1.001 * capacity]
    result = es.sweep("layered", side=side, strip_load=loads, outputs="pressure", **CLAY)
    assert result.status.values.tolist() == [CAUTION, NO_SOLUTION]
    assert result.pressure[1].isnull().all()


def test_sand_within_prandtls_depth_spoils_that_proof():
    wall = CLAY | {"strip_load": 300, "phi_2": 35}
    assert one("layered", thickness_1=1.7, **wall).status == CAUTION
    assert one("layered", thickness_1=1.8, **wall).status == NO_SOLUTION


def test_a_line_loads_footing_is_as_wide_in_feet():
    loads = np.linspace(10, 150, 15)
    metric = es.sweep("layered", line_load=loads, line_setback=15, **SAND)
    wall = {"H": "5 m", "gamma": "18 kN/m3", "phi": 32, "line_setback": "15 m"}
    us = es.sweep("layered", units="us", line_load=[f"{x} kN/m" for x in loads], **wall)
    assert set(metric.status.values) == {OK, CAUTION}
    np.testing.assert_array_equal(us.status, metric.status)


@pytest.mark.parametrize("family", ["layers_under_slope", "water_under_slope", "footing_on_layers"])
def test_the_search_comes_close_to_brute_force_and_never_passes_it(family, figures):
    """And wherever brute force refutes the diagram by 7%, the wall is flagged."""
    shortfalls = []
    for row in drawn_walls(12, seed=3):
        if row["family"] == family:
            wall = inputs_of(row) | {"crack": "none"}
            found = figures(wall)
            if np.isfinite(found["thrust_horizontal"]) and "thickness_2" not in wall:
                sign = -1 if wall["side"] == "passive" else 1
                force = block_force(wall)
                scale = max(abs(force), 1.9 * wall["H"] ** 2)
                shortfalls.append((sign * force - found["block_severity"]) / scale)
                if sign * (force - found["thrust_horizontal"]) > 0.07 * scale:
                    assert found["status"] & STATUS_BITS == CAUTION
    assert len(shortfalls) > 3
    # The search may stop short where the block is far on the safe side of the diagram.
    assert np.quantile(shortfalls, 0.8) < 0.02
    # Under a footing, a block from a higher toe or with a crack may be more severe.
    if family != "footing_on_layers":
        assert min(shortfalls) > -1e-3


@pytest.mark.slow
def test_an_uncracked_block_never_passes_the_safe_bound(figures):
    excesses = []
    for row in BRACKETED[BRACKETED.models.str.contains("layered")].to_dict("records"):
        if "slope" in inputs_of(row) or row["family"] == "footing":
            found = figures(inputs_of(row))
            sign = -1 if row["side"] == "passive" else 1
            if found["below_tension_to"] == 0:
                excesses.append(found["block_severity"] / row["expected_safe"] - sign)
    assert np.isfinite(excesses).sum() > 100
    assert np.nanmax(excesses) < 1e-3


def test_the_estimate_for_sand_on_clay_follows_the_bounds(figures):
    walls = BRACKETED.query("family == 'sand_over_clay' and side == 'passive'")
    misses = []
    for row in walls.to_dict("records"):
        found = figures(inputs_of(row) | {"method": "slip_line"})
        misses.append(
            found["unheld"] - max(1 - row["expected_unsafe"] / found["thrust_horizontal"], 0)
        )
    # With the 4% that the rule allows, this keeps an unflagged value within a tenth.
    assert min(misses) > -0.05
    assert max(misses) < 0.12


def test_a_status_depends_neither_on_neighbours_nor_on_outputs():
    walls = [inputs_of(row) for row in drawn_walls(8, seed=5) if "layered" in row["models"]]
    table = pd.DataFrame(walls)
    for name in table.columns.drop(["side", "pore_water"]):
        default = layered.MODEL.parameters[name].default
        if default is not None and not layered.MODEL.parameters[name].layer:
            table[name] = table[name].fillna(default)
    table = table.fillna({"phi": 30, "adhesion_ratio": 0, "pore_water": "restrained"})
    values = values_of({name: column.tolist() for name, column in table.items()})
    together = layered.MODEL.evaluate(values, {"total_height"}, {})["status"]
    assert len(set(together)) > 5
    assert together.tolist() == [code_of(wall) for wall in walls]


@pytest.mark.parametrize(("phi", "most"), [(30, 0.02), (45, 0.045)])
def test_a_fan_that_turns_back_a_little_is_close_to_the_jump_that_it_stands_for(phi, most):
    """The ratio of the mean stresses across a jump, against that across a fan of the same turn."""
    turn = -coefficients._LEAST_TURN / 2
    line = np.arccos(np.sin(np.radians(phi)) * np.cos(turn))
    jump = np.sin(line + turn) / np.sin(line - turn)
    assert jump / np.exp(2 * turn * np.tan(np.radians(phi))) == pytest.approx(1, abs=most)


class TestSteps:
    def test_tension_gives_no_friction(self):
        wall = one("layered", c=35, **IN_TENSION, **STRIP)
        assert 0 < wall.thrust_horizontal < 1
        assert wall.thrust == pytest.approx(wall.thrust_horizontal)

    def test_a_thrust_is_never_steeper_than_the_wall_friction(self):
        wall = IN_TENSION | {"thickness_1": 1.5, "delta_1": 0, "c_1": np.linspace(0, 20, 41)}
        result = es.sweep("layered", **wall)
        assert (result.thrust == 0).any()
        assert (result.thrust * np.cos(np.radians(20)) <= result.thrust_horizontal + 1e-9).all()

    def test_the_low_side_of_a_crack_that_breaks_through_is_flagged(self):
        low = FLOODED | {"c": 12.98}
        high = one("layered", **FLOODED, c=13)
        assert code_of(low) == reasons.SEALED_CRACK
        assert high.status == OK
        assert high.total_horizontal > 1.4 * one("layered", **low).total_horizontal
        assert code_of(low | {"crack": "dry"}) == OK

    def test_the_fans_adhesion_is_flagged_just_above_no_friction(self):
        wall = {"H": 6, "gamma": 18, "c": 20, "method": "slip_line", "adhesion_ratio": 1}
        assert code_of(wall | {"phi": 0}) == OK
        assert code_of(wall | {"phi": 0.01}) == reasons.ALMOST_UNDRAINED

    @pytest.mark.parametrize("wall", [IN_TENSION | STRIP, FLOODED])
    def test_no_step_joins_two_unflagged_values(self, wall):
        assert steps_of("layered", wall | {"c": 13}, along=["c", "H"]).empty
