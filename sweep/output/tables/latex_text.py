"""A table's text as LaTeX that pdflatex can always typeset, and how wide it then is."""

import functools
import re
import unicodedata
from pathlib import Path

from .printed import DASH, MINUS, pieces_of, symbol_parts

_GREEK_NAMES = """alpha beta gamma delta varepsilon epsilon zeta eta theta vartheta iota kappa
lambda mu mu nu xi pi rho sigma varsigma tau upsilon varphi phi chi psi omega
Gamma Delta Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"""
_GREEK = dict(zip("αβγδεϵζηθϑικλμµνξπρσςτυφϕχψωΓΔ∆ΘΛΞΠΣΥΦΨΩ", _GREEK_NAMES.split(), strict=True))
_SIGNS = {
    "≤": "leq",
    "≥": "geq",
    "≈": "approx",
    "≠": "neq",
    "∞": "infty",
    "√": "surd",
    "±": "pm",
    "×": "times",
}
_ESCAPES = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "|": r"\textbar{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "[": "{[}",
    "*": "{*}",
    "`": "{`}",
    "\xa0": " ",
    "°": r"\ensuremath{^\circ}",
    DASH: r"\textendash{}",
    "−": r"\ensuremath{-}",
    "′": r"\ensuremath{'}",
    "″": r"\ensuremath{''}",
    **{letter: rf"\ensuremath{{\{name}}}" for letter, name in (_GREEK | _SIGNS).items()},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
    **{sign: rf"\textsubscript{{{n}}}" for n, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{sign: rf"\textsuperscript{{{n}}}" for n, sign in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    # LaTeX's default font encoding knows these, but has no place for them.
    **{x: rf"{{\fontencoding{{T1}}\selectfont {x}}}" for x in "ÐðÞþĐđŊŋĄąĘęĮįŲųǪǫ«»‹›„‚"},
}
# A letter as it is, where the engine or the preamble can set it, and otherwise its code.
LETTER_MACRO = (
    r"\providecommand{\userletter}[2]{\ifdefined\Umathcode#1\else\ifdefined\CJKfamily#1\else"
    r"\ifcsname u8:\detokenize{#1}\endcsname#1"
    r"\else{\fontsize{5}{6}\selectfont[#2]}\allowbreak\fi\fi\fi}"
)
# pdflatex sets every letter up to the end of the Latin blocks.
LAST_LATIN = 0x24F
_GREEK_BY_NAME = {f"\\{name}": letter for letter, name in _GREEK.items()}

# The width of an em, in points. Computer Modern at 8 points is wider than that at 10, scaled.
EM = 8.5
# These are in ems: a letter that the metrics lack, and one that is printed as its code.
_UNKNOWN_WIDTH = 1.0
_CODE_WIDTH = 3.3
_SUBSCRIPT_SIZE = 0.87
# Room for the slant of a letter in mathematics, and for the space after a subscript.
_SLANT = 0.12
# The letters that the metrics know by a name, or that are set in the width of another.
_GLYPHS = {DASH: "endash", "\xa0": "space", "°": "zero", "_": "zero", MINUS: "plus"}
_GLYPHS |= dict.fromkeys("<>±×", "plus") | dict.fromkeys("\\{}", "zero")


def escaped(text: str, room: float | None = None) -> str:
    """A printed table's text as LaTeX. A word wider than ``room`` points may break anywhere."""
    pieces = []
    for piece, is_symbol in pieces_of(unicodedata.normalize("NFC", text)):
        if is_symbol:
            pieces.append(_mathematics(piece))
        else:
            pieces.append(" ".join(_escaped_word(word, room) for word in piece.split(" ")))
    # Two hyphens would join in a dash.
    return re.sub("-(?=-)", "-{}", "".join(pieces))


def _escaped_word(word: str, room: float | None) -> str:
    is_too_wide = room is not None and measure(word) > room
    return (r"\allowbreak{}" if is_too_wide else "").join(map(_escaped_letter, word))


def _escaped_letter(letter: str) -> str:
    if letter in _ESCAPES:
        return _ESCAPES[letter]
    if ord(letter) < 0x100:
        return letter
    return rf"\userletter{{{letter}}}{{U+{ord(letter):04X}}}"


def _symbol_parts(symbol: str) -> list[tuple[str, bool]]:
    """As `symbol_parts`, for a symbol that may spell its Greek letters as LaTeX does."""
    letters = re.sub(r"\\[a-zA-Z]+", lambda found: _GREEK_BY_NAME.get(found[0], found[0]), symbol)
    return symbol_parts(letters)


def _mathematics(symbol: str) -> str:
    """A symbol such as 'k_h' as mathematics, with an upright subscript."""
    source = ""
    for piece, is_subscript in _symbol_parts(symbol):
        if is_subscript:
            source += rf"_\mathrm{{{piece}}}"
        else:
            source += "".join(map(_mathematical_letter, piece))
            # Two subscripts may not meet.
            if not piece and source:
                source += "{}"
    return f"${source.removesuffix('{}')}$" if source.strip("{}") else ""


def _mathematical_letter(letter: str) -> str:
    if letter in _GREEK:
        return f"\\{_GREEK[letter]} "
    if letter.isascii() and (letter.isalnum() or letter in "/,'"):
        return letter
    return rf"\mbox{{{_escaped_letter(letter)}}}"


@functools.lru_cache(maxsize=50_000)
def measure(text: str) -> float:
    """The width of a text in points, in LaTeX's own fonts at the size of a table's cells."""
    ems = 0.0
    for piece, is_symbol in pieces_of(text):
        if not is_symbol:
            ems += sum(map(_letter_width, piece))
            continue
        for part, is_subscript in _symbol_parts(piece):
            if is_subscript:
                ems += _SUBSCRIPT_SIZE * sum(map(_letter_width, part)) + _SLANT
            else:
                ems += sum(_letter_width(letter, "cmmi10") + _SLANT for letter in part)
    return EM * ems


@functools.cache
def _letter_width(letter: str, font: str = "cmr10") -> float:
    """The width of a letter in ems. That of one which is not in the font errs on the wide side."""
    base = unicodedata.normalize("NFD", letter)[0]
    if letter in _GLYPHS:
        return _metrics("cmr10")[_GLYPHS[letter]]
    if letter in _GREEK:
        return _metrics("cmmi10").get(_GREEK[letter].removeprefix("var"), _UNKNOWN_WIDTH) + _SLANT
    if base.isascii():
        return _metrics(font if base.isalpha() else "cmr10").get(base, _UNKNOWN_WIDTH)
    if letter in _ESCAPES or ord(letter) < 0x100 or letter in "—‘’“”…":
        return _UNKNOWN_WIDTH
    return _CODE_WIDTH


@functools.cache
def _metrics(font: str) -> dict[str, float]:
    """A Computer Modern font's widths in ems, by letter and by name. Matplotlib has its metrics."""
    import matplotlib

    metrics = Path(matplotlib.get_data_path(), "fonts", "afm", f"{font}.afm").read_text("latin-1")
    widths = {}
    for code, width, name in re.findall(r"^C (-?\d+) ; WX ([\d.]+) ; N (\S+)", metrics, re.M):
        widths[name] = float(width) / 1000
        if ord(" ") <= int(code) <= ord("~"):
            widths[chr(int(code))] = widths[name]
    return widths
