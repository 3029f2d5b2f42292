"""Users' own models in a study: finding those that a file names, and checking them together."""

from collections.abc import Mapping, Sequence

from ..inputs.values import Values
from ..models.lookup import find_models
from ..models.model import Model
from ..models.shared.named import input_name, is_replaced, named_among, own_inputs, prefix_of
from ..schema.spelling import as_name_list, did_you_mean, normalised_name
from ..util.messages import InputError, warn
from .named_models import named_tables

_HOW_TO_SUPPLY = "A model of your own comes from --models FILE.py, or from run(models=[...])."


def with_supplied(names: object, supplied: Sequence[Model]) -> object:
    """A name, a list or a table of them, with each supplied model in the place of its name.

    A name is only ever looked up, so a study file or a result cannot make us run any other code.
    """
    if isinstance(names, Mapping):
        tables = named_tables(names)
        methods = _looked_up([table["model"] for table in tables.values()], supplied)
        return {name: tables[name] | {"model": x} for name, x in zip(tables, methods, strict=True)}
    listed = as_name_list(names)
    return names if listed is None else _looked_up(listed, supplied)


def _looked_up(listed: Sequence[object], supplied: Sequence[Model]) -> list[object]:
    """The names, with each supplied model in the place of its own."""
    by_name = {normalised_name(model.name): model for model in supplied}
    models = [by_name.get(normalised_name(str(name)), name) for name in listed]
    for name in models:
        if isinstance(name, str):
            _check_is_ours(name, supplied)
    if supplied and not any(model in supplied for model in models):
        warn(
            f"Your own {', '.join(model.name for model in supplied)} is not used: a model runs "
            "only if it is named, as in a study file's models = [...]."
        )
    return models


def _check_is_ours(name: str, supplied: Sequence[Model]) -> None:
    """Refuse a name that is not in the catalogue, and say how to supply a model."""
    try:
        find_models(name)
    except InputError as error:
        own = [model.name for model in supplied]
        advice = f"Yours are: {', '.join(own)}.{did_you_mean(name, own)}" if own else _HOW_TO_SUPPLY
        raise InputError(f"{error} {advice}") from None


def check_names_apart(models: Sequence[Model]) -> None:
    """Refuse models of which two outputs, or an output and a parameter, would share a name.

    Parameters of one name must also mean one thing.
    """
    has_several_with_own = len(models) > 1 and any(model.is_own for model in models)
    if not has_several_with_own and not named_among(models):
        return
    _check_meanings(models)
    owners = {name: f"a parameter of {x.name}" for x in models for name in x.parameters}
    for model in models:
        # An output such as R is not stored where it is given.
        given = [x for x in own_inputs(model).values() if x not in model.outputs]
        for output in (*given, *model.outputs, "status"):
            name = prefix_of(model, models) + output
            owner = f"the {output} of {model.name}"
            if name in owners:
                raise InputError(f"{name} would be both {owners[name]} and {owner}. Rename one.")
            owners[name] = owner


def _check_meanings(models: Sequence[Model]) -> None:
    """Refuse two users' models that give one parameter different long names."""
    first_to_take: dict[str, Model] = {}
    for model in models:
        for name in sorted(model.own_parameters):
            first = first_to_take.setdefault(name, model)
            meanings = [each.parameters[name].long_name for each in (first, model)]
            if meanings[0] != meanings[1]:
                raise InputError(
                    f"{first.name} and {model.name} both take {name}, but describe it differently: "
                    f"as '{meanings[0]}' and as '{meanings[1]}'. Describe it alike, or rename one."
                )


def check_defaults_agree(
    models: Sequence[Model],
    model_values: Mapping[str, Mapping[str, Values]],
    given: Mapping[str, Values],
) -> None:
    """Refuse a default of a user's model that another model would not take for itself.

    A result has one value of each name, and all its models compute with that.
    """
    for model in models:
        if not model.is_own:
            continue
        for name, default in model_values[model.name].items():
            if input_name(model, name) in given:
                continue
            for other in models:
                if is_replaced(other, name):
                    continue
                theirs = model_values[other.name].get(name)
                if theirs is not None:
                    agrees = theirs.data.item() == default.data.item()
                else:
                    agrees = name not in other.parameters or name in other.only_with
                if not agrees:
                    other_default = "none" if theirs is None else repr(theirs.data.item())
                    raise InputError(
                        f"{name} has the default {default.data.item()!r} in {model.name}, and "
                        f"{other_default} in {other.name}. A study has one {name}, so give it."
                    )


def own_names(models: Sequence[Model]) -> list[str]:
    """The names that the parameters and outputs of users' own models have in a result."""
    names: list[str] = []
    for model in models:
        if model.is_own:
            names += model.parameters
            names += [prefix_of(model, models) + output for output in model.outputs]
    return names
