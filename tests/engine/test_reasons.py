"""The output reason: the code behind each status."""

import numpy as np
import pytest
import xarray as xr

import earthsweep as es
from earthsweep.calc import calculate
from earthsweep.calc_report import as_json
from earthsweep.engine.executors.local import Threads
from earthsweep.engine.in_memory import compute
from earthsweep.engine.missed_roots import reasons_for
from earthsweep.kernels import status
from earthsweep.schema.result import reason_name, with_roles
from earthsweep.study.file import load_study
from earthsweep.study.reasons import with_reasons

# Sound, sliding, and with too much wall friction.
WALLS = {"phi": 30, "delta": [10, 35], "kh": [0, 0.7]}
CODES = [[status.OK, status.GROUND_SLIDES], [status.DELTA_ABOVE_PHI] * 2]
SAMPLED = {"phi": {"distribution": "uniform", "low": 20, "high": 40}, "delta": 25}
NAN = np.nan


def test_reasons_are_flags_that_change_nothing_else():
    result = es.sweep("coulomb", outputs=["K", "reason"], **WALLS)
    assert result.reason.values.tolist() == CODES
    assert result.reason.dtype == result.reason.flag_values.dtype == np.uint16
    flags = dict(zip(result.reason.flag_values, result.reason.flag_meanings.split(), strict=True))
    assert flags[status.GROUND_SLIDES] == "ground_slides"
    xr.testing.assert_equal(result.drop_vars("reason"), es.sweep("coulomb", outputs="K", **WALLS))


def test_reasons_come_only_on_request():
    assert "reason" not in es.sweep("coulomb", **WALLS)


def test_evaluate_gives_reasons():
    result = es.evaluate("coulomb", phi=30, kh=[0, 0.7], outputs="reason")
    assert result.reason.values.tolist() == CODES[0]


def test_calc_keeps_its_reason_in_words():
    case = calculate("coulomb", {"phi": 30, "kh": 0.7, "outputs": ["K", "reason"]})
    assert as_json(case)["reason"] == status.REASONS[status.GROUND_SLIDES].text


def test_a_formula_of_two_models_has_the_reason_of_the_graver():
    define = {"mystatus": {"formula": "stress_fan_K/coulomb_K"}}
    wall = {"phi": 40, "delta": [0, 30], "side": "passive", "slope": [0, 30]}
    models = ["stress_fan", "coulomb"]
    result = with_roles(es.sweep(models, outputs=["K", "reason"], define=define, **wall))
    assert reason_name(result, "stress_fan_K") == "stress_fan_reason"
    assert reason_name(result, "mystatus") == "mystatus_reason"
    assert result.mystatus_reason.sel(delta=30, slope=30) == status.PAST_POLE
    assert (result.mystatus_reason & status.STATUS_BITS == result.mystatus_status).all()


def test_one_models_reasons_can_be_named():
    result = es.sweep(["stress_fan", "coulomb"], outputs=["K", "stress_fan_reason"], phi=30)
    assert [name for name in result.data_vars if "reason" in name] == ["stress_fan_reason"]


def test_a_users_formula_keeps_the_name():
    result = es.sweep("coulomb", phi=30, define={"Reason": {"formula": "3*K"}}, outputs="reason")
    assert set(result.data_vars) == {"Reason", "status"}
    assert reason_name(with_roles(result), "Reason") is None


def test_a_users_column_keeps_the_name():
    cases = {"phi": [30, 30], "kh": [0, 0.7], "reason": ["quay", "ramp"]}
    result = es.sweep("coulomb", cases=cases, outputs=["K", "reason"])
    assert result.reason.values.tolist() == ["quay", "ramp"]
    assert reason_name(with_roles(result), "K") == "status_reason"
    assert result.status_reason.values.tolist() == CODES[0]


def test_reasons_are_known_without_attributes_and_not_mistaken_for_copies():
    result = es.sweep("coulomb", outputs=["K", "reason"], **WALLS)
    assert reason_name(with_roles(result.drop_attrs()), "K") == "reason"
    assert reason_name(with_roles(result.interp(kh=[0.3])), "K") is None
    result["my_reason"] = result.reason.copy()
    result["slides"] = (result.reason == status.GROUND_SLIDES).assign_attrs(result.reason.attrs)
    described = with_roles(result)
    roles = [described[name].role for name in ("reason", "my_reason", "slides")]
    assert roles == ["reason", "added", "added"]


def test_samples_keep_their_reasons_and_have_no_statistics_of_them():
    sampling = {"method": "monte_carlo", "n": 64, "keep_samples": True}
    result = es.sweep("coulomb", outputs=["K", "reason"], sampling=sampling, **SAMPLED)
    expected = np.where(result.phi < 25, status.DELTA_ABOVE_PHI, status.OK)
    np.testing.assert_array_equal(result.reason, expected)
    plain = es.sweep("coulomb", outputs="K", sampling=sampling, **SAMPLED)
    xr.testing.assert_equal(result.drop_vars("reason"), plain)


def test_reasons_are_refused_without_the_samples():
    sampling = {"method": "monte_carlo", "n": 64, "keep_samples": False}
    with pytest.raises(es.InputError, match="Set keep_samples = true"):
        es.sweep("coulomb", outputs=["K", "reason"], sampling=sampling, **SAMPLED)


@pytest.mark.parametrize(
    ("excess", "worst", "expected"),
    [
        ([1, 2, 3], "", "already_past"),
        ([-1, -2, NAN], "", "already_past"),
        ([1, 2, np.inf], "low", "already_past"),
        ([-3, -2, -1], "low", "never_reaches"),
        ([np.inf, 2, NAN], "", "never_reaches"),
        ([NAN, 2, 1], "", "never_reaches"),
        ([-2, -1, -3], "", "never_reaches"),
        ([-2, -1, -3], "high", "never_reaches"),
        ([-2, -1, -3], "low", "stays_worse"),
        ([1, 1 + 1e-12, 1 + 2e-12], "high", "stays_worse"),
        ([-1, -1, 1], "low", "no_root"),
        ([NAN, 1, 2], "", "no_root"),
        ([NAN, NAN, NAN], "low", "nothing_to_search"),
    ],
)
def test_why_a_scan_has_no_root(excess, worst, expected):
    (code,) = reasons_for(np.array(excess, float)[:, np.newaxis], worst)
    assert status.REASONS[code].name == expected


@pytest.mark.parametrize(
    ("side", "value", "expected"),
    [
        ("active", 0.9, status.ALREADY_PAST),
        ("active", 0.1, status.NEVER_REACHES),
        ("passive", 1.1, status.ALREADY_PAST),
        ("passive", 9, status.NEVER_REACHES),
    ],
)
def test_past_follows_the_way_that_the_output_runs(side, value, expected):
    solve = {"parameter": "phi", "output": "K", "value": value, "low": 20, "high": 40}
    result = es.sweep("coulomb", side=side, solve=solve, outputs=["K", "reason"])
    assert result.reason == expected
    assert result.status == status.NO_SOLUTION


def test_a_wall_that_slides_unshaken_is_told_from_one_that_never_slides():
    changes = {"phi": [39], "W": [50, 300, 3000], "mu": 0.8}
    study = with_reasons(load_study("yield_acceleration", changes, {}).study)
    result = compute(study, Threads(1), show_progress=False)
    expected = [status.ALREADY_PAST, status.OK, status.NEVER_REACHES]
    assert result.reason.squeeze().values.tolist() == expected
