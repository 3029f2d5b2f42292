"""A lanewise function that is compiled must give what it gives on NumPy's arrays."""

import operator
import os
import subprocess
import sys
from typing import NamedTuple

import numba
import numpy as np
import pytest
from helpers import ROOT
from hypothesis import given
from hypothesis import strategies as st

from earthsweep.kernels.machinery import lanes
from earthsweep.kernels.machinery.lanes import LANES, Lanes, Rotors, pair, some, spread, where
from earthsweep.kernels.machinery.lanewise import lanewise
from earthsweep.kernels.machinery.packs import enqueue, load, pack, pick, rows_for, store
from earthsweep.kernels.machinery.tiles import WIDTH, tile_kernel
from earthsweep.models.kernel_call import call

SPECIAL = np.array([-np.inf, -2.5, -1, -0.0, 0, 0.5, 1, 1.5, 3e7, np.inf, np.nan])
COMPARISONS = (operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne)
# Each of these is rounded once, so its bits are NumPy's.
EXACT = {name: getattr(operator, name) for name in ("add", "sub", "mul", "truediv")}
EXACT |= {f.__name__: lambda x, y, f=f: where(f(x, y), 1, 0) for f in COMPARISONS}
EXACT |= {name: getattr(lanes, name) for name in ("minimum", "maximum", "copysign")}
EXACT |= {
    "negated": lambda x, y: -abs(x),
    "reflected": lambda x, y: (3 - x) / (2 / y),
    "masks": lambda x, y: where(~(x < 0.5) & (y > 0) | (x == 1) & True, x, y),
    "roots": lambda x, y: lanes.sqrt(x) + lanes.floor(y),
    "nearest": lambda x, y: lanes.nearest_whole(x),
    "tuples": lambda x, y: where(x < y, (1.0, (x, 2.0)), (y, (y, x)))[1][0],
}
ROUNDED = {
    "fused": lambda x, y: 2 - x * y + (x * x - 3 * y) * 0.5 - -(x * y),
    "bits": lambda x, y: lanes.two_to(lanes.floor(10 * x)) + lanes.exponent_of(abs(y)),
    "product": lambda x, y: ((pair(x, y) * pair(y, 2.0).conjugate() + 1j) * x - pair(y, x)).imag,
    "mixed": lambda x, y: (1 - y * (2j - pair(x, y)) * (1 + 1j) + (x + 1j)).real,
    "chosen": lambda x, y: where(x > y, -pair(x, y), 3j).imag,
}


@lanewise
def apply_all(tile, at):
    for name, expression in (EXACT | ROUNDED).items():
        getattr(tile, name)[at] = expression(tile.x[at], tile.y[at])


@tile_kernel(numbers="x y", outputs=" ".join([*EXACT, *ROUNDED, "in_numba"]))
def expressions(tile, count):
    for start in range(0, count, LANES):
        at = pack(start, count)
        apply_all(tile, at)
        x, y = tile.x[at], tile.y[at]
        x -= 1
        tile.in_numba[at] = where((x < y) | ~(2.0 >= y), -x / y, abs(pair(x, y).imag) * 3)
    return count


@pytest.mark.parametrize("name", EXACT)
def test_the_bits_of_numpy_even_for_nan_and_infinity(name):
    x, y = np.meshgrid(SPECIAL, SPECIAL)
    with np.errstate(all="ignore"):
        expected = EXACT[name](x, y)
    np.testing.assert_array_equal(call(expressions, {"x": x, "y": y}, [name])[name], expected)


@pytest.mark.parametrize("name", ROUNDED)
def test_the_values_of_numpy(name):
    x, y = np.random.default_rng(0).uniform(-2, 2, (2, 1000))
    ours = call(expressions, {"x": x, "y": y}, [name])[name]
    np.testing.assert_allclose(ours, ROUNDED[name](x, y), rtol=1e-15, atol=1e-14)


def test_operators_mean_the_same_in_a_loop():
    x, y = np.random.default_rng(0).uniform(-3, 3, (2, 1000))
    expected = np.where((x - 1 < y) | (y > 2), -(x - 1) / y, abs(y) * 3)
    np.testing.assert_array_equal(
        call(expressions, {"x": x, "y": y}, ["in_numba"])["in_numba"], expected
    )


@lanewise
def branching(x):
    return x if x > 0 else -x


@pytest.mark.parametrize(
    ("loop", "message"),
    [(lambda x: 1 if spread(x) > 0 else 0, "bool"), (lambda x: some(branching(x) > 0), "where")],
)
def test_a_branch_on_lanes_does_not_compile(loop, message):
    with pytest.raises((numba.TypingError, TypeError), match=message):
        numba.njit(loop)(1.0)


class Walk(NamedTuple):
    left: Lanes
    visited: Rotors


@tile_kernel(
    numbers="steps", outputs="taken", scratch={"walks": (rows_for(Walk), WIDTH)}, queues="queue"
)
def count_down(tile, count):
    """Each point is picked once for each of its steps, and no lane's repeat counts."""
    queued = 0
    for start in range(0, count, LANES):
        at = pack(start, count)
        store(tile.walks, at, Walk(tile.steps[at], pair(0.0, 0.0)))
        queued = enqueue(tile.queue, queued, at, tile.steps[at] > 0)
    while queued:
        kept = 0
        for start in range(0, queued, LANES):
            picked = pick(tile.queue, start, queued)
            walk = load(Walk, tile.walks, picked)
            store(tile.walks, picked, Walk(walk.left - 1, walk.visited + pair(0.0, 1.0)))
            kept = enqueue(tile.queue, kept, picked, walk.left > 1)
        queued = kept
    for start in range(0, count, LANES):
        at = pack(start, count)
        tile.taken[at] = load(Walk, tile.walks, at).visited.imag
    return count


@given(st.integers(1, 2 * WIDTH + 1), st.integers(0, 9))
def test_a_queue_steps_each_point_as_often_as_it_asks(count, seed):
    steps = np.random.default_rng(seed).integers(0, 9, count) ** 2
    np.testing.assert_array_equal(call(count_down, {"steps": steps}, ["taken"])["taken"], steps)


@pytest.mark.audit
def test_a_processor_without_avx2_or_fused_products():
    generic = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    tests = ["kernels/machinery", "kernels/test_reference_cases.py", "engine/test_sweeps.py"]
    line = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider"]
    line += ["-m", "not slow and not audit"]
    # The net is slow to compile. The cache does not depend on the processor.
    line += ["-k", "not characteristics and not numba_internals"]
    done = subprocess.run(
        [*line, *tests], cwd=ROOT / "tests", env=generic, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout
