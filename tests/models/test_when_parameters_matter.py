"""Each model's declaration of when its parameters matter, held against its kernels both ways."""

import re

import numpy as np
import pytest
from helpers import CAUTION, quick_models

import earthsweep as es
from earthsweep.kernels.limit_analysis.ground import Ground
from earthsweep.models.catalogue import MODELS
from earthsweep.models.limit_analysis import wall_of
from earthsweep.study.arguments import pointwise_study
from earthsweep.util.messages import silently

# Ordinary values, among them those that switch other parameters off. Words take all their values.
VALUES = {
    "phi": (28, 33, 38),
    "c": (0, 3, 5),
    "gamma": (17, 19),
    "H": (5, 6),
    "q": (0, 4),
    "delta": (0, 8, 12),
    "delta_ratio": (0, 0.3),
    "adhesion": (0, 1),
    "adhesion_ratio": (0, 0.4),
    "batter": (0, 5),
    "slope": (0, 6, -5),
    "kh": (0, 0.1),
    "kv": (0, 0.05),
    "kv_ratio": (0.3, -0.5),
    "R": (-1, -0.4, 0.4, 2.4, 3),
    "displacement": (-0.02, -0.002, 0.05, 0.5),
    "displacement_active": (0.005, 0.01),
    "displacement_passive": (0.1, 0.2),
    "active_exponent": (0.5, 0.8),
    "passive_shape": (0.025, 0.1),
    "compaction": (1, 1.05),
    **dict.fromkeys(("k1", "k2", "m1", "m2"), (1, 2)),
    "b": (0, 0.5),
    "nu": (0.3, 0.45),
    "spacing": (1.5, 2),
    "pile_width": (0.3, 1),
    "trial_angle": (55, 65),
    "m": (1.2, 1.6),
    "sigma_t": (10, 20),
    "eta": (0.8, 1),
    "displacement_ratio": (0, 0.4, 1),
    "failure_ratio": (0.7, 0.85),
    "K0": (0.42, 0.46),
    "roughness_cap": (0.05, 0.75),
    "layers": (20, 30),
    "increment_height_ratio": (0.5, 0.6),
    "bench": (0, 0.5),
    "slope_height": (0, 0.05, 0.1),
    "slope_length": (0, 0.5, 1),
    "q_setback": (0, 0.5),
    **dict.fromkeys(("strip_load", "line_load", "point_load"), (0, 10)),
    "strip_setback": (0, 0.5),
    "strip_width": (0.5, 1),
    "line_setback": (0.5, 3),
    "point_setback": (0.5, 3),
    "wall_factor": (1, 2),
    "water_depth": (1, 3.5, 8, 9),
    "gamma_sat": (20, 21),
    "gamma_sub": (10.5, 11.5),
    "gamma_water": (9.81, 10),
    "ru": (0, 0.2),
    "OCR": (1, 2),
    "ocr_exponent": (0.4, 0.6),
    "backfill_length": (4, 8),
    "tolerance": (0.05, 0.1),
    "thickness": (2, 2.7, 7, 8),
    "Ka": (0.3, 0.4),
    "Kp": (3, 4),
    "excavation": (0, 0.5),
    "minimum_pressure_ratio": (0, 0.6),
    **dict.fromkeys(("friction_factor", "cohesion_factor", "undrained_factor"), (1, 1.2)),
}
LAYERS = 3
# Sets of names that are given, and walls for each.
FORMS = 14
WALLS = 8


def always(wall):
    return True


def has_deep_water_under_a_slope(wall):
    return wall.get("water_depth", 0) > wall["H"] and wall["slope"] != 0


def has_no_size(wall):
    return not {"gamma", "H"} <= wall.keys()


def is_at_rest(wall):
    return wall.get("side") == "at_rest" or wall.get("displacement_ratio") == 0


def is_held_to_a_cap(wall):
    return is_at_rest(wall) or wall["roughness_cap"] < 0.1


def has_no_crack_at_the_top(wall):
    return wall.get("c_1", wall["c"]) == 0


def is_checked_by_blocks(wall):
    """Whether `layered` tries a second mechanism, which may or may not change its status."""
    names = ("slope", "kh", "strip_load", "line_load", "point_load")
    is_tried = wall["side"] == "passive" or any(wall[name] for name in names)
    return wall["side"] != "at_rest" and is_tried


def may_lie_below_heel(wall):
    return is_checked_by_blocks(wall) and wall["thickness_1"] + wall["thickness_2"] >= wall["H"]


def has_minimum(wall):
    return wall["side"] == "active" and wall["minimum_pressure_ratio"] > 0


def has_given_coefficient(wall):
    given = {"active": "Ka", "passive": "Kp", "at_rest": "K0"}[wall["side"]]
    return any(name.startswith(given) for name in wall)


def either(*excuses):
    return lambda wall: any(excuse(wall) for excuse in excuses)


def is_rankines(wall):
    return wall["method"] == "rankine" and is_checked_by_blocks(wall)


def is_not_coulombs(wall):
    return wall["method"] == "slip_line" or is_rankines(wall)


def is_passive(wall):
    return wall["side"] == "passive"


def is_at_a_limit(wall):
    return wall.get("R") in (-1, 3) or wall.get("displacement") in (-0.02, 0.5)


def is_governed_by_the_block(wall):
    with silently():
        return es.evaluate("lagging_wedge", **wall | {"pile_width": 100}).status == CAUTION


# On these walls only the solution shows whether the parameter acts, so it is taken to.
MAY_NOT_ACT = {
    # The water may or may not meet a plane or a crack.
    "trial_wedge": dict.fromkeys(
        ("water_depth", "gamma_sat", "gamma_sub", "gamma_water", "pore_water", "ru"),
        has_deep_water_under_a_slope,
    ),
    "layered": {
        # A minimum pressure may govern all the way down, with or without shaking.
        **dict.fromkeys(("c_1", "increment_height_ratio"), has_minimum),
        # Beside a given coefficient, phi and the slope only decide the status.
        "phi_1": either(is_at_rest, has_given_coefficient),
        "slope": has_given_coefficient,
        # So do the strengths below the heel, and what a method leaves out.
        **dict.fromkeys(
            ("phi", "phi_2", "phi_3"), either(is_at_rest, has_given_coefficient, may_lie_below_heel)
        ),
        "friction_factor": either(has_given_coefficient, has_minimum),
        **dict.fromkeys(
            ("c", "c_2", "c_3", "cohesion_factor"), either(may_lie_below_heel, has_minimum)
        ),
        **dict.fromkeys(("delta", "delta_ratio", "delta_1", "delta_2", "delta_3"), is_rankines),
        **dict.fromkeys(("adhesion", "adhesion_ratio"), is_not_coulombs),
        **dict.fromkeys(("strip_load", "line_load", "point_load"), is_passive),
        **dict.fromkeys(("strip_width", "point_setback"), is_passive),
        # A layer under others may or may not be in tension.
        **dict.fromkeys(("crack", "gamma_water"), has_no_crack_at_the_top),
        # Methods can agree, and two layers can be of one soil.
        **dict.fromkeys(("method", "thickness_1", "thickness_2"), always),
    },
    "rigid_wall": {"phi": lambda wall: "K0" in wall},
    # No wedge may be past the limit, and one that is may not feel the slope.
    "mononobe_okabe": {"past_limit": always, "slope": lambda wall: wall["kh"] > 1},
    # Without a thrust, a surcharge only decides the status.
    "log_spiral": {"q": has_no_size},
    "slip_line": {"q": has_no_size},
    "zhang_song": {
        "q": has_no_size,
        **dict.fromkeys(("displacement_active", "displacement_passive"), is_at_a_limit),
        # On a static wall the rules, and the surfaces, can agree.
        "rule": lambda wall: wall["kh"] == 0 or is_at_a_limit(wall),
        "surface": lambda wall: wall["kh"] == 0,
    },
    # The choice that is offered can be the one that governs anyway.
    "unified_rankine": {"branch": lambda wall: wall["b"] > 0},
    "nonlinear_upper_bound": {"mechanism": always},
    # Where the block governs, the status is a caution at any pile width.
    "lagging_wedge": {"pile_width": is_governed_by_the_block},
    "micro_layer": {
        # The uncracked wedge can govern: by the batter, or by the error of these coarse meshes.
        "tension": always,
        "phi": is_at_rest,
        **dict.fromkeys(("delta", "delta_ratio", "adhesion", "adhesion_ratio"), is_held_to_a_cap),
        # A linear pressure is exact on any mesh.
        "layers": lambda wall: is_at_rest(wall) or wall["shape"] == "uniform",
    },
}


def values_of(model, name):
    parameter = model.parameters[name]
    if not parameter.is_number:
        return parameter.words or (True, False)
    values = VALUES[parameter.name.rpartition("_")[0] if parameter.layer else parameter.name]
    if parameter.name.startswith("phi") and parameter.low == 0:
        values = (*values, 0)
    if name == "kh" and "past_limit" in model.parameters:
        values = (*values, 1.2)
    return [value for value in values if parameter.allows(value, value)]


def parameters_of(model):
    return {
        name: parameter
        for name, parameter in model.parameters.items()
        if parameter.layer <= LAYERS
        and name != f"thickness_{LAYERS}"
        and model.only_with.get(name) != "deflection"
    }


def names_to_give(model, random):
    """All that has a default or is needed, some of the rest, and one of each pair of rivals."""
    parameters = parameters_of(model)
    optional = {name for name, x in parameters.items() if x.if_absent or x.layer}
    names = {name for name in parameters if name not in optional or random.random() < 0.6}
    for name, parameter in parameters.items():
        if parameter.instead_of:
            names.discard(random.choice([name, parameter.instead_of]))
    if "thickness_1" in parameters:
        names |= {"phi", "gamma", "thickness_1", "thickness_2"}
        # OCR acts only where neither the layer nor the wall has a K0.
        if random.random() < 0.4:
            names -= {"K0", "K0_1", "K0_2", "K0_3"}
        # A given coefficient hides the method, and makes a shaken wall invalid.
        if "Ka" in parameters and random.random() < 0.65:
            names -= {name for name in parameters if name.startswith(("Ka", "Kp"))}
    if "displacement" in names:
        names |= {"displacement_active", "displacement_passive"}
    if "increment_height_ratio" in names:
        names |= {"gamma", "H"}
    return sorted(name for name in names if model.only_with.get(name, name) in names)


def outputs_of(model, walls):
    """One row a wall, with every output that these inputs allow, and the status last."""
    outputs = [name for name in model.outputs if not model.lacking(name, walls)]
    depths = {"depth_ratio": [0.05, 0.5, 1]} if "pressure" in outputs else {}
    with silently():
        result = es.evaluate(model.name, outputs=outputs, **walls, **depths)
    count = result.sizes["point"]
    return np.hstack([result[name].values.reshape(count, -1) for name in (*outputs, "status")])


def study_of(model, wall):
    with silently():
        return pointwise_study(model.name, wall)


def is_idle(name, study):
    return name in study.without_effect[study.models[0].name]


def trials(model):
    """Yield each wall, whether it has a thrust, and by name its changed value and if that acts."""
    random = np.random.default_rng(22)
    # A third layer at rest without a K0 is rare.
    for _ in range(FORMS * (3 if model.name == "layered" else 1)):
        names = names_to_give(model, random)
        # The first block of walls is as drawn, and each later one has one parameter changed.
        walls = {}
        for name in names:
            choices = np.array(values_of(model, name))
            picks = random.integers(len(choices), size=WALLS)
            blocks = [picks + (name == changed) for changed in (None, *names)]
            walls[name] = choices.take(np.concatenate(blocks), mode="wrap")
        before, *afters = outputs_of(model, walls).reshape(len(names) + 1, WALLS, -1)
        for index in range(WALLS):
            changes = {}
            for block, (name, after) in enumerate(zip(names, afters, strict=True), 1):
                is_same = np.allclose(before[index], after[index], 1e-9, 1e-9, equal_nan=True)
                changes[name] = (walls[name][block * WALLS + index].item(), not is_same)
            yield {name: walls[name][index].item() for name in names}, before[index, 0] > 0, changes


def unwarned(model, wall, study):
    """The wall's own inputs that are idle, and no default, but that no warning names."""
    text = " ".join(study.warnings)
    if " more have " in text:
        return []
    return [
        name
        for name, value in wall.items()
        if is_idle(name, study)
        and not model.parameters[name].layer
        and value not in (0, model.parameters[name].default)
        and not re.search(rf"\b{name}\b[^:.]* no effect", text)
    ]


@pytest.mark.audit
@pytest.mark.parametrize("model", [MODELS[name] for name in quick_models()], ids=quick_models())
def test_a_change_moves_an_output_or_draws_the_warning_and_never_both(model):
    """No parameter that acts is called idle, and none that is idle goes without a warning."""
    false_alarms, silent, acted = {}, {}, set()
    excused = MAY_NOT_ACT.get(model.name, {})
    for wall, has_thrust, changes in trials(model):
        study = study_of(model, wall)
        assert unwarned(model, wall, study) == [], wall
        # Without friction, much cancels that no declaration could foresee.
        is_ordinary = has_thrust and all(wall[name] for name in wall if name.startswith("phi"))
        for name, (value, acts) in changes.items():
            if acts:
                acted.add(name)
            if acts != is_idle(name, study):
                continue
            # A change may cross a threshold, as when the water table rises past the heel.
            ends_idle = is_idle(name, study_of(model, wall | {name: value}))
            if acts and ends_idle:
                false_alarms[name] = wall
            is_excused = name in excused and excused[name](wall)
            if not acts and not ends_idle and is_ordinary and not is_excused:
                silent[name] = wall
    assert false_alarms == {}
    assert silent == {}
    assert acted == parameters_of(model).keys()


def posed_problem(model, wall):
    """All that limit analysis is told of a wall, as numbers. It is too slow to solve so many."""
    numbers = model.as_numbers({name: np.asarray(value) for name, value in wall.items()})
    ground = Ground(wall_of({name: float(x) for name, x in numbers.items()}))
    levels = np.linspace(ground.bottom, 0, 200)[1:-1]
    layer = ground.layer_at(levels)
    on_wall = layer[levels > -1]
    parts = [
        [ground.force_unit, ground.lean, ground.q, ground.q_start, ground.strip_force],
        [ground.sense, wall["tolerance"], sum(ground.strip)],
        ground.height(np.linspace(0, 2, 200)),
        ground.body_force(levels).ravel(),
        ground.phi[layer],
        ground.c[layer],
        ground.ru[layer] * (levels < ground.water_level),
        [ground.delta[on_wall].mean(), ground.adhesion[on_wall].mean()],
    ]
    return np.concatenate(parts)


def test_no_input_that_changes_the_problem_of_limit_analysis_is_called_idle():
    """Its declaration is held against the problem that it poses, and not against the solution."""
    model = MODELS["limit_analysis"]
    random = np.random.default_rng(24)
    acted = set()
    idle = set()
    for _ in range(90):
        names = names_to_give(model, random)
        wall = {name: random.choice(values_of(model, name)).item() for name in names}
        study = study_of(model, wall)
        before = posed_problem(model, wall)
        for name in names:
            changed = wall | {name: next(x for x in values_of(model, name) if x != wall[name])}
            if is_idle(name, study):
                idle.add(name)
            if not np.array_equal(posed_problem(model, changed), before):
                acted.add(name)
                # A change may cross a threshold.
                assert not (is_idle(name, study) and is_idle(name, study_of(model, changed))), name
    assert acted == parameters_of(model).keys()
    assert idle >= {"bench", "strip_width", "q_setback", "pore_water", "gamma_sat", "delta_3"}


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_a_model_declares_only_its_own_parameters(model):
    assert model.matters.keys() <= model.parameters.keys()
