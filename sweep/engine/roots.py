"""The first root of many functions at once, where each may jump or have no value in places.

Each function is scanned, and SciPy refines the first stretch that may hold a root. A jump, or the
edge of the values, looks like a root until it is refined. Then the next stretch is tried.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import elementwise

STRETCHES = 32
# A step smaller than this share of the value is a search's rounding, and no jump.
_SMALLEST_JUMP = 1e-6
_LARGE, _BARELY = 1e150, 1e-300

Numbers = NDArray[np.float64]
# The excess over the target, at one place for each of the functions with these numbers.
Excess = Callable[[Numbers, NDArray[np.intp]], Numbers]


def scan_places(low: float, high: float) -> Numbers:
    return np.linspace(low, high, STRETCHES + 1)


def first_roots(excess: Excess, places: Numbers, scanned: Numbers, target: float) -> Numbers:
    """NaN where there is none. ``scanned`` has a row for each place, and a column a function."""
    scanned = scanned.clip(-_LARGE, _LARGE)
    left, right = scanned[:-1], scanned[1:]
    crosses = ((left < 0) & ~(right < 0)) | ((left > 0) & ~(right > 0))
    open_stretches = crosses | (np.isnan(left) & ~np.isnan(right)) | _turns_back(scanned)
    roots = np.full(scanned.shape[1], np.nan)
    search = _Search(excess, target, places[-1] - places[0])
    pending = np.flatnonzero(open_stretches.any(axis=0))
    while pending.size:
        at = open_stretches[:, pending].argmax(axis=0)
        open_stretches[at, pending] = False
        a, b, fa, fb = places[at], places[at + 1], left[at, pending], right[at, pending]
        if (turns := np.flatnonzero(np.sign(fa) == np.sign(fb))).size:
            three = tuple(places[at[turns] + step] for step in range(3))
            b[turns], fb[turns] = search.nearest(pending[turns], three, np.sign(fa[turns]))
        roots[pending] = search.root(pending, a, b, fa, fb)
        pending = pending[np.isnan(roots[pending]) & open_stretches[:, pending].any(axis=0)]
    return np.where(np.isnan(roots) & (scanned[0] == 0), places[0], roots)


def _turns_back(scanned: Numbers) -> NDArray[np.bool_]:
    """The stretches after which a function turns so near zero that it may cross twice unseen."""
    side = np.sign(scanned[1:-1])
    before, middle, after = (side * part for part in (scanned[:-2], scanned[1:-1], scanned[2:]))
    turns = (before > middle) & (after >= middle) & (1.5 * middle < np.maximum(before, after))
    return np.vstack([turns, np.zeros(scanned.shape[1], bool)])


class _Search:
    def __init__(self, excess: Excess, target: float, span: float) -> None:
        self._excess, self._target = excess, abs(target)
        self._tolerances = {"xatol": 1e-16 * span, "xrtol": 1e-14, "fatol": 0, "frtol": 0}

    def _signed(self, x: Numbers, numbers: Any, sign: Numbers) -> Numbers:
        return sign * self._excess(x, numbers.astype(np.intp)).clip(-_LARGE, _LARGE)

    def nearest(self, numbers: Any, three: Any, sign: Any) -> tuple[Any, Any]:
        """The place and value at which each function comes nearest to its other side."""
        with np.errstate(all="ignore"):
            found = elementwise.find_minimum(self._signed, three, args=(numbers, sign))
        return found.x, np.where(np.isnan(found.f_x), sign, sign * found.f_x)

    def root(self, numbers: Any, a: Numbers, b: Numbers, fa: Numbers, fb: Numbers) -> Numbers:
        """Where it has no value, a function is taken as past its root, then as short of it."""
        sign = np.where(np.isnan(fa), np.where(fb < 0, -1.0, 1.0), -np.sign(fa))
        ends = (np.where(abs(f) < _LARGE, abs(f), 0) for f in (fa, fb))
        change = np.maximum(np.maximum(*ends), _BARELY)
        scale = change.clip(self._target, 100 * self._target) if self._target else change
        roots = np.full(len(numbers), np.nan)
        for hole, tried in ((1.0, ~np.isnan(fa) & ~(sign * fb < 0)), (-1.0, sign * fb >= 0)):
            if (own := np.flatnonzero(tried & np.isnan(roots))).size:
                roots[own] = self._refine(
                    a[own], b[own], numbers[own], sign[own], hole * scale[own]
                )
        return np.where(np.isnan(roots) & np.isnan(fa) & (fb == 0), b, roots)

    def _refine(self, a: Numbers, b: Numbers, numbers: Any, sign: Any, hole: Numbers) -> Numbers:
        def rising(x: Numbers, numbers: Any, sign: Numbers, hole: Numbers) -> Numbers:
            # Zero counts as past the root, so that a level stretch is found at its start.
            value = self._signed(x, numbers, sign)
            return np.where(np.isnan(value), hole, np.where(value == 0, _BARELY, value))

        with np.errstate(all="ignore"):
            found = elementwise.find_root(
                rising, (a, b), args=(numbers, sign, hole), tolerances=self._tolerances
            )
        step = np.maximum(*map(abs, found.f_bracket))
        return np.where(found.success & (step <= _SMALLEST_JUMP * abs(hole)), found.x, np.nan)
