"""Putting what the steps gave into arrays of the types that a result stores."""

import numpy as np

from earthsweep.kernels import status

from ..util.arrays import Arrays, Mask
from .blocks import Grid
from .reasons import store_statuses


def store_variables(grid: Grid, known: Arrays, out: Arrays) -> None:
    """Copy variables into ``out``. A point that overflows float32 becomes NaN and invalid_input."""
    overflows: list[Mask] = []
    for name, target in out.items():
        if name in grid.statuses:
            store_statuses(known[name], target)
            continue
        if known[name] is not target:
            with np.errstate(over="ignore"):
                target[...] = known[name]
        if target.dtype == np.float32 and np.isinf(target).any():
            overflow = np.isinf(target) & np.isfinite(known[name])
            if grid.depths[name]:
                overflow = np.asarray(overflow.any(axis=-1))
            overflows.append(overflow)
    if not overflows:
        return
    lost = np.any(overflows, axis=0)
    for name, target in out.items():
        if name in grid.statuses:
            target[lost] = status.INVALID_INPUT
        elif name in grid.reasons:
            target[lost] = status.TOO_LARGE_TO_STORE
        else:
            target[lost] = np.nan
