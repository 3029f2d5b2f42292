"""How long the command takes to start, beside importing numba and xarray."""

import os
import sys
import tempfile

from measure import COMMAND, race, run_measured, show, verdict

if __name__ == "__main__":
    imports, helping, calculating = race(
        lambda: run_measured(sys.executable, "-c", "import numba, xarray"),
        lambda: run_measured(*COMMAND, "--help"),
        lambda: run_measured(*COMMAND, "calc", "mononobe_okabe", "phi=30"),
    )
    with tempfile.TemporaryDirectory() as folder:
        empty_cache = os.environ | {"NUMBA_CACHE_DIR": folder}
        first, _ = run_measured(*COMMAND, "run", "fig10", "--out", f"{folder}/out", env=empty_cache)
    rows = [["import numba, xarray", f"{imports:.2f}", "1", ""]]
    for name, seconds, limit in (("--help", helping, 0.6), ("calc, warm", calculating, 2.5)):
        ratio = seconds / imports
        rows.append(
            [name, f"{seconds:.2f}", f"{ratio:.2f}", f"under {limit}: {verdict(ratio < limit)}"]
        )
    rows.append(["run fig10, compiling", f"{first:.1f}", "", f"under 20 s: {verdict(first < 20)}"])
    show("Start-up", ["command", "seconds", "ratio", "target"], rows)
