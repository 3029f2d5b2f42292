"""Submitting a batch queue's jobs, watching them, and replacing those that end.

dask-jobqueue writes each job's script. It neither notices a job that ends nor reports one that is
refused, so that is done here.
"""

import contextlib
import os
import re
import shlex
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ...schema.sections import ClusterSpec
from ...util.messages import RunError, log_note
from .directives import slurm_cluster
from .job_options import COMMAND_TIMEOUT_SECONDS, cluster_arguments, listed_jobs
from .job_script import JOB_NAME, keys_travel_in_script, worker_address
from .signals import interrupts_deferred

if TYPE_CHECKING:
    import dask_jobqueue.core

# A worker that its nanny restarts is back within this time.
_RESTART_SECONDS = 15
# While jobs wait in the queue, it is asked about them less and less often.
_SHORTEST_QUERY_SECONDS = 2.0
_LONGEST_QUERY_SECONDS = 60.0
_QUERY_BACKOFF = 1.3
# How many failures are borne, for each job that the user asked for.
_FAILURES_PER_JOB = 2
_LOG_LINES = 5


@dataclass
class _Job:
    """A job that has been submitted, and is not known to have ended."""

    name: str
    # As the queue gave it, such as "12" or "12.server".
    job_id: str
    # How many tasks had finished when it was submitted.
    tasks_finished_before: int
    # The Slurm cluster that has it, if that is not simply the local one.
    cluster: str | None = None
    # When its worker was last connected, or None if it never was.
    last_seen: float | None = None
    # How often in a row the queue has not listed it.
    times_unlisted: int = 0

    @property
    def number(self) -> str:
        """Its id without the server's name."""
        return self.job_id.partition(".")[0]

    @property
    def has_started_worker(self) -> bool:
        return self.last_seen is not None

    def has_ended(self, now: float) -> bool:
        """Whether the queue has dropped it, or its worker has been gone too long."""
        # Once is not enough, because a new job may take a moment to show.
        if self.times_unlisted > 1:
            return True
        return self.last_seen is not None and now - self.last_seen > _RESTART_SECONDS


class QueueJobs:
    """Keeps ``spec.jobs`` jobs in the queue. It is the `Supervisor` of their workers."""

    def __init__(
        self,
        spec: ClusterSpec,
        cluster: "dask_jobqueue.core.JobQueueCluster",
        tls_environment: dict[str, str],
    ) -> None:
        """Submit nothing yet. ``tls_environment`` holds the keys that each job needs."""
        self._spec = spec
        self._cluster = cluster
        self._tls_environment = tls_environment
        self._keys_in_script = keys_travel_in_script(spec.kind)
        self._address = worker_address(cluster.scheduler_address, cluster.scheduler_spec["options"])
        self._job_class: type[dask_jobqueue.core.Job] = cluster.new_spec["cls"]
        self._log_folder = Path(self._template("").log_directory or ".").absolute()
        self._live: list[_Job] = []
        self._submitted = 0
        # Jobs that ended, one after another, with no task finished in their time.
        self._ended_without_work = 0
        self._ended_before_worker = 0
        self._has_any_connected = False
        self._next_query = time.monotonic()
        self._query_interval = _SHORTEST_QUERY_SECONDS

    @property
    def where_logs_are(self) -> str:
        return f"The jobs' logs are in {self._log_folder}."

    def submit(self, tasks_finished: int) -> None:
        """Submit one more job. Raises RunError if the queue refuses it."""
        name = JOB_NAME.format(self._submitted)
        template = self._template(name)
        self._submitted += 1
        # An interrupt must not fall between submitting a job and recording it.
        with interrupts_deferred():
            answer = self._run_submit_command(template)
            accepted = re.search(template.job_id_regexp, answer.stdout)
            if answer.returncode or accepted is None:
                reason = " ".join((answer.stderr or answer.stdout).split()) or "it gave no reason"
                raise RunError(f"The {self._spec.kind} queue refused the job: {reason}")
            job = _Job(name, accepted["job_id"], tasks_finished)
            if self._spec.kind == "slurm":
                job.cluster = slurm_cluster(answer.stdout, template.job_script())
            self._live.append(job)

    def cancel_all(self) -> None:
        """Cancel every job. An interrupt waits until that is done."""
        with interrupts_deferred():
            for job in list(self._live):
                self._cancel(job)

    def replace_ended_workers(self, tasks_finished: int) -> None:
        """Replace each job that has ended. Raises RunError if jobs keep failing."""
        now = time.monotonic()
        connected = self._connected_job_names()
        absent = []
        for job in self._live:
            if job.name in connected:
                job.last_seen = now
                job.times_unlisted = 0
                self._has_any_connected = True
            else:
                absent.append(job)
        if not absent:
            self._query_interval = _SHORTEST_QUERY_SECONDS
        elif now >= self._next_query:
            self._ask_queue_about(absent, now)
        for job in absent:
            if job.has_ended(now):
                self._replace(job, tasks_finished)

    def _template(self, name: str) -> "dask_jobqueue.core.Job":
        """dask-jobqueue's description of a job, which writes its script."""
        options = self._cluster.new_spec["options"]
        prologue = list(options["job_script_prologue"])
        if self._keys_in_script:
            for variable, value in self._tls_environment.items():
                prologue.append(f"export {variable}={shlex.quote(value)}")
        options = options | {"job_script_prologue": prologue}
        return self._job_class(self._address, name=name, **options)

    def _run_submit_command(
        self, template: "dask_jobqueue.core.Job"
    ) -> subprocess.CompletedProcess[str]:
        """Give the job's script to the queue, as a file or on standard input."""
        command = shlex.split(template.submit_command)
        environment = dict(os.environ)
        if not self._keys_in_script:
            environment |= self._tls_environment
        # The folder is the user's alone, because the script holds the key.
        with tempfile.TemporaryDirectory() as folder:
            script = Path(folder, "job.sh")
            script.write_text(template.job_script())
            if getattr(template, "use_stdin", False):
                standard_input = script.read_text()
            else:
                standard_input = ""
                command.append(str(script))
            return subprocess.run(
                command,
                input=standard_input,
                capture_output=True,
                text=True,
                env=environment,
                start_new_session=True,
            )

    def _cancel(self, job: _Job) -> None:
        """Cancel a job if the queue still has it, and forget it."""
        command = shlex.split(self._job_class.cancel_command)
        command += [*cluster_arguments(job.cluster), job.job_id]
        with contextlib.suppress(OSError, subprocess.TimeoutExpired):
            subprocess.run(
                command,
                capture_output=True,
                timeout=COMMAND_TIMEOUT_SECONDS,
                start_new_session=True,
            )
        self._live.remove(job)

    def _connected_job_names(self) -> set[str]:
        """The jobs with a worker now. A job of several workers adds a number to each one's name."""
        workers = list(self._cluster.scheduler_info["workers"].values())
        return {"-".join(str(worker["name"]).split("-")[:2]) for worker in workers}

    def _ask_queue_about(self, absent: Sequence[_Job], now: float) -> None:
        """Note which of these jobs the queue no longer lists, and decide when to ask again."""
        clusters = {job.cluster for job in absent}
        listings = {cluster: listed_jobs(self._spec.kind, cluster) for cluster in clusters}
        for job in absent:
            listed = listings[job.cluster]
            if listed is not None:
                job.times_unlisted = 0 if job.number in listed else job.times_unlisted + 1
        if any(job.times_unlisted for job in absent):
            self._next_query = now + _SHORTEST_QUERY_SECONDS
        else:
            self._next_query = now + self._query_interval
        self._query_interval = min(_QUERY_BACKOFF * self._query_interval, _LONGEST_QUERY_SECONDS)

    def _replace(self, job: _Job, tasks_finished: int) -> None:
        """Submit another job for one that has ended, unless the next would fail as well."""
        self._cancel(job)
        if tasks_finished > job.tasks_finished_before:
            self._ended_without_work = 0
        else:
            self._ended_without_work += 1
        event = f"{self._spec.kind} job {job.job_id} ended"
        if not job.has_started_worker:
            self._ended_before_worker += 1
            event += " before its worker started"

        most_failures = _FAILURES_PER_JOB * self._spec.jobs
        if self._ended_without_work > most_failures:
            raise RunError(
                f"The {event}, and {self._ended_without_work} jobs in a row have now ended with no "
                "work done. Is the walltime too short, or the memory too small? "
                f"{self._end_of_log(job)}"
            )
        # Once one worker has connected, the script is sound, and a failed start may be one node's.
        may_be_bad_luck = self._has_any_connected and self._ended_before_worker <= most_failures
        if job.has_started_worker or may_be_bad_luck:
            log_note(f"Note: the {event}, so another is submitted. {self.where_logs_are}")
            self.submit(tasks_finished)
        elif self._live:
            log_note(f"Note: the {event}. {self.where_logs_are}")
        else:
            raise RunError(
                f"The {event}. Check the prologue and the network. {self._end_of_log(job)}"
            )

    def _end_of_log(self, job: _Job) -> str:
        """The name and the last lines of a job's log, or failing that where the logs are."""
        log_name = re.compile(rf".*(?<!\d){job.number}(\.\D.*)?")
        with contextlib.suppress(OSError):
            logs = [path for path in self._log_folder.iterdir() if log_name.fullmatch(path.name)]
            for path in sorted(logs):
                lines = path.read_text(errors="replace").splitlines()[-_LOG_LINES:]
                if lines:
                    return "\n  ".join([f"Its log, {path}, ends:", *lines])
        return self.where_logs_are
