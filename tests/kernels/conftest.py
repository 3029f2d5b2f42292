import warnings

import pytest


@pytest.fixture(autouse=True)
def slopes_are_in_degrees():
    """A random wall may have a slope of 2 or 3, which a user is warned may be a ratio."""
    warnings.filterwarnings("ignore", "slope = .* may be the ratio")
