"""Lateral earth-pressure methods, swept over large parameter grids.

The names in ``__all__``, and ``open``, are the public interface. Every submodule is internal.
"""

import importlib
from typing import TYPE_CHECKING

__version__ = "0.2.0"
# Without "open", so that `from earthsweep import *` does not hide the built-in.
__all__ = [
    "InputError",
    "InputWarning",
    "RunError",
    "chart",
    "envelope",
    "evaluate",
    "function",
    "model",
    "run",
    "sheet",
    "sweep",
    "table",
]

if TYPE_CHECKING:
    from .api import evaluate, sweep
    from .functions import function
    from .models.own.wrapper import model
    from .output.charts.writing import chart
    from .output.design_envelope import envelope
    from .output.sheet.writing import sheet
    from .output.tables.writing import table
    from .runner import run
    from .store.opening import open as open
    from .util.messages import InputError, InputWarning, RunError

# Each name is imported on first use, so that the command starts without numba or xarray.
_HOMES = {
    "InputError": "util.messages",
    "InputWarning": "util.messages",
    "RunError": "util.messages",
    "chart": "output.charts.writing",
    "envelope": "output.design_envelope",
    "evaluate": "api",
    "function": "functions",
    "model": "models.own.wrapper",
    "open": "store.opening",
    "run": "runner",
    "sheet": "output.sheet.writing",
    "sweep": "api",
    "table": "output.tables.writing",
}


def __getattr__(name: str) -> object:
    """Import a public name from its module."""
    if name not in _HOMES:
        raise AttributeError(f"module 'earthsweep' has no attribute {name!r}")
    return getattr(importlib.import_module(f"earthsweep.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*_HOMES, "__version__"]
