"""All of a method's options at once, with cases and formulas, through every way of running."""

import errno
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr
from distributed import Client

import earthsweep as es
from earthsweep.engine import block_size
from earthsweep.sampling import design
from earthsweep.store.checkpoints import Checkpoints

from ..helpers import assert_same_bits, command, write

pytestmark = [pytest.mark.audit, pytest.mark.filterwarnings("ignore::earthsweep.InputWarning")]

# The steep wall has samples without a solution.
WALLS = "name,H,slope\nlevel,4,0\nsteep,6,22\n"
STUDY = """model = "mononobe_okabe"
outputs = ["thrust"]
cases = "walls.csv"
[parameters]
gamma = 18
phi = {{ distribution = "normal", mean = "phi_mean", sd = 2, low = 25, high = 45 }}
delta = {{ distribution = "uniform", low = 0, high = 15 }}
kh = {{ distribution = "uniform", low = 0, high = 0.2 }}
[define]
phi_mean = [32, 36]
loose = {{ formula = "phi < 33" }}
fails = {{ formula = "where(unsolved, 1, thrust > 45)", worst = "high" }}
[storage]
format = "{stored_as}"
[sampling]
n = {n}
keep_samples = {keep}
{options}
"""
GROUPS = 'groups = { friction = ["phi", "delta"] }\n'
CORRELATION = 'correlation = [["phi", "delta", 0.5]]\n'
OPTIONS = {
    "sobol": f'method = "sobol"\nreplicates = 3\nsecond_order = true\n{GROUPS}{CORRELATION}',
    "morris": f'method = "morris"\nlevels = 6\n{GROUPS}',
    "monte_carlo": f'method = "monte_carlo"\n{CORRELATION}',
}
SIZES = [16, 300, 2048]


def study(method, stored_as="netcdf", keep="false", n=SIZES):
    write("walls.csv", WALLS)
    text = STUDY.format(stored_as=stored_as, keep=keep, n=n, options=OPTIONS[method])
    return write("study.toml", text)


def run(path, out="out", **options):
    with es.run(path, out=out, progress=False, **options) as result:
        return result.load()


@pytest.fixture
def many_blocks(monkeypatch):
    """Small pieces and blocks, and Morris's two streams in one study."""
    monkeypatch.setattr(block_size, "_PIECE_POINTS", 256)
    monkeypatch.setattr(block_size, "BLOCK_SECONDS", 1e-3)
    monkeypatch.setattr(design, "MOST_KEPT", 9 * 300)


@pytest.mark.parametrize("method", OPTIONS)
class TestEveryOption:
    def test_stores_schedulers_and_kept_samples_agree(self, method, many_blocks):
        lean = run(study(method), workers=1)
        assert lean.failed_share.sel(n=2048).max() > 0
        assert_same_bits(run(study(method, "zarr"), "zarr", workers=3), lean)
        local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
        with Client(n_workers=2, processes=False, set_as_default=False, **local) as client:
            assert_same_bits(run(study(method), "cluster", scheduler=client), lean)
        for stored_as in ("netcdf", "zarr"):
            kept = run(study(method, stored_as, "true"), f"kept_{stored_as}")
            xr.testing.assert_allclose(kept.drop_dims("sample"), lean, rtol=1e-9, atol=1e-12)

    def test_a_size_is_its_own_study(self, method, many_blocks):
        together = run(study(method)).sel(n=300, drop=True)
        alone = run(study(method, n=300), "alone")
        xr.testing.assert_allclose(together, alone, rtol=1e-9, atol=1e-12)

    def test_it_resumes(self, method, many_blocks, monkeypatch):
        expected = run(study(method), "whole")

        def full_disk(self, batch):
            raise OSError(errno.ENOSPC, "No space left on device")

        with monkeypatch.context() as patch:
            patch.setattr(Checkpoints, "load", full_disk)
            with pytest.raises(es.RunError, match="No space left"):
                run(study(method))
        min(Path("out").glob(".parts/*/*.npz")).unlink()
        assert_same_bits(run(study(method)), expected)

    def test_its_result_runs_again(self, method):
        first = run(study(method))
        assert_same_bits(run("out/result.nc", "again"), first)

    def test_no_envelope_is_taken_over_n(self, method):
        with pytest.raises(es.InputError, match="over n would compare unlike things"):
            es.envelope(run(study(method)), "n")


def test_the_envelope_keeps_every_size():
    result = run(study("monte_carlo"))
    worst = es.envelope(result, "phi_mean")
    lowest = result.fails_beta.min("phi_mean").where(worst.fails_mean.notnull())
    assert lowest.notnull().any()
    xr.testing.assert_equal(worst.fails_beta.variable, lowest.variable)


def test_a_dry_run_counts_the_largest_size_alone():
    finished = command("run", study("sobol"), "--dry-run")
    assert finished.returncode == 0
    assert f"{2048 * 3 * 6 * 4:,}" in finished.stdout + finished.stderr


@pytest.mark.parametrize(
    ("method", "last"),
    [
        ("monte_carlo", ["fails_beta", "loose_beta"]),
        # Its mean and sd are columns only by name, because released programs count from the end.
        ("sobol", ["loose_S1", "loose_ST", "loose_S1_conf", "loose_ST_conf"]),
    ],
)
def test_new_statistics_are_a_tidy_tables_last_columns(method, last):
    es.table(run(study(method, n=64)), "tidy.csv")
    titles = [title.split()[0] for title in pd.read_csv("tidy.csv", comment="#").columns]
    assert titles[-len(last) :] == last
