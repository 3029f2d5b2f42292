"""Calculation sheets: what their pages say, and which results get none."""

import re
from pathlib import Path

import numpy as np
import pypdf
import pytest
import xarray as xr
from helpers import ROOT, write
from typer.testing import CliRunner

import earthsweep as es
from earthsweep.cli.app import app
from earthsweep.models import limit_analysis

WALL = {"phi": 30, "gamma": 18, "H": 5}
HEADER = {"Project": "East quay", "Checked by": ""}
STUDY = """
title = "Ramps"
model = "layered"
cases = "walls.csv"
strata = "logs.csv"

[parameters]
kh = [0, 0.1]

[define]
FS = { formula = "100/total_horizontal", long_name = "factor against sliding" }

[[sheet]]
select = { kh = 0 }
header = { Job = 2417, Date = 2026-03-01 }
"""
WALLS = "Wall,Borehole,H (m),q (kPa)\nNorth,B1,3,0\nSouth,B2,6,10\n"
LOGS = "Borehole,Top (m),Base (m),phi,gamma\nB1,0,9,30,18\nB2,0,2,28,17\nB2,2,9,34,19\n"


def pages_of(path):
    """Each page's text, with single spaces."""
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(path).pages]


def sheets_of(result, **options):
    return pages_of(es.sheet(result, "sheets.pdf", **options))


def site_study(text=STUDY):
    write("walls.csv", WALLS)
    write("logs.csv", LOGS)
    return write("site.toml", text)


@pytest.fixture(scope="module")
def two_walls():
    return es.sweep("coulomb", **WALL | {"H": [4, 5]})


class TestWhatASheetSays:
    def test_a_study_writes_each_wall_with_its_rows(self):
        with es.run(site_study(), "out") as result:
            assert "reason" in result
            study_hash = result.attrs["study_hash"]
        north, south = pages_of("out/sheets.pdf")
        for expected in ("Ramps", "North (case 1), kh = 0", "Borehole: B1", "2417", "2026-03-01"):
            assert expected in north
        assert f"earthsweep {es.__version__}, study {study_hash}" in south
        assert "Page 2" in south
        assert "H wall height 3 m given [1]" in north
        assert "[1] walls.csv, row 2" in north
        assert "[1] walls.csv, row 3" in south
        assert re.search(r"2 given: logs.csv, row 4 \S+ 34 19", south)
        assert "Source: EN 1997-1" in north
        # Rankine's thrust is 18 * 3**2 / 6.
        assert "FS = 100/total_horizontal = 100/27 = 3.7037 factor against sliding" in north
        assert "Status: ok." in north

    @pytest.mark.audit
    def test_a_rerun_names_the_rows_of_todays_file(self):
        es.run(site_study(), "out").close()
        write("walls.csv", "\n" + WALLS)
        es.run("site.toml", "out").close()
        assert "[1] walls.csv, row 3" in pages_of("out/sheets.pdf")[0]

    def test_only_the_inputs_that_mattered_to_each_wall(self):
        result = es.sweep("layered", **WALL, water_depth=[2, 9], gamma_sat=20)
        wet, dry = sheets_of(result)
        assert "gamma_sat saturated unit weight 20 kN/m³ given" in wet
        assert re.search(r"By default\..* gamma_water = 9.81 kN/m³", wet)
        assert re.search(r"no effect on this wall\. water_depth = 9 m; gamma_sat = 20", dry)
        assert "gamma_water" not in dry
        assert "strip_width" not in wet

    @pytest.mark.parametrize(("page", "size"), [("a4", (595, 842)), ("letter", (612, 792))])
    def test_an_ordinary_wall_takes_one_page(self, page, size):
        layers = {"thickness_1": 8, "phi_1": 30, "phi_2": 24, "c_2": 150}
        soil = {"gamma": 120, "gamma_sat": 128, "water_depth": 11, "q": 250}
        result = es.sweep("layered", units="us", H=18, **layers, **soil)
        (text,) = sheets_of(result, page=page, header=HEADER)
        assert "Working" in text
        assert f"{float(result.total_horizontal):.0f} lb/ft" in text
        assert "kPa" not in text
        box = pypdf.PdfReader("sheets.pdf").pages[0].mediabox
        assert (round(box.width), round(box.height)) == size

    def test_twenty_layers_run_on_under_the_same_head(self):
        layers = {f"phi_{i}": 25 + i / 2 for i in range(1, 21)}
        layers |= {f"thickness_{i}": 0.5 for i in range(1, 20)}
        result = es.sweep("layered", H=[10, 0.4], gamma=18, **layers)
        *deep, shallow = sheets_of(result, header=HEADER)
        assert len(deep) > 1
        assert all("East quay" in page and "H = 10 m" in page for page in deep)
        assert "Calculation 1 of 2, continued" in deep[-1]
        assert "Status: ok." in deep[-1]
        assert "continued" not in shallow
        assert "left out: 2, 3," in shallow

    def test_a_reason_is_found_although_it_was_not_stored(self):
        (text,) = sheets_of(es.sweep("coulomb", **WALL, slope=35))
        assert "Status: no solution. The ground itself slides" in text
        assert "Working" not in text

    def test_a_computed_input_that_is_out_of_range(self):
        result = es.sweep("coulomb", phi={"formula": "2*x"}, define={"x": [15, 60]})
        _, text = sheets_of(result)
        assert "phi = 2*x = 2*60 = 120°" in text
        assert "Status: invalid input. An input that is computed by a formula" in text

    def test_every_warning(self):
        with pytest.warns(es.InputWarning):
            result = es.sweep("coulomb", **WALL, kv_ratio=0.5)
        assert "Warning. kv_ratio has no effect in this study" in sheets_of(result)[0]

    def test_a_root_and_its_absence(self):
        define = {"W": [20, 200], "FS": {"formula": "W*tan(delta)/thrust_horizontal"}}
        solve = {"parameter": "kh", "output": "FS", "value": 1, "low": 0, "high": 0.5}
        result = es.sweep(
            "coulomb", **WALL, delta_ratio=1, outputs=["K"], define=define, solve=solve
        )
        none, found = sheets_of(result)
        assert "kh = none" in none
        assert "Status: no solution. The search found no root." in none
        assert "the first value from 0 to 0.5 at which FS = 1" in found
        # The thrust is not stored, and at the root it is 200 tan 30.
        assert "= 200*tan(30)/115.47 = 1" in found
        assert "thrust_horizontal horizontal thrust 115.47 kN/m" in found

    def test_both_faces_are_one_calculation(self):
        front = {"model": "coulomb", "side": "passive", "q": 0, "H": {"formula": "cut"}}
        define = {"cut": 5, "ratio": {"formula": "front_thrust/back_thrust"}}
        models = {"back": {"model": "coulomb"}, "front": front}
        text = " ".join(sheets_of(es.sweep(models, **WALL, q=15, define=define)))
        assert "Calculation 1 of 1" in text
        for expected in ("Working of back", "Working of front", "Net,", "Status of front: ok"):
            assert expected in text
        assert "front_thrust/back_thrust = 675/100 = 6.75" in text
        assert re.search(r"front_H .{0,40} 5 m computed", text)

    def test_a_parameter_that_rests_on_the_root_is_an_input(self):
        solve = {"parameter": "half", "output": "thrust", "value": 75, "low": 1, "high": 9}
        result = es.sweep("coulomb", **WALL | {"H": {"formula": "2*half"}}, solve=solve)
        (text,) = sheets_of(result)
        assert "H wall height 5 m computed" in text
        assert "H = 2*half = 2*2.5 = 5 m" in text

    def test_a_users_model_needs_no_function(self):
        own = es.model(lambda phi: 1 - phi / 120, name="mine", source="Site rule 7", version="2")
        es.sweep(own, phi=30).to_netcdf("mine.nc")
        with es.open("mine.nc") as result:
            (text,) = sheets_of(result)
        assert "Source: Site rule 7. Supplied by the study's author, version 2" in text
        assert "K earth pressure coefficient 0.75" in text

    @pytest.mark.audit
    def test_a_slow_model_is_not_solved_again(self, monkeypatch):
        result = es.sweep("limit_analysis", **WALL, tolerance=0.5)
        monkeypatch.delattr(limit_analysis, "solve")
        (text,) = sheets_of(result)
        assert "stored values without solving again" in text
        assert f"{float(result.thrust):.5g} kN/m" in text

    def test_profiles_are_listed(self):
        result = es.sweep("layered", **WALL, outputs=["pressure"], depth_ratio=[0, 0.5, 1])
        assert "(kPa) 0 0.00 0.5 15.00 1 30.00" in sheets_of(result)[0]

    def test_users_text_stays_text(self):
        text = "<b>A & B</b> $x$"
        cases = {"Wall": [text], "H": [5]}
        define = {"low": {"formula": "K<1", "long_name": "<i>small", "units": "<u>"}}
        result = es.sweep("coulomb", phi=30, gamma=18, cases=cases, define=define)
        (page,) = sheets_of(result, title=text, header={text: text})
        assert page.count(text) == 4
        assert "K<1 = 0.33333<1 = 1 <u> <i>small" in page

    @pytest.mark.filterwarnings("ignore:No installed")
    def test_a_long_chinese_name_stays_on_its_page(self):
        cases = {"Wall": ["北侧挡土墙" * 200], "H": [5]}
        (page,) = sheets_of(es.sweep("coulomb", phi=30, gamma=18, cases=cases))
        assert "(case 1)" in page

    def test_the_same_result_gives_the_same_bytes(self, two_walls):
        first, second = (es.sheet(two_walls, name).read_bytes() for name in ("a.pdf", "b.pdf"))
        assert first == second


class TestOnlyTheStoredNumber:
    @pytest.mark.parametrize(
        ("change", "message"),
        [
            (lambda x: x.assign(thrust=x.thrust.copy(data=1.001 * x.thrust)), "H = 4 m.*give 48,"),
            (lambda x: x.assign_coords(phi=x.phi.copy(data=31.0)), "not as its study made it"),
            (lambda x: x.drop_vars("gamma"), "no longer holds gamma"),
            (lambda x: x.drop_vars("status"), "lost a model's status"),
            (lambda x: x.interp(H=4.5), "interpolated"),
            (lambda x: x.where(x.H > 4), "masked"),
            (lambda x: xr.concat([x, x], "H", data_vars="all"), "not as its study made it"),
            (lambda x: es.envelope(x, "H"), "envelope"),
            (lambda x: x.K, "needs a result Dataset"),
        ],
    )
    def test_a_changed_result_is_refused(self, two_walls, change, message):
        with pytest.raises(es.InputError, match=message):
            es.sheet(change(two_walls), "sheets.pdf")
        assert not list(Path().iterdir())

    def test_a_changed_formula_or_status_is_warned_of(self):
        result = es.sweep("coulomb", **WALL, define={"twice": {"formula": "2*thrust"}})
        result.twice.values[...] = 160
        result.status.values[...] = 2
        with pytest.warns(es.InputWarning):
            (text,) = sheets_of(result)
        assert "twice = 160, but its formula gives 150" in text
        assert "2*75" not in text
        assert "has the status ok, which is not the stored one" in text

    def test_a_sampled_result_is_refused(self):
        with (
            es.open(ROOT / "tests/stored/format_3/sobol_zarr") as result,
            pytest.raises(es.InputError, match="sampled study"),
        ):
            es.sheet(result, "sheets.pdf")

    @pytest.mark.parametrize("name", ["format_2/formulas", "format_2/solve", "format_3/strata"])
    def test_an_earlier_result_has_sheets(self, name):
        with es.open(ROOT / "tests/stored" / name) as result:
            first = result.isel(dict.fromkeys(result.status.dims, 0))
            assert "Status: " in sheets_of(first)[-1]

    @pytest.mark.audit
    def test_a_root_in_single_precision_in_zarr(self):
        study = """
            model = "coulomb"
            units = "us"
            parameters = { phi = 30, gamma = 120 }
            define = { excess = { formula = "thrust - 5000" } }
            solve = { parameter = "H", output = "excess", value = 0, low = 1, high = 40 }
            storage = { dtype = "float32", format = "zarr" }
            sheet = [{ name = "wall" }]
        """
        es.run(write("study.toml", study), "out").close()
        (text,) = pages_of("out/wall.pdf")
        assert "H = 15.811 ft" in text
        assert "Warning" not in text


class TestChecks:
    def test_the_limit(self):
        result = es.sweep("coulomb", phi=np.linspace(20, 40, 167), kh=[0, 0.1, 0.2])
        with pytest.raises(es.InputError, match=r"501 sheets.*phi \(167 values\)"):
            es.sheet(result, "sheets.pdf")
        assert len(sheets_of(result, select={"phi": 40})) == 3

    @pytest.mark.parametrize(
        ("options", "message"),
        [
            ({"path": "sheets.png"}, "must end in"),
            ({"page": "a3"}, "page = 'a3'"),
            ({"select": {"H": 7}}, "no H = 7"),
            ({"header": {"Notes": "line\n" * 40}}, "header stands on every page"),
        ],
    )
    def test_bad_options(self, two_walls, options, message):
        with pytest.raises(es.InputError, match=message):
            es.sheet(two_walls, **{"path": "sheets.pdf"} | options)

    def test_a_study_is_refused_before_any_work(self):
        with pytest.raises(es.InputError, match=r"In the sheet 'sheets'.*no kh = 5"):
            es.run(site_study(STUDY.replace("{ kh = 0 }", "{ kh = 5 }")), "out")
        assert not Path("out").exists()


class TestCommands:
    def invoke(self, *arguments):
        return CliRunner().invoke(app, arguments, catch_exceptions=False)

    def test_sheet(self, two_walls):
        two_walls.to_netcdf("result.nc")
        fields = ["--header", "Job=007, a=b", "--header", "Checked by"]
        self.invoke("sheet", "result.nc", "--out", "s.pdf", "--select", "H=5", *fields)
        (text,) = pages_of("s.pdf")
        assert "Job 007, a=b Checked by" in text
        assert "thrust 75 kN/m" in text

    def test_calc(self):
        self.invoke("calc", "coulomb", "phi=30", "gamma=18", "H=4,5", "--sheet", "s.pdf")
        low, high = pages_of("s.pdf")
        assert "thrust 48 kN/m" in low
        assert "thrust 75 kN/m" in high

    def test_calc_refuses_another_format_before_it_computes(self):
        with pytest.raises(es.InputError, match="must end in"):
            self.invoke("calc", "coulomb", "--sheet", "s.png")
