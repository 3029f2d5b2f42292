"""Users' own models, beside what their authors would write without earthsweep."""

import math
from concurrent.futures import ThreadPoolExecutor

import dask.system
import numba
import numpy as np
from measure import race, show, show_machine, verdict

import earthsweep as es

CORES = dask.system.CPU_COUNT
AXES = {
    "phi": np.linspace(25, 45, 250),
    "delta": np.linspace(0, 20, 200),
    "kh": np.linspace(0, 0.4, 200),
}
SHAPE = tuple(len(axis) for axis in AXES.values())
POINTS = math.prod(SHAPE)


def wedge(phi, delta, kh):
    """Mononobe-Okabe's active coefficient, for a vertical wall and level ground."""
    friction = np.radians(phi)
    rough = np.radians(delta)
    tilt = np.arctan(kh)
    root = np.sqrt(np.sin(friction + rough) * np.sin(friction - tilt) / np.cos(rough + tilt))
    return np.cos(friction - tilt) ** 2 / (np.cos(tilt) * np.cos(rough + tilt) * (1 + root) ** 2)


def increment(phi, delta, kh):
    """Seed and Whitman's sum, which on a grid is one addition a point: our worst case."""
    friction = np.radians(phi)
    rough = np.radians(delta)
    root = np.sqrt(np.sin(friction + rough) * np.sin(friction) / np.cos(rough))
    return np.cos(friction) ** 2 / (np.cos(rough) * (1 + root) ** 2) + 0.75 * kh


def by_hand(compiled, pool):
    """A call of three nested loops around the function, with a share of the grid for each core."""

    @numba.njit(nogil=True)
    def loops(phi, delta, kh, K):
        for i, friction in enumerate(phi):
            for j, rough in enumerate(delta):
                for k, shaking in enumerate(kh):
                    K[i, j, k] = compiled(friction, rough, shaking)

    def call():
        K = np.empty(SHAPE)
        shares = zip(np.array_split(AXES["phi"], CORES), np.array_split(K, CORES), strict=True)
        for task in [pool.submit(loops, phi, AXES["delta"], AXES["kh"], to) for phi, to in shares]:
            task.result()
        return K

    return call


def row(title, function, peer_name, peer, target):
    """Race a sweep of the function against a peer that gives the same numbers."""
    model = es.model(function)

    def ours():
        return es.sweep(model, **AXES, progress=False)

    np.testing.assert_allclose(ours().K.values[::7], peer()[::7], rtol=1e-12)
    our_seconds, peer_seconds = race(ours, peer)
    ratio = peer_seconds / our_seconds
    nanoseconds = f"{our_seconds / POINTS * 1e9:.1f}"
    return [
        title,
        peer_name,
        nanoseconds,
        f"{ratio:.2f}",
        f"{target:g}, {verdict(ratio >= target)}",
    ]


def main():
    show_machine()
    grid = np.ix_(*AXES.values())
    rows = []
    with ThreadPoolExecutor(CORES) as pool:
        for function in (wedge, increment):
            name = function.__name__
            # Inlined, so that the peer too can move steady terms out of its inner loop.
            compiled = numba.njit(forceinline=True)(function)
            loop = by_hand(compiled, pool)
            rows.append(row(f"{name}, compiled", compiled, "A numba loop", loop, 0.8))
            rows.append(
                row(f"{name}, NumPy", function, "A broadcast call", lambda f=function: f(*grid), 1)
            )
    header = ["Function", "Peer", "Ours, ns a point", "Times as fast", "Target"]
    show(f"{POINTS:,} points on {CORES} cores", header, rows)


if __name__ == "__main__":
    main()
