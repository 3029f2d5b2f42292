"""A job's script as dask-jobqueue writes it, which can be shown without a queue or a scheduler."""

import contextlib
import importlib.util
import inspect
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING
from unittest import mock

import dask.config

from ...schema.sections import ClusterSpec
from ...util.messages import InputError
from .job_network import host_and_port, uses_tls
from .signals import interrupt_handler_kept
from .site_settings import JobOptions

if TYPE_CHECKING:
    from dask_jobqueue.core import Job, JobQueueCluster

JOB_NAME = "earthsweep-{}"
_PEM_BLOCK = re.compile(r"-----BEGIN [^-]+-----.*?-----END [^-]+-----", re.DOTALL)
_SECRET_WORD = r"(?:token|secret|passw(?:or)?d|credential|key(?![a-z]))"
# A variable or a flag that is named like a secret, and then its value.
_NAMED_SECRET = re.compile(
    rf"""({_SECRET_WORD}\w*=|--[\w-]*{_SECRET_WORD}[\w-]*[= ]|Bearer )"""
    r"""(?:"[^"]*"|'[^']*'|\$\([^)]*\)|[^\s"'])+""",
    re.IGNORECASE,
)


def jobqueue_classes(kind: str) -> "tuple[type[JobQueueCluster], type[Job]]":
    """dask-jobqueue's classes for this queue and its jobs. Raises if that is not installed."""
    try:
        # Its import makes Ctrl-C exit the whole program, as if the run had succeeded. It would also
        # write a file of comments into the user's settings, even in a dry run.
        with interrupt_handler_kept(), mock.patch.object(dask.config, "ensure_file"):
            import dask_jobqueue
    except ImportError:
        raise InputError(
            "[cluster] needs dask-jobqueue: install earthsweep with its 'cluster' extra, "
            "or pass --scheduler threads to run on this machine."
        ) from None
    cluster_class = getattr(dask_jobqueue, f"{kind.upper()}Cluster")
    return cluster_class, cluster_class.job_cls


@contextlib.contextmanager
def explaining_refusal() -> Iterator[None]:
    """Turn dask-jobqueue's complaint about its options into an InputError."""
    try:
        yield
    except (TypeError, ValueError, KeyError, RuntimeError, OSError) as error:
        raise InputError(f"[cluster] was refused by dask-jobqueue: {error}") from None


def keys_travel_in_script(kind: str) -> bool:
    """Whether a job's keys are in its script, and not in its environment.

    Neither needs a shared disk. LSF shows its scripts to other users.
    """
    return kind != "lsf"


def worker_address(listening_address: str, scheduler_options: JobOptions) -> str:
    """Where workers call the scheduler: at its contact_address if it has one, by its protocol."""
    contact_address = scheduler_options.get("contact_address")
    if not contact_address:
        return listening_address
    protocol = listening_address.partition("://")[0]
    return f"{protocol}://{contact_address.rpartition('://')[2]}"


def describe_job(spec: ClusterSpec, options: JobOptions) -> str:
    """The first job's script under a heading, without its secrets. Nothing is started or made."""
    if importlib.util.find_spec("dask_jobqueue") is None:
        return "The job script cannot be shown: install earthsweep with its 'cluster' extra."
    cluster_class, job_class = jobqueue_classes(spec.kind)
    for_cluster = set(inspect.signature(cluster_class.__init__).parameters)
    for_cluster -= {"interface", "protocol", "config_name"}
    arguments = {key: value for key, value in options.items() if key not in for_cluster}
    if uses_tls(spec):
        arguments["protocol"] = "tls://"
        if keys_travel_in_script(spec.kind):
            remark = "# The run's TLS keys are set here. They are not shown."
            arguments["job_script_prologue"] = [*options["job_script_prologue"], remark]
    section = options.get("config_name") or spec.kind
    site_folder = dask.config.get(f"jobqueue.{section}.log-directory", None)
    log_folder = options.get("log_directory") or site_folder
    if log_folder:
        arguments["log_directory"] = _UnmadeFolder(str(log_folder))
    address = _future_address(options["scheduler_options"], arguments.get("protocol"))
    with explaining_refusal():
        script = job_class(address, name=JOB_NAME.format(0), **arguments).job_script()
    script = _NAMED_SECRET.sub(r"\1<hidden>", _PEM_BLOCK.sub("<hidden>", script))
    heading = f"Job script, one of {spec.jobs} for {job_class.submit_command}:"
    return f"{heading}\n{script.rstrip()}"


@dataclass(frozen=True)
class _UnmadeFolder:
    """A folder's name for a script. dask-jobqueue finds that it exists, so does not make it."""

    name: str

    def __str__(self) -> str:
        return self.name

    def __fspath__(self) -> str:
        return os.curdir


def _future_address(scheduler_options: JobOptions, protocol: str | None) -> str:
    """The scheduler's address, with a placeholder for what is known only once it listens."""
    protocol = scheduler_options.get("protocol") or protocol or "tcp"
    host, port = host_and_port(scheduler_options.get("host"))
    host = host or f"<address of {scheduler_options.get('interface')}>"
    place = f"{host}:{port or scheduler_options.get('port') or '<port>'}"
    return worker_address(f"{str(protocol).removesuffix('://')}://{place}", scheduler_options)
