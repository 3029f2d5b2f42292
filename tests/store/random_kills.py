"""Kill runs to netCDF at random moments, and print how many kills fell in each stage.

Each run is forked from this warm process, and replaces an old file. After any kill the
folder must hold the old file or the whole new one, and in the end the bytes of an unbroken run.
The seed fixes each kill's stage and its share of that stage's time, but not the system's timing.
"""

import collections
import gc
import itertools
import json
import mmap
import os
import random
import shutil
import signal
import time
import traceback
from pathlib import Path

import earthsweep as es
from earthsweep.engine import block_size
from earthsweep.store.netcdf import format as netcdf_format
from earthsweep.store.netcdf import in_place, writing
from earthsweep.store.writing import ResultWriter

KILLS = 200
KILLS_OF_A_RUN = 8
GRID = """
model = "coulomb"
outputs = ["K"]
[parameters]
phi = { start = 25, stop = 45, count = 30 }
kh = { start = 0, stop = 0.2, count = 2000 }
"""
SAMPLED = """
model = "coulomb"
outputs = ["K"]
[parameters]
phi = { distribution = "uniform", low = 30, high = 40 }
kh = [0, 0.1, 0.2]
[sampling]
method = "monte_carlo"
n = 20000
keep_samples = true
"""
STUDIES = [GRID, SAMPLED, GRID + "[storage]\ncompression = true"]
# The call that is each stage. A sync can be within another stage, and so comes first.
STAGES = {
    "syncing": (os, "fsync"),
    "creating": (writing, "lay_out"),
    "writing": (ResultWriter, "_compute_missing"),
    "checking": (ResultWriter, "_gather"),
    "finishing": (netcdf_format.NetcdfFormat, "finish"),
}
RESULT = Path("out/result.nc")
OLD = b"The file that is to be replaced."
# Whether the forked run is in each stage now.
is_in = mmap.mmap(-1, len(STAGES))
# How long each stage last took in this process.
seconds = {}


def watch(number, stage):
    """Have a stage's call show when it is under way, and time it."""
    owner, name = STAGES[stage]
    call = getattr(owner, name)

    def watched(*arguments):
        start = time.perf_counter()
        is_in[number] = 1
        try:
            return call(*arguments)
        finally:
            is_in[number] = 0
            seconds[stage] = time.perf_counter() - start

    setattr(owner, name, watched)


def run():
    es.run("study.toml", "out", overwrite=True, workers=2, progress=False).close()
    return RESULT.read_bytes()


def fork_a_run():
    """Start a run in a child process, and return its id."""
    child = os.fork()
    if child:
        return child
    try:
        run()
    except BaseException:
        traceback.print_exc()
        os._exit(1)
    os._exit(0)


def kill_a_run(stage, delay):
    """Kill a run so long after a stage begins. Return the stage that it died in, if it did."""
    is_in[:] = bytes(len(STAGES))
    child = fork_a_run()
    while not is_in[list(STAGES).index(stage)]:
        ended, status = os.waitpid(child, os.WNOHANG)
        if ended:
            assert status == 0
            return None
        time.sleep(0.0005)
    time.sleep(delay)
    os.kill(child, signal.SIGKILL)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if code == 0:
        return None
    assert code == -signal.SIGKILL
    return next(itertools.compress(STAGES, is_in[:]), "between")


def kill_runs_of(text, count, chance):
    """Kill so many runs of a study, and return how many died in each stage."""
    Path("study.toml").write_text(text)
    expected = run()
    # The first run's times include compiling.
    RESULT.write_bytes(OLD)
    assert run() == expected
    usual_seconds = dict(seconds)
    # A child would otherwise copy every page that its collector visits.
    gc.freeze()
    kills = collections.Counter()
    while kills.total() < count:
        shutil.rmtree("out")
        RESULT.parent.mkdir()
        RESULT.write_bytes(OLD)
        # Sorted, because a kill in a late stage leaves the earlier ones nothing to do.
        stages = sorted(chance.choices(list(STAGES), k=KILLS_OF_A_RUN), key=list(STAGES).index)
        for stage in stages:
            recorded = set(Path("out").glob(".parts/*/*.npz"))
            if died_in := kill_a_run(stage, chance.uniform(0, 1.2) * usual_seconds[stage]):
                kills[died_in] += 1
            if RESULT.read_bytes() == expected:
                break
            assert RESULT.read_bytes() == OLD
            assert all(path.exists() for path in recorded)
        assert run() == expected
        assert not list(Path("out").glob(".p*")) + list(Path("out").glob(".*.partial"))
    return kills


def refuse_damage(writer):
    raise AssertionError("A kill has damaged a block that had a checkpoint.")


if __name__ == "__main__":
    block_size.BLOCK_BYTES = 100_000
    in_place._SYNC_SECONDS = 0.002
    ResultWriter._discard_damaged = refuse_damage
    for number, stage in enumerate(STAGES):
        watch(number, stage)
    chance = random.Random(1)
    counts = [kill_runs_of(text, KILLS / len(STUDIES), chance) for text in STUDIES]
    print(json.dumps(sum(counts, collections.Counter())))
