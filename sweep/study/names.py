"""Matching the names that people type to the vocabulary, and suggesting the nearest."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

from rapidfuzz.distance import OSA

from earthsweep.messages import InputError
from earthsweep.models.catalogue import MODELS
from earthsweep.models.model import Model
from earthsweep.models.vocabulary import PARAMETERS


def plain(name: str) -> str:
    """A name without case, spaces, underscores or typographic variants."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"[\s_\-\u200b\ufeff]", "", re.sub("[’′]", "'", folded))


_SPELLINGS = {
    plain(spelling): parameter.name
    for parameter in PARAMETERS.values()
    for spelling in (parameter.name, *parameter.aliases)
}
HINTS = {
    plain(hint): parameter.name
    for parameter in PARAMETERS.values()
    for hint in (parameter.long_name, *parameter.hints)
}
_MODEL_SPELLINGS = {
    plain(spelling): model for model in MODELS.values() for spelling in (model.name, *model.aliases)
}


def parameter_named(name: str) -> str | None:
    """The vocabulary's name for this spelling, if it has one."""
    return _SPELLINGS.get(plain(name))


def nearest(name: str, choices: Iterable[str]) -> str:
    """The choice that needs the fewest edits; of equals, the one that starts most alike."""

    def distance(choice: str) -> tuple[float, bool]:
        typed, known = plain(name), plain(choice)
        return OSA.normalized_distance(typed, known), typed[:1] != known[:1]

    return min(choices, key=distance)


def unknown(kind: str, name: object, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among the choices."""
    choices = list(choices)
    if not choices:
        return InputError(f"Unknown {kind} '{name}': there are none to choose from.")
    hinted = HINTS.get(plain(str(name)))
    suggestion = hinted if hinted in choices else nearest(str(name), choices)
    return InputError(
        f"Unknown {kind} '{name}'. Did you mean '{suggestion}'? Choose from: {', '.join(choices)}."
    )


def choose(kind: str, name: object, choices: Iterable[str]) -> str:
    """The choice that this spelling stands for."""
    choices = list(choices)
    if name in choices:
        return str(name)
    spellings = {plain(str(name)), plain(parameter_named(str(name)) or str(name))}
    for choice in choices:
        if plain(choice) in spellings:
            return choice
    raise unknown(kind, name, choices)


def find_models(names: object) -> tuple[Model, ...]:
    """The models for one name or a list of names."""
    listed = [names] if isinstance(names, str) else names
    if not isinstance(listed, Sequence) or not listed:
        raise InputError(f"model must be a name or a list of names, from: {', '.join(MODELS)}.")
    models: list[Model] = []
    for name in listed:
        model = _MODEL_SPELLINGS.get(plain(str(name)))
        if model is None:
            raise unknown("model", name, MODELS)
        if model in models:
            raise InputError(f"The model {model.name} is listed twice.")
        models.append(model)
    return tuple(models)


def names_taken(models: Iterable[Model]) -> list[str]:
    """Every name that one of these models takes."""
    names: list[str] = []
    for model in models:
        names += model.parameters
        names += ["deflection"] * bool(model.deflection_replaces)
        names += ["depth_ratio"] * ("pressure" in model.outputs)
    return list(dict.fromkeys(names))


def canonical(given: Mapping[str, object], models: Sequence[Model]) -> dict[str, object]:
    """The same values under the vocabulary's names, each of which a model must take."""
    taken, renamed = names_taken(models), {}
    typed: dict[str, str] = {}
    for spelling, value in given.items():
        name = parameter_named(spelling) or plain(spelling)
        if name not in taken:
            users = [model.name for model in MODELS.values() if name in names_taken([model])]
            if not users:
                raise unknown("parameter", spelling, taken)
            raise InputError(
                f"'{spelling}' is not a parameter of {' or '.join(m.name for m in models)}, only "
                f"of {', '.join(users)}. Choose from: {', '.join(taken)}."
            )
        if name in renamed:
            raise InputError(f"{name} is given twice, as '{typed[name]}' and as '{spelling}'.")
        renamed[name], typed[name] = value, spelling
    return renamed
