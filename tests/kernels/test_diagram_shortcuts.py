"""The work that `layered` reorders or skips changes no result."""

import numpy as np
import pytest

import earthsweep as es

pytestmark = pytest.mark.filterwarnings("ignore::earthsweep.InputWarning")


@pytest.mark.parametrize("side", ["active", "passive"])
def test_a_grid_has_the_bits_of_its_walls_in_any_order(side):
    """Deep layers' axes come last, and shaken, loaded and flagged walls mix with plain ones."""
    fixed = {"side": side, "H": 6, "gamma": 18, "thickness_1": 2, "thickness_2": 2, "c_2": 5}
    fixed |= {"delta_ratio": 0.4, "slope": -5, "water_depth": 3, "phi_1": 32}
    axes = {
        "kh": [0, 0.1],
        "phi_2": np.linspace(20, 40, 17),
        "strip_load": [0, 40, 4000],
        "phi_3": np.linspace(15, 40, 18),
    }
    outputs = ["thrust", "total_height"]
    grid = es.sweep("layered", **fixed, **axes, outputs=outputs).transpose(*axes)
    order = np.random.default_rng(0).permutation(grid.thrust.size)
    columns = [column.ravel()[order] for column in np.meshgrid(*axes.values(), indexing="ij")]
    walls = es.evaluate(
        "layered", **fixed, **dict(zip(axes, columns, strict=True)), outputs=outputs
    )
    assert len(np.unique(grid.status)) > 1
    for name in (*outputs, "status"):
        np.testing.assert_array_equal(walls[name].values, grid[name].values.ravel()[order])
