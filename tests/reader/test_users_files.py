"""Files as people save them read as the clean file does, or are refused with a place."""

import codecs
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import assert_same_bits, write

import earthsweep as es
from earthsweep.reader import loading
from earthsweep.reader.deflection import read_deflection
from earthsweep.study import file

CLEAN = "phi,kh,H,gamma\n30.5,0.2,4.25,18\n35,0,6,19.5\n"
NAMED = "name,phi (°),kh,H,gamma\n{},30.5,0.2,4.25,18\n{},35,0,6,19.5\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


def with_header(header):
    return header + CLEAN[CLEAN.index("\n") :]


def walls(content, **parameters):
    Path("walls.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return es.sweep("coulomb", cases="walls.csv", **parameters)


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save("walls.xlsx")
    return "walls.xlsx"


FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "Windows-1252": NAMED.format("Süd", "Größe").encode("cp1252"),
    "GBK": NAMED.format("北墙", "南墙").replace("phi", "φ").encode("gbk"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": SEMICOLONS,
    "a sep line": "sep=;\n" + SEMICOLONS,
    "quoted decimal commas": 'phi,kh,H,gamma\n"30,5","0,2","4,25",18\n35,0,6,"19,5"\n',
    "letter case": with_header("PHI,Kh,h,Gamma"),
    "Greek": with_header("ϕ′,k_h,H,γ"),
    "units in brackets": with_header("phi (°),kh [-],H (m),gamma (kN/m³)"),
    "units after the name": with_header("phi_deg,kh,H / m,gamma kN/m^3"),
    "a row of units": with_header("phi,kh,H,gamma\n(deg),-,m,kN/m3"),
    "units twice": with_header("phi (deg),kh,H (m),gamma\n-,-,m,kN/m3"),
    "millimetres": "phi,kh,H (mm),gamma\n30.5,0.2,4250,18\n35,0,6000,19.5\n",
    "spaces": CLEAN.replace(",", " ,\u00a0"),
    "empty rows and columns": "\n,,,,\n" + CLEAN.replace("\n", ",\n,,,,\n\n"),
    "a title": "Walls at site 4, phi from the lab\n\n" + CLEAN,
    "a comment": CLEAN + "# checked in May\n",
    "a pandas index": ",phi,kh,H,gamma\n0,30.5,0.2,4.25,18\n1,35,0,6,19.5\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_reads_as_the_clean_file(form):
    assert_same_bits(walls(FORMS[form]), walls(CLEAN))


def test_a_workbook_and_a_data_frame_read_as_the_clean_file():
    rows = [
        ["Site 4"],
        [],
        ["phi (°)", "kh", "H", "gamma"],
        [30.5, "0.2", 4.25, 18],
        [],
        [35, 0, 6, 19.5],
    ]
    expected = walls(CLEAN)
    assert_same_bits(es.sweep("coulomb", cases=workbook([["Read me"]], rows)), expected)
    assert_same_bits(es.sweep("coulomb", cases=pd.read_csv("walls.csv")), expected)
    with pytest.raises(es.InputError, match="sheets 'Sheet1', 'Sheet2'"):
        es.sweep("coulomb", cases=workbook(rows, rows))
    with pytest.raises(es.InputError, match="row 2, column 2 'kh': this formula has no stored"):
        es.sweep("coulomb", cases=workbook([["phi", "kh"], [30, "=1/5"]]))


@pytest.mark.parametrize(
    ("names", "encoding"),
    [(["Süd", "Größe"], "cp1252"), (["北墙", "墙A1"], "gbk"), (["007", "=1+1"], "utf-8")],
)
def test_labels_keep_their_text_and_are_announced(names, encoding, capsys):
    assert walls(NAMED.format(*names).encode(encoding)).name.values.tolist() == names
    assert "labels: 'name'" in capsys.readouterr().err


def test_walls_are_crossed_with_the_axes_and_export_one_a_row():
    result = walls("Wall/No.,side,phi\nA,active,30\nB,Passive,30\n", kh=[0, 0.1])
    assert result.K.dims == ("case", "kh")
    np.testing.assert_allclose(result.K.sel(kh=0), [1 / 3, 3])
    exported = pd.read_csv(es.table(result, "export.csv", select={"kh": 0}))
    assert exported[["Wall_No", "side", "status"]].values.tolist() == [
        ["A", "active", "ok"],
        ["B", "passive", "ok"],
    ]
    assert_same_bits(es.sweep("coulomb", cases="export.csv"), result.sel(kh=0))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("phi,kh\n30,0.1\n\n35,\n", "row 4, column 2 'kh': the cell is empty"),
        ("phi,kh\n30,0.1\n35\n", "row 3, column 2 'kh': the cell is empty"),
        ("phi,kh\n30,5,0,1\n", "row 2, column 3: there are more cells"),
        ("phi,kh\n30%,0\n", "row 2, column 1 'phi': '30%' cannot be read"),
        ("phi,kh\n30,nan\n", "row 2, column 2"),
        ("phi,kh\n30,0\n31,0\n120,0\n130,0\n", "row 4, column 1 'phi': phi = 120"),
        ("phi,side\n30,active\n30,pasive\n", "row 3, column 2 'side'"),
        ("phi (gon),kh\n35,0\n", r"row 1, column 1 'phi \(gon\)': the unit 'gon'"),
        ("phi,H (m)\ndeg,mm\n30,12\n", "the unit 'm or mm'"),
        ("phi,H_psf\n30,12\n", "the unit 'psf'"),
        ("phi,φ\n30,30\n", "phi is also column 1"),
        ("phi,batter\n30,5\n", "column 2 'batter': batter is also given in the study"),
        ("phi,c\n30,5\n", "'c' is not a parameter of mononobe_okabe"),
        ("phi;H\n30,5;1.250\n", "one decimal mark"),
        ("phi\tq\n30\t1,250\n", "decimals or thousands"),
        ("kh,0.2\nphi,delta\n30,10\n", "row 1: a value above the header"),
        ("phi,,delta\n30,0.2,10\n", "column 2: this column of numbers has no title"),
        ('phi,name\n30,"open\n35,b\n', "quotes"),
        ("30,0.1\n35,0.2\n", "no header row"),
        ("phi,kh\n", "from 1 to"),
        (b"\xd0\xcf\x11\xe0", "Save it as XLSX"),
        (b"PK\x03\x04 broken", "not a readable XLSX"),
    ],
)
def test_what_is_ambiguous_is_refused(content, message):
    with pytest.raises(es.InputError, match=message):
        walls(content, batter=0)


@pytest.mark.parametrize(
    "title",
    [
        "hk",
        "k",
        "khh",
        "kg",
        "kh1",
        "kh design",
        "design kh",
        "PGA",
        "dleta",
        "slop",
        "beta",
        "?",
        "ä",
    ],
)
def test_a_near_miss_never_becomes_a_default(title):
    with pytest.raises(es.InputError, match=r"column 2.*Did you mean"):
        walls(f"phi,{title}\n30,0.2\n")


@pytest.mark.parametrize("title", ["No.", "ID", "chainage", "x", "year", "station (m)", "编号"])
@pytest.mark.filterwarnings("ignore:.*'station .m.' are not read")
def test_an_ordinary_column_of_numbers_is_a_label(title):
    assert title in [c.long_name for c in walls(f"phi,{title}\n30,12\n").coords.values()]


def test_size_limits(monkeypatch):
    for name, limit in (("walls.csv", loading.LARGEST_FILE), ("study.toml", file.LARGEST_STUDY)):
        with Path(name).open("wb") as opened:
            opened.truncate(limit + 1)
    with pytest.raises(es.InputError, match="limit for such a file is 32 MB"):
        es.sweep("coulomb", cases="walls.csv")
    with pytest.raises(es.InputError, match="limit for such a file is 2 MB"):
        es.run("study.toml")
    monkeypatch.setattr(loading, "MOST_ROWS", 1)
    with pytest.raises(es.InputError, match="from 1 to 1 rows"):
        walls(CLEAN)


class TestDeflection:
    @pytest.mark.parametrize(
        "source",
        [
            "depth (m),movement (m)\n0,0.0123\n2.5,0.004\n5,0\n",
            "Depth [m],Deflection [mm]\n5,0\n2.5,4\n0,12.3\n",
            "Inclinometer I-3\nz_m;displacement_mm;date\n0;12,3;May\n2,5;4;May\n5;0;May\n",
            "位移（mm）,深度（m）\n12.3,0\n4,2.5\n0,5\n",
            "depth,movement\nm,mm\n0,12.3\n2.5,4\n5,0\n",
            ([0, 2.5, 5], [0.0123, 0.004, 0]),
            [[5, 0], [0, 0.0123], [2.5, 0.004]],
            {"depth": [0, 2.5, 5], "movement (mm)": [12.3, 4, 0]},
        ],
    )
    def test_forms(self, source):
        source = write("readings.csv", source) if isinstance(source, str) else source
        assert read_deflection(source, Path()).tolist() == [[0, 2.5, 5], [0.0123, 0.004, 0]]

    @pytest.mark.parametrize(
        ("content", "message"),
        [
            ("depth,movement\n0,12\n5,0\n", "column 2 'movement': the title needs a unit"),
            ("depth (kPa),movement (mm)\n0,12\n5,0\n", "unit 'kPa'"),
            ("depth (m),movement (mm)\n1,12\n-5,0\n", "row 3, column 1"),
            ("depth (m),movement (mm)\n0,12\n5,0\n5,1\n", "row 4, column 1.*twice"),
            ("depth (m),movement A (mm),movement B (mm)\n0,1,2\n5,0,0\n", "Keep one"),
            ("depth (m),movement (mm)\n0,12\n", "two depths"),
        ],
    )
    def test_refusals(self, content, message):
        with pytest.raises(es.InputError, match=message):
            read_deflection(write("readings.csv", content), Path())


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace(" = ", "\xa0=\xa0").encode(),
        lambda text: text.encode("cp1252"),
    ],
)
@pytest.mark.slow
def test_study_files_and_paths_relative_to_them(encode):
    Path("site").mkdir()
    write("site/walls.csv", CLEAN)
    Path("site/study.toml").write_bytes(
        encode('title = "Süd"\nmodel = "coulomb"\ncases = "walls.csv"\n')
    )
    with es.run("site/study.toml") as result:
        assert result.title == "Süd"
        assert_same_bits(result, walls(CLEAN))
