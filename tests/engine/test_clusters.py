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

pytestmark = pytest.mark.slow

STUDY = """
models = ["slip_line", "coulomb"]
[parameters]
phi = { start = 25, stop = 45, count = 3000 }
kh = { start = 0, stop = 0.4, count = 41 }
delta_ratio = { start = 0, stop = 1, count = 21 }
"""
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Processes:
    """A scheduler and its workers, which end with the test."""

    def __init__(self, stack, folder):
        self.stack, self.file = stack, folder / "scheduler.json"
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
        lambda: len(list(Path("out").glob(".parts/*/*.npz"))) > 2 or process.poll() is not None
    )
    assert process.poll() is None, process.communicate()[1]
    return process


def test_two_workers_give_the_bits_of_threads_and_one_may_die(cluster):
    workers = cluster.add_workers(2)
    grid = {"phi": range(25, 45), "kh": [0, 0.2], "R": [0, 2]}
    expected = es.sweep("zhang_song", **grid)
    assert_same_bits(es.sweep("zhang_song", scheduler=cluster.address, **grid), expected)
    uncertain = {"phi": {"distribution": "uniform", "low": 30, "high": 40}, "kh": [0, 0.2]}
    uncertain["sampling"] = {"method": "sobol", "n": 256}
    assert_same_bits(
        es.sweep("slip_line", scheduler=cluster.client, **uncertain),
        es.sweep("slip_line", **uncertain),
    )

    with started("--scheduler-file", cluster.file) as process:
        workers[0].kill()
        errors = process.communicate(timeout=200)[1]
    assert process.returncode == 0, errors
    assert_same_bits(xr.load_dataset("out/result.nc"), by_threads("study.toml"))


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
    assert (process.returncode, "Traceback" in errors) == (1, False)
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
            "# edited\n" if fault == "edited" else "raise ModuleNotFoundError('earthsweep')\n"
        )
    cluster.add_workers(1, env=os.environ | {"PYTHONPATH": str(package.parent.absolute())})
    with pytest.raises(es.RunError, match=message):
        es.sweep("coulomb", phi=30, scheduler=cluster.client)


def test_an_unreachable_scheduler():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        failed = command("run", write("study.toml", STUDY), "--scheduler", address)
    assert (failed.returncode, failed.stderr.count("\n")) == (1, 1)
    assert f"Cannot reach a dask scheduler at {address}" in failed.stderr


def test_a_queue_needs_an_address_to_listen_on():
    with pytest.raises(es.InputError, match="interface"):
        es.run(write("study.toml", STUDY + '[cluster]\nkind = "slurm"'))


@pytest.mark.parametrize(
    ("kind", "directive"), [("pbs", "#PBS"), ("sge", "#$"), ("lsf", "#BSUB"), ("slurm", "#SBATCH")]
)
def test_each_queue_is_given_its_script_and_a_refusal_is_reported(kind, directive, monkeypatch):
    Path("bin").mkdir()
    for name in ("qsub", "bsub", "sbatch"):
        script = f'#!/bin/sh\ncat "$@" > {Path.cwd()}/job.sh\necho "no such queue" >&2\nexit 1\n'
        write(f"bin/{name}", script).chmod(0o755)
    write("bin/lsid", "#!/bin/sh\necho 10.1.0.0\n").chmod(0o755)
    monkeypatch.setenv("PATH", f"{Path('bin').absolute()}{os.pathsep}{os.environ['PATH']}")
    table = f'[cluster]\nkind = "{kind}"\nhost = "127.0.0.1"\n'
    table += 'queue = "short"\naccount = "walls"\ncores = 3'
    failed = command("run", write("study.toml", STUDY + table), stdin=subprocess.DEVNULL)
    assert (failed.returncode, failed.stderr.count("\n")) == (1, 1)
    assert f"The {kind} queue refused the job" in failed.stderr
    job = Path("job.sh").read_text()
    assert all(
        text in job for text in (directive, "short", "walls", "--nthreads 3", "tcp://127.0.0.1")
    )


def slurm_answers():
    return (
        shutil.which("sbatch")
        and subprocess.run(["timeout", "5", "sinfo"], capture_output=True).returncode == 0
    )


def test_the_shipped_cluster_example_through_slurm():
    if not slurm_answers():
        pytest.skip("there is no sbatch, or no Slurm controller behind it")
    example = (ROOT / "configs" / "sobol_ranking.toml").read_text("utf-8")
    study, table = example.split("# [cluster]")
    table = table.replace("\n# ", "\n").replace('interface = "ib0"', 'host = "127.0.0.1"')
    done = command("run", write("study.toml", f"{study}[cluster]{table}"), "--out", "out")
    assert done.returncode == 0, done.stderr
    assert "Submitted 2 slurm job(s)" in done.stderr
    assert_same_bits(xr.load_dataset("out/result.nc"), by_threads("study.toml"))
    jobs = ["squeue", "--noheader", "--me", "--name=earthsweep"]
    wait_until(lambda: not subprocess.run(jobs, capture_output=True, check=True).stdout, 60)
