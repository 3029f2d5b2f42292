"""Matching the names that people type to the vocabulary, and suggesting the nearest."""

import functools
import re
import unicodedata
from collections.abc import Iterable, Sequence

from rapidfuzz.distance import OSA

from ..util.messages import InputError
from .quantities import PARAMETERS


@functools.lru_cache(maxsize=4096)
def normalised_name(name: str) -> str:
    """A name without case, spaces, underscores or typographic variants."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"[\s_\-\u200b\ufeff]", "", re.sub("[’′]", "'", folded))


# The parameter for each accepted spelling.
_SPELLINGS = {
    normalised_name(spelling): parameter.name
    for parameter in PARAMETERS.values()
    for spelling in (parameter.name, *parameter.aliases)
}
# The parameter for each word that is only suggested, because it may mean something else.
HINTS = {
    normalised_name(hint): parameter.name
    for parameter in PARAMETERS.values()
    for hint in (parameter.long_name, *parameter.hints)
}


def parameter_named(name: str) -> str | None:
    """The vocabulary's name for this spelling, if it has one."""
    return _SPELLINGS.get(normalised_name(name))


def is_listed_spelling(typed: str, name: str) -> bool:
    """Whether this is a parameter's name, symbol or alias exactly, with its case."""
    parameter = PARAMETERS[name]
    return unicodedata.normalize("NFKC", typed) in (name, parameter.symbol, *parameter.aliases)


def nearest_name(name: str, choices: Iterable[str]) -> str:
    """The choice that needs the fewest edits; of equals, the one with the same letters."""
    typed = normalised_name(name)

    def distance(choice: str) -> tuple[float, bool, bool]:
        known = normalised_name(choice)
        has_other_letters = set(typed) != set(known)
        starts_otherwise = typed[:1] != known[:1]
        return OSA.normalized_distance(typed, known), has_other_letters, starts_otherwise

    return min(choices, key=distance)


def did_you_mean(name: str, choices: Iterable[str]) -> str:
    """The sentence " Did you mean ...?" for a message, or nothing if no choice is close."""
    choices = list(choices)
    typed = normalised_name(name)

    def is_close(known: str) -> bool:
        edits = OSA.distance(typed, known)
        swapped_or_doubled = edits == 1 and set(typed) == set(known)
        cut_short = len(typed) > 3 and known.startswith(typed)
        return 3 * edits <= max(len(typed), len(known)) or swapped_or_doubled or cut_short

    meanings = {hint: meant for hint, meant in HINTS.items() if meant in choices}
    meanings |= {normalised_name(choice): choice for choice in choices}
    close = [known for known in meanings if is_close(known)]
    if not close:
        return ""
    return f" Did you mean '{meanings[nearest_name(name, close)]}'?"


def unknown_name_error(kind: str, name: object, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among the choices."""
    choices = list(choices)
    if not choices:
        return InputError(f"Unknown {kind} '{name}': there are none to choose from.")
    hint = did_you_mean(str(name), choices)
    return InputError(f"Unknown {kind} '{name}'.{hint} Choose from: {', '.join(choices)}.")


def as_name_list(names: object) -> list[object] | None:
    """One name or a sequence of them as a list; None for anything else, or for no name."""
    if isinstance(names, str):
        return [names]
    is_flat = isinstance(names, Sequence) or getattr(names, "ndim", 0) == 1
    if is_flat and isinstance(names, Iterable):
        return list(names) or None
    return None


def match_name(kind: str, name: object, choices: Iterable[str]) -> str:
    """The choice that this spelling stands for, or an InputError that calls it a ``kind``."""
    choices = list(choices)
    if isinstance(name, str) and name in choices:
        return str(name)
    spellings = {
        normalised_name(str(name)),
        normalised_name(parameter_named(str(name)) or str(name)),
    }
    for choice in choices:
        if normalised_name(choice) in spellings:
            return choice
    raise unknown_name_error(kind, name, choices)
