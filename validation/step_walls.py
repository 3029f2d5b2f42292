"""The base walls that `steps.py` sweeps from, and how far it sweeps each input."""

import numpy as np

# For each input: the range of a base wall, the share of base walls that have 0 instead (or the
# default, if that is not 0), and the range of the sweep. The model's own range cuts both.
_RANGES = {
    "phi": ((18, 42), 0.08, (0, 50)),
    "c": ((1, 30), 0.25, (0, 80)),
    "gamma": ((16, 20), 0, (12, 24)),
    "gamma_sat": ((20, 22), 0, (16, 25)),
    "gamma_sub": ((10, 12), 0, (6, 15)),
    "gamma_water": ((9.5, 10.5), 0.8, (9, 11)),
    "H": ((2.5, 9), 0, (0.5, 15)),
    "thickness": ((0.5, 3), 0, (0.001, 8)),
    "delta": ((0, 18), 0.4, (-30, 40)),
    "delta_ratio": ((0, 0.8), 0.3, (-1, 1)),
    "adhesion": ((0, 4), 0.7, (0, 30)),
    "adhesion_ratio": ((0, 0.8), 0.5, (0, 1)),
    "batter": ((-15, 15), 0.4, (-30, 30)),
    "slope": ((-18, 18), 0.5, (-35, 35)),
    "bench": ((0, 4), 0.5, (0, 12)),
    "slope_height": ((0.5, 4), 0, (0, 10)),
    "slope_length": ((1, 8), 0, (0, 20)),
    "kh": ((0, 0.25), 0.6, (0, 0.6)),
    "kv": ((-0.1, 0.1), 0.7, (-0.4, 0.4)),
    "kv_ratio": ((-0.6, 0.6), 0.3, (-1, 1)),
    "q": ((0, 50), 0.4, (0, 150)),
    "q_setback": ((0, 4), 0.6, (0, 12)),
    "strip_load": ((10, 150), 0.6, (0, 300)),
    "strip_setback": ((0, 4), 0.15, (0, 12)),
    "strip_width": ((0.5, 3), 0, (0, 8)),
    "line_load": ((10, 100), 0.7, (0, 200)),
    "line_setback": ((0.1, 4), 0, (0, 12)),
    "point_load": ((10, 200), 0.7, (0, 400)),
    "point_setback": ((0.1, 4), 0, (0, 12)),
    "wall_factor": ((1, 2), 0.5, (1, 2)),
    "water_depth": ((0, 7), 0.1, (0, 12)),
    "ru": ((0, 0.3), 0.8, (0, 0.9)),
    "OCR": ((1, 4), 0.5, (1, 30)),
    "ocr_exponent": ((0.3, 0.6), 0, (0, 1)),
    "K0": ((0.4, 0.9), 0, (0.1, 3)),
    "nu": ((0.2, 0.45), 0, (0, 0.5)),
    "backfill_length": ((3, 40), 0, (0.5, 80)),
    "increment_height_ratio": ((0.3, 0.7), 0, (0, 1)),
    "R": ((-1, 3), 0, (-1, 3)),
    "displacement": ((-0.02, 0.1), 0, (-0.1, 0.5)),
    "displacement_active": ((0.005, 0.03), 0, (0.001, 0.1)),
    "displacement_passive": ((0.1, 0.4), 0, (0.01, 1)),
    "active_exponent": ((0.2, 1), 0.5, (0.1, 1)),
    "passive_shape": ((0.01, 0.2), 0.5, (0.001, 1)),
    "compaction": ((1, 1.5), 0.5, (1, 1.5)),
    **dict.fromkeys(("k1", "k2", "m1", "m2"), ((0.5, 2), 0.5, (0.2, 4))),
    "b": ((0, 1), 0.3, (0, 1)),
    "spacing": ((1.2, 3.5), 0, (0.3, 8)),
    "pile_width": ((0.3, 1), 0, (0.1, 2)),
    "trial_angle": ((35, 75), 0, (1, 90)),
    "sigma_t": ((7, 45), 0, (1, 80)),
    "m": ((1, 2.4), 0, (1, 4)),
    "eta": ((0.6, 1), 0.5, (0.2, 1)),
    "displacement_ratio": ((0, 1.5), 0.4, (0, 3)),
    "failure_ratio": ((0.7, 0.99), 0.5, (0.3, 1)),
    "roughness_cap": ((0.4, 0.9), 0.5, (0, 0.9)),
    "Ka": ((0.2, 0.6), 0, (0.05, 1.5)),
    "Kp": ((2, 6), 0, (0.5, 12)),
    "excavation": ((0, 4), 0.3, (0, 12)),
    # 0 stands for no minimum, and any other forbids the tension that crack = "none" counts.
    "minimum_pressure_ratio": ((0.01, 0.35), 0, (0.001, 1)),
    "friction_factor": ((1, 1.4), 0.3, (1, 2)),
    "cohesion_factor": ((1, 1.6), 0.3, (1, 2)),
    "undrained_factor": ((1, 1.6), 0.3, (1, 2)),
}
# Walls that once had a step, or that the drawn ones leave out.
KNOWN = {
    "trial_wedge": [
        {"phi": 30, "c": 15, "gamma": 18, "H": 4, "batter": 5, "line_load": 50, "line_setback": 1},
        {"phi": 30, "c": 20, "gamma": 18, "H": 5, "q": 40, "q_setback": 0, "crack": "water"},
    ],
    "micro_layer": [
        {"phi": 32, "c": 17, "gamma": 18, "H": 3, "q": 30, "batter": 10}
        | {"shape": "bulge", "tension": "crack"},
    ],
    "nonlinear_upper_bound": [
        {"c": c, "sigma_t": sigma_t, "m": m, "eta": 1, "gamma": 19, "H": 12, "q": 10}
        | {"mechanism": "rankine"}
        for c, sigma_t, m in ((10, 30, 1.4), (15, 5, 2), (25, 5, 3.5))
    ],
    "layered": [
        {"phi": 30, "c": 35, "delta": 20, "gamma": 18, "H": 3, "crack": "none"}
        | {"strip_load": 100, "strip_setback": 1, "strip_width": 2},
        {"H": 4, "c": 13, "gamma": 18, "thickness_1": 2.5, "phi_1": 30, "phi_2": 40}
        | {"crack": "water"},
    ],
}
# A propped wall's depths and movements, in m. It is shared by all the walls of its family.
DEFLECTION = ([0, 1, 2.5, 4, 6, 9, 15], [0.006, 0.002, 0.012, 0.005, 0.02, 0.008, 0])
_WATER = {"water_depth", "gamma_sat", "gamma_water", "pore_water", "ru"}
_OF_A_LAYER = ("phi", "c", "gamma", "gamma_sat", "delta", "OCR", "K0", "ru")
# A real wall has these only in families of their own, so that its plain method is swept too.
_OF_A_DESIGN = {"excavation", "minimum_pressure_ratio", "increment_height_ratio", "friction_factor"}
_OF_A_DESIGN |= {"cohesion_factor", "undrained_factor"}
_GIVEN = ["Ka", "Kp"]


def _bare(parameter):
    """A parameter's name, less the number of its layer."""
    return parameter.name.rpartition("_")[0] if parameter.layer else parameter.name


def _within(parameter, low, high):
    """The part of a range that a parameter allows."""
    least = parameter.low + (1e-6 if parameter.above_low else 0)
    greatest = parameter.high - (1e-6 if parameter.below_high else 0)
    return max(low, least), min(high, greatest)


def swept_range(parameter):
    """The two ends of a parameter's sweep."""
    return _within(parameter, *_RANGES[_bare(parameter)][2])


def _drawn(parameter, count, random):
    """A parameter's values in ``count`` base walls."""
    if parameter.name == "side":
        # Cracks, and so most steps, are on the active side.
        return random.choice([*parameter.words, "active"], count)
    if parameter.name == "mechanism":
        # Few drawn walls are smooth, vertical and static, as "rankine" needs.
        return random.choice(["rotation", "translation"], count)
    if not parameter.is_number:
        return random.choice(parameter.words or [True, False], count)
    if parameter.whole:
        return np.full(count, parameter.default)
    drawn, share, _ = _RANGES[_bare(parameter)]
    values = random.uniform(*_within(parameter, *drawn), count).round(3)
    plain = parameter.default or 0.0
    if parameter.allows(plain, plain):
        values[random.random(count) < share] = plain
    return values


def families(model):
    """Lists of inputs that can be given together. Between them they have every input."""
    parameters = [p for p in model.parameters.values() if not p.layer]
    of_a_table = [name for name, other in model.only_with.items() if other == "deflection"]
    parameters = [p for p in parameters if p.name not in of_a_table]
    of_a_design = []
    if "friction_factor" in model.parameters:
        of_a_design = [p.name for p in parameters if p.name in _OF_A_DESIGN]
        parameters = [p for p in parameters if p.name not in (*of_a_design, *_GIVEN)]
    direct = [p.name for p in parameters if not p.instead_of and p.name not in model.only_with]
    replaced = {p.instead_of for p in parameters}
    others = [p.name for p in parameters if p.name not in replaced]
    rare = {"K0", "ocr_exponent", "backfill_length", "slope_height", "trial_angle"}
    plain = [name for name in direct if name not in rare | _WATER]
    found = [plain, [name for name in direct if name != "K0"]]
    found.append([name for name in others if name != "ocr_exponent"])
    if of_a_table:
        found.append([name for name in plain if name not in model.deflection_replaces] + of_a_table)
    if "thickness_1" in model.parameters:
        for base, layers, own in ((plain, 2, 3), (found[1], 3, 5), (found[1], 2, 8)):
            names = [name for name in base if name not in _OF_A_LAYER[:own]]
            names += [f"thickness_{i}" for i in range(1, layers)]
            names += [f"{name}_{i}" for name in _OF_A_LAYER[:own] for i in range(1, layers + 1)]
            found.append(names)
        found.append([name.replace("gamma_sat", "gamma_sub") for name in names])
    if of_a_design:
        found.append(found[1] + of_a_design)
    if "Ka" in model.parameters:
        static = [name for name in found[1] if name != "kh"]
        own = [f"{name}_{i}" for name in _GIVEN for i in (1, 2)]
        found.append([*static, *_GIVEN, "excavation"])
        found.append([*static, "thickness_1", *own, "minimum_pressure_ratio"])
    return found


def base_walls(model, count, seed=0):
    """A model's known walls, then ``count`` walls of each family as a dict of arrays."""
    random = np.random.default_rng(seed)
    drawn = [
        {name: _drawn(model.parameters[name], count, random) for name in names}
        for names in families(model)
    ]
    if model.deflection_replaces:
        drawn[-1]["deflection"] = DEFLECTION
    return KNOWN.get(model.name, []) + drawn
