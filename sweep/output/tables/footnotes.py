"""The marks of a printed table: a letter for each reason that occurs, and its footnote."""

import itertools

import numpy as np

from earthsweep.kernels import status

from ...util.arrays import Array
from ..select import NO_VALUE, NOT_APPLICABLE
from ..view import View
from ..wording import CAUTION_MEANING, one_line

# No letter that passes for a digit or an exponent, and none that Unicode cannot raise.
LETTERS = "abcdfghjkmnprstuvwxyz"
RAISED = str.maketrans(LETTERS, "ᵃᵇᶜᵈᶠᵍʰʲᵏᵐⁿᵖʳˢᵗᵘᵛʷˣʸᶻ")
# For each status: the word that opens its footnotes, and what is known without a reason.
_STATUSES = {
    status.SELF_SUPPORTING: ("Self-supporting", "The soil puts no thrust on the wall."),
    status.CAUTION: ("Caution", f"{CAUTION_MEANING.capitalize()}."),
    status.NO_SOLUTION: ("No solution", "The method has none for these inputs."),
    status.INVALID_INPUT: ("Invalid input", "The inputs do not go together."),
    status.NOT_CONVERGED: ("Not converged", "The search failed."),
    NOT_APPLICABLE: ("Not applicable", "The model does not cover this side of the wall."),
    NO_VALUE: ("No value", "The result holds none here."),
}


def causes_of(values: Array, reasons: Array, series: Array) -> Array:
    """Why each cell is marked: 0 if it is not, or the code of its reason.

    A gap that no status explains has -1 for the first variable, -2 for the second, and so on.
    """
    is_gap = np.isnan(values) & ((reasons & status.STATUS_BITS) < status.NO_SOLUTION)
    return np.where(is_gap, -1 - series, reasons.astype(int))


def gap_note(view: View, notes: list[str], series: int) -> str | None:
    """Which of a table's notes explains the gaps of one variable."""
    start = f"Where {view.names[series]} has no value"
    return next((note for note in notes if note.startswith(start)), None)


def lettered(
    causes: set[int], view: View, notes: list[str]
) -> tuple[dict[int, str], dict[str, str]]:
    """The mark of each cause, and the footnote of each mark. The mildest come first."""
    names = (
        "".join(letters)
        for length in itertools.count(1)
        for letters in itertools.product(LETTERS, repeat=length)
    )
    marks = {0: ""}
    footnotes = {}
    for cause in sorted(causes - {0}, key=lambda x: (x < 0, x & status.STATUS_BITS, abs(x))):
        marks[cause] = next(names)
        if cause < 0:
            text = gap_note(view, notes, -1 - cause) or _footnote(NO_VALUE)
        else:
            text = _footnote(cause)
        footnotes[marks[cause]] = one_line(text)
    return marks, footnotes


def _footnote(code: int) -> str:
    """A reason in words, after the name of its status."""
    word, general = _STATUSES[code & status.STATUS_BITS]
    return f"{word}. {status.REASONS[code].text if code in status.REASONS else general}"
