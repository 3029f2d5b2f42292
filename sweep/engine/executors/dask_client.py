"""Running blocks on dask.distributed: sending tasks, receiving them, and watching the workers."""

import asyncio
import contextlib
import json
import queue
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Protocol, TypeAlias

import distributed
from distributed.comm.core import CommClosedError

from ...models.model import Model
from ...util.messages import InputError, RunError, log_note
from ..blocks import Batch
from ..compute import portable_task
from ..payload import PickledModels, own_models_in, pack
from ..results import TaskDone, TaskOutcome, WorkerUnfit, WriterOutOfReach, task_outcome
from .backlog import Backlog
from .local import Work
from .model_delivery import delivering

_CONNECT_SECONDS = 5
_POLL_SECONDS = 1
# After so long without a worker, the run says that it is waiting.
_NO_WORKERS_SECONDS = 5
# After so long with workers paused and none working, the run stops.
PAUSED_SECONDS = 20
# How many tasks' results the client holds at once: with variables in them, and without.
_MOST_LARGE_FETCHES = 4
_MOST_SMALL_FETCHES = 256
_CONNECTION_LOST = "The connection to the dask scheduler is closed or was lost."

# In quotes, because older releases of distributed do not allow the subscript.
_Future: TypeAlias = "distributed.Future[TaskDone | WriterOutOfReach | str]"


class Supervisor(Protocol):
    """What started a cluster's workers, and keeps them going."""

    @property
    def where_logs_are(self) -> str:
        """A sentence that says where the workers' logs are."""

    def replace_ended_workers(self, tasks_finished: int) -> None:
        """Start workers for any that have ended. It is called every second or so."""


@dataclass(frozen=True)
class Cluster:
    """The executor of a dask scheduler's workers."""

    client: distributed.Client
    supervisor: Supervisor | None = None

    @property
    def workers(self) -> int:
        """The threads that the cluster has now."""
        try:
            if self.client.status == "running":
                return sum(self.client.nthreads().values())
        except (OSError, RuntimeError, CancelledError):
            pass
        raise RunError(_CONNECTION_LOST)

    @property
    def where_logs_are(self) -> str:
        if self.supervisor is None:
            return "See the workers' own logs."
        return self.supervisor.where_logs_are

    def run(self, work: Work) -> None:
        """Compute each block on a worker, and deliver it from this thread."""
        models = own_models_in(work.batches)
        with delivering(self.client, models) as sent:
            _Dispatcher(self, work, models, sent).run()


class _Task(NamedTuple):
    """A batch that has been sent."""

    batch: Batch
    # How many tasks had finished by then.
    finished_before: int


class _Fetched(NamedTuple):
    """What came back for a task."""

    future: _Future
    outcome: TaskOutcome | BaseException
    # Released on receipt, which lets another result be fetched.
    slot: asyncio.Semaphore


class _Dispatcher:
    """Feeds one piece of work to a cluster, through a bounded window of tasks.

    Results are fetched on the client's own event loop, so a lost one cannot block this thread.
    """

    def __init__(
        self, cluster: Cluster, work: Work, models: tuple[Model, ...], sent: PickledModels | None
    ) -> None:
        """The work needs these of the users' own ``models``, which reach workers as ``sent``."""
        self._models = models
        self._sent = sent
        self._cluster = cluster
        self._client = cluster.client
        self._deliver = work.deliver
        self._writer = work.writer
        self._function = portable_task()
        self._backlog = Backlog(work.batches)
        self._running: dict[_Future, _Task] = {}
        self._fetched: queue.SimpleQueue[_Fetched] = queue.SimpleQueue()
        self._large_slots = asyncio.Semaphore(_MOST_LARGE_FETCHES)
        self._small_slots = asyncio.Semaphore(_MOST_SMALL_FETCHES)
        self._monitor = _Monitor(cluster)

    def run(self) -> None:
        """Go on until every block is delivered. On an error, cancel the tasks in flight."""
        try:
            while self._running or not self._backlog.is_empty:
                self._submit()
                self._receive_fetched()
                self._monitor.poll_if_due()
        finally:
            if self._running and self._client.status == "running":
                self._client.cancel(list(self._running))

    def _submit(self) -> None:
        """Send tasks until each thread has one waiting, which covers a poor estimate of times."""
        threads = self._monitor.threads
        room = 2 * threads + 2 - len(self._running)
        returns_variables = self._writer is None
        batches = self._backlog.take(room, threads, returns_variables)
        if not batches:
            return
        payloads = [pack(batch, self._writer, self._models, self._sent) for batch in batches]
        try:
            futures = self._client.map(self._function, payloads, pure=False)
        except Exception:
            if self._client.status == "running":
                raise
            raise RunError(_CONNECTION_LOST) from None
        for future, batch in zip(futures, batches, strict=True):
            self._running[future] = _Task(batch, self._monitor.tasks_finished)
            is_large = returns_variables and bool(batch.grid.dtypes)
            self._fetch_when_done(future, self._large_slots if is_large else self._small_slots)

    def _fetch_when_done(self, future: _Future, slot: asyncio.Semaphore) -> None:
        future.add_done_callback(lambda done: self._call_on_loop(self._fetch, done, slot))

    def _call_on_loop(self, function: Callable[..., object], *arguments: object) -> None:
        """Have the client's event loop make this call, unless the client has closed."""
        loop = self._client.loop
        if loop:
            with contextlib.suppress(RuntimeError):
                loop.add_callback(function, *arguments)

    async def _fetch(self, future: _Future, slot: asyncio.Semaphore) -> None:
        """Bring a finished task's result to the client, once there is room for it."""
        await slot.acquire()
        outcome: TaskOutcome | BaseException
        try:
            outcome = task_outcome(await self._client.gather(future, asynchronous=True))
        except (Exception, asyncio.CancelledError) as error:
            outcome = error
        self._fetched.put(_Fetched(future, outcome, slot))

    def _receive_fetched(self) -> None:
        """Wait a moment for a result, and receive it and any others that are there."""
        with contextlib.suppress(queue.Empty):
            self._receive(self._fetched.get(timeout=_POLL_SECONDS))
            for _ in range(self._fetched.qsize()):
                self._receive(self._fetched.get())

    def _release(self, fetched: _Fetched) -> _Task:
        """Let go of a task whose result has come, and return it."""
        task = self._running.pop(fetched.future)
        fetched.future.release()
        self._call_on_loop(fetched.slot.release)
        return task

    def _receive(self, fetched: _Fetched) -> None:
        """Deliver a task's result, or put its blocks back, or raise."""
        task = self._release(fetched)
        outcome = fetched.outcome
        others_finished = self._monitor.tasks_finished > task.finished_before
        if isinstance(outcome, TaskDone):
            self._backlog.record_time(task.batch, outcome.seconds)
            self._deliver(task.batch, outcome.result)
            self._monitor.count_finished_task()
        elif isinstance(outcome, WriterOutOfReach):
            if self._writer is not None:
                log_note(
                    "Note: not every worker can write to the folder, so blocks pass through here."
                )
                self._writer = None
            self._backlog.put_back(task.batch)
        elif isinstance(outcome, WorkerUnfit):
            raise RunError(
                f"{outcome.problem} Install the same earthsweep on every worker, and restart them."
            )
        elif isinstance(outcome, distributed.KilledWorker) and others_finished:
            # Dask gives a task up after three workers have died with it, as they do at a walltime.
            # Work is getting done, so this task was only unlucky.
            self._backlog.put_back(task.batch)
        elif isinstance(outcome, RunError):
            # A user's function has failed, and the message says where.
            self._deliver_finished()
            raise outcome
        else:
            self._raise_failure(outcome)

    def _deliver_finished(self) -> None:
        """Deliver the results of the tasks that are done already, before the run stops."""
        with contextlib.suppress(queue.Empty):
            while any(future.done() for future in self._running):
                fetched = self._fetched.get(timeout=_CONNECT_SECONDS)
                task = self._release(fetched)
                if isinstance(fetched.outcome, TaskDone):
                    self._deliver(task.batch, fetched.outcome.result)

    def _raise_failure(self, error: BaseException) -> None:
        """Raise the RunError that explains a task's exception."""
        was_cancelled = isinstance(error, CancelledError | asyncio.CancelledError)
        if was_cancelled or self._client.status != "running":
            raise RunError("The dask scheduler was lost, or it cancelled the work.")
        problem = f"{type(error).__name__}: {error}".rstrip(".")
        raise RunError(
            f"A block failed on the cluster: {problem}. {self._cluster.where_logs_are}"
        ) from error


class _Monitor:
    """Watches a cluster during a run: its size, and whether its workers can make progress."""

    def __init__(self, cluster: Cluster) -> None:
        self._cluster = cluster
        self.threads = cluster.workers
        self.tasks_finished = 0
        now = time.monotonic()
        self._last_poll = now
        self._last_progress = now
        self._last_had_workers = now
        self._has_noted_waiting = False
        self._paused_since: float | None = None

    def count_finished_task(self) -> None:
        self.tasks_finished += 1
        self._last_progress = time.monotonic()

    def poll_if_due(self) -> None:
        """Look at the cluster, at most once a second. Raises RunError if it cannot go on."""
        if time.monotonic() - self._last_poll < _POLL_SECONDS:
            return
        self.threads = self._cluster.workers
        now = self._last_poll = time.monotonic()
        if self._cluster.supervisor is not None:
            self._cluster.supervisor.replace_ended_workers(self.tasks_finished)
        self._note_if_waiting(now)
        self._stop_if_paused(now)

    def _note_if_waiting(self, now: float) -> None:
        """Say that there are no workers, once each time that it lasts."""
        if self.threads:
            self._last_had_workers = now
            self._has_noted_waiting = False
        elif not self._has_noted_waiting and now - self._last_had_workers > _NO_WORKERS_SECONDS:
            note = "Waiting for workers to join the dask scheduler (Ctrl-C stops)..."
            if self._cluster.supervisor is not None:
                note += f" {self._cluster.where_logs_are}"
            log_note(note)
            self._has_noted_waiting = True

    def _stop_if_paused(self, now: float) -> None:
        """Raise RunError if workers have long been paused, and no other is computing."""
        # The scheduler is asked only when no task has finished for a while.
        is_quiet = self.threads > 0 and now - self._last_progress > PAUSED_SECONDS / 4
        paused = self._paused_workers() if is_quiet else 0
        if not paused:
            self._paused_since = None
        elif self._paused_since is None:
            self._paused_since = now
        elif now - self._paused_since > PAUSED_SECONDS:
            raise RunError(
                f"{paused} of the workers have paused for lack of memory, and no other is working. "
                f"Give them more memory, or fewer threads. {self._cluster.where_logs_are}"
            )

    def _paused_workers(self) -> int:
        """How many workers are paused, or 0 if any is computing."""
        try:
            workers = list(self._cluster.client.scheduler_info(n_workers=-1)["workers"].values())
        except (OSError, RuntimeError, CancelledError, KeyError):
            return 0
        if any(worker["metrics"].get("task_counts", {}).get("executing") for worker in workers):
            return 0
        return sum(worker.get("status") == "paused" for worker in workers)


@contextlib.contextmanager
def connect(address: str, security: distributed.Security | None = None) -> Iterator[Cluster]:
    """Open a connection of our own to a running scheduler."""
    try:
        client = distributed.Client(
            address, timeout=_CONNECT_SECONDS, security=security, set_as_default=False
        )
    except ValueError as error:
        raise InputError(
            f"scheduler = '{address}' is not an address like tcp://HOST:8786 ({error})."
        ) from None
    except (OSError, CommClosedError):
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
            return str(json.loads(scheduler_file.read_text())["address"])
        except (OSError, ValueError, KeyError, TypeError):
            if time.monotonic() > deadline:
                raise InputError(
                    f"The scheduler file {scheduler_file} is missing, or holds no address."
                ) from None
            time.sleep(0.2)
