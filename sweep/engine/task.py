"""The work of one block, on a thread or on a distant worker."""

import functools
import hashlib
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

import earthsweep
import earthsweep.kernels
from earthsweep.engine.blocks import Grid
from earthsweep.kernels.status import STATUS_BITS
from earthsweep.models.calling import Arrays
from earthsweep.models.catalogue import MODELS


def compute_block(
    model: str,
    values: Arrays,
    shape: tuple[int, ...],
    dtypes: Mapping[str, str],
    out: Arrays | None = None,
) -> Arrays:
    """Each variable of ``dtypes`` over the block, in the arrays of ``out`` if that is given."""
    if out is None:
        depths = values["depth_ratio"].shape if "pressure" in dtypes else ()
        out = {
            name: np.empty(shape + depths * (name == "pressure"), dtype)
            for name, dtype in dtypes.items()
        }
    results = MODELS[model].evaluate(values, dtypes.keys() - {"status"}, out)
    for name, target in out.items():
        if results[name] is not target:
            target[...] = results[name]
    out["status"] &= STATUS_BITS
    return out


def compile_kernels(grid: Grid) -> None:
    """Compute one point, so that compiling is over before any thread or clock starts."""
    axes = len(grid.block_shape)
    compute_block(*grid.task((slice(1),) * axes, (1,) * axes))


@functools.cache
def code_hash() -> str:
    """A hash of the package's source, which the version number alone does not pin down."""
    home, kernels = (Path(str(p.__file__)).parent for p in (earthsweep, earthsweep.kernels))
    # Installed, the subpackages lie inside the package; in a checkout two of them lie beside it.
    own = [p for p in home.rglob("*.py") if p.parent.name not in ("kernels", "configs")]
    digest = hashlib.sha256()
    for path in sorted(own, key=lambda p: p.parts[len(home.parts) :]) + sorted(
        kernels.glob("*.py")
    ):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def portable_task() -> Callable[[bytes], Arrays | str]:
    """A function that travels by value, and so runs even where the package is missing.

    It takes `Block.task` pickled, and gives the block's arrays or what is wrong with the worker.
    """
    expected = code_hash()

    def earthsweep_block(payload: bytes) -> "Arrays | str":
        import pickle
        import socket

        try:
            from earthsweep.engine import task
        except ImportError as error:
            return f"A worker on {socket.gethostname()} cannot import earthsweep ({error})."
        if task.code_hash() != expected:
            return (
                f"A worker on {socket.gethostname()} has a different version of the earthsweep "
                f"code ({task.code_hash()}, against {expected} here)."
            )
        return task.compute_block(*pickle.loads(payload))

    return earthsweep_block
