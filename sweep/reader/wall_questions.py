"""What to ask about a column of a table of walls that may be meant as a parameter."""

import re

from ..inputs.number_text import converts
from ..schema.quantities import PARAMETERS
from ..schema.units import is_unit
from .doubtful_columns import Subject
from .qualifiers import is_of_another_soil
from .titles import plain_words, split_title

_UNDRAINED = re.compile(r"undrained|\b([cs] ?u|phi ?u|φ ?u)\b|不排水")
_LEVEL = re.compile(r"\b(levels?|elev\w*|rl|a?od)\b|标高|高程")
_DIG = re.compile(r"excavat|\b(cut|dig|pit)\b|开挖|基坑")


def question_about(title: str, meant: str, subject: Subject | None) -> str:
    """The question for a column that resembles the parameter ``meant`` and may not be it."""
    unit = split_title(title).unit
    finding = f"this reads like {subject.name}" if subject else "this is not a parameter"
    parameter = PARAMETERS.get(meant)
    if parameter is None:
        return f"{finding}. Did you mean {meant}?"
    if meant == "water_depth":
        return (
            f"{finding}. Is it a depth below the top of the wall, a level, or a height above the "
            "base? Only the first is 'water_depth'. The second is 'water_level', with top_level: "
            "the elevation of the top of the wall, or the title of the column that has it."
        )
    if meant in ("phi", "c", "gamma") and is_of_another_soil(title):
        return f"this may be another soil's, and '{meant}' is the backfill's. Which is it?"
    if meant in ("phi", "c") and _UNDRAINED.search(plain_words(title)):
        return (
            "this reads like an undrained strength. Is the analysis undrained? Then cu is 'c', "
            "with phi = 0. It does not go with a drained phi."
        )
    if meant == "H" and _LEVEL.search(plain_words(title)):
        return "is this a level, or the height of the wall? Only the second is 'H'."
    if meant == "H" and _DIG.search(plain_words(title)):
        return (
            "is this the wall's whole height, down to its heel, which is 'H'? The depth of the "
            "ground on the face that is computed is 'excavation', of the model layered."
        )
    if is_unit(unit) and not converts(unit, parameter):
        return f"{finding}. What does it measure, in {unit}?"
    question = f"{finding}. Did you mean '{meant}', the {parameter.long_name}?"
    if meant in ("kh", "kv"):
        question += " That is the design coefficient, which may be a share of a peak acceleration."
    elif meant in ("slope", "batter") and not unit:
        question += " If so, is it in degrees, or a ratio?"
    return question
