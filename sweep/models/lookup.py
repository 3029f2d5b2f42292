"""Finding the models that a user names, and the parameters that those take."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from ..schema.quantities import MOST_STRATA, PARAMETERS, PROFILES, Parameter, for_listing
from ..schema.spelling import (
    as_name_list,
    did_you_mean,
    match_name,
    normalised_name,
    parameter_named,
    unknown_name_error,
)
from ..schema.units import SI, US, in_system
from ..util.messages import InputError
from .catalogue import MODELS
from .model import Model
from .shared.named import named_among, owners_of_values

Value = TypeVar("Value")

_MODEL_SPELLINGS = {
    normalised_name(spelling): model
    for model in MODELS.values()
    for spelling in (model.name, *model.aliases)
}


def find_models(names: object, units: object = SI, own: object = ()) -> tuple[Model, ...]:
    """The models for one name or function, or a list of them, as they are in this system of units.

    A name may also be that of one of the user's ``own`` models.
    """
    system = match_name("units", units, (SI, US))
    entries = _as_list(names)
    if entries is None:
        raise InputError(f"model must be a name or a list of names, from: {', '.join(MODELS)}.")
    offered = own_models(own)
    spellings = _MODEL_SPELLINGS | {normalised_name(model.name): model for model in offered}
    models: list[Model] = []
    for entry in entries:
        model = _declared(entry) or spellings.get(normalised_name(str(entry)))
        if model is None:
            known = (word for x in (*MODELS.values(), *offered) for word in (x.name, *x.aliases))
            raise unknown_name_error("model", entry, known)
        _check_is_new(model, models)
        models.append(model)
    _check_own_parameters(models)
    return tuple(model.in_system(system) for model in models)


def own_models(given: object) -> tuple[Model, ...]:
    """The models of one function or a list of them, each with the fingerprint that it has now."""
    if given is None or (isinstance(given, list | tuple) and not given):
        return ()
    models: list[Model] = []
    for entry in _as_list(given) or [given]:
        model = _declared(entry)
        if model is None:
            raise InputError(f"models takes your own functions, and got {entry!r}.")
        _check_is_new(model, models)
        models.append(model)
    return tuple(models)


def _as_list(given: object) -> list[object] | None:
    """One model or a sequence of them as a list; None for anything else, or for no model."""
    return [given] if isinstance(given, Model) or callable(given) else as_name_list(given)


def _declared(entry: object) -> Model | None:
    """The model that a function or a declaration stands for. It is None for a name."""
    if isinstance(entry, str):
        return None
    # Imported here, so that a study of our own models starts sooner.
    from .own.wrapper import as_model

    return as_model(entry)


def _check_is_new(model: Model, others: Iterable[Model]) -> None:
    """Refuse a model whose name is already in a list."""
    for other in others:
        if normalised_name(other.name) != normalised_name(model.name):
            continue
        if other.fingerprint == model.fingerprint:
            raise InputError(f"The model {model.name} is listed twice.")
        raise InputError(
            f'Two models are called {model.name}. Rename one with model(function, name="...").'
        )


def _check_own_parameters(models: Sequence[Model]) -> None:
    """Refuse a parameter of a user's that another model takes as something else."""
    for model in models:
        for name in sorted(model.own_parameters):
            own = model.parameters[name]
            for other in models:
                theirs = other.parameters.get(name, own)
                is_ours = name in other.parameters and name not in other.own_parameters
                if is_ours or (theirs.units, theirs.is_flag) != (own.units, own.is_flag):
                    raise InputError(
                        f"{model.name} and {other.name} both take {name}, but describe it "
                        "differently. Give it the same units in both, or rename one."
                    )


def name_for_models(spelling: str, models: Iterable[Model]) -> str | None:
    """The name of the parameter that is spelled so: a user's own, or else the vocabulary's."""
    own = [name for model in models for name in sorted(model.own_parameters)]
    if spelling in own:
        return spelling
    alike = [name for name in own if normalised_name(name) == normalised_name(spelling)]
    return parameter_named(spelling) or (alike[0] if len(set(alike)) == 1 else None)


def profiles_of(model: Model) -> tuple[str, ...]:
    """The model's outputs that run down the wall. A user's own has none, whatever their names."""
    if model.is_own:
        return ()
    return tuple(name for name in PROFILES if name in model.outputs)


def names_taken(models: Iterable[Model]) -> list[str]:
    """Every name that one of these models takes."""
    names: list[str] = []
    for model in models:
        names += model.parameters
        if model.deflection_replaces:
            names.append("deflection")
        if profiles_of(model):
            names.append("depth_ratio")
    return list(dict.fromkeys(names))


def parameter_for_models(name: str, models: Sequence[Model]) -> Parameter:
    """The parameter of this name, in these models' units and with all their words for it.

    The name may be that of a named model's own value, such as front_q.
    """
    if owner := owners_of_values(models).get(name):
        named, own = owner
        quantity = parameter_for_models(own, [named.method])
        # With the symbol, a heading could not be told from that of the study's own parameter.
        return replace(quantity, long_name=f"{quantity.long_name} ({named.name})", symbol="")
    for model in models:
        if name in model.own_parameters:
            return model.parameters[name]
    parameter = in_system(models[0].system, PARAMETERS[name])
    if not parameter.words:
        return parameter
    words = [*parameter.words]
    for model in models:
        words += model.parameters.get(name, parameter).words
        if name == "side" and model.side:
            words.append(model.side)
    return replace(parameter, words=tuple(dict.fromkeys(words)))


def past_last_layer(name: str, taken: Collection[str]) -> str:
    """Why a name such as phi_21 is no parameter, if its number is the reason. Otherwise ""."""
    numbered = re.fullmatch(r"(k0|\D+)(\d{2,6})", normalised_name(name))
    if numbered is None:
        return ""
    of_first_layer = parameter_named(f"{numbered[1]}_1")
    if not of_first_layer or of_first_layer not in taken or not PARAMETERS[of_first_layer].layer:
        return ""
    layer = int(numbered[2])
    limit = f"{name} is for layer {layer}, and a wall may have {MOST_STRATA} layers."
    if layer > MOST_STRATA:
        return f"{limit} Leave out those under the heel, or join some."
    if layer == MOST_STRATA and of_first_layer == "thickness_1":
        return f"{limit} The last runs to the heel, so it has no thickness."
    return ""


def with_canonical_names(given: Mapping[str, Value], models: Sequence[Model]) -> dict[str, Value]:
    """The same values under the vocabulary's names, each of which a model must take."""
    taken = names_taken(models)
    renamed: dict[str, Value] = {}
    spellings: dict[str, str] = {}
    for spelling, value in given.items():
        name = name_for_models(str(spelling), models) or normalised_name(str(spelling))
        # A model of one side may be told that side.
        is_own_side = name == "side" and all(model.side for model in models)
        if name not in taken and not is_own_side:
            raise InputError(_why_not_taken(str(spelling), name, models))
        if name in renamed:
            raise InputError(f"{name} is given twice, as '{spellings[name]}' and as '{spelling}'.")
        renamed[name] = value
        spellings[name] = spelling
    return renamed


def _why_not_taken(spelling: str, name: str, models: Sequence[Model]) -> str:
    """The message for a name that none of these models takes."""
    taken = names_taken(models)
    if name == "units":
        return 'units is no parameter: put units = "us" at the top of a study, or use --units.'
    layer_problem = past_last_layer(spelling, taken)
    if layer_problem:
        return layer_problem
    for named in named_among(models):
        own = spelling.removeprefix(f"{named.name}_")
        if own != spelling and own in named.parameters:
            return f"'{spelling}' is no parameter. Give {own} in [models.{named.name}]."
    for model in models:
        if name in model.refuses:
            return f"'{spelling}' is not a parameter of {model.name}. {model.refuses[name]}"
    users = [model.name for model in MODELS.values() if name in names_taken([model])]
    if not users:
        return f"Unknown parameter '{spelling}'.{did_you_mean(spelling, taken)} {_choices(taken)}"
    return (
        f"'{spelling}' is not a parameter of {' or '.join(model.name for model in models)}, only "
        f"of {', '.join(users)}. {_choices(taken)}"
    )


def _choices(taken: Sequence[str]) -> str:
    """The sentence that lists these names, with one entry for all the layers."""
    parameters = [PARAMETERS[name] for name in taken if name in PARAMETERS]
    names = [parameter.name for parameter in for_listing(parameters)]
    names += [name for name in taken if name not in PARAMETERS]
    if any(parameter.layer for parameter in parameters):
        return f"Choose from: {', '.join(names)}, with i from 1 to {MOST_STRATA}."
    return f"Choose from: {', '.join(names)}."
