import pytest
from helpers import write

import earthsweep as es


@pytest.mark.slow
def test_a_result_passes_a_cf_checker():
    """The study has walls, samples, profiles and a formula, for every kind of variable."""
    checker = pytest.importorskip("compliance_checker.runner")
    checker.CheckSuite.load_all_available_checkers()
    study = """
        models = ["coulomb", "rankine"]
        outputs = ["K", "thrust", "pressure", "reason"]
        cases = "walls.csv"
        sampling = { method = "monte_carlo", n = 10 }
        [parameters]
        side = ["active", "passive"]
        gamma = { distribution = "uniform", low = 17, high = 20 }
        [define]
        FS = { formula = "300/mononobe_okabe_thrust" }
    """
    write("walls.csv", "Wall name,phi,H\nA,30,4\nB,32,5\n")
    with es.run(write("study.toml", study), "out") as result:
        version = result.attrs["Conventions"].removeprefix("CF-")
        assert es.__version__ in result.attrs["history"]
    passed, crashed = checker.ComplianceChecker.run_checker(
        "out/result.nc", [f"cf:{version}"], verbose=0, criteria="normal"
    )
    assert passed
    assert not crashed
