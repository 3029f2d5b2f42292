"""What the names in formulas and in [solve] stand for."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..inputs.formula_parser import UNSOLVED
from ..models.lookup import (
    name_for_models,
    names_taken,
    parameter_for_models,
    past_last_layer,
    profiles_of,
)
from ..models.model import Model
from ..models.shared.named import owners_of_values, prefix_of
from ..schema.quantities import PARAMETERS
from ..schema.spelling import did_you_mean, is_listed_spelling
from ..util.messages import InputError, warn


class ModelOutput(NamedTuple):
    """One output of one model."""

    model: Model
    # Its name without the model's prefix.
    output: str

    @property
    def is_profile(self) -> bool:
        """Whether it runs down the wall."""
        return self.output in profiles_of(self.model)


def output_names(models: Sequence[Model]) -> dict[str, ModelOutput]:
    """Each output under its name in a result."""
    outputs = {}
    for model in models:
        prefix = prefix_of(model, models)
        for output in model.outputs:
            outputs[prefix + output] = ModelOutput(model, output)
    return outputs


class Names:
    """Finds the parameter, output or defined name that a typed name stands for."""

    def __init__(self, models: Sequence[Model], defined: Collection[str]) -> None:
        self.outputs = output_names(models)
        self._models = models
        self._defined = defined
        self._parameters = names_taken(models)
        self._of_named_models = owners_of_values(models)
        # An output may always carry its model's name, or an alias of that.
        self._aliases = {
            f"{prefix}_{output}": name
            for name, (model, output) in self.outputs.items()
            for prefix in (model.name, *model.aliases)
        }

    def find(self, typed: str) -> str | None:
        """The name in the study, or None."""
        if typed in self._defined or typed == UNSOLVED or typed in self.outputs:
            return typed
        if typed in self._of_named_models:
            return typed
        if typed in self._aliases:
            return self._aliases[typed]
        parameter = name_for_models(typed, self._models)
        return parameter if parameter in self._parameters else None

    def resolve(self, typed: str) -> str:
        """The name in the study. Refuses one that is unknown, or is no number."""
        name = self.find(typed)
        if name is None:
            raise InputError(self._why_unknown(typed))
        is_ours = name in self._parameters or name in self._of_named_models
        is_parameter = is_ours and name not in self._defined
        if name == "deflection" or (
            is_parameter and not parameter_for_models(name, self._models).is_number
        ):
            raise InputError(f"{name} is not a number.")
        return name

    def _why_unknown(self, typed: str) -> str:
        """The message for a name that stands for nothing."""
        prefixed = [name for name, owner in self.outputs.items() if owner.output == typed]
        if len(prefixed) == 1 and len(self._models) == 1:
            return f"the {typed} of a named model is {prefixed[0]}."
        if prefixed:
            return f"with several models, say whose {typed}: {' or '.join(prefixed)}."
        if problem := past_last_layer(typed, self._parameters):
            return problem
        hint = did_you_mean(
            typed, [*self._defined, *self.outputs, *self._parameters, *self._of_named_models]
        )
        return f"'{typed}' is no parameter, output or defined name.{hint}"

    def warn_of_spelling(self, typed: str, where: str) -> None:
        """Warn if a name is read as a parameter that it only resembles, as Q resembles q."""
        name = self.find(typed)
        if name is None or name == typed or typed in self._aliases or name not in PARAMETERS:
            return
        is_users = any(name in model.own_parameters for model in self._models)
        if not is_users and not is_listed_spelling(typed, name):
            warn(
                f"In {where}, {typed} is not defined, and is read as {name}, the "
                f"{PARAMETERS[name].long_name}. Write {name}, or define a quantity of your own."
            )
