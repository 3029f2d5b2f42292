"""Columns that can neither be read nor be ignored, and the one message that lists them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

from rapidfuzz.distance import OSA

from ..schema.quantities import PARAMETERS
from ..schema.spelling import HINTS, nearest_name, normalised_name, parameter_named
from ..util.messages import InputError
from .cells import inline_table, quoted
from .sources import LABEL
from .table import InputTable
from .titles import is_laboratory, parameter_in, plain_words, split_title

# What a title resembles if it is a garbled letter, which may have been any symbol.
ANY_PARAMETER = ""
# Short titles that are a slip away from a parameter, but that nobody means as one.
_PLAIN_LABELS = ("no", "no.", "nr", "id", "bh", "n", "#", "x", "y", "z", "case", "site", "state")
# With one of these words, a column counts or names something.
_COUNTING = re.compile(r"\b(no|nr|id|number|case|combination|class|ref|content)\b|编号|工况|含水")


class Subject(NamedTuple):
    """What a column reads like, and the parameter that it most likely is, if any."""

    name: str
    guess: str = ""


_WATER = "water"
_SHAKING = "an acceleration"
_LOAD = "a load"
_GEOMETRY = "the wall's geometry"
# The first that a title's words match. Base widths and lengths bear on no earth pressure.
_SUBJECTS = (
    (r"\b(pore|ru|uplift|hydrostatic)\b|孔隙水|水压", Subject(_WATER)),
    (
        r"water|\b(gwt|gwl|gw|wl|wtl|swl|[hzd] ?w|phreatic|piezo\w*|head|flood|tide)\b"
        "|地下水|水位|水深",
        Subject(_WATER, "water_depth"),
    ),
    (r"\b(sds|sd1|sms|sm1|ss|s1|sa|s ds|pgv|spectral|magnitude)\b|烈度", Subject(_SHAKING)),
    (r"\bvertical (seis|acc)|\b(av|a v)\b|竖向.*(地震|加速度)", Subject(_SHAKING, "kv")),
    (
        r"accel|seism|quake|\b(pga\w*|[ka] ?max|a ?[ghs]|agr|eq|kae?h)\b|地震|加速度",
        Subject(_SHAKING, "kh"),
    ),
    (r"\bline\b.*load|线荷载", Subject(_LOAD, "line_load")),
    (r"\b(strip|footing)\b.*(load|pressure)", Subject(_LOAD, "strip_load")),
    (r"\b(point|wheel|axle|concentrated)\b.*load|集中", Subject(_LOAD, "point_load")),
    (r"set ?back", Subject(_LOAD)),
    (r"load|surch|traffic|crane|imposed|\b(udl|ll|dl|ls|sur|q ?\w)\b|载", Subject(_LOAD, "q")),
    (r"berm|bench(?! ?mark)|平台", Subject(_GEOMETRY, "bench")),
    (r"batter|\b(rake|lean|tilt)\b|wall (incl|angle)|墙背|倾角", Subject(_GEOMETRY, "batter")),
    (r"slope|gradient|inclin|(ground|fill|back) (grade|angle)|坡", Subject(_GEOMETRY, "slope")),
    (
        r"height|\b(ht|hgt|hgth|hight|heigth|h ?[0-9a-z]?)\b|(excavation|cut|dig|pit) depth"
        r"|depth of (exc|cut)|高度|墙高|开挖深|基坑深",
        Subject(_GEOMETRY, "H"),
    ),
    (r"embed|\bangle$", Subject(_GEOMETRY)),
)
_BY_UNIT = {"g": Subject(_SHAKING, "kh"), "m/s2": Subject(_SHAKING, "kh")}


def subject_of(title: str) -> Subject | None:
    """What a title reads like, if a load, an acceleration, water or the wall's geometry."""
    stem, unit = split_title(title)
    text = plain_words(stem)
    if _COUNTING.search(text) or re.search("friction|摩擦|dilat", text):
        return None
    for pattern, subject in _SUBJECTS:
        if re.search(pattern, text):
            return subject
    return _BY_UNIT.get(unit)


def resembled_parameter(title: str, taken: Collection[str], is_numeric: bool) -> str | None:
    """The ``taken`` parameter that a title may be a slip for, or `ANY_PARAMETER`, or None.

    Over a column of numbers, a looser likeness is enough.
    """
    stem = split_title(title).stem
    typed = normalised_name(stem)
    # Without a unit, a permeability's symbol may as well be a seismic coefficient's.
    may_be_kh = "kh" in taken and normalised_name(title) == "k"
    if typed in _PLAIN_LABELS or (is_laboratory(title) and not may_be_kh):
        return None
    if is_numeric:
        if name := _parameter_within(stem, taken):
            return name
        # A Greek letter saved in the wrong code page comes back as one or two odd characters.
        if re.fullmatch(r"[^\u4e00-\u9fff]|[^\x00-\x7f\u4e00-\u9fff]{2,3}|\?+", typed):
            return ANY_PARAMETER
    close = [name for name in taken if _is_slip(typed, name, is_numeric)]
    if is_numeric:
        close += [x for x in taken if len(x) > 1 and typed.startswith(normalised_name(x))]
        close += [x for hint, x in HINTS.items() if x in taken and _is_misspelt(typed, hint)]
    return nearest_name(stem, close) if close else None


def _parameter_within(stem: str, taken: Collection[str]) -> str | None:
    """The parameter that some of a title's words name, as in "design kh"."""
    words = re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", unicodedata.normalize("NFKC", stem))
    for word in (stem, *words):
        name = parameter_named(word) or HINTS.get(normalised_name(word))
        if name and name in taken and (word == stem or len(name) > 1 or word == words[0]):
            return name
    typed = normalised_name(stem)
    for hint, name in HINTS.items():
        if name in taken and (" " in stem or not hint.isascii()) and _is_within(hint, typed):
            return name
    return None


def _is_within(hint: str, typed: str) -> bool:
    """Whether the title holds a hint that is too long to be there by chance."""
    shortest = 8 if hint.isascii() else 2
    return len(hint) >= shortest and hint in typed and "layer" not in hint


def _is_misspelt(typed: str, hint: str) -> bool:
    """Whether the title is within two letters of a long hint."""
    return len(hint) >= 8 and OSA.distance(typed, hint) <= 2 and "layer" not in hint


def _is_slip(typed: str, name: str, is_numeric: bool) -> bool:
    """Whether the title is within one letter of a name, or two of a long name."""
    parameter = PARAMETERS.get(name)
    if not is_numeric and parameter and parameter.is_number and len(name) == 1:
        return False
    # X1 is one letter from c_1, and no slip for it.
    is_numbered = parameter is not None and bool(parameter.layer)
    if (len(name) == 1 or is_numbered) and typed[:1] != normalised_name(name)[:1]:
        return False
    is_long = len(name) > (4 if is_numeric else 5)
    return OSA.distance(typed, normalised_name(name)) <= (2 if is_long else 1)


def may_load_the_wall(title: str) -> bool:
    """Whether a column reads like a load, water or the like, which it is unsafe to leave out."""
    name = parameter_in(title).name
    return name is not None or subject_of(title) is not None


class _Finding(NamedTuple):
    """What is doubtful about a column, and what we offer for it in ``columns``, if anything."""

    problem: str
    offer: str | None


class DoubtfulColumns:
    """Gathers a table's doubtful columns, so that its user can correct them all at once.

    The line that we offer is pasted unread, so it holds only what we are sure of.
    """

    def __init__(self, table: InputTable) -> None:
        self._table = table
        self._findings: dict[int, _Finding] = {}

    def ask(self, column: int, question: str) -> None:
        """Record a column's problem, which only the user can settle. It stays out of the line."""
        self._findings[column] = _Finding(question, None)

    def add(self, column: int, problem: str, guess: str = LABEL) -> None:
        """Record a column's problem, and what it surely is. If that is not sure, use `ask`.

        A column that may load the wall is never offered as a label.
        """
        if guess == LABEL and may_load_the_wall(self._table.header[column]):
            self.ask(column, problem)
        else:
            self._findings[column] = _Finding(problem, guess)

    def _offers(self) -> dict[int, str]:
        """What we offer, by column. Of two columns for one name, we are sure of neither."""
        offers = {i: x.offer for i, x in sorted(self._findings.items()) if x.offer is not None}
        names = Counter(split_title(offer).stem for offer in offers.values())
        return {i: x for i, x in offers.items() if x == LABEL or names[split_title(x).stem] == 1}

    def has_offers(self) -> bool:
        """Whether the error has a line to paste."""
        return bool(self._offers())

    def refuse_any(self) -> None:
        """Raise one error with every problem, and a line to paste for those that we are sure of."""
        if not self._findings:
            return
        table = self._table
        lines = [str(table.error_at(i, x.problem)) for i, x in sorted(self._findings.items())]
        offers = self._offers()
        asked = [table.key(column) for column in sorted(self._findings) if column not in offers]
        if asked:
            lines.append(
                f"Only you can say what is in {', '.join(map(quoted, asked))}. Correct the file, "
                f"or give each an entry in columns {where_options_go(table)}: a name, with any "
                f'unit in brackets, or "{LABEL}" to leave it out of the computation.'
            )
        if offers:
            which = "For the rest, check" if asked else "Check"
            lines.append(f"{which} this line, and paste it {where_options_go(table)}:")
            lines.append(columns_line(table, offers))
        raise InputError("\n".join(lines))


def where_options_go(table: InputTable) -> str:
    """The place in a study of a table's options, as in "under [cases], beside file = 'a.csv'"."""
    # A result keeps its warnings, and must not tell of the folders of whoever ran it.
    path = f".../{table.name}" if Path(table.file).is_absolute() else table.file
    beside = f", beside file = {quoted(path, 300)}" if table.file else ""
    return f"under [{table.study_key}]{beside}"


def columns_line(table: InputTable, entries: Mapping[int, str]) -> str:
    """The option ``columns`` in TOML, with the user's own entries and then these."""
    mapping = {table.key(column): name for column, name in {**table.mapped, **entries}.items()}
    return f"columns = {inline_table(mapping)}"
