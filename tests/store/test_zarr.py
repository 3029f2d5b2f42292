"""Zarr holds what netCDF does, and keeps the same promises."""

import math
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
import xarray as xr
from helpers import COMMAND, assert_same_bits, command, wait_until, write
from typer.testing import CliRunner

import earthsweep as es
from earthsweep.cli.app import app
from earthsweep.engine import block_size, compute
from earthsweep.store.zarr.format import ZarrFormat
from earthsweep.study.file import load_study

ZARR = '\n[storage]\nformat = "zarr"\n'
GRID = """
model = "slip_line"
[parameters]
phi = { start = 25, stop = 45, count = 41 }
side = ["active", "passive"]
kh = { start = 0, stop = 0.4, count = 11 }
delta_ratio = { start = 0, stop = 1, count = 23 }
"""
SAMPLED = """
models = ["coulomb", "rankine"]
outputs = ["K", "pressure"]
sampling = { method = "monte_carlo", n = 50 }
cases = { wall = ["北墙", ""], H = [4, 6] }
[parameters]
phi = { formula = "0.8*phi_k" }
gamma = 18
[define]
phi_k = { distribution = "uniform", low = 30, high = 40 }
ratio = { formula = "coulomb_K/rankine_K" }
"""
ONE = (
    'model = "nonlinear_upper_bound"\n[parameters]\nc = 9\nsigma_t = 20\nm = 1.3\ngamma = 19\nH = 6'
)


def run(text, out="out", **options):
    with es.run(write("study.toml", text), out, **options) as result:
        return result.load()


def opens(path):
    try:
        return bool(xr.open_zarr(path, consolidated=False).variables)
    except (OSError, ValueError):
        return False


@pytest.mark.parametrize("storage", ["", 'dtype = "float32"\ncompression = true'])
@pytest.mark.parametrize("study", [GRID, SAMPLED, ONE], ids=["grid", "sampled", "one"])
@pytest.mark.slow
def test_it_holds_what_netcdf_does(study, storage):
    expected = run(f"{study}\n[storage]\n{storage}", "netcdf")
    result = run(study + ZARR + storage)
    xr.testing.assert_identical(result, expected)
    assert [*result] == [*expected]
    assert_same_bits(xr.open_dataset("out/result.zarr"), expected)
    (memo,) = Path("out").glob(".memo-*.npz")
    assert {path.name for path in Path("out").iterdir()} - {".lock"} == {"result.zarr", memo.name}


@pytest.mark.slow
def test_everything_that_takes_a_result_takes_it():
    write("study.toml", GRID)
    for line in (
        "run study.toml --format zarr --out out",
        "table out/result.zarr --rows phi --columns kh --out K.csv",
        "chart out/result.zarr/ --x phi --select side=active --select "
        "kh=0 --envelope delta_ratio --out K.svg",
        "run out/result.zarr --out again --set kh=0.1",
    ):
        assert CliRunner().invoke(app, line, catch_exceptions=False).exit_code == 0
    assert xr.open_dataset("again/result.zarr").kh == 0.1
    with pytest.raises(es.InputError, match="format = 'hdf'"):
        CliRunner().invoke(app, "run study.toml --format hdf", catch_exceptions=False)


def test_unfinished_it_is_no_result_and_only_missing_chunks_are_computed(monkeypatch):
    expected = run(GRID, "netcdf")
    with monkeypatch.context() as patch:
        patch.setattr(ZarrFormat, "finish", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            run(GRID + ZARR)
    assert not any(opens(folder) for folder in Path("out").rglob("*") if folder.is_dir())
    lost, cut, *_ = sorted(Path("out").glob(".parts/*/store/K/*"))
    lost.unlink()
    cut.write_bytes(cut.read_bytes()[:-8])
    computed = []
    original = compute.compute_block

    def recording(block):
        computed.append(block)
        return original(block)

    monkeypatch.setattr(compute, "compute_block", recording)
    assert_same_bits(run(GRID + ZARR), expected)
    assert len(computed) == 2


@pytest.mark.parametrize("renames", [0, 1])
@pytest.mark.slow
def test_an_old_result_gives_way_only_to_a_whole_new_one(renames, monkeypatch):
    old = run(GRID + ZARR, parameters={"kh": 0.1})
    rename = Path.rename
    done = []

    def killed(source, target):
        if len(done) == renames:
            raise KeyboardInterrupt
        done.append(rename(source, target))

    with monkeypatch.context() as patch:
        patch.setattr(Path, "rename", killed)
        with pytest.raises(KeyboardInterrupt):
            run(GRID + ZARR, overwrite=True)
    with pytest.raises(es.InputError, match="different study"):
        run(GRID + ZARR)
    assert_same_bits(xr.open_dataset("out/result.zarr"), old)
    assert_same_bits(run(GRID + ZARR, overwrite=True), run(GRID, "netcdf"))


@pytest.mark.slow
def test_another_study_in_the_other_format_or_a_strangers_folder_is_not_passed_over():
    run(GRID, parameters={"kh": 0.1})
    with pytest.raises(es.InputError, match=r"result\.nc holds a different study"):
        run(GRID + ZARR)
    run(GRID + ZARR, overwrite=True)
    assert not Path("out/result.nc").exists()
    shutil.rmtree("out/result.zarr")
    Path("out/result.zarr/mine").mkdir(parents=True)
    with pytest.raises(es.InputError, match="not a result of earthsweep"):
        run(GRID + ZARR, overwrite=True)


def test_the_number_of_files_is_bounded():
    study = (
        GRID.replace("slip_line", "characteristics").replace("41", "1000000") + "gamma = 19\nH = 6"
    )
    (grid,) = block_size.stored_grids(
        load_study(write("a.toml", study + ZARR), {}, {}).study, ZarrFormat.most_blocks
    )
    assert math.prod(grid.shape) > 5e8
    assert len(grid) <= ZarrFormat.most_blocks


@pytest.mark.audit
@pytest.mark.parametrize("kind", ["grid", "sobol"])
def test_killed_it_resumes_to_the_same_bits(kind):
    drawn = '{ distribution = "uniform", low = 25, high = 45 }'
    study = (
        GRID.replace("41", "2500")
        if kind == "grid"
        else GRID.replace("{ start = 25, stop = 45, count = 41 }", drawn)
        + '[sampling]\nmethod = "sobol"\nn = 1024\nkeep_samples = false'
    )
    expected = run(study + ZARR, "unbroken")
    arguments = ("run", "study.toml", "--out", "out")
    with subprocess.Popen(
        [*COMMAND, *arguments, "--workers", "1"], stderr=subprocess.DEVNULL
    ) as process:
        wait_until(lambda: len([*Path("out").glob(".parts/*/*.npz")]) > 2)
        process.send_signal(signal.SIGKILL)
    assert not Path("out/result.zarr").exists()
    assert "Resuming" in command(*arguments).stderr
    assert_same_bits(xr.open_dataset("out/result.zarr"), expected)
