"""A dask cluster whose scheduler runs here, and whose workers are jobs in a batch queue."""

import contextlib
import shutil
from collections.abc import Iterator
from typing import TYPE_CHECKING

import distributed

from ...schema.sections import ClusterSpec
from ...util.messages import InputError, RunError, log_note
from .client_output import ClientOutput
from .dask_client import Cluster, connect
from .job_network import uses_tls
from .job_options import job_options
from .job_script import describe_job, explaining_refusal, jobqueue_classes
from .queue_jobs import QueueJobs
from .signals import signals_as_interrupts
from .site_settings import JobOptions

if TYPE_CHECKING:
    from dask_jobqueue.core import JobQueueCluster


@contextlib.contextmanager
def queued_cluster(spec: ClusterSpec, output: ClientOutput | None = None) -> Iterator[Cluster]:
    """Start a scheduler and submit its jobs. However the block ends, the jobs are cancelled."""
    options = _options_with_warnings(spec, output)
    cluster_class = _cluster_class(spec)
    security = _temporary_keys() if uses_tls(spec) else None
    options.pop("security", None)
    if security is not None:
        options |= {"security": security, "protocol": "tls://"}
    # dask-jobqueue must submit no job of its own.
    options.pop("n_workers", None)
    with explaining_refusal():
        cluster = cluster_class(**options)
    with cluster, signals_as_interrupts():
        jobs = QueueJobs(spec, cluster, _tls_environment(security))
        try:
            for _ in range(spec.jobs):
                jobs.submit(tasks_finished=0)
            log_note(f"Submitted {spec.jobs} {spec.kind} job(s) of {options['cores']} core(s).")
            with connect(cluster.scheduler_address, security) as connected:
                yield Cluster(connected.client, supervisor=jobs)
        finally:
            jobs.cancel_all()


def preview_queue(spec: ClusterSpec, output: ClientOutput | None) -> tuple[int, str]:
    """The cores of all the jobs, and the script of one. It warns as a real run would."""
    options = _options_with_warnings(spec, output)
    return spec.jobs * options["cores"], describe_job(spec, options)


def _options_with_warnings(spec: ClusterSpec, output: ClientOutput | None) -> JobOptions:
    """The options for dask-jobqueue. Warns if their jobs would wait for the client."""
    options = job_options(spec)
    if output is not None:
        output.warn_if_held_back(spec.jobs * options["cores"])
    return options


def _cluster_class(spec: ClusterSpec) -> "type[JobQueueCluster]":
    """dask-jobqueue's class for this kind of queue. Raises if that cannot work here."""
    base, job_class = jobqueue_classes(spec.kind)
    submit_command = str(job_class.submit_command)
    if not shutil.which(submit_command):
        raise RunError(
            f"[cluster] asks for {spec.kind}, but there is no {submit_command} "
            "here. Run on the cluster's login node, or pass --scheduler threads."
        )
    # The method that is overridden would write the workers' keys to files in the current folder.
    return type(base.__name__, (base,), {"_get_worker_security": lambda self, security: None})


def _temporary_keys() -> distributed.Security:
    """TLS keys for this run alone."""
    try:
        security: distributed.Security = distributed.Security.temporary()
    except ImportError:
        raise InputError(
            "[cluster] uses TLS, which needs cryptography: install earthsweep with its 'cluster' "
            "extra. Or set security = false, and anyone who reaches the scheduler can run code "
            "as you."
        ) from None
    return security


def _tls_environment(security: distributed.Security | None) -> dict[str, str]:
    """The environment variables that give a worker its keys."""
    if security is None:
        return {}
    keys = security.get_tls_config_for_role("worker")
    return {
        "DASK_DISTRIBUTED__COMM__TLS__CA_FILE": keys["ca_file"],
        "DASK_DISTRIBUTED__COMM__TLS__WORKER__CERT": keys["cert"],
        "DASK_DISTRIBUTED__COMM__TLS__WORKER__KEY": keys["key"],
        "DASK_DISTRIBUTED__COMM__REQUIRE_ENCRYPTION": "True",
    }
