"""A [cluster] table as dask-jobqueue's options, and how to ask each queue for its jobs."""

import getpass
import math
import re
import subprocess

from ...schema.sections import ClusterSpec
from ...util.messages import InputError
from .directives import Requests, grid_engine_directives
from .job_limits import memory_bytes, walltime_for, warn_of_unclear_walltime
from .job_network import NO_DASHBOARD, scheduler_options, uses_tls
from .site_settings import OLDER_NAMES, SITE_FILE, JobOptions, list_in, note_unused, site_settings

# For Python and the compiler.
_BASE_GIGABYTES = 1.5
# For a thread's blocks and results.
_GIGABYTES_PER_CORE = 0.5
COMMAND_TIMEOUT_SECONDS = 30
# These queues go on listing a job that has ended or failed, on a line like this.
_LINE_OF_ENDED_JOB = {"pbs": re.compile(r"\s[CFX]\s+\S+\s*$"), "sge": re.compile(r"\sE\w*qw\s")}


def job_options(spec: ClusterSpec) -> JobOptions:
    """The options for dask-jobqueue: our defaults, then the site's settings, then the study's.

    Lists are joined. dask-jobqueue itself reads the site's value of any option that is left out.
    """
    site = site_settings(spec.options.get("config_name") or spec.kind)
    given = _given_by_study(spec)
    defaults: JobOptions = {"cores": spec.cores, "processes": 1, "job_name": "earthsweep"}
    if spec.kind == "lsf":
        # LSF would send the logs by mail.
        defaults["log_directory"] = "."
    options: JobOptions = {key: site.get(key, value) for key, value in defaults.items()} | given
    for key in ("cores", "processes"):
        if not isinstance(options[key], int) or options[key] < 1:
            where = _source_of(key, given)
            raise InputError(f"{key} = {options[key]!r} in {where} must be a count of 1 or more.")
    if "processes" not in given:
        # The site's number was chosen for its own cores, and may not divide the study's.
        options["processes"] = math.gcd(options["processes"], options["cores"])
    options.setdefault("memory", site.get("memory") or _default_memory(options["cores"]))
    options["walltime"] = _walltime(spec, given, site)
    options["scheduler_options"] = scheduler_options(spec, site)
    options["job_script_prologue"] = [
        *list_in(site, "job_script_prologue"),
        *spec.prologue,
        *list_in(given, "job_script_prologue"),
    ]
    options["worker_extra_args"] = [
        *_site_worker_arguments(spec, given, site),
        *["--no-dashboard", "--dashboard-address", NO_DASHBOARD],
        *list_in(given, "worker_extra_args"),
    ]
    options |= _queue_requests(spec.kind, options, given, site)
    for name in OLDER_NAMES.values():
        # Their entries are taken already, and must not come back in place of an empty list.
        if name in site or name in given:
            options[name] = []
    return options


def _given_by_study(spec: ClusterSpec) -> JobOptions:
    """The options that the study really gives, without the defaults of its table."""
    given: JobOptions = {}
    for key in ("cores", "memory", "walltime", "queue", "account"):
        if key in spec.model_fields_set and getattr(spec, key):
            given[key] = getattr(spec, key)
    if "account" in given and spec.kind in ("sge", "lsf"):
        given["project"] = given.pop("account")
    return given | spec.options


def _source_of(key: str, given: JobOptions) -> str:
    """Where a message should say that an option comes from."""
    return "[cluster]" if key in given else SITE_FILE


def _default_memory(cores: int) -> str:
    return f"{math.ceil(_BASE_GIGABYTES + _GIGABYTES_PER_CORE * cores)}GB"


def _walltime(spec: ClusterSpec, given: JobOptions, site: JobOptions) -> str:
    """The job's walltime, in the queue's own form."""
    walltime = str(given.get("walltime") or site.get("walltime") or spec.walltime)
    # A site writes for one queue, and LSF has no clearer form than HH:MM.
    is_sites_own_form = "walltime" not in given and spec.kind == "lsf" and ":" in walltime
    if not is_sites_own_form:
        warn_of_unclear_walltime(spec.kind, walltime, _source_of("walltime", given))
    return walltime_for(spec.kind, walltime)


def _site_worker_arguments(spec: ClusterSpec, given: JobOptions, site: JobOptions) -> list[str]:
    """The site's arguments for a worker, less any that would undo our security or the study."""
    reasons = {"--dashboard-address": "a worker's web pages have no password"}
    if uses_tls(spec):
        for flag in ("--protocol", "--tls-ca-file", "--tls-cert", "--tls-key"):
            reasons[flag] = "the run uses TLS with keys of its own"
    for key, flag in (("cores", "--nthreads"), ("memory", "--memory-limit")):
        if key in given:
            reasons[flag] = f"the study gives its {key}"
    # dask-jobqueue joins them with spaces, so a flag and its value may be one entry or two.
    arguments = " ".join(list_in(site, "worker_extra_args"))
    for flag, reason in reasons.items():
        arguments, count = re.subn(rf"(?<!\S){flag}[= ]+\S+ ?", "", arguments)
        if count:
            note_unused(f"the workers' {flag}", reason)
    return [arguments.strip()] if arguments else []


def _queue_requests(
    kind: str, options: JobOptions, given: JobOptions, site: JobOptions
) -> JobOptions:
    """The options that decide the head of the script, where the site and the study may clash."""
    cores = options["cores"]
    job_bytes = memory_bytes(options["memory"], _source_of("memory", given))
    own = list_in(given, "job_extra_directives")
    requests = Requests(kind, _subjects_given(options, given, job_bytes), own, cores)
    skipped = [*list_in(site, "job_directives_skip"), *list_in(given, "job_directives_skip")]
    directives = [*requests.fitted(list_in(site, "job_extra_directives"), skipped), *own]
    changes = _sizes_in_place_of_sites(given, site, job_bytes)
    resources = given.get("resource_spec") or ""
    if kind in ("pbs", "sge") and not resources and site.get("resource_spec"):
        resources = requests.fitted_resources(str(site["resource_spec"]))
        # If the study has replaced every one, None would bring the site's back.
        walltime_resource = "walltime" if kind == "pbs" else "h_rt"
        changes["resource_spec"] = resources or f"{walltime_resource}={options['walltime']}"
    skipped += requests.displaced_lines(directives)
    if "walltime" not in given and re.search(r"\b(walltime|h_rt)=", resources):
        changes["walltime"] = re.split(r"\b(?:walltime|h_rt)=", resources)[1].partition(",")[0]
    if kind == "sge":
        directives += grid_engine_directives(directives, resources, cores, job_bytes)
    return changes | {"job_extra_directives": directives, "job_directives_skip": skipped}


def _subjects_given(options: JobOptions, given: JobOptions, job_bytes: int) -> dict[str, str | int]:
    """What the study asks of the queue, under the names that `Requests` uses."""
    sources = {
        "queue": ("queue",),
        "account": ("account", "project"),
        "walltime": ("walltime",),
        "cores": ("cores", "job_cpu", "ncpus"),
        "job_name": ("job_name",),
        "output": ("log_directory",),
        "errors": ("log_directory",),
        "resource_spec": ("resource_spec",),
    }
    subjects = {}
    for subject, keys in sources.items():
        for key in keys:
            if key in given:
                subjects[subject] = options[key]
    if not given.keys().isdisjoint(("memory", "job_mem", "mem")):
        subjects["memory"] = job_bytes
    return subjects


def _sizes_in_place_of_sites(given: JobOptions, site: JobOptions, job_bytes: int) -> JobOptions:
    """Values for those of the site's options that would beat the study's cores and memory."""
    sizes: JobOptions = {}
    if "cores" in given:
        sizes |= {"job_cpu": given["cores"], "ncpus": given["cores"]}
    if "memory" in given:
        # Slurm's is rounded as dask-jobqueue rounds it.
        unit, unit_bytes = ("G", 2**30) if job_bytes >= 2**30 else ("M", 2**20)
        sizes |= {"job_mem": f"{math.ceil(job_bytes / unit_bytes)}{unit}", "mem": job_bytes}
    return {key: size for key, size in sizes.items() if key in site and key not in given}


def cluster_arguments(cluster: str | None) -> list[str]:
    """What sends one of Slurm's commands to the cluster that has a job."""
    return [] if cluster is None else ["-M", cluster]


def listed_jobs(kind: str, cluster: str | None = None) -> set[str] | None:
    """The numbers of the user's jobs that wait or run, or None if the queue does not say."""
    user = getpass.getuser()
    commands = {
        "slurm": ["squeue", "--noheader", "--all", "--format=%i", f"--user={user}"],
        "pbs": ["qstat"],
        "sge": ["qstat", "-u", user],
        "lsf": ["bjobs"],
    }
    try:
        answer = subprocess.run(
            [*commands[kind], *cluster_arguments(cluster)],
            capture_output=True,
            text=True,
            timeout=COMMAND_TIMEOUT_SECONDS,
            stdin=subprocess.DEVNULL,
        )
    except (OSError, subprocess.TimeoutExpired):
        return None
    # LSF reports an empty queue as a failure.
    if answer.returncode and "No unfinished job" not in answer.stdout + answer.stderr:
        return None
    numbers = set()
    for line in answer.stdout.splitlines():
        has_ended = kind in _LINE_OF_ENDED_JOB and _LINE_OF_ENDED_JOB[kind].search(line)
        number = re.match(r"\s*(\d+)", line)
        if number and not has_ended:
            numbers.add(number[1])
    return numbers
