"""Streaming to disk: resuming, replacing, and failing safely."""

import errno
import random
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import filelock
import numpy as np
import pytest
import xarray as xr
from helpers import COMMAND, assert_same_bits, command, wait_until, write

import earthsweep as es
from earthsweep.engine import compute
from earthsweep.store import folder
from earthsweep.store.checkpoints import Checkpoints

STUDY = """
model = "slip_line"
[parameters]
phi = { start = 25, stop = 45, count = 40 }
side = ["active", "passive"]
kh = { start = 0, stop = 0.4, count = 11 }
delta_ratio = { start = 0, stop = 1, count = 21 }
"""
# Compression draws the last pass out, so that a kill can land inside it.
LONG = STUDY.replace("count = 40", "count = 6000") + "[storage]\ncompression = true"


def checkpoints():
    return sorted(Path("out").glob(".parts/*/*.npz"))


def run(text=STUDY, out="out", **options):
    with es.run(write("study.toml", text), out, **options) as result:
        return result.load()


@pytest.fixture
def computed(monkeypatch):
    """The number of points in each block that is computed."""
    counts = []
    compute_block = compute.compute_block

    def counting(block):
        counts.append(np.prod(block.shape))
        return compute_block(block)

    monkeypatch.setattr(compute, "compute_block", counting)
    return counts


@pytest.fixture
def unfinished(monkeypatch):
    """A folder whose disk filled as it was finished, and the result that it should end with."""
    expected = run()
    load = Checkpoints.load
    loaded = []
    shutil.rmtree("out")

    def failing(self, batch):
        loaded.append(batch)
        if len(loaded) > 2:
            raise OSError(errno.ENOSPC, "No space left on device")
        return load(self, batch)

    with monkeypatch.context() as patch:
        patch.setattr(Checkpoints, "load", failing)
        with pytest.raises(es.RunError, match="No space left"):
            run()
    assert sorted(path.name for path in Path("out").iterdir() if path.name != ".lock") == [".parts"]
    return expected


def test_a_run_is_the_sweep_opened_lazily():
    with es.run(write("study.toml", STUDY)) as result:
        assert result.K.chunks is not None
        axes = {name: result[name].values for name in ("phi", "side", "kh", "delta_ratio")}
        assert_same_bits(result, es.sweep("slip_line", **axes))
        assert result.format_version == 3
    assert [path.name for path in Path("results/study").glob("[!.]*")] == ["result.nc"]


def test_only_blocks_whose_checkpoints_are_missing_or_damaged_are_computed(unfinished, computed):
    missing, truncated, flipped, *_ = checkpoints()
    missing.unlink()
    truncated.write_bytes(truncated.read_bytes()[:-40])
    content = bytearray(flipped.read_bytes())
    content[content.index(b"NUMPY") + 128] ^= 1
    flipped.write_bytes(content)
    computed.clear()
    assert_same_bits(run(), unfinished)
    assert len(computed) == 3
    assert not Path("out/.parts").exists()


def test_checkpoints_of_other_code_are_not_mixed_in(unfinished, computed, monkeypatch):
    monkeypatch.setattr(folder, "code_hash", lambda: "newer")
    computed.clear()
    run()
    assert sum(computed) == unfinished.K.size
    assert not checkpoints()


def test_checkpoints_of_another_study_are_neither_used_nor_deleted(unfinished):
    before = checkpoints()
    other = run(parameters={"batter": 5})
    assert (other.K != unfinished.K).all()
    assert checkpoints() == before


def test_a_finished_study_is_only_redrawn(computed):
    run()
    stamp = Path("out/result.nc").stat().st_mtime_ns
    computed.clear()
    run('title = "New"\n' + STUDY + '[[table]]\nname = "added"\nrows = "phi"\ncolumns = "kh"')
    assert computed == []
    assert Path("out/result.nc").stat().st_mtime_ns == stamp
    assert Path("out/added.csv").read_text().startswith("# New")


def test_another_study_needs_overwrite():
    run()
    before = Path("out/result.nc").read_bytes()
    with pytest.raises(es.InputError, match="--overwrite"):
        run(parameters={"kh": 0.1})
    assert Path("out/result.nc").read_bytes() == before
    assert run(parameters={"kh": 0.1}, overwrite=True).kh == 0.1


@pytest.mark.slow
def test_a_second_run_into_a_folder_is_turned_away():
    Path("out").mkdir()
    with filelock.FileLock("out/.lock"):
        second = command("run", write("study.toml", STUDY), "--out", "out")
    assert second.returncode == 1
    assert "Another run" in second.stderr
    assert checkpoints() == []


@pytest.mark.audit
def test_a_write_that_fails_keeps_the_old_result_and_the_new_work():
    old = run(parameters={"kh": 0.1})
    arguments = ("run", write("study.toml", STUDY), "--out", "out", "--overwrite")
    run(out="whole")
    # Large enough for the values, and too small for their description.
    limit = Path("whole/result.nc").stat().st_size - 1000
    failed = command(
        *arguments, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit,) * 2)
    )
    assert failed.returncode == 1
    assert "Traceback" not in failed.stderr
    assert "run the same command again" in failed.stderr
    assert_same_bits(xr.load_dataset("out/result.nc"), old)
    assert "Resuming: 18,480 of 18,480" in command(*arguments).stderr
    assert xr.load_dataset("out/result.nc").kh.size == 11


@pytest.mark.audit
def test_killed_at_random_moments_it_ends_with_the_same_bits():
    with es.run(write("study.toml", LONG), out="unbroken") as unbroken:
        expected = unbroken.load()
    chance = random.Random(1)
    arguments = ("run", "study.toml", "--out", "out", "--workers", "1")

    def heed_interrupts():
        # A shell starts a background job, and so its children, with SIGINT ignored.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    def stop_when(condition, how):
        options = {"stderr": subprocess.PIPE, "text": True, "preexec_fn": heed_interrupts}
        with subprocess.Popen([*COMMAND, *arguments], **options) as process:
            wait_until(lambda: condition() or process.poll() is not None)
            process.send_signal(how)
            assert "Traceback" not in process.communicate()[1]
        assert process.returncode != 0
        assert not Path("out/result.nc").exists()

    def some_work_later(before):
        if len(checkpoints()) > before:
            time.sleep(chance.uniform(0, 0.1))
            return True
        return False

    for how in (signal.SIGKILL, signal.SIGINT, signal.SIGKILL, signal.SIGTERM):
        before = {path: path.stat().st_mtime_ns for path in checkpoints()}
        stop_when(lambda before=before: some_work_later(len(before)), how)
        assert before.items() < {path: path.stat().st_mtime_ns for path in checkpoints()}.items()
    stop_when(lambda: any(Path("out").glob(".result.nc.*")), signal.SIGKILL)

    assert "Resuming: 2,772,000 of 2,772,000" in command(*arguments).stderr
    assert_same_bits(xr.load_dataset("out/result.nc"), expected)
    (memo,) = Path("out").glob(".memo-*.npz")
    assert {path.name for path in Path("out").iterdir()} - {".lock"} == {"result.nc", memo.name}


def test_float32_and_compression():
    whole = run()
    size = Path("out/result.nc").stat().st_size
    small = run(STUDY + '[storage]\ndtype = "float32"\ncompression = true', overwrite=True)
    np.testing.assert_array_equal(small.K, whole.K.astype("float32"), strict=True)
    assert Path("out/result.nc").stat().st_size < 0.5 * size


@pytest.mark.parametrize(
    "text",
    [
        STUDY,
        STUDY.replace(
            "{ start = 25, stop = 45, count = 40 }", str([25 + i / 100 for i in range(1001)])
        ),
        'model = "coulomb"\n[cases]\nphi = [30, 35]\n"wall name" = ["a", "b"]\n'
        "[parameters]\nkh = [0, 0.1]",
        f'model = "coulomb"\n[cases]\nphi = {[30] * 1001}\n"wall name" = {["a"] * 1001}',
        'model = "micro_layer"\noutputs = ["pressure"]\n[parameters]\nphi = 30\ngamma = 18\nH = 5\n'
        "displacement_active = 0.01\ndeflection = { depth = [0, 5], movement = [0.01, 0] }",
        'model = "coulomb"\n[parameters]\nphi = { distribution = "uniform", low = 30, high = 40 }\n'
        'kh = [0, 0.1]\n[sampling]\nmethod = "sobol"\nn = 64',
    ],
    ids=["ranges", "long list", "cases", "many cases", "deflection", "sampling"],
)
@pytest.mark.slow
def test_a_result_holds_enough_to_run_it_again(text):
    first = run(text)
    Path("study.toml").unlink()
    with es.run("out/result.nc", out="again") as again:
        xr.testing.assert_equal(again, first)
        assert again.study_hash == first.study_hash


@pytest.mark.slow
def test_a_dry_run_writes_nothing():
    done = command("run", write("study.toml", STUDY), "--out", "out", "--dry-run")
    assert "18,480 points (phi 40 x side 2 x kh 11 x delta_ratio 21)" in done.stdout
    assert "Size on disk: 462 kB" in done.stdout
    assert "Estimated time" in done.stdout
    assert not Path("out").exists()


def test_a_study_too_large_for_the_disk_is_refused():
    huge = {name: {"start": 0, "stop": 10, "count": 10**6} for name in ("batter", "slope")}
    with pytest.raises(
        es.InputError, match=r"does not fit the disk: its result is 462 PB.*--float32"
    ):
        run(parameters=huge)
    assert not Path("out").exists()
