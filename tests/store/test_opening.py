"""A stored result gives its own values, whole, or says why it cannot."""

import json
import pickle
import shutil
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import ROOT, assert_same_bits, write
from typer.testing import CliRunner

import earthsweep as es
from earthsweep.cli.app import app
from earthsweep.engine import totals
from earthsweep.store import opening
from earthsweep.store.zarr import damage

NAMES = {"netcdf": "result.nc", "zarr": "result.zarr"}
STUDY = 'model = "coulomb"\n[parameters]\nphi = [30, 35]\nside = ["active", "passive"]\n'
OTHER = STUDY.replace("[30, 35]", "[20, 25]")
SAMPLED = """
model = "coulomb"
sampling = { method = "monte_carlo", n = 50 }
[parameters]
phi = { distribution = "uniform", low = 30, high = 40 }
kh = [0, 0.1]
"""
OLD_STORES = sorted((ROOT / "tests/stored/format_2").glob("*/result.zarr"))

in_each_format = pytest.mark.parametrize("stored_as", NAMES)
# zarr warns of its own format 3, whatever is saved in it.
saving_as_zarr = pytest.mark.filterwarnings(
    "ignore:Consolidated metadata is currently not", "ignore:The data type .* does not have a Zarr"
)


def run(text, stored_as, out="out", compression=False, **options):
    storage = f'\n[storage]\nformat = "{stored_as}"\ncompression = {str(compression).lower()}'
    return es.run(write("study.toml", text + storage), out, **options)


def cut(path, length):
    path.write_bytes(path.read_bytes()[:length])


@in_each_format
class TestHeldResult:
    @pytest.mark.parametrize("how", ["closed", "evicted", "pickled", "loaded in part"])
    def test_it_never_shows_the_next_studys_values(self, stored_as, how):
        held = run(STUDY, stored_as)
        if how == "loaded in part":
            held.status.load()
        if how == "pickled":
            content = pickle.dumps(held)
        if how == "evicted":
            with xr.set_options(file_cache_maxsize=1):
                run(STUDY, "netcdf", "elsewhere").close()
        else:
            held.close()
        run(OTHER, stored_as, overwrite=True).close()
        if how == "pickled":
            held = pickle.loads(content)
        with pytest.raises(es.RunError, match="has been replaced"):
            held.K.load()

    def test_left_open_it_keeps_its_values_or_raises(self, stored_as):
        expected = run(STUDY, stored_as).load()
        with es.open("out") as held:
            run(OTHER, stored_as, overwrite=True).close()
            if stored_as == "netcdf":
                assert_same_bits(held, expected)
            else:
                with pytest.raises(es.RunError, match="has been replaced"):
                    held.load()

    def test_it_raises_once_the_other_format_has_taken_its_place(self, stored_as):
        held = run(STUDY, stored_as)
        held.close()
        run(OTHER, "zarr" if stored_as == "netcdf" else "netcdf", overwrite=True).close()
        with pytest.raises(es.RunError, match="replaced or removed"):
            held.load()

    def test_a_run_that_leaves_it_alone_leaves_it_readable(self, stored_as):
        held = run(STUDY, stored_as)
        held.close()
        expected = run(STUDY + "[[table]]", stored_as).load()
        assert_same_bits(pickle.loads(pickle.dumps(held)), expected)
        assert_same_bits(held, expected)


class TestOpen:
    @in_each_format
    def test_a_result_or_its_folder(self, stored_as):
        expected = run(STUDY, stored_as).load()
        for path in ("out", Path("out", NAMES[stored_as])):
            with es.open(path) as result:
                assert result.K.chunks is not None
                xr.testing.assert_identical(result, expected)
        for line in (
            "table out --out K.csv",
            "chart out --x phi --hue side --out K.svg",
            "run out --out again",
        ):
            assert CliRunner().invoke(app, line, catch_exceptions=False).exit_code == 0
        assert len(pd.read_csv("K.csv")) == 4
        assert_same_bits(es.open("again"), expected)

    def test_a_folder_with_two_studies_is_not_guessed_at(self):
        run(STUDY, "netcdf").close()
        run(STUDY, "zarr").close()
        assert es.open("out").K.size == 4
        run(OTHER, "netcdf", "other").close()
        shutil.copy("other/result.nc", "out")
        with pytest.raises(es.InputError, match="different studies"):
            es.open("out")

    def test_what_is_no_result_is_bad_input(self):
        Path("empty").mkdir()
        for path in ("absent.nc", "empty", write("text.nc", "text"), write("blank.nc", ""), 3):
            with pytest.raises(es.InputError):
                es.open(path)

    def test_a_star_import_leaves_the_builtin(self):
        names = {}
        exec("from earthsweep import *", names)
        assert "run" in names
        assert "open" not in names

    @in_each_format
    @pytest.mark.parametrize("unit", ["days since casting", "days", "days since 2020-01-01"])
    def test_a_users_unit_is_no_time(self, stored_as, unit):
        study = f'{STUDY}[define]\nage = {{ value = [7, 28], units = "{unit}" }}\n'
        result = run(study + 'late = { formula = "K * age", units = "days" }', stored_as)
        assert result.age.values.tolist() == [7, 28]
        assert result.late.dtype == np.float64

    def test_an_old_files_unit_is_no_time_but_a_users_dates_are(self):
        result = es.sweep("coulomb", phi=[30, 35]).assign_coords(
            age=("phi", [7.0, 28.0], {"units": "days since casting"}),
            built=("phi", pd.to_datetime(["2020-01-01", "2021-06-01"])),
        )
        result.to_netcdf("saved.nc")
        with es.open("saved.nc") as opened:
            xr.testing.assert_equal(opened, result)


class TestDamage:
    @pytest.mark.parametrize("compression", [False, True])
    @pytest.mark.parametrize("harm", ["delete", "cut"])
    @pytest.mark.parametrize(
        "name",
        ["K/0.0", "status/0.0", "analysis_status/0", "kh/0", "side/0", "K/.zarray", ".zmetadata"],
    )
    @pytest.mark.audit
    def test_a_store_is_refused_and_then_computed_again(self, name, harm, compression, capsys):
        expected = run(SAMPLED, "zarr", compression=compression).load()
        path = Path("out/result.zarr", name)
        if harm == "delete":
            path.unlink()
        else:
            cut(path, -1)
        with pytest.raises(es.RunError, match=f"not whole: .*{name}"):
            es.open("out")
        xr.testing.assert_identical(run(SAMPLED, "zarr", compression=compression).load(), expected)
        assert "up to date" not in capsys.readouterr().err

    def test_a_store_is_computed_again_from_its_own_study(self):
        expected = run(STUDY, "zarr").load()
        Path("out/result.zarr/K/0.0").unlink()
        assert_same_bits(es.run("out/result.zarr", "out"), expected)

    def test_a_study_is_not_read_from_lost_walls(self):
        run('model = "coulomb"\n[cases]\nphi = [30, 35]', "zarr")
        Path("out/result.zarr/phi/0").unlink()
        with pytest.raises(es.RunError, match="phi/0 is missing"):
            es.run("out/result.zarr", "again")

    def test_a_chunk_that_is_lost_after_opening(self):
        held = run(STUDY, "zarr")
        Path("out/result.zarr/status/0.0").unlink()
        with pytest.raises(es.RunError, match=r"status/0\.0 is missing"):
            held.status.isel(phi=[1], side=0).load()

    @pytest.mark.parametrize("length", [0, 5, 100, 9000, -1])
    def test_a_file_is_refused_and_then_computed_again(self, length):
        with run(STUDY, "netcdf") as result:
            expected = result.load()
        cut(Path("out/result.nc"), length)
        with pytest.raises(es.RunError, match="not whole"):
            es.open("out/result.nc")
        assert_same_bits(run(STUDY, "netcdf"), expected)

    @in_each_format
    def test_another_studys_remains_need_overwrite(self, stored_as):
        run(OTHER, stored_as).close()
        cut(Path("out/result.nc" if stored_as == "netcdf" else "out/result.zarr/.zmetadata"), -9)
        with pytest.raises(es.InputError, match="different study"):
            run(STUDY, stored_as)
        assert run(STUDY, stored_as, overwrite=True).phi.values.tolist() == [30, 35]

    def test_every_chunk_is_written(self):
        result = run(SAMPLED, "zarr")
        assert not result.analysis_status.any()
        for name in result.variables:
            assert any(Path("out/result.zarr", name).glob("[0-9]*")), name

    @pytest.mark.parametrize("store", OLD_STORES, ids=lambda path: path.parent.name)
    def test_format_2_opens_with_its_zeros_but_not_without_a_block(self, store):
        shutil.copytree(store, "old.zarr")
        with es.open("old.zarr") as result:
            xr.testing.assert_equal(result, xr.open_dataset(store))
        layouts = json.loads(Path("old.zarr/.zmetadata").read_bytes())["metadata"]
        blocks = [
            key.removesuffix("/.zarray")
            for key, layout in layouts.items()
            if key.endswith(".zarray") and (layout["compressor"] or {}).get("id") != "blosc"
        ]
        fixed = [name for name, x in result.coords.items() if not x.ndim and x.dtype.kind == "f"]
        for name in [*blocks[:1], fixed[0]]:
            chunk = next(Path("old.zarr", name).glob("[0-9]*"))
            content = chunk.read_bytes()
            chunk.write_bytes(content[:-1])
            with pytest.raises(es.RunError, match="cut short"):
                es.open("old.zarr")
            chunk.unlink()
            with pytest.raises(es.RunError, match="is missing"):
                es.open("old.zarr")
            chunk.write_bytes(content)

    def test_a_large_compressed_array_of_unknown_lengths_raises_when_read(self, monkeypatch):
        run(STUDY, "zarr", compression=True)
        xr.open_dataset("out/result.zarr").to_zarr("saved.zarr", zarr_format=2)
        cut(Path("saved.zarr/K/0.0"), -4)
        monkeypatch.setattr(damage, "_DECOMPRESSED_BYTES", 0)
        with pytest.raises(es.RunError, match="cannot be read"):
            es.open("saved.zarr").load()


@saving_as_zarr
class TestJoiningAndSaving:
    WALLS = (["W1", "W2"], ["W10", "W21", "北墙"], ["a"])

    def results(self, source, opener):
        for number, walls in enumerate(self.WALLS):
            cases = {"wall": walls, "phi": [30 + number + i / 4 for i in range(len(walls))]}
            if source == "memory":
                yield es.sweep("coulomb", cases=cases, side=["active", "passive"])
                continue
            columns = "".join(f"{key} = {json.dumps(x)}\n" for key, x in cases.items())
            study = STUDY.replace("phi = [30, 35]\n", "") + f"[cases]\n{columns}"
            run(study, source, f"out{number}").close()
            yield opener(f"out{number}/{NAMES[source]}")

    @pytest.mark.parametrize("opener", [es.open, xr.open_dataset], ids=["ours", "plain"])
    @pytest.mark.parametrize("source", ["memory", *NAMES])
    @pytest.mark.filterwarnings("ignore:String dimension naming mismatch")
    def test_no_name_is_cut(self, source, opener):
        joined = xr.concat([*self.results(source, opener)], "case")
        joined.to_netcdf("joined.nc")
        joined.to_zarr("joined.zarr")
        joined.to_zarr("older.zarr", zarr_format=2)
        for path in ("joined.nc", "joined.zarr", "older.zarr"):
            with es.open(path) as saved:
                assert saved.wall.values.tolist() == [x for walls in self.WALLS for x in walls]
                assert_same_bits(saved, joined)

    @in_each_format
    def test_a_fixed_word_and_a_wider_type_are_kept(self, stored_as):
        study = 'model = "coulomb"\n[parameters]\nphi = [30, 35]\nside = "{}"\n[storage]\n{}\n'
        storage = f'format = "{stored_as}"'
        narrow = es.run(write("a.toml", study.format("active", storage + '\ndtype = "float32"')))
        wide = es.run(write("b.toml", study.format("passive", storage)))
        xr.concat([narrow, wide], "side").to_netcdf("joined.nc")
        saved = xr.load_dataset("joined.nc")
        np.testing.assert_array_equal(saved.K.sel(side="passive"), wide.K, strict=True)

    @in_each_format
    def test_results_of_many_chunks(self, stored_as, monkeypatch):
        monkeypatch.setattr(opening, "_VALUES_IN_DASK_CHUNK", 4)
        first = run(STUDY.replace("[30, 35]", "[30, 31, 32, 33, 34]"), stored_as, "a")
        second = run(STUDY.replace("[30, 35]", "[35, 36, 37, 38, 39]"), stored_as, "b")
        joined = xr.concat([first, second], "phi")
        joined.to_zarr("joined.zarr")
        assert_same_bits(es.open("joined.zarr"), joined)

    @pytest.mark.parametrize("store", OLD_STORES, ids=lambda path: path.parent.name)
    def test_format_2_is_saved_again(self, store):
        result = es.open(store)
        result.to_zarr("saved.zarr")
        xr.testing.assert_equal(es.open("saved.zarr"), result)


@in_each_format
class TestWarnings:
    DOUBTFUL = STUDY + "H = 5\ngamma = 120\n"
    MEANT = STUDY + 'H = 5\ngamma = "120 kN/m3"\n'

    def test_they_follow_the_study_without_overwrite(self, stored_as, capsys):
        with pytest.warns(es.InputWarning):
            assert "gamma = 120" in run(self.DOUBTFUL, stored_as).attrs["warnings"]
        assert "warnings" not in run(self.MEANT, stored_as).attrs
        with pytest.warns(es.InputWarning):
            assert "gamma = 120" in run(self.DOUBTFUL, stored_as).attrs["warnings"]
        assert "up to date" not in capsys.readouterr().err

    def test_a_result_that_is_run_again_gains_none(self, stored_as, capsys):
        run(self.MEANT, stored_as).close()
        assert "warnings" not in es.run(f"out/{NAMES[stored_as]}", "out").attrs
        assert "up to date" in capsys.readouterr().err

    def test_a_result_that_is_run_again_loses_none(self, stored_as, monkeypatch):
        with pytest.warns(es.InputWarning):
            first = run(self.DOUBTFUL, stored_as)
        # As for a warning about a spelling, which the stored study no longer shows.
        monkeypatch.setattr("earthsweep.inputs.doubtful_values.warn", lambda text: None)
        monkeypatch.setattr("earthsweep.store.folder.code_hash", lambda: "newer")
        with pytest.warns(es.InputWarning, match="gamma = 120"):
            again = es.run(f"out/{NAMES[stored_as]}", "out")
        assert again.code_hash == "newer"
        assert again.attrs["warnings"] == first.attrs["warnings"]

    def test_those_of_the_statistics_are_stored_and_are_no_reason_to_run(
        self, stored_as, monkeypatch, capsys
    ):
        statistics = totals.Totals.statistics

        def warned(self, sums=None):
            lines = [*self._study.warnings, "Few samples."]
            return statistics(self, sums).assign_attrs(warnings="\n".join(lines))

        monkeypatch.setattr(totals.Totals, "statistics", warned)
        with warnings.catch_warnings(action="ignore", category=es.InputWarning):
            first, last = run(SAMPLED + "H = 5\ngamma = 120", stored_as).warnings.splitlines()
            run(SAMPLED + "H = 5\ngamma = 120", stored_as)
        assert first.startswith("gamma = 120")
        assert last == "Few samples."
        assert "up to date" in capsys.readouterr().err
