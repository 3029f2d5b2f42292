"""Reading, charting and tabulating a result never import numba. Only a section does."""

import subprocess
import sys

import pytest
from helpers import write

import earthsweep as es

pytestmark = pytest.mark.slow

GRID = """
model = "mononobe_okabe"
[parameters]
phi = [30, 35, 40]
kh = [0, 0.1, 0.7]
H = [4, 6]
gamma = 18
"""
SAMPLED = """
model = "mononobe_okabe"
[parameters]
phi = {{ distribution = "uniform", low = 30, high = 40 }}
delta = {{ distribution = "uniform", low = 0, high = 20 }}
kh = [0, 0.1]
[sampling]
method = "{method}"
n = 64
"""
# An entry of None makes any import of numba fail, so the traceback shows who asked for it.
WITHOUT_NUMBA = "import sys; sys.modules['numba'] = None\n"
PYTHON = """
import earthsweep as es
grid = es.open("grid")
for ending in ("png", "pdf", "svg", "html"):
    es.chart(grid, f"lines.{ending}", x="phi", hue="kh", select={"H": "4 m"})
es.chart(grid, "contours.png", kind="contour", x="phi", y="kh", value="thrust", envelope="H")
for ending in ("csv", "xlsx", "md", "tex"):
    es.table(grid, f"design.{ending}", rows="phi", columns="kh")
    es.table(grid, f"tidy.{ending}")
es.table(es.envelope(grid, "kh"), "worst.csv")
es.chart(es.open("monte_carlo"), "band.png", kind="band", x="kh")
es.chart(es.open("monte_carlo"), "histogram.png", kind="histogram", hue="kh")
es.chart(es.open("sobol"), "indices.png", kind="indices", column="kh")
try:
    es.chart(grid, x="phii")
except es.InputError as error:
    print(error)
"""


def without_numba(program, *arguments):
    command = [sys.executable, "-c", WITHOUT_NUMBA + program, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, timeout=150)
    assert done.returncode == 0, done.stderr
    return done.stdout


def store(name, study):
    es.run(write(f"{name}.toml", study), name, progress=False).close()


def test_every_kind_of_chart_and_table_is_made_without_numba(tmp_path):
    store("grid", GRID)
    store("monte_carlo", SAMPLED.format(method="monte_carlo"))
    store("sobol", SAMPLED.format(method="sobol"))
    refusal = without_numba(PYTHON)
    assert "Did you mean" in refusal
    assert (tmp_path / "indices.png").exists()


@pytest.mark.parametrize(
    "arguments",
    [
        "chart grid --out made.png --x phi --hue kh --select H=4",
        "table grid --out made.xlsx --rows phi --columns kh",
    ],
)
def test_the_commands_work_without_numba(arguments, tmp_path):
    store("grid", GRID)
    written = without_numba("from earthsweep.cli.app import main; main()", *arguments.split())
    assert (tmp_path / written.strip()).exists()
