"""Running blocks on dask.distributed. Workers return them to the client, so no disk is shared."""

import contextlib
import json
import pickle
import queue
import shutil
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import distributed

from ..messages import InputError, RunError, say
from .blocks import Block
from .task import portable_task
from .threads import Deliver, Target

if TYPE_CHECKING:
    from ..study.specs import ClusterSpec

_CONNECT_SECONDS = 5
_PATIENCE_SECONDS = 5


@dataclass(frozen=True)
class Cluster:
    """A client, fed through a bounded window of futures."""

    client: distributed.Client

    @property
    def workers(self) -> int:
        """The threads that the cluster has now."""
        try:
            if self.client.status == "running":
                return sum(self.client.nthreads().values())
        except (OSError, RuntimeError, CancelledError):
            pass
        raise RunError("The connection to the dask scheduler is closed or was lost.")

    def run(self, blocks: Iterable[Block], deliver: Deliver, target: Target) -> None:
        """Compute each block on a worker, and deliver it from this thread."""
        task, remaining = portable_task(), iter(blocks)
        running: dict[distributed.Future, Block] = {}
        finished: queue.SimpleQueue[distributed.Future] = queue.SimpleQueue()
        threads, counted = self.workers, time.monotonic()
        idle_since: float | None = counted
        try:
            while True:
                while len(running) < 2 * threads + 2 and (block := next(remaining, None)):
                    future = self.client.submit(task, pickle.dumps(block.task()), pure=False)
                    future.add_done_callback(finished.put)
                    running[future] = block
                if not running:
                    return
                with contextlib.suppress(queue.Empty):
                    future = finished.get(timeout=0.5)
                    deliver(running[future], _arrays_of(future))
                    del running[future]
                    future.release()
                if time.monotonic() - counted > 1:
                    threads, counted = self.workers, time.monotonic()
                    if threads:
                        idle_since = counted
                    elif idle_since is not None and counted - idle_since > _PATIENCE_SECONDS:
                        say("Waiting for workers to join the dask scheduler (Ctrl-C stops)...")
                        idle_since = None
        finally:
            if running and self.client.status == "running":
                self.client.cancel(list(running))


def _arrays_of(future: distributed.Future) -> Any:
    try:
        result = future.result()
    except CancelledError:
        raise RunError("The dask scheduler was lost, or it cancelled the work.") from None
    except Exception as error:
        raise RunError(f"A block failed on the cluster: {type(error).__name__}: {error}") from error
    if isinstance(result, str):
        raise RunError(f"{result} Install the same earthsweep on every worker, and restart them.")
    return result


@contextlib.contextmanager
def connect(address: str) -> Iterator[Cluster]:
    """A connection of our own to a running scheduler."""
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise InputError(
            f"scheduler = '{address}' is not an address like tcp://HOST:8786 ({error})."
        ) from None
    except (OSError, distributed.comm.CommClosedError):
        raise RunError(
            f"Cannot reach a dask scheduler at {address} within {_CONNECT_SECONDS} s. "
            "Check that it is running, and its address."
        ) from None
    try:
        yield Cluster(client)
    finally:
        client.close()


def address_in(scheduler_file: Path) -> str:
    """The address in a scheduler's file, which may be a moment from being written."""
    deadline = time.monotonic() + _CONNECT_SECONDS
    while True:
        try:
            return json.loads(scheduler_file.read_text())["address"]
        except (OSError, ValueError, KeyError, TypeError):
            if time.monotonic() > deadline:
                raise InputError(
                    f"The scheduler file {scheduler_file} is missing, or holds no address."
                ) from None
            time.sleep(0.2)


def check_queue(spec: "ClusterSpec") -> Any:
    """The class that submits this kind of job, if it can work here."""
    if (spec.host is None) == (spec.interface is None):
        raise InputError(
            '[cluster] needs one of interface = "ib0" and host = "ADDRESS": where on this machine '
            "the workers reach the scheduler. Choose a network that only the cluster can see."
        )
    try:
        import dask_jobqueue
    except ImportError:
        raise InputError(
            "[cluster] needs dask-jobqueue: install earthsweep with its 'cluster' extra, "
            "or pass --scheduler threads to run on this machine."
        ) from None
    kind = getattr(dask_jobqueue, f"{spec.kind.upper()}Cluster")
    if not shutil.which(kind.job_cls.submit_command):
        raise RunError(
            f"[cluster] asks for {spec.kind}, but there is no {kind.job_cls.submit_command} "
            "here. Run on the cluster's login node, or pass --scheduler threads."
        )
    return kind


@contextlib.contextmanager
def queued(spec: "ClusterSpec") -> Iterator[Cluster]:
    """Workers started through a batch queue, and cancelled at the end."""
    kind = check_queue(spec)
    listen = {"host": spec.host} if spec.host else {"interface": spec.interface}
    options: dict[str, Any] = {
        "cores": spec.cores,
        "processes": 1,
        "memory": spec.memory,
        "walltime": spec.walltime,
        "queue": spec.queue,
        "interface": spec.interface,
        "job_script_prologue": spec.prologue,
        "job_name": "earthsweep",
        "worker_extra_args": ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
        "scheduler_options": listen | {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    }
    if spec.account:
        options["account" if spec.kind in ("slurm", "pbs") else "project"] = spec.account
    try:
        jobs = kind(**options | spec.options)
    except (TypeError, ValueError, RuntimeError, OSError) as error:
        raise InputError(f"[cluster] was refused by dask-jobqueue: {error}") from None

    async def submitted() -> None:
        await jobs
        # The cluster only logs a refused submission. Awaiting the job itself raises it.
        for job in list(jobs.workers.values()):
            await job

    with jobs:
        try:
            jobs.scale(jobs=spec.jobs)
            jobs.sync(submitted)
        except (RuntimeError, ValueError) as error:
            # Closing insists that no job is still waiting to be submitted.
            for job in jobs.workers.values():
                job.status = distributed.Status.failed
            reason = str(error).rpartition("stderr:")[2].strip() or "it gave no reason"
            raise RunError(f"The {spec.kind} queue refused the job: {reason}") from None
        say(f"Submitted {spec.jobs} {spec.kind} job(s) of {spec.cores} core(s).")
        with connect(jobs.scheduler_address) as cluster:
            yield cluster
