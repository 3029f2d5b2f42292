"""Today's kernels beside those of commit 8746c1b, which this run installs from the git history.

Each version runs in its own process, on one worker, for K alone, and the two take turns.
A figure is the least of nine, because other work on the machine can only add to a time.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace

import _validation  # noqa: F401
import numpy as np
from measure import COMMAND, ROOT, install_release, run_measured, show, show_machine, verdict
from walls import GRID, SHORT_AXES, typical_walls, wide_walls

SIZE = {"gamma": 18.0, "H": 5.0}
COUNTS = {"slip_line": 100_000, "nonlinear_upper_bound": 200_000, "micro_layer": 20_000}
COUNTS |= {"characteristics": 20_000}
MODELS = (
    *("log_spiral", "nonlinear_upper_bound", "micro_layer", "slip_line", "zhang_song"),
    *("mononobe_okabe", "stress_fan", "unified_rankine", "planar_wedge", "lagging_wedge"),
)
TARGETS = {"log_spiral": 3, "nonlinear_upper_bound": 3, "micro_layer": 2}
GRIDS = {
    "ending in axes of 4 and 3": SHORT_AXES,
    "six axes": GRID,
    "axes reversed": dict(reversed(GRID.items())),
    "a fifth unsolvable": GRID | {"kh": np.linspace(0, 0.75, 15)},
    "passive": GRID | {"side": "passive"},
}


def as_released(model):
    """The model with the ranges that both versions take, so that both get the same walls."""
    parameters = dict(model.parameters)
    if "delta_ratio" in parameters:
        parameters["delta_ratio"] = replace(parameters["delta_ratio"], low=0)
    if model.name in ("slip_line", "stress_fan"):
        parameters.pop("q", None)
    parameters.pop("trial_angle", None)
    if "mechanism" in parameters:
        words = ("rotation", "translation")
        parameters["mechanism"] = replace(parameters["mechanism"], words=words)
    return replace(model, parameters=parameters)


def call_for(model, inputs):
    """The call that is timed."""
    import earthsweep as es
    from earthsweep.models.catalogue import MODELS

    options = {"outputs": ["K"], "workers": 1, "progress": False}
    if inputs in GRIDS:
        return lambda: es.sweep(model, **GRIDS[inputs], **options)
    count = COUNTS.get(model, 1_000_000)
    wide = inputs == "wide"
    walls = wide_walls(as_released(MODELS[model]), count) if wide else typical_walls(model, count)
    if inputs == "typical" and model == "zhang_song":
        walls["R"] = np.linspace(-1, 3, count)
    if inputs == "typical" and model in ("planar_wedge", "unified_rankine"):
        walls = (walls if model == "planar_wedge" else {"phi": walls["phi"]}) | SIZE | {"c": 5.0}
    return lambda: es.evaluate(model, **walls, **options)


def serve():
    """Time each call that is named on standard input."""
    named = call = None
    for line in sys.stdin:
        call, named = call if line == named else call_for(*json.loads(line)), line
        start = time.perf_counter()
        points = call().K.size
        print(1e9 * (time.perf_counter() - start) / points, flush=True)


def compiling(environment, scratch):
    """Seconds for a first `run fig10`, and for each model's first call after the driver's."""
    script = (
        "import sys, time, earthsweep as es; from earthsweep.models.catalogue import MODELS\n"
        "from walls import wide_walls\n"
        "es.evaluate(sys.argv[1], **wide_walls(MODELS[sys.argv[1]], 1), outputs=['status'])\n"
        "walls, start = wide_walls(MODELS[sys.argv[2]], 1), time.perf_counter()\n"
        "es.evaluate(sys.argv[2], **walls); print(time.perf_counter() - start)"
    )

    def cold():
        return environment | {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=scratch)}

    def first_run():
        out = tempfile.mkdtemp(dir=scratch)
        return run_measured(*COMMAND, "run", "fig10", "--out", out, env=cold())[0]

    seconds = {"run fig10, with nothing compiled": min(first_run(), first_run())}
    for model in MODELS:
        other = "lagging_wedge" if model == "unified_rankine" else "unified_rankine"
        line = [sys.executable, "-W", "ignore", "-c", script, other, model]
        done = subprocess.run(line, env=cold(), cwd=ROOT / "benchmarks", capture_output=True)
        seconds[model] = float(done.stdout)
    return seconds


def speed_rows(environments):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    line = [sys.executable, __file__, "serve"]
    cases = [(model, inputs) for inputs in ("typical", "wide") for model in MODELS]
    cases += [("mononobe_okabe", name) for name in GRIDS]
    with (
        subprocess.Popen(line, env=environments[0], text=True, **pipes) as released,
        subprocess.Popen(line, env=environments[1], text=True, **pipes) as today,
    ):

        def least_times(old_model, model, inputs):
            times = {released: [], today: []}
            for process, name in [(released, old_model), (today, model)] * 9:
                print(json.dumps([name, inputs]), file=process.stdin, flush=True)
                times[process].append(float(process.stdout.readline()))
            return (min(each) for each in times.values())

        before, now = least_times("slip_line", "characteristics", "typical")
        goal = f"1/12: {verdict(now <= 12 * before)}"
        figures = [f"{before:,.1f}", f"{now:,.1f}", f"1/{now / before:.1f}"]
        yield ["characteristics", "typical, beside slip_line", *figures, goal]
        for model, inputs in cases:
            before, now = least_times(model, model, inputs)
            target = TARGETS.get(model, 1) if inputs == "typical" else 1
            target = 1.5 if inputs == "ending in axes of 4 and 3" else target
            goal = f"{target}: {verdict(before / now >= target)}"
            yield [model, inputs, f"{before:,.1f}", f"{now:,.1f}", f"{before / now:.2f}", goal]


def main():
    show_machine()
    with tempfile.TemporaryDirectory() as scratch:
        environments = (install_release(scratch), dict(os.environ))
        header = ["model", "inputs", "release, ns", "today, ns", "times as fast", "target"]
        show("Time a point", header, [*speed_rows(environments)])
        before, now = (compiling(environment, scratch) for environment in environments)
    rows = []
    for name in before:
        ratio, limit = now[name] / before[name], 2 if name in MODELS else 1
        goal = f"at most {limit}: {verdict(ratio <= limit)}"
        rows.append([name, f"{before[name]:.1f}", f"{now[name]:.1f}", f"{ratio:.2f}", goal])
    show("Compiling", ["first use", "release, s", "today, s", "times as long", "target"], rows)


if __name__ == "__main__":
    serve() if sys.argv[1:] == ["serve"] else main()
