"""The working of `layered` adds up to the model's results from its printed digits."""

import math
import re
from collections import Counter

import numpy as np
import pypdf
import pytest
from printed_working import Printed, check_equations, printed, solved_wall

import earthsweep as es
from earthsweep.output.sheet.working import working_of
from earthsweep.output.sheet.working_steps import Equation, Sentence, Table
from earthsweep.output.tables.printed import plain

HALF, THIRD, SIXTH = (Printed(1 / n) for n in (2, 3, 6))
ORDINARY = {"H": 6, "q": 10, "water_depth": 4, "thickness_1": 2.5, "delta_ratio": 0.5}
ORDINARY |= {"phi_1": 24, "c_1": 8, "gamma_1": 18, "phi_2": 33, "gamma_2": 19, "gamma_sat_2": 20}


class Sheet:
    """One wall's working, as rows of printed text by their headings."""

    def __init__(self, inputs, units="si"):
        wall = solved_wall("layered", units, inputs)
        self.case = wall.case
        self.steps = working_of(wall)
        self.words = " ".join(plain(x.text) for x in self.steps if isinstance(x, Sentence))
        self.equations = check_equations(x.text for x in self.steps if isinstance(x, Equation))
        self.slices, self.strengths, self.forces = {}, {}, {}
        for table in (x for x in self.steps if isinstance(x, Table)):
            headings = [plain(text) for text in table.headings]
            for row in ([plain(text) for text in row] for row in table.rows):
                cells = dict(zip(headings, row, strict=True))
                if "ressures" in table.title:
                    name, _, rule = row[0].partition(" ")
                    self.slices.setdefault(name, {"rule": rule}).update(cells)
                elif "trengths" in table.title:
                    self.strengths[row[0]] = cells
                else:
                    self.forces[row[0]] = [printed(text) for text in [*row[1:], "", "", ""][:6]]
                    self.forces[row[0]].append((bool(row[2]), len(row) > 4 and bool(row[5])))


def cell(row, heading):
    return printed(row.get(heading, ""))


def check_pressures(sheet):
    """Follow the sheet's own rules from the depths to the soil's pressures."""
    depth = None
    for name, row in sheet.slices.items():
        assert depth in (None, row["z_top"])
        depth = row["z_foot"]
        if name == "Water":
            continue
        gain = cell(row, "γ′") * (cell(row, "z_foot") - cell(row, "z_top"))
        assert cell(row, "σ′_foot").agrees_with(cell(row, "σ′_top") + gain), name
        if row.get("K_q") or "K_q" not in row:
            start = cell(row, "σ′_top")
            at_start = cell(row, "K_q" if "K_q" in row else "K_h") * start
        sign = Printed(1 if "+ K_c c" in sheet.words else -1)
        for end in ("top", "foot"):
            stress = cell(row, f"σ′_{end}")
            line = at_start + cell(row, "K_h") * (stress - start)
            line += sign * cell(row, "K_c") * cell(row, "c")
            expected = line
            if row["rule"] == "crack":
                expected = Printed(0)
            elif row["rule"] == "minimum":
                ratio = re.search(r"The minimum is p = ([\d.]+) σ′", sheet.words)[1]
                expected = Printed(float(ratio)) * stress
            assert cell(row, f"p_{end}").agrees_with(expected), (name, end)
            assert line.value - line.doubt <= expected.value + expected.doubt + 1e-9, name
    assert printed(depth).agrees_with(Printed(sheet.case["H"]))


def check_forces(sheet):
    """Follow the pressures to each slice's force and moment, and those to the model's results."""
    case = sheet.case
    for column, symbol in ((0, "p"), (3, "u")):
        for name, row in sheet.slices.items():
            top, foot = cell(row, f"{symbol}_top"), cell(row, f"{symbol}_foot")
            length = cell(row, "z_foot") - cell(row, "z_top")
            force = HALF * (top + foot) * length
            moment = force * (Printed(case["H"]) - cell(row, "z_foot"))
            moment += length * length * (THIRD * top + SIXTH * foot)
            shown = sheet.forces.get(name, 6 * [Printed(0)])
            assert shown[column].agrees_with(force), (name, symbol)
            assert shown[column + 2].agrees_with(moment), (name, symbol)
        for name, row in sheet.forces.items():
            force, lever, moment = row[column : column + 3]
            if row[6][column // 3]:
                assert moment.agrees_with(force * lever), name

    *parts, sums = sheet.forces.values()
    for column in (0, 2, 3, 5):
        assert sums[column].agrees_with(sum((row[column] for row in parts), Printed(0)))
    assert sums[0].agrees_with(Printed(case["thrust_horizontal"]))
    assert sums[3].agrees_with(Printed(case["water_thrust"]))
    assert (sums[2] + sums[5]).agrees_with(Printed(case["moment"]))
    if case["thrust_horizontal"] > 0:
        assert sums[1].agrees_with(Printed(case["thrust_height"]))
    if "U_W" in sheet.equations:
        assert sheet.forces["Westergaard"][3].agrees_with(sheet.equations["U_W"])
    if "Total force" in sheet.equations:
        assert sheet.equations["Total force"].agrees_with(Printed(case["total_horizontal"]))


def random_wall(random):
    """A wall in SI units with a random choice of every feature."""

    def often(share, **inputs):
        return inputs if random.random() < share else {}

    def tenths(low, high):
        return random.integers(10 * low, 10 * high) / 10

    H = tenths(2, 14)
    wall = {"H": H, "side": str(random.choice(["active", "active", "passive", "at_rest"]))}
    wall["method"] = str(random.choice(["coulomb", "coulomb", "rankine"]))
    wall["crack"] = str(random.choice(["dry", "water", "none"]))
    wall |= often(0.35, kh=tenths(0.5, 1.5) / 10) | often(0.2, kv=0.05)
    count = random.integers(1, 5)
    for i in range(1, count + 1):
        wall |= {f"phi_{i}": tenths(24, 40), f"gamma_{i}": tenths(17, 21)}
        wall |= often(0.5, **{f"c_{i}": tenths(1, 30)}) | often(0.3, **{f"delta_{i}": 12})
        if i < count:
            wall[f"thickness_{i}"] = tenths(0.5, 4)
        if "kh" not in wall:
            wall |= often(0.25, **{f"Ka_{i}": 0.31, f"Kp_{i}": 3.4, f"K0_{i}": 0.55})
    wall |= often(0.6, water_depth=tenths(0, H), gamma_sat=21.5) | often(0.2, ru=0.2)
    wall |= often(0.4, pore_water="free") | often(0.6, q=tenths(1, 30)) | often(0.2, slope=5)
    wall |= often(0.3, excavation=tenths(0.5, H)) | often(0.3, adhesion_ratio=0.5)
    wall |= often(0.3, minimum_pressure_ratio=0.25) | often(0.4, increment_height_ratio=0.6)
    wall |= often(0.25, friction_factor=1.25, cohesion_factor=1.25)
    wall |= often(0.2, strip_load=40, strip_setback=tenths(0, 3)) | often(0.1, line_load=30)
    return wall | often(0.1, point_load=100, point_setback=2)


def test_random_walls_add_up():
    random = np.random.default_rng(30)
    seen = Counter()
    for _ in range(200):
        inputs = random_wall(random)
        sheet = Sheet(inputs)
        if not sheet.slices:
            assert math.isnan(sheet.case["K"]), inputs
            continue
        try:
            check_pressures(sheet)
            check_forces(sheet)
        except AssertionError as error:
            error.add_note(str(inputs))
            raise
        assert all(len(x.headings) <= 13 for x in sheet.steps if isinstance(x, Table))
        seen.update([*sheet.forces, *(row["rule"] for row in sheet.slices.values())])
    features = ("crack", "minimum", "Water", "Local loads", "Shaking", "Westergaard")
    for feature in (*features, "No net pull", "Increment moved"):
        assert seen[feature], feature
    assert seen["Sum"] > 150


@pytest.mark.parametrize(
    "changes",
    [
        {"method": "slip_line", "side": "passive", "delta_ratio": 0.6},
        {"phi_1": 0, "c_1": 20, "undrained_factor": 1.4, "crack": "water"},
        {f"thickness_{i}": 0.3 for i in range(1, 20)} | {"phi": 31, "gamma": 19},
    ],
)
def test_slip_lines_undrained_clay_and_twenty_layers_add_up(changes):
    sheet = Sheet(ORDINARY | changes)
    check_pressures(sheet)
    check_forces(sheet)


def test_an_ordinary_wall_is_short_and_its_digits_fix_the_thrust_closely():
    sheet = Sheet(ORDINARY)
    check_pressures(sheet)
    check_forces(sheet)
    assert list(sheet.slices) == ["1a", "1b", "2a", "2b"]
    assert sum(len(x.rows) for x in sheet.steps if isinstance(x, Table)) <= 8
    assert sheet.forces["Sum"][0].doubt < 1e-3 * sheet.case["thrust_horizontal"]


def test_a_given_coefficient_in_us_units():
    sheet = Sheet({"Ka": 0.35, "gamma": 125, "H": 12}, "us")
    pressures, forces = (x for x in sheet.steps if isinstance(x, Table))
    assert pressures.rows == [
        ["1", "0.00", "12.00", "125.0", "0", "1500", "0.3500", "0.0", "525.0"]
    ]
    assert pressures.units == ["", "ft", "ft", "pcf", "psf", "psf", "", "psf", "psf"]
    assert forces.rows[-1] == ["Sum", "3150", "4.00", "12600"]
    assert forces.units == ["", "lb/ft", "ft", "lb ft/ft"]
    assert "K_h is given." in sheet.words


def test_the_printed_design_angles_and_seismic_angles_give_the_printed_coefficients():
    factors = {"friction_factor": 1.25, "cohesion_factor": 1.6}
    sheet = Sheet(ORDINARY | factors | {"kh": 0.12, "kv": 0.06, "ru": 0.1})
    assert list(sheet.strengths) == ["1a", "2a", "2b"]
    top = sheet.strengths["1a"]
    assert float(top["φ"]) == round(math.degrees(math.atan(math.tan(math.radians(24)) / 1.25)), 2)
    assert float(top["c"]) == 5
    for name, soil in sheet.strengths.items():
        for angle, coefficient in (("θ", "K_h"), ("θ_q", "K_q")):
            phi, delta, theta = (math.radians(float(soil[x])) for x in ("φ", "δ", angle))
            root = math.sqrt(
                math.sin(phi + delta) * math.sin(phi - theta) / math.cos(delta + theta)
            )
            below = math.cos(theta) * math.cos(delta + theta) * (1 + root) ** 2
            expected = 0.94 * math.cos(phi - theta) ** 2 / below * math.cos(delta)
            assert float(sheet.slices[name][coefficient]) == pytest.approx(expected, rel=1e-3)


def test_the_printed_rule_for_local_loads_integrates_to_their_force():
    loads = {"strip_load": 40, "strip_setback": 1, "strip_width": 2, "line_load": 30}
    sheet = Sheet({"phi": 30, "gamma": 18, "H": 7, "excavation": 1, "point_load": 90} | loads)
    assert "is 2 times their elastic stress" in sheet.words
    assert "at least 0.4 × 6" in sheet.words
    y = (np.arange(6000) + 0.5) / 1000
    far, near = (np.arctan(x / y) - x * y / (x**2 + y**2) for x in (3, 1))
    x = 0.4 * 6
    stress = 40 / np.pi * (far - near) + 2 / np.pi * 30 * x**2 * y / (x**2 + y**2) ** 2
    stress += 0.885 * 90 * x**2 * y**2 / (x**2 + y**2) ** 3
    force, _, moment, *_ = sheet.forces["Local loads"]
    assert force.agrees_with(Printed(2 * stress.sum() / 1000))
    assert moment.agrees_with(Printed(2 * (stress * (6 - y)).sum() / 1000))


def test_the_water_can_be_followed_from_its_depth():
    sheet = Sheet(ORDINARY | {"crack": "water", "q": 0})
    crack = sheet.slices["1a"]
    assert cell(crack, "u_foot").agrees_with(Printed(9.81) * cell(crack, "z_foot"))
    assert "full of water" in sheet.words
    assert cell(sheet.slices["2b"], "u_foot").agrees_with(Printed(9.81 * 2))


def test_a_face_that_is_dug_to_the_heel_has_only_its_water():
    wall = {"phi": 30, "gamma": 18, "H": 4, "excavation": 5, "side": "passive"}
    assert "no water stands on it" in Sheet(wall).words
    flooded = Sheet(wall | {"water_depth": 1})
    check_forces(flooded)
    assert flooded.forces["Sum"][3].agrees_with(Printed(9.81 * 3**2 / 2))


def test_the_text_of_a_sheet_adds_up():
    result = es.sweep("layered", **ORDINARY, outputs=["total_horizontal", "moment"])
    es.sheet(result, "wall.pdf")
    (page,) = pypdf.PdfReader("wall.pdf").pages
    text = page.extract_text().replace("\N{MINUS SIGN}", "-")
    pressures, forces = text.split("\nPressures\n")[1].split("Horizontal forces")

    def numbers_of(name, part):
        run = re.search(rf"^{name}\s+((?:-?[\d.]+\s+)+)", part, re.MULTILINE)[1]
        return [printed(word) for word in run.split()]

    total = Printed(0)
    for name in ("1b", "2a", "2b"):
        top, foot, *_, p_top, p_foot, u_top, u_foot = numbers_of(name, pressures)
        force = HALF * (p_top + p_foot) * (foot - top)
        assert numbers_of(name, forces)[0].agrees_with(force)
        total += force + HALF * (u_top + u_foot) * (foot - top)
    assert total.doubt < 0.2
    assert total.agrees_with(Printed(result.total_horizontal.item()))
    sums = numbers_of("Sum", forces)
    assert (sums[2] + sums[5]).agrees_with(Printed(result.moment.item()))
