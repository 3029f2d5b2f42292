"""The one rule of names: a user's own name shadows any of ours that is newer than 0.2.0.

A study holds its models without the names that it shadows. So nothing else needs to know the
rule: to the rest of the package, those parameters and outputs do not exist.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

from ..models.model import Model
from ..models.shared.named import method_of, named_among, prefix_of
from ..schema import reserved
from ..schema.spelling import normalised_name, parameter_named
from ..util.messages import log_note, warn

# The most layers that a wall could have in 0.2.0.
_RELEASED_LAYERS = 20


def newer_parameters(models: Sequence[Model]) -> set[str]:
    """The parameters that these models take, and that none of them took in 0.2.0.

    One that a named model sets is ours beyond doubt, and is left out.
    """
    taken = {name for model in models for name in model.parameters}
    taken -= {name for model in named_among(models) for name in model.entries}
    return taken - {name for model in models for name in _released_parameters(model)}


def gained_parameters(model: Model) -> set[str]:
    """The parameters that a model of 0.2.0 has gained since. A newer model has gained none."""
    if method_of(model).name not in reserved.RELEASED:
        return set()
    return set(model.parameters) - _released_parameters(model)


def _released_parameters(model: Model) -> frozenset[str]:
    """The model's parameters that 0.2.0 had.

    In a newer model, the names that any older one had are just as old. A user's own model
    keeps all of its names.
    """
    if model.is_own:
        return frozenset(model.parameters)
    known = reserved.PARAMETERS_OF.get(method_of(model).name, reserved.ALL_PARAMETERS)
    return known.intersection(model.parameters)


def _newer_outputs(model: Model) -> set[str]:
    """The model's outputs that 0.2.0 lacked. A user's own model has none."""
    if model.is_own:
        return set()
    released = reserved.OUTPUTS_OF.get(method_of(model).name, reserved.ALL_OUTPUTS)
    return set(model.outputs) - released


def as_released(models: Sequence[Model], kept: Collection[str] = ()) -> tuple[Model, ...]:
    """The models without their newer outputs, and without newer parameters that are not kept."""
    newer = newer_parameters(models).difference(kept)
    return tuple(_without(model, newer, _newer_outputs(model)) for model in models)


def lacked_a_parameter(models: Sequence[Model], given: Collection[str]) -> bool:
    """Whether 0.2.0 would have refused a study of these names, for lack of one or of a model."""
    if named_among(models) or any(model.name not in reserved.RELEASED for model in models):
        return True
    # Each requirement is a name, or alternatives such as "R|displacement".
    required = []
    for model in models:
        required += reserved.RELEASED[model.name].required.split()
    if any(model.name == "layered" for model in models):
        for layer in range(2, _RELEASED_LAYERS + 1):
            # A layer exists if the one above it has a thickness.
            if f"thickness_{layer - 1}" in given:
                required += [f"phi|phi_{layer}", f"gamma|gamma_{layer}"]
    return any(set(names.split("|")).isdisjoint(given) for names in required)


def parameter_or_own_name(name: str) -> str:
    """The parameter that a user's own name spells, or else that name."""
    if _is_letter(name):
        return name
    return parameter_named(name) or name


def _is_letter(name: str) -> bool:
    """Whether a name is one Latin letter, and so keeps its case.

    B and b are different things to an engineer, but Phi and phi are not.
    """
    return len(name) == 1 and name.isascii()


def shadowed_by_definitions(
    models: Sequence[Model], own_names: Collection[str]
) -> tuple[Model, ...]:
    """The models without the newer names that these defined ones spell, in any way."""
    parameters = newer_parameters(models) & {parameter_or_own_name(name) for name in own_names}
    for name in sorted(parameters):
        log_note(f"Note: {name} is your own name in this study, so it does not set our parameter.")
    spellings = {name if _is_letter(name) else normalised_name(name) for name in own_names}
    shadowed = []
    for model in models:
        outputs = [
            output
            for output, stored in _stored_names(model, models).items()
            if stored in own_names or normalised_name(stored) in spellings
        ]
        shadowed.append(_without(model, parameters, outputs))
    return tuple(shadowed)


def shadowed_by_labels(models: Sequence[Model], labels: Collection[str]) -> tuple[Model, ...]:
    """The models without the newer names that these labels have in the result."""
    parameters = newer_parameters(models).intersection(labels)
    shadowed = []
    for model in models:
        stored_names = _stored_names(model, models)
        outputs = [output for output, stored in stored_names.items() if stored in labels]
        shadowed.append(_without(model, parameters, outputs))
    return tuple(shadowed)


def _stored_names(model: Model, models: Sequence[Model]) -> dict[str, str]:
    """The name that each newer output has in a result of these models."""
    prefix = prefix_of(model, models)
    return {output: prefix + output for output in _newer_outputs(model)}


def _without(model: Model, parameters: Collection[str], outputs: Collection[str]) -> Model:
    """The model without these names. It still computes with those parameters' defaults."""
    hidden = {name: x for name, x in model.parameters.items() if name in parameters}
    if not hidden and not outputs:
        return model
    defaults = model.defaults_of(hidden)
    return replace(
        model,
        parameters={name: x for name, x in model.parameters.items() if name not in hidden},
        outputs=tuple(name for name in model.outputs if name not in outputs),
        check=lambda values: model.check(defaults | values),
        seconds_per_point=lambda values: model.seconds_per_point(defaults | values),
    )


def warn_of_unused(where: str, name: str, advice: str) -> None:
    """Warn that a column or an index with a newer parameter's name is not that parameter."""
    warn(f"{where} has no effect: it is not read as the parameter {name}. {advice}")
