"""Users' files, finished work and the compiler's cache, when something is in the way."""

import errno
import fcntl
import os
import pickle
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr
from helpers import ROOT, command, write

import earthsweep as es
from earthsweep.sampling.distribution import Distribution
from earthsweep.store.netcdf import reading, writing
from earthsweep.store.netcdf.format import NetcdfFormat

STUDY = 'model = "coulomb"\n[parameters]\nphi = [30, 35]\nside = ["active", "passive"]\n'
SAMPLED = STUDY.replace(
    "[30, 35]", '{ distribution = "normal", mean = 34, sd = 2, low = 25, high = 45 }'
)
SAMPLED += '[sampling]\nmethod = "monte_carlo"\nn = 50\n'


def run(text=STUDY, out="out", **options):
    with es.run(write("study.toml", text), out, **options) as result:
        return result.load()


def visible_files(folder="out"):
    return sorted(path.name for path in Path(folder).glob("[!.]*"))


def python(script, **options):
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, **options)


@pytest.mark.audit
def test_a_result_that_is_held_open_can_be_opened_again():
    write("study.toml", SAMPLED)
    shutil.copy(ROOT / "tests/stored/format_1/pressures/result.nc", "old.nc")
    script = """
from pathlib import Path
import earthsweep as es, xarray as xr
from earthsweep.store.opening import open_result
held = xr.open_dataset("old.nc")
for _ in range(6):
    r = es.run("study.toml", "out")
    plain = xr.open_dataset("out/result.nc")
    again = es.run("old.nc", "again")
    old = open_result(Path("old.nc"), chunked=True)
print(r.K.sel(side="active").size, plain.side.values.tolist(), end=" ")
print(plain.past_limit.item(), old.rule.item())
"""
    done = python(script)
    assert done.returncode == 0, done.stderr
    assert done.stdout == "50 ['active', 'passive'] none interpolated\n"


def test_text_is_stored_as_characters_and_a_lazy_result_travels():
    cases = '[cases]\nwall = ["北墙", "a "]\nstring6 = ["", "x"]\ndelta = [0, 5]\n'
    with es.run(write("study.toml", SAMPLED + cases), "out") as result:
        assert result.wall.values.tolist() == ["北墙", "a"]
        assert result.side.dtype.kind == "U"
        with pickle.loads(pickle.dumps(result)) as copy:
            np.testing.assert_array_equal(copy.K, result.K)
        result.to_netcdf("copy.nc")
        xr.testing.assert_equal(xr.load_dataset("copy.nc"), xr.load_dataset("out/result.nc"))
    with netCDF4.Dataset("out/result.nc") as file:
        assert str not in {variable.dtype for variable in file.variables.values()}


class TestInputsAreNeverReplaced:
    def test_a_table_named_like_the_cases(self):
        table = write("study.csv", "delta\n5\n")
        with pytest.raises(es.InputError, match=r"study\.csv is an input"):
            run('cases = "study.csv"\n' + STUDY + "[[table]]", out=".", overwrite=True)
        assert table.read_text() == "delta\n5\n"
        assert visible_files(".") == ["study.csv", "study.toml"]

    def test_a_result_that_is_the_study(self):
        run()
        with pytest.raises(es.InputError, match=r"result\.nc is an input"):
            es.run("out/result.nc", "out", parameters={"kh": 0.1}, overwrite=True)

    def test_a_result_with_a_tables_name(self):
        run().to_netcdf("K.csv")
        with xr.open_dataset("K.csv", engine="netcdf4") as result, pytest.raises(es.InputError):
            es.table(result, "K.csv")


class TestOverwrite:
    def test_the_old_studys_products_go_but_not_the_users(self, capsys):
        run(STUDY + '[[table]]\nname = "old"\nformats = ["csv", "md", "tex"]')
        run(STUDY + '[[table]]\nname = "older"')
        write("out/old.md", "edited")
        write("out/mine.csv", "mine")
        run(STUDY + 'kh = 0.1\n[[table]]\nname = "new"', overwrite=True)
        assert visible_files() == ["mine.csv", "new.csv", "old.md", "result.nc"]
        assert "may show the result that was replaced: mine.csv, old.md." in capsys.readouterr().err

    def test_an_export_that_the_new_study_reads_stays(self):
        run('model = "coulomb"\n[parameters]\nphi = [30, 35]\n[[table]]\nname = "old"')
        run(
            'model = "coulomb"\ncases = "out/old.csv"\n[parameters]\nH = 5\ngamma = 18',
            overwrite=True,
        )
        assert visible_files() == ["old.csv", "result.nc"]

    def test_nothing_is_deleted_without_it(self):
        run(STUDY + '[[table]]\nname = "old"')
        Path("out/result.nc").unlink()
        run(STUDY + "kh = 0.1")
        assert visible_files() == ["old.csv", "result.nc"]


class TestFinishedBlocks:
    def test_samples_may_differ_in_the_last_bit(self, monkeypatch, capsys):
        with monkeypatch.context() as patch:
            patch.setattr(NetcdfFormat, "finish", lambda *_: 1 / 0)
            with pytest.raises(ZeroDivisionError):
                run(SAMPLED)
        exact = Distribution.quantiles
        monkeypatch.setattr(Distribution, "quantiles", lambda *x: np.nextafter(exact(*x), np.inf))
        run(SAMPLED)
        assert "Resuming: 100 of 100" in capsys.readouterr().err
        with pytest.raises(es.InputError, match="different study"):
            run(SAMPLED.replace("sd = 2", "sd = 3"))


@pytest.mark.slow
class TestOtherSystems:
    def netcdf_refuses(self, monkeypatch, refused):
        real = netCDF4.Dataset

        def dataset(path, *arguments, **options):
            if refused(Path(path)):
                raise PermissionError(errno.EACCES, "Permission denied", str(path))
            return real(path, *arguments, **options)

        library = type("Library", (), {"Dataset": dataset})
        monkeypatch.setattr(reading, "netCDF4", library)
        monkeypatch.setattr(writing, "netCDF4", library)

    def test_a_folder_that_netcdf_cannot_name(self, monkeypatch):
        expected = run(SAMPLED)
        self.netcdf_refuses(monkeypatch, lambda path: not str(path.parent).isascii())
        xr.testing.assert_identical(run(SAMPLED, out="Plön"), expected)

    def test_a_folder_that_netcdf_cannot_write_is_found_before_the_work(self, monkeypatch):
        self.netcdf_refuses(monkeypatch, lambda path: True)
        with pytest.raises(es.RunError, match="cannot create a file in out"):
            run()
        assert not list(Path("out").rglob("*.npz"))

    def test_a_table_that_is_open_elsewhere_is_named(self, monkeypatch):
        replace = Path.replace

        def held(source, target):
            if target.suffix == ".xlsx":
                raise PermissionError(errno.EACCES, "Access is denied")
            return replace(source, target)

        monkeypatch.setattr(Path, "replace", held)
        with pytest.raises(es.RunError, match=r"study\.xlsx.*open in another program"):
            run(STUDY + '[[table]]\nformats = "xlsx"')

    def test_a_device_is_no_file_name(self):
        run(STUDY + "".join(f'[[table]]\nname = "{n}"\n' for n in ("aux", "CON.a", "com1", "cone")))
        assert visible_files() == ["CON_.a.csv", "aux_.csv", "com1_.csv", "cone.csv", "result.nc"]

    @pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK])
    def test_a_file_system_without_locks(self, code, monkeypatch, capsys):
        def flock(*_):
            raise OSError(code, os.strerror(code))

        monkeypatch.setattr(fcntl, "flock", flock)
        assert run().K.size == 4
        assert "has no locks" in capsys.readouterr().err

    @pytest.mark.slow
    @pytest.mark.parametrize("out", ["study.toml/K.xlsx", "K.xlsx"])
    def test_a_workbook_that_cannot_be_written_gets_one_line(self, out):
        run()
        limit = (resource.RLIMIT_FSIZE, (500, 500))
        done = command(
            "table", "out/result.nc", "--out", out, preexec_fn=lambda: resource.setrlimit(*limit)
        )
        assert done.returncode == 1, done.stderr
        assert done.stderr.count("\n") == 1, done.stderr
        assert done.stderr.startswith(f"Error: {out}: ")
