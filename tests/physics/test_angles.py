"""Helpers are plain Python outside a kernel, and do the same arithmetic there."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from earthsweep.kernels.machinery.elementary import arctan, from_degrees, from_radians


@given(st.floats(-360, 360))
def test_rotors_match_the_library(angle):
    expected = complex(math.cos(math.radians(angle)), math.sin(math.radians(angle)))
    assert abs(from_degrees(angle) - expected) < 1e-15
    assert abs(from_radians(math.radians(angle)) - expected) < 1e-15


def test_right_angles_are_exact():
    assert [from_degrees(angle) for angle in (0.0, 90.0, 180.0, -90.0)] == [1, 1j, -1, -1j]


@given(st.floats(0, 1))
def test_arctan_matches_the_library(tangent):
    assert arctan(tangent) == pytest.approx(math.atan(tangent), abs=1e-15)
