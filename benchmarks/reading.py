"""How long 100,000 walls take to read: today beside commit f43fd04, whose reader checks less.

This run installs that commit from the git history. Each version runs in its own process, and the
two take turns. The walls go through `coulomb`, which is cheap. A figure is
the least CPU time of several turns.
"""

import contextlib
import csv
import io
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import openpyxl
from measure import install_release, show, show_machine, verdict

BEFORE = "f43fd04"
WALLS = 100_000
TURNS = 3
SI_TITLES = ["Wall", "Height (m)", "Friction angle", "Unit weight (kN/m3)", "q", "Length (m)"]
US_TITLES = ["Wall", "Height (ft)", "Friction angle", "Unit weight (pcf)", "q (psf)", "Length (ft)"]


def schedule(titles, weight):
    """The header and the rows of a schedule, whose soil has about this unit weight."""
    lows = [3, 28, 0.9 * weight, 0, 10]
    highs = [12, 40, 1.1 * weight, weight, 200]
    numbers = np.random.default_rng(0).uniform(lows, highs, (WALLS, len(lows))).round(2)
    return [titles, *([f"RW{i}", *row] for i, row in enumerate(numbers.tolist(), 1))]


def write_csv(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def write_workbook(path, rows):
    workbook = openpyxl.Workbook(write_only=True)
    sheet = workbook.create_sheet()
    for row in rows:
        sheet.append(row)
    workbook.save(path)
    return path


def write_files(folder):
    """The files to read, by their description."""
    metric = schedule(SI_TITLES, weight=19)
    return {
        "CSV": write_csv(folder / "si.csv", metric),
        "CSV, converted from US units": write_csv(folder / "us.csv", schedule(US_TITLES, 120)),
        "XLSX": write_workbook(folder / "si.xlsx", metric),
    }


def serve():
    """Time the reading of each file that is named on standard input."""
    import earthsweep as es

    options = {"outputs": ["K"], "workers": 1, "progress": False}
    es.sweep("coulomb", phi=30, **options)
    for line in sys.stdin:
        start = time.process_time()
        with contextlib.redirect_stderr(io.StringIO()):
            result = es.sweep("coulomb", cases=line.strip(), **options)
        seconds = time.process_time() - start
        if result.sizes["case"] != WALLS:
            raise SystemExit(f"Not every wall of {line.strip()} was read.")
        print(seconds, flush=True)


def least_times(processes, path):
    """Each process's least time for a file."""
    times = {process: [] for process in processes}
    for process in processes * TURNS:
        print(path, file=process.stdin, flush=True)
        times[process].append(float(process.stdout.readline()))
    return [min(each) for each in times.values()]


def speed_rows(files, environment_before, environment_today):
    """A row of the table for each file."""
    line = [sys.executable, "-W", "ignore", __file__, "serve"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        subprocess.Popen(line, env=environment_before, **pipes) as released,
        subprocess.Popen(line, env=environment_today, **pipes) as today,
    ):
        for description, path in files.items():
            before, now = least_times([released, today], path)
            goal = f"at most 1: {verdict(now <= before)}"
            yield [description, f"{before:.2f}", f"{now:.2f}", f"{now / before:.2f}", goal]


def main():
    show_machine()
    with tempfile.TemporaryDirectory() as scratch:
        files = write_files(Path(scratch))
        rows = [*speed_rows(files, install_release(scratch, BEFORE), os.environ)]
    header = ["file", f"{BEFORE}, s", "today, s", "times as long", "target"]
    show(f"Reading {WALLS:,} walls", header, rows)


if __name__ == "__main__":
    if sys.argv[1:] == ["serve"]:
        serve()
    else:
        main()
