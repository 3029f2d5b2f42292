"""Values that stand outside a table's columns, such as "Surcharge = 20 kPa" in its title block."""

import itertools
import math
import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from ..inputs.number_text import to_number
from ..schema.quantities import PARAMETERS
from ..schema.units import US, in_system, is_unit, si_unit_of
from ..util.messages import InputError, warn
from .cells import SkippedRow, quoted
from .doubtful_columns import subject_of
from .header import TableKind
from .titles import parameter_in, split_title

_MOST_CHECKED = 1000
_MOST_WORDS = 5
# A number that is no part of a name or a date, and the word after it, which may be its unit.
_NUMBER = re.compile(
    r"(?<![A-Za-z\d.+/#-])(?P<number>[+-]?(?:\d+(?:[.,]\d+)?|\.\d+))(?![\d+]|[-/.]\d+[-/.]\d)"
    r"(?P<rest>(?: ?(?:-|to|/|:|[HV]:) ?[\d.]+[HV]?)?),? ?(?P<unit>[^\s,;()，。]*)"
)
_LINK = re.compile(
    r"(?i)(?:[\s,=:≈~@–-]|为|取|\b(?:is|are|of|at|be|as|to|was|equals?|taken|assumed|shall|about"
    r"|approx\.?|applied|set|encountered|struck|found)\b)+$"
)
# What is said to be absent, or belongs to something else, is no value for the computation.
_NOT_MEANT = re.compile(r"(?i)\b(no|not|foundation|bearing|concrete|allowable|undrained)\b")
_PLACE = re.compile(r"(?i)level|elev|length|width|chainage|station|east|north|depth|diam|scale")
_REVISION = re.compile(r"(?i)\b(rev|revision|issue|appendix|section|zone|class)\W+\w$")
# These may speak of other walls, or of what was tried before.
_WARNED_ONLY = ("a note", "a comment")
_NOT_CHECKED = ("a total", "a summary", "the header again")


class _Stray(NamedTuple):
    """A value outside the columns."""

    # The parameter that it may be, or "" if its words are unknown.
    name: str
    # Whether it is that parameter's value beyond doubt.
    is_sure: bool
    # As it is written, with any unit.
    value: str = ""


def check_stray_values(
    skipped: Sequence[SkippedRow], titles: Collection[str], kind: TableKind, name: str
) -> None:
    """Refuse a parameter's value in the text that is left out. Warn of what only may be one."""
    if kind.in_study is None:
        return
    columns = {parameter_in(title).name for title in titles}
    distinct = {row.text: row for row in reversed(skipped) if row.kind not in _NOT_CHECKED}
    doubted = []
    for row in itertools.islice(sorted(distinct.values()), _MOST_CHECKED):
        for stray in _strays(row.text, kind):
            if stray.name in kind.in_study:
                if stray.is_sure and _differs(stray, kind.in_study):
                    warn(
                        f"{name}, {row.place} says {quoted(row.text)}, but the study gives another "
                        f"{stray.name}. The study's is used."
                    )
                continue
            if stray.is_sure and stray.name not in columns and row.kind not in _WARNED_ONLY:
                is_above = row.kind == "above the header"
                what = "a value above the header" if is_above else "the value beside the table"
                raise InputError(
                    f"{name}, {row.place}: {what} would be ignored: {quoted(row.text)}. "
                    f"Move {stray.name} to a column or to the study."
                )
            if stray.is_sure or stray.name not in columns:
                doubted.append(row)
    if doubted:
        warn(
            f"{name}, {doubted[0].place} says {quoted(doubted[0].text)}, which is not used. If it "
            "bears on the pressure, give it in a column or in the study. If not, delete it."
        )


def _differs(stray: _Stray, in_study: Collection[str]) -> bool:
    """Whether the study gives plain values for this parameter, and the stray is not among them."""
    entry = in_study.get(stray.name) if isinstance(in_study, Mapping) else None
    entries = entry if isinstance(entry, list | tuple) else [entry]
    if stray.name not in PARAMETERS or not all(isinstance(x, int | float | str) for x in entries):
        return False
    parameter = PARAMETERS[stray.name]
    if not parameter.is_number:
        return stray.value not in (str(x).lower() for x in entries)
    try:
        # The study's bare numbers may be in either system of units.
        return not any(
            math.isclose(
                to_number(stray.value, quantity), to_number(str(x), quantity), rel_tol=0.01
            )
            for quantity in (parameter, in_system(US, parameter))
            for x in entries
        )
    except InputError:
        return False


def _strays(text: str, kind: TableKind) -> Iterator[_Stray]:
    """Each value that the text gives, by the words before its number or after its unit."""
    text = unicodedata.normalize("NFKC", text)
    for title, word in re.findall(r"(\w+) ?[=:,] ?([A-Za-z_]+)", text):
        name = parameter_in(title).name
        if name in PARAMETERS and kind.knows(title):
            parameter = PARAMETERS[name]
            if word.lower() in parameter.words and word.lower() != parameter.default:
                yield _Stray(name, True, word.lower())

    start = 0
    for match in _NUMBER.finditer(text):
        unit = match["unit"].rstrip(".")
        is_form = bool(match["rest"])
        if not is_unit(unit) or unit in ("-", "o", "in", "1"):
            unit = ""
        before = text[start : match.start()]
        start = match.end() if unit else match.end("rest")
        stray = _named_before(before, unit, is_form or not match["number"].isdecimal(), kind)
        if unit and not (stray and stray.name):
            stray = _named_after(text[start:], unit, kind) or stray
        if stray is None:
            continue
        is_zero = not match["number"].strip("0.,")
        if not (is_zero and stray.name in PARAMETERS and PARAMETERS[stray.name].default == 0):
            number = match["number"].replace(",", ".") + match["rest"]
            yield stray._replace(value=f"{number} {unit}")


def _named_before(before: str, unit: str, is_measured: bool, kind: TableKind) -> _Stray | None:
    """What the words before a number make of it. A bare whole number may only count something."""
    phrase = _LINK.sub("", before)
    is_linked = bool(before[len(phrase) :].strip(" -–"))
    has_sign = bool(re.search("[=≈]", before[len(phrase) :]))
    clauses = [x.strip() for x in re.split(r"[,;:=。]|\. ", phrase) if x.strip()]
    if len(clauses) > 1 and is_unit(clauses[-1]):
        unit = unit or clauses.pop()
    if not clauses or _NOT_MEANT.search(clauses[-1]):
        return None
    words = clauses[-1].lstrip("#%*( ").split()[-_MOST_WORDS:]
    unit = unit or split_title(" ".join(words)).unit
    unit = unit if is_unit(unit) else ""
    for first in range(len(words)):
        title = " ".join(words[first:]).lstrip("(")
        if name := _parameter(title, unit, kind):
            is_stated = bool(unit) or has_sign
            # "Appendix C 3" and "Slope 2" name things.
            if len(title) == 1:
                is_pair = is_linked and len(words) == 1 and not _REVISION.search(phrase)
                is_value = has_sign or is_pair or (bool(unit) and _fits(unit, name))
                return _Stray(name, True) if is_value else None
            return _Stray(name, is_stated or is_linked or is_measured or name != "slope")
    if not (unit or (is_linked and is_measured) or has_sign):
        return None
    stray = _by_subject(" ".join(words), unit, is_linked, kind)
    # A coefficient in another language has not even a unit to tell it by.
    if stray is None and has_sign and is_measured and not unit:
        return _Stray("", False)
    return stray


def _named_after(after: str, unit: str, kind: TableKind) -> _Stray | None:
    """What the words after a number with a unit make of it, as in "20 kPa surcharge"."""
    words = re.split(r"[,;:.(=]", after)[0].split()[:_MOST_WORDS]
    for count in range(len(words), 0, -1):
        title = " ".join(words[:count])
        name = _parameter(title, unit, kind)
        if name and len(title) > 1 and _fits(unit, name):
            return _Stray(name, True)
    return _by_subject(" ".join(words[:3]), unit, False, kind) if words else None


def _parameter(title: str, unit: str, kind: TableKind) -> str:
    """The parameter that a title gives in this kind of table, or ""."""
    for text in (title, f"{title} ({unit})") if unit else (title,):
        if kind.knows(text) and (name := parameter_in(text).name):
            return name
    return ""


def _fits(unit: str, name: str) -> bool:
    """Whether the parameter may have this unit."""
    if name == "slope" and unit == "%":
        return True
    return name in PARAMETERS and si_unit_of(unit) == PARAMETERS[name].units


def _by_subject(words: str, unit: str, is_linked: bool, kind: TableKind) -> _Stray | None:
    """What a value may be whose words are no title: by what they read like, or by its unit."""
    subject = subject_of(words)
    if subject and subject.guess and (not unit or _fits(unit, subject.guess)):
        # A borehole table has no column for a surcharge, but its walls bear one.
        is_taken = kind.knows(subject.guess) or subject.guess == "q"
        is_sure = is_taken and (bool(unit) or subject.guess in ("kh", "kv"))
        # The words for a wall's geometry also describe a site.
        return _Stray(subject.guess, is_sure and subject.guess in ("q", "kh", "kv", "water_depth"))
    measures = si_unit_of(unit) if unit else ""
    if measures in ("kPa", "kN/m3", "kN/m", "degree"):
        return _Stray("", False)
    if is_linked and (measures == "m" or unit == "g") and not _PLACE.search(words):
        return _Stray("", False)
    return None
