"""Batch queues: imitations of their commands that run jobs on 127.0.0.1, and a real Slurm."""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import xarray as xr
from helpers import COMMAND, ROOT, assert_same_bits, command, wait_until, write

import earthsweep as es
from earthsweep.engine import block_size, memory_limits
from earthsweep.engine.executors import queue_jobs
from earthsweep.engine.executors.backlog import Backlog
from earthsweep.engine.executors.job_options import job_options, listed_jobs
from earthsweep.schema.sections import ClusterSpec
from earthsweep.study.arguments import crossed_study

STUDY = """
model = "slip_line"
outputs = ["K"]
[parameters]
phi = { start = 25, stop = 45, count = 5000 }
kh = { start = 0, stop = 0.4, count = 41 }
delta_ratio = { start = 0, stop = 1, count = 21 }
"""
SHORT = STUDY.replace("5000", "3")
CLUSTER = '[cluster]\nkind = "{}"\nhost = "127.0.0.1"\n'
# A job's number is that of its process group.
SBATCH = f"""#!{sys.executable}
import os, pathlib, subprocess, sys
script = pathlib.Path(sys.argv[1]).read_text()
job = subprocess.Popen(
    ["bash", "-c", "exec >slurm-$$.out 2>&1\\n" + script], start_new_session=True,
    stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
)
pathlib.Path(f"jobs/{{job.pid}}").write_text(script)
print("Submitted batch job", job.pid)
"""
SQUEUE = """#!/bin/sh
for job in $(ls jobs); do grep -qs "State:.[RSD]" /proc/$job/status && echo $job; done
exit 0
"""
SCANCEL = '#!/bin/bash\ntest -e "jobs/$1" && kill -KILL -- "-$1"\n'


@pytest.fixture
def install(monkeypatch):
    Path("bin").mkdir()
    monkeypatch.setenv("PATH", f"{Path('bin').absolute()}{os.pathsep}{os.environ['PATH']}")
    return lambda name, script: write(f"bin/{name}", script).chmod(0o755)


@pytest.fixture
def jobs(install):
    """The numbers of the jobs that have been submitted."""
    if sys.platform != "linux":
        pytest.skip("the imitated queue reads /proc")
    Path("jobs").mkdir()
    for name, script in (("sbatch", SBATCH), ("squeue", SQUEUE), ("scancel", SCANCEL)):
        install(name, script)
    yield lambda: sorted(path.name for path in Path("jobs").iterdir())
    for number in listed_jobs("slurm"):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(int(number), signal.SIGKILL)


def options_of(**table):
    return job_options(ClusterSpec(**{"kind": "slurm", "host": "127.0.0.1"} | table))


def test_options_merge_and_fit_the_queue():
    own = {"scheduler_options": {"port": 8786}, "worker_extra_args": ["--lifetime", "1h"]}
    options = options_of(options=own, cores=32)
    assert options["scheduler_options"] == {
        "host": "127.0.0.1",
        "port": 8786,
        "dashboard": False,
        "dashboard_address": "127.0.0.1:0",
    }
    assert options["worker_extra_args"][-3:] == ["127.0.0.1:0", "--lifetime", "1h"]
    assert options["memory"] == "18GB"
    assert options_of()["memory"] == "2GB"
    assert options_of(kind="lsf", walltime="1-02:29:01")["walltime"] == "26:30"
    with pytest.warns(es.InputWarning, match="ambiguous"):
        assert options_of(kind="lsf", walltime="0:45")["walltime"] == "0:45"
    directives = options_of(kind="sge", cores=4, memory="8GiB")["job_extra_directives"]
    assert directives == ["-S /bin/bash", "-pe smp 4", "-l mem_free=2048M"]
    own = {"job_extra_directives": ["-pe shared 4"], "resource_spec": "h_vmem=3G"}
    directives = options_of(kind="sge", cores=4, options=own)["job_extra_directives"]
    assert directives == ["-pe shared 4", "-S /bin/bash"]
    with pytest.raises(es.InputError, match="interface"):
        options_of(host=None)


@pytest.mark.parametrize(
    ("kind", "name", "listing"),
    [
        (
            "pbs",
            "qstat",
            "Job id Name User Time S Queue\n-- -\n12.head w me 0 R q\n13.head w me 0 C q",
        ),
        (
            "sge",
            "qstat",
            "job-ID prior name user state\n---\n  12 0.5 w me qw 1\n  13 0.5 w me Eqw 1",
        ),
        ("lsf", "bjobs", "JOBID USER STAT\n12 me PEND"),
    ],
)
def test_which_jobs_a_queue_lists(kind, name, listing, install):
    install(name, f"#!/bin/sh\ncat <<END\n{listing}\nEND\n")
    assert listed_jobs(kind) == {"12"}
    install(name, "#!/bin/sh\necho cannot reach the server >&2\nexit 1\n")
    assert listed_jobs(kind) is None


@pytest.mark.audit
@pytest.mark.parametrize(
    ("kind", "lines"),
    [
        ("pbs", ["#PBS -q short", "ncpus=3"]),
        ("sge", ["#$ -pe smp 3", "#$ -l mem_free="]),
        ("lsf", ["#BSUB -W 01:00\n", "#BSUB -o ./"]),
        ("slurm", ["#SBATCH --cpus-per-task=3", "#SBATCH --mem=3G"]),
    ],
)
def test_each_queue_is_given_its_script_and_a_refusal_is_reported(kind, lines, install):
    for name in ("qsub", "bsub", "sbatch"):
        install(name, '#!/bin/sh\ncat "$@" > job.sh\nenv > env\necho "no such queue" >&2\nexit 1\n')
    table = CLUSTER.format(kind) + 'queue = "short"\naccount = "walls"\ncores = 3\n'
    with pytest.raises(es.RunError, match=f"The {kind} queue refused the job: no such queue$"):
        es.run(write("study.toml", SHORT + table))
    job = Path("job.sh").read_text()
    for text in (*lines, "walls", "--nthreads 3", "tls://127.0.0.1"):
        assert text in job
    assert ("PRIVATE KEY" in job) == (kind != "lsf")
    assert ("PRIVATE KEY" in Path("env").read_text()) == (kind == "lsf")
    with pytest.raises(es.RunError, match="refused"):
        es.run(write("study.toml", f"{SHORT}{table}security = false"))
    assert "tcp://127.0.0.1" in Path("job.sh").read_text()


def started(study):
    """A run that has finished some work."""
    line = [*COMMAND, "run", write("study.toml", study), "--out", "out"]
    # A child inherits an ignored signal, as SIGHUP is when the tests are started under nohup.
    process = subprocess.Popen(
        line,
        stderr=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),
    )
    wait_until(lambda: any(Path("out").glob(".parts/*/*.npz")) or process.poll() is not None)
    assert process.poll() is None, process.communicate()[1]
    return process


def finishes_although_its_job_is_cancelled():
    with started(STUDY + CLUSTER.format("slurm")) as process:
        (number,) = listed_jobs("slurm")
        subprocess.run(["scancel", number], check=True)
        errors = process.communicate(timeout=200)[1]
    assert process.returncode == 0, errors
    assert f"job {number} ended, so another is submitted" in errors
    wait_until(lambda: not listed_jobs("slurm"), 60)
    with es.run("study.toml", "threads", scheduler="threads") as expected:
        assert_same_bits(xr.load_dataset("out/result.nc"), expected)


@pytest.mark.audit
def test_a_job_that_ends_is_replaced_over_tls_with_no_file_shared(jobs):
    finishes_although_its_job_is_cancelled()
    assert len(jobs()) == 2
    assert re.search(r"Registered to: +tls://127", Path(f"slurm-{jobs()[0]}.out").read_text())
    assert not [*Path().glob(".dask*")]


@pytest.mark.audit
def test_a_hangup_cancels_the_jobs(jobs):
    with started(STUDY + CLUSTER.format("slurm") + "options = { security = true }") as process:
        process.send_signal(signal.SIGHUP)
        assert "Stopped" in process.communicate(timeout=60)[1]
    assert len(jobs()) == 1
    wait_until(lambda: not listed_jobs("slurm"), 10)


@pytest.mark.audit
def test_a_job_that_dies_in_its_prologue_shows_its_log(jobs, monkeypatch):
    monkeypatch.setattr(queue_jobs, "_SHORTEST_QUERY_SECONDS", 0.1)
    table = CLUSTER.format("slurm") + 'prologue = ["echo no module python", "exit 1"]'
    with pytest.raises(
        es.RunError, match=r"(?s)before its worker started.*slurm-\d+\.out.*no module"
    ):
        es.run(write("study.toml", SHORT + table))
    assert len(jobs()) == 1


@pytest.mark.audit
class TestRealSlurm:
    @pytest.fixture(autouse=True)
    def slurm_answers(self):
        probe = ["timeout", "5", "sinfo"]
        if not shutil.which("sbatch") or subprocess.run(probe, capture_output=True).returncode:
            pytest.skip("there is no sbatch, or no Slurm controller behind it")
        if listed_jobs("slurm"):
            pytest.skip("other jobs of this user are in the queue")

    def test_a_file_of_models(self):
        runs_a_file_of_models()

    def test_the_shipped_example(self):
        example = (ROOT / "configs" / "sobol_ranking.toml").read_text("utf-8")
        study, table = example.split("# [cluster]")
        table = table.replace("\n# ", "\n").replace('interface = "ib0"', 'host = "127.0.0.1"')
        done = command("run", write("study.toml", f"{study}[cluster]{table}"), "--out", "out")
        assert done.returncode == 0, done.stderr
        assert "Submitted 2 slurm job(s)" in done.stderr
        with es.run("study.toml", "threads", scheduler="threads") as expected:
            assert_same_bits(xr.load_dataset("out/result.nc"), expected)
        wait_until(lambda: not listed_jobs("slurm"), 60)

    def test_a_sites_file_is_followed_and_the_study_wins(self, monkeypatch):
        Path("site").mkdir()
        site = f"""
        jobqueue:
          slurm:
            interface: lo
            job-extra-directives: ["--time=5 --comment=site", "-p absent", "--mem-per-cpu=1500"]
            job-script-prologue: ["scontrol show job $SLURM_JOB_ID > {Path.cwd()}/job.txt"]
            scheduler-options: {{protocol: "tcp://"}}
        """
        write("site/jobqueue.yaml", site)
        monkeypatch.setenv("DASK_CONFIG", str(Path("site").absolute()))
        queues = subprocess.check_output(["sinfo", "--noheader", "--format=%R"], text=True)
        table = f'[cluster]\nkind = "slurm"\nqueue = "{queues.split()[0]}"\nwalltime = "20min"\n'
        done = command("run", write("study.toml", SHORT + table), "--out", "out")
        assert done.returncode == 0, done.stderr
        for text in ("TimeLimit=00:20:00", "Comment=site", "MinMemoryCPU=1500M"):
            assert text in Path("job.txt").read_text()
        (log,) = Path().glob("slurm-*.out")
        assert re.search(r"Registered to: +tls://127", log.read_text())
        wait_until(lambda: not listed_jobs("slurm"), 60)

    def test_a_cancelled_job(self):
        finishes_although_its_job_is_cancelled()


def test_tasks_grow_with_the_cluster_and_cover_every_block_once():
    ends = {"phi": (30, 40), "kh": (0, 0.3), "c": (0, 20)}
    axes = {name: {"start": a, "stop": b, "count": 1500} for name, (a, b) in ends.items()}
    study = crossed_study("characteristics", axes | {"gamma": 19, "H": 6})
    (grid,) = block_size.stored_grids(study)
    longest = {}
    for threads in (2, 1000):
        backlog = Backlog([grid.whole()])
        backlog.record_time(grid.whole(), 0.3 * len(grid))
        tasks = backlog.take(10**9, threads, returns_variables=False)
        assert [n for task in tasks for n in task.numbers] == [*range(len(grid))]
        assert sum(task.points for task in tasks) == grid.points
        longest[threads] = len(tasks[0].numbers)
        assert len(tasks[-2].numbers) <= longest[threads] / 4
    assert longest[2] > 1
    assert longest[1000] >= 4 * longest[2]


def test_the_sums_that_the_client_adds_do_not_grow_with_n():
    given = {"phi": {"distribution": "uniform", "low": 30, "high": 40}, "gamma": 19, "H": 6}
    for n in (10**8, 10**9):
        study = crossed_study("characteristics", given, sampling={"method": "sobol", "n": n})
        assert 1000 < len(block_size.stored_grids(study)[0]) < 66_000


@pytest.mark.parametrize(
    ("line", "file"),
    [
        ("0::/slurm/job_7/step_0", "slurm/job_7/memory.max"),
        ("4:memory:/slurm/job_7/step_0", "memory/slurm/job_7/memory.limit_in_bytes"),
    ],
)
def test_a_jobs_own_memory_limit_is_seen(line, file, monkeypatch):
    Path("root", file).with_name("step_0").mkdir(parents=True)
    write(f"root/{file}", "900000000\n")
    write(Path("root", file).with_name("step_0") / Path(file).name, "max\n")
    limit = memory_limits.cgroup_limit(write("cgroup", f"1:cpu:/other\n{line}\n"), Path("root"))
    assert limit == 9e8
    monkeypatch.setattr(memory_limits, "cgroup_limit", lambda *_: limit)
    axes = {name: {"start": 20, "stop": 40, "count": 300} for name in ("phi", "slope", "batter")}
    with pytest.raises(es.InputError, match="needs 891 MB of memory"):
        es.sweep("coulomb", **axes)


# It is large enough to travel in a plugin, which must reach a worker that joins later.
OWN_MODELS = """
import numpy as np
import earthsweep as es
from beside import doubled

TABLE = np.arange(100_000.0)

@es.model
def mine(phi):
    return doubled(TABLE[phi.astype(int)])
"""


def runs_a_file_of_models():
    Path("code").mkdir()
    write("code/models.py", OWN_MODELS)
    write("code/beside.py", "def doubled(x):\n    return 2 * x")
    write("s.toml", f'model = "mine"\n[parameters]\nphi = [20, 30]\n{CLUSTER.format("slurm")}')
    finished = command("run", "s.toml", "--models", "code/models.py", "--out", "out")
    assert finished.returncode == 0, finished.stderr
    assert "Submitted 1 slurm job" in finished.stderr
    assert xr.load_dataset("out/result.nc").K.values.tolist() == [40, 60]


@pytest.mark.audit
def test_a_file_of_models_and_its_helper_reach_a_job(jobs):
    runs_a_file_of_models()
