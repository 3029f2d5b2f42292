"""The rules that tie a study's values to its models: defaults, alternatives and outputs."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..inputs.values import Values, as_array, check_range
from ..models.lookup import profiles_of
from ..models.model import Model
from ..models.shared.named import (
    NamedModel,
    as_seen_by,
    input_name,
    is_replaced,
    names_seen_by,
    prefix_of,
)
from ..models.shared.submerged import is_submerged_weight
from ..schema.quantities import PARAMETERS
from ..schema.spelling import as_name_list, match_name
from ..util.messages import InputError, log_note
from .named_models import in_table_of
from .reasons import reason_choices

DEPTH_RATIOS = Values(("depth_ratio",), np.arange(101) / 100)


class ChosenOutputs(NamedTuple):
    """What a study stores."""

    # Each model's outputs, without its prefix.
    by_model: dict[str, tuple[str, ...]]
    # All the names that the user listed, formulas among them.
    named: set[str]


def values_by_model(
    models: Sequence[Model],
    given: Mapping[str, Values],
    checked_elsewhere: Collection[str],
    needs_pressure: bool,
) -> dict[str, dict[str, Values]]:
    """For each model, the given values that it takes and its defaults.

    Refuses a value that no model takes, or that is out of range and not ``checked_elsewhere``.
    """
    by_model = {}
    for model in models:
        if isinstance(model, NamedModel):
            with in_table_of(model.name):
                by_model[model.name] = _values_of_named(model, models, given, checked_elsewhere)
        else:
            own = _given_to(model, models, given)
            by_model[model.name] = _values_of(model, own, checked_elsewhere)
    if "side" in given and all(model.side for model in models):
        for model in models:
            if not is_replaced(model, "side"):
                _check_side(model, given["side"])
                by_model[model.name]["side"] = given["side"]
    used = {input_name(model, name) for model in models for name in by_model[model.name]}
    if needs_pressure:
        used.add("depth_ratio")
    for name in given:
        if name not in used and not any(is_replaced(model, name) for model in models):
            needs = [model.only_with[name] for model in models if name in model.only_with]
            need = needs[0] if needs else "pressure in outputs"
            raise InputError(f"{name} has no effect without {need}.")
    return by_model


def _values_of_named(
    model: NamedModel,
    models: Sequence[Model],
    given: Mapping[str, Values],
    checked_elsewhere: Collection[str],
) -> dict[str, Values]:
    """As `_values_of`, where the model's own values replace the study's."""
    seen = _given_to(model, models, as_seen_by(model, given))
    values = _values_of(model, seen, names_seen_by(model, checked_elsewhere))
    if model.side and "side" in model.entries:
        _check_side(model, seen["side"])
        values["side"] = seen["side"]
    for parameter in model.entries:
        if parameter not in values:
            need = model.only_with.get(parameter, "the parameters that go with it")
            raise InputError(f"{parameter} has no effect without {need}.")
    return values


def _given_to(
    model: Model, models: Sequence[Model], given: Mapping[str, Values]
) -> dict[str, Values]:
    """The given values that are for this model.

    Where some model cannot take a ratio such as delta_ratio, the study may give delta as well.
    That is then for those models alone, and the ratio for the others.
    """
    own = dict(given)
    for ratio in given:
        if ratio not in PARAMETERS or not PARAMETERS[ratio].ratio_to:
            continue
        name = PARAMETERS[ratio].instead_of
        lacking = [x for x in models if name in x.parameters and ratio not in x.parameters]
        if name not in given or not lacking:
            continue
        if model in lacking:
            del own[ratio]
            log_note(f"Note: {name} is for {model.name}, which cannot take {ratio}.")
        elif ratio in model.parameters:
            del own[name]
    return own


def _check_side(model: Model, sides: Values) -> None:
    """Refuse any side but its own, for a model that has only one."""
    others = set(sides.data.flat) - {model.side}
    if others:
        raise InputError(
            f"side = '{min(others)}' does not suit {model.name}, which is {model.side} only."
        )


def _values_of(
    model: Model, given: Mapping[str, Values], checked_elsewhere: Collection[str]
) -> dict[str, Values]:
    """The values that this model takes, checked, with its defaults."""
    # For a name such as delta, the alternative that is given in its place.
    declared = PARAMETERS | dict(model.parameters) if model.is_own else PARAMETERS
    replaced_by = {declared[name].instead_of: name for name in given if name in declared}
    # Each wall of a table may give its own choice of these two. `check_weights` refuses both.
    replaced_by = {name: x for name, x in replaced_by.items() if not is_submerged_weight(x)}
    values = {}
    if "deflection" in given and model.deflection_replaces:
        values["deflection"] = given["deflection"]
        replaced_by |= dict.fromkeys(model.deflection_replaces, "deflection")
    for name, parameter in model.parameters.items():
        if name in replaced_by:
            alternative = replaced_by[name]
            if name in given:
                raise InputError(f"Give {name} or {alternative}, not both.")
            if alternative not in model.parameters and alternative != "deflection":
                raise InputError(f"{model.name} cannot take {alternative}: give {name} instead.")
        elif name in model.only_with and model.only_with[name] not in given:
            continue
        elif name in given:
            if name not in checked_elsewhere:
                check_range(parameter, given[name].data, model.name)
            values[name] = given[name]
        elif parameter.default is not None:
            values[name] = Values((), as_array(parameter, parameter.default))
        elif name == "gamma" and "gamma_sub" in given and _takes_submerged_soil(model):
            # Soil under water may do without it, which `check_weights` decides.
            continue
        elif not parameter.if_absent and not parameter.instead_of:
            alternatives = [x.name for x in model.parameters.values() if x.instead_of == name]
            raise InputError(
                f"{model.name} needs {' or '.join([name, *alternatives])}: "
                f"the {parameter.long_name}, {parameter.allowed}."
            )
    model.check({name: entry.data for name, entry in values.items()})
    return values


def _takes_submerged_soil(model: Model) -> bool:
    """Whether gamma_sub stands for another weight in this model, and is no plain argument."""
    return "gamma_sub" in model.parameters and not model.is_own


def choose_outputs(
    models: Sequence[Model],
    given: Mapping[str, Values],
    outputs: object,
    computed: Sequence[str],
    on_request: bool,
) -> ChosenOutputs:
    """The outputs that the user listed, or else the default ones.

    The list may also have the ``computed`` names: formulas, and what is solved for.
    """
    if outputs is None:
        by_model = {model.name: _default_outputs(model, given, on_request) for model in models}
        return ChosenOutputs(by_model, set())
    spellings = as_name_list(outputs)
    if spellings is None:
        raise InputError('outputs must be a list of names, such as ["K"].')
    choices = [*_output_choices(models), *reason_choices(models, computed), *computed]
    named = {match_name("output", spelling, choices) for spelling in spellings}
    of_models = named.difference(computed)
    by_model = {model.name: _named_outputs(model, given, of_models) for model in models}
    return ChosenOutputs(by_model, named)


def _default_outputs(model: Model, given: Collection[str], on_request: bool) -> tuple[str, ...]:
    """All that the given values allow but the profiles. Those on request come last, if at all."""
    names = [name for name in model.outputs if name not in model.on_request]
    if on_request:
        names += [name for name in model.outputs if name in model.on_request]
    profiles = profiles_of(model)
    given = names_seen_by(model, given)
    return tuple(name for name in names if name not in profiles and not model.lacking(name, given))


def _output_choices(models: Sequence[Model]) -> list[str]:
    """The names that ``outputs`` may list. With a model's prefix, one is that model's alone."""
    choices = [name for model in models for name in (*model.outputs, "status")]
    if prefix_of(models[0], models):
        for model in models:
            choices += [f"{model.name}_{name}" for name in (*model.outputs, "status")]
    return list(dict.fromkeys(choices))


def _named_outputs(model: Model, given: Collection[str], named: Collection[str]) -> tuple[str, ...]:
    """The model's outputs among the named ones. Refuses one that lacks a parameter."""
    names = tuple(x for x in model.outputs if x in named or f"{model.name}_{x}" in named)
    for name in names:
        if missing := model.lacking(name, names_seen_by(model, given)):
            raise InputError(f"The output {name} of {model.name} needs {' and '.join(missing)}.")
    return names
