"""A column's title: its unit, and the parameter that its words name beyond doubt."""

import functools
import re
import unicodedata
from typing import NamedTuple

from ..schema.quantities import PARAMETERS
from ..schema.spelling import normalised_name, parameter_named
from ..schema.units import DASHES, conversion_factor, is_unit, normalised_unit, si_unit_of


class Title(NamedTuple):
    """A title without its unit, and that unit or ""."""

    stem: str
    unit: str


class Meaning(NamedTuple):
    """What a title names, if anything, and its unit or ""."""

    name: str | None
    unit: str


class Wording(NamedTuple):
    """The titles that name one parameter in words."""

    # Separated by semicolons. A title has all the words of one of them, in any order.
    terms: str
    # The words that a title may have as well, besides the parameter's symbols.
    extras: str = ""
    # Whole titles, separated by spaces.
    chinese: str = ""


_SOIL = "soil backfill fill retained"
_OF_COEFFICIENT = "earth pressure lateral horizontal given"
# Words that any title may have.
_ANYWHERE = {"of", "the", "design", "value"}
_WORDINGS = {
    "phi": Wording(
        "friction angle; angle shearing resistance; angle shear resistance",
        f"{_SOIL} internal effective drained peak characteristic",
        "内摩擦角 摩擦角 有效内摩擦角 內摩擦角",
    ),
    "c": Wording(
        "cohesion", f"{_SOIL} effective intercept", "黏聚力 粘聚力 内聚力 凝聚力 有效黏聚力"
    ),
    "gamma": Wording(
        "unit weight; unit wt; unitweight; weight density; specific weight",
        f"{_SOIL} bulk total moist wet natural",
        "重度 容重 天然重度 天然容重 单位重",
    ),
    "gamma_sat": Wording(
        "saturated unit weight; sat unit weight; saturated unit wt; sat unit wt",
        _SOIL,
        "饱和重度 饱和容重",
    ),
    "gamma_water": Wording("water unit weight", "", "水的重度 水重度"),
    "H": Wording(
        "height; wall ht",
        "wall retained retaining total",
        "墙高 高度 墙身高度 墙体高度 挡墙高度 挡土墙高度 挡土墙高 挡墙高 挡土高度 墙高度 牆高",
    ),
    "q": Wording(
        "surcharge; live load; traffic load; uniform load; surface load; udl",
        "uniform live traffic load pressure surface loading",
        "超载 地面超载 均布荷载 均布超载 地面荷载 附加荷载 活荷载 堆载 地面堆载 坡顶荷载 墙顶荷载",
    ),
    "delta": Wording(
        "wall friction; interface friction",
        f"{_SOIL} angle wall",
        "墙摩擦角 墙背摩擦角 墙土摩擦角 外摩擦角 墙背与填土摩擦角 墙背与填土间摩擦角",
    ),
    "delta_ratio": Wording("wall friction ratio; interface friction ratio"),
    "adhesion": Wording("adhesion", "wall soil", "墙背黏着力 墙背粘着力"),
    "batter": Wording("batter", "wall angle back", "墙背倾角 墙背倾斜角"),
    "slope": Wording(
        "slope; backslope; backfill inclination; ground inclination; backfill angle",
        f"{_SOIL} back ground surface angle",
        "坡角 坡度 填土面倾角 填土倾角 地面倾角 地面坡角 地面坡度 填土面坡角 填土表面倾角",
    ),
    "kh": Wording(
        "horizontal seismic coefficient; horizontal acceleration coefficient",
        "seismic",
        "水平地震系数 水平向地震系数 水平地震加速度系数",
    ),
    "kv": Wording(
        "vertical seismic coefficient; vertical acceleration coefficient",
        "seismic",
        "竖向地震系数 垂直地震系数 竖向地震加速度系数",
    ),
    "water_depth": Wording(
        "water depth; groundwater depth; gwt depth; gw depth",
        "table to ground",
        "地下水埋深 地下水位埋深 水位埋深 地下水位深度",
    ),
    "nu": Wording("poisson ratio; poissons ratio", _SOIL, "泊松比"),
    "OCR": Wording("overconsolidation ratio; over consolidation ratio", "", "超固结比"),
    "K0": Wording("at rest coefficient", "earth pressure", "静止土压力系数"),
    "Ka": Wording("active coefficient", _OF_COEFFICIENT, "主动土压力系数"),
    "Kp": Wording("passive coefficient", _OF_COEFFICIENT, "被动土压力系数"),
    "line_load": Wording("line load", "surcharge", "线荷载"),
    "strip_load": Wording("strip load", "surcharge pressure", "条形荷载"),
    "point_load": Wording("point load", "", "集中荷载"),
}
# With a unit that is a mass or a weight over a volume.
_DENSITIES = {
    "gamma": Wording("density", f"{_SOIL} bulk total moist wet natural", "密度 天然密度"),
    "gamma_sat": Wording("saturated density; sat density", _SOIL, "饱和密度"),
}
# Symbols that mean a parameter only beside its words, as in "Backfill slope i".
_OTHER_SYMBOLS = {"slope": ("α", "i"), "batter": ("θ", "ω", "β"), "q": ("p", "s")}
_CHINESE = r"[\u3400-\u9fff]+"
_CHINESE_EXTRAS = re.compile("^(墙后)?(回填土|填土|填料|土体|土)?的?|(标准值|设计值)$")
_SHORT_FORMS = {
    "coeff": "coefficient",
    "coef": "coefficient",
    "horiz": "horizontal",
    "vert": "vertical",
    "ang": "angle",
}
# With one of these, or with a prime, a unit weight is the submerged one.
_SUBMERGED = {"submerged", "subm", "sub", "buoyant", "effective", "eff"}
_SUBMERGED_CHINESE = re.compile("有效(?=重度|容重)|浮(?=重度|容重)")
_PRIME = re.compile("['’′´ʹ]|(?<![A-Za-z])prime$")
# In this case a symbol is another quantity: a base width, and a movement.
_OTHER_QUANTITIES = ("B", "Δ")
# In this case it is as often another quantity as ours.
_RIVALS = {"Q": "a line or a point load", "M": "a moment", "r": "a radius", "k0": "a permeability"}
# The symbols of laboratory and field tests, without case or underscores, by the kind of unit that
# they may have. In another they are something else: "LL (kPa)" is a live load, and "WL (m)" water.
_LABORATORY_SYMBOLS = {
    "": (
        "e0 eo emax emin n w w0 wn wc mc wl wp ws ll pl pi ip il li ic gs sg sr dr id rd cc cs cr "
        "ce cv ch cα cz mv av a12 vs vp nu ν k kx ky kz ksat rf bq st spt nspt sptn n60 n160 n1 "
        "n30 cbr rqd tcr scr ph oc loi omc"
    ),
    "kPa": "e es e50 eoed eur eu em ed g g0 go gmax qu ucs qc qt fs u2 pc σp σc pop",
    "kN/m3": "mdd γd gammad ρd ρs",
    "m": "d10 d30 d50 d60 d90",
    "degree": "ψ psi",
}
_LABORATORY_WORDS = re.compile(
    r"void ratio|porosity|(water|moisture|fines|clay|organic) content|moisture|liquid limit"
    r"|plastic|liquidity|specific gravity|degree of saturation|relative density|compression index"
    r"|swelling index|consolidation coefficient|coefficient of (consolidation|uniformity|curvature)"
    r"|permeability|conductivity|modulus|unconfined|\bspt\b|blow|cone resistance|sensitivity"
    r"|poisson|dilat[ia]|preconsolidation|wave velocity"
    r"|孔隙比|含水[率量]|液限|塑限|[塑液]性指数|压缩(系数|指数)|模量|渗透系数|比重|饱和度|标贯|泊松比"
)


def split_title(title: str) -> Title:
    """A title's stem and unit, from forms like 'phi (°)', 'c [kPa]', 'H_m' or 'depth/m'."""
    title = " ".join(unicodedata.normalize("NFKC", title).split()).rstrip(" *†:")
    if bracketed := re.fullmatch(r"(.+?)\s*/?[(\[【]([^()\[\]]*)[)\]】]", title):
        return Title(bracketed[1], bracketed[2].strip())
    for gap in re.finditer(r"(?<=.)(?:[\s_,/]+(?:in\s+)?|(?=[°%]))", title):
        unit = title[gap.end() :]
        # A subscript t is no tonne, and a prime is no foot.
        if is_unit(unit) and unit not in ("t", "'", '"'):
            return Title(title[: gap.start()], unit)
    return Title(title, "")


def with_unit(title: str, unit: str) -> str:
    """A title joined to its cell of a row of units. Two different units make one that we refuse."""
    stem, title_unit = split_title(title)
    if title_unit and not is_unit(title_unit) and not parameter_in(title).unit:
        # The brackets hold a symbol, as in "Height (H)".
        stem = title
        title_unit = ""
    if not unit or (title_unit and normalised_unit(unit) in (normalised_unit(title_unit), *DASHES)):
        return title
    stated = [x for x in (title_unit, unit.strip("()[]")) if x]
    return f"{stem} ({' or '.join(stated)})"


def words_of(title: str) -> list[str]:
    """A title's words, in lower case. A run of Chinese is one word."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", title))
    spaced = re.sub(f"({_CHINESE})", r" \1 ", re.sub("['’′]", "", spaced))
    return [_SHORT_FORMS.get(word, word) for word in re.findall(r"[^\W_]+", spaced.casefold())]


def plain_words(title: str) -> str:
    """A title's words with one space between them, for a pattern to match."""
    return " ".join(words_of(title))


def is_laboratory(title: str) -> bool:
    """Whether a title is that of an ordinary test result, such as e0 or Cc, and so of a label.

    Ask this only of a column that is not exactly a parameter of the study, as nu may be.
    """
    stem, unit = split_title(title)
    symbol = re.sub(r"[(),.']", "", normalised_name(stem))
    words = plain_words(stem)
    if normalised_unit(unit) in ("g", "%g", "m/s2") or re.search("load|surcharge", words):
        return False
    measures = si_unit_of(unit)
    for kind, symbols in _LABORATORY_SYMBOLS.items():
        if symbol in symbols.split():
            return measures in ("", "1", kind)
    return bool(_LABORATORY_WORDS.search(words))


def is_primed(text: str) -> bool:
    """Whether a title has a prime, as in "phi'"."""
    return bool(_PRIME.search(text))


def symbol_in(title: str) -> str | None:
    """The parameter that a title gives by its own name."""
    return _spelt(title, "") or _spelt(*split_title(title))


def _spelt(symbol: str, unit: str) -> str | None:
    """The parameter with this name or symbol, unless its case makes it another quantity."""
    name = parameter_named(symbol)
    if name is None or symbol.strip() in _OTHER_QUANTITIES:
        return None
    if symbol in _RIVALS and unit and not conversion_factor(unit, PARAMETERS[name].units):
        return None
    return name


def is_other_by_case(title: str) -> bool:
    """Whether a title is a symbol such as B, which differs from one of ours only by its case."""
    return split_title(title).stem in _OTHER_QUANTITIES


def rival_by_case(title: str) -> str:
    """What else a symbol such as Q may be, if only its case differs from ours. Otherwise ""."""
    stem, unit = split_title(title)
    return "" if unit else _RIVALS.get(stem.replace("_", ""), "")


@functools.lru_cache(maxsize=4096)
def parameter_in(title: str) -> Meaning:
    """The parameter that a title names, by symbol or in words, and the title's unit.

    Each word must be known to be harmless, so "Foundation cohesion" names nothing.
    """
    if name := _spelt(title, ""):
        return Meaning(name, "")
    stem, unit = split_title(title)
    # What is in the brackets may be a symbol, or the words for one.
    if unit and not is_unit(unit) and (name := _named(title, "")):
        return Meaning(name, "")
    return Meaning(_spelt(stem, unit) or _named(stem, unit), unit)


def _named(text: str, unit: str) -> str | None:
    """The parameter that this text names in words, with regard to a prime on a unit weight."""
    unmarked = _SUBMERGED_CHINESE.sub("", _PRIME.sub("", text))
    words = words_of(unmarked)
    if unmarked != text or _SUBMERGED.intersection(words):
        rest = " ".join(word for word in words if word not in _SUBMERGED)
        weight = parameter_named(rest) or _named_in_words(rest, unit) or ""
        if re.fullmatch(r"gamma(_\d+)?", weight):
            return parameter_named(weight.replace("gamma", "gamma_sub"))
        if weight in ("gamma_sat", "gamma_water"):
            return None
    return _named_in_words(text, unit)


def _named_in_words(text: str, unit: str) -> str | None:
    """The parameter that this text names in words, if any."""
    words = frozenset(words_of(text)) - _ANYWHERE
    wordings = list(_WORDINGS.items())
    if unit and conversion_factor(unit, "kN/m3"):
        wordings += _DENSITIES.items()
    for name, wording in wordings:
        if _fits(words - _symbols(name), wording):
            return name
    return _long_names().get(words)


def _fits(words: frozenset[str], wording: Wording) -> bool:
    """Whether a title's words fit a wording. A title in both languages must fit in both."""
    chinese = {word for word in words if re.match(_CHINESE, word)}
    known = wording.chinese.split()
    if not all(word in known or _CHINESE_EXTRAS.sub("", word) in known for word in chinese):
        return False
    latin = words - chinese
    if not latin:
        return bool(chinese)
    terms = [set(term.split()) for term in wording.terms.split(";")]
    extras = set(wording.extras.split())
    return any(term <= latin <= term | extras for term in terms)


def harmless_words(name: str) -> frozenset[str]:
    """The words that are known not to change this parameter's meaning."""
    wording = _WORDINGS.get(name, Wording(PARAMETERS[name].long_name))
    return frozenset(words_of(" ".join(wording)))


@functools.cache
def _symbols(name: str) -> frozenset[str]:
    """The symbols that may stand beside a parameter's words in a title."""
    parameter = PARAMETERS[name]
    greek = (hint for hint in parameter.hints if hint in ("alpha", "α", "beta", "β"))
    spellings = (name, parameter.symbol, *parameter.aliases, *greek, *_OTHER_SYMBOLS.get(name, ()))
    symbols = {word for text in spellings for word in (normalised_name(text), *words_of(text))}
    wording = _WORDINGS[name]
    return frozenset(symbols - set(words_of(wording.terms)))


@functools.cache
def _long_names() -> dict[frozenset[str], str]:
    """The parameters that have no wording, by the words of their long names."""
    numbers = (p for p in PARAMETERS.values() if p.is_number and p.name not in _WORDINGS)
    return {frozenset(words_of(p.long_name)) - _ANYWHERE: p.name for p in numbers}
