"""The slow kernels, today beside commit f43fd04, with the widest instructions and with AVX2.

This run installs that commit from the git history. Each version runs in its own process, on one
worker, and the two take turns. A figure is the least CPU time of several turns. Name a model on the
command line to run its rows alone.
"""

import json
import os
import platform
import subprocess
import sys
import tempfile
import time

import _validation  # noqa: F401
import numpy as np
from measure import install_release, show, show_machine, verdict
from walls import typical_walls, wide_walls

BEFORE = "f43fd04"
TURNS = 5
MOST_COMPILING = 2
# The width of the lanes follows the features, not the name.
AVX2 = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx,+avx2,+fma,+bmi,+bmi2,+sse4.1,+sse4.2,+popcnt",
}
# Each model's rows, and how many times as fast each is to be.
TARGETS = {
    "characteristics": {
        "ordinary, active": 2.5,
        "ordinary, passive": 2.5,
        "the whole range": 1,
        "one wall": 1,
    },
    "trial_wedge": {
        "water and cohesion, active": 2,
        "water and cohesion, passive": 2,
        "under a slope, active": 2,
        "under a slope, passive": 2,
        "every feature, active": 2,
    },
}
OUTPUTS = {"characteristics": ["K"], "trial_wedge": ["thrust", "thrust_height"]}
NET_COUNT = 8_000
WEDGE_COUNT = 30_000
# The ranges that the inputs of `trial_wedge` are drawn from.
WET = {"phi": (20, 40), "delta_ratio": (0, 0.5), "c": (2, 15), "gamma": (17, 20), "H": (4, 10)}
WET |= {"water_depth": (0.5, 4), "q": (0, 20), "kh": (0, 0.15)}
SLOPING = WET | {"slope": (0, 12), "slope_height": (1, 3)}
LOADED = SLOPING | {"batter": (-5, 10), "adhesion_ratio": (0, 0.5), "bench": (0, 2)}
LOADED |= {"q_setback": (0, 2), "line_load": (10, 50), "line_setback": (1, 5)}
LOADED |= {"strip_load": (10, 50), "strip_setback": (0.5, 3), "strip_width": (1, 3)}
WEDGES = {"water and cohesion": WET, "under a slope": SLOPING, "every feature": LOADED}


def walls_of(model, row):
    """The inputs of one row of the table."""
    from earthsweep.models.catalogue import MODELS

    kind, _, side = row.partition(", ")
    if kind == "ordinary":
        return typical_walls(model, NET_COUNT) | {"side": side}
    if kind == "the whole range":
        return wide_walls(MODELS[model], NET_COUNT // 2)
    if kind == "one wall":
        return {"phi": 30, "delta": 15, "c": 5, "q": 10, "gamma": 18, "H": 5, "kh": 0.1}
    random = np.random.default_rng(0)
    walls = {name: random.uniform(*ends, WEDGE_COUNT) for name, ends in WEDGES[kind].items()}
    if kind == "every feature":
        walls |= {"kv_ratio": 0.5, "crack": "water"}
    return walls | {"gamma_sat": 21, "side": side}


def timed(model, walls, outputs):
    """The CPU time of one call, in seconds, and its number of points."""
    import earthsweep as es

    start = time.process_time()
    result = es.evaluate(model, **walls, outputs=outputs, workers=1, progress=False)
    return time.process_time() - start, result.status.size


def serve():
    """Answer each request on standard input: seconds of compiling, or microseconds a wall."""
    # This compiles the driver, which all models share.
    timed("mononobe_okabe", {"phi": 30}, ["K"])
    for line in sys.stdin:
        model, row = json.loads(line)
        walls = walls_of(model, row or next(iter(TARGETS[model])))
        if row is None:
            first = {name: np.ravel(values)[0].item() for name, values in walls.items()}
            print(timed(model, first, OUTPUTS[model])[0], flush=True)
            continue
        calls = 20 if row == "one wall" else 1
        seconds, points = min(timed(model, walls, OUTPUTS[model]) for _ in range(calls))
        print(1e6 * seconds / points, flush=True)


def ask(process, model, row):
    """Send a process a request. A row of None asks for the model's first call."""
    print(json.dumps([model, row]), file=process.stdin, flush=True)


def least_times(processes, model, row):
    """Each process's least time a wall."""
    times = {process: [] for process in processes}
    for process in processes * TURNS:
        ask(process, model, row)
        times[process].append(float(process.stdout.readline()))
    return [min(each) for each in times.values()]


def compare(title, environments, models):
    """Show the times a wall and of compiling, in the earlier version's environment and today's."""
    line = [sys.executable, "-W", "ignore", __file__, "serve"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    speeds = []
    compiling = []
    with (
        subprocess.Popen(line, env=environments[0], **pipes) as released,
        subprocess.Popen(line, env=environments[1], **pipes) as today,
    ):
        processes = [released, today]
        for model in models:
            for process in processes:
                ask(process, model, None)
            before, now = (float(process.stdout.readline()) for process in processes)
            goal = f"at most {MOST_COMPILING}: {verdict(now <= MOST_COMPILING * before)}"
            compiling.append([model, f"{before:.1f}", f"{now:.1f}", f"{now / before:.2f}", goal])
            for row, target in TARGETS[model].items():
                before, now = least_times(processes, model, row)
                goal = f"{target}: {verdict(before >= target * now)}"
                figures = [f"{before:,.2f}", f"{now:,.2f}", f"{before / now:.2f}"]
                speeds.append([model, row, *figures, goal])
    header = ["model", "walls", f"{BEFORE}, us", "today, us", "times as fast", "target"]
    show(f"Time a wall, with {title}", header, speeds)
    header = ["model", f"{BEFORE}, s", "today, s", "times as long", "target"]
    show(f"Compiling, with {title}", header, compiling)


def main(models):
    for model in models:
        if model not in TARGETS:
            raise SystemExit(f"There are no rows for {model}. Choose from {', '.join(TARGETS)}.")
    show_machine()
    processors = {"the widest instructions": {}}
    if platform.machine() in ("x86_64", "AMD64"):
        processors["AVX2"] = AVX2
    with tempfile.TemporaryDirectory() as scratch:
        versions = [install_release(scratch, BEFORE), dict(os.environ)]
        for title, settings in processors.items():
            # An empty cache makes each version compile.
            cold = settings | {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=scratch)}
            compare(title, [version | cold for version in versions], models)


if __name__ == "__main__":
    if sys.argv[1:] == ["serve"]:
        serve()
    else:
        main(sys.argv[1:] or list(TARGETS))
