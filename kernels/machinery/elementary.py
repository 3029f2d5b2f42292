"""Rotors from angles, by polynomials: a call to the C library would stop a loop vectorising."""

import math

import numpy as np

from .compiler import inline

RIGHT_ANGLE = math.pi / 2
# A sine or cosine of a sum of angles that is smaller than this is zero but for rounding.
ROUNDING = 1e-14

_TAN_SIXTEENTH, _TAN_EIGHTH, _TAN_THREE_SIXTEENTHS = (math.tan(n * math.pi / 16) for n in (1, 2, 3))
_S3, _S5, _S7, _S9, _S11, _S13, _S15 = ((-1) ** n / math.factorial(2 * n + 1) for n in range(1, 8))
_C2, _C4, _C6, _C8, _C10, _C12, _C14, _C16 = (
    (-1) ** n / math.factorial(2 * n) for n in range(1, 9)
)


@inline
def _rotor(x: float, quarters: float) -> complex:
    """The rotor of x plus a whole number of right angles, for |x| <= pi/4 (Taylor series)."""
    x2 = x * x
    x4 = x2 * x2
    x8 = x4 * x4
    sin = x + x * x2 * (
        _S3 + x2 * _S5 + x4 * (_S7 + x2 * _S9) + x8 * (_S11 + x2 * _S13 + x4 * _S15)
    )
    cos = 1.0 + x2 * (
        _C2 + x2 * _C4 + x4 * (_C6 + x2 * _C8) + x8 * (_C10 + x2 * _C12 + x4 * (_C14 + x2 * _C16))
    )
    quadrant = quarters - 4.0 * np.floor(0.25 * quarters)
    odd = (quadrant == 1.0) | (quadrant == 3.0)
    sign = -1.0 if quadrant >= 2.0 else 1.0
    return complex(sign * (-sin if odd else cos), sign * (cos if odd else sin))


@inline
def from_radians(angle: float) -> complex:
    """cos + i sin of an angle of a few turns at most."""
    quarters = np.rint(angle * (1.0 / RIGHT_ANGLE))
    return _rotor(angle - quarters * RIGHT_ANGLE, quarters)


@inline
def from_degrees(angle: float) -> complex:
    """cos + i sin, exact at right angles."""
    quarters = np.rint(angle * (1.0 / 90.0))
    return _rotor((angle - quarters * 90.0) * (math.pi / 180.0), quarters)


@inline
def signed(rotor: complex, sign: float) -> complex:
    """The rotor of the angle times +1 or -1."""
    return complex(rotor.real, sign * rotor.imag)


@inline
def radians_of(rotor: complex) -> float:
    """The angle of a rotor of any length."""
    return math.atan2(rotor.imag, rotor.real)


@inline
def clipped_asin(sine: float) -> float:
    """asin of a value that rounding may have pushed past 1."""
    return math.asin(min(1.0, max(-1.0, sine)))


@inline
def arctan(tangent: float) -> float:
    """atan of a value from 0 to 1, good to 1e-15."""
    # Measure from the nearest of 0, 22.5 and 45 degrees, then sum the series.
    middle = tangent > _TAN_SIXTEENTH
    upper = tangent > _TAN_THREE_SIXTEENTHS
    anchor = 1.0 if upper else (_TAN_EIGHTH if middle else 0.0)
    x = (tangent - anchor) / (1.0 + tangent * anchor)
    x2 = x * x
    x4 = x2 * x2
    x8 = x4 * x4
    low = 1.0 - x2 * (1 / 3) + x4 * (1 / 5 - x2 * (1 / 7))
    high = 1 / 9 - x2 * (1 / 11) + x4 * (1 / 13 - x2 * (1 / 15)) + x8 * (1 / 17 - x2 * (1 / 19))
    return (math.pi / 4 if upper else (math.pi / 8 if middle else 0.0)) + x * (low + x8 * high)
