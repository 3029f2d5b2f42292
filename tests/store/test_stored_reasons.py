"""Reasons in stored results, and a study that gains or loses them."""

import logging
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import earthsweep as es
from earthsweep.kernels import status
from earthsweep.runner import Job
from earthsweep.schema.result import reason_name, with_roles
from earthsweep.study.file import load_study
from earthsweep.study.reasons import with_reasons

STUDY = """
model = "coulomb"
[parameters]
phi = 30
kh = [0, 0.7]
"""
CODES = [status.OK, status.GROUND_SLIDES]


def run(text=STUDY, *, adds_reasons, **storage):
    """Run a study into the folder out, perhaps with the reasons that a printed table adds."""
    Path("wall.toml").write_text(text)
    file = load_study("wall.toml", {}, storage)
    if adds_reasons:
        file = replace(file, study=with_reasons(file.study))
    Job(file, "out").run(None, 1, overwrite=False, progress=True)
    with es.open("out") as result:
        return result.load()


@pytest.mark.parametrize("store", ["netcdf", "zarr"])
def test_reasons_stay_whole_in_a_compressed_float32_store(store):
    result = run(adds_reasons=True, format=store, dtype="float32", compression=True)
    assert result.reason.values.tolist() == CODES
    assert result.reason.dtype == result.reason.flag_values.dtype == np.uint16


def test_an_overflow_of_float32_has_its_reason():
    result = run(
        STUDY + '[define]\nhuge = { formula = "K*1e60" }', adds_reasons=True, dtype="float32"
    )
    assert result.reason.values.tolist() == [status.TOO_LARGE_TO_STORE, status.GROUND_SLIDES]


def test_a_result_gains_reasons_unasked_and_keeps_them(caplog):
    caplog.set_level(logging.INFO, "earthsweep")
    plain = run(adds_reasons=False)
    printed = run(adds_reasons=True)
    assert "lacks the reasons behind its statuses" in caplog.text
    xr.testing.assert_equal(printed.drop_vars("reason"), plain)
    caplog.clear()
    xr.testing.assert_identical(run(adds_reasons=False), printed)
    assert "is up to date" in caplog.text


def test_a_result_that_is_run_again_has_its_reasons():
    printed = run(adds_reasons=True)
    with es.run("out/result.nc", "again", progress=False) as again:
        xr.testing.assert_equal(again.load(), printed)
    with es.run("out/result.nc", "changed", parameters={"phi": 31}, progress=False) as changed:
        assert changed.reason.values.tolist() == CODES


def test_a_study_with_its_own_reason_can_be_printed():
    result = run(STUDY + '[define]\nreason = { formula = "3*K" }', adds_reasons=True)
    assert result.reason[0] == pytest.approx(1)
    assert result[reason_name(with_roles(result), "reason")].values.tolist() == CODES


@pytest.mark.parametrize("keeps", ["true", "false"])
def test_a_sampled_study_has_reasons_only_with_its_samples(keeps):
    text = (
        f'{STUDY}delta = {{ distribution = "uniform", low = 0, high = 9 }}\n'
        f'[sampling]\nmethod = "monte_carlo"\nn = 32\nkeep_samples = {keeps}'
    )
    assert ("reason" in run(text, adds_reasons=True)) == (keeps == "true")


def test_a_printed_table_can_be_added_to_a_study_that_has_been_run_and_removed_again():
    table = '[[table]]\nvalue = "K"\nrows = "kh"\nformats = "tex"'
    assert "reason" not in run(adds_reasons=False)
    assert run(STUDY + table, adds_reasons=False).reason.values.tolist() == CODES
    assert run(adds_reasons=False).K[0] == pytest.approx(1 / 3)
