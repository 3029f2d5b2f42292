"""A model as a function, beside `evaluate` of release 0.2.0 and beside the formula in NumPy.

The release is installed from the git history and runs in its own process. All take turns, on one
core, and a figure is the least CPU time of fifteen, because other work can only add to it.
"""

import functools
import os
import subprocess
import sys
import tempfile
import time
import timeit

import _validation  # noqa: F401
import numpy as np
import plain
from measure import install_release, show, show_machine, verdict
from walls import typical_walls

import earthsweep as es

RELEASE = "f43fd04"
TURNS = 15
WALLS = {
    "mononobe_okabe": {
        "phi": 32.0,
        "delta": 16.0,
        "batter": 5.0,
        "slope": 8.0,
        "kh": 0.1,
        "kv": 0.05,
    },
    "log_spiral": {"phi": 32.0, "delta": 16.0, "kh": 0.1},
    "layered": {"H": 6.0, "gamma": 19.0, "water_depth": 3.0, "thickness_1": 2.0, "thickness_2": 2.0}
    | {"phi_1": 30.0, "phi_2": 26.0, "c_2": 5.0, "phi_3": 36.0},
}
ONE_WALL_TARGETS = {"mononobe_okabe": 30}
COUNTS = (1, 100, 500, 2000, 10_000, 100_000, 1_000_000)
FEWEST_WITH_TARGET = 2000


def microseconds(call, repeats):
    return 1e6 * timeit.timeit(call, timer=time.process_time, number=repeats) / repeats


def serve():
    """Time `evaluate` on the wall of each model that is named on standard input."""
    for line in sys.stdin:
        model = line.strip()
        call = functools.partial(es.evaluate, model, outputs=["K"], **WALLS[model])
        print(microseconds(call, 10), flush=True)


def asked(process, model):
    print(model, file=process.stdin, flush=True)
    return float(process.stdout.readline())


def one_wall_rows(released_environment):
    """Yield each model's times for one wall: of both versions of `evaluate`, and as a function."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    line = [sys.executable, __file__, "serve"]
    with (
        subprocess.Popen(line, env=released_environment, **pipes) as released,
        subprocess.Popen(line, env=os.environ, **pipes) as today,
    ):
        for model, wall in WALLS.items():
            call = functools.partial(es.function(model), **wall)
            turns = [
                (asked(released, model), asked(today, model), microseconds(call, 100))
                for _ in range(TURNS)
            ]
            before, now, ours = np.min(turns, axis=0)
            target = ONE_WALL_TARGETS.get(model)
            goal = f"{target}: {verdict(before / ours >= target)}" if target else ""
            yield [
                model,
                f"{before:,.0f}",
                f"{now:,.0f}",
                f"{ours:.1f}",
                f"{before / ours:.1f}",
                goal,
            ]


def many_walls_rows():
    function = es.function("mononobe_okabe")
    for count in COUNTS:
        walls = typical_walls("mononobe_okabe", count)
        calls = [functools.partial(each, **walls) for each in (function, plain.mononobe_okabe)]
        np.testing.assert_allclose(calls[0](), calls[1](), rtol=1e-11)
        repeats = max(1, 20_000 // (count + 500))
        turns = [[microseconds(call, repeats) for call in calls] for _ in range(TURNS)]
        ours, theirs = np.min(turns, axis=0)
        goal = f"1: {verdict(ours <= theirs)}" if count >= FEWEST_WITH_TARGET else ""
        yield [f"{count:,}", f"{ours:,.0f}", f"{theirs:,.0f}", f"{theirs / ours:.2f}", goal]


def main():
    show_machine()
    with tempfile.TemporaryDirectory() as scratch:
        rows = [*one_wall_rows(install_release(scratch, RELEASE))]
    header = ["model", "0.2.0's evaluate", "evaluate", "function", "times as fast", "target"]
    show("One wall, in microseconds", header, rows)
    header = ["walls", "function", "NumPy", "times as fast", "target"]
    show("Arrays of mononobe_okabe's walls, in microseconds", header, [*many_walls_rows()])


if __name__ == "__main__":
    if sys.argv[1:] == ["serve"]:
        serve()
    else:
        main()
