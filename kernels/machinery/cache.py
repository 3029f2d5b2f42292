"""The disk cache of compiled code. Whatever is wrong with it costs one compile, and no more."""

import contextlib
import functools
import hashlib
import pickle
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import caching, serialize
from numba.core.registry import cpu_target


class _Checksummed(caching.CompileResultCacheImpl):
    """Damaged machine code would load, and then crash or give wrong numbers."""

    def reduce(self, cres: Any) -> Any:
        content = serialize.dumps(super().reduce(cres))
        return hashlib.sha256(content).digest(), content

    def rebuild(self, target_context: Any, payload: Any) -> Any:
        digest, content = payload
        if hashlib.sha256(content).digest() != digest:
            raise ValueError("The compiled code is damaged.")
        return super().rebuild(target_context, pickle.loads(content))


class _Forgiving(caching.FunctionCache):
    _impl_class = _Checksummed

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # a damaged pickle can raise anything
            # Saving reads the index too, so it must be replaced by an empty one.
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):  # a full disk, or an index that could not be replaced
            super().save_overload(sig, data)


def cache_for(function: Callable[..., Any]) -> Any:
    """The function's cache, which holds nothing if there is no writable folder."""
    config: Any = numba.config
    folder, users_folder = _folder(), config.CACHE_DIR
    if folder is None:
        return caching.NullCache()
    config.CACHE_DIR = folder
    try:
        return _Forgiving(function)
    except RuntimeError:  # numba found nowhere to write
        return caching.NullCache()
    finally:
        config.CACHE_DIR = users_folder


@functools.cache
def _folder() -> str | None:
    """A writable folder named after all kernel sources, the compiler and the processor.

    Numba's own check misses a change to a callee in another file. It also numbers the entries of
    all processors in one index, so two machines that compile at once can take the same number.
    """
    kernels = Path(__file__).parents[1]
    sources = b"".join(path.read_bytes() for path in sorted(kernels.rglob("*.py")))
    target = (numba.__version__, cpu_target.target_context.codegen().magic_tuple())
    name = hashlib.sha256(sources + repr(target).encode()).hexdigest()[:16]
    config: Any = numba.config
    folder = Path(config.CACHE_DIR or platformdirs.user_cache_dir()) / "earthsweep" / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return str(folder)
