"""The parameter that a mistyped title means, where that is sure enough to offer."""

from ..schema.quantities import PARAMETERS
from ..schema.spelling import parameter_named
from ..schema.units import conversion_factor
from .titles import harmless_words, is_primed, parameter_in, split_title, words_of

_ABBREVIATIONS = {
    "ret": "retained",
    "ht": "height",
    "hgt": "height",
    "fi": "phi",
    "fric": "friction",
    "frict": "friction",
    "coh": "cohesion",
    "surch": "surcharge",
}
# Beside a symbol, these words leave it the same parameter. "Wall" does not: "wall phi" is delta.
_BESIDE_SYMBOL = {"design", "value", "backfill", "fill", "retained"}
_OF_BACKFILL = ("phi", "c", "gamma", "gamma_sat", "slope")


def surely_means(title: str, name: str) -> bool:
    """Whether a title is this parameter's, but for slips of the keys and plain abbreviations.

    No word is dropped and no letter replaced, since "gamma_d" and "Weight" are no slips.
    """
    parameter = PARAMETERS.get(name)
    stem, unit = split_title(title)
    if parameter is None or (is_primed(stem) and name not in ("phi", "c")):
        return False
    if unit and not conversion_factor(unit, parameter.units):
        return False
    known = {name.casefold(), *harmless_words(name)}
    words = [_corrected(word, known) for word in words_of(stem)]
    if words != words_of(stem) and parameter_in(" ".join(words)).name == name:
        return True
    harmless = _BESIDE_SYMBOL if name in _OF_BACKFILL else {"design", "value"}
    rest = [word for word in words if word not in harmless]
    is_symbol = len(rest) == 1 and parameter_named(rest[0]) == name
    # The case of a single letter is part of its meaning.
    return is_symbol and len(words) > 1 and (len(name) > 1 or name in stem.split())


def _corrected(word: str, known: set[str]) -> str:
    """The known word that was meant, or else the word itself."""
    if word in _ABBREVIATIONS:
        return _ABBREVIATIONS[word]
    if word in known:
        return word
    slips = (meant for meant in sorted(known) if len(word) > 2 and word in _slips_for(meant))
    return next(slips, word)


def _slips_for(word: str) -> set[str]:
    """The word with two letters swapped, or with an inner letter doubled or left out."""
    swapped = {word[:i] + word[i + 1] + word[i] + word[i + 2 :] for i in range(len(word) - 1)}
    doubled = {word[: i + 1] + word[i:] for i in range(1, len(word) - 1)}
    shortened = {word[:i] + word[i + 1 :] for i in range(1, len(word) - 1)}
    return swapped | doubled | shortened
