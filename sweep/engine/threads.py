"""Running blocks on this machine, under dask's threaded scheduler."""

import functools
import itertools
import numbers
import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from ..messages import InputError
from ..models.common.calling import Arrays
from .blocks import Block
from .task import compute_block

Deliver = Callable[[Block, Arrays], None]
Target = Callable[[Block], Arrays | None]

_BLOCKS_IN_GRAPH = 2048


def thread_count(workers: int | None) -> int:
    """The threads asked for, or dask's setting, or the cores that this process may use."""
    if workers is None:
        import dask.system

        return dask.config.get("num_workers", None) or dask.system.CPU_COUNT
    if isinstance(workers, bool) or not isinstance(workers, numbers.Integral) or workers < 1:
        raise InputError(f"workers = {workers!r} must be a whole number, 1 or more.")
    return int(workers)


@dataclass(frozen=True)
class Threads:
    """Kernels release the GIL, so threads are the parallelism."""

    workers: int

    def run(self, blocks: Iterable[Block], deliver: Deliver, target: Target) -> None:
        """Compute each block, into its target if it has one, and deliver it from its thread."""

        def work(block: Block) -> None:
            name, values, shape, dtypes = block.task()
            deliver(block, compute_block(name, values, shape, dtypes, target(block)))

        remaining = iter(blocks)
        while batch := list(itertools.islice(remaining, _BLOCKS_IN_GRAPH)):
            if len(batch) == 1:
                work(batch[0])
                continue
            import dask.threaded

            pool = _pool(self.workers, os.getpid(), threading.get_ident())
            graph = {("block", i): (functools.partial(work, b),) for i, b in enumerate(batch)}
            try:
                dask.threaded.get(graph, list(graph), pool=pool)
            except BaseException:
                # Blocks in flight must end before the caller lets go of its folder.
                _pool.cache_clear()
                pool.shutdown()
                raise


@functools.lru_cache(maxsize=4)
def _pool(workers: int, process: int, caller: int) -> ThreadPoolExecutor:
    """Kept between sweeps, because a new thread takes milliseconds to reach its own core.

    ``process`` and ``caller`` only key the cache: a fork or another thread needs its own pool.
    """
    return ThreadPoolExecutor(workers, "earthsweep")
