"""What a workbook's number format makes a number show: its scale, its unit and its other text.

A format that only rounds, groups digits or colours them changes nothing here.
"""

import functools
import operator
import re
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from ..schema.units import DASHES, is_unit

_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<currency>[^\]-]*)[^\]]*\]'
    r"|\[(?P<condition>[<>=]{1,2} *[+-]?(?:\d+\.?\d*|\.\d+)(?:[Ee][+-]?\d+)?) *\]"
    r"|(?P<padding>[_*].|\[[^\]]*\])"
    r"|(?P<digits>(?i:General)|@|\.?[0#?](?:[0#?.,]|[Ee][+-]|/[\d?#]+)*)|(?P<sign>.)",
    re.DOTALL,
)
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
# Text before the digits that changes their meaning: the first side of a ratio, or a bound.
_MEANINGFUL_START = re.compile(r"1 ?[HVhv]? ?(:|in) ?|[<>≤≥~≈]=? ?")


class _Section(NamedTuple):
    """One of the parts of a format, which semicolons separate."""

    # Which numbers it is for, if it says.
    applies: Callable[[float], bool] | None
    # The text before, between and after the runs of signs that stand for digits.
    texts: list[str]
    runs: list[str]
    # The power of ten that it multiplies by: 2 for a percentage, and -3 for each scaling comma.
    power: int


def shown_number(stored: str, number_format: str) -> str:
    """A stored numeral as its format shows it, unrounded. It is "" if the format adds nothing."""
    sections = _number_sections(number_format)
    if not sections:
        return ""
    section = sections[0] if len(sections) == 1 else _section_for(float(stored), sections)
    return _shown(stored, section)


def shown_text(numeral: str, number_format: str) -> str:
    """The same for a numeral that is stored as text, which only a section with @ applies to."""
    last = _sections(number_format)[-1]
    return _shown(numeral, last) if last.runs == ["@"] else ""


@functools.lru_cache(maxsize=256)
def _number_sections(number_format: str) -> list[_Section]:
    """The sections for numbers, or none if they all show bare digits."""
    sections = _sections(number_format)[:3]
    if len(sections) > 1 and "@" in sections[-1].runs:
        sections = sections[:-1]
    adds_anything = any(x.power or "".join(x.texts).strip(" ()") for x in sections)
    return sections if adds_anything else []


@functools.lru_cache(maxsize=256)
def _sections(number_format: str) -> list[_Section]:
    """A format's sections, parsed."""
    groups: list[list[re.Match[str]]] = [[]]
    for token in _TOKEN.finditer(number_format):
        if token["sign"] == ";":
            groups.append([])
        else:
            groups[-1].append(token)
    return [_section(tokens) for tokens in groups]


def _section(tokens: list[re.Match[str]]) -> _Section:
    """The section that these tokens make."""
    applies = None
    texts = [""]
    runs = []
    power = 0
    for token in tokens:
        if token["condition"]:
            applies = _condition(token["condition"])
        elif run := token["digits"]:
            runs.append(run)
            texts.append("")
            # A comma between digits groups them. One after the digits divides by a thousand.
            power -= 3 * len(re.findall(r",(?=,*(?:\.|$))", run))
        elif not token["padding"]:
            texts[-1] += token[str(token.lastgroup)]
            if token["sign"] == "%":
                power += 2
    return _Section(applies, texts, runs, power)


def _condition(text: str) -> Callable[[float], bool]:
    """The test that a condition such as >=1000 makes."""
    limit = text.lstrip("<>=")
    compare = _COMPARISONS.get(text.removesuffix(limit), operator.eq)
    return lambda number: bool(compare(number, float(limit)))


def _section_for(number: float, sections: list[_Section]) -> _Section:
    """Which of two or three sections shows a number. By default: positive, negative and zero."""
    first, second, *rest = sections
    if first.applies is not None:
        is_first = first.applies(number)
    else:
        is_first = number > 0 or (number == 0 and not rest)
    if is_first:
        return first
    is_second = number < 0 if second.applies is None else second.applies(number)
    return second if is_second or not rest else rest[0]


def _shown(stored: str, section: _Section) -> str:
    """A numeral in one section, or "" if that adds nothing."""
    if not section.runs:
        # A dash for zero, or nothing at all, hides the number but gives it no other meaning.
        word = section.texts[0].strip()
        return "" if word in DASHES else word
    before = section.texts[0].lstrip(" (")
    after = section.texts[-1].rstrip()
    if after.count(")") > after.count("("):
        # Accountants put negative numbers in brackets.
        after = after.replace(")", "", 1).rstrip()
    number = Decimal(stored).scaleb(section.power).normalize()
    if before.strip() in (*DASHES, "−"):
        number = -abs(number)
    elif is_unit(before) and not after:
        after = f" {before.strip()}"
    if not _MEANINGFUL_START.fullmatch(before):
        before = ""
    digits = _digits(number, section)
    if before or after or digits != f"{Decimal(stored).normalize():f}":
        return f"{before}{digits}{after}"
    return ""


def _digits(number: Decimal, section: _Section) -> str:
    """A number's digits, with any text that the format sets among them, as 0"."000 does."""
    between = section.texts[-2] if len(section.runs) > 1 else ""
    # Spaces, commas and apostrophes only group the digits.
    if not between.strip(" \xa0,'") or "." in "".join(section.runs):
        return f"{number:f}"
    places = len(section.runs[-1])
    return f"{number.scaleb(-places):f}".replace(".", between)
