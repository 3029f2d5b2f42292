"""What changes the fingerprint of a user's model, and how the model travels."""

import os
import pickle
import re
import runpy
import subprocess
import sys
import threading
from pathlib import Path

import numba
import numpy as np
import pytest
from helpers import ROOT, write

import earthsweep as es
from earthsweep.models.lookup import find_models

SOURCE = '''
import dataclasses
import functools
import numpy as np
import earthsweep as es

FACTOR = 0.75
TABLE = np.array([1.0, 2.0])
WORDS = {"sand", "clay", "silt"}
UNUSED = 1

@dataclasses.dataclass
class Soil:
    weight: float
    def share(self):
        return self.weight / 20

SOIL = Soil(18)

@functools.cache
def offset():
    return 0.125

def helper(phi):
    return phi / 100

def make(power):
    def mine(phi, kh=0.25):
        """A docstring."""
        extra = sum(TABLE[i] for i in range(2)) + len(WORDS) + SOIL.share() + offset()
        return helper(phi) ** power + FACTOR * kh + extra  # A comment.
    return mine

mine = es.model(make(2), version=1, parameters={"phi": {"high": 50}})
'''


def from_file(source):
    return runpy.run_path(str(write("models.py", source)))["mine"]


def from_prompt(source):
    names = {"__name__": "__main__"}
    exec(compile(source, "<stdin>", "exec"), names)
    return names["mine"]


def fingerprint(model):
    return find_models(model)[0].fingerprint


def value(model):
    return find_models(model)[0].evaluate({"phi": np.array(30.0)}, ["K"], {})["K"].item()


@pytest.mark.parametrize("load", [from_file, from_prompt])
def test_any_change_that_could_move_a_value_counts(load):
    edits = [
        ("", ""),
        ("+ FACTOR", "- FACTOR"),
        ("kh=0.25", "kh=0.5"),
        ("0.75", "0.7"),
        ("2.0]", "3.0]"),
        ('"silt"', '"silt", "peat"'),
        ("Soil(18)", "Soil(19)"),
        ("/ 20", "/ 21"),
        ("0.125", "0.25"),
        ("/ 100", "/ 10"),
        ("make(2)", "make(3)"),
        ("version=1", "version=2"),
        ("50", "55"),
    ]
    found = [fingerprint(load(SOURCE.replace(old, new))) for old, new in edits]
    assert len(set(found)) == len(edits)


def test_prose_layout_and_unread_values_do_not_count():
    before = fingerprint(from_file(SOURCE))
    edited = SOURCE.replace("A docstring", "Another").replace("A comment", "Another")
    edited = "\n\n" + edited.replace("phi / 100", "(phi/100)").replace("UNUSED = 1", "UNUSED = 2")
    assert fingerprint(from_file(edited)) == before


def test_running_and_sending_do_not_change_it():
    model = from_file(SOURCE)
    before = fingerprint(model)
    (sent,) = find_models(model)
    assert value(pickle.loads(pickle.dumps(sent))) == value(model)
    assert fingerprint(model) == before


def test_a_file_edited_after_loading_does_not_lend_its_text_to_the_old_code():
    old = from_file(SOURCE.replace("/ 100", "/ 101"))
    new = from_file(SOURCE.replace("/ 100", "/ 1002"))
    assert fingerprint(old) != fingerprint(new)


@pytest.mark.audit
def test_compiled_code_follows_a_changed_global():
    names = {"numba": numba, "__name__": "__main__", "FACTOR": 1.0}
    exec("helper = numba.njit(lambda x: FACTOR * x)", names)
    exec("mine = numba.njit(lambda phi: helper(phi) + FACTOR)", names)
    model = es.model(names["mine"])
    before = fingerprint(model)
    assert model(30.0) == value(model) == 31
    names["FACTOR"] = 2.0
    assert fingerprint(model) != before
    assert value(model) == 62


def test_a_function_that_cannot_travel_still_runs_here():
    lock = threading.Lock()

    def guarded(phi):
        with lock:
            return phi

    assert value(guarded) == 30
    with pytest.raises(es.RunError, match="guarded cannot be sent"):
        pickle.dumps(find_models(guarded)[0])


def run_python(code, folder, seed):
    environment = os.environ | {"PYTHONHASHSEED": seed}
    command = [sys.executable, "-c", code]
    return subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)


@pytest.mark.slow
@pytest.mark.audit
def test_another_process_finds_the_same_fingerprint_and_needs_no_file():
    Path("elsewhere").mkdir()
    write("elsewhere/mine.py", SOURCE)
    send = "import mine, pickle, sys; sys.stdout.buffer.write(pickle.dumps(mine.mine.declared()))"
    received = pickle.loads(run_python(send, "elsewhere", "1").stdout)
    here = from_file(SOURCE)
    assert received.fingerprint == fingerprint(here)
    assert value(received) == value(here)


@pytest.mark.slow
@pytest.mark.audit
def test_the_manuals_program_runs_on_a_cluster():
    page = (ROOT / "docs" / "own_model.md").read_text("utf-8")
    program = re.findall(r"(?ms)^```python\n(.*?)^```", page)[0]
    write("program.py", program + "    sobol.to_netcdf('sobol.nc')\n")
    subprocess.run([sys.executable, "program.py"], check=True)
    assert Path("comparison.png").stat().st_size
    assert Path("indices.png").stat().st_size
    # The formula is a sum, so each index is its term's share of the variance.
    static = np.var(np.tan(np.radians(45 - np.linspace(30, 40, 10_001) / 2)) ** 2)
    seismic = (0.75 * 0.2) ** 2 / 12
    with es.open("sobol.nc") as sobol:
        index = sobol.K_S1.sel(parameter="kh").values
    assert index == pytest.approx(seismic / (static + seismic), abs=0.005)
