"""Extending a result computes only what is new, gives a fresh run's bits, and loses nothing."""

import logging
import shutil
import subprocess
import warnings
from pathlib import Path

import distributed
import netCDF4
import numpy as np
import pytest
import xarray as xr
from helpers import COMMAND, wait_until, write
from typer.testing import CliRunner

import earthsweep as es
from earthsweep.cli.app import app
from earthsweep.engine import block_size, compute
from earthsweep.models import limit_analysis
from earthsweep.store import extending_writer

audit = pytest.mark.audit
FORMATS = ["netcdf", pytest.param("zarr", marks=audit)]
PLAIN = """model = "mononobe_okabe"
[parameters]
phi = [30, 35, 40]
kh = [0.1, 0.3]
delta = 10
gamma = 18
H = 5
"""
MORE = {"phi": [25, 30, 32, 35, 40], "kh": [0.1, 0.2, 0.3, 0.9]}
SEVERAL = """models = ["rankine", "trial_wedge"]
outputs = ["K", "pressure", "reason", "FS", "ratio"]
[parameters]
phi = [30, 35, 40]
kh = [0.1, 0.3]
gamma = 18
H = 5
depth_ratio = [0, 0.5, 1]
kv = {formula = "kh/2"}
[define]
W = 300
FS = {formula = "W/trial_wedge_thrust"}
ratio = {formula = "trial_wedge_K/rankine_K"}
"""
SOLVED = (
    PLAIN.replace("delta = 10\n", "")
    + '[solve]\nparameter = "q"\noutput = "thrust"\nvalue = 150\nlow = 0\nhigh = 60\n'
)
SAMPLED = """model = "trial_wedge"
outputs = ["K", "pressure", "margin", "root"]
[parameters]
phi = {distribution = "uniform", low = 28, high = 38}
delta = {formula = "phi*share"}
kh = [0.1, 0.3]
gamma = 18
H = 5
depth_ratio = [0.5, 1]
[define]
share = {distribution = "uniform", low = 0.3, high = 0.6}
W = 300
margin = {formula = "W - thrust"}
root = {formula = "sqrt(K - 0.4)"}
[sampling]
seed = 1
"""
MOVING = (
    PLAIN.replace("[30, 35, 40]", '{distribution = "uniform", low = 10, high = 38}')
    + """
[define]
m = 300
W = {distribution = "normal", mean = "m", sd = 10}
FS = {formula = "W/thrust"}
[sampling]
method = "monte_carlo"
n = 50
"""
)
MORE_KH = {"kh": [0, 0.1, 0.2, 0.3, 0.6]}
WALLS = 'model = "coulomb"\ncases = "walls.csv"\n[parameters]\ndelta = [0, 10]\ngamma = 18\n'
SLOW = """model = "limit_analysis"
outputs = ["FS"]
[parameters]
phi = 32
gamma = 18
H = 5
kh = [0.1]
tolerance = 0.5
[define]
W = [300]
FS = {formula = "W/thrust_horizontal"}
[storage]
dtype = "float32"
"""


def run(text, out="out", form="netcdf", **options):
    """Run the study, and return its result in memory."""
    if "[storage]" not in text:
        text += "[storage]\n"
    study = write("study.toml", f'{text}format = "{form}"\n')
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", es.InputWarning)
        with es.run(study, out, **options) as result:
            return result.load()


def assert_identical(result, fresh):
    xr.testing.assert_identical(result, fresh)
    assert list(result.variables) == list(fresh.variables)
    for name, variable in fresh.data_vars.items():
        assert result[name].to_numpy().tobytes() == variable.to_numpy().tobytes(), name


def files():
    return {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}


@pytest.fixture
def computed(monkeypatch):
    """The number of points in each block that is computed."""
    sizes = []
    original = compute.compute_block

    def counting(block, *rest):
        if block.grid.is_counted:
            sizes.append(int(np.prod(block.shape)))
        return original(block, *rest)

    monkeypatch.setattr(compute, "compute_block", counting)
    return sizes


@pytest.fixture
def solved(monkeypatch):
    """The walls that limit_analysis solves in this process."""
    walls = []
    original = limit_analysis._outputs_of

    def counting(wall, tolerance):
        walls.append(wall)
        return original(wall, tolerance)

    monkeypatch.setattr(limit_analysis, "_outputs_of", counting)
    return walls


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(block_size, "BLOCK_BYTES", 400)


@pytest.mark.parametrize("form", FORMATS)
def test_only_new_points_are_computed(form, computed, small_blocks, caplog):
    run(PLAIN, form=form, extend=True)
    computed.clear()
    with caplog.at_level(logging.INFO, "earthsweep"):
        result = run(PLAIN, form=form, parameters=MORE, extend=True)
    assert sum(computed) == 14
    assert "6 of 20 points reused, 14 to compute" in caplog.text
    run(PLAIN, form=form, parameters=MORE, extend=True)
    assert sum(computed) == 14
    assert_identical(result, run(PLAIN, "fresh", form, parameters=MORE))
    assert len(list(Path("out").glob(".memo-*"))) == 1
    assert not Path("out/.parts").exists()


@audit
@pytest.mark.parametrize("form", ["netcdf", "zarr"])
@pytest.mark.parametrize(
    ("text", "changes", "points"),
    [
        (PLAIN, {"delta": [0, 10, 20]}, 12),
        (PLAIN, {"q": [0, 5]}, 6),
        (PLAIN + '[storage]\ndtype = "float32"\ncompression = true\n', MORE, 14),
        (SEVERAL, MORE, 2 + 14 + 14),
        (SEVERAL, {"W": [200, 300]}, 6),
        (SEVERAL, {"depth_ratio": [0, 0.25, 0.5, 1]}, None),
        (SOLVED, MORE, 14),
        (MOVING, {"m": [300, 350]}, None),
        (SAMPLED + 'method = "sobol"\nn = 16\n', MORE_KH, 3 * 64),
        (SAMPLED + 'method = "morris"\nn = 8\nkeep_samples = false\n', MORE_KH, 3 * 24),
        (SAMPLED + 'method = "monte_carlo"\nn = 50\n', MORE_KH | {"W": [300, 400]}, None),
    ],
    ids=range(11),
)
def test_it_gives_a_fresh_result(text, changes, points, form, computed, small_blocks):
    run(text, form=form)
    computed.clear()
    result = run(text, form=form, parameters=changes, extend=True)
    assert points in (None, sum(computed))
    assert_identical(result, run(text, "fresh", form, parameters=changes))


@audit
@pytest.mark.parametrize("method", ["sobol", "monte_carlo"])
def test_statistics_of_many_pieces_keep_their_bits(method, monkeypatch, caplog):
    monkeypatch.setattr(block_size, "_PIECE_POINTS", 64)
    monkeypatch.setattr(block_size, "BLOCK_SECONDS", 1e-4)
    text = SAMPLED + f'method = "{method}"\nn = 256\nkeep_samples = false\n'
    run(text)
    for count in (4, 6, 12):
        more = {"kh": [0.1, 0.3, *(0.31 + 0.03 * np.arange(count))]}
        result = run(text, parameters=more, extend=True)
        assert_identical(result, run(text, f"fresh{count}", parameters=more))
    assert "root" in result.attrs["warnings"]


@audit
@pytest.mark.parametrize(
    ("sampling", "before", "reused"),
    [
        ('method = "monte_carlo"\nn = 10000', [0.1, 0.3], "20,000 of 30,000"),
        ('method = "monte_carlo"\nn = 10000', [0.1], " 0 of 30,000"),
        ('method = "sobol"\nn = [8, 32]\nreplicates = 4', [0.1, 0.3], "768 of 1,152"),
    ],
)
def test_long_pieces_and_lists_of_n_keep_their_bits(sampling, before, reused, caplog):
    moving = '{distribution = "normal", mean = "m", sd = 1, low = 20, high = 45}\nkh = 0.1'
    text = PLAIN.replace("[30, 35, 40]\nkh = [0.1, 0.3]", moving)
    text += f"[define]\nm = 33\n[sampling]\nseed = 1\n{sampling}\n"
    run(text, parameters={"kh": before})
    more = {"kh": [0.1, 0.2, 0.3]}
    with caplog.at_level(logging.INFO, "earthsweep"):
        result = run(text, parameters=more, extend=True)
    assert reused in caplog.text
    assert_identical(result, run(text, "fresh", parameters=more))
    for count in (1, 2):
        more["m"] = [30, 33, 36][: count + 1]
        result = run(text, parameters=more, extend=True)
        assert_identical(result, run(text, f"fresh{count}", parameters=more))


def test_walls_may_be_added_anywhere(computed):
    write("walls.csv", "name,phi,H\nA,30,4\nB,35,5\n")
    run(WALLS)
    write("walls.csv", "name,phi,H\nfirst,28,3\nA,30,4\nbetween,30,4\nB,35,5\n")
    computed.clear()
    result = run(WALLS, extend=True)
    assert sum(computed) == 4
    assert_identical(result, run(WALLS, "fresh"))
    write("walls.csv", "name,phi,H\nfirst,28,3\nA,31,4\nbetween,30,4\nB,35,5\n")
    with pytest.raises(es.InputError, match=r"wall 2 \(name = A\) is changed.*phi = 31, not 30"):
        run(WALLS, extend=True)


@audit
@pytest.mark.parametrize("first", ["", "BH2,0,2,32,18,0\nBH2,2,9,25,19,5\n"])
def test_a_new_borehole_may_have_more_layers(first, computed):
    text = 'model = "layered"\nstrata = "log.csv"\n[parameters]\nH = 6\nq = [0, 10]\n'
    header = "borehole,top,base,phi,gamma,c\n"
    old = "BH1,0,3,30,18,0\nBH1,3,9,26,19,8\n" + first
    write("log.csv", header + old)
    run(text)
    write("log.csv", header + "BH0,0,1,30,17,0\nBH0,1,4,35,20,0\nBH0,4,9,22,19,9\n" + old)
    computed.clear()
    result = run(text, extend=True)
    assert sum(computed) == 2
    assert_identical(result, run(text, "fresh"))


@audit
def test_limit_analysis_solves_only_new_walls(solved):
    run(SLOW)
    more = {"kh": [0, 0.1], "W": [300, 400]}
    result = run(SLOW, parameters=more, extend=True)
    assert len(solved) == 2
    run(SLOW, parameters=more | {"W": [200, 300, 400]}, extend=True)
    assert len(solved) == 2
    assert_identical(result, run(SLOW, "fresh", parameters=more))


@audit
def test_a_sampled_slow_study_solves_only_new_walls(solved):
    text = SLOW.replace("phi = 32", 'phi = {distribution = "uniform", low = 30, high = 34}')
    sampling = '[sampling]\nmethod = "monte_carlo"\nn = 2\nkeep_samples = false\n'
    text = text.replace("[storage]", sampling + "[storage]")
    run(text)
    more = {"W": [300, 400]}
    result = run(text, parameters=more, extend=True)
    assert len(solved) == 2
    assert_identical(result, run(text, "fresh", parameters=more))


def test_any_other_difference_is_refused_and_named():
    run(PLAIN)
    before = files()
    refusals = {
        "kh no longer has 0.3": PLAIN.replace("0.3]", "0.2]"),
        "old values of kh are in another order": PLAIN.replace("0.1, 0.3", "0.3, 0.1"),
        "differs from it in the last digits": PLAIN.replace("0.3]", "0.30000000000000004]"),
        "delta was 10, and is now 12": PLAIN.replace("delta = 10", "delta = 12"),
        "delta no longer has 10": PLAIN.replace("delta = 10", "delta = [0, 20]"),
        "kh was an axis": PLAIN.replace("[0.1, 0.3]", "0.1"),
        "the output thrust is gone": 'outputs = ["K"]\n' + PLAIN,
        "dtype was float64, and is now float32": PLAIN + '[storage]\ndtype = "float32"\n',
        "the definition of x is new": PLAIN + '[define]\nx = {formula = "2*K"}\n',
    }
    for message, text in refusals.items():
        with pytest.raises(es.InputError, match=message):
            run(text, parameters={"phi": MORE["phi"]}, extend=True)
    with pytest.raises(es.InputError, match="its format is netcdf"):
        run(PLAIN, form="zarr", parameters=MORE, extend=True)
    assert files() == before


@audit
@pytest.mark.parametrize("changes", [{}, MORE])
def test_other_code_is_refused(changes):
    run(PLAIN)
    with netCDF4.Dataset("out/result.nc", "r+") as file:
        file.code_hash = "0" * 16
    with pytest.raises(es.InputError, match="other code"):
        run(PLAIN, parameters=changes, extend=True)


def test_a_plain_refusal_names_extend_only_where_it_would_work():
    run(PLAIN)
    with pytest.raises(es.InputError, match="--extend"):
        run(PLAIN, parameters=MORE)
    with pytest.raises(es.InputError, match=r"to replace it\.$"):
        run(PLAIN, parameters={"kh": [0.5]})


@audit
def test_with_overwrite_it_extends_if_it_can_and_else_replaces(computed):
    run(PLAIN)
    run(PLAIN, parameters=MORE, extend=True, overwrite=True)
    assert sum(computed) == 20
    result = run(PLAIN, extend=True, overwrite=True)
    assert sum(computed) == 26
    assert_identical(result, run(PLAIN, "fresh"))


@pytest.mark.parametrize("form", FORMATS)
def test_a_changed_bit_is_never_copied(form):
    value = run(PLAIN, form=form).K.to_numpy()[1, 1].tobytes()
    for path, content in files().items():
        path.write_bytes(content.replace(value, bytes([value[0] ^ 1]) + value[1:]))
    with pytest.raises(es.InputError, match="K has not the values that were written"):
        run(PLAIN, form=form, parameters=MORE, extend=True)


@audit
@pytest.mark.parametrize(("form", "name"), [("netcdf", "result.nc"), ("zarr", "result.zarr/K/0.0")])
def test_a_result_that_is_cut_short_is_refused(form, name):
    run(PLAIN, form=form)
    path = Path("out", name)
    path.write_bytes(path.read_bytes()[:-8])
    with pytest.raises(es.InputError, match="not whole"):
        run(PLAIN, form=form, parameters=MORE, extend=True)


@audit
def test_without_its_memo_a_result_is_extended_and_that_is_said(caplog):
    text = SAMPLED + 'method = "sobol"\nn = 16\n'
    run(text)
    next(Path("out").glob(".memo-*")).write_bytes(b"damaged")
    with caplog.at_level(logging.INFO, "earthsweep"):
        result = run(text, parameters=MORE_KH, extend=True)
    assert "cannot be held against their checksums" in caplog.text
    assert_identical(result, run(text, "fresh", parameters=MORE_KH))


@audit
@pytest.mark.parametrize("form", ["netcdf", "zarr"])
def test_a_stop_while_writing_loses_nothing(form, computed, small_blocks, monkeypatch):
    old = run(PLAIN, form=form)
    original = extending_writer._joined

    def stopping(block, *rest):
        if block.number == 1:
            raise KeyboardInterrupt
        return original(block, *rest)

    with monkeypatch.context() as patch:
        patch.setattr(extending_writer, "_joined", stopping)
        with pytest.raises(KeyboardInterrupt):
            run(PLAIN, form=form, parameters=MORE, extend=True)
    with es.open("out") as kept:
        assert_identical(kept.load(), old)
    result = run(PLAIN, form=form, parameters=MORE, extend=True)
    assert sum(computed) == 20
    assert_identical(result, run(PLAIN, "fresh", form, parameters=MORE))


@audit
def test_a_kill_keeps_the_old_result_and_the_solved_walls(solved):
    old = run(SLOW)
    arguments = [
        "run",
        "study.toml",
        "--out",
        "out",
        "--extend",
        "--workers",
        "1",
        "--set",
        "kh=0,0.05,0.1,0.15",
    ]
    with subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.DEVNULL) as process:
        wait_until(lambda: any(Path("out").glob(".parts/*/limit_analysis-*.npz")))
        process.kill()
    finished = len(list(Path("out").glob(".parts/*/limit_analysis-*.npz")))
    with es.open("out") as kept:
        assert_identical(kept.load(), old)
    solved.clear()
    assert CliRunner().invoke(app, arguments).exit_code == 0
    assert len(solved) == 3 - finished


@audit
@pytest.mark.parametrize("text", [SEVERAL, SAMPLED + 'method = "sobol"\nn = 16\n'], ids=range(2))
def test_on_a_cluster(text):
    run(text, form="zarr")
    with distributed.Client(
        processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None, n_workers=1
    ) as client:
        result = run(text, form="zarr", parameters=MORE_KH, extend=True, scheduler=client)
    assert_identical(result, run(text, "fresh", "zarr", parameters=MORE_KH))


@audit
def test_the_command_says_what_is_new_and_redraws():
    run(PLAIN + '[[table]]\nname = "K"\nformats = ["csv"]\n')
    before = files()
    arguments = ["run", "study.toml", "--out", "out", "--extend", "--set", "kh=0.1,0.25,0.3"]
    dry = CliRunner().invoke(app, [*arguments, "--dry-run"])
    assert "6 of 9 points reused, 3 to compute" in dry.stdout
    assert files() == before
    assert CliRunner().invoke(app, arguments).exit_code == 0
    assert "0.25" in Path("out/K.csv").read_text("utf-8")


@audit
def test_a_result_is_extended_in_its_own_place_but_never_replaced():
    run(PLAIN)
    shutil.copytree("out", "copy")
    with es.run("copy", "copy", parameters=MORE, extend=True) as result:
        assert result.K.shape == (5, 4)
    with pytest.raises(es.InputError, match="Choose another --out"):
        es.run("out", "out", parameters={"kh": [0.5]}, extend=True, overwrite=True)
