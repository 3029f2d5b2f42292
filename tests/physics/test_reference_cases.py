import numpy as np
import pandas as pd
import pytest
from helpers import NO_SOLUTION, ROOT

import earthsweep as es
from earthsweep.models.catalogue import MODELS

TOLERANCES = {"nonlinear_upper_bound": 2e-4, "slip_line": 2e-4, "micro_layer": 2e-3}


@pytest.mark.parametrize("model", MODELS)
def test_every_row(model):
    table = pd.read_csv(ROOT / "tests" / "reference" / f"{model}.csv")
    expected = table.filter(like="expected_")
    result = es.evaluate(model, **table.drop(columns=expected.columns))
    assert len(table) >= 40
    for column, values in expected.items():
        ours = result[column.removeprefix("expected_")].values
        np.testing.assert_array_equal(np.isnan(ours), values.isna(), column)
        assert np.nanmax(abs(ours - values) / np.maximum(values, 0.01)) < TOLERANCES.get(
            model, 1e-6
        )
    np.testing.assert_array_equal(result.status == NO_SOLUTION, table.expected_K.isna())
