"""The versions of the libraries that decide a result's bits."""

import functools
import importlib.metadata

# llvmlite holds numba's compiler, clarabel solves cone programs, and pandas reads tables.
_LIBRARIES = ("numpy", "scipy", "numba", "llvmlite", "clarabel", "pandas", "xarray", "dask")


@functools.cache
def library_versions() -> str:
    """Text such as "numpy 2.1.0, scipy 1.15.0". It is read once, and imports none of them."""
    return ", ".join(f"{name} {_installed_version(name)}" for name in _LIBRARIES)


def _installed_version(name: str) -> str:
    """A library's version, or "unknown" where it was installed without its metadata."""
    try:
        return importlib.metadata.version(name)
    except importlib.metadata.PackageNotFoundError:
        return "unknown"
