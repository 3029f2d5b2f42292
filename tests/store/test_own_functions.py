"""Folders and study files with a user's own function, which may change between runs."""

import json
from pathlib import Path

import pytest
from helpers import assert_same_bits, command, write

import earthsweep as es
from earthsweep.cli.app import app
from earthsweep.cli.model_files import models_in
from earthsweep.engine import block_size

STUDY = 'model = "mine"\n[parameters]\nphi = [20, 30]\nreach = 2\n'
FILE = """
import earthsweep as es

@es.model(source="A paper (2020)", parameters={"reach": {"units": "m"}})
def mine(phi, reach):
    return phi * reach
"""
CHANGED = "the function of mine has changed"
UNSEEN = "an edit to a helper"


def scaled(factor, version=None):
    return es.model(lambda phi, reach: factor * phi * reach, name="mine", version=version)


def run(model, study="s.toml", out="out", **options):
    with es.run(study, out, models=[model], **options) as result:
        return result.load()


@pytest.fixture(autouse=True)
def study(in_a_scratch_folder):
    write("s.toml", STUDY)


def test_the_same_function_is_up_to_date_with_a_word_on_helpers(capsys):
    run(scaled(1))
    assert UNSEEN not in capsys.readouterr().err
    for source in ("s.toml", "out"):
        run(scaled(1), source)
        errors = capsys.readouterr().err
        assert "is up to date" in errors
        assert UNSEEN in errors
        assert "version=" in errors


@pytest.mark.parametrize("store", ["netcdf", "zarr"])
@pytest.mark.parametrize("changed", [{"factor": 2}, {"factor": 1, "version": "2"}])
def test_a_changed_function_is_refused_by_every_route(changed, store, capsys):
    write("s.toml", f'{STUDY}[storage]\nformat = "{store}"')
    first = run(scaled(1))
    model = scaled(**changed)
    for options in ({}, {"extend": True}, {"extend": True, "parameters": {"phi": [20, 30, 40]}}):
        with pytest.raises(es.InputError, match=CHANGED):
            run(model, **options)
    for options in ({}, {"overwrite": True}, {"extend": True}):
        with pytest.raises(es.InputError):
            run(model, "out", **options)
        assert CHANGED in capsys.readouterr().err
    with es.open("out") as kept:
        assert_same_bits(kept, first)
    assert_same_bits(run(model, "out", "elsewhere"), run(model, overwrite=True))
    assert run(model).K.values.tolist() == [40 * changed["factor"], 60 * changed["factor"]]


def test_the_same_function_is_extended_along_its_own_axis(capsys):
    run(scaled(1))
    grown = run(scaled(1), extend=True, parameters={"reach": [2, 3]})
    errors = capsys.readouterr().err
    assert "2 of 4 points reused" in errors
    assert UNSEEN in errors
    assert_same_bits(grown, run(scaled(1), out="fresh", parameters={"reach": [2, 3]}))


def test_a_result_of_another_model_is_not_called_damaged():
    run(scaled(1))
    with pytest.raises(es.InputError, match="the model mine is gone"):
        es.run(write("o.toml", 'model = "coulomb"\n[parameters]\nphi = 30'), "out", extend=True)


def fragile(factor):
    """A model that fails at high angles for as long as the file `broken` exists."""

    def mine(phi, reach):
        if Path("broken").exists() and (phi > 50).any():
            raise OSError("the table is locked")
        return factor * phi * reach

    return es.model(mine)


def test_a_failure_keeps_finished_work_for_the_same_function_only(monkeypatch, capsys):
    monkeypatch.setattr(block_size, "BLOCK_BYTES", 1000)
    write("s.toml", STUDY.replace("[20, 30]", "{ start = 1, stop = 59, count = 2000 }"))
    write("broken", "")
    with pytest.raises(es.RunError, match=r"(?s)mine.*the table is locked"):
        run(fragile(1), workers=2)
    Path("broken").unlink()
    other = run(fragile(2))
    errors = capsys.readouterr().err
    assert "Resuming" not in errors
    assert f"is not resumed, and is left alone: {CHANGED}" in errors
    assert (2 * other.phi * 2 == other.K).all()

    Path("out/result.nc").unlink()
    resumed = run(fragile(1))
    errors = capsys.readouterr().err
    assert "Resuming" in errors
    assert UNSEEN in errors
    assert (resumed.phi * 2 == resumed.K).all()


@pytest.mark.parametrize("name", ["mine", "m.py", "m:mine", "m.mine", "os.system"])
def test_a_study_file_only_names_a_model(name):
    write("m.py", f"open('ran', 'w').close()\n{FILE}")
    write("s.toml", STUDY.replace("mine", name))
    with pytest.raises(es.InputError, match=r"Unknown model.*--models FILE\.py"):
        es.run("s.toml", "out")
    assert not Path("ran").exists()


def test_what_is_supplied_is_checked():
    with pytest.raises(es.InputError, match="models takes your own functions"):
        es.run("s.toml", models=["m.py"])
    with pytest.raises(es.InputError, match="Two models are called mine"):
        es.run("s.toml", models=[scaled(1), scaled(2)])
    with pytest.raises(es.InputError, match="Yours are: mien"):
        es.run("s.toml", models=[es.model(lambda phi: phi, name="mien")])
    with pytest.warns(es.InputWarning, match="Your own mine is not used"):
        run(scaled(1), write("o.toml", 'model = "coulomb"\n[parameters]\nphi = 30'))
    run(scaled(1), out="own")
    with pytest.raises(es.InputError, match="Unknown model 'mine'"):
        es.run("own")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "no such FILE.py"),
        ("def mine(phi):\n    return phi", "defines no model"),
        ("x = 1\n1/0", "failed at line 2: ZeroDivisionError"),
        ("def mine(:", "SyntaxError.*line 1"),
        ("raise SystemExit(0)", "failed at line 1: SystemExit"),
    ],
)
def test_a_file_that_gives_no_model_is_refused(text, message, monkeypatch):
    monkeypatch.syspath_prepend("nowhere")
    if text is not None:
        write("m.py", text)
    with pytest.raises(es.InputError, match=message):
        models_in([Path("m.py")])


def test_the_commands_take_a_file(monkeypatch, capsys):
    def output_of(*arguments):
        app([*arguments, "--models", "m.py"], standalone_mode=False)
        return "".join(capsys.readouterr())

    monkeypatch.syspath_prepend("nowhere")
    write("m.py", FILE)
    assert "A paper (2020)" in output_of("models", "mine")
    assert "\nmine " in output_of("models")
    assert json.loads(output_of("calc", "mine", "phi=30", "reach=200cm", "--json"))["K"] == 60
    with pytest.raises(es.InputError, match="no mechanism to draw"):
        output_of("calc", "mine", "phi=30", "reach=2", "--plot", "wall.png")
    assert "mine: 2 points" in output_of("run", "s.toml", "--dry-run")
    assert "up to date" not in output_of("run", "s.toml")
    assert "up to date" in output_of("run", "s.toml")
    assert UNSEEN in output_of("run", "s.toml", "--dry-run", "--extend")
    write("m.py", FILE.replace("phi * reach", "phi + reach"))
    with pytest.raises(es.InputError, match=CHANGED):
        output_of("run", "s.toml")


@pytest.mark.slow
@pytest.mark.audit
def test_a_result_is_shown_where_its_function_is_absent():
    run(es.model(lambda phi, reach: phi * reach, name="mine", source="A paper (2020)"))
    assert command("chart", "out", "--out", "k.svg", "--x", "phi").returncode == 0
    assert command("table", "out", "--out", "k.md", "--rows", "phi").returncode == 0
    assert "Method: mine. A paper (2020)." in Path("k.md").read_text("utf-8")
