"""Checking the names of a user's model, of its arguments and of its outputs."""

import keyword
import re
from collections.abc import Collection, Iterable

from ...schema.quantities import TABLES
from ...schema.reserved import PATTERN_OF_RESULTS, STATISTICS, TAKEN_BY_RESULTS
from ...schema.spelling import normalised_name
from ...util.messages import InputError
from ..catalogue import MODELS

# A letter, and then up to 59 letters, digits and underscores: safe in a formula and in a store.
_NAME = re.compile(r"[^\W\d_]\w{0,59}")
_FORM = "A name starts with a letter, has up to 60 letters, digits and _, and is no keyword."
# `pressure` and the tables have an axis of their own, and formulas read the last two.
_TAKEN = TAKEN_BY_RESULTS | {*TABLES, "pressure", "reason", "pi", "unsolved"}
# The keywords of `sweep` and `evaluate`, which could never reach an argument of the same name.
_OPTIONS = {"outputs", "units", "cases", "strata", "define", "solve", "sampling", "scheduler"}
_OPTIONS |= {"workers", "progress"}


def _is_name(name: object) -> bool:
    if not isinstance(name, str):
        return False
    return bool(_NAME.fullmatch(name)) and name.isidentifier() and not keyword.iskeyword(name)


def check_model_name(name: str) -> None:
    """Refuse a name that a result could not hold, or that one of our models has."""
    if not _is_name(name):
        raise InputError(f'{name!r} cannot name a model. {_FORM} Give name="...".')
    for ours in MODELS.values():
        if normalised_name(name) in map(normalised_name, (ours.name, *ours.aliases)):
            raise InputError(
                f'{name} is a name of our model {ours.name}. Rename yours, or give name="...".'
            )


def check_quantity_name(model: str, kind: str, name: str) -> None:
    """Refuse the name of an argument or an output that a result or a call needs for itself."""
    if not _is_name(name):
        raise InputError(f"{name!r} cannot name an {kind} of {model}. {_FORM}")
    folded = name.casefold()
    is_option = kind == "argument" and name in _OPTIONS
    is_of_results = re.fullmatch(PATTERN_OF_RESULTS, folded) or folded.endswith("_reason")
    if is_option or is_of_results or folded in _TAKEN:
        raise InputError(
            f"The {kind} {name} of {model} has a name that earthsweep needs for itself. Rename it."
        )


def check_distinct(model: str, parameters: Iterable[str], outputs: Collection[str]) -> None:
    """Refuse two names that a result could not keep apart.

    A Zarr store has a folder for each name, and many file systems ignore case.
    """
    seen: dict[str, str] = {}
    for output in outputs:
        for ending in STATISTICS:
            seen[f"{output}_{ending}".casefold()] = f"a statistic of {output}"
    for kind, names in (("parameter", parameters), ("output", outputs)):
        for name in names:
            if name.casefold() in seen:
                raise InputError(
                    f"The {kind} {name} of {model} has the name of {seen[name.casefold()]}, or "
                    "differs from it only by case. Rename one."
                )
            seen[name.casefold()] = f"the {kind} {name}"
