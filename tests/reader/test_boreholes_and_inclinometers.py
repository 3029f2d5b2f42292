import datetime
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from helpers import assert_same_bits, write

import earthsweep as es
from earthsweep.reader.deflection import read_deflection

LAYERS = {"thickness_1": 2.5, "phi_1": 28, "gamma_1": 17, "c_1": 4}
LAYERS |= {"phi_2": 34, "gamma_2": 19, "c_2": 0, "gamma_sat_2": 21}
SITE = {"H": 8, "water_depth": 2}
SOIL = "friction_angle,unit_weight,cohesion,saturated unit weight"
TWO = f"""Borehole,Top (m),Base (m),{SOIL},Depth to water,SPT N
B1,0,2.5,28,17,4,,2,8
,2.5,12,34,19,0,21,,25
B2,0,12,31,18,0,20,,15
"""


def layered(text, **options):
    return es.sweep("layered", strata=write("log.csv", text), **SITE | options)


class TestStrata:
    @pytest.mark.parametrize(
        "text",
        [
            f"thickness,{SOIL}\n2.5,28,17,4,\n9,34,19,0,21\n",
            f"Soil,Layer thickness (cm),{SOIL}\nfill,250,28,17,4,\nsand,,34,19,0,21\n",
            f"Depth from (m bgl),Depth to (m bgl),{SOIL}\n2.5,9,34,19,0,21\n0,2.5,28,17,4,-\n",
            f"top_depth,{SOIL},x,borehole_depth,water_level\n0,28,17,4,,1,9,2\n2.5,34,19,0,21,1,9,2",
            f"bottom,{SOIL}\n-2.5,28,17,4,\n-9,34,19,0,21\n",
            "土层,层厚(m),内摩擦角(°),重度,黏聚力(kPa),饱和重度\n填土,2.5,28,17,4,\n砂,6,34,19,0,21\n合计,8.5\n",
        ],
    )
    def test_forms(self, text):
        assert_same_bits(layered(text), es.sweep("layered", **LAYERS, **SITE))

    def test_several_boreholes_are_cases_and_a_numbered_property_overrides(self):
        result = es.sweep("layered", strata=write("log.csv", TWO), H=8, phi_2=[30, 34])
        assert result.K.dims == ("case", "phi_2")
        assert result.Borehole.values.tolist() == ["B1", "B2"]
        assert_same_bits(result.sel(case=1, phi_2=34), es.sweep("layered", **LAYERS, **SITE))
        assert_same_bits(result.sel(case=2, phi_2=30), es.sweep("layered", phi=31, gamma=18, H=8))
        assert_same_bits(es.evaluate("layered", strata="log.csv", H=[8, 8]), result.sel(phi_2=34))

    def test_walls_name_their_boreholes(self):
        walls = {"wall": ["a", "b", "c"], "BH": ["B2", "B1", "B2"], "H": [4, 8, 5]}
        result = es.sweep("layered", strata=write("log.csv", TWO), cases=walls)
        assert result.phi_1.values.tolist() == [31, 28, 31]
        with pytest.raises(es.InputError, match="'B3' is none"):
            es.sweep("layered", strata="log.csv", cases=walls | {"BH": ["B1", "B3", "B2"]})

    @pytest.mark.parametrize("where", ["", 'where = { Borehole = "B2" }'])
    @pytest.mark.slow
    @pytest.mark.filterwarnings("ignore:gamma_sat_1 has no effect")
    def test_a_result_runs_again_without_the_file(self, where):
        log = write("log.csv", TWO)
        study = f'model = "layered"\n[parameters]\nH = [4, 8]\n[strata]\nfile = "log.csv"\n{where}'
        with es.run(write("study.toml", study), "first") as first:
            log.unlink()
            with es.run("first/result.nc", "second") as second:
                assert second.study_hash == first.study_hash
                assert_same_bits(second, first)

    def test_where_keeps_the_rows_under_a_name_that_is_given_once(self):
        strata = {"file": write("log.csv", TWO), "where": {"Borehole": "B1"}}
        result = es.sweep("layered", strata=strata, H=8)
        assert_same_bits(result, es.sweep("layered", **LAYERS, **SITE))

    def test_a_log_that_ends_above_the_heel_is_mentioned(self, capsys):
        layered("thickness,phi,gamma\n2,30,18\n3,32,19\n")
        assert "end at a depth of 5 m, above the heel" in capsys.readouterr().err

    @pytest.mark.parametrize(
        ("text", "message"),
        [
            ("top,bottom,phi,gamma\n0,2,30,18\n3,9,32,19\n", "row 3.*does not start where"),
            ("top,bottom,phi,gamma\n1,9,30,18\n", "row 2.*must start at a depth of 0"),
            ("top,bottom,phi,gamma\n0,9,30,18\n0,8,30,18\n", "several boreholes"),
            ("top,bottom,thickness,phi,gamma\n0,9,8,30,18\n", "not the distance"),
            ("Top level,Base level,phi,gamma\n102,93,30,18\n", "these are levels"),
            ("depth,phi,gamma\n9,30,18\n", "'top', its 'bottom' or its 'thickness'"),
            ("phi,gamma\n30,18\n", "need a column of thickness"),
            ("thickness,phi,gamma\n,30,18\n3,30,18\n", "row 2, column 1.*empty"),
            ("thickness,phi,gamma\n2,30,18\n9,,18\n", "row 3, column 2.*empty"),
            ("thickness,phi,gamma\n2,30,18\n9,75,18\n", "row 3.*phi = 75 is out of range"),
            ("thickness,phi,gamma,Su (kPa)\n9,0,18,40\n", "Did you mean 'c'"),
            ("thickness,phi,gamma,Water level\n9,30,18,2\n", "reads like water"),
            ("thickness,phi,gamma,delta\n9,30,18,5\n", "delta_ratio is also given in the study"),
            ("thickness,gamma\n9,18\n", "needs phi_1"),
            ("thickness,phi,gamma\n" + "1,30,18\n" * 21, "the limit is 20"),
        ],
    )
    def test_refusals(self, text, message):
        with pytest.raises(es.InputError, match=message):
            es.sweep("layered", strata=write("log.csv", text), H=8, delta_ratio=0.5)

    def test_only_layered_takes_it(self):
        with pytest.raises(es.InputError, match="strata gives the model layered"):
            es.sweep("coulomb", strata=write("log.csv", TWO), phi=30)


LONG = "date,tube,depth_m,displacement_mm\n" + "".join(
    f"{date},{tube},{depth + shift},{movement * scale}\n"
    for date, tube, shift, scale in (("2026-03-01", "I1", 0.5, 0.5), ("2026-04-01", "I1", 0, 1))
    for depth, movement in ((0, 30), (5, 12), (10, 1))
)


def profile(text, **options):
    return read_deflection({"file": write("tube.csv", text)} | options, Path())


class TestInclinometers:
    @pytest.mark.parametrize(
        ("text", "options", "note"),
        [
            ("Depth (m),Incremental Displacement (mm)\n0,18\n5,11\n10,1\n", {}, "from the toe"),
            ("深度(m),位移增量(mm)\n10,1\n5,11\n0,18\n", {}, "from the toe"),
            ("depth,Incr. (mm),Cum. (mm)\n0,18,30\n5,11,12\n10,1,1\n", {}, "not used: 'Incr"),
            ("深度,本次位移(mm),累计位移(mm)\n0,2,30\n5,1,12\n10,0,1\n", {}, "not used"),
            ("Depth (m),Displacement (mm)\n0,30\n-5,12\n-10,1\n", {}, "counting downward"),
            (LONG, {"where": {"date": datetime.date(2026, 4, 1)}}, "keeps 3 of the 6"),
            (
                "Depth,1 March,1 April\n0,15,30\n5,6,12\n10,0,1\n",
                {"columns": {"1 April": "movement (mm)"}},
                "not used: '1 March'",
            ),
        ],
    )
    def test_forms(self, text, options, note, capsys):
        np.testing.assert_allclose(profile(text, **options), [[0, 5, 10], [0.03, 0.012, 0.001]])
        assert note in capsys.readouterr().err

    @pytest.mark.parametrize(
        ("text", "message"),
        [
            (LONG, r"2 values of 'date' \(2026-03-01, 2026-04-01\).*where ="),
            ("gauge,depth,movement (mm)\nA,0,3\nA,5,0\nB,0,4\nB,5,0\n", "2 values of 'gauge'"),
            ("Depth,1 March,1 April\n0,15,30\n5,6,12\n", r'"1 April" = "\?"'),
            ("Depth,2,9\nInterval,0.5\n\nDepth,A0,A180,B0,B180\n2,41,-42,9,-8\n", "one raw survey"),
            ("Incremental plot\ndepth,displacement (mm)\n0,3\n5,1\n", "Is this 'incremental'"),
            ("Depth units,feet\ndepth,displacement (mm)\n0,3\n5,1\n", "row 1 says"),
            ("depth,displacement rate (mm/day)\n0,3\n5,1\n", "no column is titled movement"),
            ("elevation,displacement (mm)\n100,3\n95,1\n", "no column is titled depth"),
        ],
    )
    def test_refusals(self, text, message):
        with pytest.raises(es.InputError, match=message):
            profile(text)

    def test_a_study_picks_a_workbooks_date_and_reads_it_in_its_own_units(self):
        workbook = openpyxl.Workbook()
        workbook.active.append(["Date", "Depth", "Movement (in)"])
        for month, depth, movement in ((3, 0, 1), (3, 20, 0), (4, 0, 3), (4, 20, 0)):
            workbook.active.append([datetime.date(2026, month, 1), depth, movement])
        workbook.save("tube.xlsx")
        study = 'model = "micro_layer"\nunits = "us"\n[parameters]\nphi = 30\ngamma = 120\nH = 20\n'
        study += 'displacement_active = "1 in"\n'
        study += 'deflection = { file = "tube.xlsx", where = { Date = 2026-04-01 } }'
        with es.run(write("study.toml", study)) as result:
            assert result.deflection_movement.values.tolist() == [0.25, 0]
            assert result.deflection_depth.units == "ft"
