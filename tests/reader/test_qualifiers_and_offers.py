"""A qualifier is never stripped, unread numbers are warned of, and what we offer is right."""

import re
import tomllib
import warnings
from pathlib import Path

import openpyxl
import pytest
from helpers import write

import earthsweep as es
from earthsweep.models.lookup import find_models
from earthsweep.reader.titles import is_laboratory, parameter_in
from earthsweep.study.cases import read_tables

WALL = {"H": 6, "phi": 30, "gamma": 19}
LABORATORY = (
    "e0|e|G0|Gs|Cc|Cs|Cr|Cv|Cα|mv|kx (m/s)|ky (m/s)|k (m/s)|qu|nu|ν|w|w (%)|wn|LL (%)|PL|PI"
    "|LI|wL (%)|Ip|N|N60|SPT N|(N1)60|E|E50|Eoed|Es|Dr|Sr|St|Vs (m/s)|D50|CBR|RQD|pH|qc|Void ratio"
    "|Liquid limit|Moisture content (%)|Poisson's ratio|孔隙比"
)


def read(file, model="trial_wedge", **options):
    """The first wall's parameters, without running the model."""
    cases = {"file": file} | options
    tables = read_tables(cases, None, find_models(model), {}, (), Path(), ())
    return {name: values.data[0] for name, values in tables.values.items()}


def with_column(title, value=12):
    return write("walls.csv", f'Wall,H,phi,gamma,"{title}"\nA,6,30,19,{value}\n')


def under(headings, titles="Wall,H,phi,gamma,c"):
    return write("walls.csv", f"{headings}\n{titles}\nA,6,30,19,12\n")


def line_in(message):
    """The ``columns`` line of a message, as a study file would read it, or None."""
    found = re.search(r"columns = \{.*\}", str(message))
    return found and tomllib.loads(found[0])["columns"]


@pytest.mark.parametrize(
    ("name", "titles"),
    [
        ("phi", "phi'|φ′ (°)|Effective friction angle φ'"),
        ("c", "c'|c’ (kPa)|Effective cohesion"),
        ("gamma_sub", "γ'|gamma' (kN/m3)|Unit weight γ′|Buoyant unit weight|浮重度|有效重度"),
        ("gamma_sub", "Effective unit weight|Unit weight (submerged)|Submerged density (t/m3)"),
        (None, "B|B (m)|Δ|Q (kN/m)|M (kN)|k0 (m/s)|Saturated unit weight γ'|Base friction angle"),
        (
            None,
            "Foundation cohesion|Undrained cohesion|Allowable surcharge|Water level|Dry density",
        ),
    ],
)
def test_what_a_title_names(name, titles):
    for title in titles.split("|"):
        assert parameter_in(title).name == name, title


@pytest.mark.parametrize(
    "headings",
    [",,Backfill,,Foundation soil", ",,,,Base", ",,墙后填土,,地基土", ",,Fill,,Subgrade"],
)
def test_another_soils_column_is_a_label(headings):
    with pytest.warns(es.InputWarning, match=r": c' are not read.* c = 0"):
        assert read(under(headings)) == WALL


def test_a_qualifier_counts_beside_the_first_heading_and_under_its_title():
    file = write("walls.csv", "Wall,Foundation soil,\nID,phi,c\nA,24,12\n")
    with pytest.raises(es.InputError, match="no column that is a parameter"):
        read(file)
    file = write(
        "walls.csv", "H,Friction angle,Unit weight,Cohesion\n,phi,gamma,base\n6,30,19,12\n"
    )
    with pytest.warns(es.InputWarning, match="'base: Cohesion' are not read"):
        assert read(file) == WALL


def test_a_merged_heading_covers_its_own_columns_only():
    book = openpyxl.Workbook()
    book.active.append(["Wall", "Founding stratum", None, "Retained soil"])
    book.active.append([None, "phi", "c", "phi", "gamma", "H"])
    book.active.append(["A", 24, 40, 30, 19, 6])
    for cells in ("A1:A2", "B1:C1", "D1:E1"):
        book.active.merge_cells(cells)
    book.save("walls.xlsx")
    with pytest.warns(es.InputWarning, match="'Founding stratum: phi', 'Founding stratum: c'"):
        assert read("walls.xlsx") == WALL


@pytest.mark.parametrize("headings", [",,,,Undrained", ",Levels,Soil,,", ",Water,Soil,,"])
def test_a_heading_of_another_kind_is_asked_about(headings):
    with pytest.raises(es.InputError, match="it stands under") as refusal:
        read(under(headings))
    assert line_in(refusal.value) is None


def test_an_unknown_heading_is_read_with_a_warning_that_a_mapping_silences():
    file = under(",,,,Cimentación")
    with pytest.warns(es.InputWarning, match="read as c, under 'Cimentación'"):
        assert read(file) == WALL | {"c": 12}
    assert read(file, columns={"c": "c"}) == WALL | {"c": 12}


@pytest.mark.parametrize(
    "headings", [",Geometry,Soil properties,,", "Project,Base camp,Rev,B,", "Foundation report,,,,"]
)
def test_harmless_headings_and_title_blocks_change_nothing(headings):
    assert read(under(headings)) == WALL | {"c": 12}


def test_case_tells_symbols_apart():
    with pytest.warns(es.InputWarning, match="not read as b"):
        assert read(with_column("B", 0.9), "rankine") == WALL
    assert read(with_column("b", 0.9), "rankine") == WALL | {"b": 0.9}
    with pytest.warns(es.InputWarning, match="may be a line or a point load"):
        assert read(with_column("Q")) == WALL | {"q": 12}
    assert read(with_column("Q (kPa)")) == WALL | {"q": 12}


@pytest.mark.parametrize(
    ("title", "value"),
    [
        ("Sobrecarga (kPa)", 20),
        ("Auflast [kN/m²]", 20),
        ("Нагрузка (кПа)", 20),
        ("Carga (ton/m2)", 2),
        ("Nappe (m)", 2),
        ("Talud (°)", 10),
        ("Pendiente (%)", 10),
        ("Sovraccarico", "20 kPa"),
        ("Coef. sísmico", 0.15),
    ],
)
def test_unread_numbers_are_warned_of_in_any_language(title, value):
    file = with_column(title, value)
    with pytest.warns(es.InputWarning, match="defaults:.* q = 0.* no water_depth") as caught:
        assert read(file) == WALL
    assert line_in(caught[0].message) == {title: "?"}
    with pytest.raises(es.InputError, match="still has"):
        read(file, columns={title: "?"})
    assert read(file, columns={title: "label"}) == WALL


@pytest.mark.parametrize(
    "titles",
    [
        "Muro;Altura (m);Rozamiento (°);Peso (kN/m3)",
        "Mur;Hauteur (m);Angle (°);Poids (kN/m3)",
        "Стена;Высота;Угол;Вес",
    ],
)
def test_a_table_without_a_known_title_shows_how_to_map_its_own(titles):
    file = write("walls.csv", f"{titles}\nA;6;30;19\n")
    with pytest.raises(es.InputError) as refusal:
        read(file)
    keys = list(line_in(refusal.value))
    assert keys == titles.split(";")[1:]
    assert read(file, columns=dict(zip(keys, WALL, strict=True))) == WALL


def test_laboratory_titles_are_labels():
    for title in LABORATORY.split("|"):
        assert read(with_column(title)) == WALL, title
    assert read(with_column("nu", 0.25), "rigid_wall") == WALL | {"nu": 0.25}
    for title in ("LL (kPa)", "WL (m)", "PL (kN)", "cr (kPa)", "cu"):
        assert not is_laboratory(title), title


def test_slopes_that_look_like_ratios_are_warned_of():
    with pytest.warns(es.InputWarning, match="may be the ratio 2H:1V"):
        assert read(with_column("Backslope", 2))["slope"] == 2
    ratio = read(with_column("Backslope", 1), columns={"Backslope": "slope (H:V)"})
    assert ratio["slope"] == pytest.approx(45)
    assert read(with_column("Backslope (deg)", 2))["slope"] == 2
    assert read(with_column("Backslope", 15))["slope"] == 15


SURE = {"Surchage (kPa)": "q", "Cohesoin": "c", "Backfill c": "c", "slpoe (deg)": "slope"}
UNSURE = (
    "GWL (m)|Water level|hw|Water depth (m AOD)|Depth (m)|cu (kPa)|Undrained cohesion|c_base"
    "|Cohesion (foundation)|Foundation cohesion|Allowable surcharge|q (ton/m2)|Q (kN/m)|PGA|kmax"
    "|Crane load|Slope (1:n)|slpoe|Toe slope|beta|Sds|Wall friction (tan)|LL|W|M|av (g)"
    "|Height|gamma_c|"
)


@pytest.mark.parametrize("title", [*SURE, *UNSURE.split("|")])
def test_every_offered_line_pasted_back_is_right_or_refused(title):
    file = write("walls.csv", f'"No ""1""",Ret. ht,phi,gamma,"{title}",Lot\n1,6,30,19,12,7\n')
    own = {'No "1"': "label"}
    with pytest.raises(es.InputError) as refusal:
        read(file, columns=own)
    offered = line_in(refusal.value) or own
    assert offered['No "1"'] == "label"
    if title in SURE:
        assert read(file, columns=offered) == WALL | {SURE[title]: 12}
    else:
        assert offered.keys() <= {'No "1"', "Ret. ht"}
        with pytest.raises(es.InputError):
            read(file, columns=offered)


@pytest.mark.audit
def test_a_stored_study_draws_its_warning_once():
    def run(study, out, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            with es.run(study, out, **options) as result:
                assert result.attrs["warnings"].splitlines() == [str(x.message) for x in caught]
        (warning,) = caught
        return str(warning.message)

    with_column("Sobrecarga (kPa)")
    first = run(write("study.toml", 'model = "coulomb"\ncases = "walls.csv"'), "first")
    assert run("first/result.nc", "again") == first
    changed = run("first/result.nc", "changed", parameters={"kh": 0.1})
    assert changed == first.replace("kh = 0, ", "")
    assert changed != first
