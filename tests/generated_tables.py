"""Random schedules, logs and surveys whose true values are known, with decoys and traps."""

import math
import random
from dataclasses import dataclass, field

import numpy as np
from generated_layouts import Column, Table, write_table

FOOT = 0.3048
POUND = 0.45359237 * 9.80665e-3
# By SI unit: the units that a file may use, with their sizes.
METRIC = {
    "m": {"m": 1, "mm": 1e-3, "cm": 1e-2},
    "kPa": {"kPa": 1, "kN/m2": 1, "t/m2": 9.80665},
    "kN/m3": {"kN/m3": 1, "t/m3": 9.80665},
    "deg": {"deg": 1, "°": 1, "rad": math.degrees(1)},
}
IMPERIAL = {
    "m": {"ft": FOOT},
    "kPa": {"psf": POUND / FOOT**2, "ksf": 1000 * POUND / FOOT**2},
    "kN/m3": {"pcf": POUND / FOOT**3},
    "deg": {"deg": 1},
}
LANGUAGES = ("symbols", "English", "Chinese", "Spanish", "German")
# The reader has no words of these, and may warn of them or refuse them.
FOREIGN = ("Spanish", "German")
# By role: its SI unit, and in each language its titles, separated by bars.
TITLES = {
    "H": ("m", "H", "Height|Wall height|Retained height", "墙高", "Altura", "Wandhöhe"),
    "phi": ("deg", "phi|φ|φ'|phi'", "Friction angle", "内摩擦角", "Rozamiento|φ", "Reibung|φ"),
    "gamma": ("kN/m3", "gamma|γ", "Unit weight|Bulk unit weight", "重度", "Peso específico|γ", "γ"),
    "gamma_sub": ("kN/m3", "gamma_sub|γ'", "Submerged unit weight", "浮重度", "γ'", "Wichte γ'"),
    "c": ("kPa", "c|c'", "Cohesion", "黏聚力", "Cohesión", "Kohäsion"),
    "q": ("kPa", "q", "Surcharge|Live load", "超载", "Sobrecarga", "Auflast"),
    "slope": ("deg", "slope", "Backslope|Backfill slope", "坡角", "Talud", "Geländeneigung"),
    "kh": ("", "kh|k_h", "Horizontal seismic coefficient", "水平地震系数", "kh", "kh"),
    "water_depth": ("m", "water_depth", "Depth to water", "地下水埋深", "Prof. agua", "GW-Tiefe"),
    "thickness": ("m", "thickness", "Thickness|Layer thickness", "厚度", "Espesor", "Mächtigkeit"),
    "top": ("m", "top", "Top|Depth from", "层顶深度", "Desde", "Von"),
    "bottom": ("m", "bottom", "Base|Depth to", "层底深度", "Hasta", "Bis"),
    "depth": ("m", "depth|z", "Depth", "深度", "Profundidad", "Tiefe"),
    "movement": ("m", "movement", "Deflection|Cum. displacement", "累计位移", "Despl.", "Weg"),
}  # fmt: skip
RANGES = {
    "H": (3, 9),
    "phi": (28, 38),
    "gamma": (17, 21),
    "gamma_sub": (8, 11),
    "c": (1, 5),
    "q": (6, 30),
    "slope": (5, 12),
    "kh": (0.04, 0.15),
    "water_depth": (0.5, 2.5),
    "thickness": (1.2, 2.4),
}
# Titles, units and ranges of columns that are no input.
WALL_DECOYS = (
    ("Length", "m", 20, 90),
    ("Base width", "m", 2, 5),
    ("B", "m", 2, 5),
    ("Cost", "", 1000, 9000),
    ("Foundation cohesion", "kPa", 20, 60),
    ("Foundation friction angle", "deg", 20, 27),
    ("Allowable bearing pressure", "kPa", 150, 300),
    ("Top level", "m", 10, 14),
    ("Concrete unit weight", "kN/m3", 23, 25),
)
LOG_DECOYS = (
    ("e0", "", 0.5, 0.95),
    ("Cc", "", 0.1, 0.4),
    ("SPT N", "", 5, 40),
    ("CPT", "MPa", 1, 15),
    ("qu", "kPa", 50, 200),
    ("G0", "MPa", 20, 90),
    ("Water content", "%", 12, 35),
    ("cu", "kPa", 40, 90),
)
SURVEY_DECOYS = (
    ("Allowable displacement", "mm", 40, 41),
    ("Temperature", "", 11, 14),
    ("Rate", "mm/day", 0.01, 0.2),
)
WALL_NAMES = ("RW{}", "Sta {}+00", "Bay {} (max)", "Mean Street {}", "Total Oil depot {}")


@dataclass
class Case:
    """A study of files, and the plain values that give its true result."""

    model: str
    # The keywords of `sweep` that read the files, and those of `evaluate` that read none.
    study: dict = field(default_factory=dict)
    truth: dict = field(default_factory=dict)
    # The key of the table under test, and its option ``columns`` as its author would give it.
    key: str = ""
    answer: dict = field(default_factory=dict)
    # A warning that has one of these tells the user of what was not read.
    excuses: list = field(default_factory=list)
    # Whether the file has no one right reading, so that any result is a guess.
    is_ambiguous: bool = False
    description: str = ""


class Author:
    """Makes one case, in one language and one system of units."""

    def __init__(self, model, seed):
        self.rng = random.Random(f"{model} {seed}")
        self.case = Case(model)
        self.language = self.rng.choices(LANGUAGES, (3, 4, 1, 1, 1))[0]
        self.units = self.rng.choice([METRIC, METRIC, IMPERIAL])
        self.traps = []

    def chance(self, probability):
        return self.rng.random() < probability

    def column(self, role, values, unit=None):
        """A column of about these SI values, and the SI values of what it really holds."""
        si_unit, *titles = TITLES[role]
        title = self.rng.choice(titles[LANGUAGES.index(self.language)].split("|"))
        if self.language in FOREIGN:
            self.case.excuses += [title, title.replace(" ", "_")]
        name, size = unit or self.unit(si_unit)
        cells = [round(value / size, 3 if size > 5 or not name else 1) for value in values]
        return Column(title, cells, name, role), size * np.array(cells)

    def unit(self, si_unit):
        """The name and size of a unit, most often the system's first."""
        if not si_unit:
            return "", 1
        choices = list(self.units[si_unit].items())
        return self.rng.choice([choices[0], *choices])

    def drawn(self, role, count, unit=None):
        return self.column(role, [self.rng.uniform(*RANGES[role]) for _ in range(count)], unit)

    def decoys(self, choices, count):
        columns = []
        for title, unit, low, high in self.rng.sample(choices, self.rng.choice([0, 0, 1, 1, 2])):
            cells = [round(self.rng.uniform(low, high), 2) for _ in range(count)]
            columns.append(Column(title, cells, unit))
        return columns

    def trap(self, name, probability):
        """Whether to set this trap. A case has one at most."""
        if not self.traps and self.chance(probability):
            self.traps.append(name)
        return name in self.traps

    def two_values(self, column):
        """Put two values into one cell of a column."""
        value = column.cells[-1]
        form = self.rng.choice(["{:g}/{:g}", "{:g} to {:g}", "{:g}-{:g}"])
        column.cells[-1] = form.format(value, round(1.1 * value, 2))
        self.case.is_ambiguous = True

    def finish(self, key, table, **options):
        source, answer, layout = write_table(table, key, self.rng)
        case = self.case
        case.key = key
        case.study[key] = source | options
        case.answer = answer
        case.description = ", ".join([self.language, layout, *self.traps])
        return case


def schedule(seed):
    """A table of walls."""
    author = Author("trial_wedge", seed)
    rng, case = author.rng, author.case
    count = rng.randint(2, 5)
    optional = rng.sample(["c", "q", "slope", "kh", "water_depth"], rng.randint(0, 3))
    columns = {}
    for role in ("H", "phi", "gamma", *optional):
        columns[role], case.truth[role] = author.drawn(role, count)
    names = [rng.choice(WALL_NAMES[:2] * 3 + WALL_NAMES).format(i + 1) for i in range(count)]
    if author.trap("nameless wall", 0.05):
        names[-1] = None
    _spoil_columns(author, columns)
    is_merged = author.trap("merged soil", 0.05)
    if is_merged:
        columns["phi"].cells[1] = None
        columns["phi"].merges = True
        case.truth["phi"][1] = case.truth["phi"][0]

    others = [*columns.values(), *author.decoys(WALL_DECOYS, count)]
    rng.shuffle(others)
    table = Table([Column("Wall", names), *others], may_transpose=True, needs_workbook=is_merged)
    if all(isinstance(cell, float) for cell in columns["H"].cells):
        table.summed = columns["H"]
    if "q" not in columns and author.trap("surcharge in the title block", 0.06):
        table.statement = rng.choice(["Surcharge = 20 kPa", "q: 20 kPa", "Live load 20 kN/m2"])
        case.truth["q"] = 20
        case.excuses.append(table.statement)
    if "c" not in columns and author.trap("the foundation's heading", 0.1):
        table.groups = ["", "Backfill", *[""] * (len(others) - 1), "Foundation soil"]
        table.columns.append(Column(rng.choice(["Cohesion", "c'"]), [25.0] * count, "kPa", None))
    if author.trap("decimal comma between commas", 0.06):
        table.columns.append(Column("Notes", [None] * count))
        table.is_shifted = True
    return author.finish("cases", table)


def _spoil_columns(author, columns):
    """Perhaps leave a column of a schedule open to a second reading."""
    rng, case = author.rng, author.case
    if "q" in columns and author.trap("point for thousands", 0.08):
        columns["q"].title += " (kg/m2)"
        columns["q"].unit = ""
        columns["q"].role = "q (kg/m2)"
        columns["q"].cells = [rng.choice(["1.000", "1.500", "2.000"]) for _ in case.truth["q"]]
        case.truth["q"] = 9.80665 * np.array(columns["q"].cells, float)
    if author.trap("two values", 0.06):
        author.two_values(columns[rng.choice(["H", "gamma", "phi"])])
    if "water_depth" in columns and author.trap("water level", 0.2):
        levels = [round(9 - depth, 2) for depth in case.truth["water_depth"]]
        columns["water_depth"] = Column(rng.choice(["GWL", "Water level"]), levels, "m", None)
        case.excuses += ["GWL", "Water level", "Water_level"]
    if "q" in columns and author.trap("unknown unit", 0.1):
        columns["q"].unit = "ton/m2"
        case.is_ambiguous = True
    if author.units is IMPERIAL and author.trap("height without its feet", 0.1):
        columns["H"].unit = ""
        columns["H"].role = "H (ft)"
        case.excuses += ["looks like ft", "without a unit"]


def log(seed):
    """A table of layers in one to three boreholes, with or without a table of walls."""
    author = Author("layered", seed)
    rng, case = author.rng, author.case
    counts = [rng.randint(2, 4) for _ in range(rng.choice([1, 1, 2, 3]))]
    is_submerged = author.chance(0.15)
    roles = ["phi", "gamma_sub" if is_submerged else "gamma", *rng.sample(["c"], rng.randint(0, 1))]
    columns, values = [], {}
    for role in roles:
        column, values[role] = author.drawn(role, sum(counts))
        columns.append(column)
    if author.trap("two values", 0.05):
        author.two_values(columns[1])
    places, values["thickness"], options = _layer_places(author, counts)
    soils = Column("Soil", [rng.choice(["Fill", "Sand", "Silty clay"]) for _ in range(sum(counts))])
    table = Table([soils, *places, *columns, *author.decoys(LOG_DECOYS, sum(counts))])

    order = _name_boreholes(author, table, counts)
    if len(counts) == 1:
        _rearrange_layers(author, table, places, values["thickness"], options)
    case.study["H"] = case.truth["H"] = 8
    if is_submerged:
        case.study["water_depth"] = case.truth["water_depth"] = 0
    elif author.chance(0.25):
        _add_water(author, table)
    case.truth |= _numbered(values, counts, order)
    return author.finish("strata", table, **options)


def _add_water(author, table):
    """Give every layer the depth of one water table, perhaps under a title that we do not list."""
    water, depths = author.drawn("water_depth", 1)
    water.cells *= len(table.columns[0].cells)
    if author.chance(0.4):
        water.title = author.rng.choice(["WT", "GWT", "zw", "Nappe"])
        author.case.excuses.append(water.title)
    table.columns.append(water)
    author.case.truth["water_depth"] = depths[0]


def _layer_places(author, counts):
    """The columns that say where the layers are, their true thicknesses, and the options."""
    unit = author.unit("m")
    thickness, thicknesses = author.drawn("thickness", sum(counts), unit)
    forms = ["thickness", "thickness", "depths", "bottoms", "range"]
    if len(counts) == 1:
        forms.append("levels")
    form = author.rng.choice(forms)
    bottoms = np.concatenate([x.cumsum() for x in np.split(thicknesses, np.cumsum(counts)[:-1])])
    top, _ = author.column("top", abs(bottoms - thicknesses), unit)
    bottom, _ = author.column("bottom", bottoms, unit)
    if form == "range":
        spans = [f"{a:g}-{b:g}" for a, b in zip(top.cells, bottom.cells, strict=True)]
        # A cell of text shows no unit, so this one is in the title.
        return [Column(f"Depth ({unit[0]})", spans, role=None)], thicknesses, {}
    if form == "levels":
        level = author.rng.choice([3.0, 12.5, 104.2])
        return _levels(level, thicknesses), thicknesses, {"top_level": level}
    by_form = {"thickness": [thickness], "depths": [top, bottom], "bottoms": [bottom]}
    return by_form[form], thicknesses, {}


def _levels(top_level, thicknesses):
    """The columns of the layers' top and bottom elevations, in metres."""
    levels = (top_level - np.append(0, thicknesses.cumsum())).round(6).tolist()
    return [
        Column("Top elevation", levels[:-1], "m", None),
        Column("Bottom elevation", levels[1:], "m", None),
    ]


def _name_boreholes(author, table, counts):
    """Name each layer's borehole, and perhaps add walls. Returns each wall's borehole."""
    rng = author.rng
    order = list(range(len(counts)))
    if len(counts) == 1 and author.chance(0.6):
        return order
    pattern = rng.choice(["BH{}", "B-{}", "{}"])
    names = [pattern.format(number + 1) for number in order]
    starts = np.cumsum([0, *counts[:-1]]).tolist()
    if author.trap("boreholes as headings", 0.08):
        table.headings = {start: f"Borehole {x}" for start, x in zip(starts, names, strict=True)}
        return order
    title = rng.choice(["Borehole", "Borehole", "BH", "PointID", "钻孔编号", "Sondeo"])
    cells = [name for name, count in zip(names, counts, strict=True) for _ in range(count)]
    column = Column(title, cells, role="borehole")
    if author.chance(0.3):
        column.cells = [cell if index in starts else None for index, cell in enumerate(cells)]
        column.merges = True
    table.columns.insert(0, column)
    if author.chance(0.5):
        order = [rng.choice(order) for _ in range(3)]
        holes = [names[index] for index in order]
        if author.trap("wall on an unlogged borehole", 0.15):
            holes[-1] = pattern.format(9)
            author.case.is_ambiguous = True
        author.case.study["cases"] = {"Wall": ["1", "2", "3"], title: holes, "q": [5, 10, 15]}
        author.case.truth["q"] = np.array([5, 10, 15])
    return order


def _rearrange_layers(author, table, places, thicknesses, options):
    """Perhaps list one borehole from the bottom up, or spread its first layer over two rows."""
    is_by_thickness = places[0].role == "thickness"
    if not is_by_thickness or table.headings or any(x.merges for x in table.columns):
        return
    if author.trap("bottom up", 0.15):
        table.columns += _levels(20, thicknesses)
        for column in table.columns:
            column.cells.reverse()
    elif author.trap("merged layer", 0.15):
        for column in table.columns:
            column.cells.insert(1, None)
            column.merges = True
        blows = [author.rng.randint(5, 40) for _ in table.columns[0].cells]
        table.columns.append(Column("Blows", blows))
        table.needs_workbook = True
    elif table.columns[0].title == "Soil":
        table.summed = places[0]


def _numbered(values, counts, order):
    """Four layers under each wall, as phi_1 and so on. A short log's last layer is repeated."""
    starts = np.cumsum([0, *counts[:-1]])
    numbered = {}
    for layer in range(4):
        rows = [starts[hole] + min(layer, counts[hole] - 1) for hole in order]
        numbered |= {f"{role}_{layer + 1}": array[rows] for role, array in values.items()}
    del numbered["thickness_4"]
    return numbered


def survey(seed):
    """An inclinometer's profile."""
    author = Author("micro_layer", seed)
    rng, case = author.rng, author.case
    count = rng.randint(4, 7)
    depth, depths = author.column("depth", np.linspace(0, 6.3, count))
    steps = [rng.uniform(0.002, 0.006) for _ in range(count - 1)]
    small = ("in", 0.0254) if author.units is IMPERIAL else rng.choice([("mm", 1e-3), ("cm", 1e-2)])
    movement, movements = author.column("movement", np.cumsum([0, *steps])[::-1], small)
    options = {}
    if author.trap("increments", 0.1):
        increments = np.round(-np.diff([*movement.cells, 0]), 6).tolist()
        movement = Column("Incremental displacement", increments, small[0], "incremental")
    elif author.trap("negative depths", 0.1):
        depth.cells = [-cell or 0.0 for cell in depth.cells]
    elif author.trap("levels", 0.25):
        level = rng.choice([float(depths[-1]), 8.0, 52.5])
        title = rng.choice(["Elevation", "Level", "RL", "Y"])
        depth = Column(title, (level - depths).round(6).tolist(), "m", None)
        if author.chance(0.6):
            options["top_level"] = level
    columns = [depth, movement, *author.decoys(SURVEY_DECOYS, count)]
    rng.shuffle(columns)
    if author.chance(0.3):
        for column in columns:
            column.cells.reverse()
    wall = {"phi": 30, "gamma": 19, "H": 6, "displacement_active": 0.02, "layers": 20}
    case.study |= wall
    case.truth |= wall | {"deflection": (depths, movements)}
    return author.finish("deflection", Table(columns), **options)
