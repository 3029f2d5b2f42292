"""Time and peak memory of whole runs. The largest needs 10 GB of disk."""

import shutil
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import _validation  # noqa: F401
from measure import COMMAND, run_measured, show, verdict
from walls import typical_walls

import earthsweep as es

GRID = """model = "mononobe_okabe"
outputs = ["K"]
[parameters]
phi = {{ start = 25, stop = 45, count = {phis} }}
delta = {{ start = 0, stop = 20, count = 10 }}
batter = {{ start = -10, stop = 10, count = 10 }}
slope = {{ start = 0, stop = 10, count = 10 }}
kh = {{ start = 0, stop = 0.2, count = 50 }}
kv = {{ start = -0.1, stop = 0.1, count = 20 }}
"""
SOBOL = """model = "nonlinear_upper_bound"
outputs = ["K"]
[parameters]
c = { distribution = "uniform", low = 13, high = 26 }
sigma_t = { distribution = "uniform", low = 22, high = 32 }
m = { distribution = "uniform", low = 1.1, high = 1.4 }
eta = { distribution = "uniform", low = 0.75, high = 1 }
q = { distribution = "uniform", low = 0, high = 20 }
kh = { distribution = "uniform", low = 0, high = 0.15 }
gamma = 19
H = 8
[sampling]
method = "sobol"
n = 131072
"""
WALLS = 'model = "slip_line"\ncases = "walls.csv"\n[[table]]\nname = "export"\n'


class Measured(NamedTuple):
    """What one whole run took."""

    name: str
    seconds: float
    megabytes: float

    def row(self, further_target=""):
        target = f"under 1 GB: {verdict(self.megabytes < 1000)}{further_target}"
        return [self.name, f"{self.seconds:.1f}", f"{self.megabytes:.0f}", target]


def measure_run(folder, name, study, *flags):
    """Run the study's text with the command, and delete its result."""
    (folder / "study.toml").write_text(study)
    seconds, megabytes = run_measured(
        *COMMAND, "run", folder / "study.toml", "--out", folder / "out", *flags
    )
    shutil.rmtree(folder / "out")
    return Measured(name, seconds, megabytes)


def show_runs(folder):
    """Measure each run in this folder, and print the table."""
    import pandas as pd

    walls = pd.DataFrame(typical_walls("slip_line", 10**5)).round(3)
    walls.assign(name=[f"wall {i}" for i in walls.index]).to_csv(folder / "walls.csv", index=False)
    # Compile first, so that no run is timed with it.
    for model in ("mononobe_okabe", "slip_line"):
        es.evaluate(model, phi=30)
    es.evaluate("nonlinear_upper_bound", c=10, sigma_t=30, m=1.2, gamma=19, H=7)
    grids = [
        measure_run(folder, f"mononobe_okabe, 10^{n} points", GRID.format(phis=10 ** (n - 6)))
        for n in (7, 8, 9)
    ]
    zarr = measure_run(folder, "The same to Zarr", GRID.format(phis=1000), "--format", "zarr")
    ratio = grids[-1].seconds / zarr.seconds
    sobol = measure_run(folder, "Sobol, 1,048,576 evaluations of nonlinear_upper_bound", SOBOL)
    table = measure_run(folder, "100,000 walls from CSV by slip_line, and back to CSV", WALLS)
    rows = [
        *(grid.row() for grid in grids),
        zarr.row(f"; {ratio:.1f} times as fast, 1.5: {verdict(ratio >= 1.5)}"),
        sobol.row(),
        table.row(),
    ]
    show("Whole runs, start-up included", ["study", "seconds", "peak MB", "target"], rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(dir=sys.argv[1] if sys.argv[1:] else None) as name:
        show_runs(Path(name))
