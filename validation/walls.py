"""Seeded random walls, and grids, for the benchmarks and the tests."""

import math

import numpy as np
from plain_layers import SHAPES

GRID = {
    "phi": np.linspace(25, 45, 21),
    "delta": np.linspace(0, 20, 15),
    "batter": np.linspace(-10, 10, 15),
    "slope": np.linspace(0, 10, 15),
    "kh": np.linspace(0, 0.2, 15),
    "kv": np.linspace(-0.1, 0.1, 11),
}
SHORT_AXES = GRID | {"phi": np.linspace(25, 45, 101), "delta": np.linspace(0, 20, 41)}
SHORT_AXES |= {"kh": [0, 0.1, 0.15, 0.2], "kv": [-0.1, 0, 0.1]}
# Where a range is open, it is drawn evenly in the logarithm between these.
OPEN = {"gamma": (5, 30), "H": (0.2, 50), "c": (0.05, 500), "q": (0.1, 500), "sigma_t": (0.2, 500)}
OPEN |= {"spacing": (0.2, 10), "pile_width": (0.2, 3), "displacement_ratio": (0.01, 10)}
OPEN |= {"layers": (10, 2000), "gamma_sat": (9, 30), "gamma_water": (9, 11)}
OPEN |= dict.fromkeys(("strip_load", "line_load", "point_load"), (0.1, 500))
OPEN |= {"Ka": (0.05, 2), "Kp": (0.5, 30), "excavation": (0.02, 20)}
OPEN |= dict.fromkeys(("friction_factor", "cohesion_factor", "undrained_factor"), (1, 10))
# Most walls have the default of each of these, since together they would leave few cases to solve.
OF_A_DESIGN = ("excavation", "minimum_pressure_ratio", "friction_factor", "cohesion_factor")
OF_A_DESIGN += ("undrained_factor",)
SHARE_AT_DEFAULT = 0.75
# Where given, these would hide a method's own coefficient or height.
OVERRIDING = ("Ka", "Kp", "increment_height_ratio")


def typical_walls(model, count, seed=0):
    """Arrays of inputs for `evaluate`."""
    random = np.random.default_rng(seed)

    def between(low, high, zeros=0.0):
        return random.uniform(low, high, count) * (random.random(count) >= zeros)

    size = {"gamma": between(16, 22), "H": between(3, 12)}
    shaking = {"kh": between(0, 0.3, 0.4), "kv": between(-0.15, 0.15, 0.4)}
    if model == "lagging_wedge":
        soil = {"phi": between(20, 38), "c": between(0, 5, 0.3)}
        return soil | size | {"spacing": between(0.7, 3)} | shaking
    if model == "nonlinear_upper_bound":
        soil = {"c": between(8, 30), "sigma_t": between(7, 45), "m": 1 + between(0, 1.4, 0.15)}
        soil["eta"] = 1 - between(0, 0.4, 0.5)
        wall = {
            "q": between(0, 30, 0.3),
            "delta": between(0, 20, 0.3),
            "batter": between(-20, 20, 0.4),
        }
        return soil | size | wall | shaking
    if model == "micro_layer":
        phi, c = between(10, 38), between(0, 25, 0.4)
        wall = {"delta": phi * between(0, 0.7, 0.3), "adhesion": c * between(0, 0.6, 0.3)}
        wall |= {"q": between(0, 30, 0.3), "batter": between(0, 17, 0.5)}
        wall |= {
            "displacement_ratio": 1 - between(0, 1, 0.4),
            "shape": random.choice([*SHAPES], count),
        }
        return {"phi": phi, "c": c} | size | wall
    if model == "characteristics":
        phi, unit = between(15, 50, 0.15), size["gamma"] * size["H"]
        c, kh = unit * np.where(phi > 0, between(0, 0.4), between(0.05, 1)), between(0, 0.5, 0.3)
        wall = {"side": random.choice(["active", "passive"], count), "phi": phi, "c": c}
        wall |= {"delta": phi * between(0, 1, 0.2), "adhesion": c * between(0, 1, 0.3)}
        wall |= {"q": unit * between(0, 0.5, 0.4), "batter": between(-20, 20, 0.4)}
        return (
            wall
            | size
            | {"slope": between(-25, 25, 0.4), "kh": kh, "kv": kh * between(-0.5, 0.5, 0.4)}
        )
    if model == "layered":
        wall = {"side": random.choice(["active", "passive", "at_rest"], count), "H": size["H"]}
        wall |= {"delta_ratio": between(0, 0.7, 0.3), "q": between(0, 30, 0.3)}
        wall |= {"water_depth": between(0, 12), "kh": between(0, 0.15, 0.4)}
        wall |= {"thickness_1": between(0.5, 3), "thickness_2": between(0.5, 3)}
        for i in (1, 2, 3):
            wall |= {f"phi_{i}": between(20, 40), f"c_{i}": between(0, 15, 0.5)}
            wall[f"gamma_{i}"] = between(16, 22)
        return wall
    if model == "trial_wedge":
        phi, c = between(20, 40), between(0, 15, 0.4)
        wall = {"phi": phi, "c": c, "delta": phi * between(0, 0.7, 0.3)}
        wall |= {"adhesion": c * between(0, 0.6, 0.3), "batter": between(-15, 15, 0.4)}
        wall |= {"bench": between(0, 4, 0.4), "slope": between(-25, 25, 0.2)}
        wall |= {"slope_height": between(0.5, 5), "strip_width": between(0.5, 4)}
        for load in ("q", "strip_load", "line_load"):
            wall[load] = between(0, 50, 0.4)
            wall[load.replace("_load", "") + "_setback"] = between(0.1, 6, 0.5 * (load == "q"))
        wall |= {
            "water_depth": between(0, 12),
            "gamma_sat": np.maximum(between(19, 23), size["gamma"]),
        }
        for name, words in (
            ("side", ["active", "active", "passive"]),
            ("crack", ["none", "dry", "water"]),
            ("pore_water", ["restrained", "free"]),
        ):
            wall[name] = random.choice(words, count)
        return wall | size | shaking | {"kh": between(0, 0.15, 0.4), "ru": between(0, 0.3, 0.6)}
    phi = between(28, 48)
    wall = {"phi": phi, "delta": phi * between(0, 1, 0.25), "batter": between(-20, 20, 0.4)}
    wall |= {"slope": between(-20, 20, 0.4) * (phi - 20) / 28} | shaking
    sides = {"side": random.choice(["active", "passive"], count)}
    return wall | (sides if model in ("slip_line", "stress_fan") else {})


def _over_its_range(parameter, bare, count, random):
    """Values over all of a number's range, with its ends and its default among them."""
    if bare in OPEN or parameter.high == math.inf:
        values = np.exp(random.uniform(*np.log(OPEN.get(bare, (0.1, 10))), count))
    else:
        # Strong shaking mostly slides the ground, which would leave few cases to search.
        share = random.random(count) ** (4 if bare == "kh" else 1)
        values = parameter.low + (parameter.high - parameter.low) * share
    for special in (parameter.low, parameter.high, parameter.default):
        if special is not None and math.isfinite(special) and parameter.allows(special, special):
            values[random.random(count) < (0.002 if special == 2000 else 0.1)] = special
    if bare in OF_A_DESIGN:
        values[random.random(count) < SHARE_AT_DEFAULT] = parameter.default
    return values.round() if parameter.whole else values


def wide_walls(model, count, seed=0, overriding=False):
    """Inputs over all the ranges that a model declares, ends included. A wall has three layers.

    Only with ``overriding`` does a real wall have the inputs that replace a part of its method.
    """
    random, cases = np.random.default_rng(seed), {}
    # With a stream of their own, these leave the other inputs the same whether or not they exist.
    apart = np.random.default_rng([seed, 1])
    is_real_wall = "water_depth" in model.parameters
    skipped = {"displacement", "kv_ratio", "slope_length", "thickness_3", *model.only_with}
    skipped |= {name for name in model.parameters if name.startswith("gamma_sub")}
    if "thickness_1" in model.parameters:
        skipped |= {"delta", "adhesion", "delta_1", "delta_2", "delta_3"}
    skipped |= {
        p.instead_of for p in model.parameters.values() if p.ratio_to and p.name != "kv_ratio"
    }
    for name, parameter in model.parameters.items():
        # The first release, which a benchmark runs, has no layers.
        layer = getattr(parameter, "layer", 0)
        if name in skipped or layer > 3:
            continue
        if not parameter.is_number:
            cases[name] = random.choice(parameter.words or [True, False], count)
            continue
        bare = name.rpartition("_")[0] if layer else name
        is_overriding = is_real_wall and bare in OVERRIDING
        if is_overriding and not overriding:
            continue
        stream = apart if is_overriding or bare in OF_A_DESIGN else random
        cases[name] = _over_its_range(parameter, bare, count, stream)
    if "Ka" in cases:
        # A given coefficient cannot be shaken.
        cases["kh"] *= apart.random(count) < 0.3
    if model.name == "characteristics":
        cases["adhesion_ratio"] *= (cases["delta_ratio"] >= 0) | (random.random(count) < 0.1)
    if "mechanism" in cases:
        # Rankine's state is for a smooth, vertical, static wall, which chance would seldom give.
        is_rankines = (cases["mechanism"] == "rankine") & (random.random(count) < 0.9)
        for name in ("delta", "batter", "kh", "kv"):
            cases[name][is_rankines] = 0
    if "slope" in cases:
        weakest = np.min([x for name, x in cases.items() if name.startswith("phi")], axis=0)
        on_limit = random.choice([-1, 1], count) * weakest
        gentle = cases["slope"] * weakest / 60
        cases["slope"] = np.choose(
            random.choice(3, count, p=[0.3, 0.1, 0.6]), [cases["slope"], on_limit, gentle]
        )
    return cases


def one_by_one(walls, count=None):
    """The first walls, each as a dict of plain values."""
    columns = [np.asarray(column)[:count].tolist() for column in walls.values()]
    return [dict(zip(walls, row, strict=True)) for row in zip(*columns, strict=True)]
