"""The work of one block, on a thread or on a distant worker."""

import functools
from collections.abc import Callable, Mapping

import numpy as np

from earthsweep.kernels.status import INVALID_INPUT, STATUS_BITS

from ..models.catalogue import MODELS
from ..models.common.calling import Arrays
from ..models.common.model import Model
from .blocks import Grid
from .fingerprints import block_code


def compute_block(
    model: tuple[str, str],
    values: Arrays,
    shape: tuple[int, ...],
    dtypes: Mapping[str, str],
    out: Arrays | None = None,
) -> Arrays:
    """Each variable of ``dtypes`` over the block, in the arrays of ``out`` if that is given.

    ``model`` is a name and a system of units.
    """
    if out is None:
        depths = values["depth_ratio"].shape if "pressure" in dtypes else ()
        out = {
            name: np.empty(shape + depths * (name == "pressure"), dtype)
            for name, dtype in dtypes.items()
        }
    results = _model(*model).evaluate(values, dtypes.keys() - {"status"}, out)
    for name, target in out.items():
        if results[name] is not target:
            with np.errstate(over="ignore"):
                target[...] = results[name]
    out["status"] &= STATUS_BITS
    if "float32" in dtypes.values():
        _flag_overflow(out)
    return out


@functools.cache
def _model(name: str, system: str) -> Model:
    return MODELS[name].in_system(system)


def _flag_overflow(out: Arrays) -> None:
    """A point with a value too large to store has none."""
    flags, values = out["status"], [array for name, array in out.items() if name != "status"]
    lost = np.zeros(flags.shape, bool)
    for array in values:
        lost |= np.isinf(array).any(axis=tuple(range(flags.ndim, array.ndim)))
    if lost.any():
        flags[lost] = INVALID_INPUT
        for array in values:
            array[lost] = np.nan


def compile_kernels(grid: Grid) -> None:
    """Compute one point, so that compiling is over before any thread or clock starts."""
    axes = len(grid.block_shape)
    compute_block(*grid.task((slice(1),) * axes, (1,) * axes))


def portable_task() -> Callable[[bytes], Arrays | str]:
    """A function that travels by value, and so runs even where the package is missing.

    It takes `Block.task` pickled, and gives the block's arrays or what is wrong with the worker.
    """
    expected = block_code()

    def earthsweep_block(payload: bytes) -> "Arrays | str":
        import pickle
        import socket

        try:
            # By its full name, because the package is not sent with the function.
            from earthsweep.engine import task
        except ImportError as error:
            return f"A worker on {socket.gethostname()} cannot import earthsweep ({error})."
        # Another release may keep its hash elsewhere.
        found = getattr(task, "block_code", lambda: "unknown")()
        if found != expected:
            return (
                f"A worker on {socket.gethostname()} has a different version of the earthsweep "
                f"code ({found}, against {expected} here)."
            )
        return task.compute_block(*pickle.loads(payload))

    return earthsweep_block
