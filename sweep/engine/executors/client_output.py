"""Whether a queue's workers would make output faster than the one client can write it."""

from collections.abc import Sequence
from typing import NamedTuple

from ...study.study import Study
from ...util.messages import warn
from ...util.text import count_of, duration_text, size_text
from ..blocks import Grid

# About what the client receives and saves.
_CLIENT_BYTES_PER_SECOND = 100_000_000
# A shorter wait is lost in the time that jobs take to start.
_LEAST_WAIT_SECONDS = 3.0


class ClientOutput(NamedTuple):
    """The work of a run whose blocks all pass through the client, as they do for netCDF."""

    study: Study
    grids: Sequence[Grid]

    def warn_if_held_back(self, cores: int) -> None:
        """Warn if so many cores would wait for the client, going by the models' typical costs."""
        size = sum(grid.points * grid.bytes_per_point for grid in self.grids)
        core_seconds = sum(grid.points * grid.seconds_per_point for grid in self.grids)
        core_seconds += sum(x.points * x.slow_seconds_per_point for x in self.study.sweeps)
        computing = core_seconds / cores
        writing = size / _CLIENT_BYTES_PER_SECOND
        if writing - computing < _LEAST_WAIT_SECONDS:
            return
        time_to_compute = "under a second" if computing < 1 else f"about {duration_text(computing)}"
        warn(
            f"The jobs would be held back by the client: {count_of(cores, 'core')} should compute "
            f"these {size_text(size)} in {time_to_compute}, but netCDF passes "
            f"through this one process, which needs about {duration_text(writing)}. Use Zarr, "
            'which each worker writes: pass --format zarr, or set format = "zarr" in [storage].'
        )
