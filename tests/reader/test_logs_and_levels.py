"""Boreholes' names, ranges, elevations and doubtful titles, read without running a model."""

from pathlib import Path

import pint
import pytest
from helpers import write

import earthsweep as es
from earthsweep.models.catalogue import MODELS
from earthsweep.reader.account import keeping_account
from earthsweep.reader.deflection import read_deflection
from earthsweep.study.cases import read_tables

SOIL = "phi,gamma"
TWO_LOGS = f"Borehole,thickness,{SOIL}\n1,9,36,20\n2,9,24,18\n"


def read(log=None, walls=None, **options):
    """The values that the tables give, as lists and numbers."""
    strata = None if log is None else {"file": write("log.csv", log), **options}
    cases = {"file": write("walls.csv", walls)} if isinstance(walls, str) else walls
    tables = read_tables(cases, strata, [MODELS["layered"]], {}, {"H": 8}, Path(), [])
    return {name: values.data.tolist() for name, values in tables.values.items()}


def profile(text, **options):
    return read_deflection({"file": write("tube.csv", text), **options}, Path()).tolist()


class TestJoin:
    @pytest.mark.parametrize("cells", [("2", "1"), ("BH-02", "Borehole 1")])
    def test_the_boreholes_column_wins_over_the_walls_numbers(self, cells):
        walls = f"No,BH,q\n1,{cells[0]},5\n2,{cells[1]},5\n"
        assert read(TWO_LOGS, walls)["phi_1"] == [24, 36]

    def test_two_columns_that_could_are_a_question_that_the_key_answers(self):
        walls = "Wall,Sondage,q\n1,2,5\n2,1,5\n"
        with pytest.raises(es.InputError, match="'Wall' and 'Sondage' could each"):
            read(TWO_LOGS, walls)
        answered = {"file": "walls.csv", "borehole": "Sondage"}
        assert read(TWO_LOGS, answered)["phi_1"] == [24, 36]

    def test_numbers_that_fit_by_chance_draw_a_warning(self):
        with pytest.warns(es.InputWarning, match="numbers under 'Wall'"):
            read(TWO_LOGS, "Wall,q\n1,5\n2,5\n")

    @pytest.mark.parametrize(
        ("log", "walls"),
        [
            (TWO_LOGS, "Wall,Borehole,q\n1,7,5\n2,8,5\n"),
            (f"Hole ID,thickness,{SOIL}\nA1,9,36,20\n", "Boring,q\nA1,5\nA2,5\n"),
            (f"Hole ID,thickness,{SOIL}\nA1,9,36,20\n", "Boring,q\nA2,5\n"),
            (f"Sondeo,thickness,{SOIL}\nS1,9,36,20\n", "Sondeo,q\nS1,5\nS2,5\n"),
            (f"Borehole BH1\nthickness,{SOIL}\n9,36,20\n", "BH,q\nBH1,5\nBH2,5\n"),
        ],
    )
    def test_a_borehole_that_is_not_in_the_log(self, log, walls):
        with pytest.raises(es.InputError, match="is not in the log"):
            read(log, walls)

    def test_one_log_serves_walls_that_name_none(self):
        assert read(f"BH,thickness,{SOIL}\n1,9,36,20\n", "Wall,q\n1,5\n2,5\n")["phi_1"] == 36

    def test_a_log_without_a_name_under_walls_on_several(self):
        with pytest.warns(es.InputWarning, match="every wall gets its one log"):
            read(f"thickness,{SOIL}\n9,36,20\n", "BH,q\nA,5\nB,5\n")


class TestSplitting:
    @pytest.mark.parametrize(
        "names", [("S1", "S1", "S2"), ("K-4", "", "K-5"), ("1", "1", "2"), ("B1", "B2", "B3")]
    )
    def test_boreholes_under_any_title_are_not_stacked(self, names):
        log = f"Forage,thickness,{SOIL}\n" + "".join(f"{x},3,30,18\n" for x in names)
        with pytest.raises(es.InputError, match='borehole = "Forage"'):
            read(log)
        assert len(read(log, borehole="Forage")["phi_1"]) == len({*names} - {""})
        assert read(log, columns={"Forage": "label"})["phi_3"] == 30

    def test_words_that_may_be_boreholes_draw_a_warning(self):
        with pytest.warns(es.InputWarning, match="several boreholes"):
            read(f"Ort,thickness,{SOIL}\nNord,2,30,18\nNord,7,32,18\nOst,9,24,18\n")

    @pytest.mark.parametrize(
        "log",
        [
            f"Soil,thickness,{SOIL}\nBH-1\nSand,2,30,18\nSand,7,32,18\nBH-2\nClay,9,24,18\n",
            f"Boring B-1\nSoil,thickness,{SOIL}\nSand,2,30,18\nSand,7,32,18\n\nBoring B-2 (east)\n"
            f"Soil,thickness,{SOIL}\nClay,9,24,18\n",
            f"thickness,{SOIL}\nBorehole 1\n2,30,18\n7,32,18\nBorehole 2\n9,24,18\n",
            f"Soil,thickness,{SOIL}\nBorehole,N1\nSand,9,30,18\nBorehole,N2\nClay,9,24,18\n",
            f"Soil,thickness,{SOIL}\nBH1 east end\nSand,9,30,18\nBH2 west end\nClay,9,24,18\n",
            f"Site,BH,thickness,{SOIL}\nQuay,A,2,30,18\nQuay,A,7,32,18\nQuay,B,9,24,18\n",
            f"Wall,BH,top,{SOIL}\nW1,A,0,30,18\nW1,A,2,32,18\nW2,A,0,24,18\n",
        ],
    )
    def test_two_logs(self, log):
        assert read(log)["phi_1"] == [30, 24]

    @pytest.mark.parametrize(
        "log",
        [
            f"BH,CPT,thickness,{SOIL}\nA,C1,2,30,18\nA,C2,7,32,18\n",
            f"CPT,thickness,{SOIL}\n12.5,2,30,18\n0.8,7,32,18\n",
            f"Section,top,{SOIL}\nUpper,0,30,18\nLower,2,32,18\n",
            f"Layer,Sample,thickness,{SOIL}\nL1,B1,2,30,18\nL2,B2,7,32,18\n",
        ],
    )
    def test_one_log(self, log):
        assert read(log)["phi_2"] == 32

    @pytest.mark.parametrize(
        ("log", "message"),
        [
            (f"Profile,thickness,{SOIL}\nSand,2,30,18\nClay,7,24,18\n", "or the layers"),
            (f"BH,Wall,thickness,{SOIL}\nA,W1,2,30,18\nA,W2,7,24,18\n", "could each name"),
            (
                f"Suelo,thickness,{SOIL}\nSondeo 1\na,2,30,18\nb,7,32,18\nSondeo 2\nc,9,24,18\n",
                "start several boreholes",
            ),
        ],
    )
    def test_questions(self, log, message):
        with pytest.raises(es.InputError, match=message):
            read(log)


LAYERS = {"thickness_1": 3, "phi_1": 30, "phi_2": 34, "gamma_1": 18, "gamma_2": 19}


def two_layers(titles, first, second):
    return f"{titles},{SOIL}\n{first},30,18\n{second},34,19\n"


class TestPlaces:
    @pytest.mark.parametrize(
        "cells",
        [
            ("Depth (m)", "0-3", "3-10"),
            ("Depth", "0 - 3", "3 - 10"),
            ("Depth range (m bgl)", "0.0 to 3.0", ">3"),
            ("Interval", "0–3 m", "3–10 m"),
            ("From-To (cm)", "0-300", "300+"),
        ],
    )
    def test_ranges(self, cells):
        assert read(two_layers(*cells)) == LAYERS

    @pytest.mark.parametrize(
        ("cells", "top_level"),
        [
            (("Top RL (m),Base RL (m)", "12.3,9.3", "9.3,1"), 12.3),
            (("Base (mOD)", "-1", "-12"), "2 m OD"),
            (("Top of layer (m NAP)", "-1", "-4"), "-100 cm"),
            (("Top,Bottom", "50,47", "47,38"), 50),
            (("Elevation (m)", "2 to -1", "-1 to -9"), 2),
            (("层底标高(m),层厚(m)", "47,3", "38,9"), 50),
        ],
    )
    def test_elevations(self, cells, top_level):
        assert read(two_layers(*cells), top_level=top_level) == LAYERS

    @pytest.mark.parametrize(
        ("titles", "lower", "upper"),
        [("Base level (m)", 0, 5), ("Depth (m)", 8, 3), ("Depth", "3-8", "0-3")],
    )
    def test_a_log_that_is_upside_down(self, titles, lower, upper):
        assert read(f"{titles},thickness,{SOIL}\n{lower},5,34,19\n{upper},3,30,18\n") == LAYERS

    def test_a_z_that_falls_may_be_an_elevation_and_turns_nothing_over(self):
        with pytest.warns(es.InputWarning, match="lies above the one before"):
            assert read(two_layers("z (m),thickness", "10,3", "7,9")) == LAYERS

    def test_an_order_that_the_thicknesses_do_not_explain(self):
        with pytest.raises(es.InputError, match=r"row 3.*lies above the one before"):
            read(two_layers("Top elevation,thickness", "5,3", "20,6"))

    def test_a_log_that_starts_above_the_wall_is_cut(self):
        log = f"Top level,Base level,{SOIL}\n53,51,20,16\n51,47,30,18\n47,38,34,19\n"
        with pytest.warns(es.InputWarning, match="all of row 2"), keeping_account() as account:
            values = read(log, top_level=50)
        assert values == LAYERS
        assert any("below top_level = 50 m" in line for line in account.lines())

    @pytest.mark.parametrize(
        ("options", "message"),
        [
            ({}, "as top_level"),
            ({"top_level": 51}, "starts 1 m below top_level"),
            ({"top_level": 20}, "lies above top_level"),
            ({"top_level": [1, 2]}, "one elevation"),
            ({"top_level": "5 kPa"}, "top_level"),
        ],
    )
    def test_refusals(self, options, message):
        with pytest.raises(es.InputError, match=message):
            read(two_layers("Top level,Base level", "50,47", "47,38"), **options)

    @pytest.mark.audit
    def test_top_level_as_a_quantity(self):
        top_level = pint.UnitRegistry().Quantity(5000, "cm")
        assert read(two_layers("Base level", 47, 38), top_level=top_level) == LAYERS

    def test_top_level_without_effect(self):
        with pytest.warns(es.InputWarning, match="top_level in strata has no effect"):
            assert read(two_layers("Base depth", 3, 9), top_level=50) == LAYERS

    def test_water_as_a_level(self):
        log = two_layers("thickness,GWL (m)", "3,48.5", "9,")
        assert read(log, top_level=50)["water_depth"] == 1.5
        with pytest.raises(es.InputError, match="far under the wall"):
            read(log.replace("48.5", "1.5"), top_level=50)
        with pytest.raises(es.InputError, match="above the top"):
            read(log, top_level=48)


class TestTitlesOfLogs:
    @pytest.mark.parametrize("title", ["e0", "G0", "kx", "Cc", "Cv", "Cr", "qu", "nu", "kh (m/s)"])
    def test_laboratory_columns(self, title):
        assert read(two_layers(f"thickness,{title}", "3,0.9", "9,0.7")) == LAYERS

    @pytest.mark.parametrize("title", ["cu (kPa)", "Su", "Water level", "GWL (m)"])
    def test_a_question_comes_without_a_line(self, title):
        with pytest.raises(es.InputError) as error:
            read(two_layers(f"thickness,{title}", "3,2", "9,2"))
        assert "columns = {" not in str(error.value)

    def test_an_unused_length_draws_a_warning(self):
        with pytest.warns(es.InputWarning, match="'NF \\(m\\)'.*no water_depth"):
            read(two_layers("thickness,NF (m)", "3,1", "9,1"))


PROFILE = [[0, 3, 6], [0.03, 0.012, 0]]


class TestSurveys:
    @pytest.mark.parametrize("title", ["Elevation (m)", "RL", "Level (m AOD)", "高程(m)"])
    def test_elevations(self, title):
        text = f"{title},Movement (mm)\n16,30\n13,12\n10,0\n"
        assert profile(text, top_level=16) == PROFILE
        with pytest.raises(es.InputError, match="as top_level"):
            profile(text)

    def test_a_casing_that_stands_above_the_wall(self):
        text = "Elevation,Movement (m)\n17,4\n15,2\n10,0\n"
        assert profile(text, top_level=16) == [[0, 1, 6], [3, 2, 0]]

    @pytest.mark.parametrize(
        "text",
        [
            "Depth (m),Trigger movement (mm)\n0,30\n6,30\n",
            "Depth (m),Displacement limit (mm)\n0,30\n6,30\n",
            "d (m),y (mm)\n0,3\n6,0\n",
            "Y (m),Ux (mm)\n0,0\n6,20\n",
            "Z (m),Ux (mm)\n6,20\n0,0\n",
            "Tiefe (m);Verschiebung (mm)\n0;3\n6;0\n",
        ],
    )
    def test_what_is_not_guessed(self, text):
        with pytest.raises(es.InputError) as error:
            profile(text)
        offered = str(error.value).partition("columns = {")[2]
        assert "depth" not in offered
        assert "movement" not in offered

    @pytest.mark.parametrize(
        "titles", ["y (m),Movement (mm)", "Depth,Deflection towards excavation (mm)"]
    )
    def test_an_unlisted_title_that_fits_is_read_with_a_warning(self, titles):
        with pytest.warns(es.InputWarning, match="no title that we know"):
            assert profile(f"{titles}\n0,30\n3,12\n6,0\n") == PROFILE


class TestWaterLevelsOfWalls:
    @pytest.mark.parametrize(
        ("text", "options"),
        [
            ("q,Crest (m),GWL (m)\n5,8,7\n5,9,7\n", {"top_level": "Crest (m)"}),
            ("q,Water level (m AOD)\n5,-1.5\n5,-2.5\n", {"top_level": "-50 cm"}),
            ("q,Top of wall level (cm),Groundwater elevation (m)\n5,800,7\n5,900,7\n", {}),
            ("q,Cota,NF\n5,8,7\n5,9,7\n", {"columns": {"Cota": "top_level", "NF": "water_level"}}),
        ],
    )
    def test_forms(self, text, options):
        assert read(walls={"file": write("walls.csv", text), **options})["water_depth"] == [1, 2]

    def test_a_level_without_a_top(self):
        walls = {"file": write("walls.csv", "q,GWL\n5,7\n"), "columns": {"GWL": "water_level"}}
        with pytest.raises(es.InputError, match="need one top_level"):
            read(walls=walls)

    def test_top_level_without_effect(self):
        walls = {"file": write("walls.csv", "q,Depth to water\n5,2\n"), "top_level": 9}
        with pytest.warns(es.InputWarning, match="top_level in cases has no effect"):
            assert read(walls=walls)["water_depth"] == [2]
