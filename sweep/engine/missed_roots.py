"""Why a search of [solve] found no root, judged from the values that it scanned."""

import numpy as np

from earthsweep.kernels import status

from ..util.arrays import Codes, Floats, Mask

# A change smaller than this share of the distance from the target is rounding, and no trend.
_SMALLEST_TREND = 1e-6


def reasons_for(scanned: Floats, worst: str) -> Codes:
    """The reason for each function that has no root.

    ``scanned`` holds the excess over the target, with a row for each place from low to high and a
    column for each function. ``worst`` is the output's bad side: "low", "high", or "" if unknown.

    An output that runs away from its target is past it, whether it rises or falls. One that is
    level or turns has no direction, so only ``worst`` can say more than that it never gets there.
    """
    has_value = ~np.isnan(scanned)
    is_above = (scanned > 0).any(axis=0)
    is_below = (scanned < 0).any(axis=0)
    starts_nearest, ends_nearest = _nearest_ends(abs(scanned), has_value)
    recedes = starts_nearest & ~ends_nearest
    approaches = ends_nearest & ~starts_nearest
    is_worse = {"low": is_below, "high": is_above}.get(worst, np.False_)

    # The first that holds is the reason.
    conditions = {
        status.NOTHING_TO_SEARCH: ~has_value.any(axis=0),
        # It changes sides, or is past the target from its first value, which comes after low.
        status.NO_ROOT: (is_above == is_below) | (recedes & ~has_value[0]),
        status.ALREADY_PAST: recedes,
        status.STAYS_WORSE: is_worse & ~approaches,
    }
    reasons = np.select(list(conditions.values()), list(conditions), status.NEVER_REACHES)
    return reasons.astype(status.CODE_TYPE)


def _nearest_ends(distances: Floats, has_value: Mask) -> tuple[Mask, Mask]:
    """Whether each function is at its nearest to the target at its first value, and at its last."""
    functions = np.arange(distances.shape[1])
    first = distances[has_value.argmax(axis=0), functions]
    last = distances[-1 - has_value[::-1].argmax(axis=0), functions]
    nearest = np.fmin.reduce(distances, axis=0)
    return first * (1 - _SMALLEST_TREND) <= nearest, last * (1 - _SMALLEST_TREND) <= nearest
