"""The levels that a contour plot gets by itself."""

import numpy as np

from earthsweep.output.charts.contour_plan import contour_levels


def test_a_least_value_that_is_zero_but_for_rounding_gives_the_levels_of_zero():
    pressures = np.linspace(0, 40, 9)
    assert contour_levels(np.maximum(pressures, 4e-13)) == contour_levels(pressures)
