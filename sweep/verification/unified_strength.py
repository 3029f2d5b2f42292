"""Tables 1 to 3 of Zhang, Hu, Liu and Wang (2010), on the unified strength theory.

No entry of Tables 2 and 3 follows the paper's own equations, so each is explained in three steps.
Equations 17 and 23, written out here, are quadratics in H, and must give our thrust. One slip in
each changes its coefficients. The paper then carried those coefficients to two decimals.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .figures import Cell, Erratum, PublishedFigure, Wall, ours_for, table_entry


class Quadratic(NamedTuple):
    """A thrust in kN/m, by its coefficients of H squared, H and 1."""

    square: float
    linear: float
    constant: float = 0.0

    def at(self, H: float) -> float:
        """The thrust on a wall of this height."""
        return self.square * H**2 + self.linear * H + self.constant


_SOURCE = "Zhang 2010"
_GAMMA = 18
_C = 10
_NU = 1 / 3
_KA = 1 / 3  # at phi = 30 degrees

# The tables as printed. Each has a column for each b, and the thrusts have a row for each H.
_B = (0, 0.25, 0.5, 0.75, 1)
_CRACK_DEPTHS = (1.93, 2.22, 2.48, 2.70, 2.89)
_ACTIVE_THRUSTS = {
    3.00: (18.10, 16.64, 15.83, 15.58, 15.55),
    3.25: (21.12, 19.09, 17.88, 17.35, 17.10),
    3.50: (24.52, 21.88, 20.23, 19.39, 18.91),
    3.75: (28.29, 25.00, 22.88, 21.72, 20.99),
    4.00: (32.43, 28.45, 25.83, 24.33, 23.33),
    4.25: (36.95, 32.23, 29.09, 27.22, 25.94),
    4.50: (41.85, 36.35, 32.65, 30.39, 28.81),
    4.75: (47.12, 40.80, 36.51, 33.85, 31.95),
    5.00: (52.76, 45.58, 40.67, 37.58, 35.35),
}
_PASSIVE_THRUSTS = {
    3.00: (61.62, 70.38, 77.88, 85.89, 90.24),
    3.25: (69.19, 78.99, 87.38, 96.43, 101.21),
    3.50: (77.14, 88.03, 97.35, 107.49, 112.72),
    3.75: (85.46, 97.48, 107.78, 119.06, 124.75),
    4.00: (94.16, 107.36, 118.68, 131.16, 137.32),
    4.25: (103.23, 117.66, 130.04, 143.78, 150.42),
    4.50: (112.68, 128.39, 141.86, 156.92, 164.05),
    4.75: (122.50, 139.53, 154.15, 170.57, 178.21),
    5.00: (132.70, 151.10, 166.90, 184.75, 192.90),
}

# The paper does not print these. Each was inferred from its column, as the only quadratic with
# two decimals that gives all nine entries.
_ACTIVE_COLUMNS = (
    Quadratic(3.00, -6.67, 11.11),
    Quadratic(2.66, -6.81, 13.13),
    Quadratic(2.42, -6.94, 14.87),
    Quadratic(2.25, -7.00, 16.33),
    Quadratic(2.12, -7.06, 17.65),
)
_PASSIVE_COLUMNS = (
    Quadratic(3.00, 11.54),
    Quadratic(3.38, 13.32),
    Quadratic(3.71, 14.83),
    Quadratic(4.16, 16.15),
    Quadratic(4.25, 17.33),
)
# Arithmetic to three digits leaves a coefficient this far out. More than that is another slip.
_THREE_DIGITS = 0.0025

_ROUNDED = "Its coefficients, which we inferred, were rounded by up to 0.25%."
_ACTIVE_CAUSE = f"Table 2 has ka for sqrt(ka) in the middle term of equation 17. {_ROUNDED}"
_PASSIVE_CAUSE = f"Table 3 has ka for kp in equation 23. {_ROUNDED}"
_STRAY_CAUSE = "Besides ka for kp, Table 3 at b 0.75 has 4.16 for 4.00 as the coefficient of H^2."
_STRAY_B = 0.75
_STRAY_SQUARE = 4.16


def _soil(b: float) -> Wall:
    """The example's soil. At b = 0 the inputs that would have no effect are left out."""
    soil: Wall = {"phi": 30, "c": _C, "gamma": _GAMMA}
    if b > 0:
        soil |= {"b": b, "nu": _NU, "branch": "paper"}
    return soil


def _equation_17(b: float, root_ka: float) -> Quadratic:
    """The active thrust, with ``root_ka`` where its middle term has sqrt(ka)."""
    major = 1 + _NU * b
    minor = 1 + b - _NU * b * _KA
    return Quadratic(
        _GAMMA / 2 * _KA * major / minor,
        -2 * _C * root_ka * (1 + b) / minor,
        2 * _C**2 / _GAMMA * (1 + b) ** 2 / (minor * major),
    )


def _equation_23(b: float, kp: float) -> Quadratic:
    """The passive thrust, with this passive coefficient."""
    major = 1 + _NU * b
    minor = 1 + b - _NU * b * _KA
    return Quadratic(_GAMMA / 2 * kp * minor / major, 2 * _C * math.sqrt(kp) * (1 + b) / major)


def _as_worked(slipped: Quadratic, inferred: Quadratic) -> Quadratic:
    """The inferred coefficients, if they are the slipped ones but for rounding, or else those.

    So a quadratic that merely fits a column cannot excuse it: the stated slip must lead there.
    """
    pairs = zip(slipped, inferred, strict=True)
    if all(math.isclose(exact, rounded, rel_tol=_THREE_DIGITS) for exact, rounded in pairs):
        return inferred
    return slipped


def _scaled(right: float, wrong: float) -> Callable[[float], float]:
    """The mistake that turns ``right`` into ``wrong``, and keeps any error of ours in scale."""
    return lambda ours: ours * wrong / right


def _crack_depths() -> Iterator[PublishedFigure]:
    """Table 1."""
    # The paper rounds twice: 1.9245 is printed as 1.93.
    for b, depth in zip(_B, _CRACK_DEPTHS, strict=True):
        ours = ours_for("unified_rankine", "crack_depth", H=5, **_soil(b))
        yield PublishedFigure(_SOURCE, f"Table 1, crack depth, b {b}, m", depth, 0.01, ours)


def _active_thrusts() -> Iterator[PublishedFigure]:
    """Table 2."""
    for H, row in _ACTIVE_THRUSTS.items():
        for b, printed, inferred in zip(_B, row, _ACTIVE_COLUMNS, strict=True):
            right = _equation_17(b, root_ka=math.sqrt(_KA))
            worked = _as_worked(_equation_17(b, root_ka=_KA), inferred)
            erratum = Erratum(_ACTIVE_CAUSE, _scaled(right.at(H), worked.at(H)))
            cell = Cell("Table 2, active thrust in kN/m", f"H {H:.2f}", f"b {b}", decimals=2)
            ours = ours_for("unified_rankine", "thrust", H=H, **_soil(b))
            yield table_entry(_SOURCE, cell, printed, ours, erratum)


def _passive_thrusts() -> Iterator[PublishedFigure]:
    """Table 3."""
    for H, row in _PASSIVE_THRUSTS.items():
        for b, printed, inferred in zip(_B, row, _PASSIVE_COLUMNS, strict=True):
            right = _equation_23(b, kp=1 / _KA)
            slipped = _equation_23(b, kp=_KA)
            cause = _PASSIVE_CAUSE
            if b == _STRAY_B:
                slipped = slipped._replace(square=_STRAY_SQUARE)
                cause = _STRAY_CAUSE
            erratum = Erratum(cause, _scaled(right.at(H), _as_worked(slipped, inferred).at(H)))
            cell = Cell("Table 3, passive thrust in kN/m", f"H {H:.2f}", f"b {b}", decimals=2)
            ours = ours_for("unified_rankine", "thrust", side="passive", H=H, **_soil(b))
            yield table_entry(_SOURCE, cell, printed, ours, erratum)


def unified_strength_tables() -> list[PublishedFigure]:
    """Every entry of the paper's three tables."""
    return [*_crack_depths(), *_active_thrusts(), *_passive_thrusts()]
