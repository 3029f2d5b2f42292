"""`run` to netCDF on 10^8 points: today beside commit f43fd04, and beside a plain synced write.

This run installs that commit from the git history. Each version runs in its own process, and they
take turns. A time is the least of several, because other work on the disk can only add to one.
Give a folder to measure another disk than that of the temporary files.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

from measure import install_release, show, show_machine

BEFORE = "f43fd04"
TURNS = 3
STUDY = """model = "mononobe_okabe"
outputs = ["K"]
[parameters]
phi = { start = 25, stop = 45, count = 100 }
delta = { start = 0, stop = 20, count = 10 }
batter = { start = -10, stop = 10, count = 10 }
slope = { start = 0, stop = 10, count = 10 }
kh = { start = 0, stop = 0.2, count = 50 }
kv = { start = -0.1, stop = 0.1, count = 20 }
"""
# A value of K and a status for each point.
RESULT_BYTES = 9 * 10**8
PIECES = 100
PROCESSORS = {
    "widest": {},
    "AVX2": {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx,+avx2,+fma"},
}


def serve():
    """Time a run into each folder that is named on standard input."""
    import earthsweep as es

    for line in sys.stdin:
        out = Path(line.strip())
        start = time.perf_counter()
        es.run(out.with_name("study.toml"), out, progress=False).close()
        print(time.perf_counter() - start, flush=True)


def bytes_in(folder):
    """The room that a folder's files take on the disk, or 0 if one went while it was counted."""
    try:
        return sum(512 * path.stat().st_blocks for path in folder.rglob("*"))
    except FileNotFoundError:
        return 0


def timed_run(process, out):
    """The seconds of one run by a serving process. Its result is deleted."""
    print(out, file=process.stdin, flush=True)
    seconds = float(process.stdout.readline())
    if (out / "result.nc").stat().st_size < RESULT_BYTES:
        raise SystemExit("The result lacks values.")
    shutil.rmtree(out)
    os.sync()
    return seconds


def peak_bytes(process, out):
    """The most room that a run takes. Watching slows it, so this turn is not timed."""
    run = threading.Thread(target=timed_run, args=(process, out))
    run.start()
    peak = 0
    while run.is_alive():
        peak = max(peak, bytes_in(out))
        time.sleep(0.01)
    return peak


def plain_write(path):
    """The seconds to write and sync as many bytes as the result has."""
    piece = os.urandom(RESULT_BYTES // PIECES)
    start = time.perf_counter()
    with path.open("wb") as file:
        for _ in range(PIECES):
            file.write(piece)
        file.flush()
        os.fsync(file.fileno())
    seconds = time.perf_counter() - start
    path.unlink()
    os.sync()
    return seconds


def rows_for(processor, release, folder):
    """A row for the plain write and one for each version, on one kind of processor."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    line = [sys.executable, __file__, "serve"]
    settings = PROCESSORS[processor]
    out = folder / "out"
    with (
        subprocess.Popen(line, env=release | settings, **pipes) as released,
        subprocess.Popen(line, env=os.environ | settings, **pipes) as today,
    ):
        # This turn also compiles the kernels.
        peaks = [RESULT_BYTES, peak_bytes(released, out), peak_bytes(today, out)]
        turns = [
            (plain_write(folder / "plain"), timed_run(released, out), timed_run(today, out))
            for _ in range(TURNS)
        ]
    least = [min(times) for times in zip(*turns, strict=True)]
    plain, before, _ = least
    for name, seconds, peak in zip(("plain write", BEFORE, "today"), least, peaks, strict=True):
        ratios = [f"{before / seconds:.2f}", f"{seconds / plain:.2f}"]
        yield [processor, name, f"{seconds:.2f}", *ratios, f"{peak / 1e6:,.0f}"]


def main():
    show_machine()
    with tempfile.TemporaryDirectory(dir=sys.argv[1] if sys.argv[1:] else None) as scratch:
        folder = Path(scratch)
        (folder / "study.toml").write_text(STUDY)
        release = install_release(scratch, BEFORE)
        rows = [row for processor in PROCESSORS for row in rows_for(processor, release, folder)]
    header = ["instructions", "writer", "seconds", f"times as fast as {BEFORE}"]
    header += ["times the plain write", "peak disk, MB"]
    show("10^8 points of mononobe_okabe to netCDF", header, rows)


if __name__ == "__main__":
    if sys.argv[1:] == ["serve"]:
        serve()
    else:
        main()
