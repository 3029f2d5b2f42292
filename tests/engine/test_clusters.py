"""Real schedulers and workers, as separate processes on 127.0.0.1."""

import contextlib
import os
import re
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import distributed
import pytest
import xarray as xr
from helpers import COMMAND, ROOT, assert_same_bits, command, wait_until, write

import earthsweep as es
from earthsweep.engine import block_size
from earthsweep.engine.executors import backlog
from earthsweep.store.zarr.chunk_writer import ChunkWriter
from earthsweep.store.zarr.format import ZarrFormat

pytestmark = pytest.mark.audit

STUDY = """
models = ["slip_line", "coulomb"]
[parameters]
phi = { start = 25, stop = 45, count = 4000 }
kh = { start = 0, stop = 0.4, count = 41 }
delta_ratio = { start = 0, stop = 1, count = 21 }
"""
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Processes:
    """A scheduler and its workers, which end with the test."""

    def __init__(self, stack, folder):
        self.stack = stack
        self.file = folder / "scheduler.json"
        self.scheduler = self.start("scheduler", "--port", "0")
        self.client = stack.enter_context(
            distributed.Client(scheduler_file=str(self.file), set_as_default=False)
        )
        self.address = self.client.scheduler.address

    def start(self, *arguments, **options):
        line = [sys.executable, "-m", "dask", *arguments, "--scheduler-file", self.file, *LOOPBACK]
        process = self.stack.enter_context(
            subprocess.Popen(line, stderr=subprocess.DEVNULL, **options)
        )
        self.stack.callback(process.kill)
        return process

    def add_workers(self, count, **options):
        workers = [
            self.start("worker", "--no-nanny", "--nthreads", "1", **options) for _ in range(count)
        ]
        self.client.wait_for_workers(count, timeout=120)
        return workers


@pytest.fixture
def cluster(tmp_path):
    with contextlib.ExitStack() as stack:
        yield Processes(stack, tmp_path)


def by_threads(study):
    with es.run(study, out="threads", scheduler="threads") as result:
        return result.load()


def started(*arguments):
    """A run that has written a few blocks."""
    line = [*COMMAND, "run", write("study.toml", STUDY), "--out", "out", *arguments]
    process = subprocess.Popen(line, stderr=subprocess.PIPE, text=True)
    wait_until(
        lambda: len(list(Path("out").glob(".parts/*/*.npz"))) > 1 or process.poll() is not None
    )
    assert process.poll() is None, process.communicate()[1]
    return process


def test_two_workers_give_the_bits_of_threads_and_one_may_die(cluster):
    workers = cluster.add_workers(2)
    grid = {"phi": range(25, 45), "kh": [0, 0.2], "R": [0, 2]}
    expected = es.sweep("zhang_song", **grid)
    assert_same_bits(es.sweep("zhang_song", scheduler=cluster.address, **grid), expected)
    uncertain = {"phi": {"distribution": "uniform", "low": 30, "high": 40}, "kh": [0, 0.2]}
    uncertain["define"] = {"FS": {"formula": "0.5/K"}}
    for method, n in (("sobol", 2**18), ("morris", 40_000), ("monte_carlo", 10**6)):
        uncertain["sampling"] = {"method": method, "n": n, "keep_samples": method == "morris"}
        assert_same_bits(
            es.sweep("coulomb", scheduler=cluster.client, **uncertain),
            es.sweep("coulomb", **uncertain),
        )

    with started("--scheduler-file", cluster.file) as process:
        workers[0].kill()
        errors = process.communicate(timeout=200)[1]
    assert process.returncode == 0, errors
    assert_same_bits(xr.load_dataset("out/result.nc"), by_threads("study.toml"))


def test_workers_solve_a_slow_models_walls_to_the_bits_of_threads(cluster):
    cluster.add_workers(2)
    walls = "phi = [30, 32, 34]\ngamma = 18\nH = 4\ntolerance = 0.5"
    define = 'W = [100, 200]\nFS = { formula = "W/thrust" }'
    text = f'model = "limit_analysis"\n[parameters]\n{walls}\n[define]\n{define}'
    study = write("study.toml", f'{text}\n[storage]\nformat = "zarr"')
    with es.run(study, "out", scheduler=cluster.client) as result:
        assert_same_bits(result.load(), by_threads(study))


def test_the_active_client_is_used(cluster):
    cluster.add_workers(1)
    with distributed.Client(cluster.address) as client:
        assert es.sweep("coulomb", phi=[30, 35]).K[0] == pytest.approx(1 / 3)
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(executed.values()) == 1


def test_a_lost_scheduler_ends_the_run_and_threads_finish_it(cluster):
    cluster.add_workers(1)
    with started("--scheduler", cluster.address) as process:
        cluster.client.close()
        cluster.scheduler.kill()
        errors = process.communicate(timeout=60)[1]
    assert process.returncode == 1
    assert "Traceback" not in errors
    assert re.search("Error: .*scheduler.* lost", errors)
    assert "Resuming" in command("run", "study.toml", "--out", "out").stderr
    assert_same_bits(xr.load_dataset("out/result.nc"), by_threads("study.toml"))


@pytest.mark.parametrize(
    ("fault", "message"), [("missing", "cannot import earthsweep"), ("edited", "different version")]
)
def test_a_worker_with_the_wrong_package(cluster, fault, message):
    package = Path("elsewhere/earthsweep")
    shutil.copytree(ROOT / "sweep", package)
    shutil.copytree(ROOT / "kernels", package / "kernels")
    with (package / ("kernels/wall.py" if fault == "edited" else "__init__.py")).open("a") as file:
        file.write(
            "EDITED = 1\n" if fault == "edited" else "raise ModuleNotFoundError('earthsweep')\n"
        )
    cluster.add_workers(1, env=os.environ | {"PYTHONPATH": str(package.parent.absolute())})
    with pytest.raises(es.RunError, match=message):
        es.sweep("coulomb", phi=30, scheduler=cluster.client)


def test_an_unreachable_scheduler():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        failed = command("run", write("study.toml", STUDY), "--scheduler", address)
    assert failed.returncode == 1
    assert failed.stderr.count("\n") == 1
    assert f"Cannot reach a dask scheduler at {address}" in failed.stderr


def test_workers_write_zarr_themselves_or_through_the_client(cluster, monkeypatch, capsys):
    cluster.add_workers(1)
    study = write("study.toml", STUDY.replace("4000", "90") + '[storage]\nformat = "zarr"')
    expected = by_threads(study)
    with monkeypatch.context() as patch:
        patch.setattr(ChunkWriter, "take", lambda *_: pytest.fail("written by the client"))
        with es.run(study, "direct", scheduler=cluster.client) as result:
            assert_same_bits(result, expected)

    prepare = ZarrFormat.prepare

    def behind_another_disk(self, plan):
        writer = prepare(self, plan)
        (plan.workspace / "probe").write_text("what a worker's own folder of this name holds")
        return writer

    monkeypatch.setattr(ZarrFormat, "prepare", behind_another_disk)
    with es.run(study, "relayed", scheduler=cluster.client) as result:
        assert_same_bits(result, expected)
    assert "blocks pass through here" in capsys.readouterr().err


def test_paused_workers_end_the_run_with_a_message(cluster, monkeypatch):
    cluster.start("worker", "--no-nanny", "--nthreads", "1", "--memory-limit", "20MB")
    workers = cluster.client.scheduler_info
    wait_until(lambda: any(x["status"] == "paused" for x in workers()["workers"].values()))
    monkeypatch.setattr("earthsweep.engine.executors.dask_client.PAUSED_SECONDS", 1)
    with pytest.raises(es.RunError, match=r"paused for lack of memory.*logs"):
        es.sweep("coulomb", phi=30, scheduler=cluster.client)


# As in a notebook, its functions are in __main__, which no worker can import.
NOTEBOOK = """
import sys, threading
import distributed, numba, numpy as np, pytest
import earthsweep as es
from earthsweep.engine import block_size
from earthsweep.engine.executors import backlog, dask_client

block_size.BLOCK_BYTES = backlog._MOST_RETURNED_BYTES = 20_000
client = distributed.Client(scheduler_file=sys.argv[1], set_as_default=False)
grid = {"phi": np.linspace(20, 40, 2000), "reach": [1, 2, 3, 4]}
sizes = []
pack = dask_client.pack

def measured(*task):
    sizes.append(len(pack(*task)))
    return pack(*task)

dask_client.pack = measured

def check(model, **inputs):
    there = es.sweep(model, scheduler=client, **inputs)
    assert there.equals(es.sweep(model, scheduler="threads", **inputs))
    return there

# A compiled function compiles once a worker, however many tasks and sweeps there are.
def watch(dask_worker):
    from numba.core import event
    dask_worker.compiled = event.RecordingListener()
    event.register("numba:compile", dask_worker.compiled)

def compilations(dask_worker):
    started = [x.data["dispatcher"] for _, x in dask_worker.compiled.buffer if x.is_start]
    return [each.py_func.__name__ for each in started]

@es.model
@numba.njit
def fast(phi, reach):
    return phi * reach

client.run(watch)
check(fast, **grid)
check(fast, **grid)
assert len(sizes) > 6
each_worker = client.run(compilations).values()
assert max(names.count("fast") for names in each_worker) == 1
assert all(len(names) == len(set(names)) for names in each_worker), each_worker

# A worker does not keep to an old helper.
def helper(phi):
    return phi

def helped(phi, reach):
    return helper(phi) * reach

before = check(helped, **grid)

def helper(phi):
    return 2 * phi

assert (check(helped, **grid).K == 2 * before.K).all()
check(helped, phi=[20, 30], solve=dict(parameter="reach", output="K", value=60, low=0, high=9))
uncertain = {"distribution": "uniform", "low": 1, "high": 2}
check(["coulomb", helped], phi=30, reach=uncertain, sampling={"method": "sobol", "n": 1024})

# A large closure travels with no task, and is not left on the scheduler.
def closing_over(table):
    return lambda phi, reach: table[(100 * phi).astype(int)] * reach

sizes.clear()
check(es.model(closing_over(np.random.default_rng(0).random(10**6)), name="large"), **grid)
assert len(sizes) > 3 and max(sizes) < 100_000
plugins = client.run_on_scheduler(lambda dask_scheduler: list(dask_scheduler.worker_plugins))
assert not any("earthsweep" in name for name in plugins)

# An error arrives as it does from threads.
def failing(phi, reach):
    if np.any((phi == 40) & (reach == 4)):
        raise ValueError("off the chart")
    return phi * reach

messages = []
for scheduler in (client, "threads"):
    with pytest.raises(es.RunError, match="off the chart") as caught:
        es.sweep(failing, scheduler=scheduler, **grid)
    messages.append(str(caught.value))
assert messages[0] == messages[1], messages

lock = threading.Lock()

def locking(phi, reach):
    with lock:
        return phi * reach

with pytest.raises(es.RunError, match="locking cannot be sent"):
    es.sweep(locking, scheduler=client, **grid)
"""


def test_a_notebooks_functions_run_on_workers(cluster):
    cluster.add_workers(2)
    line = [sys.executable, write("notebook.py", NOTEBOOK), cluster.file]
    finished = subprocess.run(line, capture_output=True, text=True, timeout=200)
    assert finished.returncode == 0, finished.stderr


def test_a_failing_function_on_workers_loses_no_finished_task(cluster, monkeypatch, capsys):
    def mine(phi):
        if os.path.exists(broken) and (phi > 58).any():
            raise OSError("the table is locked")
        return 2 * phi

    monkeypatch.setattr(block_size, "BLOCK_BYTES", 2000)
    monkeypatch.setattr(backlog, "_MOST_RETURNED_BYTES", 2000)
    cluster.add_workers(1)
    broken = str(write("broken", "").absolute())
    text = 'model = "mine"\n[parameters]\nphi = { start = 1, stop = 59, count = 2000 }'
    options = {"models": [mine], "scheduler": cluster.client}
    with pytest.raises(es.RunError, match=r"(?s)^(?!A block).*mine.*the table is locked"):
        es.run(write("study.toml", text), "out", **options)
    os.remove(broken)
    with es.run("study.toml", "out", **options) as result:
        assert (2 * result.phi == result.K).all()
    resumed = re.search(r"Resuming: ([\d,]+) of", capsys.readouterr().err)
    assert int(resumed[1].replace(",", "")) > 1000
