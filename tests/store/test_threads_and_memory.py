"""Several runs in one process, and runs under a limit on memory."""

import subprocess
import sys
import threading

import pytest
from helpers import write
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

import earthsweep as es
from earthsweep.cli import app
from earthsweep.engine import in_memory, totals
from earthsweep.store.netcdf.format import NetcdfFormat

STUDY = """
model = "slip_line"
[parameters]
phi = { start = 25, stop = 45, count = 41 }
kh = { start = 0, stop = 0.4, count = 11 }
delta_ratio = { start = 0, stop = 1, count = 47 }
"""
FOUR_THREADS = """
import gc, sys, warnings
from concurrent.futures import ThreadPoolExecutor
import matplotlib, numpy as np, xarray as xr
import earthsweep as es

def work(number):
    for again in range(4):
        q = 10 * number + again
        result = es.run("study.toml", f"Plön{number}", parameters={"q": q}, overwrite=True)
        expected = es.sweep("coulomb", phi=[30, 35], side=["active", "passive"], H=5, gamma=18, q=q)
        np.testing.assert_array_equal(result.thrust, expected.thrust)
        gc.collect()

sys.setswitchinterval(1e-4)
size = matplotlib.rcParams["font.size"]
with ThreadPoolExecutor(4) as pool:
    list(pool.map(work, range(4)))
assert matplotlib.rcParams["font.size"] == size
assert not any("Glyph" in str(entry) for entry in warnings.filters)
"""
# Imports and compiled code come first, so that the limit falls on the work alone.
LIMITED = """
import resource, numpy as np, psutil, earthsweep as es
es.sweep("coulomb", phi=[30, 35])
used = psutil.Process().memory_info()
resource.setrlimit(resource.{kind}, (used.{field} + 300_000_000, resource.RLIM_INFINITY))
try:
    es.sweep("coulomb", phi=np.linspace(20, 40, 5000), kh=np.linspace(0, 0.2, 4000))
except es.InputError as error:
    print(error)
"""


def python(script):
    return subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=300
    )


@pytest.mark.audit
@pytest.mark.parametrize(
    "more",
    [
        "",
        '[storage]\nformat = "zarr"',
        '[[chart]]\nx = "phi"\nhue = "side"\nformats = "svg"\n[[table]]',
    ],
)
def test_four_threads_run_into_four_folders(more):
    parameters = 'phi = [30, 35]\nside = ["active", "passive"]\nH = 5\ngamma = 18\n'
    write("study.toml", f'model = "coulomb"\n[parameters]\n{parameters}{more}')
    done = python(FOUR_THREADS)
    assert done.returncode == 0, done.stderr


def test_the_library_is_free_between_the_blocks_that_are_checked(monkeypatch):
    held = []
    add = totals.Totals.add

    def watching(*arguments):
        held.append(NETCDF4_PYTHON_LOCK.locked())
        add(*arguments)

    monkeypatch.setattr(totals.Totals, "add", watching)
    es.run(write("study.toml", STUDY)).close()
    assert len(held) > 1
    assert not any(held)


@pytest.mark.audit
@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce these limits")
@pytest.mark.parametrize(("kind", "field"), [("RLIMIT_AS", "vms"), ("RLIMIT_DATA", "data")])
def test_a_sweep_beyond_a_ulimit_is_refused_before_any_work(kind, field):
    done = python(LIMITED.format(kind=kind, field=field))
    assert "of memory, and" in done.stdout, done.stderr


def no_memory(*arguments):
    raise MemoryError


@pytest.mark.parametrize("call", [es.sweep, es.evaluate])
def test_running_out_of_memory_is_a_run_error(call, monkeypatch):
    monkeypatch.setattr(in_memory, "compute", no_memory)
    with pytest.raises(es.RunError, match=r"not enough memory.*fewer workers") as caught:
        call("coulomb", phi=[30, 35])
    assert isinstance(caught.value, MemoryError)


def test_a_warning_still_points_at_the_callers_line():
    with pytest.warns(es.InputWarning) as caught:
        es.sweep("coulomb", phi=30, H=5, gamma=120)
    assert caught[0].filename == __file__


def test_the_command_says_so_in_one_line(monkeypatch, capsys):
    monkeypatch.setattr(NetcdfFormat, "finish", no_memory)
    monkeypatch.setattr(sys, "argv", ["earthsweep", "run", str(write("study.toml", STUDY))])
    # These would outlast the test.
    monkeypatch.setattr(app, "silence_other_logs", lambda: None)
    monkeypatch.setattr(app.signal, "signal", lambda *_: None)
    monkeypatch.setattr(app.warnings, "formatwarning", app.warnings.formatwarning)
    with pytest.raises(SystemExit, match="1"):
        app.main()
    assert "Error: There is not enough memory." in capsys.readouterr().err


def test_a_thread_that_cannot_start_is_a_run_error(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    with monkeypatch.context() as patch:
        patch.setattr(threading.Thread, "start", refuse)
        with pytest.raises(es.RunError, match=r"thread cannot start.*work is kept"):
            es.run(write("study.toml", STUDY), workers=13, progress=False)
    assert es.run("study.toml", workers=13).K.size == 41 * 11 * 47
