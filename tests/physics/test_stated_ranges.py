"""100,000 seeded cases a model, over the ranges that its declaration states, ends included."""

import math

import numpy as np
import pytest
from helpers import NO_SOLUTION, NOT_CONVERGED, SELF_SUPPORTING

import earthsweep as es
from earthsweep.models.catalogue import MODELS

COUNT = 100_000
# Where a range is open, it is drawn evenly in the logarithm between these.
OPEN = {"gamma": (5, 30), "H": (0.2, 50), "c": (0.05, 500), "q": (0.1, 500), "sigma_t": (0.2, 500)}
OPEN |= {"spacing": (0.2, 10), "pile_width": (0.2, 3), "displacement_ratio": (0.01, 10)}
OPEN |= {"layers": (10, 2000)}


def random_cases(model, seed):
    random, cases = np.random.default_rng(seed), {}
    skipped = {"displacement", "kv_ratio", *model.only_with}
    skipped |= {
        p.instead_of for p in model.parameters.values() if p.ratio_to and p.name != "kv_ratio"
    }
    for name, parameter in model.parameters.items():
        if name in skipped:
            continue
        if not parameter.is_number:
            cases[name] = random.choice(parameter.words or [True, False], COUNT)
            continue
        if name in OPEN or parameter.high == math.inf:
            values = np.exp(random.uniform(*np.log(OPEN.get(name, (0.1, 10))), COUNT))
        else:
            # Strong shaking mostly slides the ground, which would leave few cases to search.
            share = random.random(COUNT) ** (4 if name == "kh" else 1)
            values = parameter.low + (parameter.high - parameter.low) * share
        for special in (parameter.low, parameter.high, parameter.default):
            if (
                special is not None
                and math.isfinite(special)
                and parameter.allows(special, special)
            ):
                values[random.random(COUNT) < (0.002 if special == 2000 else 0.1)] = special
        cases[name] = values.round() if parameter.whole else values
    if "slope" in cases:
        on_limit = random.choice([-1, 1], COUNT) * cases["phi"]
        gentle = cases["slope"] * cases["phi"] / 60
        cases["slope"] = np.choose(
            random.choice(3, COUNT, p=[0.3, 0.1, 0.6]), [cases["slope"], on_limit, gentle]
        )
    return cases


@pytest.mark.parametrize(
    ("name", "left_out"), [*((name, None) for name in MODELS), ("micro_layer", "K0")]
)
@pytest.mark.slow
def test_every_case_has_a_value_or_a_flag(name, left_out):
    cases = random_cases(MODELS[name], seed=1)
    cases.pop(left_out, None)
    result = es.evaluate(name, **cases)
    K, status = result.K.values, result.status.values
    assert np.count_nonzero(status == NOT_CONVERGED) == 0
    np.testing.assert_array_equal(np.isnan(K), status >= NO_SOLUTION)
    assert (K[status == SELF_SUPPORTING] == 0).all()
    assert (K[status < NO_SOLUTION] >= 0).all()
    assert np.mean(K > 0) > 0.2
    for output, variable in result.data_vars.items():
        assert not np.isinf(variable).any(), output
        if output != "status":
            assert variable[status >= NO_SOLUTION].isnull().all(), output
        if output != "slip_angle":
            assert variable[K > 0].notnull().all(), output
