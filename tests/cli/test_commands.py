import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr
from helpers import command, write
from typer.testing import CliRunner

from earthsweep import InputError, RunError
from earthsweep.cli.app import app
from earthsweep.models.catalogue import MODELS
from earthsweep.verification import findings as verification
from earthsweep.verification import published

STUDY = 'model = "coulomb"\n[parameters]\nphi = [30, 35]\nkh = [0, 0.2]\ndelta_ratio = 0.5\n'


def output_of(*arguments):
    """Standard output of a command that is run in this process, and must succeed."""
    done = CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def test_calc_says_why_in_words():
    sheet = output_of("calc", "mononobe_okabe", "phi=30", "kh=0.60")
    assert "no_solution. The ground itself slides" in sheet
    assert (
        sheet.index("Inputs")
        < sheet.index("kh ")
        < sheet.index("Defaults used")
        < sheet.index("slope ")
    )


def test_calc_as_json():
    solved, unsolved = (
        json.loads(output_of("calc", "coulomb", "φ=30", f"kh={kh}", "--json")) for kh in (0.57, 0.6)
    )
    assert round(solved["K"], 3) == 1.187
    assert solved["status"] == "ok"
    assert unsolved["K"] is None
    assert unsolved["status"] == "no_solution"


@pytest.mark.slow
def test_calc_warns_of_radians_beside_its_result():
    done = command("calc", "coulomb", "phi=0.5236", "--json")
    assert "Warning: phi = 0.5236 looks like radians" in done.stderr
    assert json.loads(done.stdout)["status"] == "ok"


@pytest.mark.parametrize("model", MODELS)
def test_models_describes_each(model):
    assert model in output_of("models")
    assert all(name in output_of("models", model) for name in (*MODELS[model].outputs, "status"))


@pytest.mark.slow
def test_run_then_chart_and_table():
    done = command("run", write("study.toml", STUDY), "--set", "delta=0:20:10", "--set", "kh=0,0.7")
    assert done.stdout.split() == [str(Path("results/study/result.nc"))]
    assert "12 points: 9 ok, 3 no_solution" in done.stderr
    result = done.stdout.strip()
    output_of("chart", result, "--x", "phi", "--hue", "delta", "--select", "kh=0", "--out", "c.png")
    output_of(
        "table", result, "--rows", "phi", "--columns", "delta", "--select", "kh=0", "--out", "t.md"
    )
    assert Path("c.png").read_bytes().startswith(b"\x89PNG")
    assert "0.3333" in Path("t.md").read_text()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("phi =", "pih ="), "'pih'. Did you mean 'phi'"),
        (("[30, 35]", "120"), "phi = 120"),
        (("[30, 35]", "[]"), "phi is empty"),
        (("[30, 35]", "{ start = 40, stop = 30, step = 1 }"), "phi runs backward"),
        (("[30, 35]", "[30, 35"), "not valid TOML"),
        (("[parameters]", "[paramters]"), "Did you mean 'parameters'"),
        (("[parameters]", ""), "belongs under [parameters]"),
        (("0.5\n", '0.5\n[[chart]]\nx = "phi"'), "neither draws nor selects: kh"),
        (("0.5\n", '0.5\n[[table]]\nformats = "doc"'), "formats = 'doc'"),
    ],
)
@pytest.mark.audit
def test_a_mistake_gets_one_message_and_leaves_the_result(change, message):
    output_of("run", write("study.toml", STUDY), "--out", "out")
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    failed = command(
        "run", write("study.toml", STUDY.replace(*change)), "--out", "out", "--overwrite"
    )
    assert failed.returncode == 2
    assert failed.stdout == ""
    # Broken TOML also shows its line, and how to mend it.
    assert failed.stderr.count("\n") == (3 if "TOML" in message else 1)
    assert message in failed.stderr
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


@pytest.mark.parametrize(
    "arguments",
    [
        ("calc", "coulomb", "phi"),
        ("calc", "coulomb", "phi=20:45:1"),
        ("calc", "coulomb", "phi=30", "--plot", "wall.doc"),
        ("run", "fig100"),
        ("chart", "missing.nc", "--out", "c.png"),
        ("examples", "nothing"),
    ],
)
@pytest.mark.slow
def test_other_mistakes(arguments):
    failed = command(*arguments)
    assert failed.returncode == 2
    assert failed.stderr[:7] == "Error: "
    assert failed.stderr.count("\n") == 1


@pytest.mark.slow
def test_an_example_is_copied_with_its_table_and_never_over_an_edit():
    assert output_of("examples", "walls").split() == ["walls.toml", "walls.csv"]
    write("walls.toml", "edited")
    assert command("examples", "walls").returncode == 2
    assert Path("walls.toml").read_text() == "edited"


@pytest.mark.slow
def test_calc_does_not_wait_for_xarray():
    script = "import sys; sys.modules['xarray'] = None; from earthsweep.cli.app import main; main()"
    done = subprocess.run(
        [sys.executable, "-c", script, "calc", "coulomb", "phi=30"], capture_output=True
    )
    assert b"0.33333" in done.stdout


def test_help_imports_nothing_heavy():
    listing = "import sys, earthsweep.cli.app; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", listing], capture_output=True, text=True
    ).stdout.split()
    assert "typer" in loaded
    assert not {"numpy", "numba", "xarray", "dask", "matplotlib"} & set(loaded)


@pytest.mark.slow
def test_without_a_writable_cache_it_compiles_and_says_so():
    blocked = write("a_file", "")
    done = command(
        "calc", "stress_fan", "phi=30", env=os.environ | {"NUMBA_CACHE_DIR": f"{blocked}/cache"}
    )
    assert done.returncode == 0
    assert "Compiling stress_fan" in done.stderr
    assert "0.33333" in done.stdout


class TestDownstream:
    @pytest.fixture(autouse=True)
    def result(self):
        output_of("run", write("study.toml", STUDY), "--out", "out")

    @pytest.mark.slow
    def test_xarray_plots_with_labels_and_without_the_package(self):
        script = (
            "import sys; sys.modules['earthsweep'] = None; import xarray\n"
            "(line,) = xarray.open_dataset('out/result.nc').K.sel(kh=0.2).plot()\n"
            "print(line.axes.get_xlabel(), '|', line.axes.get_ylabel())"
        )
        printed = subprocess.run(
            [sys.executable, "-c", script], capture_output=True, text=True
        ).stdout
        assert (
            " ".join(printed.split()) == "friction angle [degree] | earth pressure coefficient [1]"
        )

    @pytest.mark.skipif(not shutil.which("ncdump"), reason="ncdump is not installed")
    def test_ncdump(self):
        header = subprocess.run(
            ["ncdump", "-h", "out/result.nc"], capture_output=True, text=True
        ).stdout
        assert "double K(phi, kh)" in header
        assert "status:flag_meanings" in header

    @pytest.mark.slow
    def test_a_newer_format_is_not_misread(self):
        xr.load_dataset("out/result.nc").assign_attrs(format_version=4).to_netcdf("newer.nc")
        assert "newer format" in command("table", "newer.nc", "--out", "t.csv").stderr


class TestVerify:
    def test_every_figure_agrees_or_is_explained(self):
        table = output_of("verify")
        assert "DIFFERS" not in table
        assert "drop a factor H/2" in table

    def test_every_figure_would_catch_a_wrong_value(self):
        for figure in published.published_figures():
            for wrong in (1.06 * figure.compute(), float("nan")):
                assert not verification.check(replace(figure, compute=lambda x=wrong: x)).passed

    def test_a_difference_fails_the_command(self, monkeypatch):
        figures = published.published_figures()[:2]
        figures[1] = replace(figures[1], published=0.31)
        monkeypatch.setattr(published, "published_figures", lambda: figures)
        done = CliRunner().invoke(app, ["verify"])
        assert isinstance(done.exception, RunError)
        assert done.exit_code == 1
        assert done.stdout.count("DIFFERS") == 1


class TestRangesAndSelections:
    @pytest.mark.parametrize(
        ("change", "message"),
        [
            ("kh=0:0.1:0.3", "only one value.*Did you mean kh=0:0.3:0.1"),
            ("phi=20:5:45", "Did you mean phi=20:45:5"),
            ("H=1:1:8", "Did you mean H=1:8:1"),
            ("phi=40:30:5", "needs step = -5"),
            ("delta=10 --set delta_ratio=0.5", "delta or delta_ratio, not both"),
        ],
    )
    def test_what_would_silently_run_something_else(self, change, message):
        with pytest.raises(InputError, match=message):
            output_of("run", write("study.toml", STUDY), "--set", *change.split())

    @pytest.mark.parametrize(
        ("selection", "column", "expected"),
        [
            ("wall=Wall 1, east", "wall", ["Wall 1, east"]),
            ("wall=007,Wall 1, east", "wall", ["007", "Wall 1, east"]),
            ("wall=[a]", "wall", ["[a]"]),
            ("phi=30:40:5", "phi", ["30.0", "35.0", "40.0"]),
            ("phi=36:", "phi", ["40.0", "37.5"]),
        ],
    )
    def test_select(self, selection, column, expected):
        cases = '[cases]\nwall = ["Wall 1, east", "007", "[a]"]\nslope = [0, 5, 10]'
        output_of("run", write("study.toml", STUDY + cases), "--set", "phi=40:30:-2.5")
        output_of("table", "results/study/result.nc", "--select", selection, "--out", "t.csv")
        assert pd.read_csv("t.csv", dtype=str)[column].unique().tolist() == expected

    @pytest.mark.parametrize("arguments", [["run"], ["calc"], ["table", "--out", "t.csv"]])
    def test_a_missing_argument(self, arguments):
        done = CliRunner().invoke(app, arguments, catch_exceptions=False)
        assert done.exit_code == 2
        assert "Missing argument" in done.output
