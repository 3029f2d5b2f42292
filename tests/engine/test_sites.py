"""Job scripts at real sites: their settings, their shells, their clusters and their units."""

import contextlib
import functools
import importlib.metadata
import os
import re
import shutil
import signal
import socket
import sys
from pathlib import Path

import dask.config
import pytest
import yaml
from helpers import command, wait_until, write

import earthsweep as es
from earthsweep.engine import dataset
from earthsweep.engine.executors import queue_jobs
from earthsweep.engine.executors.batch_queue import preview_queue
from earthsweep.engine.executors.directives import slurm_cluster
from earthsweep.engine.executors.job_options import job_options
from earthsweep.engine.executors.job_script import jobqueue_classes
from earthsweep.runner import Job
from earthsweep.schema.sections import ClusterSpec
from earthsweep.store.embedded_study import load_study_or_result

SMALL = 'model = "coulomb"\nparameters = { phi = [30, 35] }\n'
CLUSTER = '[cluster]\nkind = "{}"\nhost = "127.0.0.1"\n'


@pytest.fixture
def site(monkeypatch):
    """Give a queue these settings, as a jobqueue.yaml would."""
    jobqueue_classes("slurm")
    Path("site").mkdir()
    monkeypatch.setattr(dask.config, "collect", functools.partial(dask.config.collect, ["site"]))
    with contextlib.ExitStack() as stack:

        def configure(kind, **settings):
            settings = {key.replace("_", "-"): value for key, value in settings.items()}
            write("site/jobqueue.yaml", yaml.safe_dump({"jobqueue": {kind: settings}}))
            keys = {f"jobqueue.{kind}.{key}": value for key, value in settings.items()}
            stack.enter_context(dask.config.set(keys))

        yield configure


@pytest.fixture
def install(monkeypatch):
    Path("bin").mkdir()
    monkeypatch.setenv("PATH", f"{Path('bin').absolute()}{os.pathsep}{os.environ['PATH']}")
    return lambda name, script: write(f"bin/{name}", script).chmod(0o755)


def spec_of(kind="slurm", **table):
    return ClusterSpec(**{"kind": kind, "host": "127.0.0.1"} | table)


def script_of(kind="slurm", **table):
    return preview_queue(spec_of(kind, **table), None)[1] + "\n"


@pytest.mark.parametrize(
    ("walltime", "slurm", "pbs_and_sge", "lsf"),
    [
        ("2:00:00", "2:00:00", "2:00:00", "02:00"),
        ("1-02:29:01", "1-02:29:01", "26:29:01", "26:30"),
        ("1-12:30", "1-12:30", "36:30:00", "36:30"),
        ("2-0", "2-0", "48:00:00", "48:00"),
        ("1:02:00:00", "26:00:00", "26:00:00", "26:00"),
        ("1d 90min", "25:30:00", "25:30:00", "25:30"),
    ],
)
def test_a_walltime_is_converted_for_each_queue(walltime, slurm, pbs_and_sge, lsf):
    assert f"#SBATCH -t {slurm}\n" in script_of("slurm", walltime=walltime)
    assert f"#PBS -l walltime={pbs_and_sge}\n" in script_of("pbs", walltime=walltime)
    assert f"#$ -l h_rt={pbs_and_sge}\n" in script_of("sge", walltime=walltime)
    assert f"#BSUB -W {lsf}\n" in script_of("lsf", options={"walltime": walltime})


@pytest.mark.parametrize("kind", ["slurm", "pbs", "sge", "lsf"])
@pytest.mark.parametrize("walltime", ["02:00", "120"])
def test_an_ambiguous_walltime_is_kept_with_a_warning(kind, walltime):
    with pytest.warns(es.InputWarning, match=f'walltime = "{walltime}" in .cluster. is ambiguous'):
        assert job_options(spec_of(kind, walltime=walltime))["walltime"] == walltime


def test_memory_needs_a_unit_unless_it_is_plainly_bytes():
    with pytest.warns(es.InputWarning, match='memory = "8000".*8,000 bytes.*"8000MB"'):
        script_of(memory="8000")
    assert "--mem=8G\n" in script_of(memory="8000000000")
    with pytest.raises(es.InputError, match=r"memory in \[cluster\]"):
        script_of(memory="plenty")


def test_a_sites_lists_are_added_to(site):
    site(
        "slurm",
        job_script_prologue=["module load site"],
        job_extra_directives=["--qos=normal", "--comment='a -p b'"],
        job_directives_skip=["--mem"],
        worker_extra_args=["--worker-port", "9000:9100"],
        scheduler_options={"port": 8786},
    )
    own = {"job_extra_directives": ["--qos=high"], "job_directives_skip": ["-n 1"]}
    script = script_of(prologue=["module load mine"], queue="short", options=own)
    assert "module load site\nmodule load mine\n" in script
    for text in ("--comment='a -p b'", "--qos=high", "--worker-port 9000:9100", "127.0.0.1:8786"):
        assert text in script
    for text in ("--qos=normal", "--mem=", "-n 1"):
        assert text not in script


def test_a_sites_older_names_are_read(site):
    site("slurm", env_extra=["module load site"], job_extra=["-p long"])
    with pytest.warns(FutureWarning, match="renamed"):
        script = script_of(queue="short")
    assert "module load site" in script
    assert "long" not in script


def test_a_sites_values_hold_until_the_study_gives_its_own(site):
    values = {"queue": "long", "account": "site", "cores": 8, "memory": "30GiB", "processes": 4}
    site("slurm", walltime="00:30:00", name="ours", job_cpu=16, job_mem="31G", **values)
    script = script_of()
    for text in ("-p long", "-A site", "-t 00:30:00", "-J ours", "task=16", "=31G", "nworkers 4"):
        assert text in script
    assert preview_queue(spec_of(jobs=3), None)[0] == 24
    script = script_of(queue="short", account="mine", walltime="01:00:00", cores=1, memory="4GiB")
    for text in ("-p short", "-A mine", "-t 01:00:00", "task=1\n", "--mem=4G", "--nthreads 1"):
        assert text in script


def test_dask_jobqueues_default_is_not_taken_for_a_sites():
    jobqueue_classes("slurm")
    assert "-t 01:00:00" in script_of()


@pytest.mark.parametrize(
    ("kind", "directives", "kept"),
    [
        ("slurm", ["-plong --time=7:07:07 --qos=x", "--mem-per-cpu=7G", "-c 7"], "--qos=x"),
        ("pbs", ["-q long", "-l walltime=7:07:07,place=free", "-l select=1:ncpus=7"], "place=free"),
        ("sge", ["-q long", "-l h_rt=7:07:07,h_vmem=7G", "-pe shared 7"], "-pe shared 2"),
        ("lsf", ["-q long -W 7:07", "-n 7", '-R "select[a -b]"'], '-R "select[a -b]"'),
    ],
)
def test_a_sites_directives_beat_our_defaults_but_not_the_study(kind, directives, kept, site):
    site(kind, job_extra_directives=directives)
    script = script_of(kind)
    for directive in directives:
        assert f" {directive}\n" in script
    assert not re.search(r"01:00|--mem=|ncpus=1|mem_free", script)
    script = script_of(kind, queue="short", walltime="02:00:00", cores=2, memory="4GiB")
    header = "\n".join(re.findall(r"^#[A-Z$].*", script, re.MULTILINE))
    for text in (kept, "short", "02:00"):
        assert text in header
    assert not re.search(r"long|7", header)


def test_a_sites_own_way_to_ask_takes_the_studys_value(site):
    site("slurm", job_directives_skip=["--mem"], job_extra_directives=["--mem-per-cpu=7G"])
    assert "#SBATCH --mem-per-cpu=2048M\n" in script_of(cores=2, memory="4GiB")
    site("pbs", resource_spec="select=1:ncpus=36:mem=109GB:model=sky,walltime=12:00:00")
    assert "ncpus=36:mem=109GB" in script_of("pbs")
    assert "01:00:00" not in script_of("pbs")
    assert "-l select=1:ncpus=2:mem=4096MB:model=sky" in script_of("pbs", cores=2, memory="4GiB")


def test_a_site_cannot_undo_tls_or_open_the_scheduler(site, caplog):
    """Its ports are kept, and a note names each setting that is not."""
    unsafe = {"host": "0.0.0.0:8786", "protocol": "tcp://", "dashboard_address": ":8787"}
    site("slurm", scheduler_options=unsafe | {"jupyter": True}, worker_extra_args=["--tls-key=a"])
    options = job_options(spec_of())
    assert options["scheduler_options"] == {
        "host": "127.0.0.1",
        "port": 8786,
        "dashboard": False,
        "dashboard_address": "127.0.0.1:8787",
    }
    assert "--tls-key" not in " ".join(options["worker_extra_args"])
    for text in ("protocol", "dashboard_address", "jupyter", "--tls-key"):
        assert text in caplog.text
    with pytest.raises(es.InputError, match="needs one of interface"):
        job_options(spec_of(host=None))
    with pytest.raises(es.InputError, match="needs one of interface"):
        job_options(spec_of(host=""))


def test_interface_binds_the_scheduler_and_an_option_binds_the_workers(site):
    assert job_options(spec_of(host=None, interface="lo"))["scheduler_options"]["interface"] == "lo"
    assert "--interface" not in script_of(host=None, interface="lo")
    assert "--interface ib1" in script_of(host=None, interface="lo", options={"interface": "ib1"})
    site("slurm", interface="ib0")
    assert "tls://<address of ib0>:<port>" in script_of(host=None)
    assert re.search(r"tls://127.0.0.1:.*--interface ib0", script_of())


def test_workers_call_a_sites_contact_address_over_tls(site):
    site("slurm", scheduler_options={"contact_address": "tcp://localhost:8786", "port": 8786})
    assert " tls://localhost:8786 " in script_of()


def test_sge_is_given_bash(site):
    assert "#$ -S /bin/bash\n" in script_of("sge")
    site("sge", job_extra_directives=["-S /bin/csh"])
    assert re.findall(r"-S (.*)", script_of("sge")) == ["/bin/bash"]
    own = {"job_extra_directives": ["-S /opt/bash"]}
    assert re.findall(r"-S (.*)", script_of("sge", options=own)) == ["/opt/bash"]


@pytest.mark.parametrize(
    ("answer", "directive", "cluster"),
    [
        ("Submitted batch job 12 on cluster b", "-M a,b", "b"),
        ("12;b", "--parsable --clusters=all", "b"),
        ("Submitted batch job 12", "--clusters b", "b"),
        ("Submitted batch job 12", "-Mb", "b"),
        ("Submitted batch job 12", "--mem=2G", None),
    ],
)
def test_the_cluster_that_took_a_job(answer, directive, cluster):
    assert slurm_cluster(answer, f"#!/bin/bash\n#SBATCH {directive}\n") == cluster


@pytest.mark.audit
def test_a_job_is_watched_and_cancelled_on_its_own_cluster(site, install, monkeypatch):
    monkeypatch.setattr(queue_jobs, "_SHORTEST_QUERY_SECONDS", 0.1)
    site("slurm", job_extra_directives=["--clusters=near,far"])
    install("sbatch", "#!/bin/sh\necho Submitted batch job 12 on cluster far\n")
    install("squeue", '#!/bin/sh\necho "$@" > asked\necho CLUSTER: far\n')
    install("scancel", '#!/bin/sh\necho "$@" > cancelled\n')
    with pytest.raises(es.RunError, match="job 12 ended"):
        es.run(write("study.toml", SMALL + CLUSTER.format("slurm")))
    assert Path("asked").read_text().endswith(" -M far\n")
    assert Path("cancelled").read_text() == "-M far 12\n"


# Like SGE, it ignores the script's first line when it is given a shell for the queue.
SUBMIT = f"""#!{sys.executable}
import os, pathlib, re, subprocess, sys
script = pathlib.Path(sys.argv[1]).read_text() if sys.argv[1:] else sys.stdin.read()
pathlib.Path("job.sh").write_text(script)
asked = re.search(r"^#\\$ -S (.*)", script, re.MULTILINE)
shell = asked[1] if asked else os.environ["QUEUE_SHELL"]
log = open("job.log", "w")
job = subprocess.Popen(
    [shell, "job.sh"], start_new_session=True, stdin=subprocess.DEVNULL, stdout=log, stderr=log
)
pathlib.Path("number").write_text(str(job.pid))
print("Job", job.pid)
"""


@pytest.mark.audit
@pytest.mark.parametrize("kind", ["pbs", "sge", "lsf"])
def test_a_study_runs_through_each_queue_with_the_sites_settings(kind, site, install, monkeypatch):
    """A real worker reaches the site's port over TLS, although SGE's own shell is csh."""
    shell = (shutil.which("tcsh") or "false") if kind == "sge" else "bash"
    monkeypatch.setenv("QUEUE_SHELL", shell)
    for submit, ask, cancel in (("qsub", "qstat", "qdel"), ("bsub", "bjobs", "bkill")):
        install(submit, SUBMIT)
        install(ask, '#!/bin/sh\nkill -0 "$(cat number)" && cat number\nexit 0\n')
        install(cancel, '#!/bin/bash\nkill -KILL -- "-$1"\ntouch cancelled\n')
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = server.getsockname()[1]
    scheduler = {"port": port, "protocol": "tcp://"}
    site(kind, job_script_prologue=["touch prepared"], scheduler_options=scheduler)
    try:
        with es.run(write("study.toml", SMALL + CLUSTER.format(kind))) as result:
            assert (result.K.values == es.sweep("coulomb", phi=[30, 35]).K.values).all()
    finally:
        if not Path("cancelled").exists():
            os.killpg(int(Path("number").read_text()), signal.SIGKILL)
    assert Path("prepared").exists()
    assert Path("cancelled").exists()
    wait_until(lambda: f"tls://127.0.0.1:{port}" in Path("job.log").read_text(), 5)


def test_a_shown_script_has_no_secrets():
    prologue = ["export API_TOKEN='hush hush'", "login --password hush", "export KEYBOARD=us"]
    script = script_of(prologue=prologue)
    assert "hush" not in script
    assert "export API_TOKEN=<hidden>\n" in script
    assert "KEYBOARD=us" in script


@pytest.mark.audit
def test_a_dry_run_prints_the_script_and_leaves_nothing(monkeypatch):
    Path("settings").mkdir()
    monkeypatch.setenv("DASK_CONFIG", str(Path("settings").absolute()))
    table = '[cluster]\nkind = "lsf"\ninterface = "ib9"\noptions = { log_directory = "logs" }\n'
    study = write("study.toml", SMALL + table)
    before = set(Path().rglob("*"))
    done = command("run", study, "--dry-run")
    assert done.returncode == 0, done.stderr
    assert "#BSUB -o logs/earthsweep-0" in done.stdout
    assert "tls://<address of ib9>:<port>" in done.stdout
    assert set(Path().rglob("*")) == before
    assert "#BSUB" not in command("run", study, "--dry-run", "--scheduler", "threads").stdout


LARGE = """
model = "{}"
outputs = ["K"]
[parameters]
phi = {{ start = 25, stop = 45, count = 10000 }}
kh = {{ start = 0, stop = 0.3, count = 10000 }}
"""
SAMPLED = """
model = "coulomb"
parameters = { phi = { distribution = "uniform", low = 30, high = 40 } }
sampling = { method = "monte_carlo", n = 100000000, keep_samples = false }
"""


def preview(study, jobs, **storage):
    path = write("study.toml", f"{study}{CLUSTER.format('slurm')}jobs = {jobs}\n")
    job = Job(load_study_or_result(path, {}, storage), "out")
    preview_queue(job.file.cluster, job._client_output())


def test_only_fast_netcdf_output_is_warned_of():
    with pytest.warns(es.InputWarning, match="held back by the client.*Zarr"):
        preview(LARGE.format("mononobe_okabe"), jobs=100)
    # Any warning from these is an error.
    preview(LARGE.format("mononobe_okabe"), jobs=100, format="zarr")
    preview(LARGE.format("slip_line"), jobs=2)
    preview(SMALL, jobs=100)
    preview(SAMPLED, jobs=100)


@pytest.mark.audit
def test_the_warning_comes_before_any_job(install):
    install("sbatch", "#!/bin/sh\ntouch submitted\nexit 1\n")
    study = LARGE.format("mononobe_okabe") + CLUSTER.format("slurm") + "jobs = 100"
    with pytest.raises(es.InputWarning, match="Zarr"):
        es.run(write("study.toml", study))
    assert not Path("submitted").exists()


def test_a_result_names_its_libraries_and_an_upgrade_leaves_it_up_to_date(monkeypatch, caplog):
    with es.run(write("study.toml", SMALL), "out") as result:
        versions = result.attrs["library_versions"]
    for name in ("numpy", "scipy", "numba", "xarray", "dask", "clarabel"):
        assert f"{name} {importlib.metadata.version(name)}" in versions.split(", ")
    monkeypatch.setattr(dataset, "library_versions", lambda: "numpy 99")
    with es.run("study.toml", "out") as result:
        assert result.attrs["library_versions"] == versions
    assert "up to date" in caplog.text
