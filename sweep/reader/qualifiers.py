"""What a heading does to the meaning of the titles under it."""

import re
from enum import Enum, auto
from typing import NamedTuple

from ..schema.quantities import PARAMETERS
from ..schema.units import is_unit
from .headings import Heading
from .titles import harmless_words, parameter_in, plain_words, split_title, words_of

_OTHER_SOIL = re.compile(
    r"\b(foundations?|founding|base|subgrade|subsoil|bearing|footing|front|toe|(bed)?rock"
    r"|concrete|masonry|steel|stem)\b|地基|基底|基础|墙前|混凝土"
)
_OTHER_KIND = re.compile(
    r"\b(undrained|allowable|permissible|limit|levels?|elevations?|submerged|buoyant)\b"
    r"|不排水|容许|允许|标高|高程"
)
_WATER = re.compile(r"water|地下水")
_OF_SOIL = re.compile(r"(phi|c|gamma|gamma_sat|gamma_sub|nu|K0|OCR|delta|adhesion)(_\d+)?")
# Words that group columns, and say nothing of what is in them.
_HARMLESS = """
    and of the for design input inputs data value values parameter parameters property properties
    characteristic wall walls retaining retained soil soils backfill fill ground geotechnical
    material materials geometry dimension dimensions size strength shear effective drained stress
    weight weights unit units load loads loading loadings action actions surcharge seismic
    earthquake coefficient coefficients angle angles general details layer layers stratum strata
    schedule table section id name
"""
_HARMLESS_CHINESE = re.compile(
    "(墙后|回?填土|填料|土层|土体?|岩土|挡土?墙|墙体?|设计|计算|物理|力学|抗剪|强度|几何|尺寸|荷载|地震"
    "|参数|指标|性质)+"
)


class Effect(Enum):
    """What a heading makes of a column whose title names a parameter, the strongest first."""

    # It belongs to something else, such as the foundation, and so is a label.
    OTHER_THING = auto()
    # It may or may not serve as the parameter, as an undrained strength may.
    OTHER_KIND = auto()
    # It is read, with a warning, because we do not know what the heading says.
    UNKNOWN = auto()
    NONE = auto()


class Qualified(NamedTuple):
    """A column's parameter under its headings, their effect, and the heading that has it."""

    name: str
    effect: Effect
    heading: str = ""


def qualified(name: str, title: str, headings: list[Heading]) -> Qualified:
    """What becomes of a column whose title alone gives the parameter ``name``."""
    results = [Qualified(name, Effect.NONE)]
    for heading in headings:
        stem = split_title(heading.text).stem
        joint = parameter_in(f"{stem} {title}").name
        if name == "gamma" and joint == "gamma_sub":
            # "Effective" is said of strengths as well, and may reach over the weight by chance.
            is_sure = heading.is_certain and "effective" not in words_of(stem)
            if is_sure:
                return Qualified(joint, Effect.NONE, heading.text)
            results.append(Qualified(name, Effect.UNKNOWN, heading.text))
        elif joint != name:
            results.append(Qualified(name, _effect(name, heading), heading.text))
    return min(results, key=lambda result: result.effect.value)


def has_qualifier_in_brackets(title: str) -> bool:
    """Whether a title's brackets change its meaning, as in "Cohesion (foundation)"."""
    bracketed = split_title(title).unit
    return is_of_another_soil(bracketed) or bool(_OTHER_KIND.search(plain_words(bracketed)))


def is_of_another_soil(text: str) -> bool:
    """Whether a title or a heading speaks of the foundation, or of anything but the backfill."""
    return bool(_OTHER_SOIL.search(plain_words(text)))


def _effect(name: str, heading: Heading) -> Effect:
    """What one heading makes of a column whose title gives this parameter."""
    stem, unit = split_title(heading.text)
    words = plain_words(heading.text)
    is_of_soil = bool(_OF_SOIL.fullmatch(name))
    # A heading that may stop short of this column surely covers it only if both are about soil.
    # One such as "Base" may head the wall's sizes alone, but no cohesion is counted on that chance.
    names_soil = bool(re.search(r"found|soil|subgrade|strat|rock|地基", words))
    applies = heading.is_certain or name == "c" or (is_of_soil and names_soil)
    if is_of_another_soil(heading.text):
        is_shared = re.search(r"\b(backfill|retained)\b", words)
        return Effect.OTHER_THING if applies and not is_shared else Effect.UNKNOWN
    if _OTHER_KIND.search(words):
        is_unaffected = "undrained" in words and not re.match(r"phi|c\b|c_", name)
        if is_unaffected or (name.startswith("gamma_sub") and re.search("subm|buoy", words)):
            return Effect.NONE
        is_sure = heading.is_certain or (name == "c" and "undrained" in words)
        return Effect.OTHER_KIND if is_sure else Effect.UNKNOWN
    if _WATER.search(words):
        if re.search("water|gamma_s|^ru", name):
            return Effect.NONE
        is_of_water = heading.is_certain and name in ("H", "gamma")
        return Effect.OTHER_KIND if is_of_water else Effect.UNKNOWN
    if name == "H" and heading.is_certain and re.search(r"surcharge|\bloads?\b", words):
        return Effect.UNKNOWN
    if name == "gamma" and re.fullmatch(r"wall( properties| materials?)?", words):
        return Effect.UNKNOWN
    known = {*_HARMLESS.split(), *harmless_words(name)}
    if PARAMETERS[name].layer:
        known |= {str(PARAMETERS[name].layer)}
    said = words_of(stem if is_unit(unit) else heading.text)
    is_harmless = all(word in known or _HARMLESS_CHINESE.fullmatch(word) for word in said)
    return Effect.NONE if is_harmless else Effect.UNKNOWN
