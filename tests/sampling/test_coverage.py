"""The intervals of replicates hold the true indices, and are no wider than they must be."""

import itertools

import numpy as np
import pytest

import earthsweep as es

SEEDS = 200
PAIRS = np.triu_indices(3, 1)
WALL = {"phi": (28, 40), "kh": (0, 0.25), "delta": (0, 20)}


def uniform(low, high):
    return {"distribution": "uniform", "low": low, "high": high}


def ishigami():
    """The study, and its exact S1, ST and S2."""
    define = dict.fromkeys(("a", "b", "x"), uniform(-180, 180))
    define["y"] = {"formula": "sin(a)*(1 + 0.1*(x*pi/180)**4) + 7*sin(b)**2"}
    alone = np.array([(1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0])
    joint = 0.08 * np.pi**8 / 225
    parts = [alone, alone + joint * np.array([1, 0, 1]), [0, joint, 0]]
    return {"phi": 30, "define": define, "outputs": ["y"]}, np.hstack(parts) / (alone.sum() + joint)


def wall():
    """The study, and its S1, ST and S2 by Gauss's quadrature of Mononobe and Okabe's formula."""
    nodes, weights = np.polynomial.legendre.leggauss(24)
    axes = [low + (high - low) * (nodes + 1) / 2 for low, high in WALL.values()]
    phi, kh, delta = np.meshgrid(np.radians(axes[0]), axes[1], np.radians(axes[2]), indexing="ij")
    tilt = np.arctan(kh)
    root = np.sqrt(np.sin(phi + delta) * np.sin(phi - tilt) / np.cos(delta + tilt))
    coefficient = np.cos(phi - tilt) ** 2 / (np.cos(tilt) * np.cos(delta + tilt) * (1 + root) ** 2)
    weight = np.einsum("i,j,k->ijk", weights, weights, weights) / 8
    centred = coefficient - (weight * coefficient).sum()

    def explained_by(*kept):
        others = tuple({0, 1, 2} - set(kept))
        mean = (weight * centred).sum(others, keepdims=True) / weight.sum(others, keepdims=True)
        return (weight * mean**2).sum() / (weight * centred**2).sum()

    first = [explained_by(i) for i in range(3)]
    total = [1 - explained_by(*{0, 1, 2} - {i}) for i in range(3)]
    pairs = itertools.combinations(range(3), 2)
    second = [explained_by(i, j) - first[i] - first[j] for i, j in pairs]
    study = {name: uniform(*ends) for name, ends in WALL.items()}
    return study | {"outputs": ["K"]}, np.hstack([first, total, second])


def indices_of(result, name, ending=""):
    """S1, ST and S2 side by side, with a row for each n."""
    first, total, second = (result[f"{name}_{x}{ending}"].values for x in ("S1", "ST", "S2"))
    return np.hstack([first, total, second[:, *PAIRS]])


@pytest.mark.audit
@pytest.mark.parametrize("case", [ishigami, wall])
def test_eight_replicates_cover_every_index_without_waste(case):
    study, truth = case()
    (name,) = study["outputs"]
    indices = []
    intervals = []
    for seed in range(SEEDS):
        sampling = {"method": "sobol", "n": [256, 1024, 4096], "replicates": 8, "seed": seed}
        sampling |= {"second_order": True, "keep_samples": False}
        result = es.sweep("mononobe_okabe", sampling=sampling, workers=1, progress=False, **study)
        indices.append(indices_of(result, name))
        intervals.append(indices_of(result, name, "_conf"))
    errors = np.array(indices) - truth
    coverage = (abs(errors) <= intervals).mean(0)
    # The true spread is the half-width of a 95% interval about the truth.
    widths = np.mean(intervals, 0) / (1.96 * np.sqrt((errors**2).mean(0)))
    print(f"{case.__name__}: coverage\n{coverage}\nwidth over true spread\n{widths.round(2)}")
    assert coverage.min() >= 0.9
    assert widths.max() < 1.5
