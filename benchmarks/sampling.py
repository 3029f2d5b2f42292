"""Sampled studies: beside the releases, with every option, and at a billion evaluations.

Name some of the tables (first, plain, options, large) to print only those.
"""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measure import COMMAND, install_release, run_measured, show, verdict

UNCERTAIN = {"phi": (30, 40), "delta_ratio": (0, 0.6), "batter": (-5, 5), "slope": (0, 8)}
UNCERTAIN |= {"kv": (-0.1, 0.1), "gamma": (17, 21)}
LARGE = """model = "mononobe_okabe"
outputs = ["thrust"]
sampling = {{ method = "sobol", n = {n} }}
[parameters]
kh = 0.1
H = 6
""" + "".join(
    f'{name} = {{{{ distribution = "uniform", low = {low}, high = {high} }}}}\n'
    for name, (low, high) in UNCERTAIN.items()
)
GROUPS = {"geometry": ["batter", "slope"]}
CORRELATION = [["batter", "slope", 0.4]]
# Each has about 10^8 evaluations. A list of n starts at 1024, and rises in fourfold steps.
OPTIONS = {
    "Sobol, plain": {"method": "sobol", "n": 12_500_000},
    "Sobol, 8 replicates": {"method": "sobol", "n": 1_562_500, "replicates": 8},
    "Sobol, second order": {"method": "sobol", "n": 7_150_000, "second_order": True},
    "Sobol, every option": {
        "method": "sobol",
        "n": [1024 * 4**step for step in range(6)],
        "replicates": 8,
        "second_order": True,
        "groups": GROUPS,
        "correlation": CORRELATION,
    },
    "Morris, every option": {
        "method": "morris",
        "n": [1024 * 4**step for step in range(8)],
        "levels": 6,
        "groups": GROUPS,
    },
    "Monte Carlo, every option": {
        "method": "monte_carlo",
        "n": [*(1024 * 4**step for step in range(9)), 10**8],
        "correlation": CORRELATION,
    },
}


def uniform_inputs():
    """The uncertain parameters, as `es.sweep` takes them."""
    return {x: {"distribution": "uniform", "low": a, "high": b} for x, (a, b) in UNCERTAIN.items()}


def time_chart(model):
    """Print the seconds for 24 points at n = 8192, in whichever version is on the path."""
    import earthsweep as es

    study = uniform_inputs()
    study |= {
        "kh": [0.04 * i for i in range(6)],
        "H": [3, 5, 7, 9],
        "workers": 1,
        "progress": False,
    }
    es.sweep(model, sampling={"method": "sobol", "n": 8}, **study)
    start = time.perf_counter()
    es.sweep(model, sampling={"method": "sobol", "n": 8192}, **study)
    print(time.perf_counter() - start)


def release_rows(scratch):
    """Yield a row for each model: its time here and in the release."""
    environments = (install_release(scratch), os.environ)
    for model in ("mononobe_okabe", "log_spiral"):
        line = [sys.executable, __file__, "time_chart", model]
        old, new = (float(subprocess.check_output(line, env=x)) for x in environments)
        yield [
            model,
            f"{new:.2f}",
            f"{old:.1f}",
            f"{old / new:.0f}",
            f"25: {verdict(old >= 25 * new)}",
        ]


def time_plain():
    """Print the processor's seconds for 2^25 evaluations, in whichever version is on the path."""
    import earthsweep as es

    study = uniform_inputs() | {"kh": 0.1, "H": 6, "outputs": ["thrust"], "workers": 1}
    seconds = []
    for n in (8, 2**22):
        start = time.process_time()
        es.sweep("mononobe_okabe", sampling={"method": "sobol", "n": n}, progress=False, **study)
        seconds.append(time.process_time() - start)
    print(seconds[-1])


def plain_row(scratch):
    """Plain Sobol's time here and in release 0.2.0, which take turns."""
    environments = (install_release(scratch / "second", "f43fd04"), os.environ)
    line = [sys.executable, __file__, "time_plain"]
    rounds = [[float(subprocess.check_output(line, env=x)) for x in environments] for _ in range(3)]
    old, new = map(statistics.median, zip(*rounds, strict=True))
    return [f"{new:.2f}", f"{old:.2f}", f"{new / old:.2f}", f"no slower: {verdict(new <= old)}"]


def peak_megabytes():
    """The most memory that this process has held."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def measure_options(name):
    """Print the processor's seconds here and on two workers, and the peak MB of any of them."""
    from clusters import local_cluster

    import earthsweep as es

    sampling = OPTIONS[name] | {"keep_samples": False}
    study = uniform_inputs() | {"kh": 0.1, "H": 6, "outputs": ["thrust"], "progress": False}
    if sampling["method"] == "monte_carlo":
        study["define"] = {"fails": {"formula": "thrust > 130"}}
    with local_cluster(2) as client:
        # A small run first, so that compiling is not timed.
        es.sweep("mononobe_okabe", sampling=sampling | {"n": 2**16}, scheduler=client, **study)
        own_before = time.process_time()
        workers_before = sum(client.run(time.process_time).values())
        es.sweep("mononobe_okabe", sampling=sampling, scheduler=client, **study)
        own = time.process_time() - own_before
        workers = sum(client.run(time.process_time).values()) - workers_before
        print(own, workers, max(peak_megabytes(), *client.run(peak_megabytes).values()))


def option_rows():
    """Yield a row for each set of options, measured in a process of its own."""
    for name in OPTIONS:
        printed = subprocess.check_output([sys.executable, __file__, "measure_options", name])
        own, workers, megabytes = map(float, printed.split())
        share = 100 * own / (own + workers)
        figures = [f"{own:.2f}", f"{workers:.1f}", f"{share:.1f}%", f"{megabytes:.0f}"]
        yield [name, *figures, f"under 10% and 500 MB: {verdict(share < 10 and megabytes < 500)}"]


def large_rows(scratch):
    """Yield a row for each n: the time and the memory of a stored run."""
    for power in (25, 26, 27):
        study = scratch / f"{power}.toml"
        evaluations = 2**power * (len(UNCERTAIN) + 2)
        study.write_text(LARGE.format(n=2**power))
        seconds, megabytes = run_measured(*COMMAND, "run", study, "--out", study.with_suffix(""))
        figures = (f"{evaluations:,}", f"{seconds:.1f}", f"{1e9 * seconds / evaluations:.0f}")
        yield [*figures, f"{megabytes:.0f}", f"under 1 GB: {verdict(megabytes < 1000)}"]


def main(tables):
    """Print these tables."""
    with tempfile.TemporaryDirectory() as name:
        if "first" in tables:
            header = ["model", "seconds", "the release's", "times as fast", "target"]
            show("Sobol indices at 24 points, n = 8192", header, [*release_rows(Path(name))])
        if "plain" in tables:
            header = ["processor's seconds", "those of 0.2.0", "ratio", "target"]
            show("Plain Sobol, 2^25 evaluations", header, [plain_row(Path(name))])
        if "options" in tables:
            header = ["study", "client's s", "workers' s", "client's share", "peak MB", "target"]
            show("10^8 evaluations on two workers, in processor time", header, [*option_rows()])
        if "large" in tables:
            header = ["evaluations", "seconds", "ns each", "peak MB", "target"]
            show("One large Sobol study, start-up included", header, [*large_rows(Path(name))])


if __name__ == "__main__":
    # What this script runs in processes of their own.
    steps = {step.__name__: step for step in (time_chart, time_plain, measure_options)}
    if len(sys.argv) > 1 and sys.argv[1] in steps:
        steps[sys.argv[1]](*sys.argv[2:])
    else:
        main(sys.argv[1:] or ["first", "plain", "options", "large"])
