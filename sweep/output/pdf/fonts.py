"""The charts' fonts for reportlab, and text as the markup of a Paragraph."""

import functools
import itertools
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from xml.sax.saxutils import escape

import matplotlib
from matplotlib import font_manager
from matplotlib.mathtext import get_unicode_index
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFError, TTFont

from ..fonts import families_for, foreign_letters
from ..wording import one_line

REGULAR = "DejaVuSans"
BOLD = "DejaVuSans-Bold"
ITALIC = "DejaVuSans-Oblique"
BOLD_ITALIC = "DejaVuSans-BoldOblique"
# The size of a subscript, and how far it is lowered, as parts of the size of its text.
SUBSCRIPT_SIZE = 0.75
SUBSCRIPT_DROP = 0.2
_SUBSCRIPT = re.compile(r"_([a-zA-Z0-9,]+)")
_MOST_NAMED = 8


def _register_own_fonts() -> None:
    """Register DejaVu Sans, which comes with Matplotlib."""
    folder = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
    for name in (REGULAR, BOLD, ITALIC, BOLD_ITALIC):
        pdfmetrics.registerFont(TTFont(name, str(folder / f"{name}.ttf")))
    pdfmetrics.registerFontFamily(REGULAR, REGULAR, BOLD, ITALIC, BOLD_ITALIC)


_register_own_fonts()


def runs(text: str, font: str = REGULAR) -> list[tuple[str, str]]:
    """One line of text in pieces, each with the name of a font that has its letters.

    A letter that no installed font has gets a warning, and stays in ``font``.
    """
    text = one_line(text)
    foreign = foreign_letters(text)
    if not foreign:
        return [(text, font)]
    others = _fonts_for(frozenset(foreign))
    pieces = itertools.groupby(text, lambda letter: others.get(letter, font))
    return [("".join(letters), name) for name, letters in pieces]


def markup(text: str) -> str:
    """A user's text for a Paragraph: escaped, and with a font for letters such as Chinese."""
    return "".join(
        escape(piece) if font == REGULAR else f'<font name="{font}">{escape(piece)}</font>'
        for piece, font in runs(text)
    )


def text_width(text: str, size: float, font: str = REGULAR) -> float:
    """The width of plain text, in points."""
    return sum(pdfmetrics.stringWidth(piece, name, size) for piece, name in runs(text, font))


def symbol_parts(symbol: str) -> list[tuple[str, bool]]:
    r"""A symbol such as 'k_h' or '\delta/\phi' in pieces, each with whether it is a subscript."""
    letters = re.sub(r"\\[a-zA-Z]+", lambda found: chr(get_unicode_index(found[0])), symbol)
    pieces = _SUBSCRIPT.split(letters)
    return [(piece, index % 2 == 1) for index, piece in enumerate(pieces) if piece]


def symbol_markup(symbol: str, size: float = 9) -> str:
    """A symbol for a Paragraph of this size. As in a chart, it slants and its subscript not."""
    subscript = f'<sub size="{SUBSCRIPT_SIZE * size:g}" rise="{SUBSCRIPT_DROP * size:g}">'
    return "".join(
        f"{subscript}{markup(piece)}</sub>" if is_subscript else f"<i>{markup(piece)}</i>"
        for piece, is_subscript in symbol_parts(symbol)
    )


def symbol_width(symbol: str, size: float, font: str = REGULAR) -> float:
    """The width of a symbol as `symbol_markup` sets it, in points."""
    return sum(
        text_width(piece, SUBSCRIPT_SIZE * size if is_subscript else size, font)
        for piece, is_subscript in symbol_parts(symbol)
    )


def _fonts_for(letters: frozenset[str]) -> dict[str, str]:
    """The name of a registered font for each of these letters that has one."""
    found: dict[str, str] = {}
    for path in _candidates(letters):
        font = _embeddable(path)
        if font is None:
            continue
        for letter in letters:
            if ord(letter) in font.face.charToGlyph:
                found.setdefault(letter, font.fontName)
        if len(found) == len(letters):
            return found
    missing = sorted(letters - set(found))
    warnings.warn(
        f"No installed TrueType font has {' '.join(missing[:_MOST_NAMED])}, so a PDF's text shows "
        "boxes. Install one for that script: for Chinese, Japanese and Korean on Debian or "
        "Ubuntu, the package fonts-wqy-microhei.",
        stacklevel=2,
    )
    return found


def _candidates(letters: frozenset[str]) -> Iterator[str]:
    """Font files to try: those that a chart would use, and then any other."""
    with warnings.catch_warnings():
        # `_fonts_for` warns of what is missing, and names a font that reportlab can embed.
        warnings.simplefilter("ignore")
        families = families_for(letters)[1:]
    for family in families:
        yield str(font_manager.findfont(font_manager.FontProperties(family=[family])))
    if families:
        yield from sorted(x for x in font_manager.findSystemFonts() if "LastResort" not in x)


@functools.cache
def _embeddable(path: str) -> TTFont | None:
    """The font in a file, registered, or None if reportlab cannot embed it."""
    name = "Other-" + re.sub(r"\W", "", Path(path).stem)
    try:
        font = TTFont(name, path)
    except (TTFError, OSError):
        return None
    pdfmetrics.registerFont(font)
    # It stands for its own bold and italic.
    pdfmetrics.registerFontFamily(name, name, name, name, name)
    return font
