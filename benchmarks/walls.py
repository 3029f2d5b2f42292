"""Seeded random walls of the kind met in practice, for the benchmarks and the tests."""

import numpy as np
from plain_layers import SHAPES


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
    phi = between(28, 48)
    wall = {"phi": phi, "delta": phi * between(0, 1, 0.25), "batter": between(-20, 20, 0.4)}
    wall |= {"slope": between(-20, 20, 0.4) * (phi - 20) / 28} | shaking
    sides = {"side": random.choice(["active", "passive"], count)}
    return wall | (sides if model in ("slip_line", "stress_fan") else {})


def one_by_one(walls, count=None):
    """The first walls, each as a dict of plain values."""
    columns = [np.asarray(column)[:count].tolist() for column in walls.values()]
    return [dict(zip(walls, row, strict=True)) for row in zip(*columns, strict=True)]
