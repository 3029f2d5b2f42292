"""Partial factors give the wall whose design values were worked out beforehand."""

import numpy as np
import pytest

import earthsweep as es
from earthsweep.models.catalogue import MODELS
from earthsweep.models.limit_analysis import wall_of
from earthsweep.util.messages import silently

# Unequal, so that one cannot stand in for another.
FACTORS = {"friction_factor": 1.25, "cohesion_factor": 1.6, "undrained_factor": 1.4}
SIZE = {"gamma": 18, "H": 6, "q": 40}
LOG = {"thickness_1": 2, "thickness_2": 2, "phi": 32, "phi_2": 0, "c": 8, "c_2": 28, "c_3": 4}
DESIGN_COHESION = {"c": 5, "c_2": 20, "c_3": 2.5}


def design(angle):
    return np.degrees(np.arctan(np.tan(np.radians(angle)) / 1.25))


def outputs_of(model, wall):
    with silently():
        result = es.evaluate(model, outputs=["thrust", "moment", "thrust_vertical"], **SIZE | wall)
    assert result.status < 3
    return [x.item() for x in result.data_vars.values()]


@pytest.mark.parametrize("model", ["trial_wedge", "layered"])
@pytest.mark.parametrize("side", ["active", "passive"])
@pytest.mark.parametrize(
    ("given", "by_hand"),
    [
        (
            {"phi": 30, "delta": 12, "c": 8, "adhesion": 4},
            {"phi": design(30), "delta": design(12), "c": 5, "adhesion": 2.5},
        ),
        (
            {"phi": 30, "delta_ratio": 0.5, "c": 8, "adhesion_ratio": 0.5},
            {"phi": design(30), "delta": design(15), "c": 5, "adhesion": 2.5},
        ),
        ({"phi": 0, "c": 28, "adhesion": 14}, {"phi": 0, "c": 20, "adhesion": 10}),
    ],
)
def test_one_soil(model, side, given, by_hand):
    found = outputs_of(model, given | FACTORS | {"side": side})
    assert found == pytest.approx(outputs_of(model, by_hand | {"side": side}), rel=1e-9)


@pytest.mark.parametrize("side", ["active", "passive", "at_rest"])
def test_each_layer_takes_its_own_factor(side):
    grip = {"side": side, "adhesion_ratio": 0.5}
    given = LOG | FACTORS | {"delta_ratio": 0.5, "delta_3": 10}
    by_hand = LOG | DESIGN_COHESION | {"phi": design(32), "delta_1": design(16)}
    by_hand["delta_3"] = design(10)
    assert outputs_of("layered", given | grip) == pytest.approx(
        outputs_of("layered", by_hand | grip)
    )


def test_one_adhesion_follows_each_layers_factor():
    wall = {"side": "passive", "thickness_1": 2, "phi_1": 30, "phi_2": 0, "c": 28, "adhesion": 14}
    *_, vertical, _ = outputs_of("layered", wall | FACTORS)
    assert vertical == pytest.approx(-(2 * 14 / 1.6 + 4 * 14 / 1.4))


@pytest.mark.parametrize(("Ka", "c"), [(0.4, 14 / 1.6), (1, 14 / 1.4)])
def test_a_given_coefficient_stays_and_says_so(Ka, c):
    *found, status = outputs_of("layered", {"Ka": Ka, "c": 14} | FACTORS)
    assert found == pytest.approx(outputs_of("layered", {"Ka": Ka, "c": c})[:-1])
    assert status == 2


def test_limit_analysis_is_posed_with_the_design_values():
    model = MODELS["limit_analysis"]
    given = SIZE | LOG | FACTORS | {"delta_ratio": 0.5, "adhesion": 2.8}
    defaults = model.defaults_of(model.parameters.keys() - {"delta"})
    numbers = model.as_numbers(defaults | {name: np.array(x, float) for name, x in given.items()})
    layers = wall_of({name: float(x) for name, x in numbers.items()}).layers
    assert [x.phi for x in layers] == pytest.approx([design(32), 0, design(32)])
    assert [x.delta for x in layers] == pytest.approx([design(16), 0, design(16)])
    assert [x.c for x in layers] == pytest.approx([5, 20, 2.5])
    assert [x.adhesion for x in layers] == pytest.approx([1.75, 2, 1.75])


@pytest.mark.parametrize("model", ["trial_wedge", "layered"])
def test_a_factor_of_one_keeps_every_bit_beside_another(model):
    wall = SIZE | {"phi": np.linspace(20, 40, 37), "delta_ratio": 1, "c": 7, "adhesion": 3}
    swept = es.sweep(model, friction_factor=[1, 1.25], cohesion_factor=[1, 1.25], **wall)
    plain = swept.thrust.sel(friction_factor=1, cohesion_factor=1)
    np.testing.assert_array_equal(plain, es.sweep(model, **wall).thrust)
    assert (swept.thrust.diff("friction_factor") > 0).all()


def test_a_factor_that_meets_no_such_soil_is_warned_of():
    with pytest.warns(es.InputWarning, match="undrained_factor has no effect"):
        es.evaluate("trial_wedge", phi=30, c=5, undrained_factor=1.4, **SIZE)


def test_a_factor_that_would_raise_the_strength_is_refused():
    with pytest.raises(es.InputError, match="friction_factor"):
        es.evaluate("trial_wedge", phi=30, friction_factor=0.8, **SIZE)
