"""A model under a name of the user's, with some values of its own.

In a study, such a value is an input like any other, called ``<name>_<parameter>``. The functions
here translate between those names and the model's parameters. They take any model.
"""

import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import TypeVar

from ...schema.quantities import PARAMETERS
from ..model import Model

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False, kw_only=True)
class NamedModel(Model):
    """The declaration of ``method``, under its name in one study."""

    method: Model
    # By parameter: its own single value or formula, as the user wrote it.
    entries: Mapping[str, object]
    # The parameters whose formula is only their name in the study, as in q = front_q. The user
    # gives that name its values elsewhere.
    linked: frozenset[str]

    @functools.cached_property
    def replaced_by(self) -> dict[str, str]:
        """The study's parameters that it does not take, each with its own that stands instead.

        Its own delta replaces delta, delta_ratio and the delta of every layer.
        """
        declared = PARAMETERS | dict(self.parameters)

        def meaning(name: str) -> str:
            return declared[name].instead_of or name

        own = {meaning(name): name for name in self.entries}
        replaced = {}
        for name, parameter in declared.items():
            of_every_layer = meaning(name).rpartition("_")[0] if parameter.layer else ""
            if replacement := own.get(meaning(name)) or own.get(of_every_layer):
                replaced[name] = replacement
        for name in self.deflection_replaces:
            if name in self.entries:
                replaced["deflection"] = name
        return replaced


def with_name(
    method: Model, name: str, entries: Mapping[str, object], linked: Iterable[str]
) -> NamedModel:
    """The model under this name, with these values of its own."""
    declaration = {field.name: getattr(method, field.name) for field in fields(Model)}
    declaration |= {"name": name, "aliases": ()}
    return NamedModel(**declaration, method=method, entries=entries, linked=frozenset(linked))


def named_among(models: Iterable[Model]) -> list[NamedModel]:
    """Those of the models that have a name of the user's."""
    return [model for model in models if isinstance(model, NamedModel)]


def method_of(model: Model) -> Model:
    """What computes a model: one of the catalogue, or a user's function."""
    return model.method if isinstance(model, NamedModel) else model


def prefix_of(model: Model, models: Sequence[Model]) -> str:
    """What the names of a model's variables start with, in a result of these models."""
    return f"{model.name}_" if len(models) > 1 or isinstance(model, NamedModel) else ""


def own_inputs(model: Model) -> dict[str, str]:
    """The study's name for each of the model's own values, with the parameter that it gives."""
    if not isinstance(model, NamedModel):
        return {}
    return {f"{model.name}_{parameter}": parameter for parameter in model.entries}


def input_name(model: Model, parameter: str) -> str:
    """The study's name for what gives the model this parameter: front_q, or simply q."""
    if isinstance(model, NamedModel) and parameter in model.entries:
        return f"{model.name}_{parameter}"
    return parameter


def is_replaced(model: Model, name: str) -> bool:
    """Whether the model has a value of its own in place of the study's parameter."""
    return isinstance(model, NamedModel) and name in model.replaced_by


def parameter_given_by(model: Model, name: str) -> str | None:
    """The model's parameter that one of the study's inputs gives, if any."""
    if name in model.parameters and not is_replaced(model, name):
        return name
    return own_inputs(model).get(name)


def as_seen_by(model: Model, inputs: Mapping[str, Value]) -> dict[str, Value]:
    """The study's inputs, with the model's own in the place of those that they replace."""
    own = own_inputs(model)
    return {own.get(name, name): x for name, x in inputs.items() if not is_replaced(model, name)}


def names_seen_by(model: Model, names: Iterable[str]) -> list[str]:
    """As `as_seen_by`, for the names alone."""
    return list(as_seen_by(model, dict.fromkeys(names)))


def owners_of_values(models: Iterable[Model]) -> dict[str, tuple[NamedModel, str]]:
    """By its name in the study, each value or formula in a model's own table.

    Each has its model and its parameter. A linked name is the user's own, and is not among them.
    """
    return {
        name: (model, parameter)
        for model in named_among(models)
        for name, parameter in own_inputs(model).items()
        if parameter not in model.linked
    }
