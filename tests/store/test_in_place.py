"""Blocks that are written in place in a netCDF file: their places, damage, full disks and kills."""

import errno
import json
import os
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr
from helpers import assert_same_bits, write

import earthsweep as es
from earthsweep.engine import block_size, compute
from earthsweep.store import folder
from earthsweep.store.netcdf import in_place
from earthsweep.store.netcdf.format import NetcdfFormat

STUDY = """
model = "coulomb"
outputs = ["K"]
[parameters]
phi = { start = 25, stop = 45, count = 12 }
kh = { start = 0, stop = 0.2, count = 1000 }
"""
BLOCKS = 6


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(block_size, "BLOCK_BYTES", 9 * 2000)


def run(text=STUDY, out="out", **options):
    es.run(write("study.toml", text), out, **options).close()
    return Path(out, "result.nc").read_bytes()


@pytest.fixture
def computed(monkeypatch):
    """The number of each block that is computed."""
    numbers = []
    compute_block = compute.compute_block

    def recording(block):
        numbers.append(block.number)
        return compute_block(block)

    monkeypatch.setattr(compute, "compute_block", recording)
    return numbers


@pytest.fixture
def unfinished(monkeypatch, computed):
    """The file of a run that was stopped with all its blocks written."""
    with monkeypatch.context() as patch:
        patch.setattr(NetcdfFormat, "finish", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            run()
    assert len(computed) == BLOCKS
    computed.clear()
    (path,) = Path("out").glob(".parts/*/unfinished")
    return path


@pytest.mark.parametrize("shape", [(1, 1, 1), (2, 3, 2), (2, 5, 3), (3, 2, 3), (1, 5, 2)])
def test_the_library_reads_blocks_of_any_shape_where_they_belong(shape, monkeypatch):
    axes = {"phi": [30, 33, 36], "H": [3, 4, 5, 6, 7], "kh": [0, 0.1, 0.2], "gamma": 18}
    outputs = ["pressure", "thrust"]
    expected = es.sweep("zhang_song", outputs=outputs, R=0.5, **axes)
    monkeypatch.setattr(block_size._Cutter, "_plain_shape", lambda *_: shape)
    lines = "".join(f"{name} = {values}\n" for name, values in axes.items())
    run(f'model = "zhang_song"\noutputs = {outputs}\n[parameters]\nR = 0.5\n{lines}')
    assert_same_bits(xr.load_dataset("out/result.nc"), expected)


def test_an_unfinished_file_opens_as_nothing_and_becomes_the_result(unfinished):
    with pytest.raises(OSError, match="NetCDF"):
        netCDF4.Dataset(unfinished)
    inode = unfinished.stat().st_ino
    run()
    assert Path("out/result.nc").stat().st_ino == inode


def flip_a_bit(content):
    return content[:-1] + bytes([content[-1] ^ 1])


def swap_two_values(content):
    """Damage that no sum of the values would show."""
    start = len(content) - 9 * 12_000
    first, second = content[start : start + 8], content[start + 8 : start + 16]
    return content[:start] + second + first + content[start + 16 :]


@pytest.mark.parametrize(
    ("damage", "lost"),
    [
        (flip_a_bit, [5]),
        (swap_two_values, [0]),
        (lambda content: content[: -12_000 - 8 * 2500], [4, 5]),
        (lambda content: b"x" * 500 + content[500:] + b"x" * 500_000, []),
        (lambda content: b"", range(BLOCKS)),
    ],
    ids=["a bit", "a swap", "cut short", "header and tail", "empty"],
)
def test_only_damaged_blocks_are_computed_again(damage, lost, unfinished, computed):
    unfinished.write_bytes(damage(unfinished.read_bytes()))
    resumed = run()
    assert sorted(computed) == list(lost)
    assert resumed == run(out="unbroken")


def test_checkpoints_without_their_file_vouch_for_nothing(unfinished, computed):
    unfinished.unlink()
    resumed = run()
    assert len(computed) == BLOCKS
    assert resumed == run(out="unbroken")


def test_a_file_that_is_emptied_during_the_run_is_filled_again(monkeypatch):
    expected = run(out="unbroken")
    take = in_place.InPlaceWriter.take
    taken = []

    def emptying(writer, block, result):
        taken.append(block)
        if len(taken) == 3:
            os.truncate(next(Path("out").glob(".parts/*/unfinished")), 0)
        return take(writer, block, result)

    monkeypatch.setattr(in_place.InPlaceWriter, "take", emptying)
    assert run(workers=1) == expected


def test_a_new_title_moves_no_block(unfinished, computed):
    text = f'title = "{"A long title. " * 500}"\n{STUDY}'
    resumed = run(text)
    assert computed == []
    assert resumed == run(text, "unbroken")


def test_a_result_that_has_lost_its_tail_still_names_its_study():
    content = run()
    Path("out/result.nc").write_bytes(content[: len(content) // 3])
    with pytest.raises(es.InputError, match="different study"):
        run(parameters={"kh": 0.1})


@pytest.mark.parametrize("short_by", [10, 20_000])
def test_after_a_full_disk_at_the_end_the_same_process_finishes(short_by, computed):
    expected = run(out="unbroken")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(expected) - short_by, limits[1]))
    try:
        with pytest.raises(es.RunError, match=r"disk full.*work is kept"):
            run(progress=False)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    computed.clear()
    assert run() == expected
    assert computed == []


def test_a_write_that_fails_half_way_loses_only_its_block(monkeypatch, computed):
    """The third block fails, so the first two are kept and the rest are computed."""
    expected = run(out="unbroken")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    take = in_place.InPlaceWriter.take
    taken = []

    def filling_up(writer, block, result):
        taken.append(block)
        if len(taken) == 3:
            # The block's values still fit, and its statuses do not.
            size = next(Path("out").glob(".parts/*/unfinished")).stat().st_size
            resource.setrlimit(resource.RLIMIT_FSIZE, (size - 12_000, limits[1]))
        return take(writer, block, result)

    monkeypatch.setattr(in_place.InPlaceWriter, "take", filling_up)
    try:
        with pytest.raises(es.RunError, match=r"Cannot write to out.*work is kept"):
            run(workers=1, progress=False)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    computed.clear()
    assert run() == expected
    assert len(computed) == BLOCKS - 2


def test_a_disk_that_is_found_full_only_by_a_sync_stops_the_run(monkeypatch, computed):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    old = run(parameters={"kh": 0.1})
    with monkeypatch.context() as patch:
        patch.setattr(in_place, "_SYNC_SECONDS", 0)
        patch.setattr(in_place, "os", type("System", (), {"fsync": full}))
        with pytest.raises(es.RunError, match=r"No space left.*work is kept"):
            run(overwrite=True)
    assert Path("out/result.nc").read_bytes() == old
    recorded = len(list(Path("out").glob(".parts/*/*.npz")))
    computed.clear()
    resumed = run(overwrite=True)
    assert len(computed) == BLOCKS - recorded
    assert resumed == run(out="unbroken")


def test_many_blocks_share_a_sync(monkeypatch):
    syncs = []
    monkeypatch.setattr(in_place, "_SYNC_SECONDS", 1000)
    monkeypatch.setattr(os, "fsync", syncs.append)
    run()
    # The memo, the result and the manifest, and the folder after each.
    assert len(syncs) <= 6


def test_the_disk_needs_room_for_the_result_once_and_holes_are_not_counted(unfinished, monkeypatch):
    size = unfinished.stat().st_size
    os.truncate(unfinished, 0)
    os.truncate(unfinished, size)
    usage = shutil.disk_usage(".")
    monkeypatch.setattr(folder.shutil, "disk_usage", lambda _: usage._replace(free=size // 2))
    with pytest.raises(es.InputError, match="does not fit the disk"):
        run()
    monkeypatch.setattr(folder.shutil, "disk_usage", lambda _: usage._replace(free=size))
    with pytest.raises(es.InputError, match="while it is finished"):
        run(STUDY + "[storage]\ncompression = true", "compressed")
    run(out="fresh")
    assert np.isfinite(xr.load_dataset("fresh/result.nc").K).all()


@pytest.mark.audit
@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="it forks a process that has used threads")
def test_killed_hundreds_of_times_a_run_gives_the_same_file():
    script = Path(__file__).with_name("random_kills.py")
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    kills = json.loads(done.stdout)
    assert sum(kills.values()) >= 200
    for stage in ("creating", "writing", "syncing", "checking", "finishing"):
        assert kills[stage] >= 10, kills
